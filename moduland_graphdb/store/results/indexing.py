"""Lists that let the library's queries go straight to a few nodes or relationships.

Neo4j's own indexes can't serve there: they would have to be made on the user's labels, and a query whose
labels and property names come from the run's record uses none. A query checks what a list gives it, and
reads the whole network if the list is out of date.
"""

from collections.abc import Container, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...model.outcome import Outcome
from ...progress import Progress, paced
from ..bulk import creating
from ..bulk.node_refs import objects
from ..catalog import StoredNetwork
from ..read.snapshots import Snapshot
from ..session.lock import Lock

LEADERS = 1000
IDS_A_PAGE = 2000
_PAGES_A_BATCH = 10


def stage(
    lock: Lock,
    network: StoredNetwork,
    run: str,
    snapshot: Snapshot,
    outcome: Outcome,
    parts: Container[str],
    progress: Progress,
) -> None:
    """Store the lists where readers don't see them yet: the leaders, and where a projection's ids are."""
    keyed = network.projection and network.projection.key
    if not (keyed or "nodes" in parts or "links" in parts):
        return
    with paced(progress, "listing for queries", len(outcome.node_index), 1e6):
        names, elements = (
            column[outcome.node_index] for column in (snapshot.data.ids, snapshot.nodes.elements)
        )
        order = pc.sort_indices(pa.array(names, pa.large_string())).to_numpy().astype(np.int64)
        place = np.empty(len(order), np.int32)
        place[order] = np.arange(len(order))
        rankings = [*_of_nodes(outcome, elements, place)] if "nodes" in parts else []
        if "links" in parts and snapshot.relationships is not None:
            rankings.append(_of_links(outcome, snapshot, place))
        pages = [order[at : at + IDS_A_PAGE] for at in range(0, len(order), IDS_A_PAGE)] if keyed else []
        for rows in (rankings, [_page(names[page], elements[page]) for page in pages]):
            if rows:
                columns = {name: objects([row[name] for row in rows]) for name in rows[0]}
                creating.stage_nodes(lock, columns, {"run": run}, size=_PAGES_A_BATCH)


def _of_nodes(outcome: Outcome, elements: np.ndarray, place: np.ndarray) -> Iterator[dict[str, Any]]:
    ranked = {name: getattr(outcome.node_profile, name) for name in ("height", "overlap", "bridgeness")}
    if outcome.brokerage is not None:
        ranked["brokerage"] = outcome.brokerage
    for measure, values in ranked.items():
        rows = _contenders(values)
        rows = rows[np.lexsort((place[rows], -values[rows]))[:LEADERS]]
        yield {"lists": measure, "elements": elements[rows].tolist(), "whole": len(rows) == len(values)}


def _of_links(outcome: Outcome, snapshot: Snapshot, place: np.ndarray) -> dict[str, Any]:
    """One relationship for each of the highest links."""
    relationships, links, height = snapshot.relationships, outcome.links, outcome.link_profile.height
    assert relationships is not None
    rows = np.flatnonzero(snapshot.is_relationship(outcome.link_of_row))
    row_of = np.full(len(height), -1)
    row_of[outcome.link_of_row[rows]] = rows
    stored = np.flatnonzero(row_of >= 0)
    top = stored[_contenders(height[stored])]
    ends = np.array([place[links.source[top]], place[links.target[top]]], np.int64)
    first, second = ends if outcome.levels[0].influences is not None else np.sort(ends, axis=0)
    top = top[np.lexsort((first * len(place) + second, -height[top]))[:LEADERS]]
    elements = relationships[row_of[top]].tolist()
    return {"lists": "links", "elements": elements, "whole": len(top) == len(stored)}


def _contenders(values: np.ndarray) -> np.ndarray:
    """The rows of the highest values, with all that tie with the last of them."""
    if len(values) <= LEADERS:
        return np.arange(len(values))
    return np.flatnonzero(values >= np.partition(values, -LEADERS)[-LEADERS])


def _page(ids: np.ndarray, elements: np.ndarray) -> dict[str, Any]:
    return {
        "lists": "ids",
        "first": ids[0],
        "last": ids[-1],
        "ids": ids.tolist(),
        "elements": elements.tolist(),
    }
