"""What the database needs before we write to it: our indexes, and our labels, types and property names."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from neo4j import SummaryCounters, Transaction

from ..errors import DatabaseError
from ..model.measures import MEASURES
from . import names
from .catalog import result_names
from .options import WriteBack
from .session.database import Database
from .session.faults import Refused, TimedOut

_AWAITS = 600


class _Index(NamedTuple):
    name: str
    label: str
    properties: tuple[str, ...]
    unique: bool = False

    def create(self, tx: Transaction) -> SummaryCounters:
        on, start = ", ".join(f"n.{name}" for name in self.properties), f"{self.name} IF NOT EXISTS"
        kind, rule = ("CONSTRAINT", f"REQUIRE ({on}) IS UNIQUE") if self.unique else ("INDEX", f"ON ({on})")
        return tx.run(f"CREATE {kind} {start} FOR (n:{self.label}) {rule}").consume().counters

    def is_online(self, tx: Transaction) -> bool:
        """Whether the planner can use such an index, under any name. Unlike SHOW, this needs no right."""
        index = f"n:{self.label}({', '.join(self.properties)})"
        where = " AND ".join(f"n.{name} = $value" for name in self.properties)
        plan = tx.run(f"EXPLAIN MATCH (n:{self.label}) USING INDEX {index} WHERE {where} RETURN n", value=0)
        return any(
            index in step["args"].get("Details", "") and (not self.unique or "Unique" in step["operatorType"])
            for step in _steps(plan.consume().plan or {})
        )


_INDEXES = (
    _Index("moduland_network", "ModulandNetwork", ("name",), unique=True),
    _Index("moduland_lock", "ModulandLock", ("network", "lane"), unique=True),
    _Index("moduland_run", "ModulandRun", ("network",)),
    _Index("moduland_level", "ModulandModule", ("network", "level")),
    _Index("moduland_module", "ModulandModule", ("network", "level", "module")),
    _Index("moduland_uid", "ModulandModule", ("network", "uid")),
    _Index("moduland_change", "ModulandChange", ("network",)),
    _Index("moduland_past", "ModulandPast", ("network",)),
    _Index("moduland_lists", "ModulandIndex", ("network", "lists")),
)
# Only for ingested networks, because a user's graph may have a NetworkNode label of its own.
_NODES = _Index("moduland_node", "NetworkNode", ("network", "id"))


def ensure(database: Database, *, nodes: bool = False) -> None:
    """Create the indexes that are missing. A user who may not can do without all but the constraints."""
    for index in _missing(database, (*_INDEXES, _NODES) if nodes else _INDEXES):
        try:
            made = database.transact(index.create, write=True)
        except Refused as error:
            if error.forbidden:
                _do_without(database, index, nodes)
            elif ".Schema." not in error.code or (index.unique and _missing(database, [index])):
                raise  # else another command has just created it
        else:
            if made.indexes_added:
                _await(database, index)
            elif index.unique and not made.constraints_added and _missing(database, [index]):
                raise DatabaseError(
                    f"the database has something else named {index.name}: give that another name"
                )


def results(write_back: WriteBack, *, projected: bool) -> list[str]:
    """The property names of the results that a run would write."""
    parts = [part for part in write_back.parts if part in MEASURES]
    on_graph = [name for part in parts for name in result_names(part, write_back.prefix, projected=projected)]
    return on_graph + [name for measure in MEASURES["modules"] for name in (measure.name, measure.twin)]


def set_up(database: Database, write_back: WriteBack, *, nodes: bool) -> None:
    """Do now all that takes more than the right to write."""
    ensure(database, nodes=nodes)
    make_names(database, results(write_back, projected=True), nodes=nodes)


def make_names(database: Database, properties: Iterable[str], *, nodes: bool = False) -> None:
    """Make every label, type and property name that a command may write, or fail before it writes any.

    Neo4j keeps a name once it has been used, and only making one takes a right. So after a user who has that
    right has done this once, others need none.
    """
    labels = ":".join([*names.OUR_LABELS, *["NetworkNode"] * nodes])
    types = [kind for kind in names.OUR_TYPES if nodes or kind != "LINK"]
    loops = " ".join(f"CREATE (n)-[:{kind}]->(n)" for kind in types)
    statement = f"""CREATE (every:{labels}), (n:ModulandStaged) {loops}
        FOREACH (name IN $properties | SET n[name] = true) DETACH DELETE every, n"""
    try:
        database.write(statement, properties=sorted({*names.OUR_PROPERTIES, *properties}))
    except Refused as error:
        if error.forbidden and "new" in error.reason.lower():
            raise DatabaseError(
                f"Neo4j refused: {error.reason}: have a user with NAME MANAGEMENT run `moduland setup` once, "
                "with your --prefix and --ingest if you use them; a file's new columns need that right too"
            ) from None
        raise


def _missing(database: Database, wanted: Iterable[_Index]) -> list[_Index]:
    def is_online(index: _Index) -> bool:
        try:
            return database.transact(index.is_online)
        except Refused as error:  # with dbms.cypher.hints_error
            if "IndexNotFound" not in error.code and "hint" not in error.reason.lower():
                raise
            return False

    return [index for index in wanted if not is_online(index)]


def _do_without(database: Database, index: _Index, nodes: bool) -> None:
    lack = f"this user may not create the {'constraint' if index.unique else 'index'} {index.name}"
    mend = f"have an administrator run `moduland setup{' --ingest' * nodes}` once"
    if index.unique:  # the lock rests on them
        raise DatabaseError(f"{lack}: {mend}")
    database.progress.warn(f"{lack}, so queries are slower: {mend}")


def _await(database: Database, index: _Index) -> None:
    for _ in range(_AWAITS):
        try:
            database.read("CALL db.awaitIndex($name, 600)", name=index.name)
            return
        except TimedOut:
            continue


def _steps(plan: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    if plan:
        yield plan
    for child in plan.get("children", ()):
        yield from _steps(child)
