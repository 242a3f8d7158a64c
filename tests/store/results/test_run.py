"""Ingest, run and read back give what `analyze` gives."""

import json

import numpy as np
import pytest

from moduland_graphdb import DatabaseError, InputError, analyze
from moduland_graphdb.store.results import run as store_run
from tests.support.graphs import assert_same_tables, karate, level_zero, links


def awkward():
    """Repeats, opposite arcs, loops, zero weights, a sink, a second component and a lone node."""
    rng = np.random.default_rng(3)
    rows = [(str(a), str(b), w) for a, b, w in rng.integers(0, [25, 25, 6], (110, 3))]
    return links(*rows, ("007", "7", 2), ("3", "sink", 1), ("x", "y", 1), ("y", "x", 2), ("lone", "lone", 1))


def test_the_word_network_in_cypher_equals_analyze(public, client, neo):
    file = public("networks/PairsFSG.net")
    report = client.ingest(file, "words")
    assert (report.nodes, report.links, report.loops) == (10_617, 63_782, 4)
    client.run("words")
    expected = analyze(file)
    assert neo.plain("words")[1] == level_zero(expected)
    assert_same_tables(client.tables("words"), expected)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"unweighted": True, "weight": "weight"},
        {"directed": True},
        {"directed": True, "preset": "exact"},
        {"largest_component": True, "min_share": 0},
        {"landscape": "noland", "hills": "threshold", "hill_threshold": 5},
        {"preset": "fast", "levels": 1},
    ],
    ids=str,
)
def test_tables_read_back_equal_analyze(client, heard, options):
    client.ingest(awkward(), "a")
    report = client.run("a", **{key: value for key, value in options.items() if key != "weight"})
    expected, stored = analyze(awkward(), **options), client.tables("a")
    assert_same_tables(report.result, expected)
    assert_same_tables(stored, expected)
    assert stored.summary["levels"] == report.summary["levels"]
    assert client.last_options("a") == expected.summary["options"]


def test_the_graph_model(client, neo):
    client.ingest(karate(), "k")
    report = client.run("k", preset="exact")
    result = report.result
    node, shares = (
        result.nodes.set_index("id").loc["k2"],
        result.memberships.query("id == 'k2' and level == 0"),
    )
    assert neo.one("MATCH (n:NetworkNode {id: 'k2'}) RETURN properties(n)") == {
        "network": "k",
        "id": "k2",
        "moduland_run": report.run,
        **{f"moduland_{name}": node[name] for name in ("height", "module", "overlap", "bridgeness")},
        **{f"moduland_{name}": node[name] for name in ("best_module", "uid", "best_uid", "brokerage")},
        "moduland_modules": list(shares["module"]),
        "moduland_shares": list(shares["share"]),
    }
    assert neo.one("MATCH ()-[l:LINK]->() RETURN sum(l.moduland_height)") == 17_469
    assert neo("MATCH (n:NetworkNode) RETURN DISTINCT labels(n)") == [(["NetworkNode"],)]
    assert neo(
        """MATCH (m:ModulandModule {level: 0})-[p:PART_OF]->(up:ModulandModule {level: 1})
        RETURN m.module, m.parent, up.module, p.rank, round(p.share, 9) ORDER BY m.module"""
    ) == [(module, 0, 0, 1, 1.0) for module in range(3)]
    run = neo.one("MATCH (:ModulandNetwork {name: 'k', format: 1})-[:CURRENT_RUN]->(r:ModulandRun) RETURN r")
    assert (run["id"], run["status"], run["modules"]) == (report.run, "complete", 3)
    assert json.loads(run["counts"]) == {"nodes": 34, "links": 78, "modules": 3, "levels": 2}
    assert json.loads(run["timings"])["writing memberships"] > 0


def test_each_relationship_of_a_summed_link_gets_its_results(client, neo):
    client.ingest(links(("a", "b", 1), ("b", "a", 2), ("b", "c", 1)), "s")
    client.run("s", landscape="noland")
    found = neo("MATCH (a)-[l:LINK]->(b) RETURN a.id, b.id, l.weight, l.moduland_height ORDER BY a.id, b.id")
    assert found == [("a", "b", 1, 3), ("b", "a", 2, 3), ("b", "c", 1, 1)]


def test_a_second_run_leaves_nothing_of_the_first(client, neo):
    client.ingest(awkward(), "a")
    client.run("a", directed=True, prefix="old")
    second = client.run("a", largest_component=True)
    result = second.result
    assert neo.debris() == 0
    assert neo("MATCH (m:ModulandModule) RETURN m.run, count(*)") == [(second.run, len(result.modules))]
    assert neo.one("MATCH ()-[r:IN_MODULE|INFLUENCED_BY]->() RETURN count(r)") == len(result.memberships)
    assert neo("MATCH (x) UNWIND keys(x) AS k WITH k WHERE k STARTS WITH 'old' RETURN k") == []
    assert neo("MATCH ()-[x]->() UNWIND keys(x) AS k WITH k WHERE k STARTS WITH 'old' RETURN k") == []
    assert neo("MATCH (r:ModulandRun) RETURN r.status ORDER BY r.started") == [("replaced",), ("complete",)]


def test_what_has_no_module_now_loses_its_old_one(client, neo):
    client.ingest(awkward(), "a")
    client.run("a")
    client.run("a", largest_component=True, landscape="noland", hills="threshold", hill_threshold=6)
    assert neo.one("MATCH (n:NetworkNode {id: 'x'}) RETURN properties(n)") == {"network": "a", "id": "x"}
    sink = neo.one("MATCH (n:NetworkNode {id: 'sink'}) RETURN properties(n)")
    assert sink["moduland_height"] == 1
    assert not {"moduland_module", "moduland_modules", "moduland_shares"} & sink.keys()


@pytest.mark.parametrize("part", ["nodes", "memberships", "links"])
def test_writing_less_leaves_no_older_values(client, neo, heard, part):
    client.ingest(karate(), "k")
    client.run("k", landscape="noland")
    report = client.run("k", write=part)
    counts = {
        "nodes": neo.one("MATCH (n:NetworkNode) RETURN count(n.moduland_height)"),
        "links": neo.one("MATCH ()-[l:LINK]->() RETURN count(l.moduland_height)"),
        "memberships": neo.one("MATCH ()-[r:IN_MODULE]->() RETURN count(r)"),
    }
    assert counts == {name: len(report.result.table(name)) * (name == part) for name in counts}
    stored = client.tables("k")
    assert_same_tables(stored, report.result, [part, "modules"])
    assert all(stored.table(name).empty for name in counts if name != part)
    assert "wrote no results for" in heard.warnings[-1]
    assert stored.summary["written"] == [part]


def test_stored_activities_and_heights_equal_the_file_s(client):
    frame = links(
        ("a", "b", 1, 2),
        ("a", "b", 1, 2),
        ("b", "c", 1, 1),
        ("c", "d", 1, 3),
        columns=("source", "target", "weight", "h"),
    )
    nodes = links(*zip("abcd", (1, 2, 3, 4), strict=True), columns=("id", "network"))
    client.ingest(frame, "h", nodes=nodes)
    for options in ({"heights": "h"}, {"activity": "network"}):
        assert_same_tables(
            client.run("h", **options).result, analyze(frame, nodes=nodes, **options), other_uids=True
        )


def test_a_network_without_links(client):
    frame = links(("a", "a", 1), ("b", "c", 0))
    client.ingest(frame, "lone")
    client.run("lone")
    assert_same_tables(client.tables("lone"), analyze(frame))


def test_no_write_estimate_and_a_refused_run_change_nothing(client, neo):
    client.ingest(karate(), "k")
    before = neo.snapshot()
    report = client.run("k", write=False)
    assert (report.run, report.summary["levels"][0]["modules"]) == (None, 2)
    assert client.estimate("k").items() >= {"nodes": 34, "links": 78, "preset": "scales"}.items()
    with pytest.raises(InputError, match="--activity"):
        client.run("k", activity="nothing")
    with pytest.raises(InputError, match="no results yet"):
        client.tables("k")
    assert neo.snapshot() == before


def test_networks_keep_apart_and_history_is_bounded(client, neo, monkeypatch, runs_anew):
    monkeypatch.setattr(store_run, "RUNS_KEPT", 2)
    for name in ("one", "two"):
        client.ingest(karate(), name)
    kept = client.run("two")
    runs = [client.run("one", write="nodes").run for _ in range(3)]
    assert neo("MATCH (r:ModulandRun {network: 'one'}) RETURN r.id ORDER BY r.started") == [
        (r,) for r in runs[1:]
    ]
    client.drop("one")
    assert neo("MATCH (n) RETURN DISTINCT coalesce(n.network, n.name)") == [("two",)]
    assert_same_tables(client.tables("two"), kept.result)


def test_a_newer_format_is_refused(client, neo):
    client.ingest(karate(), "k")
    neo("MATCH (n:ModulandNetwork) SET n.format = 2")
    before = neo.snapshot()
    for command in (client.run, client.tables, client.clean, client.drop):
        with pytest.raises(DatabaseError, match=r"format 2.*upgrade"):
            command("k")
    assert list(client.list()["status"]) == ["newer format"]
    assert neo.snapshot() == before
