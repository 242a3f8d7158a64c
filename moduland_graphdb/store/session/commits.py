"""Telling whether anything has been committed that could change a network, without reading it.

A bookmark holds the number of the database's last commit. Our own commits to locks and to the records of
freshness are *quiet*: each adds 1 to a tally, in the same transaction. The difference of the two numbers
therefore rises with every other commit, and with nothing else. A tally that is lost only makes it rise too.
"""

import base64
import re
from typing import NamedTuple

from . import beginning, faults
from .database import Database

TALLY = """CALL () { MATCH (record:ModulandNetwork {name: $network})
    SET record.moduland_quiet = coalesce(record.moduland_quiet, 0) + 1 }"""
_TALLIES = "MATCH (n:ModulandNetwork) RETURN sum(n.moduland_quiet)"
_TRIES = 5
# In PackStream: a list of one database's id and its last commit, then an empty list of remote databases.
_BOOKMARK = re.compile(rb"\x91\xcc\x10(.{16})(?:([\x00-\x7f])|\xc9(.{2})|\xca(.{4})|\xcb(.{8}))\x90", re.S)


class Position(NamedTuple):
    """A database, and how many commits it has had that were not quiet."""

    database: str
    commits: int

    def __str__(self) -> str:
        return f"{self.database} {self.commits}"


def position(database: Database) -> Position | None:
    """Where the database stands. Later reads see all of that.

    None if it can't be told: commits don't pause, the server doesn't answer, or its bookmarks are of a kind
    that we don't know. Callers then read the network.
    """
    last = _last_commit(database)
    for _ in range(_TRIES):
        if last is None:
            return None
        quiet = database.read(_TALLIES)[0][0]
        before, last = last, _last_commit(database)
        if last == before:
            return before._replace(commits=before.commits - quiet)
    return None


def decoded(bookmark: str) -> Position | None:
    """The database and the number of its last commit."""
    try:
        found = _BOOKMARK.fullmatch(base64.b64decode(bookmark.removeprefix("FB:"), validate=True))
    except ValueError:
        return None
    return found and Position(found[1].hex(), int.from_bytes(found[found.lastindex or 0]))


def _last_commit(database: Database) -> Position | None:
    """Asked of a cluster's leader, and without our other bookmarks, which would be merged into it."""
    try:
        session, tx = beginning.begin(
            lambda: database.driver.session(database=database.name), {"app": "moduland"}
        )
        with session:
            tx.commit()
            bookmarks = session.last_bookmarks().raw_values
    except faults.FAULTS:
        return None
    database.driver.execute_query_bookmark_manager.update_bookmarks((), bookmarks)
    return decoded(*bookmarks) if len(bookmarks) == 1 else None
