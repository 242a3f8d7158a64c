"""The levels of one component, found from the top down, so that each nests in the next."""

from dataclasses import dataclass, replace

import numpy as np
from pandas.util import hash_array

from ...graph.network import Network, group_count, in_order_seen
from ...partitions.components import Component, Partition, Scales
from ...partitions.ensemble import Ensemble
from ...partitions.evidence import majority, modularity
from ...partitions.leiden import NO_SKEW, CsrGraph, leiden, pieces
from ...partitions.overlaps import Overlaps, belonging, of_cliques, without_bunches
from ...partitions.visit_order import NO_KEYS
from .background import FEWEST_NODES, against_background
from .boundaries import is_bunched
from .broad import DISTINCT, Broad, broad_groups
from .cliques import shared_cliques
from .densities import after_likely_moves, resolution_of
from .plain_groups import are_plain
from .splitting import Effort, Parts, parts_of
from .upper import above, adds_to, of_groups

# Directed modularity that is lost by ignoring direction. Under this, it only adds noise to the same groups.
_DIRECTION_SHOWS, _DIRECTED_RUNS = 0.02, 4
_NEARLY_ALL = 0.95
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
            seeds = range(min(ensemble.runs // 4, _DIRECTED_RUNS))
            knowing, ignoring = (
                max(modularity(directed, leiden(each, 1.0, seed, 2)) for seed in seeds)
                for each in (directed, graph)
            )
            graph = directed if knowing > ignoring + _DIRECTION_SHOWS else graph
        return replace(ensemble, graph=graph)

    def __call__(self, component: Component, ensemble: Ensemble) -> Scales:
        return find_levels(self.added(component, ensemble))


def effort_of(ensemble: Ensemble, *, apart: bool = False) -> Effort:
    """For splitting this component's groups."""
    return Effort(
        1 if ensemble.is_large else max(ensemble.usual_runs // 4, 2),
        int(ensemble.random.integers(2**63)),
        apart,
    )


def find_levels(ensemble: Ensemble) -> Scales:
    """The partitions from fine to broad, and the number of the one to read first."""
    graph = ensemble.graph
    (best, start, is_top), parts, label = _from_the_top(ensemble)
    if not label.any():
        return [Partition(label, np.ones(1))], 0
    stability = np.where(np.isnan(parts.stability), start.stability[start.label], parts.stability)
    levels = [level_of(graph, label, stability)._replace(overlaps=lowest_overlaps(graph, label))]
    groups, plain = of_groups(graph, label), are_plain(graph, label)
    broad = _gathered(groups, label, best.label)
    many, few = group_count(label), group_count(broad)
    if 1 < few <= DISTINCT * many and adds_to(groups, _parents(label, broad), 1, plain):
        middle = _gathered(groups, label, parts.first if start is best else start.label, broad)
        if many >= _LONG_WAY * few and few / DISTINCT < group_count(middle) < DISTINCT * many:
            levels.append(level_of(graph, middle, stability))
        levels.append(level_of(graph, broad, best.stability[best.label]))
    if is_top and few >= _NEARLY_ALL * group_count(levels[-1].label):
        return levels, len(levels) - 1
    return [*levels, *above(ensemble, levels[-1], plain)], len(levels) - 1


def _from_the_top(ensemble: Ensemble) -> tuple[Broad, Parts, np.ndarray]:
    """The broad groups, their parts, and level 0."""
    graph, workers = ensemble.graph, ensemble.workers
    if (cliques := shared_cliques(graph)).any():
        parts = parts_of(graph, cliques, effort_of(ensemble), workers)
        return _sure(cliques), parts, parts.last
    if (size := len(graph.volume)) < FEWEST_NODES:
        parts = parts_of(graph, np.zeros(size, np.int32), effort_of(ensemble, apart=True), workers)
        return _sure(parts.first), parts, after_likely_moves(graph, parts.last)
    if not ensemble.is_large and (dense := against_background(graph, workers)) is not None:
        parts = parts_of(graph, dense, effort_of(ensemble), workers)
        # These groups have been told from their background with more care than the moves take.
        return (
            _sure(dense),
            parts,
            after_likely_moves(graph, parts.last, np.flatnonzero(~np.isnan(parts.stability))),
        )
    best, start, _ = broad = broad_groups(ensemble)
    parts = parts_of(graph, _cut_by(graph, start, best), effort_of(ensemble), workers)
    return broad, parts, after_likely_moves(graph, parts.last, within=None if start is best else best.label)


def _sure(label: np.ndarray) -> Broad:
    partition = Partition(label, np.ones(group_count(label)))
    return Broad(partition, partition)


def _cut_by(graph: CsrGraph, start: Partition, best: Partition) -> np.ndarray:
    """The groups of `start`, each inside one of `best`. What a border cuts off joins a group on its side."""
    if start is best:
        return start.label
    return after_likely_moves(
        graph, start.label.astype(np.int64) * group_count(best.label) + best.label, within=best.label
    )


def lowest_overlaps(graph: CsrGraph, label: np.ndarray) -> Overlaps:
    """How level 0's nodes get their further groups."""
    if shared_cliques(graph).max() == label.max():
        return of_cliques
    return without_bunches if is_bunched(graph, label) else belonging


def level_of(graph: CsrGraph, label: np.ndarray, stability: np.ndarray) -> Partition:
    """The partition, given how surely each node's group is found."""
    return Partition(label, group_means(label, stability), resolution_of(graph, label))


def group_means(label: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of the nodes' values in each group."""
    return np.asarray(np.bincount(label, values) / np.bincount(label))


def _gathered(
    groups: CsrGraph, fine: np.ndarray, broad: np.ndarray, within: np.ndarray | None = None
) -> np.ndarray:
    """Connected broad groups made of whole fine ones, each of which goes where most of its nodes are."""
    parent = majority(fine, broad)
    if within is not None:
        parent = parent.astype(np.int64) * group_count(within) + _parents(fine, within)
    return np.asarray(pieces(groups, in_order_seen(parent))[fine])


def _parents(fine: np.ndarray, broad: np.ndarray) -> np.ndarray:
    parent = np.empty(group_count(fine), np.int32)
    parent[fine] = broad
    return parent
