"""Streaming a network out of the database: an ingested one, or a projection of the user's graph."""

import json
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from neo4j import Transaction

from ..data import NetworkData
from ..errors import InputError
from ..progress import Progress
from . import names, stream, values
from .anchors import Anchors, objects
from .catalog import Network
from .database import Database, users_cypher
from .options import Projection
from .stream import MISSING, Lists, nullable

INGESTED = "{n}:NetworkNode AND {n}.network = $network"


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """What to read besides the links: properties, and the relationships' ids for writing to them."""

    node_properties: Sequence[str] = ()
    link_properties: Sequence[str] = ()
    relationships: bool = False
    directed: bool = False


@dataclass(frozen=True)
class Snapshot:
    """A network as it was read, and where its nodes and rows are in the database.

    Attributes:
        relationships: each row's element id, or None; None as a whole if not wanted or derived by a query.
        types: the types of a projection's relationships.
        backwards: for each row, whether its relationship points from the target to the source.
    """

    data: NetworkData
    nodes: Anchors
    relationships: np.ndarray | None
    types: np.ndarray
    backwards: np.ndarray


@dataclass
class _Found:
    """`links` has `target` (an element id), and may have `weight`, `element`, `backwards` and p0, p1 ..."""

    nodes: Anchors
    source: np.ndarray
    links: Lists
    notes: list[str] = field(default_factory=list)


def read(
    database: Database,
    network: Network,
    wanted: Wanted,
    progress: Progress,
    then: Callable[[Snapshot], Snapshot] = lambda snapshot: snapshot,
) -> Snapshot:
    """Read the network. One transaction stays open until `then` is done, so no element id is reused."""
    projection = network.projection

    def work(tx: Transaction) -> Snapshot:
        with progress.stage("reading the network") as advance:
            if projection is None:
                found = _ingested(database, tx, network, wanted, advance)
            elif projection.query is None:
                found = _labelled(database, tx, projection, wanted, advance)
            else:
                found = _queried(database, tx, projection, wanted)
            snapshot = _assemble(database, network, found, wanted)
        return then(snapshot)

    with users_cypher("--query") if projection and projection.query else nullcontext():
        return database.transact(work)


def ingested_anchors(name: str, nodes: Lists) -> Anchors:
    """Anchors from what `stream.ingested_nodes` gives."""
    return Anchors(objects(nodes["element"]), INGESTED, {"network": name}, "id", objects(nodes["key"]))


def _stored_names(network: Network, what: str, properties: Sequence[str]) -> list[str]:
    renamed = json.loads(network.record.get("renamed", "{}")).get(what, {})
    return [renamed.get(name, name) for name in properties]


def _link_columns(wanted: Wanted) -> dict[str, str]:
    columns = {f"p{i}": nullable(f"r[$properties[{i}]]") for i in range(len(wanted.link_properties))}
    return {"target": "elementId(b)", **columns} | (
        {"element": "elementId(r)"} if wanted.relationships else {}
    )


def _ingested(
    database: Database, tx: Transaction, network: Network, wanted: Wanted, advance: Callable[[int], None]
) -> _Found:
    nodes = ingested_anchors(network.name, stream.ingested_nodes(tx, network.name, {}, {}))
    links = stream.along(
        database,
        Anchors(nodes.elements),
        "MATCH (a)-[r:LINK]->(b)",
        _link_columns(wanted) | {"weight": nullable("r.weight")},
        {"properties": _stored_names(network, "links", wanted.link_properties)},
        advance,
        network.record["relationships"] / max(len(nodes), 1),
    )
    return _Found(nodes, np.array(links.pop("row"), np.int64), links)


def _labelled(
    database: Database,
    tx: Transaction,
    projection: Projection,
    wanted: Wanted,
    advance: Callable[[int], None],
) -> _Found:
    labels, types = names.any_of(projection.labels), names.any_of(projection.types)
    match = f"MATCH (n{labels}) WHERE {names.not_ours('n')}"
    ingested = tx.run("MATCH (n:ModulandNetwork {kind: 'ingested'}) RETURN n.name").value()
    if not labels:
        match += " AND NOT (n:NetworkNode AND coalesce(n.network IN $ingested, false))"
        if types:  # types alone name the nodes that they join, not everything else in the database
            match += f" AND EXISTS {{ (n)-[{types}]-(other) WHERE {names.not_ours('other')} }}"
    columns = {"element": "elementId(n)", "key": "n[$key]" if projection.key else "0"}
    found = stream.rows(tx, match, columns, {"key": projection.key, "ingested": ingested})
    nodes = _keyed(objects(found["element"]), found["key"], projection, projection.labels)
    links = stream.along(
        database,
        Anchors(nodes.elements),
        f"MATCH (a)-[r{types}]->(b{labels})",
        _link_columns(wanted)
        | ({"weight": nullable("r[$weight]")} if projection.weight else {})
        | ({"type": "type(r)"} if wanted.relationships else {}),
        {"properties": list(wanted.link_properties), "weight": projection.weight},
        advance,
        degree=10,
    )
    return _Found(nodes, np.array(links.pop("row"), np.int64), links)


def _queried(database: Database, tx: Transaction, projection: Projection, wanted: Wanted) -> _Found:
    given = _query_columns(database, projection)
    r = "relationship" if "relationship" in given else "null"
    columns = {"source": "elementId(source)", "target": "elementId(target)"}
    if r != "null":
        columns |= {"element": "elementId(relationship)", "type": "type(relationship)"}
        columns["backwards"] = """CASE [startNode(relationship), endNode(relationship)]
            WHEN [source, target] THEN 0 WHEN [target, source] THEN 1 ELSE 2 END"""
    if projection.weight or "weight" in given:
        columns["weight"] = nullable("relationship[$weight]" if projection.weight else "weight")
    for i, name in enumerate(wanted.link_properties):
        columns[f"p{i}"] = nullable(names.any_of([name])[1:] if name in given else f"{r}[$properties[{i}]]")
    ours = " AND ".join(f"({end} IS NULL OR {names.not_ours(end)})" for end in ("source", "target"))
    links = stream.rows(
        tx,
        f"CALL () {{\n{projection.query}\n}}\nWITH * WHERE {ours}",
        columns,
        {"weight": projection.weight, "properties": list(wanted.link_properties)},
    )
    ends, elements = pd.factorize(objects(links.pop("source") + links["target"]))  # a null becomes -1
    source, target = np.split(ends, 2)
    keep = (source >= 0) & (target >= 0)  # a row with one end names a node without a link
    notes = []
    if "element" in links:
        real = pd.notna(objects(links["element"]))
        if (keep & real & (np.array(links["backwards"]) == 2)).any():
            raise InputError("--query returns a relationship that doesn't join its row's source and target")
        seen = pd.DataFrame(
            {"element": links["element"], "way": links["backwards"] if wanted.directed else 0}
        )
        again = keep & real & seen.where(pd.Series(keep), None).duplicated().to_numpy()
        if again.any():
            notes.append(f"the query returned {again.sum():,} relationships again; each counts once")
        keep &= ~again
    links = {name: objects(column)[keep].tolist() for name, column in links.items()}

    columns = {"labels": "labels(a)", "key": nullable("a[$key]") if projection.key else "0"}
    found = stream.along(database, Anchors(elements), "", columns, {"key": projection.key})
    labels = sorted({label for some in found["labels"] for label in some}) if all(found["labels"]) else []
    place = np.full(len(elements), -1)  # a node may have been deleted since the query saw it
    place[found["row"]] = np.arange(len(found["row"]))
    return _Found(
        _keyed(elements[found["row"]], found["key"], projection, labels), place[source[keep]], links, notes
    )


def _query_columns(database: Database, projection: Projection) -> list[str]:
    """The query's columns, found without running it."""

    def explain(tx: Transaction) -> tuple[list[str], str | None]:
        result = tx.run(f"EXPLAIN {projection.query}")
        return list(result.keys()), result.consume().query_type

    columns, kind = database.transact(explain)
    if kind != "r":
        raise InputError("--query may only read: take out the clauses that write")
    if not {"source", "target"} <= set(columns):
        raise InputError(
            "--query must return two nodes AS source and AS target, and may return weight and relationship; "
            f"it returns {', '.join(columns) or 'nothing'}"
        )
    if projection.weight and ("weight" in columns or "relationship" not in columns):
        raise InputError("with --query, --weight needs a relationship column and no weight column")
    return columns


def _keyed(elements: np.ndarray, keys: list[Any], projection: Projection, labels: Sequence[str]) -> Anchors:
    if projection.key is None:
        return Anchors(elements)
    if not set(map(type, keys)) <= {str, int}:
        unfit = [element for element, key in zip(elements, keys, strict=True) if type(key) not in (str, int)]
        raise InputError(
            f"{len(unfit):,} of {len(keys):,} nodes have no text or whole number in {projection.key!r}, "
            f"such as the one with element id {unfit[0]}: choose another --key, or none"
        )
    guard = "any(label IN labels({n}) WHERE label IN $labels)" if labels else "true"
    return Anchors(elements, guard, {"labels": list(labels)}, projection.key, objects(keys))


def _assemble(database: Database, network: Network, found: _Found, wanted: Wanted) -> Snapshot:
    nodes, links = found.nodes, found.links
    ids = nodes.elements if nodes.keys is None else objects(list(map(str, nodes.keys)))
    if (again := pd.Index(ids).duplicated()).any():
        mend = "choose another --key, or none" if network.projection else "delete or rename them"
        raise InputError(
            f"{again.sum():,} nodes repeat the {nodes.key!r} of another, such as {ids[again][0]!r}: {mend}"
        )
    target = pd.Index(nodes.elements, dtype=object).get_indexer(pd.Index(links.pop("target"), dtype=object))
    keep = (found.source >= 0) & (target >= 0)
    if not keep.all():
        links = {name: objects(column)[keep].tolist() for name, column in links.items()}
    source, target = found.source[keep], target[keep]
    data = NetworkData(
        ids=ids,
        source=source,
        target=target,
        weight=_weights(network, links.get("weight"), ids[source], ids[target], found.notes),
        node_attributes=_node_attributes(database, network, nodes, wanted.node_properties),
        link_attributes=pd.DataFrame(
            {name: values.series(links[f"p{i}"]) for i, name in enumerate(wanted.link_properties)}
        ),
        directed=network.record.get("directed"),
        notes=tuple(found.notes),
    )
    relationships = objects(links["element"]) if "element" in links and wanted.relationships else None
    backwards = np.array(links["backwards"]) == 1 if "backwards" in links else np.zeros(len(source), bool)
    return Snapshot(data, nodes, relationships, objects(links.get("type", [])), backwards)


def _node_attributes(
    database: Database, network: Network, nodes: Anchors, properties: Sequence[str]
) -> pd.DataFrame:
    if not properties:
        return pd.DataFrame()
    columns = {f"p{i}": nullable(f"a[$properties[{i}]]") for i in range(len(properties))}
    stored = _stored_names(network, "nodes", properties)
    found = stream.along(database, Anchors(nodes.elements), "", columns, {"properties": stored})
    frame = pd.DataFrame({name: values.series(found[f"p{i}"]) for i, name in enumerate(properties)})
    return frame.set_axis(found["row"]).reindex(range(len(nodes)))


def _weights(
    network: Network, found: list[Any] | None, source: np.ndarray, target: np.ndarray, notes: list[str]
) -> np.ndarray:
    if found is None:
        return np.ones(len(source))
    projection = network.projection or Projection()
    weight = values.numbers(found)

    def refuse(offenders: np.ndarray, fault: str, mend: str) -> None:
        if len(rows := np.flatnonzero(offenders)):
            shown = (f"{source[i]} to {target[i]} ({_shown(found[i])})" for i in rows[:3])
            raise InputError(
                f"{len(rows):,} of {len(weight):,} relationships have a {projection.weight or 'weight'!r} "
                f"that is {fault}, such as {'; '.join(shown)}: {mend}"
            )

    unfit = np.isnan(weight)
    if projection.default_weight is None:
        mend = "mend them, or project with --default-weight" if network.projection else "mend them"
        refuse(unfit, "missing or not a number", mend)
    elif unfit.any():
        weight[unfit] = projection.default_weight
        notes.append(f"{unfit.sum():,} relationships took the default weight {projection.default_weight:g}")
    refuse((weight < 0) | np.isinf(weight), "negative or infinite", "weights are strengths, from 0 up")
    return weight


def _shown(value: Any) -> str:
    return "missing" if value == MISSING else repr(value)[:40]
