"""The groups of `scales` after a change: the old ones, mended where the change is.

The groups at which enough has changed are taken together and split as a fresh run would, so they can merge,
split or vanish. Other nodes at the change move to the group that suits them best. Each level above is
mended in the same way, with the groups below as its nodes.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....model.changing.history import NetworkDifference, SavedResult, carried
from ...context import Context
from ...graph.network import Network, in_order_seen
from ...partitions.components import Component, Groupings, Partition, Scales, lined_up, of_components
from ...partitions.ensemble import Ensemble, with_only
from ...partitions.evidence import majority
from ...partitions.leiden import CsrGraph, contract, pieces
from ...partitions.overlaps import belonging
from . import weights
from .background import FEWEST_NODES
from .densities import after_likely_moves
from .nesting import NodeFacts, effort_of, find_levels, group_means, lowest_overlaps
from .splitting import parts_of
from .upper import of_groups

# In a level's state: each node's group before overlaps, each group's price (see `Grouping`), and at level 0
# the cap on its component's weights.
OWN, PRICE, CAP = "own", "price", "cap"
_WORN = 0.05  # a group is found again each time that this part of its weight has come or gone
_FEWEST_WORN = 6.0  # links, or one new node would have a small group found again
_UPROOTED = 0.5  # and whenever this part of one member's has,
_FEW_LINKS = 2.5  # unless that is just a link or two
_MOSTLY_NEW = 0.3  # of a component's weight: then its levels are found afresh
_RUNS = 8


@dataclass(frozen=True)
class _Before:
    """For each level and each of today's nodes, its old group with that group's stability and price."""

    facts: NodeFacts
    label: np.ndarray
    stability: np.ndarray
    price: np.ndarray
    total_change: np.ndarray
    changed_weight: np.ndarray
    best: int

    def __call__(self, component: Component, ensemble: Ensemble) -> Scales:
        ensemble, nodes = self.facts.added(component, ensemble), component.nodes
        graph, total = ensemble.graph, 2 * component.network.weight.sum()
        # In the graph's unit, in which a link weighs 1 on average.
        change = _Change(
            *(each[nodes] * len(graph.weight) / total for each in (self.total_change, self.changed_weight))
        )
        labels, price = self.label[:, nodes], self.price[:, nodes]
        was_whole = np.isnan(price[0]).mean() > 0.5
        if change.now.any() and (
            len(nodes) < FEWEST_NODES or was_whole or change.now.sum() > _MOSTLY_NEW * graph.volume.sum()
        ):
            return find_levels(ensemble)
        levels: list[Partition] = []
        for number, old in enumerate(labels):
            known, stability = price[number][~np.isnan(price[number])], self.stability[number, nodes]
            resolution = float(np.median(known)) * total if len(known) else np.nan
            if not change.now.any():
                label = in_order_seen(old)
            elif not number:
                label, stability = _lowest(ensemble, old, stability, change)
            elif len(np.unique(old)) == len(np.unique(labels[number - 1])):  # it only repeats the one below
                levels.append(levels[-1])
                continue
            elif np.isnan(resolution):
                label = np.zeros(len(nodes), np.int32)
            else:
                label = _upper(ensemble, levels[-1].label, old, resolution, change)
            overlaps = belonging if number else lowest_overlaps(graph, label)
            levels.append(Partition(label, group_means(label, stability), resolution, overlaps))
        return levels, self.best


@dataclass(frozen=True)
class _Change:
    """For each node, the weight that has come or gone: since the last full run, and in this update."""

    earlier: np.ndarray
    now: np.ndarray

    def worn(self, graph: CsrGraph, label: np.ndarray, least: float = 0.0) -> np.ndarray:
        """Whether each node's group is due to be found again."""
        step = np.maximum(_WORN * np.bincount(label, graph.volume), least)
        due = np.bincount(label, self.earlier + self.now) // step > np.bincount(label, self.earlier) // step
        return np.asarray(due[label])


def caps_after(saved: SavedResult, diff: NetworkDifference, network: Network, context: Context) -> np.ndarray:
    """The caps on the weights stay, unless a component's weights have changed by much, as with an outlier."""
    lowest, component = saved.outcome.levels[0], network.component
    was = carried(lowest.state.of_modules[CAP], carried(lowest.state.of_nodes[OWN], diff.node_before), 0)
    cap = np.zeros(component.max(initial=-1) + 1)
    np.maximum.at(cap, component, was)
    strength = np.bincount(component, network.sums(network.weight)[0])
    anew = (cap == 0) | (np.bincount(component, diff.changed_weight) > _WORN * strength)
    found = weights.caps(network.with_links(anew[component[network.source]]), context.workers)
    return np.where(anew[component], found, cap[component])


def regrouped(saved: SavedResult, diff: NetworkDifference, network: Network, context: Context) -> Groupings:
    """As many levels as there were."""
    levels, best = saved.outcome.levels, saved.outcome.best_level
    label, stability, price = [], [], []
    for level in levels:
        assert level.stability is not None
        label.append(carried(level.state.of_nodes[OWN], diff.node_before))
        stability.append(carried(level.stability, label[-1], 1))
        price.append(carried(level.state.of_modules[PRICE], label[-1], np.nan))
    total_change = carried(saved.total_change, diff.node_before, 0)
    was = np.array(label), np.array(stability), np.array(price)
    before = _Before(NodeFacts.of(network), *was, total_change, diff.changed_weight, best)
    return Groupings(lined_up(*of_components(network.undirected, context, before), best, len(levels)), best)


def _lowest(
    ensemble: Ensemble, old: np.ndarray, stability: np.ndarray, change: _Change
) -> tuple[np.ndarray, np.ndarray]:
    """Level 0 after the change, and for each node how surely its group is found."""
    graph, label = ensemble.graph, _with_newcomers(old)
    uprooted = np.bincount(label, change.now >= np.maximum(_UPROOTED * graph.volume, _FEW_LINKS))[label] > 0
    free = change.worn(graph, label, _FEWEST_WORN) | uprooted
    if free.any():
        region = np.where(free, pieces(graph, free.astype(np.int32)), -1)
        parts = parts_of(graph, region, effort_of(ensemble), ensemble.workers)
        label = np.where(free, label.max() + 1 + parts.last, label)
        stability = np.where(free & ~np.isnan(parts.stability), parts.stability, stability)
    return after_likely_moves(graph, label, np.flatnonzero(free | (change.now > 0))), stability


def _upper(
    ensemble: Ensemble, below: np.ndarray, old: np.ndarray, resolution: float, change: _Change
) -> np.ndarray:
    """A level above the mended one below. A group stays where most of its nodes were, unless that is worn."""
    groups = of_groups(ensemble.graph, below)
    known = majority(below, old + 1) - 1
    label = _with_newcomers(known)
    free = np.bincount(below, change.worn(ensemble.graph, label[below])) > 0
    if (free := free | (known < 0)).any():
        label = _found_again(ensemble.on(groups), label, free, resolution)
    return np.asarray(pieces(groups, label)[below])


def _with_newcomers(old: np.ndarray) -> np.ndarray:
    """The old groups, and one for each that had none."""
    return in_order_seen(np.where(old >= 0, old, -1 - np.arange(len(old))))


def _found_again(ensemble: Ensemble, label: np.ndarray, free: np.ndarray, resolution: float) -> np.ndarray:
    """Partition the free nodes among the other groups, which stay whole."""
    graph, count = ensemble.graph, int(free.sum())
    near = np.unique(label[graph.neighbour[np.repeat(free, np.diff(graph.indptr))]])
    near = near[np.bincount(label, ~free)[near] > 0]
    # All groups that no free node is linked to are one last unit, which only makes up the total weight.
    place = np.full(label.max() + 1, len(near), np.int32)
    place[near] = np.arange(len(near))
    unit = np.where(free, np.cumsum(free) - 1, count + place[label]).astype(np.int32)
    units = contract(graph, unit, count + len(near) + 1)
    own = np.repeat(np.arange(len(units.volume)), np.diff(units.indptr))
    local = replace(ensemble, graph=with_only(units, (own < count) | (units.neighbour < count)))
    found = local.consensus(resolution, _RUNS).label
    return in_order_seen(np.where(unit == count + len(near), -1 - label, found[unit]))
