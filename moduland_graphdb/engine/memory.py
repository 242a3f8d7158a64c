"""Saving memory on a network so large that it matters."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import numpy as np

HUGE_FROM_LINKS = 5_000_000

_pretending = ContextVar("pretending", default=False)


def is_huge(links: int) -> bool:
    """Whether memory counts for more than the links' last digits."""
    return links >= HUGE_FROM_LINKS or _pretending.get()


@contextmanager
def as_if_huge() -> Iterator[None]:
    """Makes this thread use a huge network's types, so that their kernels can be compiled ahead."""
    token = _pretending.set(True)
    try:
        yield
    finally:
        _pretending.reset(token)


def give_back(links: int) -> None:
    """Return freed memory to the system. glibc keeps it by the thread, where later stages can't use it."""
    if is_huge(links):
        with suppress(AttributeError, OSError, TypeError):
            ctypes.CDLL(None).malloc_trim(0)


def compact(weight: np.ndarray) -> np.ndarray:
    """The weights; if a huge network's are all the same, in the memory of one."""
    return np.broadcast_to(weight[0], len(weight)) if is_huge(len(weight)) and not np.ptp(weight) else weight


def narrowed(values: np.ndarray, links: int) -> np.ndarray:
    """Counts, or numbers that have no unit, in 32 bits if the network is huge."""
    if not is_huge(links) or values.max(initial=0) >= 2**31:
        return values
    return values.astype(np.float32 if values.dtype.kind == "f" else np.int32, copy=False)
