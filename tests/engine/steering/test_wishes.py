"""A count, bounds on size, and known nodes."""

import itertools
import warnings

import networkx as nx
import numpy as np
import pytest

from moduland_graphdb import InputError, ModulandWarning, analyze
from tests.engine.default.checks import as_sets, check_laws, every_level, modules
from tests.engine.steering.shapes import at_best, best, blocks, having, planted
from tests.support.graphs import Heard


def pairs_of_cliques():
    """Twelve cliques of 8. Six links tie each to its partner, and one each pair to the next."""
    graph = nx.disjoint_union_all([nx.complete_graph(8)] * 12)
    graph.add_edges_from((start + i, start + 8 + i) for start in range(0, 96, 16) for i in range(6))
    graph.add_edges_from((start + 15, (start + 23) % 96) for start in range(0, 96, 16))
    return graph


def with_pairs(graph, count):
    graph = graph.copy()
    graph.add_edges_from((1000 + 2 * i, 1001 + 2 * i) for i in range(count))
    return graph


@pytest.mark.parametrize("count", [1, 2, 5, 6, 9, 12, 13, 40, 96])
def test_the_best_level_has_the_count(count):
    result = analyze(pairs_of_cliques(), modules=count)
    found = modules(result, result.summary["best_level"])
    assert len(found) == len(at_best(result)) == count
    # Cliques are cut last, and pairs of them before that.
    finer, broader = (blocks(12, 8), found) if count <= 12 else (found, blocks(12, 8))
    assert all(any(part <= whole for whole in broader) for part in finer)
    assert count != 6 or found == blocks(6, 16)
    check_laws(result)


@pytest.mark.parametrize("tiny", [4, 200])
def test_tiny_components_are_gathered_in_a_marked_remainder(tiny):
    heard = Heard()
    result = analyze(with_pairs(planted(4, 100, 16), tiny), modules=5, progress=heard)
    rest = frozenset(map(str, range(1000, 1000 + 2 * tiny)))
    assert modules(result, result.summary["best_level"]) == blocks(4, 100) | {rest}
    assert result.modules.query("remainder")["members"].unique().tolist() == [2 * tiny]
    assert result.summary["remainder"] == {"nodes": 2 * tiny, "components": tiny, "own_module": True}
    assert any("marked as the remainder" in note for note in heard.notes)


def test_as_many_islands_as_modules_need_no_remainder():
    result = analyze(nx.disjoint_union_all([nx.complete_graph(6)] * 7), modules=7)
    assert modules(result) == blocks(7, 6) and "remainder" not in result.summary


@pytest.mark.parametrize("most", [1, 7, 40])
@pytest.mark.parametrize(
    "graph", [nx.complete_graph(50), nx.star_graph(130), nx.path_graph(200), planted(3, 90)], ids=str
)
def test_the_largest_size_holds_without_shattering(graph, most):
    with warnings.catch_warnings(action="ignore", category=ModulandWarning):
        members = analyze(graph, max_size=most).modules.query("level == 0")["members"]
    assert members.max() <= most and members.sum() == len(graph)
    assert len(members) <= max(3 * len(graph) / most, len(graph) / 4)


def test_a_module_is_cut_where_it_is_weakest():
    graph = nx.complete_graph(30)
    nx.set_edge_attributes(graph, 1.0, "weight")
    graph.remove_edges_from(
        (a, b) for a, b in itertools.product(range(12), range(12, 30)) if (a + b) % 3 == 0
    )
    graph.add_edges_from(itertools.combinations(range(30, 50), 2), weight=1.0)
    graph.add_edge(0, 30, weight=1.0)
    assert len(modules(analyze(graph))) == 2
    assert modules(analyze(graph, max_size=20)) == as_sets([range(12), range(12, 30), range(30, 50)])


def test_small_modules_join_their_closest_and_the_rest_are_counted():
    result = analyze(with_pairs(pairs_of_cliques(), 3), min_size=10)
    assert {each for each in modules(result) if len(each) > 2} == blocks(6, 16)
    assert result.summary["under_min_size"] == 3
    check_laws(result)
    assert analyze(pairs_of_cliques(), min_size=10, max_size=12).summary["under_min_size"] == 12


def test_both_bounds_hold_where_the_weakest_cut_leaves_too_little():
    graph = nx.complete_graph(10)
    graph.add_edges_from([(10, 11), (10, 0), (10, 1), (11, 0), (11, 1)])
    assert modules(analyze(graph, min_size=4, max_size=10)) == as_sets([[0, 1, 10, 11], range(2, 10)])


def test_known_nodes_join_two_groups_and_the_others_stay():
    known = {0: "ring", 1: "ring", 30: "ring", 31: "ring", 60: 7}
    result = analyze(having(planted(5, 30), case=known), known="case")
    found = modules(result, result.summary["best_level"])
    assert found == as_sets([range(60), range(60, 90), range(90, 120), range(120, 150)])
    assert at_best(result).set_index("known")["members"].loc[["ring", "7"]].tolist() == [60, 30]
    assert modules(result) == blocks(5, 30)


def test_known_nodes_part_a_group_that_the_links_would_keep_whole():
    graph = having(pairs_of_cliques(), side={0: "left", 8: "right"})
    found = best(analyze(graph, known="side", modules=7))
    assert {found[n] for n in range(8)} == {found[0]} != {found[8]} == {found[n] for n in range(8, 16)}


def test_a_known_node_that_the_links_contradict_is_reported_and_drags_nobody_along():
    known = {n: "abcd"[n // 30] for n in range(120) if n % 30 < 4} | {45: "a"}
    with pytest.warns(ModulandWarning, match="'45' is known as 'a' but linked to 'b'"):
        result = analyze(having(planted(4, 30, 16), case=known), known="case")
    assert result.summary["known"]["contradictions"] == [{"id": "45", "known": "a", "linked_to": "b"}]
    assert sorted(at_best(result)["members"]) == [29, 30, 30, 31]


def test_affinity_ranks_the_ring_above_the_rest_of_its_module():
    graph = planted(3, 100)
    graph.add_edges_from(itertools.combinations(range(8), 2))
    affinity = analyze(having(graph, case=dict.fromkeys(range(5), "x")), known="case").nodes["known_affinity"]
    assert set(affinity.nlargest(8).index) == set(range(8)) and (affinity == 1).sum() == 5
    assert affinity[100:].isna().all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"min_size": 9, "max_size": 8}, "--min-size 9 is above --max-size 8"),
        ({"modules": 97}, "96 nodes can't make --modules 97"),
        ({"modules": 10, "min_size": 10}, "ask for 9 at most"),
        ({"modules": 2, "known": "case"}, "has 3 groups"),
        ({"modules": 0}, "--modules must be at least 1"),
        ({"known": "nope"}, "no such column or property"),
        ({"known": "blank"}, "no node has a value"),
        ({"modules": 3, "max_size": 5, "levels": 1}, "--levels 2"),
        ({"modules": 3, "preset": "exact"}, "--preset exact can't be used with --modules"),
        ({"features": "case", "max_zone": 8}, "--max-zone 8 can't be used with --features"),
    ],
)
def test_wishes_that_cannot_be_met_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        analyze(having(pairs_of_cliques(), case={0: "a", 1: "b", 2: "c"}, blank={0: " "}), **options)


@pytest.mark.filterwarnings("ignore::moduland_graphdb.ModulandWarning")
@pytest.mark.parametrize("seed", range(30))
def test_all_wishes_hold_together_on_odd_networks(seed):
    random = np.random.default_rng(seed)
    kinds = [nx.complete_graph, nx.star_graph, nx.path_graph, nx.empty_graph, lambda n: planted(3, n + 9)]
    graph = nx.disjoint_union_all([kinds[random.integers(5)](int(n)) for n in random.integers(4, 25, 5)])
    known = dict(zip(random.choice(len(graph), 6, False).tolist(), "aabbcc", strict=True))
    graph = having(nx.DiGraph(graph), case=known, kind=lambda n: f"kind {n // 9}" if n % 5 else None)
    count, most = int(random.integers(3, 13)), int(random.integers(3, 30))
    options = {"modules": count, "max_size": most, "known": "case", "directed": bool(seed % 2)}
    options |= {"features": "kind"} if seed % 3 else {}
    result = analyze(graph, **options)
    found, levels = best(result), result.outcome.levels
    assert len(set(found.values())) == count and result.modules.query("level == 0")["members"].max() <= most
    assert len({(group, found[n]) for n, group in known.items()}) == len({found[n] for n in known}) == 3
    for level, above in itertools.pairwise(levels):
        assert (level.parents.strongest[level.members.strongest] == above.members.strongest).all()
    assert result.modules["stability"].between(0, 1 + 1e-9).all()
    assert every_level(analyze(graph, threads=1, **options)) == every_level(result)


def test_a_count_does_not_make_noise_look_like_structure():
    with pytest.warns(ModulandWarning, match="no more group structure than chance"):
        result = analyze(nx.gnm_random_graph(300, 1800, seed=0), modules=4)
    assert result.summary["structure"] == "none" and at_best(result)["stability"].max() < 0.6
