"""A database that a release ran, updated and served, with a user's notes on its modules."""

import json
from pathlib import Path

import pytest

from tests.released import followed, stored
from tests.released.test_database import assert_same_exports, client, includes, unordered  # noqa: F401

FILES = sorted(Path(__file__).parent.glob("*/followed.json"))


@pytest.fixture(params=FILES, ids=lambda file: file.parent.name)
def release(request):
    return request.param.parent


@pytest.fixture
def in_use(release):
    return json.loads((release / "followed.json").read_text("utf-8"))


def test_it_is_served_as_the_release_served_it(driver, client, in_use, interface):  # noqa: F811
    recorded = stored.restore(driver, in_use)
    for name, files in recorded["exports"].items():
        assert_same_exports(client, name, files)
    found = followed.replies(client, interface["library"])
    assert {reply["status"] for reply in recorded["replies"].values()} == {200}
    for address, reply in recorded["replies"].items():
        for each in (reply, found[address]):
            if "/queries/" in address and isinstance(each["body"], list):
                each["body"] = [{key: unordered(cell) for key, cell in row.items()} for row in each["body"]]
        assert includes(found[address], reply), (address, found[address], reply)


def test_its_uids_and_notes_last_through_updates_and_runs(driver, client, in_use):  # noqa: F811
    stored.restore(driver, in_use)

    def state():
        members = """MATCH (n)-[:IN_MODULE {rank: 1}]->(m:ModulandModule)
            RETURN m.network, m.uid, coalesce(n.id, n.name) AS id ORDER BY m.network, m.uid, id"""
        return [[row.values() for row in driver.execute_query(q).records] for q in (followed.NOTES, members)]

    before = state()
    network, uid, _ = before[1][0]
    members = sum(row[:2] == [network, uid] for row in before[1])
    past = client.query("timeline", network=network, uid=uid)
    assert past[["change", "members"]].to_numpy().tolist() == [["present", members]]
    assert {is_current for *_, is_current in before[0]} == {True, False}
    for name, options in followed.RUNS.items():
        client.update(name)
        assert state() == before
        client.run(name, **options)
        assert state() == before


def test_the_graph_model_has_all_that_it_had(driver, no_indexes, in_use):
    followed.build(driver)
    assert stored.model(in_use["graph"]) - stored.model(stored.dump(driver)) == set()
