"""ProportionalHill and GradientHill with nothing left out: every node has a value for every module."""

from collections.abc import Iterator

import numpy as np

from ..context import Context, spans
from ..kernel import kernel
from ..network import Network
from .assignment import TILE, Assignment
from .waves import ENDS_WAVE, FEEDS_SOURCE, FEEDS_TARGET, TAKES_SOURCE, TAKES_TARGET, Waves

# Modules don't affect each other, so they are shared out in bands whose pools fit a core's cache.
_BAND = 32


def assign_dense(network: Network, waves: Waves, modules: int, context: Context) -> Assignment:
    """Run the waves for all modules."""
    outgoing = np.zeros((network.size, modules))
    incoming = np.zeros((network.size, modules)) if network.directed else None

    def run_band(band: tuple[int, int]) -> None:
        strengths = _strengths(waves, network.size, *band, network.directed)
        outgoing[:, slice(*band)] = strengths[0]
        if incoming is not None:
            incoming[:, slice(*band)] = strengths[1]

    bands = spans(modules, _BAND)
    with context.progress.stage("assigning", len(bands)) as advance:
        for _ in context.workers.map(run_band, bands):
            advance(1)

    def tiles() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        seen, fed = np.zeros((2, network.size, modules))
        for begin, end in spans(len(waves.link), TILE):
            shares = np.empty((end - begin, modules))
            _flow(waves, begin, end, 0, seen, fed, shares)
            yield waves.link[begin:end], shares

    return Assignment(outgoing, incoming, tiles)


@kernel
def _strengths(waves: Waves, size: int, first: int, stop: int, directed: bool) -> np.ndarray:
    width = stop - first
    seen, fed = np.zeros((size, width)), np.zeros((size, width))
    strengths = np.zeros((2 if directed else 1, size, width))
    shares = np.empty((TILE, width))
    for begin in range(0, len(waves.link), TILE):
        end = min(begin + TILE, len(waves.link))
        _flow(waves, begin, end, first, seen, fed, shares)
        for step in range(begin, end):
            _add(strengths[0], waves.source[step], shares, step - begin, waves.height[step])
            _add(strengths[-1], waves.target[step], shares, step - begin, waves.height[step])
    return strengths


@kernel
def _add(to: np.ndarray, row: int, values: np.ndarray, place: int, factor: float) -> None:
    for column in range(to.shape[1]):
        to[row, column] += factor * values[place, column]


@kernel
def _flow(
    waves: Waves, begin: int, end: int, first: int, seen: np.ndarray, fed: np.ndarray, shares: np.ndarray
) -> None:
    """Assign the steps from `begin` to `end`, for the modules from `first` on.

    Links of one wave don't see each other: they feed `fed`, which `seen` catches up with afterwards.
    """
    width = seen.shape[1]
    for step in range(begin, end):
        i, j, flags, row = waves.source[step], waves.target[step], waves.flags[step], step - begin
        from_i = waves.scale[step] if flags & TAKES_SOURCE else 0.0
        from_j = waves.scale[step] if flags & TAKES_TARGET else 0.0
        for column in range(width):
            shares[row, column] = from_i * seen[i, column] + from_j * seen[j, column]
        if first <= waves.core[step] < first + width:
            shares[row, waves.core[step] - first] = 1.0
        if flags & FEEDS_SOURCE:
            _add(fed, i, shares, row, waves.height[step])
        if flags & FEEDS_TARGET:
            _add(fed, j, shares, row, waves.height[step])
        if flags & ENDS_WAVE:
            for back in range(step, -1, -1):
                if back < step and waves.flags[back] & ENDS_WAVE:
                    break
                for node in (waves.source[back], waves.target[back]):
                    for column in range(width):
                        seen[node, column] = fed[node, column]
