"""Neo4j: connection, schema, ingest, streaming out, writing back, and the local server."""
