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
    linking = np.zeros(len(nodes)) if subject.things is None else np.diff(subject.things.indptr)[nodes] > 0
    # Rounded, since strengths that are read back from a history may differ in their last bit.
    order = np.lexsort((-strength.astype(np.float32), linking, module))
    starts = np.searchsorted(module[order], np.arange(len(level.size) + 1))
    first = np.arange(len(order)) - starts[module[order]] < _MEMBERS
    chosen, ends = names[nodes[order[first]]].tolist(), np.cumsum(np.minimum(np.diff(starts), _MEMBERS))
    return [chosen[begin:end] for begin, end in pairwise([0, *ends.tolist()])]


def _short(text: str) -> str:
    if " " in text or not text.isprintable():
        text = _SPACE.sub(" ", text).strip()
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
