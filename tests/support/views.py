"""The networks that the views are tested on."""

from itertools import combinations

import networkx as nx
import pandas as pd

from moduland_graphdb import resources
from tests.engine.steering.shapes import having
from tests.support.graphs import Neo, karate, links, own_graph, project_club
from tests.support.method import nested_groups

MARKUP = "<b>bold</b> & <a href='x'>$\\frac{$</a></script>"
ODD_NAME = 'odd "name" & <i>/?#$x$'
# A value for each parameter that some named query requires.
OF_THE_DEMO = {
    "uid": 0,
    "node": "lemon",
    "module": 0,
    "first": 0,
    "second": 3,
    "property": "vegan",
    "text": "a",
}


def kitchen():
    """The demo's links, some of them both ways round."""
    frame = pd.read_csv(resources.folder("etl") / "demo-links.csv")
    turned = frame[::3].rename(columns={"source": "target", "target": "source"})
    return pd.concat([frame, turned.assign(weight=turned["weight"] / 7)], ignore_index=True)


def odd():
    """The karate club, where the strongest node has markup for an id."""
    return karate().replace({"k2": MARKUP, "k33": "007", "k0": "名前\tx"})


def islands(count):
    """The karate club beside many separate links."""
    return pd.concat([karate(), links(*((f"a{i}", f"b{i}", 1) for i in range(count)))])


def nested():
    """Three broad groups, each of four cliques."""
    return nx.relabel_nodes(nested_groups(3, 4, 8), "n{}".format)


def teams(later=False):
    """Many separate teams. `later`, one is new, one gone, one split and two merged, and a0 has moved."""

    def team(letter, *span):
        return [f"{letter}{i}" for i in range(*span)]

    groups = [team("a", 7), team("b", 8), team("c", 6), team("d", 4), team("e", 5), team("f", 9)]
    if later:
        groups = [team("a", 1, 7), ["a0", *team("b", 8)], team("c", 6) + team("d", 4)]
        groups += [team("f", 5), team("f", 5, 9), team("g", 11)]
    groups += [team(f"t{number}-", 6) for number in range(150)]
    return links(*((a, b, 1) for group in groups for a, b in combinations(group, 2)))


def uid_of(client, network, node):
    return int(client.query("node", network, node=node)["uid"][0])


def week(client, neo):
    """The teams after an update, with notes on b, which lasts, and on d, which merges into c."""
    client.run(client.ingest(teams(), "week").network)
    module = "MATCH (m:ModulandModule {network: 'week', uid: $uid})"
    neo(
        f"{module} SET m.title = $title CREATE (m)-[:PART_OF]->(:Plan)",
        uid=uid_of(client, "week", "b0"),
        title=MARKUP,
    )
    neo(
        f"{module} SET m:Watched, m.title = 2024, m.owner = 'Ann' CREATE (:Team)-[:OWNS]->(m)",
        uid=uid_of(client, "week", "d0"),
    )
    client.ingest(teams(later=True), "week", sync=True)
    client.update("week")


def as_released(neo, network):
    """Take away what an earlier release didn't store."""
    neo(
        """MATCH (r:ModulandRun {network: $network}) REMOVE r.revision
        SET r.node_measures = [name IN r.node_measures WHERE NOT name ENDS WITH 'uid']
        WITH r MATCH (n:ModulandModule|NetworkNode {network: $network})
        REMOVE n.uid, n.moduland_uid, n.moduland_best_uid""",
        network=network,
    )


# For each name: its links, and the run's options.
INGESTED = {
    "kitchen": (kitchen(), {}),
    "scales": (nested(), {"preset": "auto"}),
    "known": (having(nx.karate_club_graph(), side={0: "a", 33: "b"}), {"preset": "auto", "known": "side"}),
    "noise": (nx.gnm_random_graph(120, 500, seed=1), {"preset": "auto"}),
    "arrows": (kitchen(), {"preset": "exact", "directed": True}),
    ODD_NAME: (odd(), {}),
    "islands": (islands(1000), {}),
    "flat": (karate(), {"levels": 1}),
    "one hill": (nx.complete_graph(4), {}),
    "cut": (karate(), {"hills": "threshold", "hill_threshold": 500}),
    "released": (karate(), {}),
    "only nodes": (karate(), {"write": "nodes"}),
    "only memberships": (karate(), {"write": "memberships"}),
    "only links": (karate(), {"write": "links"}),
}
NAMES = {*INGESTED, "demo", "people", "derived", "not run", "week"}


def load(client, driver):
    own_graph(Neo(driver), kitchen())
    project_club(client, "people")
    client.run("people", prefix="my", preset="exact")
    pairs = "MATCH (a:Person)-[:KNOWS]->(b) RETURN a AS source, b AS target, 1 + size(a.id) AS weight"
    client.project("derived", query=pairs)
    client.run("derived")
    client.run(client.ingest_sample().network, preset="exact")
    for name, (graph, options) in INGESTED.items():
        client.ingest(graph, name)
        client.run(name, **{"preset": "exact"} | options)
    as_released(Neo(driver), "released")
    week(client, Neo(driver))
    client.ingest(karate(), "not run")
