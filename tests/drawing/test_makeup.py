"""A module's make-up, for every kind of property."""

import datetime
from collections import Counter

import numpy as np
import pytest

from moduland_graphdb.drawing.makeup import make_up, worth_showing


def rows(values):
    return [{"value": value, "nodes": 1} for value in values]


def shown(values, network=()):
    return [(part.text, part.nodes) for part in make_up(rows(values), rows(network)).parts]


def test_few_values_are_listed_and_those_without_one_do_not_count():
    found = make_up(rows([None, "b", "b", True, 7]))
    assert [(part.text, part.fraction) for part in found.parts] == [("b", 0.5), ("true", 0.25), ("7", 0.25)]
    assert shown([30, 4, 120000.0, 4]) == [("4", 2), ("30", 1), ("120,000", 1)]


@pytest.mark.parametrize("spelt", ["|".join, list])
def test_tags_count_one_by_one_beside_the_networks_figure(spelt):
    films = [["Comedy", "Drama"], ["Comedy"], ["Drama", "War"], ["Comedy", "War"]]
    found = make_up(rows(map(spelt, films)), rows(map(spelt, films + [["Horror"]] * 6)))
    assert found.tags and [part[:4] for part in found.parts[:2]] == [
        ("Comedy", 3, 0.75, 0.3),
        ("Drama", 2, 0.5, 0.2),
    ]


def test_numbers_go_into_round_ranges_that_show_their_shape():
    draw = np.random.default_rng(0)
    salaries = draw.normal(45_000, 6000, 400)
    found = dict(shown(salaries.tolist()))
    assert found["40,000 to 45,000"] == ((salaries >= 40_000) & (salaries < 45_000)).sum() > 100
    assert sum(found.values()) == 400
    latitudes = shown(draw.uniform(47.5, 47.54, 100).tolist(), [10.0, 60.0])
    assert [text for text, _ in latitudes[:2]] == ["under 47.500", "47.500 to 47.505"]
    assert shown(list(range(1990, 2006)))[:2] == [("1990 to 1991", 2), ("1992 to 1993", 2)]
    tailed = Counter(dict(shown([0] * 50 + [int(each) for each in draw.lognormal(2, 2.5, 300)])))
    assert len(tailed) > 4 and max(tailed.values()) < 175 and tailed.total() == 350


@pytest.mark.parametrize("spelt", [lambda day: day, datetime.date.isoformat])
def test_dates_go_into_periods(spelt):
    start = datetime.date(2020, 1, 1)
    assert shown([spelt(start + datetime.timedelta(day)) for day in range(91)]) == [
        ("2020-01", 31),
        ("2020-02", 29),
        ("2020-03", 31),
    ]
    assert shown([spelt(start.replace(1990 + year)) for year in range(30)])[0] == ("1990 to 1994", 5)


@pytest.mark.parametrize("values", [[f"v{i}" for i in range(30)], [*range(29), "x"]])
def test_other_long_tails_are_summed(values):
    assert shown(values)[-1] == ("19 other values", 19)


def test_properties_that_only_name_nodes_are_not_offered():
    properties = {
        "name": [f"Ann Lee {i}" for i in range(50)],
        "userId": list(range(50)),
        "embedding": [[0.5, i / 7] for i in range(50)],
        "active": [True],
        "salary": [1000.5 * i for i in range(50)],
        "team": list("abcde"),
    }
    held = [
        {"property": name, "nodes": 50, "values": len(v), "examples": v} for name, v in properties.items()
    ]
    assert [row["property"] for row in worth_showing(held)] == ["team", "salary", "active"]
