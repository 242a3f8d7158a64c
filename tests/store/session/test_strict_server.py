"""A new server of this file's own, whose administrator limits transactions' time and their shared memory."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import networkx as nx
import pytest
from neo4j import GraphDatabase, Query
from neo4j.exceptions import Neo4jError

from moduland_graphdb import DatabaseError, analyze, connect
from moduland_graphdb.api import problems
from moduland_graphdb.store.local import LocalServer
from moduland_graphdb.store.queries import library
from moduland_graphdb.store.results import properties
from moduland_graphdb.store.session import database
from moduland_graphdb.store.session.database import Database
from tests.conftest import QUICK_SERVER
from tests.support.graphs import Heard, Neo, assert_same_tables, karate, own_graph, project_club
from tests.support.relay import Relay

pytestmark = pytest.mark.neo4j

TIMEOUT = 6
SETTINGS = QUICK_SERVER | {
    "db.transaction.timeout": f"{TIMEOUT}s",
    "db.transaction.monitor.check.interval": "100ms",
    "dbms.memory.transaction.total.max": "40m",
}
BY_QUERY = "MATCH (a:Person)-[r:KNOWS]->(b) RETURN a AS source, b AS target, r.strength AS weight"


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    local = LocalServer(tmp_path_factory.mktemp("strict"), settings=SETTINGS)
    try:
        address = local.start()
        with GraphDatabase.driver(address.uri, auth=(address.username, address.password)) as driver:
            # On a busy machine, a new server's first planning can take longer than the timeout.
            driver.execute_query(Query(f"EXPLAIN\n{library.find('subgraph').text}", timeout=600))
        yield address
    finally:
        local.stop()


@pytest.fixture
def driver(strict):
    with GraphDatabase.driver(strict.uri, auth=(strict.username, strict.password)) as connected:
        connected.execute_query("MATCH (n) DETACH DELETE n")
        yield connected


def outlast():
    threading.Event().wait(TIMEOUT + 0.5)


def test_after_setup_no_command_makes_a_name_or_an_index(client, neo, heard):
    """First in this file, while the server has no names yet."""

    def names():
        tokens = neo.one("CALL db.stats.retrieve('TOKENS') YIELD data RETURN data")
        return {kind: set(found) for kind, found in tokens.items()}, neo("SHOW INDEXES YIELD name")

    own_graph(neo)
    client.setup(ingest=True)
    before = names()
    project_club(client, key=None, default_weight=1)
    client.run("club", directed=True)
    client.run("n", graph=karate())
    client.ingest(karate(), "n", append=True)
    client.ingest(karate(), "n", replace=True)
    for name in ("club", "n"):
        client.drop(name)
    assert names() == before
    assert heard.warnings == [
        warning for warning in heard.warnings if "shattered" in warning or "collapsed" in warning
    ]


def test_a_run_may_take_longer_than_the_timeout(client, neo, heard, monkeypatch):
    """Its list of nodes doesn't fit one transaction, and pinning them takes longer than one may."""
    own_graph(neo)
    project_club(client, key=None)
    read, slow = Database.read, [outlast]

    def slowly(self, statement, **parameters):
        if "ending" in parameters and slow:
            return self.transact(lambda tx: (slow.pop()(), list(tx.run(statement, parameters)))[1])
        return read(self, statement, **parameters)

    monkeypatch.setattr(Database, "read", slowly)
    heard.plans["pinning the nodes"] = outlast
    report = client.run("club", preset="exact")
    assert not slow
    assert sorted(report.result.nodes["height"]) == sorted(analyze(karate(), preset="exact").nodes["height"])
    assert_same_tables(client.tables("club"), report.result)


def test_a_query_that_runs_out_of_time_while_we_pin_is_read_again(client, neo, heard):
    own_graph(neo)
    client.project("club", query=BY_QUERY)
    before = neo.snapshot()
    heard.plans["pinning the nodes"] = outlast
    report = client.run("club")
    assert (report.summary["links"], report.vanished["nodes"]) == (78, 0)
    client.clean("club")
    assert neo.cleaned() == before


def test_what_can_not_be_split_names_the_timeout_even_under_a_longer_one_of_ours(client):
    def ask(deadline):
        endless = "UNWIND range(1, 10000000) AS a UNWIND range(1, 10000000) AS b RETURN max(a * b % 7)"
        with (
            pytest.raises(DatabaseError, match=r"took too long.*db\.transaction\.timeout") as raised,
            database.until(deadline),
        ):
            client.query(endless)
        return problems.status_of(raised.value)

    with ThreadPoolExecutor() as pool:  # so that the timeout is waited for only once
        assert list(pool.map(ask, [None, time.monotonic() + 10 * TIMEOUT])) == [504, 504]


def fill_the_pool(driver, held):
    """Open transactions that sit on memory, until the server has none for another."""
    for _ in range(200):
        try:
            tx = held.enter_context(driver.session(database="neo4j", fetch_size=1)).begin_transaction()
            tx.run(
                "UNWIND range(1, 3000) AS i WITH collect(toString(i)) AS all UNWIND all AS i RETURN i"
            ).peek()
        except Neo4jError:
            return
    pytest.fail("the pool did not fill, so this test would show nothing")


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_run_waits_while_another_client_fills_the_pool(strict, driver, scheme, monkeypatch):
    graph, heard, sizes = nx.connected_caveman_graph(150, 8), Heard(), []
    values = properties._values
    monkeypatch.setattr(properties, "PROPERTIES_A_BATCH", 64)
    monkeypatch.setattr(
        properties, "_values", lambda *given: (sizes.append(len(given[-1])), values(*given))[1]
    )
    with (
        ExitStack() as held,
        closing(Relay(strict.uri, scheme)) as relay,
        connect(relay.uri, password=strict.password, progress=heard) as client,
    ):
        client.ingest(graph, "n")
        release = threading.Timer(3, held.close)
        heard.plans["writing link results"] = lambda: (
            sizes.clear(),
            fill_the_pool(driver, held),
            release.start(),
        )
        report = client.run("n", preset="fast")
        release.join()
        assert_same_tables(client.tables("n"), report.result)
    assert min(sizes[:8]) < 64, "no batch met the full pool"
    assert max(sizes[-5:]) == 64, "batches did not grow back"
    assert Neo(driver).debris() == 0


def test_a_pool_that_stays_full_is_named(client, driver, monkeypatch):
    client.ingest(karate(), "n")
    monkeypatch.setattr(database, "JOB_PATIENCE", 1)
    with ExitStack() as held, connect(driver) as impatient:
        fill_the_pool(driver, held)
        with pytest.raises(
            DatabaseError, match=r"less busy, or raise its dbms\.memory\.transaction\.total\.max"
        ):
            impatient.run("n")
