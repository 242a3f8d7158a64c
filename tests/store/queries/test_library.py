"""Every named query against the tables that `analyze` gives."""

from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import analyze, resources
from moduland_graphdb.store.queries import library
from tests.support import views

ALL = 10_000
MEASURES = ["module", "height", "overlap", "bridgeness"]
MODULE = ["level", "module", "name", "size", "effective_size", "uid"]
OF_NODES = [*MEASURES, "uid"]


@cache
def analysed(directed):
    return analyze(views.kitchen(), directed=directed, preset="exact")


@pytest.fixture(params=["kitchen", "people", "arrows"])
def name(request):
    """An ingested network, a projection with a prefix of its own, and a directed run."""
    return request.param


@pytest.fixture
def result(name):
    return analysed(name == "arrows")


@pytest.fixture
def ask(client, name):
    return lambda query, **parameters: client.query(query, name, **parameters)


def same(found, expected, *key, falling=None):
    """The same rows, which must be some. Near ties may come in either order."""
    assert len(found) > 0
    if falling:
        assert (np.diff(found[falling]) <= 1e-9).all()
    found, expected = (
        frame[expected.columns].sort_values(list(key)).reset_index(drop=True) for frame in (found, expected)
    )
    for column in expected:
        if pd.api.types.is_numeric_dtype(expected[column]):
            np.testing.assert_allclose(*(f[column].astype(float) for f in (found, expected)), 1e-8, 1e-12)
        else:
            assert list(found[column]) == list(expected[column]), column


def lowest(result, values="share"):
    return result.memberships.query("level == 0").pivot(index="id", columns="module", values=values).fillna(0)


def similarity(result, node):
    shares = lowest(result)
    return shares.clip(upper=shares.loc[node], axis=1).sum(axis=1).drop(node)


def named_links(result):
    """The links, with an undirected one's ends in alphabetical order."""
    links = result.links
    if not result.directed:
        links[["source", "target"]] = np.sort(links[["source", "target"]].to_numpy(), axis=1)
    return links


def test_networks_runs_and_levels(client, ask, name, result):
    row = client.query("networks").set_index("network").loc[name]
    levels = result.summary["levels"]
    counts = [len(result.nodes), len(result.links), levels[0]["modules"], len(levels)]
    assert list(row[["nodes", "links", "modules", "levels"]]) == counts
    assert (row["directed"], row["status"]) == (result.directed, "complete")
    (run,) = ask("runs").to_dict("records")
    assert [run[key] for key in ("run", "current", "nodes", "links", "modules", "levels")] == [
        row["run"],
        True,
        *counts,
    ]
    same(ask("levels"), pd.DataFrame(levels)[["level", "modules", "effective_modules"]], "level")


def test_modules_and_their_sizes(ask, result):
    modules = result.modules.query("level == 0")
    same(ask("modules", limit=ALL), modules[[*MODULE[1:], "parent"]], "module", falling="size")
    above = result.modules.query("level == 1").set_index("module")["uid"]
    assert list(ask("modules", limit=ALL)["parent_uid"]) == list(modules["parent"].map(above))
    sizes = ask("module-sizes")
    members = modules["effective_size"].round()
    assert list(sizes["modules"]) == [
        members.between(a, b).sum() for a, b in sizes[["smallest", "largest"]].values
    ]
    assert sizes["modules"].sum() == len(modules)


@pytest.mark.parametrize("level", [0, 1])
def test_members_and_neighbours(ask, result, level):
    members = result.memberships.query("level == @level and module == 1")[["id", "strength", "share", "rank"]]
    same(ask("members", level=level, module=1, limit=ALL), members, "id", falling="strength")
    links = result.module_links.query("level == @level and (source == 1 or target == 1)")
    weights = links.groupby((links["source"] + links["target"] - 1).rename("module"))["weight"].max()
    same(
        ask("neighbours", level=level, module=1, limit=ALL), weights.reset_index(), "module", falling="weight"
    )


def test_a_core_is_the_top_of_its_hill(ask, result):
    links = named_links(result)
    for module in range(4):
        own = links[(links["module"] == module) & (links["overlap"] < 1 + 1e-9)]
        core = own[np.isclose(own["height"], own["height"].max(), rtol=1e-10)]
        same(ask("core", module=module), core[["source", "target", "height"]], "source", "target")
        if not result.directed:
            ends = {*core["source"], *core["target"]}
            around = links[links["source"].isin(ends) | links["target"].isin(ends)]
            assert around["height"].max() == core["height"].max()


def test_the_hierarchy_down_and_up(ask, result):
    modules = result.modules.set_index(["level", "module"], drop=False).rename_axis([None, None])
    top = modules["level"].max()

    def way_up(level, module):
        return [
            (level, module),
            *(way_up(level + 1, modules.loc[(level, module), "parent"]) if level < top else []),
        ]

    under = [place for place in modules.index if (top, 0) in way_up(*place)[1:]]
    same(
        ask("hierarchy-down", level=top, module=0), modules.loc[under, [*MODULE, "parent"]], "level", "module"
    )
    start = result.nodes.set_index("id").loc["lemon", "module"]
    same(ask("hierarchy-up", node="lemon"), modules.loc[way_up(0, start), MODULE], "level")
    same(ask("ancestors", module=2), modules.loc[way_up(0, 2), MODULE], "level")


def test_a_node_its_modules_and_the_search(ask, result):
    nodes = result.nodes
    same(ask("node", node="garlic"), nodes.query("id == 'garlic'"), "id")
    own = result.memberships.query("id == 'garlic'").merge(result.modules)
    same(
        ask("node-modules", node="garlic"),
        own[["level", "module", "name", "strength", "share", "uid"]],
        "level",
        "module",
    )
    found = ask("search", text="Ch", limit=ALL)
    same(found, nodes[nodes["id"].str.contains("ch")][["id", *OF_NODES]], "id")
    assert found["id"].str.startswith("ch").is_monotonic_decreasing
    assert ask("node", node="Garlic").empty and ask("search", text=".*").empty


def test_rankings(ask, result):
    for query, measure in (("bridges", "bridgeness"), ("overlapping", "overlap")):
        same(ask(query, limit=ALL), result.nodes[["id", *OF_NODES]], "id", falling=measure)
        assert list(ask(query, limit=3)[measure]) == pytest.approx(list(result.nodes[measure].nlargest(3)))
    uids = result.modules.query("level == 0")[["module", "uid"]]
    links = named_links(result)[["source", "target", *MEASURES]].merge(uids)
    same(ask("highest-links", limit=ALL), links, "source", "target", falling="height")
    assert list(ask("highest-links", limit=9)["height"]) == pytest.approx(list(links["height"].nlargest(9)))


def test_hubs(ask, result):
    hubs = result.nodes.nlargest(20, "height")[["id", "height", "module", "bridgeness", "uid"]]
    ratio = hubs["bridgeness"] / hubs["height"]
    hubs["kind"] = np.where(ratio > ratio.median(), "date", "party")
    assert set(hubs["kind"]) == {"date", "party"}
    same(ask("hubs"), hubs, "id", falling="height")


def test_bridges_between_two_modules(ask, result):
    pair = list(result.memberships.query("level == 0 and rank <= 2 and id == 'lemon'")["module"])
    area = lowest(result, "strength")[pair].min(axis=1)
    expected = pd.DataFrame({"bridgeness": area / area.sum(), "first_share": lowest(result)[pair[0]]})[
        area > 0
    ]
    found = ask("bridges-between", first=pair[0], second=pair[1], limit=ALL)
    same(found, expected.reset_index(), "id", falling="bridgeness")


def test_similar_nodes_and_missing_links(ask, result):
    alike = similarity(result, "lemon").rename("similarity")
    same(ask("similar", node="lemon", limit=ALL), alike[alike > 0].reset_index(), "id", falling="similarity")
    graph = nx.Graph(result.to_networkx())
    common = {n: len(nx.common_neighbors(graph, "lemon", n)) for n in nx.non_neighbors(graph, "lemon")}
    expected = alike.to_frame().assign(common_neighbours=pd.Series(common))
    expected["score"] = expected["similarity"] * expected["common_neighbours"]
    found = ask("missing-links", node="lemon", limit=ALL)
    same(found, expected.query("score > 0").reset_index(), "id", falling="score")


def test_likeness_adds_the_neighbours_to_the_modules(ask, result):
    graph = nx.Graph(result.to_networkx())
    near = {node: {node, *graph[node]} for node in graph}
    jaccard = pd.Series({n: len(near[n] & near["lemon"]) / len(near[n] | near["lemon"]) for n in graph})

    def expected(similar):
        frame = similar[similar > 0].to_frame("similarity").assign(neighbourhood=jaccard)
        return frame.assign(likeness=frame.mean(axis=1)).reset_index()

    same(
        ask("alike", node="lemon", limit=ALL), expected(similarity(result, "lemon")), "id", falling="likeness"
    )
    unpruned = result.similar("lemon").set_index("id")["similarity"]
    same(result.alike("lemon"), expected(unpruned), "id", falling="likeness")


def test_likeness_tells_apart_the_nodes_of_one_module(client):
    alike = analyze(views.kitchen()).alike("apple")[:8]
    assert set(alike["similarity"].round(2)) == {1} and alike["likeness"].round(2).nunique() > 3
    club = nx.from_pandas_edgelist(views.karate())
    near = {node: {node, *club[node]} for node in club}
    found = client.query("alike", "only memberships", node="k0")  # no link has results to be known by
    jaccard = [len(near[n] & near["k0"]) / len(near[n] | near["k0"]) for n in found["id"]]
    assert list(found["neighbourhood"]) == jaccard != []
    unknown = client.query("alike", "derived", node=client.query("bridges", "derived")["id"][0])
    assert unknown["neighbourhood"].isna().all() and unknown["likeness"].equals(unknown["similarity"])


def test_the_top_members_of_the_largest_modules(ask, result):
    largest = result.modules.query("level == 0").sort_values(["members", "module"], ascending=[False, True])[
        :3
    ]
    members = result.memberships.query("level == 0").merge(largest[["module", "uid", "name"]])
    expected = (
        members.sort_values("strength", ascending=False).groupby("module").head(4).drop(columns="level")
    )
    found = ask("top-members", modules=3, members=4)
    same(found, expected, "module", "id")
    assert list(found["module"].unique()) == list(largest["module"])


def test_the_best_level_can_be_asked_for_by_name(client, loaded):
    loaded.execute_query("MATCH (r:ModulandRun {network: 'kitchen'}) SET r.best_level = r.best_level + 1")
    try:
        best = client.describe("kitchen")["run"]["best_level"]
        assert client.query("modules", "kitchen", level="best").equals(
            client.query("modules", "kitchen", level=best)
        )
    finally:
        loaded.execute_query("MATCH (r:ModulandRun {network: 'kitchen'}) SET r.best_level = r.best_level - 1")
    assert best > 0 and client.query("modules", "not run", level="best").empty


def test_the_queries_for_drawing(ask, result):
    modules = result.modules.query("level == 0")
    drawn = ask("module-map", limit=4)
    same(drawn, modules[:4][MODULE[1:]].assign(total=len(modules)), "module", falling="size")
    overlaps = [(row.module, o["module"], o["weight"]) for row in drawn.itertuples() for o in row.overlaps]
    expected = result.module_links.query("level == 0 and source < 4 and target < 4").drop(columns="level")
    same(pd.DataFrame(overlaps, columns=expected.columns), expected, "source", "target")
    strongest = lowest(result, "strength")[0].nlargest(3)
    assert [node["size"] for node in drawn["nodes"][0][:3]] == pytest.approx(list(strongest))
    assert set(modules.query("parent == 0")["module"]) <= set(ask("module-map", parent=0)["module"])

    rows = ask("subgraph", modules=ALL)
    shares = [(row.id, s["module"], s["share"]) for row in rows.itertuples() for s in row.shares]
    expected = result.memberships.query("level == 0")[["id", "module", "share"]]
    same(pd.DataFrame(shares, columns=expected.columns), expected, "id", "module")
    pair = tuple if result.directed else frozenset
    heights = {pair((row.id, link["id"])): link["height"] for row in rows.itertuples() for link in row.links}
    links = result.links
    assert heights == pytest.approx(
        {pair(row[:2]): row[2] for row in links[["source", "target", "height"]].values}
    )
    assert set(ask("subgraph", module=0, members=3)["id"]) == set(strongest.index)


def test_make_up_and_own_properties(client):
    folder = resources.folder("etl")
    attributes = pd.read_csv(folder / "demo-nodes.csv")
    memberships = analyze(folder / "demo-links.csv", preset="exact").memberships
    members = memberships.query("level == 0 and module == 0").merge(attributes)
    expected = members.groupby("category")["share"].agg(nodes="size", members="sum").rename_axis("value")
    expected["fraction"] = expected["members"] / expected["members"].sum()
    found = client.query("make-up", "demo", module=0, property="category")
    same(found, expected.reset_index(), "value", falling="members")
    held = client.query("member-properties", "demo", module=0).set_index("property")
    assert set(held["examples"]["vegan"]) == {"true", "false"}
    assert held.drop(columns="examples").to_dict("index") == {
        name: {"nodes": len(members), "values": members[name].nunique()} for name in ("category", "vegan")
    }
    of_two_networks = client.query("member-properties", "people", module=0)["property"]
    assert "id" in set(of_two_networks) and not of_two_networks.str.match("my_|moduland_").any()
    assert dict(client.query("node", "demo", node="apple")["properties"][0]) == {
        "category": "fruit",
        "vegan": True,
    }


def test_what_a_run_did_not_write_is_not_answered(client):
    def answered(network):
        asked = {
            "bridges": {},
            "highest-links": {},
            "members": {"module": 0},
            "missing-links": {"node": "k0"},
        }
        return [query for query, given in asked.items() if len(client.query(query, network, **given))]

    assert answered("only nodes") == ["bridges"]
    assert answered("only links") == ["highest-links"]
    assert answered("only memberships") == ["members", "missing-links"]
    assert answered("not run") == []


def operators(plan):
    yield plan
    for child in plan.get("children", ()):
        yield from operators(child)


@pytest.mark.parametrize("query", library.queries().values(), ids=lambda query: query.name)
def test_every_query_starts_from_an_index_and_takes_a_browsers_numbers(loaded, query):
    given = {
        "network": "week" if query.name in ("changes", "change-counts", "notes") else "demo",
        **views.OF_THE_DEMO,
    } | ({"network": "arrows"} if query.name == "namesakes" else {})
    given |= {"network": "known"} if query.name == "likely-members" else {}
    bound = query.bind({p.name: given[p.name] for p in query.parameters if p.required})
    records, summary, _ = loaded.execute_query(f"PROFILE\n{query.text}", bound)
    steps = [step for step in operators(summary.profile) if step["rows"]]
    # Kept nodes, which are few, have a label of their own and no index.
    used = {
        s["operatorType"].partition("@")[0] for s in steps if s["args"].get("Details") != "m:ModulandKept"
    }
    assert records
    # Neo4j Browser's `:param {limit: 3}` sends 3.0.
    floats = {key: float(value) if type(value) is int else value for key, value in bound.items()}
    assert loaded.execute_query(query.text, floats).records == records
    assert any("Index" in name for name in used)
    assert [name for name in used if "Scan" in name and "Index" not in name] == []
    assert [
        s.status_description for s in summary.gql_status_objects if s.raw_classification == "DEPRECATION"
    ] == []


def test_how_far_to_trust_a_run(client):
    result = analyze(views.nested())
    listed = client.query("networks").set_index("network")
    assert list(listed.loc["scales", ["structure", "best_level"]]) == ["clear", result.summary["best_level"]]
    assert listed.loc["noise", "structure"] == "none"
    levels = client.query("levels", "scales")
    same(levels, pd.DataFrame(result.summary["levels"]), "level")
    assert list(levels["best"]) == [level == result.summary["best_level"] for level in levels["level"]]
    modules = result.modules.query("level == 1")[["module", "members", "stability"]]
    same(client.query("modules", "scales", level=1), modules, "module")
    same(client.query("node", "scales", node="n5"), result.nodes.query("id == 'n5'"), "id")
    assert client.query("modules", "kitchen")["stability"].isna().all()
