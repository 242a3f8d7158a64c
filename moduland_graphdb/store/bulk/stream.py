"""Reading nodes and relationships as columns, in transactions that stay within the server's limits."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from neo4j import Transaction

from ...progress import Advance
from ..session.batches import Batches, Size
from ..session.database import Database, waiting_for_memory
from ..session.faults import TimedOut, TooLarge
from . import compact
from .node_refs import NodeRefs

Expressions = Mapping[str, str]
Lists = dict[str, list[Any]]
Arrays = dict[str, Any]  # what `compact` makes of lists

NODES_A_CHUNK = 50_000
LINKS_A_CHUNK = 60_000
_ROWS_A_RECORD, _MEMORY_WAIT, _LONGEST_ENDING = 400_000, 1.0, 3
MISSING: list[Any] = []  # what `nullable` gives for a null, which collect() would drop


def nullable(expression: str) -> str:
    """The expression, with `MISSING` in place of null."""
    return f"coalesce({expression}, [])"


def _collect(columns: Expressions) -> str:
    return ", ".join(f"collect({value}) AS c{place}" for place, value in enumerate(columns.values()))


def _join(columns: Expressions, chunks: Sequence[Sequence[list[Any]]]) -> Lists:
    return {name: list(chain.from_iterable(c[place] for c in chunks)) for place, name in enumerate(columns)}


def ingested_nodes(
    database: Database,
    network: str,
    columns: Expressions,
    parameters: Mapping[str, Any],
    advance: Advance = lambda steps: None,
) -> Lists:
    """Columns of the nodes `n` of an ingested network, with `element` and `key`, paged along the index."""
    columns = {"key": "id", "element": "elementId(n)", **columns}
    statement = f"""MATCH (n:NetworkNode) WHERE n.network = $network AND n.id {{}} $after
        WITH n, n.id AS id ORDER BY n.network, id LIMIT $most RETURN {_collect(columns)}, max(id)"""
    chunks: list[Any] = []

    def page(most: int) -> Any:
        after, beyond = (chunks[-1][len(columns)], ">") if chunks else ("", ">=")
        bound = {**parameters, "network": network, "after": after, "most": most}
        return database.read(statement.replace("{}", beyond, 1), **bound)[0]

    size = Size(NODES_A_CHUNK)
    while True:
        chunk, most = size.fit(page)
        chunks.append(chunk)
        advance(len(chunk[0]))
        if len(chunk[0]) < most:
            return _join(columns, chunks)


def scan(
    database: Database, pattern: str, condition: str, columns: Expressions, parameters: Mapping[str, Any]
) -> Lists:
    """Columns of the nodes `n` that no index of ours orders, with `element`.

    If they are very many, or one transaction takes too long for the server, they are read in parts, by how
    their element ids end.
    """
    columns = {"element": "elementId(n)", **columns}
    match = f"MATCH {pattern} WHERE elementId(n) ENDS WITH $ending"

    def part(ending: str) -> list[list[list[Any]]]:
        bound = {**parameters, "ending": ending}
        clauses = f"{match} AND {condition}" if ending else f"MATCH {pattern} WHERE {condition}"
        try:
            if (found := _in_one_record(database, clauses, columns, bound)) is not None:
                return [found]
            if ending:
                return [list(database.transact(lambda tx: rows(tx, clauses, columns, bound)).values())]
        except TimedOut:
            if len(ending) == _LONGEST_ENDING:
                raise
        longer = database.read(f"{match} RETURN DISTINCT right(elementId(n), size($ending) + 1)", **bound)
        return [chunk for (each,) in longer for chunk in part(each)]

    return _join(columns, part(""))


def _in_one_record(
    database: Database, clauses: str, columns: Expressions, parameters: Mapping[str, Any]
) -> list[list[Any]] | None:
    """Ten times as quick as `rows`. None if they are too many for that."""
    statement = f"{clauses} WITH n LIMIT {_ROWS_A_RECORD} RETURN collect([{', '.join(columns.values())}])"
    try:
        with waiting_for_memory(_MEMORY_WAIT):
            found = database.read(statement, **parameters)[0][0]
    except TimedOut:
        raise
    except TooLarge:
        return None
    return (
        [[row[place] for row in found] for place in range(len(columns))]
        if len(found) < _ROWS_A_RECORD
        else None
    )


def rows(tx: Transaction, match: str, columns: Expressions, parameters: Mapping[str, Any]) -> Lists:
    """Columns of any clauses, a record a row. Slower, but it needs no index and no memory on the server."""
    values = ", ".join(f"{value} AS c{place}" for place, value in enumerate(columns.values()))
    lists: Lists = {name: [] for name in columns}
    result = tx.run(f"{match}\nRETURN {values}", dict(parameters))
    while records := result.fetch(10_000):
        for column, found in zip(lists.values(), zip(*records, strict=True), strict=True):
            column.extend(found)
    return lists


def is_undecoded(value: Any) -> bool:
    """Whether this is what the driver leaves inside a list in place of a date that it can't decode."""
    return type(value).__name__ == "BrokenHydrationObject"


def along(
    database: Database,
    nodes: NodeRefs,
    clauses: str,
    columns: Expressions,
    parameters: Mapping[str, Any],
    advance: Advance = lambda steps: None,
    degree: float = 1,
) -> Lists:
    """Columns of the rows that `clauses` make from each node `a`, with `row`, the place of `a` in `nodes`.

    `degree` is the expected number of rows for a node. A chunk that has far more is halved.
    """
    return _join(
        {"row": "", **columns}, _chunks(database, nodes, clauses, columns, parameters, advance, degree, list)
    )


def arrays_along(
    database: Database,
    nodes: NodeRefs,
    clauses: str,
    columns: Expressions,
    parameters: Mapping[str, Any],
    advance: Advance = lambda steps: None,
    degree: float = 1,
    *,
    packers: Mapping[str, compact.Packer],
) -> Arrays:
    """As `along`, for millions of rows: chunks become arrays, by `packers` or else by `compact.typed`."""
    names = ["row", *columns]

    def pack(lists: Sequence[list[Any]]) -> list[Any]:
        return [packers.get(name, compact.typed)(each) for name, each in zip(names, lists, strict=True)]

    chunks = _chunks(database, nodes, clauses, columns, parameters, advance, degree, pack) or [
        pack([[]] * len(names))
    ]
    found = {name: compact.joined([chunk[place] for chunk in chunks]) for place, name in enumerate(names)}
    return found | {"row": found["row"].astype(np.int64, copy=False)}


def _chunks(
    database: Database,
    nodes: NodeRefs,
    clauses: str,
    columns: Expressions,
    parameters: Mapping[str, Any],
    advance: Advance,
    degree: float,
    pack: Callable[[Sequence[list[Any]]], list[Any]],
) -> list[list[Any]]:
    collected = _collect({"row": "i + $first", **columns})
    statement = f"{nodes.each('a')} {clauses} WITH * LIMIT $most RETURN {collected}"

    def read(chunk: np.ndarray, lane: int) -> list[Any]:
        most = 8 * LINKS_A_CHUNK if len(chunk) > 1 else 2**62
        bound = {**parameters, **nodes.bind("a", chunk), "first": int(chunk[0]), "most": most}
        (record,) = database.read(statement, **bound)
        if len(record[0]) == most:
            raise TooLarge
        return pack(record)

    return Batches(read, min(int(LINKS_A_CHUNK / max(degree, 1)), 20_000), advance).over(len(nodes))
