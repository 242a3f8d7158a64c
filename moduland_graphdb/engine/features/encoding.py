"""Every kind of property as short vectors, whose products say how alike two nodes are."""

import numpy as np
from scipy import sparse
from scipy.stats import rankdata

from ...model.explaining.kinds import Values
from ..context import spans

DIMENSIONS = 64
_BINS = 12
_COORDINATES = 6  # so short a vector is a place, whose distance from the middle matters too
_ITERATIONS = 5
_ROWS = 1 << 14


def encoded(values: Values) -> np.ndarray:
    """A row for each node that has the property. Rows have length 1, or 0 where they say nothing."""
    if sparse.issparse(values.rows):
        rows = _of_terms(values.rows, alone=values.kind == "categories")
    elif values.rows.shape[1] <= _COORDINATES:
        rows = np.hstack([_binned(column) for column in values.rows.T])
    else:
        rows = values.rows
    return unit(reduced(rows, DIMENSIONS))


def unit(rows: np.ndarray) -> np.ndarray:
    """The rows scaled to length 1, in place. What only rounding has left of one becomes 0."""
    length = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    rows *= np.divide(1, length, out=np.zeros_like(length), where=length > 1e-5 * length.max(initial=0))[
        :, None
    ]
    return rows


def reduced(rows: np.ndarray, most: int) -> np.ndarray:
    """The rows less their mean, as so many principal components at most."""
    mean = rows.mean(axis=0, dtype=float)
    if rows.shape[1] <= most:
        return np.subtract(rows, mean.astype(rows.dtype), dtype=np.float32)
    sample = rows[:: len(rows) // _ROWS + 1] - mean
    axes = np.linalg.eigh(sample.T @ sample)[1][:, -most:]
    found = np.empty((len(rows), most), np.float32)
    for begin, end in spans(len(rows), _ROWS):
        found[begin:end] = (rows[begin:end] - mean) @ axes
    return found


def _binned(numbers: np.ndarray) -> np.ndarray:
    """By rank, so that neither the unit nor an outlier matters. Close numbers share bins."""
    place = (rankdata(numbers) - 0.5) / len(numbers) * (_BINS - 1)
    return np.exp(-np.square(place[:, None] - np.arange(_BINS)) / 4).astype(np.float32)


def _of_terms(has: sparse.csr_array, *, alone: bool) -> np.ndarray:
    """Rare terms count for more, and terms that go together become one dimension. `alone`: none do."""
    holders = has.sum(axis=0)
    shared = np.flatnonzero(holders > 1)
    has = has[:, shared]
    if not alone:
        has = has @ sparse.diags_array(np.log(has.shape[0] / holders[shared]))
        has = sparse.diags_array(1 / np.maximum(np.sqrt(has.multiply(has).sum(axis=1)), 1e-9)) @ has
    if len(shared) <= DIMENSIONS:
        return np.asarray(has.toarray(), np.float32)
    axes = np.random.default_rng(0).standard_normal((len(shared), DIMENSIONS + 16), np.float32)
    for _ in range(0 if alone else _ITERATIONS):  # towards the leading singular vectors
        axes = np.linalg.qr(has.T @ (has @ axes))[0]
    return np.asarray(has @ axes, np.float32)
