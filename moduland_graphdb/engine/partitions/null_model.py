"""Whether a network has groups at all.

Every method finds groups in a random network, and in a sparse one they even have a high modularity. So the
network's modularity is set against that of networks with the same degrees and weights, linked at random.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from ..context import Workers
from ..graph.network import Network, build, connected, group_count, root
from ..graph.tallies import tally
from ..kernel import inlined, kernel
from ..loops import numbers
from .ensemble import csr_graph
from .evidence import modularity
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
    random = list(workers.map(lambda shuffle: _by_chance(network, shuffle), shuffles))
    mean, spread = float(np.mean(random)), _DEVIATIONS * float(np.std(random, ddof=1))

    def verdict(label: np.ndarray) -> Verdict:
        *_, inside, volume = tally(network, label, group_count(label))
        kept = float(inside.sum() / volume.sum())
        found = kept - float(np.square(volume / volume.sum()).sum())
        if found <= mean + max(spread, _LEAST):
            return Verdict("none", found, mean)
        ceiling = found + 1 - kept  # if no link left these groups
        return Verdict("clear" if found >= mean + _CLEAR * (ceiling - mean) else "weak", found, mean)

    verdicts = [verdict(label) for label in partitions]
    if all(each.structure != "clear" for each in verdicts):
        verdicts.append(verdict(leiden(csr_graph(network), 1.0, 0, 2)))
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
    sound, unsound, count = np.zeros(len(source), np.bool_), np.empty(len(source), np.int64), 0
    taken = np.zeros(4 * len(source) + 1, np.int64)  # a hash table of pairs; minus a pair was once there
    for link in range(len(source)):
        pair = _pair(source[link], target[link])
        sound[link] = source[link] != target[link] and taken[_slot(taken, pair)] != pair
        taken[_slot(taken, pair)], unsound[count] = pair, link
        count += not sound[link]
    for turn in range(len(partners) if count else 0):
        link, other = unsound[turn % count], partners[turn]
        if sound[link] or not sound[other]:
            continue
        a, b, c, d = source[link], target[link], source[other], target[other]
        one, two = _pair(a, d), _pair(c, b)
        if (
            a != d
            and c != b
            and one != two
            and taken[_slot(taken, one)] <= 0
            and taken[_slot(taken, two)] <= 0
        ):
            for pair in (-_pair(c, d), one, two):
                taken[_slot(taken, abs(pair))] = pair
            target[link], target[other], sound[link] = d, b, True


@inlined
def _slot(table: np.ndarray, pair: int) -> int:
    """Where a pair is, or would go."""
    at = ((pair >> 31) * 1_000_003 + (pair & 0x7FFFFFFF) * 7919) % len(table)
    while table[at] and abs(table[at]) != pair:
        at = at + 1 if at + 1 < len(table) else 0
    return at


@kernel
def _connect(source: np.ndarray, target: np.ndarray, size: int, pieces: int) -> None:
    """Swap ends until there are only so many components, as in the network itself. A tree is then a tree.

    Each swap spends a link that closes a cycle in the largest component, and hangs another component on it.
    """
    parent, spare = numbers(size), np.zeros(len(source), np.bool_)
    for link in range(len(source)):
        a, b = root(parent, source[link]), root(parent, target[link])
        parent[a], spare[link] = b, a == b
    held, largest, left, cycle = np.zeros(size, np.int64), 0, 0, 0
    for link in range(len(source)):
        held[root(parent, source[link])] += 1
    for home in range(size):
        largest, left = home if held[home] > held[largest] else largest, left + (held[home] > 0)
    for link in range(len(source)):
        home = root(parent, source[link])
        if left > max(pieces, 1) and home != largest and held[home]:
            while cycle < len(source) and not (spare[cycle] and root(parent, source[cycle]) == largest):
                cycle += 1
            if cycle < len(source):
                target[link], target[cycle] = target[cycle], target[link]
                held[home], cycle, left = 0, cycle + 1, left - 1


@inlined
def _pair(a: int, b: int) -> int:
    return (min(a, b) << 31) + max(a, b) + 1
