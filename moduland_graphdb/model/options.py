"""The method's options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import partial
from numbers import Real
from typing import Any, Literal

from ..errors import InputError
from .settings import Reads, Settings, flag_name, option
from .weighing import spelling

# Each of these but auto is offered by a method in engine/methods.
Preset = Literal["auto", "exact", "fast", "consensus", "scales"]
# Each of these names is a module in engine/landscapes, or in engine/hills. The hills "groups" are not
# the paper's, and stand for the method `scales`.
Landscape = Literal[
    "linkland", "nodeland", "perturland", "noland", "cliqueland", "bcland", "consensus", "affinity"
]
Hills = Literal["proportional", "gradient", "total", "threshold", "same", "number", "groups"]
Merge = Literal["spearman", "prominence", "none"]

# Where graded memberships are compared with sets, a node is in each module that has this much of it.
MEMBER_SHARE = 0.1
DEFAULT_TOLERANCE = 0.05


def check_tolerance(tolerance: Any) -> float:
    """An update's tolerance, if it is one."""
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 <= float(tolerance) < 1:
        raise InputError(f"--tolerance must be a number from 0 to under 1, not {tolerance!r}")
    return float(tolerance)


_of_paper = partial(option, method="moduland")
_of_default = partial(option, method="scales")


@dataclass(frozen=True, kw_only=True)
class Options(Settings):
    """How modules are found. An option left at None takes its value from the preset."""

    preset: Preset = option(
        "auto", "A bundle of the options below; auto takes scales, or exact or fast if an option needs them."
    )
    landscape: Landscape | None = _of_paper(None, "How links get their heights.")
    hills: Hills | None = _of_paper(None, "How links are assigned to modules.")
    merge: Merge | None = _of_paper(None, "How modules that are one hill are joined.")
    merge_threshold: float | None = _of_paper(
        None, "Join above this correlation (spearman), or from this fraction of the lower peak (prominence)."
    )
    merge_decimals: int | None = _of_paper(None, "Round strengths before ranking them; 6 matches the paper.")
    attenuation: float | None = _of_paper(None, "PerturLand's X, above 0 and up to 1 (0.2 unless given).")
    cutoff: float | None = _of_paper(None, "PerturLand stops following a perturbation weaker than this.")
    max_zone: int | None = _of_paper(None, "The most nodes in a LinkLand or NodeLand zone.")
    max_memberships: int | None = option(None, "The most modules that a node keeps during assignment.")
    max_module_links: int | None = _of_paper(None, "The most links that a module takes to the next level.")
    hill_threshold: float | None = _of_paper(None, "Threshold hills: the height of the cut (CliqueLand's k).")
    hill_fraction: float | None = _of_paper(
        None, "SameHill: the lowest fraction of the top (0.5 unless given)."
    )
    hill_size: int | None = _of_paper(None, "NumberHill: the nodes in a module.")
    upper_landscape: Landscape | None = _of_paper(None, "Compute this landscape anew at levels above 0.")
    heights: str | Callable[..., Any] | None = _of_paper(
        None,
        "Your own landscape: a column or relationship property.",
        reads=Reads("links", amounts=True),
        metavar="NAME",
    )
    activity: str | None = _of_paper(
        None,
        "The node column or property that holds activities.",
        reads=Reads("nodes", amounts=True),
        metavar="NAME",
    )
    modules: int | None = _of_default(None, "How many modules the level to read first has.")
    max_size: int | None = _of_default(None, "The most members of a module at level 0.")
    min_size: int | None = _of_default(None, "The fewest members of a module at level 0, where links allow.")
    known: str | None = _of_default(
        None,
        "The node column or property that holds the group of the nodes that have it.",
        reads=Reads("nodes"),
        metavar="NAME",
    )
    features: str | Sequence[str] | None = _of_default(
        None,
        "A node column or property that counts as evidence beside the links. May be repeated.",
        reads=Reads("nodes"),
        metavar="NAME",
    )
    via: str | Sequence[str] | None = _of_default(
        None,
        "Group the other nodes through the shared things with this label, or on this side. May be repeated.",
        metavar="LABEL",
    )
    max_degree: int | None = _of_default(None, "Place nodes with more links after the modules are found.")
    type_weight: str | Sequence[str] | Mapping[str, float] | None = option(
        None,
        "How much a type of link counts; or balance, so that the types' units don't matter. May be repeated.",
        metavar="TYPE=NUMBER",
    )
    time: str | None = option(None, "The column or property that holds the links' times.", metavar="NAME")
    since: str | float | date | None = option(None, "Leave out links before this time.", metavar="TIME")
    until: str | float | date | None = option(
        None, "Leave out links after this time, which may be now.", metavar="TIME"
    )
    window: str | None = option(
        None, "Take only so long before the newest link or --until, such as 7d.", metavar="DURATION"
    )
    half_life: str | None = option(None, "A link so old counts half, such as 30d.", metavar="DURATION")
    directed: bool = option(False, "Keep the links' directions.")
    largest_component: bool = option(False, "Analyze the largest connected component alone.")
    unweighted: bool = option(False, "Give every link the weight 1.")
    levels: int | None = option(None, "The most levels to compute.")
    min_share: float = option(0.05, "Leave out memberships under this share, except a node's strongest.")
    threads: int | None = option(None, "How many threads compute (all cores unless given).")
    seed: int = option(0, "The seed of the partitions, in scales and consensus.")
    scheduler: str | None = option(None, "Compute on the Dask cluster at this address.", metavar="ADDRESS")

    def __post_init__(self) -> None:
        super().__post_init__()
        for several in ("features", "via"):
            if (given := getattr(self, several)) is not None:
                names = [given] if isinstance(given, str) else given
                if not all(isinstance(name, str) for name in names):
                    raise InputError(f"--{several} must be a name or several, not {given!r}")
                object.__setattr__(self, several, tuple(dict.fromkeys(names)) or None)
        self._check_weighing()
        for name, (holds, wanted) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and not holds(value):
                raise InputError(f"{flag_name(name)} must be {wanted}, not {value}")

    def _check_weighing(self) -> None:
        if self.type_weight is not None:
            object.__setattr__(self, "type_weight", spelling.as_texts(self.type_weight) or None)
            spelling.type_weights(self.type_weight)
        for name in ("since", "until", "window", "half_life"):
            if isinstance(value := getattr(self, name), date):
                object.__setattr__(self, name, value.isoformat())
            if value is not None and not self.time:
                raise InputError(f"{flag_name(name)} needs the links' times: name their property with --time")
            if value is not None and name in ("window", "half_life"):
                spelling.seconds_of(value, flag_name(name))

    @classmethod
    def taken_by(cls, method: str) -> list[str]:
        """The options that a method accepts: its own, and those of all methods.

        >>> "seed" in Options.taken_by("scales"), "max_zone" in Options.taken_by("scales")
        (True, False)
        """
        return [field.name for field in fields(cls) if field.metadata["method"] in (None, method)]

    def inputs(self) -> dict[str, tuple[Reads, list[str]]]:
        """Each option that names properties of nodes or links: what it reads, and their names.

        >>> Options(activity="age").inputs()["activity"][1]
        ['age']
        """
        found = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if field.metadata["reads"] and isinstance(value, str | list | tuple):
                found[field.name] = (
                    field.metadata["reads"],
                    [value] if isinstance(value, str) else list(value),
                )
        return found

    def properties(self, part: str) -> list[str]:
        """The properties of "nodes" or of "links" that have to be read for these options.

        >>> Options(activity="age", heights="flow").properties("links")
        ['flow']
        """
        named = (name for reads, names in self.inputs().values() if reads.part == part for name in names)
        weighing = filter(None, [self.time, self.type_weight and spelling.TYPE] if part == "links" else [])
        return list(dict.fromkeys([*named, *map(str, weighing)]))

    def record(self) -> dict[str, Any]:
        """The options that have a value, fit for JSON. A callable landscape is recorded by its name."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        if callable(self.heights):
            values["heights"] = f"<{getattr(self.heights, '__name__', 'callable')}>"
        given = ((name, value) for name, value in values.items() if value is not None)
        return {name: list(value) if isinstance(value, tuple) else value for name, value in given}


_FRACTION = (lambda x: 0 < x <= 1, "above 0 and at most 1")
_COUNT = (lambda x: 1 <= x < 2**31, "at least 1 (and under 2^31)")
_NODES = (lambda x: 2 <= x < 2**31, "at least 2 (and under 2^31)")
_RANGES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "merge_threshold": _FRACTION,
    "merge_decimals": (lambda x: 0 <= x <= 15, "from 0 to 15"),
    "attenuation": _FRACTION,
    "cutoff": _FRACTION,
    "max_zone": _NODES,
    "max_memberships": _COUNT,
    "max_module_links": _COUNT,
    "hill_threshold": (lambda x: x > 0, "above 0"),
    "hill_fraction": _FRACTION,
    "hill_size": _NODES,
    "modules": _COUNT,
    "max_size": _COUNT,
    "min_size": _COUNT,
    "max_degree": _COUNT,
    "levels": _COUNT,
    "min_share": (lambda x: 0 <= x <= 1, "from 0 to 1"),
    "threads": (lambda x: 1 <= x <= 1024, "from 1 to 1024"),
    "seed": (lambda x: 0 <= x < 2**32, "from 0 to 2^32 - 1"),
}
