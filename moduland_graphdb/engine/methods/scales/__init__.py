"""The default: broad groups by their evidence, and inside each the parts that its own links show."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....model.changing.history import NetworkDifference, SavedResult
from ....model.options import Options
from ....model.outcome import Level, MethodState
from ...context import Context
from ...graph.network import Network
from ...levels.from_groups import hierarchy_of_groups
from ...levels.joining import WholeHierarchy, numbered
from ...partitions.components import Groupings, groupings, without_overlaps
from ..contract import Cost, Method
from . import weights
from .nesting import NodeFacts
from .plain_groups import structure_seen
from .updating import CAP, OWN, PRICE, caps_after, regrouped

# How its results are described in the paper's terms, in every stored run.
_AS_HILLS: dict[str, Any] = {"landscape": "affinity", "hills": "groups", "merge": "none"}
_MEMBERSHIPS = 8
# Fitted to the peaks in docs/performance.md. A node's share is mostly its memberships at all levels.
_BASE_BYTES, _BYTES_A_LINK, _BYTES_A_NODE, _SURELY = 4e8, 260, 900, 0.75


def _resolve(options: Options, preset: Any) -> Options:
    most = options.max_memberships or (None if preset == "exact" else _MEMBERSHIPS)
    return replace(options, preset=preset, max_memberships=most, **_AS_HILLS)


def _cost(network: Network, options: Options) -> Cost:
    likely = _BASE_BYTES + _BYTES_A_LINK * network.links + _BYTES_A_NODE * network.size
    return Cost(likely, _SURELY * likely)


def _compute(network: Network, context: Context) -> WholeHierarchy:
    cap = weights.caps(network.undirected, context.workers)
    counted = weights.capped(network, cap)
    found = groupings(counted.undirected, context, NodeFacts.of(counted))
    whole = _levels(counted, _with_components(network, found, context), cap, context)
    seen = structure_seen(counted.undirected, found.levels[0].label)
    return replace(whole, structure=seen, warnings=weights.warnings_about(network, cap))


def _with_components(network: Network, found: Groupings, context: Context) -> Groupings:
    """If several components are still in pieces at the top, one more level has them whole."""
    first = np.unique(found.levels[-1].label, return_index=True)[1]
    in_pieces = np.bincount(network.component[first]) > 1
    sizes = np.sort(np.bincount(network.component)[in_pieces])
    # Beside a giant component, the small ones are not worth a level.
    if len(sizes) < 2 or sizes[-1] > 0.9 * sizes.sum() or len(found.levels) == context.options.levels:
        return found
    return found._replace(levels=[*found.levels, without_overlaps(network.component)])


def _update(
    saved: SavedResult, diff: NetworkDifference, network: Network, context: Context
) -> WholeHierarchy:
    cap = caps_after(saved, diff, network.undirected, context)
    counted = weights.capped(network, cap)
    return _levels(counted, regrouped(saved, diff, counted, context), cap, context)


def _levels(network: Network, found: Groupings, cap: np.ndarray, context: Context) -> WholeHierarchy:
    whole = hierarchy_of_groups(network, found, context)
    levels: list[Level] = []
    for level, grouping in zip(whole.levels, found.levels, strict=True):
        of_modules = {PRICE: grouping.price} | ({} if levels else {CAP: cap[level.centre]})
        levels.append(replace(level, state=MethodState({OWN: grouping.label}, of_modules)))
    return numbered(network, replace(whole, levels=levels), context)


METHOD = Method(
    version=2,
    presets=("scales",),
    named_by={"hills": "groups"},
    implies=_AS_HILLS,
    resolve=_resolve,
    cost=_cost,
    compute=_compute,
    update=_update,
    if_collapsed=lambda options: "its links show no groups inside; --preset fast shows its small dense spots",
    keeps_islands_whole=True,
)
