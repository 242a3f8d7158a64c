"""Giving a name to a subgraph of the user's own graph."""

import difflib
import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from . import catalog, cleanup, schema, source
from .catalog import Network
from .database import Database
from .lock import hold
from .options import Projection


@dataclass(frozen=True, kw_only=True)
class ProjectReport:
    """The size of a projection now. `links` are undirected, without loops, zero weights or repeats."""

    network: str
    nodes: int
    relationships: int
    links: int

    def __str__(self) -> str:
        return (
            f"projected {self.network}: {self.nodes:,} nodes, {self.links:,} links "
            f"from {self.relationships:,} relationships or rows"
        )


def project(database: Database, name: str, projection: Projection, *, replace: bool) -> ProjectReport:
    """Read the subgraph once to check it, then store its definition. The user's graph is not changed."""
    definition = json.dumps(projection.given())
    old = _check(database, name, definition, replace)
    _check_names(database, "label", "CALL db.labels()", projection.labels)
    _check_names(database, "relationship type", "CALL db.relationshipTypes()", projection.types)
    facts = {"kind": "projection", "definition": definition, "key": projection.key}
    trial = Network(catalog.new_record(name, old, **facts))
    data = source.read(database, trial, source.Wanted(), database.progress).data
    real = (data.source != data.target) & (data.weight > 0)
    low, high = np.sort([data.source[real], data.target[real]], axis=0)
    size = {
        "nodes": len(data.ids),
        "relationships": len(real),
        "links": len(pd.unique(low * len(data.ids) + high)),
    }
    if not size["links"]:
        raise InputError(
            f"that subgraph has {size['nodes']:,} nodes and no links: "
            + ("check --query" if projection.query else "both ends of a link need a --label that you named")
        )
    for note in data.notes:
        database.progress.note(note)

    schema.ensure(database)
    with hold(database, name, "project") as lock:
        old = _check(database, name, definition, replace)
        changed = old is not None and old.record["definition"] != definition
        lock.write(
            catalog.SET_RECORD + (f" WITH n {cleanup.OUT_OF_DATE}" if changed else ""),
            record=catalog.new_record(name, old, **facts, **size),
        )
    return ProjectReport(network=name, **size)


def _check(database: Database, name: str, definition: str, replace: bool) -> Network | None:
    old = catalog.find(database, name)
    if old and not old.projection:
        raise InputError(f"{name!r} is an ingested network: choose another name, or `moduland drop` it first")
    if old and old.record["definition"] != definition and not replace:
        raise InputError(
            f"projection {name!r} exists, defined otherwise: add --replace, or choose another name"
        )
    return old


def _check_names(database: Database, what: str, listing: str, wanted: tuple[str, ...]) -> None:
    known = [name for (name,) in database.read(listing)] if wanted else []
    for name in wanted:
        if name not in known:
            spellings = {other.lower(): other for other in known}
            close = difflib.get_close_matches(name.lower(), spellings, n=1)
            mend = f"did you mean {spellings[close[0]]!r}?" if close else f"`{listing}` lists them"
            raise InputError(f"the database has no {what} {name!r}: {mend}")
