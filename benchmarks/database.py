"""DBLP into, out of and back into Neo4j, beside the plain loader and GDS on the same server."""

import gzip
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import neo4j

from moduland_graphdb import Options, connect
from moduland_graphdb.service.analysis import compute
from moduland_graphdb.store.local import Address

from . import graphs, plain_loader
from .gds_server import gds_server
from .measuring import Meter, apart
from .report import table, verdict

ALL = "all"
_PROJECT = """CALL gds.graph.project('dblp', 'NetworkNode',
    {LINK: {orientation: $orientation, properties: 'weight'}}, {readConcurrency: 2})"""
_DROP = "CALL gds.graph.drop('dblp') YIELD graphName RETURN graphName"
_SLLPA = "CALL gds.sllpa.write('dblp', {maxIterations: 20, writeProperty: 'sllpa', concurrency: 2})"
_LEIDEN = "CALL gds.leiden.write('dblp', {writeProperty: 'leiden', concurrency: 2})"
_WRITE = "CALL gds.graph.relationship.write('dblp', 'LINK', 'weight', {concurrency: 2})"


def _ours(address: Address, command: str, arguments: tuple[Any, ...], options: dict[str, Any]) -> Meter:
    """One of the client's methods, with the libraries imported and the kernels loaded."""
    compute(graphs.blocks([30] * 12, 8, 0.2, 0).data(), Options(preset="fast"))
    meter = Meter()
    with connect(address.uri, username=address.username, password=address.password, progress=meter) as client:
        with meter.stage("idle"):
            pass
        with meter.stage(ALL):
            getattr(client, command)(*arguments, **options)
    return meter


def _seconds(work: Callable[..., object], *arguments: Any, **options: Any) -> float:
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def _ingest(address: Address, driver: neo4j.Driver, folder: Path) -> None:
    whole = graphs.path_of("dblp")
    lines = gzip.decompress(whole.read_bytes()).splitlines(keepends=True)
    lines = [line for line in lines if not line.startswith(b"#")]  # they declare the whole file's size
    quarter = folder / "quarter.txt"
    quarter.write_bytes(b"".join(lines[: len(lines) // 4]))

    # The quarter warms the server up for both loaders.
    small = apart(_ours, address, "ingest", (quarter, "quarter"), {})
    apart(_ours, address, "drop", ("quarter",), {})
    plain_loader.load(driver, quarter)
    plain_loader.unload(driver)
    ours = apart(_ours, address, "ingest", (whole, "dblp"), {})
    plain = _seconds(plain_loader.load, driver, whole)
    plain_loader.unload(driver)

    speed = plain / ours.seconds[ALL]
    grown = [(meter.peaks[ALL] - meter.peaks["idle"]) / 1e6 for meter in (small, ours)]
    file_ratio = sum(map(len, lines)) / quarter.stat().st_size
    rows = [
        (
            "time",
            f"{ours.seconds[ALL]:.1f} s",
            f"plain loader, {plain:.1f} s",
            f"{speed:.1f}× as fast",
            f"2.5×, {verdict(speed >= 2.5)}",
        ),
        (
            "memory over idle",
            f"{grown[1]:.0f} MB",
            f"its first quarter, {grown[0]:.0f} MB",
            f"{grown[1] / grown[0]:.1f}×",
            f"the file's {file_ratio:.1f}×, {verdict(grown[1] / grown[0] <= file_ratio)}",
        ),
    ]
    table("Ingest of DBLP", ("", "ours", "against", "ratio", "target"), rows)


def _run(address: Address, driver: neo4j.Driver) -> None:
    def gds(statement: str, **parameters: Any) -> float:
        return _seconds(driver.execute_query, statement, **parameters)

    # Everything is timed on a warm server: each side's second go counts.
    for _ in range(2):
        project, sllpa, leiden = gds(_PROJECT, orientation="UNDIRECTED"), gds(_SLLPA), gds(_LEIDEN)
        gds(_DROP)
        with driver.session() as session:
            session.run(
                "MATCH (n:NetworkNode) CALL (n) { REMOVE n.sllpa, n.leiden } IN TRANSACTIONS"
            ).consume()
    for _ in range(2):
        nodes = apart(_ours, address, "run", ("dblp",), {"preset": "fast", "write": "nodes"})
        apart(_ours, address, "clean", ("dblp",), {})
    whole = apart(_ours, address, "run", ("dblp",), {"preset": "fast"})
    gds(_PROJECT, orientation="NATURAL")
    theirs = whole.steps["writing link results"] / gds(_WRITE)  # last, as it doubles the links

    def slower(work: str, ours: float, peer: str, seconds: float) -> tuple[str, ...]:
        ratio = ours / seconds
        return (
            work,
            f"{ours:.1f} s",
            f"{peer}, {seconds:.1f} s",
            f"{ratio:.2f}× the time",
            f"2×, {verdict(ratio <= 2)}",
        )

    def rate(stage: str) -> tuple[str, ...]:
        ours = whole.steps[stage] / whole.seconds[stage]
        peer = f"`gds.graph.relationship.write`, {theirs / 1e3:.0f} k/s"
        return (
            stage,
            f"{ours / 1e3:.0f} k/s",
            peer,
            f"{ours / theirs:.2f}× the rate",
            f"1×, {verdict(ours >= theirs)}",
        )

    rows = [
        slower("streaming out", nodes.seconds["reading the network"], "`gds.graph.project`", project),
        rate("writing link results"),
        rate("writing memberships"),
        slower(
            "`run --preset fast --write nodes`",
            nodes.seconds[ALL],
            "projection and SLLPA write",
            project + sllpa,
        ),
        (
            "the same",
            "",
            f"projection and Leiden write, {project + leiden:.1f} s",
            f"{nodes.seconds[ALL] / (project + leiden):.2f}× the time",
            "",
        ),
    ]
    table("DBLP with the database", ("work", "ours", "GDS", "ratio", "target"), rows)
    stages = [stage for stage, seconds in whole.seconds.items() if seconds >= 0.3]
    rows = [
        (
            stage,
            *(
                f"{m.seconds[stage]:.1f} / {m.peaks[stage] / 1e9:.2f}" if stage in m.seconds else ""
                for m in (nodes, whole)
            ),
        )
        for stage in stages
    ]
    table("`run --preset fast`: seconds / peak GB by stage", ("stage", "`--write nodes`", "everything"), rows)


def main() -> None:
    with (
        gds_server() as address,
        neo4j.GraphDatabase.driver(address.uri, auth=(address.username, address.password)) as driver,
        tempfile.TemporaryDirectory() as folder,
    ):
        _ingest(address, driver, Path(folder))
        _run(address, driver)
