"""Deleting staged and retired nodes, and nothing of the user's with them."""

import numpy as np
from neo4j import Transaction

from ...progress import Advance, Progress
from ..bulk import stream
from ..bulk.compact import Elements, placed_among
from ..bulk.node_refs import NodeRefs, objects
from ..ownership import IS_OURS, is_membership
from ..session.batches import Batches, Size, rounds
from ..session.lock import Lock, repeat_write
from . import notes

CHANGES_A_BATCH = 10_000
_NODES_A_PAGE = 20_000
_MEMBERS_A_BATCH, _LINKS_A_BATCH, _NODES_A_BATCH = 1000, 5000, 2500
_OLD = "(n:ModulandStaged|ModulandRetired {network: $network})"
_DEBRIS = f"MATCH {_OLD}"


class _Overtaken(Exception):
    """Someone attached a relationship between our look and our deletion."""


def collect(lock: Lock, progress: Progress, *, spare_notes: bool = True) -> None:
    """Delete the staged and retired nodes. One with a relationship of the user's becomes ModulandKept.

    So does a module with properties or labels of the user's, unless the user has asked to remove the results.
    """
    database = lock.database
    if not (count := database.read(f"{_DEBRIS} RETURN count(n)", network=lock.network)[0][0]):
        return
    _remove_memberships(lock, progress)
    _remove_links(lock, progress)
    page = f"{_DEBRIS} WITH n LIMIT $most RETURN collect(elementId(n)), collect(COUNT {{ (n)--() }})"
    guard, size, kept = (
        "{n}:ModulandStaged|ModulandRetired AND {n}.network = $network",
        Size(_NODES_A_PAGE),
        0,
    )
    with progress.stage("clearing old data", count) as advance:
        while (found := size.fit(lambda most: database.read(page, network=lock.network, most=most)[0])[0])[0]:
            kept += _delete(
                lock, NodeRefs(objects(found[0]), guard), np.array(found[1]), spare_notes, advance
            )
    if kept:
        what = "1 old node or module" if kept == 1 else f"{kept:,} old nodes or modules"
        progress.warn(
            f"kept {what} of {lock.network!r} as ModulandKept, for the notes or relationships that you "
            "attached, which return if their group or node does: `moduland query notes` lists kept modules, "
            "and MATCH (n:ModulandKept) finds all that is kept"
        )


def _remove_memberships(lock: Lock, progress: Progress) -> None:
    """Delete old memberships node by node, which takes half as long as module by module.

    Any that this misses go with their module.
    """
    database, bound = lock.database, {"network": lock.network}
    lowest = stream.scan(
        database,
        _OLD,
        f"n.level = 0 AND {notes.IS_MODULE}",
        {"members": "COUNT { (n)<-[:IN_MODULE]-() }"},
        bound,
    )
    if (count := sum(lowest["members"])) <= CHANGES_A_BATCH:
        return
    members = stream.arrays_along(
        database,
        NodeRefs(objects(lowest["element"])),
        f"CALL (a) {{ MATCH (a)<-[:IN_MODULE]-(b) RETURN b LIMIT {stream.LINKS_A_CHUNK} }}",
        {"element": "elementId(b)"},
        {},
        degree=count / len(lowest["element"]),
        packers={"element": Elements.of},
    )["element"]
    members = members[np.unique(members.endings, return_index=True)[1]]
    statement = f"""UNWIND $elements AS element MATCH (n) WHERE elementId(n) = element
        MATCH (n)-[r:IN_MODULE|INFLUENCED_BY]->(m)
        WHERE m:ModulandStaged|ModulandRetired AND m.network = $network AND {is_membership("r")}
        WITH r LIMIT $most DELETE r RETURN count(*)"""
    with progress.stage("removing old memberships", len(members)) as advance:
        Batches(
            lambda rows, lane: repeat_write(lock, statement, lane, elements=members[rows].tolist()),
            _MEMBERS_A_BATCH,
            advance,
        ).over(members.store_order())


def _remove_links(lock: Lock, progress: Progress) -> None:
    """Delete the relationships between old nodes with several writers, who can't share out linked nodes.

    Any that this misses go with their node.
    """
    database, kinds = lock.database, "LINK|OVERLAPS|PART_OF"
    degree = {"degree": f"COUNT {{ (n)-[:{kinds}]->() }}"}
    found = stream.scan(database, _OLD, "true", degree, {"network": lock.network})
    if (count := sum(found["degree"])) <= CHANGES_A_BATCH:
        return
    nodes = objects(found["element"])
    nodes = nodes[Elements.of(nodes).store_order()]
    statement = f"""UNWIND $elements AS element MATCH (n)-[r]->(other) WHERE elementId(r) = element
        AND n:ModulandStaged|ModulandRetired AND n.network = $network AND {IS_OURS} DELETE r"""
    with progress.stage("removing old links", count) as advance:
        links = stream.arrays_along(
            database,
            NodeRefs(nodes),
            f"MATCH (a)-[r:{kinds}]->(b)",
            {"target": "elementId(b)", "element": "elementId(r)"},
            {},
            degree=count / len(nodes),
            packers={"target": placed_among(nodes), "element": Elements.of},
        )
        inner = np.flatnonzero(links["target"] >= 0)
        elements = links["element"][inner]
        batches = Batches(
            lambda rows, lane: lock.write(statement, lane=lane, elements=elements[rows].tolist()),
            _LINKS_A_BATCH,
            advance,
        )
        for parts in rounds(links["row"][inner], links["target"][inner]) if len(inner) else ():
            batches.side_by_side(parts)


def _delete(lock: Lock, nodes: NodeRefs, degree: np.ndarray, spare_notes: bool, advance: Advance) -> int:
    around = f"{nodes.each('n')} MATCH (n)-[r]-(other)"
    survey = f"""{around} WITH i, r, {IS_OURS} AS ours
        RETURN count(DISTINCT CASE WHEN ours THEN r END), collect(DISTINCT CASE WHEN NOT ours THEN i END)"""
    noted = f"{nodes.each('n')} {notes.LOCK} WITH i, n WHERE {notes.IS_NOTED} RETURN collect(i)"
    thin = f"{around} WHERE {IS_OURS} WITH DISTINCT r LIMIT $most DELETE r RETURN count(*)"

    def work(tx: Transaction, rows: np.ndarray) -> int:
        def deleted(statement: str, some: np.ndarray) -> int:
            done = tx.run(statement, nodes.bind("n", some), network=lock.network, most=2**62)
            return done.consume().counters.relationships_deleted

        ours, places = tx.run(survey, nodes.bind("n", rows), network=lock.network).single(strict=True)
        if spare_notes:
            places += tx.run(noted, nodes.bind("n", rows), network=lock.network).value()[0]
        # What was put on a module while its heir took its place follows now.
        handed = notes.hand_on(tx, nodes.elements[rows[places]].tolist()) if places else {}
        if places := [place for place in set(places) if nodes.elements[rows[place]] not in handed]:
            ours -= deleted(thin, rows[places])
            deleted(f"{nodes.each('n')} {notes.KEEP}", rows[places])
        if deleted(f"{nodes.each('n')} DETACH DELETE n", rows) > ours:
            raise _Overtaken
        return len(places)

    def delete(rows: np.ndarray, lane: int) -> int:
        if len(rows) == 1 and degree[rows[0]]:  # perhaps a module of millions
            repeat_write(lock, thin, lane, **nodes.bind("n", rows))
        try:
            return lock.transact(lambda tx: work(tx, rows), lane)
        except _Overtaken:
            return 0  # rolled back, so the next page has these nodes again

    kept = sum(Batches(delete, _NODES_A_BATCH, advance).over(np.flatnonzero(degree == 0)))
    batches, linked = Batches(delete, CHANGES_A_BATCH, advance), np.flatnonzero(degree)
    cuts = np.flatnonzero(np.diff(np.cumsum(degree[linked] + 1) // CHANGES_A_BATCH)) + 1
    large = np.flatnonzero(degree[linked] >= CHANGES_A_BATCH)
    parts = np.split(linked, np.unique(np.concatenate([cuts, large, large + 1])))
    return kept + sum(sum(batches.in_turn(rows)) for rows in parts)
