"""What one result hands to the next: its modules to match, its saved copy, and the changes between."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..outcome import Outcome


class LevelLabels(NamedTuple):
    """What matching needs of a level: each node's strongest module or -1, and modules' uids and names.

    `centre` is each module's strongest node, where that is known.
    """

    label: np.ndarray
    uid: np.ndarray
    name: np.ndarray
    centre: np.ndarray | None = None

    @property
    def sizes(self) -> np.ndarray:
        """How many nodes have each module as their strongest."""
        return np.bincount(self.label + 1, minlength=len(self.uid) + 1)[1:]


class ResultLabels(NamedTuple):
    """The result that a new one is matched with."""

    ids: np.ndarray
    layers: list[LevelLabels]
    best_level: int = 0

    @classmethod
    def of(cls, ids: np.ndarray, outcome: Outcome, names: np.ndarray | None = None) -> "ResultLabels":
        """From a whole outcome. Modules are named by the nodes' `names`, or else by their ids."""
        names = ids if names is None else names
        layers = [
            LevelLabels(level.members.strongest, outcome.uids(number), names[level.centre], level.centre)
            for number, level in enumerate(outcome.levels)
        ]
        return cls(ids, layers, outcome.best_level)

    @property
    def uids(self) -> np.ndarray:
        """Those of all its modules, level after level."""
        return np.concatenate([np.empty(0, int), *(layer.uid for layer in self.layers)])


class Identities(NamedTuple):
    """Which nodes of a network are which of its last result.

    Attributes:
        before: each node's place in that result, or -1 if it is new.
        by_id: whether an id that has been away still means the same node. An element id does not.
    """

    before: np.ndarray
    by_id: bool = True

    def take(self, nodes: np.ndarray) -> "Identities":
        """For the nodes at these places."""
        return self._replace(before=self.before[nodes])


class Archive(NamedTuple):
    """Modules as they were before they ended or changed much, so that they are known if they come back.

    Attributes:
        ids: the nodes that are in any of them.
        entry, node: a pair for each member: its module's row here, and its place in `ids`.
        uid, level, levels: each module's uid and level, and how many levels its result had.
        size: how many members it had. One that had none has its centre listed.
        time: when it was archived, in seconds since 1970.
        best_level: its result's level to read first, or -1 if an earlier release archived it.
    """

    ids: np.ndarray
    entry: np.ndarray
    node: np.ndarray
    uid: np.ndarray
    level: np.ndarray
    levels: np.ndarray
    size: np.ndarray
    time: np.ndarray
    best_level: np.ndarray = np.empty(0, np.int32)


NO_ARCHIVE = Archive._make(
    [np.empty(0, object), *[np.empty(0, np.int32)] * 6, np.empty(0), np.empty(0, np.int32)]
)


class Change(NamedTuple):
    """What happened to a module, or to the nodes `ids`. `nodes` counts those that it concerns.

    `returned` is true of a module that is born or splits off with a uid that it had before.
    """

    change: str
    level: int
    from_uid: int | None
    from_name: str | None
    to_uid: int | None
    to_name: str | None
    nodes: int
    ids: list[str] | None = None
    captions: list[str] | None = None
    returned: bool | None = None


@dataclass(frozen=True, kw_only=True)
class SavedResult:
    """A result exactly as it was written, with the network that it was computed from.

    Attributes:
        ids, elements: each node's id, and where it was in the database.
        rows: how many relationships made each link.
        asked: the options as they were given, without those that say where to compute.
        inputs: a digest of all else that was read: the definition, activities, and heights of the user's.
        total_change: for each node, the weight that has come or gone at it since the last full run.
        drift: the part of the network that has changed since then.
        captions: each node's caption or else its id; None if the network has no captions.
        id_sides: the sides that an ingested network's ids start with.
    """

    ids: np.ndarray
    elements: np.ndarray
    rows: np.ndarray
    outcome: Outcome
    summary: Mapping[str, Any]
    asked: Mapping[str, Any]
    inputs: str
    total_change: np.ndarray
    drift: float = 0.0
    captions: np.ndarray | None = None
    id_sides: Sequence[str] = ()
    archive: Archive = NO_ARCHIVE

    @classmethod
    def of(cls, ids: np.ndarray, outcome: Outcome, summary: Mapping[str, Any]) -> "SavedResult":
        """Of a full run, as far as that can be known without a database."""
        rows, total_change = np.ones(len(outcome.links.weight), np.int32), np.zeros(len(ids))
        return cls(
            ids=ids,
            elements=ids,
            rows=rows,
            outcome=outcome,
            summary=summary,
            asked={},
            inputs="",
            total_change=total_change,
        )

    @property
    def names(self) -> np.ndarray:
        """What people read for each node."""
        return self.ids if self.captions is None else self.captions


class TimelineRows(NamedTuple):
    """The modules whose members have changed, by uid, and the nodes whose modules have, by id; as columns."""

    modules: Mapping[str, np.ndarray]
    nodes: Mapping[str, np.ndarray]


class NewResult(NamedTuple):
    """What a run or an update publishes: the result, its changes, and the first uid that is still unused.

    `record` is what the network's record says from then on, such as its size.
    A first result has no `timeline`.
    """

    saved: SavedResult
    changes: list[Change]
    next_uid: int
    record: Mapping[str, Any] = {}
    timeline: TimelineRows | None = None


class NetworkDifference(NamedTuple):
    """How a network differs from the one before.

    Attributes:
        node_before, link_before: each node's and link's place in the earlier network, or -1 if it is new.
        changed_weight: for each node, the weight that came or went at it.
        part: how much of the earlier network changed, by links or by weight, whichever is more.
        counts: the nodes and links that were added, removed or changed.
    """

    node_before: np.ndarray
    link_before: np.ndarray
    changed_weight: np.ndarray
    part: float
    counts: dict[str, int]


def places(ids: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Each id's place among others, or -1."""
    return pd.Index(among, dtype=object).get_indexer(pd.Index(ids, dtype=object))


def inverted(before: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` earlier places its present one, or -1; from each present place's earlier one."""
    after = np.full(count + 1, -1)
    after[before] = np.arange(len(before))
    return after[:-1]


def carried(values: np.ndarray, before: np.ndarray, missing: Any = -1) -> np.ndarray:
    """The values at the places `before`, and `missing` where the place is -1."""
    return np.append(values, np.array([missing], values.dtype))[before]
