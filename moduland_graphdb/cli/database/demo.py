"""`demo`: a sample, from its file to answers in Cypher."""

import typer

from ...store.options import Connection
from ..arguments import open_client
from ..flags import with_flags
from ..output import print_summary, print_table

app = typer.Typer()

# What the demo asks, each with the Cypher that a user would type for it.
_TOUR = {
    "The modules of the level to read first, with their strongest members": """\
MATCH (n)-[r:IN_MODULE {rank: 1}]->(m:ModulandModule {network: $network, level: $level})
WITH m, n ORDER BY r.strength DESC
RETURN m.module AS module, m.name AS name, m.members AS members, m.stability AS stability,
  collect(n.id)[..5] AS strongest
ORDER BY module LIMIT 8""",
    "The nodes that hold the modules together most, and their shares": """\
MATCH (n:NetworkNode {network: $network})
WITH n ORDER BY n.moduland_brokerage DESC LIMIT 3
MATCH (n)-[r:IN_MODULE]->(m:ModulandModule {level: $level}) WHERE r.rank <= 3
RETURN n.id AS node, m.name AS module, r.share AS share
ORDER BY n.moduland_brokerage DESC, r.rank""",
}


@app.command()
@with_flags
def demo(connection: Connection) -> None:
    """Ingest a sample, find its modules, write them back, and ask Cypher about them."""
    from ...store.queries.answering import request

    with open_client(connection) as client:
        stored = client.ingest_sample()
        print(stored)
        print("\nThe method as the paper has it (--preset exact), without writing:")
        print_summary(client.run(stored.network, preset="exact", write=False).summary)
        print("\nThe default, written back:")
        print_summary(summary := client.run(stored.network).summary)
        for title, statement in _TOUR.items():
            statement = statement.replace("$network", f"'{stored.network}'")
            statement = statement.replace("$level", str(summary["best_level"]))
            print(f"\n// {title}\n{statement}\n")
            print_table(*client.answer(request(statement, stored.network, {})))
        if client.browser:
            print(f"\nPaste these into Neo4j Browser at {client.browser}; `moduland db env` shows the login.")
        else:
            print("\nPaste these into your server's Neo4j Browser, which is usually on its port 7474.")
        print(f"More answers: `moduland query`, then `moduland query NAME --network {stored.network}`.")
