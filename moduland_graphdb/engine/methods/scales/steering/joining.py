"""Joining linked groups pair by pair, the best pair first."""

import heapq
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ....graph.network import in_order_seen
from ....partitions.leiden import CsrGraph
from ..upper import of_groups

# Of the weight between two groups and their volumes. It must not rise when only a volume does.
Merit = Callable[[float, float, float], float]


def joined(
    graph: CsrGraph,
    label: np.ndarray,
    merit: Merit,
    load: np.ndarray,
    may_join: Callable[[float, float], bool],
    count: int = 1,
) -> np.ndarray:
    """The groups once they are `count`, or no more may join. `may_join` judges by their summed `load`."""
    groups = of_groups(graph, label)
    volume, loads, left = groups.volume.tolist(), load.tolist(), len(groups.volume)
    starts, others, weights = (each.tolist() for each in groups[:3])
    near = [dict(zip(others[a:b], weights[a:b], strict=True)) for a, b in pairwise(starts)]
    queue = [
        (-merit(weight, volume[a], volume[b]), a, b)
        for a in range(left)
        for b, weight in near[a].items()
        if a < b and may_join(loads[a], loads[b])
    ]
    heapq.heapify(queue)
    home = np.arange(left)
    while queue and left > count:
        was, a, b = heapq.heappop(queue)
        if b not in near[a] or not may_join(loads[a], loads[b]):
            continue
        if (now := -merit(near[a][b], volume[a], volume[b])) > was:
            heapq.heappush(queue, (now, a, b))
            continue
        a, b = (a, b) if len(near[a]) >= len(near[b]) else (b, a)
        home[b], left = a, left - 1
        volume[a], loads[a] = volume[a] + volume[b], loads[a] + loads[b]
        for other, weight in near[b].items():
            del near[other][b]
            if other != a:
                near[a][other] = near[other][a] = near[a].get(other, 0.0) + weight
                heapq.heappush(queue, (-merit(near[a][other], volume[a], volume[other]), a, other))
        near[b] = {}
    while (home[home] != home).any():
        home = home[home]
    return in_order_seen(home[label])
