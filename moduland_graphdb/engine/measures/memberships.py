"""Cutting shares down to the memberships that are kept, and carrying them up a level."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from ...model.outcome import Memberships
from ..context import Workers
from ..kernel import TOLERANCE, kernel
from ..matrices import Matrix, Rows, dense_of, in_bands, inverse, product, pruned, rows_of, scale_rows
from ..tie_breaking import keep_strongest
from .effective import describe_modules


def pruned_members(shares: Matrix, height: np.ndarray, most: int | None) -> Matrix:
    """`pruned`, except that a module which would lose every node keeps its centre."""
    return (
        shares if most is None else _with_centres(pruned(shares, most), height, lambda lost: shares[:, lost])
    )


def projected(
    shares: Matrix, parents: Matrix, most: int | None, workers: Workers, height: np.ndarray | None = None
) -> Matrix:
    """Shares of the modules one level up, pruned as they are made. Given heights, as `pruned_members`."""
    if most is None:
        return product(shares, parents, workers)
    kept = in_bands(lambda rows: pruned(shares[rows] @ parents, most), shares, workers)
    return kept if height is None else _with_centres(kept, height, lambda lost: shares @ parents[:, lost])


def _with_centres(kept: Matrix, height: np.ndarray, unpruned: Callable[[np.ndarray], Matrix]) -> Matrix:
    if not len(lost := np.flatnonzero(kept.sum(axis=0) == 0)):
        return kept
    columns = unpruned(lost)
    centre = describe_modules(columns, height)[0]
    share = dense_of(columns[centre, np.arange(len(lost))])
    whole = kept + sparse.csr_array((share, (centre, lost)), shape=kept.shape)
    return scale_rows(whole, kept.sum(axis=1) * inverse(whole.sum(axis=1)))


def strongest(shares: Matrix, height: np.ndarray, min_share: float) -> Memberships:
    """Each row's memberships of at least `min_share`, and its strongest in any case."""
    rows = rows_of(shares, min_share * (1 - TOLERANCE))
    indptr, module, strength, share = cut_down(Rows(*(each.copy() for each in rows)), height, min_share)
    return Memberships(indptr, module.copy(), strength, share.copy())


def cut_down(shares: Rows, height: np.ndarray, min_share: float) -> Memberships:
    """The same in the memory of `shares`, which are spoilt."""
    return Memberships(*_cut_down(shares, height, min_share * (1 - TOLERANCE)))


@kernel
def _cut_down(shares: Rows, height: np.ndarray, least: float) -> tuple[np.ndarray, ...]:
    indptr, module, share = shares
    begin = end = 0
    for row in range(len(indptr) - 1):
        best, at = 0.0, end
        for entry in range(begin, indptr[row + 1]):
            best = max(best, share[entry])
        floor = min(least, best * (1 - TOLERANCE))
        for entry in range(begin, indptr[row + 1]):
            module[end], share[end] = module[entry], share[entry]
            end += share[end] >= floor
        if end - at > 1:
            end = at + keep_strongest(module, share, at, end - at, end - at if best >= least else 1)
        begin, indptr[row + 1] = indptr[row + 1], end
    strength = np.empty(end)
    for row in range(len(indptr) - 1):
        for entry in range(indptr[row], indptr[row + 1]):
            strength[entry] = share[entry] * height[row]
    return indptr, module[:end], strength, share[:end]


def scattered(count: int, parts: Sequence[tuple[np.ndarray, Memberships]]) -> Memberships:
    """Memberships of `count` rows, from parts that say which rows they hold. Other rows are empty."""
    parts = [(rows, part._replace(module=part.module.astype(np.int32, copy=False))) for rows, part in parts]
    if len(parts) == 1 and np.array_equal(parts[0][0], np.arange(count)):
        return parts[0][1]
    indptr = np.zeros(count + 1, np.int64)
    for rows, part in parts:
        indptr[1:][rows] = np.diff(part.indptr)
    np.cumsum(indptr, out=indptr)
    whole = Memberships(indptr, np.empty(indptr[-1], np.int32), np.empty(indptr[-1]), np.empty(indptr[-1]))
    for rows, part in parts:
        _copy_rows(part, indptr[rows], whole)
    return whole


@kernel
def _copy_rows(part: Memberships, starts: np.ndarray, whole: Memberships) -> None:
    for row, at in enumerate(starts):
        for entry in range(part.indptr[row], part.indptr[row + 1]):
            place = at + entry - part.indptr[row]
            whole.module[place], whole.strength[place] = part.module[entry], part.strength[entry]
            whole.share[place] = part.share[entry]
