"""Deciding how much each row of links counts, and applying that.

What was decided goes into a run's summary, as `types` and `time`. Readers apply it again from there.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ..data import NetworkData
from ..explaining.kinds import as_texts
from ..options import Options
from . import times
from .spelling import TYPE, seconds_of, type_weights

Facts = Mapping[str, Any]
NO_TYPE = "(none)"
_MOST_TYPES = 50  # a column with more values than this is not about kinds of link
HALF_LIVES = 40  # after so many, a link is left out
_FADING = 0.01  # half-lives
_DROWNS, _TIMES_AS_HEAVY, _MANY_LINKS = 0.9, 10, 0.1


def decided(data: NetworkData, options: Options) -> dict[str, Any]:
    """The period that counts and each type's factor, as far as the links have times and types."""
    if not (options.time or options.type_weight or TYPE in data.link_attributes):
        return {}
    facts: dict[str, Any] = {}
    if options.time:
        facts["time"] = _period(data.link_attributes, options)
    factors = factors_of(data.link_attributes, facts) * (data.source != data.target)
    weight = _own(data.weight, options.record()) * factors
    if options.time and not weight.any():
        period = facts["time"]
        raise InputError(
            f"no link is in the period from {period['since'] or 'the start'} to {period['until']}, as they "
            f"go from {period['oldest']} to {period['newest']}: change --since, --until or --window"
        )
    if types := _types(data.link_attributes, weight, options):
        facts["types"] = types
    return facts


def weighed(weight: np.ndarray, attributes: pd.DataFrame, summary: Facts) -> np.ndarray:
    """The rows' weights as they count in a run with this summary, or with just its options and decisions."""
    if "time" not in summary and not summary["options"].get("type_weight"):
        return weight
    return np.asarray(_own(weight, summary["options"]) * factors_of(attributes, summary))


def rescales(options: Mapping[str, Any]) -> bool:
    """Whether these recorded options change weights, and don't just leave links out."""
    return bool(options.get("type_weight") or options.get("half_life"))


def _own(weight: np.ndarray, options: Mapping[str, Any]) -> np.ndarray:
    return np.sign(weight) if options.get("unweighted") and rescales(options) else weight


def factors_of(attributes: pd.DataFrame, facts: Facts) -> np.ndarray | float:
    """What each row's weight is multiplied by. A row without a time always counts."""
    found: np.ndarray | float = 1.0
    if period := facts.get("time"):
        at = times.seconds(attributes[period["property"]], period["unit"])
        age = np.nan_to_num(period["end"] - at) / (period["half_life"] or np.inf)
        outside = (at > period["end"]) | (at < (-np.inf if period["start"] is None else period["start"]))
        found = np.where(outside | (age > HALF_LIVES), 0.0, 0.5 ** age.clip(0, HALF_LIVES))
    if any(row["factor"] != 1 for row in facts.get("types", ())):
        factor = {row["type"]: row["factor"] for row in facts["types"]}
        found = found * types_of(attributes).map(factor).to_numpy(float, na_value=1.0)
    return found


def types_of(attributes: pd.DataFrame) -> pd.Series:
    """Each row's type, as text."""
    codes, values = pd.factorize(attributes[TYPE])
    return pd.Series(np.append(as_texts(pd.Series(values)).to_numpy(object), NO_TYPE)[codes], dtype=object)


def _period(attributes: pd.DataFrame, options: Options) -> dict[str, Any]:
    name = options.time
    if name not in attributes or attributes[name].isna().all():
        raise InputError(f"--time {name!r}: no link has it; check its spelling")
    column = attributes[name]
    at = times.seconds(column, unit := times.unit_of(column))
    if (unread := np.isnan(at) & column.notna().to_numpy()).any():
        raise InputError(
            f"--time {name!r}: {unread.sum():,} links have a value that can't be read as {unit}, such as "
            f"{str(column[unread].iloc[0])[:40]!r}; give them all as ISO 8601, or all as epoch numbers"
        )
    end = np.nanmax(at) if options.until is None else times.moment(options.until, unit, "--until", last=True)
    start = None if options.since is None else times.moment(options.since, unit, "--since")
    if options.window and start is not None:
        raise InputError("--window and --since both say when the period begins: leave one out")
    if options.window:  # a link that is exactly so old has just left it
        start = end - seconds_of(options.window, "--window") + 1e-4
    facts = {
        "property": name,
        "unit": unit,
        "zone": times.zone_of(column, unit),
        "since": None if start is None else times.as_iso(start),
        "until": times.as_iso(end),
        "oldest": times.as_iso(np.nanmin(at)),
        "newest": times.as_iso(np.nanmax(at)),
        "start": None if start is None else float(start),
        "end": float(end),
        "half_life": options.half_life and seconds_of(options.half_life, "--half-life"),
        "outside": int(((at > end) | (at < (-np.inf if start is None else start))).sum()),
        "without": int(np.isnan(at).sum()),
    }
    if options.until == "now":
        facts["next"] = _next_change(at, facts, slides=bool(options.window))
    return facts


def _next_change(at: np.ndarray, period: Facts, *, slides: bool) -> float | None:
    """When the clock alone next brings a link in, takes one out, or has faded them noticeably."""
    end, start = period["end"], period["start"]
    moments: list[Any] = [at[at > end], at[at >= start] + (end - start) if slides else []]
    moments.append([end + _FADING * period["half_life"]] if period["half_life"] else [])
    return float(coming.min()) if len(coming := np.concatenate(moments)) else None


def _types(attributes: pd.DataFrame, weight: np.ndarray, options: Options) -> list[dict[str, Any]]:
    """A row for each type, heaviest first; none if the links are all of one and nothing was asked."""
    balance, given = type_weights(options.type_weight)
    if TYPE not in attributes or attributes[TYPE].isna().all():
        if options.type_weight:
            raise InputError(f"--type-weight needs the links' types: give them in a column {TYPE!r}")
        return []
    if (
        not options.type_weight
        and attributes[TYPE].dtype == object
        and any(map(pd.api.types.is_list_like, attributes[TYPE][:2000]))
    ):
        return []
    rows = pd.Series(weight).where(weight > 0).groupby(types_of(attributes)).agg(["count", "sum"])
    if unknown := sorted(given.keys() - set(rows.index)):
        raise InputError(
            f"--type-weight: no link has the type {unknown[0]!r}; there are {', '.join(rows.index[:20])}"
        )
    if not options.type_weight and not 1 < len(rows) <= _MOST_TYPES:
        return []
    factor = pd.Series(given, dtype=float).reindex(rows.index, fill_value=1.0)
    factor *= (rows["count"] / rows["sum"]).fillna(1.0) if balance else 1.0
    if not (total := (rows["sum"] * factor).sum()) and weight.any():
        raise InputError("--type-weight leaves no link with any weight: give some type more than 0")
    rows = rows.assign(factor=factor, part=rows["sum"] * factor / (total or 1)).sort_values(
        "part", ascending=False, kind="stable"
    )
    return [
        {"type": name, "links": int(row["count"]), "factor": float(row["factor"]), "part": float(row["part"])}
        for name, row in rows.iterrows()
    ]


def notes(facts: Facts) -> Iterator[str]:
    """What was decided, in words."""
    if period := facts.get("time"):
        unit = period["unit"] + " since 1970" * period["unit"].endswith("seconds")
        yield (
            f"Times in {period['property']!r} are read as {unit}, in {period['zone']}. The period is from "
            f"{period['since'] or period['oldest']} to {period['until']}"
            + f", which leaves out {period['outside']:,} links" * bool(period["outside"])
            + "."
            + f" {period['without']:,} links have no time, and always count." * bool(period["without"])
        )
    if types := facts.get("types"):
        parts = ", ".join(f"{row['type']} {_percent(row['part'], 0)}" for row in types[:10])
        yield f"The types' parts of the weight are {parts}{', ...' * (len(types) > 10)}."


def warnings(facts: Facts, options: Options) -> list[str]:
    """Whether one type's unit drowns the others."""
    if options.type_weight or options.unweighted or not facts.get("types"):
        return []
    first, links = facts["types"][0], sum(row["links"] for row in facts["types"])
    others = 1 - first["links"] / max(links, 1)
    is_heavier = first["part"] * others > _TIMES_AS_HEAVY * (1 - first["part"]) * (1 - others)
    if first["part"] < _DROWNS or others < _MANY_LINKS or not is_heavier:
        return []
    return [
        f"{first['type']} has {_percent(first['part'], 1)} of the weight with {1 - others:.0%} of the links, "
        "so the other types hardly count: if their units differ, give --type-weight balance"
    ]


def _percent(part: float, decimals: int) -> str:
    """Never rounded to none or all."""
    least = 0.01 / 10**decimals
    shown = min(max(part, least), 1 - least) if 0 < part < 1 else part
    is_far = abs(shown - part) > least / 2
    return ("under " if shown > part else "over ") * is_far + f"{shown:.{decimals}%}"
