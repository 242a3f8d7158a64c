"""What users put on modules: properties, labels and relationships. They go with the uid."""

import hashlib
import json
from collections.abc import Mapping, Sequence

from neo4j import Record, Transaction

from ...model.measures import MEASURES, YIELDING
from .. import names
from ..ownership import IS_OURS
from ..session.database import Database

Texts = Sequence[tuple[str, list[str]]]  # properties, each with its value or its list's items as text

_OURS = ["network", "run", "level", "module", "name", *(measure.twin for measure in MEASURES["modules"])]
# Under these names a module has our value for as long as that equals its twin, and else the user's.
_YIELDING = [measure.name for measure in YIELDING]
_IS_UNTOUCHED = f"(key IN {_YIELDING} AND coalesce(n[key] = n['moduland_' + key], false))"
# Sets `$maps[i]` on a module `m`.
PATCH = f"""WITH m, i, [key IN {_YIELDING} WHERE m[key] IS NULL OR m[key] = m['moduland_' + key]] AS ours
    SET m += $maps[i] FOREACH (key IN ours | SET m[key] = m['moduland_' + key])"""
# Of a node `n` of ours, at any stage.
IS_MODULE = "(n.run IS NOT NULL AND n.module IS NOT NULL AND n.effective_size IS NOT NULL)"
# On a module that has an heir: a digest of each property that the heir has been given.
_HANDED = "moduland_handed"
# On a kept module: which of `ended` and `successor` were the user's own, and so are not ours to take off.
_OWN = "moduland_own"
_LIKE_ADDED = """[key IN ['ended', 'successor']
    WHERE CASE key WHEN 'ended'
        THEN n[key] IS :: ZONED DATETIME NOT NULL ELSE n[key] IS :: INTEGER NOT NULL END]"""
_ADDED = f"[key IN {_LIKE_ADDED} WHERE n:ModulandKept AND NOT key IN coalesce(n.{_OWN}, [])]"
_KEYS = f"""[key IN keys(n) WHERE CASE WHEN key IN {[*_OURS, _HANDED, _OWN]} THEN false
    WHEN {_IS_UNTOUCHED} THEN false ELSE NOT key IN {_ADDED} END]"""
_LABELS = f"[label IN labels(n) WHERE NOT label IN {list(names.OUR_LABELS)}]"
IS_NOTED = f"({IS_MODULE} AND (size({_KEYS}) + size({_LABELS}) > 0 OR n.{_HANDED} IS NOT NULL))"
# By counts, which Neo4j keeps for a module with many members. It misses an IN_MODULE of the user's.
_SEEMS_ATTACHED = f"""(COUNT {{ (n)--() }} > COUNT {{ (n)<-[:IN_MODULE]-() }}
    + COUNT {{ (n)<-[:INFLUENCED_BY]-() }} + COUNT {{ (n)-[:PART_OF]-() }} + COUNT {{ (n)-[:OVERLAPS]-() }}
    OR EXISTS {{ (n)-[r:PART_OF]-(other) WHERE NOT {IS_OURS} }})"""

# Follows a match of `n`.
KEEP = f"""REMOVE n:ModulandStaged:ModulandRetired SET n:ModulandKept WITH n WHERE {IS_MODULE}
    OPTIONAL MATCH (merger:ModulandChange {{network: n.network, change: 'merged', from_uid: n.uid}})
    WITH n, head(collect(merger.to_uid)) AS successor
    SET n.{_HANDED} = null, n.{_OWN} = nullIf({_LIKE_ADDED}, [])
    SET n.ended = coalesce(n.ended, datetime()), n.successor = coalesce(n.successor, successor)"""
# Follows a match of `n`. Its lock makes a user's write come wholly before what follows, or after the commit.
LOCK = f"FOREACH (_ IN CASE WHEN {IS_MODULE} THEN [1] ELSE [] END | SET n.run = n.run)"

_HEIR = "MATCH (heir:ModulandModule {network: n.network, uid: n.uid})"
_EACH = "UNWIND $elements AS element MATCH (n) WHERE elementId(n) = element"
_AS_TEXT = f"[key IN {_KEYS} | [key, toStringList([] + n[key])]]"
_BOTH = f"""UNWIND $pairs AS pair MATCH (n) WHERE elementId(n) = pair[0] {LOCK}
    WITH pair, n.{_HANDED} AS handed, {_AS_TEXT} AS old MATCH (n) WHERE elementId(n) = pair[1] {LOCK}
    RETURN pair, handed, old, {_AS_TEXT}"""
# The labels leave first, since the user may have a uniqueness constraint on one.
_PROPERTIES = f"""UNWIND $rows AS row
    MATCH (n) WHERE elementId(n) = row.old MATCH (heir) WHERE elementId(heir) = row.heir
    WITH n, heir, row, {_ADDED} AS added, {_LABELS} AS marks, [key IN row.keys | n[key]] AS values
    REMOVE n:$(marks):ModulandKept SET n:ModulandRetired, n.{_HANDED} = row.handed, n.{_OWN} = null
    FOREACH (key IN added | SET n[key] = null)
    FOREACH (i IN range(0, size(values) - 1) | SET heir[row.keys[i]] = values[i])
    SET heir:$(marks)"""
_RELATIONSHIPS = f"""{_EACH} MATCH (n)-[r]-(other) WHERE NOT {IS_OURS}
    WITH DISTINCT r WITH r, type(r) AS kind, properties(r) AS had,
        [end IN [startNode(r), endNode(r)] | coalesce($heirs[elementId(end)], elementId(end))] AS ends
    WITH collect([r, kind, had, ends]) AS moves
    FOREACH (r IN [move IN moves | move[0]] | DELETE r)
    WITH moves UNWIND moves AS move
    MATCH (a) WHERE elementId(a) = move[3][0] MATCH (b) WHERE elementId(b) = move[3][1]
    CREATE (a)-[x:$(move[1])]->(b) SET x = move[2]"""


def heirs_due(tx: Transaction, network: str) -> list[Record]:
    """As new modules take the old ones' place: those whose predecessor has something of the user's."""
    old = f"""MATCH (n:ModulandRetired|ModulandKept {{network: $network}}) WHERE {IS_MODULE}
        WITH n, n:ModulandKept OR {_SEEMS_ATTACHED} AS tied WHERE tied OR {IS_NOTED}
        {_HEIR} RETURN elementId(n), elementId(heir), tied"""
    return list(tx.run(old, network=network))


def hand_to(tx: Transaction, due: Sequence[Record]) -> None:
    """Give some of those heirs what the user put on their predecessors."""
    _hand_on(tx, {old: heir for old, heir, _ in due}, [old for old, _, attached in due if attached])


def hand_on(tx: Transaction, elements: list[str]) -> Mapping[str, str]:
    """The same for some old nodes, with a close look at every relationship. Returns their heirs."""
    statement = f"{_EACH} WITH n WHERE {IS_MODULE} {_HEIR} RETURN elementId(n), elementId(heir)"
    heirs = {record[0]: record[1] for record in tx.run(statement, elements=elements)}
    _hand_on(tx, heirs, list(heirs))
    return heirs


def _hand_on(tx: Transaction, heirs: Mapping[str, str], attached: list[str]) -> None:
    if attached:
        tx.run(_RELATIONSHIPS, elements=attached, heirs=heirs).consume()
    if heirs:
        found = tx.run(_BOTH, pairs=list(map(list, heirs.items()))).values()
        tx.run(_PROPERTIES, rows=[_to_hand(*row) for row in found]).consume()


def _to_hand(pair: list[str], handed: str | None, old: Texts, heir: Texts) -> dict[str, object]:
    """Which properties the heir gets: those that have changed since it last got any, unless its own have too.

    A user's write can land on a module just after its heir took its place. One to the heir is later still.
    """
    given, has, heir_has = json.loads(handed or "{}"), _digests(old), _digests(heir)
    keys = [key for key in {*has, *given} if has.get(key) != given.get(key) == heir_has.get(key)]
    return {"old": pair[0], "heir": pair[1], "keys": keys, "handed": json.dumps(has)}


def _digests(properties: Texts) -> dict[str, str]:
    return {key: hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:16] for key, texts in properties}


def at_stake(database: Database, network: str) -> str | None:
    """In words, what of the user's is on the network's modules, and what their removal does to it."""
    statement = f"""MATCH (n:ModulandModule {{network: $network}}) WHERE n.level IS NOT NULL
        WITH {_KEYS} AS own, {_LABELS} AS marks, {_SEEMS_ATTACHED} AS tied WHERE tied OR size(own + marks) > 0
        RETURN tied, count(*), collect(DISTINCT own + [mark IN marks | ':' + mark])"""
    said = []
    for attached, count, notes in sorted(map(tuple, database.read(statement, network=network))):
        modules = f"{count:,} module{'s' * (count > 1)}"
        if attached:
            said.append(f"your relationships to {modules} stay, and those modules with them as ModulandKept")
        else:
            kinds = sorted({kind for some in notes for kind in some})
            shown = ", ".join(kinds[:5]) + ", ..." * (len(kinds) > 5)
            said.append(f"what you put on {modules} ({shown}) goes with the results")
    return "; ".join(said) or None
