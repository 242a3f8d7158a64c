"""Many seeded partitions of one component, and the partition that they agree on."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...progress import Advance
from ..context import Workers
from ..graph.network import Network
from ..kernel import kernel
from .evidence import by_chance, crossing
from .leiden import CsrGraph, leiden

# A component gets about this many links' worth of runs, within the bounds.
_WORK, _FEWEST_RUNS, _MOST_RUNS = 8_000_000, 4, 48
LARGE_FROM_LINKS = 400_000  # from here on each run makes one iteration, not two
_TWICE_FROM_RUNS = 16
_SPREAD = 0.25  # octaves of resolution on either side
WEIGHT_IF_APART = 0.3  # what a link keeps in the second round though no run joined it


class Try(NamedTuple):
    """One run's settings."""

    resolution: float
    seed: int
    iterations: int


def csr_graph(network: Network, unit: np.ndarray | None = None) -> CsrGraph:
    """The network with weights of mean 1, or each in its own `unit`.

    They are rounded, so that their unit leaves no trace in ties.
    """
    weight = network.weight / (network.weight.mean() if unit is None else unit)
    weight = np.maximum(weight, 1e-30).astype(np.float32)
    indptr, neighbour, link, _ = network.adjacency
    return with_weights(CsrGraph(indptr, neighbour, weight, weight), weight[link])


def with_weights(graph: CsrGraph, weight: np.ndarray) -> CsrGraph:
    """The same links with these weights, one for each end, and the volumes that follow."""
    return graph._replace(weight=weight, volume=_sums(graph.indptr, weight))


def with_only(graph: CsrGraph, kept: np.ndarray) -> CsrGraph:
    """The graph with only the link ends that a mask keeps. The volumes stay as they are."""
    indptr = np.append(0, np.cumsum(kept))[graph.indptr]
    return graph._replace(indptr=indptr, neighbour=graph.neighbour[kept], weight=graph.weight[kept])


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
        """Whether each run is dear enough to save on."""
        return len(self.graph.weight) >= 2 * LARGE_FROM_LINKS

    @property
    def runs(self) -> int:
        """How many runs make a consensus. A handful of nodes can't be grouped in many ways."""
        most = min(_MOST_RUNS, len(self.graph.volume))
        return int(max(min(2 * _WORK // len(self.graph.weight), most), _FEWEST_RUNS)) // 2 * 2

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
        iterations = 1 if self.is_large else 2
        tries = [Try(each, int(self.random.integers(2**63)), iterations) for each in resolutions]
        for label in self.workers.spread(_run, self.graph if graph is None else graph, tries):
            self.advance(1)
            yield label

    def around(self, resolution: float, runs: int) -> list[np.ndarray]:
        """Runs at resolutions close to this one, so that none hangs on its exact value."""
        return list(self.partitions(resolution * 2 ** np.linspace(-_SPREAD, _SPREAD, runs)))

    def sharpened(self, labels: list[np.ndarray]) -> CsrGraph:
        """The graph with each link weighted by how many of the partitions join its ends."""
        together = np.zeros(len(self.graph.weight), np.float32)
        for label in labels:
            count_together(self.graph, label, together)
        weight = self.graph.weight * (together / np.float32(len(labels)) + np.float32(WEIGHT_IF_APART))
        # What a node of a contracted graph has inside it is always together.
        inner = (self.graph.volume - _sums(self.graph.indptr, self.graph.weight)) * (1 + WEIGHT_IF_APART)
        sharp = with_weights(self.graph, weight)
        volume = sharp.volume + inner
        skew = self.graph.skew * volume / self.graph.volume if len(sharp.skew) else sharp.skew
        return sharp._replace(volume=volume, skew=skew)

    def agreed(self, labels: list[np.ndarray], resolution: float) -> np.ndarray:
        """The best of a few runs on the sharpened graph, which mends runs that got stuck.

        Where there are many partitions, that is done twice. It makes the outcome depend less on chance.
        """
        sharp = self.sharpened(labels)
        if len(labels) >= _TWICE_FROM_RUNS:
            labels = list(self.partitions([resolution] * (len(labels) // 2), sharp))
            sharp = replace(self, graph=sharp).sharpened(labels)

        def loss(label: np.ndarray) -> float:
            return crossing(sharp, label) + resolution * by_chance(sharp, label)

        return min(self.partitions([resolution] * max(len(labels) // 8 * 2, 2), sharp), key=loss)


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
