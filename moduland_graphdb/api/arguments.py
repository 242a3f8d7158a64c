"""What follows the question mark of an address."""

import re
from collections.abc import Collection, Sequence

from flask import request

from ..errors import InputError
from ..model.settings import either

FORMATS = ("json", "csv", "excel")
EMPTY = ("none", "nulls")
COMMON = ("format", "empty")


def check(known: Collection[str], repeatable: Collection[str] = ()) -> None:
    """Refuse a parameter that would be ignored, since the caller would then chart the wrong rows."""
    for name, values in request.args.lists():
        if name not in known:
            raise InputError(f"there is no parameter {name!r} here: use {either(list(known))}")
        if len(values) > 1 and name not in repeatable:
            raise InputError(f"{name} is given {len(values)} times: give it once")
    choice("format", FORMATS)
    choice("empty", EMPTY)


def required(name: str) -> str:
    """Text that must be given."""
    if not (text := request.args.get(name)):
        raise InputError(f"the parameter {name} is missing: add {name}= to the address")
    return text


def choice(name: str, values: Sequence[str]) -> str:
    """One of the values; the first unless another is given."""
    if (given := request.args.get(name, values[0])) not in values:
        raise InputError(f"{name} must be {either(values)}, not {given!r}")
    return given


def whole(name: str, least: int = 0, most: int = 10**9) -> int | None:
    """A whole number, or None if it isn't given."""
    if (text := request.args.get(name)) is None:
        return None
    if not (re.fullmatch(r"[0-9]{1,10}", text) and least <= int(text) <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {text!r}")
    return int(text)
