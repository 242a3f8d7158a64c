"""A result's tables as BI tools get them, in files and over HTTP."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...model.tables import Tables
from ..spreadsheet import safe_column
from .rows import csv_lines, jsonable

CAPTION, CAPTIONED = "caption", ("nodes", "memberships", "influences")
_ROWS_A_PIECE = 20_000

# BI tools join on one column, and a module's number is unique only within its level.
# For each table: the key column, the column of module numbers, and how many levels up those are.
_KEYS = {
    "memberships": [("module_key", "module", 0)],
    "influences": [("module_key", "module", 0)],
    "modules": [("module_key", "module", 0), ("parent_key", "parent", 1)],
    "module_links": [("source_key", "source", 0), ("target_key", "target", 0)],
}


def key_columns(name: str) -> list[str]:
    """The columns that `with_keys` adds to this table."""
    return [key for key, _, _ in _KEYS.get(name, [])]


def with_keys(tables: Tables, name: str) -> pd.DataFrame:
    """The table with module keys, which count on through the levels: at level 0 they equal `module`.

    A table of nodes gets their captions too, unless the user has a column of that name.
    """
    return _keyed(tables, name, tables.table(name))


def pieces_with_keys(tables: Tables, name: str) -> Iterator[pd.DataFrame]:
    """The same in parts, of which there is at least one."""
    return (_keyed(tables, name, piece) for piece in tables.pieces(name))


def _keyed(tables: Tables, name: str, frame: pd.DataFrame) -> pd.DataFrame:
    first = np.concatenate([[0], np.cumsum(np.bincount(tables.modules["level"]))])
    # Programs count on the keys' places, so measures that came after them go after them.
    start = list(frame.columns).index("effective_degree") + 1 if name == "modules" else len(frame.columns)
    for place, (key, column, up) in enumerate(_KEYS.get(name, []), start):
        frame.insert(place, key, frame[column] + first[frame["level"].to_numpy() + up])
    if name in CAPTIONED and CAPTION not in frame and tables.node_captions is not None:
        frame[CAPTION] = frame["id"].map(tables.node_captions).fillna(frame["id"])
    return frame


def csv_pieces(frame: pd.DataFrame) -> Iterator[bytes]:
    """The frame as UTF-8 CSV in which no cell is a formula, a few rows at a time."""
    yield csv_header(frame)
    for some in slices(frame):
        yield csv_rows(some)


def csv_header(frame: pd.DataFrame) -> bytes:
    """The first line of `csv_pieces`."""
    return next(csv_lines([list(frame.columns)])).encode()


def json_pieces(frame: pd.DataFrame) -> Iterator[bytes]:
    """The frame as a JSON list of objects, a few rows at a time."""
    yield b"["
    for place, some in enumerate(slices(frame, _ROWS_A_PIECE // 4)):  # each row becomes an object
        yield b",\n" * bool(place) + _json_rows(some)
    yield b"]\n"


def csv_rows(frame: pd.DataFrame) -> bytes:
    """The others."""
    cells = [_csv_cells(column) for _, column in frame.items()]
    lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
    lines = lines.combine_chunks() if isinstance(lines, pa.ChunkedArray) else lines
    whole = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0]
    return bytes(whole.as_buffer()) + b"\n" if len(lines) else b""


def _csv_cells(column: pd.Series) -> pa.Array:
    """Not by Arrow's CSV writer: it writes 1.0 as 1, and readers then take the column for whole numbers."""
    is_text = column.dtype.kind not in "biuf"
    cells = pa.array(safe_column(column) if is_text else column).cast(pa.string())
    if is_text:
        return pc.binary_join_element_wise('"', pc.replace_substring(cells, '"', '""'), '"', "")
    if column.dtype.kind == "f":
        whole = pc.ascii_is_decimal(pc.ascii_ltrim(cells, "-"))
        return pc.if_else(whole, pc.binary_join_element_wise(cells, ".0", ""), cells)
    return cells


def _json_rows(frame: pd.DataFrame) -> bytes:
    rows = pa.Table.from_pandas(frame, preserve_index=False).to_pylist()
    try:
        text = json.dumps(rows, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    except (TypeError, ValueError):  # only the user's attributes have such values, so this is rare
        text = json.dumps(jsonable(rows), ensure_ascii=False, separators=(",", ":"))
    return text[1:-1].encode()


def slices(frame: pd.DataFrame, rows: int = _ROWS_A_PIECE) -> Iterator[pd.DataFrame]:
    """The frame, a few rows at a time."""
    return (frame.iloc[start : start + rows] for start in range(0, len(frame), rows))
