"""Many seeded partitions of one component, and the partition that they agree on."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...progress import Advance
from ..context import Workers
from ..graph.network import Network
from ..kernel import kernel
from ..loops import accumulate
from .evidence import agreement, by_chance, crossing, intersection
from .leiden import CsrGraph, contract, leiden, pieces

# A consensus gets this many links' worth of runs, times how far the first few disagree, within the bounds.
_WORK, _FEWEST_RUNS, _MOST_RUNS = 8_000_000, 4, 48
_USUAL_DOUBT = 1 / 8  # on real networks
_DOUBT_IF_ALONE = 4  # with a quarter of the nodes alone, all runs are made
LARGE_FROM_LINKS = 400_000  # from here on each run makes one iteration, not two
_SMALL_TO_LINKS = 20_000
_TWICE_FROM_RUNS = 16
_SPREAD = 0.25  # octaves of resolution on either side
WEIGHT_IF_APART = 0.3  # what a link keeps in the second round though no run joined it


class Try(NamedTuple):
    """One run's settings."""

    resolution: float
    seed: int
    iterations: int


class Consensus(NamedTuple):
    """The partition that some runs agree on, and those runs, by rising resolution."""

    label: np.ndarray
    runs: list[np.ndarray]


def csr_graph(network: Network, unit: np.ndarray | None = None) -> CsrGraph:
    """The network without directions, with weights of mean 1, or each in its own `unit`.

    They are rounded, so that their unit leaves no trace in ties.
    """
    network = network.undirected
    weight = np.empty(network.links, np.float32)
    np.divide(network.weight, network.weight.mean() if unit is None else unit, out=weight)
    indptr, neighbour, weight = _at_both_ends(network.size, network.source, network.target, weight)
    return with_weights(CsrGraph(indptr, neighbour, weight, weight), weight)


def with_weights(graph: CsrGraph, weight: np.ndarray) -> CsrGraph:
    """The same links with these weights, one for each end, and the volumes that follow."""
    return graph._replace(weight=weight, volume=_sums(graph.indptr, weight))


def with_only(graph: CsrGraph, kept: np.ndarray) -> CsrGraph:
    """The graph with only the link ends that a mask keeps. The volumes stay as they are."""
    indptr = np.append(0, np.cumsum(kept))[graph.indptr]
    return graph._replace(indptr=indptr, neighbour=graph.neighbour[kept], weight=graph.weight[kept])


def is_small(graph: CsrGraph) -> bool:
    """Whether all the work that might help is cheap enough."""
    return len(graph.weight) <= 2 * _SMALL_TO_LINKS


def is_large(graph: CsrGraph) -> bool:
    """Whether each run is dear enough to save on."""
    return len(graph.weight) >= 2 * LARGE_FROM_LINKS


def _run(graph: CsrGraph, settings: Try) -> np.ndarray:
    return leiden(graph, *settings)


@dataclass
class Ensemble:
    """Makes the runs on one component. Seeds are drawn in a fixed order, wherever the runs are made."""

    graph: CsrGraph
    random: np.random.Generator
    workers: Workers
    advance: Advance = lambda runs: None

    @property
    def is_large(self) -> bool:
        return is_large(self.graph)

    @property
    def runs(self) -> int:
        """The most runs that make a consensus."""
        return self._worth(1.0)

    @property
    def usual_runs(self) -> int:
        """The same, for work that must be planned before any runs can be compared."""
        return self._worth(_USUAL_DOUBT)

    def _worth(self, doubt: float) -> int:
        most = min(_MOST_RUNS, len(self.graph.volume))  # a handful of nodes can't be grouped in many ways
        return int(max(min(2 * _WORK * doubt // max(len(self.graph.weight), 1), most), _FEWEST_RUNS)) // 2 * 2

    @contextmanager
    def reporting(self, advance: Advance, runs: int) -> Iterator[None]:
        """Advance by the component's links in all, a part for each of about so many runs."""
        steps = iter(np.diff(np.linspace(0, len(self.graph.weight) // 2, runs + 1).astype(int)).tolist())
        self.advance = lambda _: advance(next(steps, 0))
        yield
        advance(sum(steps))

    def on(self, graph: CsrGraph) -> "Ensemble":
        """The same for a graph of groups, which is small enough to stay on this thread."""
        return Ensemble(graph, self.random, Workers())

    def partitions(self, resolutions: Iterable[float], graph: CsrGraph | None = None) -> Iterator[np.ndarray]:
        """A run at each resolution."""
        return self._made(self._tries(resolutions), graph)

    def _tries(self, resolutions: Iterable[float]) -> list[Try]:
        iterations = 1 if self.is_large else 2
        return [Try(each, int(self.random.integers(2**63)), iterations) for each in resolutions]

    def _made(self, tries: Iterable[Try], graph: CsrGraph | None = None) -> Iterator[np.ndarray]:
        for label in self.workers.spread(_run, self.graph if graph is None else graph, tries):
            self.advance(1)
            yield label

    def around(self, resolution: float, runs: int) -> list[np.ndarray]:
        """Runs at resolutions close to this one, so that none hangs on its exact value."""
        return list(self.partitions(_near(resolution, runs)))

    def sharpened(self, labels: list[np.ndarray]) -> CsrGraph:
        """The graph with each link weighted by how many of the partitions join its ends."""
        weight = np.zeros(len(self.graph.weight), np.float32)
        for label in labels:
            count_together(self.graph, label, weight)
        weight /= len(labels)
        weight += WEIGHT_IF_APART
        weight *= self.graph.weight
        # What a node of a contracted graph has inside it is always together.
        inner = (self.graph.volume - _sums(self.graph.indptr, self.graph.weight)) * (1 + WEIGHT_IF_APART)
        sharp = with_weights(self.graph, weight)
        volume = sharp.volume + inner
        skew = self.graph.skew * volume / self.graph.volume if len(sharp.skew) else sharp.skew
        return sharp._replace(volume=volume, skew=skew)

    def consensus(self, resolution: float, most: int | None = None) -> Consensus:
        """The best of a few runs on the sharpened graph, which mends runs that got stuck.

        Where there are many partitions, that is done twice. It makes the outcome depend less on chance.
        """
        # Seeds are drawn for all runs that might be made, so that later work does not hang on their number.
        first = self._tries(_near(resolution, most or self.runs))
        second = self._tries([resolution] * (len(first) // 2 if len(first) >= _TWICE_FROM_RUNS else 0))
        last = self._tries([resolution] * _finalists(len(second or first)))
        runs = self._enough(first)
        if not _alone(runs[0]) and all(np.array_equal(runs[0], other) for other in runs[1:]):
            return Consensus(runs[0], runs)
        if is_small(self.graph):
            return Consensus(self._agreed(runs, second, last), runs)
        # What all runs put together stays together, and is one node from here on.
        core = pieces(self.graph, reduce(intersection, runs))
        member = np.unique(core, return_index=True)[1]
        on_cores = replace(self, graph=contract(self.graph, core, len(member)))
        last = [each._replace(iterations=2) for each in last]
        return Consensus(on_cores._agreed([run[member] for run in runs], second, last)[core], runs)

    def _agreed(self, labels: list[np.ndarray], second: list[Try], last: list[Try]) -> np.ndarray:
        sharp = self.sharpened(labels)
        if len(labels) >= _TWICE_FROM_RUNS:
            labels = list(self._made(second[: len(labels) // 2], sharp))
            sharp = replace(self, graph=sharp).sharpened(labels)

        def loss(label: np.ndarray) -> float:
            return crossing(sharp, label) + last[0].resolution * by_chance(sharp, label)

        return min(self._made(last[: _finalists(len(labels))], sharp), key=loss)

    def _enough(self, tries: list[Try]) -> list[np.ndarray]:
        """A few of the runs, and as many more as their disagreement is worth."""
        few = _evenly(list(range(len(tries))), _FEWEST_RUNS)
        found = dict(zip(few, self._made(tries[each] for each in few), strict=True))
        if rest := [each for each in range(len(tries)) if each not in found]:
            a, b, c, d = found.values()
            # Runs that leave a node alone agree, but say nothing of where it belongs.
            doubt = max(1 - (agreement(a, c) + agreement(b, d)) / 2, min(_DOUBT_IF_ALONE * _alone(b), 1.0))
            more = _evenly(rest, self._worth(doubt) - len(few))
            found.update(zip(more, self._made(tries[each] for each in more), strict=True))
        return [found[each] for each in sorted(found)]


def _near(resolution: float, count: int) -> np.ndarray:
    return np.asarray(resolution * 2 ** np.linspace(-_SPREAD, _SPREAD, count))


def _alone(label: np.ndarray) -> float:
    """The part of the nodes that are groups by themselves."""
    return np.count_nonzero(np.bincount(label) == 1) / len(label)


def _finalists(runs: int) -> int:
    return max(runs // 8 * 2, 2)


def _evenly(items: list[int], count: int) -> list[int]:
    """So many of the items, or all, from the first to the last."""
    return [items[round(at)] for at in np.linspace(0, len(items) - 1, min(count, len(items)))]


@kernel
def _at_both_ends(
    size: int, source: np.ndarray, target: np.ndarray, weight: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    first = np.zeros(size + 2, np.int64)
    for link in range(len(source)):
        first[source[link] + 2] += 1
        first[target[link] + 2] += 1
    accumulate(first)
    neighbour, weights = np.empty(2 * len(source), np.uint32), np.empty(2 * len(source), np.float32)
    for link in range(len(source)):
        for node, other in ((source[link], target[link]), (target[link], source[link])):
            neighbour[first[node + 1]], weights[first[node + 1]] = other, max(weight[link], 1e-30)
            first[node + 1] += 1
    return first[:-1], neighbour, weights


@kernel
def _sums(indptr: np.ndarray, weight: np.ndarray) -> np.ndarray:
    total = np.zeros(len(indptr) - 1)
    for node in range(len(total)):
        for entry in range(indptr[node], indptr[node + 1]):
            total[node] += weight[entry]
    return total


@kernel
def count_together(graph: CsrGraph, label: np.ndarray, together: np.ndarray) -> None:
    """Add 1 to `together` at each link end whose link is inside a group."""
    for node in range(len(label)):
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            together[entry] += label[graph.neighbour[entry]] == label[node]
