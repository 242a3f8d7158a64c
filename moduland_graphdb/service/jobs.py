"""Runs a job: checks all that it can, then ingests or projects, runs and exports."""

import os
from dataclasses import dataclass
from pathlib import Path

from filelock import Timeout

from ..data import NetworkData
from ..errors import InputError
from ..files.combine import combine
from ..files.export import check_target, write_tables
from ..files.locks import lock_for
from ..progress import SILENT, Progress
from ..store.ingest import IngestReport
from ..store.project import ProjectReport
from ..tables import Tables
from . import analysis
from .client import connect
from .job_file import Job, load_job, within
from .runs import RunReport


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
            check_target(out, format)
        if not job.sources:
            return None
        data = combine([analysis.load(file, reading, job.method, progress) for file, reading in job.sources])
        prepared = analysis.prepare(data, job.method)
        if not prepared.network.links:
            raise InputError("its sources have no links but loops and zero weights; check them")
        analysis.own_heights(data, prepared, job.method)
        return data


def run_job(file: str | os.PathLike[str], *, progress: Progress = SILENT, **connection: str) -> JobReport:
    """Run a job file. Running it again gives the same graph and the same files.

    Args:
        connection: uri, username, password and database, in place of the job's and the environment's.
    """
    job = load_job(file)
    try:
        held = lock_for(job.path).acquire(blocking=False)
    except Timeout:
        raise InputError(f"{job.path} is running already; wait for it to end") from None
    with held:
        data = check_job(job, progress)
        with connect(**job.connection.given() | connection, progress=progress) as client:
            stored: IngestReport | ProjectReport
            if job.projection:
                stored = client.project(job.network, replace=True, **job.projection.given())
            else:
                stored = client.ingest(data, job.network, replace=True)
            plan = job.write_back
            run = client.run(job.network, write=plan.parts, prefix=plan.prefix, **job.method.given())
        # From the result itself, which is whole even if the run wrote only some of it to the graph.
        tables = Tables(run.result.table, run.summary | {"network": job.network, "run": run.run})
        with progress.stage("writing tables"):
            files = [path for out, format in job.exports for path in write_tables(tables, out, format)]
    return JobReport(stored=stored, run=run, files=tuple(dict.fromkeys(files)))
