"""Rows of text cells, held in one Arrow array so that no cell is a Python object."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..opening import limits
from ..opening.source import Source

_BLOCK_BYTES = 1 << 22
_BLOCK_ROWS, _COLUMN_ROWS = 50_000, 1 << 20


@dataclass(frozen=True)
class CellRows:
    """Rows that aren't blank, with trimmed cells. Row r is `cells[start[r]:start[r] + filled[r]]`.

    Attributes:
        count: how many cells each row has.
        filled: the same without the empty cells at its end.
        line: each row's line in the file.
    """

    cells: pa.Array
    start: np.ndarray
    count: np.ndarray
    filled: np.ndarray
    line: np.ndarray

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: slice | np.ndarray) -> "CellRows":
        return CellRows(
            self.cells, self.start[which], self.count[which], self.filled[which], self.line[which]
        )

    def row(self, index: int) -> list[str]:
        """One row, without the empty cells at its end."""
        return self.cells.slice(self.start[index], self.filled[index]).to_pylist()

    def column(self, index: int) -> pd.Series:
        """One column, empty where a row is too short."""
        if len(self) > _COLUMN_ROWS:  # in parts, or the places would take more room than the cells
            parts = (self[begin : begin + _COLUMN_ROWS] for begin in range(0, len(self), _COLUMN_ROWS))
            return pd.concat([part.column(index) for part in parts], ignore_index=True)
        places = pa.array(self.start + index, mask=self.filled <= index)
        return pd.Series(self.cells.take(places).fill_null(""), dtype="str")

    def flat(self) -> tuple[np.ndarray, np.ndarray, pd.Series]:
        """Every cell's row, column and text, less the empty cells at the rows' ends."""
        row = np.repeat(np.arange(len(self)), self.filled)
        column = np.arange(len(row)) - (np.cumsum(self.filled) - self.filled)[row]
        return row, column, pd.Series(self.cells.take(self.start[row] + column), dtype="str")

    def shifted(self) -> "CellRows":
        """Without the first column."""
        return replace(
            self, start=self.start + 1, count=self.count - 1, filled=np.maximum(self.filled - 1, 0)
        )


def split(source: Source, delimiter: str, text: bytes | None = None) -> CellRows:
    """The source's rows, or those of a text with the same lines. A space stands for any run of blanks."""
    source.check_line_lengths()
    text = source.text if text is None else text
    source.check_memory(len(text), text.count(b"\n"))
    # Quotes in the opening comments are no reason for the slower way.
    opening = re.match(rb"(?:[#%][ \t].*\n)*+", text)
    if (last := text.rfind(b'"', opening.end() if opening else 0)) < 0:
        return _joined(_plain(text, delimiter))
    # Nor need the rest go that way because of a quoted header.
    end = text.find(b"\n", last) + 1 if last < _BLOCK_BYTES and delimiter != " " else 0
    head = text[: end or len(text)]
    quoted = _blocks(_quoted(source, _with_doubled_quotes(source, head, delimiter), delimiter))
    return _joined(chain(quoted, _plain(text, delimiter, len(head))))


def from_lists(rows: Iterable[tuple[int, Sequence[str]]]) -> CellRows:
    """Rows from their line numbers and cells."""
    return _joined(_blocks(rows))


def _blocks(rows: Iterable[tuple[int, Sequence[str]]]) -> Iterator[tuple[Any, np.ndarray]]:
    rest = iter(rows)
    while block := list(islice(rest, _BLOCK_ROWS)):
        lists = pa.array([cells or [""] for _, cells in block], pa.large_list(pa.large_string()))
        yield lists, np.array([line for line, _ in block], np.int32)


def _plain(text: bytes, delimiter: str, start: int = 0) -> Iterator[tuple[Any, np.ndarray]]:
    first = 1 + text.count(b"\n", 0, start)
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK_BYTES)
        end = len(text) if end < 0 else end
        lines = pc.split_pattern(pa.array([text[start:end]], pa.large_string()), "\n").flatten()
        if delimiter == " ":
            lists = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
        else:
            lists = pc.split_pattern(lines, delimiter)
        yield lists, np.arange(first, first + len(lines), dtype=np.int32)
        start, first = end + 1, first + len(lines)


def _with_doubled_quotes(source: Source, text: bytes, delimiter: str) -> bytes:
    """The text as CSV, if more of its cells fit cypher-shell's way: a backslash before each quote."""
    if b'\\"' not in text:
        return text
    mark = re.escape(delimiter.encode())
    # cypher-shell does not escape backslashes, so a cell may also end with one.
    doubled, escaped = (
        rb'(?m)((?:^|(?<=%s)) *+")(%s)"(?= *(?:%s|$))' % (mark, content, mark)
        for content in (rb'(?:[^"]++|"")*+', rb'(?:[^"\\]++|\\"|\\)*')
    )
    if re.sub(escaped, b"", text).count(b'"') >= re.sub(doubled, b"", text).count(b'"'):
        return text
    source.note('\\" within a quoted cell is taken as a quote')
    return re.sub(escaped, lambda found: found[1] + found[2].replace(b'\\"', b'""') + b'"', text)


def _quoted(source: Source, text: bytes, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Rows by the rules of CSV, where a quoted cell may hold delimiters and line ends."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for raw in io.BytesIO(text):
            line = raw.decode()
            if delimiter == " ":
                line = line.replace("\t", " ").strip() + "\n"
            if not taken and line.startswith(("# ", "% ")):
                line = line.replace('"', "")
            taken.append(line)
            yield line

    dialect: dict[str, Any] = {"delimiter": delimiter, "skipinitialspace": True, "strict": True}
    reader, number = csv.reader(lines(), **dialect), 1
    while True:
        try:
            cells = next(reader, None)
        except csv.Error as error:
            cells = (
                _loosely(taken[0], dialect) if len(taken) == 1 and "expected after" in str(error) else None
            )
            if cells is None:
                raise source.error(
                    "a quote is not closed at the end of its cell; the file is truncated, "
                    'or a cell that holds a quote must be quoted itself, with "" for it',
                    number,
                ) from None
        if cells is None:
            return
        yield number, cells
        number += len(taken)
        taken.clear()


def _loosely(line: str, dialect: dict[str, Any]) -> list[str] | None:
    """Allow for blanks after a closing quote, and for TSV that doesn't quote at all."""
    try:
        return next(csv.reader([re.sub(f'" +(?={re.escape(dialect["delimiter"])}|$)', '"', line)], **dialect))
    except csv.Error:
        return line.split("\t") if dialect["delimiter"] == "\t" else None


def _joined(blocks: Iterable[tuple[Any, np.ndarray]]) -> CellRows:
    # These grow in place. Blocks that were joined at the end would take twice the memory then.
    text, bounds, rows, total = bytearray(), bytearray(8), [bytearray() for _ in range(4)], 0
    for lists, line in blocks:
        flat = pc.utf8_trim_whitespace(lists.flatten())
        if not pc.all(pc.string_is_ascii(flat)).as_py():
            flat = pc.replace_substring(flat, "\u00a0", " ")  # pasted from a web page, and unseen
        offsets, lengths = lists.offsets.to_numpy().astype(np.int64), pc.binary_length(flat).to_numpy()
        start, count = offsets[:-1], np.diff(offsets).astype(np.int32)
        ends = np.where(lengths > 0, np.arange(1, len(flat) + 1), 0)
        filled = (np.maximum.reduceat(ends, start) - start).astype(np.int32)
        for whole, part in zip(rows, (start + total, count, filled, line), strict=True):
            whole += part[filled > 0].data
        bounds += (len(text) + np.cumsum(lengths, dtype=np.int64)).data
        text += memoryview(flat.buffers()[2] or b"")[: lengths.sum()]
        total += len(flat)
    cells = pa.LargeStringArray.from_buffers(total, pa.py_buffer(bounds), pa.py_buffer(text))
    return CellRows(
        cells, np.frombuffer(rows[0], np.int64), *(np.frombuffer(each, np.int32) for each in rows[1:])
    )
