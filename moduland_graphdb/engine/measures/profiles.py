"""The overlap and bridgeness of nodes and links (V.6), taken before weak memberships are cut."""

import numpy as np

from ...model.outcome import Memberships, Profile
from ..context import Context, spans
from ..hills.assigning.assignment import TILE, Tiles
from ..matrices import Matrix, Rows, rows_of
from ..memory import narrowed
from .bridgeness import (
    common_areas,
    dense_bridgeness,
    is_little,
    little_areas,
    little_bridgeness,
    sparse_bridgeness,
    worth_of,
)
from .effective import effective_numbers, entropies
from .memberships import cut_down, scattered, strongest


def tiles_of(shares: Matrix) -> Tiles:
    """A whole matrix in the form in which links' shares come."""
    count = shares.shape[0]
    if isinstance(shares, np.ndarray):
        return lambda: ((np.arange(*span), shares[slice(*span)]) for span in spans(count, TILE))
    return np.arange(count), shares


def link_bridgeness(shares: Rows, height: np.ndarray, modules: int, context: Context) -> np.ndarray:
    """For sparse shares with a row for each link."""
    with context.progress.stage("measuring links", 2 * len(height)) as advance:
        return narrowed(sparse_bridgeness(shares, height, modules, context.workers, advance), len(height))


def link_profile(shares: Rows, height: np.ndarray, bridgeness: np.ndarray, min_share: float) -> Profile:
    """The rest of their `profile`. The shares become its memberships, and so are spoilt."""
    count = len(height)
    overlap = narrowed(effective_numbers(shares.indptr, shares.value), count)
    indptr, module, strength, share = cut_down(shares, height, min_share)
    return Profile(height, overlap, bridgeness, Memberships(indptr, module, strength, narrowed(share, count)))


def profile(what: str, tiles: Tiles, height: np.ndarray, modules: int, context: Context) -> Profile:
    """The overlap, bridgeness and memberships of all nodes, or of all links."""
    workers, min_share = context.workers, context.options.min_share
    overlap, bridgeness = np.zeros(len(height)), np.zeros(len(height))
    parts = []
    little = is_little(len(height), modules)
    add_up, weigh = (little_areas, little_bridgeness) if little else (common_areas, dense_bridgeness)

    def measure(tile: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, Memberships]:
        rows, shares = tile
        overlap[rows] = np.exp(entropies(shares)) * shares.any(axis=1)
        bridgeness[rows] = weigh(shares, height[rows], worth)
        return rows, strongest(shares, height[rows], min_share)

    def areas_of(tile: tuple[np.ndarray, np.ndarray]) -> tuple[int, np.ndarray]:
        return len(tile[0]), add_up(tile[1], height[tile[0]])

    with context.progress.stage(f"measuring {what}", 2 * len(height)) as advance:
        if isinstance(tiles, tuple):
            rows, shares = tiles
            packed = rows_of(shares)
            overlap[rows] = effective_numbers(packed.indptr, packed.value)
            bridgeness[rows] = sparse_bridgeness(packed, height[rows], modules, workers, advance)
            parts.append((rows, strongest(shares, height[rows], min_share)))
        else:
            areas = np.zeros((modules, modules))
            for count, part in workers.map(areas_of, tiles(), bytes_each=areas.nbytes):
                areas[: len(part), : len(part)] += part
                advance(count)
            worth = worth_of(areas)
            for measured in workers.map(measure, tiles(), bytes_each=8 * TILE * modules):
                parts.append(measured)
                advance(len(measured[0]))
    return Profile(height, overlap, bridgeness, scattered(len(height), parts))
