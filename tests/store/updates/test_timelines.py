"""Each module's and each node's past, in the graph."""

import pytest

from moduland_graphdb import InputError
from tests.support.changing import Town, uid_of


def past(client, uid):
    rows = client.query("timeline", network="town", uid=uid)
    assert rows["time"].is_monotonic_increasing
    return list(zip(rows["change"], rows["members"], strict=True))


def step(client, town, **options):
    client.ingest(town.frame(), "town", sync=True)
    return client.update("town", **options)


@pytest.fixture
def town(client):
    town = Town(groups=12)
    client.run("town", graph=town.frame())
    return town


def test_a_module_has_a_row_for_each_result_that_changed_it(client, neo, town):
    first, second, quiet, *_ = town.groups().values()
    uids = [uid_of(neo, nodes) for nodes in (first, second, quiet)]
    town.move(first[0], second)
    step(client, town)
    born = town.found()
    step(client, town)
    client.run("town")
    town.graph.remove_nodes_from([*second, first[0]])
    step(client, town)

    assert past(client, uids[0]) == [("present", 10), ("changed", 9)]
    assert past(client, uids[1]) == [("present", 10), ("changed", 11), ("ended", 0)]
    assert past(client, uids[2]) == [("present", 10)]
    assert past(client, uid_of(neo, born)) == [("born", 10)]
    moves = client.query("node-timeline", network="town", node=first[0])
    assert moves["uid"].fillna(-1).tolist() == [uids[0], uids[1], -1]
    client.drop("town")
    assert neo.one("MATCH (n:ModulandPast) RETURN count(n)") == 0


def test_only_so_many_results_are_kept(client, neo, town):
    first, second, *_ = town.groups().values()
    uid = uid_of(neo, second)
    for number, node in enumerate(first[:3]):
        town.move(node, second)
        step(client, town, **({} if number else {"keep_results": 2}))
    assert past(client, uid) == [("present", 11), ("changed", 12), ("changed", 13)]
    assert neo.one("MATCH (n:ModulandPast) RETURN count(DISTINCT n.number)") == 2
    client.update("town", keep_results=0)
    assert past(client, uid) == [("present", 13)] and not neo.debris()
    with pytest.raises(InputError, match="0 or more"):
        client.update("town", keep_results=-1)
