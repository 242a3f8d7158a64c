"""Results as properties of nodes and relationships: all of them, or those that differ."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...model.changing.history import carried
from ...model.measures import measured
from ...model.outcome import Memberships, Outcome
from ...progress import Progress
from ..bulk.compact import Elements
from ..bulk.creating import Columns
from ..bulk.node_refs import NodeRefs
from ..catalog import StoredNetwork
from ..read.snapshots import Snapshot
from ..session.batches import Batches
from ..session.lock import Lock
from . import clashes
from .patches import Patch

PROPERTIES_A_BATCH = 2000
_PATCH = "SET x += $maps[i]"

Values = Callable[[np.ndarray], dict[str, Any]]


class Target(NamedTuple):
    """Whose properties these are, and what their names begin with."""

    lock: Lock
    network: StoredNetwork
    run: str
    prefix: str
    progress: Progress


class Patched(NamedTuple):
    """How many nodes or relationships differed, and how many of those could be written to."""

    due: int
    written: int


def write_nodes(target: Target, outcome: Outcome, nodes: NodeRefs) -> int:
    """Set the nodes' properties. Returns how many nodes had gone, or had got such a property from another."""
    measures, members = measured("nodes", outcome), outcome.node_profile.memberships
    clauses, rows = _assignment(target.prefix, measures), np.arange(len(nodes))
    return len(rows) - _on_nodes(target, nodes, rows, clauses, lambda rows: _values(members, measures, rows))


def write_links(target: Target, outcome: Outcome, snapshot: Snapshot) -> int:
    """Give each relationship its link's results. Returns how many were skipped, as `write_nodes` does."""
    measures, prefix, projected = (
        measured("links", outcome),
        target.prefix,
        target.network.projection is not None,
    )
    extra = f", x.`{prefix}weight` = $weight[i], x.`{prefix}reversed` = nullIf($backwards[i], false)"

    def values(rows: np.ndarray) -> dict[str, Any]:
        links = outcome.link_of_row[rows]
        found = _values(outcome.link_profile.memberships, measures, links)
        if projected:
            found |= {
                "weight": outcome.links.weight[links].tolist(),
                "backwards": snapshot.backwards[rows].tolist(),
            }
        return found

    rows = _rows(outcome, snapshot)
    return len(rows) - _on_links(
        target, snapshot, rows, _assignment(prefix, measures) + extra * projected, values
    )


def patch_nodes(target: Target, nodes: NodeRefs, patch: Patch, unwritten: np.ndarray) -> Patched:
    """Set what differs, and everything on the `unwritten` nodes."""

    def values(rows: np.ndarray) -> dict[str, Any]:
        return {"maps": patch.maps(rows, target.prefix, unwritten[rows], {"run": target.run})}

    rows = np.flatnonzero(patch.differs | unwritten)
    return Patched(len(rows), _on_nodes(target, nodes, rows, _PATCH, values))


def patch_links(
    target: Target, snapshot: Snapshot, outcome: Outcome, patch: Patch, unwritten: np.ndarray
) -> Patched:
    """The same for relationships. `patch` is by link, and `unwritten` by the snapshot's rows."""

    def values(rows: np.ndarray) -> dict[str, Any]:
        maps = patch.maps(outcome.link_of_row[rows], target.prefix, unwritten[rows], {"run": target.run})
        for place in np.flatnonzero(unwritten[rows]) if target.network.projection else ():
            maps[place][target.prefix + "reversed"] = bool(snapshot.backwards[rows[place]]) or None
        return {"maps": maps}

    rows = _rows(outcome, snapshot)
    due = carried(patch.differs, outcome.link_of_row, False) | unwritten
    rows = rows[due[rows]]
    return Patched(len(rows), _on_links(target, snapshot, rows, _PATCH, values))


def _rows(outcome: Outcome, snapshot: Snapshot) -> np.ndarray:
    """The rows that are relationships of links."""
    relationships = snapshot.relationships
    assert relationships is not None
    rows = np.flatnonzero(snapshot.is_relationship(outcome.link_of_row))
    if snapshot.backwards.any():  # a query may give it both ways round; its own way wins
        rows = rows[np.argsort(snapshot.backwards[rows], kind="stable")]
        rows = rows[np.unique(relationships.endings[rows], return_index=True)[1]]
    return rows


def _on_nodes(target: Target, nodes: NodeRefs, rows: np.ndarray, clauses: str, values: Values) -> int:
    statement = f"{nodes.each('x')} AND {clashes.is_free(target.network, 'nodes', target.prefix)} {clauses}"
    rows = rows[Elements.of(nodes.elements[rows]).store_order()]
    return _write(target, "node", statement, rows, lambda rows: values(rows) | nodes.bind("x", rows))


def _on_links(target: Target, snapshot: Snapshot, rows: np.ndarray, clauses: str, values: Values) -> int:
    nodes, data, relationships = snapshot.nodes, snapshot.data, snapshot.relationships
    assert relationships is not None
    projected = target.network.projection is not None
    statement = f"""UNWIND range(0, size($elements) - 1) AS i
        MATCH (a)-[x]->(b) WHERE elementId(x) = $elements[i]
        AND type(x) = {"$types[i]" if projected else "'LINK'"} AND {nodes.proof("a")} AND {nodes.proof("b")}
        AND {clashes.is_free(target.network, "links", target.prefix)} {clauses}"""

    def bound(rows: np.ndarray) -> dict[str, Any]:
        found = values(rows) | {"elements": relationships[rows].tolist()}
        ends = np.array([data.source[rows], data.target[rows]])
        start, end = np.where(snapshot.backwards[rows], ends[::-1], ends)
        found |= nodes.bind("a", start, elements=False) | nodes.bind("b", end, elements=False)
        return found | ({"types": snapshot.types[rows].tolist()} if projected else {})

    return _write(target, "link", statement, rows[relationships[rows].store_order()], bound)


def _write(target: Target, what: str, statement: str, rows: np.ndarray, bound: Values) -> int:
    def write(rows: np.ndarray, lane: int) -> int:
        own: dict[str, Any] = {"lane": lane, "run": target.run, "stem": target.network.stem}
        return target.lock.write(f"{statement} RETURN count(*)", **own, **bound(rows))[0][0]

    with target.progress.stage(f"writing {what} results", len(rows)) as advance:
        return sum(Batches(write, PROPERTIES_A_BATCH, advance).over(rows))


def _assignment(prefix: str, measures: Columns) -> str:
    """Set `x` from row `i` of `_values`. A null takes an older run's value away."""
    values = {
        "run": "$run",
        **{name: f"$measures[{place}][i]" for place, name in enumerate(measures)},
        # Cut inside the SET: a slice that is kept in a row counts as its whole list against the heap's limit.
        **{
            name: f"CASE WHEN $ends[i] < $ends[i + 1] THEN ${name}[$ends[i]..$ends[i + 1]] END"
            for name in ("modules", "shares")
        },
    }
    return "SET " + ", ".join(f"x.`{prefix}{name}` = {value}" for name, value in values.items())


def _values(members: Memberships, measures: Columns, rows: np.ndarray) -> dict[str, Any]:
    """The rows' results. Their lists travel end to end in one, and Cypher cuts it up again."""
    some = members.take(rows)
    return {
        "measures": [values[rows].tolist() for values in measures.values()],
        "ends": some.indptr.tolist(),
        "modules": some.module.tolist(),
        "shares": some.share.tolist(),
    }
