"""What sets each module apart: its members' properties, the things that they link to, and given sets."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ...errors import InputError
from ...progress import Progress
from ..captions import Captioned
from ..changing.history import inverted
from ..data import NetworkData
from ..roles import LABELS, shared_things
from ..sides import side_column
from ..weighing.rows import types_of, weighed
from ..weighing.spelling import TYPE
from . import kinds
from .enrichment import Terms, enriched

LINKED_TO, LINK_TYPE, SET = "linked to", "link type", "set"
SAMPLE = 2000
_RANGES = ((0, 0.1), (0, 1 / 3), (1 / 3, 2 / 3), (2 / 3, 1), (0.9, 1))


class Subject(NamedTuple):
    """What is known of a result's nodes besides their modules, with a row for each.

    Attributes:
        useful: the attributes that may tell modules apart.
        things: in two-mode data, which things each of the other nodes links to.
        typed: with several types of link, the `source`, `target`, `type` and `weight` of each that counts.
    """

    attributes: pd.DataFrame
    useful: list[str]
    things: sparse.csr_array | None = None
    typed: pd.DataFrame | None = None

    @classmethod
    def of(cls, data: NetworkData, nodes: np.ndarray, summary: Mapping[str, Any]) -> "Subject":
        """For a result with this summary, whose nodes are at these places, or at -1 if they have gone."""
        attributes = data.node_attributes.reset_index(drop=True).reindex(nodes).reset_index(drop=True)
        names = [rule.name for rule in data.caption] if isinstance(data, Captioned) else []
        chosen = useful(attributes, [*names, side_column(attributes), LABELS])
        data = replace(data, weight=weighed(data.weight, data.link_attributes, summary))
        typed = (
            _typed(data, nodes)
            if len(summary.get("types", ())) > 1 and TYPE in data.link_attributes
            else None
        )
        return cls(attributes, chosen, _things(data, nodes, summary["options"].get("via")), typed)


def useful(attributes: pd.DataFrame, skipped: Collection[str | None] = ()) -> list[str]:
    """The attributes that are not ids, vectors or constants; those that most nodes have first."""
    counts = {}
    for name, column in attributes.items():
        held = column.dropna()
        if name not in skipped and len(held):
            with suppress(InputError):
                if _may_tell(kinds.read(held.iloc[:: len(held) // SAMPLE + 1], "")):
                    counts[str(name)] = len(held)
    return sorted(counts, key=lambda name: (-counts[name], name))


def _may_tell(values: kinds.Values) -> bool:
    if sparse.issparse(values.rows):
        holders = values.rows.sum(axis=0)
        return bool(len(holders) > 1 and holders[holders > 1].sum() > holders.sum() / 10)
    numbers = np.unique(values.rows)
    is_serial = len(numbers) == len(values.nodes) and values.kind == "numbers" and (numbers % 1 == 0).all()
    return values.kind != "vectors" and len(numbers) > 1 and not is_serial


def _things(data: NetworkData, nodes: np.ndarray, via: Sequence[str] | None) -> sparse.csr_array | None:
    """Without `via`, there are two modes if no node is both a source and a target, and more than stars."""
    size, source, target, weight = len(data.ids), data.source, data.target, data.weight
    starts, ends = (np.bincount(end, minlength=size) > 0 for end in (source, target))
    if via:
        is_thing = shared_things(data, via, strict=False)
        weight, turned = weight * (is_thing[source] != is_thing[target]), is_thing[source]
        source, target = np.where(turned, target, source), np.where(turned, source, target)
    elif (starts & ends).any() or len(source) <= (starts | ends).sum():
        return None
    links = sparse.csr_array((weight, (source, target)), (size + 1, size + 1))
    return sparse.csr_array(links[nodes][:, nodes] > 0)


def _typed(data: NetworkData, nodes: np.ndarray) -> pd.DataFrame:
    place = inverted(nodes, len(data.ids))
    ends = {"source": place[data.source], "target": place[data.target]}
    rows = pd.DataFrame(
        {**ends, TYPE: types_of(data.link_attributes).astype("category"), "weight": data.weight}
    )
    return rows.query("source >= 0 and target >= 0 and source != target and weight > 0")


def _of_types(label: np.ndarray, typed: pd.DataFrame) -> pd.DataFrame:
    """The types that are commoner among a module's inner links than among all links."""
    start, end, kinds = label[typed["source"]], label[typed["target"]], typed[TYPE].cat
    between, rows = label.max() + 1, np.arange(len(typed))
    has = sparse.csr_array((np.ones(len(rows)), (rows, kinds.codes)), (len(rows), len(kinds.categories)))
    terms = Terms(LINK_TYPE, rows, has, kinds.categories.to_numpy(object))
    return enriched(np.where((start == end) & (start >= 0), start, between), [terms])


def useful_terms(subject: Subject, names: np.ndarray, most: int | None = None) -> list[Terms]:
    """Those of so many useful properties, and the things that are linked to. `names` are the nodes'."""
    found = []
    for name in subject.useful[:most]:
        with suppress(InputError):  # a sample chose it, and nobody asked for it
            found.append(_of_property(name, subject.attributes))
    if subject.things is not None:
        linking = np.flatnonzero(np.diff(subject.things.indptr))
        found.append(Terms(LINKED_TO, linking, subject.things[linking], names))
    return found


def _of_property(name: str, attributes: pd.DataFrame) -> Terms:
    if name not in attributes or attributes[name].isna().all():
        raise InputError(
            f"--property {name!r}: no node has it; check its spelling, or leave it out to see others"
        )
    values = kinds.read(attributes[name], f"--property {name!r}")
    if values.kind == "vectors":
        raise InputError(
            f"--property {name!r} holds vectors, whose numbers mean nothing one by one: leave it out"
        )
    if sparse.issparse(values.rows):
        return Terms(name, values.nodes, values.rows, values.terms)
    numbers, spans = values.rows[:, 0], {}
    for low, high in np.quantile(numbers, _RANGES, method="nearest").tolist() if len(numbers) else ():
        first, last = (_shown(each, values.kind) for each in (low, high))
        words = (
            f"up to {last}"
            if low == numbers.min()
            else f"from {first}"
            if high == numbers.max()
            else f"{first} to {last}"
        )
        spans[first if low == high else words] = (low <= numbers) & (numbers <= high)
    has = sparse.csr_array(np.reshape(list(spans.values()), (len(spans), len(numbers))).T.astype(bool))
    return Terms(name, values.nodes, has, np.array(list(spans), object), ranges=True)


def _shown(number: float, kind: str) -> str:
    if kind == "times":
        return str(np.datetime64(int(number), "s")).removesuffix("T00:00:00")
    return np.format_float_positional(
        number, 0 if abs(number) >= 1e4 else 4, fractional=abs(number) >= 1e4, trim="-"
    )


def _of_sets(sets: Mapping[str, Iterable[Any]], ids: np.ndarray, names: np.ndarray) -> Terms:
    """Members may be given by id or by caption. The background is the whole network."""
    rows = pd.DataFrame(
        [(name, str(node)) for name, nodes in sets.items() for node in nodes], columns=["set", "node"]
    )
    known = pd.DataFrame({"node": np.append(ids, names), "place": np.tile(np.arange(len(ids)), 2)})
    rows = rows.astype("str").merge(known.astype({"node": "str"}), on="node")
    if rows.empty:
        raise InputError(
            f"no member of any set is a node, such as {str(names[0])!r}: check that they use the same names"
        )
    term, values = pd.factorize(rows["set"])
    has = sparse.csr_array((np.ones(len(rows)), (rows["place"], term)), (len(ids), len(values))).sign()
    return Terms(SET, np.arange(len(ids)), has, values.to_numpy(object))


class Question(NamedTuple):
    """Which traits to look for. With neither properties nor sets: all that may be useful."""

    properties: Sequence[str] = ()
    sets: Mapping[str, Iterable[Any]] | None = None


def profile(
    modules: pd.DataFrame,
    label: np.ndarray,
    nodes: tuple[np.ndarray, np.ndarray],
    subject: Subject,
    question: Question,
    progress: Progress,
) -> pd.DataFrame:
    """The traits of one level's `modules`. `nodes` are the ids and captions that go with `label`."""
    ids, names = nodes
    terms = [_of_property(name, subject.attributes) for name in dict.fromkeys(question.properties)]
    if question.sets is not None:
        terms.append(_of_sets(question.sets, ids, names))
    found = []
    if not terms:
        terms, typed = useful_terms(subject, names), subject.typed
        found = [_of_types(label, typed)] if typed is not None and len(typed) else []
        if not (looked_at := [each.property for each in terms] + [LINK_TYPE] * len(found)):
            raise InputError(
                "the nodes have no property that could tell modules apart: add some with --nodes, "
                "or name one with --property"
            )
        progress.note(f"Looked at {', '.join(map(repr, looked_at))}.")
    about = modules.assign(name=modules["title"].fillna(modules["name"]))[["uid", "level", "module", "name"]]
    return about.merge(pd.concat([enriched(label, terms), *found]), on="module")
