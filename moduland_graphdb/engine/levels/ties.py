"""What a result keeps of the links between a level's modules."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...model.outcome import Links
from ..context import Workers, spans
from ..graph.network import Network
from ..kernel import inlined, kernel, prefetch
from ..matrices import Rows, rows_of
from ..measures.bridgeness import overlapping_rows
from ..tie_breaking import keep_strongest
from .module_network import effective_degrees, strongest_links
from .modules import NodeShares

# How many links of each module a result keeps; the next level is computed before this cut.
LINKS_KEPT = 10
_FEWEST_MODULES = 64  # for a thread at a time


class Ties(NamedTuple):
    """The links that are among the strongest of one of their ends, and the effective number of all."""

    links: Links
    effective_degree: np.ndarray


def ties_of(modules: Network) -> Ties:
    """From the network of the modules."""
    kept = strongest_links(modules, LINKS_KEPT)
    return Ties(Links(kept.source, kept.target, kept.weight), effective_degrees(modules))


class Overlaps(NamedTuple):
    """The ties of `module_network` without that network, which can be far larger than the nodes' own.

    A module's links are made from its members each time that they are needed.
    """

    height: np.ndarray
    own: np.ndarray  # each node's strongest module
    shares: Rows
    unpruned: Rows
    members: Rows  # of each module, unpruned, if they are in another too

    @classmethod
    def of(cls, nodes: NodeShares, own: np.ndarray) -> "Overlaps":
        unpruned = rows_of(nodes.shares if nodes.unpruned is None else nodes.unpruned)
        members = overlapping_rows(unpruned, nodes.shares.shape[1])
        return cls(nodes.height, own.astype(np.int32, copy=False), rows_of(nodes.shares), unpruned, members)

    def ties(self, parent: np.ndarray, count: int, workers: Workers) -> Ties:
        """Of the modules that have these as their parts, and are linked as their parts are."""
        parts = (
            np.append(0, np.cumsum(np.bincount(parent, minlength=count))),
            np.argsort(parent, kind="stable"),
        )
        target, weight = np.zeros((count, LINKS_KEPT), np.int32), np.zeros((count, LINKS_KEPT))
        degree, bands = np.zeros(count), max(min(len(parent) // _FEWEST_MODULES, 32), 1)
        work = partial(_ties, self, parent, *parts, target.ravel(), weight.ravel(), degree)
        for _ in workers.map(work, spans(count, -(-count // bands) or 1)):
            pass
        source, target, weight = np.nonzero(weight)[0], target[weight > 0], weight[weight > 0]
        pair = np.minimum(source, target) << 32 | np.maximum(source, target)
        pair, first = np.unique(pair, return_index=True)
        return Ties(Links((pair >> 32).astype(np.int32), pair.astype(np.int32), weight[first]), degree)


@kernel
def _ties(
    overlaps: Overlaps,
    parent: np.ndarray,
    first_part: np.ndarray,
    parts: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray,
    degree: np.ndarray,
    band: tuple[int, int],
) -> None:
    """Fill in the rows of a band of modules."""
    sums, near = np.zeros(3 * len(parent)), np.empty(len(parent) + 1, np.int32)
    total, met, values = np.zeros(len(degree)), np.empty(len(degree) + 1, np.int32), np.empty(len(degree))
    for module in range(band[0], band[1]):
        count = 0
        for place in range(first_part[module], first_part[module + 1]):
            for turn in range(_add_up(overlaps, parts[place], sums, near)):
                other, at = parent[near[turn]], 3 * near[turn]
                link = 2 * max(sums[at], sums[at + 1], sums[at + 2])
                sums[at] = sums[at + 1] = sums[at + 2] = 0
                if other != module and link > 1e-300:
                    met[count] = other
                    count += total[other] == 0
                    total[other] += link
        whole = entropy = 0.0
        for turn in range(count):
            values[turn], total[met[turn]] = total[met[turn]], 0
            whole += values[turn]
        for turn in range(count):
            share = values[turn] / whole
            entropy -= share * np.log(share) if share > 1e-20 else 0.0
        degree[module] = np.exp(entropy) if count else 0.0
        for turn in range(keep_strongest(met, values, 0, count, LINKS_KEPT)):
            target[module * LINKS_KEPT + turn], weight[module * LINKS_KEPT + turn] = met[turn], values[turn]


@inlined
def _add_up(overlaps: Overlaps, module: int, sums: np.ndarray, near: np.ndarray) -> int:
    """List the modules that share nodes with this one in `near`, and count them.

    Each gets three `sums`: the overlap; what this one's own nodes had of it before pruning; and the reverse.
    """
    height, own, shares, unpruned, members = overlaps
    count = 0
    for place in range(members.indptr[module], members.indptr[module + 1]):
        if place + 8 < len(members.module):
            prefetch(shares.indptr, members.module[place + 8])
            prefetch(height, members.module[place + 8])
            prefetch(own, members.module[place + 8])
            prefetch(shares.module, shares.indptr[members.module[place + 4]])
            prefetch(shares.value, shares.indptr[members.module[place + 4]])
        node, ours, lead = members.module[place], 0.0, 0.0
        for entry in range(shares.indptr[node], shares.indptr[node + 1]):
            ours, lead = (
                ours + shares.value[entry] * (shares.module[entry] == module),
                max(lead, shares.value[entry]),
            )
        for entry in range(shares.indptr[node], shares.indptr[node + 1] if ours else 0):
            count = _add(
                sums, near, count, shares.module[entry], 0, height[node] * ours * shares.value[entry]
            )
        for entry in range(unpruned.indptr[node], unpruned.indptr[node + 1] if own[node] == module else 0):
            count = _add(
                sums, near, count, unpruned.module[entry], 1, height[node] * lead * unpruned.value[entry]
            )
        count = _add(sums, near, count, own[node], 2, height[node] * lead * members.value[place])
    return count


@inlined
def _add(sums: np.ndarray, near: np.ndarray, count: int, other: int, which: int, amount: float) -> int:
    at = 3 * other
    near[count], is_new = other, sums[at] + sums[at + 1] + sums[at + 2] == 0
    sums[at + which] += amount
    return count + (is_new & (amount > 0))
