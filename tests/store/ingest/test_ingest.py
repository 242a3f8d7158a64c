"""What ingest stores, reports and refuses."""

import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import InputError, analyze
from moduland_graphdb.model.data import NetworkData
from moduland_graphdb.service.database import ingestion
from moduland_graphdb.store.bulk import creating, stream
from tests.support.graphs import assert_same_tables, karate, links

STORED = """MATCH (a:NetworkNode {network: 'n'})-[l:LINK]->(b)
    RETURN a.id, b.id, properties(l) ORDER BY a.id, b.id, l.weight"""


def pair(nodes=None, link=None):
    """The link a to b, with these attributes."""
    return NetworkData(
        ids=np.array(["a", "b"], object),
        source=np.array([0]),
        target=np.array([1]),
        weight=np.array([1.0]),
        node_attributes=pd.DataFrame(nodes),
        link_attributes=pd.DataFrame(link),
    )


def test_the_report_accounts_for_every_row(client, neo):
    frame = links(("007", "7", 1), ("007", "7", 2), ("7", "007", 4), ("7", "7", 1), ("7", "NA", 0))
    report = client.ingest(frame, "n")
    assert (report.rows, report.summed, report.loops, report.zero_weights) == (5, 1, 1, 1)
    assert (report.relationships, report.nodes, report.links) == (2, 3, 1)
    assert neo(STORED) == [("007", "7", {"weight": 3}), ("7", "007", {"weight": 4})]
    assert neo.debris() == 0


def test_repeats_are_summed_only_where_that_loses_nothing(client, neo):
    frame = links(
        *[("a", "b", 1, "pp", None), ("a", "b", 2, "pp", None), ("a", "b", 4, "pd", None)],
        *[("b", "c", 1, "pp", 5), ("b", "c", 2, "pp", 5)],
        columns=("source", "target", "weight", "kind", "score"),
    )
    assert client.ingest(frame, "n", weight="weight").summed == 1
    assert neo(STORED) == [
        ("a", "b", {"weight": 3, "kind": "pp"}),
        ("a", "b", {"weight": 4, "kind": "pd"}),
        ("b", "c", {"weight": 1, "kind": "pp", "score": 5}),
        ("b", "c", {"weight": 2, "kind": "pp", "score": 5}),
    ]


def test_nodes_stored_in_another_order_keep_their_links_and_attributes(client, neo, monkeypatch):
    graph = nx.karate_club_graph()
    graph.add_node(34, club="none")
    monkeypatch.setattr(ingestion, "WORTH_ORDERING", 0)
    client.ingest(graph, "n")
    assert dict(neo("MATCH (n:NetworkNode) RETURN toInteger(n.id), n.club")) == dict(graph.nodes(data="club"))
    stored = {(int(a), int(b), link["weight"]) for a, b, link in neo(STORED)}
    assert stored == set(graph.edges(data="weight"))


@pytest.mark.parametrize("batch", [1, 2, 7, 40, 10_000])
@pytest.mark.parametrize("worth_ordering", [0, 10_000])
def test_every_link_is_stored_once_wherever_batches_end(client, neo, monkeypatch, batch, worth_ordering):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"odd name": f"node {node}"}) for node in range(16))
    ends = [*np.random.default_rng(batch).integers(1, 15, (40, 2)).tolist(), *[(3, 4), (4, 3)] * 10]
    expected = [(a, b, row) for row, (a, b) in enumerate(ends) if a != b]
    graph.add_edges_from((a, b, {"weight": row + 1, "odd name": row}) for a, b, row in expected)
    monkeypatch.setattr(creating, "RELATIONSHIPS_A_BATCH", batch)
    monkeypatch.setattr(ingestion, "WORTH_ORDERING", worth_ordering)
    client.ingest(graph, "n")
    nodes = neo("MATCH (n:NetworkNode) RETURN toInteger(n.id), n.`odd name`")
    assert sorted(nodes) == sorted(graph.nodes(data="odd name"))
    stored = [(int(a), int(b), link["odd name"], link["weight"]) for a, b, link in neo(STORED)]
    assert sorted(stored) == sorted((a, b, row, row + 1) for a, b, row in expected)


def test_attributes_keep_their_types(client, neo):
    day, moment = datetime.date(2020, 2, 29), datetime.datetime(2020, 2, 29, 12, 30, tzinfo=datetime.UTC)
    columns = {
        "count": (pd.array([2**53 + 1, None], "Int64"), 2**53 + 1),
        "ratio": ([0.5, np.nan], 0.5),
        "flag": (pd.array([True, None], "boolean"), True),
        "code": (["007", None], "007"),
        "class": (pd.Categorical(["x", None]), "x"),
        "day": ([day, None], day),
        "moment": (pd.to_datetime([moment, None]), moment),
        "huge": (pd.array([2**63, None], "UInt64"), str(2**63)),
        "tags": ([("p", "q"), None], ["p", "q"]),
        "vector": ([np.array([1.5, 2]), None], [1.5, 2.0]),
        "mixed": ([[1, "p", None], None], '[1, "p", null]'),
        "nested": ([{"k": [1]}, None], '{"k": [1]}'),
    }
    client.ingest(pair({name: column for name, (column, _) in columns.items()}), "n")
    a, b = (row[0] for row in neo("MATCH (n:NetworkNode) RETURN properties(n) ORDER BY n.id"))
    assert b == {"network": "n", "id": "b"}
    for name, (_, value) in columns.items():
        stored = a[name].to_native() if hasattr(a[name], "to_native") else a[name]
        assert (stored, type(stored)) == (value, type(value))


def test_attributes_never_take_our_names_and_are_never_lost(client, neo, heard):
    nodes = {name: [name, None] for name in ("id", "file_id", "network", "moduland_height", "")}
    client.ingest(pair(nodes, {"weight": ["heavy"], "moduland_run": ["x"]}), "n")
    client.run("n")
    client.clean("n")
    assert neo.one("MATCH (n:NetworkNode {id: 'a'}) RETURN properties(n)") == {
        "id": "a",
        "network": "n",
        "file_id_": "id",
        "file_id": "file_id",
        "file_network": "network",
        "file_moduland_height": "moduland_height",
        "file_": "",
    }
    assert neo(STORED) == [("a", "b", {"weight": 1, "file_weight": "heavy", "file_moduland_run": "x"})]
    assert "the node attribute 'network' is stored as 'file_network'" in heard.notes


def test_what_the_source_says_of_direction_is_kept(client):
    client.ingest(nx.path_graph(3), "n")
    assert client.read("n").directed is False
    with pytest.raises(InputError, match="undirected"):
        client.run("n", directed=True)


def test_replacing_takes_the_old_nodes_and_results_away(client, neo):
    client.ingest(karate(), "n")
    client.run("n")
    before = neo.snapshot()
    with pytest.raises(InputError, match="--replace"):
        client.ingest(pair(), "n")
    with pytest.raises(InputError, match="negative"):
        client.ingest(links(("a", "b", -1)), "n", replace=True)
    assert neo.snapshot() == before
    assert client.ingest(pair(), "n", replace=True).action == "replaced"
    assert sorted(neo("MATCH (n) RETURN labels(n)[0], count(*)")) == [
        ("ModulandNetwork", 1),
        ("ModulandPast", 1),
        ("ModulandRun", 1),
        ("ModulandState", 1),  # from which the next run hands on the uids
        ("NetworkNode", 2),
    ]
    assert list(client.list()["status"]) == ["not run"]


def test_appending_equals_ingesting_both_and_dates_the_run(client, neo, heard):
    first, second = karate()[:50], pd.concat([karate()[50:], links(("k1", "k0", 2), ("k0", "k2", 1))])
    client.ingest(first, "n", nodes=links(("k0", "old"), ("k1", "kept"), columns=("id", "note")))
    old = client.run("n")
    report = client.ingest(second, "n", append=True, nodes=links(("k0", "new"), columns=("id", "note")))
    assert (report.nodes, report.links, report.relationships) == (34, 78, 30)
    notes = neo("MATCH (n:NetworkNode) WHERE n.note IS NOT NULL RETURN n.id, n.note ORDER BY n.id")
    assert notes == [("k0", "new"), ("k1", "kept")]
    assert list(client.list()["status"]) == ["out of date"]
    assert_same_tables(client.tables("n"), old.result)
    assert "has changed since this run" in heard.warnings[-1]
    assert_same_tables(client.run("n").result, analyze(pd.concat([first, second])), other_uids=True)
    assert list(client.list()["status"]) == ["complete"]


def test_names_that_belong_to_the_user_are_refused(client, neo):
    neo(
        "CREATE (:NetworkNode {network: 'lan', id: 'pc'})-[:LINK]->(:NetworkNode {network: 'lan', id: 'hub'})"
    )
    client.project("theirs", labels="NetworkNode", key="id")
    before = neo.snapshot()
    with pytest.raises(InputError, match="NetworkNode nodes of its own"):
        client.ingest(pair(), "lan", replace=True)
    with pytest.raises(InputError, match="is a projection"):
        client.ingest(pair(), "theirs", replace=True)
    assert neo.snapshot() == before


def test_relationships_of_the_user_on_our_nodes_are_not_deleted(client, neo):
    client.ingest(pair(), "n")
    neo("MATCH (n:NetworkNode {id: 'a'}) CREATE (:Customer)-[:SAME_AS]->(n)")
    before = neo.snapshot()
    for command in (client.drop, lambda name: client.ingest(pair(), name, replace=True)):
        with pytest.raises(InputError, match="SAME_AS on 'a'"):
            command("n")
    assert neo.snapshot() == before


def test_reading_in_small_chunks_misses_nothing(client, monkeypatch):
    monkeypatch.setattr(stream, "NODES_A_CHUNK", 17)  # two full pages, then an empty one
    monkeypatch.setattr(stream, "LINKS_A_CHUNK", 1)  # a hub has more than a chunk may hold
    client.ingest(karate(), "n")
    assert_same_tables(client.run("n", write=False).result, analyze(karate()))
