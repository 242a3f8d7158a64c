"""Finding the nodes and links of an ingested network, or of a projection by labels and types."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...progress import Advance, scaled
from .. import names
from ..bulk import compact, stream
from ..bulk.node_refs import NodeRefs, objects
from ..bulk.stream import Arrays, nullable
from ..catalog import StoredNetwork
from ..session.database import Database
from . import keys, naming, weights
from .pins import Pins
from .result_checks import RunStamp

LINK_STEPS = 4  # reading a node's links takes about this many times as long as reading the node


@dataclass(frozen=True, kw_only=True)
class ReadRequest:
    """What to read besides the links: properties, and the relationships' ids for writing to them.

    `memberships` says that the run will write some, which a projection's query must then not follow.
    With a `stamp`, the snapshot has checksums of the results that are on the network.
    `useful_properties` is how many more of the nodes' to read, of those that may tell modules apart; or all.
    `labels` asks for the nodes' labels; in an ingested network, for the attributes that may hold them.
    """

    node_properties: Sequence[str] = ()
    link_properties: Sequence[str] = ()
    relationships: bool = False
    memberships: bool = False
    directed: bool = False
    stamp: RunStamp | None = None
    useful_properties: int | None = 0
    labels: bool = False

    def checksum(self, r: str) -> dict[str, str]:
        """The column with the checksum of a relationship's results, if that is wanted."""
        return {"checksum": self.stamp.of_properties("links", r)} if self.stamp and self.relationships else {}

    @property
    def parameters(self) -> dict[str, str]:
        """Those of the stamp."""
        return self.stamp.parameters if self.stamp else {}


@dataclass
class Found:
    """The ends are places among `nodes`, or -1. `links` may have weights, `element`, `backwards`, p0 ..."""

    nodes: NodeRefs
    source: np.ndarray
    target: np.ndarray
    links: Arrays
    notes: list[str] = field(default_factory=list)


def _link_columns(wanted: ReadRequest) -> dict[str, str]:
    columns = {f"p{i}": nullable(f"r[$properties[{i}]]") for i in range(len(wanted.link_properties))}
    return {"target": "elementId(b)", **columns, **wanted.checksum("r")} | (
        {"element": "elementId(r)"} if wanted.relationships else {}
    )


def _packers(nodes: NodeRefs) -> dict[str, compact.Packer]:
    places = compact.placed_among(nodes.elements)
    return {"target": places, "element": compact.Elements.of, "type": compact.shared}


def ingested(database: Database, network: StoredNetwork, wanted: ReadRequest, advance: Advance) -> Found:
    found = stream.ingested_nodes(database, network.name, {}, {}, advance)
    guard = "{n}:NetworkNode AND {n}.network = $network"
    nodes = NodeRefs(objects(found["element"]), guard, {"network": network.name}, "id", objects(found["key"]))
    order = compact.Elements.of(nodes.elements).store_order()  # a third quicker than the ids' order
    links = stream.arrays_along(
        database,
        NodeRefs(nodes.elements[order]),
        "MATCH (a)-[r:LINK]->(b)",
        _link_columns(wanted) | {"weight": nullable("r.weight")},
        {"properties": naming.stored_names(network, "links", wanted.link_properties), **wanted.parameters},
        scaled(advance, LINK_STEPS),
        network.record["relationships"] / max(len(nodes), 1),
        packers=_packers(nodes),
    )
    links["row"] = order[links["row"]]
    by_source = np.argsort(links["row"], kind="stable")
    for name in links:
        links[name] = links[name][by_source]
    return Found(nodes, links.pop("row"), links.pop("target"), links)


def labelled(
    database: Database, network: StoredNetwork, wanted: ReadRequest, pins: Pins | None, advance: Advance
) -> Found:
    projection, facts = network.projection, naming.key_facts(network)
    assert projection
    labels, types = names.any_of(projection.labels), names.any_of(projection.types)
    condition, parameters = names.not_ours("{n}"), {}
    if labels:
        condition += " AND any(label IN labels({n}) WHERE label IN $labels)"
        parameters["labels"] = list(projection.labels)
    else:
        condition += (
            " AND NOT ({n}:NetworkNode AND coalesce({n}.network IN $ingested AND {n}.id >= '', false))"
        )
        ingested = database.read("MATCH (n:ModulandNetwork {kind: 'ingested'}) RETURN n.name")
        parameters["ingested"] = [name for (name,) in ingested]
    listed = condition.replace("{n}", "n")
    if types and not labels:  # types alone name the nodes that they join, not everything else in the database
        listed += f" AND EXISTS {{ (n)-[{types}]-(other) WHERE {names.not_ours('other')} }}"
    columns = {"key": naming.key_of("n", facts)} if projection.key else {}
    found = stream.scan(database, f"(n{labels})", listed, columns, parameters | facts)
    nodes = NodeRefs(objects(found["element"]), condition, parameters)
    advance(len(nodes))
    if projection.key:
        nodes = keys.keyed(database, network, nodes, found["key"])
    elif pins is not None:  # before their links are read, so that a pin vouches for those too
        nodes = pins.put(nodes)
    links = stream.arrays_along(
        database,
        NodeRefs(nodes.elements),
        f"MATCH (a)-[r{types}]->(b{labels})",
        _link_columns(wanted)
        | weights.columns(projection, "r")
        | ({"type": "type(r)"} if wanted.relationships or len(projection.types) != 1 else {}),
        {"properties": list(wanted.link_properties), **weights.parameters(projection), **wanted.parameters},
        scaled(advance, LINK_STEPS),
        degree=10,
        packers=_packers(nodes),
    )
    return Found(nodes, links.pop("row"), links.pop("target"), links)
