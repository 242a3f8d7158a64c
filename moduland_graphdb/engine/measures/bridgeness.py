"""Bridgeness (V.6.d): B(i) = Σ over ordered pairs (a, b) of T(a,b,i) / Σj T(a,b,j), T = min(d(a), d(b)).

Nodes are measured against all nodes, and links against all links.
"""

from functools import partial

import numpy as np

from ...progress import Advance
from ..context import Workers, spans
from ..kernel import kernel, vector_kernel, widest_vectors
from ..loops import accumulate, filled
from ..matrices import Rows, add_at, inverse

# Rows that the dense kernels take at a time: few enough to stay in a core's cache.
_STRIP = 256


def is_little(rows: int, modules: int) -> bool:
    """Whether NumPy has the bridgeness of so many rows sooner than the kernels could be loaded."""
    return rows * modules**2 <= 20_000_000


def little_areas(shares: np.ndarray, height: np.ndarray) -> np.ndarray:
    """`common_areas`, without a kernel."""
    strength = shares * height[:, None]
    areas = [np.minimum(own[:, None], strength).sum(axis=0) for own in strength.T]
    return np.reshape(areas, (shares.shape[1],) * 2)


def little_bridgeness(shares: np.ndarray, height: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """`dense_bridgeness`, without a kernel."""
    strength, result = shares * height[:, None], np.zeros(len(height))
    for a in range(1, shares.shape[1]):
        result += (np.minimum(strength[:, a, None], strength[:, :a]) * worth[a, :a]).sum(axis=1)
    return result


def common_areas(shares: np.ndarray, height: np.ndarray) -> np.ndarray:
    """Σ T(a,b,i) over a tile's rows, for b < a. Entries with b ≥ a mean nothing."""
    areas = np.zeros((shares.shape[1],) * 2)
    for span in spans(len(shares), _STRIP):
        _add_areas(*_transposed(shares[slice(*span)], height[slice(*span)]), areas, 1.0)
    return areas


def worth_of(areas: np.ndarray) -> np.ndarray:
    """What a unit of common area counts for, from all rows' areas: both orders of a pair together."""
    return 2 * inverse(np.tril(areas, -1))


def dense_bridgeness(shares: np.ndarray, height: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """The bridgeness of a tile's rows."""
    strips = (slice(*span) for span in spans(len(shares), _STRIP))
    return np.concatenate([_weigh_areas(*_transposed(shares[rows], height[rows]), worth) for rows in strips])


@vector_kernel
def _transposed(shares: np.ndarray, height: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The modules that occur, and a row of strengths for each; padded to fours by rows of no strength."""
    occurs = np.zeros(shares.shape[1])
    for row in range(len(shares)):
        for module in range(shares.shape[1]):
            occurs[module] += shares[row, module]
    found = np.flatnonzero(occurs)
    present = np.zeros((len(found) + 3) // 4 * 4, np.uintp)
    present[: len(found)] = found
    strength = np.empty((len(present), len(shares)))
    strength[len(found) :] = 0
    for band in range(0, len(found), 8):
        for row in range(np.uintp(len(shares))):
            for place in range(np.uintp(band), np.uintp(min(band + 8, len(found)))):
                strength[place, row] = shares[row, present[place]] * height[row]
    return present, strength


Four = tuple[float, float, float, float]


@vector_kernel
def _four(values: np.ndarray, first: int, column: int) -> Four:
    at = np.uintp(first)
    one, two, three = np.uintp(first + 1), np.uintp(first + 2), np.uintp(first + 3)
    return values[at, column], values[one, column], values[two, column], values[three, column]


@vector_kernel
def _add_smaller(total: Four, one: float, a: float, b: Four) -> Four:
    return (
        total[0] + one * min(a, b[0]),
        total[1] + one * min(a, b[1]),
        total[2] + one * min(a, b[2]),
        total[3] + one * min(a, b[3]),
    )


@vector_kernel
def _weigh_smaller(worth: Four, a: float, b: Four) -> float:
    return (
        worth[0] * min(a, b[0]) + worth[1] * min(a, b[1]) + worth[2] * min(a, b[2]) + worth[3] * min(a, b[3])
    )


@vector_kernel
def _pick(pairs: np.ndarray, present: np.ndarray, a: int, b: int) -> Four:
    row = present[a]
    return (
        pairs[row, present[b]],
        pairs[row, present[b + 1]],
        pairs[row, present[b + 2]],
        pairs[row, present[b + 3]],
    )


@vector_kernel
def _add_areas(present: np.ndarray, strength: np.ndarray, areas: np.ndarray, one: float) -> None:
    """Four modules against four at a time, so that the sums stay in registers.

    Multiplying by `one` moves the additions to the multiply-add units, which the minima leave idle.
    """
    widest_vectors()
    for a in range(0, len(present), 4):
        for b in range(0, a + 4, 4):
            t0 = t1 = t2 = t3 = (0.0, 0.0, 0.0, 0.0)
            for row in range(np.uintp(strength.shape[1])):
                ours, theirs = _four(strength, a, row), _four(strength, b, row)
                t0, t1 = _add_smaller(t0, one, ours[0], theirs), _add_smaller(t1, one, ours[1], theirs)
                t2, t3 = _add_smaller(t2, one, ours[2], theirs), _add_smaller(t3, one, ours[3], theirs)
            for i, totals in enumerate((t0, t1, t2, t3)):
                for j, total in enumerate(totals):
                    areas[present[a + i], present[b + j]] += total


@vector_kernel
def _weigh_areas(present: np.ndarray, strength: np.ndarray, worth: np.ndarray) -> np.ndarray:
    widest_vectors()
    result = np.zeros(strength.shape[1])
    for a in range(0, len(present), 4):
        for b in range(0, a + 4, 4):
            w0, w1 = _pick(worth, present, a, b), _pick(worth, present, a + 1, b)
            w2, w3 = _pick(worth, present, a + 2, b), _pick(worth, present, a + 3, b)
            for row in range(np.uintp(strength.shape[1])):
                ours, theirs = _four(strength, a, row), _four(strength, b, row)
                low = _weigh_smaller(w0, ours[0], theirs) + _weigh_smaller(w1, ours[1], theirs)
                result[row] += low + _weigh_smaller(w2, ours[2], theirs) + _weigh_smaller(w3, ours[3], theirs)
    return result


def sparse_bridgeness(
    shares: Rows, height: np.ndarray, modules: int, workers: Workers, advance: Advance
) -> np.ndarray:
    """The bridgeness of all rows of a sparse matrix, a module at a time."""
    order, strengths = _by_strongest(shares, height, modules)
    columns = overlapping_rows(strengths, modules)
    found = np.zeros(len(order))
    bands = spans(modules, max(modules // 64, 64))
    parts = workers.map(partial(_module_bridgeness, strengths, columns), bands)
    for (begin, end), part in zip(bands, parts, strict=True):
        add_at(found, columns.module[columns.indptr[begin] : columns.indptr[end]], part)
        advance(2 * len(height) * len(part) // max(len(columns.module), 1))
    del strengths, columns
    result = np.zeros(len(height))
    result[order] = found
    return result


@kernel
def _by_strongest(shares: Rows, height: np.ndarray, modules: int) -> tuple[np.ndarray, Rows]:
    """The rows of more than one module, as strengths sorted by module.

    They are grouped by their strongest module, so that a module's rows lie close together in memory.
    """
    best = filled(len(height), -1)
    rows_before, entries_before = np.zeros(modules + 1, np.int64), np.zeros(modules + 1, np.int64)
    for row in range(len(height)):
        begin, end = shares.indptr[row], shares.indptr[row + 1]
        if end - begin > 1:
            top = begin
            for entry in range(begin + 1, end):
                top = entry if shares.value[entry] > shares.value[top] else top
            best[row] = shares.module[top]
            rows_before[best[row] + 1] += 1
            entries_before[best[row] + 1] += end - begin
    accumulate(rows_before)
    accumulate(entries_before)
    order, indptr = np.empty(rows_before[-1], np.int32), np.zeros(rows_before[-1] + 1, np.int64)
    module, value = np.empty(entries_before[-1], np.int32), np.empty(entries_before[-1])
    for row in range(len(height)):
        if best[row] < 0:
            continue
        begin, end, at = shares.indptr[row], shares.indptr[row + 1], entries_before[best[row]]
        for entry in range(np.uintp(begin), np.uintp(end)):
            place = at
            for other in range(np.uintp(begin), np.uintp(end)):
                place += shares.module[other] < shares.module[entry]
            module[place], value[place] = shares.module[entry], shares.value[entry] * height[row]
        entries_before[best[row]] += end - begin
        order[rows_before[best[row]]] = row
        rows_before[best[row]] += 1
        indptr[rows_before[best[row]]] = at + end - begin
    return order, Rows(indptr, module, value)


@kernel
def overlapping_rows(matrix: Rows, modules: int) -> Rows:
    """The transpose of the rows that are in more than one module."""
    indptr = np.zeros(modules + 1, np.int64)
    for row in range(len(matrix.indptr) - 1):
        if matrix.indptr[row + 1] - matrix.indptr[row] > 1:
            for entry in range(matrix.indptr[row], matrix.indptr[row + 1]):
                indptr[matrix.module[entry] + 1] += 1
    accumulate(indptr)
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
def _module_bridgeness(strengths: Rows, columns: Rows, band: tuple[int, int]) -> np.ndarray:
    """What each member of a band of modules gets from their pairs with lower modules."""
    begin, end = band
    offset = columns.indptr[begin]
    result = np.zeros(columns.indptr[end] - offset)
    total, met = np.zeros(end), np.empty(end, np.uint32)
    for a in range(begin, end):
        count = 0
        for place in range(np.uintp(columns.indptr[a]), np.uintp(columns.indptr[a + 1])):
            entry = np.uintp(strengths.indptr[np.uintp(columns.module[place])])
            while strengths.module[entry] != a:
                b = np.uint32(strengths.module[entry])
                if total[b] == 0:
                    met[count], total[b] = b, 5e-324
                    count += 1
                total[b] += min(columns.value[place], strengths.value[entry])
                entry += np.uintp(1)
        for lower in met[:count]:
            total[lower] = 2 / total[lower] if total[lower] > 1e-300 else 0.0
        for place in range(columns.indptr[a], columns.indptr[a + 1]):
            entry, own = np.uintp(strengths.indptr[np.uintp(columns.module[place])]), 0.0
            while strengths.module[entry] != a:
                b = np.uint32(strengths.module[entry])
                own += min(columns.value[place], strengths.value[entry]) * total[b]
                entry += np.uintp(1)
            result[place - offset] = own
        for lower in met[:count]:
            total[lower] = 0
    return result
