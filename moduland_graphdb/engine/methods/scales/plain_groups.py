"""Groups that anyone can see, though modularity can't tell them from chance.

Shuffled stars are stars again, one huge group leaves no modularity for the others, and where every pair is
linked it is always low. These rules only ever raise the verdict of `partitions.null_model`.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from ...graph.network import Network
from ...kernel import kernel
from ...partitions.ensemble import csr_graph
from ...partitions.leiden import CsrGraph
from ...partitions.null_model import Structure
from .boundaries import split_of

_MOST, _NEARLY_ALL = 0.8, 0.92


class Groups(NamedTuple):
    nodes: np.ndarray
    volume: np.ndarray
    inside: np.ndarray
    tight: np.ndarray  # whether one member is linked to nearly all others, as in a clique or a star


def are_plain(graph: CsrGraph, label: np.ndarray) -> bool:
    """Whether most of the weight is in tight groups, or hardly any between groups."""
    groups, total = described(graph, label), graph.volume.sum()
    return bool(
        groups.volume[groups.tight].sum() > _MOST * total or groups.inside.sum() > _NEARLY_ALL * total
    )


def structure_seen(network: Network, label: np.ndarray) -> Structure:
    """The least that level 0's groups deserve."""
    if not network.links or not label.any():
        return "none"
    graph, size = csr_graph(network), network.size
    nodes, volume, inside, tight = described(graph, label)
    seen = tight & (nodes > 2) & (inside >= _MOST * volume)
    if seen.sum() > 1 and volume[seen].sum() > volume.sum() / 2:
        return "clear"
    split = split_of(graph, label)
    if split.saved > 2 * split.stated and network.links > size * (size - 1) / 4:
        return "clear"
    if split.saved > split.stated and network.links > 2 * size:  # the pieces of any tree pay for themselves
        return "weak"
    # One dense group, against all the rest as its background.
    mean_square = np.einsum("i,i", graph.weight, graph.weight, dtype=float) / len(graph.weight)
    chance = np.maximum(np.square(volume) / volume.sum(), 1e-300)
    saved = (xlogy(inside, inside / chance) - inside + chance) / 2 / mean_square
    stated = gammaln(size + 1) - gammaln(nodes + 1) - gammaln(size - nodes + 1)
    return "weak" if ((saved > stated) & (nodes > 3) & (inside >= 3 * nodes)).any() else "none"


def described(graph: CsrGraph, label: np.ndarray) -> Groups:
    """The size and the weight of each group."""
    nodes = np.bincount(label)
    inside, reach = _inside(graph, label, len(nodes))
    return Groups(nodes, np.bincount(label, graph.volume), inside, reach >= _MOST * (nodes - 1))


@kernel
def _inside(graph: CsrGraph, label: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """For each group: the weight of the link ends inside it, and the most links that one member has there."""
    inside, reach = np.zeros(count), np.zeros(count)
    for node in range(len(label)):
        links = 0.0
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            if label[graph.neighbour[entry]] == label[node]:
                inside[label[node]] += graph.weight[entry]
                links += 1
        reach[label[node]] = max(reach[label[node]], links)
    return inside, reach
