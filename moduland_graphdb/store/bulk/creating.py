"""Creating nodes and relationships by the thousand, with a column as one list."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np

from ...progress import Advance
from ..session.batches import Batches, crossed, rounds
from ..session.lock import Lock
from .node_refs import NodeRefs, objects


class Column(Protocol):
    """An array, or anything else that gives some rows' values."""

    def __len__(self) -> int: ...
    def __getitem__(self, rows: np.ndarray, /) -> "Column": ...
    def tolist(self) -> Any: ...


Columns = Mapping[str, np.ndarray]
Statement = Callable[[np.ndarray], tuple[str, dict[str, Any]]]

NODES_A_BATCH = 10_000
RELATIONSHIPS_A_BATCH = 10_000
STAGED_NODE = "(x:ModulandStaged {})"


def create(
    pattern: str, columns: Mapping[str, Column], constants: Mapping[str, Any], prefix: str = ""
) -> str:
    """Create `x` of the pattern, with row `i` of `bind` in place of its `{}`.

    A user's column name stays a parameter unless it is plain. That takes a SET, which is slower.
    """
    values = [f"${prefix}columns[{place}][i]" for place in range(len(columns))]
    values += [f"${prefix}constants[{place}]" for place in range(len(constants))]
    plain, others = [], ""
    for place, (name, value) in enumerate(zip([*columns, *constants], values, strict=True)):
        if name.isascii() and name.isidentifier():
            plain.append(f"`{name}`: {value}")
        else:
            others += f" SET x[${prefix}names[{place}]] = {value}"
    return "CREATE " + pattern.replace("{}", "{" + ", ".join(plain) + "}") + others


def bind(
    columns: Mapping[str, Column], constants: Mapping[str, Any], rows: np.ndarray, prefix: str = ""
) -> dict[str, Any]:
    """The parameters of a statement that creates these rows. `prefix` keeps two sets of them apart."""
    return {
        f"{prefix}count": len(rows),
        f"{prefix}names": [*columns, *constants],
        f"{prefix}columns": [column[rows].tolist() for column in columns.values()],
        f"{prefix}constants": list(constants.values()),
    }


def stage_nodes(
    lock: Lock,
    columns: Columns,
    constants: Mapping[str, Any],
    advance: Advance = lambda rows: None,
    size: int | None = None,
) -> NodeRefs:
    """Create a ModulandStaged node for each row. Large rows need a smaller `size` of batch."""
    constants = {**constants, "network": lock.network}
    statement = f"""UNWIND range(0, $count - 1) AS i
        {create(STAGED_NODE, columns, constants)} RETURN collect(i), collect(elementId(x))"""

    def write(rows: np.ndarray, lane: int) -> list[str]:
        return by_place(*lock.write(statement, lane=lane, **bind(columns, constants, rows))[0])

    return staged(Batches(write, size or NODES_A_BATCH, advance).over(len(next(iter(columns.values())))))


def by_place(places: list[int], values: list[str]) -> list[str]:
    """Values that were collected beside their places. Neo4j may go through an UNWIND in any order."""
    return objects(values)[np.argsort(places)].tolist()


def staged(batches: list[list[str]]) -> NodeRefs:
    """The nodes that were made as STAGED_NODE, from each batch's element ids."""
    return NodeRefs(objects([element for batch in batches for element in batch]), "{n}:ModulandStaged")


def relationships(
    kind: str,
    sources: NodeRefs,
    source: np.ndarray,
    targets: NodeRefs,
    target: np.ndarray,
    columns: Mapping[str, Column],
) -> Statement:
    """What creates some rows' relationships and counts them. A row whose end has gone is skipped.

    Each node is looked up once a batch. It is kept inside a list, so that a missing one keeps its place.
    """
    statement = f"""
        CALL () {{ UNWIND range(0, size($a_elements) - 1) AS i OPTIONAL {sources.find("a")}
                   WITH i, a ORDER BY i RETURN collect([a]) AS sources }}
        CALL () {{ UNWIND range(0, size($b_elements) - 1) AS i OPTIONAL {targets.find("b")}
                   WITH i, b ORDER BY i RETURN collect([b]) AS targets }}
        UNWIND range(0, $count - 1) AS i
        WITH i, sources[$source[i]][0] AS a, targets[$target[i]][0] AS b WHERE a IS NOT NULL AND b IS NOT NULL
        {create("(a)-[x:" + kind + " {}]->(b)", columns, {})}
        RETURN count(*)"""

    def batch(rows: np.ndarray) -> tuple[str, dict[str, Any]]:
        a, a_place = np.unique(source[rows], return_inverse=True)
        b, b_place = np.unique(target[rows], return_inverse=True)
        ends = {"source": a_place.tolist(), "target": b_place.tolist()}
        return statement, {**sources.bind("a", a), **targets.bind("b", b), **ends, **bind(columns, {}, rows)}

    return batch


def create_relationships(
    lock: Lock,
    kind: str,
    sources: NodeRefs,
    source: np.ndarray,
    targets: NodeRefs,
    target: np.ndarray,
    columns: Mapping[str, Column],
    advance: Advance,
) -> int:
    """Create a relationship for each row, with writers that share no node. Returns how many were made.

    `sources` and `targets` are the same object, or have no node in common.
    """
    batch = relationships(kind, sources, source, targets, target, columns)

    def write(rows: np.ndarray, lane: int) -> int:
        statement, parameters = batch(rows)
        return lock.write(statement, lane=lane, **parameters)[0][0]

    batches = Batches(write, RELATIONSHIPS_A_BATCH, advance)
    if len(source) <= RELATIONSHIPS_A_BATCH:
        return sum(batches.in_turn(np.arange(len(source))))
    split = rounds if sources is targets else crossed
    return sum(sum(batches.side_by_side(parts)) for parts in split(source, target))
