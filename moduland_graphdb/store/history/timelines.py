"""The timelines of modules and nodes: for each result that changed any, ModulandPast nodes with lists."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np
from neo4j import Transaction

from ...model.changing.continuity import DEFAULT_KEEP_RESULTS, kept_results
from ...model.changing.history import NewResult
from ..bulk import creating
from ..bulk.node_refs import objects
from ..session.lock import Lock

IS_STAGED = "n.timeline IS NOT NULL"
_TRIM = """MATCH (p:ModulandPast {network: $network}) WITH max(p.number) AS last
    MATCH (record:ModulandNetwork {name: $network}), (n:ModulandPast {network: $network})
    WHERE n.number <= last - coalesce(record.keep_results, $kept)
    REMOVE n:ModulandPast SET n:ModulandRetired"""

_ROWS_A_NODE, _NODES_A_BATCH = 2000, 20
_LAST = """RETURN COLLECT { MATCH (p:ModulandPast {network: $network}) RETURN max(p.number) }[0], COLLECT {
    MATCH (run:ModulandRun {network: $network}) RETURN max(coalesce(run.updated, run.finished)) }[0]"""


def stage(lock: Lock, run: str, revision: int, new_result: NewResult) -> None:
    """A result that changes no module is left out, unless it is the first on record."""
    if not kept_results(new_result.record):
        return
    last, since = lock.database.read(_LAST, network=lock.network)[0]
    rows, now = new_result.timeline, datetime.now(UTC)
    parts = {"modules": rows.modules, "nodes": rows.nodes} if rows else {}
    parts = {part: columns for part, columns in parts.items() if len(columns["uids"])}
    facts = {
        "run": run,
        "revision": revision,
        "number": (last or 0) + 1,
        "time": now,
        "since": since if rows and since else now,
    }
    for part, columns in parts.items():
        creating.stage_nodes(lock, _pages(columns), {**facts, "timeline": part}, size=_NODES_A_BATCH)
    if not parts and last is None:
        creating.stage_nodes(lock, {"timeline": objects(["start"])}, facts)


def trim(tx: Transaction, network: str) -> None:
    """Retire what is older than the network's record says to keep."""
    tx.run(_TRIM, network=network, kept=DEFAULT_KEEP_RESULTS).consume()


def _pages(columns: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """The rows are sorted by the first column, and each page says from where to where it goes."""
    keys = next(iter(columns.values()))
    starts = np.arange(0, len(keys), _ROWS_A_NODE)
    pages = {
        name: objects([column[at : at + _ROWS_A_NODE].tolist() for at in starts])
        for name, column in columns.items()
    }
    return {**pages, "first": keys[starts], "last": keys[np.minimum(starts + _ROWS_A_NODE, len(keys)) - 1]}
