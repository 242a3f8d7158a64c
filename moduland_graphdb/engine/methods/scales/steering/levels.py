"""The levels that the default found, changed as little as the wishes allow."""

from typing import NamedTuple

import numpy as np

from ....context import Context
from ....features.evidence import Evidence
from ....graph.network import Network, group_count, in_order_seen
from ....partitions.components import Grouping, Groupings, sweeps_for, with_stability, without_overlaps
from ....partitions.ensemble import csr_graph, is_large
from ....partitions.evidence import majority
from ....partitions.leiden import CsrGraph, leiden
from ....partitions.overlaps import belonging
from ..broad import DISTINCT
from ..densities import after_likely_moves, resolution_of
from ..nesting import lowest_overlaps
from ..splitting import induced
from .count import Aim, exactly
from .known import Known, around_known
from .remainder import left_over, placed
from .sizes import bounded, without_small

_WITNESSES, _SWEEPS = 8, 4


class Steered(NamedTuple):
    """The levels; whether each node was left over; and whether those make a module of the best level."""

    found: Groupings
    left_over: np.ndarray
    has_remainder: bool


def graph_of(network: Network) -> CsrGraph:
    """All components as one graph. A node without links has a tiny volume, since we divide by those."""
    if not network.links:
        none = np.zeros(network.size + 1, np.int64), np.empty(0, np.uint32), np.empty(0, np.float32)
        return CsrGraph(*none, np.ones(network.size))
    graph = csr_graph(network.undirected)
    return graph._replace(volume=np.maximum(graph.volume, 1e-9))


def steered(
    evidence: Evidence, graph: CsrGraph, found: Groupings, known: Known | None, context: Context
) -> Steered:
    """Known nodes and the count settle the best level, and the sizes then settle level 0 inside it."""
    options = context.options
    labels, best = [level.label for level in found.levels], found.best
    size, pinned = len(labels[0]), bool(known or options.modules)
    over, has_remainder, member = np.zeros(size, bool), False, _members(context, size)
    if pinned:
        group = known.group if known else np.full(size, -1)
        starts = [around_known(graph, labels[best], group)] if known else labels
        wanted = starts[0] if known else labels[best]
        if options.modules:
            wanted, over, has_remainder = _counted(evidence, graph, starts, wanted, group, context)
        labels, best = _around(graph, labels, best, wanted, over if has_remainder else None)
    if options.max_size or options.min_size:
        least, most = options.min_size or 1, options.max_size or size
        lowest = bounded(
            graph, labels[0], member, (least, most), options.seed, labels[best] if pinned else None
        )
        labels, best = _on(lowest, labels, best, is_cut=np.bincount(labels[0], member).max() > most)
    if options.levels and pinned and best >= options.levels:
        labels, best = [*labels[: options.levels - 1], labels[best]], options.levels - 1
    labels = labels[: options.levels]
    if not member.all():
        labels = _with_members(graph, labels, member)
    levels = [_grouping(graph, label, number, found, context) for number, label in enumerate(labels)]
    return Steered(Groupings(levels, min(best, len(levels) - 1)), over, has_remainder)


def _members(context: Context, size: int) -> np.ndarray:
    return context.roles.is_member if context.roles else np.ones(size, bool)


def _with_members(graph: CsrGraph, labels: list[np.ndarray], member: np.ndarray) -> list[np.ndarray]:
    """The levels without the groups of shared things alone that a cut has left."""
    lowest = without_small(graph, labels[0], member, 1)
    nodes = np.flatnonzero(member)
    anchor = nodes[np.unique(lowest[nodes], return_index=True)[1]][lowest]
    return [in_order_seen(label[anchor]) for label in labels]


def _counted(
    evidence: Evidence,
    graph: CsrGraph,
    starts: list[np.ndarray],
    best: np.ndarray,
    known: np.ndarray,
    context: Context,
) -> tuple[np.ndarray, np.ndarray, bool]:
    options, component = context.options, evidence.network.component
    assert options.modules
    if group_count(best) == options.modules:
        return best, np.zeros(len(best), bool), False
    placeable = np.asarray(evidence.vectors.any(axis=1))
    over = left_over(component, best, options.modules, known, placeable)
    unplaced = over & (np.bincount(component, placeable) == 0)[component]
    has_remainder = bool(unplaced.any() and options.modules > known.max() + 1)
    label, kept = np.full(len(best), -1), np.flatnonzero(~over)
    if len(kept):
        part = induced(graph, kept, np.full(len(best), -1, np.int32))
        part = part._replace(volume=graph.volume[kept])
        aim = Aim(
            options.modules - has_remainder,
            options.min_size or 1,
            known[kept],
            options.seed,
            _members(context, len(best))[kept],
        )
        starts = [in_order_seen(each[kept]) for each in starts]
        label[kept] = exactly(part, starts, evidence.vectors[kept], aim, context.workers)
    label = placed(label, component, evidence.vectors)
    if not has_remainder:  # the known groups take all modules
        label[unplaced] = np.bincount(label[kept]).argmax()
    return in_order_seen(label), unplaced, has_remainder


def _around(
    graph: CsrGraph, labels: list[np.ndarray], best: int, wanted: np.ndarray, remainder: np.ndarray | None
) -> tuple[list[np.ndarray], int]:
    """The finer levels, cut by `wanted`; itself; and the broader ones, made of its groups."""
    if _is_same(labels[best], wanted):
        return labels, best
    counted = np.ones(len(wanted), bool) if remainder is None else ~remainder

    def count(label: np.ndarray) -> int:
        return len(np.unique(label[counted]))

    lower: list[np.ndarray] = []
    if count(labels[0]) > count(wanted):
        both = in_order_seen(labels[0].astype(np.int64) * group_count(wanted) + wanted)
        was_cut = np.bincount(both)[both] < np.bincount(labels[0])[labels[0]]
        lower.append(after_likely_moves(graph, both, np.flatnonzero(was_cut), wanted))
    for label in labels[1:] if lower else ():
        middle = _gathered(lower[-1], label.astype(np.int64) * group_count(wanted) + wanted)
        if count(wanted) < DISTINCT * count(label) and count(middle) < DISTINCT * count(lower[-1]):
            lower.append(middle)
    upper = [wanted]
    for label in labels:
        broad = _gathered(upper[-1], np.where(counted, label, group_count(label)))
        if 1 < count(broad) <= DISTINCT * count(upper[-1]):
            upper.append(broad)
    return [*lower, *upper], len(lower)


def _on(
    lowest: np.ndarray, labels: list[np.ndarray], best: int, *, is_cut: bool
) -> tuple[list[np.ndarray], int]:
    """The levels made of these groups. If groups were cut, those that the links show stay, one level up."""
    if _is_same(lowest, labels[0]):
        return labels, best
    levels, new_best = [lowest], 0
    for number, label in enumerate(labels):
        gathered = _gathered(levels[-1], label)
        adds = group_count(gathered) < group_count(levels[-1])
        if adds and (
            number or (is_cut and (not best or group_count(gathered) <= DISTINCT * group_count(lowest)))
        ):
            levels.append(gathered)
        new_best = len(levels) - 1 if number == best else new_best
    return levels, new_best


def _grouping(
    graph: CsrGraph, label: np.ndarray, number: int, found: Groupings, context: Context
) -> Grouping:
    """The level with its overlaps. A group that was found as it is keeps its stability."""
    for level in found.levels:
        if _is_same(level.label, label):
            return level
    if not label.any() or not len(graph.weight):
        return without_overlaps(label)
    sizes, stability = np.bincount(label), np.full(group_count(label), np.nan)
    for level in found.levels:
        old = majority(label, level.label)
        same = (np.bincount(level.label)[old] == sizes) & (
            np.bincount(label, old[label] == level.label) == sizes
        )
        stability[same] = level.stability[old[same]]
    resolution, seeds = resolution_of(graph, label), range(2 if is_large(graph) else _WITNESSES)
    runs = list(
        context.workers.map(lambda seed: leiden(graph, resolution, context.options.seed + seed), seeds)
    )
    stability = np.where(np.isnan(stability), with_stability(label, runs, resolution).stability, stability)
    overlaps = belonging if number else lowest_overlaps(graph, label)
    shares = overlaps(graph, label, min(sweeps_for(graph, 0), _SWEEPS), context.workers)
    return Grouping(shares, stability, np.full(len(sizes), np.nan))


def _gathered(fine: np.ndarray, broad: np.ndarray) -> np.ndarray:
    return in_order_seen(majority(fine, in_order_seen(broad))[fine])


def _is_same(first: np.ndarray, second: np.ndarray) -> bool:
    return np.array_equal(in_order_seen(first), in_order_seen(second))
