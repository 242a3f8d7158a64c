"""The levels of one component, found from the top down, so that each nests in the next."""

from dataclasses import dataclass, replace

import numpy as np
from pandas.util import hash_array

from ...graph.network import Network, in_order_seen
from ...partitions.components import Component, Partition, Scales
from ...partitions.ensemble import Ensemble
from ...partitions.evidence import majority, modularity
from ...partitions.leiden import NO_SKEW, CsrGraph, pieces
from ...partitions.visit_order import NO_KEYS
from .background import FEWEST_NODES, against_background
from .boundaries import is_bunched
from .broad import DISTINCT, broad_groups
from .densities import after_likely_moves, resolution_of
from .plain_groups import are_plain
from .splitting import Effort, parts_of
from .upper import above, adds_to, of_groups

# Directed modularity that is lost by ignoring direction. Under this, it only adds noise to the same groups.
_DIRECTION_SHOWS, _DIRECTED_RUNS = 0.02, 4
_LONG_WAY = 8  # times as many groups at level 0 as at the best level; then there is a level between


@dataclass(frozen=True)
class NodeFacts:
    """What the links without direction don't say of the whole network's nodes. Either may be empty."""

    keys: np.ndarray
    skew: np.ndarray  # outgoing weight less incoming, as a part of both

    @classmethod
    def of(cls, network: Network) -> "NodeFacts":
        keys = NO_KEYS if network.ids is None else hash_array(network.ids, categorize=False)
        if not network.directed:
            return cls(keys, NO_SKEW)
        outgoing, incoming = network.sums(network.weight)
        skew = (outgoing - incoming) / np.maximum(outgoing + incoming, 1e-300)
        return cls(keys, skew.astype(np.float32).astype(float))  # so that the unit leaves no trace

    def added(self, component: Component, ensemble: Ensemble) -> Ensemble:
        """The ensemble, with its graph told the keys, and the directions if those show anything."""
        graph = ensemble.graph._replace(keys=self.keys[component.nodes] if len(self.keys) else NO_KEYS)
        if len(self.skew):
            directed = graph._replace(skew=self.skew[component.nodes] * graph.volume)
            runs = min(ensemble.runs // 4, _DIRECTED_RUNS)
            knowing, ignoring = (
                max(modularity(directed, label) for label in ensemble.partitions([1.0] * runs, each))
                for each in (directed, graph)
            )
            graph = directed if knowing > ignoring + _DIRECTION_SHOWS else graph
        return replace(ensemble, graph=graph)

    def __call__(self, component: Component, ensemble: Ensemble) -> Scales:
        return find_levels(self.added(component, ensemble))


def effort_of(ensemble: Ensemble, *, apart: bool = False) -> Effort:
    """For splitting this component's groups."""
    return Effort(max(ensemble.runs // 4, 2), int(ensemble.random.integers(2**63)), apart)


def find_levels(ensemble: Ensemble) -> Scales:
    """The partitions from fine to broad, and the number of the one to read first."""
    graph, size = ensemble.graph, len(ensemble.graph.volume)
    dense = None
    if size < FEWEST_NODES:
        parts = parts_of(graph, np.zeros(size, np.int32), effort_of(ensemble, apart=True), ensemble.workers)
        best = start = Partition(parts.first, np.ones(_count(parts.first)))
    else:
        dense = None if ensemble.is_large else against_background(graph, ensemble.workers)
        best, start = (
            broad_groups(ensemble) if dense is None else [Partition(dense, np.ones(_count(dense)))] * 2
        )
        parts = parts_of(graph, _cut_by(graph, start, best), effort_of(ensemble), ensemble.workers)
    if not parts.last.any():
        return [Partition(parts.last, np.ones(1))], 0

    was_split = ~np.isnan(parts.stability)
    # Dense groups have been told from their background with more care than these moves take.
    label = after_likely_moves(
        graph,
        parts.last,
        None if dense is None else np.flatnonzero(was_split),
        None if start is best else best.label,
    )
    stability = np.where(was_split, parts.stability, start.stability[start.label])
    levels = [level_of(graph, label, stability)._replace(bunched=is_bunched(graph, label))]
    groups, plain = of_groups(graph, label), are_plain(graph, label)
    broad = _gathered(groups, label, best.label)
    if 1 < _count(broad) <= DISTINCT * _count(label) and adds_to(groups, _parents(label, broad), 1, plain):
        middle = _gathered(groups, label, parts.first if start is best else start.label, broad)
        if _count(label) >= _LONG_WAY * _count(broad) and _count(broad) / DISTINCT < _count(
            middle
        ) < DISTINCT * _count(label):
            levels.append(level_of(graph, middle, stability))
        levels.append(level_of(graph, broad, best.stability[best.label]))
    return [*levels, *above(ensemble, levels[-1], plain)], len(levels) - 1


def _cut_by(graph: CsrGraph, start: Partition, best: Partition) -> np.ndarray:
    """The groups of `start`, each inside one of `best`. What a border cuts off joins a group on its side."""
    if start is best:
        return start.label
    return after_likely_moves(
        graph, start.label.astype(np.int64) * _count(best.label) + best.label, within=best.label
    )


def level_of(graph: CsrGraph, label: np.ndarray, stability: np.ndarray) -> Partition:
    """The partition, given how surely each node's group is found."""
    return Partition(label, np.bincount(label, stability) / np.bincount(label), resolution_of(graph, label))


def _gathered(
    groups: CsrGraph, fine: np.ndarray, broad: np.ndarray, within: np.ndarray | None = None
) -> np.ndarray:
    """Connected broad groups made of whole fine ones, each of which goes where most of its nodes are."""
    parent = majority(fine, broad)
    if within is not None:
        parent = parent.astype(np.int64) * _count(within) + _parents(fine, within)
    return np.asarray(pieces(groups, in_order_seen(parent))[fine])


def _parents(fine: np.ndarray, broad: np.ndarray) -> np.ndarray:
    parent = np.empty(_count(fine), np.int32)
    parent[fine] = broad
    return parent


def _count(label: np.ndarray) -> int:
    return int(label.max()) + 1
