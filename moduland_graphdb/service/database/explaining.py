"""What a stored result means: its modules' traits, and why a node is in them."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model.changing.history import places
from ...model.explaining import from_tables, reasons
from ...model.explaining.reasons import Explanation, Neighbour
from ...model.explaining.traits import Question, Subject
from ...model.options import Options
from ...model.result import Result
from ...model.weighing.rows import types_of, weighed
from ...store import catalog
from ...store.bulk import values
from ...store.catalog import StoredNetwork
from ...store.history import last_result
from ...store.queries import library, required_parts
from ...store.read import naming, snapshots
from ...store.read.scanning import ReadRequest
from ...store.session.consistency import consistently
from ...store.session.database import Database

_MOST_NEIGHBOURS = 100_000


class UnknownNode(InputError):
    """The result has no node of that id."""


def profile(database: Database, name: str, level: int | None, question: Question) -> pd.DataFrame:
    """By the modules of the current result, and the properties and links as they are now."""
    chooses = not question.properties and question.sets is None

    def result() -> Result:
        network = _with_result(database, name)
        if (saved := last_result.load(database, network)) is None:
            raise InputError(
                f"the result of {name!r} is from an earlier release: `moduland update` renews it"
            )
        options = Options.of(saved.summary["options"] | {"scheduler": None})
        wanted = ReadRequest(
            node_properties=question.properties,
            link_properties=options.properties("links")
            if "time" in saved.summary or options.type_weight
            else (),
            useful_properties=None if chooses else 0,
            labels=bool(options.via),
        )
        data = snapshots.read(database, network, wanted, database.progress).data
        subject = Subject.of(data, places(saved.ids, data.ids), saved.summary)
        titles = last_result.titles(database, name)
        return Result(saved.ids, saved.outcome, saved.summary, None, titles, saved.captions, subject)

    found = consistently(database, name, result, wait=False)
    return found.profile(
        level=level, properties=question.properties, sets=question.sets, progress=database.progress
    )


def explain(database: Database, name: str, node: str) -> Explanation:
    """Reads the node's own links, and no more."""

    def read() -> Explanation:
        network = _with_result(database, name)
        (itself, *neighbours), affinity = _around(database, network, node, _MOST_NEIGHBOURS)
        assert network.run
        if (
            network.projection
            and network.projection.query
            and not neighbours
            and "links" not in network.run["written"]
        ):
            raise InputError(
                f"the links of {name!r} come from a query, and have no results on them that would tell which "
                "they are: use `explain` on the result of `run` in Python, or give the links to `place`"
            )
        return reasons.explanation(itself, neighbours, json.loads(network.run["summary"]), affinity)

    return consistently(database, name, read, wait=False)


def place(database: Database, name: str, weights: Mapping[str, float]) -> Explanation:
    """Reads the modules of the nodes that are named, and no more."""

    def read() -> Explanation:
        network = _with_result(database, name)
        neighbours = [_around(database, network, id, 0)[0][0]._replace(weight=weights[id]) for id in weights]
        assert network.run
        return reasons.explanation(None, neighbours, json.loads(network.run["summary"]))

    return consistently(database, name, read, wait=False)


def _with_result(database: Database, name: str) -> StoredNetwork:
    network = catalog.whole(database, name)
    if network.run is None:
        raise InputError(f"network {name!r} has no results yet: `moduland run` computes them")
    return network


def _around(database: Database, network: StoredNetwork, node: str, most: int) -> tuple[list[Neighbour], Any]:
    """The node and then its neighbours; and its affinity to known nodes."""
    query = library.find("node-links").text
    if lack := required_parts.unwritten(network, query):
        raise InputError(f"network {network.name!r} {lack}")
    assert network.run
    summary = json.loads(network.run["summary"])
    (time,) = naming.stored_names(network, "links", [summary["options"].get("time") or ""])
    if not (found := database.read(query, network=network.name, node=node, limit=most, time=time)):
        raise UnknownNode(
            f"network {network.name!r} has no node {node!r} in its result: `moduland query search` finds ids"
        )
    weights, types = _weighed(network, found[1:], summary)
    listed = [
        Neighbour(
            row["id"],
            row["caption"],
            weights.get(row["id"], 0.0),
            {each["level"]: each for each in row["modules"]},
            types.get(row["id"], {}),
            row["shared_by"],
            bool(row["set_aside"]),
        )
        for row in found
    ]
    return [listed[0], *(each for each in listed[1:] if each.weight)], found[0]["known_affinity"]


def _weighed(
    network: StoredNetwork, neighbours: Sequence[Any], summary: Mapping[str, Any]
) -> tuple[dict[str, float], dict[str, dict[str, float]]]:
    """The weight to each neighbour as it counts in the run, and the same by type if there are several."""
    rows = [(each["id"], *link) for each in neighbours for link in each["relationships"]]
    if not rows or (network.projection and network.projection.query):  # whose weights are the run's already
        return {each["id"]: each["weight"] for each in neighbours}, {}
    ids, weights, types, times = map(list, zip(*rows, strict=True))
    attributes = pd.DataFrame(
        {summary["options"].get("time"): values.series(times), "type": values.series(types)}
    )
    weight = pd.Series(weighed(np.array(weights, float), attributes, summary))
    counted, several = weight > 0, len(summary.get("types", ())) > 1
    by_type = from_tables.by_type(pd.Series(ids)[counted], types_of(attributes)[counted], weight[counted])
    return {id: sum(own.values()) for id, own in by_type.items()}, by_type if several else {}
