"""From a table of links to a network."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ...model.data import NetworkData
from ...model.sides import with_sides
from ..opening.source import shown
from . import two_mode
from .columns import choose_ends, choose_weight
from .headings import clear_ends, key
from .import_headers import declared
from .table import Table
from .two_mode_detection import side_names

_CYTOSCAPE_NAME = r"(.+) \([^()]+\) (.+)"


def from_links(table: Table, directed: bool | None = None) -> NetworkData:
    """The network of a table with one link a row. `directed` is what the file says outside the table."""
    if table.frame.empty:
        alone = any(":START_ID" in name.upper() for name in table.names)
        mend = (
            "name the header and the links together, as header.csv,links.csv" if alone else "check the file"
        )
        raise table.source.error(f"there are no links in it; {mend}")
    table = _with_cytoscape_ends(declared(table))
    ends = choose_ends(table)
    source, target, ids = _numbered(table.ids(ends[0], "source"), table.ids(ends[1], "target"))
    weight, words = choose_weight(table, ends)
    table.source.note(f"source {shown(ends[0])}, target {shown(ends[1])}, {words}")
    weights = table.weights(weight)

    network = NetworkData(
        ids=ids,
        source=source,
        target=target,
        weight=weights,
        link_attributes=table.attributes({*ends, weight, table.row_numbers}),
        directed=_gephi_direction(table, directed),
    )
    if key(ends[0]) in ("node1", "protein1") and "combinedscore" in map(key, table.names):
        once = ~mirrored(network.source, network.target, network.weight)
        if not once.all():
            table.source.note(f"STRING lists {(~once).sum():,} links from both ends; each is taken once")
        return replace(only_rows(network, once), directed=False)
    return _with_sides(table, ends, network)


def _numbered(source: pd.Series, target: pd.Series) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Both ends as positions among the ids, and the ids in the order in which they first come."""
    codes = pa.chunked_array(
        pa.array(pd.concat([source, target], ignore_index=True).array)
    ).dictionary_encode()
    places = np.concatenate([chunk.indices.to_numpy() for chunk in codes.chunks], dtype=np.int64)
    return (
        places[: len(source)],
        places[len(source) :],
        codes.chunks[-1].dictionary.to_numpy(zero_copy_only=False),
    )


def _with_sides(table: Table, ends: tuple[str, str], network: NetworkData) -> NetworkData:
    first, second = (table.spaces.get(end) for end in ends)
    asked = table.source.options.two_mode
    if first != second and None not in (first, second) and asked != "no":
        return two_mode.apart(table.source, network, (first or "node", second or "node"))
    if first is not None and first == second and asked != "yes":
        return with_sides(network, np.full(len(network.ids), first, object)) if first else network
    names = side_names(table, ends, network)
    return two_mode.apart(table.source, network, names) if names else network


def mirrored(source: np.ndarray, target: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The rows that repeat an earlier row from its other end, with the same weight. Each pairs off once."""
    rows = pd.DataFrame(
        {"low": np.minimum(source, target), "high": np.maximum(source, target), "weight": weight}
    )
    link = list(rows.columns)
    rows["copy"] = rows.assign(up=source < target).groupby([*link, "up"], sort=False).cumcount()
    return rows.duplicated().to_numpy()


def only_rows(network: NetworkData, rows: np.ndarray) -> NetworkData:
    """The network with these rows alone."""
    attributes = network.link_attributes
    return replace(
        network,
        source=network.source[rows],
        target=network.target[rows],
        weight=network.weight[rows],
        link_attributes=attributes[rows].reset_index(drop=True) if len(attributes.columns) else attributes,
    )


def _gephi_direction(table: Table, otherwise: bool | None) -> bool | None:
    for name in table.names:
        if key(name) == "type":
            kinds = set(table.frame[name].astype("str").str.lower().dropna().unique()) - {""}
            if kinds and kinds <= {"directed", "undirected", "mutual"}:
                return kinds == {"directed"}
    return otherwise


def _with_cytoscape_ends(table: Table) -> Table:
    """Cytoscape's edge table has the ends only in each link's name: `a (interacts with) b`."""
    if clear_ends(table.names) is None and table.source.options.source is None:
        for name in table.names:
            if key(name) in ("name", "sharedname"):
                names = table.frame[name].astype("str")
                if names.str.fullmatch(_CYTOSCAPE_NAME).all():
                    ends = names.str.extract(_CYTOSCAPE_NAME)
                    table.source.note(f"the ends are taken from Cytoscape's {shown(name)}")
                    return replace(table, frame=table.frame.assign(source=ends[0], target=ends[1]))
    return table
