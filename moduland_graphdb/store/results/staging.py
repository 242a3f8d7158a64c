"""Writing an outcome's modules and memberships, under the staging label."""

from itertools import pairwise

import numpy as np

from ...model.measures import module_properties
from ...model.outcome import Memberships, Outcome
from ...progress import Advance, Progress
from ..bulk import creating
from ..bulk.compact import Elements
from ..bulk.node_refs import NodeRefs
from ..session.lock import Lock


def stage_modules(lock: Lock, run: str, outcome: Outcome, names: np.ndarray, progress: Progress) -> NodeRefs:
    """Create the modules, and return them level by level. The nodes' `names` are in the outcome's order."""
    columns = module_properties(outcome, names)
    if not (count := len(columns["level"])):
        return NodeRefs(np.empty(0, object))
    with progress.stage("writing modules", count) as advance:
        return creating.stage_nodes(lock, columns, {"run": run}, advance)


def stage_memberships(
    lock: Lock, outcome: Outcome, nodes: NodeRefs, modules: NodeRefs, progress: Progress
) -> int:
    """Create the relationships to and between staged modules. Counts the memberships that found no node."""
    levels, skipped = outcome.levels, 0
    first = np.cumsum([0, *(len(level.size) for level in levels)])
    sides_by_type = {
        "IN_MODULE": [level.members for level in levels],
        "INFLUENCED_BY": [level.influences for level in levels if level.influences is not None],
    }
    total = sum(len(members.module) for sides in sides_by_type.values() for members in sides)
    with progress.stage("writing memberships", total) as advance:
        for kind, sides in sides_by_type.items():
            if sides:
                skipped += _create_memberships(lock, kind, sides, nodes, modules, first, advance)
    total = sum(len(level.links.weight) for level in outcome.levels)
    total += sum(len(level.parents.module) for level in outcome.levels if level.parents is not None)
    with progress.stage("writing the hierarchy", total) as advance:
        layers = [modules.take(np.arange(*span)) for span in pairwise(first)]
        for number, level in enumerate(levels):
            here, (source, target, weight) = layers[number], level.links
            creating.create_relationships(
                lock, "OVERLAPS", here, source, here, target, {"weight": weight}, advance
            )
            if (parents := level.parents) is not None:
                above, columns = layers[number + 1], {"share": parents.share, "rank": parents.rank}
                creating.create_relationships(
                    lock, "PART_OF", here, parents.row, above, parents.module, columns, advance
                )
    return skipped


def _create_memberships(
    lock: Lock,
    kind: str,
    sides: list[Memberships],
    nodes: NodeRefs,
    modules: NodeRefs,
    first: np.ndarray,
    advance: Advance,
) -> int:
    """All levels in one pass, which halves the time: most of it goes into finding and changing nodes."""
    level = np.repeat(np.arange(len(sides)), [len(members.module) for members in sides])
    row, module, strength, share, rank = (
        np.concatenate([getattr(members, name) for members in sides])
        for name in ("row", "module", "strength", "share", "rank")
    )
    columns = {"level": level, "strength": strength, "share": share, "rank": rank}
    order = Elements.of(nodes.elements).store_order()  # nodes that lie together mostly share their modules
    return len(row) - creating.create_relationships(
        lock,
        kind,
        nodes.take(order),
        np.argsort(order)[row],
        modules,
        first[level] + module,
        columns,
        advance,
    )
