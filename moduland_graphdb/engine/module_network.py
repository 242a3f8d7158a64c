"""The network of a level's modules (VII.1), which is the next level's input."""

import numpy as np
from scipy import sparse

from .bridgeness import overlapping_rows
from .kernel import kernel
from .matrices import Rows, inverse, pruned, rows_of, scale_rows
from .measures import effective_numbers
from .modules import Side
from .network import Adjacency, Network
from .ties import keep_strongest


def module_network(network: Network, members: Side) -> Network:
    """Undirected, a and b are linked by Σ 2·d(a)·d(b) / height over the nodes.

    Directed, a → b weighs the largest min(d(a), d(b)) of any node, over a's activity.
    """
    modules = members.shares.shape[1]
    activity = members.shares.T @ (members.height * network.activity)
    if network.directed:
        rows = rows_of(scale_rows(members.shares, members.height))
        source, target, area = _largest_areas(rows, overlapping_rows(rows, modules))
        weight = area * inverse(activity)[source]
    else:
        halves = scale_rows(members.shares, np.sqrt(members.height))
        overlaps = halves.T @ halves  # a matrix times itself takes BLAS half the time
        if members.unpruned is not None:
            # A hub drops most of the small modules around it. Tie them to its strongest, or they float free.
            scale = members.height * members.shares.max(axis=1).toarray()
            ties = scale_rows(pruned(members.shares, 1), scale).T @ members.unpruned
            overlaps = sparse.csr_array(overlaps).maximum(ties).maximum(ties.T)
        overlaps = 2 * sparse.triu(overlaps, k=1, format="csr")
        overlaps.sort_indices()
        source = np.repeat(np.arange(modules), np.diff(overlaps.indptr))
        target, weight = overlaps.indices, overlaps.data
    above = Network(
        modules, source.astype(np.int32), target.astype(np.int32), weight, network.directed, activity
    )
    return above.with_links(weight > 1e-300)


def strongest_links(network: Network, most: int | None) -> Network:
    """The links that are among the `most` heaviest of one of their ends (of their source, if directed)."""
    if most is None:
        return network
    return network.with_links(_among_strongest(network.adjacency, most))


def effective_degrees(network: Network) -> np.ndarray:
    """The effective number of each node's links (outgoing, if directed)."""
    return effective_numbers(network.adjacency.indptr, np.maximum(network.adjacency.weight, 0))


@kernel
def _among_strongest(adjacency: Adjacency, most: int) -> np.ndarray:
    keep = np.zeros(len(adjacency.link) // 2, np.bool_)
    for node in range(len(adjacency.indptr) - 1):
        row = slice(adjacency.indptr[node], adjacency.indptr[node + 1])
        outgoing = adjacency.weight[row] > 0
        link, weight = adjacency.link[row][outgoing].astype(np.int32), adjacency.weight[row][outgoing]
        keep[link[: keep_strongest(link, weight, 0, len(link), most)]] = True
    return keep


@kernel
def _largest_areas(rows: Rows, columns: Rows) -> tuple[np.ndarray, ...]:
    modules = len(columns.indptr) - 1
    largest, met = np.zeros(modules), np.empty(modules, np.int32)
    source, target, area = [0], [0], [0.0]  # typed by an entry that is dropped again
    for a in range(modules):
        count = 0
        for place in range(columns.indptr[a], columns.indptr[a + 1]):
            node = columns.module[place]
            for entry in range(rows.indptr[node], rows.indptr[node + 1]):
                b = rows.module[entry]
                if largest[b] == 0:
                    met[count] = b
                    count += 1
                largest[b] = max(largest[b], min(columns.value[place], rows.value[entry]))
        for b in np.sort(met[:count]):
            if b != a:
                source.append(a)
                target.append(int(b))
                area.append(largest[b])
            largest[b] = 0
    return np.array(source)[1:], np.array(target)[1:], np.array(area)[1:]
