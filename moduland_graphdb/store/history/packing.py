"""A `SavedResult` as bytes: one compressed Arrow record, with a list for each array, and no code.

Every stored name is written out in this file, so that renaming a field in Python can't change the format.
"""

import json
from collections.abc import Iterator, Mapping
from itertools import chain, count, takewhile

import numpy as np
import pyarrow as pa
from scipy import sparse

from ...model.changing.history import NO_ARCHIVE, Archive, SavedResult
from ...model.outcome import Level, Links, Memberships, MethodState, Outcome, Profile
from ...model.roles import Roles

VERSION = 1
_RISING = (".indptr", ".source")  # their steps compress far better than they do

# The names in each kind of `MethodState`. A history that doesn't list them has these.
StateNames = list[list[str]]
_FIRST_STATE = [["own"], ["price"], ["ascent"]]

Arrays = Mapping[str, np.ndarray]
Columns = Iterator[tuple[str, np.ndarray | None]]


def pack(saved: SavedResult) -> bytes:
    """What can be worked out again is left out, and so is the way back to the input's rows."""
    columns = {}
    for name, values in _columns(saved):
        if values is not None:
            steps = np.diff(values, prepend=0).astype(np.int32) if name.endswith(_RISING) else values
            items = pa.array(steps, pa.large_string() if values.dtype == object else None)
            columns[name] = pa.LargeListArray.from_arrays([0, len(items)], items)
    facts = {
        "version": VERSION,
        "best_level": saved.outcome.best_level,
        "summary": saved.summary,
        "asked": saved.asked,
        "inputs": saved.inputs,
        "drift": saved.drift,
        "id_sides": saved.id_sides,
        "state": [
            sorted({*chain(*kind)})
            for kind in zip(*(each.state for each in saved.outcome.levels), strict=True)
        ],
    }
    table, sink = pa.table(columns, metadata={"facts": json.dumps(facts)}), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def _columns(saved: SavedResult) -> Columns:
    outcome, archive = saved.outcome, saved.archive
    yield from _under(
        "",
        ids=saved.ids,
        elements=saved.elements,
        rows=saved.rows,
        wear=saved.total_change,
        captions=saved.captions,
        known_affinity=outcome.known_affinity,
        brokerage=outcome.brokerage,
        shared_by=outcome.roles and outcome.roles.shared_by,
        set_aside=outcome.roles and outcome.roles.set_aside,
        in_full=outcome.roles and np.array([outcome.roles.in_full]),
    )
    yield from _of_links(".links", outcome.links)
    for name, profile in ((".node_profile", outcome.node_profile), (".link_profile", outcome.link_profile)):
        yield from _under(name, height=profile.height, overlap=profile.overlap, bridgeness=profile.bridgeness)
    yield from _of_memberships(".link_profile.memberships", outcome.link_profile.memberships)
    for number, level in enumerate(outcome.levels):
        name = f".level{number}"
        yield from _under(
            name,
            centre=level.centre,
            size=level.size,
            effective_size=level.effective_size,
            effective_degree=level.effective_degree,
            stability=level.stability,
            uid=outcome.uids(number),
            **level.state.of_nodes,
            **level.state.of_modules,
        )
        yield from _of_links(f"{name}.links", level.links)
        yield from _of_memberships(f"{name}.members", level.members)
        yield from _of_memberships(f"{name}.influences", level.influences, strength=True)
        yield from _of_memberships(f"{name}.parents", level.parents)
        for key, rows in level.state.upward.items():
            yield from _of_memberships(f"{name}.{key}", rows)
    if len(archive.uid):
        yield from _under(
            ".archive", ids=archive.ids, entry=archive.entry, node=archive.node, uid=archive.uid
        )
        yield from _under(
            ".archive", level=archive.level, levels=archive.levels, size=archive.size, time=archive.time
        )
        yield ".archive.best_level", archive.best_level


def _under(name: str, **arrays: np.ndarray | None) -> Columns:
    return ((f"{name}.{key}", values) for key, values in arrays.items())


def _of_links(name: str, links: Links) -> Columns:
    return _under(name, source=links.source, target=links.target, weight=links.weight)


def _of_memberships(name: str, rows: Memberships | None, *, strength: bool = False) -> Columns:
    if rows is not None:
        yield from _under(name, indptr=rows.indptr, module=rows.module, share=rows.share)
        yield from _under(name, strength=rows.strength if strength else None)


def unpack(data: bytes) -> SavedResult | None:
    """None if another release wrote it. The outcome's `shares` are the stored ones alone."""
    table = pa.ipc.open_stream(data).read_all()
    facts = json.loads(table.schema.metadata[b"facts"])
    if facts["version"] != VERSION:
        return None
    arrays = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        values = column.chunk(0).values.to_numpy(zero_copy_only=False, writable=True)
        wide = np.int64 if name.endswith(".indptr") else np.int32
        arrays[name] = np.cumsum(values, dtype=wide) if name.endswith(_RISING) else values
    return SavedResult(
        ids=arrays[".ids"],
        elements=arrays[".elements"],
        rows=arrays[".rows"],
        outcome=_outcome(arrays, facts["best_level"], facts.get("state", _FIRST_STATE)),
        summary=facts["summary"],
        asked=facts["asked"],
        inputs=facts["inputs"],
        total_change=arrays[".wear"],
        drift=facts["drift"],
        captions=arrays.get(".captions"),
        id_sides=facts.get("id_sides", ()),
        archive=_archive(arrays),
    )


def _archive(arrays: Arrays) -> Archive:
    if ".archive.uid" not in arrays:
        return NO_ARCHIVE
    keys = ("ids", "entry", "node", "uid", "level", "levels", "size", "time")
    best_level = arrays.get(".archive.best_level", np.full(len(arrays[".archive.uid"]), -1))
    return Archive._make([*(arrays[f".archive.{key}"] for key in keys), best_level])


def _outcome(arrays: Arrays, best_level: int, state: StateNames) -> Outcome:
    height = arrays[".node_profile.height"]
    names = takewhile(lambda name: f"{name}.size" in arrays, map(".level{}".format, count()))
    levels = tuple(_level(arrays, name, height, state) for name in names)
    of_links = _memberships(arrays, ".link_profile.memberships", arrays[".link_profile.height"])
    nodes, links = (
        Profile(arrays[f"{name}.height"], arrays[f"{name}.overlap"], arrays[f"{name}.bridgeness"], members)
        for name, members in ((".node_profile", levels[0].members), (".link_profile", of_links))
    )
    lowest = levels[0].members
    shares = sparse.csr_array(
        (lowest.share, lowest.module, lowest.indptr), (len(height), len(levels[0].size)), copy=True
    )
    nowhere = np.empty(0, int)
    found = nodes, links, levels, shares, best_level, arrays.get(".known_affinity"), arrays.get(".brokerage")
    return Outcome(nowhere, nowhere, _links(arrays, ".links"), *found, _roles(arrays))


def _roles(arrays: Arrays) -> Roles | None:
    if ".shared_by" not in arrays:
        return None
    return Roles(arrays[".shared_by"], arrays[".set_aside"], arrays[".in_full"].item())


def _level(arrays: Arrays, name: str, height: np.ndarray, state: StateNames) -> Level:
    size = arrays[f"{name}.size"]

    def if_any(key: str) -> Memberships | None:
        return _memberships(arrays, f"{name}.{key}", size) if f"{name}.{key}.indptr" in arrays else None

    of_nodes, of_modules = (
        {key: arrays[f"{name}.{key}"] for key in keys if f"{name}.{key}" in arrays} for keys in state[:2]
    )
    return Level(
        members=_memberships(arrays, f"{name}.members", height),
        influences=if_any("influences"),
        centre=arrays[f"{name}.centre"],
        size=size,
        effective_size=arrays[f"{name}.effective_size"],
        effective_degree=arrays[f"{name}.effective_degree"],
        parents=if_any("parents"),
        links=_links(arrays, f"{name}.links"),
        stability=arrays.get(f"{name}.stability"),
        uid=arrays[f"{name}.uid"],
        state=MethodState(of_nodes, of_modules, {key: rows for key in state[2] if (rows := if_any(key))}),
    )


def _memberships(arrays: Arrays, name: str, height: np.ndarray) -> Memberships:
    indptr, share = arrays[f"{name}.indptr"], arrays[f"{name}.share"]
    if (strength := arrays.get(f"{name}.strength")) is None:
        strength = share * np.repeat(height, np.diff(indptr))
    return Memberships(indptr, arrays[f"{name}.module"], strength, share)


def _links(arrays: Arrays, name: str) -> Links:
    return Links(arrays[f"{name}.source"], arrays[f"{name}.target"], arrays[f"{name}.weight"])
