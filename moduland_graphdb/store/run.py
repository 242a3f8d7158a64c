"""One run's life in the database: its record, reading its network, and publishing its outcome.

Modules and memberships are built under a staging label and appear in one transaction. Properties can't
change all at once, so they are written after that, while our readers wait. Until then the previous result
is untouched.
"""

import json
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import DatabaseError, InputError
from ..outcome import Outcome
from ..progress import Stopwatch
from . import catalog, cleanup, ingest, names, results, schema, source, stream
from .batches import Batches
from .catalog import Network
from .database import Database, TooLarge
from .finding import Wanted
from .lock import Lock, hold
from .options import DEFAULT_PREFIX, WriteBack
from .source import Snapshot

RUNS_KEPT = 20

_RUN = "MATCH (run:ModulandRun {network: $network, id: $run})"
_PUBLISH = f"""{cleanup.RETIRE_RUN}
    CALL () {{ MATCH (m:ModulandStaged {{network: $network, run: $run}})
               REMOVE m:ModulandStaged SET m:ModulandModule }}
    {_RUN} MATCH (n:ModulandNetwork {{name: $network}}) CREATE (n)-[:CURRENT_RUN]->(run) SET run += $facts"""


class Run:
    """A run that holds its network's lock. Made by `begin`."""

    def __init__(self, lock: Lock, network: Network, plan: WriteBack, watch: Stopwatch) -> None:
        self.id = network.stem + secrets.token_hex(3)
        self._lock = lock
        self._network = network
        self._plan = plan
        self._watch = watch
        self._staging = False

    def read(self, wanted: Wanted) -> Snapshot:
        """Stream the network out, ready for writing back."""
        wanted = replace(wanted, relationships="links" in self._plan.parts)
        return source.read(self._lock.database, self._network, wanted, self._watch, self._secure)

    def publish(self, snapshot: Snapshot, outcome: Outcome, summary: Mapping[str, Any]) -> dict[str, int]:
        """Write the outcome back. Returns, for each part that was written, how many rows had vanished."""
        lock, watch, prefix = self._lock, self._watch, self._plan.prefix
        parts = self._parts(snapshot)
        nodes = snapshot.nodes.take(outcome.node_index)
        vanished = dict.fromkeys(parts, 0)
        self._staging = True
        modules = results.stage_modules(lock, self.id, outcome, snapshot.data.ids[outcome.node_index], watch)
        if "memberships" in parts:
            vanished["memberships"] = results.stage_memberships(lock, outcome, nodes, modules, watch)
        self._mark(*(part for part in parts if part != "memberships"))
        with lock.changing():
            with watch.stage("publishing the modules"):
                self._swap(parts, summary)
            lock.swapped()
            if "nodes" in parts:
                vanished["nodes"] = results.write_nodes(lock, self.id, prefix, outcome, nodes, watch)
            if "links" in parts:
                projected = self._network.projection is not None
                vanished["links"] = results.write_links(
                    lock, self.id, prefix, outcome, snapshot, projected, watch
                )
            cleanup.sweep(lock, self._network, watch, keep=self.id)
            lock.write(
                f"{_RUN} SET run += $facts, run.status = 'complete', run.finished = datetime()",
                run=self.id,
                facts={"vanished": json.dumps(vanished), "timings": json.dumps(watch.seconds)},
            )
        cleanup.clear_debris(lock, watch)
        lock.write(
            """MATCH (r:ModulandRun {network: $network})
            WITH r ORDER BY r.started DESC SKIP $kept DETACH DELETE r""",
            kept=RUNS_KEPT,
        )
        return vanished

    def _parts(self, snapshot: Snapshot) -> list[str]:
        """What to write. A network that a query derives has no relationships to write to."""
        return [part for part in self._plan.parts if part != "links" or snapshot.relationships is not None]

    def _swap(self, parts: list[str], summary: Mapping[str, Any]) -> None:
        levels = summary["levels"]
        counts = {
            **{name: summary[name] for name in ("nodes", "links")},
            "modules": levels[0]["modules"] if levels else 0,
            "levels": len(levels),
        }
        facts = {
            **counts,
            "status": "publishing",
            "written": parts,
            "preset": summary["options"]["preset"],
            "seconds": summary["seconds"],
            "counts": json.dumps(counts),
            "options": json.dumps(summary["options"]),
            "summary": json.dumps(summary),
        }
        try:
            self._lock.write(_PUBLISH, run=self.id, facts=facts)
        except TooLarge:
            raise TooLarge(
                "the server has too little memory to publish this many modules in one transaction: "
                "raise its heap or db.memory.transaction.max; the previous result is unchanged"
            ) from None

    def _mark(self, *marks: str) -> None:
        self._lock.write(f"{_RUN} SET run.marks = run.marks + $marks", run=self.id, marks=list(marks))

    def _secure(self, snapshot: Snapshot) -> Snapshot:
        """Check that we would overwrite nothing of another's, and give the nodes a key if they lack one."""
        with self._watch.stage("checking the graph"):
            for part in self._parts(snapshot):
                if part != "memberships" and self._may_clash():
                    self._refuse_clashes(part, snapshot)
        if snapshot.nodes.key is not None:
            return snapshot
        found = snapshot.nodes
        pinned = replace(
            found, key=cleanup.pin_name(self._network), keys=np.arange(len(found)) + secrets.randbits(62)
        )
        statement = f"{found.each('n')} SET n.`{pinned.key}` = $n_keys[i]"
        self._mark("pins")
        with self._watch.stage("pinning the nodes", len(found)) as advance:
            Batches(
                lambda rows, lane: self._lock.write(statement, lane=lane, **pinned.bind("n", rows)),
                results.PROPERTIES_A_BATCH,
                advance,
            ).over(len(found))
        return replace(snapshot, nodes=pinned)

    def _may_clash(self) -> bool:
        """On ingested nodes, the default names are ours unless a projection has written there."""
        if self._network.projection or self._plan.prefix != DEFAULT_PREFIX:
            return True
        return any(network.projection for network in catalog.everything(self._lock.database))

    def _refuse_clashes(self, part: str, snapshot: Snapshot) -> None:
        database, prefix = self._lock.database, self._plan.prefix
        properties = self._network.properties(part, prefix)
        if part == "nodes":
            pattern, elements = "(x)", snapshot.nodes.elements
        else:
            assert snapshot.relationships is not None
            pattern, elements = "()-[x]->()", snapshot.relationships[snapshot.relationships.astype(bool)]
        statement = f"""UNWIND $elements AS element MATCH {pattern} WHERE elementId(x) = element
            WITH x WHERE NOT coalesce(x.`{prefix}run` STARTS WITH $stem, false)
            UNWIND [name IN keys(x) WHERE name IN $properties] AS name RETURN name, x.`{prefix}run` LIMIT 1"""

        def look(rows: np.ndarray, lane: int) -> None:
            bound = {
                "elements": elements[rows].tolist(),
                "stem": self._network.stem,
                "properties": properties,
            }
            for name, run in database.read(statement, **bound):
                owners = [
                    other.name for other in catalog.everything(database) if str(run).startswith(other.stem)
                ]
                whose = f"from network {owners[0]!r}" if owners else "that this network did not write"
                raise InputError(
                    f"some of these {'nodes' if part == 'nodes' else 'relationships'} have a property {name} "
                    f"{whose}: choose other names with --prefix"
                )

        Batches(look, stream.NODES_A_CHUNK).over(len(elements))

    def _open(self) -> None:
        projection = self._network.projection
        self._lock.write(
            "CREATE (run:ModulandRun {network: $network, started: datetime()}) SET run += $facts",
            facts={
                "id": self.id,
                "status": "running",
                "format": names.FORMAT,
                "prefix": self._plan.prefix,
                "key": self._network.record.get("key"),
                "labels": list(projection.labels) if projection else ["NetworkNode"],
                "types": list(projection.types) if projection else ["LINK"],
                "marks": [],
            },
        )

    def _abandon(self, error: BaseException) -> None:
        """After bad input, leave no trace. After anything else, say so and leave the rest to the next run."""
        if isinstance(error, InputError) and not self._staging:
            cleanup.sweep(
                self._lock,
                self._network,
                self._watch,
                keep=self._network.run["id"] if self._network.run else "",
            )
            self._lock.write(f"{_RUN} DETACH DELETE run", run=self.id)
        else:
            replace(self._lock.database, patience=0).write(
                f"{_RUN} WHERE run.status <> 'complete' SET run.status = 'interrupted'",
                network=self._network.name,
                run=self.id,
            )


@contextmanager
def begin(database: Database, name: str, plan: WriteBack, watch: Stopwatch) -> Iterator[Run]:
    """Take the network's lock, clear what an interrupted command left, and put a run on record."""
    catalog.get(database, name)
    schema.ensure(database)
    with hold(database, name, "run") as lock:
        ingest.recover(lock, watch)
        run = Run(lock, catalog.whole(database, name), plan, watch)
        run._open()
        try:
            yield run
        except BaseException as error:
            with suppress(DatabaseError):
                run._abandon(error)
            raise
