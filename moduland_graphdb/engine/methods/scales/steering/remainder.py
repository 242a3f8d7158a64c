"""Components that get no module of their own, where the user asks for fewer modules than they would take."""

import numpy as np

from ....context import spans
from ....graph.network import in_order_seen
from ....matrices import indicator

_TINY = 0.1  # of the nodes of an average module


def left_over(
    component: np.ndarray, best: np.ndarray, count: int, known: np.ndarray, placeable: np.ndarray
) -> np.ndarray:
    """Whether each node's component is left over. Those that are not `placeable` need one of the modules.

    A component stays if it has a known node, or one of the largest of the `best` groups and is not tiny.
    """
    nodes, anchored = np.bincount(component), np.bincount(component, known >= 0) > 0
    free, sizes = count - (known.max() + 1), np.bincount(best)
    tiny = ~anchored & (nodes < _TINY * len(component) / count)
    # Tiny components are modules like any other, unless they would take most of those that are wanted.
    if (~anchored).sum() <= free and (tiny.sum() <= max(count / 2, 1) or count >= len(sizes)):
        return np.zeros(len(component), bool)
    home = np.empty(len(sizes), int)
    home[best] = component
    order = np.argsort(-sizes, kind="stable")
    ranked = home[order[np.bincount(best, known >= 0)[order] == 0]]

    def keeping(modules: int) -> np.ndarray:
        kept = anchored.copy()
        kept[ranked[:modules]] = True
        kept &= ~tiny
        if modules and not kept.any():
            kept[nodes.argmax()] = True
        # Those that stay must have a node for each module.
        others = np.flatnonzero(~kept)[np.argsort(-nodes[~kept], kind="stable")]
        lacking = modules - (kept[component] & (known < 0)).sum()
        kept[others[np.cumsum(nodes[others]) - nodes[others] < lacking]] = True
        return np.asarray(~kept[component])

    over = keeping(free)
    if free and not (np.bincount(component, placeable) > 0)[component[over]].all():
        over = keeping(free - 1)
    return over


def placed(label: np.ndarray, piece: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The labels, where each piece that has none (-1) joins the group whose vectors are most like its own."""
    over = np.flatnonzero(label < 0)
    if not (vectors.size and len(over) and label.max() >= 0):
        return label
    centres, piece = indicator(label, label.max() + 1).T @ vectors, in_order_seen(piece[over])
    centres /= np.maximum(np.linalg.norm(centres, axis=1, keepdims=True), 1e-30)
    sums = indicator(piece, piece.max() + 1).T @ vectors[over]
    closest = np.concatenate(
        [(sums[slice(*span)] @ centres.T).argmax(axis=1) for span in spans(len(sums), 1024)]
    )
    label = label.copy()
    label[over] = np.where(sums.any(axis=1), closest, -1)[piece]
    return label
