"""How well a partition describes the links, and how well partitions agree."""

import numpy as np
from scipy import sparse
from scipy.special import entr, gammaln, xlogy

from ..kernel import kernel
from .leiden import CsrGraph


def evidence(graph: CsrGraph, label: np.ndarray, members: np.ndarray | None = None) -> float:
    """The nats that a partition saves in describing the links, less those it takes to state it.

    The model is a degree-corrected planted partition, and weights of mean 1 count as links. Unlike
    modularity this can be compared across resolutions. A partition that says nothing gets -inf.
    `members` are how many original nodes each of the graph's nodes stands for.
    """
    total = graph.volume.sum() / 2
    inside, expected = total - crossing(graph, label), by_chance(graph, label)
    return _saved(total, inside, expected) - _stated(np.bincount(label, members))


def is_borne_out(graph: CsrGraph, label: np.ndarray, times: float = 2) -> bool:
    """Whether some of the graph's groups are really closer to each other than to the rest, as `label` says.

    The links between groups must save so many times what the grouping takes to state. Once proves little,
    because a node of two groups brings its links in bunches, which the model takes for separate signs.
    """
    total, within = graph.weight.sum(dtype=float) / 2, by_chance(graph, np.arange(len(label)))
    chance = (by_chance(graph, label) - within) / (graph.volume.sum() / 2 - within)
    return _saved(total, total - crossing(graph, label), total * chance) > times * _stated(np.bincount(label))


def modularity(graph: CsrGraph, label: np.ndarray) -> float:
    """The part of the weight that is inside groups, less what chance would put there."""
    return 1 - (crossing(graph, label) + by_chance(graph, label)) / (graph.volume.sum() / 2)


def by_chance(graph: CsrGraph, label: np.ndarray) -> float:
    """The weight that chance would put inside groups."""
    pairs = np.square(np.bincount(label, graph.volume)).sum()
    if len(graph.skew):
        pairs -= np.square(np.bincount(label, graph.skew)).sum()
    return float(pairs / (2 * graph.volume.sum()))


def _saved(total: float, inside: float, expected: float) -> float:
    if inside <= expected or expected >= total * (1 - 1e-6):
        return -np.inf
    outside = max(total - inside, 0)
    return float(xlogy(inside, inside / expected) + xlogy(outside, outside / (total - expected)))


def _stated(sizes: np.ndarray) -> float:
    sizes = sizes[sizes > 0]
    count, groups = sizes.sum(), len(sizes)
    members = gammaln(count + 1) - gammaln(sizes + 1).sum() - gammaln(groups + 1)
    return float(members + gammaln(count) - gammaln(groups) - gammaln(count - groups + 1))


@kernel
def crossing(graph: CsrGraph, label: np.ndarray) -> float:
    """The weight of the links between groups."""
    total = 0.0
    for node in range(len(label)):
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            total += graph.weight[entry] * (label[graph.neighbour[entry]] != label[node])
    return total / 2


def common(first: np.ndarray, second: np.ndarray) -> sparse.csr_array:
    """How many nodes each group of one partition shares with each group of another."""
    return sparse.csr_array((np.ones(len(first)), (first, second)))


def _common(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, columns and entries of `common`, in order. For a small network this is far quicker."""
    pairs, counts = np.unique(first.astype(np.int64) << 32 | second, return_counts=True)
    return pairs >> 32, pairs & 0xFFFFFFFF, counts


def intersection(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The partition that has two nodes together if both of these have."""
    return np.unique(first.astype(np.int64) << 32 | second, return_inverse=True)[1].astype(np.int32)


def majority(label: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For each group, the group of another partition that has most of its nodes."""
    ours, theirs, shared = _common(label, other)
    return np.asarray(
        theirs[np.lexsort((-shared, ours))][np.flatnonzero(np.diff(ours, prepend=-1))], np.int32
    )


def agreement(first: np.ndarray, second: np.ndarray) -> float:
    """Mutual information, from 0 for what a shuffle gives to 1 for equal partitions."""

    def entropy(counts: np.ndarray) -> float:
        return float(entr(counts / len(first)).sum())

    if np.array_equal(first, second):
        return 1.0
    apart = entropy(np.bincount(first)) + entropy(np.bincount(second))
    shuffled = entropy(_common(first, np.random.default_rng(0).permutation(second))[2])
    room = shuffled - apart / 2
    return max((shuffled - entropy(_common(first, second)[2])) / room, 0.0) if room > 1e-9 else 1.0


def found_again(label: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For each group, the Jaccard index with its closest match in another partition (Hennig, 2007)."""
    ours, theirs, shared = _common(label, other)
    index = shared / (np.bincount(label)[ours] + np.bincount(other)[theirs] - shared)
    return np.maximum.reduceat(index, np.flatnonzero(np.diff(ours, prepend=-1)))
