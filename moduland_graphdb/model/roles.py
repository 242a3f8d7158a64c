"""The nodes that are no ordinary members: shared things (`--via`), and super-nodes that are set aside."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from .data import NetworkData
from .sides import SIDE

# A projection's nodes bring their labels in this attribute. In a file, any of the others may hold them.
LABELS = "moduland_labels"
LABEL_COLUMNS = (LABELS, f"two_mode_{SIDE}", SIDE, "labels", "label")
_NAMED, _MOST_LISTED = 5, 20


class Roles(NamedTuple):
    """What each node of a network is.

    Attributes:
        shared_by: how many members a shared thing is linked to; -1 for a member.
        set_aside: whether its links are left out while modules are found.
        in_full: up to how many members may share a thing whose links count in full.
    """

    shared_by: np.ndarray
    set_aside: np.ndarray
    in_full: float = np.inf

    @property
    def is_member(self) -> np.ndarray:
        """Whether each node counts as a member of modules."""
        return np.asarray(self.shared_by < 0)

    @property
    def factor(self) -> np.ndarray:
        """What each node's links are multiplied by, were it not set aside."""
        return factor_of(self.shared_by, self.in_full)


def factor_of(shared_by: Any, in_full: float) -> np.ndarray:
    """However many share a thing, all its links together count for no more than `in_full` links."""
    return np.asarray(np.minimum(1.0, in_full / np.maximum(shared_by, 1)))


def shared_things(data: NetworkData, via: Sequence[str], *, strict: bool = True) -> np.ndarray:
    """Whether each node has one of these labels or sides. If `strict`, each must be on some node."""
    attributes, holders = data.node_attributes, dict[str, np.ndarray]()
    for column in [LABELS] if LABELS in attributes else [c for c in LABEL_COLUMNS if c in attributes]:
        cells = attributes[column].map(_labels_in, na_action="ignore")
        codes, values = pd.factorize(cells)
        if column == "label" and len(values) > _MOST_LISTED:  # those are names
            continue
        for label in {label for value in values for label in value}:
            has = np.array([*(label in value for value in values), False])[codes]
            holders[label] = holders.get(label, False) | has
    found = np.zeros(len(data.ids), bool)
    for label in via:
        spelt = [label] if label in holders else [own for own in holders if own.lower() == label.lower()]
        if strict and not spelt:
            raise InputError(f"--via {label!r}: {_lack(sorted(holders), LABELS in attributes)}")
        for own in spelt:
            found |= holders[own]
    if found.all():
        raise InputError("--via names the label of every node, so none is left to group: name fewer")
    return found


def _labels_in(cell: Any) -> tuple[str, ...]:
    """Neo4j's import files join a node's labels with semicolons."""
    return tuple(map(str, cell)) if pd.api.types.is_list_like(cell) else tuple(str(cell).split(";"))


def _lack(known: list[str], projected: bool) -> str:
    listed = ", ".join(map(repr, known[:_MOST_LISTED]))
    if projected:
        return f"no node of the projection has this label: project it too, or name one of {listed}"
    if known:
        return f"no node has this side or label: name one of {listed}"
    return (
        "the nodes have no sides or labels: read the file with --two-mode yes, or give --nodes a table "
        "with a column 'label'"
    )


def notes(facts: Mapping[str, Any]) -> Iterator[str]:
    """What a summary's `via` and `set_aside` say, in words."""
    if via := facts.get("via"):
        yield (
            f"{via['members']:,} nodes are grouped through {via['things']:,} shared things. One that more "
            f"than {via['in_full']:g} share counts for less."
            + f" {via['unshared']:,} things that no member reaches are left out."
            * bool(via["unshared"])
        )
    if aside := facts.get("set_aside"):
        yield f"Set aside for their many links: {named(aside['first'], aside['nodes'])}."


def named(rows: Sequence[Mapping[str, Any]], count: int) -> str:
    """The first of `count` nodes, each with its `id` and `links`."""
    shown = ", ".join(f"{row['id']!r} ({row['links']:,} links)" for row in rows[:_NAMED])
    return shown + f" and {count - _NAMED:,} more" * (count > _NAMED)
