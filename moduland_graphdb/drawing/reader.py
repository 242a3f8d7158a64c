"""A network's current run, as the named queries show it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..errors import InputError
from ..model.changing.status import ADVICE, RunStatus
from .scenes import Module, identity

Row = dict[str, Any]
_OF_FRESHNESS = ("health", "watched", "checked", "changed", "failed", "failure")


class Unavailable(InputError):
    """The run has nothing to show for this view."""


@dataclass(frozen=True)
class Reader:
    """Reads one network through `ask(query, network, **parameters)`. `facts` is its row in `networks`."""

    ask: Callable[..., list[Row]]
    facts: Row

    @property
    def name(self) -> str:
        return self.facts["network"]

    @property
    def version(self) -> str:
        """Changes when a run or an update is published, and again when it has finished writing."""
        return f"{self.facts['run']} {self.revision} {self.facts['status']}" if self.facts["run"] else ""

    def has_result_of(self, other: "Reader") -> bool:
        """Whether nothing but freshness tells the two apart."""
        return all(value == other.facts[key] for key, value in self.facts.items() if key not in _OF_FRESHNESS)

    @property
    def revision(self) -> int:
        """How many updates, and runs that kept its id, have changed the result."""
        return self.facts["revision"] or 0

    def __call__(self, query: str, **parameters: Any) -> list[Row]:
        """A query's rows, in which no two modules of a level have the same name."""
        rows = self.ask(query, self.name, **parameters)
        self._tell_apart(rows)
        return rows

    def _tell_apart(self, rows: list[Any]) -> None:
        for row in (row for row in rows if isinstance(row, dict)):
            if row.keys() >= {"module", "uid", "name"}:
                row["name"] = self._long_names.get((identity(row), row["name"]), row["name"])
            for inner in row.values():
                if isinstance(inner, list):
                    self._tell_apart(inner)

    @cached_property
    def _long_names(self) -> dict[tuple[int, str], str]:
        return {(identity(row), row["name"]): row["long_name"] for row in self.ask("namesakes", self.name)}

    @property
    def origin(self) -> str:
        """What tells the network from a dropped one of its name, whose uids it uses again."""
        return (self.facts["run"] or "").partition("-")[0]

    @property
    def is_complete(self) -> bool:
        """Whether the run has written all of its properties."""
        return bool(self.facts["status"] == RunStatus.COMPLETE)

    def wrote(self, part: str) -> bool:
        """Whether the run wrote "nodes", "memberships" or "links"."""
        return part in (self.facts["written"] or ())

    def need(self, part: str | None = None) -> None:
        """Refuse a network without results, or without this part of them."""
        if self.facts["run"] is None:
            raise Unavailable(f"network {self.name!r} has no results yet: `moduland run` computes them")
        if part and not self.wrote(part):
            raise Unavailable(
                f"the current run of {self.name!r} wrote no results for {part}, which this view needs: "
                "run it again without --write"
            )

    def module(self, uid: int) -> Module:
        """Where the module of this uid is now. The query refuses one that has ended, and says how."""
        return Module.of(self("ancestors", uid=uid)[0])

    def ancestors(self, focus: Module | None) -> list[Row]:
        """The modules from the top level down to this one."""
        if focus is None:
            return []
        if rows := self("ancestors", **focus.place):
            return rows[::-1]
        raise Unavailable(
            f"network {self.name!r} has no module {focus.module} at level {focus.level}: "
            "`moduland query levels` counts them, and both are numbered from 0"
        )

    def why_no_changes(self) -> str:
        """What it means that the run has no changes on record."""
        if self.facts["revision"] is None:
            return (
                "These results are from an earlier release, which recorded no changes. "
                "The next `moduland run` or `moduland update` does."
            )
        if self.revision or any(run["status"] == RunStatus.REPLACED for run in self("runs")):
            return (
                f"Nothing changed in the last {'update' if self.facts['updated'] else 'run'}: "
                "no module was born, ended, split or merged, and no node moved."
            )
        return "The network had no complete result before this one, so there is nothing to compare it with."

    def cautions(self) -> list[str]:
        """What to know before trusting any view of this run."""
        found = []
        if self.facts["run"] and not self.is_complete:
            found.append(
                "This run has not finished writing, so some nodes and links have no measures yet. "
                f"If it was interrupted, {ADVICE[RunStatus.PUBLISHING]}."
            )
        if self.facts["structure"] == "none":
            found.append(
                "This network has no more group structure than chance gives: read nothing into its modules."
            )
        if self.facts["out_of_date"]:
            mend = "its watcher will bring" if self.facts["watched"] else "`moduland update` brings"
            found.append(f"The network has changed since this run: {mend} it up to date.")
        return found

    @property
    def alarm(self) -> str:
        """Why the result is not being kept up to date, or nothing."""
        failing = f"The last refresh failed, so this result may be old. The cause: {self.facts['failure']}."
        overdue = "Its watcher is overdue, so this result may be old. Start `moduland watch` again."
        said = [failing] * (self.facts["health"] == "failing") + [overdue] * (self.facts["watched"] is False)
        return " ".join(said).replace("`", "")
