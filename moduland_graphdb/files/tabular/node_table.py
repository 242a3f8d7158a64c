"""Joins a table of nodes to a network."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from ...model.data import NetworkData
from ...model.sides import SIDE, bare_ids, prefixed, with_sides
from ..opening.source import listed, shown
from .attributes import from_typed
from .headings import id_names
from .import_headers import declared
from .table import Table
from .two_mode_detection import words_of


def with_nodes(network: NetworkData, table: Table, *, one_of_several: bool = False) -> NetworkData:
    """The network with the table's attributes, and with those of its nodes that have no link."""
    source = table.source
    if table.frame.empty:
        raise source.error("there are no nodes in it; check the file")
    either = pd.Index(np.append(network.ids, bare_ids(network)), dtype="str").unique()
    table = declared(table, either)
    name = table.find("node_id") or next(iter(table.spaces), None) or _id_column(table, either, network)
    network, ids, side = _on_sides(network, table, name)
    known = pd.Index(network.ids, dtype="str")
    attributes = table.attributes({name, table.row_numbers}).reindex(ids.index)
    once = ~ids.duplicated(keep=False).to_numpy()
    again = pd.concat([ids, attributes], axis=1, ignore_index=True)[~once]
    once[~once] = ~again.apply(from_typed).duplicated().to_numpy()
    if (clash := ids.duplicated().to_numpy() & once).any():
        row = int(clash.argmax())
        cause = f"the node {shown(ids.iloc[row])} comes again with other values; give each node one row"
        raise source.error(cause, table.place(row))
    ids, attributes = pd.Index(ids[once]), attributes[once]
    # A table of films needn't list the viewers.
    expected = known if network.sides is None else known[pd.Index(network.sides.of_node).isin(side)]
    new, absent = ids[known.get_indexer(ids) < 0], expected[ids.get_indexer(expected) < 0]
    if len(new) == len(ids) and len(known):
        raise source.error(
            f"no id in {shown(name)} ({listed(ids, 2)}) is a node of the network ({listed(known, 2)}); "
            "name the column of ids with --node-id"
        )
    words = [f"ids from {shown(name)}"]
    if len(new):
        words.append(f"{len(new):,} without links ({listed(new, 3)})")
    if len(absent):
        words.append(f"{len(absent):,} of the network's not in it ({listed(absent, 3)})")
    source.note("; ".join(words))
    everyone = known.append(new)
    added = attributes.set_axis(ids).reindex(everyone).reset_index(drop=True)
    own = network.node_attributes.reindex(range(len(everyone)))
    if both := [name for name in added.columns if name in own.columns]:
        if one_of_several:  # each has its own nodes, and the same columns
            added = added.assign(
                **{
                    name: from_typed(added[name].astype(object).fillna(own[name].astype(object)))
                    for name in both
                }
            )
        else:
            source.note(f"its {listed(both)} replaces the network's own")
    joined = pd.concat([own.drop(columns=both), added], axis=1)
    sides, network = network.sides, replace(network, ids=np.asarray(everyone, object), node_attributes=joined)
    if sides is None:
        return network
    of_new = side[once].set_axis(ids)[new].to_numpy(object)
    return with_sides(network, np.append(sides.of_node, of_new), in_ids=sides.in_ids)


def _on_sides(network: NetworkData, table: Table, name: str) -> tuple[NetworkData, pd.Series, pd.Series]:
    """The network, and the table's ids and sides. Both get their sides into their ids if any would clash."""
    ids = table.ids(name, "id")
    if network.sides is None:
        return network, ids, ids
    sides, names = network.sides, network.sides.names
    of_known = pd.Series(sides.of_node, pd.Index(network.ids, dtype="str"), "str")
    if sides.in_ids and ids.str.startswith(tuple(f"{each}:" for each in names)).all():
        return network, ids, ids.str.split(":", n=1).str[0].astype("str")
    side = _sides_of(table, name, names)
    if side is None and sides.in_ids:
        raise table.source.error(
            f"its nodes may be on any of the sides {listed(names)}; call its column of ids "
            f"{shown(names[-1] + '_id')} or the like, or add a column {SIDE!r}"
        )
    found = ids.map(of_known).astype("str")
    if side is None:  # a table of one side's nodes has more of that side
        return network, ids, found.fillna(found.dropna().iloc[0] if found.nunique() == 1 else "unknown")
    repeated = pd.concat([ids, side], axis=1).drop_duplicates().iloc[:, 0].duplicated().any()
    if sides.in_ids or repeated or (found.notna() & (found != side)).any():
        if not sides.in_ids:
            table.source.note("some of its ids are also the other side's, so every id starts with its side")
        return prefixed(network), side + ":" + ids, side
    return network, ids, side


def _sides_of(table: Table, name: str, names: list[str]) -> pd.Series | None:
    """Each row's side: by its own column, or by the name of the id space, of the ids or of the file."""
    if SIDE in table.names and table.frame[SIDE].isin(names).all():
        return table.frame[SIDE].astype("str")
    if space := table.spaces.get(name):
        return pd.Series(space, table.frame.index, "str")
    for hint in (name, PurePath(table.source.name).name.split(".")[0]):
        if side := _side_called(hint, names):
            return pd.Series(side, table.frame.index, "str")
    return None


def _side_called(hint: str, names: list[str]) -> str | None:
    return next((side for side in names if (words_of(side) or [side]) == (words_of(hint) or [hint])), None)


def _id_column(table: Table, known: pd.Index, network: NetworkData) -> str:
    """A column named as ids are, else the first, unless another holds far more of the network's ids."""
    of_sides = [name for name in table.names if network.sides and _side_called(name, network.sides.names)]
    names = list(dict.fromkeys([*of_sides, *id_names(table.names), *table.names]))
    matches = [(known.get_indexer(table.sample(name).unique()) >= 0).sum() for name in names]
    return next(name for name, count in zip(names, matches, strict=True) if count >= 0.8 * max(matches))
