"""The default's computing beside Infomap's, and on many tiny components."""

import time
from collections.abc import Callable, Iterator
from statistics import median

import numpy as np

from moduland_graphdb import Options
from moduland_graphdb.engine import kernel
from moduland_graphdb.engine.graph.network import build
from moduland_graphdb.engine.partitions.ensemble import csr_graph
from moduland_graphdb.engine.partitions.leiden import leiden
from moduland_graphdb.service.computing.analysis import compute

from . import graphs, peers
from .graphs import Graph
from .report import table

_ROUNDS = 3


def _timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _ours(graph: Graph) -> float:
    data = graph.data()
    with kernel.only("compiled"):
        return _timed(lambda: compute(data, Options()))


def one_partition(graph: Graph) -> float:
    """The seconds of one Leiden iteration, on one thread."""
    built = csr_graph(build(graph.size, graph.source, graph.target, graph.weight)[0])
    with kernel.only("compiled"):
        return median(_timed(lambda: leiden(built, 1.0, 0)) for _ in range(_ROUNDS))


def beside_infomap() -> None:
    def rows() -> Iterator[tuple[str, ...]]:
        for name in ("facebook", "lfr", "enron", "dblp"):
            graph = graphs.lfr(13_100, 0.3, 0) if name == "lfr" else graphs.public(name)
            _ours(graph)  # loads the kernels
            rounds = [(_ours(graph), peers.infomap(graph, seed)[1]) for seed in range(_ROUNDS)]
            ours, theirs = map(median, zip(*rounds, strict=True))
            seconds = (f"{each:.3f}" for each in (ours, theirs, one_partition(graph)))
            yield name, f"{len(graph.source):,}", *seconds, f"{ours / theirs:.2f}×"

    columns = ("network", "links", "ours, s", "Infomap, s", "one of our partitions, s", "ours ÷ Infomap")
    table("The default beside one two-level trial of Infomap: medians of three", columns, rows())


def tiny_components() -> None:
    source = np.flatnonzero(np.arange(30_000) % 5 < 4)
    cases = {"6,000 paths": graphs.simple(30_000, source, source + 1, []), "LFR": graphs.lfr(3130, 0.3, 0)}
    seconds = {name: median([_ours(graph) for _ in range(_ROUNDS + 1)][1:]) for name, graph in cases.items()}
    rows = [
        (name, f"{len(graph.source):,}", f"{seconds[name]:.3f}", f"{seconds[name] / seconds['LFR']:.2f}×")
        for name, graph in cases.items()
    ]
    table("Paths of five nodes: medians of three", ("network", "links", "seconds", "ratio"), rows)
