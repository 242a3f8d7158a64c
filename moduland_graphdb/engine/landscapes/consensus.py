"""The consensus landscape (IV.4.d): how many of several seeded partitions put a link's ends together.

For each component:

1. find the resolution whose partition describes the links best;
2. partition it several times around that resolution;
3. partition it again with the links weighted by their agreement, which mends runs that got stuck;
4. from each of those, draw partitions in which every node picks its group anew, in proportion to its
   links there. Leiden alone puts a node of two groups in the same one each time, and hides the overlap.

The whole component counts as one more partition, so that every link has a height and a module.
"""

import numpy as np

from ..context import Context, Workers
from ..graph.network import Network, groups_of
from ..kernel import kernel
from ..partitions.ensemble import Ensemble, csr_graph
from ..partitions.leiden import CsrGraph
from ..partitions.resolution import scan_resolutions
from .declaration import LandscapeMethod

PARTITIONS = 65

# The runs of the first round and of the second: a large component gets fewer, and more draws from each.
_THOROUGH, _BRIEF = (12, 8), (4, 4)
_SEARCH_RUNS = 10  # about; only progress depends on it


def consensus(network: Network, context: Context) -> np.ndarray:
    """The heights, from 1 to `PARTITIONS`."""
    heights = np.full(network.links, float(PARTITIONS))
    count = network.component.max() + 1
    members = zip(
        groups_of(network.component, count), groups_of(network.component[network.source], count), strict=True
    )
    parts = [(nodes, links) for nodes, links in members if len(nodes) > 3]  # fewer can't make two groups
    with context.progress.stage("partitions", sum(len(links) for _, links in parts)) as advance:
        for nodes, links in parts:
            workers = context.workers if len(links) > 500 else Workers()
            part = network.part(nodes, links)
            ensemble = Ensemble(csr_graph(part), np.random.default_rng(context.options.seed), workers)
            runs = _BRIEF if ensemble.is_large else _THOROUGH
            with ensemble.reporting(advance, _SEARCH_RUNS + sum(runs)):
                heights[links] = _heights(part, ensemble, *runs)
    return heights


LANDSCAPE = LandscapeMethod(heights=consensus, undirected="consensus partitions have no direction")


def _heights(network: Network, ensemble: Ensemble, first: int, second: int) -> np.ndarray:
    resolution = scan_resolutions(ensemble, closely=True).top
    sharpened = ensemble.sharpened(ensemble.around(resolution, first))
    labels = ensemble.partitions([resolution] * second, sharpened)

    def together(run: tuple[np.ndarray, np.random.Generator]) -> np.ndarray:
        chances = run[1].random((network.size, (PARTITIONS - 1) // second), np.float32)
        drawn = _draw(ensemble.graph, run[0], min(resolution, 1.0), chances)
        return _agreeing(drawn, network.source, network.target)

    return np.asarray(
        1.0 + sum(ensemble.workers.map(together, zip(labels, ensemble.random.spawn(second), strict=True)))
    )


@kernel
def _agreeing(drawn: np.ndarray, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    count = np.zeros(len(source), np.int32)
    for link in range(len(source)):
        for draw in range(drawn.shape[1]):
            count[link] += drawn[source[link], draw] == drawn[target[link], draw]
    return count


@kernel
def _draw(graph: CsrGraph, label: np.ndarray, resolution: float, chances: np.ndarray) -> np.ndarray:
    """A group for each node and each of its chances, which are uniform from 0 to 1.

    A group's claim is the node's weight there, less what chance would give and less one average link,
    so that a stray link claims nothing. A resolution under 1 scales chance down, or a group that is most
    of the network would lose its own nodes. A node that no group claims stays where it is.
    """
    indptr, neighbour, weight, strength, _, _ = graph
    size = len(label)
    volume, claim, total = np.zeros(size), np.zeros(size), 0.0
    for node in range(size):
        volume[label[node]] += strength[node]
        total += strength[node]
    drawn = np.empty(chances.shape, np.int32)
    groups, bounds = np.empty(size, np.int32), np.empty(size)
    for node in range(size):
        for entry in range(indptr[node], indptr[node + 1]):
            claim[label[neighbour[entry]]] += weight[entry]
        count, claimed = 0, 0.0
        for entry in range(indptr[node], indptr[node + 1]):
            group = label[neighbour[entry]]
            by_chance = resolution * (volume[group] - strength[node] * (group == label[node])) / total
            excess = claim[group] - strength[node] * (by_chance + 1 / (indptr[node + 1] - indptr[node]))
            claim[group] = 0
            if excess > 0:
                claimed += excess
                groups[count], bounds[count] = group, claimed
                count += 1
        for draw in range(chances.shape[1]):
            place = 0
            while place < count - 1 and bounds[place] <= chances[node, draw] * claimed:
                place += 1
            drawn[node, draw] = groups[place] if count else label[node]
    return drawn
