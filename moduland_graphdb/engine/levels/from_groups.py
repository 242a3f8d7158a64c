"""A hierarchy whose levels are the network's own scales, not modules of modules."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from ...model.outcome import Level
from ...model.roles import Roles
from ...progress import paced
from ..context import Context
from ..graph.network import Network
from ..hills.assigning.assignment import at_nodes
from ..kernel import kernel
from ..landscapes.affinity import link_shares
from ..matrices import Matrix, Rows, indicator, inverse, pruned, rows_of, scale_rows, sparse_of
from ..measures.memberships import pruned_members, strongest
from ..measures.profiles import link_bridgeness, link_profile, profile, tiles_of
from ..memory import give_back, narrowed
from ..partitions.components import Grouping, Groupings
from .hierarchy import Hierarchy, describe
from .modules import HillCounts, NodeShares
from .ties import Overlaps, Ties, ties_of

_LEAD = 0.99  # the most that a further module gets, as a part of the own one's share


def hierarchy_of_groups(network: Network, found: Groupings, context: Context) -> Hierarchy:
    """All levels of the whole network, from groups that nest. Shared things get no memberships.

    The steps come in the order that needs least memory.
    """
    options, roles = context.options, context.roles
    lowest, most = found.levels[0], options.max_memberships
    modules = len(lowest.stability)
    # A link counts at both of its ends, whichever way it points.
    plain = replace(network, directed=False) if network.directed else network
    give_back(network.links)
    with paced(context.progress, "assigning", network.links, 5e6):
        height, of_links = link_shares(plain, lowest.belonging, most)
        of_links = of_links._replace(indptr=narrowed(of_links.indptr, network.links))
    bridgeness = link_bridgeness(of_links, height, modules, context)
    give_back(network.links)
    summed_at = partial(at_nodes, network.size, height, of_links, modules, context)
    node_height = plain.sums(height)[0]
    unpruned = _node_shares(summed_at(network.source, network.target), node_height, lowest, roles)
    influences = None
    if network.directed:
        incoming = network.sums(height)[1]
        arriving = pruned(scale_rows(summed_at(network.target), inverse(incoming)), most)
        influences = NodeShares(incoming, _of_members(arriving, roles))
    give_back(network.links)
    with_things = NodeShares(node_height, pruned_members(unpruned, node_height, most), unpruned)
    members = NodeShares(node_height, _of_members(with_things.shares, roles))
    with paced(context.progress, "linking modules", network.links, 5e6):
        ties = list(_ties(replace(network, weight=height), with_things, found, context))
    del with_things, unpruned, summed_at
    give_back(network.links)
    nodes = profile("nodes", tiles_of(members.shares), node_height, modules, context)
    with paced(context.progress, "hierarchy", network.size * len(found.levels), 2e6):
        levels = list(_levels(found, members, influences, ties, context))
        nodes = nodes._replace(memberships=levels[0].members)  # the same, and now held once
        give_back(network.links)
        links = link_profile(of_links, height, bridgeness, options.min_share)
    return Hierarchy(nodes, links, levels, rows_of(members.shares), HillCounts(modules), found.best)


def _levels(
    found: Groupings, members: NodeShares, influences: NodeShares | None, ties: list[Ties], context: Context
) -> Iterator[Level]:
    options, (height, shares) = context.options, (members.height, members.shares)
    for grouping, above, tied in zip(found.levels, [*found.levels[1:], None], ties, strict=True):
        level = describe(NodeShares(height, shares), influences, tied, options.min_share)
        level = replace(level, stability=grouping.stability)
        if above is not None:
            parent, count, below = _parent_of(grouping, above), len(above.stability), shares
            shares = pruned(_led_by(_matrix(above), above.label), options.max_memberships)
            shares = _of_members(shares, context.roles)
            parents = _led_by(_parents(below, shares, height), parent)
            level = replace(level, parents=strongest(parents, level.size, options.min_share))
            if influences is not None:
                influences = NodeShares(influences.height, influences.shares @ indicator(parent, count))
        yield level


def _node_shares(
    strength: sparse.csr_array, height: np.ndarray, lowest: Grouping, roles: Roles | None
) -> sparse.csr_array:
    shares = scale_rows(strength, inverse(height))
    if roles or not height.all():
        alone = indicator(np.where(height > 0, -1, lowest.label), strength.shape[1])
        if roles:  # the links of a node that was set aside have no height to tell its shares by
            alone = scale_rows(alone, ~roles.set_aside) + scale_rows(_matrix(lowest), roles.set_aside)
        shares = shares + alone
    return _led_by(shares, lowest.label)


def _ties(landscape: Network, nodes: NodeShares, found: Groupings, context: Context) -> Iterator[Ties]:
    """Those of each level. Modules are linked as their parts are."""
    lowest = found.levels[0]
    if landscape.directed:
        linked = _linked(landscape, lowest.label, len(lowest.stability))
    else:
        overlaps = Overlaps.of(nodes, lowest.label)
    for level in found.levels:
        parts = _parent_of(lowest, level), len(level.stability)
        yield (
            ties_of(_linked(linked, *parts)) if landscape.directed else overlaps.ties(*parts, context.workers)
        )


def _parent_of(below: Grouping, above: Grouping) -> np.ndarray:
    parent = np.empty(len(below.stability), np.int32)
    parent[below.label] = above.label
    return parent


def _of_members(shares: Matrix, roles: Roles | None) -> Matrix:
    return shares if roles is None else scale_rows(shares, roles.is_member)


def _led_by(shares: Matrix, own: np.ndarray) -> sparse.csr_array:
    """The shares, with each row's own module made its strongest where another's share was as large."""
    shares = sparse.csr_array(shares)
    if not (lacking := _lacking(rows_of(shares), own.astype(np.int32, copy=False))).any():
        return shares
    led = shares + scale_rows(indicator(np.where(lacking > 0, own, -1), shares.shape[1]), lacking)
    led.data *= np.repeat(1 / (1 + lacking), np.diff(led.indptr))
    return sparse.csr_array(led)


@kernel
def _lacking(shares: Rows, own: np.ndarray) -> np.ndarray:
    lacking = np.zeros(len(own))
    for row in range(len(own)):
        held = other = 0.0
        for entry in range(shares.indptr[row], shares.indptr[row + 1]):
            if shares.module[entry] == own[row]:
                held = shares.value[entry]
            else:
                other = max(other, shares.value[entry])
        lacking[row] = max(other / _LEAD - held, 0.0)
    return lacking


def _matrix(grouping: Grouping) -> sparse.csr_array:
    return sparse_of(grouping.belonging.shares, len(grouping.stability))


def _parents(below: Matrix, above: Matrix, height: np.ndarray) -> Matrix:
    """How each module's strength is shared among the modules one level up."""
    common = sparse.csr_array(scale_rows(below, np.where(height > 0, height, 1)).T @ above)
    return scale_rows(common, inverse(common.sum(axis=1)))


def _linked(linked: Network, parent: np.ndarray, count: int) -> Network:
    """Modules are linked as their parts are."""
    ends = parent[linked.source], parent[linked.target]
    between = ends[0] != ends[1]
    first, second = ends if linked.directed else (np.minimum(*ends), np.maximum(*ends))
    summed = sparse.csr_array(
        (linked.weight[between], (first[between], second[between])), shape=(count, count)
    ).tocoo()
    source, target = (end.astype(np.int32) for end in (summed.row, summed.col))
    return Network(count, source, target, summed.data, linked.directed, np.ones(count))
