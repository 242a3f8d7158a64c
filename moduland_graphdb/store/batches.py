"""Rows in bounded batches on a few threads, with batches that shrink to fit the server's memory."""

import os
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np

from ..progress import Advance
from .database import TooLarge

T = TypeVar("T")

LANES = min(max(os.cpu_count() or 1, 2), 4)


class Batches(Generic[T]):
    """Calls `work(rows, lane)` on at most `size` rows at a time. Lanes count from 1, one to a thread."""

    def __init__(
        self, work: Callable[[np.ndarray, int], T], size: int, advance: Advance = lambda steps: None
    ) -> None:
        self._work = work
        self._size = max(size, 1)
        self._advance = advance

    def over(self, rows: int | np.ndarray) -> list[T]:
        """Work on rows that don't contend with each other. Answers come in the rows' order."""
        rows = np.arange(rows) if isinstance(rows, int) else rows
        return self.side_by_side([rows[i : i + self._size] for i in range(0, len(rows), self._size)])

    def side_by_side(self, parts: Sequence[np.ndarray]) -> list[T]:
        """Work on the parts at the same time, but on each part's batches one after another."""
        answers: list[list[T]] = [[] for _ in parts]
        waiting = iter(range(len(parts)))
        stop = threading.Event()
        ended: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

        def serve(lane: int) -> None:
            try:
                for part in waiting:
                    answers[part].extend(self.in_turn(parts[part], lane, stop))
                ended.put(None)
            except BaseException as error:
                stop.set()
                ended.put(error)

        # Daemons, unlike a pool's threads, don't hold up Ctrl-C while they wait for the server.
        lanes = range(1, min(LANES, len(parts)) + 1)
        try:
            for lane in lanes:
                threading.Thread(target=serve, args=(lane,), daemon=True).start()
            errors = [error for _ in lanes if (error := ended.get())]
        finally:
            stop.set()
        if errors:
            raise errors[0]
        return [answer for part in answers for answer in part]

    def in_turn(self, rows: np.ndarray, lane: int = 1, stop: threading.Event | None = None) -> Iterator[T]:
        """Work on one batch after another, on this thread."""
        while len(rows) and not (stop and stop.is_set()):
            batch = rows[: self._size]
            try:
                yield self._work(batch, lane)
            except TooLarge:
                if len(batch) == 1:
                    raise
                self._size = min(self._size, len(batch) // 2)
                continue
            self._advance(len(batch))
            rows = rows[len(batch) :]


def rounds(source: np.ndarray, target: np.ndarray, lanes: int = LANES) -> Iterator[list[np.ndarray]]:
    """Split links into rounds of `lanes` parts, where the parts of a round have no node in common.

    Nodes fall into blocks of as many link ends each, which meet in pairs as teams do in a round-robin
    tournament. A last round takes the links inside each block. A part's rows are sorted by their later
    node, so that a batch looks up few nodes.
    """
    blocks = 2 * lanes
    cell = np.empty((blocks, blocks), np.int16)  # round * lanes + lane
    for turn in range(blocks - 1):
        for lane in range(lanes):
            a = (turn + lane) % (blocks - 1)
            b = (turn - lane) % (blocks - 1) if lane else blocks - 1
            cell[a, b] = cell[b, a] = turn * lanes + lane
    np.fill_diagonal(cell, (blocks - 1) * lanes + np.arange(blocks) // 2)
    ends = np.cumsum(np.bincount(np.concatenate([source, target])))
    block = ends * blocks // (2 * len(source) + 1)
    cells = cell[block[source], block[target]]
    order = np.lexsort((np.maximum(source, target), cells))
    parts = np.split(order, np.searchsorted(cells[order], np.arange(1, blocks * lanes)))
    for turn in range(blocks):
        yield [part for part in parts[turn * lanes : (turn + 1) * lanes] if len(part)]


def crossed(source: np.ndarray, target: np.ndarray, lanes: int = LANES) -> Iterator[list[np.ndarray]]:
    """As `rounds`, for links from many nodes to a few others.

    A part's rows are sorted by source, so that each of the many is looked up and written once a round.
    """
    order = np.argsort(source, kind="stable")
    block = source[order].astype(np.int64) * lanes // (source.max() + 1)
    turn = (target[order] - block) % lanes
    for number in range(lanes):
        parts = (order[(turn == number) & (block == lane)] for lane in range(lanes))
        yield [part for part in parts if len(part)]
