"""Telling at once which small components have no parts, which is so of most.

Each is judged as it would be by itself. One at a time, Python's share of the work would be a hundredfold.
"""

import numpy as np

from ...context import Context
from ...graph.network import Network
from ...partitions.components import SMALLEST
from ...partitions.ensemble import Ensemble, csr_graph
from .background import FEWEST_NODES
from .nesting import NodeFacts, effort_of
from .splitting import Effort, parts_of

_FEWEST_COMPONENTS = 8


def without_parts(network: Network, facts: NodeFacts, context: Context) -> np.ndarray:
    """For each component, whether it is small and sure to be one group."""
    nodes, links = network.component_sizes()
    whole = (nodes >= SMALLEST) & (nodes < FEWEST_NODES)
    if whole.sum() < _FEWEST_COMPONENTS:
        return np.zeros(len(whole), bool)
    of_link = network.component[network.source]
    own = np.flatnonzero(whole[network.component])
    small = network.part(own, np.flatnonzero(whole[of_link]))
    component = network.component[own]
    mean = np.bincount(of_link, network.weight, len(nodes)) / np.maximum(links, 1)
    graph = csr_graph(small, mean[component[small.source]])
    graph = graph._replace(keys=facts.keys[own]) if len(facts.keys) else graph
    # A component may turn out to be judged with its directions, or without.
    graphs = [graph, graph._replace(skew=facts.skew[own] * graph.volume)] if len(facts.skew) else [graph]
    seed = effort_of(Ensemble(graph, np.random.default_rng(context.options.seed), context.workers)).seed
    for each in graphs:
        # Whether there is a split at all doesn't hang on the number of runs that then agree on it.
        last = parts_of(each, component, Effort(2, seed, apart=True), context.workers).last
        whole &= np.bincount(component[np.unique(last, return_index=True)[1]], minlength=len(nodes)) == 1
    return whole
