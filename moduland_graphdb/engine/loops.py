"""What kernels use in place of NumPy's functions, whose numba forms take far longer to compile."""

import numpy as np

from .kernel import inlined, inner


@inlined
def accumulate(values: np.ndarray) -> None:
    """`np.cumsum`, in place."""
    for at in range(1, len(values)):
        values[at] += values[at - 1]


@inner
def numbers(count: int) -> np.ndarray:
    """`np.arange`, in 32 bits."""
    found = np.empty(count, np.int32)
    for number in range(count):
        found[number] = number
    return found


@inner
def counts(label: np.ndarray) -> np.ndarray:
    """`np.bincount`."""
    found = np.zeros(largest(label) + 1, np.int64)
    for at in range(len(label)):
        found[label[at]] += 1
    return found


@inlined
def largest(label: np.ndarray) -> int:
    """`np.max`, of numbers from 0 up."""
    most = 0
    for at in range(len(label)):
        most = max(most, label[at])
    return most


@inner
def filled(count: int, value: int) -> np.ndarray:
    """`np.full`, in 32 bits."""
    found = np.empty(count, np.int32)
    for at in range(count):
        found[at] = value
    return found


@inner
def taken(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """`np.take`, of 32-bit whole numbers."""
    found = np.empty(len(places), np.int32)
    for at in range(len(places)):
        found[at] = values[places[at]]
    return found
