"""Whether each network's result can be relied on, from the records of freshness."""

import json
from typing import Any

from ...model.changing.status import ADVICE, RunStatus
from ...store import catalog
from ...store.catalog import StoredNetwork
from ...store.queries import answering
from ...store.session.database import Database
from ...store.session.lock import holders

OK = "ok"
_SHOWN = ("network", "watched", "out_of_date", "checked", "changed", "failed", "failure", "run", "revision")
_COUNTS = ("refreshes", "failures", "hook_failures", "moved")


def of_all(database: Database) -> dict[str, dict[str, Any]]:
    """By name. It reads no node, link or module, and waits for no writer."""
    records = {network.name: network for network in catalog.everything(database)}
    rows = database.read(answering.request("networks", None, {}).text)
    busy = holders(database)
    return {
        row["network"]: _of(records[row["network"]], dict(row), row["network"] in busy)
        for row in rows
        if row["network"] in records
    }


def _of(network: StoredNetwork, row: dict[str, Any], is_busy: bool) -> dict[str, Any]:
    health, known = row["health"], network.freshness
    if health == OK and not network.has_whole_result and not is_busy:
        health = "interrupted"
    cause = {
        "failing": row["failure"],
        "overdue": "its watcher has not been heard of in time: start it again",
        "no result": "it has no result yet: `moduland run` computes one",
        "interrupted": f"its result is only partly written: {ADVICE[RunStatus.PUBLISHING]}",
    }
    shown = {key: row[key].to_native() if hasattr(row[key], "to_native") else row[key] for key in _SHOWN}
    return {
        "network": network.name,
        "health": health,
        "cause": cause.get(health),
        **shown,
        **{key: row[key] for key in ("nodes", "links", "modules")},
        **{key: known.get(key, 0) for key in _COUNTS},
        "hook_failure": known.get("hook_failure"),
        "stages": json.loads(known.get("stages", "{}")),
    }
