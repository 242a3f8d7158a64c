"""Networks with properties, whose groups are plain."""

import networkx as nx
import numpy as np


def planted(groups, size, inside=8.0, outside=1.0, seed=0):
    """Node n is in group n // size. The degrees are those expected inside and outside it."""
    between = outside / (size * max(groups - 1, 1))
    return nx.Graph(nx.planted_partition_graph(groups, size, inside / (size - 1), between, seed).edges)


def having(graph, **properties):
    """A copy whose nodes have these, each a mapping from nodes or a function of a node."""
    graph = graph.copy()
    for name, values in properties.items():
        nx.set_node_attributes(graph, {n: values(n) for n in graph} if callable(values) else values, name)
    return graph


def blocks(groups, size):
    return {frozenset(map(str, range(start, start + size))) for start in np.arange(groups) * size}


def best(result):
    """Each node's module at the best level, by its number."""
    return dict(zip(result.ids.astype(int).tolist(), result.nodes["best_module"], strict=True))


def at_best(result):
    return result.modules.query(f"level == {result.summary['best_level']}")
