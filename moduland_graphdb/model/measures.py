"""The measures of nodes, links and modules, each declared once.

Tables, exports, properties in the graph, reading those back and removing them all follow from `MEASURES`.
A new measure goes last, because programs may count on the places of the released columns.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from .outcome import Level, Outcome, Profile

# The measures of modules that are in a level's state, under these names.
KNOWN, REMAINDER, DESCRIPTION = "known", "remainder", "description"
DENSITY, CONDUCTANCE, SIGNIFICANCE, VOLUME = COHESION = ("density", "conductance", "significance", "volume")
_KINDS: dict[str, tuple[type, Callable[[np.ndarray], np.ndarray]]] = {
    "float64": (np.float64, np.isnan),
    "Int64": (np.int64, lambda values: values < 0),
    "str": (object, pd.isna),
    "boolean": (bool, np.logical_not),
}


class Measure(NamedTuple):
    """A column, and with the run's prefix a property.

    Attributes:
        kind: the column's type. A value is missing where a float64 is NaN, an Int64 is negative, a str
            is None, or a boolean is false.
        of: a value for each node, for each link, or for each module of all levels in turn.
        yields: whether a user's note on a module may have its name, which is so for all that came after
            notes did. The note then stays, and the measure is only in its `twin`.
    """

    name: str
    kind: Literal["float64", "Int64", "str", "boolean"]
    of: Callable[[Outcome], np.ndarray]
    yields: bool = False

    @property
    def twin(self) -> str:
        """The property of a module that always holds our value."""
        return "moduland_" * self.yields + self.name

    def values(self, outcome: Outcome) -> np.ma.MaskedArray:
        """The values, masked where they are missing."""
        kind, is_missing = _KINDS[self.kind]
        values: np.ndarray = np.asarray(self.of(outcome), kind)
        return np.ma.MaskedArray(values, is_missing(values))


def by_level(of: Callable[[Level], np.ndarray]) -> Callable[[Outcome], np.ndarray]:
    """A measure of all modules, from one of a level's."""
    return lambda outcome: np.concatenate([of(level) for level in outcome.levels])


def _profiled(profile: Callable[[Outcome], Profile]) -> list[Measure]:
    return [
        Measure("height", "float64", lambda outcome: profile(outcome).height),
        Measure("module", "Int64", lambda outcome: profile(outcome).memberships.strongest),
        Measure("overlap", "float64", lambda outcome: profile(outcome).overlap),
        Measure("bridgeness", "float64", lambda outcome: profile(outcome).bridgeness),
    ]


def _parent(level: Level) -> np.ndarray:
    return np.full(len(level.size), -1) if level.parents is None else level.parents.strongest


def _members(level: Level) -> np.ndarray:
    return np.bincount(level.members.strongest + 1, minlength=len(level.size) + 1)[1:]


def _stability(level: Level) -> np.ndarray:
    return np.full(len(level.size), np.nan) if level.stability is None else level.stability


def _mark(name: str, missing: object) -> Callable[[Outcome], np.ndarray]:
    return by_level(lambda level: level.state.of_modules.get(name, np.full(len(level.size), missing)))


def _if_any(
    of: Callable[[Outcome], np.ndarray | None], missing: float = np.nan
) -> Callable[[Outcome], np.ndarray]:
    return lambda outcome: (
        np.broadcast_to(missing, len(outcome.node_profile.height))
        if (found := of(outcome)) is None
        else found
    )


def _strongest_uid(outcome: Outcome, level: int) -> np.ndarray:
    return np.append(outcome.uids(level), -1)[outcome.levels[level].members.strongest]


def _tied_uid(outcome: Outcome, level: int) -> np.ndarray | None:
    if (roles := outcome.roles) is None:
        return None
    return np.where(roles.is_member | roles.set_aside, -1, outcome.uids(level)[outcome.levels[level].label])


def _uids(outcome: Outcome) -> np.ndarray:
    return np.concatenate([outcome.uids(level) for level in range(len(outcome.levels))])


MEASURES: dict[str, list[Measure]] = {
    "nodes": [
        *_profiled(lambda outcome: outcome.node_profile),
        Measure("best_module", "Int64", lambda outcome: outcome.levels[outcome.best_level].members.strongest),
        Measure("uid", "Int64", lambda outcome: _strongest_uid(outcome, 0)),
        Measure("best_uid", "Int64", lambda outcome: _strongest_uid(outcome, outcome.best_level)),
        Measure("brokerage", "float64", _if_any(lambda outcome: outcome.brokerage)),
        Measure("known_affinity", "float64", _if_any(lambda outcome: outcome.known_affinity)),
        Measure("set_aside", "boolean", _if_any(lambda each: each.roles and each.roles.set_aside, False)),
        Measure("shared_by", "Int64", _if_any(lambda each: each.roles and each.roles.shared_by, -1)),
        Measure("via_uid", "Int64", _if_any(lambda each: _tied_uid(each, 0), -1)),
        Measure("via_best_uid", "Int64", _if_any(lambda each: _tied_uid(each, each.best_level), -1)),
    ],
    "links": [
        *_profiled(lambda outcome: outcome.link_profile),
    ],
    "modules": [
        Measure("size", "float64", by_level(lambda level: level.size)),
        Measure("effective_size", "float64", by_level(lambda level: level.effective_size)),
        Measure("parent", "Int64", by_level(_parent)),
        Measure("effective_degree", "float64", by_level(lambda level: level.effective_degree)),
        Measure("members", "Int64", by_level(_members)),
        Measure("stability", "float64", by_level(_stability)),
        Measure("uid", "Int64", _uids),
        *(Measure(name, "float64", _mark(name, np.nan), yields=True) for name in COHESION),
        Measure(DESCRIPTION, "str", _mark(DESCRIPTION, None), yields=True),
        Measure(KNOWN, "str", _mark(KNOWN, None), yields=True),
        Measure(REMAINDER, "boolean", _mark(REMAINDER, False), yields=True),
    ],
}
YIELDING = [measure for measure in MEASURES["modules"] if measure.yields]


def measured(table: str, outcome: Outcome) -> dict[str, np.ma.MaskedArray]:
    """The measures of "nodes", "links" or "modules", by name."""
    return {measure.name: measure.values(outcome) for measure in MEASURES[table]}


def module_places(outcome: Outcome) -> dict[str, np.ndarray]:
    """Each module's level and its number there, level after level."""
    counts = [len(level.size) for level in outcome.levels]
    return {
        "level": np.repeat(np.arange(len(counts)), counts),
        "module": np.concatenate([np.arange(count) for count in counts]),
    }


def module_columns(outcome: Outcome, names: np.ndarray) -> dict[str, np.ndarray]:
    """All that is known of each module. `names` are the nodes', in their order."""
    named = {"name": names[by_level(lambda level: level.centre)(outcome)]}
    return {**module_places(outcome), **named, **measured("modules", outcome)}


def module_properties(outcome: Outcome, names: np.ndarray) -> dict[str, np.ndarray]:
    """The same as a new module has them in the graph."""
    columns = module_columns(outcome, names)
    return columns | {measure.twin: columns[measure.name] for measure in YIELDING}
