"""A watcher keeps results up to date, and says when it can't."""

import json
import random
import shlex
import signal
import subprocess
import sys
import time
from contextlib import closing
from datetime import UTC, datetime

import pandas as pd
import pytest

from moduland_graphdb import InputError
from moduland_graphdb.dashboard.app import create_app
from moduland_graphdb.errors import Stopped
from moduland_graphdb.service.database import runs
from moduland_graphdb.service.watching import following, watcher
from moduland_graphdb.service.watching.hooks import Hook
from tests.support.cases import long_unless
from tests.support.changing import Town, uid_of
from tests.support.graphs import karate
from tests.support.relay import Relay
from tests.support.watching import after_looks, project_town, until, watching

BREAKS = [
    ("CREATE (:Person {stray: true})", "MATCH (p:Person {stray: true}) DELETE p", "id"),
    (
        "MATCH (p:Person) WITH p LIMIT 1 CREATE (:Person {id: p.id, stray: true})",
        "MATCH (p:Person {stray: true}) DELETE p",
        "id",
    ),
    (
        "MATCH ()-[k:KNOWS]->() WITH k LIMIT 1 SET k.w = -3",
        "MATCH ()-[k:KNOWS {w: -3}]->() SET k.w = 1.0",
        "negative",
    ),
    (
        "MATCH (p:Person) WITH p LIMIT 60 REMOVE p:Person SET p:Former",
        "MATCH (p:Former) REMOVE p:Former SET p:Person",
        "--max-loss",
    ),
]


@pytest.fixture
def town(client, neo):
    project_town(client, neo, town := Town(groups=10))
    return town


def test_a_broken_network_shows_everywhere_holds_up_no_other_and_recovers(client, neo, town, moduland):
    client.run("club", graph=karate())
    web, draw = create_app(client).test_client(), random.Random(30)
    with watching(["town", "club"], max_loss=0.3) as events:
        for number, (harm, mend, cause) in enumerate(draw.sample(BREAKS, len(BREAKS)), 1):
            neo(harm)
            until(lambda: web.get("/api/networks/town/health").status_code == 503)
            said = web.get("/api/networks/town/health").json
            assert said["health"] == "failing" and cause in said["cause"]
            assert "The last refresh failed" in web.get("/overview?network=town").text
            assert said["cause"] in moduland("list").out and moduland("health").code == 1
            after_looks(client, "club", 1)
            assert web.get("/api/networks/club/health").status_code == 200
            neo(mend)
            until(lambda number=number: len(events.of("recovered")) == number)
            assert web.get("/api/networks/town/health").status_code == 200
            assert "The last refresh failed" not in web.get("/overview?network=town").text
        born = town.found()
        town.mirror(neo)
        until(lambda: neo("MATCH (p:Person {id: $id}) RETURN p.moduland_uid", id=born[0]) != [(None,)])
    assert uid_of(neo, born) and client.health("town")["watched"] is None and moduland("health").code == 0


def test_two_watchers_read_nothing_while_idle_and_tell_of_a_change_once(client, neo, town, tmp_path):
    client.run("club", graph=karate())
    told, (first, second, *_) = tmp_path / "told", town.groups().values()
    hook = {"on_change": f"cat >> {shlex.quote(str(told))}"}
    with watching(None, **hook), watching(["town"], **hook):
        after_looks(client, "town")
        before = neo.snapshot(), [row["refreshes"] for row in client.health_of_all()]
        after_looks(client, "town", 6)
        assert (neo.snapshot(), [row["refreshes"] for row in client.health_of_all()]) == before
        neo(
            """MATCH (p:Person {id: $node}) CALL (p) { MATCH (p)-[k:KNOWS]-() DELETE k }
            MATCH (q:Person) WHERE q.id IN $to CREATE (p)-[:KNOWS {w: 1.0}]->(q)""",
            node=first[0],
            to=second,
        )
        until(told.exists)
        after_looks(client, "town", 4)
        client.ingest(karate()[3:], "club", sync=True)  # which waits for a refresh, if there is one
        until(lambda: told.read_text().count("\n") == 2)
    moved, synced = map(json.loads, told.read_text().splitlines())
    assert (moved["network"], moved["revision"], synced["network"]) == ("town", 1, "club")
    assert {(row["change"], row["id"]) for row in moved["changes"]} == {("moved", first[0])}
    assert client.health("town")["moved"] == 1


def test_a_burst_is_waited_out_but_not_without_end(client, neo, town):
    def burst_until(ended):
        while not ended():
            neo("MATCH ()-[k:KNOWS]->() WITH k LIMIT 1 SET k.w = k.w + 0.1")
            time.sleep(0.02)

    with watching("town", settle="1s", max_wait="60s") as events:
        end = time.monotonic() + 1.5
        burst_until(lambda: time.monotonic() > end)
        assert not events.of("refreshed")
        until(lambda: events.of("refreshed"))
    with watching("town", settle="1s", max_wait="0.5s") as events:
        until(lambda: burst_until(lambda: events.of("refreshed")) or True)


def test_a_window_moves_with_the_clock(client):
    now = datetime.now(UTC).timestamp()
    links = karate().assign(at=now)
    links.loc[0, "at"], links.loc[1, "at"] = now - 3600 + 4, now + 4
    client.run("club", graph=links, time="at", window="1h", until="now")
    with watching("club"):
        until(lambda: time.time() > now + 4)
        after_looks(client, "club")
    pairs = {frozenset(pair) for pair in client.table("club", "links")[["source", "target"]].to_numpy()}
    assert pairs == {frozenset(pair) for pair in links[["source", "target"]].to_numpy()[1:]}


def test_a_job_follows_its_files(client, tmp_path):
    links, nodes = tmp_path / "links.csv", tmp_path / "out/nodes.csv"
    karate().to_csv(links, index=False)
    (tmp_path / "job.toml").write_text(
        'network = "club"\n[source]\nfile = "links.csv"\n[export]\nout = "out"\n'
        '[watch]\non_change = "cat >> told"\n'
    )
    with watching(tmp_path / "job.toml") as events:
        until(nodes.exists)
        links.rename(tmp_path / "away")
        until(lambda: client.health("club")["health"] == "failing")
        assert "links.csv" in client.health("club")["cause"]
        (tmp_path / "away").write_text((tmp_path / "away").read_text() + "new,k0,2\n")
        (tmp_path / "away").rename(links)
        until(lambda: events.of("recovered"))
    assert "new" in set(pd.read_csv(nodes)["id"]) and (tmp_path / "told").read_text().count("\n") == 2


def test_a_hook_that_fails_or_hangs_is_reported_and_shows_no_password(client, neo, town, server):
    with watching("town", on_change='echo "$NEO4J_PASSWORD is wrong"; exit 3') as events:
        neo("MATCH ()-[k:KNOWS]->() WITH k LIMIT 1 DELETE k")
        until(lambda: client.health("town")["hook_failures"])
    assert client.health("town")["hook_failure"] == "the hook failed with exit code 3: *** is wrong"
    assert client.health("town")["health"] == "ok" and server.start().password not in json.dumps(events)

    causes = []
    hook = Hook("sleep 600 & sleep 600", 0.1, None, causes.append)
    hook.send("x" * 10**6)
    hook.close(60)
    assert causes == ["was ended after 0 s"]


def test_a_stop_during_a_long_refresh_leaves_the_old_result(client, neo, town, monkeypatch):
    def endless(data, options, progress):
        reached.append(True)
        with pytest.raises(Stopped), progress.stage("computing") as advance:
            until(lambda: advance(1))
        raise Stopped("stopped")

    reached = []
    monkeypatch.setattr(runs, "compute", endless)
    monkeypatch.setattr(watcher, "_GRACE", 0.1)
    neo("MATCH ()-[k:KNOWS]->() SET k.w = 1 + rand()")
    before = neo.snapshot()
    with watching("town"):
        until(lambda: reached)
    until(lambda: not neo.debris())
    assert neo.snapshot() == before and client.health("town")["health"] == "ok"


@pytest.mark.parametrize("fault", long_unless(["lost connection", "restart"], ["lost connection"]))
def test_the_command_outlives_a_fault_and_ends_on_sigterm(client, neo, town, server, fault):
    relay = Relay(server.start().uri)
    command = [sys.executable, "-m", "moduland_graphdb", "watch", "town", "--every", "0.3s", "--log", "json"]
    with (
        closing(relay),
        subprocess.Popen([*command, "--uri", relay.uri], stderr=subprocess.PIPE, text=True) as process,
    ):
        try:
            events = (json.loads(line)["event"] for line in process.stderr)
            assert next(events) == "started"
            until(lambda: client.health("town")["watched"])
            relay.drop()
            if fault == "restart":
                server.stop()
                server.start()
            neo("MATCH ()-[k:KNOWS]->() WITH k LIMIT 1 DELETE k")
            assert "refreshed" in events
            process.send_signal(signal.SIGTERM)
            assert list(events)[-1] == "stopped" and process.wait() == 0
        finally:
            process.kill()
    assert client.list()[["status", "health"]].to_numpy().tolist() == [["complete", "ok"]]


def test_a_watcher_that_has_died_is_overdue(client, town, monkeypatch):
    web = create_app(client).test_client()
    monkeypatch.setattr(following, "_SLACK_SECONDS", 0)
    monkeypatch.setattr(following.freshness, "stop_watching", lambda *given: None)
    with watching("town"):
        until(lambda: client.health("town")["watched"])
    until(lambda: web.get("/api/networks/town/health").status_code == 503)
    assert "Its watcher is overdue" in web.get("/map?network=town").text
    assert 'moduland_watcher_overdue{network="town"} 1.0' in web.get("/metrics").text
    assert client.query("freshness", "town")["health"].tolist() == ["overdue"]


def test_an_update_by_hand_records_its_failure_too(client, neo, town):
    neo(BREAKS[0][0])
    with pytest.raises(InputError) as refused:
        client.update("town")
    assert client.health("town")["cause"] == str(refused.value)
    neo(BREAKS[0][1])
    client.update("town")
    assert [client.health("town")[key] for key in ("health", "failures")] == ["ok", 1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "or give --all"),
        (["twon"], "there is no network 'twon'"),
        (["town", "--every", "5"], "--every must be"),
        (["town", "--all"], "not both"),
        (["missing.toml"], "missing.toml"),
    ],
)
def test_what_cannot_be_watched_is_refused(driver, moduland, arguments, cause):
    done = moduland("watch", *arguments)
    assert done.code == 2 and cause in done.err and done.err.count("\n") == 1
