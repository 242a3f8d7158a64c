"""Reducing an update's writes: modules keep their numbers, and values that hardly moved stay as stored.

Each value is compared with the one that is stored, so small moves add up until they count.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...model.changing.history import NetworkDifference, carried, inverted, places
from ...model.measures import COHESION
from ...model.outcome import Level, Links, Memberships, MethodState, Outcome, Profile
from ..kernel import TOLERANCE
from ..matrices import Rows, sparse_of
from ..measures.memberships import scattered

_FEW_NODES = 10.0  # a lower brokerage is held to the tolerance of this one


def within_tolerance(old: Outcome, new: Outcome, diff: NetworkDifference, tolerance: float) -> Outcome:
    """`new` has its uids, and as many levels as `old`."""
    tolerance = max(tolerance, 100 * TOLERANCE)
    numbers = [_numbers(places(new.uids(n), old.uids(n))) for n in range(len(new.levels))]
    new = _renumbered(new, numbers)
    before = [places(new.uids(n), old.uids(n)) for n in range(len(new.levels))]
    after = [inverted(each, len(level.size)) for each, level in zip(before, old.levels, strict=True)]
    nodes = _profile(old.node_profile, new.node_profile, diff.node_before, after[0], tolerance)
    links = _profile(old.link_profile, new.link_profile, diff.link_before, after[0], tolerance)
    directed = new.levels[0].influences is not None
    incoming = np.bincount(new.links.target, links.height, len(nodes.height))
    levels = []
    for number, (was, level) in enumerate(zip(old.levels, new.levels, strict=True)):
        members = nodes.memberships
        if number:
            members = _rows(
                was.members, level.members, diff.node_before, after[number], nodes.height, tolerance
            )[0]
        level = _measures(was, replace(level, members=members), before[number], tolerance)
        parents = level.parents
        if parents and was.parents:
            parents = _rows(was.parents, parents, before[number], after[number + 1], level.size, tolerance)[0]
        if was.influences and level.influences:
            rows = was.influences, level.influences, diff.node_before, after[number]
            level = replace(level, influences=_rows(*rows, incoming, tolerance)[0])
        links_ = _links(was.links, level.links, after[number], tolerance, directed)
        levels.append(replace(level, parents=parents, links=links_))
    brokerage = None  # an earlier release's run has not claimed that property
    if old.brokerage is not None and new.brokerage is not None:
        brokerage = _kept(
            carried(old.brokerage, diff.node_before, np.nan), new.brokerage, tolerance, _FEW_NODES
        )
    return replace(new, node_profile=nodes, link_profile=links, levels=tuple(levels), brokerage=brokerage)


def _numbers(before: np.ndarray) -> np.ndarray:
    """Each module's old number. New modules, and those whose number is past the end, fill the gaps."""
    numbers = np.where(before < len(before), before, -1)
    numbers[numbers < 0] = np.flatnonzero(inverted(numbers, len(before)) < 0)
    return numbers.astype(np.int32)


def _renumbered(outcome: Outcome, numbers: list[np.ndarray]) -> Outcome:
    def named(rows: Memberships, level: int) -> Memberships:
        return rows._replace(module=numbers[level][rows.module])

    def upward(rows: Memberships, level: int) -> Memberships:
        return scattered(len(numbers[level]), [(numbers[level], named(rows, level + 1))])

    levels = []
    for n, (level, number) in enumerate(zip(outcome.levels, numbers, strict=True)):
        order = np.argsort(number)
        columns = ("centre", "size", "effective_size", "effective_degree", "stability", "uid")
        placed = {name: values[order] for name in columns if (values := getattr(level, name)) is not None}
        state = MethodState(
            {name: number[modules] for name, modules in level.state.of_nodes.items()},
            {name: values[order] for name, values in level.state.of_modules.items()},
            {name: upward(rows, n) for name, rows in level.state.upward.items()},
        )
        placed["parents"] = level.parents and upward(level.parents, n)
        placed["influences"] = level.influences and named(level.influences, n)
        low, high = _ends(level.links, number, level.influences is not None)
        by_ends = np.lexsort((high, low))
        links = Links(low[by_ends], high[by_ends], level.links.weight[by_ends])
        levels.append(replace(level, members=named(level.members, n), links=links, state=state, **placed))
    nodes, links_ = (
        each._replace(memberships=named(each.memberships, 0))
        for each in (outcome.node_profile, outcome.link_profile)
    )
    shares = sparse.csr_array(outcome.shares[:, np.argsort(numbers[0])])
    return replace(outcome, levels=tuple(levels), node_profile=nodes, link_profile=links_, shares=shares)


def _ends(links: Links, number: np.ndarray, directed: bool) -> np.ndarray:
    ends = np.array([number[links.source], number[links.target]])
    return ends if directed else np.sort(ends, axis=0)


def _moved(was: np.ndarray, now: np.ndarray, tolerance: float, floor: float = 0.0) -> np.ndarray:
    """Where a value moved by more than that part of itself, or had none before (NaN)."""
    return ~(np.abs(now - was) <= tolerance * np.maximum(np.maximum(abs(was), abs(now)), floor))


def _kept(was: np.ndarray, now: np.ndarray, tolerance: float, floor: float = 0.0) -> np.ndarray:
    return np.where(_moved(was, now, tolerance, floor), now, was)


def _profile(old: Profile, new: Profile, before: np.ndarray, after: np.ndarray, tolerance: float) -> Profile:
    def kept(name: str, anyway: np.ndarray | bool = False, floor: float = 0.0) -> np.ndarray:
        was, now = carried(getattr(old, name), before, np.nan), getattr(new, name)
        return np.where(anyway | _moved(was, now, tolerance, floor), now, was)

    height = kept("height")
    memberships, moved = _rows(old.memberships, new.memberships, before, after, height, tolerance)
    # Most bridgeness is next to nothing, and there it changes manyfold for no good reason.
    typical = float(new.bridgeness.mean()) if len(before) else 0.0
    return Profile(height, kept("overlap", moved), kept("bridgeness", moved, typical), memberships)


def _rows(
    old: Memberships,
    new: Memberships,
    before: np.ndarray,
    after: np.ndarray,
    height: np.ndarray,
    tolerance: float,
) -> tuple[Memberships, np.ndarray]:
    """Each row as it was, unless a share moved, a module ended or another is strongest; and which did."""
    was = old.take(before)
    was = was._replace(module=after[was.module].astype(np.int32))
    moved = (before < 0) | (was.strongest != new.strongest)
    moved[was.row[was.module < 0]] = True
    count = max(was.module.max(initial=0), new.module.max(initial=0)) + 1
    gap = sparse_of(Rows(new.indptr, new.module, new.share), count) - sparse_of(
        Rows(was.indptr, was.module.clip(0), was.share), count
    )
    moved[np.repeat(np.arange(len(moved)), np.diff(gap.indptr))[np.abs(gap.data) > tolerance]] = True
    parts = [
        (rows, side.take(rows))
        for side, mask in ((new, moved), (was, ~moved))
        for rows in [np.flatnonzero(mask)]
    ]
    rows = scattered(len(moved), parts)
    return rows._replace(strength=rows.share * height[rows.row]), moved


def _measures(old: Level, new: Level, before: np.ndarray, tolerance: float) -> Level:
    names = [
        name
        for name in ("size", "effective_size", "effective_degree", "stability")
        if getattr(new, name) is not None
    ]
    pairs = {name: (carried(getattr(old, name), before, np.nan), getattr(new, name)) for name in names}
    moved = np.any([_moved(was, now, tolerance) for was, now in pairs.values()], axis=0)
    kept: dict[str, Any] = {name: np.where(moved, now, was) for name, (was, now) in pairs.items()}
    cohesion = {
        name: _kept(
            carried(old.state.of_modules[name], before, np.nan), new.state.of_modules[name], tolerance
        )
        for name in COHESION
        if name in old.state.of_modules and name in new.state.of_modules
    }
    return replace(new, **kept).having(cohesion)


def _links(old: Links, new: Links, after: np.ndarray, tolerance: float, directed: bool) -> Links:
    low, high = _ends(old, after, directed)
    staying = (low >= 0) & (high >= 0)
    before = pd.Index((low << 32 | high)[staying]).get_indexer(
        pd.Index(new.source.astype(np.int64) << 32 | new.target)
    )
    was = carried(old.weight[staying], before, np.nan)
    return new._replace(weight=np.where(_moved(was, new.weight, tolerance), new.weight, was))
