"""Speed and memory beside other methods, in one run: `python -m benchmarks.performance [PART...]`."""

import argparse
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from statistics import median

import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from moduland_graphdb import Options, compare, prepare
from moduland_graphdb.engine import kernel
from moduland_graphdb.engine.context import Context, Workers
from moduland_graphdb.engine.graph.network import Network, build
from moduland_graphdb.engine.zones.summing import Zones, zone_heights
from moduland_graphdb.service.computing.analysis import compute

from . import database, graphs, peers, serving, speed, starting
from .baseline import heap_zones
from .graphs import Graph
from .measuring import Meter, apart
from .report import describe_machine, table

Row = tuple[object, ...]
ALL = "all"


def _warm_up(options: Options) -> None:
    """Compile or load the kernels."""
    with kernel.only("compiled"):
        compute(graphs.blocks([30] * 12, 8, 0.2, 0).data(), options)


def _ours(graph: Graph, options: Options) -> tuple[Meter, np.ndarray]:
    _warm_up(options)
    data, meter = graph.data(), Meter()
    with meter.stage(ALL):
        result = compute(data, options, meter)
    return meter, result.outcome.node_profile.memberships.strongest


def _peer(graph: Graph, name: str) -> tuple[float, int]:
    meter = Meter()
    with meter.stage(ALL):
        seconds = getattr(peers, name)(graph)[1]
    return seconds, meter.peaks[ALL]


def measure(graph: Graph, repeats: int, **options: object) -> tuple[Meter, np.ndarray]:
    """The run with the median time."""
    runs = [apart(_ours, replace(graph, groups=[]), Options.of(options)) for _ in range(repeats)]
    return sorted(runs, key=lambda run: run[0].seconds[ALL])[repeats // 2]


def stage_table(title: str, meters: dict[str, Meter]) -> None:
    stages = dict.fromkeys(stage for meter in meters.values() for stage in meter.seconds if stage != ALL)
    rows = (
        (
            stage,
            *(
                f"{m.seconds[stage]:.2f} / {m.peaks[stage] / 1e9:.2f}" if stage in m.seconds else ""
                for m in meters.values()
            ),
        )
        for stage in (*stages, ALL)
    )
    table(f"{title}: seconds / peak GB by stage", ("stage", *meters), rows)


def _zone_seconds(network: Network, threads: int) -> float:
    with closing(Workers(threads)) as workers:
        start = time.perf_counter()
        zone_heights(network, True, Context(Options(), workers))
        return time.perf_counter() - start


def zones() -> None:
    def rows() -> Iterator[Row]:
        for name in ("facebook", "enron"):
            graph = graphs.public(name)
            network, _ = build(graph.size, graph.source, graph.target, graph.weight)
            starts = np.random.default_rng(0).choice(network.links, 2000, replace=False)
            arguments = (*network.adjacency, network.source, network.target)
            heap_zones(*arguments, starts[:1])
            start = time.perf_counter()
            expected = heap_zones(*arguments, starts)
            baseline = (time.perf_counter() - start) * network.links / len(starts)
            ours = Zones(network, True, None)
            links, influence, _ = ours.grow(np.isin(ours.starts, starts))
            assert np.allclose(np.bincount(links, influence, network.links), expected), "the two disagree"
            one, two = _zone_seconds(network, 1), _zone_seconds(network, 2)
            speed, threads = f"{baseline / two:.0f}×", f"{one / two:.2f}×"
            yield name, f"{baseline:.0f}", f"{one:.1f}", f"{two:.1f}", speed, threads

    columns = (
        "network",
        "heap baseline, s",
        "one thread, s",
        "two threads, s",
        "against the baseline",
        "two against one",
    )
    table("Exact LinkLand zones", columns, rows())


def presets() -> None:
    meters: dict[str, Meter] = {}

    def rows() -> Iterator[Row]:
        cases = {"word": ["exact"], "enron": ["fast"], "dblp": ["fast", "consensus"]}
        for name, chosen in cases.items():
            graph, repeats = graphs.public(name), 3 if name == "dblp" else 5
            infomap, leiden = (
                [apart(_peer, graph, peer) for _ in range(repeats)] for peer in ("infomap", "leiden")
            )
            theirs = [
                f"{median(s for s, _ in runs):.2f} / {runs[0][1] / 1e9:.2f}" for runs in (infomap, leiden)
            ]
            for preset in chosen:
                meter = meters[f"{name}, {preset}"] = measure(graph, repeats, preset=preset)[0]
                seconds, peak = meter.seconds[ALL], meter.peaks[ALL] / 1e9
                ratio = seconds / median(s for s, _ in infomap)
                yield name, f"`{preset}`", f"{seconds:.2f} / {peak:.2f}", *theirs, f"{ratio:.2f}×"

    columns = ("network", "preset", "ours, s / GB", "Infomap", "igraph's Leiden", "ours ÷ Infomap")
    table("Whole runs", columns, rows())
    stage_table("Whole runs", meters)


def scaling() -> None:
    meters, rows = {}, []
    for size in graphs.LFR_NODES:
        graph = apart(graphs.lfr, size, 0.3, 0)
        meter, module = measure(graph, 3)
        planted = np.empty(graph.size, int)
        for number, group in enumerate(graph.groups):
            planted[group] = number
        meters[f"{len(graph.source) / 1e6:.0f} M"] = meter
        costs = meter.seconds[ALL], meter.peaks[ALL] / 1e9, speed.one_partition(graph)
        rows.append((len(graph.source), *costs, normalized_mutual_info_score(planted, module)))
    shown = ([f"{value:,.4f}" for value in row] for row in (*rows, np.divide(rows[1], rows[0])))
    columns = ("links", "seconds", "peak GB", "one partition, s", "NMI")
    table("LFR graphs at mixing 0.3, and their ratios", columns, shown)
    stage_table("LFR graphs", meters)


def distance() -> None:
    def rows() -> Iterator[Row]:
        for name in ("school", "netscience", "power", "word", "facebook", "enron"):
            data = graphs.public(name).data()
            exact, fast = (
                compute(data, Options(preset=p, levels=1, largest_component=True)) for p in ("exact", "fast")
            )
            scores = compare(fast, exact)
            ranks = (
                exact.nodes[m].corr(fast.nodes[m], "spearman") for m in ("height", "overlap", "bridgeness")
            )
            values = (scores.adjusted_mutual_information, scores.f1, *ranks)
            yield name, f"{scores.groups:,}", f"{scores.modules:,}", *(f"{value:.2f}" for value in values)

    columns = ("network", "`exact` modules", "`fast` modules", "AMI", "F1", "height", "overlap", "bridgeness")
    table("How far `fast` is from `exact` (the last three: Spearman over nodes)", columns, rows())


PARTS = {
    "starting": starting.main,
    "infomap": speed.beside_infomap,
    "components": speed.tiny_components,
    "zones": zones,
    "presets": presets,
    "scaling": scaling,
    "distance": distance,
    "ingest": database.ingest,
    "gds": database.beside_gds,
    "repeating": database.repeating,
    "floor": database.beside_floor,
    "serving": serving.main,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all unless given"
    )
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    describe_machine("infomap", "igraph", "neo4j")
    prepare()
    for part in parts:
        PARTS[part]()


if __name__ == "__main__":
    main()
