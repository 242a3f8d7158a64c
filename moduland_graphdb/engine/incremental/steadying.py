"""In a replay, taking back the splits that only one step's chance supports."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...model.changing.history import LevelLabels, carried
from ...model.outcome import Outcome
from ..graph.network import Network, build, connected, groups_of
from ..partitions.ensemble import csr_graph
from ..partitions.evidence import evidence, majority, modularity

_PLAIN = 10.0  # nats; a split with more evidence needs no confirming
_CONFIRMS = 0.15  # modularity, on links that had no say in the split
_MOSTLY = 0.8


def steadied(
    outcome: Outcome, before: LevelLabels, node_before: np.ndarray, coming: Callable[[], Network | None]
) -> Outcome | None:
    """With each node's own group as it is once such splits of level 0 are undone; None if there are none.

    `coming` gives the next step's links among the same nodes.
    """
    label, was = outcome.levels[0].own, carried(before.label, node_before) + 1
    if label is None:
        return None
    origin = majority(label, was)
    origin[np.bincount(label, origin[label] == was) < _MOSTLY * np.bincount(label, was > 0)] = 0
    split = np.flatnonzero(np.bincount(origin)[1:] > 1) + 1
    if not len(split) or (following := coming()) is None:
        return None
    now, members = build(len(label), *outcome.links)[0], groups_of(origin[label], origin.max() + 1)
    undone = [nodes for nodes in map(members.__getitem__, split) if _is_chance(nodes, label, now, following)]
    if not undone:
        return None
    first, second = np.concatenate(undone), np.concatenate([np.full(len(each), each[0]) for each in undone])
    levels = []
    for level in outcome.levels:
        own = connected(len(level.size), level.own[first], level.own[second])
        own = np.unique(own, return_index=True)[1][own][level.own]
        levels.append(replace(level, state=level.state._replace(of_nodes={"own": own})))
    return replace(outcome, levels=tuple(levels))


def _is_chance(nodes: np.ndarray, label: np.ndarray, now: Network, following: Network) -> bool:
    parts = np.unique(label[nodes], return_inverse=True)[1].astype(np.int32)
    now, following = _among(now, nodes), _among(following, nodes)
    if now.component.any() or 2 * following.links < now.links:
        return False
    return evidence(csr_graph(now), parts) < _PLAIN and modularity(csr_graph(following), parts) < _CONFIRMS


def _among(network: Network, nodes: np.ndarray) -> Network:
    place = np.full(network.size, -1)
    place[nodes] = np.arange(len(nodes))
    source, target = place[network.source], place[network.target]
    inside = (source >= 0) & (target >= 0)
    return build(len(nodes), source[inside], target[inside], network.weight[inside])[0]
