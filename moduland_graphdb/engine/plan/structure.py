"""How far to trust a result, and which of its levels to read first."""

import numpy as np

from ...model.outcome import Level
from ..context import Workers
from ..graph.network import Network
from ..levels.joining import WholeHierarchy
from ..partitions.ensemble import csr_graph
from ..partitions.evidence import evidence
from ..partitions.null_model import Verdict, judge


def judge_levels(network: Network, whole: WholeHierarchy, workers: Workers) -> tuple[Verdict, int]:
    """Whether the network has groups; and the method's best level, or else the one with most evidence."""
    network, levels, best = network.undirected, whole.levels, whole.best
    labels = [_partition(level) for level in levels]
    if best is None and network.links and len(levels) > 1:
        # By the largest component, so that an unrelated one changes nothing.
        inside = network.component == np.bincount(network.component).argmax()
        graph = csr_graph(network.part(np.flatnonzero(inside), np.flatnonzero(inside[network.source])))
        best = int(np.argmax([evidence(graph, label[inside]) for label in labels]))
    return judge(network, labels, workers).at_least(whole.structure), best or 0


def _partition(level: Level) -> np.ndarray:
    """Each node's strongest module. One that has none is a group of its own."""
    label = level.label
    return np.where(label >= 0, label, len(level.size) + np.arange(len(label))).astype(np.int32)
