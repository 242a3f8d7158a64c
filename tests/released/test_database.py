"""A database that a release wrote is opened, queried, exported, run again and cleaned."""

import json
import re

import pytest

from moduland_graphdb import connect
from tests.released import stored, surface

PAGES = {
    "/node": "&id=p1",
    "/module": "&uid=0",
    "/search": "&q=1",
    "/map": "&level=0&module=0&limit=9",
    "/landscape": "&scale=log",
}


@pytest.fixture
def recorded(driver, database):
    stored.drop_other_indexes(driver, database)
    return stored.restore(driver, database)


@pytest.fixture
def client(driver):
    with connect(driver) as connected:
        yield connected


def includes(found, expected):
    """Equal but for rounding, and for the keys that have been added to maps."""
    if isinstance(expected, dict):
        return all(key in found and includes(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(includes, found, expected))
    return found == (pytest.approx(expected, rel=1e-7, abs=1e-9) if isinstance(expected, float) else expected)


def assert_same_rows(found, expected, what):
    """New columns may follow the released ones."""
    width = len(expected["columns"])
    assert found["columns"][:width] == expected["columns"], what
    rows = [row[:width] for row in found["data"]]
    assert includes(unordered(rows), unordered(expected["data"])), (what, rows, expected["data"])


def unordered(value):
    """Lists of maps and of pairs, which no query sorts, in one order."""
    if not isinstance(value, list):
        return value
    items = [unordered(item) for item in value]
    if items and isinstance(items[0], dict):
        return sorted(
            items, key=lambda item: (str(item.get("id")), str(item.get("module")), item.get("name"))
        )
    return sorted(items) if items and isinstance(items[0], list) and len(items[0]) == 2 else items


def assert_same_exports(client, name, files, edited=None):
    def table(rows, width):
        if edited in rows[0][:width]:
            at, width = rows[0].index(edited), width - 1
            rows = [row[:at] + row[at + 1 :] for row in rows]
        cells = [
            [float(c) if re.fullmatch(r"-?[0-9][0-9.e+-]*", c) else c for c in row[:width]]
            for row in rows[1:]
        ]
        if name == "keyless":  # its ids are element ids, whose order differs from database to database
            cells = sorted(([*sorted(row[:2], key=str), *row[2:]] for row in cells), key=_rounded)
        return {"columns": rows[0], "data": cells}

    found = stored.exports(client, name)
    for file, rows in files.items():
        if file == "summary.json":
            assert set(rows) <= set(found[file])
        else:
            assert_same_rows(table(found[file], len(rows[0])), table(rows, len(rows[0])), (name, file))


def _rounded(row):
    return str([round(cell, 4) if isinstance(cell, float) else cell for cell in row])


def test_it_is_read_as_the_release_read_it(recorded, client, driver, interface):
    before = stored.dump(driver)
    listed = json.loads(client.list().to_json(orient="split", index=False, date_format="iso"))
    assert_same_rows(listed, recorded["list"], "list")
    for name, files in recorded["exports"].items():
        assert_same_exports(client, name, files)
    for name, answers in recorded["answers"].items():
        for query, expected in answers.items():
            found = stored.answer(client, name, query, interface["library"][query])
            assert_same_rows(found, expected, (name, query))
    dashboard = surface.find(".dashboard.app:create_app")(client).test_client()
    for route in interface["routes"]:
        if route.startswith("/api"):  # `test_followed` compares its answers
            continue
        address = route.replace("<path:filename>", "style.css") + "?network=people" + PAGES.get(route, "")
        with dashboard.get(address) as page:
            assert page.status_code == 200, address
    assert stored.dump(driver) == before


def test_it_is_run_again_and_cleaned(recorded, client, driver, interface):
    defaults = {k: v for k, v in interface["keywords"]["method"].items() if k != "preset"}
    for name, options in stored.RUNS.items():
        client.run(name, **defaults | options)
        assert_same_exports(client, name, recorded["exports"][name])
    assert len(client.query("runs", "file")) == 3
    client.ingest(stored.links(), "quick", append=True, **interface["keywords"]["reading"])
    client.ingest(stored.links(), "arrows", replace=True)
    for name in client.list()["name"]:
        client.clean(name)
    assert {name for _, name, _ in stored.model(stored.dump(driver)) if name.endswith("height")} == set()
    for name in client.list()["name"]:
        client.drop(name)
    left = stored.dump(driver)
    driver.execute_query("MATCH (n) DETACH DELETE n")
    stored.users_graph(driver)
    assert _content(left) == _content(stored.dump(driver))


def test_it_has_uids_and_keeps_what_the_user_put_on_its_modules(recorded, client, driver):
    def rows(statement):
        return sorted(map(tuple, driver.execute_query(statement).records))

    rows(
        """MATCH (m:ModulandModule) WITH m, m.network + ' ' + m.level + ' ' + m.size AS title
        SET m.title = title, m:Topic CREATE (:Editor)-[:REVIEWED {title: title}]->(m)"""
    )
    noted = "MATCH (:Editor)-[r:REVIEWED]->(m:ModulandModule:Topic) RETURN r.title, m.title, m.level"
    before, sizes = rows(noted), "MATCH (m:ModulandModule) RETURN m.title, m.size"
    for name in stored.RUNS:
        had_uids = "revision" in client.describe(name)["run"]
        report = client.update(name)
        if had_uids:  # the ids of a network without a key are in another order here
            assert report.action == "nothing" or name == "keyless"
        else:
            assert (report.action, report.reason) == ("ran", "its result is from an earlier release")
        assert_same_exports(client, name, recorded["exports"][name], edited="title")
        assert report.result.modules["uid"].is_unique
        assert client.changes(name).empty
        assert client.update(name).action == "nothing"
    assert rows(noted) == before
    assert all(float(title.split()[-1]) == pytest.approx(size) for title, size in rows(sizes))
    assert rows("MATCH (n:ModulandKept) RETURN n.title") == []


def _content(graph):
    nodes = [str(node[1:]) for node in graph["nodes"]]
    return sorted(nodes), sorted(
        str((nodes[a], kind, nodes[b], p)) for a, kind, b, p in graph["relationships"]
    )


def test_the_graph_model_has_all_that_it_had(driver, no_indexes, database):
    stored.build(driver)
    today = stored.dump(driver)
    assert stored.model(database["graph"]) - stored.model(today) == set()
    assert database["graph"]["schema"].keys() <= today["schema"].keys()
