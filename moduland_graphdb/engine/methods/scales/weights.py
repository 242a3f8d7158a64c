"""How much of its weight a link counts with.

A few heavy links, or counts with a long tail, drown what the other links say. So each component gets the
highest cap on its weights at which its groups are about as plain to see as at any.
"""

from dataclasses import replace

import numpy as np

from ....model.options import Options
from ....model.weighing.spelling import type_weights
from ...context import Workers
from ...graph.network import Network, groups_of
from ...partitions.ensemble import csr_graph
from ...partitions.leiden import leiden
from .boundaries import split_of

_UNEVEN = 2.0  # the mean square over the squared mean; under it, weights can't drown half of the links
_QUANTILES = (1.0, 0.999, 0.99, 0.9, 0.5, 0.1)
_AS_PLAIN = 0.75
_FEWEST_LINKS = 10
_FEW, _DECISIVE = 5, 0.25  # so few links, with this part of a component's weight, are named


def are_chosen(options: Options) -> bool:
    """Whether the user has said how much links count, which a cap would undo."""
    return bool(options.half_life or type_weights(options.type_weight).factors)


def caps(network: Network, workers: Workers) -> np.ndarray:
    """For each node, the most that a link of its component counts for; infinite where all count in full."""
    if not network.links or not np.ptp(network.weight):
        return np.full(network.size, np.inf)
    component, count = network.component[network.source], network.component.max(initial=-1) + 1
    links, total = np.bincount(component, minlength=count), np.bincount(component, network.weight, count)
    uneven = links * np.bincount(component, np.square(network.weight / total[component]), count)
    found, doubtful = np.full(count, np.inf), np.flatnonzero((uneven > _UNEVEN) & (links >= _FEWEST_LINKS))
    if len(doubtful):
        members, own = groups_of(network.component, count), groups_of(component, count)
        found[doubtful] = [_cap(network.part(members[each], own[each]), workers) for each in doubtful]
    return np.asarray(found[network.component])


def capped(network: Network, cap: np.ndarray) -> Network:
    """The network with the weights that count."""
    if np.isinf(cap).all():
        return network
    return replace(network, weight=np.minimum(network.weight, cap[network.source]))


def warnings_about(network: Network, cap: np.ndarray) -> tuple[str, ...]:
    """Names the links, if a few of them would have decided the result."""
    if np.isinf(cap).all() or network.ids is None:
        return ()
    component, excess = network.component[network.source], network.weight - cap[network.source]
    part = network.weight / np.bincount(component, network.weight)[component]
    heaviest = np.argsort(-np.where(excess > 0, part, 0), kind="stable")[:_FEW]
    heaviest = heaviest[(excess[heaviest] > 0) & (part[heaviest] >= _DECISIVE / _FEW)]
    if part[heaviest].sum() < _DECISIVE:
        return ()
    named = ", ".join(
        f"{network.ids[network.source[link]]}–{network.ids[network.target[link]]} weighs "
        f"{network.weight[link]:.6g} and counts as {cap[network.source[link]]:.6g}"
        for link in heaviest
    )
    return (
        f"a few links are so heavy that they would decide the modules, so they count for less ({named}): "
        "correct their weights if those are mistakes, or give --unweighted to ignore all weights",
    )


def _cap(network: Network, workers: Workers) -> float:
    def saved(cap: float) -> float:
        graph = csr_graph(replace(network, weight=np.minimum(network.weight, cap)))
        label = leiden(graph, 1.0, 0)
        return float(split_of(graph, label).saved) if label.any() else 0.0

    tried = np.unique(np.quantile(network.weight, _QUANTILES, method="lower"))[::-1]
    plain = np.array(list(workers.map(saved, tried)))
    chosen = int(np.argmax(plain >= _AS_PLAIN * plain.max()))
    return float(tried[chosen]) if chosen else np.inf
