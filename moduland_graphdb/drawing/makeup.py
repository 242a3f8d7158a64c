"""A module's make-up by a node property, beside the network's, as a few rows that a person can take in."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..model.explaining import kinds
from .reader import Row

MOST, _RANGES = 12, 9
_UNIQUE = 0.8  # values for each node, from which a property names nodes and doesn't class them
_TAIL = 0.02  # of the members at either end, which don't stretch the ranges
_LONG_TAIL = 30  # times the median
_AN_ID = re.compile(r"(?:^|_)[iI][dD]$|[a-z]I[dD]$")
_PERIODS = [("h", 1), ("h", 6), ("D", 1), ("D", 3), ("D", 7), ("M", 1), ("M", 3)]
_PERIODS += [("Y", years) for years in (1, 2, 5, 10, 20, 50, 100, 500, 2000)]


class Part(NamedTuple):
    """So many members have the value. The fractions are of the members, and of all nodes, that have any."""

    text: str
    nodes: int
    fraction: float
    of_network: float | None
    is_value: bool = True


class MakeUp(NamedTuple):
    """`holders` is how many members have the property. A member counts once for each of its `tags`."""

    parts: list[Part]
    holders: int
    tags: bool = False
    ranges: bool = False


def _read(values: Sequence[Any]) -> kinds.Values | None:
    try:
        found = kinds.read(pd.Series(list(values), dtype=object), "")
    except InputError:
        return None
    return None if found.kind == "vectors" else found


def worth_showing(properties: Sequence[Row]) -> list[Row]:
    """Of the rows of `member-properties`, those that do more than name nodes; the most telling first."""

    def merit(row: Row) -> tuple[bool, bool, int, float] | None:
        if (found := _read(row["examples"])) is None:
            return None
        is_unique, is_amount = row["values"] > _UNIQUE * row["nodes"], found.kind in ("numbers", "times")
        if is_unique and found.kind != "tags" and (not is_amount or _AN_ID.search(row["property"])):
            return None
        repeats = found.kind == "tags" or row["values"] <= row["nodes"] / 2
        is_side = row["property"] in ("side", "two_mode_side")
        return row["values"] > 1 and not is_side, repeats, row["nodes"], -abs(math.log(row["values"] / 6))

    merits = [(found, place) for place, row in enumerate(properties) if (found := merit(row))]
    return [properties[place] for _, place in sorted(merits, key=lambda each: each[0], reverse=True)]


def make_up(members: Sequence[Row], network: Sequence[Row] = ()) -> MakeUp:
    """From the rows of `make-up` and `network-make-up`: each a `value`, and how many `nodes` have it."""
    rows = [row for row in (*members, *network) if row["value"] is not None]
    own = sum(row["value"] is not None for row in members)
    codes, texts = pd.factorize(kinds.as_texts(pd.Series([row["value"] for row in rows], dtype=object)))
    nodes = np.array([row["nodes"] for row in rows], float)
    counts = np.array([np.bincount(codes[s], nodes[s], len(texts)) for s in (slice(own), slice(own, None))])
    if not own or (found := _read(texts)) is None:
        return MakeUp([], 0)
    is_amount = found.kind in ("numbers", "times")
    if found.kind == "tags" or (is_amount and (counts[0, found.nodes] > 0).sum() > MOST):
        counts = counts[:, found.nodes]
    elif is_amount:
        order = found.nodes[np.argsort(found.rows[:, 0])]
        names = [
            _few(text, value) for text, value in zip(texts[order], np.sort(found.rows[:, 0]), strict=True)
        ]
        return MakeUp(_parts(names, counts[:, order], counts, only_held=True), int(counts[0].sum()))
    else:
        return MakeUp(_commonest(np.asarray(texts), None, counts), int(counts[0].sum()))
    if found.kind == "tags":
        return MakeUp(_commonest(found.terms, found.rows, counts), int(counts[0].sum()), tags=True)
    return MakeUp(_ranges(found.rows[:, 0], counts, found.kind == "times"), int(counts[0].sum()), ranges=True)


def _few(text: str, value: float) -> str:
    is_plain = re.fullmatch(r"-?\d{5,15}(\.\d+)?|-?\d+\.\d{7,}", text)
    return f"{value:,.6f}".rstrip("0").removesuffix(".") if is_plain and abs(value) > 1e-3 else text


def _parts(
    texts: Sequence[str], counts: np.ndarray, whole: np.ndarray, only_held: bool = False
) -> list[Part]:
    members, nodes = whole.sum(axis=1)
    return [
        Part(text, int(own), own / members, everywhere / nodes if nodes else None)
        for text, own, everywhere in zip(texts, *counts, strict=True)
        if own or not only_held
    ]


def _commonest(terms: np.ndarray, has: Any, counts: np.ndarray) -> list[Part]:
    """`has` says which terms each value has, unless each is one term."""
    of_terms = counts if has is None else counts @ has
    order = np.argsort(-of_terms[0], kind="stable")[: (of_terms[0] > 0).sum()]
    shown, rest = (order, order[:0]) if len(order) <= MOST else (order[: MOST - 1], order[MOST - 1 :])
    parts = _parts(terms[shown].tolist(), of_terms[:, shown], counts)
    if len(rest):
        holds = rest if has is None else np.flatnonzero(has[:, rest].sum(axis=1))
        (others,) = _parts([f"{len(rest):,} other values"], counts[:, holds].sum(axis=1)[:, None], counts)
        parts.append(others._replace(is_value=False))
    return parts


def _ranges(values: np.ndarray, counts: np.ndarray, are_times: bool) -> list[Part]:
    """Round ranges over the members' values, and a row each for what lies below and above them."""
    low, middle, high = np.quantile(values, [_TAIL, 0.5, 1 - _TAIL], weights=counts[0], method="inverted_cdf")
    if low == high:
        low, high = values[counts[0] > 0].min(), values[counts[0] > 0].max()
    edges, texts = _periods(low, high) if are_times else _amounts(values, low, middle, high)
    place = np.searchsorted(edges, values, side="right")
    parts = _parts(texts, np.array([np.bincount(place, row, len(texts)) for row in counts]), counts)
    first, last = ([part] * bool(part.nodes or part.of_network) for part in (parts[0], parts[-1]))
    return [*first, *parts[1:-1], *last]


def _amounts(values: np.ndarray, low: float, middle: float, high: float) -> tuple[np.ndarray, list[str]]:
    is_whole = bool((values == values.round()).all())
    if low >= 0 and high > _LONG_TAIL * middle:
        top = math.floor(math.log10(high)) + 1
        bottom = max(math.floor(math.log10(max(low, values[values > 0].min()))), top - _RANGES)
        edges = np.outer(10.0 ** np.arange(bottom, top + 1), [1, 3] if top - bottom <= 5 else [1]).ravel()
        edges, power = edges[: np.searchsorted(edges, high, side="right") + 1], bottom
    else:
        power = math.floor(math.log10((high - low) / _RANGES))
        step = next(m * 10.0**power for m in (1, 2, 5, 10) if (high - low) / (m * 10.0**power) < _RANGES)
        step = max(step, 1) if is_whole else step
        edges, power = np.arange(low // step, high // step + 2) * step, math.floor(math.log10(step) + 1e-9)
    edges, comma = edges.round(max(-power, 0)), "" if is_whole and 1000 <= low <= high <= 2200 else ","

    def text(value: float) -> str:
        shown = f"{value + 0.0:{comma}.{max(-power, 0)}f}"
        return shown if len(shown) < 18 else f"{value:.3g}"

    last = edges[1:] - (is_whole and power < 3)
    spans = [text(a) if a == b else f"{text(a)} to {text(b)}" for a, b in zip(edges, last, strict=False)]
    return edges, [f"under {text(edges[0])}", *spans, f"{text(edges[-1])} or more"]


def _periods(low: float, high: float) -> tuple[np.ndarray, list[str]]:
    ends = np.array([low, high]).astype(np.int64).astype("datetime64[s]")
    for unit, step in _PERIODS:
        shift = 1970 * (unit == "Y")
        first, last = (ends.astype(f"datetime64[{unit}]").astype(np.int64) + shift) // step
        if last - first < MOST:
            break
    starts = (np.arange(first, last + 2) * step - shift).astype(f"datetime64[{unit}]")

    def text(moment: np.datetime64) -> str:
        return str(moment).replace("T", " ") + ":00" * (unit == "h")

    spans = [
        text(a) if step == 1 or unit == "h" else f"{text(a)} to {text(b - 1)}" for a, b in pairwise(starts)
    ]
    edges = starts.astype("datetime64[s]").astype(np.int64)
    return edges, [f"before {text(starts[0])}", *spans, f"from {text(starts[-1])}"]
