"""Times of every kind, as seconds since 1970 in UTC."""

import re
import time
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ..explaining.kinds import as_texts

ISO, YEARS, DAYS = "dates and times", "years", "dates as YYYYMMDD"
# Each unit of an epoch number, with how many make a second. Seconds reach the year 5000 at 1e11.
_EPOCH_UNITS = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_EPOCH = pd.Timestamp(0, unit="s", tz="UTC")
_ZONED = r"[T ].*(?:Z|[-+]\d\d(?::?\d\d)?)(?:\[.*\])?$"


def unit_of(column: pd.Series) -> str:
    """What the values are, told from their size."""
    cells = column.dropna()
    cells = cells if cells.dtype.kind in "iuf" else as_texts(cells.iloc[:: len(cells) // 2000 + 1])
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    if np.isfinite(numbers).mean() <= 0.5:
        return ISO
    numbers = numbers[np.isfinite(numbers)]
    for unit, low, high in ((YEARS, 1800, 2200), (DAYS, 1800_01_01, 2200_12_31)):
        if ((numbers % 1 == 0) & (low <= numbers) & (numbers <= high)).all() and not np.isnan(
            seconds(pd.Series(numbers), unit)
        ).any():
            return unit
    size = np.median(np.abs(numbers))
    return next((unit for unit, count in _EPOCH_UNITS.items() if size < 1e11 * count), "nanoseconds")


def seconds(column: pd.Series, unit: str) -> np.ndarray:
    """NaN where a value is missing, or can't be read."""
    found, held = np.full(len(column), np.nan), column.notna().to_numpy()
    cells = column[held]
    if unit in _EPOCH_UNITS:
        numbers = cells if cells.dtype.kind in "iuf" else pd.to_numeric(as_texts(cells), errors="coerce")
        found[held] = numbers.to_numpy(float, na_value=np.nan) / _EPOCH_UNITS[unit]
    else:
        text = as_texts(cells).str.strip().str.replace(r"\[.*\]$", "", regex=True)
        format = {YEARS: "%Y", DAYS: "%Y%m%d"}.get(unit, "ISO8601")
        moments = pd.to_datetime(text.where(text.str.match(r"\d")), format=format, utc=True, errors="coerce")
        found[held] = (moments.dt.as_unit("us") - _EPOCH).dt.total_seconds()
    return np.where(np.abs(found) < 2.5e11, found, np.nan)


def zone_of(column: pd.Series, unit: str) -> str:
    """In words."""
    if (
        unit == ISO
        and (zoned := as_texts(column.dropna().iloc[:: len(column) // 2000 + 1]).str.contains(_ZONED)).any()
    ):
        return "their own zones" if zoned.all() else "their own zones, or else UTC"
    return "UTC"


def moment(given: Any, unit: str, flag: str, *, last: bool = False) -> float:
    """A bound of a period: now, ISO text, or a number in the links' unit. A `last` day counts to its end."""
    text = as_texts(pd.Series([given], dtype=object)).iloc[0].strip()
    if text == "now":
        return time.time()
    is_number = re.fullmatch(r"-?\d+(\.\d+)?", text)
    (found,) = seconds(pd.Series([text], dtype="str"), unit if is_number else ISO)
    if np.isnan(found):
        raise InputError(
            f"{flag} must be now, a time such as 2024-03-01T12:00, or a number like the links'; not {text!r}"
        )
    if last and (length := _length_of(text, unit if is_number else ISO)):
        return float((pd.Timestamp(found, unit="s", tz="UTC") + length - _EPOCH).total_seconds() - 1e-3)
    return float(found)


def _length_of(text: str, unit: str) -> pd.DateOffset | None:
    """Of the year, month or day that the text names; None for a moment."""
    if unit in _EPOCH_UNITS or not re.fullmatch(r"[\d-]+", text):
        return None
    return {4: pd.DateOffset(years=1), 7: pd.DateOffset(months=1)}.get(len(text), pd.DateOffset(days=1))


def as_iso(at: float) -> str:
    """To the second."""
    return f"{np.datetime64(int(np.floor(at)), 's')}Z"
