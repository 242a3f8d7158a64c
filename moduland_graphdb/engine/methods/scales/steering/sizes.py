"""Groups of at most, and of at least, so many nodes."""

from collections import Counter

import numpy as np
from scipy import sparse

from ....graph.network import groups_of, in_order_seen
from ....partitions.ensemble import with_only
from ....partitions.evidence import majority
from ....partitions.leiden import CsrGraph, leiden, without_singletons
from ..splitting import induced
from .joining import joined

_RESOLUTIONS = (1.0, 1.5, 2.5)


def bounded(
    graph: CsrGraph,
    label: np.ndarray,
    member: np.ndarray,
    bounds: tuple[int, int],
    seed: int,
    within: np.ndarray | None,
) -> np.ndarray:
    """Large groups are cut into parts, small ones join a neighbour, and then parts that fit are put back.

    No group leaves its own of the broader ones `within`. Only the nodes that are a `member` count.
    """
    least, most = bounds
    graph = graph if within is None else inside(graph, within)
    parts = without_small(graph, _cut(graph, label, member, most, seed), member, least, most)
    parts = _filled_up(graph, parts, member, least)
    if np.bincount(label, member).max() <= most:
        return parts
    origin = inside(graph, majority(parts, label)[parts])
    return joined(
        origin, parts, lambda w, a, b: w / (a * b), np.bincount(parts, member), lambda a, b: a + b <= most
    )


def without_small(
    graph: CsrGraph, label: np.ndarray, member: np.ndarray, least: int, most: float = np.inf
) -> np.ndarray:
    """Each small group joins the one that has most of its weight, of those with room."""
    sizes = np.bincount(label, member)
    if sizes.min() >= least:
        return label
    return joined(
        graph, label, lambda w, a, b: w / min(a, b), sizes, lambda a, b: min(a, b) < least and a + b <= most
    )


def _filled_up(graph: CsrGraph, label: np.ndarray, member: np.ndarray, least: int) -> np.ndarray:
    """A small group whose neighbours are full takes their closest nodes, if they can spare enough."""
    label, sizes = label.copy(), np.bincount(label, member)
    members = groups_of(label, len(sizes))
    for group in np.flatnonzero((sizes < least) & (np.bincount(label, np.diff(graph.indptr)) > 0)):
        pull, taken, newest = Counter[int](), dict[int, int](), members[group].tolist()
        while sizes[group] < least:
            for node in newest:
                ends = slice(graph.indptr[node], graph.indptr[node + 1])
                others = graph.neighbour[ends]
                pull.update(
                    dict(zip(others.tolist(), graph.weight[ends] / graph.volume[others], strict=True))
                )
            if not (newest := [node for node, _ in pull.most_common() if sizes[label[node]] > least][:1]):
                break
            taken[newest[0]] = home = label[newest[0]]
            counts = member[newest[0]]
            label[newest[0]], sizes[home], sizes[group] = group, sizes[home] - counts, sizes[group] + counts
        for node, home in taken.items() if sizes[group] < least else ():
            label[node], sizes[home], sizes[group] = (
                home,
                sizes[home] + member[node],
                sizes[group] - member[node],
            )
    return label


def inside(graph: CsrGraph, label: np.ndarray) -> CsrGraph:
    """The graph without the links between groups."""
    return with_only(graph, np.repeat(label, np.diff(graph.indptr)) == label[graph.neighbour])


def _cut(graph: CsrGraph, label: np.ndarray, member: np.ndarray, most: int, seed: int) -> np.ndarray:
    found, place = np.empty(len(label), np.int64), np.full(len(label), -1, np.int32)
    waiting = groups_of(label, label.max() + 1)
    while waiting:
        nodes = waiting.pop()
        if member[nodes].sum() <= most:
            found[nodes] = nodes[0]
        else:
            part = _parts(induced(graph, nodes, place), member[nodes], most, seed)
            waiting += [nodes[each] for each in groups_of(part, part.max() + 1)]
    return in_order_seen(found)


def _parts(group: CsrGraph, member: np.ndarray, most: int, seed: int) -> np.ndarray:
    """Its densest parts. A clique or a star has none, and is dealt out evenly from its hub on."""
    size = len(group.volume)
    if not len(group.weight):
        return _dealt_out(member, most)
    group = group._replace(volume=np.maximum(group.volume, 1e-9))
    for resolution in _RESOLUTIONS:
        if (label := without_singletons(group, leiden(group, resolution, seed, 2))).any():
            return np.asarray(label)
    links = sparse.csr_array(
        (group.weight, group.neighbour.astype(np.int32), group.indptr.astype(np.int32)), (size, size)
    )
    order = sparse.csgraph.breadth_first_order(links, group.volume.argmax(), return_predecessors=False)
    return np.asarray(_dealt_out(member[order], most)[np.argsort(order)])


def _dealt_out(member: np.ndarray, most: int) -> np.ndarray:
    count = int(member.sum())
    return np.asarray((np.cumsum(member) - 1).clip(0) * -(-count // most) // count)
