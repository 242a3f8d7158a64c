"""Our relationships to and between modules, and what turns one outcome's into another's."""

from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.outcome import Outcome
from .. import ownership
from ..bulk import creating
from ..bulk.node_refs import NodeRefs
from ..names import MEMBERSHIP_TYPES
from ..read.result_checks import RELATIONSHIP_PROPERTIES
from ..results.patches import Patch

Step = tuple[str, dict[str, Any]]


def is_ours(kind: str, x: str) -> str:
    """A condition that relationship `x` of this type, to a module, is one that a run wrote."""
    if kind in MEMBERSHIP_TYPES:
        return ownership.is_membership(x)
    return " AND ".join(f"{x}.{name} IS NOT NULL" for name in RELATIONSHIP_PROPERTIES[kind])


class Relationships(NamedTuple):
    """Relationships of one type. A module is given by its uid, and a node by its place."""

    source: np.ndarray
    target: np.ndarray
    columns: dict[str, np.ndarray]

    def take(self, rows: np.ndarray) -> "Relationships":
        """Some of them."""
        return Relationships(
            self.source[rows], self.target[rows], {k: v[rows] for k, v in self.columns.items()}
        )

    @property
    def keys(self) -> pd.Index:
        """Equal for those with the same ends."""
        return pd.Index(self.source.astype(np.int64) << 32 | self.target)


class Difference(NamedTuple):
    """`patch` has a row for each of `all`, of which those at `added` are new."""

    kind: str
    all: Relationships
    added: np.ndarray
    changed: np.ndarray
    patch: Patch
    removed: Relationships

    def __len__(self) -> int:
        return len(self.added) + len(self.changed) + len(self.removed.source)


def relationships_of(
    outcome: Outcome, kinds: Container[str] = RELATIONSHIP_PROPERTIES
) -> dict[str, Relationships]:
    """Those of these types, by type."""
    parts: dict[str, list[Relationships]] = {kind: [] for kind in RELATIONSHIP_PROPERTIES}
    for number, level in enumerate(outcome.levels):
        uid = outcome.uids(number)
        for kind, rows in zip(MEMBERSHIP_TYPES, (level.members, level.influences), strict=True):
            if rows and kind in kinds:
                columns = {"strength": rows.strength, "share": rows.share, "rank": rows.rank}
                parts[kind].append(
                    Relationships(
                        rows.row, uid[rows.module], {"level": np.full(len(rows.share), number), **columns}
                    )
                )
        if rows := level.parents:
            above = outcome.uids(number + 1)[rows.module]
            parts["PART_OF"].append(
                Relationships(uid[rows.row], above, {"share": rows.share, "rank": rows.rank})
            )
        parts["OVERLAPS"].append(
            Relationships(uid[level.links.source], uid[level.links.target], {"weight": level.links.weight})
        )
    return {kind: _joined(some) for kind, some in parts.items() if some and kind in kinds}


def _joined(parts: list[Relationships]) -> Relationships:
    source, target, columns = zip(*parts, strict=True)
    joined = {name: np.concatenate([each[name] for each in columns]) for name in columns[0]}
    return Relationships(np.concatenate(source), np.concatenate(target), joined)


def places_of(uids: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Each uid's place among others, or -1."""
    return pd.Index(np.asarray(among)).get_indexer(pd.Index(np.asarray(uids)))


def differences(old: Outcome, new: Outcome, node_after: np.ndarray, *, memberships: bool) -> list[Difference]:
    """If `memberships` are written. Old nodes whose place in `node_after` is -1 have none by then."""
    if not memberships:
        return []
    found, had, has = [], relationships_of(old), relationships_of(new)
    for kind, some in (had | has).items():
        was, now = (each.get(kind, some.take(np.empty(0, int))) for each in (had, has))
        if kind in MEMBERSHIP_TYPES:
            was = was._replace(source=node_after[was.source]).take(node_after[was.source] >= 0)
        before = was.keys.get_indexer(now.keys)
        patch, gone = Patch.between(was.columns, now.columns, before), np.ones(len(was.source), bool)
        gone[before[before >= 0]] = False
        changed = np.flatnonzero(patch.differs & (before >= 0))
        found.append(Difference(kind, now, np.flatnonzero(before < 0), changed, patch, was.take(gone)))
    return found


def steps(difference: Difference, nodes: NodeRefs, modules: NodeRefs) -> Iterator[Step]:
    """The statements that write the difference. The keys of `modules` are their uids, ascending."""
    kind, uids = difference.kind, modules.keys
    assert uids is not None
    sources = nodes if kind in MEMBERSHIP_TYPES else modules

    def ends(relationships: Relationships) -> tuple[np.ndarray, np.ndarray]:
        source = relationships.source if sources is nodes else np.searchsorted(uids, relationships.source)
        return source, np.searchsorted(uids, relationships.target)

    def found(relationships: Relationships) -> dict[str, Any]:
        source, target = ends(relationships)
        return sources.bind("a", source) | modules.bind("b", target)

    # New ones first: a node may prove who it is by having a membership.
    added = difference.all.take(difference.added)
    source, target = ends(added)
    yield from map(
        creating.relationships(kind, sources, source, modules, target, added.columns),
        chunks(np.arange(len(source))),
    )
    match = f"{sources.each('a')} {modules.find('b')} MATCH (a)-[x:{kind}]->(b) WHERE {is_ours(kind, 'x')}"
    for rows in chunks(difference.changed):
        yield (
            f"{match} SET x += $maps[i]",
            found(difference.all.take(rows)) | {"maps": difference.patch.maps(rows)},
        )
    for rows in chunks(np.arange(len(difference.removed.source))):
        yield f"{match} DELETE x", found(difference.removed.take(rows))


def chunks(rows: np.ndarray) -> list[np.ndarray]:
    """As many rows at a time as one statement takes."""
    size = creating.RELATIONSHIPS_A_BATCH
    return [rows[at : at + size] for at in range(0, len(rows), size)]
