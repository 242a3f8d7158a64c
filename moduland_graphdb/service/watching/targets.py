"""What a watcher follows, and how each is refreshed: a stored network, or a job file."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...errors import InputError
from ...files.opening.paths import paths_in
from ...model.changing.continuity import Continuity
from ...model.options import DEFAULT_TOLERANCE
from ...store import catalog
from ...store.catalog import StoredNetwork
from ...store.session.database import Database
from .. import jobs
from ..database import updates
from ..database.runs import RunReport
from ..job_file import Job, load_job

Tell = Callable[[RunReport], None]


@dataclass
class Network:
    """A stored network, which is updated with the options of its last run.

    One that `is_optional` was not asked for by name, and is left alone after `clean` or `drop`.
    """

    name: str
    continuity: Continuity
    tolerance: float | None = None
    threads: int | None = None
    is_optional: bool = False

    def files(self) -> object:
        """What differs once a file of its has changed."""
        return None

    def is_due(self, network: StoredNetwork | None) -> bool:
        """Whether it needs a refresh though nothing was committed."""
        return False

    def refresh(self, database: Database, tell: Tell) -> None:
        """`tell` gets the report as soon as the result is in the graph."""
        tolerance = DEFAULT_TOLERANCE if self.tolerance is None else self.tolerance
        tell(updates.update(database, self.name, tolerance, self.threads, self.continuity))


@dataclass(kw_only=True)
class JobFile(Network):
    """A job. Its file and its sources are read when they change, and it always updates where it can."""

    job: Job
    _done: object = field(default=None, init=False)  # its files, as they were when it last succeeded
    _exported: object = field(default=None, init=False)

    def files(self) -> object:
        paths = [self.job.path]
        for file, reading in self.job.sources:
            for name in (file, *(reading.nodes or ())):  # type: ignore[misc]
                paths += map(Path, paths_in(str(name)))
        return [_stamp(path) for path in paths]

    def is_due(self, network: StoredNetwork | None) -> bool:
        run = (network and network.run) or {}
        return self.files() != self._done or (run.get("id"), run.get("revision")) != self._exported

    def refresh(self, database: Database, tell: Tell) -> None:
        is_new = self.files() != self._done or not catalog.find(database, self.name)
        self._done, own = None, _stamp(self.job.path)
        job = self.job = self._loaded() if is_new else self.job
        files = self.files()
        with jobs.alone(job):
            data = jobs.check_job(job, database.progress) if is_new else None
            if is_new:
                report = jobs.compute(database, job, data)
            else:
                assert job.tolerance is not None
                report = updates.update(
                    database, job.network, job.tolerance, job.method.threads, job.continuity
                )
            tell(report)
            if is_new or (report.run, report.revision) != self._exported:
                jobs.export(database, job, report, data)
                self._exported = report.run, report.revision
        self._done = files if own == _stamp(job.path) else None

    def _loaded(self) -> Job:
        job = watchable(self.job.path)
        if (job.network, job.connection) != (self.name, self.job.connection):
            raise InputError(f"{job.path} now names another network or database: start the watcher again")
        given = (each for each in (self.tolerance, job.tolerance, DEFAULT_TOLERANCE) if each is not None)
        return replace(
            job,
            tolerance=next(given),
            method=replace(job.method, threads=self.threads or job.method.threads),
            continuity=replace(job.continuity, **self.continuity.given()),
        )


def has_had_result(network: StoredNetwork | None) -> bool:
    """Whether it has been run, and not cleaned since. `ingest --replace` leaves that so."""
    return network is not None and bool(network.run or "checked" in network.freshness)


def watchable(file: Path) -> Job:
    """The job in this file, which must keep a result in the graph."""
    job = load_job(file)
    if not job.write_back.parts:
        raise InputError(f"{file}: a watcher keeps a result in the graph; remove write")
    return job


def _stamp(path: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        found = path.stat()
        return found.st_mtime_ns, found.st_size, found.st_ino
    return None
