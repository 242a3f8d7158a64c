"""Steered results in the graph, and through changes."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import InputError, connect
from tests.engine.steering.shapes import planted
from tests.support.graphs import Neo, assert_same_tables

GRAPH = planted(3, 20)
CENTRES = np.random.default_rng(0).normal(size=(3, 8))
NODES = pd.DataFrame(
    {
        "id": range(64),
        "vector": [CENTRES[n // 20] + n / 1000 if n < 60 else None for n in range(64)],
        "case": list(map({0: "=ring", 1: "=ring", 20: "other"}.get, range(64))),
    }
)
OPTIONS = {"modules": 4, "known": "case", "features": ["vector"]}


@pytest.fixture
def neo(driver):
    return Neo(driver)


@pytest.fixture
def client(driver):
    with connect(driver) as connected:
        yield connected


def test_a_projection_is_steered_by_its_properties_and_follows_them(client, neo):
    rows = NODES.astype(object).where(NODES.notna(), None).to_dict("records")
    neo("UNWIND $rows AS row CREATE (p:Person) SET p = row", rows=rows)
    neo(
        "UNWIND $links AS link MATCH (a:Person {id: link[0]}), (b:Person {id: link[1]}) "
        "CREATE (a)-[:KNOWS]->(b)",
        links=list(map(list, GRAPH.edges)),
    )
    client.project("club", labels="Person", types="KNOWS", key="id")
    result = client.run("club", **OPTIONS).result
    assert_same_tables(client.tables("club"), result)
    listed = client.query("modules", "club", level="best")
    assert set(listed["known"].dropna()) == {"=ring", "other"}
    assert listed.query("remainder == True")["members"].tolist() == [4]
    likely = client.query("likely-members", "club", group="=ring", limit=100)
    assert set(likely["id"].astype(int)) == set(range(2, 20)) and likely["affinity"].is_monotonic_decreasing
    assert client.query("notes", "club").empty and client.update("club").action == "nothing"

    neo("MATCH (m:ModulandModule {known: '=ring'}) SET m.title = 'Ring'")
    for change in ("p.case = 'third'", "p.vector = [x IN p.vector | x + 0.01]"):
        neo(f"MATCH (p:Person {{id: 45}}) SET {change}")
        assert client.update("club").action == "ran"
    assert neo("MATCH (m:ModulandModule {title: 'Ring'}) RETURN DISTINCT m.known") == [("=ring",)]
    assert "third" in set(client.tables("club").modules["known"])

    neo("MATCH (p:Person {id: 45}) SET p.vector = [0.5]")
    before = neo.snapshot()
    with pytest.raises(InputError, match="unequal length"):
        client.update("club")
    with pytest.raises(InputError, match="no node has a value"):
        client.run("club", features="vektor")
    assert neo.snapshot() == before


def test_a_users_note_with_the_name_of_a_measure_stays_theirs(client, neo):
    links = nx.to_pandas_edgelist(GRAPH)
    client.run("club", graph=links, nodes=NODES, **OPTIONS)
    assert client.update("club").action == "nothing"
    neo("MATCH (m:ModulandModule {known: 'other'}) SET m.known = true, m.remainder = 12.5")
    for _ in range(2):
        client.run("club", **OPTIONS)
    assert set(neo("MATCH (m:ModulandModule {known: true}) RETURN m.remainder, m.moduland_known")) == {
        (12.5, "other")
    }
    assert set(client.tables("club").modules["known"].dropna()) == {"=ring", "other"}
    assert dict(client.query("notes", "club")["properties"][0]) == {"known": True, "remainder": 12.5}

    client.run("club")
    client.ingest(pd.DataFrame({"source": [25], "target": [61]}), "club", append=True)
    assert client.update("club").action == "updated"
    assert set(neo("MATCH (m:ModulandModule) WHERE m.known IS NOT NULL RETURN m.known")) == {(True,)}


def test_a_job_with_vectors_in_its_table_can_be_repeated(driver, moduland, tmp_path):
    nx.to_pandas_edgelist(GRAPH).to_csv(tmp_path / "links.csv", index=False)
    NODES.to_parquet(tmp_path / "nodes.parquet")
    (tmp_path / "job.toml").write_text(
        "network = 'club'\n[source]\nfile = 'links.csv'\nnodes = 'nodes.parquet'\n"
        "[run]\nupdate = true\nmodules = 4\nmax_size = 12\nfeatures = ['vector']\n"
        "[export]\nout = 'out'\nattributes = 'vector'\n"
    )
    first, second = (moduland("job", tmp_path / "job.toml") for _ in range(2))
    assert "'vector' is read as vectors, on 60 nodes" in first.err, first.err
    assert "is up to date" in second.out, second.err
    assert pd.read_csv(tmp_path / "out/modules.csv").query("level == 0")["members"].max() <= 12
