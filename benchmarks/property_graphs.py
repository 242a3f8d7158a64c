"""Types of link and shared things: `python -m benchmarks.property_graphs`."""

import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from moduland_graphdb import ModulandWarning, Result, analyze
from moduland_graphdb.engine.studies.agreement import adjusted_mutual_information

from . import graphs
from .measuring import Meter, apart
from .report import describe_machine, table

SIDES: dict[str, Any] = {"source": "account", "target": "device", "two_mode": "yes", "weight": "none"}


def agreement(result: Result, truth: pd.Series) -> float:
    found = result.nodes.set_index("id")["best_uid"].loc[truth.index]
    return adjusted_mutual_information(pd.factorize(truth)[0], pd.factorize(found)[0])


def types() -> Iterator[list[str]]:
    """Half of the groups are held together mostly by payments, and the others by calls."""
    for seed in range(3):
        graph, draw = graphs.lfr(2000, 0.3, seed), np.random.default_rng(seed)
        truth = pd.Series({str(node): number for number, nodes in enumerate(graph.groups) for node in nodes})
        pays = truth.loc[graph.source.astype(str)].to_numpy() % 2 == 0
        paid = pays ^ (draw.random(len(pays)) < 0.15)
        links = pd.DataFrame({"source": graph.source, "target": graph.target})
        links = links.assign(type=np.where(paid, "PAID", "CALLED"), weight=draw.uniform(1, 3, len(paid)))
        large = links.assign(weight=links["weight"] * np.where(paid, 1000, 1))
        even, balanced = (analyze(each, type_weight="balance") for each in (links, large))
        same = all(even.memberships[name].equals(balanced.memberships[name]) for name in ("id", "module"))
        scores = (agreement(each, truth) for each in (analyze(links), analyze(large), balanced))
        yield [str(seed), *(f"{score:.3f}" for score in scores), "yes" if same else "no"]


def _measured(groups: int, seed: int, via: str | None) -> tuple[float, float, int]:
    warnings.simplefilter("ignore", ModulandWarning)
    analyze(graphs.accounts_and_devices(150, 0)[0], via=via, **SIDES)  # loads the kernels
    (links, truth), meter = graphs.accounts_and_devices(groups, seed), Meter()
    with meter.stage("all"):
        start = time.perf_counter()
        result = analyze(links, via=via, **SIDES)
        seconds = time.perf_counter() - start
    return agreement(result, truth), seconds, meter.peaks["all"]


def shared_things() -> Iterator[list[str]]:
    for groups in (150, 15_000):
        plain, via = (
            np.array([apart(_measured, groups, seed, label) for seed in range(3)])
            for label in (None, "device")
        )
        ratios = (f"{ratio:.2f}" for ratio in np.median(via / plain, axis=0)[1:])
        links = len(graphs.accounts_and_devices(groups, 0)[0])
        yield [f"{groups:,}", f"{links:,}", f"{plain[:, 0].min():.3f}", f"{via[:, 0].min():.3f}", *ratios]


if __name__ == "__main__":
    warnings.simplefilter("ignore", ModulandWarning)
    describe_machine()
    columns = ("seed", "AMI", "one type × 1,000", "with `balance`", "the same modules as unmultiplied")
    table("Two types of link", columns, types())
    names = ("groups", "links", "lowest AMI, plain", "with `--via`", "time, × plain", "memory, × plain")
    table("Accounts that share devices", names, shared_things())
