"""What a computation runs with: its options, its workers, and where it reports."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..model.options import Options
from ..model.roles import Roles
from ..progress import SILENT, Progress

Item = TypeVar("Item")
Value = TypeVar("Value")

_BYTES_IN_HAND = 1 << 30


class Workers:
    """Threads of this process.

    Work is cut into pieces that don't depend on who runs them, and results come back in order.
    That makes sums equal to the last bit at any thread count, and on a cluster.
    """

    remote = False

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads, "moduland") if threads > 1 else None

    def map(
        self, function: Callable[[Item], Value], items: Iterable[Item], *, bytes_each: int = 1
    ) -> Iterator[Value]:
        """`function` of each item, on this machine. Only a few are in hand at a time, by their size."""
        ahead = min(2 * self.threads, max(_BYTES_IN_HAND // max(bytes_each, 1), 2))
        if self._pool is None:
            yield from map(function, items)
            return
        pending: deque[Future[Value]] = deque()
        for item in items:
            pending.append(self._pool.submit(function, item))
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def spread(
        self, function: Callable[[Any, Item], Value], shared: Any, items: Iterable[Item]
    ) -> Iterator[Value]:
        """`function(shared, item)` for each item, wherever there are workers. All must be picklable."""
        return self.map(lambda item: function(shared, item), items)

    def close(self) -> None:
        """Drop the work that has not begun, and end the threads."""
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class Context:
    """What a stage is given besides its data.

    Attributes:
        options: resolved, so with every choice made (see `plan.planning`).
        memory: the bytes that a stage may plan to use.
        upper: whether the network is one of modules, above level 0.
        inputs: what the options that name properties have read (see `Prepared`).
        roles: which nodes are shared things or set aside, if the options ask for any.
    """

    options: Options
    workers: Workers = field(default_factory=Workers)
    progress: Progress = SILENT
    memory: float = float("inf")
    upper: bool = False
    inputs: Mapping[str, Any] = field(default_factory=dict)
    roles: Roles | None = None


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """Cut 0..count into (start, stop) pairs of the given size."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]
