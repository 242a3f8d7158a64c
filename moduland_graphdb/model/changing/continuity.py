"""The options for going from one result to the next. Light to import."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ..settings import Settings, option

DEFAULT_REMEMBER_DAYS = 30.0
DEFAULT_KEEP_RESULTS = 100
MAX_LOSS_HELP = "Refuse, and change nothing, if more than this part of the nodes or links would go."


@dataclass(frozen=True, kw_only=True)
class Continuity(Settings):
    """How much of a network may go at once, and how much of its past is kept."""

    max_loss: float | None = option(None, MAX_LOSS_HELP, metavar="F")
    remember_days: float | None = option(
        None,
        "For how long a group that has gone can get its uid and notes back. The network keeps this "
        f"setting, which is {DEFAULT_REMEMBER_DAYS:g} at first.",
        metavar="DAYS",
    )
    keep_results: int | None = option(
        None,
        "How many results that changed a module the timelines keep. The network keeps this "
        f"setting, which is {DEFAULT_KEEP_RESULTS} at first.",
        metavar="N",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_loss is not None and not 0 <= self.max_loss <= 1:
            raise InputError(
                f"--max-loss must be from 0 to 1, such as 0.2 for a fifth; not {self.max_loss:g}"
            )
        if self.remember_days is not None and self.remember_days < 0:
            raise InputError(f"--remember-days must be 0 or more, not {self.remember_days:g}")
        if self.keep_results is not None and not 0 <= self.keep_results < 2**31:
            raise InputError(f"--keep-results must be 0 or more (and under 2^31), not {self.keep_results}")


def kept_results(record: Mapping[str, Any]) -> int:
    """The setting `keep_results` in a network's record."""
    return DEFAULT_KEEP_RESULTS if (kept := record.get("keep_results")) is None else int(kept)


USUAL = Continuity()
