"""The default: its groups, its levels, its overlaps, and what it says of itself."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks import graphs
from moduland_graphdb import InputError, ModulandWarning, analyze, compare
from moduland_graphdb.engine.methods.scales import small_components
from moduland_graphdb.engine.partitions import ensemble
from tests.engine.test_contract import AWKWARD, check_sound
from tests.support.method import assert_same, data_of, links_of, nested_groups, random_network, run


def default(links, nodes=(), **options):
    return run(links, nodes, preset="auto", **options)


def known(graph):
    return [group.tolist() for group in graph.groups]


@pytest.fixture(params=["small", "large"])
def either_way(request, monkeypatch):
    """A large component is partitioned with less effort. This makes every one count as large."""
    if request.param == "large":
        monkeypatch.setattr(ensemble, "LARGE_FROM_LINKS", 0)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("sizes", [[40, 25], [200, 200, 200], [400, 100, 30, 30], [12] * 300], ids=len)
def test_planted_groups_of_any_size_are_one_level(sizes):
    graph = graphs.blocks(sizes, degree=14, mixing=0.1, seed=7)
    result = analyze(graph.data())
    assert [level["modules"] for level in result.summary["levels"]] == [len(sizes)]
    assert compare(result, known(graph)).adjusted_mutual_information > 0.95
    assert (result.summary["structure"], result.summary["warnings"]) == ("clear", [])


@pytest.mark.parametrize("shape", [(3, 4, 8), (4, 5, 14), (4, 4, 30)], ids=str)
def test_both_of_two_nested_scales_are_found(shape):
    levels = analyze(nested_groups(*shape)).summary["levels"]
    assert [level["modules"] for level in levels] == [shape[0] * shape[1], shape[0]]


def test_a_large_component_gets_broader_levels_too(monkeypatch):
    monkeypatch.setattr(ensemble, "LARGE_FROM_LINKS", 0)
    result = analyze(nested_groups(4, 4, 30), min_share=0)
    check_sound(result, 480, True)
    assert [level["modules"] for level in result.summary["levels"]] == [16, 4]
    assert compare(result, {node: node // 120 for node in range(480)}, level=1).f1 > 0.98


def test_levels_are_the_planted_scales():
    result = analyze(nested_groups(5, 5, 10))
    assert [level["modules"] for level in result.summary["levels"]] == [25, 5]
    for level, size in enumerate((10, 50)):
        planted = {node: node // size for node in range(250)}
        assert compare(result, planted, level=level).adjusted_mutual_information > 0.98
    modules = result.modules
    assert list(modules.query("level == 0")["parent"].value_counts()) == [5] * 5
    assert list(modules.groupby("level")["members"].sum()) == [250, 250]
    assert modules["stability"].min() > 0.8
    strongest = result.memberships.query("rank == 1 and level == @result.summary['best_level']")
    assert list(result.nodes["best_module"]) == list(strongest["module"])


@pytest.mark.parametrize("groups", [2, 4, 6])
def test_a_node_is_found_in_as_many_groups_as_it_is_in(groups):
    graph = graphs.overlapping(1000, 0.1, 0.1, 3, memberships=groups)
    members = analyze(graph.data()).memberships.query("level == 0 and share >= 0.1")
    found = members.groupby(members["id"].astype(int)).size().to_numpy()
    planted = np.bincount(np.concatenate(graph.groups))
    assert found[planted == 1].mean() < 1.1
    assert found[planted > 1].mean() > 0.75 * groups


def test_dense_groups_that_are_close_as_wholes_keep_their_nodes(public):
    graph = nx.read_gml(public("labelled/sp_school_day_1.gml.gz"), label="id")
    result = analyze(graph, unweighted=True)
    assert compare(result, dict(graph.nodes(data="gt"))).adjusted_mutual_information > 0.8


NOISE = {
    "sparse": lambda: nx.gnm_random_graph(200, 300, seed=1),
    "dense": lambda: nx.gnm_random_graph(200, 6000, seed=1),
    "large": lambda: nx.gnm_random_graph(12_000, 48_000, seed=1),
    "a tree by preferential attachment": lambda: nx.barabasi_albert_graph(500, 1, seed=1),
    "preferential attachment": lambda: nx.barabasi_albert_graph(2000, 4, seed=1),
}


@pytest.mark.parametrize("preset", ["auto", "fast"])
@pytest.mark.parametrize("name", NOISE)
def test_noise_gets_a_warning_and_still_a_result(name, preset):
    graph = NOISE[name]()
    with pytest.warns(ModulandWarning, match="than chance gives"):
        result = analyze(graph, preset=preset)
    assert (result.summary["structure"], len(result.nodes)) == ("none", len(graph))


def test_random_weights_are_no_structure_and_planted_ones_are():
    graph, random = nx.gnm_random_graph(300, 6000, seed=1), np.random.default_rng(0)
    weights = {link: random.lognormal(0, 1.5) for link in graph.edges}
    assert default(weights).summary["structure"] == "none"
    planted = default({(a, b): 20 if a % 3 == b % 3 else 1 for a, b in graph.edges})
    assert (planted.summary["structure"], planted.summary["levels"][0]["modules"]) == ("clear", 3)


def test_blurred_groups_are_weak_and_less_stable_than_clear_ones():
    clear, blurred = (analyze(graphs.blocks([50] * 20, 14, mixing, 0).data()) for mixing in (0.2, 0.62))
    assert [each.summary["structure"] for each in (clear, blurred)] == ["clear", "weak"]
    assert clear.modules["stability"].mean() > 0.95 > blurred.modules["stability"].mean()


@pytest.mark.usefixtures("either_way")
def test_awkward_and_random_networks_give_sound_results():
    for nodes, links in [*((n, each) for each, n in AWKWARD.values()), *map(random_network, range(40))]:
        result = default(links, nodes, min_share=0)
        check_sound(result, len(data_of(links, nodes).ids), True)
        assert result.modules["stability"].between(0, 1).all()


def test_strengths_are_sums_over_links():
    result = analyze(nx.karate_club_graph(), min_share=0)
    links, outcome = result.outcome.link_profile.memberships, result.outcome
    summed = np.zeros(outcome.shares.shape)
    for end in outcome.links[:2]:
        np.add.at(summed, (end[links.row], links.module), links.strength)
    np.testing.assert_allclose(summed, outcome.shares.toarray() * outcome.node_profile.height[:, None])


def test_threads_row_order_the_weights_unit_and_other_components_change_nothing():
    links = links_of(nested_groups(4, 5, 14))
    first = default(links, threads=1)
    assert_same(default(dict(reversed(links.items())), threads=3), first, exactly=True)
    columns = ["id", "level", "module", "share"]
    scaled = default({link: weight * 1e-7 for link, weight in links.items()})
    pd.testing.assert_frame_equal(scaled.memberships[columns], first.memberships[columns])
    more = default(links | {(a + 900, b + 900): 1 for a, b in nx.barbell_graph(5, 0).edges})
    for level in range(len(first.summary["levels"])):
        assert compare(more, first, level=level).overlapping_nmi == pytest.approx(1)


def test_auto_still_gives_what_needs_the_papers_method():
    club = nx.karate_club_graph()
    for options in ({"merge_decimals": 6}, {"hills": "total"}, {"max_zone": 8, "directed": True}):
        graph = nx.DiGraph(club) if "directed" in options else club
        result = analyze(graph, **options)
        assert_same(result, analyze(graph, preset="exact", **options), exactly=True)
        assert next(iter(options)).replace("_", "-") in result.summary["preset_reason"]
    result = pickle.loads(pickle.dumps(analyze(club)))
    assert result.summary["options"]["preset"] == "scales"
    pd.testing.assert_frame_equal(result.correlations, analyze(club, preset="exact").correlations)
    assert_same(analyze(club, **result.summary["options"]), result, exactly=True)
    assert analyze(club, preset="scales", merge="spearman").summary["options"]["hills"] == "proportional"
    with pytest.raises(InputError, match="come with --landscape affinity"):
        analyze(club, hills="groups", landscape="linkland")


def test_fewer_levels_are_the_first_ones():
    graph = nested_groups(5, 5, 10)
    whole, cut = analyze(graph), analyze(graph, levels=1)
    pd.testing.assert_frame_equal(cut.memberships, whole.memberships.query("level == 0"))
    assert (cut.summary["best_level"], cut.modules["parent"].isna().all()) == (0, True)


def test_a_few_very_heavy_links_do_not_hide_groups(public):
    summary = analyze(public("formats/asoiaf-book1-edges.csv")).summary
    assert summary["structure"] != "none"
    assert summary["modularity"] > summary["modularity_by_chance"] + 0.1


@pytest.mark.parametrize("seed", range(4))
def test_noisy_two_mode_groups_are_found_as_well_as_by_louvain(seed):
    """No partition of these pays for itself in evidence, and leaving the network whole costs least."""
    graph = graphs.two_mode(10, 60, 30, 4, 0.4, seed)
    peer = nx.community.louvain_communities(nx.Graph(zip(graph.source, graph.target, strict=True)), seed=seed)
    theirs = compare([list(map(int, group)) for group in peer], known(graph)).adjusted_mutual_information
    assert compare(analyze(graph.data()), known(graph)).adjusted_mutual_information >= theirs > 0.2


def test_users_who_pick_items_at_random_have_no_structure():
    assert analyze(graphs.two_mode(2, 300, 150, 8, 0.5, 0).data()).summary["structure"] == "none"


@pytest.mark.parametrize("directed", [False, True])
def test_small_components_are_judged_together_as_they_are_one_by_one(monkeypatch, directed):
    shapes = [nx.gnp_random_graph(size, 0.25, seed=size) for size in range(4, 52, 2)]
    shapes += [*map(nx.path_graph, range(4, 40, 5)), nx.barbell_graph(5, 0), nx.ring_of_cliques(4, 5)]
    links = nx.to_pandas_edgelist(nx.disjoint_union_all(shapes))
    links["weight"] = np.random.default_rng(0).uniform(1, 3, len(links))
    together = analyze(links, directed=directed)
    monkeypatch.setattr(small_components, "_FEWEST_COMPONENTS", 10**9)
    assert together.memberships.equals(analyze(links, directed=directed).memberships)
