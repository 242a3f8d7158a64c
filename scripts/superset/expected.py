"""Each chart's rows by plain Cypher, which shares nothing with the API or the library."""

from typing import Any

from neo4j import Driver

from moduland_graphdb.api.superset.design import BARS, CHANGES, MEMBERS, MODULES

from .driving import Rows

_RUN = "MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run)"
_BEST = f"{_RUN} MATCH (m:ModulandModule {{network: $network, level: run.best_level}})"
_CHANGES = f"{_RUN} MATCH (c:ModulandChange {{network: $network, run: run.id, revision: run.revision}})"
_NODES = "MATCH (n:NetworkNode {network: $network})"

# For each chart: its statement, and how many of that one's rows it shows if it doesn't show all.
STATEMENTS: dict[str, tuple[str, int | None]] = {
    "Freshness": (
        f"""MATCH (n:ModulandNetwork {{name: $network}}) {_RUN}
        WITH [at IN [n.moduland_checked, coalesce(run.updated, run.finished)]
          | replace(left(toString(at), 16), 'T', ' ') + ' UTC'] AS times
        RETURN 'ok', times[0], times[1], 'none'""",
        None,
    ),
    "Nodes": (f"{_NODES} RETURN count(n)", None),
    "Links": (f"{_NODES} MATCH (n)-[:LINK]-(b) WHERE n.id < b.id RETURN count(DISTINCT [n, b])", None),
    "Level shown": (f"{_RUN} RETURN run.best_level", None),
    "Modules at that level": (f"{_BEST} RETURN count(m)", None),
    "Largest modules, by members": (
        f"""{_BEST} RETURN m.name + ' #' + m.uid, COUNT {{ (m)<-[:IN_MODULE {{rank: 1}}]-() }} AS members
        ORDER BY members DESC""",
        BARS,
    ),
    "Module sizes: modules by effective members": (
        f"""{_BEST} UNWIND [power IN range(0, 40) | toInteger(2 ^ power)] AS low
        WITH * WHERE low <= round(m.effective_size) < 2 * low
        RETURN CASE low WHEN 1 THEN '1' ELSE low + '–' + (2 * low - 1) END, count(m), min(low)""",
        None,
    ),
    "Top bridges, by bridgeness": (
        f"{_NODES} RETURN n.id, n.moduland_bridgeness AS value ORDER BY value DESC, n.id LIMIT {BARS}",
        None,
    ),
    "Members": (
        f"""{_BEST} WITH m ORDER BY m.members DESC, m.module LIMIT {MODULES}
        CALL (m) {{ MATCH (n)-[r:IN_MODULE]->(m) RETURN n, r ORDER BY r.strength DESC, n.id LIMIT {MEMBERS} }}
        RETURN m.name + ' #' + m.uid, n.id, r.share, r.strength""",
        None,
    ),
    "Changes, counted": (
        f"""{_CHANGES} RETURN c.level, CASE WHEN c.ids IS NULL THEN 'modules ' ELSE 'nodes ' END + c.change,
        sum(coalesce(size(c.ids), 1))""",
        None,
    ),
    "Changes in the last run or update": (
        f"""{_CHANGES} UNWIND coalesce(c.ids, ['']) AS id
        RETURN c.change, c.level, id, coalesce(c.from_name + ' #' + c.from_uid, ''),
          coalesce(c.to_name + ' #' + c.to_uid, ''), CASE WHEN c.ids IS NULL THEN c.nodes ELSE 1 END""",
        CHANGES,
    ),
}


def rows(driver: Driver, network: str, title: str) -> Rows:
    """All that Cypher has for a chart."""
    return [tuple(record) for record in driver.execute_query(STATEMENTS[title][0], network=network).records]


def agree(title: str, shown: Rows, stored: Rows) -> bool:
    """Whether the chart has Cypher's rows. Of equal bars at its end, it may have any."""
    shown, stored = (list(map(_rounded, each)) for each in (shown, stored))
    first = stored[: STATEMENTS[title][1]]
    if len(shown) != len(first) or len(set(shown)) != len(shown) or not set(shown) <= set(stored):
        return False
    return STATEMENTS[title][1] != BARS or sorted(row[1] for row in shown) == sorted(row[1] for row in first)


def is_written(text: tuple[str, ...], row: tuple[Any, ...]) -> bool:
    """Whether these cells on the page are the row's values, as far as their digits go."""

    def same(cell: str, value: Any) -> bool:
        if isinstance(value, str):
            return cell == value
        number, scale = float(cell.replace(",", "").removesuffix("%")), 100 if cell.endswith("%") else 1
        return abs(number - value * scale) <= 0.501 * 10 ** -len(cell.partition(".")[2])

    return len(text) == len(row) and all(map(same, text, row))


def _rounded(row: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(float(f"{cell:.9g}") if isinstance(cell, float) else cell for cell in row)
