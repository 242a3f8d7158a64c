"""What this machine gives a computation: threads and memory."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import psutil
from threadpoolctl import threadpool_limits

from ...engine.context import Context, Value, Workers
from ...engine.graph.network import Network
from ...engine.methods.contract import Cost
from ...engine.plan import planning
from ...errors import InputError
from ...model.options import Options
from ...progress import Progress

HOSTED_FROM_LINKS = 400_000
CLIENT_PART = 0.7  # of a computation's memory, to hold its network and its result


def memory() -> float:
    """The bytes of the machine, or of its container if that has fewer."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return float(total)


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def running(options: Options, progress: Progress, *, blas: bool = True) -> Iterator[Context]:
    """A context with the workers that the options ask for. Without `blas`, it need not be loaded."""
    if blas:
        import scipy.linalg  # noqa: F401, for only a BLAS that is loaded can be limited
    with ExitStack() as stack:
        # The engine shares out its own work; BLAS's threads would make sums depend on their number.
        stack.enter_context(threadpool_limits(1, "blas"))
        workers = stack.enter_context(closing(_workers(options)))
        yield Context(options, workers, progress, memory())


def carry_out(work: Callable[[Context], Value], context: Context, network: Network, cost: Cost) -> Value:
    """Do `work` on a cluster's largest worker if the network is large and fits there, and else here."""
    if context.workers.remote and (network.links >= HOSTED_FROM_LINKS or cost.likely > context.memory):
        from .cluster import ClusterWorkers
        from .hosting import hosted

        assert isinstance(context.workers, ClusterWorkers)
        if (found := hosted(work, context, context.workers.client, cost.likely)) is not None:
            return found
        planning.check_memory(
            network, cost._replace(mend="use a machine or a Dask worker with more"), memory()
        )
    return work(context)


def _workers(options: Options) -> Workers:
    threads = options.threads or cores()
    if options.scheduler is None:
        return Workers(threads)
    try:
        from .cluster import ClusterWorkers
    except ImportError as error:
        raise InputError("--scheduler needs Dask: install moduland-graphdb with its `dask` extra") from error
    return ClusterWorkers(options.scheduler, threads)
