"""Knowing that an update would have nothing to do, without reading the network."""

import json

from ...engine.plan import planning
from ...model.changing.continuity import Continuity
from ...store import catalog, freshness
from ...store.catalog import StoredNetwork
from ...store.session import commits
from ...store.session.database import Database


def confirmed(database: Database, name: str, continuity: Continuity) -> StoredNetwork | None:
    """The network, which must exist, if that is sure. It is then on record as checked."""
    has_settings_to_store = continuity.given().keys() - {"max_loss"}
    position = None if has_settings_to_store else commits.position(database)
    network = catalog.get(database, name)
    if not (network.run and freshness.is_current(network, position)):
        return None
    summary = json.loads(network.run["summary"])
    is_from_a_function = str(summary["options"].get("heights")).startswith("<")
    if is_from_a_function or summary.get("method_version") != planning.of_result(summary).method.version:
        return None
    freshness.record_check(database, name)
    return network


def in_words(name: str, revision: int) -> str:
    """What an update then says."""
    return f"{name} is up to date at revision {revision}; wrote nothing"
