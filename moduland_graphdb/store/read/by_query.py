"""Finding the nodes and links of a projection that is given by a query."""

from dataclasses import replace

import numpy as np
import pandas as pd
from neo4j import Transaction

from ...errors import InputError
from .. import names
from ..bulk import compact, stream
from ..bulk.node_refs import NodeRefs, objects
from ..bulk.stream import Lists, nullable
from ..catalog import StoredNetwork
from ..options import Projection
from ..session.database import Database
from ..session.faults import Refused, TimedOut, users_cypher
from . import keys, naming, weights
from .pins import Pins
from .query_rewriting import rewrite
from .scanning import Found, ReadRequest

_ROLES = ("source", "target", "weight", "relationship")
_HAS_MEMBERS = """MATCH (m:ModulandModule|ModulandStaged|ModulandRetired)<-[:IN_MODULE|INFLUENCED_BY]-()
    RETURN 1 LIMIT 1"""


def find(database: Database, network: StoredNetwork, wanted: ReadRequest, pins: Pins | None) -> Found:
    """Run the query. Its nodes get their keys or pins in its transaction, while no element id is reused."""
    projection = network.projection
    assert projection
    pins = None if projection.key else pins

    def work(tx: Transaction) -> Found:
        found = _read(database, tx, query, given, network, wanted)
        return found if pins is None else replace(found, nodes=pins.put(found.nodes))

    with users_cypher("--query"):
        given = _columns(database, projection)
        query = _rewritten(database, str(projection.query), wanted)
        while True:
            pinned = len(pins or ())
            try:
                # On a cluster it is the leader that reuses ids, so the transaction must be open there.
                return database.transact(work, write=pins is not None)
            except TimedOut as error:
                if len(pins or ()) == pinned:
                    raise TimedOut(
                        f"--query is one transaction, unlike --label and --type, and {error}"
                    ) from None
                # It ran out while we pinned. The pins stay, so the next reading has little left to do.


def _read(
    database: Database,
    tx: Transaction,
    query: str,
    given: list[str],
    network: StoredNetwork,
    wanted: ReadRequest,
) -> Found:
    projection = network.projection
    assert projection
    roles = _roles(given, projection)
    r = "relationship" if "relationship" in roles else "null"
    columns = {"source": "elementId(source)", "target": "elementId(target)"}
    if r != "null":
        columns |= {"element": "elementId(relationship)", "type": "type(relationship)"} | wanted.checksum(r)
        columns["backwards"] = """CASE [startNode(relationship), endNode(relationship)]
            WHEN [source, target] THEN 0 WHEN [target, source] THEN 1 ELSE 2 END"""
    columns |= {"weight": nullable("weight")} if "weight" in roles else weights.columns(projection, r)
    for i, name in enumerate(wanted.link_properties):
        columns[f"p{i}"] = nullable(names.any_of([name])[1:] if name in given else f"{r}[$properties[{i}]]")
    ours = " AND ".join(f"({end} IS NULL OR {names.not_ours(end)})" for end in ("source", "target"))
    links = stream.rows(
        tx,
        f"{_called(query, roles)} WHERE {ours}",
        columns,
        {
            **(projection.params or {}),
            "properties": list(wanted.link_properties),
            **weights.parameters(projection),
            **wanted.parameters,
        },
    )
    ends, elements = pd.factorize(objects(links.pop("source") + links.pop("target")))  # a null becomes -1
    source, target = np.split(ends, 2)
    keep = (source >= 0) & (target >= 0)  # a row with one end names a node without a link
    notes = []
    if unused := [name for name in given if name not in {*roles.values(), *wanted.link_properties}]:
        weighted = projection.weight or "weight" in roles
        notes.append(
            f"the query's column{'s' * (len(unused) > 1)} {', '.join(map(repr, unused))} "
            f"{'are' if len(unused) > 1 else 'is'} not used"
            + ("" if weighted else ", and every row weighs 1: return the weight AS weight")
        )
    if "element" in links and (again := _repeats(links, keep, wanted.directed)).any():
        notes.append(f"the query returned {again.sum():,} relationships again; each counts once")
        keep &= ~again
    packers: dict[str, compact.Packer] = {"element": compact.Elements.of}
    kept = {name: packers.get(name, objects)(column)[keep] for name, column in links.items()}
    if projection.key is None:
        return Found(NodeRefs(elements), source[keep], target[keep], kept, notes)
    rows, nodes = _with_keys(database, tx, NodeRefs(elements), network)
    place = np.full(len(elements), -1)  # a node may have been deleted since the query saw it
    place[rows] = np.arange(len(rows))
    return Found(nodes, place[source[keep]], place[target[keep]], kept, notes)


def _repeats(links: Lists, keep: np.ndarray, directed: bool) -> np.ndarray:
    """The rows whose relationship an earlier row has."""
    real = pd.notna(objects(links["element"]))
    if (keep & real & (np.array(links["backwards"]) == 2)).any():
        raise InputError(
            "--query returns a relationship that doesn't join its row's source and target: "
            "leave that column out"
        )
    seen = pd.DataFrame({"element": links["element"], "way": links["backwards"] if directed else 0})
    return keep & real & seen.where(pd.Series(keep), None).duplicated().to_numpy()


def _with_keys(
    database: Database, tx: Transaction, nodes: NodeRefs, network: StoredNetwork
) -> tuple[np.ndarray, NodeRefs]:
    facts = naming.key_facts(network)
    statement = f"""{nodes.each("a")}
        RETURN collect(i), collect({naming.key_of("a", facts)}), collect(DISTINCT labels(a))"""
    places, values, labels = [], [], []
    for chunk in np.array_split(np.arange(len(nodes)), len(nodes) // 5000 + 1):
        found = tx.run(statement, nodes.bind("a", chunk) | facts).single(strict=True)
        places += chunk[found[0]].tolist()
        values += found[1]
        labels += found[2]
    rows = np.array(places, np.int64)
    if all(labels):
        every = sorted({label for some in labels for label in some})
        nodes = NodeRefs(
            nodes.elements, "any(label IN labels({n}) WHERE label IN $labels)", {"labels": every}
        )
    return rows, keys.keyed(database, network, nodes.take(rows), values)


def _roles(columns: list[str], projection: Projection) -> dict[str, str]:
    """The column that has each of `_ROLES`, in any case. One in lower case goes before the others."""
    found = {}
    for role in _ROLES:
        spellings = [role] if role in columns else [name for name in columns if name.lower() == role]
        if role == "weight" and projection.weight and role not in columns:
            continue  # --weight has settled it
        if len(spellings) > 1:
            raise InputError(f"--query returns both {' and '.join(spellings[:2])}: rename one of them")
        if spellings:
            found[role] = spellings[0]
    return found


def _called(query: str, roles: dict[str, str]) -> str:
    """Clauses that give the query's rows, with a variable for each role."""
    aliases = "".join(f", `{name}` AS {role}" for role, name in roles.items() if name != role)
    return f"CALL () {{\n{query}\n}}\nWITH *{aliases}"


def _columns(database: Database, projection: Projection) -> list[str]:
    """The query's columns, found without running it."""

    def explain(tx: Transaction) -> tuple[list[str], str | None]:
        result = tx.run(f"EXPLAIN {projection.query}")
        return list(result.keys()), result.consume().query_type

    columns, kind = database.transact(explain)
    if kind != "r":
        raise InputError("--query may only read: take out the clauses that write")
    roles = _roles(columns, projection)
    if not {"source", "target"} <= set(roles):
        raise InputError(
            "--query must return two nodes AS source and AS target, and may return weight and relationship; "
            f"it returns {', '.join(columns) or 'nothing'}"
        )
    if projection.weight and ("weight" in roles or "relationship" not in roles):
        raise InputError(
            "with --query, --weight needs a relationship column and no weight column: "
            "leave out --weight, and return the weight AS weight"
        )
    if projection.min_weight is not None and not (projection.weight or "weight" in roles):
        raise InputError("--min-weight needs weights, and --query has none: return one AS weight")
    kinds = "labels(source), labels(target)" + (", type(relationship)" if "relationship" in roles else "")
    try:
        database.read(f"EXPLAIN {_called(str(projection.query), roles)} RETURN {kinds}")
    except Refused as error:
        if "mismatch" not in error.reason:
            raise
        raise InputError(
            "--query must return the nodes themselves as source and target (--key names their id), "
            "and one relationship as relationship"
        ) from None
    return columns


def _rewritten(database: Database, query: str, wanted: ReadRequest) -> str:
    """The query, kept from our modules. One that can't be is refused wherever it could meet any."""
    text, open_paths, calls = rewrite(query)
    danger = None
    if open_paths:
        danger = (
            f"the pattern {open_paths[0]} would walk through moduland's own modules: name its relationship "
            "types, as in -[:KNOWS*1..2]-, or give it a direction"
        )
    if text != query:
        try:
            database.read(f"EXPLAIN {text}")
        except Refused as error:
            if not error.code.endswith("SyntaxError"):
                raise
            text = query
            danger = danger or (
                "its patterns could match moduland's own modules: name the type of every relationship, "
                "or a label of every node"
            )
    if (danger or calls) and (wanted.memberships or database.read(_HAS_MEMBERS)):
        if danger:
            raise InputError(f"--query: {danger}; then project it again with --replace")
        database.progress.warn(
            f"--query calls {calls[0]}, from which moduland's own modules can't be hidden: "
            "make sure that it follows only relationship types of yours"
        )
    return text
