"""Handing on uids, and telling what became of modules and nodes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.changing.history import (
    NO_ARCHIVE,
    Archive,
    Change,
    LevelLabels,
    ResultLabels,
    carried,
    inverted,
    places,
)
from ...model.outcome import Outcome
from . import archiving
from .matching import BestMatch, Match, aligned, match

_IDS_A_CHANGE = 5000
_NO_LAYER = LevelLabels(np.empty(0, int), np.empty(0, int), np.empty(0, object))

Pairs = dict[int, tuple[int, Match]]  # for new levels, the old level that each continues and its match


class Lineage(NamedTuple):
    """The outcome with its uids, what became of modules, and the first uid that is still unused."""

    outcome: Outcome
    changes: list[Change]
    next_uid: int


def assign_uids(
    previous: ResultLabels | None,
    ids: np.ndarray,
    outcome: Outcome,
    next_uid: int,
    *,
    in_place: bool = False,
    names: np.ndarray | None = None,
    node_before: np.ndarray | None = None,
    archive: Archive = NO_ARCHIVE,
) -> Lineage:
    """Match every level with the previous result's. `in_place`, each level continues the one of its number.

    `names` are what people read for the nodes, if not their ids. Nodes are known by their ids, unless
    `node_before` says which is which. A group that is in the `archive` gets its uid back.
    """
    present, old = ResultLabels.of(ids, outcome, names), previous.layers if previous else []
    if node_before is None:
        node_before = places(ids, previous.ids if previous else ids[:0])
    read_first = previous and (previous.best_level, present.best_level)
    if in_place:
        pairs = {n: (n, match(old[n], layer, node_before)) for n, layer in enumerate(present.layers)}
    else:
        pairs = aligned(old, present.layers, node_before, read_first)
    first = np.cumsum([0, *(len(layer.uid) for layer in present.layers)])
    uid = archiving.uids(archive, present, _continued(old, pairs, first, read_first))
    born = np.flatnonzero(uid < 0)
    uid[born] = next_uid + np.arange(len(born))
    levels = (replace(level, uid=uid[first[n] : first[n + 1]]) for n, level in enumerate(outcome.levels))
    outcome = replace(outcome, levels=tuple(levels))
    changes = (
        []
        if previous is None
        else list(_changes(previous, ResultLabels.of(ids, outcome, names), pairs, next_uid))
    )
    return Lineage(outcome, changes, next_uid + len(born))


def _continued(
    old: list[LevelLabels], pairs: Pairs, first: np.ndarray, read_first: tuple[int, int] | None
) -> archiving.Claims:
    """The modules that continue an earlier one. `first` is where each present level starts, and ends."""
    uid, likeness, in_place = np.full(first[-1], -1), np.zeros(first[-1]), np.zeros(first[-1], bool)
    for number, (earlier, found) in pairs.items():
        level = slice(first[number], first[number + 1])
        uid[level], likeness[level] = carried(old[earlier].uid, found.before), found.likeness
        in_place[level] = (earlier, len(old)) == (number, len(first) - 1) or (earlier, number) == read_first
    module = np.flatnonzero(uid >= 0)
    return archiving.Claims(module, uid[module], likeness[module], in_place[module])


def _changes(previous: ResultLabels, present: ResultLabels, pairs: Pairs, first_new: int) -> Iterator[Change]:
    """A row for each uid that has come or gone. Those under `first_new` have been used before."""

    def between(
        old: LevelLabels, new: LevelLabels, found: Match, was_at: int, level: int
    ) -> Iterator[Change]:
        for module in np.flatnonzero(~np.isin(new.uid, previous.uids)).tolist():
            source = _mostly(found.new, module)
            ends = (*_named(old, source), *_named(new, module))
            change = Change("born" if source < 0 else "split", level, *ends, int(found.new.size[module]))
            yield change._replace(returned=bool(new.uid[module] < first_new) or None)
        for module in np.flatnonzero(~np.isin(old.uid, present.uids)).tolist():
            taker = _mostly(found.old, module)
            ends = (*_named(old, module), *_named(new, taker))
            yield Change("ended" if taker < 0 else "merged", was_at, *ends, int(found.old.size[module]))

    for number, new in enumerate(present.layers):
        if number in pairs:
            earlier, found = pairs[number]
            yield from between(previous.layers[earlier], new, found, earlier, number)
        else:
            yield from between(_NO_LAYER, new, match(_NO_LAYER, new, np.full(len(new.label), -1)), 0, number)
    for earlier in sorted({*range(len(previous.layers))} - {each for each, _ in pairs.values()}):
        old = previous.layers[earlier]
        yield from between(old, _NO_LAYER, match(old, _NO_LAYER, _NO_LAYER.label), earlier, 0)


def _mostly(main: BestMatch, module: int) -> int:
    return int(main.other[module]) if 2 * main.common[module] >= main.size[module] else -1


def _named(layer: LevelLabels, module: int) -> tuple[int | None, str | None]:
    return (None, None) if module < 0 else (int(layer.uid[module]), layer.name[module])


def node_changes(previous: ResultLabels, present: ResultLabels, node_before: np.ndarray) -> list[Change]:
    """The nodes that moved, joined or left: those whose `uid` or `best_uid` is not what it was."""
    ids, joined = present.ids, np.flatnonzero(node_before < 0)
    left = np.flatnonzero(inverted(node_before, len(previous.ids)) < 0)
    changes: list[Change] = []
    for level, earlier in sorted({present.best_level: previous.best_level, 0: 0}.items()):
        old, new = previous.layers[earlier], present.layers[level]
        was = carried(old.label, node_before)
        moved = np.flatnonzero((node_before >= 0) & (carried(old.uid, was) != carried(new.uid, new.label)))
        for change, nodes, source, target in (
            ("moved", ids[moved], was[moved], new.label[moved]),
            ("joined", ids[joined], was[joined], new.label[joined]),
            ("left", previous.ids[left], old.label[left], np.full(len(left), -1)),
        ):
            for rows in _alike(source, target):
                ends = (*_named(old, source[rows[0]]), *_named(new, target[rows[0]]))
                changes.append(Change(change, level, *ends, len(rows), nodes[rows].tolist()))
    return changes


def _alike(source: np.ndarray, target: np.ndarray) -> Iterator[np.ndarray]:
    """The rows that have the same two modules, a few thousand at most at a time."""
    order = np.lexsort((target, source))
    for rows in np.split(order, np.flatnonzero(np.diff(source[order]) | np.diff(target[order])) + 1):
        yield from (rows[at : at + _IDS_A_CHANGE] for at in range(0, len(rows), _IDS_A_CHANGE))
