"""How much a property says about a network: how alike it is at the two ends of links."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..graph.network import Network
from ..matrices import indicator
from .encoding import DIMENSIONS

_MOST_PAIRS, _FEWEST_PAIRS = 50_000, 20
_DEVIATIONS = 3.5


class Relevance(NamedTuple):
    """By the canonical correlations of a property between linked nodes. All are 0 if chance explains them.

    Attributes:
        shown, by_groups: the sum of their squares; and the same for the groups that the links alone show.
        strongest, held: the largest of them; and the same for those groups.
    """

    shown: float = 0.0
    by_groups: float = 0.0
    strongest: float = 0.0
    held: float = 0.0


def relevance(network: Network, nodes: np.ndarray, rows: np.ndarray, groups: np.ndarray) -> Relevance | None:
    """Of the property that these nodes have as these rows. None if too few of them are linked to tell."""
    pairs = _pairs(network, nodes)
    if pairs.nnz < 2 * _FEWEST_PAIRS:
        return None
    part = pairs.sum(axis=1)
    used = np.flatnonzero(part)
    pairs, part = pairs[used][:, used], part[used]
    centred = rows[used] - part @ rows[used]
    variance, axes = np.linalg.eigh(centred.T @ (centred * part[:, None]))
    if variance.sum() < 1e-9:
        return Relevance()
    # Chance puts nodes that are alike at both ends of a pair, and each pair's luck is its own.
    alike = np.vdot(centred, pairs @ centred)
    if alike < _DEVIATIONS * np.sqrt(2 * np.square(pairs.data).sum() * np.square(variance).sum()):
        return Relevance()
    real = variance > 1e-3 * variance.max()
    white = centred @ (axes[:, real] / np.sqrt(variance[real]))
    shuffled = white[np.random.default_rng(0).permutation(len(used))]
    correlations, by_chance = (np.linalg.eigvalsh(each.T @ (pairs @ each)) for each in (white, shuffled))
    beyond = np.square(correlations) - np.square(by_chance)
    mean = alike / variance.sum()
    members = indicator(groups[nodes[used]], groups.max() + 1)
    together = np.square(members.T @ part).sum()
    held = ((members.T @ pairs @ members).trace() - together) / max(1 - together, 1e-9)
    # As if they were of one size, since tiny components would count for as much as large groups.
    by_groups = min(1 / together - 1, DIMENSIONS) * held**2
    shown, strongest = max(beyond.sum(), mean**2), max(beyond[-1], mean**2) ** 0.5
    return Relevance(*map(float, (shown, by_groups, strongest, max(held, strongest))))


def _pairs(network: Network, nodes: np.ndarray) -> sparse.csr_array:
    """Linked pairs of these nodes, both ways, as weights that add up to 1. A hub's count for less.

    Where most of their links go to other nodes, as on one side of two, those with a common neighbour.
    """
    place = np.full(network.size, -1, np.int32)
    place[nodes] = np.arange(len(nodes))
    first, second, random = place[network.source], place[network.target], np.random.default_rng(0)
    both, one = (first >= 0) & (second >= 0), (first >= 0) != (second >= 0)
    if both.sum() < min(one.sum(), 2 * len(nodes)) / 4:
        middle = np.where(first < 0, network.source, network.target)[one]
        order = np.lexsort((random.random(len(middle)), middle))
        ends, same = np.maximum(first, second)[one][order], np.diff(middle[order]) == 0
        first, second = np.append(first[both], ends[:-1][same]), np.append(second[both], ends[1:][same])
        weight = np.ones(len(first))
    else:
        first, second, weight = first[both], second[both], network.weight[both]
    strength = np.bincount(first, weight, len(nodes)) + np.bincount(second, weight, len(nodes))
    some = random.permutation(len(first))[:_MOST_PAIRS]
    first, second = first[some], second[some]
    weight = weight[some] / np.sqrt(strength[first] * strength[second])
    pairs = sparse.csr_array((weight / (2 * weight.sum()), (first, second)), (len(nodes),) * 2)
    return sparse.csr_array(pairs + pairs.T)
