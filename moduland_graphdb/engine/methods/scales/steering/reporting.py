"""What a steered result says of itself: on its modules and nodes, in its summary, and in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .....model.measures import KNOWN, REMAINDER
from .....model.options import Options
from ....context import Context
from ....graph.network import Network
from ....partitions.leiden import CsrGraph
from .known import Known, contradicted
from .levels import Steered

_NAMED, _LISTED = 3, 1000


def marks(steered: Steered, known: Known | None, level: int) -> dict[str, np.ndarray]:
    """For a level's modules: the one known group that each holds, and whether it is the remainder."""
    label, found = steered.found.levels[level].label, {}
    if known:
        found[KNOWN] = _held(label, known)
    if steered.has_remainder and level >= steered.found.best:
        found[REMAINDER] = np.bincount(label, ~steered.left_over) == 0
    return found


def _held(label: np.ndarray, known: Known) -> np.ndarray:
    seeds = np.flatnonzero(known.group >= 0)
    module, group = np.unique([label[seeds], known.group[seeds]], axis=1)
    alone, names = np.bincount(module)[module] == 1, np.full(label.max() + 1, None, object)
    names[module[alone]] = known.names[group[alone]]
    return names


def facts(
    network: Network, links: CsrGraph, steered: Steered, known: Known | None, context: Context
) -> dict[str, Any]:
    """For the summary."""
    levels, found, options = steered.found.levels, dict[str, Any](), context.options
    if options.min_size:
        found["under_min_size"] = int(
            (np.bincount(levels[0].label, context.roles and context.roles.is_member) < options.min_size).sum()
        )
    if steered.left_over.any():
        found["remainder"] = {
            "nodes": int(steered.left_over.sum()),
            "components": len(np.unique(network.component[steered.left_over])),
            "own_module": steered.has_remainder,
        }
    if known:
        assert network.ids is not None
        label = levels[steered.found.best].label
        nodes, drawn_to = contradicted(links, label, known.group)
        rows = network.ids[nodes], known.names[known.group[nodes]], _held(label, known)[drawn_to]
        found["known"] = {
            "groups": len(known.names),
            "nodes": int((known.group >= 0).sum()),
            "contradicted": len(nodes),
            "contradictions": [
                {"id": id, "known": own, "linked_to": other}
                for id, own, other in zip(*(each[:_LISTED] for each in rows), strict=True)
            ],
        }
    return found


def notes(summary: Mapping[str, Any], options: Options) -> Iterator[str]:
    """The guesses that were made, and the wishes that could not be met in full."""
    for row in summary.get("features", ()):
        counts = (
            f"{row['weight']:.0%} of the evidence" if row["weight"] >= 0.005 else "under 1% of the evidence"
        )
        counts = counts if row["weight"] else "nothing, since the links don't bear it out"
        yield (
            f"Feature {row['property']!r} is read as {row['kind']}, on {row['nodes']:,} nodes; "
            f"it counts for {counts}."
        )
    if small := summary.get("under_min_size"):
        yield (
            f"{small:,} modules stay under --min-size {options.min_size:,}, since no module that they are "
            "linked to can take them."
        )
    if (rest := summary.get("remainder")) and rest["own_module"]:
        yield (
            f"{rest['nodes']:,} nodes in {rest['components']:,} separate components are gathered in one "
            "module, which is marked as the remainder."
        )


def warnings(summary: Mapping[str, Any], options: Options) -> Iterator[str]:
    """What the user should look into."""
    if (rest := summary.get("remainder")) and not rest["own_module"]:
        yield (
            f"{rest['nodes']:,} nodes are linked to no known node, and were put in the largest module: give "
            f"--modules {summary['known']['groups'] + 1} to keep them apart"
        )
    if (known := summary.get("known")) and known["contradicted"]:
        named = ", ".join(
            f"{row['id']!r} is known as {row['known']!r} but linked to "
            + ("another module" if row["linked_to"] is None else repr(row["linked_to"]))
            for row in known["contradictions"][:_NAMED]
        )
        yield (
            f"the links contradict {known['contradicted']:,} of {known['nodes']:,} known nodes ({named}): "
            f"they stay where --known {options.known!r} puts them, and the summary lists them"
        )
