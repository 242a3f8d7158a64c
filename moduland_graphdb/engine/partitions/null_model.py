"""Whether a network has groups at all.

Every method finds groups in a random network, and in a sparse one they even have a high modularity. So the
network's modularity is set against that of networks with the same degrees and weights, linked at random.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from ..context import Workers
from ..graph.network import Network, build, connected, root
from ..kernel import kernel
from .ensemble import csr_graph
from .evidence import crossing, modularity
from .leiden import CsrGraph, leiden

Structure = Literal["clear", "weak", "none"]

# What chance gives hardly depends on a network's size, so a large one is stood in for by a sample of nodes.
_SAMPLE_LINKS, _WORK, _MOST_DRAWS = 40_000, 80_000, 16
# Models of growth, such as preferential attachment, differ a little from chance without having groups.
_LEAST = 0.03
_CLEAR = 0.2  # of the way from chance's modularity to the most that the groups could have
_DEVIATIONS = 3
_RANK = {"none": 0, "weak": 1, "clear": 2}
_MENDS = 4  # tries, for each link on average


class Verdict(NamedTuple):
    """`structure`, and the two modularities that it was judged from."""

    structure: Structure
    modularity: float
    by_chance: float

    def at_least(self, structure: Structure) -> "Verdict":
        """The same, or raised to this."""
        return self._replace(structure=max(self.structure, structure, key=_RANK.__getitem__))


class _Shuffle(NamedTuple):
    """Random links with the network's degrees, and the link of the network whose weight each one takes."""

    seed: int
    size: int
    source: np.ndarray
    target: np.ndarray
    link: np.ndarray


def judge(network: Network, partitions: Iterable[np.ndarray], workers: Workers) -> Verdict:
    """Judge by the best of these partitions, or by one of our own if none of them is convincing."""
    if not network.links:
        return Verdict("none", 0.0, 0.0)
    partitions = list(partitions)
    pieces = int(np.count_nonzero(network.component_sizes()[1]))
    draws = range(int(np.clip(_WORK // network.links, 2, _MOST_DRAWS)))
    shuffles = list(workers.map(lambda seed: _shuffle(network, pieces, seed), draws))
    verdict = _judged(network, partitions, shuffles, workers)
    if verdict.structure != "clear" and np.ptp(network.weight):
        # A few very heavy links, dealt out at random, pass for groups and hide what the links show.
        plain = build(network.size, network.source, network.target, np.ones(network.links))[0]
        verdict = max(
            verdict, _judged(plain, partitions, shuffles, workers), key=lambda each: _RANK[each.structure]
        )
    return verdict


def deviations_from_chance(network: Network, graph: CsrGraph, workers: Workers) -> float:
    """By how many standard deviations a connected network's modularity is above that of shuffled ones."""
    draws = range(_MOST_DRAWS if network.links <= _SAMPLE_LINKS else _MOST_DRAWS // 4)
    side = _sides(network) if network.links <= _SAMPLE_LINKS else None
    random = list(workers.map(lambda seed: _by_chance(network, _shuffle(network, 1, seed, side)), draws))
    found = list(workers.map(lambda seed: modularity(graph, leiden(graph, 1.0, seed, 2)), draws))
    # The shuffles also differ as runs on one network do, which the mean of our runs evens out.
    variance = max(np.var(random, ddof=1) - np.var(found, ddof=1), np.var(random, ddof=1) / 3)
    spread = max(np.sqrt(variance), 1e-6 if network.links <= _SAMPLE_LINKS else _LEAST / _DEVIATIONS)
    return float((np.mean(found) - np.mean(random)) / spread)


def _judged(
    network: Network, partitions: list[np.ndarray], shuffles: list[_Shuffle], workers: Workers
) -> Verdict:
    graph = csr_graph(network)
    random = list(workers.map(lambda shuffle: _by_chance(network, shuffle), shuffles))
    mean, spread = float(np.mean(random)), _DEVIATIONS * float(np.std(random, ddof=1))

    def verdict(label: np.ndarray) -> Verdict:
        found = float(modularity(graph, label))
        if found <= mean + max(spread, _LEAST):
            return Verdict("none", found, mean)
        ceiling = found + 2 * crossing(graph, label) / graph.volume.sum()  # if no link left these groups
        return Verdict("clear" if found >= mean + _CLEAR * (ceiling - mean) else "weak", found, mean)

    verdicts = [verdict(label) for label in partitions]
    if all(each.structure != "clear" for each in verdicts):
        verdicts.append(verdict(leiden(graph, 1.0, 0, 2)))
    return max(verdicts, key=lambda each: (each.structure == "clear", each.modularity))


def _sides(network: Network) -> np.ndarray | None:
    """Each node's side, if a connected network has two with all links between them."""
    size, source, target = network.size, network.source, network.target
    doubled = connected(2 * size, np.append(source, target), np.append(target, source) + size)
    return doubled[:size] > 0 if doubled.any() else None


def _shuffle(network: Network, pieces: int, seed: int, side: np.ndarray | None = None) -> _Shuffle:
    random, degree = np.random.default_rng(seed), network.degree
    if network.links > _SAMPLE_LINKS:  # evenly through the degrees, so that hubs are as common as they were
        places = np.arange(random.random(), network.size * _SAMPLE_LINKS / network.links, 1.0)
        degree = np.sort(degree)[(places * network.links / _SAMPLE_LINKS).astype(int)]
    ends = random.permutation(np.repeat(np.arange(len(degree)), degree))
    if side is not None:
        ends = np.append(ends[side[ends]], ends[~side[ends]])
    source, target = ends[: len(ends) // 2 * 2].reshape(2, -1)
    _mend(source, target, random.integers(max(len(source), 1), size=_MENDS * len(source)))
    _connect(source, target, len(degree), int(pieces * len(source) / network.links))
    link = random.permutation(len(source)) * network.links // max(len(source), 1)
    return _Shuffle(seed, len(degree), source, target, link)


def _by_chance(network: Network, shuffle: _Shuffle) -> float:
    shuffled = build(shuffle.size, shuffle.source, shuffle.target, network.weight[shuffle.link])[0]
    if not shuffled.links:
        return 0.0
    graph = csr_graph(shuffled)
    return modularity(graph, leiden(graph, 1.0, shuffle.seed, 2))


@kernel
def _mend(source: np.ndarray, target: np.ndarray, partners: np.ndarray) -> None:
    """Swap ends between loops or repeated links and other links. Left in, they would pass for groups."""
    sound, taken = np.zeros(len(source), np.bool_), {_pair(0, 0)}
    for link in range(len(source)):
        sound[link] = source[link] != target[link] and _pair(source[link], target[link]) not in taken
        taken.add(_pair(source[link], target[link]))
    unsound = np.flatnonzero(~sound)
    for turn in range(len(partners) if len(unsound) else 0):
        link, other = unsound[turn % len(unsound)], partners[turn]
        a, b, c, d = source[link], target[link], source[other], target[other]
        if sound[other] and not sound[link] and a != d and c != b and _pair(a, d) != _pair(c, b):
            if _pair(a, d) in taken or _pair(c, b) in taken:
                continue
            taken.remove(_pair(c, d))
            taken.add(_pair(a, d))
            taken.add(_pair(c, b))
            target[link], target[other], sound[link] = d, b, True


@kernel
def _connect(source: np.ndarray, target: np.ndarray, size: int, pieces: int) -> None:
    """Swap ends until there are only so many components, as in the network itself. A tree is then a tree.

    Each swap spends a link that closes a cycle in the largest component, and hangs another component on it.
    """
    parent, spare = np.arange(size), np.zeros(len(source), np.bool_)
    for link in range(len(source)):
        a, b = root(parent, source[link]), root(parent, target[link])
        parent[a], spare[link] = b, a == b
    home = np.array([root(parent, node) for node in source])
    held = np.bincount(home)
    largest, left = held.argmax(), np.count_nonzero(held)
    cycles, used = np.flatnonzero(spare & (home == largest)), 0
    for link in range(len(source)):
        if left > max(pieces, 1) and used < len(cycles) and home[link] != largest and held[home[link]]:
            target[link], target[cycles[used]] = target[cycles[used]], target[link]
            held[home[link]], used, left = 0, used + 1, left - 1


@kernel
def _pair(a: int, b: int) -> int:
    return min(a, b) * 2**32 + max(a, b)
