"""Capped zones, pruned memberships, and the choice of preset."""

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from moduland_graphdb import InputError, Options, compare
from moduland_graphdb.engine.graph.network import build
from moduland_graphdb.engine.zones.summing import HUB_REACH, Zones
from moduland_graphdb.service.computing.analysis import estimate
from moduland_graphdb.service.workers import machine
from tests.support import literal
from tests.support.method import SMALL, assert_same, data_of, links_of, random_network, run


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("hills", ["proportional", "gradient"])
def test_bounds_that_never_bind_give_the_exact_result(seed, directed, hills):
    nodes, links = random_network(seed, directed, most=90)
    method = {"merge": "prominence", "directed": directed, "hills": hills, "min_share": 0}
    bounds = {"max_zone": 200, "max_memberships": 300, "max_module_links": 300}
    assert_same(
        run(links, nodes, preset="exact", **method), run(links, nodes, preset="fast", **method, **bounds)
    )


def capped_zone(links, start, cap):
    graph = nx.Graph([(*link, {"weight": w}) for link, w in links.items()])

    def precedence(node):
        return graph.degree(node), node

    def pulled_by(node):
        return sorted(graph[node], key=lambda o: (-graph[node][o]["weight"], precedence(o)))[
            : HUB_REACH * cap
        ]

    members, mass, pull = [], 0, {}
    joining = list(start)
    while True:
        for node in joining:
            members.append(node)
            mass += pull.pop(node, 0)
            for other in set(pulled_by(node)) - set(members):
                pull[other] = pull.get(other, 0) + graph[node][other]["weight"]
        if len(members) == cap or not pull or literal.above(mass / len(members), max(pull.values())):
            return set(members)
        tied = [node for node in pull if literal.equal(pull[node], max(pull.values()))]
        joining = sorted(tied, key=precedence)[: cap - len(members)]


@pytest.mark.parametrize("cap", [2, 3, 5, 9])
def test_capped_zones_against_a_literal_version_with_hubs(cap):
    graph = nx.powerlaw_cluster_graph(70, 3, 0.6, seed=cap)
    rng = np.random.default_rng(cap)
    links = {link: rng.random() for link in sorted(links_of(graph))}
    zones = [(capped_zone(links, link, cap), weight) for link, weight in links.items()]
    expected = [
        w * sum(value for members, value in zones if set(link) <= members) for link, w in links.items()
    ]
    assert run(links, max_zone=cap).links["height"].tolist() == approx(expected)


def test_ties_at_the_cap_go_to_nodes_of_few_links_then_by_id():
    links = links_of(nx.watts_strogatz_graph(60, 8, 0.3, seed=1))
    zones = [capped_zone(links, link, 7) for link in links]
    expected = [sum(set(link) <= members for members in zones) for link in sorted(links)]
    assert run(links, max_zone=7).links["height"].tolist() == expected


def test_cliques_larger_than_the_cap_are_still_modules():
    result = run(links_of(nx.ring_of_cliques(5, 40)), preset="fast")
    assert compare(result, {node: node // 40 for node in range(200)}).adjusted_mutual_information == 1


def test_the_work_around_a_hub_grows_linearly():
    def work(leaves):
        network, _ = build(leaves + 1, np.zeros(leaves, int), np.arange(1, leaves + 1), np.ones(leaves))
        return Zones(network, True, 16).grow(slice(None))[2]

    assert work(20_000) <= 10.1 * work(2_000)


def test_small_modules_around_a_hub_stay_in_the_hierarchy():
    links = {}
    for k in range(1, 120, 3):
        links |= {(0, k): 1, (k, k + 1): 2, (k + 1, k + 2): 9}
    result = run(links, preset="fast", landscape="noland", min_share=0)
    assert [level["modules"] for level in result.summary["levels"]] == [40, 1]
    assert result.memberships.groupby(["level", "id"]).size().max() <= 8


def test_auto_takes_exact_where_zones_are_needed_and_it_fits_and_says_why_not():
    zones = Options(landscape="linkland")
    assert run(SMALL, preset="auto", landscape="linkland").summary["options"]["preset"] == "exact"
    wide = estimate(data_of(links_of(nx.path_graph(40_000))), zones)
    assert (wide["preset"], "GB" in wide["reason"]) == ("fast", True)
    dense = estimate(data_of(links_of(nx.gnm_random_graph(1500, 120_000, seed=1))), zones)
    assert (dense["preset"], "zones" in dense["reason"]) == ("fast", True)


def test_exact_is_refused_with_the_estimate_and_the_way_out(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 2e9)
    links = links_of(nx.path_graph(60_000))
    with pytest.raises(InputError, match=r"need about \d+ GB.*--preset fast"):
        run(links, preset="exact")
    assert run(links, preset="fast").summary["nodes"] == 60_000


def test_more_hills_than_foreseen_are_refused_before_their_memory_is_taken(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 1e9)
    with pytest.raises(InputError, match=r"in 5,000 hills need about .* --preset fast"):
        run({(i, i + 1): 2 - i % 2 for i in range(10_000)}, preset="exact", landscape="noland")


def test_auto_allows_for_the_dense_upper_levels_of_directed_runs():
    data = data_of(links_of(nx.path_graph(2500)))
    options = [{}, {"directed": True}, {"directed": True, "levels": 1}]
    assert [estimate(data, Options(landscape="linkland", **named))["preset"] for named in options] == [
        "exact",
        "fast",
        "exact",
    ]
