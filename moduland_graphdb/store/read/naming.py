"""A node's id and its caption, as Cypher. The library's queries work them out alike, from a run's record."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ...model import property_rules
from ...model.property_rules import Rule
from ...model.sides import side_column
from ..bulk.stream import nullable
from ..catalog import StoredNetwork

KEY_PARTS = "+"  # between the properties of a key that has several
_LARGEST_EXACT = 2**53  # a larger float may be another number, rounded
_OF_KEYS = ("key_labels", "keys", "key_starts")
_OF_CAPTIONS = ("caption_labels", "captions", "side")


def stored_names(network: StoredNetwork, what: str, properties: Sequence[str]) -> list[str]:
    """The properties that hold these attributes of "nodes" or "links"."""
    renamed = json.loads(network.record.get("renamed", "{}")).get(what, {})
    return [renamed.get(name, name) for name in properties]


def attribute_names(network: StoredNetwork, what: str) -> dict[str, str]:
    """The other way round, for the properties that have other names than their attributes."""
    return {
        stored: name for name, stored in json.loads(network.record.get("renamed", "{}")).get(what, {}).items()
    }


def key_rules(network: StoredNetwork) -> list[Rule]:
    """Where a projection's ids come from."""
    return property_rules.parsed(network.projection.key) if network.projection else []


def caption_rules(network: StoredNetwork) -> list[Rule]:
    """Where the captions come from."""
    projection = network.projection
    return property_rules.parsed(
        projection.caption if projection else json.loads(network.record.get("caption", "[]"))
    )


def key_facts(network: StoredNetwork) -> dict[str, Any]:
    """For a run's record: one property in `key`, or three lists with a row for each way to make an id."""
    sides, ways = network.record.get("id_sides"), []
    for owner, name in key_rules(network):
        labels = [owner] if owner or not sides else [*sides, ""]
        ways += [(label, name, f"{label}:" if sides and label else "") for label in labels]
    if not ways or (network.record.get("key") and not sides):
        return {"key": network.record.get("key"), **dict.fromkeys(_OF_KEYS)}
    return {"key": None, **dict(zip(_OF_KEYS, map(list, zip(*ways, strict=True)), strict=True))}


def caption_facts(network: StoredNetwork) -> dict[str, Any]:
    """The same for captions. An ingested node has its side, in the property `side`, in place of a label."""
    if not (chosen := caption_rules(network)):
        return dict.fromkeys(_OF_CAPTIONS)
    owners, names = map(list, zip(*chosen, strict=True))
    columns = json.loads(network.record.get("columns", "{}")).get("nodes", ())
    side = side_column(columns) if any(owners) and not network.projection else None
    return dict(zip(_OF_CAPTIONS, (owners, stored_names(network, "nodes", names), side), strict=True))


def keys_of_run(run: Mapping[str, Any]) -> dict[str, Any]:
    """The `key_facts` that a run has on record."""
    return {name: run.get(name) for name in ("key", *_OF_KEYS)}


def id_of(n: str) -> str:
    """A node's id by the lists of `key_facts`, which are its parameters; null if its key is unfit."""
    names = _parts(n, "$keys[way]")
    return f"""head([way IN range(0, size($keys) - 1)
        WHERE $key_labels[way] IN labels({n}) + '' AND {has_key(n, "$keys[way]")}
        | $key_starts[way]
            + substring(reduce(id = '', name IN {names} | id + '|' + toString({_fit(f"{n}[name]")})), 1)])"""


def has_key(n: str, key: str) -> str:
    """A condition that a node has the property of this name, or all that the name joins."""
    return f"all(name IN {_parts(n, key)} WHERE {n}[name] IS NOT NULL)"


def _parts(n: str, key: str) -> str:
    return f"CASE WHEN {n}[{key}] IS NULL THEN split({key}, '{KEY_PARTS}') ELSE [{key}] END"


def _fit(value: str) -> str:
    """The value if it is text or a whole number, and else null. JavaScript stores every number as a float."""
    return f"""CASE WHEN {value} IS :: STRING | INTEGER THEN {value} WHEN NOT {value} IS :: FLOAT THEN null
        WHEN abs({value}) <= {_LARGEST_EXACT} AND {value} = floor({value}) THEN toInteger({value}) END"""


def key_of(n: str, facts: Mapping[str, Any]) -> str:
    """What a node must keep to be the same node, or `stream.MISSING`. `facts` are its parameters."""
    return nullable(id_of(n) if facts["keys"] else _fit(f"{n}[$key]"))


def _caption(n: str, way: str) -> str:
    """A list gives its first item, since RDF imports store every value in one."""
    return f"toStringOrNull(head([] + {n}[$captions[{way}]]))"


def captions_held(n: str) -> str:
    """The places in `caption_facts`, which are its parameters, of the captions that a node has."""
    return f"""[way IN range(0, size($captions) - 1)
        WHERE $caption_labels[way] IN labels({n}) + ['', {n}[$side]]
        AND trim({_caption(n, "way")}) <> '']"""


def caption_of(n: str) -> str:
    """The first of those as text, which is empty if it has none."""
    return f"coalesce({_caption(n, f'head({captions_held(n)})')}, '')"
