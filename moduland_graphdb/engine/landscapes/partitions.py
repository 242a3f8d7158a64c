"""Seeded Leiden partitions of one component, and the resolution that suits it."""

from collections.abc import Iterable

import numpy as np
from graspologic_native import leiden_csr
from scipy.special import gammaln, xlogy

from ..context import Workers
from ..network import Network


def leiden(network: Network, resolution: float, seed: int, iterations: int) -> np.ndarray:
    """Each node's group under modularity at that resolution, numbered from 0."""
    indptr, neighbour, _, weight = network.adjacency
    _, found = leiden_csr(
        indptr,
        neighbour.view(np.int32),
        weight,
        network.size,
        resolution=resolution,
        iterations=iterations,
        seed=seed,
    )
    label = np.empty(network.size, np.int32)
    label[np.fromiter(found.keys(), int)] = np.fromiter(found.values(), int)
    return np.unique(label, return_inverse=True)[1].astype(np.int32)


def evidence(network: Network, label: np.ndarray) -> float:
    """The nats that a partition saves in describing the links, less those it takes to state it.

    The model is a degree-corrected planted partition, and weights of mean 1 count as links. Unlike
    modularity this can be compared across resolutions. A partition that says nothing gets -inf.
    """
    total, size, groups = network.weight.sum(), network.size, int(label.max()) + 1
    inside = network.weight[label[network.source] == label[network.target]].sum()
    expected = np.square(np.bincount(label, network.sums(network.weight)[0])).sum() / (4 * total)
    if groups == 1 or inside <= expected:
        return -np.inf
    saved = xlogy(inside, inside / expected) + xlogy(total - inside, (total - inside) / (total - expected))
    members = gammaln(size + 1) - gammaln(np.bincount(label) + 1).sum() - gammaln(groups + 1)
    sizes = gammaln(size) - gammaln(groups) - gammaln(size - groups + 1)
    return float(saved - members - sizes)


def best_resolution(network: Network, seed: int, workers: Workers) -> float:
    """Climb by factors of 4 until the evidence falls, then look closer around the best."""
    tried: dict[float, float] = {}

    def attempt(powers: Iterable[float]) -> float:
        """Try 2 to these powers; return the best power so far, and among equals the nearest to 0."""
        powers = list(powers)
        scores = workers.map(lambda power: evidence(network, leiden(network, 2**power, seed, 1)), powers)
        tried.update(zip(powers, scores, strict=True))
        return max(tried, key=lambda power: (tried[power], -abs(power)))

    best = attempt((-1, 1))
    while best == max(tried) and 2**best < network.links:
        best = attempt((best + 2, best + 4))
    for step in (1, 0.5):
        best = attempt((best - step, best + step))
    return 2**best
