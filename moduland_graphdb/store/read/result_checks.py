"""How to tell whether a node or a relationship has the current run's results, and has them unaltered.

Reading every value back would take as long as an export, so Cypher adds each one's up to a checksum, and
the same sum is worked out from the stored history.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...model.measures import MEASURES, measured
from ...model.outcome import Outcome
from ..catalog import MEASURES_WRITTEN
from ..names import MEMBERSHIP_TYPES
from ..ownership import is_membership

RELATIONSHIP_PROPERTIES = dict.fromkeys(MEMBERSHIP_TYPES, ("level", "strength", "share", "rank")) | {
    "PART_OF": ("share", "rank"),
    "OVERLAPS": ("weight",),
}


def checksum(values: Iterable[str]) -> str:
    """Cypher that adds these up, so that one that changes, goes or swaps places changes the sum."""
    terms = (
        f"{_factor(place)} * coalesce(log(2 + abs(toFloatOrNull({value}))), 0.0)"
        for place, value in enumerate(values)
    )
    return f"({' + '.join(terms)})"


def checksums(columns: Iterable[np.ndarray]) -> np.ndarray:
    """What `checksum` gives for each row. A masked value is a missing property."""
    terms = (_factor(place) * np.ma.filled(np.log(2.0 + abs(each)), 0) for place, each in enumerate(columns))
    return np.asarray(sum(terms))


def _factor(place: int) -> float:
    return (place + 2) ** 0.5


def is_same(found: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Whether checksums agree but for rounding."""
    return np.isclose(found, expected, rtol=1e-10, atol=0)


def of_relationships(pattern: str, kind: str, condition: str) -> str:
    """Cypher for the checksum of the relationships `r` to modules `module` that a pattern finds."""
    term = f"{checksum(['module.uid'])} * {checksum(f'r.{name}' for name in RELATIONSHIP_PROPERTIES[kind])}"
    return f"reduce(total = 0.0, term IN [{pattern} WHERE {condition} | {term}] | total + term)"


def relationship_checksums(kind: str, uid: np.ndarray, columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """What each relationship to a module with this uid adds to `of_relationships`."""
    return checksums([uid]) * checksums(columns[name] for name in RELATIONSHIP_PROPERTIES[kind])


class Checksums(NamedTuple):
    """What was found on a network's nodes and rows: NaN without the run's id, and 0 without memberships."""

    nodes: np.ndarray
    memberships: np.ndarray
    rows: np.ndarray


class RunStamp(NamedTuple):
    """How a run's properties begin, its id, the parts that it wrote, and its measures of nodes and links."""

    prefix: str
    run: str
    written: tuple[str, ...]
    measures: Mapping[str, list[str]]

    @classmethod
    def of(cls, run: Mapping[str, Any]) -> "RunStamp":
        """From a run's record."""
        measures = {part: run.get(key, []) for part, key in MEASURES_WRITTEN.items()}
        return cls(run["prefix"], run["id"], tuple(run["written"]), measures)

    @property
    def parameters(self) -> dict[str, str]:
        """What the conditions need."""
        return {"stamp_key": self.prefix + "run", "stamp_run": self.run}

    def on(self, x: str) -> str:
        """A condition that `x` has the run's properties."""
        return f"coalesce({x}[$stamp_key] = $stamp_run, false)"

    def on_node(self, n: str) -> str:
        """A condition that the run wrote to node `n`, whatever it wrote."""
        if "nodes" in self.written:
            return self.on(n)
        if "memberships" in self.written:
            return f"EXISTS {{ ({n})-[:IN_MODULE]->(:ModulandModule {{run: $stamp_run}}) }}"
        return f"EXISTS {{ ({n})-[stamped]-() WHERE {self.on('stamped')} }}"

    def of_properties(self, part: str, x: str) -> str:
        """Cypher for the checksum of the results on one of the "nodes" or "links"; NaN if it has none."""
        lists = (f"{x}.`{self.prefix}{name}`" for name in ("modules", "shares"))
        totals = [
            f"reduce(total = 0.0, item IN [] + {each} | total + 1 + toFloatOrNull(item))" for each in lists
        ]
        flags = {measure.name for measure in MEASURES[part] if measure.kind == "boolean"}
        values = [
            f"{'toIntegerOrNull' * (name in flags)}({x}.`{self.prefix}{name}`)"
            for name in self.measures[part]
        ]
        return f"CASE WHEN {self.on(x)} THEN {checksum(values + totals)} ELSE NaN END"

    def expected(self, part: str, outcome: Outcome) -> np.ndarray:
        """What `of_properties` gives for each of the outcome's "nodes" or "links"."""
        values = measured(part, outcome)
        rows = (outcome.node_profile if part == "nodes" else outcome.link_profile).memberships
        counts = np.diff(rows.indptr)
        totals = (counts + np.bincount(rows.row, items, len(counts)) for items in (rows.module, rows.share))
        lists = [np.ma.MaskedArray(total, counts == 0) for total in totals]
        return checksums([*(values[name] for name in self.measures[part]), *lists])

    def node_columns(self, n: str) -> dict[str, str]:
        """What to read of each node, for its `Checksums`."""
        pattern = f"({n})-[r:{'|'.join(MEMBERSHIP_TYPES)}]->(module:ModulandModule)"
        ours = f"module.run = $stamp_run AND {is_membership('r')}"
        columns = {
            "nodes": self.of_properties("nodes", n),
            "memberships": of_relationships(pattern, "IN_MODULE", ours),
        }
        return {part: column for part, column in columns.items() if part in self.written}
