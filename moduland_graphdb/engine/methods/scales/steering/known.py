"""Groups around the nodes whose group the user knows."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from .....errors import InputError
from .....model.explaining.kinds import as_texts
from ....graph.network import in_order_seen
from ....matrices import indicator, inverse, pruned, scale_rows
from ....partitions.evidence import common
from ....partitions.leiden import CsrGraph
from ..densities import likely_moves

_STRAY = 1 / 3  # of the known nodes that a group would have if it were part of their own
_GOES_ON, _STEPS, _RIVALS = 0.9, 16, 8
_NEAR = 0.7  # the chance that a walk goes on, in ranking nodes
_DOUBT = 4  # links that lead nowhere, so that one link of one counts for less than three of ten


class Known(NamedTuple):
    """Each node's known group or -1, and the groups' names."""

    group: np.ndarray
    names: np.ndarray

    @classmethod
    def of(cls, column: pd.Series) -> "Known":
        nodes = np.flatnonzero(column.notna())
        text = as_texts(column.iloc[nodes])
        filled = (text.str.strip() != "").to_numpy()
        if not filled.any():
            raise InputError(f"--known {column.name!r}: no node has a value for it; check its spelling")
        group = np.full(len(column), -1)
        group[nodes[filled]], names = pd.factorize(text[filled], sort=True)
        return cls(group, names.to_numpy(object))


def around_known(graph: CsrGraph, label: np.ndarray, known: np.ndarray) -> np.ndarray:
    """One group for each known one, and those of `label` that none of them has a claim to.

    The groups that they claim are shared out by walks from the known nodes.
    """
    count, seeds = known.max() + 1, np.flatnonzero(known >= 0)
    claims = _claims(label, known, seeds)[label]
    reach = _reach(graph, known, seeds)
    claimed = np.diff(claims.indptr) > 0
    winner = (reach + 1e-30 * claims).argmax(axis=1)
    found = in_order_seen(anchored(np.where(claimed, winner, count + label), known))
    return in_order_seen(likely_moves(graph, found, np.flatnonzero(claimed & (known < 0))))


def anchored(label: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The labels, with the known nodes' own in place of theirs."""
    return np.where(known >= 0, known, label)


def _claims(label: np.ndarray, known: np.ndarray, seeds: np.ndarray) -> sparse.csr_array:
    """A 1 where a found group holds a known one's nodes, unless they are far thinner there than elsewhere."""
    held, sizes = common(label[seeds], known[seeds]).tocoo(), np.bincount(label)
    # Where a group holds several, each has its part of the group.
    room = sizes[held.row] * held.data / np.bincount(held.row, held.data)[held.row]
    others, elsewhere = (np.bincount(held.col, each)[held.col] - each for each in (held.data, room))
    real = (held.data >= others) | (held.data > _STRAY * others * sizes[held.row] * inverse(elsewhere))
    return sparse.csr_array(
        (np.ones(real.sum()), (held.row[real], held.col[real])), (len(sizes), held.shape[1])
    )


def _steps(graph: CsrGraph) -> sparse.csr_array:
    weight = graph.weight / np.repeat(graph.volume, np.diff(graph.indptr))
    return sparse.csr_array((weight, graph.neighbour, graph.indptr), (len(graph.volume),) * 2)


def _reach(graph: CsrGraph, known: np.ndarray, seeds: np.ndarray) -> sparse.csr_array:
    """How often walks from each known group pass each node, for its strength. Only the top few are kept."""
    each = np.append(inverse(np.bincount(known[seeds])), 0)[known] / graph.volume
    start = found = scale_rows(indicator(known, known.max() + 1), each)
    onward = _GOES_ON * _steps(graph)
    for _ in range(_STEPS):
        found = pruned(start + onward @ found, _RIVALS)
    return sparse.csr_array(found)


def affinities(graph: CsrGraph, label: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The chance that a short walk from each node meets a known node before it leaves its group.

    That is 1 for known nodes, and NaN in groups that have none.
    """
    steps = _steps(graph)
    degree = np.diff(graph.indptr)
    onward = np.repeat(_NEAR * degree / (degree + _DOUBT), degree)
    steps.data *= onward * (np.repeat(label, degree) == label[graph.neighbour])
    chance = (known >= 0).astype(float)
    for _ in range(_STEPS):
        chance = np.where(known >= 0, 1.0, steps @ chance)
    return np.where(np.bincount(label, known >= 0)[label] > 0, chance, np.nan)


def contradicted(graph: CsrGraph, label: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The known nodes with over twice the weight in one other group as in their own; and that group."""
    seeds = np.flatnonzero(known >= 0)
    pull = sparse.csr_array(_steps(graph)[seeds] @ indicator(label, label.max() + 1))
    most = pull.argmax(axis=1)
    places = np.arange(len(seeds))
    against = pull[places, most] > 2 * pull[places, label[seeds]]
    return seeds[against], most[against]
