"""The order in which a partition's nodes take their turns, which is all that is random in it."""

import numpy as np

from ..kernel import inlined, inner, kernel
from ..loops import numbers

NO_KEYS = np.empty(0, np.uint64)
_SHUFFLED_NODES = 1 << 15  # larger graphs are visited block by block, which keeps their memory in cache
_BLOCK = 1024


@inlined
def _mixed(z: np.uint64) -> np.uint64:
    """SplitMix64's output function."""
    z = np.uint64((z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9))
    z = np.uint64((z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB))
    return z ^ (z >> np.uint64(31))


@inlined
def _next(state: np.ndarray) -> np.uint64:
    state[0] = np.uint64(state[0] + np.uint64(0x9E3779B97F4A7C15))
    return _mixed(state[0])


@inlined
def _shuffle(items: np.ndarray, begin: int, end: int, state: np.ndarray) -> None:
    for at in range(begin + 1, end):
        other = begin + (np.int64(_next(state) >> np.uint64(32)) * (at - begin + 1) >> 32)
        items[at], items[other] = items[other], items[at]


@inner
def shuffled_order(size: int, state: np.ndarray) -> np.ndarray:
    """A shuffle. With one node more it is another one altogether."""
    width = size if size <= _SHUFFLED_NODES else _BLOCK
    blocks = numbers((size + width - 1) // width)
    _shuffle(blocks, 0, len(blocks), state)
    order, at = np.empty(size, np.int32), 0
    for block in blocks:
        begin = at
        for node in range(int(block) * width, min(int(block) * width + width, size)):
            order[at] = node
            at += 1
        _shuffle(order, begin, at, state)
    return order


@kernel
def keyed_order(keys: np.ndarray, state: np.ndarray) -> np.ndarray:
    """An order that stays when other nodes come and go, so that a small change has small effects."""
    salt, luck = _next(state), np.empty(len(keys), np.uint64)
    starts, firsts, blocks = np.empty(len(keys) + 1, np.int64), np.empty(len(keys), np.uint64), 0
    for node in range(len(keys)):
        luck[node] = _mixed(keys[node] ^ salt)
        if node == 0 or luck[node] % np.uint64(_BLOCK // 8) == 0:
            starts[blocks], firsts[blocks] = node, luck[node]
            blocks += 1
    starts[blocks] = len(keys)
    order, at = np.empty(len(keys), np.int32), 0
    for block in _by_luck(firsts[:blocks]):
        begin, end = starts[int(block)], starts[int(block) + 1]
        for place in _by_luck(luck[begin:end]):
            order[at] = begin + place
            at += 1
    return order


@inner
def _by_luck(luck: np.ndarray) -> np.ndarray:
    """An argsort in linear time, since the values are spread evenly: into buckets, then by insertion."""
    count = len(luck)
    free, order = np.zeros(count + 1, np.int32), np.empty(count, np.int32)
    for item in range(count):
        free[(np.int64(luck[item] >> np.uint64(32)) * count >> 32) + 1] += 1
    for at in range(count):
        free[at + 1] += free[at]
    for item in range(count):
        bucket = np.int64(luck[item] >> np.uint64(32)) * count >> 32
        order[free[bucket]] = item
        free[bucket] += 1
    for at in range(1, count):
        while at and luck[order[at - 1]] > luck[order[at]]:
            order[at - 1], order[at] = order[at], order[at - 1]
            at -= 1
    return order


@kernel
def keys_of_groups(keys: np.ndarray, label: np.ndarray, count: int) -> np.ndarray:
    """Each group's lowest key, which most changes of its members leave as it is."""
    lowest = np.empty(count if len(keys) else 0, np.uint64)
    for node in range(len(keys)):
        lowest[label[node]] = keys[node]
    for node in range(len(keys)):
        lowest[label[node]] = min(lowest[label[node]], keys[node])
    return lowest
