"""What every way of finding hills gives: the links' shares, and their sums at the nodes."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from ...context import Context, spans
from ...graph.network import Network
from ...kernel import kernel, prefetch
from ...loops import accumulate
from ...matrices import Matrix, Rows, rows_of, sparse_of, stacked

# Rows' numbers with their shares: sparse ones all at once, dense ones a tile at a time and afresh on
# each call, as all links' would dwarf everything else.
Tiles: TypeAlias = tuple[np.ndarray, sparse.csr_array] | Callable[[], Iterator[tuple[np.ndarray, np.ndarray]]]
TILE = 1024
_FEWEST_NODES = 2048  # for a thread at a time
_NO_END = np.empty(0, np.int32)


class Assignment(NamedTuple):
    """Node by module strengths, and the links' shares. `incoming` is None unless the network is directed."""

    outgoing: Matrix
    incoming: Matrix | None
    links: Tiles


def from_links(
    network: Network, height: np.ndarray, links: np.ndarray, shares: sparse.csr_array, context: Context
) -> Assignment:
    """The assignment in which the given links have the given shares, a row each."""
    source, target = network.source[links], network.target[links]
    at = partial(at_nodes, network.size, height[links], rows_of(shares), shares.shape[1], context)
    if network.directed:
        return Assignment(at(source), at(target), (links, shares))
    return Assignment(at(source, target), None, (links, shares))


def at_nodes(
    size: int,
    height: np.ndarray,
    shares: Rows,
    modules: int,
    context: Context,
    end: np.ndarray,
    other_end: np.ndarray = _NO_END,
) -> sparse.csr_array:
    """Each node's strengths: the sum of height times shares over the links that have it at these ends."""
    with context.progress.stage("summing at nodes", size) as advance:
        work, parts = partial(_summed, *_by_node(size, end, other_end), height, shares, modules), []
        for part in context.workers.map(work, spans(size, max(size // 32, _FEWEST_NODES))):
            parts.append(part)
            advance(len(part.indptr) - 1)
    return sparse_of(stacked(parts), modules)


@kernel
def _by_node(size: int, end: np.ndarray, other_end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's links, as compressed rows."""
    first = np.zeros(size + 2, np.int64)
    for side in range(2):
        ends = end if side else other_end
        for link in range(len(ends)):
            first[ends[link] + 2] += 1
    accumulate(first)
    links = np.empty(len(end) + len(other_end), np.uint32)
    for side in range(2):
        ends = end if side else other_end
        for link in range(len(ends)):
            links[first[ends[link] + 1]] = link
            first[ends[link] + 1] += 1
    return first, links


@kernel
def _summed(
    first: np.ndarray,
    links: np.ndarray,
    height: np.ndarray,
    shares: Rows,
    modules: int,
    span: tuple[int, int],
) -> Rows:
    room, last = 1, first[span[1]]
    for at in range(first[span[0]], last):
        room += shares.indptr[links[at] + 1] - shares.indptr[links[at]]
    indptr, module, value = (
        np.zeros(span[1] - span[0] + 1, np.int64),
        np.empty(room, np.int32),
        np.empty(room),
    )
    total, end = np.zeros(modules), 0
    for node in range(span[0], span[1]):
        begin = end
        for at in range(first[node], first[node + 1]):
            if at + 16 < last:
                prefetch(shares.indptr, links[at + 16])
                prefetch(height, links[at + 16])
                prefetch(shares.module, shares.indptr[links[at + 8]])
                prefetch(shares.value, shares.indptr[links[at + 8]])
            for entry in range(shares.indptr[links[at]], shares.indptr[links[at] + 1]):
                strength, module[end] = height[links[at]] * shares.value[entry], shares.module[entry]
                end += total[shares.module[entry]] == 0 and strength > 0
                total[shares.module[entry]] += strength
        for entry in range(begin, end):
            value[entry], total[module[entry]] = total[module[entry]], 0
        indptr[node - span[0] + 1] = end
    return Rows(indptr, module[:end], value[:end])
