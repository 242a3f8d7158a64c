"""Running the user's command after a new result, so that it can hold nothing up."""

import os
import queue
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_WAITING, _POLL_SECONDS, _OUTPUT_READ = 100, 0.05, 4000


class Hook:
    """Runs a shell command for each text that it is sent, in order. `failed` hears why one went wrong."""

    def __init__(
        self, command: str, seconds: float, folder: Path | None, failed: Callable[[str], None]
    ) -> None:
        self._command, self._seconds, self._folder, self._failed = command, seconds, folder, failed
        self._texts = queue.SimpleQueue[str | None]()
        self._deadline = float("inf")
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def send(self, text: str) -> None:
        """For the command's standard input."""
        if self._texts.qsize() < _WAITING:
            self._texts.put(text)
        else:
            self._failed(f"is {_WAITING} results behind, and will not hear of this one")

    def close(self, seconds: float) -> None:
        """Let what is waiting run for so long, and then end it."""
        self._deadline = time.monotonic() + seconds
        self._texts.put(None)
        self._thread.join()

    def _work(self) -> None:
        while (text := self._texts.get()) is not None:
            if time.monotonic() > self._deadline:
                return self._failed(
                    f"did not hear of {self._texts.qsize()} results, as the watcher was stopped"
                )
            try:
                cause = self._run(text)
            except OSError as error:
                cause = f"could not be run ({error.strerror})"
            if cause:
                self._failed(cause)
        return None

    def _run(self, text: str) -> str | None:
        # Files, since a pipe would make us wait for a command that doesn't read, or for its children.
        with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as output:
            given.write(text.encode())
            given.seek(0)
            process = subprocess.Popen(
                self._command,
                shell=True,
                cwd=self._folder,
                stdin=given,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
            start = time.monotonic()
            while process.poll() is None and time.monotonic() < min(start + self._seconds, self._deadline):
                time.sleep(_POLL_SECONDS)
            if process.returncode is None:
                _kill(process)
                return f"was ended after {time.monotonic() - start:.0f} s"
            if not process.returncode:
                return None
            skipped = output.seek(max(output.seek(0, os.SEEK_END) - _OUTPUT_READ, 0))
            # Whole lines only, since half a password could not be hidden.
            last = output.read().decode(errors="replace").strip().splitlines()[bool(skipped) :][-1:]
            return ": ".join([f"failed with exit code {process.returncode}", *last])


def _kill(process: subprocess.Popen[bytes]) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
