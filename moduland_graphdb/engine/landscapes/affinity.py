"""The affinity landscape: a link is as high as its ends are likely to share a group, and deep inside one."""

import numpy as np

from ..context import Context
from ..graph.network import Network
from ..kernel import PREFETCH_FROM, kernel, prefetch
from ..matrices import Rows, prune_row
from ..partitions.components import groupings
from ..partitions.one_scale import one_scale
from ..partitions.overlaps import MOST_GROUPS, Belonging
from .declaration import LandscapeMethod

# The affinity of ends that share no group. Such a link is a valley, but it has a height and modules.
_APART = 0.02


def link_shares(network: Network, belonging: Belonging, most: int | None = None) -> tuple[np.ndarray, Rows]:
    """Each link's height, and its shares of at most so many groups."""
    height, shares = _affinities(network.source, network.target, *belonging, most or 2 * MOST_GROUPS)
    inside, strength = (network.sums(values)[0] for values in (network.weight * height, network.weight))
    # The part of a node's weight that stays in its groups, with one more link inside so that it is never 0.
    depth = (1 + network.degree * inside / np.where(strength > 0, strength, 1)) / (1 + network.degree)
    height += _APART
    height *= network.weight
    height *= depth[network.source]
    height *= depth[network.target]
    return height, shares


def _heights(network: Network, context: Context) -> np.ndarray:
    return link_shares(network, groupings(network, context, one_scale).levels[0].belonging)[0]


LANDSCAPE = LandscapeMethod(
    heights=_heights, undirected="affinities come from partitions, which have no direction"
)


@kernel
def _affinities(
    source: np.ndarray, target: np.ndarray, nodes: Rows, likely: np.ndarray, most: int
) -> tuple[np.ndarray, Rows]:
    """A link belongs to the groups that its ends share. What `_APART` adds goes to all groups of either."""
    room = 0
    for link in range(len(source)):
        for end in (source[link], target[link]):
            room += nodes.indptr[end + 1] - nodes.indptr[end]
    indptr, module, value = np.zeros(len(source) + 1, np.int64), np.empty(room, np.int32), np.empty(room)
    affinity, both = np.zeros(len(source)), np.empty(64)
    for link in range(len(source)):
        if len(nodes.indptr) > PREFETCH_FROM and link + 16 < len(source):
            prefetch(nodes.indptr, target[link + 16])
            coming = nodes.indptr[target[link + 8]]
            prefetch(nodes.module, coming)
            prefetch(nodes.value, coming)
            prefetch(likely, coming)
        begin = at = indptr[link]
        first, together, total = nodes.indptr[source[link]], 0.0, 0.0
        for place in range(first, nodes.indptr[source[link] + 1]):
            module[at], value[at], both[at - begin] = nodes.module[place], nodes.value[place], 0.0
            at += 1
        own = at - begin
        for place in range(nodes.indptr[target[link]], nodes.indptr[target[link] + 1]):
            same = 0
            while same < own and module[begin + same] != nodes.module[place]:
                same += 1
            if same == own:
                module[at], value[at], both[at - begin] = nodes.module[place], nodes.value[place], 0.0
                at += 1
            else:
                if same == 0 or place == nodes.indptr[target[link]]:  # as `overlaps` counts links
                    both[same] = value[begin + same] * nodes.value[place]
                    together += likely[first + same] * likely[place]
                    total += both[same]
                value[begin + same] += nodes.value[place]
        together = min(together, 1.0)
        for place in range(begin, at):
            common = together * both[place - begin] / total if total > 0 else 0.0
            value[place] = (common + _APART * value[place] / 2) / (together + _APART)
        affinity[link], indptr[link + 1] = together, begin + prune_row(module, value, begin, at - begin, most)
    return affinity, Rows(indptr, module[: indptr[-1]], value[: indptr[-1]])
