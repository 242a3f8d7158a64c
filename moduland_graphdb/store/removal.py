"""`clean` and `drop`. Either can be interrupted, and finishes when it is run again."""

from . import catalog, cleanup, ingest, schema
from .catalog import Network
from .database import Database
from .lock import Lock, hold

_DELETE_RUNS = "MATCH (r:ModulandRun {network: $network}) DETACH DELETE r RETURN count(*)"


def clean(database: Database, name: str) -> int:
    """Remove everything that the network's runs made. Returns the number of runs that were on record."""
    catalog.get(database, name)
    schema.ensure(database)
    with hold(database, name, "clean") as lock:
        ingest.recover(lock, database.progress)
        return _clean(lock, catalog.get(database, name))


def drop(database: Database, name: str) -> None:
    """Remove the network, or the debris of a first ingest that never finished."""
    progress = database.progress
    if name not in catalog.unfinished(database):
        catalog.get(database, name)
    if (network := catalog.find(database, name)) and not network.projection:
        ingest.spare_relationships(database, name)
    schema.ensure(database)
    with hold(database, name, "drop") as lock:
        ingest.recover(lock, progress)
        network = catalog.find(database, name)
        if network and network.projection:
            _clean(lock, network)
        elif network:
            with lock.changing():
                lock.write(f"{cleanup.RETIRE_RUN} {catalog.SET_STATUS}", status="dropping")
                with progress.stage("retiring the nodes"):
                    cleanup.drain(lock, cleanup.relabel("NetworkNode", "ModulandRetired"))
            cleanup.clear_debris(lock, progress)
            lock.write(_DELETE_RUNS)
        lock.write("MATCH (n:ModulandNetwork {name: $network}) DETACH DELETE n")


def _clean(lock: Lock, network: Network) -> int:
    progress = lock.database.progress
    with lock.changing():
        lock.write(cleanup.RETIRE_RUN)
        lock.swapped()
        cleanup.sweep(lock, network, progress)
    cleanup.clear_debris(lock, progress)
    return lock.write(_DELETE_RUNS)[0][0]
