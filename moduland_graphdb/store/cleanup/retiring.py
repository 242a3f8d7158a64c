"""Retiring a network's results and nodes, and taking its properties off the graph."""

from functools import partial
from typing import Any

import numpy as np

from ...model.changing.status import RunStatus
from ...progress import Progress
from .. import catalog, names
from ..bulk import stream
from ..bulk.node_refs import NodeRefs, objects
from ..catalog import StoredNetwork
from ..read import pins
from ..read.result_checks import RunStamp
from ..session.batches import Batches
from ..session.lock import Lock, repeat_write


def of_label(label: str) -> tuple[str, str]:
    """A match of the network's nodes `n` with one of a result's labels, and the clause that retires them."""
    indexed = "n.level" if label == "ModulandModule" else "n.network"
    match = f"MATCH (n:{label} {{network: $network}}) WHERE {indexed} IS NOT NULL"
    return match, f"REMOVE n:{label} SET n:ModulandRetired"


def _retire(*labels: str) -> str:
    return " ".join(f"CALL () {{ {' '.join(of_label(label))} }}" for label in labels)


# No part of a run, so that the first one after `ingest --replace` can still hand on the uids.
RETIRE_HISTORY = _retire("ModulandState", "ModulandPast")
END_RUN = f"""
    CALL () {{ MATCH (:ModulandNetwork {{name: $network}})-[current:CURRENT_RUN]->(run:ModulandRun)
               WHERE run.network = $network DELETE current {catalog.moving_to(RunStatus.REPLACED)} }}"""
RETIRE_RUN = f"{END_RUN} {_retire('ModulandChange', 'ModulandIndex', 'ModulandModule')}"
RETIRE_RECORDS = """MATCH (r:ModulandRun {network: $network}) WITH r ORDER BY r.started DESC SKIP $kept
    REMOVE r:ModulandRun SET r:ModulandRetired RETURN count(*)"""

# The marks of runs that set pins. Release 0.1 used a property for each network.
PINNED, _PINNED_BY_0_1 = "pin list", "pins"


def relabel(old: str, new: str) -> str:
    """A statement for `repeat_write` that moves the network's nodes from one label to another."""
    return f"""MATCH (n:{old} {{network: $network}}) WHERE n.id >= ''
        WITH n LIMIT $most REMOVE n:{old} SET n:{new} RETURN count(*)"""


def retire_nodes(lock: Lock, count: int, progress: Progress) -> None:
    """Retire an ingested network's nodes, of which there are about so many."""
    with progress.stage("retiring the nodes", count) as advance:
        elements = objects(stream.ingested_nodes(lock.database, lock.network, {}, {})["element"])
        nodes = NodeRefs(elements, "{n}:NetworkNode AND {n}.network = $network AND {n}.id >= ''")
        statement = f"{nodes.each('n')} REMOVE n:NetworkNode SET n:ModulandRetired"
        Batches(
            lambda rows, lane: lock.write(statement, lane=lane, **nodes.bind("n", rows)), 10_000, advance
        ).over(len(nodes))
        repeat_write(lock, relabel("NetworkNode", "ModulandRetired"))  # any that have come since


def outdate_projections(lock: Lock, progress: Progress) -> None:
    """Before an ingested network's nodes go: tell of each projection whose results are on them."""
    for other in catalog.everything(lock.database):
        if not (other.run and other.record["format"] == names.FORMAT and other.projection):
            continue
        stamp = RunStamp.of(other.run)
        has = {"has": stamp.on_node("n")}
        if count := sum(stream.ingested_nodes(lock.database, lock.network, has, stamp.parameters)["has"]):
            lock.transact(partial(catalog.mark_out_of_date, name=other.name))
            progress.warn(
                f"projection {other.name!r} loses its results on the {count:,} nodes of {lock.network!r} "
                "that go now: `moduland update` on it brings it up to date"
                + ", with new uids, since it has no --key"
                * (not other.projection.key)
            )


def sweep(lock: Lock, network: StoredNetwork, progress: Progress, keep: str = "") -> None:
    """Take pins off the graph, and the properties of all the network's runs but the one with id `keep`.

    A run records in `marks` what it may leave on the graph before it writes it, so nothing is forgotten.
    """
    bound: dict[str, Any] = {"keep": keep, "pins": [PINNED, _PINNED_BY_0_1]}
    marked = lock.database.read(
        """MATCH (r:ModulandRun {network: $network}) UNWIND r.marks AS mark
        WITH r, mark WHERE r.id <> $keep OR mark IN $pins
        RETURN mark, r.prefix, r.types, collect(DISTINCT r {.node_measures, .link_measures})""",
        network=network.name,
        **bound,
    )
    if not marked:
        return
    for mark, prefix, types, runs in marked:
        link = f"-[x{names.any_of(types)}]->()" if mark == "links" else ""
        stale, removal = _removal(network, mark, prefix, runs)
        _remove(lock, network, link, stale, removal, {"stem": network.stem, "keep": keep}, progress)
    lock.write(
        """MATCH (r:ModulandRun {network: $network})
        SET r.marks = [mark IN r.marks WHERE r.id = $keep AND NOT mark IN $pins]""",
        **bound,
    )


def _removal(network: StoredNetwork, mark: str, prefix: str, runs: list[dict[str, Any]]) -> tuple[str, str]:
    """A condition that `x` has what the mark stands for, and a clause that takes it off."""
    if mark == PINNED:
        return pins.removal(network)
    if mark == _PINNED_BY_0_1:
        pin = f"x.`moduland_pin_{network.record['uid']}`"
        return f"{pin} IS NOT NULL", f"REMOVE {pin}"
    written = {name for run in runs for name in network.properties_of(run, mark, prefix)}
    return (
        f"x.`{prefix}run` STARTS WITH $stem AND x.`{prefix}run` <> $keep",
        "REMOVE " + ", ".join(f"x.`{name}`" for name in sorted(written)),
    )


def _remove(
    lock: Lock,
    network: StoredNetwork,
    link: str,
    stale: str,
    removal: str,
    parameters: dict[str, Any],
    progress: Progress,
) -> None:
    """Apply `removal` to each `x` that is `stale`: a node, or with `link` a relationship."""
    n = "n" if link else "x"
    has_stale = f"EXISTS {{ (n){link} WHERE {stale} }}" if link else f"all(x IN [n] WHERE {stale})"
    total = None if network.projection else network.record["nodes"]
    with progress.stage("looking for old properties", total) as advance:
        if network.projection:  # its nodes may have lost their labels since, so look everywhere
            elements = objects(stream.scan(lock.database, "(n)", has_stale, {}, parameters)["element"])
        else:
            columns = {"stale": f"coalesce({has_stale}, false)"}
            found = stream.ingested_nodes(lock.database, network.name, columns, parameters, advance)
            elements = objects(found["element"])[np.array(found["stale"], bool)]
    nodes = NodeRefs(elements)
    statement = (
        f"{nodes.each(n)} MATCH ({n}){link} WHERE {stale} WITH x LIMIT $most {removal} RETURN count(*)"
    )

    def remove(rows: np.ndarray, lane: int) -> None:
        repeat_write(lock, statement, lane, **parameters, **nodes.bind(n, rows))

    with progress.stage("removing old properties", len(nodes)) as advance:
        Batches(remove, 2000, advance).over(len(nodes))
