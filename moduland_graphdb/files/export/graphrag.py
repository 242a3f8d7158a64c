"""A result as the `communities.parquet` of Microsoft's GraphRAG."""

import json
import uuid
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...errors import InputError
from ...model.data import NetworkData
from ...model.tables import Tables

FILE = "communities.parquet"
NODE_PROPERTIES, LINK_PROPERTIES = ("id",), ("id", "text_unit_ids")
_TEXTS = pa.list_(pa.string())
_SCHEMA = pa.schema(
    {
        "id": pa.string(),
        "human_readable_id": pa.int64(),
        "community": pa.int64(),
        "level": pa.int64(),
        "parent": pa.int64(),
        "children": pa.list_(pa.int64()),
        "title": pa.string(),
        "entity_ids": _TEXTS,
        "relationship_ids": _TEXTS,
        "text_unit_ids": _TEXTS,
        "period": pa.string(),
        "size": pa.int64(),
    }
)


def check(index: NetworkData) -> None:
    """Refuse a network that lacks the ids by which GraphRAG knows its entities and relationships."""
    for what, frame in (("nodes", index.node_attributes), ("links", index.link_attributes)):
        if "id" not in frame or frame["id"].isna().all():
            raise InputError(
                f"the {what} have no attribute 'id', which the format graphrag needs: "
                "read the index's relationships.parquet, with its entities.parquet as --nodes"
            )


def communities(tables: Tables, index: NetworkData) -> pa.Table:
    """The tree of modules by strongest membership, from the top down. A community's number is its uid.

    `index` is the network, with the attributes that GraphRAG gave it.
    """
    check(index)
    entity, links = index.node_attributes["id"].astype("str"), index.link_attributes
    units = [_listed(cell) for cell in links.get("text_unit_ids", [None] * len(links))]
    relationship, today = links["id"].astype("str").to_numpy(), datetime.now(UTC).date().isoformat()
    rows: dict[int, dict[str, Any]] = {}
    above = pd.Series(-1, entity.index)
    for uid in _levels(tables, index.ids):
        inside = np.flatnonzero((uid[index.source] == uid[index.target]) & links["id"].notna().to_numpy())
        own_links = pd.Series(inside).groupby(uid[index.source[inside]]).agg(list)
        for module, members in entity[entity.notna() & (uid >= 0)].groupby(pd.Series(uid)):
            parent, own = rows.get(above[members.index[0]]), own_links.get(module, [])
            # GraphRAG writes a report for each, so none repeats its parent; and it leaves out lone entities.
            if len(members) == parent["size"] if parent else not own:
                continue
            number = int(module)
            rows[number] = {
                "id": str(uuid.uuid5(uuid.NAMESPACE_OID, " ".join([str(number), *sorted(members)]))),
                "human_readable_id": number,
                "community": number,
                "level": parent["level"] + 1 if parent else 0,
                "parent": parent["community"] if parent else -1,
                "children": [],
                "title": f"Community {number}",
                "entity_ids": sorted(members),
                "relationship_ids": sorted(set(relationship[own])),
                "text_unit_ids": sorted({unit for link in own for unit in units[link]}),
                "period": today,
                "size": len(members),
            }
            if parent:
                parent["children"].append(number)
        above = above.mask(np.isin(uid, list(rows)), uid)
    return pa.Table.from_pylist(
        sorted(rows.values(), key=lambda row: (row["level"], row["community"])), _SCHEMA
    )


def _levels(tables: Tables, ids: np.ndarray) -> Iterator[np.ndarray]:
    """Each node's module as a uid or -1, from the top level down. They go by parents, so that they nest."""
    modules, lowest = tables.modules, tables.memberships.query("level == 0 and rank == 1")
    if lowest.empty or modules["uid"].isna().any():
        raise InputError(
            "the format graphrag needs the run's memberships and uids: run it again without --write"
        )
    module, found = pd.Series(ids, dtype="str").map(lowest.set_index("id")["module"]), []
    for _, level in modules.set_index("module").groupby("level"):
        found.append(module.map(level["uid"]).fillna(-1).to_numpy(np.int64))
        module = module.map(level["parent"])
    return reversed(found)


def _listed(cell: Any) -> list[str]:
    """Lists in files and ingested networks are JSON."""
    if isinstance(cell, str):
        with suppress(ValueError):
            cell = json.loads(cell)
    return [str(item) for item in cell] if isinstance(cell, list | np.ndarray) else []
