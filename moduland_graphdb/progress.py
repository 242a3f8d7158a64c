"""How long jobs report on themselves. The base class prints nothing; the command line draws."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from .errors import ModulandWarning, Stopped

Advance = Callable[[int], None]

_PACED_FROM_SECONDS, _PACE_SECONDS, _PACED_STEPS = 0.5, 0.25, 1000
_MOST_PACED = 0.8


def scaled(advance: Advance, weight: int) -> Advance:
    """For a part of a stage whose steps each count as several."""
    return lambda steps: advance(steps * weight)


class Progress:
    """Ignores stages and notes, and turns warnings into Python's own."""

    @contextmanager
    def stage(self, name: str, total: int | None = None) -> Iterator[Advance]:
        """Mark a stage of `total` steps. The yielded function takes steps done, from any thread."""
        yield lambda steps: None

    @contextmanager
    def switching(self) -> Iterator[None]:
        """Mark work that readers would see half done if it were stopped."""
        yield

    def note(self, text: str) -> None:
        """Tell the user of something that went as it should."""

    def warn(self, text: str) -> None:
        """Tell the user of something that they may want to act on."""
        warnings.warn(text, ModulandWarning, stacklevel=2)


@contextmanager
def ticking(tick: Callable[[], None], seconds: float, *, first: float) -> Iterator[None]:
    """Call `tick` from another thread, after `first` seconds and then every `seconds`."""
    ended = threading.Event()

    def follow() -> None:
        pause = first
        while not ended.wait(pause):
            tick()
            pause = seconds

    (clock := threading.Thread(target=follow, daemon=True)).start()
    try:
        yield
    finally:
        ended.set()
        clock.join()


@contextmanager
def paced(progress: Progress, name: str, items: float, per_second: float) -> Iterator[None]:
    """A stage of work that has no steps to count. It advances by the clock, at the usual pace of such work.

    When it takes longer than that, it stays at four fifths, so that the time left grows with the time spent.
    """
    if (seconds := items / per_second) < _PACED_FROM_SECONDS:
        with progress.stage(name):
            yield
        return
    start, done = time.monotonic(), 0

    def follow() -> None:
        nonlocal done
        due = int(_PACED_STEPS * min((time.monotonic() - start) / seconds, _MOST_PACED))
        with suppress(Stopped):  # the work's own thread will hear of it
            advance(due - done)
        done = due

    with progress.stage(name, _PACED_STEPS) as advance:
        with ticking(follow, _PACE_SECONDS, first=_PACE_SECONDS):
            yield
        advance(_PACED_STEPS - done)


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

    @contextmanager
    def switching(self) -> Iterator[None]:
        with self.inner.switching():
            yield

    def note(self, text: str) -> None:
        self.inner.note(text)

    def warn(self, text: str) -> None:
        self.inner.warn(text)


SILENT = Progress()
