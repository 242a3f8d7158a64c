"""Making a result the successor of the one before: its uids, its changes, and its saved copy."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...engine.graph.network import Network
from ...engine.graph.preparation import Prepared, prepare
from ...engine.incremental import archiving, lineage
from ...engine.incremental.difference import difference
from ...engine.incremental.timeline import timeline_rows
from ...engine.incremental.tolerance import within_tolerance
from ...engine.plan.planning import Choice
from ...model.captions import captions_of
from ...model.changing.continuity import DEFAULT_REMEMBER_DAYS, Continuity, kept_results
from ...model.changing.history import (
    NO_ARCHIVE,
    Change,
    Identities,
    NetworkDifference,
    NewResult,
    ResultLabels,
    SavedResult,
    carried,
)
from ...model.changing.loss import ANY_LOSS, Loss
from ...model.data import NetworkData
from ...model.options import Options
from ...model.outcome import Outcome
from ...model.result import Result
from ...progress import Progress, Stopwatch, paced
from ...store.catalog import StoredNetwork
from ...store.history import identity, last_result
from ...store.read.snapshots import Snapshot
from ...store.session.database import Database
from ...store.updates.missing_results import rows_of_links
from ..computing import analysis
from ..computing.measuring import with_measures
from ..workers import machine

_SECONDS_A_DAY = 86_400
_SETTINGS = ("remember_days", "keep_results")


def asked(options: Options) -> dict[str, Any]:
    """The options that were given and that bear on the result, fit for JSON."""
    recorded = options.record()
    return {name: recorded[name] for name in options.given() if name not in ("threads", "scheduler")}


def inputs(
    network: StoredNetwork, data: NetworkData, options: Options, prepared: Prepared | None = None
) -> str:
    """A digest of what a result depends on besides its nodes, links and options."""
    digest = hashlib.sha256(network.record.get("definition", "").encode())
    if network.projection:
        digest.update("\0".join(network.record.get("id_sides", ())).encode())
    if options.inputs():
        prepared = prepared or prepare(data, options)
        # Stored digests begin with the activities, which are all 1 unless given.
        for values in ({"activity": prepared.network.activity} | prepared.inputs).values():
            if isinstance(values, pd.DataFrame):  # whose rows come in any order
                values = np.sort(pd.util.hash_pandas_object(values.map(_comparable)))
            digest.update(values.tobytes())
    return digest.hexdigest()


def _comparable(cell: Any) -> str:
    """Vectors are too long to spell out."""
    if isinstance(cell, list | np.ndarray) and len(cell) and isinstance(cell[0], float | np.floating):
        return hashlib.sha256(np.asarray(cell, float).tobytes()).hexdigest()
    return repr(cell)


class Last(NamedTuple):
    """A network's last result, and which of a snapshot's nodes are which of that result's."""

    saved: SavedResult
    nodes: Identities


def last_of(
    database: Database, network: StoredNetwork, saved: SavedResult | None, snapshot: Snapshot
) -> Last | None:
    """None without a saved result; and in a copy of the database, where nodes without a key are elsewhere."""
    if saved is None:
        return None
    nodes = identity.recognise(database, network, saved, snapshot)
    if network.projection and not network.projection.key:
        known, count = int((nodes.before >= 0).sum()), len(nodes.before)
        if 2 * known < count and last_result.holders(database, network, snapshot) > max(count / 2, 2 * known):
            return None
    return Last(saved, nodes)


def check_loss(
    network: StoredNetwork, last: Last | None, snapshot: Snapshot, max_loss: float | None, progress: Progress
) -> None:
    """Refuse or warn if much of the last result's network has gone. Without its copy, only counts tell."""
    if max_loss == ANY_LOSS:
        return
    if last:
        links = last.saved.outcome.links
        loss = Loss.between(
            len(last.saved.ids), (links.source, links.target), snapshot.ends, last.nodes.before
        )
    elif network.run:
        had, has = network.record, snapshot.size
        nodes, links_gone = (max(had[part] - has[part], 0) for part in ("nodes", "links"))
        loss = Loss(nodes, had["nodes"], links_gone, had["links"])
    else:
        return
    loss.check(network.name, max_loss, progress)


def record_of(network: StoredNetwork, snapshot: Snapshot, continuity: Continuity) -> dict[str, Any]:
    """What the network's record says once a result of this snapshot is current."""
    given = continuity.given()
    return snapshot.size | {name: given.get(name, network.record.get(name)) for name in _SETTINGS}


def of_run(
    database: Database,
    network: StoredNetwork,
    last: Last | None,
    snapshot: Snapshot,
    result: Result,
    options: Options,
    continuity: Continuity,
) -> NewResult:
    """A full run's result, matched with the network's last."""
    next_uid, index = last_result.next_uid(database, network), result.outcome.node_index
    now = replace(
        SavedResult.of(result.ids, result.outcome, result.summary),
        elements=snapshot.nodes.elements[index],
        rows=rows_of_links(result.outcome.link_of_row, len(result.outcome.links.weight)),
        asked=asked(options),
        inputs=inputs(network, snapshot.data, options),
        captions=captions_of(snapshot.data, index),
        id_sides=network.record.get("id_sides", ()),
        archive=last.saved.archive if last else NO_ARCHIVE,
    )
    if last:
        before, nodes = (
            ResultLabels.of(last.saved.ids, last.saved.outcome, last.saved.names),
            last.nodes.take(index),
        )
    elif found := last_result.from_graph(database, network, snapshot, next_uid):
        before, nodes = found, Identities(index, by_id=not network.projection or bool(network.projection.key))
    else:
        outcome, _, next_uid = lineage.assign_uids(None, now.ids, now.outcome, next_uid)
        return NewResult(
            replace(now, outcome=outcome), [], next_uid, record_of(network, snapshot, continuity)
        )
    next_uid = max(next_uid, int(before.uids.max(initial=-1)) + 1)
    new_result = matched(
        before, nodes, NewResult(now, [], next_uid, record_of(network, snapshot, continuity))
    )
    return new_result._replace(
        changes=_with_captions(new_result.changes, last and last.saved, new_result.saved)
    )


def difference_from(last: Last, now: SavedResult, options: Options) -> NetworkDifference:
    """How the network of a run's result differs from the last one's."""
    network = Network(len(now.ids), *now.outcome.links, options.directed, np.ones(len(now.ids)))
    before = last.nodes.before[now.outcome.node_index]
    return difference(last.saved.ids, last.saved.outcome.links, now.ids, network, before)


def matched(
    before: ResultLabels,
    nodes: Identities,
    new: NewResult,
    settled: Callable[[Outcome], Outcome] | None = None,
) -> NewResult:
    """The result with its uids, its changes and its archive, where it had the last result's archive.

    In an update, `settled` gives the outcome as it is to be written.
    """
    now, clock = new.saved, time.time()
    days = DEFAULT_REMEMBER_DAYS if (days := new.record.get("remember_days")) is None else days
    oldest = clock - days * _SECONDS_A_DAY
    archive = archiving.renamed(archiving.since(now.archive, oldest), before.ids, now.ids, nodes)
    outcome, changes, next_uid = lineage.assign_uids(
        before,
        now.ids,
        now.outcome,
        new.next_uid,
        in_place=settled is not None,
        names=now.captions,
        node_before=nodes.before,
        archive=archive,
    )
    outcome = settled(outcome) if settled else outcome
    present = ResultLabels.of(now.ids, outcome, now.captions)
    archive = archiving.extended(archive, before, present, nodes, clock) if days else NO_ARCHIVE
    changes += lineage.node_changes(before, present, nodes.before)
    timeline = timeline_rows(before, present, nodes.before, changes) if kept_results(new.record) else None
    return NewResult(replace(now, outcome=outcome, archive=archive), changes, next_uid, new.record, timeline)


def _with_captions(changes: list[Change], last: SavedResult | None, now: SavedResult) -> list[Change]:
    """The changes as people read them. A node that has left keeps the caption that it had."""
    if now.captions is None or not changes:
        return changes
    were = dict(zip(last.ids, last.names, strict=True)) if last else {}
    are = dict(zip(now.ids, now.captions, strict=True))
    return [
        change._replace(
            captions=change.ids
            and [(were if change.change == "left" else are).get(id, id) for id in change.ids]
        )
        for change in changes
    ]


def of_update(
    last: NewResult,
    diff: NetworkDifference,
    prepared: Prepared,
    choice: Choice,
    tolerance: float,
    watch: Stopwatch,
    captions: np.ndarray | None = None,
    *,
    by_id: bool = True,
) -> NewResult:
    """An update's result, from the last one. Needs no database.

    `by_id` is as `Identities` has it.
    """
    saved, network = last.saved, prepared.network
    start, inner = time.perf_counter(), Stopwatch(watch)
    assert choice.method.update
    with machine.running(choice.options, inner, blas=choice.method.uses_blas) as context:
        joined = choice.method.update(saved, diff, network, replace(context, roles=prepared.roles))
    with paced(inner, "matching the modules", network.links, 2e6):
        fresh, facts = with_measures(analysis.outcome_of(prepared, joined, saved.outcome.best_level), network)
        new_result = matched(
            ResultLabels.of(saved.ids, saved.outcome, saved.names),
            Identities(diff.node_before, by_id),
            last._replace(saved=replace(saved, ids=prepared.ids, outcome=fresh, captions=captions)),
            lambda matched: within_tolerance(saved.outcome, matched, diff, tolerance),
        )
    drift = saved.drift + diff.part
    summary = dict(saved.summary) | {
        "nodes": network.size,
        "links": network.links,
        "dropped": prepared.dropped,
        "hill_tops": joined.tally.hill_tops,
        "levels": analysis.level_rows(new_result.saved.outcome.levels),
        "seconds": time.perf_counter() - start,
        "timings": inner.seconds,
        "drift": drift,
        **prepared.weighing,
        **facts,
    }
    total_change = carried(saved.total_change, diff.node_before, 0) + diff.changed_weight
    now = replace(new_result.saved, summary=summary, total_change=total_change, drift=drift)
    return new_result._replace(saved=now, changes=_with_captions(new_result.changes, saved, now))
