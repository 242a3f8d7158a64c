"""DBLP into, out of and back into Neo4j, beside the plain loader, GDS and the server alone."""

import gzip
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

import neo4j
import pandas as pd

from moduland_graphdb import NetworkData, Options, connect
from moduland_graphdb.engine import kernel
from moduland_graphdb.service.computing.analysis import compute
from moduland_graphdb.store.local import Address

from . import floor, graphs, plain_loader
from .gds_server import gds_server
from .measuring import Meter, apart, command, driver_of, local_server
from .report import table
from .updates import edited

ALL = "all"
_PROJECT = """CALL gds.graph.project('dblp', 'NetworkNode',
    {LINK: {orientation: 'UNDIRECTED', properties: 'weight'}}, {readConcurrency: 2})"""
_DROP = "CALL gds.graph.drop('dblp') YIELD graphName RETURN graphName"
_SLLPA = "CALL gds.sllpa.write('dblp', {maxIterations: 20, writeProperty: 'sllpa', concurrency: 2})"
_LEIDEN = "CALL gds.leiden.write('dblp', {writeProperty: 'leiden', concurrency: 2})"
_FORGET = "MATCH (n:NetworkNode) CALL (n) { REMOVE n.sllpa, n.leiden } IN TRANSACTIONS"


def _ours(address: Address, command: str, arguments: tuple[Any, ...], options: dict[str, Any]) -> Meter:
    """One of the client's methods, with the libraries imported and the kernels loaded."""
    with kernel.only("compiled"):
        compute(graphs.blocks([30] * 12, 8, 0.2, 0).data(), Options())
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
        ),
        (
            "memory over idle",
            f"{grown[1]:.0f} MB",
            f"its first quarter, {grown[0]:.0f} MB",
            f"{grown[1] / grown[0]:.1f}×, for {file_ratio:.1f}× the file",
        ),
    ]
    table("Ingest of DBLP", ("", "ours", "against", "ratio"), rows)


def ingest() -> None:
    with local_server() as address, driver_of(address) as driver, tempfile.TemporaryDirectory() as folder:
        _ingest(address, driver, Path(folder))


def beside_gds() -> None:
    """Each side writes to nodes that have no results yet, in turn. The first round warms the server up."""
    rounds = []
    with gds_server() as address, driver_of(address) as driver:

        def gds(statement: str) -> float:
            return _seconds(driver.execute_query, statement)

        apart(_ours, address, "ingest", (graphs.path_of("dblp"), "dblp"), {})
        for _ in range(4):
            times = {"GDS: projection": gds(_PROJECT), "GDS: SLLPA write": gds(_SLLPA)}
            times["GDS: Leiden write"] = gds(_LEIDEN)
            gds(_DROP)
            with driver.session() as session:
                session.run(_FORGET).consume()
            ours = apart(_ours, address, "run", ("dblp",), {"write": "nodes"})
            apart(_ours, address, "clean", ("dblp",), {})
            rounds.append(times | ours.seconds)
    middle = {name: median(each[name] for each in rounds[1:]) for name in rounds[-1]}
    rows = [(name, f"{seconds:.1f}") for name, seconds in middle.items() if seconds >= 0.3]
    for peer in ("SLLPA", "Leiden"):
        ratios = [each[ALL] / (each["GDS: projection"] + each[f"GDS: {peer} write"]) for each in rounds[1:]]
        rows.append((f"ours ÷ projection and {peer}", ", ".join(f"{ratio:.2f}×" for ratio in sorted(ratios))))
    table("DBLP, `run --write nodes` beside GDS: medians of three", ("work", "seconds"), rows)


def repeating() -> None:
    """A first run in two steps and in one, and second runs. A quarter of the links warms the server up."""
    data, rounds = graphs.public("dblp").data(), []
    with local_server() as address, tempfile.TemporaryDirectory() as folder:

        def file(data: NetworkData, name: str, part: int = 1) -> Path:
            ends = pd.DataFrame({"source": data.ids[data.source], "target": data.ids[data.target]})
            ends[: len(ends) // part].to_csv(Path(folder) / name, index=False)
            return Path(folder) / name

        def timed(command: str, *arguments: Any, **options: Any) -> float:
            return apart(_ours, address, command, arguments, options).seconds[ALL]

        links, changed = file(data, "links.csv"), file(edited(data, 1), "changed.csv")
        timed("run", "net", graph=file(data, "quarter.csv", 4))
        timed("drop", "net")
        for _ in range(3):
            times = {"`ingest`": timed("ingest", links, "net"), "a first `run`": timed("run", "net")}
            times["a second `run`, with nothing changed"] = timed("run", "net")
            timed("ingest", changed, "net", sync=True)
            times["a second `run`, with 0.1 % of the links changed"] = timed("run", "net")
            times["`drop`"] = timed("drop", "net")
            times["`run --from`"] = timed("run", "net", graph=links)
            timed("drop", "net")
            rounds.append(times)
    middle = {name: median(each[name] for each in rounds) for name in rounds[0]}
    first = middle["a first `run`"]
    against = {name: first + middle["`ingest`"] * ("--from" in name) for name in middle if "run" in name}
    rows = (
        (name, f"{took:.1f}", f"{took / against[name]:.2f}×" if name in against else "")
        for name, took in middle.items()
    )
    table("DBLP: medians of three", ("work", "seconds", "against the same work done the first way"), rows)


def beside_floor() -> None:
    """A first and a second run with everything written, on a new server; and the server's floor."""
    table("DBLP, `run` with everything: seconds", ("", "first run", "second run"), _full_runs())


def _full_runs() -> Iterator[tuple[str, ...]]:
    file = graphs.path_of("dblp")
    with local_server() as address, driver_of(address) as driver:
        command("ingest", file, "--network", "dblp", address=address)
        yield "default", *(f"{command('run', 'dblp', address=address).seconds:.0f}" for _ in range(2))
        shape = floor.shape_of(driver)
    with local_server() as address, driver_of(address) as driver:
        command("ingest", file, "--network", "dblp", address=address)
        least = floor.seconds(driver, shape)
    yield from ((f"the server alone: {part}", f"{seconds:.0f}", "") for part, seconds in least.items())
