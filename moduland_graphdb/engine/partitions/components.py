"""The scales of every component, put together as the levels of the whole network."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from pandas.util import hash_array

from ..context import Context, Workers
from ..graph.network import Network, groups_of, in_order_seen
from ..matrices import Rows
from .ensemble import LARGE_FROM_LINKS, Ensemble, csr_graph, is_large, is_small
from .evidence import found_again
from .layout import laid_out
from .leiden import CsrGraph
from .overlaps import Belonging, Overlaps, belonging

SMALLEST = 4  # fewer nodes can't make two groups
_SHARED_FROM_LINKS = 2000  # a smaller component stays on one thread, beside others
_LAID_OUT_FROM_NODES = 400_000
_RUNS_A_COMPONENT = 20  # besides its ensemble's, about; only progress depends on it
_WITNESSES = 8


class Partition(NamedTuple):
    """A group for each node, how surely each group is found again, and the resolution, if one was needed.

    `overlaps` finds the nodes' further groups, in so many sweeps.
    """

    label: np.ndarray
    stability: np.ndarray
    resolution: float = np.nan
    overlaps: Overlaps = belonging


Scales = tuple[list[Partition], int]  # from fine to broad, and the number of the one to read first


class Grouping(NamedTuple):
    """One level: the groups of each node, and each group's stability.

    A group's `price` is the cost of a pair of link ends in it: its resolution over its component's ends.
    """

    belonging: Belonging
    stability: np.ndarray
    price: np.ndarray

    @property
    def label(self) -> np.ndarray:
        """Each node's own group, before overlaps."""
        return self.belonging.shares.module[self.belonging.shares.indptr[:-1]]


class Groupings(NamedTuple):
    """Levels from fine to broad, and the number of the one to read first."""

    levels: list[Grouping]
    best: int


class Component(NamedTuple):
    """One component as a network of its own, and its nodes' keys.

    `nodes` are the places in the whole of its ensemble's nodes, which may be in another order.
    """

    network: Network
    nodes: np.ndarray
    keys: np.ndarray | None


def with_stability(label: np.ndarray, runs: list[np.ndarray], resolution: float) -> Partition:
    """A group's stability is how well single runs, which know nothing of each other, find it."""
    witnesses = runs[:: -(-len(runs) // _WITNESSES)]
    return Partition(label, np.mean([found_again(label, run) for run in witnesses], axis=0), resolution)


def groupings(
    network: Network,
    context: Context,
    find: Callable[[Component, Ensemble], Scales],
    whole: np.ndarray | bool = False,
) -> Groupings:
    """Components are grouped each by itself. Their best levels are lined up, by repeating their level 0."""
    found, nodes = of_components(network, context, find, whole, afresh=True)
    best = max(each.best for each in found)
    depth = best + max(len(each.levels) - each.best for each in found)
    depth = min(depth, context.options.levels or depth)
    return Groupings(lined_up(found, nodes, best, depth), min(best, depth - 1))


def of_components(
    network: Network,
    context: Context,
    find: Callable[[Component, Ensemble], Scales],
    whole: np.ndarray | bool = False,
    *,
    afresh: bool = False,
) -> tuple[list[Groupings], np.ndarray]:
    """Each component's levels, from the partitions that `find` gives; and the nodes of each in turn.

    `whole` marks components that are known to be one group. `afresh` says that there will be many runs.
    """
    sizes, seed = np.bincount(network.component), context.options.seed
    is_open = (sizes >= SMALLEST) & ~np.asarray(whole)
    count = int(is_open.sum())
    place = np.where(is_open, np.cumsum(is_open) - 1, count).astype(np.int32)[network.component]
    parts = sorted(_parts(network, place, count), key=lambda part: -len(part[1]))
    large = sum(len(links) >= _SHARED_FROM_LINKS for _, links in parts)
    found = []
    with context.progress.stage("partitions", sum(len(links) for _, links in parts)) as advance:
        for number, part in enumerate(parts[:large]):
            component = _component(network, *part)
            ensemble = _ensemble(component, seed, context.workers)
            if is_laid_out := afresh and component.network.size >= _LAID_OUT_FROM_NODES:
                order, ensemble.graph = laid_out(ensemble.graph, seed)
                component = component._replace(nodes=component.nodes[order])
                parts[number] = component.nodes, part[1]
            with ensemble.reporting(advance, ensemble.usual_runs + _RUNS_A_COMPONENT):
                levels, best = find(component, ensemble)
                if is_laid_out:
                    levels = [_numbered_as_before(level, order) for level in levels]
                found.append(_overlapping(component, ensemble, levels, best))
        bundles = [parts[start : start + 64] for start in range(large, len(parts), 64)]
        tasks = ([_component(network, *part) for part in bundle] for bundle in bundles)
        for bundle, results in zip(
            bundles, context.workers.spread(_of_small, (seed, find), tasks), strict=True
        ):
            found += results
            advance(sum(len(links) for _, links in bundle))
    rest = np.flatnonzero(place == count)
    found.append(Groupings([without_overlaps(np.unique(network.component[rest], return_inverse=True)[1])], 0))
    return found, np.concatenate([*(nodes for nodes, _ in parts), rest])


def lined_up(found: list[Groupings], nodes: np.ndarray, best: int, depth: int) -> list[Grouping]:
    """So many levels of the whole network, with every component's finest at 0 and its best at `best`."""

    def at(level: int, each: Groupings) -> Grouping:
        return each.levels[level and np.clip(level - best + each.best, 0, len(each.levels) - 1)]

    return [_joined([at(level, each) for each in found], nodes) for level in range(depth)]


def _parts(network: Network, place: np.ndarray, count: int) -> Iterable[tuple[np.ndarray, np.ndarray]]:
    """The nodes and the links at each place under `count`."""
    if count == 1 and not place.any():  # only their number is asked for then
        return [(np.arange(network.size), np.broadcast_to(0, network.links))]
    return zip(*(groups_of(each, count + 1)[:count] for each in (place, place[network.source])), strict=True)


def _component(network: Network, nodes: np.ndarray, links: np.ndarray) -> Component:
    """A large one gets too few runs to even out chance. With keys, the runs at least stay as they were."""
    keys = None
    if len(links) >= LARGE_FROM_LINKS and network.ids is not None:
        keys = hash_array(network.ids[nodes], categorize=False)
    return Component(network.part(nodes, links), nodes, keys)


def _ensemble(component: Component, seed: int, workers: Workers) -> Ensemble:
    graph = csr_graph(component.network)
    graph = graph if component.keys is None else graph._replace(keys=component.keys)
    return Ensemble(graph, np.random.default_rng(seed), workers)


def _numbered_as_before(level: Partition, order: np.ndarray) -> Partition:
    """With its groups numbered as if the nodes had not been laid out in this order.

    The numbers break ties between a link's modules. An update, which lays nothing out, must break them alike.
    """
    label = in_order_seen(level.label[np.argsort(order)])[order]
    stability = np.empty_like(level.stability)
    stability[label] = level.stability[level.label]
    return level._replace(label=label, stability=stability)


def _of_small(
    shared: tuple[int, Callable[[Component, Ensemble], Scales]], components: list[Component]
) -> list[Groupings]:
    seed, find = shared
    ensembles = ((each, _ensemble(each, seed, Workers())) for each in components)
    return [_overlapping(each, ensemble, *find(each, ensemble)) for each, ensemble in ensembles]


def _overlapping(component: Component, ensemble: Ensemble, levels: list[Partition], best: int) -> Groupings:
    # The threads share out either the levels or each level's nodes.
    by_nodes = len(levels) == 1 or ensemble.is_large
    outer, inner = (Workers(), ensemble.workers) if by_nodes else (ensemble.workers, Workers())

    def grouping(number: int) -> Grouping:
        label, stability, resolution, overlaps = levels[number]
        if len(stability) == 1:
            return without_overlaps(label)
        sweeps = sweeps_for(ensemble.graph, number)
        price = np.full(len(stability), resolution / (2 * component.network.weight.sum()))
        return Grouping(overlaps(ensemble.graph, label, sweeps, inner), stability, price)

    return Groupings(list(outer.map(grouping, range(len(levels)))), best)


def sweeps_for(graph: CsrGraph, level: int) -> int:
    """How often the overlaps of a level are found anew from those before."""
    return (1 if level else 2) if is_large(graph) else 6 if is_small(graph) else 3


def without_overlaps(label: np.ndarray) -> Grouping:
    """A plain partition, with groups numbered from 0, as a level."""
    ones, groups = np.ones(len(label)), label.max(initial=-1) + 1
    shares = Rows(np.arange(len(label) + 1), label.astype(np.int32), ones)
    return Grouping(Belonging(shares, ones), np.ones(groups), np.full(groups, np.nan))


def _joined(parts: list[Grouping], nodes: np.ndarray) -> Grouping:
    """The parts as one, with its rows in the network's order. `nodes` are those of the parts in turn."""
    first = np.cumsum([0, *(len(part.stability) for part in parts)], dtype=np.int32)
    rows = [part.belonging.shares for part in parts]
    counts = np.concatenate([np.diff(each.indptr) for each in rows])
    order = np.argsort(np.repeat(nodes, counts), kind="stable")
    indptr = np.zeros(len(nodes) + 1, np.int64)
    indptr[1:][nodes] = counts
    module = np.concatenate([each.module + offset for each, offset in zip(rows, first, strict=False)])
    shares = Rows(np.cumsum(indptr), module[order], np.concatenate([each.value for each in rows])[order])
    likely = np.concatenate([part.belonging.likely for part in parts])[order]
    return Grouping(
        Belonging(shares, likely),
        np.concatenate([part.stability for part in parts]),
        np.concatenate([part.price for part in parts]),
    )
