"""Putting a staged network's nodes in the place of the old ones, whose results go with them."""

from collections.abc import Callable
from typing import Any

from neo4j import Transaction

from ...errors import DatabaseError
from ...model.changing.status import NetworkStatus
from ...progress import Progress, paced
from .. import catalog
from ..cleanup import retiring
from ..session.lock import Lock, repeat_write

NAME, NODES_A_SECOND = "publishing the network", 3.5e4

_RETIRE = retiring.relabel("NetworkNode", "ModulandRetired")
_PROMOTE = retiring.relabel("ModulandStaged", "NetworkNode")
# The old nodes take their results with them, so no run has marks left to sweep, unless there were none.
_FORGET = f"""{retiring.RETIRE_RUN} MATCH (n:ModulandNetwork {{name: $network}}) WHERE n.revision > 1
    MATCH (r:ModulandRun {{network: $network}}) SET r.marks = []"""

Step = Callable[[Transaction], None]


def check_whole(found: int, expected: int) -> None:
    """Stop an ingest that has lost some of what it staged."""
    if found != expected:
        raise DatabaseError("something else deleted nodes of this ingest while it ran: run it again")


def at_once(tx: Transaction, record: dict[str, Any], announce: Step) -> None:
    """The whole swap. `announce` is done as the record is put."""
    parameters = {"network": record["name"], "most": 2**62}
    catalog.put_record(tx, record["name"], record)
    announce(tx)
    for statement in (_FORGET, _RETIRE):
        tx.run(statement, parameters).consume()
    check_whole(tx.run(_PROMOTE, parameters).value()[0], record["nodes"])


def in_steps(lock: Lock, record: dict[str, Any], announce: Step, progress: Progress) -> None:
    """All new data is in the database by now, so after an interruption any command can `resume`."""
    with paced(progress, NAME, record["nodes"], NODES_A_SECOND):
        staged = lock.write("MATCH (n:ModulandStaged {network: $network}) RETURN count(n)")[0][0]
        check_whole(staged, record["nodes"])
        _put(lock, record | {"status": NetworkStatus.RETIRING}, announce)
        _go_on(lock, NetworkStatus.RETIRING)


def resume(lock: Lock, status: NetworkStatus, nodes: int, progress: Progress) -> None:
    """Finish a swap that was left with this status."""
    with paced(progress, NAME, nodes, NODES_A_SECOND):
        _go_on(lock, status)


def _go_on(lock: Lock, status: NetworkStatus) -> None:
    """Each step may be repeated."""
    if status == NetworkStatus.RETIRING:
        lock.write(_FORGET)
        repeat_write(lock, _RETIRE)
        _put(lock, {"status": NetworkStatus.PROMOTING})
    repeat_write(lock, _PROMOTE)
    _put(lock, {"status": NetworkStatus.READY})


def _put(lock: Lock, facts: dict[str, Any], also: Step = lambda tx: None) -> None:
    def put(tx: Transaction) -> None:
        catalog.put_record(tx, lock.network, facts)
        also(tx)

    lock.transact(put)
