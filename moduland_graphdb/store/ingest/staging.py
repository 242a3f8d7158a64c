"""Storing a network where readers don't see it yet."""

from collections.abc import Mapping

import numpy as np

from ...progress import Advance, Progress
from ..bulk import creating
from ..bulk.creating import Column
from ..bulk.node_refs import NodeRefs
from ..publishing.network_swap import check_whole
from ..session.batches import Batches
from ..session.lock import Lock
from .network_rows import NetworkRows

Columns = Mapping[str, Column]


def ends_a_batch() -> int:
    """About how many link ends a batch of nodes has. Groups of up to that many are stored fastest."""
    return 3 * creating.RELATIONSHIPS_A_BATCH // 2


def stage(lock: Lock, rows: NetworkRows, on_nodes: Columns, on_links: Columns, progress: Progress) -> None:
    """Create the network's nodes as ModulandStaged, and its links; with further properties on either."""
    of_nodes, of_links = {**rows.nodes, **on_nodes}, {**rows.links, **on_links}
    order = np.arange(len(rows.nodes["id"])) if rows.order is None else rows.order
    place = np.argsort(order)
    source, target = place[rows.source], place[rows.target]
    with progress.stage("storing nodes and links", len(order) + len(source)) as advance:
        columns = {name: column[order] for name, column in of_nodes.items()}
        nodes, left = _nodes_with_links(lock, columns, source, target, of_links, advance)
    with progress.stage("storing the remaining links", len(left)) as advance:
        columns = {name: column[left] for name, column in of_links.items()}
        made = creating.create_relationships(
            lock, "LINK", nodes, source[left], nodes, target[left], columns, advance
        )
    check_whole(made, len(left))


def _nodes_with_links(
    lock: Lock, nodes: Columns, source: np.ndarray, target: np.ndarray, links: Columns, advance: Advance
) -> tuple[NodeRefs, np.ndarray]:
    """Create the nodes, each batch with the links inside it. Also returns the rows of the other links.

    Nodes that a transaction has just made need no looking up, and no other writer can want them. A batch is
    a stretch of one queue, in which each node is followed by its links to earlier nodes.
    """
    constants = {"network": lock.network}
    statement = f"""
        CALL () {{ UNWIND range(0, $count - 1) AS i
                   {creating.create(creating.STAGED_NODE, nodes, constants)}
                   WITH i, x ORDER BY i RETURN collect(x) AS made }}
        CALL (made) {{ UNWIND range(0, $link_count - 1) AS i
                       WITH i, made[$source[i]] AS a, made[$target[i]] AS b
                       {creating.create("(a)-[x:LINK {}]->(b)", links, {}, "link_")} }}
        RETURN [x IN made | elementId(x)]"""
    size, later = len(nodes["id"]), np.maximum(source, target)
    queued = np.argsort(later, kind="stable")
    node_at = np.arange(size) + np.searchsorted(later[queued], np.arange(size))
    left = np.ones(len(source), bool)

    def write(stretch: np.ndarray, lane: int) -> list[str]:
        start, end = stretch[0], stretch[-1] + 1
        first, last = np.searchsorted(node_at, (start, end))
        if first == last:
            return []
        rows = queued[start - first : end - last]
        rows = rows[np.minimum(source[rows], target[rows]) >= first]
        elements = lock.write(
            statement,
            lane=lane,
            source=(source[rows] - first).tolist(),
            target=(target[rows] - first).tolist(),
            **creating.bind(nodes, constants, np.arange(first, last)),
            **creating.bind(links, {}, rows, "link_"),
        )[0][0]
        left[rows] = False
        return elements

    batches = Batches(write, creating.RELATIONSHIPS_A_BATCH, advance).over(size + len(source))
    return creating.staged(batches), np.flatnonzero(left)
