"""A whole computation on one worker of a cluster, its host, so that the client only reads and writes."""

import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from typing import Any, NamedTuple

from distributed import Client, Future, KilledWorker, Queue, get_client, get_worker, secede
from threadpoolctl import threadpool_limits

from ...engine.context import Context, Value, Workers
from ...errors import InputError
from .cluster import ClusterWorkers
from .parcels import Parcel, places
from .relaying import REPORT_SECONDS, Listener, Reporter

# Dask gives a worker no more tasks beyond this part of its limit.
_USABLE = 0.8
_ATTEMPTS = 2


class Host(NamedTuple):
    """A worker's address, and its bytes."""

    address: str
    memory: float


class _Lost(Exception):
    """The host has left the cluster."""


def largest_worker(client: Client) -> Host | None:
    """The one with most memory, if there is any."""

    def memory(dask_worker: Any) -> float:
        from distributed.system import MEMORY_LIMIT

        return float(dask_worker.memory_manager.memory_limit or MEMORY_LIMIT)

    hosts = (Host(*each) for each in sorted(client.run(memory).items()))
    return max(hosts, key=lambda host: host.memory, default=None)


def hosted(work: Callable[[Context], Value], context: Context, client: Client, needed: float) -> Value | None:
    """What `work` gives on the largest worker; None if that has fewer bytes than are `needed`."""
    for _ in range(_ATTEMPTS):
        host = largest_worker(client)
        if host is None or _USABLE * host.memory < needed:
            return None
        context.progress.note(f"The worker at {host.address} holds the network and leads the others.")
        try:
            return _on(host, work, context, client)
        except (_Lost, CancelledError, KilledWorker, OSError):
            context.progress.warn(f"lost the Dask worker at {host.address}, and all that it had computed")
    raise InputError("the Dask workers that led the run were lost: check their memory, then run again")


def _on(host: Host, work: Callable[[Context], Value], context: Context, client: Client) -> Value:
    def submit(function: Callable[..., Any], *arguments: Any) -> Future:
        return client.submit(function, *arguments, workers=[host.address], pure=False)

    def finished(future: Future, meanwhile: Callable[[], None] = lambda: None) -> Future:
        while not future.done():
            with suppress(TimeoutError):
                future.exception(REPORT_SECONDS)
            meanwhile()
            if host.address not in client.nthreads():
                raise _Lost
        return future

    parcel, reports = Parcel.of((work, context.options)), Queue(f"moduland-{uuid.uuid4().hex}", client)
    sent = [client.scatter([each], [host.address], hash=False)[0] for each in parcel.pieces()]
    task = submit(_lead, parcel.sizes, sent, reports.name, host.memory)
    del parcel, sent
    try:
        with closing(Listener(reports, context.progress)) as listener:
            finished(task, listener.listen)
            sizes = finished(submit(getattr, task, "sizes")).result()
            listener.listen()
        pieces = (finished(submit(Parcel.piece, task, spans)).result() for spans in places(sizes))
        return Parcel.joined(sizes, pieces).opened()
    finally:
        with suppress(Exception):  # the cluster may be gone
            client.cancel(task)
            reports.close()


def _lead(sizes: list[int], pieces: list[bytes], queue: str, memory: float) -> Parcel:
    worker, (work, options) = get_worker(), Parcel.joined(sizes, iter(pieces)).opened()
    key, threads = worker.get_current_task(), worker.state.nthreads
    secede()  # so that this worker takes its part of the tasks
    reporter = Reporter(Queue(queue, get_client()), lambda: worker.state.tasks[key].state != "cancelled")
    alone = len(get_client().nthreads()) == 1
    with (
        threadpool_limits(1, "blas"),
        closing(Workers(threads) if alone else ClusterWorkers(worker.scheduler.address, threads)) as workers,
    ):
        return Parcel.of(work(Context(options, workers, reporter, memory)))
