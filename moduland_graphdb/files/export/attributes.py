"""The user's own node attributes, beside the results in an export."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from ...errors import InputError
from ...model.data import NetworkData
from ...model.tables import COLUMNS, Tables
from ..opening.source import listed, shown
from ..tabular.attributes import from_typed

# What the graph formats add to a node.
_OURS = re.compile("name|label|module_name|module_description|modules|shares|module_level_[0-9]+")


def named(attributes: object) -> tuple[str, ...]:
    """The names of attributes, from one or several."""
    given = [attributes] if isinstance(attributes, str) else attributes or ()
    if not isinstance(given, list | tuple) or not all(isinstance(name, str) and name for name in given):
        raise InputError(f"attributes must be names of the nodes' properties, not {attributes!r}")
    return tuple(dict.fromkeys(given))


def held(data: NetworkData) -> list[str]:
    """The attributes that some node has."""
    return [str(name) for name, column in data.node_attributes.items() if column.notna().any()]


def chosen(data: NetworkData, names: Sequence[str]) -> pd.DataFrame:
    """These attributes, by the nodes' ids."""
    known, columns = held(data), {}
    for name in names:
        if name not in known:
            there = f"; there are {listed(known)}" if known else "; check its spelling"
            raise InputError(f"--attribute {shown(name)}: no node has it{there}")
        columns[name] = from_typed(data.node_attributes[name]).set_axis(pd.Index(data.ids, dtype="str"))
    return pd.DataFrame(columns)


class WithAttributes(Tables):
    """The same tables, with more columns in `nodes`. One with a name of ours gets `own_` before it."""

    def __init__(self, tables: Tables, attributes: pd.DataFrame, *, for_graph: bool) -> None:
        super().__init__(tables.table, tables.summary, tables.node_captions)
        self._plain = tables
        fold = str.lower if for_graph else str  # Gephi and Cytoscape ignore the case of a column's name
        names: list[str] = []
        for given in map(str, attributes.columns):
            name = given
            while (
                fold(name) in map(fold, (*COLUMNS["nodes"], *names))
                or (for_graph and _OURS.fullmatch(fold(name)))
                or (name != given and fold(name) in map(fold, attributes.columns))
            ):
                name = f"own_{name}"
            names.append(name)
        self._attributes = attributes.set_axis(names, axis=1)

    def table(self, name: str) -> pd.DataFrame:
        return self._joined(name, super().table(name))

    def pieces(self, name: str) -> Iterator[pd.DataFrame]:
        return (self._joined(name, piece) for piece in self._plain.pieces(name))

    def _joined(self, name: str, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.join(self._attributes, on="id") if name == "nodes" else frame
