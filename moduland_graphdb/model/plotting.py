"""The options of a figure. Light to import."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

from ..errors import InputError
from .settings import Settings, flag_name, option

MOST_DRAWN = 200


@dataclass(frozen=True, kw_only=True)
class Plotting(Settings):
    """What a figure shows."""

    view: Literal["landscape", "map"] = option("landscape", "What to draw.")
    module: int | None = option(None, "Draw this module, not the whole network.", metavar="N")
    uid: int | Sequence[int] | None = option(
        None, "Draw the module of this uid. Repeat it to draw several side by side.", metavar="N"
    )
    level: int | None = option(None, "The level of --module (else 0), or the level to map.", metavar="N")
    limit: int | None = option(None, f"The most hills, modules or nodes; up to {MOST_DRAWN}.", metavar="N")
    scale: Literal["auto", "linear", "log"] = option("auto", "The landscape's height axis.")
    title: str | None = option(None, "The heading; an empty one leaves it out.", metavar="TEXT")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, values in (("module", [self.module]), ("level", [self.level]), ("uid", self.uids)):
            if not all(each is None or (isinstance(each, Integral) and int(each) >= 0) for each in values):
                raise InputError(
                    f"{flag_name(name)} must be a whole number from 0 up, not {getattr(self, name)!r}"
                )
        if self.limit is not None and not 1 <= self.limit <= MOST_DRAWN:
            raise InputError(f"--limit must be from 1 to {MOST_DRAWN}, not {self.limit}")
        if self.uids and (self.module, self.level) != (None, None):
            raise InputError("--uid names a module by itself: leave out --module and --level")
        if self.view == "landscape" and self.level and self.module is None:
            raise InputError(
                "a landscape's hills are level-0 modules: add --module, or --view map for a whole level"
            )
        if self.view == "map" and self.scale != "auto":
            raise InputError("--scale is for the landscape's heights: leave it out with --view map")

    @property
    def uids(self) -> list[int]:
        """None, one or several."""
        return [self.uid] if isinstance(self.uid, int) else list(dict.fromkeys(self.uid or ()))

    @property
    def chosen(self) -> list[int]:
        """The uids, if there are several. One module is opened instead."""
        return self.uids if len(self.uids) > 1 else []

    @property
    def log(self) -> bool | None:
        """None leaves it to the heights."""
        return None if self.scale == "auto" else self.scale == "log"
