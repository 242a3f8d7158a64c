"""A second run writes only what differs, and leaves the graph as a first one would."""

import pytest

from moduland_graphdb import analyze
from moduland_graphdb.engine import memory
from moduland_graphdb.store.results import properties
from moduland_graphdb.store.updates import repeated_run
from tests.store.updates.test_mending import LINK, OF_MODULES, OF_NODES, results
from tests.support.changing import Town, title_all
from tests.support.graphs import assert_same_tables

OURS = "MATCH (m:ModulandModule) RETURN m.uid, elementId(m)"
TIES = "MATCH (n)-[r:IN_MODULE]->(m:ModulandModule) RETURN [n.id, toString(m.uid)], elementId(r)"
STAMPS = """MATCH (:ModulandNetwork)-[:CURRENT_RUN]->(run)
    RETURN run.id, COLLECT { MATCH (n:Person) RETURN n.moduland_run AS stamp
        UNION MATCH ()-[r:KNOWS]->() RETURN r.moduland_run AS stamp
        UNION MATCH (m:ModulandModule) RETURN m.run AS stamp }"""
MODULE = "MATCH (m:ModulandModule {level: 0, module: 0})"


def project(client, neo, town, **options):
    town.mirror(neo)
    client.project("town", **{"labels": "Person", "types": "KNOWS", "weight": "w", "key": "id", **options})


def modules(neo):
    rows = neo("MATCH (m:ModulandModule) RETURN m {.*, run: null}")
    return sorted((each for (each,) in rows), key=lambda module: module["uid"])


def test_a_run_that_finds_everything_again_writes_none_of_it(client, neo):
    project(client, neo, Town(groups=6))
    first = client.run("town")
    before = results(neo), sorted(neo(OURS)), sorted(neo(TIES))
    again = client.run("town")
    assert (again.run, again.revision, sum(again.rewritten.values())) == (first.run, 1, 0)
    assert str(again).endswith("revision 1 (what differed: nothing)")
    assert (results(neo), sorted(neo(OURS)), sorted(neo(TIES))) == before
    runs = client.query("runs", "town")
    assert runs[["run", "current", "status"]].values.tolist() == [
        [first.run, True, "complete"],
        [f"{first.run}.0", False, "replaced"],
    ]
    assert client.update("town").action == "nothing"
    client.clean("town")
    assert results(neo) == [[], [], []]


@pytest.mark.parametrize("key", ["id", None])
def test_after_each_kind_of_change_the_graph_has_a_fresh_run_s_result(client, neo, key):
    project(client, neo, town := Town(groups=12), key=key)
    last, continued = client.run("town"), 0
    for edit in Town.EDITS:
        title_all(neo)
        had, ties = dict(neo(OURS)), {tuple(pair): element for pair, element in neo(TIES)}
        edit(town)
        town.mirror(neo, delete=bool(key))
        report = client.run("town")
        assert_same_tables(client.tables("town"), report.result)
        if key:
            fresh = analyze(town.frame())
            assert report.result.nodes["module"].tolist() == fresh.nodes["module"].tolist()
            assert report.result.nodes["height"].tolist() == pytest.approx(fresh.nodes["height"].tolist())
        ((run, stamps),) = neo(STAMPS)
        assert {*stamps} - {None} == {run} == {report.run}
        assert neo.one("MATCH (n) WHERE n:Former AND n.moduland_run IS NOT NULL RETURN count(n)") == 0
        assert (neo.debris(), neo.one("MATCH (n) RETURN count(n.moduland_pins)")) == (0, 0)
        titles = dict(neo("MATCH (m:ModulandModule) RETURN m.uid, m.title"))
        assert all(title == f"t{uid}" for uid, title in titles.items() if uid in had)
        if report.run == last.run:
            continued += 1
            assert report.revision == last.revision + 1
            assert all(had.get(uid, element) == element for uid, element in neo(OURS))
            assert all(ties.get(tuple(pair), element) == element for pair, element in neo(TIES))
        assert client.update("town").action == "nothing"
        last = report
    assert continued >= 8


def test_a_change_in_one_component_leaves_the_others_alone(client, neo):
    town, island = Town(groups=6), Town(1, groups=1)
    frame = island.frame().assign(source=lambda f: "z" + f["source"], target=lambda f: "z" + f["target"])
    town.graph.add_weighted_edges_from(frame.values.tolist())
    project(client, neo, town)
    client.run("town")
    neo("MATCH (a:Person)-[k:KNOWS]->() WHERE a.id STARTS WITH 'z' WITH k LIMIT 1 SET k.w = 1.01")
    report = client.run("town")
    assert 0 < report.rewritten["links"] <= len(frame)
    assert 0 < report.rewritten["nodes"] <= 10


def test_what_was_disturbed_is_written_again(client, neo):
    project(client, neo, Town(groups=6))
    first = client.run("town")
    before = results(neo), modules(neo)
    in_place = OF_NODES | {
        "a link's height": f"{LINK} SET r.moduland_height = 7",
        "a module's name": f"{MODULE} SET m.name = 'mine'",
        "a measure that yields": f"{MODULE} REMOVE m.density",
        "its twin": f"{MODULE} SET m.moduland_description = 1, m.description = 1",
    }
    for what, statement in in_place.items():
        neo(statement)
        assert client.run("town").run == first.run, what
        assert (results(neo), modules(neo)) == before, what
    for what, statement in OF_MODULES.items():
        neo(statement)
        assert client.run("town").revision == 0, what
        assert_same_tables(client.tables("town"), first.result)


@pytest.mark.parametrize("other", [{"seed": 5}, {"prefix": "other"}, {"write": "nodes"}])
def test_a_run_with_other_options_is_a_new_run(client, neo, other):
    project(client, neo, Town(groups=6), key=None)
    first, second = client.run("town"), client.run("town", **other)
    assert (second.run != first.run, second.revision, sum(second.vanished.values())) == (True, 0, 0)


def test_differences_that_are_too_many_for_a_transaction_make_a_new_run(client, neo, monkeypatch):
    project(client, neo, town := Town(groups=6), key=None)
    first = client.run("town")
    town.move()
    town.mirror(neo)
    monkeypatch.setattr(repeated_run, "MOST_RELATIONSHIPS", 0)
    second = client.run("town")
    assert (second.run != first.run, sum(second.vanished.values())) == (True, 0)
    assert_same_tables(client.tables("town"), second.result)


def test_a_failure_after_the_switch_is_on_record_and_is_mended(client, neo, monkeypatch):
    project(client, neo, town := Town(groups=6))
    client.run("town")
    town.reweigh()
    town.mirror(neo)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(properties, "patch_links", lambda *_: 1 / 0)
        client.run("town")
    assert client.query("runs", "town")["status"].tolist() == ["interrupted", "replaced"]
    assert_same_tables(client.update("town").result, client.tables("town"))


def test_the_narrow_numbers_of_a_huge_network_are_stored_and_found_again(client, neo, monkeypatch):
    monkeypatch.setattr(memory, "HUGE_FROM_LINKS", 0)
    town = Town(groups=12)
    first = client.run("town", graph=town.frame())
    assert_same_tables(client.tables("town"), first.result)
    assert sum(client.run("town").rewritten.values()) == 0
    town.reweigh()
    client.ingest(town.frame(), "town", sync=True)
    report = client.update("town")
    assert (report.action, sum(report.mended.values())) == ("updated", 0)
    assert_same_tables(client.tables("town"), report.result)
    assert sum(client.run("town").vanished.values()) == 0


def test_notes_stay_and_those_of_a_module_that_ends_are_kept(client, neo):
    project(client, neo, town := Town(groups=12))
    first = client.run("town")
    neo("MATCH (m:ModulandModule) SET m.description = 'mine' CREATE (:Memo)-[:ABOUT]->(m)")
    count = len(first.result.modules)
    town.vanish()
    town.mirror(neo)
    assert client.run("town").run == first.run
    about = "MATCH (:Memo)-[:ABOUT]->(m {description: 'mine'}) RETURN labels(m)[0], count(*)"
    assert dict(neo(about)) == {"ModulandModule": count - 1, "ModulandKept": 1}
