"""Bringing a stored result up to date: in part where that will do, and else by a full run."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...engine.graph.preparation import prepare
from ...engine.incremental.difference import COUNTED, difference
from ...engine.kernel import compile_notice
from ...engine.plan import planning
from ...engine.plan.updates import changed_roles, obstacle, outdated
from ...errors import InputError
from ...model.captions import captions_of
from ...model.changing.continuity import USUAL, Continuity
from ...model.changing.history import NewResult, SavedResult, carried, places
from ...model.data import NetworkData
from ...model.explaining.descriptions import described, differing
from ...model.explaining.traits import Subject
from ...model.measures import DESCRIPTION
from ...model.options import Options
from ...progress import Stopwatch, paced
from ...store import catalog, freshness
from ...store.catalog import StoredNetwork
from ...store.history import last_result
from ...store.ingest import loading
from ...store.networks import projections
from ...store.networks.projections import ProjectReport
from ...store.options import IngestMode, Projection, WriteBack
from ...store.publishing.recovery import exclusive
from ...store.read.keys import SharedKeys
from ...store.session.database import Database
from ...store.session.faults import TooLarge
from ...store.session.lock import Lock
from ...store.updates import missing_results
from ...store.updates.revision import Revision
from ..computing import analysis
from . import next_result, runs, up_to_date
from .runs import RunReport, RunRequest


@dataclass(frozen=True, kw_only=True)
class UpdateReport(RunReport):
    """What an update found and wrote. `result` is the whole result, as it now stands in the graph.

    Attributes:
        action: "nothing", "updated" or "ran"; `reason` says why it ran in full.
        found: how many nodes and links had been added, removed or changed, and captions if any had.
        mended: how many "nodes" and "relationships" had results that were missing or altered.
    """

    action: str
    reason: str | None = None
    found: Mapping[str, int] = field(default_factory=dict)
    mended: Mapping[str, int] = field(default_factory=dict)

    def __str__(self) -> str:
        if self.action == "ran":
            return f"ran {self.network} in full as run {self.run}, because {self.reason}"
        if self.action == "nothing":
            return up_to_date.in_words(self.network, self.revision)
        found, rewritten, mended = (
            ", ".join(f"{name} {count:,}" for name, count in counts.items() if count)
            for counts in (self.found, self.rewritten, self.mended)
        )
        done = f"updated {self.network} to revision {self.revision}"
        mended = mended and f"; mended {mended}"
        return f"{done} ({found or 'the same links'}){mended}; wrote to {rewritten or 'its record'}"


class _Revised(NamedTuple):
    report: UpdateReport
    period: Mapping[str, Any] | None
    published: NewResult | None


def update(
    database: Database,
    name: str,
    tolerance: float,
    threads: int | None = None,
    continuity: Continuity = USUAL,
) -> UpdateReport:
    """Update the network with the options of its last run."""
    current = up_to_date.confirmed(database, name, continuity)
    if current and (report := _without_reading(database, current)):
        return report
    with freshness.recording_failure(database, name), exclusive(database, name, "update", quiet=True) as lock:
        return _update(lock, tolerance, partial(_as_before, database, threads=threads, continuity=continuity))


def _without_reading(database: Database, network: StoredNetwork) -> UpdateReport | None:
    """The report from the stored history alone; None if that is damaged, or is being replaced."""
    name, saved = network.name, last_result.load(database, network)
    if saved is None:
        return None
    titles, options = last_result.titles(database, name), Options.of(saved.asked)
    if (now := catalog.get(database, name).run) != network.run or not now:
        return None

    def subject() -> Subject:
        data = runs.read(database, name, options, describing=True)
        return Subject.of(data, places(saved.ids, data.ids), saved.summary)

    return UpdateReport(
        network=name,
        result=analysis.result_of(
            saved.ids, saved.outcome, dict(saved.summary), options, titles, saved.captions, subject
        ),
        run=now["id"],
        action="nothing",
        revision=now["revision"],
        found=dict.fromkeys(COUNTED, 0),
        mended={"nodes": 0, "relationships": 0},
    )


def update_file(
    database: Database, name: str, data: NetworkData, request: RunRequest, tolerance: float
) -> RunReport:
    """Make the stored network equal to the file's, and update it; under one lock. A new one is run."""
    if not catalog.find(database, name):
        return runs.run_file(database, name, data, request, IngestMode.SYNC)
    data, rows = loading.admit(database, name, data, IngestMode.SYNC)
    with exclusive(database, name, "update", nodes=True) as lock:
        stored = loading.store(lock, data, rows, IngestMode.SYNC, max_loss=request.continuity.max_loss)
        del rows
        with runs.saying(stored, database.progress):
            return replace(_update(lock, tolerance, lambda *_: request.after_loss_check()), stored=stored)


def update_projection(
    database: Database,
    name: str,
    projection: Projection,
    request: RunRequest,
    tolerance: float,
    check: Callable[[NetworkData], None],
) -> RunReport:
    """Update the projection if it is defined so already, and else define and run it."""
    network = catalog.find(database, name)
    if not network or network.projection != projections.normalised(database, projection):
        return runs.run_projection(database, name, projection, request, check)
    try:
        with exclusive(database, name, "update", quiet=True) as lock:
            report = _update(lock, tolerance, lambda *_: request)
    except SharedKeys:  # which projecting again mends, and that is the job's to do
        return runs.run_projection(database, name, projection, request, check)
    record = catalog.get(database, name).record
    size = {count: record[count] for count in ("nodes", "relationships", "links")}
    return replace(report, stored=ProjectReport(network=name, **size))


def _update(
    lock: Lock, tolerance: float, request_for: Callable[[StoredNetwork, SavedResult | None], RunRequest]
) -> UpdateReport:
    """Update the network. A request that differs from what its result was made with means a full run."""
    database, watch = lock.database, Stopwatch(lock.database.progress)
    check, network = freshness.Check(lock), catalog.whole(database, lock.network)
    with paced(watch, "reading the history", network.record["links"], 5e6):
        saved = last_result.load(database, network)
    request = request_for(network, saved)
    pinned = _keeping_its_method(database, network, request.options)
    if saved and next_result.asked(pinned) == saved.asked:
        request = request._replace(options=pinned)
    found: _Revised | str | None = _in_the_way(database, network, saved, request.options, request.write_back)
    if found is None:
        assert saved
        revision = Revision(lock, network, saved, watch)
        found = "modules have been deleted or altered in the graph"
        if revision.modules.is_intact:
            with revision.tidied():
                found = _revise(database, revision, network, saved, request, tolerance, watch)
            if request.continuity.max_loss is None:  # a limit holds for the run's own reading too
                request = request.after_loss_check()
    if isinstance(found, str):
        del saved
        watch.note(f"A full run is needed: {found}.")
        return UpdateReport(
            **vars(runs.publish(lock, request._replace(options=pinned), anew=True)),
            action="ran",
            reason=found,
        )
    check.confirm(network, found.period, watch.seconds, found.published)
    return found.report


def _as_before(
    database: Database,
    network: StoredNetwork,
    saved: SavedResult | None,
    threads: int | None,
    continuity: Continuity,
) -> RunRequest:
    """What the current run was asked for; or the last, if that was interrupted or its network replaced."""
    run = network.run or catalog.last_asked(database, network.name) or {}
    if "asked" in run:
        asked = json.loads(run["asked"])
        given, write = asked["options"], asked["write"]
    else:  # from an earlier release
        given, write = (
            dict(saved.asked if saved else json.loads(run.get("options", "{}"))),
            run.get("written"),
        )
    if str(given.get("heights")).startswith("<") and str(given["heights"]).endswith(">"):
        raise InputError(
            f"the heights of {network.name!r} came from a Python function, which is not stored: "
            "run it again with that"
        )
    options = Options.of(given | {"threads": threads, "scheduler": None})
    return RunRequest(options, WriteBack.of(write, run.get("prefix")), continuity)


def _keeping_its_method(database: Database, network: StoredNetwork, options: Options) -> Options:
    """The options, with the last run's preset if `auto` would now take another method for a directed one."""
    run = network.run or catalog.last_asked(database, network.name) or {}
    if not (options.directed and options.preset == "auto" and "options" in run):
        return options
    last = planning.of_result({"options": json.loads(run["options"])})
    if not last.options.directed or last.name == planning.choose(options).name:
        return options
    return replace(options, preset=last.options.preset) if last.method.has_hills else options


def _in_the_way(
    database: Database,
    network: StoredNetwork,
    saved: SavedResult | None,
    options: Options,
    write_back: WriteBack,
) -> str | None:
    """Why the result can't be updated, whatever has changed."""
    run = network.run
    if run is None:
        return "it has no result yet"
    if not network.has_whole_result or catalog.latest_run(database, network.name) != run["id"]:
        return "the last run or update was interrupted"
    if saved is None:
        return (
            "its stored history is damaged" if "revision" in run else "its result is from an earlier release"
        )
    # A network that a query derives has no relationships to write to.
    unwritten = {"links"} if network.projection and network.projection.query else set()
    same_parts = set(write_back.parts) - unwritten <= set(run["written"]) <= set(write_back.parts)
    if next_result.asked(options) != saved.asked or write_back.prefix != run["prefix"] or not same_parts:
        return "the options differ from the last run's"
    return outdated(planning.of_result(saved.summary), saved)


def _revise(
    database: Database,
    revision: Revision,
    network: StoredNetwork,
    saved: SavedResult,
    request: RunRequest,
    tolerance: float,
    watch: Stopwatch,
) -> _Revised | str:
    """What was done, or why only a full run will do."""
    options, _, continuity = request
    snapshot = revision.read(runs.read_request(options))
    for note in snapshot.data.notes:
        watch.note(note)
    choice = planning.of_result(saved.summary, options.threads)
    with paced(watch, "comparing with the last result", len(snapshot.data.source), 2e6):
        last = next_result.last_of(database, network, saved, snapshot)
        next_result.check_loss(network, last, snapshot, continuity.max_loss, watch)
        if last is None:
            return "its nodes have other element ids, as in a copy of the database"
        prepared = prepare(snapshot.data, options)
        nodes = last.nodes.take(prepared.node_index)
        diff = difference(saved.ids, saved.outcome.links, prepared.ids, prepared.network, nodes.before)
    changed = any(diff.counts.values()) or not np.array_equal(prepared.ids, saved.ids)
    if reason := changed_roles(saved, diff, prepared.roles) or (changed and obstacle(choice, saved, diff)):
        return reason
    if next_result.inputs(network, snapshot.data, options, prepared) != saved.inputs:
        return "its definition, or the properties that its options name, have changed"
    with paced(watch, "checking the stored results", len(snapshot.data.source), 2e6):
        repairs = revision.find_repairs(snapshot, diff, prepared.node_index, prepared.link_of_row)
    record = next_result.record_of(network, snapshot, continuity)
    outcome = replace(saved.outcome, node_index=prepared.node_index, link_of_row=prepared.link_of_row)
    now = replace(saved, outcome=outcome, id_sides=network.record.get("id_sides", ()))
    new_result = NewResult(now, [], network.record["next_uid"], record)
    captions = captions_of(snapshot.data, prepared.node_index)
    if changed:
        with compile_notice(watch):
            new_result = next_result.of_update(
                new_result, diff, prepared, choice, tolerance, watch, captions, by_id=nodes.by_id
            )
    new_result = new_result._replace(saved=replace(new_result.saved, captions=captions))
    subject, redescribed = (
        Subject.of(snapshot.data, prepared.node_index, {"options": options.record(), **prepared.weighing}),
        0,
    )
    if changed or DESCRIPTION in saved.outcome.levels[0].state.of_modules:
        outcome = described(new_result.saved.outcome, new_result.saved.names, subject)
        new_result = new_result._replace(saved=replace(new_result.saved, outcome=outcome))
        redescribed = 0 if changed else differing(saved.outcome, outcome)
    differs = carried(saved.names, diff.node_before, "") != new_result.saved.names
    renamed = int((differs & (carried(saved.ids, diff.node_before, None) == prepared.ids)).sum())
    rewritten = None
    if changed or repairs.any or renamed or redescribed or revision.is_recaptioned:
        elements, rows = (
            snapshot.nodes.elements[prepared.node_index],
            missing_results.rows_of_links(prepared.link_of_row, prepared.network.links),
        )
        new_result = new_result._replace(saved=replace(new_result.saved, elements=elements, rows=rows))
        try:
            rewritten = revision.publish(snapshot, diff, repairs, new_result)
        except TooLarge as error:
            return f"the differences don't fit in one transaction ({error})"
    else:
        revision.confirm(record)
    if mended := " and ".join(f"{count:,} {part}" for part, count in repairs.mended.items() if count):
        watch.warn(
            f"mended the results on {mended}, which were missing or altered, as happens when an application "
            "deletes, copies or merges what has them"
        )
    now = new_result.saved
    report = UpdateReport(
        network=network.name,
        result=analysis.result_of(
            now.ids, now.outcome, dict(now.summary), options, revision.titles(), now.captions, subject
        ),
        run=revision.stamp.run,
        written=revision.stamp.written if rewritten else (),
        timings=watch.seconds,
        action="updated" if rewritten else "nothing",
        revision=revision.number,
        found=diff.counts
        | (
            {"captions changed": renamed}
            if renamed
            else {"descriptions changed": redescribed}
            if redescribed
            else {}
        ),
        rewritten=rewritten or {},
        mended=repairs.mended,
    )
    return _Revised(report, prepared.weighing.get("time"), new_result if rewritten else None)
