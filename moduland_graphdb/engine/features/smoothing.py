"""Averaging each node's vector with those around it, since its own values are few and noisy."""

import numpy as np
from scipy import sparse

from ..graph.network import Network
from ..matrices import inverse
from .relevance import Relevance

_STEPS = 2
_MOST_SIGNAL = 0.8  # of a property's variance
_ONWARD = (0.5, 0.95)  # the least and the most that a node's neighbours count for


def smoothed(network: Network, vectors: np.ndarray, relevance: Relevance) -> tuple[np.ndarray, np.ndarray]:
    """The averages; and for each, the part of it that comes from nodes that have values.

    Neighbours count for more where they are many, where links stay in their groups, and where a node's own
    value says little of its group.
    """
    has = np.asarray(vectors.any(axis=1, keepdims=True), np.float32)
    if not relevance.held:
        return vectors, has[:, 0]
    held = min(relevance.held, 1)
    signal = min(relevance.strongest / held, _MOST_SIGNAL)
    pull = _STEPS * network.degree * held * (1 - signal) / (1 - signal * held**2)
    onward = np.clip(pull / (1 + pull), *_ONWARD) * (network.degree > 0)
    indptr, neighbour, _, weight = network.adjacency
    weight = np.repeat(onward * inverse(network.sums(network.weight)[0]), np.diff(indptr)) * weight
    step = sparse.csr_array((weight.astype(np.float32), neighbour, indptr), (network.size,) * 2)

    def averaged(own: np.ndarray) -> np.ndarray:
        found, kept = own, own * (1 - onward).astype(np.float32)[:, None]
        for _ in range(_STEPS):
            found = step @ found
            found += kept
        return found

    return averaged(vectors), averaged(has)[:, 0]
