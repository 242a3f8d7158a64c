"""What the default's results are compared by, and the laws that all of them obey."""

import networkx as nx
import numpy as np


def modules(result, level=0, share=None):
    """The modules as sets of ids: by strongest membership, or with all memberships of that share."""
    rows = result.memberships.query("level == @level")
    rows = rows[(rows["rank"] == 1) | (rows["share"] >= (share or 2))]
    return {frozenset(ids) for _, ids in rows.groupby("module")["id"]}


def every_level(result):
    return [modules(result, level) for level in range(len(result.outcome.levels))]


def as_sets(groups):
    return {frozenset(map(str, group)) for group in groups}


def check_laws(result):
    """Levels nest, and every module has members that its own links join."""
    levels, (source, target, _) = result.outcome.levels, result.outcome.links
    for level, above in zip(levels, [*levels[1:], None], strict=True):
        label = level.members.strongest
        inside = label[source] == label[target]
        graph = nx.empty_graph(len(label))
        graph.add_edges_from(zip(source[inside].tolist(), target[inside].tolist(), strict=True))
        assert nx.number_connected_components(graph) == len(np.unique(label)) == len(level.size)
        if above is not None:
            assert (level.parents.strongest[label] == above.members.strongest).all()
