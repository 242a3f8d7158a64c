"""Placing the nodes that were set aside, and the things of any group that has no member."""

import numpy as np
from scipy import sparse

from ....model.roles import Roles
from ...graph.network import Network
from ...matrices import Rows, pruned
from ...partitions.components import Grouping, Groupings
from ...partitions.overlaps import MOST_GROUPS, Belonging

Ends = tuple[np.ndarray, np.ndarray, np.ndarray]  # of links: a node, its neighbour, and their weight


def placed(found: Groupings, network: Network, roles: Roles, waiting: np.ndarray) -> Groupings:
    """The levels with the nodes that are `waiting` in the groups that have most of their weight.

    A member that has links only to lone nodes stays by itself, as those do.
    """
    labels, member = [level.label for level in found.levels], roles.is_member
    members = np.bincount(labels[0], member)[labels[0]]
    waiting = waiting | (members == 0)
    if not waiting.any():
        return found
    anchor, touching = np.arange(network.size), waiting[network.source] | waiting[network.target]
    source, target, weight = network.source[touching], network.target[touching], network.weight[touching]
    node, other, weight = np.append(source, target), np.append(target, source), np.tile(weight, 2)
    drawn = waiting[node] & member[node] & ~waiting[other] & (np.bincount(labels[0])[labels[0][other]] > 1)
    of_members = node[drawn], other[drawn], weight[drawn]
    _follow(anchor, labels, of_members)
    waiting &= ~member
    # A thing may reach members only through other things.
    while (drawn := waiting[node] & ~waiting[other]).any():
        _follow(anchor, labels, (node[drawn], anchor[other[drawn]], weight[drawn]))
        waiting[node[drawn]] = False
    return found._replace(levels=[_moved(level, anchor, of_members) for level in found.levels])


def _follow(anchor: np.ndarray, labels: list[np.ndarray], ends: Ends) -> None:
    """Give each node a neighbour to go with. The broadest level decides first, so that levels still nest."""
    node, other, weight = ends
    for label in reversed(labels) if len(node) else ():
        pull = sparse.csr_array((weight, (node, label[other])))
        chosen = label[other] == pull.argmax(axis=1)[node]
        node, other, weight = node[chosen], other[chosen], weight[chosen]
    anchor[node] = other


def _moved(level: Grouping, anchor: np.ndarray, ends: Ends) -> Grouping:
    """With each node in its anchor's group. Those with `ends` share themselves out by their weight."""
    size, label = len(anchor), level.label[anchor]
    moved, (indptr, group, share) = anchor != np.arange(size), level.belonging.shares
    row, lasts = np.repeat(np.arange(size), np.diff(indptr)), np.bincount(label, None, len(level.price)) > 0
    kept, new = ~moved[row] & lasts[group], np.flatnonzero(moved)
    node, other, weight = ends
    pull = sparse.csr_array((weight, (node, level.label[other])), (size, len(lasts)))
    own = np.where(np.diff(pull.indptr)[new], pull.max(axis=1).toarray()[new], 1)
    further = sparse.coo_array(pruned(pull, MOST_GROUPS - 1))
    apart = further.col != label[further.row]
    weights = 0.99 * pull[further.row[apart], further.col[apart]] if apart.any() else np.empty(0)
    row = np.concatenate([row[kept], new, further.row[apart]])
    group = np.concatenate([group[kept], label[new], further.col[apart]])
    share = np.concatenate([share[kept], own, weights])
    likely = np.append(level.belonging.likely[kept], np.ones(len(row) - kept.sum()))
    order, number = np.argsort(row, kind="stable"), np.cumsum(lasts, dtype=np.int32) - 1
    share = share / np.bincount(row, share)[row]
    rows = Rows(np.append(0, np.cumsum(np.bincount(row))), number[group[order]], share[order])
    return Grouping(Belonging(rows, likely[order]), level.stability[lasts], level.price[lasts])
