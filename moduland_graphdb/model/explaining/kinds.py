"""Telling a property's kind from its values, and reading it as that."""

import datetime
import json
from contextlib import suppress
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from ...errors import InputError

Kind = Literal["numbers", "times", "categories", "tags", "text", "vectors"]

_MOST_CODES = 20  # so few different whole numbers are categories
_SAMPLE = 2000
_EPOCH = pd.Timestamp(0, unit="s", tz="UTC")
_MOSTLY = 0.9
_WORDS_OF_TEXT, _WORDS_OF_REPEATED_TEXT = 2, 6  # in a cell, on average
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|NaN|nan|null|-?Infinity"
_NUMBERS = rf"[\[(]?\s*(?:{_NUMBER})(?:[\s,;|]+(?:{_NUMBER}))*\s*[\])]?"
_DATE = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d.*)?"
# These scripts put no spaces between words, so each sign stands for one.
_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}]"


class Values(NamedTuple):
    """One property, with a row for each node that has it.

    Attributes:
        nodes: those that have it, ascending.
        rows: their numbers, times in seconds, or vectors; for other kinds, which of `terms` each has.
    """

    kind: Kind
    nodes: np.ndarray
    rows: Any
    terms: np.ndarray = np.empty(0, object)


def read(column: pd.Series, what: str) -> Values:
    """`what` names the property in an error."""
    nodes = np.flatnonzero(column.notna())
    cells = column.iloc[nodes]
    if cells.dtype.kind in "iuf":
        return _of_numbers(nodes, cells.to_numpy(float))
    if cells.dtype == object and len(cells) and all(map(_is_number_list, cells)):
        with suppress(ValueError, TypeError):  # only each list's ends were looked at
            return _of_number_lists(nodes, cells.tolist(), what)
    text = as_texts(cells).str.strip()
    filled = (~text.isin(("", "[]"))).to_numpy()
    nodes, text = nodes[filled], text[filled]
    sample = text.iloc[:: len(text) // _SAMPLE + 1]
    if not len(text):
        return _of_terms("categories", nodes, text)
    if sample.str.fullmatch(_NUMBERS).all() and text.str.fullmatch(_NUMBERS).all():
        return _of_numerals(nodes, text, what)
    if sample.str.fullmatch(_DATE).all():
        times = pd.to_datetime(
            text.str.replace(r"\[.*\]$", "", regex=True), format="ISO8601", utc=True, errors="coerce"
        )
        return _of_numbers(nodes, (times.dt.as_unit("s") - _EPOCH).dt.total_seconds().to_numpy(), "times")
    return _of_words(nodes, text, sample)


def as_texts(cells: pd.Series) -> pd.Series:
    """Values that are not missing, as they would be typed: 7.0 is 7, and a list is JSON."""
    if isinstance(cells.dtype, pd.StringDtype):
        return cells
    return pd.Series([_as_text(cell) for cell in cells.tolist()], cells.index, "str")


def _as_text(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return json.dumps(np.asarray(value, object).tolist(), default=str, ensure_ascii=False)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _is_number_list(cell: Any) -> bool:
    if isinstance(cell, np.ndarray):
        return cell.ndim == 1 and cell.dtype.kind in "iuf"
    return isinstance(cell, list | tuple) and all(isinstance(item, Real) for item in (*cell[:1], *cell[-1:]))


def _of_numbers(nodes: np.ndarray, numbers: np.ndarray, kind: Kind = "numbers") -> Values:
    finite = np.isfinite(numbers)
    nodes, numbers = nodes[finite], numbers[finite]
    is_whole = kind == "numbers" and (numbers == numbers.round()).all()
    if is_whole and len(np.unique(numbers)) <= min(_MOST_CODES, len(numbers) / 2):
        return _of_terms("categories", nodes, as_texts(pd.Series(numbers)))
    return Values(kind, nodes, numbers[:, None])


def _of_numerals(nodes: np.ndarray, text: pd.Series, what: str) -> Values:
    """Text that holds one number, or several."""
    if not text.str.contains(r"[\s,;|\[]").any():
        if text.str.contains(r"^0\d").any():  # codes, such as postal ones
            return _of_terms("categories", nodes, text)
        return _of_numbers(nodes, pd.to_numeric(text, errors="coerce").to_numpy(float))
    kind = float if text.str.contains(r"[.eEnN]|\d{19}").any() else np.int64
    items = text.str.replace(r"[\[\](),;|]", " ", regex=True).str.replace("null", "nan")
    return _of_number_lists(nodes, [np.array(cell.split(), kind) for cell in items], what)


def _of_number_lists(nodes: np.ndarray, cells: list[Any], what: str) -> Values:
    """Vectors; or tags, if they are whole numbers and none comes twice in a list."""
    nodes, cells = nodes[[len(cell) > 0 for cell in cells]], [cell for cell in cells if len(cell)]
    if not cells:
        return Values("numbers", nodes, np.empty((0, 1)))
    sample = [np.asarray(cell) for cell in cells[:: len(cells) // _SAMPLE + 1]]
    lengths = np.array([len(cell) for cell in cells], int)
    usual = np.bincount(lengths, minlength=1).argmax()
    if all(cell.dtype.kind in "iu" for cell in sample) and (
        np.mean(lengths == usual) < _MOSTLY or all(len(set(cell.tolist())) == len(cell) for cell in sample)
    ):
        return _of_lists(
            "tags", nodes, pa.array([list(map(str, cell)) for cell in cells], pa.list_(pa.string()))
        )
    if (odd := lengths != usual).any():
        raise InputError(
            f"{what} holds vectors of unequal length: most have {usual:,} numbers, and {odd.sum():,} have "
            f"others, such as {lengths[odd][0]:,}; make them all with one model, or leave those out"
        )
    with np.errstate(over="ignore"):
        rows = np.array(cells, np.float32)
    whole = np.isfinite(rows).all(axis=1)
    return Values("vectors", nodes, rows) if whole.all() else Values("vectors", nodes[whole], rows[whole])


def _of_words(nodes: np.ndarray, text: pd.Series, sample: pd.Series) -> Values:
    if sample.str.fullmatch(r"(?s)\[.*\]").mean() >= _MOSTLY:
        return _of_lists("tags", nodes, pa.array(map(_items, text), pa.list_(pa.string())))
    cells = pa.array(text, pa.large_string())
    for separator in "|;,":
        items = sample.str.split(separator).explode().str.strip()
        # Tags are short and come again, which the clauses of sentences don't.
        short = items.str.count(r"\s+").mean() < 2 and (separator == "|" or items.duplicated().mean() > 0.5)
        if len(items) > 1.05 * len(sample) and short:
            return _of_lists("tags", nodes, pc.split_pattern(cells, separator))
    spaced = pc.replace_substring_regex(pc.utf8_lower(cells), f"({_UNSPACED})", r" \1 ")
    words = pc.split_pattern_regex(spaced, r"[^\pL\pN\pM_]+")
    lengths, different = pc.list_value_length(words).to_numpy(), text.nunique() / len(text)
    if lengths.mean() >= (_WORDS_OF_TEXT if different > 0.5 else _WORDS_OF_REPEATED_TEXT):
        return _of_lists("text", nodes, words)
    return _of_terms("categories", nodes, text)


def _items(cell: str) -> list[str]:
    """Of a list in JSON, or as Python prints it."""
    with suppress(ValueError):
        if isinstance(items := json.loads(cell), list):
            return [_as_text(item) for item in items if item is not None]
    return [item.strip(" '\"") for item in cell.strip("[]").split(",")]


def _of_lists(kind: Kind, nodes: np.ndarray, lists: pa.Array) -> Values:
    items = pd.Series(pc.utf8_trim_whitespace(pc.list_flatten(lists)), dtype="str")
    filled = (items != "").to_numpy()
    rows = np.repeat(np.arange(len(nodes)), pc.list_value_length(lists).to_numpy())
    return _of_terms(kind, nodes, items[filled], rows[filled])


def _of_terms(kind: Kind, nodes: np.ndarray, items: pd.Series, rows: np.ndarray | None = None) -> Values:
    """`rows` say whose each item is, if a node may have several."""
    columns, terms = pd.factorize(items, sort=True)
    rows = np.arange(len(nodes)) if rows is None else rows
    has = sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), (len(nodes), len(terms)))
    return Values(kind, nodes, has.sign(), terms.to_numpy(object))
