"""Telling that nothing has been committed, while we commit ourselves."""

import threading

import networkx as nx

from moduland_graphdb.store import catalog, freshness
from moduland_graphdb.store.session import commits
from tests.support.graphs import assert_same_tables, karate


def is_current(client):
    return freshness.is_current(catalog.get(client._database, "club"), commits.position(client._database))


def test_our_own_records_and_idle_updates_move_nothing_and_any_other_commit_does(client, neo):
    client.run("club", graph=karate())
    start = commits.position(client._database)
    assert is_current(client)
    freshness.beat(client._database, "club", 5, checked=True)
    assert client.update("club", remember_days=30).action == "nothing"  # which takes the lock, and reads
    assert commits.position(client._database) == start and is_current(client)
    neo("MATCH (n:NetworkNode {id: 'k0'}) SET n.weight = 1")
    assert commits.position(client._database).commits == start.commits + 1 and not is_current(client)


def test_no_commit_hides_among_records_that_are_written_at_the_same_time(client, neo):
    client.run("club", graph=karate())
    database, done = client._database, threading.Event()
    start, seen = commits.position(database).commits, []

    def beat():
        while not done.wait(0.01):
            freshness.beat(database, "club", 5)

    (beating := threading.Thread(target=beat)).start()
    for count in range(1, 61):
        neo("MATCH (n:NetworkNode {id: 'k0'}) SET n.weight = $count", count=count)
        seen.append((count, commits.position(database)))
    done.set()
    beating.join()
    assert all(position.commits == start + count for count, position in seen if position)
    assert commits.position(database).commits == start + 60


def test_a_commit_during_a_run_is_not_taken_for_its_own(client, neo, heard):
    client.run("club", graph=karate())
    heard.plans["matching the modules"] = lambda: neo("MATCH ()-[r:LINK]->() WITH r LIMIT 1 DELETE r")
    client.run("club")
    assert not heard.plans and not is_current(client)
    assert client.update("club").found["links removed"] == 1 and is_current(client)


def test_a_bookmark_of_another_kind_tells_nothing():
    assert commits.decoded("FB:kcwQjAmCTIK5RbCxMHys2rcO/8kCBpA=").commits == 518
    assert [commits.decoded(each) for each in ("neo4j:bookmark:v1:tx7", "FB:kJA=", "FB:é")] == [None] * 3


def test_an_update_with_nothing_to_do_reads_nothing_and_gives_the_whole_result(client, neo, heard, moduland):
    client.run("club", graph=nx.karate_club_graph())
    neo("MATCH ()-[r:LINK]->() WITH r LIMIT 1 DELETE r")
    updated = client.update("club")
    heard.stages.clear()
    idle = client.update("club")
    assert (updated.action, idle.action, heard.stages) == ("updated", "nothing", [])
    assert moduland("update", "club").out == f"{idle}\n" and idle.found == dict.fromkeys(updated.found, 0)
    assert_same_tables(idle.result, updated.result)
    assert idle.result.profile().equals(updated.result.profile())


def test_a_query_that_reads_the_clock_is_never_taken_for_current(client):
    client.ingest(karate(), "ties")
    query = "MATCH (a)-[r:LINK]->(b) WHERE r.weight < timestamp() RETURN a AS source, b AS target"
    client.project("club", query=query, key="id")
    client.run("club", prefix="timed")
    assert not is_current(client)
