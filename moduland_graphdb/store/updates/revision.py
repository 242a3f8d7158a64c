"""An update's life in the database: reading the network beside its result, and publishing the differences.

Modules, memberships and the history change in one transaction. As in a run, properties come after that.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from neo4j import Transaction

from ...errors import REFUSALS
from ...model.changing.history import NetworkDifference, NewResult, SavedResult, places
from ...model.changing.status import RunStatus
from ...model.measures import YIELDING, measured, module_properties
from ...model.outcome import Outcome
from ...progress import Stopwatch, paced
from .. import catalog, schema
from ..bulk import creating, stream
from ..bulk.node_refs import NodeRefs, objects
from ..catalog import RUN, StoredNetwork
from ..cleanup import garbage, notes, retiring
from ..history import last_result, timelines
from ..options import WriteBack
from ..publishing import result_swap
from ..publishing.protocol import Publication, publish
from ..read import naming, snapshots
from ..read.pins import Pins
from ..read.result_checks import RunStamp
from ..read.scanning import ReadRequest
from ..read.snapshots import Snapshot
from ..results import clashes, history, indexing, properties
from ..results.patches import Patch
from ..results.run import MARK, Run
from ..session.faults import TooLarge
from ..session.lock import Lock, Phase
from . import leftover_results, missing_results, module_relationships
from .missing_results import Repairs
from .stored_modules import StoredModules

# With more relationships to change than this, one transaction is no better than a run's many.
MOST_RELATIONSHIPS = 1_000_000


class Revision:
    """The next revision of a network's current run, under its lock: an update's, or a `successor`'s.

    Attributes:
        vanished: by part, how many rows could not be written because their node or relationship had gone.
    """

    def __init__(
        self,
        lock: Lock,
        network: StoredNetwork,
        saved: SavedResult,
        watch: Stopwatch,
        successor: Run | None = None,
    ) -> None:
        assert network.run
        self._successor, self.vanished = successor, dict.fromkeys(network.run["written"], 0)
        self._lock, self._network, self._saved, self._watch = lock, network, saved, watch
        self._run, self.number = network.run, network.run["revision"]
        self.stamp = RunStamp.of(network.run)
        self._write_back = WriteBack(parts=self.stamp.written, prefix=network.run["prefix"])
        self.modules = StoredModules(
            lock.database, network.name, saved.outcome, memberships="memberships" in self._write_back.parts
        )

    @property
    def is_recaptioned(self) -> bool:
        """Whether the captions now come from other properties than the run has on record."""
        return any(self._run.get(name) != now for name, now in naming.caption_facts(self._network).items())

    def read(self, wanted: ReadRequest) -> Snapshot:
        """Stream the network out, and see what has results. Without a key, only new nodes need pins."""
        lock, parts = self._lock, self._write_back.parts
        wanted = replace(
            wanted, relationships="links" in parts, memberships="memberships" in parts, stamp=self.stamp
        )

        def announce() -> None:
            lock.write(MARK, run=self.stamp.run, marks=[retiring.PINNED])

        pins = Pins(lock, self._network, self._watch, announce, self.stamp)
        return snapshots.read(lock.database, self._network, wanted, self._watch, pins)

    @contextmanager
    def tidied(self) -> Iterator[None]:
        """Take the pins off afterwards, also after a refusal. After a fault the next command does."""
        try:
            yield
        except REFUSALS:
            retiring.sweep(self._lock, self._network, self._watch, keep=self.stamp.run)
            raise
        retiring.sweep(self._lock, self._network, self._watch, keep=self.stamp.run)

    def find_repairs(
        self, snapshot: Snapshot, diff: NetworkDifference, node_index: np.ndarray, link_of_row: np.ndarray
    ) -> Repairs:
        """Where the graph's results are not the saved ones. The last two are as an outcome has them."""
        database, projection = self._lock.database, self._network.projection
        found, holders = (
            missing_results.find(self._saved, snapshot, diff, node_index, link_of_row, self.stamp),
            [],
        )
        if "memberships" in self._write_back.parts:
            surplus = self.modules.surplus(found.node_after >= 0)
            holders += leftover_results.outsiders(
                database, self.modules.nodes, surplus, found.leftovers, self.stamp
            ).tolist()
        if (
            "nodes" in self._write_back.parts and projection and not projection.labels
        ):  # an export looks everywhere
            holders += stream.scan(database, "(n)", self.stamp.on("n"), {}, self.stamp.parameters)["element"]
        if not holders:
            return found
        elements = objects(holders)
        return found.with_outsiders(elements[places(elements, snapshot.nodes.elements[node_index]) < 0])

    def titles(self) -> dict[int, str]:
        """The titles that users have given to modules, by uid."""
        return last_result.titles(self._lock.database, self._network.name)

    def confirm(self, record: Mapping[str, Any]) -> None:
        """Say that the result is up to date as it is. `record` is what the network's record should say."""
        if any(self._network.record.get(name) != value for name, value in record.items()):
            self._lock.transact(lambda tx: catalog.put_record(tx, self._network.name, record))
            if self._network.record.get("keep_results") != record["keep_results"]:
                self._lock.transact(lambda tx: timelines.trim(tx, self._network.name))
                garbage.collect(self._lock, self._watch)
        if self._run.get("out_of_date"):
            self._lock.transact(lambda tx: catalog.mark_out_of_date(tx, self._network.name, None))

    def publish(
        self, snapshot: Snapshot, diff: NetworkDifference, repairs: Repairs, new_result: NewResult
    ) -> dict[str, int]:
        """Write the differences, and count them by part. After TooLarge, readers have seen none."""
        lock, watch, new = self._lock, self._watch, new_result.saved
        nodes, number = snapshot.nodes.take(new.outcome.node_index), self.number + 1
        with paced(watch, "finding the differences", len(nodes), 3e5):
            self._refuse_clashes(snapshot, nodes, repairs)
            differences = module_relationships.differences(
                self._saved.outcome,
                new.outcome,
                repairs.node_after,
                memberships="memberships" in self.stamp.written,
            )
            was = module_properties(self._saved.outcome, self._saved.names)
            altered = self.modules.altered(was) if self._successor else np.empty(0, int)
        if (count := sum(map(len, differences))) > MOST_RELATIONSHIPS:
            raise TooLarge(f"{count:,} memberships and links of modules would change")
        schema.make_names(
            lock.database, schema.results(self._write_back, projected=self._network.projection is not None)
        )
        name, run, written = lock.network, self.stamp.run, {"modules": 0, "memberships": count}
        facts = {"revision": number, "out_of_date": None, "written": list(self.stamp.written)}
        facts |= naming.caption_facts(self._network)

        def stage() -> None:
            history.stage(lock, run, number, new_result, watch)
            indexing.stage(lock, self._network, run, snapshot, new.outcome, self._write_back.parts, watch)

        def switch(tx: Transaction) -> None:
            modules, ended, written["modules"] = self._write_modules(tx, was, new, altered)
            steps = self._steps(differences, nodes, modules, ended, repairs)
            made = sum(tx.run(*step).consume().counters.relationships_created for step in steps)
            if differences:
                self.vanished["memberships"] = sum(len(each.added) for each in differences) - made
            if self._successor:
                self._successor.take_over(tx)
            else:
                tx.run(f"{RUN} SET run.updated = datetime()", network=name, run=run).consume()
            result_swap.history_alone(tx, history.records(name, run, new_result, **facts))
            if any(change.returned for change in new_result.changes):
                notes.hand_to(tx, notes.heirs_due(tx, name))

        def finish() -> None:
            self.number = number
            if self._successor:
                self._successor.id = run
            for part, patched in self._write_properties(snapshot, nodes, diff, repairs, new.outcome).items():
                written[part], self.vanished[part] = patched.written, patched.due - patched.written
            if self._successor:
                self._successor.complete(self.vanished)
            else:
                lock.transact(lambda tx: catalog.put_run(tx, name, run, {"status": RunStatus.COMPLETE}))

        change = Publication(
            name=result_swap.NAME, seconds=count / 2e4, stage=stage, switch=switch, finish=finish
        )
        publish(lock, change, watch)
        return written

    def _refuse_clashes(self, snapshot: Snapshot, nodes: NodeRefs, repairs: Repairs) -> None:
        links = None if snapshot.relationships is None else snapshot.relationships[repairs.unwritten_rows]
        unwritten = replace(snapshot, nodes=nodes.take(repairs.unwritten_nodes), relationships=links)
        clashes.refuse(self._lock.database, self._network, self._write_back, unwritten, self._watch)

    def _write_modules(
        self, tx: Transaction, was: Mapping[str, np.ndarray], new: SavedResult, altered: np.ndarray
    ) -> tuple[NodeRefs, np.ndarray, int]:
        """Old and new modules by uid, the places of those that end, and how many differ."""
        now = module_properties(new.outcome, new.names)
        before, whole = module_relationships.places_of(now["uid"], was["uid"]), np.isin(now["uid"], altered)
        born, made = np.flatnonzero(before < 0), []
        constants = {"network": self._network.name, "run": self.stamp.run}
        create = f"""UNWIND range(0, $count - 1) AS i
            {creating.create("(x:ModulandModule {})", now, constants)}
            RETURN collect(i), collect(elementId(x))"""
        for rows in module_relationships.chunks(born):
            made += creating.by_place(
                *tx.run(create, creating.bind(now, constants, rows)).single(strict=True)
            )
        uids = np.append(self.modules.uids, np.asarray(now["uid"])[born])
        modules = replace(
            self.modules.nodes, elements=np.append(self.modules.nodes.elements, objects(made)), keys=uids
        )
        modules, uids = modules.take(np.argsort(uids)), np.sort(uids)
        for measure in YIELDING:
            del now[measure.name]
        patch, place = Patch.between(was, now, before), np.searchsorted(uids, now["uid"])
        changed = np.flatnonzero((patch.differs | whole) & (before >= 0))
        for rows in module_relationships.chunks(changed):
            tx.run(
                f"{modules.each('m')} {notes.PATCH}",
                modules.bind("m", place[rows]),
                maps=patch.maps(rows, whole=whole[rows]),
            ).consume()
        ended = np.setdiff1d(np.arange(len(uids)), place)
        return modules, ended, len(born) + len(changed) + len(ended)

    def _steps(
        self,
        differences: list[module_relationships.Difference],
        nodes: NodeRefs,
        modules: NodeRefs,
        ended: np.ndarray,
        repairs: Repairs,
    ) -> Iterator[module_relationships.Step]:
        if differences:
            yield from leftover_results.remove_memberships(repairs.leftovers, self.stamp)
        for difference in differences:
            yield from module_relationships.steps(difference, nodes, modules)
        yield f"{modules.each('m')} REMOVE m:ModulandModule SET m:ModulandRetired", modules.bind("m", ended)

    def _write_properties(
        self, snapshot: Snapshot, nodes: NodeRefs, diff: NetworkDifference, repairs: Repairs, new: Outcome
    ) -> dict[str, properties.Patched]:
        lock, network, prefix, old = self._lock, self._network, self._write_back.prefix, self._saved.outcome
        target, written = properties.Target(lock, network, self.stamp.run, prefix, self._watch), {}
        if "nodes" in self._write_back.parts:
            leftover_results.clear_nodes(
                lock, repairs.leftovers, self.stamp, network.properties("nodes", prefix)
            )
            patch = Patch.between(measured("nodes", old), measured("nodes", new), diff.node_before)
            patch.add_lists(old.node_profile.memberships, new.node_profile.memberships, diff.node_before)
            written["nodes"] = properties.patch_nodes(target, nodes, patch, repairs.unwritten_nodes)
        if "links" in self._write_back.parts and snapshot.relationships is not None:
            lock.enter(Phase.LINK_PROPERTIES)
            was, now = (
                measured("links", each) | ({"weight": each.links.weight} if network.projection else {})
                for each in (old, new)
            )
            patch = Patch.between(was, now, diff.link_before)
            patch.add_lists(old.link_profile.memberships, new.link_profile.memberships, diff.link_before)
            written["links"] = properties.patch_links(target, snapshot, new, patch, repairs.unwritten_rows)
            staying = snapshot.relationships[new.link_of_row >= 0]
            leftover_results.clear_links(
                lock, repairs, staying, self.stamp, network.properties("links", prefix)
            )
        return written
