"""Following one network: look, wait out a burst, refresh, tell, and back off after a failure."""

import json
import threading
import time
from dataclasses import replace
from functools import partial
from typing import Any

from ...errors import DatabaseError, Occupied, Stopped, cause_of
from ...model.changing.watching import Watching
from ...progress import ticking
from ...store import catalog, freshness
from ...store.queries import answering
from ...store.session import commits
from ...store.session.database import Database
from ..database.runs import RunReport
from .hooks import Hook
from .reporting import Log, Unattended
from .targets import JobFile, Network, has_had_result

_LONGEST_BACKOFF = 300.0
_LOOKS_AFTER_A_CHANGE = 4  # a failure is tried again within so many, once its cause may have been mended
_LOOKS_MISSED, _SLACK_SECONDS = 3, 10.0  # until a watcher is overdue


class Follower:
    """Has a thread of its own, so that no other network waits for it."""

    def __init__(
        self, target: Network, database: Database, watching: Watching, log: Log, abandoned: threading.Event
    ) -> None:
        self._target, self._watching, self._every = target, watching, watching.seconds("every")
        self._log, self._hidden = partial(log, target.name), log.hidden
        self.progress = Unattended(log, target.name, abandoned)
        self._database = replace(database, progress=self.progress, is_watching=True)
        self._stop, self._hook = threading.Event(), None
        if watching.on_change:
            folder = target.job.path.parent if isinstance(target, JobFile) else None
            self._hook = Hook(watching.on_change, watching.seconds("hook_timeout"), folder, self._hook_failed)
        self._failures, self._failed_at, self._failed_on = 0, 0.0, object()
        self._trouble: str | None = None
        self._is_due = bool(target.continuity.given())  # the network keeps some of those settings
        self.thread = threading.Thread(target=self._follow, daemon=True)

    def stop(self) -> None:
        """Begin no further refresh."""
        self._stop.set()

    def close(self, seconds: float) -> None:
        """Give the hook so long to end, and leave word that this watcher is not dead."""
        if self._hook:
            self._hook.close(seconds)
        freshness.stop_watching(self._database, self._target.name)
        self._log("info", "stopped", "no longer watched")

    def _follow(self) -> None:
        self._log("info", "started", f"watching every {self._watching.every}")
        while not self._stop.is_set():
            start = time.monotonic()
            try:
                self._look()
            except Stopped:
                return
            except Exception as error:  # the server is away, most likely
                if (cause := cause_of(error)) != self._trouble:
                    self._log("error", "unreachable", cause)
                self._trouble = cause
            self._stop.wait(max(self._every - (time.monotonic() - start), self._every / 2))

    def _state(self) -> tuple[commits.Position | None, object]:
        return commits.position(self._database), self._target.files()

    def _beat(self, *, checked: bool = False) -> None:
        if not self._stop.is_set():
            seconds = _LOOKS_MISSED * self._every + _SLACK_SECONDS
            freshness.beat(self._database, self._target.name, seconds, checked=checked)

    def _look(self) -> None:
        state, network = self._state(), catalog.find(self._database, self._target.name)
        if self._trouble:
            self._trouble = None
            self._log("info", "reconnected", "the database answers again")
        if self._target.is_optional and not has_had_result(network):
            return
        is_due = self._is_due or self._failures or self._target.is_due(network)
        is_current = not is_due and network is not None and freshness.is_current(network, state[0])
        self._beat(checked=is_current)
        if is_current or time.monotonic() < self._failed_at + self._backoff(state):
            return
        with ticking(self._beat, self._every, first=self._every):
            self._settle(state)
            if not self._stop.is_set():
                self._refresh()
        if network is None:
            self._beat()

    def _backoff(self, state: object) -> float:
        if not self._failures:
            return 0.0
        seconds = min(self._every * 2.0 ** min(self._failures - 1, 30), max(_LONGEST_BACKOFF, self._every))
        return seconds if state == self._failed_on else min(seconds, _LOOKS_AFTER_A_CHANGE * self._every)

    def _settle(self, state: tuple[commits.Position | None, object]) -> None:
        end, pause = time.monotonic() + self._watching.seconds("max_wait"), self._watching.seconds("settle")
        while (left := end - time.monotonic()) > 0 and not self._stop.wait(min(pause, left)):
            before, state = state, self._state()
            if state == before:
                return

    def _refresh(self) -> None:
        self.progress.begin()
        files, job = self._target.files(), self._database.for_job()
        try:
            with freshness.recording_failure(job, self._target.name):
                self._target.refresh(job, partial(self._tell, start=time.monotonic()))
        except Occupied:
            return
        except Stopped:
            raise
        except Exception as error:
            self._failures, self._failed_at = self._failures + 1, time.monotonic()
            self._log("error", "failed", cause_of(error), failures=self._failures)
            self._failed_on = commits.position(self._database), files
            return
        if self._failures:
            self._log("info", "recovered", "refreshes succeed again")
        self._failures, self._is_due = 0, False

    def _tell(self, report: RunReport, start: float) -> None:
        if not report.written:
            return
        result = {"run": report.run, "revision": report.revision}
        self._log("info", "refreshed", str(report), **result, seconds=round(time.monotonic() - start, 3))
        if self._hook:
            try:
                self._hook.send(
                    json.dumps({"network": report.network, **result, "changes": self._changes()}) + "\n"
                )
            except DatabaseError as error:
                self._hook_failed(f"was not run, since the changes could not be read: {error}")

    def _changes(self) -> list[dict[str, Any]]:
        asked = answering.request("changes", self._target.name, {"limit": 10**15})._replace(
            explain_empty=False
        )
        columns, rows = answering.answer(self._database.for_job(), asked, wait=False)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _hook_failed(self, cause: str) -> None:
        cause = self._hidden(f"the hook {cause}")
        self._log("warning", "hook_failed", cause)
        freshness.record_hook_failure(self._database, self._target.name, cause)
