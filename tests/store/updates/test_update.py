"""`update`: what it finds, what it writes, and when it runs in full."""

from dataclasses import replace

import pytest

from moduland_graphdb import DatabaseError, InputError, analyze, compare, connect
from moduland_graphdb.engine import methods
from moduland_graphdb.engine.plan import planning
from moduland_graphdb.store.updates import revision
from tests.support import child
from tests.support.changing import Town, uid_of
from tests.support.graphs import assert_same_tables, karate, own_graph, project_club


@pytest.fixture
def town(client):
    made = Town()
    client.run("town", graph=made.frame())
    return made


def follow(client, town, **options):
    client.ingest(town.frame(), "town", sync=True)
    return client.update("town", **options)


def written_to(before, after):
    """The nodes and relationships that are new or differ, but for our records."""
    nodes, links = (
        {key for key in now if now[key] != was.get(key)} for was, now in zip(before, after, strict=True)
    )
    return {after[0][key][1]["id"] for key in nodes if after[0][key][0] == ["NetworkNode"]}, links


def test_a_node_that_moves_is_followed_and_the_rest_is_left_alone(client, neo, town, moduland):
    run, (home, other, *_) = client.describe("town")["run"]["id"], town.groups().values()
    was, to = uid_of(neo, home), uid_of(neo, other)
    town.move(home[5], other)
    client.ingest(town.frame(), "town", sync=True)
    assert client.list()["status"][0] == "out of date"
    before = neo.snapshot()
    done = moduland("update", "town")
    assert (done.code, done.out.startswith("updated town to revision 1 (links added 10, links removed")) == (
        0,
        True,
    )
    assert client.list()[["status", "run", "revision"]].values.tolist() == [["complete", run, 1]]
    assert uid_of(neo, [home[5]]) == to
    changes = neo(
        "MATCH (c:ModulandChange {level: 0}) RETURN c.change, c.revision, c.from_uid, c.to_uid, c.ids"
    )
    assert changes == [("moved", 1, was, to, [home[5]])]
    nodes, links = written_to(before, neo.snapshot())
    assert home[5] in nodes
    assert len(nodes) < len(town.graph) / 5
    assert len(links) < len(before[1]) / 5


def test_small_moves_are_left_until_they_add_up(client, neo, town):
    a, b = sorted(next(pair for pair in town.graph.edges(next(iter(town.groups().values()))[5])))
    height = "MATCH (:NetworkNode {id: $a})-[l:LINK]->({id: $b}) RETURN l.moduland_height"
    first = neo.one(height, a=a, b=b)
    for weight, tolerance, expected in ((1.03, 0.05, 1), (1.06, 0.05, 1.06), (1.07, 0, 1.07)):
        town.graph.edges[a, b]["weight"] = weight
        assert follow(client, town, tolerance=tolerance).found["weights changed"] == 1
        assert neo.one(height, a=a, b=b) == pytest.approx(first * expected, rel=2e-3)


def test_a_sync_that_changes_no_link_needs_no_revision(client, neo, town):
    client.ingest(town.frame().assign(colour="red"), "town", sync=True)
    assert client.update("town").action == "nothing"
    assert client.list()[["status", "revision"]].values.tolist() == [["complete", 0]]


def test_a_directed_result_is_updated_in_part(client):
    town = Town()
    client.run(client.ingest(town.frame(), "town").network, directed=True)
    for edit in (Town.found, Town.merge, Town.leave):
        edit(town)
        report = follow(client, town)
        assert report.action == "updated"
        assert_same_tables(client.tables("town"), report.result)
    fresh = analyze(town.frame(), directed=True)
    assert compare(report.result, fresh).adjusted_mutual_information == pytest.approx(1)


def test_a_directed_result_keeps_the_method_that_auto_once_took(client, monkeypatch):
    town = Town()
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(planning, "_needs_paper", lambda options: "directed")
        client.run(client.ingest(town.frame(), "town").network, directed=True)
    assert client.update("town").action == "nothing"
    town.found()
    paper = analyze(town.frame(), directed=True, preset="exact")
    assert_same_tables(follow(client, town).result, paper, ["memberships", "influences"])
    assert client.update("town").action == "nothing"
    assert client.run("town", directed=True).result.summary["method"] == "scales"


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"preset": "exact", "directed": True}])
def test_what_was_deleted_and_made_again_gets_its_results_back(client, neo, options):
    own_graph(neo)
    project_club(client)
    expected = client.run("club", **options).result
    neo("MATCH (p:Person) DETACH DELETE p")
    own_graph(neo)
    report = client.update("club")
    assert (report.action, any(report.found.values()), report.rewritten["nodes"]) == ("updated", False, 34)
    assert_same_tables(client.tables("club"), expected)


def test_nodes_that_swap_their_keys_swap_their_results(client, neo):
    own_graph(neo)
    project_club(client)
    client.run("club")
    neo("MATCH (a:Person {id: 'k14'}), (b:Person {id: 'k15'}) SET a.id = 'k15', b.id = 'k14'")
    report = client.update("club")
    assert report.action == "updated"
    assert_same_tables(client.tables("club"), report.result)


def test_a_new_node_with_a_property_of_our_name_is_refused(client, neo):
    own_graph(neo)
    project_club(client, key=None)
    client.run("club")
    neo("MATCH (p:Person {id: 'k0'}) CREATE (p)-[:KNOWS {strength: 1}]->(:Person {moduland_uid: 'mine'})")
    before = neo.snapshot()
    with pytest.raises(InputError, match="moduland_uid that this network did not write"):
        client.update("club")
    assert neo.snapshot() == before


def test_it_runs_in_full_and_says_why(client, neo, heard, monkeypatch):
    town = Town()

    def why(report):
        assert (report.action, report.revision) == ("ran", 0)
        assert f"A full run is needed: {report.reason}." in heard.notes
        assert_same_tables(client.tables("town"), report.result)
        return report.reason

    assert why(follow(client, town)) == "it has no result yet"
    steady = next(iter(town.groups().values()))
    uid = uid_of(neo, steady)
    for _ in range(5):
        town.found()
    assert why(follow(client, town)).startswith("too much has changed: ")
    for expected in ("updated", "ran"):
        for _ in range(3):
            town.found()
        assert (report := follow(client, town)).action == expected
    assert why(report).startswith("changes have added up to ")

    neo("MATCH (m:ModulandModule {level: 0, module: 3}) DETACH DELETE m")
    assert why(client.update("town")) == "modules have been deleted or altered in the graph"
    neo("MATCH (s:ModulandState {part: 0}) SET s.data = 'x'")
    assert why(client.update("town")) == "its stored history is damaged"
    monkeypatch.setattr(revision, "MOST_RELATIONSHIPS", 1)
    town.join()
    assert why(follow(client, town)).startswith("the differences don't fit in one transaction")
    assert (uid_of(neo, steady), neo.debris()) == (uid, 0)


def test_other_methods_run_in_full_with_their_options_but_only_after_a_change(client, neo):
    own_graph(neo)
    neo("MATCH (p:Person) SET p.busy = 1")
    project_club(client)
    client.run("club", landscape="nodeland", activity="busy", write="nodes", prefix="my")
    before = client.describe("club")["run"]
    assert client.update("club").action == "nothing"
    neo("MATCH (p:Person {id: 'k3'}) SET p.busy = 9")
    assert "the properties that its options name" in client.update("club").reason
    neo("MATCH (:Person {id: 'k0'})-[k:KNOWS]->({id: 'k1'}) DELETE k")
    assert client.update("club").reason == "a result with --activity can't be updated in part"
    after = client.describe("club")["run"]
    assert all(after[key] == before[key] for key in ("options", "written", "prefix"))

    client.run("club")
    project_club(client, weight=None, replace=True)
    assert client.update("club").action == "ran"


def test_bad_calls_are_refused(client, moduland):
    for tolerance in ("-0.1", "1", "nan"):
        done = moduland("update", "club", "--tolerance", tolerance)
        assert (done.code, "--tolerance must be a number from 0 to under 1" in done.err) == (2, True)
    assert "there is no network 'club'" in moduland("update", "club").err
    client.run("club", graph=karate(), heights=lambda links: links["weight"])
    with pytest.raises(InputError, match="came from a Python function"):
        client.update("club")


def test_it_holds_the_lock(client, driver, heard, town):
    def rivals():
        with connect(driver) as other:
            for command in (other.update, other.run):
                with pytest.raises(DatabaseError, match="busy with another update"):
                    command("town")

    driver.execute_query("CREATE (:Unrelated)")  # or there would be no need to read
    heard.plans["reading the network"] = rivals
    client.update("town")
    assert not heard.plans


@pytest.mark.parametrize(
    ("stage", "published"), [("writing the history", False), ("writing node results", True)]
)
def test_a_kill_leaves_whole_modules_and_the_next_update_mends_the_rest(client, neo, town, stage, published):
    steady = next(iter(town.groups().values()))
    uid, before, new = uid_of(neo, steady), neo.plain("town"), town.found()
    client.ingest(town.frame(), "town", sync=True)
    child.killed_at(stage, "update", "town")
    assert client.list()["status"][0] == "interrupted"
    if published:
        assert {row[0] for row in neo.plain("town")[1]} == set(town.graph)
        with pytest.raises(DatabaseError, match="interrupted"):
            client.tables("town")
    else:
        assert neo.plain("town") == before
    report = client.update("town")
    assert report.action == ("ran" if published else "updated")
    assert_same_tables(client.tables("town"), report.result)
    assert (client.list()["status"][0], neo.debris(), uid_of(neo, steady)) == ("complete", 0, uid)
    assert uid_of(neo, new) != uid


def test_a_reader_that_an_update_overtakes_reads_again(client, driver, heard, town, monkeypatch):
    from moduland_graphdb.store.read import stored_tables

    read_links, reports = stored_tables._Reader._links, []

    def overtaken(self):  # the modules and nodes of revision 0 have been read by now
        if not reports:
            reports.append(client.update("town"))
        return read_links(self)

    town.merge()
    client.ingest(town.frame(), "town", sync=True)
    monkeypatch.setattr(stored_tables._Reader, "_links", overtaken)
    tables = client.tables("town")
    assert tables.summary["revision"] == 1
    assert_same_tables(tables, reports[0].result)


def test_it_runs_in_full_once_the_method_has_changed(client, town, monkeypatch):
    newer = replace(methods.every()["scales"], version=methods.every()["scales"].version + 1)
    monkeypatch.setitem(methods.every(), "scales", newer)
    assert client.update("town").reason == "this release computes the method scales differently"
    assert client.update("town").action == "nothing"
