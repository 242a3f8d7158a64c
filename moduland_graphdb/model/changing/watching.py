"""The options of a watcher. Light to import."""

from dataclasses import dataclass

from ...errors import InputError
from ..settings import Settings, flag_name, option
from ..weighing.spelling import seconds_of

_LONGEST_SETTLE, _SETTLES, _LONGEST = 5.0, 6, 365 * 86_400


@dataclass(frozen=True, kw_only=True)
class Watching(Settings):
    """How often a watcher looks, how long it lets a burst of changes go on, and whom it tells."""

    every: str = option("30s", "How often to look for changes.", metavar="DURATION")
    settle: str | None = option(
        None,
        "Refresh once no change has come for this long; half of --every, and 5s at most.",
        metavar="DURATION",
    )
    max_wait: str | None = option(
        None, "Refresh after this long even if changes go on; six times --settle.", metavar="DURATION"
    )
    on_change: str | None = option(
        None, "A shell command to run after each new result. It gets the changes as JSON.", metavar="COMMAND"
    )
    hook_timeout: str = option("60s", "End that command after this long.", metavar="DURATION")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("every", "settle", "max_wait", "hook_timeout"):
            if self.seconds(name) > _LONGEST:
                raise InputError(f"{flag_name(name)} must be a year at most")
        if self.on_change is not None and (not self.on_change.strip() or "\0" in self.on_change):
            raise InputError(f"--on-change must be a command, not {self.on_change!r}")

    def seconds(self, name: str) -> float:
        """One of the durations, or what it is by default."""
        if (given := getattr(self, name)) is not None:
            return seconds_of(given, flag_name(name))
        if name == "settle":
            return min(self.seconds("every") / 2, _LONGEST_SETTLE)
        return _SETTLES * self.seconds("settle")
