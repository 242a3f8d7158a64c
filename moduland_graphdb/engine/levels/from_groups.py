"""A hierarchy whose levels are the network's own scales, not modules of modules."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...model.roles import Roles
from ...progress import paced
from ..context import Context
from ..graph.network import Network
from ..hills.assigning.assignment import from_links
from ..landscapes.affinity import link_shares
from ..matrices import Matrix, indicator, inverse, pruned, rows_of, scale_rows, sparse_of
from ..measures.memberships import pruned_members, strongest
from ..measures.profiles import profile, tiles_of
from ..partitions.components import Grouping, Groupings
from .hierarchy import Hierarchy, describe
from .module_network import module_network
from .modules import HillCounts, NodeShares

_LEAD = 0.99  # the most that a further module gets, as a part of the own one's share


def hierarchy_of_groups(network: Network, found: Groupings, context: Context) -> Hierarchy:
    """All levels of the whole network, from groups that nest. Shared things get no memberships."""
    options, roles = context.options, context.roles
    lowest, most = found.levels[0], options.max_memberships
    modules, links = len(lowest.stability), np.arange(network.links)
    # A link counts at both of its ends, whichever way it points.
    plain = replace(network, directed=False) if network.directed else network
    with paced(context.progress, "assigning", network.links, 5e6):
        height, rows = link_shares(plain, lowest.belonging)
        of_links = pruned(sparse_of(rows, modules), most)
    assignment = from_links(plain, height, links, of_links, context)
    node_height = plain.sums(height)[0]
    alone = indicator(np.where(node_height > 0, -1, lowest.label), modules)
    if roles:  # the links of a node that was set aside have no height to tell its shares by
        alone = scale_rows(alone, ~roles.set_aside) + scale_rows(_matrix(lowest), roles.set_aside)
    unpruned = _led_by(scale_rows(assignment.outgoing, inverse(node_height)) + alone, lowest.label)
    shares = pruned_members(unpruned, node_height, most)
    with_things, shares = NodeShares(node_height, shares, unpruned), _of_members(shares, roles)
    nodes = profile("nodes", tiles_of(shares), node_height, modules, context)
    of_all = profile("links", assignment.links, height, modules, context)
    hierarchy = Hierarchy(nodes, of_all, [], rows_of(shares), HillCounts(modules), found.best)
    influences = None
    if network.directed:
        incoming = network.sums(height)[1]
        arriving = from_links(network, height, links, of_links, context).incoming
        influences = NodeShares(
            incoming, _of_members(pruned(scale_rows(arriving, inverse(incoming)), most), roles)
        )
        linked = _linked(replace(network, weight=height), lowest.label, modules)
    else:
        linked = module_network(network, with_things, context)
    del with_things
    with paced(context.progress, "hierarchy", network.size * len(found.levels), 2e6):
        for grouping, above in zip(found.levels, [*found.levels[1:], None], strict=True):
            level = describe(NodeShares(node_height, shares), influences, linked, options.min_share)
            level = replace(level, stability=grouping.stability)
            if above is not None:
                parent, count = np.empty(len(grouping.stability), np.int32), len(above.stability)
                parent[grouping.label] = above.label
                shares, below = _of_members(pruned(_led_by(_matrix(above), above.label), most), roles), shares
                parents = _led_by(_parents(below, shares, node_height), parent)
                level = replace(level, parents=strongest(parents, level.size, options.min_share))
                linked = _linked(linked, parent, count)
                if influences is not None:
                    influences = NodeShares(influences.height, influences.shares @ indicator(parent, count))
            hierarchy.levels.append(level)
    return hierarchy


def _of_members(shares: Matrix, roles: Roles | None) -> Matrix:
    return shares if roles is None else scale_rows(shares, roles.is_member)


def _led_by(shares: Matrix, own: np.ndarray) -> sparse.csr_array:
    """The shares, with each row's own module made its strongest where another's share was as large."""
    shares, mask = sparse.csr_array(shares), indicator(own, shares.shape[1])
    held = shares.multiply(mask)
    lacking = (shares - held).max(axis=1).toarray() / _LEAD - held.sum(axis=1)
    if not (lacking > 0).any():
        return shares
    lacking = np.maximum(lacking, 0)
    return sparse.csr_array(scale_rows(shares + scale_rows(mask, lacking), 1 / (1 + lacking)))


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
