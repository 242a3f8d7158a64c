"""How long jobs report on themselves. The base class prints nothing; the command line draws."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .errors import ModulandWarning

Advance = Callable[[int], None]


class Progress:
    """Ignores stages and notes, and turns warnings into Python's own."""

    @contextmanager
    def stage(self, name: str, total: int | None = None) -> Iterator[Advance]:
        """Mark a stage of `total` steps. The yielded function takes steps done, from any thread."""
        yield lambda steps: None

    def note(self, text: str) -> None:
        """Tell the user of something that went as it should."""

    def warn(self, text: str) -> None:
        """Tell the user of something that they may want to act on."""
        warnings.warn(text, ModulandWarning, stacklevel=2)


class Stopwatch(Progress):
    """Passes everything on, and adds up the seconds spent in each stage."""

    def __init__(self, inner: Progress) -> None:
        self.inner = inner
        self.seconds: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str, total: int | None = None) -> Iterator[Advance]:
        start = time.perf_counter()
        with self.inner.stage(name, total) as advance:
            yield advance
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start

    def note(self, text: str) -> None:
        self.inner.note(text)

    def warn(self, text: str) -> None:
        self.inner.warn(text)


SILENT = Progress()
