"""Attribute columns in four types, each with missing values: Int64, float64, boolean and str."""

import datetime
import json
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .numbers import MISSING, NUMBER, Ambiguous, parse_numbers

# Digits that a number would not give back: leading zeros, a phone number's plus, more than a float holds.
_CODE = r"-?0[0-9].*|\+[0-9 ]+|-?[0-9]{16,}"
_INTEGER = r"0|-?[1-9][0-9]{0,17}"


def from_text(text: pd.Series, decimal: str | None, semicolons: bool) -> pd.Series:
    """The type that every cell fits. Text stays as typed, and only an empty cell of it is missing."""
    lower = text.str.lower()
    present = ~lower.isin(MISSING)
    cells = text[present]
    if len(cells):
        if lower[present].isin(("true", "false")).all():
            return (lower == "true").astype("boolean").where(present)
        if cells.str.fullmatch(_INTEGER).all():
            whole = text.where(present, "0").astype("int64[pyarrow]").to_numpy(np.int64)
            return pd.Series(whole, text.index, "Int64").where(present)
        if cells.str.fullmatch(NUMBER).all() and not cells.str.fullmatch(_CODE).any():
            try:
                values = pd.Series(parse_numbers(text.where(present), decimal, semicolons), text.index)
                if np.isfinite(values[present]).all():
                    return values
            except Ambiguous:
                pass
    return text.where(text != "")


def from_typed(column: pd.Series) -> pd.Series:
    """A DataFrame's column in the nearest of our types."""
    kind = column.dtype.kind
    if isinstance(column.dtype, pd.ArrowDtype) and kind in "iu":
        return from_values(column.tolist()).set_axis(column.index)  # pandas would go by way of floats
    if kind in "bi" or (kind == "u" and not (column >= 2**63).any()):
        return column.astype("boolean" if kind == "b" else "Int64")
    if kind == "f":
        return pd.Series(column.to_numpy(np.float64, na_value=np.nan), column.index)
    if isinstance(column.dtype, pd.StringDtype):
        return column.astype("str")
    return from_values(column.tolist()).set_axis(column.index)


def holds_vectors(column: pd.Series) -> bool:
    """Whether every value is a list of floats. As text, those would take long to write and to read."""
    return column.dtype == object and all(
        isinstance(cell, list | np.ndarray) and len(cell) and isinstance(cell[0], float | np.floating)
        for cell in column.dropna()
    )


def from_values(values: Sequence[Any]) -> pd.Series:
    """Python values in the type that they all fit, else as text."""
    values = [None if pd.api.types.is_scalar(value) and pd.isna(value) else value for value in values]
    kinds = {type(value) for value in values} - {type(None)}
    if kinds and kinds <= {bool, np.bool_}:
        return pd.Series(values, dtype="boolean")
    if kinds and bool not in kinds and all(issubclass(kind, numbers.Real) for kind in kinds):
        integers = all(issubclass(kind, numbers.Integral) for kind in kinds)
        if all(abs(int(value)) < 2**63 for value in values if isinstance(value, int | np.integer)):
            return pd.Series(values, dtype="Int64" if integers else "float64")
    return pd.Series([None if value is None else as_text(value) for value in values], dtype="str")


def as_text(value: Any) -> str:
    """A value as it would be typed: 7.0 is 7, a date is ISO 8601, and a list is JSON."""
    if isinstance(value, float | np.floating) and value.is_integer() and abs(float(value)) < 1e16:
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, list | np.ndarray):
        return json.dumps(np.asarray(value, object).tolist(), default=str, ensure_ascii=False, skipkeys=True)
    return str(value).encode(errors="backslashreplace").decode()  # a lone surrogate can't be stored
