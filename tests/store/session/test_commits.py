"""Telling that nothing has been committed, while we commit ourselves."""

import threading

from moduland_graphdb.store import catalog, freshness
from moduland_graphdb.store.session import commits
from tests.support.graphs import karate


def is_current(client):
    return freshness.is_current(catalog.get(client._database, "club"), commits.position(client._database))


def test_our_own_records_and_idle_updates_move_nothing_and_any_other_commit_does(client, neo):
    client.run("club", graph=karate())
    start = commits.position(client._database)
    assert is_current(client)
    freshness.beat(client._database, "club", 5, checked=True)
    assert client.update("club").action == "nothing"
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
