"""Archiving modules that end or change much, and giving their uids back to groups that return."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ...model.changing.history import Archive, Identities, ResultLabels, carried, inverted, places

# Jaccard indices between a module and an earlier one. From the first, they are more alike than not.
_SIMILAR, _UNCHANGED = 0.5, 0.8
_CROSSING = 0.75  # what a likeness counts for, if just one of the two is at the level to read first
# The archive holds at most this many times the members of a whole result. The oldest go first.
_MOST_RESULTS = 10


class Claims(NamedTuple):
    """Earlier modules that present ones resemble. Those are numbered through all levels.

    Attributes:
        likeness: the Jaccard index of the two.
        in_place: whether they are at the same level of as many levels, or continue the level to read first.
    """

    module: np.ndarray
    uid: np.ndarray
    likeness: np.ndarray
    in_place: np.ndarray


def since(archive: Archive, time: float) -> Archive:
    """Without the modules that were archived until then."""
    return _take(archive, archive.time > time)


def renamed(archive: Archive, old_ids: np.ndarray, ids: np.ndarray, nodes: Identities) -> Archive:
    """With each node under the id that it has now. One that could never be known again is left out."""
    if not len(archive.uid):
        return archive
    place = carried(inverted(nodes.before, len(old_ids)), places(archive.ids, old_ids))
    namesake = places(archive.ids, ids)
    known = (place >= 0) | (nodes.by_id & (carried(nodes.before, namesake) < 0))
    kept = known[archive.node]
    now = np.where(place >= 0, carried(ids, place, ""), archive.ids)
    return _compact(archive._replace(ids=now, entry=archive.entry[kept], node=archive.node[kept]))


def uids(archive: Archive, present: ResultLabels, continued: Claims) -> np.ndarray:
    """Each present module's uid, or -1: that of the module that it continues, or of one that it is more like.

    A module that has hardly changed keeps its uid. One that is still more itself than not gives it up only
    for an archived module that it nearly equals.
    """
    returning, entry = _claims(archive, present)
    # A group that was at two levels has two uids. That of the level to read first goes to that level.
    was_best, level = archive.best_level[entry], _levels(present)[returning.module]
    crosses = (was_best >= 0) & ((archive.level[entry] == was_best) != (level == present.best_level))
    returning = returning._replace(likeness=returning.likeness * np.where(crosses, _CROSSING, 1))
    steady = (continued.likeness >= _UNCHANGED) & continued.in_place
    merit = np.where(continued.likeness >= _SIMILAR, continued.likeness.clip(_UNCHANGED), continued.likeness)
    contested = ~steady & (
        np.isin(continued.module, returning.module) | np.isin(continued.uid, returning.uid)
    )
    found = np.full(len(present.uids), -1)
    found[continued.module[~contested]] = continued.uid[~contested]
    rivals = (each[contested] for each in continued._replace(likeness=merit))
    claims = Claims._make(map(np.concatenate, zip(rivals, returning, strict=True)))
    is_archived = np.arange(len(claims.uid)) >= contested.sum()
    order, taken = (
        np.lexsort((claims.uid, is_archived, ~claims.in_place, -claims.likeness)),
        set(found.tolist()),
    )
    for module, uid in zip(claims.module[order].tolist(), claims.uid[order].tolist(), strict=True):
        if found[module] < 0 and uid not in taken:
            found[module] = uid
            taken.add(uid)
    return found


def extended(
    archive: Archive, previous: ResultLabels, present: ResultLabels, nodes: Identities, time: float
) -> Archive:
    """With the modules that have ended or changed, and without those that are back as they were.

    `archive` has the present ids.
    """
    latest = _of_result(previous, time)
    changed = ~_is_present(latest, present, inverted(nodes.before, len(previous.ids)))
    both = _joined(
        renamed(_take(latest, changed), previous.ids, present.ids, nodes),
        _take(archive, ~_is_present(archive, present)),
    )
    members = np.bincount(both.entry, minlength=len(both.uid))
    most = _MOST_RESULTS * max(len(both.ids), len(present.ids)) * both.levels.max(initial=0)
    return _take(both, (members > 0) & (np.cumsum(members) <= most))


def _is_present(archive: Archive, present: ResultLabels, place: np.ndarray | None = None) -> np.ndarray:
    """Whether the module that has each one's uid now is nearly the same, and at the same level."""
    claims, entry = _claims(archive, present, place)
    same = (claims.likeness >= _UNCHANGED) & claims.in_place & (present.uids[claims.module] == claims.uid)
    return np.bincount(entry[same], minlength=len(archive.uid)) > 0


def _claims(
    archive: Archive, present: ResultLabels, place: np.ndarray | None = None
) -> tuple[Claims, np.ndarray]:
    """Each pair of an archived and a present module that are similar; and the archive's row for each.

    `place` is where the archive's nodes are now, if their ids don't tell.
    """
    if not len(archive.uid):
        return Claims(archive.uid, archive.uid, np.empty(0), np.empty(0, bool)), archive.entry
    now = _of_result(present, 0)
    node = (places(archive.ids, present.ids) if place is None else place)[archive.node]
    here, count = node >= 0, len(present.ids)
    was = sparse.csr_array(
        (np.ones(here.sum()), (archive.entry[here], node[here])), (len(archive.uid), count)
    )
    common = (
        was @ sparse.csr_array((np.ones(len(now.node)), (now.node, now.entry)), (count, len(now.uid)))
    ).tocoo()
    entry, module = common.coords
    had, has = archive.size[entry], now.size[module]
    # Modules that are nobody's strongest are the same if their centres are.
    likeness = np.where((had > 0) & (has > 0), common.data / (had + has - common.data).clip(1), had == has)
    entry, module, likeness = (each[likeness >= _SIMILAR] for each in (entry, module, likeness))
    in_place = (archive.level[entry] == now.level[module]) & (archive.levels[entry] == len(present.layers))
    return Claims(module, archive.uid[entry], likeness, in_place), entry


def _of_result(result: ResultLabels, time: float) -> Archive:
    """All modules of a result."""
    entries, nodes, first = [], [], 0
    for layer in result.layers:
        members, empty = np.flatnonzero(layer.label >= 0), np.flatnonzero(layer.sizes == 0)
        entries.append(first + layer.label[members])
        nodes.append(members)
        if layer.centre is not None:
            entries.append(first + empty)
            nodes.append(layer.centre[empty])
        first += len(layer.uid)
    return Archive(
        ids=result.ids,
        entry=np.concatenate(entries, dtype=np.int32),
        node=np.concatenate(nodes, dtype=np.int32),
        uid=result.uids,
        level=_levels(result),
        levels=np.full(first, len(result.layers)),
        size=np.concatenate([layer.sizes for layer in result.layers]),
        time=np.full(first, float(time)),
        best_level=np.full(first, result.best_level),
    )


def _levels(result: ResultLabels) -> np.ndarray:
    return np.repeat(np.arange(len(result.layers)), [len(layer.uid) for layer in result.layers])


def _take(archive: Archive, wanted: np.ndarray) -> Archive:
    kept, row = wanted[archive.entry], np.cumsum(wanted, dtype=np.int32) - 1
    columns = (column[wanted] for column in archive[3:])
    return _compact(Archive(archive.ids, row[archive.entry[kept]], archive.node[kept], *columns))


def _compact(archive: Archive) -> Archive:
    """With each id once, and only those of members."""
    used, node = np.unique(archive.node, return_inverse=True)
    same, ids = pd.Index(archive.ids[used], dtype=object).factorize()
    return archive._replace(ids=ids.to_numpy(object), node=same[node].astype(np.int32))


def _joined(first: Archive, second: Archive) -> Archive:
    second = second._replace(entry=second.entry + len(first.uid), node=second.node + len(first.ids))
    return _compact(Archive._make(map(np.concatenate, zip(first, second, strict=True))))
