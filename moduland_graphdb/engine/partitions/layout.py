"""Numbering a large graph's nodes so that neighbours lie side by side in memory, whatever their ids."""

import numpy as np

from ..kernel import kernel, prefetch
from .leiden import CsrGraph, leiden
from .visit_order import keys_of_groups

_ENDS_A_GROUP = 50_000  # about; such a group fits in the processor's cache


def laid_out(graph: CsrGraph, seed: int) -> tuple[np.ndarray, CsrGraph]:
    """The nodes group by group, and the graph with its nodes in that order.

    Groups go by their keys, so that a small change of the graph leaves most of the order as it was.
    """
    label = leiden(graph, max(len(graph.weight) / _ENDS_A_GROUP, 1.0), seed)
    rank = keys_of_groups(graph.keys, label, int(label.max()) + 1)[label] if len(graph.keys) else label
    order = np.argsort(rank, kind="stable").astype(np.int32)
    place = np.empty(len(order), np.uint32)
    place[order] = np.arange(len(order))
    indptr = np.append(0, np.cumsum(np.diff(graph.indptr)[order]))
    of_nodes = (each[order] if len(each) else each for each in (graph.volume, graph.keys, graph.skew))
    return order, CsrGraph(indptr, *_renumbered(graph, order, place, indptr[:-1].copy()), *of_nodes)


@kernel
def _renumbered(
    graph: CsrGraph, order: np.ndarray, place: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each node enters itself at its neighbours, which keeps every row in ascending order."""
    neighbour, weight = np.empty(len(graph.weight), np.uint32), np.empty(len(graph.weight), np.float32)
    for number in range(len(order)):
        if number + 2 < len(order):
            for entry in range(graph.indptr[order[number + 2]], graph.indptr[order[number + 2] + 1]):
                prefetch(place, graph.neighbour[entry])
        for entry in range(graph.indptr[order[number]], graph.indptr[order[number] + 1]):
            other = place[graph.neighbour[entry]]
            neighbour[free[other]], weight[free[other]] = number, graph.weight[entry]
            free[other] += 1
    return neighbour, weight
