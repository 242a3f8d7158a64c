"""Whether the boundaries that a partition draws through a group are really there.

The group is judged on its own links alone, so the answer does not hang on the network around it. Boundaries
are real if they shorten the description of a random walk, and are either bottlenecks or beyond chance. Where
nearly every pair is linked, a walk is never held, and they must explain much of how the pairs differ.
"""

from typing import NamedTuple

import numpy as np

from ...kernel import inlined, inner, kernel
from ...loops import filled, largest
from ...partitions.leiden import CsrGraph

BOTTLENECK = 0.19  # under a fifth of the weight that chance would put between the parts
_BEYOND_DOUBT = 200.0  # nats; more than a few bunches of links can give
_HELD = 0.69  # nats a step; as much as a split into two unlinked halves saves
_MUCH = 1 / 3
_SAMPLED_ENDS = 5000  # tell how many triangles a large graph has
_FULLY_BUNCHED = 0.25  # triangles a link that the parts don't explain; from here on, evidence counts half


class Split(NamedTuple):
    """What a partition does to a group.

    Attributes:
        saved: the nats that it saves in describing the links, by a degree-corrected planted partition.
        stated: the nats that it takes to state.
        crossing: the weight between its parts, over what chance would put there.
        walk: the nats that it saves in describing each step of a random walk, by the map equation.
        closed: the triangles that a link would be in if the parts were random inside.
        explained: about the part of the variance among all pairs' weights that it explains.
    """

    saved: float
    stated: float
    crossing: float
    walk: float
    closed: float
    explained: float


@inner
def is_real(split: Split, triangles: float, apart: bool) -> bool:
    """`triangles` are those of an average link. A group that is `apart` is a whole small component.

    Links that close triangles come in bunches, which the evidence takes for separate signs. So where the
    parts leave triangles unexplained, it must be up to twice as much. A small component has the clearest of
    boundaries already, and there the doubt has no such limit.
    """
    if split.explained > _MUCH and split.saved > 2 * split.stated:
        return True
    doubt = max(triangles - split.closed, 0.0) / _FULLY_BUNCHED
    # In a sparse group no parts pay for themselves. Its triangles still show that it is not random.
    if doubt >= 1 and split.walk > _HELD and not apart:
        return True
    margin = min((doubt if apart else min(doubt, 1.0)) * split.stated, _BEYOND_DOUBT)
    return split.walk > 0 and (split.crossing < BOTTLENECK or split.saved > split.stated + margin)


def is_bunched(graph: CsrGraph, label: np.ndarray) -> bool:
    """Whether the links close half as many triangles again as the groups explain, and then some."""
    if not label.any():
        return False
    few = len(graph.weight) <= 10 * _SAMPLED_ENDS
    triangles = triangles_a_link(graph) if few else sampled_triangles(graph, _SAMPLED_ENDS)
    return bool(triangles > 1.5 * split_of(graph, label).closed + 0.5)


def sampled_triangles(graph: CsrGraph, ends: int) -> float:
    """`triangles_a_link`, from so many evenly spaced link ends."""
    entries = np.arange(ends) * len(graph.weight) // ends
    return float(_closed(graph, np.searchsorted(graph.indptr, entries, "right") - 1, entries) / ends)


@kernel
def _closed(graph: CsrGraph, nodes: np.ndarray, entries: np.ndarray) -> int:
    """The triangles that these link ends are in. Their `nodes` are in ascending order."""
    seen_from, total = np.zeros(len(graph.volume), np.int32), 0
    for at in range(len(nodes)):
        node, other = nodes[at], graph.neighbour[entries[at]]
        if not at or node != nodes[at - 1]:
            for entry in range(graph.indptr[node], graph.indptr[node + 1]):
                seen_from[graph.neighbour[entry]] = node + 1
        for further in range(graph.indptr[other], graph.indptr[other + 1]):
            total += seen_from[graph.neighbour[further]] == node + 1
    return total


@kernel
def split_of(graph: CsrGraph, label: np.ndarray) -> Split:
    """`label` counts from 0 without gaps, and has two parts at least."""
    size, parts, ends = len(label), largest(label) + 1, float(len(graph.weight))
    nodes, volume, inside = np.zeros(parts), np.zeros(parts), np.zeros(parts)
    inner_ends, wedges, skew = np.zeros(parts), np.zeros(parts), np.zeros(parts)
    total = squares = itself = all_wedges = 0.0
    for node in range(size):
        part, degree, held = label[node], 0, 0.0
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            weight, same = np.float64(graph.weight[entry]), label[graph.neighbour[entry]] == part
            squares, held, degree = squares + weight * weight, held + weight * same, degree + same
        nodes[part] += 1
        volume[part] += graph.volume[node]
        inside[part] += held
        inner_ends[part] += degree
        wedges[part] += degree * (degree - 1.0)
        degree = graph.indptr[node + 1] - graph.indptr[node]
        total, all_wedges = total + graph.volume[node], all_wedges + degree * (degree - 1.0)
        itself += graph.volume[node] * graph.volume[node]
        if len(graph.skew):
            skew[part] += graph.skew[node]
            itself -= graph.skew[node] * graph.skew[node]

    within = pairs = exits = walk = closed = kept = twice = thrice = 0.0
    stated = _log_factorial(size) + _log_factorial(size - 1) - _log_factorial(size - parts)
    stated -= _log_factorial(parts) + _log_factorial(parts - 1)
    for part in range(parts):
        within, kept = within + inside[part], kept + inner_ends[part]
        pairs += volume[part] * volume[part] - skew[part] * skew[part]
        stated -= _log_factorial(nodes[part])
        share, leaving = volume[part] / total, max(volume[part] - inside[part], 0.0) * ends / total
        walk += 2 * _entropic(leaving) - _entropic(leaving + share * ends)
        closed += random_triangles(nodes[part], inner_ends[part], wedges[part])
        exits, twice, thrice = exits + leaving, twice + share * share, thrice + share * share * share
    walk += _entropic(ends) - _entropic(exits)

    expected, between = total * (pairs - itself) / (total * total - itself), max(total - within, 0.0)
    saved, apart = 0.0, max(1 - twice, 1e-12)
    if within > expected > 0:
        saved = _entropic(within) - within * np.log(expected)
        saved += _entropic(between) - between * np.log(max(total - expected, 1e-300))
        # One independent sign weighs as much as the variance of a pair's weight over its mean, as for counts.
        saved /= 2 * max(squares / total - total / (size * (size - 1.0)), 1e-6 * total / ends)
    # A triangle that is not inside one part has two links between parts.
    anyhow, leaving = random_triangles(size * 1.0, ends, all_wedges), (1 - kept / ends) / apart
    closed = max(closed + anyhow * (1 - thrice) * leaving * leaving, anyhow)
    return Split(
        saved, stated, between / total / apart, walk / ends, closed / ends, 4 * saved / (size * (size - 1.0))
    )


@inner
def random_triangles(nodes: float, ends: float, wedges: float) -> float:
    """About six times the triangles of a random graph with these degrees. `wedges` sums d(d - 1)."""
    if nodes < 3 or ends == 0:
        return 0.0
    return wedges * min(wedges / (ends * (nodes - 2)), 1.0)


@kernel
def triangles_a_link(graph: CsrGraph) -> float:
    """How many triangles a link is in, on average."""
    total = 0
    for count in triangles_of(graph):
        total += count
    return 2 * total / len(graph.weight)


@kernel
def triangles_of(graph: CsrGraph) -> np.ndarray:
    """How many triangles each link is in: at its end of higher degree, and 0 at the other."""
    indptr, neighbour = graph.indptr, graph.neighbour
    found, seen_from = np.zeros(len(neighbour), np.int32), filled(len(graph.volume), -1)
    for node in range(len(seen_from)):
        degree = indptr[node + 1] - indptr[node]
        for entry in range(indptr[node], indptr[node + 1]):
            seen_from[neighbour[entry]] = node
        for entry in range(indptr[node], indptr[node + 1]):
            other, count = np.int64(neighbour[entry]), 0
            theirs = indptr[other + 1] - indptr[other]
            if theirs < degree or (theirs == degree and other < node):
                for further in range(np.uint64(indptr[other]), np.uint64(indptr[other + 1])):
                    count += seen_from[neighbour[further]] == node
                found[entry] = count
    return found


@inlined
def _entropic(x: float) -> float:
    return x * np.log(x) if x > 0 else 0.0


@inlined
def _log_factorial(n: float) -> float:
    """By Stirling's series."""
    return n * np.log(n) - n + 0.5 * np.log(2 * np.pi * n) + 1 / (12 * n) if n > 1 else 0.0
