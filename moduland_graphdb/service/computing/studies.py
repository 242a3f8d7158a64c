"""Closer looks at a network: one influence zone, and an attack."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...engine import landscapes
from ...engine.graph.preparation import prepare
from ...engine.kernel import compile_notice
from ...engine.plan import planning
from ...engine.studies import attack as attacks
from ...errors import InputError
from ...files.options import ReadOptions
from ...model.data import Graph, NetworkData
from ...model.options import Options
from ...model.settings import either, split
from ...model.tables import position
from ...progress import SILENT, Progress
from ..keywords import AnalysisKeywords
from ..workers import machine
from .analysis import compute, load


def zone(
    graph: Graph,
    node: object,
    other: object = None,
    *,
    progress: Progress = SILENT,
    **options: Unpack[AnalysisKeywords],
) -> pd.DataFrame:
    """The influence zone of a node (NodeLand, or PerturLand if named) or of the link to `other` (LinkLand).

    Returns the zone's links, highest first, with `value`: what this start adds to their heights.
    `graph` and `options` are as for `analyze`.

    >>> import networkx as nx
    >>> zone(nx.barbell_graph(3, 0), 0)[["source", "target"]].to_numpy().tolist()[:3]
    [['0', '1'], ['0', '2'], ['1', '2']]
    """
    method, reading = split(options, Options, ReadOptions)
    landscape = method.landscape or ("nodeland" if other is None else "linkland")
    if (influence := landscapes.named(landscape).influence) is None:
        others = either([name for name, each in landscapes.every().items() if each.influence])
        raise InputError(f"{landscape} has no zones: use --landscape {others}")
    if (influence.start == "link") == (other is None):
        start = "a link: name its two nodes" if other is None else "a node: name one only"
        raise InputError(f"a {landscape} zone starts from {start}")
    method = planning.choose(
        replace(method, landscape=landscape), "fast" if method.preset == "fast" else "exact"
    ).options
    prepared = prepare(load(graph, reading, method, progress), method)
    network, ids = prepared.network, prepared.ids
    begin = position(ids, node)
    if other is not None:
        ends = [begin, position(ids, other)]
        source, target = ends if network.directed else sorted(ends)
        found = np.flatnonzero((network.source == source) & (network.target == target))
        if not len(found):
            raise InputError(
                f"there is no link from {str(node)!r} to {str(other)!r}: name two linked nodes, or one"
            )
        begin = int(found[0])
    with compile_notice(progress):
        values = influence.of(network, begin, method)
    links = np.argsort(-values, kind="stable")[: np.count_nonzero(values)]
    return pd.DataFrame(
        {
            "source": pd.array(ids[network.source[links]], dtype="str"),
            "target": pd.array(ids[network.target[links]], dtype="str"),
            "weight": network.weight[links],
            "value": values[links],
        }
    )


def attack(
    graph: Graph, *, remove: int = 50, progress: Progress = SILENT, **options: Unpack[AnalysisKeywords]
) -> pd.DataFrame:
    """The efficiency as nodes are removed by falling bridgeness, degree, betweenness and brokerage.

    Returns a row for each count from 0 to `remove`: the efficiency that is left under each measure,
    and the node that went last. Paths are counted in links, and measures taken on the intact network.

    >>> import networkx as nx
    >>> attack(nx.karate_club_graph(), remove=1)["degree_node"][1]
    '33'
    """
    if isinstance(remove, bool) or not isinstance(remove, int | np.integer) or remove < 1:
        raise InputError(f"--remove must be a whole number from 1 up, not {remove!r}")
    method, reading = split(options, Options, ReadOptions)
    data: NetworkData = load(graph, reading, method, progress)
    network = prepare(data, method).network
    attacks.check_size(network)
    result = compute(data, method, progress)
    counts = range(min(remove, network.size) + 1)
    table: dict[str, Any] = {"removed": counts}
    with machine.running(replace(method, scheduler=None), progress) as context:
        orders = attacks.removal_orders(network, result.outcome.node_profile.bridgeness, context)
        orders["brokerage"] = attacks.by_falling(result.nodes["brokerage"].to_numpy())
        with progress.stage("removing nodes", len(orders) * len(counts)) as advance:
            for name, order in orders.items():
                table[name] = []
                for left in context.workers.map(
                    lambda gone: attacks.efficiency(network, gone), (order[:n] for n in counts)
                ):
                    table[name].append(left)
                    advance(1)
    for name, order in orders.items():
        table[f"{name}_node"] = pd.array([None, *result.ids[order[: counts[-1]]]], dtype="str")
    # Programs count on the places of the columns that came first.
    return pd.DataFrame(dict(sorted(table.items(), key=lambda column: column[0].startswith("brokerage"))))
