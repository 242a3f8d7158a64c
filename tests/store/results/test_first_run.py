"""A new network's nodes and links are created with their results on them."""

import pandas as pd
import pytest

from moduland_graphdb import InputError
from moduland_graphdb.service.database import runs
from moduland_graphdb.store.bulk import creating
from moduland_graphdb.store.ingest import loading
from moduland_graphdb.store.results import properties
from tests.support.changing import Town
from tests.support.graphs import assert_same_tables, links

NODES = "MATCH (n:NetworkNode {network: $name}) RETURN n.id, n {.*, network: null}"
LINKS = "MATCH (a:NetworkNode {network: $name})-[r:LINK]->(b) RETURN [a.id, b.id], r {.*}"


def untidy():
    """With a repeat, an opposite link, a loop, a weight of 0 and an island."""
    frame = Town(groups=5).frame()
    a, b, _ = frame.values[0]
    more = links((a, b, 2.0), (b, a, 1.0), (a, a, 1.0), (a, "nobody", 0.0), ("x", "y", 1.0))
    return pd.concat([frame, more], ignore_index=True)


def stored(neo, name, run=None):
    """The properties of each node and link, with one word for this run's id."""
    return {
        str(element): {key: "stamp" if value == run else value for key, value in values.items()}
        for element, values in neo(NODES, name=name) + neo(LINKS, name=name)
    }


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"largest_component": True, "prefix": "my"},
        {"directed": True, "write": "links"},
        {"preset": "fast"},
    ],
)
def test_the_graph_is_as_after_an_ingest_and_a_run(client, neo, monkeypatch, options):
    client.ingest(untidy(), "apart")
    apart = client.run("apart", **options)
    monkeypatch.setattr(creating, "RELATIONSHIPS_A_BATCH", 40)  # so that some links join two batches
    with monkeypatch.context() as patch:
        for name in ("write_nodes", "write_links"):
            patch.delattr(properties, name)
        report = client.run("town", graph=untidy(), **options)
    assert stored(neo, "town", report.run) == stored(neo, "apart", apart.run)
    assert client.update("town").action == "nothing"
    assert len(client.query("runs", "town")) == 1


@pytest.mark.parametrize("in_steps", [False, True])
@pytest.mark.parametrize("fault", [InputError("no"), ZeroDivisionError()])
def test_results_of_a_run_that_got_no_further_are_not_left_behind(client, neo, monkeypatch, fault, in_steps):
    def fail(*_):
        raise fault

    with monkeypatch.context() as patch, pytest.raises(type(fault)):
        patch.setattr(loading, "LARGEST_SWAP", 0 if in_steps else 10**6)
        patch.setattr(runs, "carried_over", fail)
        client.run("town", graph=untidy())
    client.clean("town")
    assert {key for row in stored(neo, "town").values() for key in row} == {"id", "network", "weight"}


def test_a_network_that_changes_at_once_gets_the_results_of_what_it_is(client, neo, monkeypatch):
    store = loading.store

    def store_and_change(*given, **named):
        report = store(*given, **named)
        neo("MATCH (:NetworkNode {id: $id})-[r:LINK]-() DELETE r", id=untidy()["source"][0])
        return report

    monkeypatch.setattr(loading, "store", store_and_change)
    report = client.run("town", graph=untidy(), largest_component=True)
    assert_same_tables(client.tables("town"), report.result)
    assert neo.one("MATCH (n:NetworkNode) RETURN count(n.moduland_run)") == report.summary["nodes"] == 49
