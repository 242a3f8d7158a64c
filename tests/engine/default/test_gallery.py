"""The default on plain shapes with sizes, counts and densities drawn at random, and laws that must hold."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import analyze
from moduland_graphdb.engine.partitions import ensemble
from tests.engine.default import shapes
from tests.engine.default.checks import as_sets, check_laws, every_level, modules

SEEDS = range(4)


def named(shape):
    return shape.__name__


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shape", shapes.AT_LEVEL_0, ids=named)
def test_the_groups_are_level_0_and_the_level_to_read(shape, seed):
    graph, groups = shape(np.random.default_rng(seed))
    result = analyze(graph)
    assert modules(result) == as_sets(groups)
    assert result.summary["best_level"] == 0 and result.summary["structure"] != "none"
    check_laws(result)


@pytest.mark.parametrize(
    "shape",
    [shapes.ring_of_cliques, shapes.stars, shapes.giant_clique_among_small_ones, shapes.tied_islands],
    ids=named,
)
def test_the_same_with_the_shortcuts_of_large_components(shape, monkeypatch):
    monkeypatch.setattr(ensemble, "LARGE_FROM_LINKS", 0)
    graph, groups = shape(np.random.default_rng(1))
    assert modules(analyze(graph)) == as_sets(groups)


@pytest.mark.parametrize("shape", shapes.AT_LEVEL_0, ids=named)
def test_the_same_with_the_fewer_runs_of_middling_components(shape, monkeypatch):
    monkeypatch.setattr(ensemble, "_SMALL_TO_LINKS", 0)
    monkeypatch.setattr(ensemble, "_WORK", 100_000)
    graph, groups = shape(np.random.default_rng(1))
    assert modules(analyze(graph)) == as_sets(groups)


@pytest.mark.parametrize("seed", range(20))
def test_a_node_that_cliques_share_is_in_both(seed):
    graph, groups = shapes.cliques_that_share_nodes(np.random.default_rng(seed))
    result = analyze(graph)
    assert modules(result, share=0.1) == as_sets(groups) and result.summary["best_level"] == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_clouds_are_whole_at_some_level(seed):
    graph, groups = shapes.clouds(np.random.default_rng(seed))
    result = analyze(graph)
    assert as_sets(groups) in every_level(result)
    check_laws(result)


@pytest.mark.parametrize(
    "shape", [shapes.stars, shapes.clouds, shapes.one_outlier, shapes.weights_that_are_noise], ids=named
)
@pytest.mark.parametrize("directed", [False, True])
def test_the_order_of_rows_the_unit_of_weights_and_another_component_change_nothing(shape, directed):
    random = np.random.default_rng(5)
    rows = [*shape(random)[0].edges(data="weight", default=1.0)]
    links = pd.DataFrame(rows, columns=["source", "target", "weight"])
    first = every_level(result := analyze(links, directed=directed))
    assert every_level(analyze(links.sample(frac=1, random_state=0), directed=directed)) == first
    assert every_level(analyze(links.assign(weight=links["weight"] * 3e-7), directed=directed)) == first

    other = nx.to_pandas_edgelist(nx.barbell_graph(30, 0)).add(10**6).assign(weight=1000.0)
    more, ids = analyze(pd.concat([links, other]), directed=directed), set(result.ids)
    assert [{each for each in level if each <= ids} for level in every_level(more)][: len(first)] == first
    assert more.summary["best_level"] == result.summary["best_level"]


@pytest.mark.parametrize("degree", [6, 12, 40])
@pytest.mark.parametrize("size", [60, 300, 1500])
def test_a_random_network_is_one_module_and_has_no_structure(size, degree):
    graph = nx.gnm_random_graph(size, size * degree // 2, seed=0)
    result = analyze(graph, largest_component=True)
    assert (len(result.modules), result.summary["structure"]) == (1, "none")
