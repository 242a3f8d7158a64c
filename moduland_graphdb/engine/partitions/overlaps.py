"""Which further groups a node is in, beside the one that a partition gave it.

In the model a node sends some of its links anywhere, by chance, and the others into its own groups. Bayes's
rule then says how likely each number of groups is for it. How common chance links are, and nodes of two,
three or more groups, is learnt from the component. So overlaps are as rich as its links show, and no richer.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..context import Workers, spans
from ..kernel import PREFETCH_FROM, inlined, kernel, prefetch
from ..matrices import Rows, rows_of, sparse_of
from .leiden import CsrGraph, contract

MOST_GROUPS = 8
_EVENNESS = 4.0  # the links that each of a node's groups is credited with before any is counted
_UNLIKELY = 0.02  # a membership less likely than this is dropped
_LESSER = 0.9  # a further group gets less of a node than its own, which the partitions chose with more care
_BUNCH = 3.5  # links
_BLOCK = 1 << 11


class Belonging(NamedTuple):
    """Each node's groups, its own first: their parts of its links, and how likely it is in each."""

    shares: Rows
    likely: np.ndarray


Overlaps = Callable[[CsrGraph, np.ndarray, int, Workers], Belonging]


class _Model(NamedTuple):
    volume: np.ndarray  # each group's part of all link ends
    joining: np.ndarray  # the logarithm of its part of the nodes
    prior: np.ndarray  # the logarithm of how many nodes are in 1, 2, 3 ... groups
    chance: float  # the part of the links that are sent anywhere
    usual: Rows  # for each group, the weight of its links to others, by their numbers
    held: np.ndarray  # for each group, the weight of all its links


def belonging(graph: CsrGraph, label: np.ndarray, sweeps: int, workers: Workers) -> Belonging:
    """The memberships that follow from a partition."""
    size, groups, total = len(label), int(label.max()) + 1, graph.volume.sum()
    found = Belonging(Rows(np.arange(size + 1), label, np.ones(size)), np.ones(size))
    above = contract(graph, label, groups)
    between = sparse_of(Rows(above.indptr, above.neighbour.view(np.int32), above.weight), groups)
    usual, held = rows_of(between.T.tocsr()), above.volume  # it is symmetric, and this sorts its rows
    del above, between
    prior, stray = 0.25 ** np.arange(MOST_GROUPS), usual.value.sum(dtype=float)
    for _ in range(sweeps if groups > 1 else 0):
        indptr, group, share = found.shares
        volume = np.bincount(group, share * np.repeat(graph.volume, np.diff(indptr)), groups) / total
        # Of the links that are sent anywhere, some land in the node's own group too.
        chance = float(np.clip(stray / total / max(1 - np.square(volume).sum(), 1e-9), 0.02, 0.95))
        joining = np.log(np.bincount(group, found.likely, groups) / size)
        model = _Model(volume, joining, np.log(prior), chance, usual, held)
        blocks = workers.map(partial(_sweep, graph, *found, model), spans(size, max(_BLOCK, size // 64)))
        *columns, seen, strays = zip(*blocks, strict=True)
        counts, group, share, likely = map(np.concatenate, columns)
        found = Belonging(Rows(np.append(0, np.cumsum(counts)), group, share), likely)
        prior, stray = np.sum(seen, axis=0) + 0.1, sum(strays)
    return found


def without_bunches(graph: CsrGraph, label: np.ndarray, sweeps: int, workers: Workers) -> Belonging:
    """Without the further groups that a node has just one bunch of links to, unless those reach most of it.

    A paper or an assay links a node to two or three others at once, and that is one sign, not three.
    """
    found = belonging(graph, label, sweeps, workers)
    indptr, group, share = found.shares
    node = np.repeat(np.arange(len(indptr) - 1), np.diff(indptr))
    links, members = share * np.diff(graph.indptr)[node], np.bincount(group[indptr[:-1]])
    kept = links > np.minimum(_BUNCH, 0.7 * members[group])
    kept[indptr[:-1]] = True
    node, share = node[kept], share[kept]
    rows = Rows(
        np.append(0, np.cumsum(np.bincount(node))), group[kept], share / np.bincount(node, share)[node]
    )
    return Belonging(rows, found.likely[kept])


def of_cliques(graph: CsrGraph, label: np.ndarray, sweeps: int, workers: Workers) -> Belonging:
    """Where the groups are cliques, a node is in each whose members it is all linked to."""
    size, members = len(label), np.bincount(label)
    source = np.repeat(np.arange(size), np.diff(graph.indptr))
    links = sparse.csr_array((np.ones(len(source)), (source, label[graph.neighbour]))).tocoo()
    further = (links.data == members[links.col]) & (links.col != label[links.row])
    node, group = np.append(np.arange(size), links.row[further]), np.append(label, links.col[further])
    order = np.argsort(node, kind="stable")
    share = np.where(order < size, 1.0, _LESSER)
    share /= np.bincount(node[order], share)[node[order]]
    rows = Rows(np.append(0, np.cumsum(np.bincount(node))), group[order].astype(np.int32), share)
    return Belonging(rows, np.ones(len(node)))


@kernel
def _sweep(
    graph: CsrGraph, shares: Rows, before: np.ndarray, model: _Model, span: tuple[int, int]
) -> tuple[Any, ...]:
    """Some nodes' rows, how many of them have each number of groups, and the weight that leaves those."""
    groups, nodes = len(model.volume), span[1] - span[0]
    links, met = np.zeros(groups), np.empty(groups, np.int32)
    chosen, gain, odds = np.empty(MOST_GROUPS, np.int32), np.empty(MOST_GROUPS), np.empty(MOST_GROUPS)
    counts, module = np.zeros(nodes, np.int64), np.empty(nodes * MOST_GROUPS, np.int32)
    share, likely = np.empty(len(module)), np.empty(len(module))
    seen, stray, end = np.zeros(MOST_GROUPS), 0.0, 0
    for node in range(span[0], span[1]):
        if len(graph.volume) >= PREFETCH_FROM and node + 3 < len(graph.volume):
            for entry in range(graph.indptr[node + 2], graph.indptr[node + 3]):
                prefetch(shares.indptr, graph.neighbour[entry])
            for entry in range(graph.indptr[node + 1], graph.indptr[node + 2]):
                prefetch(shares.module, shares.indptr[graph.neighbour[entry]])
                prefetch(before, shares.indptr[graph.neighbour[entry]])
        count = _links_by_group(graph, shares, before, node, links, met)
        chosen[0] = shares.module[shares.indptr[node]]
        taken = _candidates(model, graph.volume[node], links, met[:count], chosen, gain, odds)
        _odds(model, links, chosen[:taken], gain, odds)
        begin, left, total = end, 1.0, 0.0
        stray += graph.volume[node]
        for number in range(taken):
            if left >= _UNLIKELY:
                module[end], likely[end] = chosen[number], left
                if number and left * links[chosen[number]] > _LESSER * links[chosen[0]]:
                    likely[end] = max(_LESSER * links[chosen[0]] / links[chosen[number]], _UNLIKELY)
                share[end] = likely[end] * links[chosen[number]] + 1e-9
                total, end = total + share[end], end + 1
            stray -= left * links[chosen[number]]
            seen[number] += odds[number]
            left -= odds[number]
        for place in range(begin, end):
            share[place] /= total
        counts[node - span[0]] = end - begin
        links[chosen[0]] = 0
        for group in met[:count]:
            links[group] = 0
    return counts, module[:end].copy(), share[:end].copy(), likely[:end].copy(), seen, stray


@inlined
def _links_by_group(
    graph: CsrGraph, shares: Rows, likely: np.ndarray, node: int, links: np.ndarray, met: np.ndarray
) -> int:
    """Add up the node's weight in each group into `links`, and list the other groups than its own in `met`.

    A link counts for the node's own group as far as the neighbour is in that too, and else for the
    neighbour's own. If it could count for a further group of both, a popular one would feed on itself.
    """
    own, count = shares.module[shares.indptr[node]], 0
    for entry in range(graph.indptr[node], graph.indptr[node + 1]):
        first, last = shares.indptr[graph.neighbour[entry]], shares.indptr[graph.neighbour[entry] + 1]
        inside = 0.0
        for place in range(first, last):
            inside += likely[place] * (shares.module[place] == own)
        links[own] += graph.weight[entry] * inside
        if inside < 1:
            group = shares.module[first]
            if links[group] == 0:
                met[count] = group
                count += 1
            links[group] += graph.weight[entry] * (1 - inside)
    return count


@inlined
def _candidates(
    model: _Model,
    strength: float,
    links: np.ndarray,
    met: np.ndarray,
    chosen: np.ndarray,
    gain: np.ndarray,
    merit: np.ndarray,
) -> int:
    """After the node's own group, put the likeliest others in `chosen`, and count them all.

    `gain` is how many times likelier a link there is for a member than for others. Two groups may be close
    as wholes, so a node must also have more links there than the rest of its own group has.
    """
    own, taken, usual = chosen[0], 1, model.usual
    gain[0] = (1 - model.chance) / (model.chance * model.volume[own])
    for group in met:
        low, high = usual.indptr[own], usual.indptr[own + 1]
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if usual.module[middle] < group else (low, middle)
        rest = (
            usual.value[low] - links[group]
            if low < usual.indptr[own + 1] and usual.module[low] == group
            else 0.0
        )
        ratio = (1 - model.chance) / max(
            model.chance * model.volume[group], rest / max(model.held[own] - strength, strength)
        )
        score = links[group] * np.log1p(ratio / 2) + model.joining[group]
        place = min(taken, MOST_GROUPS - 1)
        if taken < MOST_GROUPS or score > merit[place]:
            while place > 1 and merit[place - 1] < score:
                chosen[place], gain[place], merit[place] = (
                    chosen[place - 1],
                    gain[place - 1],
                    merit[place - 1],
                )
                place -= 1
            chosen[place], gain[place], merit[place] = group, ratio, score
            taken = min(taken + 1, MOST_GROUPS)
    return taken


@inlined
def _odds(model: _Model, links: np.ndarray, chosen: np.ndarray, gain: np.ndarray, odds: np.ndarray) -> None:
    """The probability that the node is in just the first 1, 2, 3 ... of the chosen groups."""
    held = joined = total = 0.0
    top = -np.inf
    for number in range(len(chosen)):
        held += links[chosen[number]] + _EVENNESS
        joined += model.joining[chosen[number]] + np.log(number + 1.0)
        odds[number] = model.prior[number] + joined
        for place in range(number + 1):
            there = links[chosen[place]]
            odds[number] += there * np.log1p(gain[place] * (there + _EVENNESS) / held)
        top = max(top, odds[number])
    for number in range(len(chosen)):
        odds[number] = np.exp(odds[number] - top)
        total += odds[number]
    for number in range(len(chosen)):
        odds[number] /= total
