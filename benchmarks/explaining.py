"""Traits, significance, brokerage and placing: `python -m benchmarks.explaining [PART ...]`."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np
import pandas as pd

from moduland_graphdb import ModulandWarning, Result, analyze, connect
from moduland_graphdb.engine.context import Context
from moduland_graphdb.engine.graph.network import Network
from moduland_graphdb.engine.measures.brokerage import brokerage
from moduland_graphdb.engine.studies import attack
from moduland_graphdb.model.options import Options
from moduland_graphdb.store.local import LocalServer

from . import graphs
from .graphs import FOLDER
from .report import describe_machine, table

DESIGNED_ON = {
    "power grid": "networks/USpowerGrid.net",
    "netscience": "networks/netscience.gml",
    "US airports": "formats/out.opsahl-usairport",
    "school": "networks/comm44.dat",
    "Facebook": "networks/facebook_combined.txt",
}
HELD_OUT = ("acm", "citeseer", "yeast_collins", "amazon_sub")


def with_traits(graph: graphs.Graph, seed: int) -> pd.DataFrame:
    """Half of a group's nodes have its category, tag and word, and all have a number near its own."""
    random, label = np.random.default_rng(seed), np.zeros(graph.size, int)
    for number, group in enumerate(graph.groups):
        label[group] = number

    def drawn() -> np.ndarray:
        return np.where(
            random.random(graph.size) < 0.5, label, random.integers(len(graph.groups), size=graph.size)
        )

    return pd.DataFrame(
        {
            "category": [f"c{each}" for each in drawn()],
            "tags": [f"t{each}|u{random.integers(50)}" for each in drawn()],
            "text": [
                f"the w{each} of x{random.integers(500)} and x{random.integers(500)}" for each in drawn()
            ],
            "number": np.array([-1.5, 0, 1.5])[label % 3] + random.normal(0, 0.5, graph.size),
        }
    )


def traits() -> None:
    found, false = [], []
    for seed in range(5):
        graph = graphs.lfr(2000, 0.3, seed)
        nodes = with_traits(graph, seed)
        result = analyze(replace(graph.data(), node_attributes=nodes))
        rows, module = result.profile(level=0), result.nodes["module"].to_numpy()
        for number, group in enumerate(graph.groups):
            own = rows[rows["module"] == np.bincount(module[group]).argmax()]
            found += [f"{mark}{number}" in set(own["value"]) for mark in "ctw"] + [
                "number" in set(own["property"])
            ]
        for trial in range(100):
            result.subject = result.subject._replace(
                attributes=nodes.sample(frac=1, random_state=trial, ignore_index=True)
            )
            false.append(not result.profile(level=0).empty)
    rows = [[f"{np.mean(found):.1%} of {len(found)}", f"{np.mean(false):.1%} of {len(false)}"]]
    table("Traits", ("planted traits found", "shuffles with any trait"), rows)


def dense_groups(background: nx.Graph, seed: int) -> tuple[nx.Graph, list[set[str]]]:
    """The background with ten groups of 8 to 30 in it, 70 % of whose pairs are linked."""
    random, graph = np.random.default_rng(seed), background.copy()
    groups = np.split(random.permutation(len(graph)), np.cumsum(np.linspace(8, 30, 10).astype(int)))[:-1]
    for group in groups:
        graph.add_edges_from(group[np.array(nx.gnp_random_graph(len(group), 0.7, seed).edges)].tolist())
    return graph, [set(map(str, group)) for group in groups]


def standing_out(result: Result, groups: list[set[str]]) -> int:
    """How many of the groups are most of one of as many modules of highest significance."""
    top = result.modules.query("level == 0").nlargest(len(groups), "significance")["module"]
    modules = [set(result.nodes.query(f"module == {each}")["id"]) for each in top]
    return sum(any(len(group & each) > len(group | each) / 2 for each in modules) for group in groups)


def significance() -> None:
    def rows() -> Iterator[list[str]]:
        backgrounds = {
            f"random, {d} links a node": nx.gnm_random_graph(20_000, 10_000 * d, d) for d in (2, 3, 4, 8)
        }
        backgrounds["preferential attachment"] = nx.barabasi_albert_graph(20_000, 2, 0)
        for name, background in backgrounds.items():
            graph, groups = dense_groups(background, 0)
            highest = analyze(background).modules["significance"].max()
            yield [name, str(standing_out(analyze(graph), groups)), f"{highest:.1f}"]

    table("Significance", ("background", "of the ten groups, in the top ten", "highest without them"), rows())


def network_of(result: Result) -> Network:
    return Network(len(result.ids), *result.outcome.links, False, np.ones(len(result.ids)))


def routes() -> pd.DataFrame:
    rows = pd.read_csv(FOLDER / "samples/openflights/routes.dat.gz", header=None, keep_default_na=False)
    return rows[[2, 4]].set_axis(["source", "target"], axis=1)


def brokers() -> None:
    def rows() -> Iterator[list[str]]:
        cases = {name: FOLDER / file for name, file in DESIGNED_ON.items()} | {"OpenFlights": routes()}
        for name, graph in (cases | {f"{name} †": graphs.known(name).data() for name in HELD_OUT}).items():
            result = analyze(graph, largest_component=name in DESIGNED_ON)
            network, nodes = network_of(result), result.nodes
            orders = attack.removal_orders(network, nodes["bridgeness"].to_numpy(), Context(Options()))
            left = partial(attack.efficiency, network)
            lost = [
                1
                - np.mean([left(order[: round(part * network.size)]) for part in (0.005, 0.01, 0.02)])
                / left(order[:0])
                for order in (
                    attack.by_falling(nodes["brokerage"].to_numpy()),
                    orders["betweenness"],
                    orders["bridgeness"],
                )
            ]
            yield [name, *(f"{each:.3f}" for each in lost), f"{lost[0] / lost[1]:.2f}"]

    table("Efficiency lost", ("network", "brokerage", "betweenness", "bridgeness", "ratio"), rows())


def _seconds(work: Callable[[], object]) -> float:
    """The median of three."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def database() -> None:
    """A run of DBLP without 1 % of its nodes, which are then placed, and added by an update."""
    graph, random = graphs.public("dblp"), np.random.default_rng(0)
    links = pd.DataFrame({"source": graph.source, "target": graph.target}).astype(str)
    late = random.choice(graph.size, graph.size // 100, False).astype(str)
    is_late = links.isin(late)
    early = links[~is_late.any(axis=1)]
    nodes = pd.DataFrame({"id": np.unique(early.to_numpy(str))})
    nodes = nodes.assign(kind=random.choice(list("abcdefgh"), len(nodes)), age=random.normal(size=len(nodes)))
    nodes["tags"] = [f"t{a}|t{b}" for a, b in random.integers(200, size=(len(nodes), 2))]
    with TemporaryDirectory() as home:
        server = LocalServer(Path(home))
        try:
            address = server.start()
            with connect(address.uri, username=address.username, password=address.password) as client:
                result = client.run("dblp", graph=early, nodes=nodes).result
                node, labels = nodes["id"][1000], [level.members.strongest for level in result.outcome.levels]
                times = {
                    "computing": result.summary["seconds"],
                    "of that, brokerage": _seconds(partial(brokerage, network_of(result), labels)),
                    "export": _seconds(lambda: client.export("dblp", Path(home) / "out")),
                    "profile": _seconds(lambda: client.profile("dblp", properties=["kind", "age", "tags"])),
                    "node-modules": _seconds(lambda: client.query("node-modules", "dblp", node=node)),
                    "explain": _seconds(lambda: client.explain("dblp", node)),
                    "place": _seconds(lambda: client.place("dblp", [node, *nodes["id"][:2]])),
                }
                table("DBLP", ("work", "seconds"), ([name, f"{each:.3f}"] for name, each in times.items()))
                both = pd.concat([links, links.set_axis(["target", "source"], axis=1)])
                both = both[both["source"].isin(late[:500]) & both["target"].isin(nodes["id"])]
                placed = both.groupby("source")["target"].agg(
                    lambda ids: client.place("dblp", ids.tolist()).uid
                )
                client.ingest(links[is_late.any(axis=1)], "dblp", append=True)
                report = client.update("dblp")
                agree = (report.result.nodes.set_index("id")["uid"][placed.index] == placed).mean()
                table(
                    "Placing",
                    ("nodes", "go where the update puts them", "it"),
                    [[str(len(placed)), f"{agree:.1%}", report.action]],
                )
        finally:
            server.stop()


PARTS = {each.__name__: each for each in (traits, significance, brokers, database)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    warnings.simplefilter("ignore", ModulandWarning)
    describe_machine()
    for part in parser.parse_args().parts or PARTS:
        PARTS[part]()
