"""What one result adds to the timelines of its modules and nodes."""

from collections.abc import Sequence

import numpy as np

from ...model.changing.history import Change, ResultLabels, TimelineRows, carried, inverted, places


def timeline_rows(
    previous: ResultLabels, present: ResultLabels, node_before: np.ndarray, changes: Sequence[Change]
) -> TimelineRows:
    """`changes` say which modules were born, ended, split off or merged."""
    return TimelineRows(
        _modules(previous, present, node_before, changes), _nodes(previous, present, node_before)
    )


def _modules(
    previous: ResultLabels, present: ResultLabels, node_before: np.ndarray, changes: Sequence[Change]
) -> dict[str, np.ndarray]:
    uid = np.union1d(previous.uids, present.uids)
    level, name, stayed = np.zeros(len(uid), int), np.empty(len(uid), object), np.zeros(len(uid), int)
    had, has = np.zeros((2, len(uid)), int)
    for result, sizes in ((previous, had), (present, has)):
        for number, layer in enumerate(result.layers):
            rows = np.searchsorted(uid, layer.uid)
            level[rows], name[rows], sizes[rows] = number, layer.name, layer.sizes
    for old in previous.layers:
        was = carried(old.uid, carried(old.label, node_before))
        for new in present.layers:  # a module may be at another level now
            same = was[(was >= 0) & (was == carried(new.uid, new.label))]
            stayed += np.bincount(np.searchsorted(uid, same), minlength=len(uid))
    event, other = np.full(len(uid), "changed", object), np.full(len(uid), -1)
    for change in (each for each in changes if each.ids is None):
        own, second = (change.to_uid, change.from_uid)[:: 1 if change.change in ("born", "split") else -1]
        assert own is not None
        row = np.searchsorted(uid, own)
        event[row], other[row] = change.change, -1 if second is None else second
    columns = {"uids": uid, "levels": level, "names": name, "members": has, "events": event, "others": other}
    columns |= {"joined": has - stayed, "left": had - stayed}
    wanted = (has > stayed) | (had > stayed) | (event != "changed")
    return {key: column[wanted] for key, column in columns.items()}


def _nodes(previous: ResultLabels, present: ResultLabels, node_before: np.ndarray) -> dict[str, np.ndarray]:
    def uids(result: ResultLabels, nodes: np.ndarray) -> np.ndarray:
        layers = result.layers[0], result.layers[result.best_level]
        return np.array([carried(layer.uid, carried(layer.label, nodes)) for layer in layers])

    left = np.flatnonzero(inverted(node_before, len(previous.ids)) < 0)
    left = left[places(previous.ids[left], present.ids) < 0] if len(left) else left
    was = uids(previous, np.append(node_before, left))
    now = uids(present, np.append(np.arange(len(present.ids)), np.full(len(left), -1)))
    moved = np.flatnonzero((was != now).any(axis=0))
    ids = np.append(present.ids, previous.ids[left])[moved]
    # In the order in which Cypher compares text.
    order = np.array(sorted(range(len(ids)), key=lambda row: ids[row].encode("utf-16-be")), int)
    names = ("from_uids", "from_best_uids", "uids", "best_uids")
    return {"ids": ids[order], **dict(zip(names, np.vstack([was, now])[:, moved[order]], strict=True))}
