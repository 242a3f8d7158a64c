"""Row by module matrices: dense where memberships are exact, sparse where they are pruned or cut."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from ..progress import Advance
from .context import Workers, spans
from .kernel import TOLERANCE, inlined, kernel
from .tie_breaking import keep_strongest

Matrix: TypeAlias = np.ndarray | sparse.csr_array

# Of a row's largest entry; a hair under a round number, so that no ratio of weights ties with it.
_FAINT = 1e-3 * (1 - TOLERANCE)
_BAND_ENTRIES = 1 << 15


class Rows(NamedTuple):
    """A matrix as kernels take it: compressed rows, of fixed types, with no zeros."""

    indptr: np.ndarray
    module: np.ndarray
    value: np.ndarray


def rows_of(matrix: Matrix, least: float = 0.0) -> Rows:
    """The matrix for a kernel. Entries under `least` may be left out, unless they are a row's largest."""
    if isinstance(matrix, np.ndarray):
        floor = (
            np.minimum(least, matrix.max(axis=1, initial=0) * (1 - TOLERANCE))
            if least
            else np.zeros(len(matrix))
        )
        return Rows(*_compress(np.ascontiguousarray(matrix), np.maximum(floor, 5e-324)))
    matrix.eliminate_zeros()
    return Rows(
        matrix.indptr.astype(np.int64, copy=False), matrix.indices.astype(np.int32, copy=False), matrix.data
    )


def sparse_of(rows: Rows, modules: int) -> sparse.csr_array:
    """The rows for SciPy."""
    indptr = rows.indptr.astype(np.int32) if len(rows.value) < 2**31 else rows.indptr
    return sparse.csr_array((rows.value, rows.module, indptr), shape=(len(indptr) - 1, modules))


def stacked(parts: Sequence[Rows]) -> Rows:
    """The rows of each in turn."""
    counts = np.concatenate([[0], *(np.diff(part.indptr) for part in parts)])
    module = np.concatenate([np.empty(0, np.int32), *(part.module for part in parts)])
    return Rows(np.cumsum(counts), module, np.concatenate([[], *(part.value for part in parts)]))


def dense_of(matrix: Matrix) -> np.ndarray:
    """The matrix as an array."""
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def indicator(column: np.ndarray, columns: int) -> sparse.csr_array:
    """A 1 in each row's column; an empty row where that is -1."""
    present = column >= 0
    indptr = np.concatenate([[0], np.cumsum(present)])
    return sparse_of(Rows(indptr, column[present].astype(np.int32), np.ones(indptr[-1])), columns)


def scale_rows(matrix: Matrix, factor: np.ndarray) -> Matrix:
    """Each row times its factor."""
    if isinstance(matrix, np.ndarray):
        return matrix * factor[:, None]
    values = np.repeat(factor.astype(float, copy=False), np.diff(matrix.indptr))
    values *= matrix.data
    return sparse.csr_array((values, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)


def inverse(values: np.ndarray) -> np.ndarray:
    """1 / value, and 0 where the value is 0 or too small to invert."""
    return np.divide(1.0, values, out=np.zeros(values.shape), where=values > 1e-300)


def with_own_modules(shares: Matrix, alone: np.ndarray) -> Matrix:
    """Add a module for each row that a mask marks, with that row wholly in it."""
    if not alone.any():
        return shares
    own = indicator(np.where(alone, np.cumsum(alone) - 1, -1), int(alone.sum()))
    if isinstance(shares, np.ndarray):
        return np.hstack([shares, own.toarray()])
    return sparse.hstack([shares, own], format="csr")


def pruned(matrix: Matrix, most: int | None) -> Matrix:
    """Each row's `most` largest entries, scaled up to the row's old sum."""
    if most is None:
        return matrix
    if not isinstance(matrix, np.ndarray) and np.diff(matrix.indptr).max(initial=0) <= most:
        return matrix
    return sparse_of(Rows(*_prune(*rows_of(matrix), most)), matrix.shape[1])


def in_bands(
    band: Callable[[slice], sparse.csr_array],
    left: sparse.csr_array,
    workers: Workers,
    advance: Advance = lambda rows: None,
) -> sparse.csr_array:
    """A product with `left`, made from `band` of a few of its rows at a time. Advances by rows.

    SciPy reads all that it multiplies twice; in a band the second time is from the cache.
    """
    count = left.shape[0]
    bands = [slice(*span) for span in spans(count, max(count * _BAND_ENTRIES // max(left.nnz, 1), 1))]
    parts = []
    for part in workers.map(band, bands or [slice(0, 0)]):
        parts.append(part)
        advance(part.shape[0])
    return parts[0] if len(parts) == 1 else sparse.vstack(parts, format="csr")


def product(left: Matrix, right: Matrix, workers: Workers, advance: Advance = lambda rows: None) -> Matrix:
    """`left @ right`; on all threads if they are sparse."""
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        return left @ right
    return in_bands(lambda rows: left[rows] @ right, left, workers, advance)


def a_member(matrix: Matrix) -> np.ndarray:
    """For each module, some row that is in it."""
    if isinstance(matrix, np.ndarray):
        return (matrix > 0).argmax(axis=0)
    rows = rows_of(matrix)
    member = np.zeros(matrix.shape[1], int)
    member[rows.module] = np.repeat(np.arange(matrix.shape[0]), np.diff(rows.indptr))
    return member


@kernel
def add_at(total: np.ndarray, places: np.ndarray, amounts: np.ndarray) -> None:
    """`np.add.at`, which takes a slow path for arrays that come from cached kernels."""
    for entry, place in enumerate(places):
        total[place] += amounts[entry]


@kernel
def _compress(dense: np.ndarray, floor: np.ndarray) -> tuple[np.ndarray, ...]:
    indptr = np.zeros(len(dense) + 1, np.int64)
    module, value = np.empty(dense.size + 1, np.int32), np.empty(dense.size + 1)
    count = 0
    for row in range(len(dense)):
        for column in range(dense.shape[1]):
            module[count], value[count] = column, dense[row, column]
            count += dense[row, column] >= floor[row]
        indptr[row + 1] = count
    return indptr, module[:count], value[:count]


@inlined
def prune_row(module: np.ndarray, value: np.ndarray, at: int, count: int, most: int) -> int:
    """If there are more than `most` entries from `at`, cut them down in place, keeping their sum.

    The faint ones go first, which is cheap and leaves room, so that few rows need sorting. The second
    largest stays however faint: it may be all that ties a module to the next level.
    """
    if count <= most:
        return count
    total = largest = second = left = 0.0
    for entry in range(at, at + count):
        total += value[entry]
        largest, second = max(largest, value[entry]), max(second, min(largest, value[entry]))
    floor = min(largest * _FAINT, second * (1 - TOLERANCE))
    kept = 0
    for entry in range(at, at + count):
        module[at + kept], value[at + kept] = module[entry], value[entry]
        kept += value[entry] >= floor
    if kept > most:
        kept = keep_strongest(module, value, at, kept, most)
    for entry in range(at, at + kept):
        left += value[entry]
    for entry in range(at, at + kept if left else at):
        value[entry] *= total / left
    return kept


@kernel
def _prune(indptr: np.ndarray, module: np.ndarray, value: np.ndarray, most: int) -> tuple[np.ndarray, ...]:
    kept = np.zeros(len(indptr), np.int64)
    modules, values = np.empty(len(module), np.int32), np.empty(len(value))
    for row in range(len(indptr) - 1):
        at, count = kept[row], indptr[row + 1] - indptr[row]
        for entry in range(count):
            modules[at + entry], values[at + entry] = module[indptr[row] + entry], value[indptr[row] + entry]
        kept[row + 1] = at + prune_row(modules, values, at, count, most)
    return kept, modules[: kept[-1]], values[: kept[-1]]
