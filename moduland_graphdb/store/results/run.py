"""One run's life in the database: its record, reading its network, and publishing its outcome.

Modules and memberships are staged and appear together. Properties can't change all at once, so they are
written after that.
"""

import json
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from neo4j import Transaction

from ...errors import REFUSALS, DatabaseError
from ...model.changing.history import NewResult
from ...model.changing.status import RunStatus
from ...model.measures import MEASURES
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
from ..read.scanning import ReadRequest
from ..read.snapshots import Snapshot
from ..session.lock import Lock, Phase
from . import clashes, history, indexing, properties, staging

RUNS_KEPT = 20
LARGEST_SWAP = 100_000  # new modules; more are not published in one transaction

MARK = f"{RUN} SET run.marks = run.marks + $marks"


class Run:
    """A run that holds its network's lock. Made by `begin`."""

    def __init__(self, lock: Lock, network: StoredNetwork, write_back: WriteBack, watch: Stopwatch) -> None:
        self.id = network.stem + secrets.token_hex(3)
        self._lock = lock
        self.network = network
        self._write_back = write_back
        self._watch = watch
        self._staging = False

    def read(self, wanted: ReadRequest) -> Snapshot:
        """Stream the network out, ready for writing back."""
        lock, network, parts = self._lock, self.network, self._write_back.parts
        wanted = replace(wanted, relationships="links" in parts, memberships="memberships" in parts)
        pins = Pins(lock, network, self._watch, lambda: self._mark(retiring.PINNED))
        snapshot = snapshots.read(lock.database, network, wanted, self._watch, pins)
        clashes.refuse(lock.database, network, self._write_back, snapshot, self._watch)
        return snapshot

    def publish(self, snapshot: Snapshot, new_result: NewResult) -> dict[str, int]:
        """Write the outcome back. Returns, for each part that was written, how many rows had vanished."""
        lock, network, watch, prefix = self._lock, self.network, self._watch, self._write_back.prefix
        parts, outcome, old = self._parts(snapshot), new_result.saved.outcome, network.run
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
            if "nodes" in parts:
                vanished["nodes"] = properties.write_nodes(target, outcome, nodes)
            if "links" in parts:
                lock.enter(Phase.LINK_PROPERTIES)
                vanished["links"] = properties.write_links(target, outcome, snapshot)
            retiring.sweep(lock, network, watch, keep=self.id)
            lock.transact(partial(self._complete, vanished=vanished))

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
        missed = [part for part in parts if vanished[part]]
        published = catalog.get(lock.database, network.name)
        if clash := clashes.find(lock.database, published, prefix, missed, snapshot, watch):
            watch.warn(f"{clash}; it stays, and they get no results: choose other names with --prefix")
        return vanished

    def _parts(self, snapshot: Snapshot) -> list[str]:
        """What to write. A network that a query derives has no relationships to write to."""
        return [
            part for part in self._write_back.parts if part != "links" or snapshot.relationships is not None
        ]

    def _complete(self, tx: Transaction, vanished: dict[str, int]) -> None:
        name, spent = (
            self.network.name,
            {"vanished": json.dumps(vanished), "timings": json.dumps(self._watch.seconds)},
        )
        catalog.put_run(tx, name, self.id, {"status": RunStatus.COMPLETE, **spent})
        tx.run(f"{RUN} SET run.finished = datetime()", network=name, run=self.id).consume()
        tx.run(retiring.RETIRE_RECORDS, network=name, kept=RUNS_KEPT).consume()

    def _mark(self, *marks: str) -> None:
        self._lock.write(MARK, run=self.id, marks=list(marks))

    def _open(self, asked: Mapping[str, Any]) -> None:
        projection = self.network.projection
        self._lock.write(
            "CREATE (run:ModulandRun {network: $network, started: datetime()}) SET run += $facts",
            facts={
                "id": self.id,
                "status": RunStatus.RUNNING.value,
                "format": names.FORMAT,
                "prefix": self._write_back.prefix,
                "asked": json.dumps({"options": asked, "write": self._write_back.parts}),
                **naming.key_facts(self.network),
                **naming.caption_facts(self.network),
                "labels": list(projection.labels) if projection else ["NetworkNode"],
                "types": list(projection.types) if projection else ["LINK"],
                **(weights.facts(projection) if projection else {}),
                "marks": [],
                **{key: [m.name for m in MEASURES[part]] for part, key in catalog.MEASURES_WRITTEN.items()},
            },
        )

    def _abandon(self, error: BaseException) -> None:
        """After bad input, leave no trace. After anything else, say so and leave the rest to the next run."""
        if isinstance(error, REFUSALS) and not self._staging:
            retiring.sweep(
                self._lock,
                self.network,
                self._watch,
                keep=self.network.run["id"] if self.network.run else "",
            )
            self._lock.write(f"{RUN} DETACH DELETE run", run=self.id)
        else:
            replace(self._lock.database, patience=0).write(
                f"{RUN} {catalog.moving_to(RunStatus.INTERRUPTED)}",
                network=self.network.name,
                run=self.id,
            )


@contextmanager
def begin(lock: Lock, write_back: WriteBack, asked: Mapping[str, Any], watch: Stopwatch) -> Iterator[Run]:
    """Put a run on record with the options that it was given."""
    network = catalog.whole(lock.database, lock.network)
    schema.make_names(lock.database, schema.results(write_back, projected=network.projection is not None))
    run = Run(lock, network, write_back, watch)
    run._open(asked)
    try:
        yield run
    except BaseException as error:
        with suppress(DatabaseError):
            run._abandon(error)
        raise
