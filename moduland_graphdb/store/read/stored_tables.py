"""The current run of a network, read back from the graph as the tables that `analyze` gives."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...errors import DatabaseError, InputError
from ...model.changing.status import advice
from ...model.data import NetworkData
from ...model.measures import MEASURES, YIELDING
from ...model.tables import COLUMNS, Tables, id_order
from ...model.weighing.rows import rescales, weighed
from ...model.weighing.spelling import TYPE
from ...progress import Advance
from .. import catalog, names, ownership
from ..bulk import compact, stream, values
from ..bulk.node_refs import NodeRefs, objects
from ..bulk.stream import Lists
from ..catalog import StoredNetwork
from ..options import PARTS
from ..session.consistency import consistently
from ..session.database import Database
from . import naming


def tables(database: Database, name: str, wanted: Collection[str] = COLUMNS) -> Tables:
    """One whole run. Where it wrote less, or the graph has lost some of it, a warning says so.

    Only the `wanted` tables are read, and `modules` if they refer to it. The rest are empty.
    """
    return with_attributes(database, name, (), wanted)[0]


def with_attributes(
    database: Database, name: str, attributes: Sequence[str], wanted: Collection[str] = COLUMNS
) -> tuple[Tables, NetworkData]:
    """The `tables`, and the run's nodes with these properties of the user's.

    They are read together, since the run's ids need not be those that the network's definition gives now.
    """
    run, frames = consistently(
        database, name, lambda: _read(database, catalog.whole(database, name), wanted, attributes)
    )
    own, no_rows = frames.pop("attributes", pd.DataFrame()), np.empty(0, int)
    nodes = NetworkData(
        ids=own.index.to_numpy(object),
        source=no_rows,
        target=no_rows,
        weight=np.empty(0),
        node_attributes=own.reset_index(drop=True),
    )
    summary = json.loads(run["summary"])
    warnings = []
    if unwritten := [part for part in PARTS if part in parts_of(wanted) and part not in run["written"]]:
        warnings.append(f"the run wrote no results for {' or '.join(unwritten)}, so those tables are empty")
    for part in ("nodes", "links"):
        if part in frames and len(frames[part]) != summary[part]:
            warnings.append(
                f"only {len(frames[part]):,} of the run's {summary[part]:,} {part} are in the graph"
            )
    if run.get("out_of_date"):
        warnings.append(
            f"network {name!r} has changed since this run: `moduland update` brings it up to date"
        )
    for warning in warnings:
        database.progress.warn(warning)
    summary |= {
        "network": name,
        "run": run["id"],
        "revision": run.get("revision", 0),
        "written": run["written"],
    }
    summary["warnings"] = [*summary.get("warnings", ()), *warnings]
    found = Tables(
        lambda table: frames.get(table, {column: [] for column in COLUMNS[table]}),
        summary,
        frames.get("captions"),
    )
    return found, nodes


def parts_of(wanted: Collection[str]) -> set[str]:
    """What a run must have written for these tables to have their rows."""
    return {"memberships" if table == "influences" else table for table in wanted} & set(PARTS)


def _read(
    database: Database, network: StoredNetwork, wanted: Collection[str], attributes: Sequence[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    run = network.run
    if run is None:
        raise InputError(f"network {network.name!r} has no results yet: `moduland run` computes them")
    if mend := advice(network.status, run["status"]):
        raise DatabaseError(
            f"the last run or update of {network.name!r} was interrupted while it wrote properties: {mend}"
        )
    frames = {}
    if {*wanted} - {"nodes", "links"}:  # the keys of the others count the modules of each level
        frames = _modules(database, network.name, links="module_links" in wanted)
    held = [
        t
        for t in ("nodes", "links", *_membership_tables(run))
        if t in wanted and parts_of([t]) <= {*run["written"]}
    ]
    if held or attributes:
        passes = len({"nodes", *held})
        with database.progress.stage("reading the results", passes * run["nodes"] or None) as advance:
            reader = _Reader(database, network, run, advance)
            frames |= {table: reader.frame(table) for table in held}
            if run.get("captions"):
                frames["captions"] = reader.captions()
            frames |= {"attributes": reader.attributes(attributes)} if attributes else {}
    return run, frames


def _modules(database: Database, network: str, *, links: bool) -> dict[str, Any]:
    pattern, columns = "(n:ModulandModule {network: $network})", {c: f"n.{c}" for c in COLUMNS["modules"]}
    columns["title"] = "toStringOrNull(n.title)"
    columns |= {measure.name: f"n.{measure.twin}" for measure in YIELDING}
    modules = stream.scan(database, pattern, "n.level IS NOT NULL", columns, {"network": network})
    frames = {"modules": pd.DataFrame(modules).sort_values(["level", "module"])}
    if links:
        columns = {"level": "n.level", "source": "n.module", "target": "other.module", "weight": "r.weight"}
        overlaps = f"WITH i, a AS n MATCH (n)-[r:OVERLAPS]->(other) WHERE {ownership.IS_OURS}"
        found = stream.along(database, NodeRefs(objects(modules["element"])), overlaps, columns, {})
        frames["module_links"] = pd.DataFrame(found).sort_values(["level", "source", "target"])
    return frames


def _membership_tables(run: dict[str, Any]) -> dict[str, str]:
    """The run's tables of memberships, and the relationship type of each."""
    incoming = {"influences": "INFLUENCED_BY"} if json.loads(run["options"]).get("directed") else {}
    return {"memberships": "IN_MODULE", **incoming}


class _Reader:
    def __init__(
        self, database: Database, network: StoredNetwork, run: dict[str, Any], advance: Advance
    ) -> None:
        self.database, self.network, self.run, self.advance = database, network, run, advance
        self.directed = "influences" in _membership_tables(run)
        self.parameters = {"run": run["id"], "network": network.name, **naming.keys_of_run(run)}

        found = self._list_nodes()
        ids = list(map(str, found.pop("key")))
        order = id_order(ids)
        self.ids = objects(ids)[order]
        self.nodes = NodeRefs(objects(found.pop("element"))[order])
        self.node_values = pd.DataFrame(found).iloc[order].assign(id=self.ids)

    def frame(self, table: str) -> pd.DataFrame:
        if table == "nodes":
            return self.node_values[self.node_values["written"].astype(bool)]
        return self._links() if table == "links" else self._memberships(_membership_tables(self.run)[table])

    def attributes(self, names: Sequence[str]) -> pd.DataFrame:
        columns = {f"p{i}": stream.nullable(f"a[$properties[{i}]]") for i in range(len(names))}
        bound = {"properties": naming.stored_names(self.network, "nodes", names)}
        found = stream.along(self.database, self.nodes, "", columns, bound)
        frame = pd.DataFrame({name: values.series(found[f"p{i}"]) for i, name in enumerate(names)})
        frame = frame.set_axis(pd.Index(self.ids[np.array(found["row"], int)], dtype=object))
        return frame[~frame.index.duplicated()]

    def captions(self) -> pd.Series:
        bound = {name: self.run.get(name) for name in ("captions", "caption_labels", "side")}
        found = stream.along(self.database, self.nodes, "", {"caption": naming.caption_of("a")}, bound)
        ids = self.ids[np.array(found["row"], int)]
        captions = pd.Series([text or id for text, id in zip(found["caption"], ids, strict=True)], ids, "str")
        return captions[~captions.index.duplicated()]

    def _written(self, x: str) -> str:
        return f"{x}.`{self.run['prefix']}run` = $run"

    def _measures(self, part: str, x: str) -> dict[str, str]:
        """NaN stands for null, which collect() would drop, and for a measure that the run didn't have."""
        prefix = self.run["prefix"]
        written = self.network.properties_of(self.run, part, prefix)
        return {
            name: f"coalesce({x}.`{prefix}{name}`, NaN)" if prefix + name in written else "NaN"
            for name, *_ in MEASURES[part]
        }

    def _along(self, clauses: str, columns: Mapping[str, str], degree: float) -> pd.DataFrame:
        packers = {"end": compact.placed_among(self.nodes.elements)} if "end" in columns else {}
        found = stream.arrays_along(
            self.database,
            self.nodes,
            clauses,
            columns,
            self.parameters,
            self.advance,
            degree,
            packers=packers,
        )
        return pd.DataFrame(found, copy=False).infer_objects()

    def _list_nodes(self) -> Lists:
        columns = {"written": f"coalesce({self._written('n')}, false)", **self._measures("nodes", "n")}
        if self.network.projection is None:
            return stream.ingested_nodes(
                self.database, self.network.name, columns, self.parameters, self.advance
            )
        signs = {
            "nodes": self._written("n"),
            "memberships": "EXISTS { (n)-[r:IN_MODULE|INFLUENCED_BY]->(m:ModulandModule {run: $run}) "
            f"WHERE {ownership.is_membership('r')} }}",
            "links": f"EXISTS {{ (n)-[r{names.any_of(self.run['types'])}]-() WHERE {self._written('r')} }}",
        }
        touched = " OR ".join(signs[part] for part in self.run["written"]) or "false"
        columns["key"] = f"coalesce(nullIf({naming.key_of('n', self.parameters)}, []), elementId(n))"
        pattern = f"(n{names.any_of(self.run['labels'])})"
        found = stream.scan(self.database, pattern, f"({touched})", columns, self.parameters)
        self.advance(len(found["key"]))
        return found

    def _links(self) -> pd.DataFrame:
        prefix, projected = self.run["prefix"], self.network.projection is not None
        columns = {"end": "elementId(b)", "weight": "coalesce(r.weight, 0)", **self._measures("links", "r")}
        if projected:
            columns["weight"] = f"coalesce(r.`{prefix}weight`, 0)"
            columns["backwards"] = f"coalesce(r.`{prefix}reversed`, false)"
        match = f"MATCH (a)-[r{names.any_of(self.run['types'])}]->(b) WHERE {self._written('r')}"
        summary = json.loads(self.run["summary"])
        # An ingested link keeps the file's weight, so its type and its age are applied again.
        shaping = (
            [TYPE, *filter(None, [summary["options"].get("time")])]
            if not projected and rescales(summary["options"])
            else []
        )
        columns |= {f"p{i}": stream.nullable(f"r[$shaping[{i}]]") for i in range(len(shaping))}
        self.parameters["shaping"] = naming.stored_names(self.network, "links", shaping)
        found = self._along(match, columns, self.run["links"] / max(len(self.nodes), 1))
        if shaping:
            own = pd.DataFrame(
                {name: values.series(found[f"p{i}"].tolist()) for i, name in enumerate(shaping)}
            )
            found["weight"] = weighed(found["weight"].to_numpy(float), own, summary)
        found = found[found["end"] >= 0]
        turn = found.get("backwards", False) if self.directed else found["row"] > found["end"]
        ends = [np.where(turn, found["end"], found["row"]), np.where(turn, found["row"], found["end"])]
        how = dict.fromkeys(self._measures("links", "r"), "first") | {
            "weight": "first" if projected else "sum"
        }
        links = found.groupby(ends).agg(how)
        if summary["options"].get("unweighted") and not rescales(summary["options"]):
            links["weight"] = 1.0
        source, target = (self.ids[links.index.get_level_values(end).to_numpy(np.int64)] for end in (0, 1))
        return links.assign(source=source, target=target)

    def _memberships(self, kind: str) -> pd.DataFrame:
        columns = {
            "module": "m.module",
            **{name: f"r.{name}" for name in ("level", "strength", "share", "rank")},
        }
        match = f"MATCH (a)-[r:{kind}]->(m:ModulandModule) WHERE m.run = $run AND "
        match += ownership.is_membership("r")
        found = self._along(match, columns, 3 * self.run["levels"]).sort_values(["level", "row", "rank"])
        return found.assign(id=self.ids[found["row"].to_numpy()])
