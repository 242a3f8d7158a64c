"""Who needs how much memory on a Dask cluster: `python -m benchmarks.capped [MILLIONS CAP CAP...]`.

There is a worker for each cap, in GB. Dask ends a worker that comes near its cap.
"""

import filecmp
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from distributed import Client

from . import huge
from .measuring import apart, command
from .report import describe_machine, table

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def _dask(*arguments: object) -> Iterator[None]:
    started = subprocess.Popen(
        [sys.executable, "-m", "dask", *map(str, arguments), *_LOOPBACK], stderr=subprocess.DEVNULL
    )
    try:
        yield
    finally:
        started.terminate()
        started.wait()


def main() -> None:
    def peak() -> float:  # nested, so that it travels by value
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9

    describe_machine("distributed")
    command("prepare")
    millions, *caps = map(float, sys.argv[1:] or (30, 7, 3))
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        file, here, there, record = (
            Path(name) / each for each in ("links.csv", "here", "there", "scheduler")
        )
        apart(huge.write, file, round(millions * 1e6))
        alone = command("analyze", file, "--out", here)
        stack.enter_context(_dask("scheduler", "--port", 0, "--scheduler-file", record))
        for cap in caps:
            limits = ("--nthreads", 1, "--memory-limit", f"{cap}GB", "--name", f"worker with {cap:g} GB")
            stack.enter_context(_dask("worker", "--scheduler-file", record, *limits))
        client = stack.enter_context(Client(scheduler_file=str(record)))
        client.wait_for_workers(len(caps))
        names = client.run(lambda dask_worker: dask_worker.name)
        spread = command("analyze", file, "--out", there, "--scheduler", client.scheduler.address)
        assert client.run(lambda dask_worker: dask_worker.name) == names, "a worker passed its cap"
        assert all(filecmp.cmp(here / each.name, each, False) for each in there.glob("*.csv"))
        rows = [
            ("without a cluster", alone.gigabytes, f"{alone.seconds:.0f}"),
            ("the client", spread.gigabytes, f"{spread.seconds:.0f}"),
            *((names[address], used, "") for address, used in client.run(peak).items()),
            ("the scheduler", client.run_on_scheduler(peak), ""),
        ]
    shown = ((who, f"{used:.2f}", seconds) for who, used, seconds in rows)
    table(f"`analyze` on {millions:g} M links", ("process", "peak GB", "seconds"), shown)


if __name__ == "__main__":
    main()
