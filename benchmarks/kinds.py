"""The default beside its peers, on each kind of network in `known`: `python -m benchmarks.kinds`."""

import argparse
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from moduland_graphdb import ModulandWarning, analyze
from moduland_graphdb.engine.studies.agreement import adjusted_mutual_information, best_match_f1

from . import graphs, peers
from .graphs import Graph
from .report import describe_machine, table

SMALL = ("amazon_sub", "yeast_collins", "yeast_krogan")
BROAD = ("acm", "citeseer", "cora", "email_eu_core", "flickr", "primaryschool_time", "pubmed", "wiki")
DIRECTED = ("citeseer", "cora", "email_eu_core", "wiki")
# Not scored until the default's design was fixed.
HELD_OUT = ("yeast_krogan", "cora", "primaryschool_time", "pubmed")

# A node by group matrix, in which a node's strongest group has 2 and its others 1.
Method = Callable[[Graph, int], sparse.csr_array]


def ours(graph: Graph, seed: int, *, best: bool = False, preset: str = "auto") -> sparse.csr_array:
    result = analyze(graph.data(), seed=seed, directed=graph.directed, preset=preset)  # type: ignore[arg-type]
    rows = result.outcome.levels[result.summary["best_level"] if best else 0].members
    kept, node = (rows.rank == 1) | (rows.share >= 0.1), result.ids.astype(int)[rows.row]
    return sparse.csr_array((1.0 + (rows.rank[kept] == 1), (node[kept], rows.module[kept])))


def ignoring_direction(graph: Graph, seed: int) -> sparse.csr_array:
    return ours(replace(graph, directed=False), seed, best=True)


def peer(find: Callable[[Graph, int], peers.Found]) -> Method:
    return lambda graph, seed: cover(find(graph, seed)[0], graph.size)


def cover(groups: list[np.ndarray], size: int) -> sparse.csr_array:
    nodes, sizes = np.concatenate([np.array(each, int) for each in groups]), list(map(len, groups))
    columns = np.repeat(np.arange(len(groups)), sizes)
    return sparse.csr_array((np.ones(len(nodes)), (nodes, columns)), shape=(size, len(groups)))


def on_known_nodes(graph: Graph, found: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The known groups of three nodes or more, and the found groups, on just those groups' nodes."""
    known = cover([group for group in graph.groups if len(group) >= 3], graph.size)
    nodes = np.flatnonzero(known.sum(axis=1))
    return known[nodes], found[nodes].sign()


def f1(graph: Graph, found: sparse.csr_array) -> float:
    known, found = on_known_nodes(graph, found)
    return best_match_f1(known, found[:, np.flatnonzero(found.sum(axis=0) >= 2)])


def shared_f1(graph: Graph, found: sparse.csr_array) -> float:
    """The F1 of telling which nodes are in several groups."""
    are, called = (each.sum(axis=1) > 1 for each in on_known_nodes(graph, found))
    return float(2 * (are & called).sum() / (are.sum() + called.sum()))


def ami(graph: Graph, found: sparse.csr_array) -> float:
    known = cover(graph.groups, graph.size)
    nodes = np.flatnonzero(known.sum(axis=1))
    return adjusted_mutual_information(known[nodes].argmax(axis=1), found[nodes].argmax(axis=1))


def report(
    title: str,
    cases: Mapping[str, Graph],
    score: Callable[[Graph, sparse.csr_array], float],
    methods: Mapping[str, Method],
    seeds: range,
) -> None:
    def rows() -> Iterator[list[str]]:
        found = {}
        for name, graph in cases.items():
            found[name] = [
                np.mean([score(graph, each(graph, seed)) for seed in seeds]) for each in methods.values()
            ]
            yield [name + " †" * (name in HELD_OUT), *(f"{value:.3f}" for value in found[name])]
        held = found.keys() & HELD_OUT
        for label, names in (("all", found), ("in view", found.keys() - held), ("held out", held)):
            means = np.mean([found[name] for name in names], axis=0)
            yield [f"**mean, {label}**", *(f"{value:.3f}" for value in means)]

    table(title, ("network", *methods), rows())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(parser.parse_args().seeds)
    warnings.simplefilter("ignore", ModulandWarning)
    describe_machine("infomap", "igraph", "cdlib")
    infomap, leiden = peer(partial(peers.infomap, trials=10)), peer(partial(peers.leiden, iterations=-1))
    best, exact = partial(ours, best=True), partial(ours, preset="exact")

    small = {name: graphs.known(name) for name in SMALL}
    methods: dict[str, Method] = {"default": ours, "Infomap": infomap, "Leiden": leiden}
    report("Small groups: best-match F1", small, f1, methods, seeds)

    methods = {"default": ours, "exact": exact, "SLPA": peer(peers.slpa)}
    methods["all are shared"] = lambda graph, seed: sparse.csr_array(np.ones((graph.size, 2)))
    yeast = {name: graph for name, graph in small.items() if name.startswith("yeast")}
    report("Proteins in several complexes: F1", yeast, shared_f1, methods, seeds)

    methods = {"default": best, "Leiden": leiden, "Infomap": peer(peers.infomap)}
    report("Broad groups: AMI", {name: graphs.known(name) for name in BROAD}, ami, methods, seeds)

    methods = {"default": best, "ignoring direction": ignoring_direction, "Infomap, directed": infomap}
    directed = {name: graphs.known(name, directed=True) for name in DIRECTED}
    report("Directed: AMI", directed, ami, methods, seeds)


if __name__ == "__main__":
    main()
