"""Effective numbers (V.6), and the modules' sizes and centres."""

import numpy as np

from ..context import spans
from ..kernel import TOLERANCE, kernel
from ..matrices import Matrix, Rows, inverse, rows_of


def effective_number(values: np.ndarray) -> float:
    """exp(entropy) of the values' shares. Values that are all 0 count as equal."""
    if not values.any():
        return float(len(values))
    return float(effective_numbers(np.array([0, len(values)]), values.astype(float))[0])


@kernel
def effective_numbers(indptr: np.ndarray, value: np.ndarray) -> np.ndarray:
    """The effective number of each compressed row; 0 for an empty one."""
    result = np.zeros(len(indptr) - 1)
    for row in range(len(result)):
        total = entropy = 0.0
        for entry in range(indptr[row], indptr[row + 1]):
            total += value[entry]
        for entry in range(indptr[row], indptr[row + 1]):
            share = value[entry] / total
            if share > 1e-20:  # smaller ones vanish in the sum, and logarithms are dear
                entropy -= share * np.log(share)
        if total > 0:
            result[row] = np.exp(entropy)
    return result


def describe_modules(shares: Matrix, height: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each module's centre (its first strongest node), size and effective size."""
    if not isinstance(shares, np.ndarray):
        return _describe_modules(rows_of(shares), height, shares.shape[1])
    described = [(np.zeros(0, int), np.zeros(0), np.zeros(0))]
    for band in spans(shares.shape[1], 32):
        own = np.ascontiguousarray(shares[:, slice(*band)].T)
        strength = own * height
        size = strength.sum(axis=1)
        centre = ((strength >= strength.max(axis=1, keepdims=True) * (1 - TOLERANCE)) & (own > 0)).argmax(
            axis=1
        )
        described.append((centre, size, np.exp(entropies(strength * inverse(size)[:, None]))))
    return tuple(np.concatenate(column) for column in zip(*described, strict=True))


@kernel
def _describe_modules(shares: Rows, height: np.ndarray, modules: int) -> tuple[np.ndarray, ...]:
    size, peak, entropy = np.zeros(modules), np.zeros(modules), np.zeros(modules)
    for node in range(len(height)):
        for entry in range(shares.indptr[node], shares.indptr[node + 1]):
            module, strength = shares.module[entry], shares.value[entry] * height[node]
            size[module] += strength
            peak[module] = max(peak[module], strength)
    centre = np.zeros(modules, np.int64)
    for module in range(modules):
        centre[module] = -1
    for node in range(len(height)):
        for entry in range(shares.indptr[node], shares.indptr[node + 1]):
            module, strength = shares.module[entry], shares.value[entry] * height[node]
            if centre[module] < 0 and strength >= peak[module] * (1 - TOLERANCE):
                centre[module] = node
            if strength > 1e-20 * size[module]:
                entropy[module] -= strength / size[module] * np.log(strength / size[module])
    for module in range(modules):
        entropy[module] = np.exp(entropy[module])
    return centre, size, entropy


def entropies(shares: np.ndarray) -> np.ndarray:
    """Of each row of dense shares, a few rows at a time: NumPy's logarithm is vectorised, numba's is not."""
    strips = (shares[slice(*span)] for span in spans(len(shares), 32))
    return -np.concatenate([np.vecdot(strip, np.log(strip + 1e-300)) for strip in strips])
