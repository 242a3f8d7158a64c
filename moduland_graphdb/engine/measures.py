"""Measures (V.6) of nodes, links and modules. All are taken before weak memberships are cut."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..outcome import Memberships, Profile
from .bridgeness import DenseOverlaps, sparse_bridgeness
from .context import Context, spans
from .hills.assignment import TILE, Tiles
from .kernel import TOLERANCE, kernel
from .matrices import Matrix, Rows, rows_of, take_rows
from .ties import keep_strongest


def effective_number(values: np.ndarray) -> float:
    """exp(entropy) of the values' shares. Values that are all 0 count as equal."""
    if not values.any():
        return float(len(values))
    return float(effective_numbers(np.array([0, len(values)]), values.astype(float))[0])


@kernel
def effective_numbers(indptr: np.ndarray, value: np.ndarray) -> np.ndarray:
    """The effective number of each compressed row; 0 for an empty one."""
    result = np.zeros(len(indptr) - 1)
    for row in range(len(result)):
        total = entropy = 0.0
        for entry in range(indptr[row], indptr[row + 1]):
            total += value[entry]
        for entry in range(indptr[row], indptr[row + 1]):
            share = value[entry] / total
            if share > 1e-20:  # smaller ones vanish in the sum, and logarithms are dear
                entropy -= share * np.log(share)
        if total > 0:
            result[row] = np.exp(entropy)
    return result


@kernel
def describe_modules(shares: Rows, height: np.ndarray, modules: int) -> tuple[np.ndarray, ...]:
    """Each module's centre (its first strongest node), size and effective size."""
    size, peak, entropy = np.zeros(modules), np.zeros(modules), np.zeros(modules)
    for node in range(len(height)):
        for entry in range(shares.indptr[node], shares.indptr[node + 1]):
            module, strength = shares.module[entry], shares.value[entry] * height[node]
            size[module] += strength
            peak[module] = max(peak[module], strength)
    centre = np.full(modules, -1)
    for node in range(len(height)):
        for entry in range(shares.indptr[node], shares.indptr[node + 1]):
            module, strength = shares.module[entry], shares.value[entry] * height[node]
            if centre[module] < 0 and strength >= peak[module] * (1 - TOLERANCE):
                centre[module] = node
            if strength > 1e-20 * size[module]:
                entropy[module] -= strength / size[module] * np.log(strength / size[module])
    return centre, size, np.exp(entropy)


def strongest(shares: Rows, height: np.ndarray, min_share: float) -> Memberships:
    """Each row's memberships of at least `min_share`, and its strongest in any case."""
    indptr, module, share = _strongest(shares, min_share * (1 - TOLERANCE))
    return Memberships(indptr, module, share * np.repeat(height, np.diff(indptr)), share)


@kernel
def _strongest(shares: Rows, least: float) -> tuple[np.ndarray, ...]:
    indptr = np.zeros(len(shares.indptr), np.int64)
    module, share = np.empty(len(shares.value), np.int32), np.empty(len(shares.value))
    for row in range(len(indptr) - 1):
        best = 0.0
        for entry in range(shares.indptr[row], shares.indptr[row + 1]):
            best = max(best, shares.value[entry])
        floor = min(least, best * (1 - TOLERANCE))
        at = end = indptr[row]
        for entry in range(shares.indptr[row], shares.indptr[row + 1]):
            if shares.value[entry] >= floor:
                module[end], share[end] = shares.module[entry], shares.value[entry]
                end += 1
        if end - at > 1:
            end = at + keep_strongest(module[at:], share[at:], end - at, end - at if best >= least else 1)
        indptr[row + 1] = end
    return indptr, module[: indptr[-1]].copy(), share[: indptr[-1]].copy()


def scattered(count: int, parts: Sequence[tuple[np.ndarray, Memberships]]) -> Memberships:
    """Memberships of `count` rows, from parts that say which rows they hold. Other rows are empty."""
    rows = np.concatenate([np.zeros(0, int), *(rows for rows, _ in parts)])
    counts = np.concatenate([[0], *(np.diff(part.indptr) for _, part in parts), [0]])
    place = np.full(count, len(rows))
    place[rows] = np.arange(len(rows))
    indptr, entries = take_rows(np.cumsum(counts), place)
    empty = Memberships(indptr, np.zeros(0, np.int32), np.zeros(0), np.zeros(0))
    columns = zip(empty[1:], *(part[1:] for _, part in parts), strict=True)
    return Memberships(indptr, *(np.concatenate(column)[entries] for column in columns))


def tiles_of(shares: Matrix) -> Tiles:
    """A whole matrix in the form in which links' shares come."""

    def tiles() -> Iterator[tuple[np.ndarray, Matrix]]:
        count = shares.shape[0]
        if isinstance(shares, np.ndarray):
            yield from ((np.arange(*span), shares[slice(*span)]) for span in spans(count, TILE))
        else:
            yield np.arange(count), shares

    return tiles


def profile(what: str, tiles: Tiles, height: np.ndarray, context: Context) -> Profile:
    """The overlap, bridgeness and memberships of all nodes, or of all links."""
    workers = context.workers
    pairs: DenseOverlaps | None = None

    def measure(tile: tuple[np.ndarray, Matrix]) -> tuple[np.ndarray, Memberships]:
        rows, shares = tile
        packed, own = rows_of(shares), height[rows]
        overlap[rows] = effective_numbers(packed.indptr, packed.value)
        if pairs is None:
            bridgeness[rows] = sparse_bridgeness(packed, own, shares.shape[1], workers)
        else:
            bridgeness[rows] = pairs.bridgeness(shares, own)
        return rows, strongest(packed, own, context.options.min_share)

    overlap, bridgeness = np.zeros(len(height)), np.zeros(len(height))
    parts = []
    with context.progress.stage(f"measuring {what}", 2 * len(height)) as advance:
        for rows, shares in tiles():
            if isinstance(shares, np.ndarray):
                pairs = pairs or DenseOverlaps(shares.shape[1], workers)
                pairs.add(shares, height[rows])
            advance(len(rows))
        if pairs is not None:
            pairs.finish()
        # A sparse matrix is one tile, which shares out its own work.
        for part in map(measure, tiles()) if pairs is None else workers.map(measure, tiles()):
            parts.append(part)
            advance(len(part[0]))
    return Profile(height, overlap, bridgeness, scattered(len(height), parts))
