"""Recording when a result was last checked, why a refresh failed, and whether a watcher is at work.

These are properties of the network's record. They are no part of the result, and all are written quietly.
"""

import json
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from ..errors import DatabaseError, Occupied, Stopped, cause_of
from ..model.changing.history import NewResult
from .catalog import StoredNetwork
from .names import FRESHNESS
from .session import commits
from .session.database import Database
from .session.lock import Lock

_RECORD = "MATCH (n:ModulandNetwork {name: $network})"
_CONFIRM = f"""{_RECORD} SET n.moduland_checked = datetime(), n.moduland_position = $position,
    n.moduland_expires = $expires, n.moduland_failing = null, n.moduland_stages = $stages,
    n.moduland_refreshes = coalesce(n.moduland_refreshes, 0) + 1,
    n.moduland_moved = coalesce(n.moduland_moved, 0) + $moved"""
_FAIL = """n.moduland_failed = datetime(), n.moduland_failure = $cause,
    n.moduland_failing = coalesce(n.moduland_failing, 0) + 1,
    n.moduland_failures = coalesce(n.moduland_failures, 0) + 1"""
_FAIL_HOOK = """n.moduland_hook_failure = $cause,
    n.moduland_hook_failures = coalesce(n.moduland_hook_failures, 0) + 1"""
# Of two watchers, the one that looks less often decides.
_BEAT = """n.moduland_checked = CASE WHEN $checked THEN datetime() ELSE n.moduland_checked END,
    n.moduland_due = CASE WHEN n.moduland_due > datetime() + duration({seconds: $seconds}) THEN n.moduland_due
    ELSE datetime() + duration({seconds: $seconds}) END"""
FORGET = f"{_RECORD} REMOVE {', '.join(f'n.{name}' for name in FRESHNESS)}"

# A query with any of these may answer otherwise though nothing was committed.
_UNSTEADY = re.compile(
    r"\b(?:(?:local)?(?:date)?time|date|timestamp|rand)\s*\(\s*[)'\"{]|\bload\s+csv\b|\w\.\w+\s*\(", re.I
)
_LONGEST_CAUSE = 2000


class Check:
    """One comparison of a result with its network. Make it before reading, and confirm it after writing."""

    def __init__(self, lock: Lock) -> None:
        lock.is_checking = True
        self._lock, self._start, self._own = lock, commits.position(lock.database), lock.commits

    def confirm(
        self,
        network: StoredNetwork,
        period: Mapping[str, Any] | None,
        stages: Mapping[str, float],
        published: NewResult | None = None,
    ) -> None:
        """The position is kept only if every commit since the start was our own."""
        lock, start = self._lock, self._start
        now = commits.position(lock.database)
        is_alone = start and now == start._replace(commits=start.commits + lock.commits - self._own)
        query = network.projection and network.projection.query
        changes = published.changes if published else ()
        lock.is_quiet = True
        lock.write(
            _CONFIRM,
            position=str(now) if is_alone else None,
            expires=0.0 if query and _UNSTEADY.search(query) else (period or {}).get("next"),
            stages=json.dumps(stages),
            moved=sum(each.nodes for each in changes if each.change == "moved" and each.level == 0),
        )


def is_current(network: StoredNetwork, position: commits.Position | None) -> bool:
    """Whether a refresh is sure to find nothing to do."""
    known = network.freshness
    return (
        position is not None
        and known.get("position") == str(position)
        and network.has_whole_result
        and not known.get("failing")
        and time.time() < known.get("expires", float("inf"))
    )


@contextmanager
def recording_failure(database: Database, name: str) -> Iterator[None]:
    """Around a refresh. To find the network busy, or to be stopped, is no failure."""
    try:
        yield
    except (Occupied, Stopped):
        raise
    except Exception as error:
        if not getattr(error, "is_recorded", False):
            _set(database, name, _FAIL, cause=cause_of(error)[:_LONGEST_CAUSE])
            error.is_recorded = True  # type: ignore[attr-defined]
        raise


def record_hook_failure(database: Database, name: str, cause: str) -> None:
    """It says nothing of the result."""
    _set(database, name, _FAIL_HOOK, cause=cause[:_LONGEST_CAUSE])


def record_check(database: Database, name: str) -> None:
    """The result was found current, with no need for a refresh."""
    _set(database, name, "n.moduland_checked = datetime()")


def beat(database: Database, name: str, seconds: float, *, checked: bool = False) -> None:
    """Say that a watcher is at work, and will be heard of again within so many seconds."""
    _set(database, name, _BEAT, seconds=seconds, checked=checked)


def stop_watching(database: Database, name: str) -> None:
    """So that a watcher that was stopped on purpose is not overdue."""
    _set(database, name, "n.moduland_due = null")


def _set(database: Database, name: str, assignments: str, **parameters: Any) -> None:
    """If the server doesn't answer, readers will find that out for themselves."""
    with suppress(DatabaseError):
        replace(database, patience=1).write(
            f"{commits.TALLY} {_RECORD} SET {assignments}", network=name, **parameters
        )
