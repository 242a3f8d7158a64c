"""The Leiden method (Traag, Waltman and van Eck, 2019) for modularity at a resolution.

Nodes move to the group that gains most; each group is split into well-knit parts; the parts become the next
round's nodes. Parts grow along links only, so every group comes out connected.
"""

from typing import Any, NamedTuple

import numpy as np

from ..graph.network import root
from ..kernel import PREFETCH_FROM, inlined, inner, kernel, prefetch
from ..loops import accumulate, counts, filled, numbers, taken
from .visit_order import NO_KEYS, keyed_order, keys_of_groups, shuffled_order

NO_SKEW = np.empty(0)


class CsrGraph(NamedTuple):
    """Undirected links as each node sees them, in half of `Adjacency`'s memory. No neighbour is repeated.

    `volume` is what a node counts for in chance: its summed weight, with the links inside it if it stands
    for several. With `keys`, a node's turn follows from its key and the seed, whatever other nodes there are.
    With `skew`, a node's outgoing weight less its incoming, chance links senders to receivers as in Leicht
    and Newman's directed modularity (2008).
    """

    indptr: np.ndarray
    neighbour: np.ndarray
    weight: np.ndarray
    volume: np.ndarray
    keys: np.ndarray = NO_KEYS
    skew: np.ndarray = NO_SKEW


def leiden(
    graph: CsrGraph, resolution: float, seed: int, iterations: int = 1, start: np.ndarray | None = None
) -> np.ndarray:
    """Each node's group, numbered from 0 in the order of their first nodes. `start` is improved upon."""
    size, cost = len(graph.volume), resolution / graph.volume.sum()
    label = np.arange(size, dtype=np.int32) if start is None else start.astype(np.int32)
    state = np.array([seed], np.uint64)
    for _ in range(iterations):
        label = iterate(graph, label, cost, state)
    return label


def after_moves(
    graph: CsrGraph, label: np.ndarray, resolution: float, nodes: np.ndarray | None = None
) -> np.ndarray:
    """The same groups, after each node has moved to the one that suits it best. Some may be left empty.

    Given `nodes`, others are looked at only when a neighbour has moved.
    """
    label, order = label.astype(np.int32), np.arange(len(label)) if nodes is None else nodes
    _move(graph, label, resolution / graph.volume.sum(), order.astype(np.int32), False)
    return label


@kernel
def without_singletons(graph: CsrGraph, label: np.ndarray) -> np.ndarray:
    """The groups, after each node that is one by itself has joined the one that it has most links to."""
    label, members, pull = label.copy(), counts(label), np.zeros(len(label))
    for node in range(len(label)):
        own = label[node]
        if members[own] == 1:
            for entry in range(graph.indptr[node], graph.indptr[node + 1]):
                pull[label[graph.neighbour[entry]]] += graph.weight[entry]
            most = 0.0
            for entry in range(graph.indptr[node], graph.indptr[node + 1]):
                other = graph.neighbour[entry]
                if pull[label[other]] > most:
                    most, label[node] = pull[label[other]], label[other]
                pull[label[other]] = 0
            members[own] -= 1
            members[label[node]] += 1
    renumber(label)
    return label


@kernel
def iterate(whole: CsrGraph, start: np.ndarray, cost: float, state: np.ndarray) -> np.ndarray:
    """One iteration. `cost` is the resolution over the summed volume, and `state` is the generator's."""
    graph, label = whole, start.copy()
    place = numbers(len(start))
    while True:
        order = keyed_order(graph.keys, state) if len(graph.keys) else shuffled_order(len(label), state)
        _move(graph, label, cost, order, True)
        part = _refine(graph, label, cost, order)
        count = renumber(part)
        if count == len(label):
            break
        above = np.empty(count, np.int32)
        renumber(label)
        for node in range(len(label)):
            above[part[node]] = label[node]
        for node in range(len(place)):
            place[node] = part[place[node]]
        graph, label = contract(graph, part, count), above
    label = taken(pieces(graph, label), place)
    renumber(label)
    return label


@inlined
def _best(
    met: np.ndarray,
    count: Any,
    pull: np.ndarray,
    held: np.ndarray,
    price: float,
    skews: np.ndarray,
    bonus: float,
    best: Any,
    most: float,
) -> tuple[Any, float]:
    """Of the groups met, the one that gains most, if it beats `best`; and its gain. Clears their `pull`.

    A group may be listed again, and then can't win. Chance links a sender to senders less often, so with
    directions such links get a `bonus`.
    """
    for place in range(count):
        group = met[place]
        gain = pull[group] - price * held[group]
        if len(skews):
            gain += bonus * skews[group]
        best, most, pull[group] = group if gain > most else best, max(most, gain), 0
    return best, most


@inlined
def _foresee(graph: CsrGraph, label: np.ndarray, turns: np.ndarray, at: int) -> Any:
    """Fetch what the nodes after place `at` will read, each part once its address is in the cache.

    Returns the next node, whose neighbours' labels are there by now.
    """
    if at + 12 >= len(turns):
        return 0
    prefetch(graph.indptr, turns[at + 12])
    prefetch(graph.volume, turns[at + 12])
    prefetch(label, turns[at + 12])
    first = graph.indptr[turns[at + 7]]
    for entry in (first, first + 16):
        prefetch(graph.neighbour, entry)
        prefetch(graph.weight, entry)
    node = np.uint32(turns[at + 3])
    for entry in range(np.uint64(graph.indptr[node]), np.uint64(graph.indptr[node + 1])):
        prefetch(label, graph.neighbour[entry])
    return turns[at + 1]


@kernel
def _move(graph: CsrGraph, label: np.ndarray, cost: float, order: np.ndarray, may_leave: bool) -> None:
    """Move nodes until none gains. Only the neighbours of one that has moved are looked at again."""
    indptr, neighbour, weight, volume, _, skew = graph
    size, directed = len(label), len(skew) > 0
    held, members, skews = np.zeros(size), np.zeros(size, np.int32), np.zeros(len(skew))
    node: Any  # unsigned, which spares numba a check for negative indexes
    group: Any
    for node in range(size):
        held[label[node]] += volume[node]
        members[label[node]] += 1
        if directed:
            skews[label[node]] += skew[node]
    empty, empties = np.empty(size, np.int32), 0
    for group in range(size):
        if members[group] == 0:
            empty[empties] = group
            empties += 1
    pull, met = np.zeros(size, np.float32), np.empty(size + 1, np.uint32)
    queue, queued = np.zeros(size + 1, np.int32), np.zeros(size, np.bool_)  # a ring with a place to spare
    for place in range(len(order)):
        queue[place], queued[order[place]] = order[place], True
    head, tail, waiting = 0, len(order), len(order)
    while waiting:
        if size >= PREFETCH_FROM:
            node = np.uint32(_foresee(graph, label, queue, head))
            for entry in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
                group = np.uint32(label[neighbour[entry]])
                prefetch(pull, group)
                prefetch(held, group)
                prefetch(queued, neighbour[entry])
        node = np.uint32(queue[head])
        head, waiting, queued[node] = head + 1 if head < size else 0, waiting - 1, False
        own, first = np.uint32(label[node]), np.uint64(indptr[node])
        count = np.uint64(indptr[node + 1]) - first
        for turn in range(count):
            group = np.uint32(label[neighbour[first + turn]])
            met[turn] = group
            pull[group] += weight[first + turn]
        price, bonus = cost * volume[node], cost * skew[node] if directed else 0.0
        held[own] -= volume[node]
        # Staying wins by more than rounding can give, or two nodes might swap for ever.
        staying = pull[own] - price * held[own] + 1e-6 * pull[own]
        if directed:
            skews[own] -= skew[node]
            staying += bonus * skews[own] + 1e-6 * price * held[own]
        best, most = _best(met, count, pull, held, price, skews, bonus, own, staying)
        if may_leave and most < 0 and members[own] > 1:
            empties -= 1
            best = np.uint32(empty[empties])
        held[best] += volume[node]
        if directed:
            skews[best] += skew[node]
        if best != own:
            label[node] = best
            members[best] += 1
            members[own] -= 1
            if members[own] == 0:
                empty[empties], held[own] = own, 0
                empties += 1
            for entry in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
                other = neighbour[entry]
                # Without a branch, which the processor could not foresee.
                due = (label[other] != best) > queued[other]
                queue[np.uint64(tail)], queued[other] = other, queued[other] | due
                tail, waiting = tail + due if tail + due <= size else 0, waiting + due


@inner
def _refine(graph: CsrGraph, label: np.ndarray, cost: float, order: np.ndarray) -> np.ndarray:
    """Parts of the groups: each node that is still alone joins the part of its group that gains most."""
    indptr, neighbour, weight, volume, _, skew = graph
    size, skews = len(label), skew.copy()
    part, held, joined = numbers(size), volume.copy(), np.zeros(size, np.bool_)
    pull, met, inside = np.zeros(size, np.float32), np.empty(size, np.uint32), np.empty(size, np.uint32)
    for at in range(size):
        node = np.uint32(order[at])
        if size >= PREFETCH_FROM:
            _foresee(graph, label, order, at)
        if joined[node]:
            continue
        own, count = label[node], 0
        for entry in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
            inside[np.uint64(count)] = entry
            count += label[neighbour[entry]] == own
        for place in range(count):
            group = np.uint32(part[neighbour[inside[place]]])
            met[place] = group
            pull[group] += weight[inside[place]]
        bonus = cost * skew[node] if len(skew) else 0.0
        best = _best(met, np.uint64(count), pull, held, cost * volume[node], skews, bonus, node, 0.0)[0]
        if best != node:
            part[node], joined[node], joined[best] = best, True, True
            held[best] += volume[node]
            if len(skew):
                skews[best] += skew[node]
    return part


@inner
def renumber(label: np.ndarray) -> int:
    """Number labels under `len(label)` from 0, in place, in the order in which they come. Counts them."""
    new, count = filled(len(label), -1), 0
    for node in range(len(label)):
        if new[label[node]] < 0:
            new[label[node]] = count
            count += 1
        label[node] = new[label[node]]
    return count


@kernel
def pieces(graph: CsrGraph, label: np.ndarray) -> np.ndarray:
    """The groups, each split into its connected pieces."""
    parent = numbers(len(label))
    for node in range(len(label)):
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            other = np.int64(graph.neighbour[entry])
            if other < node and label[other] == label[node]:
                a, b = root(parent, node), root(parent, other)
                parent[max(a, b)] = min(a, b)
    for node in range(len(label)):
        parent[node] = parent[parent[node]]  # a parent always comes before its child
    renumber(parent)
    return parent


@kernel
def contract(graph: CsrGraph, label: np.ndarray, count: int) -> CsrGraph:
    """The graph of the groups."""
    first = np.zeros(count + 2, np.int64)
    for each in range(len(label)):
        first[label[each] + 2] += 1
    accumulate(first)
    members = np.empty(len(label), np.int32)
    for each in range(len(label)):
        members[first[label[each] + 1]] = each
        first[label[each] + 1] += 1
    indptr, volume, pull = np.zeros(count + 1, np.int64), np.zeros(count), np.zeros(count, np.float32)
    neighbour, weight = np.empty(len(graph.weight) + 1, np.uint32), np.empty(len(graph.weight), np.float32)
    end = 0
    for group in range(count):
        pull[group] = 1  # so that it is not listed as its own neighbour
        for at in range(first[group], first[group + 1]):
            if len(label) >= PREFETCH_FROM:
                coming = np.uint32(_foresee(graph, label, members, at))
                for entry in range(np.uint64(graph.indptr[coming]), np.uint64(graph.indptr[coming + 1])):
                    prefetch(pull, label[graph.neighbour[entry]])
            node = np.uint32(members[at])
            volume[group] += graph.volume[node]
            for entry in range(np.uint64(graph.indptr[node]), np.uint64(graph.indptr[node + 1])):
                other = np.uint32(label[graph.neighbour[entry]])
                neighbour[np.uint64(end)] = other
                end += pull[other] == 0
                pull[other] += graph.weight[entry]
        pull[group] = 0
        for entry in range(indptr[group], end):
            weight[entry], pull[neighbour[entry]] = pull[neighbour[entry]], 0
        indptr[group + 1] = end
    skew = np.zeros(count if len(graph.skew) else 0)
    for each in range(len(graph.skew)):
        skew[label[each]] += graph.skew[each]
    keys = keys_of_groups(graph.keys, label, count)
    return CsrGraph(indptr, neighbour[:end], weight[:end], volume, keys, skew)
