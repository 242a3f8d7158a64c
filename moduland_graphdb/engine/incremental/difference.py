"""Comparing a network with the one that a result was computed from."""

import numpy as np

from ...model.changing.history import NetworkDifference, carried, inverted, places
from ...model.outcome import Links
from ..graph.network import Network
from ..kernel import TOLERANCE

COUNTED = ("nodes added", "nodes removed", "links added", "links removed", "weights changed")


def difference(
    old_ids: np.ndarray, old: Links, ids: np.ndarray, network: Network, node_before: np.ndarray | None = None
) -> NetworkDifference:
    """The differences. Nodes are known by their ids, unless `node_before` says which is which."""
    node_before = places(ids, old_ids) if node_before is None else node_before
    node_after = inverted(node_before, len(old_ids))
    source, target = node_after[old.source], node_after[old.target]
    if not network.directed:  # nodes with new ids are in another order
        source, target = np.minimum(source, target), np.maximum(source, target)
    keys = network.source.astype(np.int64) * network.size + network.target
    wanted = np.where((source >= 0) & (target >= 0), source * network.size + target, -2)
    link_after = np.searchsorted(keys, wanted)
    gone = np.append(keys, -1)[link_after] != wanted
    link_before = inverted(np.where(gone, -1, link_after), network.links)

    was = carried(old.weight, link_before, 0)
    moved, larger = np.abs(network.weight - was), np.maximum(network.weight, was)
    moved[moved <= TOLERANCE * larger] = 0
    changed_weight = sum(np.bincount(end, moved, network.size) for end in (network.source, network.target))
    for end in (source[gone], target[gone]):
        changed_weight = changed_weight + np.bincount(end + 1, old.weight[gone], network.size + 1)[1:]
    by_links = ((moved / larger).sum() + gone.sum()) / max(len(old.weight), 1)
    by_weight = (moved.sum() + old.weight[gone].sum()) / (old.weight.sum() or 1)
    masks = node_before < 0, node_after < 0, link_before < 0, gone, (moved > 0) & (link_before >= 0)
    counts = dict(zip(COUNTED, masks, strict=True))
    if (renamed := (node_before >= 0) & (carried(old_ids, node_before, "") != ids)).any():
        counts["keys changed"] = renamed
    return NetworkDifference(
        node_before,
        link_before,
        np.asarray(changed_weight),
        float(max(by_links, by_weight)),
        {name: int(mask.sum()) for name, mask in counts.items()},
    )
