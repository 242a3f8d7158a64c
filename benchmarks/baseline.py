"""LinkLand's zones the plain way: compiled, on one thread, with every candidate in a heap."""

import heapq

import numba
import numpy as np


@numba.njit
def heap_zones(indptr, neighbour, link, weight, source, target, starts):  # type: ignore[no-untyped-def]
    """For each link, the number of the given links' zones that hold it, times their weights."""
    size = len(indptr) - 1
    total, pull, inside = np.zeros(len(source)), np.zeros(size), np.zeros(size, np.bool_)
    for start in starts:
        joining, touched = [np.int64(source[start]), np.int64(target[start])], [0]
        heap = [(0.0, 0)]
        heap.pop()
        members, mass, influence = 0, 0.0, -1.0
        while joining:
            for node in joining:
                inside[node] = True
                touched.append(node)
                members += 1
                for entry in range(indptr[node], indptr[node + 1]):
                    other = np.int64(neighbour[entry])
                    if inside[other]:
                        influence = weight[entry] if influence < 0 else influence
                        mass += weight[entry]
                        total[link[entry]] += influence
                    else:
                        if pull[other] == 0:
                            touched.append(other)
                        pull[other] += weight[entry]
                        heapq.heappush(heap, (-pull[other], other))
            joining.clear()
            least = mass / members
            while heap and -heap[0][0] >= least * (1 - 1e-10):
                key, node = heapq.heappop(heap)
                if not inside[node] and -key == pull[node]:
                    least = max(least, -key)
                    joining.append(node)
        for node in touched:
            pull[node], inside[node] = 0.0, False
    return total
