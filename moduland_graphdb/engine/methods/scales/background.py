"""Telling noise from groups: a component may be random, or random but for some dense groups."""

import numpy as np
from scipy.special import gammaln, pdtrc, xlogy

from ...context import Workers
from ...graph.network import Network, connected, in_order_seen
from ...kernel import kernel
from ...partitions.leiden import CsrGraph, pieces, without_singletons
from ...partitions.null_model import deviations_from_chance
from .boundaries import triangles_of
from .plain_groups import described
from .splitting import induced

FEWEST_NODES = 50  # fewer can't show that they are random
_DEVIATIONS = 3
_FAINT_FROM = 200  # nodes
_UNLIKELY = 0.01  # a link with so many triangles starts a dense group
_ROUNDS = 5


def is_noise(graph: CsrGraph, workers: Workers, deviations: float = _DEVIATIONS) -> bool:
    """Whether it has no more triangles, and no more modularity, than chance gives with its degrees."""
    expected = _expected_triangles(graph)
    if triangles_of(graph).sum() / 3 > expected + deviations * np.sqrt(expected + 1):
        return False
    source, size = _sources(graph), len(graph.volume)
    once = source < graph.neighbour
    ends = source[once], graph.neighbour[once].astype(np.int32)
    network = Network(size, *ends, graph.weight[once].astype(float), False, np.ones(size))
    # A small network has no faint groups that the evidence misses, and there may be thousands to test.
    return deviations_from_chance(network, graph, workers) < deviations * (2 if size < _FAINT_FROM else 1)


def against_background(graph: CsrGraph, workers: Workers) -> np.ndarray | None:
    """The dense groups, and all other nodes as one more; None unless those others are a random network."""
    size, triangles = len(graph.volume), triangles_of(graph)
    closed, others = np.flatnonzero(triangles > 1), np.diff(graph.indptr) - 1.0
    source, target = _sources(graph)[closed], graph.neighbour[closed]
    # Hubs have neighbours in common by chance.
    usual = others[source] * others[target] * (others @ (others + 1)) / len(graph.weight) ** 2
    if not (strong := pdtrc(triangles[closed] - 1, usual) < _UNLIKELY).any():
        return None
    label = connected(size, source[strong], target[strong])
    label = _dense_groups(graph, np.where(np.bincount(label)[label] > 1, label, -1))
    rest = np.flatnonzero(label < 0)
    if not FEWEST_NODES <= len(rest) < size:
        return None
    piece = pieces(graph, label.astype(np.int32))
    pieces_of_rest = np.bincount(piece[rest])
    if (pieces_of_rest >= FEWEST_NODES).sum() > 1:  # the groups were judged against one background
        return None
    main = np.flatnonzero(piece == pieces_of_rest.argmax())
    around = induced(graph, main.astype(np.int32), np.full(size, -1, np.int32))
    # The fringes of groups are no background: they hang on the groups, not on each other.
    # The dense groups are proven, so a background that is just a little unusual must not cost us them.
    if 2 * around.volume.sum() < graph.volume[rest].sum() or not is_noise(around, workers, 2 * _DEVIATIONS):
        return None
    return np.asarray(without_singletons(graph, piece))


def _dense_groups(graph: CsrGraph, label: np.ndarray) -> np.ndarray:
    """The groups after each node has joined or left, if they save more than it takes to state them."""
    size, total = len(label), graph.volume.sum()
    sign, before = np.einsum("i,i", graph.weight, graph.weight, dtype=float) / total, label[:0]
    for left in range(_ROUNDS, -1, -1):
        if not (inside := label >= 0).any() or inside.all():
            break
        label[inside] = in_order_seen(label[inside])
        nodes, volume, weight = (each[1:] for each in described(graph, label + 1)[:3])
        if not left or np.array_equal(label, before):
            # Against the background alone, or a patch of one of several islands would pass.
            chance = np.square(volume) / (total - volume.sum() + volume)
            saved = (xlogy(weight, np.maximum(weight / chance, 1)) - weight + chance) / 2 / sign
            stated = gammaln(size + 1) - gammaln(nodes + 1) - gammaln(size - nodes + 1)
            return np.where(inside & (saved > stated)[label], label, -1)
        # By pairs, not by degrees: a member has about as many links there as the others, however few it has.
        rate = max(total - weight.sum(), 1) / size**2
        density = np.maximum(weight / np.maximum(nodes * (nodes - 1), 1), rate)
        joining = nodes * (density - rate) + sign * np.log((size - inside.sum()) / nodes)
        before, label = label, _likeliest(graph, label, np.log(density / rate), joining, density - rate)
    return label


@kernel
def _likeliest(
    graph: CsrGraph, label: np.ndarray, worth: np.ndarray, joining: np.ndarray, pair: np.ndarray
) -> np.ndarray:
    """Each node's group, if its links to one are `worth` more than `joining` costs; else -1.

    A member is no `pair` with itself.
    """
    found, pull = np.empty(len(label), np.int32), np.zeros(len(worth) + 1)
    for node in range(len(label)):
        found[node], most = -1, 0.0
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            pull[label[graph.neighbour[entry]] + 1] += graph.weight[entry]
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            group = label[graph.neighbour[entry]]
            if group >= 0 and pull[group + 1]:
                gain = pull[group + 1] * worth[group] - joining[group] + pair[group] * (group == label[node])
                if gain > most:
                    found[node], most = group, gain
            pull[group + 1] = 0
    return found


def _expected_triangles(graph: CsrGraph) -> float:
    """In a random graph with these degrees, or with none of a dense one's links repeated."""
    degree, size = np.diff(graph.indptr).astype(float), len(graph.volume)
    onward = degree @ (degree - 1) / degree.sum()
    return float(onward**3 / 6 * size * (size - 1) / max(size - 2, 1) ** 2)


def _sources(graph: CsrGraph) -> np.ndarray:
    return np.repeat(np.arange(len(graph.volume), dtype=np.int32), np.diff(graph.indptr))
