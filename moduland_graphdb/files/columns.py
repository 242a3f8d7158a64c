"""Which columns of a table are the source, the target and the weight."""

from collections.abc import Collection
from itertools import combinations

from .names import clear_ends, is_clear_weight, is_no_strength, key, likely_ends, weight_names
from .source import listed, shown
from .table import Table

_NAME_ENDS = "name the columns with --source and --target"
_UNIX_TIME = r"(?:[6-9][0-9]{8}|1[0-9]{9})(?:[0-9]{3})?"  # 1989 to 2033, in seconds or milliseconds


def choose_ends(table: Table) -> tuple[str, str]:
    """The columns that the options name, else those whose names say so, else the first two."""
    source, target = table.find("source"), table.find("target")
    if source is None or target is None:
        guess = _named_ends(table)
        if source is None and target is None:
            return guess or _first_ends(table)
        others = [name for name in (*(guess or ()), *_candidates(table)) if name not in (source, target)]
        if not others:
            raise table.source.error(f"links need two columns; check --delimiter, or {_NAME_ENDS}")
        if guess and target is None and guess[1] != source:
            others.insert(0, guess[1])
        source, target = source or others[0], target or others[0]
    if source == target:
        raise table.source.error(f"--source and --target both name {shown(source)}; name two columns")
    return source, target


def _named_ends(table: Table) -> tuple[str, str] | None:
    names = table.names
    places = clear_ends(names)
    if places is None and (places := likely_ends(names)):
        # In `bus,stop,start,end`, the numbers are not the ends.
        text_before = [name for name in names[: min(places)] if not table.is_numeric(name)]
        if len(text_before) >= 2 and table.is_numeric(names[places[0]]):
            return None
    return places and (names[places[0]], names[places[1]])


def _candidates(table: Table) -> list[str]:
    """The columns that could hold ids."""
    names = [name for name in table.names if not table.sample(name).empty]
    if not table.named:
        return names
    weight = table.find("weight") if table.source.wants_weights else None
    names = [name for name in names if name != weight and not is_clear_weight(name)]
    likely = [
        name for name in names if key(name) not in ("id", "index", "column1", "unnamed0", "date", "year")
    ]
    return likely if len(likely) >= 2 else names


def _first_ends(table: Table) -> tuple[str, str]:
    """The first two columns, unless the values speak against them."""
    names = _candidates(table)
    if len(names) < 2:
        raise table.source.error(
            f"links need a column of sources and one of targets, and there is only {listed(table.names)}; "
            "check the file and --delimiter"
        )
    values = {name: table.sample(name) for name in names[:8]}
    first, second = names[:2]
    if not values[first].isin(values[second]).any():
        text = [name for name in values if not table.is_numeric(name)]
        for a, b in combinations(text, 2):
            if values[a].isin(values[b]).any():
                raise table.source.error(
                    f"{shown(first)} and {shown(second)} share no ids, but {shown(a)} and {shown(b)} do; {_NAME_ENDS}"
                )
    for name in (first, second):
        fractions = values[name].str.fullmatch(r"-?[0-9]*[.,][0-9]*[1-9][0-9]*(?:[eE][-+]?[0-9]+)?")
        other = values[second if name == first else first]
        if fractions.any() and table.is_numeric(name) and not values[name][fractions].isin(other).any():
            raise table.source.error(
                f"{shown(name)} holds fractions, which are unlikely ids; {_NAME_ENDS}, or give --format matrix"
            )
    return first, second


def choose_weight(
    table: Table, ends: Collection[str], *, by_name_only: bool = False
) -> tuple[str | None, str]:
    """The column of weights or None, and words that tell the user so.

    It is the one that is named so, else the only one of numbers. Several of those are an error.
    """
    source = table.source
    if not source.wants_weights:
        return None, "no weights"
    if name := table.find("weight"):
        if name in ends:
            raise source.error(
                f"{shown(name)} can't be both the weight and an end; check --weight, --source and --target"
            )
        return name, f"weight {shown(name)}"
    kept = {key(name) for name in source.keep}
    others = [name for name in table.names if name not in ends and key(name) not in kept]
    numeric = [name for name in others if table.is_numeric(name)]
    found = weight_names([name for name in others if name in numeric or is_clear_weight(name)])
    if not found and not by_name_only:
        found = [name for name in numeric if not is_no_strength(name) and not _counts_rows(table, name)]
        if len(found) == 1 and table.sample(found[0]).str.fullmatch(_UNIX_TIME).all():
            raise source.error(
                f"{shown(found[0])} may hold weights or Unix times; give --weight {found[0]} or --weight none"
            )
    if len(found) > 1:
        matrix = ", or --format matrix if this is a matrix" if len(found) == len(others) > 2 else ""
        raise source.error(
            f"{listed(found)} hold numbers, and none is clearly the weight; "
            f"choose one with --weight, or give --weight none{matrix}"
        )
    if found:
        return found[0], f"weight {shown(found[0])}"
    return None, "no weights" + (f" (--weight can name {listed(numeric, 5)})" if numeric else "")


def _counts_rows(table: Table, name: str) -> bool:
    """Whether this is the nameless first column in which pandas and R save row numbers."""
    return table.named and name == "column_1"
