"""Profiles and descriptions, with no database."""

import datetime
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from moduland_graphdb import InputError, analyze
from moduland_graphdb.files.read import read_network
from moduland_graphdb.model.explaining.enrichment import at_least
from tests.engine.steering.shapes import having, planted
from tests.support.graphs import Heard

GRAPH = planted(4, 50, 14)


@pytest.fixture(scope="module")
def result():
    random = np.random.default_rng(0)
    return analyze(
        having(
            GRAPH,
            region=lambda n: "north" if n < 50 and n % 5 else str(random.choice(["south", "east", "west"])),
            genres=lambda n: "Drama|Horror" if 50 <= n < 90 else "Drama",
            salary=lambda n: random.normal(90_000 if 100 <= n < 150 else 40_000, 5000),
            bio=lambda n: f"Member {n} likes the {'cello' if n >= 150 else 'usual'} thing",
            joined=lambda n: datetime.date(2001 if n < 50 else 2020, 1 + n % 12, 1 + n % 28),
            key=lambda n: f"k{n}",
            serial=lambda n: 7 * n,
            noise=lambda n: int(random.integers(6)),
            vector=lambda n: random.normal(size=8).tolist(),
        )
    )


def module_of(result, node):
    return result.nodes["module"][node]


def test_each_kind_of_trait_is_found_and_the_common_is_not(result):
    heard = Heard()
    rows = result.profile(progress=heard)
    assert heard.notes == ["Looked at 'bio', 'genres', 'joined', 'noise', 'region', 'salary'."]
    first = rows.drop_duplicates(["module", "property"]).set_index(["module", "property"])["value"]
    expected = {(0, "region"): "north", (60, "genres"): "Horror", (160, "bio"): "cello"}
    assert {(n, name): first[module_of(result, n), name] for n, name in expected} == expected
    assert 40_000 < int(first[module_of(result, 110), "salary"].removeprefix("from ")) < 90_000
    assert first[module_of(result, 0), "joined"].startswith("up to 2020-")
    assert "noise" not in set(rows["property"]) and not {"Drama", "the"} & set(rows["value"])


def test_the_statistics_are_scipys(result):
    table = pd.crosstab(result.nodes["module"], result.subject.attributes["region"])
    sizes, holders = table.sum(axis=1).to_numpy()[:, None], table.sum(axis=0).to_numpy()
    p = stats.hypergeom.sf(table - 1, 200, holders, sizes)
    expected = pd.DataFrame(
        {
            "count": table.stack(),
            "lift": (table * 200 / (sizes * holders)).stack(),
            "p": p.ravel(),
            "q": stats.false_discovery_control(p.ravel()),
        }
    ).query("q < 0.05")
    found = result.profile(properties="region").set_index(["module", "value"]).sort_index()
    np.testing.assert_allclose(found[expected.columns].astype(float), expected, rtol=1e-9)


def test_the_tail_is_scipys_in_large_networks_too():
    count, holders, drawn = np.array([[3, 900, 50_300], [10, 3000, 500_000], [20, 250_000, 100_000]])
    np.testing.assert_allclose(
        at_least(count, 10**6, holders, drawn), stats.hypergeom.sf(count - 1, 10**6, holders, drawn), 1e-6
    )


def test_shuffled_properties_hardly_ever_give_a_trait():
    random = np.random.default_rng(1)
    result = analyze(having(GRAPH, kind=lambda n: n // 25, age=lambda n: n + 0.5))
    alarms = 0
    for _ in range(100):
        shuffled = result.subject.attributes.sample(frac=1, random_state=random, ignore_index=True)
        result.subject = result.subject._replace(attributes=shuffled)
        alarms += not result.profile().empty
    assert alarms <= 5


def test_descriptions_have_traits_and_members_and_stay_short(result):
    lines = result.modules["description"]
    assert "region: north" in lines[module_of(result, 0)] and "Horror" in lines[module_of(result, 60)]
    assert all(line.endswith(tuple("0123456789")) and len(line) < 200 for line in lines)
    odd = analyze(nx.relabel_nodes(nx.complete_graph(3), {0: "a\nb", 1: "x" * 500, 2: "<b>"}))
    assert odd.modules["description"][0] == "<b> · a b · " + "x" * 39 + "…"


@pytest.mark.parametrize(
    "odd",
    ["99999999999999999999999 1", "0001-01-01", [], [1, "a", 2], [1e300] * 8, [0.5, 1.5], {"a": 1}],
    ids=str,
)
def test_an_odd_value_in_a_property_that_nobody_named_stops_no_run(odd):
    graph = nx.ring_of_cliques(3, 8)
    nodes = pd.DataFrame(
        {"all": [odd] * 24, "one": [[1, 2]] * 12 + [[3]] * 11 + [odd], "team": np.arange(24) // 8}
    )
    data = replace(read_network(graph), node_attributes=nodes)
    assert analyze(data).modules["description"].str.contains("team: ").all()


def test_segments_are_described_by_their_typical_things():
    random = np.random.default_rng(2)
    rows = [(f"u{u}", f"{'abc'[u // 40]}{t}") for u in range(120) for t in random.choice(8, 5, False)]
    result = analyze(
        pd.DataFrame([*rows, *((f"u{u}", "bestseller") for u in range(120))], columns=["user", "item"])
    )
    traits = result.profile()
    assert set(traits["property"]) == {"linked to"} and "bestseller" not in set(traits["value"])
    initials = [{name[0] for name in line.split(" · ")} for line in result.modules["description"]]
    assert sorted(map(sorted, initials)) == [["a"], ["b"], ["c"]]


def test_gene_sets_and_attributes_from_a_folder(moduland, tmp_path):
    nx.write_graphml(having(GRAPH, kind=lambda n: f"=k{n // 50}"), tmp_path / "g.graphml")
    assert (
        moduland("analyze", tmp_path / "g.graphml", "--out", tmp_path / "out", "--attribute", "kind").code
        == 0
    )
    sets = {"pathway": [*range(20), "absent"], "scattered": range(0, 200, 10)}
    (tmp_path / "s.gmt").write_text(
        "".join(f"{name}\tna\t" + "\t".join(map(str, s)) + "\n" for name, s in sets.items())
    )
    (row,) = json.loads(
        moduland("profile", tmp_path / "out", "--sets", tmp_path / "s.gmt", "--format", "json").out
    )
    assert (row["value"], row["count"], row["of"], row["lift"]) == ("pathway", 20, 50, 4.0)
    assert moduland("profile", tmp_path / "out", "--format", "csv").out.count(",'=k") == 4


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"properties": "nope"}, "no node has it"),
        ({"properties": "vector"}, "holds vectors"),
        ({"level": 9}, "no level 9"),
        ({"sets": {"s": ["TP53"]}}, "no member of any set"),
    ],
)
def test_what_cannot_be_profiled_is_refused(result, given, cause):
    with pytest.raises(InputError, match=cause):
        result.profile(**given)
