"""One run's life in the database: its record, reading its network, and publishing its outcome.

Modules and memberships are staged and appear together. Properties can't change all at once, so they are
written after that.
"""

import json
import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from neo4j import Transaction

from ...errors import REFUSALS, DatabaseError
from ...model.changing.history import NewResult
from ...model.changing.status import RunStatus
from ...progress import Stopwatch
from .. import catalog, names, schema
from ..catalog import RUN, StoredNetwork
from ..cleanup import retiring
from ..history import last_result
from ..options import WriteBack
from ..publishing import result_swap
from ..publishing.protocol import Publication, publish
from ..read import naming, snapshots, weights
from ..read.pins import Pins
from ..read.result_checks import RunStamp
from ..read.scanning import ReadRequest
from ..read.snapshots import Snapshot
from ..session.lock import Lock, Phase
from . import clashes, history, indexing, properties, staging

RUNS_KEPT = 20
LARGEST_SWAP = 100_000  # new modules; more are not published in one transaction

MARK = f"{RUN} SET run.marks = run.marks + $marks"
_OPEN = """MERGE (run:ModulandRun {network: $network, id: $run})
    ON CREATE SET run.started = datetime(), run.first_id = $run, run.marks = $marks, run += $facts"""
_OWN_RECORD = "MATCH (run:ModulandRun {network: $network, first_id: $run})"
# What the earlier run left on the graph has its id, and so is the successor's from here on.
_TAKE_OVER = f"""{RUN}
    MATCH (n:ModulandNetwork {{name: $network}})-[current:CURRENT_RUN]->(earlier:ModulandRun)
    WHERE earlier.network = $network DELETE current CREATE (n)-[:CURRENT_RUN]->(run)
    SET run.id = earlier.id, run.marks = run.marks + earlier.marks
    SET earlier.id = earlier.id + '.' + toString(earlier.revision), earlier.marks = []
    WITH earlier AS run {catalog.moving_to(RunStatus.REPLACED)}"""


def new_id(network: StoredNetwork) -> str:
    """An id for a run of this network."""
    return network.stem + secrets.token_hex(3)


def open_record(
    tx: Transaction,
    network: StoredNetwork,
    run: str,
    write_back: WriteBack,
    asked: Mapping[str, Any],
    marks: Sequence[str] = (),
) -> None:
    """Put a run on record with the options that it was given, unless it is there."""
    projection = network.projection
    facts = {
        "status": RunStatus.RUNNING.value,
        "format": names.FORMAT,
        "prefix": write_back.prefix,
        "asked": json.dumps({"options": asked, "write": write_back.parts}),
        **naming.key_facts(network),
        **naming.caption_facts(network),
        "labels": list(projection.labels) if projection else ["NetworkNode"],
        "types": list(projection.types) if projection else ["LINK"],
        **(weights.facts(projection) if projection else {}),
        **catalog.measures_written(),
    }
    tx.run(_OPEN, network=network.name, run=run, marks=list(marks), facts=facts).consume()


class Run:
    """A run that holds its network's lock. Made by `begin`.

    Attributes:
        earlier: the stamp of the current result, if this run may leave some of that as it is.
    """

    def __init__(
        self, lock: Lock, network: StoredNetwork, write_back: WriteBack, watch: Stopwatch, id: str
    ) -> None:
        self.id = self._first_id = id
        self.lock, self.network, self.watch = lock, network, watch
        self._write_back = write_back
        self._staging = False
        self.earlier = RunStamp.of(network.run) if network.run and self._writes_alike(network.run) else None
        self._pins = Pins(lock, network, watch, lambda: self._mark(retiring.PINNED), self.earlier)

    def _writes_alike(self, run: Mapping[str, Any]) -> bool:
        same = {"prefix": self._write_back.prefix, **catalog.measures_written()}
        return self.network.has_whole_result and all(run.get(name) == now for name, now in same.items())

    def parts(self, snapshot: Snapshot) -> list[str]:
        """What to write. A network that a query derives has no relationships to write to."""
        return [
            part for part in self._write_back.parts if part != "links" or snapshot.relationships is not None
        ]

    def read(self, wanted: ReadRequest) -> Snapshot:
        """Stream the network out, ready for writing back."""
        database, network, parts = self.lock.database, self.network, self._write_back.parts
        wanted = replace(wanted, relationships="links" in parts, memberships="memberships" in parts)
        snapshot = snapshots.read(database, network, wanted, self.watch, self._pins)
        clashes.refuse(database, network, self._write_back, snapshot, self.watch)
        return snapshot

    def publish(
        self, snapshot: Snapshot, new_result: NewResult, *, has_properties: bool = False
    ) -> dict[str, int]:
        """Write the whole outcome back. Returns, for each part that was written, how many rows had vanished.

        With `has_properties`, the nodes and links were created with theirs.
        """
        lock, network, watch, prefix = self.lock, self.network, self.watch, self._write_back.prefix
        snapshot = replace(snapshot, nodes=self._pins.without_stamp(snapshot.nodes))
        parts, outcome, old = self.parts(snapshot), new_result.saved.outcome, network.run
        nodes, vanished = snapshot.nodes.take(outcome.node_index), dict.fromkeys(parts, 0)
        records = history.records(network.name, self.id, new_result, written=parts, revision=0)
        if old and "revision" not in old:
            records = records._replace(first_uid=last_result.next_uid(lock.database, network))

        def stage() -> None:
            self._staging = True
            modules = staging.stage_modules(lock, self.id, outcome, new_result.saved.names, watch)
            if "memberships" in parts:
                vanished["memberships"] = staging.stage_memberships(lock, outcome, nodes, modules, watch)
            history.stage(lock, self.id, 0, new_result, watch)
            indexing.stage(lock, network, self.id, snapshot, outcome, parts, watch)
            self._mark(*(part for part in parts if part != "memberships"))

        def finish() -> None:
            target = properties.Target(lock, network, self.id, prefix, watch)
            if "nodes" in parts and not has_properties:
                vanished["nodes"] = properties.write_nodes(target, outcome, nodes)
            if "links" in parts and not has_properties:
                lock.enter(Phase.LINK_PROPERTIES)
                vanished["links"] = properties.write_links(target, outcome, snapshot)
            self.complete(vanished)

        count = sum(len(level.size) for level in outcome.levels)
        change = Publication(
            name=result_swap.NAME,
            seconds=count / 8e3,
            stage=stage,
            switch=partial(result_swap.at_once, records=records) if count <= LARGEST_SWAP else None,
            steps=partial(result_swap.in_steps, lock, records, watch),
            finish=finish,
        )
        publish(lock, change, watch)
        if old and old["prefix"] != prefix and {"nodes", "links"} & {*old["written"]}:
            watch.warn(
                f"the last run's properties {old['prefix']}* have been removed, since this run's prefix is "
                f"{prefix}: to have them again, run with --prefix {old['prefix']}"
            )
        self.warn_of_clashes(snapshot, vanished)
        return vanished

    def take_over(self, tx: Transaction) -> None:
        """Become current under the earlier run's id, which is on all that stays."""
        tx.run(_TAKE_OVER, network=self.network.name, run=self._first_id).consume()

    def complete(self, vanished: dict[str, int]) -> None:
        """Take off what other runs have left, and say that the result is whole."""
        retiring.sweep(self.lock, self.network, self.watch, keep=self.id)
        self.lock.transact(partial(self._complete, vanished=vanished))

    def warn_of_clashes(self, snapshot: Snapshot, vanished: Mapping[str, int]) -> None:
        """Say so if rows were skipped because someone else has since set a property of our names."""
        database, missed = self.lock.database, [part for part, count in vanished.items() if count]
        published = catalog.get(database, self.network.name)
        if clash := clashes.find(database, published, self._write_back.prefix, missed, snapshot, self.watch):
            self.watch.warn(f"{clash}; it stays, and they get no results: choose other names with --prefix")

    def _complete(self, tx: Transaction, vanished: dict[str, int]) -> None:
        name, spent = (
            self.network.name,
            {"vanished": json.dumps(vanished), "timings": json.dumps(self.watch.seconds)},
        )
        catalog.put_run(tx, name, self.id, {"status": RunStatus.COMPLETE, **spent})
        tx.run(f"{RUN} SET run.finished = datetime()", network=name, run=self.id).consume()
        tx.run(retiring.RETIRE_RECORDS, network=name, kept=RUNS_KEPT).consume()

    def _mark(self, *marks: str) -> None:
        self.lock.write(MARK, run=self.id, marks=list(marks))

    def _abandon(self, error: BaseException) -> None:
        """After bad input, leave no trace. After anything else, say so and leave the rest to the next run."""
        if isinstance(error, REFUSALS) and not self._staging and self.id == self._first_id:
            keep = self.network.run["id"] if self.network.run else ""
            retiring.sweep(self.lock, self.network, self.watch, keep=keep)
            self.lock.write(f"{RUN} DETACH DELETE run", run=self.id)
        else:
            replace(self.lock.database, patience=0).write(
                f"{_OWN_RECORD} {catalog.moving_to(RunStatus.INTERRUPTED)}",
                network=self.network.name,
                run=self._first_id,
            )


@contextmanager
def begin(
    lock: Lock, write_back: WriteBack, asked: Mapping[str, Any], watch: Stopwatch, id: str | None = None
) -> Iterator[Run]:
    """Put a run on record. Give the `id` of one that came with its network."""
    network = catalog.whole(lock.database, lock.network)
    schema.make_names(lock.database, schema.results(write_back, projected=network.projection is not None))
    run = Run(lock, network, write_back, watch, id or new_id(network))
    lock.transact(lambda tx: open_record(tx, network, run.id, write_back, asked))
    try:
        yield run
    except BaseException as error:
        with suppress(DatabaseError):
            run._abandon(error)
        raise
