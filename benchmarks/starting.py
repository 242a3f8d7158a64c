"""How long `analyze` takes with no kernel cached, and the second time."""

import compileall
import tempfile
from pathlib import Path
from statistics import median

import networkx as nx

from . import graphs
from .measuring import ROOT, command, python
from .report import table


def _first_and_second(file: Path) -> list[float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        caches = {"NUMBA_CACHE_DIR": str(folder / "kernels"), "MODULAND_CACHE": str(folder / "cache")}
        return [command("analyze", file, "--out", folder / "out", **caches).seconds for _ in range(2)]


def main() -> None:
    compileall.compile_dir(ROOT / "moduland_graphdb", quiet=1)  # as an install does
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        small = Path(folder) / "links.txt"
        nx.write_edgelist(nx.planted_partition_graph(5, 20, 0.3, 0.02, 0), small, data=False)
        for name, file in (("100 nodes", small), ("facebook", graphs.path_of("facebook"))):
            first, second = map(median, zip(*(_first_and_second(file) for _ in range(3)), strict=True))
            rows.append((name, f"{first:.2f}", f"{second:.2f}", f"{first / second:.2f}×"))
    bare = median(python("-c", "import pandas, scipy.sparse").seconds for _ in range(3))
    rows.append(("importing pandas and scipy.sparse", "", f"{bare:.2f}", ""))
    table("`analyze`: medians of three", ("network", "with no kernel cached, s", "again, s", "ratio"), rows)
