"""What every way of finding hills gives: the links' shares, and their sums at the nodes."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..matrices import Matrix
from ..network import Network

# Dense shares come a tile of rows at a time: all links at once would dwarf everything else.
TILE = 256
Tiles = Callable[[], Iterator[tuple[np.ndarray, Matrix]]]


class Assignment(NamedTuple):
    """Node by module strengths, and `links`, which yields (link numbers, their shares) afresh each call.

    Sparse shares come as one tile. `incoming` is None unless the network is directed.
    """

    outgoing: Matrix
    incoming: Matrix | None
    links: Tiles


def from_links(network: Network, height: np.ndarray, links: np.ndarray, shares: Matrix) -> Assignment:
    """The assignment in which the given links have the given shares, a row each."""

    def at(*ends: np.ndarray) -> Matrix:
        nodes = np.stack([end[links] for end in ends], axis=1).ravel()
        indptr = np.arange(0, len(nodes) + 1, len(ends), dtype=np.int32)
        values = np.repeat(height[links], len(ends))
        return sparse.csc_array((values, nodes, indptr), shape=(network.size, len(links))).tocsr() @ shares

    def tiles() -> Iterator[tuple[np.ndarray, Matrix]]:
        yield links, shares

    if network.directed:
        return Assignment(at(network.source), at(network.target), tiles)
    return Assignment(at(network.source, network.target), None, tiles)
