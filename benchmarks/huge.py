"""`analyze` on files of up to 100 million links: `python -m benchmarks.huge [MILLIONS...]`."""

import json
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from moduland_graphdb.engine.studies.agreement import adjusted_mutual_information

from .measuring import apart, command
from .report import describe_machine, table

_LINKS_A_NODE, _MIXING, _NODES_A_PIECE = 7.5, 0.3, 200_000


def _planted(links: int) -> tuple[np.ndarray, np.ndarray]:
    """The group and the shuffled name of each node. Groups have 20 to 100 nodes, as in the LFR graphs."""
    random, size = np.random.default_rng(0), round(links / _LINKS_A_NODE)
    sizes = np.rint(np.exp(random.uniform(np.log(20), np.log(100), size // 20))).astype(int)
    sizes = sizes[: np.searchsorted(np.cumsum(sizes), size) + 1]
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes), random.permutation(sizes.sum())


def write(path: Path, links: int) -> None:
    """About so many distinct links, a piece at a time. An LFR generator needs more memory than we do."""
    (group, name), random = _planted(links), np.random.default_rng(1)
    first = np.append(0, np.cumsum(np.bincount(group)))
    cuts = first[np.unique(np.searchsorted(first, [*range(0, len(group), _NODES_A_PIECE), len(group)]))]
    with csv.CSVWriter(path, pa.schema([("source", pa.int64()), ("target", pa.int64())])) as file:
        for start, stop in pairwise(cuts):
            drawn = np.rint(0.565 / random.uniform(1 / 50, 1 / 6.4, stop - start)).astype(int)
            source = np.repeat(np.arange(start, stop), drawn)
            inside = random.integers(first[group[source]], first[group[source] + 1])
            anywhere = random.integers(len(group), size=len(source))
            target = np.where(random.random(len(source)) < _MIXING, anywhere, inside)
            pair = np.minimum(source, target) << 32 | np.maximum(source, target)
            pair = random.permutation(np.unique(pair[source != target]))
            file.write_table(pa.table({"source": name[pair >> 32], "target": name[pair & 2**32 - 1]}))


def _agreement(nodes: Path, links: int) -> float:
    (group, name), columns = _planted(links), csv.ConvertOptions(include_columns=["id", "module"])
    found = csv.read_csv(nodes, convert_options=columns)
    planted = group[np.argsort(name)][found["id"].to_numpy()]
    return adjusted_mutual_information(planted, found["module"].to_numpy())


def _row(links: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        file, out = Path(name) / "links.csv", Path(name) / "out"
        apart(write, file, links)
        cost = command("analyze", file, "--out", out)
        summary = json.loads((out / "summary.json").read_text())
        return [
            f"{summary['links']:,}",
            f"{summary['nodes']:,}",
            f"{summary['seconds']:.0f}",
            f"{cost.seconds:.0f}",
            f"{cost.gigabytes:.2f}",
            f"{cost.gigabytes * 1e9 / summary['links']:.0f}",
            f"{apart(_agreement, out / 'nodes.csv', links):.4f}",
        ]


def main() -> None:
    describe_machine()
    command("prepare")
    columns = ("links", "nodes", "computing, s", "the command, s", "peak GB", "bytes a link", "AMI")
    table("`analyze`", columns, (_row(round(float(each) * 1e6)) for each in sys.argv[1:] or (10, 100)))


if __name__ == "__main__":
    main()
