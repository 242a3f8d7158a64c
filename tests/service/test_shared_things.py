"""Grouping through shared things, and setting super-nodes aside."""

import networkx as nx
import pandas as pd
import pytest

from benchmarks import graphs
from benchmarks.property_graphs import SIDES, agreement
from moduland_graphdb import InputError, ModulandWarning, analyze, connect
from moduland_graphdb.files.export.reading import read_tables
from moduland_graphdb.files.export.writing import write_tables
from tests.engine.default.checks import as_sets, modules
from tests.engine.steering.shapes import blocks, planted
from tests.support.graphs import Neo, assert_same_tables

HOMES = as_sets([f"a{home}{each}" for each in range(4)] for home in range(10))


def homes():
    """Ten homes of four accounts and two devices. All accounts but one have been on the cafe's wifi."""
    rows = [(f"a{h}{a}", f"d{h}{d}") for h in range(10) for a in range(4) for d in range(2)]
    rows += [(f"a{h}{a}", "wifi") for h in range(10) for a in range(4) if h or a]
    return pd.DataFrame(rows, columns=["account", "device"])


def labelled(links):
    ids = pd.unique(links.iloc[:, :2].to_numpy().ravel())
    return pd.DataFrame({"id": ids, "label": ["Account" if each[0] == "a" else "Device" for each in ids]})


def with_a_hub():
    graph = planted(12, 12, 6, 0.5)
    graph.add_edges_from(("hub", node) for node in list(graph))
    return graph


def test_only_the_others_are_members_and_a_common_thing_is_set_aside():
    result = analyze(homes(), via="device", **SIDES)
    assert modules(result) == HOMES and set(result.modules.query("level == 0")["members"]) == {4}
    assert not result.modules["name"].str.contains(r"d\d|wifi").any()
    nodes = result.nodes.set_index("id")
    assert nodes.index[nodes["set_aside"].fillna(False)].tolist() == ["wifi"]
    assert nodes.loc["d31", ["shared_by", "via_uid"]].tolist() == [4, nodes.loc["a30", "uid"]]
    assert nodes.loc[["d31", "wifi"], "uid"].isna().all()


def test_planted_groups_are_found_through_their_devices():
    links, truth = graphs.accounts_and_devices(60, 7)
    result = analyze(links, via="device", **SIDES)
    assert agreement(result, truth) > 0.95 and len(result.links) == len(links)


def test_direct_links_and_shared_things_combine():
    direct = [(f"ax{a}", f"ax{b}") for a in range(4) for b in range(a)] + [("ay", "a00"), ("ay", "a01")]
    links = pd.DataFrame([*homes().to_numpy(), *direct], columns=["source", "target"])
    found = modules(analyze(links, nodes=labelled(links), via="Device"))
    assert found - HOMES == as_sets([["ax0", "ax1", "ax2", "ax3"], ["ay", "a00", "a01", "a02", "a03"]])


def test_explain_names_the_things_from_a_result_and_from_its_folder(tmp_path, moduland):
    result = analyze(homes(), via="device", **SIDES)
    write_tables(result, tmp_path / "out")
    for tables in (result, read_tables(tmp_path / "out")):
        why = tables.explain("a31")
        assert [(row["id"], row["shared_by"]) for row in why.levels[0].things] == [("d30", 4), ("d31", 4)]
        assert "links to wifi don't count" in str(why)
        assert tables.place(["d50", "wifi"]).uid == tables.explain("a50").uid
    assert moduland("explain", tmp_path / "out", "wifi").out.endswith("while the modules were found.\n")
    write_tables(result, tmp_path / "graph", "graphml")
    aside = nx.get_node_attributes(nx.read_graphml(next((tmp_path / "graph").glob("*.graphml"))), "set_aside")
    assert aside == {"wifi": True}


def test_wishes_count_members_and_not_things():
    assert modules(analyze(homes(), via="device", max_size=4, **SIDES)) == HOMES
    assert {*map(len, modules(analyze(homes(), via="device", max_size=2, **SIDES)))} <= {1, 2}
    result = analyze(homes(), via="device", modules=5, **SIDES)
    assert len(modules(result, result.summary["best_level"])) == 5


def test_a_super_node_is_named_and_following_the_advice_places_it_afterwards():
    with pytest.warns(ModulandWarning, match=r"'hub' \(144 links\); give --max-degree (\d+)") as said:
        assert [row["id"] for row in analyze(with_a_hub()).summary["super_nodes"]] == ["hub"]
    limit = int(str(said[-1].message).split("--max-degree ")[1].split()[0])
    result = analyze(with_a_hub(), max_degree=limit)
    assert {group - {"hub"} for group in modules(result)} == blocks(12, 12)
    assert (result.memberships.query("level == 0")["id"] == "hub").sum() > 1
    assert not analyze(planted(12, 12, 6, 0.5)).summary.get("super_nodes")
    assert not analyze(nx.star_graph(200)).summary.get("super_nodes")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"via": "phone"}, "name one of 'account', 'device'"),
        ({"via": ["account", "device"]}, "none is left to group"),
        ({"via": "device", "two_mode": "no"}, "no sides or labels"),
        ({"via": "device", "preset": "exact"}, "--via"),
        ({"max_degree": 1}, "leaves no link"),
    ],
)
def test_what_cannot_be_followed_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        analyze(homes(), **SIDES | options)


@pytest.mark.parametrize("projected", [False, True])
def test_the_database_gives_the_same_and_is_updated(projected, driver):
    neo, client = Neo(driver), connect(driver)
    links = homes().set_axis(["source", "target"], axis=1)
    more = pd.DataFrame([("anew", "d20"), ("anew", "d21"), ("anew", "dnew")], columns=links.columns)

    def store(rows):
        if not projected:
            return client.ingest(rows, "homes", nodes=labelled(rows), append=rows is more)
        return neo(
            """UNWIND $rows AS row MERGE (a:Account {id: row[0]}) MERGE (d:Device {id: row[1]})
            CREATE (a)-[:USED]->(d)""",
            rows=rows.to_numpy().tolist(),
        )

    store(links)
    if projected:
        client.project("homes", labels=["Account", "Device"], key="id")
    before = neo.snapshot()
    with pytest.raises(InputError, match="'Account', 'Device'"):
        client.run("homes", via="Phone")
    assert neo.snapshot() == before

    result = client.run("homes", via="Device").result
    assert modules(result) == HOMES
    assert_same_tables(client.tables("homes"), result)
    for node in ("a31", "d31", "wifi"):
        assert str(client.explain("homes", node)) == str(result.explain(node))
    drawn = client.query("subgraph", network="homes", modules=10)
    assert sum(map(len, drawn["links"])) >= 10 * 6
    assert client.update("homes").action == "nothing"

    store(more)
    assert client.update("homes").action == "updated"
    assert modules(client.tables("homes")) - HOMES == as_sets([["anew", "a20", "a21", "a22", "a23"]])
    joined = client.query("changes", network="homes").query("change == 'joined'")
    assert set(joined["id"]) == {"anew", "dnew"}
