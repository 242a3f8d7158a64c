"""Runs a job: checks all that it can, then syncs or projects, runs or updates, and exports."""

import os
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import pandas as pd
from filelock import Timeout

from ..errors import InputError, Occupied, exporting
from ..files.combine import combine
from ..files.export.attributes import chosen, held
from ..files.export.folder import OF_A_REPLAY, ExportFolder
from ..files.export.writing import check_ids, check_network, check_target, write_tables
from ..files.locks import lock_for
from ..model import property_rules
from ..model.captions import captioned
from ..model.data import NetworkData
from ..model.options import Options
from ..model.tables import Tables
from ..progress import SILENT, Progress
from ..store.freshness import recording_failure
from ..store.ingest import IngestReport
from ..store.networks.projections import ProjectReport
from ..store.options import IngestMode
from ..store.results import clashes
from ..store.session.database import Database
from .client import connect
from .computing import analysis
from .computing.replaying import replay
from .database import runs, updates
from .database.runs import RunReport
from .job_file import Job, load_job, within
from .keywords import ConnectionKeywords


@dataclass(frozen=True, kw_only=True)
class JobReport:
    """What a job stored, computed and exported."""

    stored: IngestReport | ProjectReport
    run: RunReport
    files: tuple[Path, ...]


def check_job(job: Job, progress: Progress = SILENT) -> NetworkData | None:
    """Raise whatever can be known without the database. Returns the sources' network, if it has sources."""
    with within(job.path):
        for out, format in job.exports:
            check_target(out, format, directed=job.method.directed)
        if job.replay:
            if job.replay[1] in (out for out, _ in job.exports):
                raise InputError("[replay] and an [[export]] have the same out; give each its own folder")
            ExportFolder(job.replay[1]).check(list(OF_A_REPLAY))
        for out, _ in job.plots:
            from ..drawing.figures import check_figure  # only a job with plots waits for Matplotlib

            if out.parent not in (folder for folder, _ in job.exports):
                check_figure(out)
        if not job.sources:
            return None
        data = combine([analysis.load(file, reading, job.method, progress) for file, reading in job.sources])
        data = captioned(
            data, property_rules.kept(job.caption) or ()
        )  # a job without one takes the stored one away
        if not analysis.validate(data, job.method)[0].network.links:
            raise InputError("its sources have no links but loops and zero weights; check them")
        clashes.refuse_attributes(data, job.write_back)
        for _, format in job.exports:
            check_network(data, format)
        chosen(data, _wanted(job))
        return data


def _wanted(job: Job) -> list[str]:
    return list(dict.fromkeys(name for names in job.attributes for name in names))


def _attributes(database: Database, job: Job) -> pd.DataFrame:
    """The run is written by now, so a property that a live graph lacks is an empty column and no error."""
    if not (wanted := _wanted(job)):
        return pd.DataFrame()
    data = runs.read(database, job.network, Options(), wanted)
    found = held(data)
    for name in wanted:
        if name not in found:
            database.progress.warn(f"no node has the attribute {name!r}, so its column is empty")
    return chosen(data, found).reindex(pd.Index(data.ids, dtype="str"), columns=wanted)


def _check_exports(job: Job, data: NetworkData) -> None:
    for _, format in job.exports:
        check_ids(data.ids, format)


def compute(database: Database, job: Job, data: NetworkData | None) -> RunReport:
    """Sync or project, and run or update. `data` is what `check_job` has read."""
    name, check = job.network, partial(_check_exports, job)
    request = runs.RunRequest(job.method, job.write_back, job.continuity)
    if data is not None:
        if job.tolerance is None:
            return runs.run_file(database, name, data, request, IngestMode.SYNC)
        return updates.update_file(database, name, data, request, job.tolerance)
    assert job.projection
    if job.tolerance is None:
        return runs.run_projection(database, name, job.projection, request, check)
    return updates.update_projection(database, name, job.projection, request, job.tolerance, check)


def run_job(
    file: str | os.PathLike[str], *, progress: Progress = SILENT, **connection: Unpack[ConnectionKeywords]
) -> JobReport:
    """Run a job file. Running it again gives the same graph and the same files.

    Args:
        connection: uri, username, password and database, in place of the job's and the environment's.

    >>> report = run_job("etl/kitchen.toml")
    >>> report.stored.nodes, report.files[0].name
    (75, 'nodes.csv')
    """
    job = load_job(file)
    with alone(job):
        data = check_job(job, progress)
        server: dict[str, Any] = {**job.connection.given(), **connection}
        with connect(**server, progress=progress) as client, recording_failure(client._job, job.network):
            run = compute(client._job, job, data)
            files = export(client._job, job, run, data)
    assert run.stored
    return JobReport(stored=run.stored, run=run, files=files)


class Running(InputError, Occupied):
    """Another process is at work on the job."""


def alone(job: Job) -> AbstractContextManager[object]:
    """The right to run this job."""
    try:
        return lock_for(job.path).acquire(blocking=False)
    except Timeout:
        raise Running(f"{job.path} is running already; wait for it to end") from None


def export(database: Database, job: Job, run: RunReport, data: NetworkData | None) -> tuple[Path, ...]:
    """Write the job's exports, replay and plots. `data` is its sources' network, if that has been read."""
    own, progress, files = _attributes(database, job), database.progress, []
    history = data or (runs.read(database, job.network, job.method) if job.replay else None)
    if data is None and any(format == "graphrag" for _, format in job.exports):
        data = runs.read_graphrag_index(database, job.network)
    # From the result itself, which is whole even if the run wrote only some of it to the graph.
    facts = {"network": job.network, "run": run.run, "revision": run.revision}
    tables = Tables(run.result.table, run.summary | facts, run.result.node_captions)
    with exporting(run.run and run):
        for (out, format), names in zip(job.exports, job.attributes, strict=True):
            files += write_tables(tables, out, format, own[list(names)], progress, data)
        if job.replay and history:
            step, out = job.replay
            files += replay(history, step, progress=progress, **job.method.given()).save(out)
        for out, plotting in job.plots:
            from .views.plotting import draw

            draw(tables, out, progress=progress, **plotting.given())
            files.append(out)
    return tuple(dict.fromkeys(files))
