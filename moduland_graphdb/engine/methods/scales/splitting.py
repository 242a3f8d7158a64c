"""Splitting groups into their parts, and those into theirs, until none has a real boundary inside."""

from typing import NamedTuple

import numpy as np

from ...context import Workers
from ...graph.network import in_order_seen
from ...kernel import inlined, inner, kernel
from ...loops import accumulate, counts, filled, largest, numbers, taken
from ...partitions.components import SMALLEST
from ...partitions.ensemble import WEIGHT_IF_APART, count_together
from ...partitions.leiden import CsrGraph, iterate, pieces, without_singletons
from .boundaries import is_real, split_of, triangles_a_link
from .cliques import shared_cliques

_LOWEST_RESOLUTION = 1 / 8
_SPREAD = 0.17  # of the resolution, on either side
_TASK_ENDS = 1 << 16


class Parts(NamedTuple):
    """For each node: its part after the first split, its part after the last, and that part's stability.

    The stability is NaN where the group was not split.
    """

    first: np.ndarray
    last: np.ndarray
    stability: np.ndarray


class Effort(NamedTuple):
    """How many runs agree on each split, their seed, and whether the groups are whole small components.

    With no runs, it is only told which groups have parts: their stability is not NaN.
    """

    runs: int
    seed: int
    apart: bool = False


def parts_of(graph: CsrGraph, label: np.ndarray, effort: Effort, workers: Workers) -> Parts:
    """The parts of each group. A node whose label is negative is in no group, and gets -1."""
    nodes = np.flatnonzero(label >= 0)
    in_turn, sizes = nodes[np.argsort(label[nodes], kind="stable")], np.bincount(label[nodes])
    sizes = sizes[sizes > 0]
    after = np.cumsum(sizes)
    ends = np.cumsum(graph.indptr[in_turn + 1] - graph.indptr[in_turn])[after - 1]
    cuts = np.flatnonzero(np.diff(ends // _TASK_ENDS)) + 1
    tasks = (
        list(zip(np.split(in_turn, after[cuts - 1]), np.split(sizes, cuts), strict=True))
        if len(nodes)
        else []
    )
    found = Parts(np.full(len(label), -1, np.int32), np.full(len(label), -1, np.int32), np.ones(len(label)))
    count = 0
    for (members, _), some in zip(tasks, workers.spread(_task, (graph, effort), tasks), strict=True):
        found.first[members], found.last[members] = some.first + count, some.last + count
        found.stability[members] = some.stability
        count += len(members)
    for each in found[:2]:
        each[nodes] = in_order_seen(each[nodes])
    return found


def _task(shared: tuple[CsrGraph, Effort], task: tuple[np.ndarray, np.ndarray]) -> Parts:
    graph, effort = shared
    place = np.full(len(graph.volume), -1, np.int32)
    state = np.array([effort.seed], np.uint64)
    nodes, sizes, stability = task[0].astype(np.int32), task[1], np.full(len(task[0]), np.nan)
    first, last = _descend(graph, nodes, sizes, place, effort.runs, state, effort.apart, stability)
    return Parts(first, last, stability)


@kernel
def _descend(
    graph: CsrGraph,
    nodes: np.ndarray,
    sizes: np.ndarray,
    place: np.ndarray,
    runs: int,
    seed: np.ndarray,
    apart: bool,
    stability: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """`nodes` are those of each group in turn. A part is named by where it begins among them."""
    order, first, last = numbers(len(nodes)), np.empty(len(nodes), np.int32), np.empty(len(nodes), np.int32)
    # A stack of the parts to look at: where each begins and ends, and how often it has been split.
    begins, ends, depths = filled(len(nodes), 0), filled(len(nodes), 0), filled(len(nodes), 0)
    waiting = _push(begins, ends, depths, 0, 0, sizes, 0)
    while waiting:
        waiting -= 1
        begin, end, depth = begins[waiting], ends[waiting], depths[waiting]
        members = order[begin:end].copy()
        group = induced(graph, taken(nodes, members), place)
        label = pieces(group, filled(end - begin, 0))
        connected = largest(label) == 0
        if connected and end - begin >= SMALLEST:
            label = shared_cliques(group)
            if largest(label):
                for member in members:
                    stability[member] = 1
            else:
                label, found = _split(group, runs, seed.copy(), apart and not depth)
                for at in range(len(found)):
                    stability[members[at]] = found[at]
        for member in members:
            last[member], first[member] = begin, begin if depth < 2 else first[member]
        if largest(label) and (runs or not connected):
            in_turn = _by_part(label)
            for at in range(len(in_turn)):
                order[begin + at] = members[in_turn[at]]
            waiting = _push(begins, ends, depths, waiting, np.int64(begin), counts(label), depth + 1)
    return first, last


@inlined
def _push(
    begins: np.ndarray,
    ends: np.ndarray,
    depths: np.ndarray,
    top: int,
    begin: int,
    sizes: np.ndarray,
    depth: int,
) -> int:
    for at in range(len(sizes)):
        begins[top + at], ends[top + at], depths[top + at] = begin, begin + sizes[at], depth
        begin += sizes[at]
    return top + len(sizes)


@kernel
def induced(graph: CsrGraph, nodes: np.ndarray, place: np.ndarray) -> CsrGraph:
    """These nodes and the links among them. `place` has a -1 for every node, and is left so."""
    room = 0
    for at in range(len(nodes)):
        place[nodes[at]] = at
        room += graph.indptr[nodes[at] + 1] - graph.indptr[nodes[at]]
    indptr, volume = np.zeros(len(nodes) + 1, np.int64), np.zeros(len(nodes))
    neighbour, weight, end = np.empty(room, np.uint32), np.empty(room, np.float32), 0
    keys = np.empty(len(nodes) if len(graph.keys) else 0, np.uint64)
    skew = np.empty(len(nodes) if len(graph.skew) else 0)
    for at in range(len(nodes)):
        node = nodes[at]
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            if place[graph.neighbour[entry]] >= 0:
                neighbour[end], weight[end] = place[graph.neighbour[entry]], graph.weight[entry]
                volume[at] += graph.weight[entry]
                end += 1
        indptr[at + 1] = end
        if len(keys):
            keys[at] = graph.keys[node]
        if len(skew):
            skew[at] = graph.skew[node] * volume[at] / graph.volume[node]
    for node in nodes:
        place[node] = -1
    return CsrGraph(indptr, neighbour[:end], weight[:end], volume, keys, skew)


@inner
def _split(group: CsrGraph, runs: int, state: np.ndarray, apart: bool) -> tuple[np.ndarray, np.ndarray]:
    """Of the real splits at a ladder of resolutions, the one with most evidence; and its nodes' stability."""
    best, resolution, most, real = np.zeros(len(group.volume), np.int32), 1.0, -np.inf, False
    triangles = -1.0  # counted only if they can decide
    for step in (0.5, 2.0):
        tried = max(step, 1.0)
        while _LOWEST_RESOLUTION <= tried <= len(best):
            label = _run(group, tried, state, 1)
            if largest(label) == 0:
                break
            split = split_of(group, label)
            if triangles < 0 and is_real(split, np.inf, apart) != is_real(split, 0.0, apart):
                triangles = triangles_a_link(group)
            passes = is_real(split, max(triangles, 0.0), apart)
            if passes > real or (passes == real and split.saved - split.stated > most):
                best, resolution, most, real = label, tried, split.saved - split.stated, passes
            elif real or step > 1:
                break
            tried *= step
    if not real:
        return np.zeros(len(best), np.int32), np.empty(0)
    size = len(best)
    if not runs:
        return best, np.zeros(size)
    # One run has nothing to agree with, and only tells the stability.
    labels, together = np.empty(runs * size, np.int32), np.zeros(len(group.weight), np.float32)
    for run in range(runs):
        label = _run(group, resolution * np.exp(_SPREAD * ((2 * run + 1) / runs - 1)), state, 1)
        for node in range(size):
            labels[run * size + node] = label[node]
        if runs > 1:
            count_together(group, label, together)
    if runs > 1:
        agreed = _run(_sharpened(group, together, runs), resolution, state, 2)
        if largest(agreed) > 0 and is_real(split_of(group, agreed), max(triangles, 0.0), apart):
            best = agreed
    return best, _found_again(best, labels)


@inner
def _run(graph: CsrGraph, resolution: float, state: np.ndarray, iterations: int) -> np.ndarray:
    label, total = numbers(len(graph.volume)), 0.0
    for volume in graph.volume:
        total += volume
    for _ in range(iterations):
        label = iterate(graph, label, resolution / total, state)
    return without_singletons(graph, label)


@inner
def _sharpened(graph: CsrGraph, weight: np.ndarray, runs: int) -> CsrGraph:
    """`weight` comes as the number of runs that have each link inside a group."""
    volume, skew = np.zeros(len(graph.volume)), graph.skew.copy()
    for node in range(len(volume)):
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            weight[entry] = graph.weight[entry] * (weight[entry] / runs + WEIGHT_IF_APART)
            volume[node] += weight[entry]
        if len(skew):
            skew[node] *= volume[node] / graph.volume[node]
    return CsrGraph(graph.indptr, graph.neighbour, weight, volume, graph.keys, skew)


@inner
def _found_again(label: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """For each node, the mean Jaccard index of its part with its closest match in each run in turn."""
    order, sizes, size = _by_part(label), counts(label), len(label)
    total, shared = np.zeros(size), np.zeros(size)
    for first in range(0, len(runs), size):
        run = runs[first : first + size]
        theirs, begin = counts(run), 0
        for part in range(len(sizes)):
            members, closest = order[begin : begin + sizes[part]], 0.0
            for node in members:
                shared[run[node]] += 1
            for node in members:
                both, shared[run[node]] = shared[run[node]], 0
                closest = max(closest, both / (sizes[part] + theirs[run[node]] - both))
            for node in members:
                total[node] += closest / (len(runs) // size)
            begin += sizes[part]
    return total


@inner
def _by_part(label: np.ndarray) -> np.ndarray:
    """The nodes of each part in turn."""
    free, order = counts(label), np.empty(len(label), np.int32)
    accumulate(free)
    for node in range(len(label) - 1, -1, -1):
        free[label[node]] -= 1
        order[free[label[node]]] = node
    return order
