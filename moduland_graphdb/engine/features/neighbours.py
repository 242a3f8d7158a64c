"""Nodes that are near each other by their vectors."""

from typing import Any

import numpy as np

from ..context import Workers, spans

_EXACT_UP_TO = 10_000  # nodes
_NODES_A_CELL, _CELLS_SEARCHED = 256, 4
_ROWS = 4096


def nearest(rows: np.ndarray, count: int, step: int, workers: Workers) -> tuple[np.ndarray, np.ndarray]:
    """Every `step`th of each row's `count` nearest, and their products with it. -1 stands for none.

    Among many rows, only those in the closest cells of a coarse clustering are looked at.
    """
    import faiss

    # Its own threads would add to ours, and might make the result depend on their number.
    faiss.omp_set_num_threads(1)
    size, dimensions = rows.shape
    cells = faiss.IndexFlatIP(dimensions)
    index: Any = cells
    if size > _EXACT_UP_TO:
        number = min(size // _NODES_A_CELL, int(4 * size**0.5))
        index = faiss.IndexIVFFlat(cells, dimensions, number, faiss.METRIC_INNER_PRODUCT)
        index.cp.max_points_per_centroid, index.cp.niter, index.nprobe = 40, 6, _CELLS_SEARCHED
        index.train(rows)
    index.add(rows)

    def search(span: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        faiss.omp_set_num_threads(1)
        product, other = index.search(rows[slice(*span)], count + 1)
        return other[:, 1::step].astype(np.int32), product[:, 1::step].copy()

    others, products = zip(*workers.map(search, spans(size, _ROWS)), strict=True)
    return np.vstack(others), np.vstack(products)


def clusters(rows: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Each row's cluster by spherical k-means."""
    import faiss

    faiss.omp_set_num_threads(1)
    means = faiss.Kmeans(
        rows.shape[1], count, spherical=True, nredo=3, min_points_per_centroid=1, seed=seed % 2**31
    )
    means.train(rows)
    return np.asarray(means.assign(rows)[1])
