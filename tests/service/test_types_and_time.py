"""How much links count by their type and their time."""

import datetime
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import InputError, ModulandWarning, analyze, connect
from tests.engine.default.checks import as_sets, every_level, modules
from tests.engine.steering.shapes import blocks, planted
from tests.support.graphs import Heard, Neo, assert_same_tables

DAY = 86_400
MARCH = datetime.datetime(2026, 3, 1, tzinfo=datetime.UTC)


def two_types(unit=1.0):
    """Calls hold the first two groups together, and payments the other two. Some of each go anywhere."""
    random, links = np.random.default_rng(0), nx.to_pandas_edgelist(planted(4, 25, 10, 2))
    paid = np.where(random.random(len(links)) < 0.85, links["source"] >= 50, random.random(len(links)) < 0.5)
    return links.assign(
        type=np.where(paid, "PAID", "CALLED"),
        weight=random.uniform(1, 3, len(links)) * np.where(paid, unit, 1),
    )


def regrouping():
    """Three cliques of six on day 0, and three others of the same nodes on day 10."""
    rows = [
        (a, b, day)
        for day, group in ((0, lambda n: n // 6), (10, lambda n: n % 3))
        for a, b in itertools.combinations(range(18), 2)
        if group(a) == group(b)
    ]
    return pd.DataFrame(rows, columns=["source", "target", "day"])


EARLY, LATE = blocks(3, 6), as_sets([range(start, 18, 3) for start in range(3)])
SPELLINGS = {
    "dates and times": lambda at: at.isoformat(),
    "seconds": lambda at: at.timestamp(),
    "milliseconds": lambda at: int(at.timestamp() * 1e3),
    "nanoseconds": lambda at: int(at.timestamp()) * 10**9,
    "dates as YYYYMMDD": lambda at: int(at.strftime("%Y%m%d")),
}


def timed(spelling=SPELLINGS["dates and times"]):
    links = regrouping()
    return links.assign(at=[spelling(MARCH + datetime.timedelta(day)) for day in links.pop("day")], weight=1)


def test_balance_makes_units_irrelevant_and_their_lack_is_warned_of():
    with pytest.warns(ModulandWarning, match="PAID has 99.9% of the weight"):
        analyze(two_types(1000))
    result = analyze(two_types(1000), type_weight="balance")
    assert every_level(result) == every_level(analyze(two_types(), type_weight="balance"))
    assert modules(result) == modules(analyze(two_types())) == blocks(4, 25)
    assert all(
        row["part"] == pytest.approx(row["links"] / len(result.links)) for row in result.summary["types"]
    )


def test_a_types_number_multiplies_its_weights_and_zero_leaves_it_out():
    links = two_types()
    result = analyze(links, type_weight={"PAID": 3, "CALLED": 0})
    assert result.links["weight"].sum() == pytest.approx(3 * links.query("type == 'PAID'")["weight"].sum())
    assert result.summary["dropped"]["zero_weights"] == 0


def test_profile_and_explain_say_which_types_hold():
    result = analyze(two_types())
    held = result.profile().set_index("module")["value"]
    assert [held[result.nodes["module"][node]] for node in (0, 30, 60, 90)] == [
        "CALLED",
        "CALLED",
        "PAID",
        "PAID",
    ]
    assert next(iter(result.explain(90).levels[0].types)) == "PAID" and "By type" in str(result.explain(90))


@pytest.mark.parametrize("unit", SPELLINGS)
def test_every_spelling_of_time_gives_the_same_periods(unit):
    links, heard = timed(SPELLINGS[unit]), Heard()
    assert modules(analyze(links, time="at", window="10d", progress=heard)) == LATE
    assert any(f"read as {unit}" in note and "to 2026-03-11T00:00:00Z" in note for note in heard.notes)
    assert modules(analyze(links, time="at", until=datetime.date(2026, 3, 10))) == EARLY
    assert modules(analyze(links, time="at", since=links["at"].max())) == LATE


def test_zones_years_and_links_without_a_time():
    links = pd.DataFrame({"source": list("abc"), "target": list("bcd"), "weight": 1})
    zoned = links.assign(at=["2026-03-01T23:30-02:00", "2026-03-01T23:30", None])
    result = analyze(zoned, time="at", until="2026-03-01")
    assert result.links["source"].tolist() == ["b", "c"] and result.summary["time"]["without"] == 1
    assert analyze(links.assign(at=[2019, 2020, 2021]), time="at", since=2020, until=2020).links[
        "source"
    ].tolist() == ["b"]


def test_old_links_fade():
    result = analyze(timed(), time="at", half_life="2d")
    assert modules(result) == LATE and sorted(set(result.links["weight"])) == [1 / 32, 1, 1 + 1 / 32]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window": "7d"}, "name their property with --time"),
        ({"time": "at", "window": "7"}, "as in 7d"),
        ({"time": "at", "window": "7d", "since": "2026"}, "leave one out"),
        ({"time": "when"}, "no link has it"),
        ({"time": "odd"}, "1 links have a value that can't be read as dates and times, such as 'last week'"),
        ({"time": "at", "since": "soon"}, "--since must be"),
        ({"time": "at", "until": "2020-01-01"}, "no link is in the period"),
        ({"type_weight": "A"}, "TYPE=NUMBER"),
        ({"type_weight": "B=2"}, "no link has the type 'B'; there are A"),
        ({"type_weight": "A=0"}, "leaves no link"),
    ],
)
def test_what_cannot_be_followed_is_refused(options, cause):
    links = timed().assign(type="A", odd=lambda rows: ["last week", *rows["at"][1:]])
    with pytest.raises(InputError, match=cause):
        analyze(links, **options)


@pytest.mark.parametrize("projected", [False, True])
def test_the_database_gives_the_same_and_an_update_follows_the_window(projected, driver):
    neo, client = Neo(driver), connect(driver)
    links = two_types(1000).astype({"source": str, "target": str})
    links["at"] = [(MARCH + datetime.timedelta(hours=6 * (row > 5))).isoformat() for row in range(len(links))]
    newest = pd.DataFrame([("0", "1", "CALLED", 2.0, "2026-03-08T03:00:00+00:00")], columns=links.columns)

    def store(rows):
        if not projected:
            return client.ingest(rows, "town", append=rows is newest)
        return neo(
            """UNWIND $rows AS row MERGE (a:Person {id: row.source}) MERGE (b:Person {id: row.target})
            CREATE (a)-[:$(row.type) {weight: row.weight, at: datetime(row.at)}]->(b)""",
            rows=rows.to_dict("records"),
        )

    store(links)
    if projected:
        client.project("town", labels="Person", weight="weight", key="id")
    options = {"type_weight": "balance", "time": "at", "window": "7d"}
    result = client.run("town", **options).result
    assert_same_tables(client.tables("town"), analyze(links, **options))
    assert str(client.explain("town", 90)) == str(result.explain(90))
    assert set(client.profile("town")["property"]) == {"link type"}
    assert client.update("town").action == "nothing"

    store(newest)
    report = client.update("town")
    expected = analyze(pd.concat([links, newest]), **options)
    assert report.action == "updated" and not any(report.mended.values())
    assert report.summary["time"]["outside"] == 6
    pd.testing.assert_frame_equal(client.tables("town").links.iloc[:, :3], expected.links.iloc[:, :3])
    assert neo("MATCH ()-[r]->() WHERE r.at IS NOT NULL AND r.moduland_run IS NULL RETURN count(r)") == [(6,)]


def test_a_query_takes_parameters(driver, moduland):
    client = connect(driver)
    client.ingest(two_types(), "town")
    query = "MATCH (a)-[r:LINK {type: $kind}]->(b) RETURN a AS source, b AS target"
    assert moduland("project", "paid", "--query", query, "--key", "id", "--param", "kind=PAID").code == 0
    assert client.run("paid", write=False).summary["links"] == (two_types()["type"] == "PAID").sum()
    for given in (["--param", "knd=PAID"], []):
        done = moduland("project", "other", "--query", query, *given)
        assert done.code == 2 and "kind" in done.err.replace("knd", "kind")
