"""Real Dask workers, each a process of its own on loopback."""

import os
import random
import signal
import socket
import time
from contextlib import contextmanager

import networkx as nx
import numpy as np
import pytest
from distributed import Client, LocalCluster

from moduland_graphdb import InputError, Options
from moduland_graphdb.progress import Progress
from moduland_graphdb.service.computing import analysis
from moduland_graphdb.service.computing.analysis import compute
from moduland_graphdb.service.workers import cluster as ours
from moduland_graphdb.service.workers import hosting, machine, parcels
from tests.support.graphs import Heard
from tests.support.method import SMALL, assert_same, data_of, links_of, run


@pytest.fixture(scope="module")
def client():
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture(scope="module")
def links():
    rng = random.Random(1)
    parts = [nx.connected_watts_strogatz_graph(size, 10, 0.1, seed=size) for size in (5000, 300, 40, 12)]
    return {link: rng.random() for link in links_of(nx.disjoint_union_all(parts))}


@pytest.mark.parametrize(
    "method",
    [
        {"preset": "fast"},
        {"preset": "exact", "levels": 2},
        {"preset": "fast", "landscape": "perturland", "cutoff": 0.001},
    ],
)
def test_the_result_is_identical_to_the_local_one(client, links, method):
    def tasks_run():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = tasks_run()
    assert_same(run(links, scheduler=client.scheduler.address, **method), run(links, **method), exactly=True)
    assert tasks_run() - before > 50
    left = client.run(lambda dask_worker: [name for name in dask_worker.plugins if "moduland" in name])
    assert not any(left.values())


@pytest.mark.parametrize("preset", ["auto", "consensus"])
def test_partitions_run_on_the_cluster_with_the_same_result(client, preset):
    def tasks_run():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    links, before = links_of(nx.connected_watts_strogatz_graph(3000, 10, 0.1, seed=1)), tasks_run()
    on_cluster = run(links, preset=preset, scheduler=client.scheduler.address)
    assert_same(on_cluster, run(links, preset=preset), exactly=True)
    assert tasks_run() - before >= 20


def test_components_go_to_the_cluster_unless_one_is_most_of_the_network(client):
    def stages_and_result(sizes, **method):
        parts = [nx.connected_watts_strogatz_graph(size, 10, 0.1, seed=size) for size in sizes]
        data = data_of(links_of(nx.disjoint_union_all(parts)))
        result = compute(data, Options(preset="exact", **method))
        return set(result.summary["timings"]), result

    stages, result = stages_and_result((1200, 1100, 1000), scheduler=client.scheduler.address)
    assert "components" in stages and "hierarchy" not in stages
    assert_same(result, stages_and_result((1200, 1100, 1000))[1], exactly=True)
    stages, _ = stages_and_result((1200, 300), scheduler=client.scheduler.address)
    assert {"components", "hierarchy"} <= stages


def test_each_worker_gets_what_is_shared_once(client):
    def identity(shared, item):
        shared.append(item)  # a copy sent anew would have forgotten the earlier items
        return os.getpid(), len(shared)

    workers = ours.ClusterWorkers(client.scheduler.address, 1)
    try:
        seen = list(workers.spread(identity, [], range(200)))
    finally:
        workers.close()
    assert len(set(seen)) == 200


def test_losing_a_worker_loses_nothing(client, links):
    pids = list(client.run(os.getpid).values())

    class Killer(Progress):
        @contextmanager
        def stage(self, name, total=None):
            yield lambda steps: name == "zones" and len(pids) == 2 and os.kill(pids.pop(), signal.SIGKILL)

    result = compute(data_of(links), Options(preset="fast", scheduler=client.scheduler.address), Killer())
    assert len(pids) == 1
    assert_same(result, run(links, preset="fast"), exactly=True)


def test_a_scheduler_that_is_not_there_is_one_clear_error(monkeypatch):
    monkeypatch.setattr(ours, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run(SMALL, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


@pytest.fixture
def hosted(client, monkeypatch):
    """Options with which even a small network is handed to a worker."""
    monkeypatch.setattr(machine, "HOSTED_FROM_LINKS", 0)
    client.wait_for_workers(2)
    return {"scheduler": client.scheduler.address}


@pytest.mark.parametrize("preset", ["auto", "fast"])
def test_a_worker_leads_the_run_on_a_large_network(client, links, hosted, monkeypatch, preset):
    heard, local = Heard(), compute(data_of(links), Options(preset=preset))
    monkeypatch.delattr(analysis, "with_measures")  # the last step, which is not the client's now
    result = compute(data_of(links), Options(preset=preset, **hosted), heard)
    assert_same(result, local, exactly=True)
    assert set(result.summary["timings"]) >= set(local.summary["timings"]) - {"hierarchy"}
    assert any("leads the others" in note for note in heard.notes)


def test_a_host_that_is_lost_is_replaced(client, links, hosted):
    heard, pids = Heard(), client.run(os.getpid)
    heard.plans["partitions"] = lambda: os.kill(pids[hosting.largest_worker(client).address], signal.SIGKILL)
    assert_same(compute(data_of(links), Options(**hosted), heard), run(links, preset="auto"), exactly=True)
    assert ["lost the Dask worker" in warning for warning in heard.warnings].count(True) == 1


def test_a_host_stops_and_forgets_a_run_that_is_given_up(client, links, hosted):
    def stop():
        raise KeyboardInterrupt

    heard = Heard()
    heard.plans["zones"] = stop
    with pytest.raises(KeyboardInterrupt):
        compute(data_of(links), Options(preset="exact", **hosted), heard)
    for _ in range(300):
        if not (tasks := sum(client.run(lambda dask_worker: len(dask_worker.state.tasks)).values())):
            break
        time.sleep(0.1)
    assert tasks == 0


def test_what_fits_neither_the_client_nor_a_worker_is_refused(client, links, hosted, monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 2.5e8)
    with pytest.raises(InputError, match="use a machine with more"):
        run(links, preset="auto")
    assert run(links, preset="auto", **hosted).summary["links"] == len(links)
    monkeypatch.setattr(hosting, "_USABLE", 0)
    with pytest.raises(InputError, match="use a machine or a Dask worker with more"):
        run(links, preset="auto", **hosted)


def test_a_parcel_arrives_whole_in_small_pieces(monkeypatch):
    monkeypatch.setattr(parcels, "_PIECE_BYTES", 64)
    value = {"a": np.arange(100), "none": np.empty(0), "b": np.arange(8.0), "text": "é" * 50}
    sent = parcels.Parcel.of(value)
    assert max(map(len, sent.pieces())) == 64
    np.testing.assert_equal(parcels.Parcel.joined(sent.sizes, sent.pieces()).opened(), value)
