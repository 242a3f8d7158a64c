"""What is the user's stays, whatever its name and whenever it is added."""

import random

import networkx as nx
import pytest
from neo4j import Transaction

from moduland_graphdb import InputError, analyze
from moduland_graphdb.service.jobs import run_job
from moduland_graphdb.store.bulk import stream
from moduland_graphdb.store.catalog import result_names
from moduland_graphdb.store.cleanup import garbage
from moduland_graphdb.store.names import OUR_TYPES
from tests.support.graphs import assert_same_tables, karate, links, own_graph, project_club

pytestmark = pytest.mark.usefixtures("runs_anew")

MINE = "MATCH (a)-[r {mine: true}]->(b) RETURN elementId(r), elementId(a), type(r), elementId(b)"
# A run moves the user's relationships to each module's new node, which has the same uid.
END = "CASE WHEN {n}.size IS NULL THEN elementId({n}) ELSE 'module ' + {n}.uid END"
NODE = "(n:NetworkNode {network: 'n', id: 'k0'})"


@pytest.mark.parametrize("kind", [*OUR_TYPES, "LIKES"])
def test_drop_and_replace_refuse_whatever_the_type_of_the_users_relationship(client, neo, kind):
    client.run("n", graph=karate())
    client.ingest(karate(), "other")
    mine = f"[:{kind} {{mine: true}}]"
    for attach in (
        f"CREATE (:Mine {{network: 'n', id: 'x'}})-[:{kind} {{mine: true, weight: 1.0}}]->(n)",
        f"CREATE (n)-[:{kind} {{mine: true, level: 0, rank: 1, share: 1, strength: 1}}]->({{level: 0}})",
        f"MATCH (m {{network: 'other', id: 'k1'}}) CREATE (n)-[:{kind} {{mine: true, weight: 1}}]->(m)",
        f"MATCH (m:NetworkNode {{network: 'n', id: 'k1'}}) CREATE (n)-{mine}->(m)",
        f"MATCH (m:ModulandModule {{level: 0, module: 0}}) CREATE (n)-{mine}->(m)",
    ):
        neo(f"MATCH {NODE} {attach}")
        before = neo.snapshot()
        for command in (lambda: client.drop("n"), lambda: client.ingest(karate(), "n", replace=True)):
            with pytest.raises(InputError, match=f"such as {kind} on 'k[01]'"):
                command()
        assert neo.snapshot() == before
        neo("MATCH ()-[r {mine: true}]->() DELETE r")
    client.drop("n")
    assert neo.one("MATCH (n:ModulandKept) RETURN count(n)") == 0


def attach(neo):
    return lambda: neo(f"MATCH {NODE} CREATE (:Mine)-[:LINK {{mine: true}}]->(n)")


def test_a_relationship_added_during_staging_stops_the_replacement(client, neo, heard):
    old = client.run("n", graph=karate()).result
    heard.plans["storing the remaining links"] = attach(neo)
    with pytest.raises(InputError, match="relationships of yours"):
        client.ingest(links(("a", "b", 1)), "n", replace=True)
    assert (len(neo(MINE)), neo.debris()) == (1, 0)
    assert_same_tables(client.tables("n"), old)


@pytest.mark.parametrize("stage", ["publishing the network", "retiring the nodes"])
def test_one_added_after_the_last_look_keeps_its_node(client, neo, heard, stage):
    client.run("n", graph=karate())
    heard.plans[stage] = attach(neo)
    client.drop("n") if "retiring" in stage else client.ingest(links(("a", "b", 1)), "n", replace=True)
    kept = "MATCH (n:ModulandKept) RETURN n.id, labels(n), [(n)-[r]-() | r.mine]"
    assert (neo(kept), neo.debris()) == ([("k0", ["ModulandKept"], [True])], 0)
    assert "kept 1 old node or module" in heard.warnings[-1]


def test_one_added_inside_the_deleting_transaction_is_kept_too(client, neo, monkeypatch):
    client.ingest(karate(), "n")
    run, late = (
        Transaction.run,
        ["MATCH (n:ModulandRetired {id: 'k0'}) CREATE (:Mine)-[:LINK {mine: true}]->(n)"],
    )

    def racing(tx, statement, *more, **named):
        if late and statement.endswith("DETACH DELETE n"):
            neo(late.pop())
        return run(tx, statement, *more, **named)

    monkeypatch.setattr(Transaction, "run", racing)
    client.drop("n")
    assert (late, len(neo(MINE)), neo.debris()) == ([], 1, 0)


def test_relationships_to_modules_and_records_stay_and_change_no_answer(client, neo):
    own_graph(neo)
    project_club(client)
    result = client.run("club").result
    asked = {
        "members": {"module": 0},
        "ancestors": {"module": 0},
        "neighbours": {"module": 0},
        "networks": {},
    }
    asked |= {"module-map": {"parent": 0}, "subgraph": {"module": 0}, "similar": {"node": "k0"}}
    asked |= {"make-up": {"module": 0, "property": "id"}, "node-modules": {"node": "k0"}}

    def answers():
        frames = {query: client.query(query, "club", **given) for query, given in asked.items()}
        for query, column in (("subgraph", "links"), ("module-map", "overlaps")):  # in no order
            frames[query][column] = frames[query][column].map(lambda items: sorted(map(str, items)))
        return {query: frame.round(9).to_dict() for query, frame in frames.items()}

    before = answers()
    for kind in OUR_TYPES:
        neo(
            f"""MATCH (p:Person {{id: 'k0'}}), (x:ModulandModule|ModulandRun|ModulandNetwork)
            CREATE (p)-[:{kind} {{mine: true}}]->(x), (x)-[:{kind} {{mine: true, rank: 1}}]->(p)"""
        )
    neo("MATCH (n:ModulandNetwork) SET n.owner = 'sales'")
    ties = f"MATCH (a)-[r {{mine: true}}]->(b) RETURN {END.format(n='a')}, type(r), {END.format(n='b')}"
    mine = sorted(neo(ties))
    assert answers() == before
    assert_same_tables(client.tables("club"), result)
    project_club(client)
    assert client.describe("club")["owner"] == "sales"
    assert_same_tables(client.run("club").result, result)
    client.drop("club")
    assert sorted(neo(ties)) == mine
    assert neo("MATCH (:ModulandKept)-[r]-() WHERE r.mine IS NULL RETURN r") == []


@pytest.mark.parametrize("pattern", ["(x:Boss)", "(:Boss)-[x:KNOWS {strength: 5}]->()"])
def test_a_property_set_while_we_compute_is_not_overwritten(client, neo, heard, pattern):
    own_graph(neo)
    project_club(client)
    heard.plans["numbering"] = lambda: neo(f"MATCH {pattern} SET x.body_height = 180")
    client.run("club", prefix="body")
    assert any("body_height that this network did not write; it stays" in said for said in heard.warnings)
    client.clean("club")
    assert neo(f"MATCH {pattern} RETURN DISTINCT x.body_height") == [(180,)]


def test_pins_leave_a_property_of_their_name_alone(client, neo):
    own_graph(neo)
    project_club(client, key=None)
    neo("MATCH (p:Boss) SET p.moduland_pins = [1, 2]")
    before = neo.snapshot()
    assert client.run("club").vanished["nodes"] == 0
    client.clean("club")
    assert neo.cleaned() == before
    neo("MATCH (p:Boss) SET p.moduland_pins = 'mine'")
    before = neo.snapshot()
    with pytest.raises(InputError, match="moduland_pins of your own"):
        client.run("club")
    assert neo.snapshot() == before


class World:
    """A user's graph around our networks, and the commands and edits that can happen to it."""

    def __init__(self, client, neo, heard, folder, seed):
        self.client, self.neo, self.heard, self.folder = client, neo, heard, folder
        self.random = random.Random(seed)
        own_graph(neo)
        neo(
            """MATCH (p:Boss) SET p.body_height = 180
            CREATE (p)-[:LINK {weight: 2}]->(:NetworkNode {network: 'a', id: 7}),
            (:NetworkNode {network: 'taken', id: 'x'})-[:LINK]->(:NetworkNode {network: 'taken', id: 'y'}),
            (:Item {id: ['a', 'list'], moduland_height: 1, moduland_run: 'mine', moduland_pins: 'three'})"""
        )
        self.nodes, self.relationships = self.snapshot()
        self.edits = 0

    def snapshot(self):
        """With modules known by their uids, and the user's relationships to them by their numbers."""
        nodes, links = self.neo.snapshot()
        name = {key: (has["network"], has["uid"]) for key, (_, has) in nodes.items() if "size" in has}
        return nodes, {
            has.get("number", key): (name.get(a, a), kind, name.get(b, b), has)
            for key, (a, kind, b, has) in links.items()
        }

    def edit(self):
        """The user ties a new node to something of ours or theirs, or unties all that stands in our way."""
        pick = self.random.choice
        self.edits += 1
        if self.random.random() < 0.35:
            detach = "MATCH (:NetworkNode)-[r {mine: true}]-() WITH r, r.number AS id DELETE r RETURN id"
            for (element,) in self.neo(detach):
                del self.relationships[element]
            return
        label = pick(
            ["NetworkNode", "NetworkNode", "ModulandModule", "ModulandRun", "ModulandNetwork", "Person"]
        )
        kind = pick([*OUR_TYPES, "LIKES"])
        tie = f"[r:{kind} {{mine: true, number: $number, weight: 1.0, level: 0, rank: 1}}]"
        for node, labels, properties in self.neo(
            f"""MATCH (x:{label}) WITH x ORDER BY x.id, x.level, x.module, x.name SKIP $skip LIMIT 1
            CREATE (n:Note {{network: 'a', id: 'k1', level: 0}}){pick([f"-{tie}->", f"<-{tie}-"])}(x)
            RETURN elementId(n), labels(n), properties(n)""",
            number=self.edits,
            skip=self.random.randrange(2),
        ):
            self.nodes[node] = (labels, properties)
            self.relationships[self.edits] = self.snapshot()[1][self.edits]

    def command(self):
        client, pick = self.client, self.random.choice
        name, graph = pick(["a", "a", "b", "club", "club", "taken"]), pick([karate(), nx.barbell_graph(5, 1)])
        method = pick(
            [{}, {"preset": "fast"}, {"directed": True}, {}, {"activity": "none"}, {"heights": "none"}]
        )
        writing = {"write": pick([None, None, "nodes", "memberships"]), "prefix": pick([None, "my", "body"])}
        subgraph = pick(
            [
                {"labels": "Person", "types": "KNOWS", "weight": "strength", "key": "id"},
                {"labels": "Person"},
                {"query": "MATCH (a:Person)-->(x)<--(b:Person) RETURN a AS source, b AS target"},
                {"labels": "Person", "key": "height"},
            ]
        )
        job = self.folder / "job.toml"
        tables = (subgraph, {key: value for key, value in (method | writing).items() if value})
        project, run = (
            "\n".join(f"{k} = {v!r}".replace("True", "true") for k, v in t.items()) for t in tables
        )
        update = pick(["", "update = true"])
        job.write_text(f"network = {name!r}\n[project]\n{project}\n[run]\n{run}\n{update}")
        return pick(
            [
                lambda: client.ingest(
                    graph, name, **{pick(["replace", "append", "sync"]): pick([True, True, False])}
                ),
                lambda: client.update(name),
                lambda: client.project(name, **subgraph, replace=pick([True, False])),
                lambda: client.run(name, **method, **writing),
                lambda: client.run(name, **writing),
                lambda: client.run(name, graph=graph, replace=True, **method, **writing),
                lambda: run_job(job, progress=self.heard),
                lambda: client.clean(name),
                lambda: client.drop(name),
            ]
        )

    def assert_theirs_is_whole(self, but_for=()):
        for expected, found in zip((self.nodes, self.relationships), self.snapshot(), strict=True):
            for element, (*identity, properties) in expected.items():
                *now, has = found[element]
                assert now == identity
                assert {key: has[key] for key in has if key in properties or key not in but_for} == properties


@pytest.mark.parametrize("seed", range(4))
def test_random_commands_leave_the_users_graph_alone(client, neo, heard, tmp_path, seed):
    world = World(client, neo, heard, tmp_path, seed)
    results = {
        name
        for prefix in ("moduland_", "my_", "body_")
        for part in ("nodes", "links")
        for name in result_names(part, prefix, projected=True)
    }
    stages = [
        "storing the remaining links",
        "publishing the network",
        "retiring the nodes",
        "writing modules",
    ]
    client.run("a", graph=karate())
    project_club(client)
    refused = 0
    for _ in range(40):
        if world.random.random() < 0.4:
            world.edit()
        heard.plans = {world.random.choice(stages): world.edit}
        before, edits = neo.snapshot(), world.edits
        try:
            world.command()()
        except InputError:
            refused += 1
            assert world.edits > edits or neo.snapshot() == before
        world.assert_theirs_is_whole(but_for=results)
        assert neo.debris() == 0
    assert 5 < refused < 35
    heard.plans = {}
    for name in client.list()["name"]:
        client.clean(name)
    world.assert_theirs_is_whole()
    assert_same_tables(client.run("last", graph=karate()).result, analyze(karate()))


def test_deleting_with_several_writers_spares_what_only_looks_like_ours(client, neo, heard, monkeypatch):
    monkeypatch.setattr(garbage, "CHANGES_A_BATCH", 20)
    monkeypatch.setattr(garbage, "_LINKS_A_BATCH", 7)
    monkeypatch.setattr(stream, "_ROWS_A_RECORD", 5)
    client.run("club", graph=karate())
    neo("""MATCH (a:ModulandModule {level: 0, module: 0}), (b:ModulandModule {level: 0, module: 1})
        CREATE (a)-[:OVERLAPS {mine: true}]->(b), (b)-[:LINK {weight: 1}]->(a)""")
    client.drop("club")
    assert "removing old links" in heard.stages
    assert sorted(neo("MATCH ()-[r]->() RETURN type(r), keys(r)")) == [
        ("LINK", ["weight"]),
        ("OVERLAPS", ["mine"]),
    ]
    assert neo("MATCH (n) RETURN labels(n)") == [(["ModulandKept"],)] * 2
