"""Groups of groups: at lower resolutions, and as the levels above the one to read first."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...partitions.components import Partition, with_stability
from ...partitions.ensemble import Ensemble, is_small, with_weights
from ...partitions.evidence import crossing, is_borne_out
from ...partitions.leiden import NO_SKEW, CsrGraph, contract, leiden
from ...partitions.resolution import LOPSIDED

_STEP = 2**-0.5
_APART = 0.005  # of the weight
_NEARLY_ALL = 0.9
_CHAIN = 1.25  # links for each group
_RUNS = 8
# From so many link ends between groups, one run says enough; and then a shorter one, at fewer resolutions.
_ROUGH_FROM_ENDS, _HASTY_FROM_ENDS = 2000, 30_000


class Scale(NamedTuple):
    """A grouping of some groups, and the resolution that gave it."""

    label: np.ndarray
    resolution: float

    @property
    def count(self) -> int:  # type: ignore[override]
        return int(self.label.max()) + 1


def of_groups(graph: CsrGraph, label: np.ndarray) -> CsrGraph:
    """The graph whose nodes are the groups."""
    return contract(graph, label, int(label.max()) + 1)


def are_apart(graph: CsrGraph, label: np.ndarray) -> bool:
    """Whether hardly a link joins the groups."""
    return bool(crossing(graph, label) < _APART * graph.volume.sum() / 2)


def falls_apart(graph: CsrGraph, label: np.ndarray) -> bool:
    """The same, where it is not just a few stray nodes that are apart from all the rest."""
    return are_apart(graph, label) and _largest(graph, label) < _NEARLY_ALL


def _largest(graph: CsrGraph, label: np.ndarray) -> float:
    return float(np.bincount(label, graph.volume).max() / graph.volume.sum())


def broader(ensemble: Ensemble, groups: CsrGraph, resolution: float) -> Iterator[Scale]:
    """Groupings of the groups at ever lower resolutions, until they are one."""
    rough = len(groups.weight) > (np.inf if is_small(ensemble.graph) else _ROUGH_FROM_ENDS)
    hasty, on_groups, ladder = len(groups.weight) > _HASTY_FROM_ENDS, ensemble.on(groups), []
    while len(groups.volume) > 2 and resolution > 1e-6:
        resolution *= _STEP * _STEP if hasty and resolution > 4 else _STEP
        ladder.append(resolution)
    if rough:
        labels = ensemble.workers.map(lambda each: leiden(groups, each, 0, 1 if hasty else 2), ladder)
    else:
        labels = (on_groups.consensus(each, _RUNS).label for each in ladder)
    for label, resolution in zip(labels, ladder, strict=True):
        if not label.any():
            return
        yield Scale(label, resolution)


def adds_to(groups: CsrGraph, parent: np.ndarray, times: float, plain: bool) -> bool:
    """Whether the links bear out a grouping of the groups (see `is_borne_out`).

    A chain of `plain` groups can be cut anywhere, and small ones gathered around any large one. So those
    must be more than a chain, and it must also hold where chance goes by the links that leave each.
    """
    if plain:
        by_exits = with_weights(groups._replace(skew=NO_SKEW), groups.weight)
        if len(groups.weight) <= 2 * _CHAIN * len(parent) or not is_borne_out(by_exits, parent, 1):
            return False
    return is_borne_out(groups, parent, times)


def above(ensemble: Ensemble, top: Partition, plain: bool) -> Iterator[Partition]:
    """Ever broader levels, for as long as the links between the groups bear them out."""
    label, resolution = top.label, top.resolution
    groups = of_groups(ensemble.graph, label)
    while scale := _next(ensemble, groups, resolution, plain):
        runs = [run[label] for run in ensemble.on(groups).around(scale.resolution, _RUNS)]
        groups, label, resolution = of_groups(groups, scale.label), scale.label[label], scale.resolution
        yield with_stability(label, runs, resolution)


def _next(ensemble: Ensemble, groups: CsrGraph, resolution: float, plain: bool) -> Scale | None:
    """The first broader scale that has far fewer groups, or whose groups hardly a link joins."""
    count, judged = len(groups.volume), False
    joined = not plain and not are_apart(groups, np.arange(count))
    for scale in broader(ensemble, groups, resolution):
        largest = _largest(groups, scale.label)
        if joined and falls_apart(groups, scale.label):
            return scale
        # More times fewer where there are more to get through.
        if not judged and scale.count * max(2.0, count**0.25) <= count:
            if largest <= LOPSIDED and adds_to(groups, scale.label, 2, plain):
                return scale
            judged = True
        if judged and (not joined or largest >= _NEARLY_ALL):
            break
    return None
