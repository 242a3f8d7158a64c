"""Streaming a network out of the database: an ingested one, or a projection of the user's graph."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from neo4j import Transaction

from ..data import NetworkData
from ..errors import InputError
from ..progress import Progress
from . import finding, stream, values
from .anchors import Anchors, objects
from .catalog import Network
from .database import Database, users_cypher
from .finding import Found, Wanted
from .options import Projection
from .stream import MISSING, nullable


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


def read(
    database: Database,
    network: Network,
    wanted: Wanted,
    progress: Progress,
    then: Callable[[Snapshot], Snapshot] = lambda snapshot: snapshot,
) -> Snapshot:
    """Read the network. One transaction stays open until `then` is done, so no element id is reused."""
    projection = network.projection
    expected = None if projection and projection.query else network.record.get("nodes")

    def work(tx: Transaction) -> Snapshot:
        with progress.stage("reading the network", expected) as advance:
            if projection is None:
                found = finding.ingested(database, tx, network, wanted, advance)
            elif projection.query is None:
                found = finding.labelled(database, tx, projection, wanted, advance)
            else:
                found = finding.queried(database, tx, projection, wanted)
            snapshot = _assemble(database, network, found, wanted)
        return then(snapshot)

    with users_cypher("--query") if projection and projection.query else nullcontext():
        return database.transact(work)


def _assemble(database: Database, network: Network, found: Found, wanted: Wanted) -> Snapshot:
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
    stored = finding.stored_names(network, "nodes", properties)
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
