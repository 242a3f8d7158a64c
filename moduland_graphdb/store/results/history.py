"""Writing what the next result needs of this one, and how this one differs from the last."""

import json
from typing import Any

import numpy as np

from ...model.changing.history import Change, NewResult
from ...model.changing.status import RunStatus
from ...progress import Progress, paced
from ..bulk import creating
from ..bulk.node_refs import objects
from ..history import packing, timelines
from ..history.last_result import digest
from ..publishing.result_swap import Records
from ..session.lock import Lock

_BYTES_A_PART, _PARTS_A_BATCH = 1 << 18, 8


def records(network: str, run: str, new_result: NewResult, **of_run: Any) -> Records:
    """What the records say from the moment that the result is published."""
    summary = new_result.saved.summary
    levels = summary["levels"]
    counts = {
        **{name: summary[name] for name in ("nodes", "links")},
        "modules": levels[0]["modules"] if levels else 0,
        "levels": len(levels),
    }
    facts = {
        **counts,
        "status": RunStatus.PUBLISHING,
        "preset": summary["options"]["preset"],
        **{name: summary[name] for name in ("best_level", "structure", "seconds")},
        "counts": json.dumps(counts),
        "options": json.dumps(summary["options"]),
        "summary": json.dumps(summary),
    }
    return Records(network, run, {**new_result.record, "next_uid": new_result.next_uid}, facts | of_run)


def stage(lock: Lock, run: str, revision: int, new_result: NewResult, progress: Progress) -> None:
    """Store both where readers don't see them yet."""
    saved, changes = new_result.saved, new_result.changes
    with paced(progress, "packing the history", len(saved.rows), 4e6):
        data = packing.pack(saved)
    parts = objects([data[at : at + _BYTES_A_PART] for at in range(0, len(data), _BYTES_A_PART)])
    with progress.stage("writing the history", len(parts)) as advance:
        columns = {"part": np.arange(len(parts)), "data": parts}
        creating.stage_nodes(lock, columns, {"run": run, "digest": digest(data)}, advance, _PARTS_A_BATCH)
        if changes:
            rows = list(map(_properties, changes))
            columns = {name: objects([row[name] for row in rows]) for name in rows[0]}
            creating.stage_nodes(lock, columns, {"run": run, "revision": revision}, size=2000)
        timelines.stage(lock, run, revision, new_result)


def _properties(change: Change) -> dict[str, Any]:
    return {
        "change": change.change,
        "level": change.level,
        "from_uid": change.from_uid,
        "from_name": change.from_name,
        "to_uid": change.to_uid,
        "to_name": change.to_name,
        "nodes": change.nodes,
        "ids": change.ids,
        "captions": change.captions,
        "returned": change.returned,
    }
