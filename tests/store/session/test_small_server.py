"""A server of this file's own, which has little memory for a transaction and is killed."""

import networkx as nx
import psutil
import pytest

from moduland_graphdb import DatabaseError, analyze, connect
from moduland_graphdb.store.local import LocalServer
from moduland_graphdb.store.session import database, faults
from tests.conftest import QUICK_SERVER
from tests.support.graphs import Heard, assert_same_tables, karate

pytestmark = pytest.mark.neo4j


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    local = LocalServer(
        tmp_path_factory.mktemp("small"), settings=QUICK_SERVER | {"db.memory.transaction.max": "4m"}
    )
    try:
        local.start()
        yield local
    finally:
        local.stop()


def open_client(small, heard):
    address = small.start()
    return connect(address.uri, username=address.username, password=address.password, progress=heard)


def test_batches_shrink_to_fit_the_server(small, monkeypatch):
    graph = nx.random_partition_graph([60] * 80, 0.06, 0.00002, seed=1)
    with open_client(small, Heard()) as client:
        with pytest.raises(DatabaseError, match="too little memory"):
            client.query("UNWIND range(1, 1000000) AS i RETURN size(collect(toString(i)))")
        refusals = []
        monkeypatch.setattr(faults.TooLarge, "__init__", lambda error, *text: refusals.append(error))
        assert client.ingest(graph, "large").links == graph.number_of_edges()
        assert refusals, "every batch fitted, so this test shows nothing"
        report = client.run("large", levels=1, landscape="noland")
        assert_same_tables(client.tables("large"), report.result)
        with pytest.raises(DatabaseError, match="split the file"):
            client.ingest(graph, "large", append=True)
        assert len(client.read("large").source) == graph.number_of_edges()
        client.drop("large")
        assert client.query("MATCH (n) RETURN count(n)").values.tolist() == [[0]]


@pytest.mark.long
def test_a_run_outlives_a_server_that_is_killed_and_restarted(small, monkeypatch):
    def kill():
        process = psutil.Process(small.pid)
        process.kill()
        process.wait()

    with open_client(small, heard := Heard()) as client:
        client.ingest(karate(), "k")
        old = client.run("k", landscape="noland").result

        def restart():
            small.start()
            with open_client(small, Heard()) as reader:
                assert_same_tables(reader.tables("k"), old)

        monkeypatch.setattr(database, "JOB_PATIENCE", 300)
        heard.plans["writing the hierarchy"] = kill
        heard.warn = lambda text: restart() if "trying again" in text else None
        client.run("k")
        assert_same_tables(client.tables("k"), analyze(karate()))
