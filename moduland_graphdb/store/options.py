"""The options of connecting, projecting and writing back. Light to import."""

import json
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..errors import InputError
from ..model import property_rules
from ..model.property_rules import Properties
from ..model.settings import Settings, option
from . import names

PARTS = ("nodes", "memberships", "links")
DEFAULT_PREFIX = "moduland_"
_OUR_PARAMETERS = ("properties", "weights", "stamp_key", "stamp_run")


class IngestMode(Enum):
    """What an ingest does to a network that has its name already. The value is how a report says so."""

    NEW = "ingested"
    REPLACE = "replaced"
    APPEND = "appended to"
    SYNC = "synced"

    @classmethod
    def of(cls, *, replace: bool = False, append: bool = False, sync: bool = False) -> "IngestMode":
        """From the flags, of which one at most may be given."""
        given = [mode for mode, on in ((cls.REPLACE, replace), (cls.APPEND, append), (cls.SYNC, sync)) if on]
        if len(given) > 1:
            raise InputError(f"give --{given[0].name.lower()} or --{given[1].name.lower()}, not both")
        return given[0] if given else cls.NEW

    @property
    def keeps_nodes(self) -> bool:
        """Whether the stored network is changed in place."""
        return self in (IngestMode.APPEND, IngestMode.SYNC)


def _hide(password: str | None) -> str | None:
    """Take a password that was given as a flag out of the process list."""
    if password and any(password in argument for argument in sys.argv[1:]):
        from setproctitle import setproctitle

        setproctitle("moduland")
    return password


@dataclass(frozen=True, kw_only=True, repr=False)  # a repr would show the password
class Connection(Settings):
    """Which database to use. An option left at None comes from its NEO4J_* variable."""

    uri: str | None = option(None, "The server (NEO4J_URI); without one, the local Neo4j.", metavar="URI")
    username: str | None = option(None, "The user (NEO4J_USERNAME), else neo4j.", metavar="NAME")
    password: str | None = option(
        None, "The password. NEO4J_PASSWORD keeps it out of your shell's history.", callback=_hide
    )
    database: str | None = option(None, "The database (NEO4J_DATABASE), else the default.", metavar="NAME")

    def __post_init__(self) -> None:
        if not isinstance(self.password, str | None):
            raise InputError("--password must be text")
        super().__post_init__()
        for name, value in self.given().items():
            if not names.is_text(value):
                raise InputError(f"--{name} is not valid text: check your terminal's encoding")


@dataclass(frozen=True, kw_only=True)
class WriteBack:
    """What a run writes, and how its properties are named."""

    parts: tuple[str, ...] = PARTS
    prefix: str = DEFAULT_PREFIX

    @classmethod
    def of(cls, write: str | Iterable[str] | bool | None = None, prefix: str | None = None) -> "WriteBack":
        """Check `--write` and `--prefix`. None or True writes everything; False or () writes nothing."""
        if write is None or isinstance(write, bool):
            write = () if write is False else PARTS
        wanted = [part.strip() for part in write.split(",")] if isinstance(write, str) else _several(write)
        for part in wanted:
            if part not in PARTS:
                raise InputError(f"--write takes nodes, memberships and links, with commas; not {part!r}")
        prefix = DEFAULT_PREFIX if prefix is None else prefix
        if not (isinstance(prefix, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", prefix)):
            raise InputError(
                f"--prefix must be a letter, then up to 63 letters, digits and underscores; not {prefix!r}"
            )
        parts = tuple(part for part in PARTS if part in wanted)
        return cls(parts=parts, prefix=prefix if prefix.endswith("_") else prefix + "_")


@dataclass(frozen=True, kw_only=True)
class Projection(Settings):
    """A subgraph of the user's own graph: labels and relationship types, or a query.

    `weight`, `key` and `caption` are text if they name one property, and else tuples of names and pairs.
    """

    labels: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    query: str | None = option(
        None, "Cypher that returns source, target, and perhaps weight and relationship."
    )
    weight: Properties | None = option(
        None, "The property that holds the relationships' weights; or several, or one for each type."
    )
    default_weight: float | None = option(None, "Stands in for a weight that is missing or not a number.")
    key: Properties | None = option(
        None, "A property that tells the nodes apart: their id; or several, or one for each label."
    )
    min_weight: float | None = option(None, "Leave out relationships whose weight is under this, or missing.")
    caption: Properties | None = option(
        None, "The property that people read in place of the id; or several, or one for each label."
    )
    params: Mapping[str, Any] | None = option(None, "The values of the query's parameters.")

    def __post_init__(self) -> None:
        for field, what in (("labels", "label"), ("types", "relationship type")):
            texts = (names.token(text, what) for text in _several(getattr(self, field)))
            object.__setattr__(self, field, tuple(sorted(set(texts))))
        for field in ("weight", "key", "caption"):
            chosen = property_rules.parsed(getattr(self, field), f"--{field}")
            for rule in chosen:
                names.check(rule.name, "property name")
                names.check(rule.owner or rule.name, "label or type")
            if field == "weight":  # whose order means something only within a type
                chosen.sort(key=lambda rule: (not rule.owner, rule.owner or rule.name))
            object.__setattr__(self, field, property_rules.kept(chosen))
        super().__post_init__()
        if self.query is not None:
            object.__setattr__(self, "query", names.statement(self.query))
            if self.labels or self.types:
                raise InputError("--query names the subgraph by itself: leave out --label and --type")
        object.__setattr__(self, "params", _checked_parameters(self.params, self.query))
        if ours := set(self.labels) & set(names.OUR_LABELS):
            raise InputError(f"{min(ours)} nodes are moduland's own, and can't be part of a projection")
        if self.default_weight is not None and self.default_weight < 0:
            raise InputError(f"--default-weight can't be negative, as {self.default_weight:g} is")
        if self.default_weight is not None and self.weight is None and self.query is None:
            raise InputError(
                "--default-weight stands in for missing weights: name the property with --weight"
            )
        if self.min_weight is not None and self.min_weight < 0:
            raise InputError(f"--min-weight must be 0 or more, as weights are; not {self.min_weight:g}")
        if self.min_weight is not None and self.weight is None and self.query is None:
            raise InputError("--min-weight leaves out light relationships: name the property with --weight")


def _checked_parameters(given: Mapping[str, Any] | None, query: str | None) -> dict[str, Any] | None:
    """As they are stored, which is as JSON."""
    for name in given or ():
        if not re.search(rf"\$`?{re.escape(str(name))}\b", query or ""):
            raise InputError(f"--param {name} is for a --query that has ${name}: check its spelling")
        if name in _OUR_PARAMETERS:
            raise InputError(f"${name} is a parameter of moduland's own: give yours another name")
    try:
        return json.loads(json.dumps(dict(given), allow_nan=False, sort_keys=True)) if given else None
    except (TypeError, ValueError):
        raise InputError(
            "a parameter must be text, a number, true, false or a list of those: give a time as text, "
            "and write datetime($name) in the query"
        ) from None


def _several(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
