"""Small inputs that stand for kinds of fault, and real networks on which the laws must hold."""

from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks import graphs
from moduland_graphdb import analyze, compare
from tests.engine.default.checks import as_sets, check_laws, every_level, modules

CASES = Path(__file__).with_name("cases")


def in_order(*sizes):
    return as_sets(range(*span) for span in pairwise(np.cumsum([0, *sizes])))


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("separate-groups", [20] * 6),
        ("separate-groups-joined", [20] * 6),
        ("separate-weighted-cliques", [10] * 10),
        ("big-and-small-cliques", [40, 40, *[6] * 6]),
        ("full-similarity", [8] * 6),
    ],
)
def test_plain_groups(name, sizes):
    result = analyze(CASES / f"{name}.csv")
    assert modules(result) == in_order(*sizes)
    assert [result.summary[key] for key in ("structure", "best_level", "warnings")] == ["clear", 0, []]


def test_eight_stars():
    result = analyze(CASES / "eight-stars.csv")
    assert modules(result) == as_sets([f"h{hub}", *(f"l{hub}_{n}" for n in range(20))] for hub in range(8))
    assert result.summary["structure"] == "clear"


def test_a_clique_in_noise_is_a_module_of_just_itself():
    result = analyze(CASES / "clique-in-noise.csv")
    assert modules(result) == in_order(10, 490) and result.summary["structure"] != "none"


def test_separate_clouds_have_a_level():
    assert in_order(*[200] * 4) in every_level(analyze(CASES / "knn-separate.csv.gz"))


def test_large_and_rare_clouds_stay_apart_at_the_level_to_read():
    nodes = analyze(CASES / "knn-rare-groups.csv.gz").nodes
    cloud = np.searchsorted([900, 1200, 1260], nodes["id"].astype(int), side="right")
    counts = pd.crosstab(nodes["best_module"], cloud).to_numpy()[:, :3]
    assert counts.max(axis=1).sum() > 0.99 * counts.sum()


def test_one_heavy_link_decides_nothing_and_is_named():
    result = analyze(CASES / "one-heavy-link.csv")
    (warning,) = result.summary["warnings"]
    assert modules(result) == in_order(*[10] * 6)
    assert "0–3 weighs 500" in warning and "--unweighted" in warning
    assert result.links["weight"].max() == 500


def test_citations_without_cycles():
    result = analyze(CASES / "citations.csv", directed=True)
    assert modules(result) == as_sets(range(first, 160, 4) for first in range(4))
    assert result.summary["method"] == "scales" and len(result.influences)
    check_laws(result)


def test_groups_that_only_direction_shows():
    """Any pair is as likely to be linked, but links between the halves all point one way."""
    random, graph = np.random.default_rng(0), nx.gnp_random_graph(120, 0.4, seed=0)
    arcs = nx.DiGraph((a, b) if a < 60 <= b or random.random() < 0.5 else (b, a) for a, b in graph.edges)
    halves = {node: node < 60 for node in arcs}
    assert compare(analyze(arcs, directed=True), halves).adjusted_mutual_information > 0.9
    assert compare(analyze(arcs), halves).adjusted_mutual_information < 0.1


def test_module_links_of_a_directed_run_point_as_the_links_do():
    arcs = nx.disjoint_union(*[nx.complete_graph(size, nx.DiGraph) for size in (7, 6)])
    arcs.add_edge(9, 0)
    result = analyze(arcs, directed=True)
    assert result.module_links[["source", "target"]].values.tolist() == [[1, 0]]
    assert result.influences.query("rank == 1")["module"].tolist() == result.nodes["module"].tolist()


@pytest.mark.parametrize("name", ["yeast_collins", "wiki", "citeseer"])
def test_the_levels_of_real_networks_nest_and_are_connected(public, name):
    public(f"known/{name}/links.csv.gz")
    directed = name != "yeast_collins"
    result = analyze(graphs.known(name, directed=directed).data(), directed=directed)
    assert len(result.summary["levels"]) > 1
    check_laws(result)
