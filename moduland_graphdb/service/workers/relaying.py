"""Progress that is made on a Dask worker and shown on the client."""

import itertools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from distributed import Queue

from ...errors import Stopped
from ...progress import Advance, Progress

REPORT_SECONDS = 0.2


class Reporter(Progress):
    """On the host: sends the client what happens, and stops the work once the client has given it up."""

    def __init__(self, queue: Queue, is_wanted: Callable[[], bool]) -> None:
        self._queue, self._is_wanted, self._numbers = queue, is_wanted, itertools.count()

    def _send(self, *report: object) -> None:
        if not self._is_wanted():
            raise Stopped
        self._queue.put(report)

    @contextmanager
    def stage(self, name: str, total: int | None = None) -> Iterator[Advance]:
        number, unsent, due, one = next(self._numbers), 0, 0.0, threading.Lock()

        def advance(steps: int) -> None:
            nonlocal unsent, due
            with one:
                unsent += int(steps)
                if time.monotonic() >= due:
                    self._send("advance", number, unsent)
                    unsent, due = 0, time.monotonic() + REPORT_SECONDS

        self._send("begin", number, name, total and int(total))
        yield advance
        self._send("end", number, unsent)

    def note(self, text: str) -> None:
        self._send("note", text)

    def warn(self, text: str) -> None:
        self._send("warn", text)


class Listener:
    """On the client: tells its progress what a `Reporter` has sent."""

    def __init__(self, queue: Queue, progress: Progress) -> None:
        self._queue, self._progress = queue, progress
        self._open: dict[int, tuple[ExitStack, Advance]] = {}

    def listen(self) -> None:
        for kind, *report in self._queue.get(batch=True):
            if kind == "begin":
                stack = ExitStack()
                self._open[report[0]] = stack, stack.enter_context(self._progress.stage(*report[1:]))
            elif kind in ("note", "warn"):
                getattr(self._progress, kind)(*report)
            else:
                self._open[report[0]][1](report[1])
                if kind == "end":
                    self._open.pop(report[0])[0].close()

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1][0].close()
