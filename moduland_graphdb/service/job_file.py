"""A job file, read and checked: its sources or projection, the method's options, and its exports."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.export.attributes import named
from ..files.opening.paths import paths_in
from ..files.opening.source import Source
from ..files.options import ExportFormat, ReadOptions
from ..model import property_rules
from ..model.changing.continuity import USUAL, Continuity
from ..model.changing.watching import Watching
from ..model.options import DEFAULT_TOLERANCE, Options, check_tolerance
from ..model.plotting import Plotting
from ..model.property_rules import Rule
from ..model.settings import Settings, split
from ..store import names
from ..store.options import Connection, Projection, WriteBack
from .computing import analysis
from .computing.replaying import checked_step

_NO_PASSWORD = "a job holds no password; put it in NEO4J_PASSWORD"


@dataclass(frozen=True, kw_only=True)
class _Top(Settings):
    network: str | None = None
    source: object = None
    project: object = None
    run: object = None
    export: object = None
    replay: object = None
    watch: object = None
    plot: object = None
    connection: object = None


@dataclass(frozen=True, kw_only=True)
class _File(Settings):
    file: str | None = None
    caption: object = None


@dataclass(frozen=True, kw_only=True)
class _Writing(Settings):
    write: object = None
    prefix: str | None = None
    update: bool = False
    tolerance: float | None = None


@dataclass(frozen=True, kw_only=True)
class _Export(Settings):
    out: str | None = None
    format: ExportFormat = "csv"
    attributes: object = None


@dataclass(frozen=True, kw_only=True)
class _Plot(Settings):
    out: str | None = None


@dataclass(frozen=True, kw_only=True)
class _Replay(Settings):
    step: str | None = None
    out: str | None = None


@dataclass(frozen=True, kw_only=True)
class Job:
    """What a job file says, with its paths made whole. It has sources or a projection, never both.

    With a `tolerance` it updates the last result, and with None it runs in full. `caption` has those of all
    its sources, and `attributes` has each export's. `replay` is a step and a folder.
    """

    path: Path
    network: str
    sources: tuple[tuple[Path, ReadOptions], ...]
    projection: Projection | None
    method: Options
    write_back: WriteBack
    exports: tuple[tuple[Path, ExportFormat], ...]
    connection: Connection
    tolerance: float | None = None
    caption: tuple[Rule, ...] = ()
    attributes: tuple[tuple[str, ...], ...] = ()
    continuity: Continuity = USUAL
    replay: tuple[str, Path] | None = None
    watching: Watching = field(default_factory=Watching)
    plots: tuple[tuple[Path, Plotting], ...] = ()


def load_job(file: str | os.PathLike[str]) -> Job:
    """Read a job file. An unknown key or a bad value is an error that names the file and the table."""
    if file == "-":
        raise InputError("a job's paths are relative to its file, so it can't come from standard input")
    path = Path(file)
    with within(path):
        top = _Top.of(_keys(_parsed(path)))
        if top.network is None:
            raise InputError('it names no network; add network = "NAME" above the first table')
        network = names.check(top.network, "network name")
        if bool(top.source) == bool(top.project):
            raise InputError("it needs either [[source]] tables or one [project] table")
    sources, exports, projection, caption, attributes = [], [], None, [], []
    for place, values in _several("source", top.source):
        with within(path, place):
            source, reading = split(_keys(values), _File, ReadOptions)
            if reading.nodes is not None:
                tables = reading.nodes if isinstance(reading.nodes, tuple) else [reading.nodes]
                reading = replace(reading, nodes=[_files(path, "nodes", table) for table in tables])
            sources.append((_files(path, "file", source.file), reading))
            caption += property_rules.parsed(source.caption, "caption")
    if top.project:
        with within(path, "[project]"):
            projection = Projection.of(_keys(top.project))
    with within(path, "[run]"):
        method, writing, continuity = split(_keys(top.run), Options, _Writing, Continuity)
        analysis.check(method)
        write_back = WriteBack.of(writing.write, writing.prefix)
        tolerance = _tolerance(writing, write_back)
    for place, values in _several("export", top.export):
        with within(path, place):
            export = _Export.of(_keys(values))
            exports.append((_beside(path, "out", export.out), export.format))
            attributes.append(named(export.attributes))
    plots = []
    for place, values in _several("plot", top.plot):
        with within(path, place):
            figure, plotting = split(_keys(values), _Plot, Plotting)
            plots.append((_beside(path, "out", figure.out), plotting))
    replay = None
    if top.replay is not None:
        with within(path, "[replay]"):
            replay = _replay(path, _Replay.of(_keys(top.replay)), method)
    with within(path, "[watch]"):
        watching = Watching.of(_keys(top.watch))
    with within(path, "[connection]"):
        connection = Connection.of(_keys(top.connection))
        if "@" in (connection.uri or ""):
            raise InputError(_NO_PASSWORD)
    return Job(
        path=path,
        network=network,
        sources=tuple(sources),
        projection=projection,
        method=method,
        write_back=write_back,
        exports=tuple(exports),
        connection=connection,
        tolerance=tolerance,
        caption=tuple(caption),
        attributes=tuple(attributes),
        continuity=continuity,
        replay=replay,
        watching=watching,
        plots=tuple(plots),
    )


def _replay(job: Path, table: _Replay, method: Options) -> tuple[str, Path]:
    if table.step is None:
        raise InputError('step is missing; add one, such as step = "1d"')
    checked_step(table.step, method)
    return table.step, _beside(job, "out", table.out)


def _tolerance(writing: _Writing, write_back: WriteBack) -> float | None:
    if not writing.update:
        if writing.tolerance is not None:
            raise InputError("tolerance is for updates; add update = true")
        return None
    if not write_back.parts:
        raise InputError("an update needs a result in the graph; remove update or write")
    return check_tolerance(DEFAULT_TOLERANCE if writing.tolerance is None else writing.tolerance)


@contextmanager
def within(path: Path, table: str | None = None) -> Iterator[None]:
    """Say in an error which job it is of, and which of its tables."""
    try:
        yield
    except InputError as error:
        if str(error).startswith((f"{path}:", f"{path},")):
            raise
        raise InputError(f"{path}{f', {table}' if table else ''}: {error}") from None


def _parsed(path: Path) -> dict[str, Any]:
    source = Source(name=str(path), options=ReadOptions())
    source.load(path)
    text = source.text.decode().replace("\u00a0", " ")  # pasted from a web page, and unseen
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("its values are nested too deeply; mend the file") from None
    except ValueError as error:
        mend = "put text in straight quotes, and write paths with /"
        raise InputError(f"this is not valid TOML: {error}; {mend}") from None


def _several(name: str, tables: object) -> list[tuple[str, object]]:
    """One [name] or several [[name]], each with its place for messages."""
    if isinstance(tables, list):
        return [(f"[[{name}]] {number}", table) for number, table in enumerate(tables, 1)]
    return [] if tables is None else [(f"[{name}]", tables)]


def _keys(table: object) -> dict[str, Any]:
    """The table with its keys as Python spells options, so that max-zone is max_zone."""
    if table is None:
        return {}
    if not isinstance(table, Mapping):
        raise InputError("this must be one table of keys and values, under a heading in square brackets")
    values = {key.replace("-", "_"): value for key, value in table.items()}
    if len(values) < len(table):
        raise InputError("a key is there twice, with - and with _; remove one")
    if any("password" in key.lower() for key in values):
        raise InputError(_NO_PASSWORD)
    return values


def _files(job: Path, key: str, value: object) -> Path:
    """`_beside`, for each of the files in `header.csv,links.csv`."""
    path = _beside(job, key, value)
    return Path(",".join(paths)) if len(paths := paths_in(str(value), job.parent)) > 1 else path


def _beside(job: Path, key: str, value: object) -> Path:
    """A path of the job, which is relative to the job's file wherever the command is run."""
    if not value:
        raise InputError(f'{key} is missing; add {key} = "PATH"')
    if any(character < " " for character in str(value)):
        raise InputError(
            f"{key} = {value!r} has a control character, as a backslash makes; write paths with /"
        )
    return job.parent / os.path.expanduser(str(value))  # noqa: PTH111 (Path's raises on an unknown user)
