"""A network as arrays, with its links summed and in a fixed order."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..kernel import inlined, kernel
from ..loops import numbers


class Adjacency(NamedTuple):
    """Every link seen from both ends. Node i's entries are `indptr[i]:indptr[i + 1]`, by neighbour."""

    indptr: np.ndarray
    neighbour: np.ndarray
    link: np.ndarray
    weight: np.ndarray  # negative where a directed link is seen from its target


@dataclass(frozen=True, eq=False)
class Network:
    """Links are sorted by source, then target; an undirected link has source < target."""

    size: int
    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    directed: bool
    activity: np.ndarray
    ids: np.ndarray | None = None  # only a whole network has them

    def __getstate__(self) -> dict[str, Any]:
        """Without what can be worked out again, and with `compact` weights as one."""
        state = {each.name: getattr(self, each.name) for each in fields(self)}
        return state if self.weight.strides[0] else state | {"weight": self.weight[:1].copy()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        weight, links = state["weight"], len(state["source"])
        vars(self).update(state, weight=weight if len(weight) == links else np.broadcast_to(weight, links))

    @property
    def links(self) -> int:
        """The number of links."""
        return len(self.weight)

    @cached_property
    def adjacency(self) -> Adjacency:
        """The links of each node."""
        arrays = _adjacency(self.size, self.source, self.target, self.weight, self.directed)
        return Adjacency(*arrays)

    @cached_property
    def degree(self) -> np.ndarray:
        """Each node's number of links, in either direction."""
        return summed(self.source, None, self.size) + summed(self.target, None, self.size)

    @cached_property
    def component(self) -> np.ndarray:
        """Each node's connected component, directions apart."""
        return connected(self.size, self.source, self.target)

    @property
    def undirected(self) -> "Network":
        """The same with the two directions of a pair summed."""
        return self._summed if self.directed else self

    @cached_property
    def _summed(self) -> "Network":
        pairs = build(self.size, self.source, self.target, self.weight, activity=self.activity)[0]
        return replace(pairs, ids=self.ids)

    def component_sizes(self) -> tuple[np.ndarray, np.ndarray]:
        """The nodes and the links in each component, as floats: costs are products of them."""
        nodes = np.bincount(self.component)
        links = np.bincount(self.component, self.degree) / 2
        return nodes.astype(float), links.astype(float)

    def sums(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A value of the links summed at each node: (outgoing, incoming). Undirected, both are the total."""
        outgoing, incoming = summed(self.source, values, self.size), summed(self.target, values, self.size)
        return (outgoing, incoming) if self.directed else (outgoing + incoming,) * 2

    def with_links(self, keep: np.ndarray) -> "Network":
        """The same nodes with only the links that a mask keeps."""
        source, target, weight = self.source[keep], self.target[keep], self.weight[keep]
        return Network(self.size, source, target, weight, self.directed, self.activity)

    def part(self, nodes: np.ndarray, links: np.ndarray) -> "Network":
        """Whole components as a network of their own, given their nodes and links in ascending order."""
        if len(nodes) == self.size:
            return self
        if 16 * len(links) < self.size:
            ends = [np.searchsorted(nodes, end[links]).astype(np.int32) for end in (self.source, self.target)]
        else:
            place = np.empty(self.size, np.int32)
            place[nodes] = np.arange(len(nodes))
            ends = [place[end[links]] for end in (self.source, self.target)]
        return Network(len(nodes), ends[0], ends[1], self.weight[links], self.directed, self.activity[nodes])


def build(
    size: int,
    source: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray,
    *,
    directed: bool = False,
    activity: np.ndarray | None = None,
) -> tuple[Network, np.ndarray]:
    """Drop loops and zero weights and sum parallel rows. Also returns each row's link, or -1."""
    key = (source if directed else np.minimum(source, target)).astype(np.int64)
    key <<= 32
    key |= target if directed else np.maximum(source, target)
    key[(source == target) | ~(weight > 0)] = -1
    order = np.argsort(key)
    key.sort()
    is_first = key >= 0
    is_first[1:] &= key[1:] != key[:-1]
    link_of_row = np.empty(len(key), np.int32)
    link_of_row[order] = np.cumsum(is_first, dtype=np.int32) - 1
    del order
    key = key[is_first]
    ends = (key >> 32).astype(np.int32), key.astype(np.int32)
    del key
    weight = sum_by_link(link_of_row, weight, len(ends[0]))
    return Network(
        size, *ends, weight, directed, np.ones(size) if activity is None else activity
    ), link_of_row


def sum_by_link(link_of_row: np.ndarray, values: np.ndarray, links: int) -> np.ndarray:
    """Add up the rows of each link, smallest first, so that row order can't change a bit."""
    if np.count_nonzero(link_of_row >= 0) > links and np.ptp(values):
        order = np.argsort(values)
        link_of_row, values = link_of_row[order], values[order]
    return summed(link_of_row, values, links + 1)[:links]  # dropped rows go to the last


def summed(places: np.ndarray, values: np.ndarray | None, count: int) -> np.ndarray:
    """`np.bincount`, which would first copy the places as 64-bit numbers."""
    total = np.zeros(count, int if values is None else float)
    np.add.at(total, places, 1 if values is None else values.astype(float, copy=False).view(float))
    return total


def connected(size: int, source: np.ndarray, target: np.ndarray, *, strongly: bool = False) -> np.ndarray:
    """Each node's component under the given links, numbered in the order of their first nodes."""
    if not strongly:
        return _components(size, source.astype(np.int32, copy=False), target.astype(np.int32, copy=False))
    graph = sparse.csr_array((np.ones(len(source)), (source, target)), shape=(size, size))
    return in_order_seen(sparse.csgraph.connected_components(graph, connection="strong")[1])


def in_order_seen(labels: np.ndarray) -> np.ndarray:
    """The labels renumbered from 0 in the order in which they first appear."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse].astype(np.int32)


def group_count(label: np.ndarray) -> int:
    """How many groups there are, if they are numbered from 0 without gaps."""
    return int(label.max()) + 1


def groups_of(labels: np.ndarray, count: int) -> list[np.ndarray]:
    """The positions that carry each label from 0 to count - 1, ascending."""
    ends = np.cumsum(np.bincount(labels, minlength=count))
    return np.split(np.argsort(labels, kind="stable"), ends[:-1]) if count else []


@inlined
def root(parent: np.ndarray, item: int) -> int:
    """The root of an item in a union-find forest, halving the path on the way."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@kernel
def _components(size: int, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    parent = numbers(size)
    for link in range(len(source)):
        a, b = root(parent, np.int64(source[link])), root(parent, np.int64(target[link]))
        parent[max(a, b)] = min(a, b)
    label = np.empty(size, np.int32)
    count = 0
    for node in range(size):
        if parent[node] == node:
            label[node] = count
            count += 1
        else:
            label[node] = label[parent[node]]  # a parent always comes before its child
    return label


@kernel
def _adjacency(
    size: int, source: np.ndarray, target: np.ndarray, weight: np.ndarray, directed: bool
) -> tuple[np.ndarray, ...]:
    indptr = np.zeros(size + 1, np.int64)
    for link in range(len(source)):
        indptr[source[link] + 1] += 1
        indptr[target[link] + 1] += 1
    indptr = np.cumsum(indptr)
    free = indptr[:-1].copy()
    neighbour = np.empty(2 * len(source), np.uint32)
    links = np.empty(2 * len(source), np.uint32)
    weights = np.empty(2 * len(source))
    for link in range(len(source)):
        i, j = source[link], target[link]
        neighbour[free[i]], links[free[i]], weights[free[i]] = j, link, weight[link]
        neighbour[free[j]], links[free[j]] = i, link
        weights[free[j]] = -weight[link] if directed else weight[link]
        free[i] += 1
        free[j] += 1
    # Undirected rows come out sorted; directed ones are two sorted runs, interleaved.
    for node in range(size if directed else 0):
        for entry in range(indptr[node] + 1, indptr[node + 1]):
            if neighbour[entry] < neighbour[entry - 1]:
                row = slice(indptr[node], indptr[node + 1])
                order = np.argsort(neighbour[row], kind="mergesort")
                neighbour[row], links[row] = neighbour[row][order], links[row][order]
                weights[row] = weights[row][order]
                break
    return indptr, neighbour, links, weights
