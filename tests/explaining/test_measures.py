"""Density, conductance, significance and brokerage."""

import networkx as nx
import numpy as np
import pytest

from benchmarks import explaining
from moduland_graphdb import analyze, attack, compare_modules
from tests.engine.steering.shapes import planted

pytestmark = pytest.mark.filterwarnings("ignore::moduland_graphdb.ModulandWarning")


@pytest.mark.parametrize("options", [{}, {"preset": "exact"}, {"directed": True}], ids=str)
def test_density_and_conductance_are_networkxs(options):
    graph = nx.les_miserables_graph()
    result = analyze(nx.DiGraph(graph) if options.get("directed") else graph, **options)
    members = result.memberships.query("rank == 1").groupby(["level", "module"])["id"].agg(list)
    modules = result.modules.set_index(["level", "module"]).query("1 < members < 77")
    assert len(modules) > 2
    for place, row in modules.iterrows():
        assert row["density"] == pytest.approx(nx.density(graph.subgraph(members[place])))
        assert row["conductance"] == pytest.approx(nx.conductance(graph, members[place], weight="weight"))


@pytest.mark.parametrize("degree", [3, 6])
def test_planted_groups_stand_out_and_nothing_in_their_background_does(degree):
    background = nx.gnm_random_graph(3000, 1500 * degree, 0)
    graph, groups = explaining.dense_groups(background, 0)
    result = analyze(graph)
    assert (
        explaining.standing_out(result, groups)
        == 10
        == (result.modules.query("level == 0")["significance"] > 2).sum()
    )
    random = np.random.default_rng(0)
    nx.set_edge_attributes(background, {link: random.lognormal() for link in background.edges}, "weight")
    assert analyze(background, modules=30).modules["significance"].max() < 2


def test_the_node_between_two_cliques_is_the_broker_and_their_insides_are_not():
    brokerage = analyze(nx.barbell_graph(8, 0)).nodes["brokerage"]
    assert set(brokerage.index[brokerage > 0]) == {7, 8}


def test_a_sole_contact_counts_for_more_than_one_of_many():
    graph = nx.disjoint_union_all([nx.complete_graph(12)] * 3)
    graph.add_edges_from([(0, 12), *((13 + i, 24 + i) for i in range(5))])
    brokerage = analyze(graph).nodes["brokerage"]
    assert brokerage[[0, 12]].min() > 2 * brokerage.drop([0, 12]).max()
    assert set(attack(graph, remove=2)["brokerage_node"][1:]) == {"0", "12"}


def test_the_worlds_brokers_are_its_hubs(public):
    public("samples/openflights/routes.dat.gz")
    top = set(analyze(explaining.routes()).nodes.nlargest(15, "brokerage")["id"])
    assert {"LHR", "CDG", "JFK", "DXB"} <= top and "PHX" not in top


def test_each_module_has_its_best_match_and_who_differs():
    known = {node: "abc"[node // 20] for node in range(60)} | {0: "b"}
    found = compare_modules(analyze(planted(3, 20, 14)), known).set_index("match")
    assert found.loc[["a", "b", "c"], ["common", "only_here", "only_there"]].to_numpy().tolist() == [
        [19, ["0"], []],
        [20, [], ["0"]],
        [20, [], []],
    ]
