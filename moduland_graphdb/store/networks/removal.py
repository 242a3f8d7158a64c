"""`clean` and `drop`. Either can be interrupted, and finishes when it is run again."""

from neo4j import Transaction

from ...model.changing.status import NetworkStatus
from .. import catalog, freshness, ownership
from ..catalog import StoredNetwork
from ..cleanup import notes, retiring
from ..publishing.protocol import Publication, publish
from ..publishing.recovery import exclusive
from ..session.database import Database
from ..session.lock import Lock

_RETIRE_NETWORK = """MATCH (n:ModulandNetwork {name: $network})
    REMOVE n:ModulandNetwork SET n:ModulandRetired, n.network = $network"""


def clean(database: Database, name: str) -> int:
    """Remove everything that the network's runs made. Returns the number of runs that were on record."""
    catalog.get(database, name)
    with exclusive(database, name, "clean") as lock:
        runs = database.read("MATCH (r:ModulandRun {network: $name}) RETURN count(r)", name=name)[0][0]
        _remove(lock, catalog.get(database, name), dropping=False)
    return int(runs)


def drop(database: Database, name: str) -> None:
    """Remove the network, or what a first ingest that never finished has left."""
    if name not in catalog.unfinished(database):
        catalog.get(database, name)
    if (network := catalog.find(database, name)) and not network.projection:
        ownership.spare_relationships(database, name, network.record["nodes"])
    with exclusive(database, name, "drop") as lock:
        if network := catalog.find(database, name):
            _remove(lock, network, dropping=True)


def _remove(lock: Lock, network: StoredNetwork, *, dropping: bool) -> None:
    progress, with_nodes = lock.database.progress, dropping and not network.projection
    if at_stake := notes.at_stake(lock.database, network.name):
        progress.warn(at_stake)
    if with_nodes:
        retiring.outdate_projections(lock, progress)

    def switch(tx: Transaction) -> None:
        tx.run(f"{retiring.RETIRE_HISTORY} {retiring.RETIRE_RUN}", network=network.name).consume()
        if with_nodes:
            catalog.put_record(tx, network.name, {"status": NetworkStatus.DROPPING})

    def finish() -> None:
        if with_nodes:
            retiring.retire_nodes(lock, network.record["nodes"], progress)
        else:
            retiring.sweep(lock, network, progress)
        lock.write(retiring.RETIRE_RECORDS, kept=0)
        lock.write(_RETIRE_NETWORK if dropping else freshness.FORGET)

    change = Publication(name="retiring the results", switch=switch, finish=finish, spare_notes=False)
    publish(lock, change, progress)
