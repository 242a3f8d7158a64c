"""A result as files: tables for BI tools, one graph file for Cytoscape and Gephi, or GraphRAG's."""

import json
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice
from pathlib import Path
from typing import get_args

import pandas as pd
import pyarrow as pa

from ...errors import InputError
from ...model.data import NetworkData
from ...model.tables import COLUMNS, Tables
from ...progress import SILENT, Progress, paced
from ..options import ExportFormat
from . import graphrag
from .attributes import WithAttributes
from .folder import SUMMARY, ExportFolder
from .frames import csv_header, csv_rows, pieces_with_keys, slices
from .graphs import check_xml, write_gexf, write_graphml

_GRAPH_WRITERS = {"graphml": write_graphml, "gexf": write_gexf}


def check_target(out: str | os.PathLike[str], format: str = "csv", *, directed: bool = False) -> None:
    """Raise now what `write_tables` would raise about the format or the folder. Changes nothing."""
    ExportFolder(Path(out)).check(
        _file_names(format, [name for name in COLUMNS if directed or name != "influences"])
    )


def check_ids(ids: Iterable[str], format: str) -> None:
    """Raise now what `write_tables` would raise about these ids."""
    if format in _GRAPH_WRITERS:
        check_xml(ids)


def check_network(data: NetworkData, format: str) -> None:
    """The same for a network that has been read with all of its attributes."""
    check_ids(data.ids, format)
    if format == "graphrag":
        graphrag.check(data)


def write_tables(
    tables: Tables,
    out: str | os.PathLike[str],
    format: str = "csv",
    attributes: pd.DataFrame | None = None,
    progress: Progress = SILENT,
    index: NetworkData | None = None,
) -> list[Path]:
    """Write the result and summary.json into the folder, all or nothing, and return the files.

    The files of an earlier export of another result are removed. No other file is touched.
    `attributes`, indexed by id, go with the nodes. The format graphrag needs the network, as `index`.
    """
    if attributes is not None and len(attributes.columns):
        tables = WithAttributes(tables, attributes, for_graph=format in _GRAPH_WRITERS)
    summary = tables.summary
    rows = summary.get("links", 0) + summary.get("nodes", 0) * (1 + len(summary.get("levels", ())))
    with paced(progress, "writing tables", rows, 3e4 if format in _GRAPH_WRITERS else 6e5):
        return _write(tables, out, format, index)


def _write(tables: Tables, out: str | os.PathLike[str], format: str, index: NetworkData | None) -> list[Path]:
    from pyarrow import parquet

    names = _file_names(format, tables.table_names)
    folder = ExportFolder(Path(out))
    with folder.replacing(names, json.loads(json.dumps(tables.summary))) as stage:
        for name in names:
            if format in _GRAPH_WRITERS:
                with (stage / name).open("w", encoding="utf-8", newline="\n") as file:
                    _GRAPH_WRITERS[format](tables, file)
            elif format == "graphrag":
                if index is None:
                    raise InputError(
                        "the format graphrag needs the network that was analyzed: give it as index"
                    )
                parquet.write_table(graphrag.communities(tables, index), stage / name)
            else:
                write = _write_csv if format == "csv" else _write_parquet
                write(pieces_with_keys(tables, Path(name).stem), stage / name)
    return [folder.path / name for name in (*names, SUMMARY)]


def _file_names(format: str, tables: list[str]) -> list[str]:
    if format not in get_args(ExportFormat):
        raise InputError(
            f"the export format must be one of {', '.join(get_args(ExportFormat))}, not {format!r}"
        )
    if format == "graphrag":
        return [graphrag.FILE]
    return [f"{name}.{format}" for name in (["network"] if format in _GRAPH_WRITERS else tables)]


def _write_csv(pieces: Iterator[pd.DataFrame], path: Path) -> None:
    first = next(pieces)
    rest = (some for piece in chain([first], pieces) for some in slices(piece))
    with path.open("wb") as file, ThreadPoolExecutor(pa.cpu_count()) as pool:
        file.write(csv_header(first))
        while batch := list(islice(rest, 6)):
            file.writelines(pool.map(csv_rows, batch))


def _write_parquet(pieces: Iterator[pd.DataFrame], path: Path) -> None:
    from pyarrow import parquet

    first = pa.Table.from_pandas(next(pieces), preserve_index=False)
    with path.open("wb") as file, parquet.ParquetWriter(file, first.schema) as writer:
        writer.write_table(first)
        for piece in pieces:
            writer.write_table(pa.Table.from_pandas(piece, first.schema, preserve_index=False))
