"""Exactly so many groups."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ....context import Workers
from ....features.neighbours import clusters
from ....graph.network import group_count, in_order_seen
from ....partitions.evidence import evidence
from ....partitions.leiden import CsrGraph, leiden, pieces
from ..densities import likely_moves, resolution_of
from .joining import joined
from .sizes import inside, without_small

_ROUNDS = 3
_MOST_CLUSTERS = 200  # k-means costs as many passes
_FINER = (1, 2, 4)  # times the groups that are wanted, to start from


class Aim(NamedTuple):
    """So many groups, of `least` nodes if that can be, with each node's known group or -1."""

    count: int  # type: ignore[assignment]
    least: int
    known: np.ndarray
    seed: int
    member: np.ndarray  # whether each node counts, as a shared thing does not


def exactly(
    graph: CsrGraph, starts: list[np.ndarray], vectors: np.ndarray, aim: Aim, workers: Workers
) -> np.ndarray:
    """Of the groupings that come from joining finer ones, the one with most evidence.

    `starts` are the levels, from fine to broad. There must be no more components than groups are wanted.
    """
    count, least, known, seed, member = aim

    def reached(fine: np.ndarray) -> np.ndarray:
        larger = without_small(graph, fine, member, least) if known.max() < 0 else fine
        label = _down_to(graph, larger if group_count(larger) >= count else fine, count, known)
        for _ in range(_ROUNDS):
            moved = _whole(graph, likely_moves(graph, label, np.flatnonzero(known < 0)), aim)
            if group_count(moved) < count:
                break
            label = _down_to(graph, moved, count, known)
        return label

    fine = list(_finer(graph, starts, aim))
    if vectors.any() and known.max() < 0 and 1 < count <= _MOST_CLUSTERS:
        fine += [_whole(graph, clusters(vectors, count, seed + each), aim) for each in range(2)]
    found = workers.map(reached, [label for label in fine if group_count(label) >= count])
    return max(found, key=lambda label: evidence(graph, label))


def _finer(graph: CsrGraph, starts: list[np.ndarray], aim: Aim) -> Iterator[np.ndarray]:
    """Groupings with enough groups: the nearest levels, and some of Leiden's."""
    count, _, known, seed, _ = aim
    enough = [label for label in starts if group_count(label) >= count]
    yield from (label for label in enough[-2:] if label is enough[-1] or group_count(label) < 20 * count)
    if enough and known.max() >= 0:
        return
    # Below the finest level, its groups are cut and not mixed.
    cut = graph if enough else inside(graph, starts[0])
    wanted, resolution = list(_FINER if enough else _FINER[:1]), 0.25
    while wanted:
        label = _whole(graph, leiden(cut, resolution, seed, 2), aim)
        if group_count(label) >= wanted[0] * count or resolution > graph.volume.sum():
            yield label if group_count(label) >= count else _whole(graph, np.arange(len(label)), aim)
            wanted = [times for times in wanted[1:] if times * count > group_count(label)]
        resolution *= 2 ** (0.5 if 2 * group_count(label) > count else 1)


def _down_to(graph: CsrGraph, label: np.ndarray, count: int, known: np.ndarray) -> np.ndarray:
    """Those join whose joining loses least modularity, at the resolution that suits the groups by then."""
    while (now := group_count(label)) > count:
        loss = partial(_modularity_gained, resolution_of(graph, label) / graph.volume.sum())
        holds = np.sign(np.bincount(label, known >= 0))
        label = joined(graph, label, loss, holds, lambda a, b: a + b < 2, max(count, now * 2 // 3))
        assert group_count(label) < now
    return label


def _modularity_gained(price: float, weight: float, first: float, second: float) -> float:
    return weight - price * first * second


def _whole(graph: CsrGraph, label: np.ndarray, aim: Aim) -> np.ndarray:
    """The groups' connected pieces that have members, with those of each known group's nodes as one."""
    label, known = without_small(graph, pieces(graph, label.astype(np.int32)), aim.member, 1), aim.known
    owner = np.full(group_count(label), -1)
    np.maximum.at(owner, label, known)
    return in_order_seen(
        np.where(known >= 0, -1 - known, np.where(owner[label] >= 0, -1 - owner[label], label))
    )
