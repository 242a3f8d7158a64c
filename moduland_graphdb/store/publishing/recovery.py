"""Taking a network's lock, and first finishing or undoing what an earlier holder left undone.

That leaves whole nodes and modules, except after a sync in steps or a drop. Those, and properties that were
only partly written, need the command that `model.changing.status.ADVICE` names.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ...model.changing.status import NetworkStatus, RunStatus
from .. import catalog, schema
from ..cleanup import garbage
from ..session.database import Database
from ..session.lock import Lock, hold
from . import network_swap, result_swap
from .protocol import Publication, publish


@contextmanager
def exclusive(
    database: Database, name: str, task: str, *, nodes: bool = False, quiet: bool = False
) -> Iterator[Lock]:
    """The right to change a network, for a task such as "run". With `nodes`, it may be an ingested one.

    A task that is `quiet` changes nothing that matters until it publishes.
    """
    schema.ensure(database, nodes=nodes)
    with hold(database, name, task, quiet=quiet) as lock:
        _recover(lock)
        yield lock


def _recover(lock: Lock) -> None:
    network, progress = catalog.find(lock.database, lock.network), lock.database.progress
    lock.write(f"MATCH (run:ModulandRun {{network: $network}}) {catalog.moving_to(RunStatus.INTERRUPTED)}")
    if network and network.status in (NetworkStatus.RETIRING, NetworkStatus.PROMOTING):
        steps = partial(network_swap.resume, lock, network.status, network.record["nodes"], progress)
    elif network and network.run and network.run.get("swapping"):
        steps = partial(result_swap.resume, lock, network.run["id"], progress)
    else:
        return garbage.collect(lock, progress)
    return publish(
        lock, Publication(name="finishing an interrupted change", switch=None, steps=steps), progress
    )
