"""Where a table starts among rows of text, and whether its first row names the columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..opening import limits
from ..opening.source import Source, listed, shown
from .cells import CellRows
from .headings import clear_ends, id_names, is_heading, key, likely_ends, weight_names
from .numbers import MISSING, NUMBER
from .table import Table, unique_names
from .two_mode_detection import kind_of

_TITLE_ROWS = 20
_SAMPLE = 200


@dataclass(frozen=True)
class Sheet:
    """The rows of a text file or a worksheet.

    Attributes:
        delimiter: what the rows were split at; None in a worksheet.
        heading: the names of the columns, if a comment gives them.
    """

    source: Source
    rows: CellRows
    delimiter: str | None = None
    heading: list[str] | None = None


def without_title(sheet: Sheet, *, nodes: bool = False) -> Sheet:
    """The sheet from its header or first row of data on, and without empty columns at its left."""
    rows, source = sheet.rows, sheet.source
    if not len(rows):
        raise source.error("there are no rows in it; check the file")
    top = [rows.row(index) for index in range(min(len(rows), _TITLE_ROWS))]
    width = usual(rows.filled[-_SAMPLE:])

    def is_title(index: int, header: int | None) -> bool:
        cells = [cell for cell in top[index] if cell]
        if header is not None:
            return len(cells) != len(top[header]) or not _recurs(cells[:2], rows[header + 1 :])
        apart = rows.line[index + 1] > rows.line[index] + 1 and len(cells) != width
        phrase = len(cells) > width if sheet.delimiter == " " else len(cells) < width and " " in cells[0]
        odd = len(cells) == 1 < width or phrase or apart
        if not odd or (len(cells) > 1 and all(map(_is_number, cells))):
            return False
        return not _is_number(cells[0]) and not _recurs(cells[:1], rows[index + 1 :])

    named = [index for index, row in enumerate(top) if _has_known_names(source, row, nodes)]
    if named and all(is_title(index, named[0]) for index in range(named[0])):
        first = named[0]
    else:
        first = next((index for index in range(len(top) - 1) if not is_title(index, None)), 0)
    if first:
        title = shown(" ".join(filter(None, top[0])))
        source.note(
            f"the table starts on {source.unit} {rows.line[first]}; the title above it is skipped ({title})"
        )
    rows = rows[first:]
    while len(rows) > 1 and rows.row(0)[0] == "" and (rows.column(0) == "").all():
        rows = rows.shifted()
    return replace(sheet, rows=rows)


def to_table(sheet: Sheet, ids: Collection[str] | None = None) -> Table:
    """The sheet's columns. `ids` are the network's nodes, if this is to be its node table."""
    source, rows = sheet.source, sheet.rows
    header = source.options.header
    if header is None:
        has_header = _links_have_header(sheet) if ids is None else _nodes_have_header(sheet, ids)
    else:
        has_header = header == "yes" and (sheet.heading is None or names_ends(rows.row(0)))
    heading = sheet.heading if header != "no" else None
    if has_header:
        heading = rows.row(0) + [""] * int(rows.count[0] - rows.filled[0])
        rows = rows[1:]
        if len(rows) and all(re.fullmatch(":?-{3,}:?", cell) for cell in rows.row(0)):
            rows = rows[1:]  # the rule under a printed table's header
        if len(rows) > 1 and (rows.count == len(heading) + 1).all() and _is_row_numbers(rows.column(0)):
            heading.insert(0, "")  # R gives its row numbers no heading
    width = len(heading) if heading else usual(rows.count)
    _check_widths(sheet, rows, width, "the header has" if heading else "most rows have")
    used = max(
        int(rows.filled.max(initial=0)), len(np.trim_zeros([len(name) for name in heading or []], "b"))
    )
    if 8 * used * len(rows) > limits.unpacked_limit(len(source.data)):
        raise source.error(f"nearly all of its {used:,} columns are empty in most rows; remove those")
    names = unique_names(source, (heading or [""] * width)[:used])
    if heading:
        rows = _without_repeats(source, rows, heading[:used])
    lines = rows.line
    return Table(
        source=source,
        frame=pd.DataFrame({name: rows.column(place) for place, name in enumerate(names)}),
        place=lambda row: int(lines[row]),
        named=bool(heading),
        semicolons=sheet.delimiter == ";",
    )


def usual(counts: np.ndarray) -> int:
    """The commonest count; of several, the one that comes first."""
    if not len(counts):
        return 0
    times = np.bincount(counts)
    return int(counts[(times == times.max())[counts].argmax()])


def names_ends(row: Sequence[str]) -> bool:
    """Whether the cells read as the header of links."""
    return bool(clear_ends(row) or (likely_ends(row) and not any(map(_is_number, row))))


def _has_known_names(source: Source, row: list[str], nodes: bool) -> bool:
    options = source.options
    asked = [options.node_id] if nodes else [options.source, options.target, options.weight]
    wanted = {key(name) for name in asked if isinstance(name, str) and not name.isdigit()} - {"none"}
    if wanted:
        return wanted <= set(map(key, row))
    return bool(id_names(row)) and not any(map(_is_number, row)) if nodes else names_ends(row)


def _links_have_header(sheet: Sheet) -> bool:
    source, first, body = sheet.source, sheet.rows.row(0), sheet.rows[1:]
    options = source.options
    if clear_ends(first) or (
        options.source and _has_known_names(source, first, False) and not _is_number(first[0])
    ):
        return True
    if sheet.heading:
        return False
    if first[0] == "" and len(first) > 2:
        return True
    things = len(first) > 1 and all(kind_of(cell) is not None and cell[-1].isalpha() for cell in first[:2])
    if not len(body):
        return names_ends(first) or (things and key(first[0]).endswith("id"))
    columns = [body[:_SAMPLE].column(place) for place in range(min(len(first), 50))]
    numeric = [_is_numeric(column) for column in columns]
    if first == [str(place) for place in range(len(first))] and not numeric[0]:
        return True  # pandas' names for columns that have none
    if all(_is_number(cell) for cell in first[:2]):
        return False
    above_numbers = [cell for cell, is_numeric in zip(first, numeric, strict=False) if is_numeric]
    words = [cell for cell in above_numbers if not _is_number(cell) and cell.lower() not in MISSING]
    if weight_names(words):
        return True
    if _recurs(first[:2], body) or (above_numbers and not words):
        return False
    if len(words) == len(above_numbers) > 0:
        return True
    # All is text, and neither id comes again: only the words themselves can tell.
    shapes = {_shape(cell) for column in columns[:2] for cell in column}
    stems = {cell.rstrip("0123456789") for column in columns[:2] for cell in column}
    named = (things or names_ends(first)) and first[0].rstrip("0123456789") not in stems
    if named or any(map(is_heading, first)):
        return True
    coded = all(_shape(cell) in shapes and (len(cell) == 1 or "0" in _shape(cell)) for cell in first[:2])
    if coded or words:
        return False
    if sheet.delimiter == " ":  # such lists seldom have a header
        source.note(f"{listed(first, 3)} is taken as a link; give --header yes if it is the header")
        return False
    raise source.error(
        f"{listed(first, 3)} may be a header or a link; give --header yes or --header no",
        int(sheet.rows.line[0]),
    )


def _nodes_have_header(sheet: Sheet, ids: Collection[str]) -> bool:
    first = sheet.rows.row(0)
    if _has_known_names(sheet.source, first, True) and first[0] not in ids:
        return True
    if sheet.heading or first[0] in ids:
        return False
    # A node without links may come first; numbers above numbers show that.
    return not any(
        cell in ids or (_is_number(cell) and _is_numeric(sheet.rows[1:_SAMPLE].column(place)))
        for place, cell in enumerate(first[:2])
    )


def _check_widths(sheet: Sheet, rows: CellRows, width: int, norm: str) -> None:
    """Refuse long rows, and short ones in which the cells may have shifted or been cut off."""
    source = sheet.source
    if (long := rows.filled > width).any():
        mend = (
            "join or quote ids that hold blanks"
            if sheet.delimiter == " "
            else "quote cells that hold the delimiter"
        )
        raise source.error(
            f"the row has {rows.filled[long][0]} cells where {norm} {width}; "
            f"mend it, {mend}, or check --delimiter",
            int(rows.line[long][0]),
        )
    short = rows.count < width
    if not short.any():
        return
    cut_off = short[-1] and short.sum() == 1 and not source.text.endswith(b"\n")
    if sheet.delimiter == " " or cut_off or (rows.count[short] == 1).any():
        row = int(short.argmax() if sheet.delimiter == " " else np.where(short, rows.count, width).argmin())
        raise source.error(
            f"the row is short, with {rows.count[row]} of {width} cells; "
            + ("the file may be truncated" if row == len(rows) - 1 else "mend or remove it"),
            int(rows.line[row]),
        )
    source.note(
        f"{short.sum():,} rows, from line {rows.line[short][0]}, end early; their last cells count as empty"
    )


def _without_repeats(source: Source, rows: CellRows, heading: list[str]) -> CellRows:
    """Files that were joined repeat their header."""
    again = np.flatnonzero(rows.column(0) == heading[0])
    for place, name in enumerate(heading):
        again = again[(rows[again].column(place) == name).to_numpy()]
    if not len(again) or _is_number(heading[-1]):
        return rows
    source.note(f"the header comes again on {source.unit} {rows.line[again[0]]}, and is skipped")
    return rows[np.delete(np.arange(len(rows)), again)]


def _recurs(cells: list[str], rows: CellRows) -> bool:
    """Whether one of the cells is an id further down, other than in a copy of their own row."""
    first, second = rows.column(0), rows.column(1)
    copy = (first == cells[0]) & (second == cells[-1])
    return bool(((first.isin(cells) | second.isin(cells)) & ~copy).any())


def _is_number(cell: str) -> bool:
    return re.fullmatch(NUMBER, cell) is not None


def _is_numeric(column: pd.Series) -> bool:
    present = column[~column.str.lower().isin(MISSING)]
    return len(present) > 0 and present.str.fullmatch(NUMBER).mean() > 0.9


def _is_row_numbers(column: pd.Series) -> bool:
    return bool((column == np.arange(1, len(column) + 1).astype(str)).all())


def _shape(cell: str) -> str:
    return re.sub("[0-9]+", "0", re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", cell)))
