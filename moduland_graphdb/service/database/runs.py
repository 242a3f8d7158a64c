"""A run on a stored network: stream it out, compute, write back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from ...engine.incremental import lineage
from ...errors import ModulandError
from ...files.export import graphrag
from ...model.changing.continuity import USUAL, Continuity
from ...model.changing.loss import ANY_LOSS
from ...model.data import NetworkData
from ...model.explaining.descriptions import MOST_PROPERTIES
from ...model.options import Options
from ...model.result import Result
from ...progress import Progress, Stopwatch, paced
from ...store import catalog, freshness, schema
from ...store.catalog import StoredNetwork
from ...store.cleanup import retiring
from ...store.history import last_result
from ...store.ingest import IngestReport, loading
from ...store.ingest.network_rows import NetworkRows
from ...store.networks import projections
from ...store.networks.projections import ProjectReport
from ...store.options import IngestMode, Projection, WriteBack
from ...store.publishing.recovery import exclusive
from ...store.read import naming, snapshots
from ...store.read.scanning import ReadRequest
from ...store.results import clashes, first_run
from ...store.results.run import begin, new_id
from ...store.session import consistency
from ...store.session.database import Database
from ...store.session.lock import Lock
from ...store.updates import repeated_run
from ..computing.analysis import carried_over, compute, result_of, validate
from . import next_result
from .ingestion import ordered


@dataclass(frozen=True, kw_only=True)
class RunReport:
    """What a run computed and wrote.

    Attributes:
        run: the run's id, or None if nothing was written.
        result: the tables, as `analyze` gives them.
        written: which of "nodes", "memberships" and "links" were written.
        vanished: for each of those, how many were skipped because their node or relationship had gone.
        timings: the seconds of each stage in the database.
        stored: what was ingested or projected first, if the run did that too.
        revision: above 0 after an update, or a run that went on from the last one and kept its id.
        rewritten: how many "modules", "memberships", "nodes" and "links" were written to, if only those that
            differed were.
    """

    network: str
    result: Result
    run: str | None = None
    written: tuple[str, ...] = ()
    vanished: Mapping[str, int] = field(default_factory=dict)
    timings: Mapping[str, float] = field(default_factory=dict)
    stored: IngestReport | ProjectReport | None = None
    revision: int = 0
    rewritten: Mapping[str, int] = field(default_factory=dict)

    @property
    def summary(self) -> dict[str, Any]:
        """The result's summary."""
        return self.result.summary

    def __str__(self) -> str:
        if self.run is None:
            return f"wrote nothing to {self.network}"
        wrote = f"wrote {', '.join(('modules', *self.written))} to {self.network} as run {self.run}"
        if not self.rewritten:
            return wrote
        differed = ", ".join(f"{part} {count:,}" for part, count in self.rewritten.items() if count)
        return f"{wrote}, revision {self.revision} (what differed: {differed or 'nothing'})"

    def _repr_html_(self) -> str:
        return f'<p class="tex2jax_ignore mathjax_ignore">{escape(str(self))}</p>{self.result._repr_html_()}'


class RunRequest(NamedTuple):
    """How to find modules, what to write, and how to go on from the last result."""

    options: Options
    write_back: WriteBack
    continuity: Continuity = USUAL

    def after_loss_check(self) -> "RunRequest":
        """For the rest of a command that has already refused or warned of a loss."""
        return self._replace(continuity=replace(self.continuity, max_loss=ANY_LOSS))


@dataclass
class _OfFile:
    """A file's result, and the id of the run whose properties its network was created with, if it was."""

    result: Result
    run: str | None = None

    def on_rows(
        self, database: Database, rows: NetworkRows, request: RunRequest, network: StoredNetwork
    ) -> loading.Accompanied:
        self.run, first_uid = new_id(network), last_result.next_uid(database, network)
        outcome = lineage.assign_uids(None, self.result.ids, self.result.outcome, first_uid).outcome
        asked = next_result.asked(request.options)
        return first_run.with_results(network, rows, outcome, self.run, request.write_back, asked)


def read_request(
    options: Options, node_properties: Sequence[str] = (), *, describing: bool = True
) -> ReadRequest:
    """What a run with these options has to read. `describing` its modules takes further properties."""
    return ReadRequest(
        node_properties=list(dict.fromkeys([*node_properties, *options.properties("nodes")])),
        link_properties=options.properties("links"),
        directed=options.directed,
        useful_properties=MOST_PROPERTIES * describing,
        labels=bool(options.via),
    )


def _told(data: NetworkData, progress: Progress) -> NetworkData:
    for note in data.notes:
        progress.note(note)
    return data


def read(
    database: Database,
    name: str,
    options: Options,
    node_properties: Sequence[str] = (),
    *,
    describing: bool = False,
) -> NetworkData:
    """The network as it is now, with the properties that the options need. Takes no lock."""
    wanted, progress = read_request(options, node_properties, describing=describing), database.progress
    snapshot = consistency.consistently(
        database, name, lambda: snapshots.read(database, catalog.whole(database, name), wanted, progress)
    )
    return _told(snapshot.data, progress)


def read_graphrag_index(database: Database, name: str) -> NetworkData:
    """The network with the attributes that an export for GraphRAG needs."""
    wanted = ReadRequest(node_properties=graphrag.NODE_PROPERTIES, link_properties=graphrag.LINK_PROPERTIES)

    def index() -> NetworkData:
        network = catalog.whole(database, name)
        data = snapshots.read(database, network, wanted, database.progress).data
        # An ingested node's own `id` is its title. The entity's, if it was given, has another name.
        lacks_ids = not network.projection and naming.stored_names(network, "nodes", ["id"]) == ["id"]
        return replace(data, node_attributes=pd.DataFrame()) if lacks_ids else data

    return consistency.consistently(database, name, index)


def run(database: Database, name: str, request: RunRequest) -> RunReport:
    """Compute the network's modules and publish them, unless nothing is to be written."""
    if not request.write_back.parts:
        data = read(database, name, request.options, describing=True)
        return RunReport(network=name, result=compute(data, request.options, database.progress))
    catalog.get(database, name)
    with exclusive(database, name, "run") as lock:
        return publish(lock, request)


def run_file(
    database: Database, name: str, data: NetworkData, request: RunRequest, mode: IngestMode
) -> RunReport:
    """Ingest and run. The modules are computed first, so that a refusal finds the old network in place."""
    progress, (options, write_back, continuity) = database.progress, request
    clashes.refuse_attributes(data, write_back)
    data, rows = loading.admit(database, name, data, mode)
    result = compute(data, options, progress)
    of_file = _OfFile(result)
    with exclusive(database, name, "run", nodes=True) as lock:
        # Before the old network goes.
        schema.make_names(database, schema.results(write_back, projected=False))
        rows = ordered(database, name, rows, mode)
        if_new = partial(of_file.on_rows, database, rows, request) if write_back.parts else None
        stored = loading.store(lock, data, rows, mode, max_loss=continuity.max_loss, if_new=if_new)
        del rows, if_new
        if not write_back.parts:
            return RunReport(network=name, result=result, stored=stored)
        if mode is IngestMode.SYNC or continuity.max_loss is not None:
            request = request.after_loss_check()
        with saying(stored, progress):
            return replace(publish(lock, request, of_file), stored=stored)


def run_projection(
    database: Database,
    name: str,
    projection: Projection,
    request: RunRequest,
    check: Callable[[NetworkData], None],
) -> RunReport:
    """Project and run. If the run or `check` refuses, the network's old definition stands."""
    progress, (options, write_back, _) = database.progress, request
    wanted = replace(
        read_request(options, describing=not write_back.parts), memberships="memberships" in write_back.parts
    )
    is_new = catalog.find(database, name) is None
    wanted = replace(wanted, relationships=is_new and "links" in write_back.parts)
    trial = projections.try_out(database, name, projection, wanted, replace=True)
    check(trial.snapshot.data)
    validate(trial.snapshot.data, options)
    if is_new:  # the run looks again, but by then we may have made indexes
        clashes.refuse(database, trial.network, write_back, trial.snapshot, progress)
    result = None if write_back.parts else compute(trial.snapshot.data, options, progress)
    with exclusive(database, name, "run") as lock, projections.defined(lock, trial.facts, replace=True):
        stored = trial.report
        del trial
        if result is not None:
            return RunReport(network=name, result=result, stored=stored)
        return replace(publish(lock, request), stored=stored)


@contextmanager
def saying(done: IngestReport, progress: Progress) -> Iterator[None]:
    """If what follows an ingest fails, say that the ingest stands."""
    try:
        yield
    except ModulandError:
        if done.differed:
            progress.warn(f"this much was done: {done}")
        raise


def publish(
    lock: Lock, request: RunRequest, of_file: _OfFile | None = None, *, anew: bool = False
) -> RunReport:
    """Run the network whose lock this is. `anew`, it writes everything, under a new id."""
    name, progress, (options, write_back, continuity) = lock.network, lock.database.progress, request
    watch, early = Stopwatch(progress), of_file.run if of_file else None
    with begin(lock, write_back, next_result.asked(options), watch, early) as running:
        check = freshness.Check(lock)
        snapshot = running.read(read_request(options))
        data = _told(snapshot.data, progress)
        database, network = lock.database, running.network
        links = len(data.source) if network.run else 0
        with paced(watch, "reading the history", links, 2e6):
            last = next_result.last_of(database, network, last_result.load(database, network), snapshot)
            next_result.check_loss(network, last, snapshot, continuity.max_loss, watch)
        carried = of_file and carried_over(of_file.result, data, options)
        if early and not carried:  # the network was changed as soon as it was there
            retiring.sweep(lock, network, watch)
        result = carried or compute(data, options, progress)
        with paced(watch, "matching the modules", links, 1.5e6):
            new_result = next_result.of_run(database, network, last, snapshot, result, options, continuity)
        repeated = None
        if last and running.earlier and not anew:
            diff = next_result.difference_from(last, new_result.saved, options)
            repeated = repeated_run.publish(running, last.saved, snapshot, diff, new_result)
        del last
        revision, rewritten, vanished = repeated or (
            0,
            {},
            running.publish(snapshot, new_result, has_properties=bool(early and carried)),
        )
    stages = watch.seconds | {"computing": result.summary["seconds"]}
    check.confirm(network, result.summary.get("time"), stages, new_result)
    saved, titles = new_result.saved, last_result.titles(lock.database, name)
    result = result_of(
        result.ids, saved.outcome, result.summary, options, titles, saved.captions, result.subject
    )
    if any(vanished.values()):
        skipped = ", ".join(f"{count:,} {part}" for part, count in vanished.items() if count)
        progress.warn(f"the graph changed during the run; skipped what had vanished: {skipped}")
    return RunReport(
        network=name,
        result=result,
        run=running.id,
        written=tuple(vanished),
        vanished=vanished,
        timings=watch.seconds,
        revision=revision,
        rewritten=rewritten,
    )
