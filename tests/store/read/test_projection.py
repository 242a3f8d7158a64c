"""Running on a user's own graph."""

import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import InputError, analyze
from moduland_graphdb.model.data import NetworkData
from moduland_graphdb.store.queries import library
from tests.support.graphs import assert_same_tables, karate, links, own_graph, project_club

KNOWS = """MATCH (a:Person)-[r:KNOWS]{}(b:Person)
    RETURN a AS source, b AS target, r.strength AS weight, r AS relationship"""
BY_QUERY = {"labels": (), "types": (), "weight": None}
DEFINITIONS = {
    "labels": {},
    "types alone": {"labels": ()},
    "a query": {**BY_QUERY, "query": KNOWS.format("->") + ";"},
    "a query that sees each relationship twice": {**BY_QUERY, "query": KNOWS.format("-")},
}


@pytest.mark.parametrize("changes", DEFINITIONS.values(), ids=DEFINITIONS)
def test_a_projection_gives_what_its_file_does_and_leaves_no_trace(client, neo, changes):
    own_graph(neo)
    theirs = neo.snapshot()
    report = project_club(client, **changes)
    assert (report.nodes, report.links) == (34, 78)
    projected = neo.snapshot()
    client.run("club", landscape="noland", prefix="first")
    client.run("club")
    assert_same_tables(client.tables("club"), analyze(karate()), other_uids=True)
    client.run("club", preset="exact")
    assert_same_tables(client.tables("club"), analyze(karate(), preset="exact"), other_uids=True)
    assert neo.one("MATCH ()-[r:KNOWS]->() RETURN sum(r.moduland_height)") == 17_469
    assert client.clean("club") == 3
    assert neo.cleaned() == projected
    client.run("club")
    client.drop("club")
    assert neo.snapshot() == theirs


def test_without_a_key_element_ids_are_the_ids(client, neo):
    own_graph(neo)
    project_club(client, key=None)
    before = neo.snapshot()
    result = client.run("club", preset="exact").result  # which the order of the ids can't change
    assert_same_tables(client.tables("club"), result)
    heights = dict(neo("MATCH (p:Person) RETURN p.id, p.moduland_height"))
    assert heights == dict(analyze(karate(), preset="exact").nodes[["id", "height"]].values)
    assert neo("MATCH (p:Person) UNWIND keys(p) AS k WITH k WHERE k CONTAINS 'pin' RETURN k") == []
    element = neo.one("MATCH (p:Person {id: 'k5'}) RETURN elementId(p)")
    assert (
        len(client.query("node-modules", "club", node=element)) == (result.memberships["id"] == element).sum()
    )
    client.clean("club")
    with pytest.raises(InputError):
        client.run("club", activity="nothing")
    assert neo.cleaned() == before


def test_a_derived_network_gives_results_to_nodes_alone(client, neo):
    neo(
        """UNWIND [[1, 2, 3], [1, 2], [3, 4], [5]] AS authors CREATE (p:Paper) WITH p, authors
        UNWIND authors AS number MERGE (a:Author {number: number}) CREATE (a)-[:WROTE]->(p)"""
    )
    query = """MATCH (a:Author) OPTIONAL MATCH (a)-[:WROTE]->(p)<-[:WROTE]-(b) WHERE a.number < b.number
        RETURN a AS source, b AS target, count(p) AS weight // lone authors too"""
    client.project("coauthors", query=query, key="number")
    report = client.run("coauthors")
    assert report.written == ("nodes", "memberships")
    expected = analyze(links(("1", "2", 2), ("1", "3", 1), ("2", "3", 1), ("3", "4", 1), ("5", "5", 1)))
    assert_same_tables(report.result, expected)
    assert_same_tables(client.tables("coauthors"), expected, ["nodes", "memberships", "modules"])
    assert neo("MATCH (p:Paper)<-[w]-() RETURN DISTINCT keys(p), keys(w)") == [([], [])]
    assert client.query("node-modules", "coauthors", node=5)["name"][0] == "5"


def test_a_query_may_turn_relationships_round(client, neo):
    own_graph(neo)
    project_club(
        client,
        **BY_QUERY,
        query=KNOWS.format("->").replace("a AS source, b AS target", "b AS source, a AS target"),
    )
    client.run("club", directed=True)
    turned = karate().rename(columns={"source": "target", "target": "source"})
    assert_same_tables(client.tables("club"), analyze(turned, directed=True))


def test_parallel_and_opposite_relationships_are_summed(client, neo):
    frame = links(("a", "b", 1), ("a", "b", 2), ("b", "a", 4), ("b", "c", 1), ("c", "c", 9))
    own_graph(neo, frame)
    project_club(client)
    client.run("club", landscape="noland")
    found = neo(
        "MATCH ()-[r:KNOWS]->() RETURN r.strength, r.moduland_height ORDER BY r.strength, r.moduland_height"
    )
    assert found == [(1, 1), (1, 7), (2, 7), (4, 7), (9, None)]
    assert_same_tables(client.tables("club"), analyze(frame, landscape="noland"))


def test_bad_weights_are_counted_and_shown(client, neo, heard):
    own_graph(neo, links(("a", "b", 1), ("b", "c", "three"), ("c", "d", True), ("d", "e", 2)).astype(object))
    neo("MATCH (:Person {id: 'd'})-[r:KNOWS]->() REMOVE r.strength")
    before = neo.snapshot()
    with pytest.raises(InputError, match=r"3 of 4 .*--default-weight") as error:
        project_club(client)
    assert all(
        shown in str(error.value) for shown in ("b to c ('three')", "c to d (True)", "d to e (missing)")
    )
    assert neo.snapshot() == before
    project_club(client, default_weight=5)
    assert list(client.run("club").result.links["weight"]) == [1, 5, 5, 5]
    assert "3 relationships took the default weight 5" in heard.notes
    neo("MATCH (:Person {id: 'a'})-[r:KNOWS]->() SET r.strength = -1")
    with pytest.raises(InputError, match=r"1 of 4 .*negative.* a to b \(-1\)"):
        client.run("club")


@pytest.mark.usefixtures("no_indexes")
def test_mistakes_in_a_definition_change_nothing(client, neo):
    own_graph(neo)
    neo("MATCH (p:Person) SET p.team = 'all'")
    before = neo.snapshot()
    pairs = "MATCH (a:Person)-[r:KNOWS]->(b) "
    for changes, cause in [
        ({"labels": "person"}, "did you mean 'Person'"),
        ({"types": "LIKES"}, "no relationship type 'LIKES'"),
        ({"labels": "Boss"}, "no links"),
        ({"labels": "ModulandModule"}, "moduland's own"),
        ({"key": "height"}, "33 of 34 nodes have no text or whole number"),
        ({"key": "team"}, "33 nodes repeat"),
        ({"query": pairs + "RETURN a"}, "leave out --label"),
        ({**BY_QUERY, "query": pairs + "RETURN a, b"}, "AS source"),
        ({**BY_QUERY, "query": pairs + "RETRUN a"}, "--query: Invalid input"),
        ({**BY_QUERY, "query": pairs + "RETURN a.id AS source, b.id AS target"}, "nodes"),
        ({**BY_QUERY, "query": pairs + "RETURN a AS source, a AS target, r AS relationship"}, "doesn't join"),
        ({**BY_QUERY, "query": pairs + "SET a.seen = 1 RETURN a AS source, b AS target"}, "only read"),
    ]:
        with pytest.raises(InputError, match=cause):
            project_club(client, **changes)
    assert neo.snapshot() == before
    assert neo("SHOW INDEXES YIELD type WHERE type <> 'LOOKUP'") == []


def test_our_own_nodes_are_never_projected(client, neo):
    own_graph(neo)
    client.ingest(karate(), "file")
    client.run("file")
    client.project("all")
    first = client.run("all").result
    assert (first.summary["nodes"], first.summary["links"]) == (38, 81)
    assert_same_tables(client.run("all").result, first)
    report = client.project(
        "asked", query="MATCH (a)-->(b) WHERE NOT a:NetworkNode RETURN a AS source, b AS target"
    )
    assert (report.nodes, report.links) == (38, 81)


def test_two_networks_share_nodes_by_prefix(client, neo):
    own_graph(neo)
    project_club(client)
    project_club(client, "plain", weight=None)
    weighted = client.run("club").result
    before, but_for_uids = neo.snapshot(), neo.cleaned()
    with pytest.raises(InputError, match=r"from network 'club'.*--prefix"):
        client.run("plain")
    assert neo.snapshot() == before
    plain = client.run("plain", prefix="plain").result
    assert_same_tables(client.tables("plain"), plain)
    members = client.query("members", "plain", module=0, limit=100)
    assert set(members["id"]) == set(plain.memberships.query("level == 0 and module == 0")["id"])
    client.clean("plain")
    assert neo.cleaned() == but_for_uids
    assert_same_tables(client.tables("club"), weighted)


@pytest.mark.parametrize("pattern", ["(x:Boss)", "(:Boss)-[x:KNOWS]->()"])
def test_a_property_of_the_user_is_never_overwritten(client, neo, pattern):
    own_graph(neo)
    neo(f"MATCH {pattern} SET x.body_height = 180")
    project_club(client)
    before = neo.snapshot()
    with pytest.raises(InputError, match="body_height that this network did not write"):
        client.run("club", prefix="body_")
    assert neo.snapshot() == before


def test_what_has_left_the_projection_loses_its_results(client, neo):
    own_graph(neo)
    project_club(client)
    client.run("club")
    neo("MATCH (p:Person {id: 'k11'}) REMOVE p:Person SET p:Former")
    with pytest.raises(InputError, match="--replace"):
        project_club(client, weight=None)
    project_club(client, weight=None, replace=True)
    assert list(client.list()["status"]) == ["out of date"]
    client.run("club")
    ((node, link),) = neo("MATCH (p:Former)-[r]-() RETURN keys(p), keys(r)")
    assert (node, sorted(link)) == (["id"], ["since", "strength"])


NASTY = ["a`b", 'it\'s "so"', "$x {y}", "line\nbreak", "`) DETACH DELETE n //", "back\\slash", "größer 名"]


def test_text_stays_text(client, neo):
    for text in [*NASTY, "\\u0060 \\u005Cu0060"]:
        ends = {"source": np.array([0]), "target": np.array([1]), "weight": np.ones(1)}
        attributes = pd.DataFrame({text: [text]})
        client.ingest(
            NetworkData(ids=np.array([text, "b"], object), **ends, link_attributes=attributes), text
        )
        found = "MATCH (a:NetworkNode {network: $text, id: $text})-[l]->() RETURN l[$text]"
        assert neo.one(found, text=text) == text
    assert_same_tables(client.run(text).result, client.tables(text))
    assert len(client.query("node-modules", text, node=text)) == 1

    for text in NASTY:
        neo(
            """CREATE (a:$($text))-[r:$($text)]->(b:$($text))
            SET a[$key] = $text, b[$key] = $text + '2', r[$key] = 2""",
            text=text,
            key="\\u0060" + NASTY[4],
        )
    key = "\\u0060" + NASTY[4]
    client.project("p" + key, labels=NASTY, types=NASTY, key=key, weight=key)
    before = neo.cleaned()
    client.run("p" + key)
    stored = client.tables("p" + key).links
    assert sorted(stored[["source", "target", "weight"]].values.tolist()) == sorted(
        [t, t + "2", 2] for t in NASTY
    )
    client.clean("p" + key)
    for changes in ({"labels": "\\u0060"}, {"types": "x\\U0060"}, {"key": "\0"}, {"labels": "\udcff"}):
        with pytest.raises(InputError):
            client.project("refused", **changes)
    with pytest.raises(InputError, match="--prefix"):
        client.run("p" + key, prefix="a`b")
    assert neo.cleaned() == before


@pytest.mark.parametrize("types", [(), "KNOWS"])
def test_queries_find_the_same_links_whether_or_not_the_run_wrote_to_them(client, neo, types):
    own_graph(neo)
    neo(
        """MATCH (a:Person {id: 'k5'}), (b:Person {id: 'k7'}), (c:Person {id: 'k11'})
        CREATE (a)-[:KNOWS {strength: 1}]->(:Dog)<-[:KNOWS {strength: 1}]-(b),
            (a)-[:KNOWS {strength: 0}]->(c), (a)-[:KNOWS {strength: 1}]->(a)"""
    )
    project_club(client, types=types)

    def answers(write):
        client.run("club", write=write)
        drawn = client.query("subgraph", "club", modules=9).itertuples()
        missing = client.query("missing-links", "club", node="k5").round(9)
        return missing.values.tolist(), {(row.id, link["id"]) for row in drawn for link in row.links}

    missing, drawn = answers("memberships")
    assert (missing, drawn) == answers(None)
    assert (len(drawn), "k11" in [row[0] for row in missing]) == (78, True)


def test_a_query_projection_says_when_its_links_were_not_written(client, neo, heard):
    own_graph(neo)
    project_club(client, **DEFINITIONS["a query"])
    client.run("club", write="memberships")
    assert client.query("missing-links", "club", node="k5").empty
    assert "without --write" in heard.warnings[-1]


def test_odd_values_elsewhere_break_no_query(client, neo):
    own_graph(neo)
    project_club(client)
    client.run("club")  # so that there are changes
    uid = client.run("club", preset="exact").result.modules["uid"][0]
    neo("MATCH (m:ModulandModule {module: 0}) SET m.title = ['a', 'list'], m.since = date('-0044-03-15')")
    neo(
        "MATCH (m:ModulandModule {level: 0}) WHERE m.module > 0 SET m.title = 7"
    )  # so that there are namesakes
    neo(
        """MATCH (p:Person {id: 'k1'}), (q:Person {id: 'k2'}) SET q.born = date('-0044-03-15')
        CREATE (p)-[:OWNS {moduland_shares: 'text'}]->(:Item {id: ['k1', 'k2']}) SET p.id = [1]"""
    )
    given = {"node": "k2", "text": "k2", "module": 0, "first": 0, "second": 1, "property": "since"}
    given["uid"] = uid
    neo(
        """MATCH (p:Person)-[:IN_MODULE {level: 0}]->(m) SET p.moduland_known_affinity = 0.5,
        m.moduland_known = 'so that there are likely members'"""
    )
    for query in library.queries().values():
        taken = {p.name: given[p.name] for p in query.parameters if p.required and p.name in given}
        assert len(client.query(query.name, "club", **taken)), query.name
    assert ["born", "-0044-03-15"] in client.query("node", "club", node="k2")["properties"][0]


@pytest.mark.parametrize("value", ["date('+12000-01-01')", "[{a: [localdatetime('0000-01-01T00:00')]}]"])
def test_a_date_that_python_can_not_hold_is_named_as_that(client, neo, value):
    with pytest.raises(InputError, match=r"years 1 to 9999.*toString"):
        client.query(f"RETURN {value}")


def test_such_a_date_in_the_network_itself(client, neo):
    own_graph(neo)
    project_club(client)
    neo("MATCH (p:Boss)-[r:KNOWS]->() SET p.born = date('+12000-01-01'), r.until = p.born")
    with pytest.raises(InputError, match="years 1 to 9999"):
        client.run("club", activity="born")
    with pytest.raises(InputError, match="no text or whole number in 'born'"):
        project_club(client, "other", key="born")
    with pytest.raises(InputError, match="not a number"):
        project_club(client, "other", weight="until")
