"""The hierarchy (VII): modules of modules, each level projected onto the original nodes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model.outcome import Level, Memberships, MethodState, Profile
from ...progress import SILENT, paced
from .. import hills
from ..context import Context
from ..graph.network import Network
from ..landscapes import heights_of
from ..matrices import Rows, a_member, inverse, rows_of
from ..measures.effective import describe_modules
from ..measures.memberships import projected, strongest
from ..measures.profiles import profile, tiles_of
from .module_network import module_network, strongest_links
from .modules import HillCounts, NodeShares, find_modules
from .ties import Ties, ties_of

# In a level's state, where memberships are pruned: its `parents` before the cut at `min_share`.
ASCENT = "ascent"


@dataclass(frozen=True)
class Hierarchy:
    """All levels of some whole components. Modules are in the order found, not yet by size."""

    nodes: Profile
    links: Profile
    levels: list[Level]
    shares: Rows  # at level 0, uncut
    tally: HillCounts
    best: int | None = None  # the level to read first, if the method says


# From the levels so far and the network of the last one's modules: that network as used, and its modules.
Ascend = Callable[[list[Level], Network, Context], tuple[Network, NodeShares] | None]


def build_hierarchy(
    network: Network, height: np.ndarray, context: Context, ascend: Ascend | None = None
) -> Hierarchy:
    """Find modules, then theirs, until no two overlap or their number stops falling; or as `ascend` says."""
    options = context.options
    lowest = find_modules(network, height, network.degree == 0, context)
    modules = lowest.members.shares.shape[1]
    nodes = profile("nodes", tiles_of(lowest.members.shares), lowest.members.height, modules, context)
    links = profile("links", lowest.links, height, modules, context)
    found = Hierarchy(nodes, links, [], rows_of(lowest.members.shares), lowest.tally)
    current, members, influences = lowest.members, lowest.members, lowest.influences
    del lowest  # it holds every link's shares

    upper = _upper_context(context)
    above = module_network(network, current, context)
    with paced(context.progress, "hierarchy", network.links, 2e6):
        while True:
            level = describe(members, influences, ties_of(above), options.min_share)
            if ascend:
                step = ascend([*found.levels, level], above, upper)
            else:
                step = None if len(found.levels) + 1 == options.levels else _next_level(above, upper)
            if step is None:
                found.levels.append(level)
                return found
            network, current = step
            state = MethodState(upward={} if options.max_memberships is None else {ASCENT: _cut(current, 0)})
            found.levels.append(replace(level, parents=_cut(current, options.min_share), state=state))
            above = module_network(network, current, upper)
            up = (current.shares, options.max_memberships, context.workers)
            members = NodeShares(members.height, projected(members.shares, *up, members.height))
            if influences is not None:
                influences = NodeShares(influences.height, projected(influences.shares, *up))


def _upper_context(context: Context) -> Context:
    """A cut's threshold or size has no meaning for modules of modules: they get ProportionalHill."""
    options = context.options
    if hills.is_cut(options.hills):
        unset: dict[str, Any] = dict.fromkeys(hills.named(options.hills).options)
        options = replace(options, hills="proportional", **unset)
    return replace(context, options=options, progress=SILENT, upper=True)


def _next_level(network: Network, context: Context) -> tuple[Network, NodeShares] | None:
    """The network as it was used, and its nodes' modules; None if no component would shrink."""
    network = strongest_links(network, context.options.max_module_links)
    while network.links:
        height = _upper_heights(network, context)
        outgoing, incoming = network.sums(height)
        members = find_modules(network, height, inverse(outgoing + incoming) == 0, context).members
        component = network.component
        home = component[a_member(members.shares)]
        stuck = np.bincount(home, minlength=component.max() + 1) >= np.bincount(component)
        # Components are independent: one that would not shrink carries over while the others go on.
        if not (dropped := stuck[component[network.source]]).any():
            return network, members
        network = network.with_links(~dropped)
    return None


def _upper_heights(network: Network, context: Context) -> np.ndarray:
    """The weights, or a new landscape scaled to their sum: products of products would soon overflow."""
    if context.options.upper_landscape is None:
        return network.weight
    component = network.component[network.source]
    total = np.bincount(component, network.weight)
    activity = network.activity * inverse(np.bincount(network.component, network.activity))[network.component]
    scaled = replace(network, weight=network.weight / total[component], activity=activity)
    height = heights_of(scaled, context)
    return height * inverse(np.bincount(component, height))[component] * total[component]


def _cut(side: NodeShares, min_share: float) -> Memberships:
    return strongest(side.shares, side.height, min_share)


def describe(members: NodeShares, influences: NodeShares | None, ties: Ties, min_share: float) -> Level:
    """A level without its parents."""
    centre, size, effective_size = describe_modules(members.shares, members.height)
    return Level(
        members=_cut(members, min_share),
        influences=None if influences is None else _cut(influences, min_share),
        centre=centre,
        size=size,
        effective_size=effective_size,
        effective_degree=ties.effective_degree,
        parents=None,
        links=ties.links,
    )
