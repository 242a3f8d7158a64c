"""Streaming a network out of the database: an ingested one, or a projection of the user's graph."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...model.captions import with_captions
from ...model.changing.loss import Ends, pairs
from ...model.data import NetworkData
from ...model.roles import LABEL_COLUMNS, LABELS
from ...model.sides import SIDE
from ...model.weighing.spelling import TYPE
from ...progress import Advance, Progress
from ..bulk import stream, values
from ..bulk.compact import Elements
from ..bulk.node_refs import NodeRefs, objects
from ..bulk.stream import Arrays, Lists, nullable
from ..catalog import StoredNetwork
from ..session.batches import Batches
from ..session.database import Database
from . import by_query, keys, naming, own_properties, scanning, unused_labels, weights
from .pins import Pins
from .result_checks import Checksums, RunStamp
from .scanning import Found, ReadRequest


@dataclass(frozen=True)
class Snapshot:
    """A network as it was read, and where its nodes and rows are in the database.

    Attributes:
        relationships: each row's element id, if it has one; None if not wanted or derived by a query.
        types: the types of a projection's relationships.
        backwards: for each row, whether its relationship points from the target to the source.
        checksums: of the current result, as it is on the nodes and rows; empty unless that was wanted.
    """

    data: NetworkData
    nodes: NodeRefs
    relationships: Elements | None
    types: np.ndarray
    backwards: np.ndarray
    checksums: Checksums

    @property
    def ends(self) -> Ends:
        """The sources and targets of the rows that make links."""
        data = self.data
        real = (data.source != data.target) & (data.weight > 0)
        return data.source[real], data.target[real]

    def is_relationship(self, link_of_row: np.ndarray) -> np.ndarray:
        """Whether each row is a relationship that is part of a link, and so gets results."""
        assert self.relationships is not None
        return np.asarray((link_of_row >= 0) & self.relationships.present)

    @property
    def size(self) -> dict[str, int]:
        """The counts that a network's record has."""
        return {
            "nodes": len(self.nodes),
            "relationships": len(self.data.source),
            "links": len(pairs(*self.ends)),
        }


def read(
    database: Database,
    network: StoredNetwork,
    wanted: ReadRequest,
    progress: Progress,
    pins: Pins | None = None,
) -> Snapshot:
    """Read the network, in many short transactions. Nodes without a key get `pins`, if there are any."""
    projection = network.projection
    columns = json.loads(network.record.get("columns", "{}"))
    if wanted.labels and not projection:
        held = [name for name in LABEL_COLUMNS if name in columns.get("nodes", [SIDE])]
        wanted = replace(wanted, node_properties=[*wanted.node_properties, *held], labels=False)
    if wanted.useful_properties != 0 and TYPE in columns.get("links", ()):
        wanted = replace(wanted, link_properties=list(dict.fromkeys([*wanted.link_properties, TYPE])))
    expected = None if projection and projection.query else network.record.get("nodes")
    with progress.stage("reading the network", expected and expected * (scanning.LINK_STEPS + 2)) as advance:
        if projection is None:
            found = scanning.ingested(database, network, wanted, advance)
        elif projection.query is None:
            found = scanning.labelled(database, network, wanted, pins, advance)
        else:
            found = by_query.find(database, network, wanted, pins)
        return _assemble(database, network, found, wanted, advance)


def with_checksums(database: Database, snapshot: Snapshot, stamp: RunStamp, progress: Progress) -> Snapshot:
    """The snapshot as if it had been read with this stamp. What has gone since has no results."""
    nodes, links = snapshot.nodes, snapshot.relationships
    sums = Checksums(
        np.full(len(nodes), np.nan), np.zeros(len(nodes)), np.full(len(snapshot.data.source), np.nan)
    )
    rows = np.flatnonzero(links.present if links is not None and "links" in stamp.written else [])
    statement = f"""UNWIND range(0, size($elements) - 1) AS i
        MATCH ()-[r]->() WHERE elementId(r) = $elements[i]
        RETURN collect(i), collect({stamp.of_properties("links", "r")})"""

    def read_links(some: np.ndarray, lane: int) -> None:
        assert links is not None
        places, found = database.read(statement, elements=links[some].tolist(), **stamp.parameters)[0]
        sums.rows[some[places]] = found

    with progress.stage("checking the stored results", len(nodes) + len(rows)) as advance:
        if columns := stamp.node_columns("a"):
            found = stream.along(database, nodes, "", columns, stamp.parameters, advance)
            for part in columns:
                getattr(sums, part)[found["row"]] = found[part]
        Batches(read_links, stream.NODES_A_CHUNK, advance).over(rows)
    return replace(snapshot, checksums=sums)


def _assemble(
    database: Database, network: StoredNetwork, found: Found, wanted: ReadRequest, advance: Advance
) -> Snapshot:
    useful = []
    if wanted.useful_properties != 0:
        useful = own_properties.useful(database, network, found.nodes)[: wanted.useful_properties]
    properties = list(dict.fromkeys([*wanted.node_properties, *useful]))
    lasted, seen = _look_again(database, network, found.nodes, wanted, properties, advance)
    nodes, links = found.nodes.take(lasted), found.links
    if gone := len(found.nodes) - len(nodes):
        found.notes.append(
            f"{gone:,} nodes were deleted or changed while the network was read, and are left out"
        )
    place = np.full(len(found.nodes) + 1, -1)  # the last stands for -1, which is no node
    place[lasted] = np.arange(len(nodes))
    ids = nodes.elements if nodes.keys is None else objects(list(map(str, nodes.keys)))
    keys.refuse_repeats(database, network, nodes, ids)
    source, target = place[found.source], place[found.target]
    keep = (source >= 0) & (target >= 0)
    links, source, target = _only(links, keep), source[keep], target[keep]
    read = set(links.get("type", ()))
    weight = weights.weigh(network.projection, links, ids[source], ids[target], found.notes)
    keep = ~np.isnan(weight)
    links, source, target, weight = _only(links, keep), source[keep], target[keep], weight[keep]
    if projection := network.projection:
        real = (source != target) & (weight > 0)
        if "type" in links:
            linking = set(links["type"][real])
        else:  # it has one type at most
            read, linking = set(projection.types * (len(keep) > 0)), set(projection.types * bool(real.any()))
        found.notes += unused_labels.notes(database, projection, read, linking)
    if "caption" in seen and not any(seen["caption"]):
        found.notes.append("no node has a caption now, so ids are shown: check --caption")
    data = NetworkData(
        ids=ids,
        source=source,
        target=target,
        weight=weight,
        node_attributes=pd.DataFrame(
            {name: values.series(seen[f"p{i}"]) for i, name in enumerate(properties)}
            | ({LABELS: pd.Series(seen["labels"], dtype=object)} if wanted.labels else {})
        ),
        link_attributes=_link_attributes(network, links, wanted, len(source)),
        directed=network.record.get("directed"),
        notes=tuple(found.notes),
    )
    if "caption" in seen:
        data = with_captions(data, naming.caption_rules(network), seen["caption"])
    sums = (seen.get("nodes", []), seen.get("memberships", []), links.get("checksum", []))
    checksums = Checksums._make(np.array(each, float) for each in sums)
    relationships = links.get("element") if wanted.relationships else None
    backwards = links["backwards"] == 1 if "backwards" in links else np.zeros(len(source), bool)
    return Snapshot(data, nodes, relationships, links.get("type", objects([])), backwards, checksums)


def _link_attributes(network: StoredNetwork, links: Arrays, wanted: ReadRequest, rows: int) -> pd.DataFrame:
    """Those wanted. A projection's `type` is its relationships', unless its query has that column."""
    found = {name: values.series(links[f"p{i}"].tolist()) for i, name in enumerate(wanted.link_properties)}
    projection = network.projection
    if not projection or not (TYPE in found or wanted.useful_properties != 0):
        return pd.DataFrame(found)
    if projection.query and TYPE in found and found[TYPE].notna().any():
        return pd.DataFrame(found)
    if "type" in links or (TYPE in found and projection.types):
        found[TYPE] = pd.Series(links["type"] if "type" in links else projection.types * rows, dtype=object)
    return pd.DataFrame(found)


def _only(columns: Arrays, rows: np.ndarray) -> Arrays:
    return columns if rows.all() else {name: each[rows] for name, each in columns.items()}


def _look_again(
    database: Database,
    network: StoredNetwork,
    nodes: NodeRefs,
    wanted: ReadRequest,
    properties: list[str],
    advance: Advance,
) -> tuple[np.ndarray, Lists]:
    """The places of the nodes that still prove who they are; and their properties, captions and checksums.

    Links were read by element id, and Neo4j reuses those. But a node that had its id before and after the
    links were read had it all along. That needs no open transaction, on a cluster's leader or anywhere.
    """
    columns = {}
    for place, name in enumerate(properties):
        # One that nobody asked for must not stop a run with a value that can't be read.
        value = f"a[$properties[{place}]]"
        columns[f"p{place}"] = nullable(
            value if name in wanted.node_properties else own_properties.readable(value)
        )
    if wanted.labels:
        columns["labels"] = "labels(a)"
    if wanted.stamp:
        columns |= wanted.stamp.node_columns("a")
    parameters = {"properties": naming.stored_names(network, "nodes", properties), **wanted.parameters}
    if naming.caption_rules(network):
        columns["caption"] = naming.caption_of("a")
        parameters |= naming.caption_facts(network)
    found = stream.along(database, nodes, "", columns, parameters, advance)
    rows = np.array(found.pop("row"), np.int64)
    order = np.argsort(rows)
    return rows[order], {name: objects(column)[order].tolist() for name, column in found.items()}
