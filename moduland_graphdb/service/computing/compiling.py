"""Compiling the kernels ahead of their use, by doing each kind of work on a small network."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ...engine import kernel, memory
from ...engine.graph import preparation
from ...engine.graph.ordering import by_groups
from ...engine.incremental.difference import difference
from ...engine.methods.scales.boundaries import sampled_triangles
from ...engine.partitions.ensemble import csr_graph
from ...engine.partitions.layout import laid_out
from ...engine.partitions.leiden import after_moves
from ...engine.plan import planning
from ...errors import InputError, ModulandWarning
from ...model.changing.history import NewResult, SavedResult
from ...model.data import NetworkData
from ...model.options import Landscape, Options
from ...progress import SILENT, Progress, Stopwatch
from ..database.next_result import of_update
from .analysis import compute
from .studies import attack

_METHODS: list[dict[str, Any]] = [
    {},
    {"directed": True},
    {"modules": 7, "max_size": 6, "min_size": 3},
    {"preset": "fast"},
    {"preset": "exact"},
    {"preset": "consensus"},
    {"preset": "exact", "directed": True},
    {"preset": "fast", "directed": True},
    {"preset": "exact", "merge": "prominence"},
    *({"landscape": name} for name in get_args(Landscape) if name not in ("cliqueland", "affinity")),
    *({"hills": name} for name in ("gradient", "total", "same")),
    {"hills": "number", "hill_size": 10},
    {"landscape": "cliqueland", "hills": "threshold", "hill_threshold": 3},
]


def prepare(*, progress: Progress = SILENT) -> Path:
    """Compile all kernels now, so that no later run waits for them. Returns the folder that has them.

    That folder may become read-only afterwards, as it does in a container image.

    >>> prepare().is_dir()
    True
    """
    looked_in, folder = kernel.folders()
    if folder is None:
        raise InputError(f"can't write to {looked_in[0]}: set NUMBA_CACHE_DIR to a folder for the kernels")
    steps = list(exercises())
    with kernel.only("compiled"), progress.stage("compiling kernels", len(steps)) as advance:
        for step in steps:
            with warnings.catch_warnings(action="ignore", category=ModulandWarning):
                step()
            advance(1)
    return folder


def from_the_end(preset: Any, directed: bool) -> None:
    """What a helper process does."""
    kernel.compile_last_first(
        partial(compute, _sample(8), Options(preset=preset, directed=directed, threads=1))
    )


def exercises(groups: int = 150) -> Iterator[Callable[[], object]]:
    """Work that calls every kernel with the types that real work does."""
    data = _sample(groups)
    for method in _METHODS:
        yield partial(compute, data, Options(**method))
    for preset in ("scales", "fast"):
        yield partial(_update, data, preset)
    yield partial(by_groups, len(data.ids), data.source, data.target, 100)
    yield partial(_of_large, data)
    yield partial(_of_huge, data)
    yield partial(attack, _sample(4))


def _sample(groups: int) -> NetworkData:
    """Groups of 8 nodes, which come in fours."""
    random = np.random.default_rng(0)
    source = np.repeat(np.arange(8 * groups), 4)
    reach = random.choice([8, 32, 8 * groups], len(source), p=[0.85, 0.12, 0.03])
    target = (source // reach * reach + random.integers(reach)) % (8 * groups)
    ids = np.array([str(node) for node in range(8 * groups)], object)
    return NetworkData(ids=ids, source=source, target=target, weight=random.uniform(1, 2, len(source)))


def _of_large(data: NetworkData) -> tuple[object, ...]:
    """The steps that only a large component takes."""
    graph = csr_graph(preparation.prepare(data, Options()).network)
    return after_moves(graph, np.arange(len(data.ids)), 1.0), sampled_triangles(graph, 50), laid_out(graph, 0)


def _of_huge(data: NetworkData) -> list[object]:
    with memory.as_if_huge():
        ways: list[dict[str, Any]] = [{}, {"unweighted": True}, {"unweighted": True, "preset": "fast"}]
        return [compute(data, Options(**way, threads=1)) for way in ways]


def _update(data: NetworkData, preset: Any) -> NewResult:
    result = compute(data, Options(preset=preset))
    saved, choice = (
        SavedResult.of(result.ids, result.outcome, result.summary),
        planning.of_result(result.summary),
    )
    now = preparation.prepare(
        replace(data, target=np.append(data.target[-1], data.target[1:])), choice.options
    )
    moved = difference(saved.ids, saved.outcome.links, now.ids, now.network)
    return of_update(NewResult(saved, [], 10**6), moved, now, choice, 0.05, Stopwatch(SILENT))
