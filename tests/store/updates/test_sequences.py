"""Random sequences of edits, updates and runs, and what must hold after each."""

import networkx as nx
import numpy as np
import pytest

from moduland_graphdb import analyze
from moduland_graphdb.engine.partitions.evidence import agreement
from tests.support.cases import long_unless
from tests.support.changing import Town, groups
from tests.support.graphs import assert_same_tables

STEPS = 8
_QUERY = """MATCH (a:Person) OPTIONAL MATCH (a)-[k:KNOWS]->(b:Person)
    RETURN a AS source, b AS target, k AS relationship"""
_LABELS = {"labels": "Person", "types": "KNOWS", "weight": "w"}
# For each: the projection, or None for an ingested network; and the run's options.
CASES = {
    "ingested": (None, {}),
    "ingested, fast": (None, {"preset": "fast"}),
    "by key": (_LABELS | {"key": "id"}, {"preset": "fast", "prefix": "my_"}),
    "no key": (_LABELS, {}),
    "by query": ({"query": _QUERY, "weight": "w"}, {"write": "memberships,links"}),
}


def uids(neo):
    return {uid for (uid,) in neo("MATCH (m:ModulandModule) RETURN m.uid")}


def check_result(client, neo, town, report, prefix, key=None):
    """The graph holds the reported result, which is whole and is that of the network as it is."""
    result, stored = report.result, client.tables("town")
    parts = client.describe("town")["run"]["written"]
    assert_same_tables(
        stored, result, [name for name in result.table_names if name != "nodes" or "nodes" in parts]
    )
    name = dict(neo("MATCH (n:Person) RETURN coalesce(toString(n[$key]), elementId(n)), n.id", key=key))
    found = nx.relabel_nodes(result.to_networkx(), name)
    assert set(found) == set(town.graph)
    assert nx.utils.edges_equal(found.edges(data="weight"), town.graph.edges(data="weight"))

    for _, modules in result.modules.groupby("level"):
        assert modules["module"].tolist() == list(range(len(modules)))
        assert modules["members"].sum() == len(town.graph)
    assert result.modules["uid"].is_unique
    assert neo.one("MATCH ()-[r:IN_MODULE]->() RETURN count(r)") == len(result.memberships)
    parents = "MATCH (m:ModulandModule) RETURN m.parent, [(m)-[:PART_OF {rank: 1}]->(up) | up.module]"
    assert all(above == ([] if parent is None else [parent]) for parent, above in neo(parents))
    lists = neo(
        """MATCH (n) WHERE n[$prefix + 'run'] IS NOT NULL
        RETURN n[$prefix + 'modules'], n[$prefix + 'shares'], n[$prefix + 'uid'], COLLECT {
            MATCH (n)-[r:IN_MODULE {level: 0}]->(m) RETURN [m.module, r.share, m.uid] ORDER BY r.rank }""",
        prefix=prefix,
    )
    assert len(lists) == len(town.graph) * ("nodes" in parts)
    for modules, shares, uid, ties in lists:
        assert (modules, shares, uid) == ([tie[0] for tie in ties], [tie[1] for tie in ties], ties[0][2])
    of_links = neo(
        "MATCH ()-[r]->() WHERE r[$prefix + 'run'] IS NOT NULL RETURN r[$prefix + 'modules']", prefix=prefix
    )
    assert len(of_links) == town.graph.number_of_edges()
    assert max(max(modules) for (modules,) in of_links) < result.summary["levels"][0]["modules"]
    assert (neo.debris(), neo("MATCH (n) WHERE n.moduland_pins IS NOT NULL RETURN n")) == (0, [])
    return dict(found.nodes(data="uid"))


def check_changes(neo, before, after, had, has):
    def named(end, *kinds):
        return {
            uid
            for (uid,) in neo(
                f"MATCH (c:ModulandChange) WHERE c.change IN $kinds RETURN c.{end}", kinds=kinds
            )
        }

    assert (named("to_uid", "born", "split"), named("from_uid", "ended", "merged")) == (has - had, had - has)
    moves = neo(
        """MATCH (c:ModulandChange {level: 0, change: 'moved'}) UNWIND c.ids AS id
        OPTIONAL MATCH (n:Person) WHERE elementId(n) = id RETURN coalesce(n.id, id), c.from_uid, c.to_uid"""
    )
    stayed = before.keys() & after.keys()
    moved = {(node, before[node], after[node]) for node in stayed if before[node] != after[node]}
    assert {move for move in moves if move[0] in stayed} == moved


@pytest.mark.parametrize(("seed", "case"), long_unless(enumerate(CASES), ["ingested", "no key"]))
def test_random_edits(client, neo, seed, case):
    (projection, options), town = CASES[case], Town(seed)
    prefix, method = options.get("prefix", "moduland_"), {"preset": options.get("preset", "auto")}

    def store():
        if projection is None:
            client.ingest(town.frame(), "town", sync=True)
        else:
            town.mirror(neo, delete=town.random.random() < 0.5)

    store()
    if projection:
        client.project("town", **projection)
    nodes = check_result(client, neo, town, client.run("town", **options), prefix)
    used, notes, actions, members = uids(neo), set(), [], {}
    for _ in range(STEPS):
        had, before = uids(neo), nodes
        for uid, (_, _, own) in groups(neo).items():
            members.setdefault(uid, []).append(own)
        notes |= (noted := set(town.random.sample(sorted(had - notes), 2)))
        neo(
            """MATCH (m:ModulandModule) WHERE m.uid IN $uids
            SET m.title = 't' + m.uid, m:Topic CREATE (:Editor)-[:REVIEWED {uid: m.uid}]->(m)""",
            uids=list(noted),
        )
        for edit in town.random.sample(Town.EDITS, 2):
            edit(town)
        store()
        report = client.run("town", **options) if town.random.random() < 0.1 else client.update("town")
        actions.append(getattr(report, "action", "ran"))

        nodes, has = check_result(client, neo, town, report, prefix), uids(neo)
        returned = neo("MATCH (c:ModulandChange {returned: true}) RETURN c.to_uid")
        assert (has - had) & used == {uid for (uid,) in returned}
        now = groups(neo)
        for (uid,) in returned:  # a uid is used again only for the group that had it
            assert any(2 * len(now[uid][2] & was) >= len(now[uid][2] | was) for was in members[uid])
        used |= has
        check_changes(neo, before, nodes, had, has)
        held = neo(
            """MATCH (:Editor)-[r:REVIEWED]->(m:Topic)
            RETURN r.uid, m.uid, m.title, m:ModulandModule, m:ModulandKept"""
        )
        assert sorted(held) == [(uid, uid, f"t{uid}", uid in has, uid not in has) for uid in sorted(notes)]

        fresh = analyze(town.frame(), **method).nodes
        ours = np.array([nodes[node] for node in fresh["id"]])
        assert agreement(fresh["module"].to_numpy(int), ours) > 0.95
    assert "updated" in actions
    everything = neo.snapshot()
    assert client.update("town").action == "nothing"
    assert neo.snapshot() == everything
