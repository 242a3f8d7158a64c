"""`explain` and `place`, with and without a database."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import InputError, analyze, connect
from moduland_graphdb.model.explaining.reasons import typed_links
from tests.engine.steering.shapes import having, planted
from tests.support.graphs import Neo, karate, own_graph, project_club


def two_cliques():
    graph = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(8))
    graph.add_weighted_edges_from([(16, 0, 2), (16, 1, 1), (16, 2, 1), (16, 8, 1)])
    nx.set_edge_attributes(graph, {link: 1 for link in graph.edges if 16 not in link}, "weight")
    return graph


def test_a_node_between_two_cliques():
    result = analyze(two_cliques())
    found = result.explain(16)
    (reasons,) = found.levels
    assert [(pull.links, pull.part) for pull in reasons.modules] == [(3, 0.8), (1, 0.2)]
    assert [row["id"] for row in reasons.neighbours] == ["0", "1", "2"] and reasons.margin == pytest.approx(
        0.6
    )
    assert found.uid == result.nodes["uid"][0] and "80% of its link weight goes there, to 0 · 1 · 2." in str(
        found
    )
    assert result.place({0: 1, 9: 3}).uid == result.nodes["uid"][9]
    assert json.loads(json.dumps(found.record()))["levels"][0]["stability"] == reasons.stability


def test_the_links_that_it_names_hold_the_node_and_others_do_not():
    graph = planted(5, 30, 6, 4)
    result, moved = analyze(graph), []
    before = result.nodes["module"]

    def moves(node, neighbours):
        after = analyze(nx.restricted_view(graph, [], [(node, each) for each in neighbours])).nodes["module"]
        return after[node] != after[(before == before[node]) & (before.index != node)].mode()[0]

    for node in range(0, 150, 8):
        named = [int(row["id"]) for row in result.explain(node).levels[0].neighbours]
        others = [n for n in graph[node] if n not in named]
        count = min(len(named), len(others))
        moved.append([moves(node, named[:count]), moves(node, others[:count]), moves(node, named)])
    some_named, as_many_others, all_named = np.mean(moved, axis=0)
    assert all_named > 0.9 and some_named > max(3 * as_many_others, 0.25)


def test_it_says_what_known_nodes_and_features_added():
    graph = having(
        planted(3, 20, 12),
        case={0: "a", 1: "a", 20: "b", 21: "b", 22: "b", 23: "b", 25: "a"},
        kind=lambda n: n // 20,
    )
    with pytest.warns(match="contradict"):
        result = analyze(graph, known="case", features="kind")
    said = " ".join(result.explain(25).besides)
    assert "known to be in 'a'" in said and "'kind'" in said and "its links alone would put it in" in said
    assert "affinity" in " ".join(result.explain(5).besides)


def test_links_as_typed_and_as_refused():
    assert typed_links(["a", "b=2.5", "x=y", "k=3=1", "a"]) == {"a": 2, "b": 2.5, "x=y": 1, "k=3": 1}
    result = analyze(two_cliques())
    for links, cause in (([], "at least one"), ({0: -1}, "above 0"), (["nobody"], "no node 'nobody'")):
        with pytest.raises(InputError, match=cause):
            result.place(links)


def same(first, second):
    """Two explanations, but for rounding."""
    first, second = (
        json.loads(json.dumps(each.record()), parse_float=lambda x: round(float(x), 6))
        for each in (first, second)
    )
    assert first == second


@pytest.mark.parametrize("kind", ["ingested", "projection", "query", "directed"])
def test_the_database_gives_the_same_answers_and_stays_as_it_is(kind, driver):
    neo, client = Neo(driver), connect(driver)
    own_graph(neo)
    if kind == "projection":
        project_club(client)
    elif kind == "query":
        pairs = "MATCH (a:Person)-[r:KNOWS]->(b:Person) "
        pairs += "RETURN a AS source, b AS target, r AS relationship, 2 AS weight"
        client.project("club", query=pairs, key="id")
    else:
        client.ingest(karate(), "club")
    result = client.run("club", directed=kind == "directed").result
    before = neo.snapshot()
    for node in ("k2", "k8", "k33"):
        same(client.explain("club", node), result.explain(node))
    same(client.place("club", {"k0": 1, "k33": 2.5}), result.place({"k0": 1, "k33": 2.5}))
    with pytest.raises(InputError, match="no node 'nobody'"):
        client.explain("club", "nobody")
    top = result.nodes.nlargest(3, "brokerage")
    brokers = client.query("brokers", "club", limit=3)
    assert brokers["id"].tolist() == top["id"].tolist() and (brokers["joins"] > 1).all()
    assert neo.snapshot() == before


def test_updates_keep_descriptions_and_brokerage_current_and_notes_theirs(driver, moduland):
    neo, client = Neo(driver), connect(driver)
    graph = having(nx.ring_of_cliques(6, 10), team=lambda n: f"team {n // 10}")
    graph.add_nodes_from(range(100, 130))
    result = client.run("ring", graph=graph).result
    pd.testing.assert_frame_equal(client.profile("ring"), analyze(graph).profile())
    assert len(client.query("modules", "ring")) == 6 == len(client.query("ranked-modules", "ring"))
    assert client.update("ring").action == "nothing"

    uid = int(result.nodes["uid"][0])
    neo("MATCH (m:ModulandModule {uid: $uid}) SET m.description = 'mine', m.density = 'high'", uid=uid)
    neo("MATCH (n:NetworkNode) WHERE n.team IN ['team 0', 'team 1'] SET n.team = n.team + '!'")
    assert client.update("ring").found["descriptions changed"] == 2
    placed = client.place("ring", ["5", "6", "35"]).uid
    client.ingest(pd.DataFrame({"source": "new", "target": ["5", "6", "35"]}), "ring", append=True)
    report = client.update("ring")
    nodes = client.tables("ring").nodes.set_index("id")
    assert report.action == "updated" and nodes.loc["new", "uid"] == placed == uid
    assert (
        nodes.loc["new", "brokerage"] > 0 < nodes.loc["35", "brokerage"]
        and result.nodes["brokerage"][35] == 0
    )
    stored = neo(
        "MATCH (m:ModulandModule) WHERE m.moduland_description CONTAINS '!' RETURN m.description, m.density"
    )
    assert ("mine", "high") in stored and any(text.startswith("team: team 1! — ") for text, _ in stored)
    assert client.tables("ring").modules.set_index("uid").loc[uid, "density"] == pytest.approx(47 / 55)

    assert "it is in" in moduland("explain", "ring", "new").out
    assert json.loads(moduland("place", "ring", "--link", "5=2", "--format", "json").out)["uid"] == uid
    assert "team 1!" in moduland("compare", "ring", "--property", "team", "--by-module").out
