"""A second process that compiles the last kernels of a run, while the run itself compiles the first."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ...engine import kernel
from ...engine.context import Context

_CODE = """import sys
from moduland_graphdb.service.computing.compiling import from_the_end
from_the_end(sys.argv[1], sys.argv[2] == "True")"""


@contextmanager
def compiling_with_help(context: Context) -> Iterator[None]:
    """Around a computation. The helper starts when a kernel has to be compiled, and ends with the block."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if context.workers.threads == 1 or not kernel.folders()[1] or getattr(sys, "frozen", False):
            return
        options, quiet = context.options, subprocess.DEVNULL
        command = [sys.executable or "", "-P", "-c", _CODE, options.preset, str(options.directed)]
        same_packages = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        with suppress(OSError):  # the run then compiles all by itself
            started.append(
                subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=same_packages)
            )

    try:
        with kernel.compile_notice(context.progress, start):
            yield
    finally:
        for helper in started:
            helper.kill()
            helper.wait()
