"""Properties of nodes as evidence."""

import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks import graphs, steering
from moduland_graphdb import InputError, analyze
from moduland_graphdb.engine.features import neighbours
from moduland_graphdb.engine.studies.agreement import adjusted_mutual_information
from moduland_graphdb.model.explaining import kinds
from tests.engine.default.checks import every_level
from tests.engine.steering.shapes import best, having, planted

pytestmark = pytest.mark.filterwarnings("ignore::moduland_graphdb.ModulandWarning")
GROUPS, SIZE = 5, 80
CENTRES = np.random.default_rng(0).normal(size=(GROUPS, 16))
# A value for a node of group g.
KINDS = {
    "numbers": lambda g, random: 1e6 * (g + random.normal(0, 0.15)),
    "times": lambda g, random: (
        datetime.date(2000 + 3 * g, 1, 1) + datetime.timedelta(int(random.integers(400)))
    ),
    "categories": lambda g, random: f"region {g}",
    "tags": lambda g, random: "|".join(f"t{tag}" for tag in 6 * g + random.choice(9, 3, False)),
    "text": lambda g, random: (
        "The " + " and ".join(f"w{word}" for word in 20 * g + random.choice(30, 8)) + "."
    ),
    "vectors": lambda g, random: (CENTRES[g] + random.normal(0, 0.7, 16)).tolist(),
}


def blurred(kind, missing=0.0, seed=1):
    random = np.random.default_rng(seed)
    graph = planted(GROUPS, SIZE, 3, 4.5)
    return having(graph, f=lambda n: None if random.random() < missing else KINDS[kind](n // SIZE, random))


def score(result):
    found = best(result)
    return adjusted_mutual_information(np.array(list(found)) // SIZE, np.array(list(found.values())))


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_told_and_finds_groups_that_the_links_blur(kind):
    graph = blurred(kind)
    result = analyze(graph, features="f")
    (row,) = result.summary["features"]
    assert (row["kind"], row["nodes"]) == (kind, len(graph)) and row["weight"] > 0.3
    assert score(result) > 0.8 > 0.3 > score(analyze(graph))
    assert len(result.links) == graph.number_of_edges()


def test_missing_values_are_ordinary():
    assert score(analyze(blurred("vectors", missing=0.3), features="f")) > 0.55


@pytest.mark.parametrize("kind", KINDS)
def test_noise_counts_for_nothing_and_changes_nothing(kind):
    random = np.random.default_rng(2)
    graph = having(
        planted(GROUPS, SIZE, 6, 3), noise=lambda n: KINDS[kind](int(random.integers(GROUPS)), random)
    )
    result = analyze(graph, features="noise")
    assert result.summary["features"][0]["weight"] == 0 and every_level(result) == every_level(analyze(graph))


def test_the_better_property_counts_for_more():
    random = np.random.default_rng(3)
    graph = having(
        planted(GROUPS, SIZE, 6, 3),
        good=lambda n: n // SIZE,
        poor=lambda n: n // SIZE if random.random() < 0.5 else int(random.integers(GROUPS)),
        key=lambda n: f"k{n}",
        same=lambda n: 1.5,
    )
    rows = analyze(graph, features=["good", "poor", "key", "same"]).summary["features"]
    good, poor, key, same = (row["weight"] for row in rows)
    assert good > 3 * poor > 0 == key == same


@pytest.mark.parametrize("count", [None, GROUPS])
def test_nodes_without_links_join_the_group_that_they_are_like(count):
    graph, random = planted(GROUPS, SIZE), np.random.default_rng(4)
    graph.remove_edges_from(list(graph.edges(range(0, GROUPS * SIZE, 10))))
    graph = having(graph, f=lambda n: KINDS["vectors"](n // SIZE, random))
    result = analyze(graph, features="f", modules=count)
    assert score(result) > 0.98 and "remainder" not in result.summary


def test_with_no_links_at_all_the_features_decide():
    random = np.random.default_rng(5)
    graph = having(nx.empty_graph(GROUPS * SIZE), f=lambda n: KINDS["vectors"](n // SIZE, random))
    assert score(analyze(graph, features="f", modules=GROUPS)) > 0.95


def test_features_on_one_side_of_two_help_the_other():
    random = np.random.default_rng(6)
    users, items = np.repeat(np.arange(GROUPS * SIZE), 5), 60
    group = np.where(
        random.random(len(users)) < 0.55, users // SIZE, random.integers(GROUPS, size=len(users))
    )
    links = pd.DataFrame(
        {"source": users, "target": 1000 + group * items + random.integers(items, size=len(users))}
    )
    nodes = pd.DataFrame(
        {"id": 1000 + np.arange(GROUPS * items), "genre": np.arange(GROUPS * items) // items}
    )

    def of_users(**options):
        found = best(analyze(links, nodes=nodes, **options))
        return adjusted_mutual_information(users // SIZE, np.array([found[user] for user in users]))

    assert of_users(features="genre") > of_users() + 0.15


def test_threads_row_order_and_the_search_among_many_change_little_or_nothing(monkeypatch):
    graph = blurred("vectors")
    links, nodes = nx.to_pandas_edgelist(graph), pd.DataFrame(graph.nodes(data="f"), columns=["id", "f"])
    first = every_level(analyze(graph, features="f"))
    shuffled = (frame.sample(frac=1, random_state=0) for frame in (links, nodes))
    assert every_level(analyze(next(shuffled), nodes=next(shuffled), features="f", threads=1)) == first
    monkeypatch.setattr(neighbours, "_EXACT_UP_TO", 0)
    monkeypatch.setattr(neighbours, "_NODES_A_CELL", 40)
    assert score(analyze(graph, features="f")) > 0.8


@pytest.mark.parametrize(
    ("cells", "kind", "terms"),
    [
        ([1, 2, 1, 2, None], "categories", ["1", "2"]),
        ([True, False, True], "categories", ["false", "true"]),
        (["01234", "99501", "01234"], "categories", ["01234", "99501"]),
        (["New York", "Rome", "New York", "Rome"], "categories", ["New York", "Rome"]),
        (["1.5", "2", "", "3e2"], "numbers", []),
        (["2024-01-05", "2024-03-01T10:00:00+01:00"], "times", []),
        (["a|b c", "a"], "tags", ["a", "b c"]),
        (["x, y", "y, x", "x"], "tags", ["x", "y"]),
        ([["a", "b"], [], ["b"]], "tags", ["a", "b"]),
        (["['a', 'b']", "['b']"], "tags", ["a", "b"]),
        ([[4, 9], [9]], "tags", ["4", "9"]),
        (
            ["Marley was dead, to begin", "Dead, he was"],
            "text",
            ["begin", "dead", "he", "marley", "to", "was"],
        ),
        (["北京大学", "大学"], "text", ["京", "北", "大", "学"]),
        (["[0.5, 1]", "0.25;2"], "vectors", []),
        ([[0, 1, 0], [1, 1, 0]], "vectors", []),
        ([np.array([0.5, np.nan]), np.array([0.5, 1])], "vectors", []),
    ],
)
def test_the_kind_is_told_from_the_values(cells, kind, terms):
    values = kinds.read(pd.Series(cells), "it")
    assert (values.kind, values.terms.tolist()) == (kind, terms)


@pytest.mark.parametrize("odd", [[0.5, 0.5], "[0.5, 0.5]"])
def test_vectors_of_unequal_length_are_refused(odd):
    with pytest.raises(
        InputError, match="'f' holds vectors of unequal length: most have 16 numbers, and 1 have"
    ):
        analyze(having(blurred("vectors"), f={3: odd}), features="f")


def test_words_help_on_a_real_network(public):
    public("known/cora/features.csv.gz")
    graph = graphs.known("cora")
    found, plain = steering.with_words()("cora", graph, 0), steering.ours(graph, 0)
    truth = steering.truth(graph)
    assert adjusted_mutual_information(truth, found) > adjusted_mutual_information(truth, plain) + 0.05
