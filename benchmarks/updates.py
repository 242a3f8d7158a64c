"""`update` beside a full `run`, after a thousandth of the links has changed.

python -m benchmarks.updates database [CASE ...]   time and writes, on a local Neo4j of its own
python -m benchmarks.updates drift [CASE ...]      50 updates in a row, with no database

A case is a graph and a preset, such as dblp:auto or lfr:fast.
"""

import sys
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple
from unittest import mock

import neo4j
import numpy as np
import pandas as pd

from moduland_graphdb import NetworkData, Options, Result, connect
from moduland_graphdb.engine import kernel
from moduland_graphdb.engine.graph.preparation import prepare
from moduland_graphdb.engine.incremental.difference import difference
from moduland_graphdb.engine.plan import planning
from moduland_graphdb.engine.plan.updates import obstacle
from moduland_graphdb.engine.studies.agreement import adjusted_mutual_information
from moduland_graphdb.model.changing.history import NewResult, SavedResult
from moduland_graphdb.model.options import DEFAULT_TOLERANCE
from moduland_graphdb.progress import SILENT, Stopwatch
from moduland_graphdb.service.computing.analysis import compute
from moduland_graphdb.service.database.next_result import of_update
from moduland_graphdb.store.local import Address
from moduland_graphdb.store.session.database import Database

from . import graphs
from .measuring import Meter, apart, local_server
from .report import describe_machine, table

GRAPHS: dict[str, Callable[[], graphs.Graph]] = {
    "dblp": lambda: graphs.public("dblp"),
    "lfr": lambda: graphs.lfr(131_000, 0.3, 1),
}
PRESETS = ("auto", "fast")
PART, ROUNDS = 0.001, 50
_COUNTED = """nodes_created nodes_deleted relationships_created relationships_deleted
    properties_set labels_added labels_removed"""


def edited(data: NetworkData, seed: int) -> NetworkData:
    """Half of the change removes links, and half joins random nodes, a tenth of them new."""
    random, count, size = np.random.default_rng(seed), int(PART * len(data.source) / 2), len(data.ids)
    kept = np.delete(np.arange(len(data.source)), random.choice(len(data.source), count, replace=False))
    source, target = random.integers(size, size=(2, count))
    new = np.array(
        [f"0{seed}{number:03}" for number in range(count // 10)], object
    )  # sorted among the others
    source[: len(new)] = size + np.arange(len(new))
    return NetworkData(
        ids=np.append(data.ids, new),
        source=np.append(data.source[kept], source),
        target=np.append(data.target[kept], target),
        weight=np.append(data.weight[kept], np.ones(count)),
    )


def _agreement(first: pd.DataFrame, second: pd.DataFrame, column: str) -> float:
    both = first.merge(second, on="id")
    return adjusted_mutual_information(
        *(both[f"{column}_{side}"].to_numpy(int, na_value=-1) for side in "xy")
    )


class Measured(NamedTuple):
    seconds: dict[str, float]
    writes: int
    nodes: pd.DataFrame
    said: str


def _measured(address: Address, command: str, options: dict[str, Any]) -> Measured:
    """A command in a process with its kernels loaded. Writes are as the server counts them."""
    small = graphs.blocks([30] * 40, 8, 0.2, 0).data()
    with kernel.only("compiled"):
        for preset in PRESETS:
            _followed(_first(compute(small, Options(preset=preset))), edited(small, 0))  # type: ignore[arg-type]
    writes, attempt, meter = [0], Database._attempt, Meter()

    def counting(self: Database, work: Callable[[Any], Any], write: bool, name: str) -> Any:
        def counted(tx: neo4j.Transaction) -> Any:
            results, run = [], tx.run
            tx.run = lambda *given, **named: (results.append(run(*given, **named)), results[-1])[1]  # type: ignore[method-assign, func-returns-value]
            answer = work(tx)
            writes.extend(
                getattr(each.consume().counters, name) for each in results for name in _COUNTED.split()
            )
            return answer

        return attempt(self, counted if write else work, write, name)

    with (
        mock.patch.object(Database, "_attempt", counting),
        connect(address.uri, username=address.username, password=address.password, progress=meter) as client,
        meter.stage("all"),
    ):
        report = getattr(client, command)("net", **options)
    return Measured(meter.seconds, sum(writes), report.result.nodes, str(report))


def _in_database(address: Address, name: str, preset: str) -> list[str]:
    data, options = GRAPHS[name]().data(), {"preset": preset}
    with connect(address.uri, username=address.username, password=address.password) as client:
        client.ingest(data, "net")
        first = apart(_measured, address, "run", options)
        client.ingest(data := edited(data, 1), "net", sync=True)
        again = apart(_measured, address, "run", options)
        updates = []
        for seed in (2, 3, 4):
            client.ingest(data := edited(data, seed), "net", sync=True)
            updates.append(apart(_measured, address, "update", {}))
        client.ingest(graphs.karate(False).data(), "other")  # or it would not even read
        idle = apart(_measured, address, "update", {})
        state = client.query("MATCH (s:ModulandState) RETURN count(s) AS parts")["parts"][0] / 4
    for each in (first, again, *updates):
        print(
            each.said,
            {stage: round(took, 1) for stage, took in each.seconds.items() if took > 0.2},
            file=sys.stderr,
        )
    seconds, writes = np.median([(each.seconds["all"], each.writes) for each in updates], axis=0)
    both = first.nodes.merge(again.nodes, on="id")
    return [
        f"{name}, {preset}",
        *(f"{run.seconds['all']:.0f} s, {run.writes / 1e6:.1f} M" for run in (first, again)),
        f"{seconds:.1f} s, {writes / 1e6:.2f} M",
        *(f"{seconds / run.seconds['all']:.2f}, {writes / run.writes:.3f}" for run in (first, again)),
        f"{idle.seconds['all']:.1f} s",
        f"{state:.0f} MiB",
        *(f"{(both[f'{uid}_x'] == both[f'{uid}_y']).mean():.1%}" for uid in ("uid", "best_uid")),
    ]


def _on_a_new_server(name: str, preset: str) -> list[str]:
    with local_server() as address:
        return _in_database(address, name, preset)


def _first(result: Result) -> NewResult:
    return NewResult(SavedResult.of(result.ids, result.outcome, result.summary), [], len(result.modules))


def _followed(last: NewResult, data: NetworkData) -> NewResult | None:
    """None if a full run is due."""
    saved, choice = last.saved, planning.of_result(last.saved.summary)
    prepared = prepare(data, choice.options)
    moved = difference(saved.ids, saved.outcome.links, prepared.ids, prepared.network)
    if obstacle(choice, saved, moved):
        return None
    return of_update(last, moved, prepared, choice, DEFAULT_TOLERANCE, Stopwatch(SILENT))


def _drift(name: str, preset: Any) -> Iterator[list[str]]:
    """After the first update, after the last before a full run is due, and at the end."""
    data, options = GRAPHS[name]().data(), Options(preset=preset)
    before = compute(data, options)
    new_result = _first(before)

    def row(label: str) -> list[str]:
        saved, fresh = new_result.saved, compute(data, options).nodes
        ours = Result(saved.ids, saved.outcome, {}).nodes
        pairs = product(("module", "best_module"), (ours, before.nodes))
        return [f"{name}, {preset}", label, *(f"{_agreement(each, fresh, by):.3f}" for by, each in pairs)]

    for number in range(1, ROUNDS + 1):
        changed = edited(data, number)
        if (followed := _followed(new_result, changed)) is None:
            yield row(f"{number - 1}, the last before a full run")
        data, new_result = changed, followed or _first(compute(changed, options))
        if number in (1, ROUNDS):
            yield row(str(number))


def main(what: str = "database", *names: str) -> None:
    describe_machine("neo4j")
    cases = [tuple(name.split(":")) for name in names] or list(product(GRAPHS, PRESETS))
    if what == "drift":
        columns = ("", "updates", "level 0: updated", "run before", "best level: updated", "run before")
        table(
            "Adjusted mutual information with a fresh run",
            columns,
            (row for case in cases for row in _drift(*case)),
        )
        return
    runs = ("first run", "second run", "update", "of the first", "of the second", "no change")
    columns = ("", *runs, "history", "keep uid", "keep best_uid")
    table("Seconds and writes", columns, (_on_a_new_server(*case) for case in cases))


if __name__ == "__main__":
    main(*sys.argv[1:])
