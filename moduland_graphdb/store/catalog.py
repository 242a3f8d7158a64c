"""The records of networks and their runs."""

import difflib
import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from neo4j import Record, Transaction

from ..errors import DatabaseError, InputError
from ..model.changing.status import MAY_FOLLOW, NetworkStatus, RunStatus, advice, check_order
from ..model.measures import MEASURES
from . import names
from .options import Projection
from .session.database import Database
from .session.lock import holders

# The properties of a run that list its measures, so that it is never blamed for a name that came later.
MEASURES_WRITTEN = {"nodes": "node_measures", "links": "link_measures"}
_MEASURES_OF_0_1 = ("height", "module", "overlap", "bridgeness")
_OF_A_RECORD = {"name", "format", "status", "uid", "revision", "kind"}

RUN = "MATCH (run:ModulandRun {network: $network, id: $run})"
_NETWORKS = """MATCH (n:ModulandNetwork) {}
    OPTIONAL MATCH (n)-[:CURRENT_RUN]->(run:ModulandRun {{network: n.name}})
    RETURN properties(n), properties(run) ORDER BY n.name"""


@dataclass(frozen=True)
class StoredNetwork:
    """The properties of a ModulandNetwork, and of its current ModulandRun if it has one."""

    record: dict[str, Any]
    run: dict[str, Any] | None = None

    @property
    def name(self) -> str:
        return self.record["name"]

    @property
    def freshness(self) -> dict[str, Any]:
        """What is on record about its refreshes, under names without their prefix."""
        return {
            name.removeprefix("moduland_"): self.record[name]
            for name in names.FRESHNESS
            if name in self.record
        }

    @property
    def stem(self) -> str:
        """How the ids of all this network's runs begin: it tells its properties from another network's."""
        return self.record["uid"] + "-"

    @property
    def status(self) -> NetworkStatus:
        return NetworkStatus(self.record["status"])

    @property
    def has_whole_result(self) -> bool:
        """Whether it has a current run, and that has written all of its properties."""
        return self.run is not None and self.run["status"] == RunStatus.COMPLETE

    @property
    def projection(self) -> Projection | None:
        """The definition, or None for an ingested network."""
        if self.record["kind"] != "projection":
            return None
        return Projection(**json.loads(self.record["definition"]))

    def properties(self, part: str, prefix: str) -> list[str]:
        """The names of the results that a run writes on "nodes" or on "links"."""
        return result_names(part, prefix, projected=self.projection is not None)

    def properties_of(self, run: Mapping[str, Any], part: str, prefix: str) -> list[str]:
        """The same for a run on record, whose release may have had fewer measures."""
        measures = run.get(MEASURES_WRITTEN[part]) or _MEASURES_OF_0_1
        return result_names(part, prefix, projected=self.projection is not None, measures=measures)


def measures_written() -> dict[str, list[str]]:
    """What the record of a run of this release says of its measures."""
    return {key: [measure.name for measure in MEASURES[part]] for part, key in MEASURES_WRITTEN.items()}


def result_names(
    part: str, prefix: str, *, projected: bool, measures: Sequence[str] | None = None
) -> list[str]:
    """The properties that hold results on "nodes" or on "links".

    A projection's relationships also get their link's weight and orientation, which can't be worked out
    again once the user's graph has changed.
    """
    measures = measures or [measure.name for measure in MEASURES[part]]
    extra = ("weight", "reversed") if projected and part == "links" else ()
    return [prefix + name for name in (*measures, "modules", "shares", "run", *extra)]


def new_record(name: str, old: StoredNetwork | None, **facts: Any) -> dict[str, Any]:
    """The record of a network that is new, or that replaces `old`."""
    return {
        "name": name,
        "format": names.FORMAT,
        "status": NetworkStatus.READY,
        "uid": old.record["uid"] if old else secrets.token_hex(4),
        "revision": old.record["revision"] + 1 if old else 1,
        **facts,
    }


def put_record(tx: Transaction, name: str, facts: Mapping[str, Any]) -> None:
    """Set some of a network's record, or make it. The user's own properties on it stay."""
    _put(tx, "MERGE (n:ModulandNetwork {name: $network})", facts, network=name)


def put_change(tx: Transaction, name: str, facts: Mapping[str, Any], out_of_date: bool | None = True) -> None:
    """The same for a network that has changed under its result."""
    put_record(tx, name, facts)
    mark_out_of_date(tx, name, out_of_date)


def put_run(tx: Transaction, name: str, run: str, facts: Mapping[str, Any]) -> None:
    """Set some of a run's record."""
    _put(tx, f"{RUN} WITH run AS n", facts, network=name, run=run)


def _put(tx: Transaction, match: str, facts: Mapping[str, Any], **parameters: Any) -> None:
    status = facts.get("status")
    stored = {**facts, "status": status.value} if status else facts
    was = tx.run(
        f"{match} WITH n, n.status AS was SET n += $facts RETURN was", parameters, facts=stored
    ).value()
    if status:
        check_order(was[0] if was else None, status)


def moving_to(status: RunStatus) -> str:
    """A clause that gives `run` this status if it can follow its own, and else leaves it."""
    earlier = [each.value for each in MAY_FOLLOW[status] if each]
    return f"SET run.status = CASE WHEN run.status IN {earlier} THEN '{status}' ELSE run.status END"


def mark_out_of_date(tx: Transaction, name: str, out_of_date: bool | None = True) -> None:
    """Say on the current run that the network has changed since; or with None, that it hasn't."""
    statement = """MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
        SET run.out_of_date = $out_of_date"""
    tx.run(statement, network=name, out_of_date=out_of_date).consume()


def _networks(database: Database, where: str, **parameters: Any) -> list[StoredNetwork]:
    def is_whole(row: Record) -> bool:
        record = row[0]
        if record.get("format", names.FORMAT) != names.FORMAT:
            return "name" in record
        return record.keys() >= _OF_A_RECORD

    return [
        StoredNetwork(*row) for row in database.read_whole(_NETWORKS.format(where), is_whole, **parameters)
    ]


def find(database: Database, name: str) -> StoredNetwork | None:
    """The network, in whatever state it is."""
    found = _networks(database, "WHERE n.name = $name", name=name)
    if not found:
        return None
    network = found[0]
    if network.record.get("format") != names.FORMAT:
        raise DatabaseError(
            f"network {name!r} is stored in format {network.record.get('format')}, and this version reads "
            f"format {names.FORMAT}: upgrade moduland-graphdb"
        )
    return network


def get(database: Database, name: str) -> StoredNetwork:
    """The network, which must exist."""
    if network := find(database, name):
        return network
    known = [network.name for network in everything(database)]
    if close := difflib.get_close_matches(name, known, n=1):
        mend = f"did you mean {close[0]!r}?"
    else:
        mend = "`moduland list` shows the names" if known else "make one with `moduland ingest` or `project`"
    raise InputError(f"there is no network {name!r}: {mend}")


def whole(database: Database, name: str) -> StoredNetwork:
    """The network, which must be fit to read."""
    network = get(database, name)
    if mend := advice(network.status):
        raise DatabaseError(f"network {name!r} is partway through a change: {mend}")
    return network


def latest_run(database: Database, name: str) -> str | None:
    """The id of the run that began last, whatever came of it."""
    latest = "MATCH (r:ModulandRun {network: $name}) RETURN r.id ORDER BY r.started DESC LIMIT 1"
    return next((run for (run,) in database.read(latest, name=name)), None)


def last_asked(database: Database, name: str) -> dict[str, Any] | None:
    """The record of the last run that says what it was asked for, whatever came of it."""
    last = """MATCH (r:ModulandRun {network: $name}) WHERE r.asked IS NOT NULL OR r.written IS NOT NULL
        RETURN properties(r) ORDER BY r.started DESC LIMIT 1"""
    return next((run for (run,) in database.read(last, name=name)), None)


def everything(database: Database) -> list[StoredNetwork]:
    """All networks, by name."""
    return _networks(database, "")


def unfinished(database: Database) -> list[str]:
    """The names that have staged or retired nodes, which an interrupted command left."""
    return [
        name
        for (name,) in database.read("MATCH (n:ModulandStaged|ModulandRetired) RETURN DISTINCT n.network")
    ]


def overview(database: Database) -> list[dict[str, Any]]:
    """A row for each network, with what state it is in."""
    busy, has_garbage = holders(database), unfinished(database)
    runs = database.read("MATCH (r:ModulandRun) RETURN r.network, r.status ORDER BY r.started")
    latest = {run[0]: run[1] for run in runs}
    rows = {}
    for network in everything(database):
        record, run = network.record, network.run or {}
        rows[network.name] = {
            **{key: record.get(key) for key in ("name", "kind", "nodes", "links")},
            "status": _status(network, latest.get(network.name), network.name in has_garbage),
            **{key: run.get(key) for key in ("modules", "levels", "preset")},
            "run": run.get("id"),
            "finished": run["finished"].to_native() if "finished" in run else None,
            "revision": run.get("revision"),
        }
    for name in has_garbage:
        rows.setdefault(name, {"name": name, "status": RunStatus.INTERRUPTED.value})
    for name, holder in busy.items():
        rows.setdefault(name, {"name": name})["status"] = f"{holder['task']} in progress"
    return [rows[name] for name in sorted(rows)]


def _status(network: StoredNetwork, latest: str | None, has_garbage: bool) -> str:
    if network.record.get("format") != names.FORMAT:
        return "newer format"
    if has_garbage or advice(network.status) or latest not in (None, RunStatus.COMPLETE, RunStatus.REPLACED):
        return RunStatus.INTERRUPTED.value
    if network.run is None:
        return "not run"
    return "out of date" if network.run.get("out_of_date") else RunStatus.COMPLETE.value
