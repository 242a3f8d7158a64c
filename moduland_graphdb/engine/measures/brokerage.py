"""Brokerage: about how many nodes reach the rest of the network through a node.

A module's contact with the outside runs over the links that leave it. Both ends of such a link get its part
of that contact, times the module's nodes. Single nodes are the smallest modules, which is how a hub that
holds many weak nodes counts.
"""

from collections.abc import Sequence

import numpy as np

from ..graph.network import Network
from ..kernel import kernel
from ..matrices import inverse

_OF_SINGLE_NODES = 2.0


def brokerage(network: Network, labels: Sequence[np.ndarray]) -> np.ndarray:
    """From each node's strongest module at every level, or -1. Directions are ignored."""
    size, links = network.size, (network.source, network.target, network.weight)
    alone, ones = np.arange(size, dtype=np.int32), np.ones(size)

    def carried(label: np.ndarray, own: np.ndarray, other: np.ndarray) -> np.ndarray:
        return np.asarray(_leaving(*links, label.astype(np.int32), own, other))

    part = inverse(carried(alone, ones, 0 * ones))
    # Where all nodes are alike, each has one node's worth depending on it.
    found = _OF_SINGLE_NODES * np.maximum(carried(alone, 0 * ones, part) - 1 - 1e-9, 0)
    component, of_modules = network.component, np.zeros(size)
    whole = np.bincount(component)
    levels, before = np.zeros((2, len(whole)))
    for label in labels:
        label = np.where(label >= 0, label, label.max(initial=0) + 1 + np.arange(size))
        nodes = np.bincount(label)[label].astype(float)
        contact = np.bincount(label, carried(label, ones, 0 * ones))[label]
        worth = nodes * (1 - nodes / whole[component]) * inverse(contact)
        # A component's levels are repeated to line up with those of others, and count once.
        modules = np.bincount(component, 1 / nodes).round().astype(float)
        is_new, before = (modules != before) & (modules > 1), modules
        of_modules += carried(label, worth, worth) * is_new[component]
        levels += is_new
    return np.asarray(found + of_modules * inverse(levels)[component])


@kernel
def _leaving(
    source: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray,
    label: np.ndarray,
    own: np.ndarray,
    other: np.ndarray,
) -> np.ndarray:
    """For each node, its links that leave its group, times a value at its end plus one at the other."""
    total = np.zeros(len(label))
    for link in range(len(source)):
        a, b = source[link], target[link]
        if label[a] != label[b]:
            contact = np.sqrt(weight[link])  # a heavy link carries more, but not in proportion
            total[a] += contact * (own[a] + other[b])
            total[b] += contact * (own[b] + other[a])
    return total
