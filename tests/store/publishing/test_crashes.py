"""Every kind of change is crashed at every step, and the advice that the user then gets is followed.

A kill leaves the database as its last commit did. So each change runs once, the database is copied after
every commit, and each copy is then put back and mended.
"""

import json
import re
import threading

import pytest

from moduland_graphdb import DatabaseError
from moduland_graphdb.model.changing.status import ADVICE, MAY_FOLLOW, NetworkStatus, RunStatus
from moduland_graphdb.store import catalog
from moduland_graphdb.store.bulk import creating
from moduland_graphdb.store.ingest import loading, syncing
from moduland_graphdb.store.results import run
from moduland_graphdb.store.session import lock
from moduland_graphdb.store.session.database import Database
from tests.released import followed, stored
from tests.support.cases import long_unless
from tests.support.changing import title_all
from tests.support.graphs import assert_same_tables

OLD, NEW = followed.links(4), followed.links(4)[1:].replace({"p15": "q15"})
OPTIONS = {"prefix": "work", "write": "nodes,memberships"}
# For each: the network that it starts from, the change, and the statuses that its crashes must leave.
CHANGES = {
    "ingest": (None, lambda client: client.ingest(NEW, "town"), ""),
    "replace": ("file", lambda client: client.ingest(NEW, "town", replace=True), ""),
    "replace in steps": (
        "file",
        lambda client: client.ingest(NEW, "town", replace=True),
        "retiring promoting",
    ),
    "append": ("file", lambda client: client.ingest(NEW[-1:], "town", append=True), ""),
    "sync": ("file", lambda client: client.ingest(NEW, "town", sync=True), ""),
    "sync in steps": ("file", lambda client: client.ingest(NEW, "town", sync=True), "syncing"),
    "first run": (None, lambda client: client.run("town", graph=NEW, **OPTIONS), "running publishing"),
    "first run in steps": (
        None,
        lambda client: client.run("town", graph=NEW, **OPTIONS),
        "promoting publishing",
    ),
    "run": ("projection", lambda client: client.run("town", seed=1, **OPTIONS), "running publishing"),
    "run in steps": ("file", lambda client: client.run("town", seed=1, **OPTIONS), "running publishing"),
    "run again": ("changed file", lambda client: client.run("town", **OPTIONS), "running publishing"),
    "update": ("changed file", lambda client: client.update("town"), "publishing"),
    "clean": ("projection", lambda client: client.clean("town"), ""),
    "drop": ("file", lambda client: client.drop("town"), "dropping"),
    "drop a projection": ("projection", lambda client: client.drop("town"), ""),
}


def start(client, driver, neo, kind):
    if kind == "projection":
        stored.users_graph(driver, OLD)
        client.project("town", labels="Person", weight="strength")
    elif kind:
        client.ingest(OLD, "town")
    if kind:
        client.run("town", **OPTIONS)
        title_all(neo)
    if kind == "changed file":
        client.ingest(OLD[1:], "town", sync=True)


def crashes(driver, change, monkeypatch, *, in_steps):
    """The different databases that a kill can leave."""
    found, attempt, one = {}, Database._attempt, threading.Lock()

    def copying(self, work, write, name):
        with one:
            answer = attempt(self, work, write, name)
            if write:
                graph = stored.dump(driver) | {"schema": {}}
                content = [node for node in graph["nodes"] if node[1] != ["ModulandLock"]]
                found.setdefault(json.dumps([content, len(graph["relationships"])]), graph)
        return answer

    with monkeypatch.context() as patch:
        patch.setattr(Database, "_attempt", copying)
        if in_steps:
            for module, limit in (
                (loading, "LARGEST_SWAP"),
                (run, "LARGEST_SWAP"),
                (syncing, "LARGEST_AT_ONCE"),
            ):
                patch.setattr(module, limit, 0)
            patch.setattr(lock, "_CHANGES_A_STEP", 10)
            patch.setattr(creating, "NODES_A_BATCH", 10)
        change()
    return list(found.values())


def follow_advice(moduland, file):
    """Do what a query and an export say, which must be the same."""
    said = [
        re.findall(r"`moduland ([a-z -]+)` mends it", moduland(*command).err)
        for command in (
            ("query", "levels", "--network", "town"),
            ("export", "town", "--out", file.parent / "out"),
        )
    ]
    assert said[0] == said[1]
    for command in said[0]:
        rest = {"ingest --sync": [file, "--network"], "drop": ["--yes"]}.get(command, [])
        done = moduland(*command.split(), *rest, "town")
        assert done.code == 0, done.err


@pytest.mark.parametrize("name", long_unless(CHANGES, ["replace in steps", "sync", "run", "run again"]))
def test_a_crash_at_any_step_is_mended(client, driver, neo, moduland, monkeypatch, tmp_path, name):
    kind, change, statuses = CHANGES[name]
    start(client, driver, neo, kind)
    NEW.to_csv(file := tmp_path / "new.csv", index=False)
    titles, seen = sorted(neo("MATCH (m:ModulandModule) RETURN m.uid, m.title")), set()
    sizes = {len(client.read("town").weight)} if kind else set()
    graphs = crashes(driver, lambda: change(client), monkeypatch, in_steps="steps" in name)
    sizes |= {len(client.read(each).weight) for each in client.list()["name"]}
    assert len(graphs) > 1
    for graph in graphs:
        neo("MATCH (n) DETACH DELETE n")
        stored.restore(driver, {"graph": graph})
        seen |= {status for (status,) in neo("MATCH (n:ModulandNetwork|ModulandRun) RETURN n.status")}
        assert len(neo.plain("town")[0]) <= 1
        follow_advice(moduland, file)
        if not neo("MATCH (n:ModulandNetwork) RETURN n"):
            if len(client.list()):
                client.drop("town")
            # Recovery can't know that the user agreed to lose the titles, so it keeps their modules.
            left = neo(
                """MATCH (n) WHERE NOT n:Person|ModulandLock OR n.work_run IS NOT NULL
                RETURN n.uid, CASE WHEN n:ModulandKept THEN n.title END"""
            )
            assert set(left) <= set(titles)
            continue
        assert len(client.read("town").weight) in sizes
        if last := client.describe("town")["run"]:
            ids = set(client.tables("town").nodes["id"])
            synced_away = "sync" in name and "p15" not in client.read("town").ids
            assert len(ids) == last["nodes"] - synced_away
        report = client.update("town")
        assert_same_tables(client.tables("town"), report.result, ["nodes", "memberships", "modules"])
        assert (client.list()["status"][0], neo.debris()) == ("complete", 0)
        if kind and not name.startswith(("clean", "drop")):
            assert client.describe("town")["run"]["prefix"] == "work_"
            assert sorted(neo("MATCH (m) WHERE m.title IS NOT NULL RETURN m.uid, m.title")) == titles
    assert seen >= set(statuses.split())


def test_the_stored_statuses_are_those_of_the_releases_and_each_has_its_place():
    assert " ".join(NetworkStatus) == "ready retiring promoting syncing dropping"
    assert " ".join(RunStatus) == "running publishing complete replaced interrupted"
    assert set(MAY_FOLLOW) == {*NetworkStatus, *RunStatus}
    assert set(ADVICE) >= set(NetworkStatus) - {NetworkStatus.READY}


def test_a_status_out_of_order_changes_nothing(client, neo):
    client.ingest(OLD, "town")
    before, facts = neo.snapshot(), {"status": NetworkStatus.PROMOTING, "nodes": 0}
    with pytest.raises(DatabaseError, match="ready can't become promoting"):
        client._job.transact(lambda tx: catalog.put_record(tx, "town", facts), write=True)
    assert neo.snapshot() == before
