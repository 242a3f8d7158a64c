"""How users write durations and the weights of types. Light to import."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...errors import InputError

TYPE, BALANCE = "type", "balance"
_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400, "w": 604_800, "y": 31_557_600}


class TypeWeights(NamedTuple):
    """Whether each type's weights get a mean of 1, and what some types' are then multiplied by."""

    balance: bool
    factors: dict[str, float]


def seconds_of(duration: str, flag: str) -> float:
    """A duration such as 7d."""
    found = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?([a-z]+)", duration.strip())
    if not found or found[2] not in _SECONDS or not float(found[1]):
        raise InputError(
            f"{flag} must be a number above 0 with s, min, h, d, w or y, as in 7d; not {duration!r}"
        )
    return float(found[1]) * _SECONDS[found[2]]


def as_texts(given: Any) -> tuple[str, ...]:
    """`--type-weight` as it is typed, from that or from a mapping."""
    if isinstance(given, Mapping):
        return tuple(f"{name}={factor}" for name, factor in given.items())
    return (given,) if isinstance(given, str) else tuple(map(str, given))


def type_weights(given: Any) -> TypeWeights:
    """What `--type-weight` says, if it is given."""
    texts, factors = as_texts(given or ()), dict[str, float]()
    for text in (text for text in texts if text != BALANCE):
        name, _, number = text.rpartition("=")
        try:
            factor = float(number)
        except ValueError:
            factor = math.nan
        if not name or not 0 <= factor < math.inf:
            raise InputError(
                f"--type-weight takes {BALANCE}, or TYPE=NUMBER with a number from 0 up; not {text!r}"
            )
        if factors.setdefault(name, factor) != factor:
            raise InputError(f"--type-weight gives {name} two weights: leave one out")
    return TypeWeights(BALANCE in texts, factors)
