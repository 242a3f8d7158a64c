"""GraphML and GEXF with the results as attributes, written row by row so that memory stays small."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, TextIO
from xml.sax.saxutils import escape

import pandas as pd

from ...errors import InputError
from ...model.tables import Tables

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_TYPES = {"i": "long", "f": "double", "b": "boolean"}
_WORDS = ("false", "true")
_BATCH = 50_000


def write_graphml(tables: Tables, file: TextIO) -> None:
    """For Cytoscape, which shows the attribute `name`."""
    nodes, links = _nodes(tables), tables.links
    nodes.insert(1, "name", nodes["id"])
    file.write(_DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for kind, frame in (("node", nodes.iloc[:, 1:]), ("edge", links.iloc[:, 2:])):
        for name, type in _types(frame):
            file.write(f'<key id="{kind}_{name}" for="{kind}" attr.name="{name}" attr.type="{type}"/>\n')
    file.write(f'<graph id="moduland" edgedefault="{_direction(tables)}">\n')
    for kind, frame, own in (("node", nodes, ["id"]), ("edge", links, ["source", "target"])):
        for row in _rows(frame):
            start = " ".join(f'{name}="{row.pop(name)}"' for name in own)
            data = "".join(f'<data key="{kind}_{name}">{value}</data>' for name, value in row.items())
            file.write(f"<{kind} {start}>{data}</{kind}>\n")
    file.write("</graph>\n</graphml>\n")


def write_gexf(tables: Tables, file: TextIO) -> None:
    """For Gephi. Version 1.2, which more tools read than 1.3."""
    nodes, links = _nodes(tables), tables.links
    file.write(_DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n')
    file.write(f'<graph defaultedgetype="{_direction(tables)}" mode="static">\n')
    for kind, frame in (("node", nodes.iloc[:, 1:]), ("edge", links.iloc[:, 3:])):
        file.write(f'<attributes class="{kind}">\n')
        for name, type in _types(frame):
            file.write(f'<attribute id="{name}" title="{name}" type="{type}"/>\n')
        file.write("</attributes>\n")
    nodes.insert(1, "label", nodes["id"])
    links.insert(0, "id", range(len(links)))
    for kind, frame, own in (
        ("node", nodes, ["id", "label"]),
        ("edge", links, ["id", "source", "target", "weight"]),
    ):
        file.write(f"<{kind}s>\n")
        for row in _rows(frame):
            start = " ".join(f'{name}="{row.pop(name)}"' for name in own)
            data = "".join(f'<attvalue for="{name}" value="{value}"/>' for name, value in row.items())
            file.write(f"<{kind} {start}><attvalues>{data}</attvalues></{kind}>\n")
        file.write(f"</{kind}s>\n")
    file.write("</graph>\n</gexf>\n")


def check_xml(ids: Iterable[str]) -> None:
    """Refuse ids that neither format can hold."""
    for id in ids:
        if _NOT_IN_XML.search(id):
            raise InputError(f"XML can't hold the control character in the id {id!r}; export csv or parquet")


def _direction(tables: Tables) -> str:
    return "directed" if tables.directed else "undirected"


def _nodes(tables: Tables) -> pd.DataFrame:
    """The node table, with level-0 memberships as text and the strongest module of each higher level."""
    nodes, memberships, modules = tables.nodes, tables.memberships, tables.modules
    check_xml(nodes["id"])
    nodes["module_name"] = nodes["module"].map(modules[modules["level"] == 0].set_index("module")["name"])
    lowest = memberships[memberships["level"] == 0]
    for name, column in (("modules", "module"), ("shares", "share")):
        joined = (lowest[column].astype("str") + " ").groupby(lowest["id"], sort=False).sum()
        nodes[name] = nodes["id"].map(joined.str.rstrip())
    for level, strongest in memberships.query("level > 0 and rank == 1").groupby("level"):
        nodes[f"module_level_{level}"] = nodes["id"].map(strongest.set_index("id")["module"]).astype("Int64")
    nodes["module_description"] = nodes["module"].map(
        modules.query("level == 0").set_index("module")["description"]
    )
    return nodes.astype(dict.fromkeys(("module_name", "modules", "shares", "module_description"), "str"))


def _types(frame: pd.DataFrame) -> list[tuple[Any, str]]:
    return [(_text(str(name)), _TYPES.get(type.kind, "string")) for name, type in frame.dtypes.items()]


def _text(value: str) -> str:
    if _NOT_IN_XML.search(value):
        raise InputError(f"XML can't hold the control character in {value[:40]!r}; export csv or parquet")
    return escape(value, _ESCAPES)


def _rows(frame: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Each row's values that aren't missing, fit for XML."""
    for start in range(0, len(frame), _BATCH):
        batch = frame.iloc[start : start + _BATCH]
        names = [_text(name) for name in batch.columns]
        for row in batch.astype(object).where(batch.notna(), None).to_numpy().tolist():
            yield {
                name: _text(value)
                if isinstance(value, str)
                else _WORDS[value]
                if type(value) is bool
                else value
                for name, value in zip(names, row, strict=True)
                if value is not None
            }
