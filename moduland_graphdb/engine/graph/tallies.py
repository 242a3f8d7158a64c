"""How much of the links lies inside each group, and how much at its nodes."""

from typing import NamedTuple

import numpy as np

from ..kernel import kernel
from .network import Network


class Tally(NamedTuple):
    """For each group: its link ends whose link stays inside it, and all of them; by number and by weight."""

    inner_ends: np.ndarray
    ends: np.ndarray
    inside: np.ndarray
    volume: np.ndarray


def tally(network: Network, label: np.ndarray, count: int) -> Tally:
    """A node whose label is -1 is in no group."""
    sums = _sums(network.source, network.target, network.weight, label.astype(np.int32) + 1, count + 1)
    return Tally(*sums.reshape(-1, 4)[1:].T)


@kernel
def _sums(
    source: np.ndarray, target: np.ndarray, weight: np.ndarray, label: np.ndarray, count: int
) -> np.ndarray:
    sums = np.zeros(4 * count)
    for link in range(len(source)):
        start, end, counted = 4 * label[source[link]], 4 * label[target[link]], weight[link]
        both = 2.0 * (start == end)
        sums[start] += both
        sums[start + 1] += 1
        sums[start + 2] += both * counted
        sums[start + 3] += counted
        sums[end + 1] += 1
        sums[end + 3] += counted
    return sums
