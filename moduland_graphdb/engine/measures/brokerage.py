"""Brokerage: about how many nodes reach the rest of the network through a node.

A module's contact with the outside runs over the links that leave it. Both ends of such a link get its part
of that contact, times the module's nodes. Single nodes are the smallest modules, which is how a hub that
holds many weak nodes counts.
"""

from collections.abc import Sequence

import numpy as np

from ..graph.network import Network
from ..matrices import inverse

_OF_SINGLE_NODES = 2.0


def brokerage(network: Network, labels: Sequence[np.ndarray]) -> np.ndarray:
    """From each node's strongest module at every level, or -1. Directions are ignored."""
    size, source, target = network.size, network.source, network.target
    # Any link carries contact, so a heavy one counts for more, but not in proportion.
    weight = np.sqrt(network.weight)

    def at_ends(first: np.ndarray, second: np.ndarray, links: np.ndarray | slice = slice(None)) -> np.ndarray:
        return np.bincount(source[links], first, size) + np.bincount(target[links], second, size)

    part = inverse(at_ends(weight, weight))
    # Where all nodes are alike, each has one node's worth depending on it.
    found = _OF_SINGLE_NODES * np.maximum(at_ends(weight * part[target], weight * part[source]) - 1 - 1e-9, 0)
    component, of_modules = network.component, np.zeros(size)
    whole = np.bincount(component)
    levels, before = np.zeros((2, len(whole)))
    for label in labels:
        label = np.where(label >= 0, label, label.max(initial=0) + 1 + np.arange(size))
        between = np.flatnonzero(label[source] != label[target])
        leaving, nodes = weight[between], np.bincount(label)[label].astype(float)
        contact = np.bincount(label, at_ends(leaving, leaving, between))[label]
        worth = nodes * (1 - nodes / whole[component]) * inverse(contact)
        carried = leaving * (worth[source[between]] + worth[target[between]])
        # A component's levels are repeated to line up with those of others, and count once.
        modules = np.bincount(component, 1 / nodes).round().astype(float)
        is_new, before = (modules != before) & (modules > 1), modules
        of_modules += at_ends(carried, carried, between) * is_new[component]
        levels += is_new
    return np.asarray(found + of_modules * inverse(levels)[component])
