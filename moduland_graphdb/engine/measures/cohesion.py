"""How tightly each module holds together, and how far that is from chance."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from ...model.measures import CONDUCTANCE, DENSITY, SIGNIFICANCE, VOLUME
from ..graph.network import Network
from ..graph.tallies import tally

_CAP = 0.9  # a quantile


class Cohesion(NamedTuple):
    """A level's measures by name; and the weight between two link ends that share no module."""

    measures: dict[str, np.ndarray]
    rate: float


def cohesion(network: Network, label: np.ndarray, count: int) -> Cohesion:
    """A module is here the nodes that have it as their strongest. -1 stands for none."""
    nodes, total = np.bincount(label + 1, minlength=count + 1)[1:].astype(float), 2 * network.weight.sum()
    ends, degree, inside, volume = tally(network, label, count)
    weighted = bool(network.links and np.ptp(network.weight))
    if not weighted:
        inside, volume = (each * total / max(2 * network.links, 1) for each in (ends, degree))
    saved = _saved(ends, degree, 2.0 * network.links)
    if weighted:
        # The bound is for counts, whose tail is short, so one heavy link would pass for a group.
        capped = replace(network, weight=np.minimum(network.weight, np.quantile(network.weight, _CAP)))
        saved = np.maximum(
            saved, _saved(*tally(capped, label, count)[2:], 2 * capped.weight.sum()) / sign_of(capped)
        )
    # We took the best of all sets of this size, so chance gets as many tries.
    tries = gammaln(network.size + 1) - gammaln(nodes + 1) - gammaln(network.size - nodes + 1)
    smaller = np.minimum(volume, total - volume)
    measures = {
        DENSITY: _ratio(ends, nodes * (nodes - 1) * (1 + network.directed)),
        CONDUCTANCE: _ratio(np.maximum(volume - inside, 0), np.where(smaller > 1e-12 * total, smaller, 0)),
        SIGNIFICANCE: np.where(degree > 0, (saved - tries) / np.log(10), np.nan),
        VOLUME: volume / (total or 1),
    }
    outside = max(total - inside.sum(), total / max(2 * network.links, 1))
    return Cohesion(
        measures, float(outside / (max(total * total - np.square(volume).sum(), total * outside) or 1))
    )


def sign_of(network: Network) -> float:
    """The weight that says as much as one link of an unweighted network: a pair's variance over its mean."""
    total, pairs = network.weight.sum(), network.size * (network.size - 1) / (1 if network.directed else 2)
    if not total:
        return 1.0
    return float(
        max(
            np.einsum("i,i", network.weight, network.weight) / total - total / pairs,
            1e-3 * total / network.links,
        )
    )


def _saved(inside: np.ndarray, volume: np.ndarray, total: float) -> np.ndarray:
    """Minus the logarithm of Chernoff's bound on so much inside, were all link ends paired at random."""
    rest, cut = total - volume, np.maximum(volume - inside, 0)
    # The ends of links: both inside, one on each side (twice), and both outside.
    seen = np.array([inside, cut, cut, np.maximum(rest - cut, 0)])
    chance = np.maximum(
        np.array([volume, rest, rest, rest]) * [volume, volume, volume, rest] / (total or 1), 1e-300
    )
    terms = xlogy(seen, seen / chance) - seen + chance
    # What is tight in the rest of the network is no merit of a module that is most of it.
    return np.where(inside > chance[0], np.where(volume > rest, terms[0], terms.sum(axis=0)), 0) / 2


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.full(len(part), np.nan), where=whole > 0)
