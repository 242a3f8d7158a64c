"""Finding the nodes and links of each kind of network: ingested, named by labels, or given by a query."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from neo4j import Transaction

from ..errors import InputError
from ..progress import Advance
from . import names, stream
from .anchors import Anchors, objects
from .catalog import Network
from .database import Database, Refused
from .options import Projection
from .stream import Lists, nullable


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """What to read besides the links: properties, and the relationships' ids for writing to them."""

    node_properties: Sequence[str] = ()
    link_properties: Sequence[str] = ()
    relationships: bool = False
    directed: bool = False


@dataclass
class Found:
    """`links` has `target` (an element id), and may have `weight`, `element`, `backwards` and p0, p1 ..."""

    nodes: Anchors
    source: np.ndarray
    links: Lists
    notes: list[str] = field(default_factory=list)


def stored_names(network: Network, what: str, properties: Sequence[str]) -> list[str]:
    """The properties that hold these attributes of "nodes" or "links"."""
    renamed = json.loads(network.record.get("renamed", "{}")).get(what, {})
    return [renamed.get(name, name) for name in properties]


def _link_columns(wanted: Wanted) -> dict[str, str]:
    columns = {f"p{i}": nullable(f"r[$properties[{i}]]") for i in range(len(wanted.link_properties))}
    return {"target": "elementId(b)", **columns} | (
        {"element": "elementId(r)"} if wanted.relationships else {}
    )


def ingested(
    database: Database, tx: Transaction, network: Network, wanted: Wanted, advance: Advance
) -> Found:
    found = stream.ingested_nodes(tx, network.name, {}, {})
    guard = "{n}:NetworkNode AND {n}.network = $network"
    nodes = Anchors(objects(found["element"]), guard, {"network": network.name}, "id", objects(found["key"]))
    links = stream.along(
        database,
        Anchors(nodes.elements),
        "MATCH (a)-[r:LINK]->(b)",
        _link_columns(wanted) | {"weight": nullable("r.weight")},
        {"properties": stored_names(network, "links", wanted.link_properties)},
        advance,
        network.record["relationships"] / max(len(nodes), 1),
    )
    return Found(nodes, np.array(links.pop("row"), np.int64), links)


def labelled(
    database: Database,
    tx: Transaction,
    projection: Projection,
    wanted: Wanted,
    advance: Advance,
) -> Found:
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
    return Found(nodes, np.array(links.pop("row"), np.int64), links)


def queried(database: Database, tx: Transaction, projection: Projection, wanted: Wanted) -> Found:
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
    return Found(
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
    kinds = "labels(source), labels(target)" + (", type(relationship)" if "relationship" in columns else "")
    try:
        database.read(f"EXPLAIN CALL () {{\n{projection.query}\n}} RETURN {kinds}")
    except Refused as error:
        if "mismatch" not in error.reason:
            raise
        raise InputError(
            "--query must return the nodes themselves as source and target (--key names their id), "
            "and one relationship as relationship"
        ) from None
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
