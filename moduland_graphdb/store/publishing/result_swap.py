"""Putting a run's staged modules and history in the place of the last run's, and handing on the notes.

Where that takes steps, the run's record says `swapping` until the last.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from neo4j import Transaction

from ...progress import Progress
from .. import catalog
from ..cleanup import notes, retiring
from ..history import timelines
from ..session.batches import Batches
from ..session.lock import Lock, repeat_write

NAME = "publishing the modules"

# The labels of a result's nodes, and what tells each kind while it is staged.
_KINDS = {
    "ModulandState": "n.part IS NOT NULL",
    "ModulandChange": "n.change IS NOT NULL",
    "ModulandIndex": "n.lists IS NOT NULL",
    "ModulandModule": "n.module IS NOT NULL",
}
_HISTORY = ("ModulandState", "ModulandChange", "ModulandIndex")
_ADDED = {"ModulandPast": timelines.IS_STAGED}  # beside those of earlier results
_STAGED = "MATCH (n:ModulandStaged {network: $network, run: $run})"
_MAKE_CURRENT = f"{catalog.RUN} MATCH (n:ModulandNetwork {{name: $network}}) CREATE (n)-[:CURRENT_RUN]->(run)"
# Release 0.1 gave its modules no uids. They count on through the levels, as they did for matching.
_ADOPT = """MATCH (m:ModulandModule {network: $network}) WHERE m.level IS NOT NULL
    WITH m ORDER BY m.level, m.module WITH collect(m) AS modules
    UNWIND range(0, size(modules) - 1) AS i WITH modules[i] AS m, i SET m.uid = $first + i"""
_NOTES_A_BATCH = 1000


class Records(NamedTuple):
    """What the records of a network and of its run say once a result is current.

    `first_uid` is for the modules that it replaces, if those have no uids.
    """

    network: str
    run: str
    of_network: Mapping[str, Any]
    of_run: Mapping[str, Any]
    first_uid: int | None = None


def at_once(tx: Transaction, records: Records) -> None:
    """The whole swap."""
    _make_current(tx, records)
    _swap(tx, records, _KINDS)
    notes.hand_to(tx, notes.heirs_due(tx, records.network))


def history_alone(tx: Transaction, records: Records) -> None:
    """For an update, whose run stays current and whose modules change in place."""
    _put(tx, records)
    _swap(tx, records, _HISTORY)


def in_steps(lock: Lock, records: Records, progress: Progress) -> None:
    """All that is new is stored by now, so after an interruption any command can `resume`."""
    lock.transact(lambda tx: _make_current(tx, records._replace(of_run={**records.of_run, "swapping": True})))
    resume(lock, records.run, progress)


def resume(lock: Lock, run: str, progress: Progress) -> None:
    """Make the swap for a run that is current already. Each step may be repeated."""
    due = {}
    for label in _KINDS:
        match, change = retiring.of_label(label)
        due[f"{match} AND coalesce(n.run, '') <> $run"] = change
        match, change = _promotion(label)
        due[match] = change
    due |= dict(map(_promotion, _ADDED))
    total = sum(lock.write(f"{match} RETURN count(n)", run=run)[0][0] for match in due)
    with progress.stage(NAME, total) as advance:
        for match, change in due.items():
            repeat_write(lock, f"{match} WITH n LIMIT $most {change} RETURN count(*)", 1, advance, run=run)
        lock.transact(lambda tx: timelines.trim(tx, lock.network))
        heirs = lock.transact(lambda tx: notes.heirs_due(tx, lock.network))
        handing = Batches(
            lambda rows, lane: lock.transact(lambda tx: notes.hand_to(tx, [heirs[row] for row in rows])),
            _NOTES_A_BATCH,
        )
        list(handing.in_turn(np.arange(len(heirs))))
    lock.transact(lambda tx: catalog.put_run(tx, lock.network, run, {"swapping": None}))


def _promotion(label: str) -> tuple[str, str]:
    return f"{_STAGED} WHERE {(_KINDS | _ADDED)[label]}", f"REMOVE n:ModulandStaged SET n:{label}"


def _swap(tx: Transaction, records: Records, labels: Iterable[str]) -> None:
    changes = (each for label in labels for each in (retiring.of_label(label), _promotion(label)))
    statement = " ".join(
        f"CALL () {{ {match} {change} }}" for match, change in (*changes, *map(_promotion, _ADDED))
    )
    tx.run(statement, network=records.network, run=records.run).consume()
    timelines.trim(tx, records.network)


def _make_current(tx: Transaction, records: Records) -> None:
    if records.first_uid is not None:
        tx.run(_ADOPT, network=records.network, first=records.first_uid).consume()
    tx.run(f"{retiring.END_RUN} {_MAKE_CURRENT}", network=records.network, run=records.run).consume()
    _put(tx, records)


def _put(tx: Transaction, records: Records) -> None:
    catalog.put_record(tx, records.network, records.of_network)
    catalog.put_run(tx, records.network, records.run, records.of_run)
