"""Which module of a new result is which of the one before."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.changing.history import LevelLabels, carried, inverted

_LEAST_COMMON = 0.25  # of the smaller module's nodes
_FAVOUR = 1.5


class BestMatch(NamedTuple):
    """For each module, the one on the other side that has most of its nodes, or -1; and how many."""

    other: np.ndarray
    common: np.ndarray
    size: np.ndarray


class Match(NamedTuple):
    """Two levels side by side. `before` is each new module's earlier self, or -1."""

    before: np.ndarray
    old: BestMatch
    new: BestMatch

    @property
    def likeness(self) -> np.ndarray:
        """Each new module's Jaccard index with its earlier self; 0 if it has none."""
        both = self.new.size + carried(self.old.size, self.before, 0) - self.new.common
        return np.where(self.before >= 0, self.new.common / np.maximum(both, 1), 0)


def match(old: LevelLabels, new: LevelLabels, node_before: np.ndarray) -> Match:
    """A module goes on where it is the main contributor to the module that has its main part."""
    was = carried(old.label, node_before)
    both = (was >= 0) & (new.label >= 0)
    common = sparse.coo_array(
        (np.ones(both.sum()), (was[both], new.label[both])), (len(old.uid), len(new.uid))
    )
    common.sum_duplicates()
    rows, columns = common.coords
    was_at, is_at = _centres(old, new, node_before)
    merit = common.data + 0.5 * (was_at[rows] == is_at[columns])  # a tie goes where the centre does
    ahead = _main(rows, columns, merit, old.sizes)
    behind = _main(columns, rows, merit, new.sizes)
    sizes = carried(ahead.size, behind.other, 0), behind.size
    # One node is too little to carry on a module of more than two.
    enough = (behind.common >= _LEAST_COMMON * np.minimum(*sizes)) & (
        (behind.common > 1) | (np.maximum(*sizes) <= 2)
    )
    mutual = carried(ahead.other, behind.other) == np.arange(len(new.uid))
    before = np.where(mutual & enough, behind.other, -1)
    _match_by_centre(before, was_at, is_at, ahead.size, behind.size)
    return Match(before, ahead, behind)


def _centres(old: LevelLabels, new: LevelLabels, node_before: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Equal where an old and a new module have the same strongest node. Names do if that is not known."""
    if old.centre is None or new.centre is None:
        return old.name, new.name
    return old.centre, node_before[new.centre]


def _main(own: np.ndarray, other: np.ndarray, merit: np.ndarray, size: np.ndarray) -> BestMatch:
    order = np.lexsort((other, -merit, own))
    first = order[np.unique(own[order], return_index=True)[1]]
    main = BestMatch(np.full(len(size), -1), np.zeros(len(size), int), size)
    main.other[own[first]], main.common[own[first]] = other[first], merit[first]
    return main


def _match_by_centre(
    before: np.ndarray, old: np.ndarray, new: np.ndarray, had: np.ndarray, has: np.ndarray
) -> None:
    """A module that is nobody's strongest is known by its centre alone."""
    free: dict[object, list[int]] = {}
    for module in np.flatnonzero(inverted(before, len(old)) < 0):
        free.setdefault(old[module], []).append(int(module))
    for module in np.flatnonzero(before < 0):
        namesakes = free.get(new[module], [])
        if fit := [each for each in namesakes if not (had[each] and has[module])]:
            before[module] = fit[0]
            namesakes.remove(fit[0])


def aligned(
    old: list[LevelLabels],
    new: list[LevelLabels],
    node_before: np.ndarray,
    read_first: tuple[int, int] | None = None,
) -> dict[int, tuple[int, Match]]:
    """For new levels, the old level that each continues and its match. A level may have come or gone.

    A group can be at two levels, and its uid at only one. In doubt it stays with the levels to `read_first`.
    """
    best: dict[tuple[int, int], tuple[float, dict[int, tuple[int, Match]]]] = {}
    for i, earlier in enumerate(old):
        for j, later in enumerate(new):
            found = match(earlier, later, node_before)
            score, pairs = best.get((i - 1, j - 1), (0.0, {}))
            score += float(found.likeness @ found.new.common) * (
                _FAVOUR if (i, j) == read_first else 1
            ) + 1e-3 * (i == j)
            others = [best[key] for key in ((i - 1, j), (i, j - 1)) if key in best]
            best[i, j] = max([(score, pairs | {j: (i, found)}), *others], key=lambda each: each[0])
    return best[len(old) - 1, len(new) - 1][1] if best else {}
