"""The usual way to load an edge list into Neo4j, which `moduland ingest` is timed against.

One writer sends rows as maps, and MERGE finds or makes both ends and the relationship, with a uniqueness
constraint on the id. Its label is its own, so it neither helps nor hinders an ingested network.
"""

import os

import neo4j
import pandas as pd

_CONSTRAINT = "CREATE CONSTRAINT plain_node IF NOT EXISTS FOR (n:PlainNode) REQUIRE n.id IS UNIQUE"
_MERGE = """UNWIND $rows AS row
    MERGE (a:PlainNode {id: row.source}) MERGE (b:PlainNode {id: row.target})
    MERGE (a)-[l:PLAIN_LINK]->(b) SET l.weight = row.weight"""


def load(driver: neo4j.Driver, file: str | os.PathLike[str], batch: int = 10_000) -> int:
    """Load a SNAP-style list (two ids a line, `#` comments, perhaps gzipped). Returns the rows read."""
    driver.execute_query(_CONSTRAINT)
    count = 0
    columns = ["source", "target"]
    with pd.read_csv(file, sep=r"\s+", comment="#", names=columns, dtype=str, chunksize=batch) as chunks:
        for chunk in chunks:
            driver.execute_query(_MERGE, rows=chunk.assign(weight=1.0).to_dict("records"))
            count += len(chunk)
    return count


def unload(driver: neo4j.Driver) -> None:
    """Remove what `load` made."""
    with driver.session() as session:
        session.run("MATCH (n:PlainNode) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 2000 ROWS").consume()
        session.run("DROP CONSTRAINT plain_node IF EXISTS").consume()
