"""Groups that are just cliques with a few nodes in common.

Any partition cuts all links of a shared node to one side, so such boundaries look weaker than they are.
"""

import numpy as np

from ...kernel import inlined, kernel
from ...loops import filled, largest
from ...partitions.components import SMALLEST
from ...partitions.leiden import CsrGraph, renumber

_COVERED = 0.9  # of the weight


@kernel
def shared_cliques(graph: CsrGraph) -> np.ndarray:
    """Each node's first clique; or 0 for all, unless the graph is of this kind.

    Every node is then in a clique that is all of some node's neighbourhood, each clique has two nodes to
    itself, and two cliques have at most half of either in common. Neighbours must be in ascending order.
    """
    size, none = len(graph.volume), np.zeros(len(graph.volume), np.int32)
    for node in range(size):
        if graph.indptr[node + 1] - graph.indptr[node] < SMALLEST - 1:
            return none
    label, cliques, common = filled(size, -1), none.copy(), none.copy()
    inside = np.zeros(len(graph.weight), np.bool_)
    for node in range(size):
        if label[node] >= 0 or not _has_one_clique(graph, node):
            continue
        members = filled(graph.indptr[node + 1] - graph.indptr[node] + 1, node)
        for one in range(len(members) - 1):
            members[one] = graph.neighbour[graph.indptr[node] + one]
        for one in range(len(members)):
            member = members[one]
            for other in range(len(members)):
                if other != one:
                    inside[_entry(graph, np.uint32(member), np.uint32(members[other]))] = True
            cliques[member] += 1
            label[member] = node if label[member] < 0 else label[member]
            common[label[member]] += 1
        for one in range(len(members)):
            first = label[members[one]]
            shared, common[first] = common[first], 0
            smaller = min(len(members), graph.indptr[first + 1] - graph.indptr[first] + 1)
            if first != node and smaller - shared < max(shared, SMALLEST - 1):
                return none
    covered = total = 0.0
    for entry in range(len(inside)):
        covered, total = covered + graph.weight[entry] * inside[entry], total + graph.weight[entry]
    if largest(cliques) == 1 or covered < _COVERED * total:
        return none
    for node in range(size):
        if label[node] < 0:
            return none
        common[label[node]] += cliques[node] == 1
    for node in range(size):
        if common[label[node]] < 2:
            return none
    renumber(label)
    return label


@inlined
def _has_one_clique(graph: CsrGraph, node: int) -> bool:
    """Whether all of the node's neighbours are linked to each other."""
    for one in range(graph.indptr[node], graph.indptr[node + 1]):
        for other in range(graph.indptr[node], one):
            if _entry(graph, graph.neighbour[one], graph.neighbour[other]) < 0:
                return False
    return True


@inlined
def _entry(graph: CsrGraph, node: int, other: int) -> int:
    """Where the link between two nodes is among the first's, or -1."""
    low, high = graph.indptr[node], graph.indptr[node + 1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if graph.neighbour[middle] < other else (low, middle)
    return int(low) if low < graph.indptr[node + 1] and graph.neighbour[low] == other else -1
