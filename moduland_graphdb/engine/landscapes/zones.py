"""LinkLand and NodeLand (IV.1): grow a zone from every start, and add the zones up."""

import threading
from typing import Any, NamedTuple

import numpy as np

from ..context import Context, spans
from ..kernel import TOLERANCE, kernel
from ..network import Adjacency, Network

# In a capped zone a node pulls along this many links at most, times the cap: a hub costs a constant.
HUB_REACH = 4
_SAMPLE = 256


class Hubs(NamedTuple):
    """The adjacency entries along which each hub pulls. Other nodes have none here, and use all theirs."""

    indptr: np.ndarray
    entry: np.ndarray


class Starts(NamedTuple):
    """Where zones begin: a link's two ends, or a node twice; and what each zone counts for."""

    first: np.ndarray
    second: np.ndarray
    influence: np.ndarray


class Scratch(NamedTuple):
    """One thread's working arrays. `pull` and `total` are all zero between zones and blocks."""

    pull: np.ndarray
    members: np.ndarray
    queue: np.ndarray
    touched: np.ndarray
    inner: np.ndarray
    total: np.ndarray
    counted: np.ndarray


class Zones:
    """All that a worker needs to grow any of a network's zones."""

    def __init__(self, network: Network, from_links: bool, max_zone: int | None) -> None:
        self.adjacency = network.adjacency
        self.cap = max_zone or network.size
        self.hubs = _hubs(network, HUB_REACH * max_zone if max_zone else 2 * network.links)
        activity = network.activity
        if from_links:
            influence = network.weight * ((activity[network.source] + activity[network.target]) / 2)
            self.starts = Starts(network.source, network.target, influence)
        else:
            nodes = np.arange(network.size, dtype=np.int32)
            self.starts = Starts(nodes, nodes, activity)
        self._local = threading.local()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_local"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _local=threading.local())

    def grow(self, chosen: slice) -> tuple[np.ndarray, np.ndarray, int]:
        """Grow the chosen starts' zones: links inside them, their summed influence, and the work done.

        A link can come twice, once from each end.
        """
        if not hasattr(self._local, "scratch"):
            nodes, entries = len(self.adjacency.indptr), len(self.adjacency.link) + 1
            sizes = (nodes, nodes, entries, entries)
            lists = [np.empty(size, np.uint32) for size in sizes]
            self._local.scratch = Scratch(
                np.zeros(nodes), *lists, np.zeros(entries), np.empty(entries, np.uint32)
            )
        starts = Starts(*(np.array(column[chosen]) for column in self.starts))
        return _sum_zones(self.adjacency, self.hubs, starts, self.cap, self._local.scratch)

    def work(self) -> float:
        """The steps that all zones would take, judged from evenly spaced starts."""
        count = len(self.starts.first)
        step = max(count // _SAMPLE, 1)
        return self.grow(slice(step // 2, count, step))[2] * step


def zone_heights(network: Network, from_links: bool, context: Context) -> np.ndarray:
    """Each link's weight times the summed influence of the starts whose zones hold it."""
    zones = Zones(network, from_links, context.options.max_zone)
    count = len(zones.starts.first)
    blocks = [slice(*span) for span in spans(count, min(max(count // 512, 256), 8192))]
    total = np.zeros(network.links)
    with context.progress.stage("zones", len(blocks)) as advance:
        for links, influence, _ in context.workers.spread(Zones.grow, zones, blocks):
            np.add.at(total, links, influence)
            advance(1)
    return network.weight * total


def _hubs(network: Network, reach: int) -> Hubs:
    """For nodes of more than `reach` links, the heaviest; among equals, those to nodes with few links."""
    adjacency = network.adjacency
    is_hub = network.degree > reach
    chosen = [np.empty(0, np.int64)]
    for hub in np.flatnonzero(is_hub):
        entries = np.arange(adjacency.indptr[hub], adjacency.indptr[hub + 1])
        weight = np.maximum(adjacency.weight[entries], 0)
        rounded = np.round(weight / (weight.max() or 1), 9)
        order = np.lexsort((network.degree[adjacency.neighbour[entries]], -rounded))
        chosen.append(entries[order[:reach]])
    return Hubs(np.concatenate([[0], np.cumsum(is_hub * reach)]), np.concatenate(chosen))


@kernel
def _sum_zones(
    adjacency: Adjacency, hubs: Hubs, starts: Starts, cap: int, scratch: Scratch
) -> tuple[np.ndarray, np.ndarray, int]:
    total, counted, inner = scratch.total, scratch.counted, scratch.inner
    count = work = 0
    for start in range(len(starts.first)):
        influence = starts.influence[start]
        if influence <= 0:
            continue
        inside, steps = _grow(adjacency, hubs, starts.first[start], starts.second[start], cap, scratch)
        work += steps
        for entry in inner[:inside]:
            counted[np.uintp(count)] = entry
            count += total[entry] == 0
            total[entry] += influence
    links, sums = np.empty(count, np.int64), np.empty(count)
    for place in range(count):
        entry = counted[place]
        links[place], sums[place] = adjacency.link[entry], total[entry]
        total[entry] = 0
    return links, sums, work


@kernel
def _grow(
    adjacency: Adjacency, hubs: Hubs, first: int, second: int, cap: int, scratch: Scratch
) -> tuple[int, int]:
    """Grow one zone. Its links are left in `scratch.inner` as adjacency entries; returns their count.

    Density never falls, so the queue need hold only the nodes whose pull has reached it. A member's
    pull is minus infinity. The loops append without branching, and index unsigned to skip numba's
    test for negative indices: both matter, as nearly all of the method's time is spent here.
    """
    indptr, neighbour, weight = adjacency.indptr, adjacency.neighbour, adjacency.weight
    pull, members, queue, touched, inner = scratch[:5]
    members[0], members[1] = first, second
    size = 1 if first == second else 2
    joined = queued = marked = inside = weighed = steps = 0
    mass, floor = 0.0, 5e-324
    while True:
        while joined < size:
            node = members[joined]
            pull[node] = -np.inf
            begin, end = indptr[node], indptr[node + 1]
            if hubs.indptr[node] == hubs.indptr[node + 1]:
                for entry in range(np.uintp(begin), np.uintp(end)):
                    other = neighbour[entry]
                    old = pull[other]
                    new = old + max(weight[entry], 0.0)
                    pull[other] = new
                    inner[np.uintp(inside)] = entry
                    inside += old < 0
                    touched[np.uintp(marked)] = other
                    marked += old == 0
                    queue[np.uintp(queued)] = other
                    queued += (old < floor) & (new >= floor)
                steps += end - begin
            else:
                for member in members[:joined]:
                    found = begin + np.searchsorted(neighbour[begin:end], member)
                    while found < end and neighbour[found] == member:
                        inner[inside] = found
                        inside += 1
                        found += 1
                for strong in hubs.entry[hubs.indptr[node] : hubs.indptr[node + 1]]:
                    other = neighbour[np.uintp(strong)]
                    old = pull[other]
                    new = old + max(weight[np.uintp(strong)], 0.0)
                    pull[other] = new
                    touched[np.uintp(marked)] = other
                    marked += old == 0
                    queue[np.uintp(queued)] = other
                    queued += (old < floor) & (new >= floor)
                steps += hubs.indptr[node + 1] - hubs.indptr[node]
            joined += 1
        if size >= cap:
            break
        for entry in inner[weighed:inside]:
            mass += abs(weight[entry])
        weighed = inside
        floor = max(floor, mass / size * (1 - TOLERANCE))

        best, left = 0.0, 0
        for other in queue[:queued]:
            queue[np.uintp(left)] = other
            left += pull[other] >= floor
            best = max(best, pull[other])
        steps += queued
        queued = left
        if not queued:
            break
        tied = best * (1 - TOLERANCE)
        for other in queue[:queued]:
            members[np.uintp(size)] = other
            size += pull[other] >= tied
        if size > cap:
            break

    for other in touched[:marked]:
        pull[other] = 0
    for other in members[:joined]:
        pull[other] = 0
    return inside, steps
