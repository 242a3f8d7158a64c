"""Time and peak memory of a piece of work, in a process of its own."""

import multiprocessing
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import psutil

from moduland_graphdb.progress import Advance, Progress

Value = TypeVar("Value")


class Meter(Progress):
    """Each stage's seconds and the process's peak resident bytes in it, sampled every 5 ms."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self.peaks: dict[str, int] = {}
        self.steps: dict[str, int] = {}
        self._open: list[str] = []
        threading.Thread(target=self._watch, daemon=True).start()

    def _sample(self) -> None:
        resident = psutil.Process().memory_info().rss
        for name in list(self._open):
            self.peaks[name] = max(self.peaks.get(name, 0), resident)

    def _watch(self) -> None:
        while True:
            self._sample()
            time.sleep(0.005 if self._open else 0.05)

    @contextmanager
    def stage(self, name: str, total: int | None = None) -> Iterator[Advance]:
        start = time.perf_counter()
        self._open.append(name)
        yield lambda steps: None
        self._sample()
        self._open.remove(name)
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start
        self.steps[name] = self.steps.get(name, 0) + (total or 0)

    def __getstate__(self) -> dict[str, Any]:
        return {"seconds": self.seconds, "peaks": dict(self.peaks), "steps": self.steps}


def apart(work: Callable[..., Value], *arguments: Any) -> Value:
    """`work(*arguments)` in a new process, so that no earlier work's memory is counted."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()
