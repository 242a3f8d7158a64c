"""The broad groups of a component, which are those to read first.

The evidence peaks at some resolution. Seeds disagree, and it can't tell apart resolutions that differ by less
than they do, so the broadest of those is taken. If many of the peak's groups have parts, the network has
groups at every scale and the peak means little. Then a broader scale is taken that loses little modularity.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...partitions.components import Partition, with_stability
from ...partitions.ensemble import Ensemble, is_small, with_weights
from ...partitions.evidence import agreement, by_chance, crossing, evidence, is_borne_out, modularity
from ...partitions.leiden import CsrGraph, after_moves, leiden, without_singletons
from ...partitions.resolution import scan_resolutions
from .background import is_noise
from .boundaries import BOTTLENECK, is_bunched, split_of
from .densities import reunited
from .splitting import Effort, parts_of
from .upper import Scale, are_apart, broader, falls_apart, of_groups

DISTINCT = 0.7  # a level has at most this part of the groups of the one below
_CRISP = 0.98  # agreement
_MODULARITY_LOST = 0.1  # at most, where all of the peak's groups have parts
_MANY_WITH_PARTS = 0.4  # of the nodes
_DAMPING = 0.25  # the power of a node's strength by which its links are divided
_WIDENING = 1.5  # the power of the seeds' agreement that gives the part of the evidence to keep
_COMPARED_PAIRS, _SAMPLED_GROUPS = 8, 200


class Broad(NamedTuple):
    """The groups to read first, and the groups in which to look for level 0.

    `is_top` says that nothing hints at groups of these groups.
    """

    best: Partition
    start: Partition
    is_top: bool = False


def broad_groups(ensemble: Ensemble) -> Broad:
    """There is one group, if the component is noise."""
    graph = ensemble.graph
    scan = scan_resolutions(ensemble)
    label, runs = ensemble.consensus(scan.peak)
    label = without_singletons(graph, label)
    split = split_of(graph, label) if label.any() else None
    proven = split is not None and (split.saved > split.stated or split.crossing < BOTTLENECK)
    if not proven and is_noise(graph, ensemble.workers):
        whole = Partition(np.zeros(len(label), np.int32), np.ones(1))
        return Broad(whole, whole)

    peak, scales = _with_broader(ensemble, Scale(label, scan.peak), proven)
    start = with_stability(peak.label, runs, scan.peak)
    groups = of_groups(graph, peak.label)
    best = _best(ensemble, peak, groups, scales, runs)
    if best is None:
        return Broad(start, start, not is_small(graph) and not _any_hint(groups, scales))
    if ensemble.is_large:
        label = without_singletons(graph, after_moves(graph, best.label[peak.label], best.resolution))
        witnesses = [leiden(of_groups(graph, run), best.resolution, 0)[run] for run in runs[:2]]
        # Here the peak's resolution is so high that it scatters a large clique among its neighbours.
        start = with_stability(label, witnesses, best.resolution)
        return Broad(start, start)
    # Afresh, since a fine group on a border need not go to one side as a whole.
    label, runs = replace(ensemble, graph=_hubs_damped(graph)).consensus(best.resolution)
    return Broad(with_stability(without_singletons(graph, label), runs, best.resolution), start)


def _with_broader(ensemble: Ensemble, peak: Scale, proven: bool) -> tuple[Scale, list[Scale]]:
    """The peak, with the groups whole that its resolution has cut up; and groupings of its groups."""
    graph = ensemble.graph
    scales = list(broader(ensemble, of_groups(graph, peak.label), peak.resolution))
    whole = reunited(graph, peak.label, (each.label for each in scales)) if proven else peak.label
    if whole.max() == peak.label.max():
        return peak, scales
    return peak._replace(label=whole), list(broader(ensemble, of_groups(graph, whole), peak.resolution))


def _best(
    ensemble: Ensemble, peak: Scale, graph: CsrGraph, scales: list[Scale], runs: list[np.ndarray]
) -> Scale | None:
    """The broader scale to read, if it is not the peak. `graph` is that of the peak's groups."""
    members = np.bincount(peak.label)
    # Broad groups must be worth more than a blur, and a lower resolution joins groups across a bottleneck.
    fit = np.array([each.resolution > BOTTLENECK and _is_sharp(graph, each) for each in scales], bool)
    # Of three groups, two are always the closest.
    if peak.count < 4 or not fit.any() or not any(_stands_out(graph, each) for each in scales):
        return None
    merits = np.array([evidence(graph, scale.label, members) for scale in scales])
    most = merits.max(initial=evidence(graph, np.arange(peak.count), members))
    # Parts that hardly a link joins are as good as components, and telling those apart is no merit.
    given = merits[np.array([are_apart(graph, scale.label) for scale in scales], bool)].max(initial=0.0)
    good = (merits >= given + _kept(ensemble, peak, runs) * (max(most, 0) - given)) & (merits > 0)
    if (with_parts := _with_parts(ensemble, peak.label)) > _MANY_WITH_PARTS:
        scores = np.array([modularity(graph, scale.label) for scale in scales])
        kept = 1 - _MODULARITY_LOST * (with_parts - _MANY_WITH_PARTS) / (1 - _MANY_WITH_PARTS)
        good |= scores >= kept * scores.max(initial=modularity(graph, np.arange(peak.count)))
    good &= fit
    if not good.any():
        return None
    # The middle of the resolutions that give it, where the nodes' own runs will too.
    plateau = np.cumsum(np.diff([scale.count for scale in scales], prepend=0) != 0)
    alike = [scales[each] for each in np.flatnonzero(plateau == plateau[good][-1])]
    best = alike[len(alike) // 2]
    return best if _stands_out(graph, best) else None


def _any_hint(groups: CsrGraph, scales: list[Scale]) -> bool:
    """Whether any scale has half the evidence that a level needs."""
    return any(falls_apart(groups, each.label) or is_borne_out(groups, each.label, 1) for each in scales)


def _stands_out(groups: CsrGraph, scale: Scale) -> bool:
    return scale.count <= DISTINCT * len(groups.volume) and is_borne_out(groups, scale.label)


def _kept(ensemble: Ensemble, peak: Scale, runs: list[np.ndarray]) -> float:
    """The part of the peak's evidence that a scale must keep to be as good, given how the runs disagree."""
    half = len(runs) // 2
    pairs = [(runs[each], runs[each + half]) for each in range(0, half, -(-half // _COMPARED_PAIRS))]
    agreed = min(float(np.mean([agreement(*pair) for pair in pairs])), _CRISP)
    # Triangles pass for small groups, and push the peak further to the fine side.
    return agreed**_WIDENING if is_bunched(ensemble.graph, peak.label) else agreed


def _with_parts(ensemble: Ensemble, label: np.ndarray) -> float:
    """The part of the nodes that are in groups with parts. Of many groups, a sample tells."""
    if ensemble.is_large:
        label = np.where(label % -(-(label.max() + 1) // _SAMPLED_GROUPS) == 0, label, -1)
    parts = parts_of(ensemble.graph, label, Effort(0, 0), ensemble.workers)
    return float(1 - np.isnan(parts.stability[label >= 0]).mean())


def _hubs_damped(graph: CsrGraph) -> CsrGraph:
    """A hub links to everything, so each of its links says less about what belongs together."""
    damping = (graph.volume**-_DAMPING).astype(np.float32)
    weight = graph.weight * (np.repeat(damping, np.diff(graph.indptr)) * damping[graph.neighbour])
    damped = with_weights(graph, weight / weight.mean())
    return damped._replace(skew=graph.skew * damped.volume / graph.volume) if len(graph.skew) else damped


def _is_sharp(graph: CsrGraph, scale: Scale) -> bool:
    """Whether less than half of the weight that chance would put between the groups is there."""
    return bool(2 * crossing(graph, scale.label) < graph.volume.sum() / 2 - by_chance(graph, scale.label))
