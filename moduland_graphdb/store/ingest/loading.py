"""Loading a network, all or nothing for those who read the graph."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ...errors import InputError
from ...model import property_rules
from ...model.captions import Captioned
from ...model.changing.status import NetworkStatus
from ...model.data import NetworkData
from ...progress import paced
from .. import catalog, ownership, schema
from ..catalog import StoredNetwork
from ..cleanup import retiring
from ..options import IngestMode
from ..publishing import network_swap
from ..publishing.protocol import Publication, publish
from ..session.database import Database
from ..session.lock import Lock, refuse_if_busy
from . import appending, file_columns, sides, staging, syncing
from .network_rows import NetworkRows, prepare
from .report import IngestReport

# Above this many nodes, old and new together, the labels are not swapped in one transaction.
LARGEST_SWAP = 2_000_000


class Accompanied(NamedTuple):
    """More properties for a new network's nodes and links, and what goes on record as they are published."""

    nodes: staging.Columns
    links: staging.Columns
    announce: network_swap.Step


_ALONE = Accompanied({}, {}, lambda tx: None)


def check(database: Database, name: str, mode: IngestMode) -> StoredNetwork | None:
    """The network that has this name now, if ingesting under the name is allowed."""
    old = catalog.find(database, name)
    if old and old.projection:
        raise InputError(f"{name!r} is a projection: choose another name, or `moduland drop` it first")
    if old and mode is IngestMode.NEW:
        raise InputError(
            f"network {name!r} exists: add --replace to replace it, or `ingest --sync` to write only what "
            "differs, or choose another name"
        )
    if old and mode is IngestMode.SYNC and old.status is NetworkStatus.DROPPING:
        return catalog.whole(database, name)  # refuses, and says what finishes the drop
    return old


def admit(
    database: Database, name: str, data: NetworkData, mode: IngestMode
) -> tuple[NetworkData, NetworkRows]:
    """The network as it will be stored, and its rows, if nothing stands in their way. Changes nothing."""
    progress, appends = database.progress, mode is IngestMode.APPEND
    if mode.keeps_nodes:
        data = sides.in_step(database, name, data, append=appends)
    old = check(database, name, mode)
    refuse_if_busy(database, name)
    if not old:
        ownership.spare_nodes(database, name)
    elif mode is IngestMode.REPLACE:
        ownership.spare_relationships(database, name, old.record["nodes"], glance=True)
    with paced(progress, "preparing the rows", len(data.source), 2e6):
        rows = prepare(data, json.loads(old.record["renamed"]) if old and appends else {})
    if old and mode is IngestMode.SYNC:
        file_columns.spare_results(old, rows)
    for what, renamed in rows.renamed.items():
        for column, stored in renamed.items():
            progress.note(f"the {what[:-1]} attribute {column!r} is stored as {stored!r}")
    return data, rows


def store(
    lock: Lock,
    data: NetworkData,
    rows: NetworkRows,
    mode: IngestMode,
    *,
    origin: str | None = None,
    max_loss: float | None = None,
    if_new: Callable[[StoredNetwork], Accompanied] | None = None,
) -> IngestReport:
    """Store what `admit` gave. `origin` says on the record that the network is not the user's."""
    database, name = lock.database, lock.network
    schema.make_names(database, [*rows.nodes, *rows.links], nodes=True)
    old = check(database, name, mode)
    record = catalog.new_record(
        name,
        old,
        kind="ingested",
        key="id",
        origin=origin,
        directed=data.directed,
        id_sides=sides.on_record(data),
        caption=_caption(data, old if mode.keeps_nodes else None),
        renamed=json.dumps(rows.renamed),
        columns=file_columns.as_text(file_columns.filled(rows)),
        nodes=len(data.ids),
        links=rows.pairs.shape[1],
        relationships=len(rows.source),
    )
    changes: dict[str, Any] = {}
    if old and mode is IngestMode.SYNC:
        changes = _counted(syncing.sync(lock, old, rows, record, max_loss))
    elif old and mode is IngestMode.APPEND:
        record = appending.append(lock, catalog.whole(database, name), rows, record, database.progress)
    else:
        if old and max_loss is not None:
            syncing.check_replacement(database, old, rows, max_loss)
        new = StoredNetwork({name: value for name, value in record.items() if value is not None})
        _replace(lock, old, rows, record, if_new(new) if if_new and not old else _ALONE)
    return IngestReport(
        network=name,
        action=(mode if old else IngestMode.NEW).value,
        rows=len(data.source),
        loops=rows.loops,
        zero_weights=rows.zero_weights,
        summed=rows.summed,
        relationships=len(rows.source),
        nodes=record["nodes"],
        links=record["links"],
        **changes,
    )


def _caption(data: NetworkData, continued: StoredNetwork | None) -> str | None:
    """The record's `caption`. A network that is added to or synced keeps its own, unless one is given."""
    if isinstance(data, Captioned):
        # A network that was read from the database may have come without the properties.
        held = [rule for rule in data.caption if continued or rule.name in map(str, data.node_attributes)]
        return json.dumps(property_rules.kept(held)) if held else None
    return continued.record.get("caption") if continued else None


def _counted(differences: syncing.SyncDifferences | None) -> dict[str, Any]:
    """What a sync adds to the report."""
    if differences is None:
        return {"differed": False}
    return {
        f"{what}_{how}": len(rows)
        for what, found in (("nodes", differences.nodes), ("relationships", differences.links))
        for how, rows in (("added", found.added), ("removed", found.removed), ("changed", found.changed))
    }


def _replace(
    lock: Lock, old: StoredNetwork | None, rows: NetworkRows, record: dict[str, Any], more: Accompanied
) -> None:
    database, progress, replaced = lock.database, lock.database.progress, old.record["nodes"] if old else 0

    def stage() -> None:
        staging.stage(lock, rows, more.nodes, more.links, progress)
        # The last moment to refuse. What is attached later is spared when the old nodes go.
        if old:
            ownership.spare_relationships(database, old.name, replaced)
            retiring.outdate_projections(lock, progress)
        else:
            ownership.spare_nodes(database, lock.network)

    nodes = record["nodes"] + replaced
    change = Publication(
        name=network_swap.NAME,
        seconds=nodes / network_swap.NODES_A_SECOND,
        stage=stage,
        switch=partial(network_swap.at_once, record=record, announce=more.announce)
        if nodes <= LARGEST_SWAP
        else None,
        steps=partial(network_swap.in_steps, lock, record, more.announce, progress),
    )
    publish(lock, change, progress)
