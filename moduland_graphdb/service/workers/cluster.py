"""Workers on a Dask cluster."""

import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import scipy.linalg  # noqa: F401, for only a BLAS that is loaded can be limited
from distributed import Client, Future, KilledWorker, WorkerPlugin, get_worker
from threadpoolctl import threadpool_limits

from ...engine.context import Item, Value, Workers
from ...errors import InputError
from ...version import __version__

_CONNECT_SECONDS = 10
_PATIENCE_SECONDS = 60  # for a cluster with no workers to get one

_from_here: dict[str, Any] = {}  # what this process is sharing


class Shared(WorkerPlugin):
    """Holds what all tasks of a stage need.

    The scheduler gives a plugin to each worker once, late joiners too. Scattered data would be
    thinned out to one copy by Dask's memory manager, and lost with the worker that held it.
    """

    def __init__(self, name: str, value: Any) -> None:
        self.name, self.value = name, value

    def setup(self, worker: Any) -> None:
        self.value = _from_here.get(self.name, self.value)  # a host needs no second copy
        # One BLAS thread, as at home, so that sums come out the same.
        self._limits = threadpool_limits(1, "blas")

    def teardown(self, worker: Any) -> None:
        self._limits.restore_original_limits()


def _call(function: Callable[[Any, Item], Value], shared: str, item: Item) -> Value:
    return function(get_worker().plugins[shared].value, item)  # type: ignore[attr-defined]


class ClusterWorkers(Workers):
    """Spreads partitions, zones and components over a cluster. All else stays on this process's threads."""

    remote = True

    def __init__(self, address: str, threads: int) -> None:
        self._address = address
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}): start one, or leave out --scheduler"
            ) from error
        super().__init__(threads)
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def _check_workers(self) -> None:
        def installed() -> str | None:  # nested, so that it travels by value to workers that lack us
            from importlib import metadata

            try:
                return metadata.version("moduland-graphdb")
            except metadata.PackageNotFoundError:
                return None

        for worker, version in self.client.run(installed).items():
            if version != __version__:
                raise InputError(
                    f"the Dask worker at {worker} has {version or 'no version'} of moduland-graphdb: "
                    f"install {__version__} on every worker"
                )

    def spread(
        self, function: Callable[[Any, Item], Value], shared: Any, items: Iterable[Item]
    ) -> Iterator[Value]:
        name = f"moduland-{uuid.uuid4().hex}"
        pending: deque[Future] = deque()
        try:
            _from_here[name] = shared
            self.client.register_plugin(Shared(name, shared), name=name)
            window = 8 * max(sum(self.client.nthreads().values()), 4)
            for item in items:
                with warnings.catch_warnings():  # a component has to travel, and does so once
                    warnings.filterwarnings("ignore", "Sending large graph")
                    pending.append(self.client.submit(_call, function, name, item, pure=False))
                if len(pending) > window:
                    yield self._wait(pending.popleft())
            while pending:
                yield self._wait(pending.popleft())
        except (OSError, KilledWorker) as error:
            raise InputError(
                f"the Dask cluster at {self._address} failed ({type(error).__name__}): "
                "check its scheduler and its workers' memory, then run again"
            ) from error
        finally:
            _from_here.pop(name, None)
            with suppress(Exception):  # the cluster may be gone
                self.client.cancel(list(pending))
                self.client.unregister_worker_plugin(name)

    def _wait(self, future: Future) -> Any:
        """The task's result. If its worker is lost, Dask runs it again on another."""
        staffed = time.monotonic()
        while True:
            with suppress(TimeoutError):
                return future.result(timeout=2)
            if self.client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _PATIENCE_SECONDS:
                raise InputError(
                    f"the Dask cluster at {self._address} has had no workers for {_PATIENCE_SECONDS} s: "
                    "start some, or leave out --scheduler"
                )

    def close(self) -> None:
        super().close()
        self.client.close()
