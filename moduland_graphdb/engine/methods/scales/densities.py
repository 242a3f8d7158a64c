"""Mending a partition by a model in which each group has a density of its own.

One resolution prices a large group's members as it does a small one's. Here the links between groups have
one rate, and those inside each group have theirs.
"""

from collections.abc import Iterable

import numpy as np
from scipy.special import gammaln, xlogy

from ...graph.network import groups_of, in_order_seen
from ...kernel import inlined, kernel
from ...loops import largest
from ...partitions.ensemble import with_only
from ...partitions.leiden import CsrGraph, contract, pieces, without_singletons
from .boundaries import BOTTLENECK, split_of
from .splitting import induced

_SWEEPS = 3


def after_likely_moves(
    graph: CsrGraph, label: np.ndarray, nodes: np.ndarray | None = None, within: np.ndarray | None = None
) -> np.ndarray:
    """Connected groups, after the nodes have each moved to the one that makes their links likeliest.

    `within` are broader groups, which no node then leaves.
    """
    within = np.zeros(len(label), np.int32) if within is None else within
    label = pieces(graph, likely_moves(graph, label, nodes, within))
    if within.any() and np.bincount(label).min() == 1:
        graph = with_only(graph, np.repeat(within, np.diff(graph.indptr)) == within[graph.neighbour])
    return np.asarray(without_singletons(graph, label))


def likely_moves(
    graph: CsrGraph, label: np.ndarray, nodes: np.ndarray | None = None, within: np.ndarray | None = None
) -> np.ndarray:
    """The moves alone. They may leave a group empty, or in pieces."""
    label, within = in_order_seen(label), np.zeros(len(label), np.int32) if within is None else within
    if label.any():
        _move(graph, label, np.arange(len(label)) if nodes is None else nodes, within, _SWEEPS)
    return label


def reunited(graph: CsrGraph, label: np.ndarray, bundlings: Iterable[np.ndarray]) -> np.ndarray:
    """The groups, with those joined that are pieces of one: a resolution that suits small groups cuts a
    large one up. `bundlings` group the groups, ever more broadly.

    A bundle is joined if that describes the links better, and its boundaries are no more than chance.
    """
    groups = contract(graph, label, int(label.max()) + 1)
    count, total, sizes = len(groups.volume), graph.volume.sum(), np.bincount(label)
    source = np.repeat(np.arange(count), np.diff(groups.indptr))
    inside = groups.volume - np.bincount(source, groups.weight, count)
    chance = np.square(groups.volume) / total
    outside, chance_outside = groups.weight.sum(dtype=float), total - chance.sum()
    joined, place = np.arange(count), np.full(len(label), -1, np.int32)

    def nats(weight: np.ndarray, expected: np.ndarray) -> np.ndarray:
        return np.asarray(
            xlogy(np.maximum(weight, 0), np.maximum(weight, 0) / np.maximum(expected, 1e-9)) / 2
        )

    for bundle in bundlings:
        own = bundle[source] == bundle[groups.neighbour]
        between = np.bincount(bundle[source], groups.weight * own, bundle.max() + 1)
        whole = np.square(np.bincount(bundle, groups.volume)) / total
        gain = nats(np.bincount(bundle, inside) + between, whole) - np.bincount(bundle, nats(inside, chance))
        gain += nats(outside - between, chance_outside - whole + np.bincount(bundle, chance))
        gain += gammaln(np.bincount(bundle, sizes) + 1) - np.bincount(bundle, gammaln(sizes + 1))
        promising = np.flatnonzero((gain > nats(outside, chance_outside)) & (between > 0))
        members = groups_of(bundle[label], len(gain)) if len(promising) else []
        for nodes in (members[each] for each in promising):
            if (parts := in_order_seen(joined[label[nodes]])).any():
                split = split_of(induced(graph, nodes.astype(np.int32), place), parts)
                if split.saved <= split.stated and split.crossing >= BOTTLENECK:
                    joined[np.isin(joined, joined[label[nodes]])] = joined[label[nodes[0]]]
    return in_order_seen(joined[label])


def resolution_of(graph: CsrGraph, label: np.ndarray) -> float:
    """The resolution at which modularity agrees with the densities of these groups (Newman, 2016)."""
    total, groups = graph.volume.sum(), contract(graph, label, int(label.max()) + 1)
    outside, chance = max(groups.weight.sum(dtype=float), 1.0), np.square(groups.volume).sum() / total
    dense, sparse = (total - outside) / chance, outside / max(total - chance, 1.0)
    return float((dense - sparse) / np.log(dense / sparse)) if dense > sparse else 1.0


@kernel
def _move(graph: CsrGraph, label: np.ndarray, nodes: np.ndarray, within: np.ndarray, sweeps: int) -> None:
    count = largest(label) + 1
    volume, inside, members, skews = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    pull, met = np.zeros(count), np.empty(count + 1, np.int64)
    total = held = pairs = squares = 0.0
    for node in range(len(label)):
        volume[label[node]] += graph.volume[node]
        members[label[node]] += 1
        skews[label[node]] += graph.skew[node] if len(graph.skew) else 0.0
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            inside[label[node]] += graph.weight[entry] * (label[graph.neighbour[entry]] == label[node])
            squares += np.float64(graph.weight[entry]) * graph.weight[entry]
    for group in range(count):
        total, held = total + volume[group], held + inside[group]
        pairs += volume[group] * volume[group] - skews[group] * skews[group]
    # The weight between two link ends that share no group, and the weight of one independent sign.
    rate = max(total - held, 1.0) / max(total * total - pairs, total)
    sign = max(squares / total - total / (len(label) * (len(label) - 1.0)), 0.0)
    for _ in range(sweeps):
        moved = False
        for node in nodes:
            own, found, strength = label[node], 0, graph.volume[node]
            skew = graph.skew[node] if len(graph.skew) else 0.0
            for entry in range(graph.indptr[node], graph.indptr[node + 1]):
                if within[graph.neighbour[entry]] == within[node]:
                    group = label[graph.neighbour[entry]]
                    met[found] = group
                    found += pull[group] == 0
                    pull[group] += graph.weight[entry]
            if found > 1 or (found and met[0] != own):
                volume[own], inside[own] = volume[own] - strength, inside[own] - 2 * pull[own]
                members[own], skews[own], most = members[own] - 1, skews[own] - skew, -np.inf
                for place in range(found):
                    group = met[place]
                    after = _nats(
                        inside[group] + 2 * pull[group], volume[group] + strength, skews[group] + skew, rate
                    )
                    gain = after - _nats(inside[group], volume[group], skews[group], rate)
                    gain += sign * np.log(members[group]) + 1e-6 * strength * (group == own)
                    if gain > most:
                        most, label[node] = gain, group
                group, moved = label[node], moved or label[node] != own
                volume[group], inside[group] = volume[group] + strength, inside[group] + 2 * pull[group]
                members[group], skews[group] = members[group] + 1, skews[group] + skew
            for place in range(found):
                pull[met[place]] = 0
        if not moved:
            break


@inlined
def _nats(inside: float, volume: float, skew: float, rate: float) -> float:
    """What a group saves in describing its links, against their being at the rate between groups."""
    expected = rate * (volume * volume - skew * skew)
    if inside <= max(expected, 1e-6) or expected <= 0:
        return (inside - expected) / 2 if inside < expected else 0.0
    return (inside * np.log(inside / expected) - inside + expected) / 2
