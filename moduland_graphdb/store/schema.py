"""Our constraints and indexes. All are on our own labels, and named moduland_*."""

from neo4j import Transaction

from .database import Database, Refused

_SCHEMA = {
    "moduland_network": "CONSTRAINT {} FOR (n:ModulandNetwork) REQUIRE n.name IS UNIQUE",
    "moduland_lock": "CONSTRAINT {} FOR (n:ModulandLock) REQUIRE (n.network, n.lane) IS UNIQUE",
    "moduland_run": "INDEX {} FOR (n:ModulandRun) ON (n.network)",
    "moduland_level": "INDEX {} FOR (n:ModulandModule) ON (n.network, n.level)",
    "moduland_module": "INDEX {} FOR (n:ModulandModule) ON (n.network, n.level, n.module)",
}
# Only for ingested networks, because a user's graph may have a NetworkNode label of its own.
_NODES = {"moduland_node": "INDEX {} FOR (n:NetworkNode) ON (n.network, n.id)"}


def ensure(database: Database, *, nodes: bool = False) -> None:
    """Create what is missing. Once it exists, a user needs no right to change the schema."""
    wanted = _SCHEMA | _NODES if nodes else _SCHEMA
    if missing := wanted.keys() - _indexes(database).keys():

        def create(tx: Transaction) -> None:
            for name in sorted(missing):
                tx.run("CREATE " + wanted[name].format(f"{name} IF NOT EXISTS")).consume()

        try:
            database.transact(create, write=True)
        except Refused as error:
            if ".Schema." not in error.code or wanted.keys() - _indexes(database).keys():
                raise  # else another command has just created them
    for name, state in _indexes(database).items():
        if name in wanted and state != "ONLINE":
            database.read("CALL db.awaitIndex($name, 600)", name=name)


def _indexes(database: Database) -> dict[str, str]:
    return {index["name"]: index["state"] for index in database.read("SHOW INDEXES YIELD name, state")}
