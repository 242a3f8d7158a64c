"""Network efficiency (Latora and Marchiori) as nodes are removed, as in the paper's Figure 5."""

import numpy as np

from ...errors import InputError
from ..context import Context, spans
from ..graph.betweenness import betweenness, parts_for
from ..graph.network import Network
from ..kernel import kernel
from ..tie_breaking import descending, tiers

# Nodes times links: betweenness and each efficiency search from every node.
LIMIT = 2e9


def check_size(network: Network) -> None:
    """Refuse a network whose shortest paths would take too long."""
    if (cost := float(network.size) * network.links) > LIMIT:
        raise InputError(
            f"an attack's limit is {LIMIT:.0e} nodes × links, and this network has {cost:.1e}: "
            "attack a part of it, or read the bridgeness from a run"
        )


def removal_orders(network: Network, bridgeness: np.ndarray, context: Context) -> dict[str, np.ndarray]:
    """The nodes from first removed to last, by each measure of the intact network. Ties go by id."""
    through = np.zeros(network.size)
    with context.progress.stage("betweenness", parts_for(network.size)) as advance:
        for part, _ in betweenness(network, np.ones(network.links), np.arange(network.size), context.workers):
            through += part
            advance(1)
    measures = {"bridgeness": bridgeness, "degree": network.degree, "betweenness": through}
    return {name: by_falling(values) for name, values in measures.items()}


def by_falling(values: np.ndarray) -> np.ndarray:
    """The nodes from the highest value down."""
    return descending(tiers(values.astype(float)))


def efficiency(network: Network, removed: np.ndarray) -> float:
    """The mean of 1 / (links on the shortest path) over all ordered pairs of the intact network's nodes."""
    alive = np.ones(network.size, bool)
    alive[removed] = False
    rest = network.with_links(alive[network.source] & alive[network.target])
    adjacency = rest.adjacency
    follows = adjacency.weight > 0
    total = sum(
        _closeness(adjacency.indptr, adjacency.neighbour, follows, *span) for span in spans(rest.size, 64)
    )
    return total / max(network.size * (network.size - 1), 1)


@kernel
def _closeness(indptr: np.ndarray, neighbour: np.ndarray, follows: np.ndarray, begin: int, end: int) -> float:
    """Σ 1 / distance from up to 64 sources, searched all at once with a bit for each."""
    size = len(indptr) - 1
    seen, fresh, arriving = np.zeros(size, np.uint64), np.zeros(size, np.uint64), np.zeros(size, np.uint64)
    frontier, upcoming = np.empty(size, np.int64), np.empty(size, np.int64)
    count = end - begin
    for bit in range(count):
        frontier[bit] = begin + bit
        seen[begin + bit] = fresh[begin + bit] = np.uint64(1) << np.uint64(bit)
    total, distance = 0.0, 0
    while count:
        distance += 1
        reached = pairs = 0
        for node in frontier[:count]:
            for entry in range(indptr[node], indptr[node + 1]):
                other = neighbour[entry]
                if follows[entry] and fresh[node] & ~seen[other]:
                    if not arriving[other]:
                        upcoming[reached] = other
                        reached += 1
                    arriving[other] |= fresh[node] & ~seen[other]
        for node in upcoming[:reached]:
            bits = fresh[node] = arriving[node]
            seen[node] |= bits
            arriving[node] = 0
            while bits:
                bits &= bits - np.uint64(1)
                pairs += 1
        total += pairs / distance
        frontier, upcoming, count = upcoming, frontier, reached
    return total
