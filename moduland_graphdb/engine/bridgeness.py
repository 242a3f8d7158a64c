"""Bridgeness (V.6.d): B(i) = Σ over ordered pairs (a, b) of T(a,b,i) / Σj T(a,b,j), T = min(d(a), d(b)).

Nodes are measured against all nodes, and links against all links.
"""

import numpy as np

from .context import Workers, spans
from .kernel import kernel, vector_kernel
from .matrices import Rows


class DenseOverlaps:
    """Two passes over tiles of dense shares: `add` them all, `finish`, then ask each for `bridgeness`."""

    def __init__(self, modules: int, workers: Workers) -> None:
        self._workers = workers
        self._pairs = np.zeros((modules, modules))

    def add(self, shares: np.ndarray, height: np.ndarray) -> None:
        """Add a tile's common areas to each pair's total."""
        present, strength = _transposed(shares, height)
        parts = self._workers.threads if len(present) > 64 else 1
        self._workers.each(lambda part: _add_pairs(present, strength, self._pairs, part, parts), range(parts))

    def finish(self) -> None:
        """Turn totals into what a unit of common area counts for, both orders of a pair together."""
        tiny = self._pairs < 1e-300
        np.divide(2.0, self._pairs, out=self._pairs, where=~tiny)
        self._pairs[tiny] = 0

    def bridgeness(self, shares: np.ndarray, height: np.ndarray) -> np.ndarray:
        """The bridgeness of a tile's rows."""
        return _weigh_pairs(*_transposed(shares, height), self._pairs)


@kernel
def _transposed(shares: np.ndarray, height: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The modules that occur in a tile, and a row of strengths for each, padded to a multiple of four."""
    occurs = np.zeros(shares.shape[1])
    for row in range(len(shares)):
        for module in range(shares.shape[1]):
            occurs[module] += shares[row, module]
    present = np.flatnonzero(occurs)
    strength = np.zeros(((len(present) + 3) // 4 * 4, len(shares)))
    for band in range(0, len(present), 8):
        for row in range(len(shares)):
            for place in range(band, min(band + 8, len(present))):
                strength[place, row] = shares[row, present[place]] * height[row]
    return present, strength


@vector_kernel
def _add_pairs(present: np.ndarray, strength: np.ndarray, pairs: np.ndarray, part: int, parts: int) -> None:
    """Fill the lower triangle, four modules against one at a time, which saves most loads."""
    for a in range(4 * part, len(present), 4 * parts):
        s0, s1, s2, s3 = strength[a], strength[a + 1], strength[a + 2], strength[a + 3]
        for b in range(min(a + 3, len(present))):
            t0 = t1 = t2 = t3 = 0.0
            for row in range(strength.shape[1]):
                other = strength[b, row]
                t0 += min(s0[row], other)
                t1 += min(s1[row], other)
                t2 += min(s2[row], other)
                t3 += min(s3[row], other)
            for offset, total in enumerate((t0, t1, t2, t3)):
                if b < a + offset < len(present):
                    pairs[present[a + offset], present[b]] += total


@vector_kernel
def _weigh_pairs(present: np.ndarray, strength: np.ndarray, worth: np.ndarray) -> np.ndarray:
    result = np.zeros(strength.shape[1])
    last = len(present) - 1
    for a in range(0, len(present), 4):
        s0, s1, s2, s3 = strength[a], strength[a + 1], strength[a + 2], strength[a + 3]
        # Padding rows have no strength, and the upper triangle no worth.
        m0, m1, m2, m3 = (
            present[a],
            present[min(a + 1, last)],
            present[min(a + 2, last)],
            present[min(a + 3, last)],
        )
        for b in range(min(a + 3, len(present))):
            m = present[b]
            w0, w1, w2, w3 = worth[m0, m], worth[m1, m], worth[m2, m], worth[m3, m]
            for row in range(strength.shape[1]):
                other = strength[b, row]
                low = w0 * min(s0[row], other) + w1 * min(s1[row], other)
                result[row] += low + w2 * min(s2[row], other) + w3 * min(s3[row], other)
    return result


def sparse_bridgeness(shares: Rows, height: np.ndarray, modules: int, workers: Workers) -> np.ndarray:
    """The bridgeness of all rows of a sparse matrix, a module at a time."""
    columns = overlapping_rows(shares, modules)
    result = np.zeros(len(height))
    bands = spans(modules, max(modules // 64, 64))
    parts = workers.map(lambda band: _module_bridgeness(shares, height, columns, *band), bands)
    for (begin, end), part in zip(bands, parts, strict=True):
        np.add.at(result, columns.module[columns.indptr[begin] : columns.indptr[end]], part)
    return result


@kernel
def overlapping_rows(matrix: Rows, modules: int) -> Rows:
    """The transpose of the rows that are in more than one module."""
    indptr = np.zeros(modules + 1, np.int64)
    for row in range(len(matrix.indptr) - 1):
        if matrix.indptr[row + 1] - matrix.indptr[row] > 1:
            for entry in range(matrix.indptr[row], matrix.indptr[row + 1]):
                indptr[matrix.module[entry] + 1] += 1
    indptr = np.cumsum(indptr)
    free = indptr[:-1].copy()
    rows, values = np.empty(indptr[-1], np.int32), np.empty(indptr[-1])
    for row in range(len(matrix.indptr) - 1):
        if matrix.indptr[row + 1] - matrix.indptr[row] > 1:
            for entry in range(matrix.indptr[row], matrix.indptr[row + 1]):
                module = matrix.module[entry]
                rows[free[module]], values[free[module]] = row, matrix.value[entry]
                free[module] += 1
    return Rows(indptr, rows, values)


@kernel
def _module_bridgeness(shares: Rows, height: np.ndarray, columns: Rows, begin: int, end: int) -> np.ndarray:
    """What each member of the modules from `begin` to `end` gets from the pairs that begin there."""
    offset = columns.indptr[begin]
    result = np.zeros(columns.indptr[end] - offset)
    total, owner = np.zeros(len(columns.indptr) - 1), np.full(len(columns.indptr) - 1, -1, np.int32)
    for a in range(begin, end):
        for weighing in (False, True):
            for place in range(columns.indptr[a], columns.indptr[a + 1]):
                row = columns.module[place]
                for entry in range(shares.indptr[row], shares.indptr[row + 1]):
                    b = shares.module[entry]
                    area = height[row] * min(columns.value[place], shares.value[entry])
                    if not weighing:
                        total[b] = total[b] + area if owner[b] == a else area
                        owner[b] = a
                    elif b != a and total[b] >= 1e-300:
                        result[place - offset] += area / total[b]
    return result
