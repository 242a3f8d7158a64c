"""What users put on modules stays with the uid."""

import io

import pytest

from tests.support.changing import Town, uid_of

pytestmark = pytest.mark.usefixtures("runs_anew")

NOTE = """MATCH (m:ModulandModule {uid: $uid})
    SET m.title = '=Night owls', m.`odd ``key` = [1, 2], m.ended = 'never', m:`My ``label`"""
TIE = """MATCH (m:ModulandModule {uid: $uid}), (other:ModulandModule {uid: $other})
    CREATE (e:Editor)-[:`RE``VIEWED` {on: date('2020-02-02')}]->(m), (m)-[:SEE_ALSO]->(other),
        (m)-[:SELF]->(m), (e)-[:IN_MODULE {by: 'hand'}]->(m), (m)-[:PART_OF]->(e), (m)-[:OVERLAPS]->(other)"""


@pytest.fixture
def town(client):
    made = Town(groups=8)
    client.run("town", graph=made.frame())
    return made


def yours(neo, uid, label="ModulandModule"):
    return neo(
        f"""MATCH (m:{label}:`My ``label` {{uid: $uid}})
        RETURN m.title, m.`odd ``key`, m.ended, COLLECT {{
            MATCH (m)-[r]-(other) WHERE r.share IS NULL AND r.weight IS NULL
            RETURN [type(r), startNode(r) = m, properties(r), other.uid, other:ModulandModule|Editor] AS tie
            ORDER BY tie[0] }}""",
        uid=uid,
    )


def test_properties_labels_and_relationships_follow_the_uid(client, neo, heard, town, tmp_path):
    first, second, *_ = town.groups().values()
    uid = uid_of(neo, first)
    neo("CREATE CONSTRAINT one_title IF NOT EXISTS FOR (n:`My ``label`) REQUIRE n.title IS UNIQUE")
    neo(NOTE, uid=uid)
    neo(TIE, uid=uid, other=uid_of(neo, second))
    before = yours(neo, uid)
    assert len(before[0][3]) == 6
    for _ in range(4):
        town.found(14)  # larger, so that every module gets another number
    client.ingest(town.frame(), "town", sync=True)
    heard.plans["writing node results"] = lambda: seen.append(yours(neo, uid))
    seen = []
    report = client.run("town")
    neo("DROP CONSTRAINT one_title")
    assert (uid_of(neo, first), seen, yours(neo, uid), heard.warnings) == (uid, [before], before, [])
    assert neo.one("MATCH (n:ModulandKept) RETURN count(n)") + neo.debris() == 0
    for tables in (report.result, client.tables("town")):
        assert tables.modules.set_index("uid")["title"].dropna().to_dict() == {uid: "=Night owls"}
    client.export("town", tmp_path)
    assert "'=Night owls" in (tmp_path / "modules.csv").read_text()


def test_a_note_that_lands_on_a_module_as_it_is_replaced_follows_too(client, neo, heard, town):
    uid = uid_of(neo, next(iter(town.groups().values())))
    late = "MATCH (m:ModulandRetired {uid: $uid}) SET m.title = 'late' CREATE (:Editor)-[:SAW]->(m)"
    heard.plans["writing node results"] = lambda: neo(late, uid=uid)
    client.run("town")
    assert neo("MATCH (:Editor)-[:SAW]->(m:ModulandModule) RETURN m.uid, m.title") == [(uid, "late")]


@pytest.mark.parametrize("command", ["run", "update"])
def test_a_module_that_ends_keeps_its_notes_and_names_its_successor(client, neo, heard, command):
    town = Town()
    client.run("town", graph=town.frame())
    neo("MATCH (m:ModulandModule {level: 0}) SET m.title = 'was ' + m.uid")
    uid = {nodes[0]: uid_of(neo, nodes) for nodes in town.groups().values()}
    gone, (first, second) = town.vanish(), town.merge()
    client.ingest(town.frame(), "town", sync=True)
    getattr(client, command)("town")
    taker = uid_of(neo, first + second)
    (taken,) = {uid[first[0]], uid[second[0]]} - {taker}
    kept = neo("MATCH (m:ModulandKept) WHERE m.ended <= datetime() RETURN m.uid, m.title, m.successor")
    assert set(kept) == {(uid[gone[0]], f"was {uid[gone[0]]}", None), (taken, f"was {taken}", taker)}
    assert [warning for warning in heard.warnings if "kept 2 old" in warning and "query notes" in warning]
    assert neo("MATCH (:ModulandKept)--() RETURN 1") == []


def test_uids_and_notes_outlast_a_replaced_network(client, neo, town):
    first = next(iter(town.groups().values()))
    neo(NOTE, uid=(uid := uid_of(neo, first)))
    before = yours(neo, uid)
    town.found(14)
    client.ingest(town.frame(), "town", replace=True)
    assert yours(neo, uid, "ModulandKept") == before
    client.run("town")
    assert (uid_of(neo, first), yours(neo, uid)) == (uid, before)
    assert neo("MATCH (n:ModulandKept) RETURN n") == []


def test_a_uid_is_never_used_twice_not_after_clean_or_drop(client, neo, town):
    used = set(client.tables("town").modules["uid"])
    client.clean("town")
    fresh = set(client.run("town").result.modules["uid"])
    assert not fresh & used
    neo("MATCH (m:ModulandModule {uid: $uid}) CREATE (:Editor)-[:SAW]->(m)", uid=(kept := int(min(fresh))))
    client.drop("town")
    assert client.run("town", graph=town.frame()).result.modules["uid"].min() > kept
    assert neo("MATCH (:Editor)-[:SAW]->(m:ModulandKept) RETURN m.uid") == [(kept,)]


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("command", ["clean", "drop"])
def test_clean_and_drop_say_what_goes_and_ask_first(client, neo, town, moduland, monkeypatch, command):
    neo("MATCH (m:ModulandModule {level: 0}) WHERE m.module < 3 SET m.title = 'mine'")
    neo("MATCH (m:ModulandModule {level: 0, module: 0}) CREATE (:Editor)-[:SAW]->(m)")
    said = "you put on 2 modules (title) goes with the results; your relationships to 1 module stay"
    before = neo.snapshot()
    monkeypatch.setattr("sys.stdin", Terminal("n\n"))
    refused = moduland(command, "town")
    assert (refused.code, said in refused.err, neo.snapshot()) == (2, True, before)
    monkeypatch.setattr("sys.stdin", io.StringIO(""))  # a script, for which clean does not ask
    done = moduland(command, "town", *["--yes"] * (command == "drop"))
    assert (done.code, said in done.err) == (0, True)
    assert neo("MATCH (m) WHERE m.title IS NOT NULL RETURN labels(m), COUNT { (m)--() }") == [
        (["ModulandKept"], 1)
    ]
    assert neo("MATCH (n:ModulandState|ModulandChange) RETURN n") == []


@pytest.mark.parametrize(
    ("on_old", "on_new", "expected"),
    [
        ("SET m.title = 'late'", "SET m.title = 'later'", ("later", [1])),
        ("SET m.title = 'late'", "REMOVE m.title", (None, [1])),
        ("SET m.tags = m.tags + 2", "SET m.title = 'later'", ("later", [1, 2])),
        ("REMOVE m.title", "SET m.tags = [3]", (None, [3])),
    ],
)
def test_of_two_edits_during_a_run_the_later_counts(client, neo, heard, town, on_old, on_new, expected):
    neo("MATCH (m:ModulandModule {uid: 0}) SET m.title = 'early', m.tags = [1]")
    edits = f"""MATCH (m:ModulandRetired {{uid: 0}}) {on_old}
        WITH 1 AS one MATCH (m:ModulandModule {{uid: 0}}) {on_new}"""
    heard.plans["writing node results"] = lambda: neo(edits)
    client.run("town")
    assert neo("MATCH (m {uid: 0}) RETURN m.title, m.tags") == [expected]


def test_a_note_saved_while_a_run_is_published_in_steps_stays(client, neo, town, monkeypatch):
    from moduland_graphdb.store.cleanup import notes
    from moduland_graphdb.store.results import run

    def due(tx, network, find=notes.heirs_due):
        neo("MATCH (m:ModulandModule {uid: 0}) SET m.title = 'newer'")
        return find(tx, network)

    neo("MATCH (m:ModulandModule {uid: 0}) SET m.title = 'older', m.owner = 'me'")
    monkeypatch.setattr(run, "LARGEST_SWAP", 0)
    monkeypatch.setattr(notes, "heirs_due", due)
    client.run("town")
    assert neo("MATCH (m {uid: 0}) RETURN m.title, m.owner") == [("newer", "me")]


def test_a_module_that_lives_on_has_no_mark_of_having_ended(client, neo, town):
    neo("MATCH (m:ModulandModule {uid: 0}) SET m.title = 'mine'")
    neo("MATCH (m:ModulandModule {uid: 1}) SET m.ended = datetime('2020-01-01'), m.successor = 7")
    before = client.query("notes", "town")
    client.ingest(town.frame(), "town", replace=True)
    assert (
        client.query("notes", "town").sort_values("uid")["properties"].tolist()
        == before["properties"].tolist()
    )
    client.run("town")
    client.run("town", graph=town.frame(), replace=True)
    assert client.query("notes", "town").equals(before)
