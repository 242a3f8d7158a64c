"""Publishing and clearing results that are too large for one transaction, and who waits for what."""

import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from moduland_graphdb import analyze
from moduland_graphdb.store.cleanup import garbage, notes
from moduland_graphdb.store.publishing import result_swap
from moduland_graphdb.store.results import run
from moduland_graphdb.store.session import lock
from moduland_graphdb.store.session.faults import TooLarge
from tests.support.graphs import assert_same_tables, karate, level_zero, own_graph, project_club

pytestmark = pytest.mark.usefixtures("runs_anew")

NOTES = "MATCH (m:ModulandModule {title: 'mine'})<-[:ABOUT]-(:Memo) RETURN m.uid, m.run"


class Stop(BaseException):
    pass


@pytest.fixture
def noted(client, neo):
    """The uid of a module of network n that has a title and a memo."""
    client.ingest(karate(), "n")
    client.run("n", preset="exact")
    return neo.one(
        """MATCH (m:ModulandModule {level: 0, module: 0}) SET m.title = 'mine'
        CREATE (:Memo)-[:ABOUT]->(m) RETURN m.uid"""
    )


def test_modules_that_the_server_cannot_swap_at_once_are_swapped_in_steps(client, neo, noted, monkeypatch):
    hand_to, calls = notes.hand_to, count()

    def too_large_at_first(tx, due):
        if not next(calls):
            raise TooLarge
        hand_to(tx, due)

    monkeypatch.setattr(notes, "hand_to", too_large_at_first)
    monkeypatch.setattr(lock, "_CHANGES_A_STEP", 2)
    report = client.run("n", preset="exact")
    assert next(calls) == 2
    assert_same_tables(client.tables("n"), report.result)
    assert (neo(NOTES), neo.debris()) == ([(noted, report.run)], 0)
    assert client.update("n").action == "nothing"


@pytest.mark.parametrize("steps", [0, 1, 7])
def test_a_swap_in_steps_is_finished_by_the_next_command(client, neo, heard, noted, monkeypatch, steps):
    repeat_write, made = result_swap.repeat_write, count()

    def failing(*arguments, **parameters):
        if next(made) == steps:
            raise Stop
        repeat_write(*arguments, **parameters)

    with monkeypatch.context() as patch, pytest.raises(Stop):
        patch.setattr(run, "LARGEST_SWAP", 0)
        patch.setattr(result_swap, "repeat_write", failing)
        client.run("n", preset="exact")
    client.query("modules", "n")
    assert "its results are incomplete: `moduland update` mends it" in heard.warnings.pop()
    report = client.run("n", preset="exact")
    assert neo.plain("n") == ({report.run}, level_zero(analyze(karate(), preset="exact")))
    assert (neo(NOTES), neo.debris()) == ([(noted, report.run)], 0)


def test_old_memberships_go_node_by_node_and_the_users_own_stay(client, neo, heard, monkeypatch):
    own_graph(neo)
    theirs = neo.snapshot()
    project_club(client, "other")
    kept = client.run("other", prefix="other_")
    project_club(client)
    client.run("club")
    neo("""MATCH (p:Person {id: 'k0'}), (m:ModulandModule {network: 'club', level: 0, module: 0})
        CREATE (p)-[:IN_MODULE {mine: true}]->(m)""")
    monkeypatch.setattr(garbage, "CHANGES_A_BATCH", 20)
    monkeypatch.setattr(garbage, "_MEMBERS_A_BATCH", 5)
    report = client.run("club")
    assert "removing old memberships" in heard.stages
    assert_same_tables(client.tables("club"), report.result)
    assert_same_tables(client.tables("other"), kept.result)
    assert neo("MATCH ()-[r:IN_MODULE {mine: true}]->(m) DELETE r RETURN m.run") == [(report.run,)]
    for name in ("club", "other"):
        client.drop(name)
    assert neo.snapshot() == theirs


def test_answers_about_nodes_do_not_wait_for_the_links(client, heard):
    client.ingest(karate(), "n")
    client.run("n", landscape="noland")
    waiting, early, late = threading.Event(), [], []

    def ask():
        early.append(pool.submit(client.query, "bridges", "n", limit=34).result(timeout=120))
        late.append(pool.submit(client.query, "highest-links", "n", limit=78))
        assert waiting.wait(120)

    heard.plans |= {"writing link results": ask, "waiting for a change to be published": waiting.set}
    with ThreadPoolExecutor(1) as pool:
        result = client.run("n", preset="exact").result
    assert sorted(early[0]["bridgeness"]) == sorted(result.nodes["bridgeness"])
    assert sorted(late[0].result()["height"]) == sorted(result.links["height"])
