"""What a watcher says, and how its refreshes learn that it is being stopped."""

import logging
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from ...errors import Stopped
from ...progress import Advance, Progress

Event = dict[str, Any]

_SECRETS = ("NEO4J_PASSWORD", "MODULAND_TOKEN")


def to_logging(event: Event) -> None:
    """Where events go unless the caller takes them."""
    level = logging.getLevelNamesMapping()[event["level"].upper()]
    logging.getLogger("moduland").log(level, "%s: %s", event["network"], event["message"])


class Log:
    """Gives events to `write`, one at a time and without passwords."""

    def __init__(self, write: Callable[[Event], None], passwords: Iterable[str | None] = ()) -> None:
        self._write, self._turn = write, threading.Lock()
        self._secrets = sorted(filter(None, {*passwords, *map(os.environ.get, _SECRETS)}), key=len)

    def hidden(self, text: str) -> str:
        """A hook may print its environment."""
        for secret in reversed(self._secrets):
            text = text.replace(secret, "***")
        return text

    def __call__(self, network: str, level: str, event: str, message: str, **facts: Any) -> None:
        time = datetime.now(UTC).isoformat(timespec="milliseconds")
        said = {"time": time, "level": level, "event": event, "network": network}
        with self._turn:
            self._write(said | {"message": self.hidden(message), **facts})


class Unattended(Progress):
    """One network's progress. It logs a warning once for as long as each refresh repeats it.

    Once `abandoned` is set, the refresh ends at its next step, unless readers would then see half a result.
    """

    def __init__(self, log: Log, network: str, abandoned: threading.Event) -> None:
        self._log, self._network, self._abandoned = log, network, abandoned
        self._earlier, self._warnings = set[str](), set[str]()
        self.is_switching = False

    def begin(self) -> None:
        """A refresh starts."""
        self._earlier, self._warnings = self._warnings, set()

    def _go_on(self, steps: int = 0) -> None:
        if self._abandoned.is_set() and not self.is_switching:
            raise Stopped("the watcher was stopped")

    @contextmanager
    def stage(self, name: str, total: int | None = None) -> Iterator[Advance]:
        self._go_on()
        yield self._go_on

    @contextmanager
    def switching(self) -> Iterator[None]:
        self.is_switching = True  # first, so that whoever abandons it sees this or is seen
        try:
            if self._abandoned.is_set():
                raise Stopped("the watcher was stopped")
            yield
        finally:
            self.is_switching = False

    def warn(self, text: str) -> None:
        if text not in self._earlier | self._warnings:
            self._log(self._network, "warning", "warning", text)
        self._warnings.add(text)
