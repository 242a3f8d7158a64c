"""Finding the level and the number of a module that a named query was given by its uid."""

from collections.abc import Mapping
from typing import Any

from neo4j import Transaction

from ...errors import InputError
from . import library

_LACKS_UIDS = """MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(:ModulandRun)
    RETURN EXISTS { MATCH (m:ModulandModule {network: $network, level: 0}) WHERE m.uid IS NULL }"""


class EndedModule(InputError):
    """The uid is of a module that has ended. `fate` is its row in the query `module`.

    `heirs` are the rows of the module that it merged into, of the one that that merged into, and so on.
    """

    fate: dict[str, Any]
    heirs: list[dict[str, Any]]


class UnknownModule(InputError):
    """The uid is of no module that is on record."""


def resolve(tx: Transaction, parameters: Mapping[str, Any], uids: Mapping[str, int]) -> dict[str, Any]:
    """The parameters, with a number for each that `uids` names, and with the level that goes with them.

    A `level` of None is open. Any other must be the one that the uids have.
    """
    bound, network = dict(parameters), parameters["network"]
    for name, uid in uids.items():
        found = _current(tx, network, uid)
        level = found["level"] - (name == "parent")
        where = f"the module with uid {uid} is at level {found['level']}"
        if level < 0:
            raise InputError(f"{where}, so no modules are under it: `members` lists its nodes")
        if "level" not in bound:
            if found["level"] > 0:
                raise InputError(f"{where}, and this query is for level 0: `hierarchy-down` lists its parts")
        elif bound["level"] is None:
            bound["level"] = level
        elif bound["level"] != level:
            if parameters["level"] is None:
                raise InputError(f"{where}, and the other at level {bound['level']}: name two of one level")
            raise InputError(f"{where}: leave level out, since a uid settles it")
        bound[name] = found["module"]
    return bound


def _current(tx: Transaction, network: str, uid: int) -> dict[str, Any]:
    rows = tx.run(library.find("module").text, network=network, uid=uid).data()
    if not rows:
        raise UnknownModule(f"network {network!r} {_why_unknown(tx, network, uid)}")
    if rows[0]["state"] == "ended":
        heirs = _heirs(tx, network, rows[0])
        error = EndedModule(_what_became(rows[0], heirs))
        error.fate, error.heirs = rows[0], heirs
        raise error
    return rows[0]


def _heirs(tx: Transaction, network: str, fate: dict[str, Any]) -> list[dict[str, Any]]:
    line = [fate]
    while (uid := line[-1]["successor"]) is not None and all(uid != row["uid"] for row in line):
        if not (rows := tx.run(library.find("module").text, network=network, uid=uid).data()):
            break
        line.append(rows[0])
    return line[1:]


def _why_unknown(tx: Transaction, network: str, uid: int) -> str:
    if not (without_uids := tx.run(_LACKS_UIDS, network=network).value()):
        return "has no results yet: `moduland run` computes them"
    if without_uids[0]:
        return "has results from an earlier release, which have no uids: `moduland update` gives them theirs"
    return (
        f"has no module with uid {uid}; it ended too long ago, or never existed: "
        "`moduland query modules` lists the current ones"
    )


def _what_became(fate: Mapping[str, Any], heirs: list[dict[str, Any]]) -> str:
    text = f"the module with uid {fate['uid']}, {fate['name']!r}, has ended"
    if fate["successor"] is None:
        text += " without a successor"
    else:
        heir = "which has ended too" if fate["successor_name"] is None else repr(fate["successor_name"])
        text += f": it merged into uid {fate['successor']}, {heir}"
    if heirs[1:] and heirs[-1]["state"] == "current":
        text += f"; its living successor is uid {heirs[-1]['uid']}, {heirs[-1]['name']!r}"
    return text + "; `moduland query notes` shows what you had put on it" * fate["kept"]
