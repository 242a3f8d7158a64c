"""What a stored result means: its modules' traits, and why a node is in them."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...errors import InputError
from ...model.changing.history import places
from ...model.explaining import reasons
from ...model.explaining.reasons import Explanation, Neighbour
from ...model.explaining.traits import Question, Subject
from ...model.result import Result
from ...store import catalog
from ...store.catalog import StoredNetwork
from ...store.history import last_result
from ...store.queries import library, required_parts
from ...store.read import snapshots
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
        wanted = ReadRequest(node_properties=question.properties, useful_properties=None if chooses else 0)
        data = snapshots.read(database, network, wanted, database.progress).data
        subject = Subject.of(data, places(saved.ids, data.ids))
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
    if not (found := database.read(query, network=network.name, node=node, limit=most)):
        raise UnknownNode(
            f"network {network.name!r} has no node {node!r} in its result: `moduland query search` finds ids"
        )
    return [
        Neighbour(
            row["id"], row["caption"], row["weight"] or 0.0, {each["level"]: each for each in row["modules"]}
        )
        for row in found
    ], found[0]["known_affinity"]
