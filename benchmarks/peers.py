"""Other methods, each as a function from a graph to its groups and the seconds that finding them took.

Building the peer's own graph object is left out of its time.
"""

import contextlib
import io
import random
import time
from collections.abc import Callable, Iterator
from typing import Any

import neo4j
import numpy as np

from .graphs import Graph, by_label

Found = tuple[list[Any], float]


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def infomap(graph: Graph, seed: int = 0, trials: int = 1) -> Found:
    """Two-level."""
    from infomap import Infomap

    method = Infomap(f"--two-level --silent --num-trials {trials} --seed {seed + 1}{' -d' * graph.directed}")
    method.add_links(np.column_stack([graph.source, graph.target, graph.weight]))
    _, seconds = _timed(method.run)
    label = -1 - np.arange(graph.size)
    for node, module in method.get_modules().items():
        label[node] = module
    return by_label(label), seconds


def infomap_levels(graph: Graph, seed: int = 0) -> list[list[np.ndarray]]:
    """The two-level answer, then each level of the multilevel one."""
    from infomap import Infomap

    method = Infomap(f"--silent --num-trials 1 --seed {seed + 1}")
    method.add_links(np.column_stack([graph.source, graph.target, graph.weight]))
    method.run()
    paths = method.get_multilevel_modules()
    label = np.tile(-1 - np.arange(graph.size), (max(map(len, paths.values())), 1))
    for node, path in paths.items():
        label[:, node] = path
    return [infomap(graph, seed)[0], *map(by_label, label)]


def leiden(graph: Graph, seed: int = 0, iterations: int = 2) -> Found:
    """igraph's, on modularity. Two iterations are its default, and -1 goes on until nothing improves."""
    import igraph

    random.seed(seed)
    built = igraph.Graph(graph.size, np.column_stack([graph.source, graph.target]))
    weights = graph.weight.tolist()
    found, seconds = _timed(
        lambda: built.community_leiden("modularity", weights=weights, n_iterations=iterations)
    )
    return list(found), seconds


def _sides(graph: Graph) -> np.ndarray:
    import igraph

    built = igraph.Graph(graph.size, np.column_stack([graph.source, graph.target]))
    side = np.array(built.is_bipartite(return_types=True)[1])
    # In each component the side with more nodes comes first.
    piece = np.array(built.connected_components().membership)
    return side ^ (2 * np.bincount(piece, side) > np.bincount(piece))[piece]


def infomap_two_mode(graph: Graph, seed: int = 0) -> Found:
    """Told the two sides; two-level, the best of ten trials."""
    from infomap import Infomap

    side = _sides(graph)
    order = np.argsort(side, kind="stable")
    place = np.argsort(order)
    method = Infomap(f"--two-level --silent --num-trials 10 --seed {seed + 1}")
    method.bipartite_start_id = int((~side).sum())
    ends = np.sort([place[graph.source], place[graph.target]], axis=0)
    method.add_links(np.column_stack([*ends, graph.weight]))
    _, seconds = _timed(method.run)
    label = -1 - np.arange(graph.size)
    for node, module in method.get_modules().items():
        label[order[node]] = module
    return by_label(label), seconds


def leiden_two_mode(graph: Graph, seed: int = 0) -> Found:
    """leidenalg's, on Barber's modularity for two sides, until it improves no more."""
    import igraph
    import leidenalg

    built = igraph.Graph(graph.size, np.column_stack([graph.source, graph.target]))
    layers = leidenalg.CPMVertexPartition.Bipartite(
        built,
        resolution_parameter_01=1 / len(graph.source),
        degree_as_node_size=True,
        types=_sides(graph).astype(int).tolist(),
    )
    search = leidenalg.Optimiser()
    search.set_rng_seed(seed)
    _, seconds = _timed(lambda: search.optimise_partition_multiplex(layers, [1, -1, -1], n_iterations=-1))
    return list(layers[0]), seconds


def _cdlib(name: str, **settings: Any) -> Callable[[Graph, int], Found]:
    def find(graph: Graph, seed: int = 0) -> Found:
        import networkx as nx

        with contextlib.redirect_stdout(io.StringIO()):  # it lists the optional packages that it lacks
            from cdlib import algorithms
        random.seed(seed)
        np.random.seed(seed)
        built = nx.Graph(zip(graph.source.tolist(), graph.target.tolist(), strict=True))
        found, seconds = _timed(lambda: getattr(algorithms, name)(built, **settings))
        return found.communities, seconds

    return find


# CDlib's defaults, or where it has none the values of its own examples.
slpa = _cdlib("slpa", t=21, r=0.1)
demon = _cdlib("demon", epsilon=0.25, min_com_size=3)


@contextlib.contextmanager
def gds_graph(driver: neo4j.Driver, graph: Graph) -> Iterator[str]:
    """The name of a GDS graph of these links. It has no stored nodes, only their numbers."""
    driver.execute_query(
        """UNWIND range(0, size($source) - 1) AS i
        RETURN gds.graph.project('peer', $source[i], $target[i], {}, {undirectedRelationshipTypes: ['*']})""",
        source=graph.source.tolist(),
        target=graph.target.tolist(),
    )
    try:
        yield "peer"
    finally:
        driver.execute_query("CALL gds.graph.drop('peer') YIELD graphName RETURN graphName")


def gds_sllpa(driver: neo4j.Driver) -> Callable[[Graph, int], Found]:
    """Neo4j's one overlapping method, with 20 iterations. It takes no seed."""

    def find(graph: Graph, seed: int = 0) -> Found:
        stream = """CALL gds.sllpa.stream($name, {maxIterations: 20}) YIELD nodeId, values
            UNWIND values.communityIds AS community RETURN community, collect(nodeId) AS nodes"""
        with gds_graph(driver, graph) as name:
            answer, seconds = _timed(lambda: driver.execute_query(stream, name=name))
        return [record["nodes"] for record in answer.records], seconds

    return find
