"""Removing what we made, and nothing else, in bounded transactions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..progress import Progress
from . import names, stream
from .anchors import Anchors, objects
from .batches import Batches
from .catalog import Network
from .database import TooLarge
from .lock import Lock

CHANGES_A_BATCH = 10_000

RETIRE_RUN = """
    CALL () { MATCH (m:ModulandModule {network: $network}) WHERE m.level IS NOT NULL
              REMOVE m:ModulandModule SET m:ModulandRetired }
    CALL () { MATCH (:ModulandNetwork {name: $network})-[current:CURRENT_RUN]->(run) DELETE current
              SET run.status = CASE run.status WHEN 'complete' THEN 'replaced' ELSE run.status END }"""
OUT_OF_DATE = "MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run) SET run.out_of_date = true"


def drain(lock: Lock, statement: str, lane: int = 1, /, **parameters: Any) -> None:
    """Repeat a statement that changes up to $most things and counts them, until it finds fewer."""
    most = CHANGES_A_BATCH
    while True:
        try:
            if lock.write(statement, lane=lane, most=most, **parameters)[0][0] < most:
                return
        except TooLarge:
            if most == 1:
                raise
            most //= 2


def clear_debris(lock: Lock, progress: Progress) -> None:
    """Delete the network's staged and retired nodes, which no query on the graph model sees."""
    match = "MATCH (n:ModulandStaged|ModulandRetired {network: $network})"
    if not (count := lock.database.read(f"{match} RETURN count(n)", network=lock.network)[0][0]):
        return
    page = f"{match} WITH n LIMIT 20000 RETURN collect(elementId(n)), collect(COUNT {{ (n)--() }})"
    with progress.stage("clearing old data", count) as advance:
        while (found := lock.database.read(page, network=lock.network)[0])[0]:
            nodes = Anchors(
                objects(found[0]), "{n}:ModulandStaged|ModulandRetired AND {n}.network = $network"
            )
            _delete(lock, nodes, np.array(found[1]), advance)


def _delete(lock: Lock, nodes: Anchors, degree: np.ndarray, advance: Callable[[int], None]) -> None:
    def delete(rows: np.ndarray, lane: int) -> None:
        if len(rows) == 1:  # perhaps a module of millions
            thin = f"{nodes.each('n')} MATCH (n)-[r]-() WITH r LIMIT $most DELETE r RETURN count(*)"
            drain(lock, thin, **nodes.bind("n", rows))
        lock.write(f"{nodes.each('n')} DETACH DELETE n", **nodes.bind("n", rows))

    batches = Batches(delete, CHANGES_A_BATCH, advance)
    cuts = np.flatnonzero(np.diff(np.cumsum(degree + 1) // CHANGES_A_BATCH)) + 1
    large = np.flatnonzero(degree >= CHANGES_A_BATCH)
    for rows in np.split(np.arange(len(nodes)), np.unique(np.concatenate([cuts, large, large + 1]))):
        list(batches.in_turn(rows))


def pin_name(network: Network) -> str:
    """The property that stands in for a key while a projection without one is run."""
    return f"moduland_pin_{network.record['uid']}"


def sweep(lock: Lock, network: Network, progress: Progress, keep: str = "") -> None:
    """Take pins off the graph, and the properties of all the network's runs but the one with id `keep`.

    A run records in `marks` what it may leave on the graph before it writes it, so nothing is forgotten.
    """
    marked = lock.database.read(
        """MATCH (r:ModulandRun {network: $network}) UNWIND r.marks AS mark
        WITH r, mark WHERE r.id <> $keep OR mark = 'pins' RETURN DISTINCT mark, r.prefix, r.types""",
        network=network.name,
        keep=keep,
    )
    if not marked:
        return
    with progress.stage("removing old properties"):
        for mark, prefix, types in marked:
            if mark == "pins":
                properties, stale = [pin_name(network)], f"x.`{pin_name(network)}` IS NOT NULL"
            else:
                properties = network.properties(mark, prefix)
                stale = f"x.`{prefix}run` STARTS WITH $stem AND x.`{prefix}run` <> $keep"
            link = f"-[x{names.any_of(types)}]->()" if mark == "links" else ""
            _remove(lock, network, link, stale, properties, {"stem": network.stem, "keep": keep})
    lock.write(
        """MATCH (r:ModulandRun {network: $network})
        SET r.marks = [mark IN r.marks WHERE r.id = $keep AND mark <> 'pins']""",
        keep=keep,
    )


def _remove(
    lock: Lock, network: Network, link: str, stale: str, properties: list[str], parameters: dict[str, Any]
) -> None:
    """Remove properties from each `x` that is `stale`: a node, or with `link` a relationship."""
    n = "n" if link else "x"
    has_stale = f"EXISTS {{ (n){link} WHERE {stale} }}" if link else stale.replace("x.`", "n.`")
    if network.projection:  # its nodes may have lost their labels since, so look everywhere
        match = f"MATCH (n) WHERE {has_stale}"
        found = lock.database.transact(
            lambda tx: stream.rows(tx, match, {"element": "elementId(n)"}, parameters)
        )
        elements = objects(found["element"])
    else:
        columns = {"stale": f"coalesce({has_stale}, false)"}
        found = lock.database.transact(
            lambda tx: stream.ingested_nodes(tx, network.name, columns, parameters)
        )
        elements = objects(found["element"])[np.array(found["stale"], bool)]
    nodes = Anchors(elements)
    removal = ", ".join(f"x.`{name}`" for name in properties)
    statement = f"""{nodes.each(n)} MATCH ({n}){link} WHERE {stale}
        WITH x LIMIT $most REMOVE {removal} RETURN count(*)"""
    Batches(lambda rows, lane: drain(lock, statement, lane, **parameters, **nodes.bind(n, rows)), 2000).over(
        len(nodes)
    )


def relabel(old: str, new: str) -> str:
    """A statement for `drain` that moves the network's nodes from one label to another."""
    return f"""MATCH (n:{old} {{network: $network}}) WHERE n.id IS NOT NULL
        WITH n LIMIT $most REMOVE n:{old} SET n:{new} RETURN count(*)"""
