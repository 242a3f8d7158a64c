"""A line for each module that says what it is: its strongest traits, and its strongest members."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..measures import DESCRIPTION
from ..outcome import Level, Outcome
from .enrichment import Terms, enriched
from .traits import LINKED_TO, Subject, useful_terms

MOST_PROPERTIES = 8
_TRAITS, _MEMBERS, _LONGEST = 3, 3, 40
_TELLING_LIFT, _TELLING_PART = 1.25, 0.05
_NOBODY = np.uint64(2**64 - 1)
_SPACE = re.compile(r"[\s\x00-\x1f\ufffe\uffff]+")


def described(outcome: Outcome, names: np.ndarray, subject: Subject) -> Outcome:
    """The outcome with its modules' descriptions. `names` are what people read for its nodes."""
    terms = useful_terms(subject, names, MOST_PROPERTIES)
    levels = (
        level.having({DESCRIPTION: _of_level(level, names, subject, terms)}) for level in outcome.levels
    )
    return replace(outcome, levels=tuple(levels))


def differing(first: Outcome, second: Outcome) -> int:
    """How many of the same modules have another description."""
    was, now = ([level.state.of_modules[DESCRIPTION] for level in each.levels] for each in (first, second))
    return int((np.concatenate(was) != np.concatenate(now)).sum())


def _of_level(level: Level, names: np.ndarray, subject: Subject, terms: list[Terms]) -> np.ndarray:
    label = level.members.strongest
    traits: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    if terms and label.max(initial=-1) > 0:
        rows = enriched(label, terms)
        rows = rows[(rows["lift"] >= _TELLING_LIFT) & (rows["count"] >= _TELLING_PART * rows["of"])]
        rows = rows.groupby(["module", rows["property"] == LINKED_TO]).head(_TRAITS)
        for module, name, value in zip(rows["module"], rows["property"], rows["value"], strict=True):
            traits[module][name].append(value)
    lines = []
    for module, members in enumerate(_strongest(level, names, subject)):
        own = traits.get(module, {})
        examples = [*dict.fromkeys([*own.pop(LINKED_TO, ()), *members])][:_MEMBERS]
        said = [f"{_short(name)}: {', '.join(map(_short, values))}" for name, values in own.items()]
        lines.append(" — ".join(filter(None, ["; ".join(said), " · ".join(map(_short, examples))])) or None)
    return np.array(lines, object)


def _strongest(level: Level, names: np.ndarray, subject: Subject) -> list[list[str]]:
    """Each module's few strongest members. In two-mode data, things come before those who link to them."""
    rows = level.members
    nodes = np.flatnonzero(np.diff(rows.indptr))
    module, strength = rows.module[rows.indptr[nodes]], rows.strength[rows.indptr[nodes]]
    # One number gives the order. It is rounded, since a history may change a strength's last bit.
    weakness = np.uint32(2**31 - 1) - np.abs(strength.astype(np.float32)).view(np.uint32)
    if subject.things is not None:
        weakness[np.diff(subject.things.indptr)[nodes] > 0] += np.uint32(2**31)
    order = weakness.astype(np.uint64) << np.uint64(32) | nodes.astype(np.uint64)
    first = np.full((_MEMBERS, len(level.size)), _NOBODY)
    for best in first:
        np.minimum.at(best, module, order)
        order[order == best[module]] = _NOBODY
    found = first.T != _NOBODY
    chosen, ends = names[first.T[found].astype(np.uint32)].tolist(), np.cumsum(found.sum(axis=1))
    return [chosen[begin:end] for begin, end in pairwise([0, *ends.tolist()])]


def _short(text: str) -> str:
    if " " in text or not text.isprintable():
        text = _SPACE.sub(" ", text).strip()
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
