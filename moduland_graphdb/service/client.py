"""The database commands, as methods."""

import builtins
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

import neo4j
import pandas as pd

from ..errors import InputError
from ..files.options import ExportFormat, ReadOptions
from ..model.captions import captioned
from ..model.changing.continuity import Continuity
from ..model.data import Graph, NetworkData
from ..model.explaining.reasons import Explanation, weights_of
from ..model.explaining.traits import Question
from ..model.options import DEFAULT_TOLERANCE, Options, check_tolerance
from ..model.property_rules import Properties
from ..model.settings import either, split
from ..model.tables import COLUMNS, Tables
from ..progress import SILENT, Progress
from ..store import catalog, names, schema
from ..store.cleanup import notes
from ..store.ingest import IngestReport, file_columns, loading
from ..store.networks import projections, removal
from ..store.networks.projections import ProjectReport
from ..store.options import Connection, IngestMode, Projection, WriteBack
from ..store.queries import answering
from ..store.queries.answering import Answer, Request
from ..store.read import stored_tables
from ..store.session.connection import Opened, Py2neoGraph, open_database
from .database import explaining, health, ingestion
from .keywords import AnalysisKeywords, MethodKeywords, ProjectionKeywords, ReadingKeywords

if TYPE_CHECKING:
    from .database.runs import RunReport
    from .database.updates import UpdateReport

_LIST = {
    **dict.fromkeys(("name", "kind"), "str"),
    **dict.fromkeys(("nodes", "links"), "Int64"),
    "status": "str",
    **dict.fromkeys(("modules", "levels"), "Int64"),
    **dict.fromkeys(("preset", "run"), "str"),
    "finished": "datetime64[s, UTC]",
    "revision": "Int64",
    "health": "str",
    **dict.fromkeys(("checked", "changed", "failed"), "datetime64[s, UTC]"),
    "failure": "str",
}


def connect(
    target: str | neo4j.Driver | Py2neoGraph | None = None,
    *,
    uri: str | None = None,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    progress: Progress = SILENT,
) -> "Client":
    """Connect to Neo4j, and fail at once if it doesn't answer.

    Args:
        target: a URI, a `neo4j.Driver` (which stays yours to close) or a py2neo `Graph`. With none,
            NEO4J_URI names the server; without that too, the local Neo4j is started and used.
        username, password, database: each comes from its NEO4J_* variable unless given.
        progress: where stages, notes and warnings go.

    >>> with connect() as client:
    ...     client.query("RETURN 1 AS one")["one"].tolist()
    [1]
    """
    given = Connection(uri=uri, username=username, password=password, database=database)
    return Client(open_database(target, given, progress))


def _name(name: Any) -> str:
    return names.check(name, "network name")


def check_table(table: str, attributes: Sequence[str] = ()) -> None:
    """Refuse a table that results don't have, or attributes that it can't take."""
    if table not in COLUMNS:
        raise InputError(f"there is no table {table!r}: choose {either(list(COLUMNS))}")
    if attributes and table != "nodes":
        raise InputError(f"attributes go with the table nodes: join {table} to that")


def read_file(graph: Any, reading: ReadOptions, progress: Progress) -> NetworkData:
    """Read what is to be ingested, and say how it was read."""
    from ..files.read import read_network
    from .workers import machine

    data = read_network(graph, reading, progress=progress, memory=machine.memory())
    for note in data.notes:
        progress.note(note)
    return data


class Client:
    """A connection to one database. Made by `connect`; a context manager, and safe to share among threads.

    The methods' examples go on from this one.

    >>> import networkx as nx
    >>> client = connect()
    >>> report = client.run("club", graph=nx.karate_club_graph(), replace=True, preset="exact")
    """

    def __init__(self, opened: Opened) -> None:
        self._opened = opened
        self._database = opened.database
        self._job = opened.database.for_job()  # work in progress waits out a fault; a question does not
        self.progress = opened.database.progress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the driver, unless it is the caller's.

        >>> client.close()
        """
        self._database.closed.set()
        if self._opened.owned:
            self._database.driver.close()

    @property
    def browser(self) -> str | None:
        """The address of Neo4j Browser, if this is the local server."""
        return self._opened.browser

    def setup(self, *, prefix: str | None = None, ingest: bool = False) -> None:
        """Create our indexes and names, so that other users need no more than the right to write.

        Args:
            prefix: what the results' properties will begin with; moduland_ unless given.
            ingest: prepare for ingested networks too, not for projections alone.

        >>> client.setup(prefix="work", ingest=True)
        """
        schema.set_up(self._job, WriteBack.of(prefix=prefix), nodes=ingest)

    def ingest(
        self,
        graph: Graph,
        network: str,
        *,
        replace: bool = False,
        append: bool = False,
        sync: bool = False,
        caption: Properties | None = None,
        max_loss: float | None = None,
        **options: Unpack[ReadingKeywords],
    ) -> IngestReport:
        """Store a network, all or nothing.

        Args:
            graph: what `analyze` takes, or a `NetworkData` that has been read already.
            replace: put it in the place of the network of this name, whose results go with it.
            append: add its nodes and links to that network, whose last run is then out of date.
            sync: make that network equal to this one by writing the differences. Its results stay.
            caption: the node attribute that people read in place of the id; or several, or one for each
                side. Without it, an append or a sync keeps the network's.
            max_loss: refuse, and change nothing, if more than this part of the nodes or links would go.
            options: the reader's, named as the command's flags are.

        >>> client.ingest(nx.path_graph(4), "path").links
        3
        """
        network, mode = _name(network), IngestMode.of(replace=replace, append=append, sync=sync)
        reading, max_loss = ReadOptions.of(options), Continuity(max_loss=max_loss).max_loss
        if not isinstance(graph, NetworkData):
            loading.check(self._job, network, mode)
            graph = read_file(graph, reading, self.progress)
        old = catalog.find(self._job, network) if append and caption else None
        stored = file_columns.node_attributes(old) if old and not old.projection else ()
        graph = captioned(graph, caption, stored)
        return ingestion.ingest(self._job, network, graph, mode, max_loss=max_loss)

    def ingest_sample(self) -> IngestReport:
        """Store the demo's network, under a name that no network of yours has.

        >>> client.ingest_sample().network
        'demo'
        """
        from .database.demo import store_sample

        return store_sample(self._job)

    def project(
        self,
        name: str,
        *,
        labels: str | Iterable[str] = (),
        types: str | Iterable[str] = (),
        replace: bool = False,
        **options: Unpack[ProjectionKeywords],
    ) -> ProjectReport:
        """Name a subgraph of your own graph. Every run reads it anew.

        Args:
            labels, types: its nodes have any of these labels, and its relationships any of these types.
            replace: change the definition of an existing projection.
            options: `query`, `weight`, `default_weight`, `min_weight`, `key`, `caption` and `params`, as the
                command's flags. Where a flag can be repeated, give a list, or a dict by label or type.

        >>> client.project("ties", labels="NetworkNode", types="LINK", weight="weight", key="id").nodes
        34
        """
        projection = Projection.of({"labels": labels, "types": types, **options})
        return projections.project(self._job, _name(name), projection, replace=replace)

    def run(
        self,
        name: str,
        *,
        write: str | Iterable[str] | bool | None = None,
        prefix: str | None = None,
        graph: Graph | None = None,
        replace: bool = False,
        caption: Properties | None = None,
        max_loss: float | None = None,
        remember_days: float | None = None,
        keep_results: int | None = None,
        **options: Unpack[AnalysisKeywords],
    ) -> "RunReport":
        """Stream a network out, compute its modules and write them back, in place of the previous run's.

        Args:
            write: some of "nodes", "memberships" and "links"; all unless given; False writes nothing.
            prefix: what the properties' names begin with; moduland_ unless given.
            graph: ingest this first, as `run --from` does. If the run is refused, nothing is stored.
            replace: with `graph`, put it in the place of the network of this name.
            caption: with `graph`, as for `ingest`.
            max_loss, remember_days, keep_results: as for `update`.
            options: the method's (see `Options`), and with `graph` the reader's.

        >>> client.run("club", preset="fast", write="nodes").written
        ('nodes',)
        """
        from .computing import analysis
        from .database import runs

        (method, reading), write_back = split(options, Options, ReadOptions), WriteBack.of(write, prefix)
        analysis.check(method)
        name, continuity = (
            _name(name),
            Continuity(max_loss=max_loss, remember_days=remember_days, keep_results=keep_results),
        )
        request = runs.RunRequest(method, write_back, continuity)
        if graph is None:
            if stray := [*reading.given(), *["replace"] * replace, *["caption"] * bool(caption)]:
                raise InputError(f"{stray[0]} is for a network that is ingested first: give one as graph")
            return runs.run(self._job, name, request)
        data = captioned(analysis.load(graph, reading, method, self.progress), caption)
        if not write_back.parts:
            return runs.RunReport(network=name, result=analysis.compute(data, method, self.progress))
        return runs.run_file(self._job, name, data, request, IngestMode.of(replace=replace))

    def update(
        self,
        name: str,
        *,
        tolerance: float = DEFAULT_TOLERANCE,
        threads: int | None = None,
        max_loss: float | None = None,
        remember_days: float | None = None,
        keep_results: int | None = None,
    ) -> "UpdateReport":
        """Bring the network's result up to date, with the options of its last run. Writes only what moved.

        Args:
            tolerance: a stored value stays while it is off by no more than this: a share by this much,
                and any other value by this part of itself.
            max_loss: refuse, and change nothing, if more than this part of the nodes or links has gone.
            remember_days: for how long a group that has gone can get its uid and notes back. The network
                keeps this setting, which is 30 at first.
            keep_results: how many results that changed a module the timelines keep. The network keeps this
                setting too, which is 100 at first.

        >>> client.update("club").action
        'nothing'
        """
        from .database import updates

        Options(threads=threads)
        continuity = Continuity(max_loss=max_loss, remember_days=remember_days, keep_results=keep_results)
        return updates.update(self._job, _name(name), check_tolerance(tolerance), threads, continuity)

    def changes(self, name: str) -> pd.DataFrame:
        """What the last run or update changed: a row for each module that came or went, and for each node.

        >>> client.changes("club").empty
        True
        """
        return self.query("changes", _name(name), limit=10**15)

    def estimate(self, name: str, **options: Unpack[MethodKeywords]) -> dict[str, Any]:
        """The network's size, the preset that a run would take, and its likely memory. Writes nothing.

        >>> client.estimate("club", preset="exact")["fits"]
        True
        """
        from .computing import analysis

        method = Options.of(options)
        analysis.check(method)
        return analysis.estimate(self.read(name, method), method)

    def read(
        self, name: str, options: Options | None = None, node_properties: Sequence[str] = ()
    ) -> NetworkData:
        """The network as it is now, with the properties that `options` name and these further ones.

        >>> client.read("club", node_properties=["club"]).node_attributes["club"].nunique()
        2
        """
        from .database import runs

        return runs.read(self._job, _name(name), options or Options(), node_properties)

    def last_options(self, name: str) -> dict[str, Any] | None:
        """The resolved options of the network's current run, or None if it has none.

        >>> client.last_options("club")["landscape"]
        'linkland'
        """
        run = catalog.get(self._database, _name(name)).run
        return json.loads(run["options"]) if run else None

    def query(
        self,
        text: str,
        /,
        network: str | None = None,
        *,
        params: Mapping[str, Any] | None = None,
        wait: bool = True,
        **parameters: Any,
    ) -> pd.DataFrame:
        """Answer a named query or your own Cypher, read-only and from one whole run.

        Args:
            network: the value of $network.
            params, parameters: the other parameters, as a mapping or as keywords.
            wait: False answers even while a run is writing its properties, which may then be of two runs.

        >>> client.query("members", "club", module=0, limit=2)["id"].tolist()
        ['2', '1']
        """
        found = self.answer(answering.request(text, network, {**(params or {}), **parameters}), wait=wait)
        return pd.DataFrame(found.rows, columns=found.columns)

    def answer(self, request: Request, *, wait: bool = True) -> Answer:
        """As `query`, in rows of plain Python values, where whole numbers stay whole beside a null.

        >>> from moduland_graphdb.store.queries.answering import request
        >>> client.answer(request("RETURN $n + 1 AS next", None, {"n": 1}))
        Answer(columns=['next'], rows=[[2]])
        """
        return answering.answer(self._database, request, wait=wait)

    def profile(
        self,
        name: str,
        *,
        level: int | None = None,
        properties: str | Sequence[str] = (),
        sets: Mapping[str, Iterable[Any]] | None = None,
    ) -> pd.DataFrame:
        """The traits that set each module apart, as `Result.profile` gives them. Writes nothing.

        >>> sorted(set(client.profile("club")["value"]))
        ['Mr. Hi', 'Officer']
        """
        question = Question([properties] if isinstance(properties, str) else properties, sets)
        return explaining.profile(self._database, _name(name), level, question)

    def explain(self, name: str, node: object) -> Explanation:
        """Why a node is in its modules. Reads only that node's links.

        >>> client.explain("club", 5).levels[0].modules[0].module
        2
        """
        return explaining.explain(self._database, _name(name), str(node))

    def place(self, name: str, links: Mapping[Any, float] | Iterable[Any] | str) -> Explanation:
        """Where a new node would go, given the nodes that it is linked to, or those with weights.

        >>> client.place("club", {5: 2, 0: 1}).levels[0].modules[0].module
        2
        """
        return explaining.place(self._database, _name(name), weights_of(links))

    def tables(self, name: str) -> Tables:
        """The current run, read back from the graph. What it didn't write is empty, with a warning.

        >>> len(client.tables("club").links)
        78
        """
        return stored_tables.tables(self._job, _name(name))

    def table(self, name: str, table: str, *, attributes: str | Sequence[str] = ()) -> pd.DataFrame:
        """One table of the current run, as `export` writes it and the HTTP API serves it.

        Args:
            table: nodes, links, memberships, influences, modules or module_links.
            attributes: properties of your nodes, as more columns of `nodes`.

        >>> client.table("club", "nodes", attributes="club").columns[-1]
        'club'
        """
        from ..files.export.attributes import WithAttributes, chosen, named
        from ..files.export.frames import with_keys

        wanted = named(attributes)
        check_table(table, wanted)
        tables, held = stored_tables.with_attributes(self._job, _name(name), wanted, [table])
        own = chosen(held, wanted) if wanted else None
        return with_keys(tables if own is None else WithAttributes(tables, own, for_graph=False), table)

    def export(
        self,
        name: str,
        out: str | os.PathLike[str],
        format: ExportFormat = "csv",
        *,
        attributes: str | Sequence[str] = (),
    ) -> builtins.list[Path]:
        """Write the current run into a folder, as csv, parquet, graphml, gexf or graphrag. Returns the files.

        Args:
            attributes: properties of your nodes, to go beside their results.

        >>> [file.name for file in client.export("club", "out/club", "graphml")]
        ['network.graphml', 'summary.json']
        """
        from ..files.export.attributes import chosen, named
        from ..files.export.writing import check_target, write_tables
        from .database import runs

        check_target(out, format)
        wanted = named(attributes)
        tables, held = stored_tables.with_attributes(self._job, _name(name), wanted)
        index = runs.read_graphrag_index(self._job, name) if format == "graphrag" else None
        return write_tables(
            tables, out, format, chosen(held, wanted) if wanted else None, self.progress, index
        )

    def list(self) -> pd.DataFrame:
        """A row for each network, with its size, its status and its current run.

        >>> client.list()[["name", "status"]].to_numpy().tolist()
        [['club', 'complete']]
        """
        well = health.of_all(self._database)
        rows = [well.get(row["name"], {}) | row for row in catalog.overview(self._database)]
        return pd.DataFrame(
            {key: pd.array([row.get(key) for row in rows], kind) for key, kind in _LIST.items()}
        )

    def health(self, name: str) -> dict[str, Any]:
        """Whether the network's result is kept up to date: its `health`, the `cause` if that is not "ok",
        and when it was last `checked`, `changed` and `failed`.

        >>> client.health("club")["health"]
        'ok'
        """
        catalog.get(self._database, _name(name))
        return health.of_all(self._database)[name]

    def health_of_all(self) -> builtins.list[dict[str, Any]]:
        """The same for every network.

        >>> [row["network"] for row in client.health_of_all()]
        ['club']
        """
        return builtins.list(health.of_all(self._database).values())

    def describe(self, name: str) -> dict[str, Any]:
        """The properties of the network's ModulandNetwork node, with those of its current run under `run`.

        >>> client.describe("club")["run"]["modules"]
        3
        """
        network = catalog.get(self._database, _name(name))
        return {**network.record, "run": network.run}

    def at_stake(self, name: str) -> str | None:
        """What of yours is on the network's modules, and what `clean` or `drop` would do to it.

        >>> client.at_stake("club") is None
        True
        """
        return notes.at_stake(self._database, _name(name))

    def clean(self, name: str) -> int:
        """Remove all results of a network, and keep the network. Returns how many runs were on record.

        >>> client.clean("club")
        1
        """
        return removal.clean(self._job, _name(name))

    def drop(self, name: str) -> None:
        """Remove a network and its results. A projection's nodes and relationships are yours, and stay.

        >>> client.drop("club")
        >>> client.list().empty
        True
        """
        removal.drop(self._job, _name(name))
