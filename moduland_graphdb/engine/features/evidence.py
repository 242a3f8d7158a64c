"""A network with further links between nodes whose properties are alike, as heavy as those deserve."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model.explaining import kinds
from ..context import Context, Workers
from ..graph.network import Network, build
from ..partitions.ensemble import csr_graph
from ..partitions.leiden import leiden
from .encoding import DIMENSIONS, encoded, reduced, unit
from .neighbours import nearest
from .relevance import Relevance, relevance
from .smoothing import smoothed

_COMPARED = 24  # dimensions
_REACH, _STEP = 60, 6  # a node is linked to every sixth of its nearest
_SHARPNESS = 3  # the power of two nodes' likeness that is their link's weight
# Properties outweigh the links by at most this, which they do once they show this part of what groups do.
_MOST_WEIGHT, _ENOUGH = 2.0, 0.25


class Evidence(NamedTuple):
    """The network to find groups in, each node's vector or zeros, and what to report of each property."""

    network: Network
    vectors: np.ndarray
    report: list[dict[str, Any]]


class _Property(NamedTuple):
    name: str
    kind: kinds.Kind
    nodes: np.ndarray
    rows: np.ndarray


def with_features(
    network: Network, table: pd.DataFrame, context: Context, is_noise: Callable[[], bool]
) -> Evidence:
    """A property counts as far as linked nodes share it. If the links can't tell, all count in full."""
    properties = [_read(str(name), column) for name, column in table.items()]
    plain = network.undirected
    groups = leiden(csr_graph(plain), 1.0, 0) if plain.links else np.zeros(network.size, np.int32)
    found = [relevance(plain, each.nodes, each.rows, groups) for each in properties]
    judged = [each or Relevance() for each in found]
    if not any(each.shown for each in judged) and (not any(found) or is_noise()):
        judged = [Relevance(shown=float(each.rows.any())) for each in properties]
    shown = np.array([each.shown for each in judged])
    explained = sum(each.shown / max(each.by_groups, each.shown) for each in judged if each.shown)
    weight, parts = _MOST_WEIGHT * min(explained / _ENOUGH, 1), shown / (shown.sum() or 1)
    report = [
        {"property": name, "kind": kind, "nodes": len(nodes), "weight": float(part * weight / (1 + weight))}
        for (name, kind, nodes, _), part in zip(properties, parts, strict=True)
    ]
    if not weight:
        return Evidence(network, np.zeros((network.size, 0), np.float32), report)
    vectors = _side_by_side(network.size, properties, parts)
    del properties
    vectors, sure = smoothed(plain, vectors, max(judged, key=lambda each: each.strongest))
    holders = np.flatnonzero(vectors.any(axis=1))
    held = unit(reduced(unit(vectors)[holders], _COMPARED))
    vectors = np.zeros((network.size, held.shape[1]), np.float32)
    vectors[holders] = held
    return Evidence(_with_links(network, vectors, sure, weight, context.workers), vectors, report)


def _read(name: str, column: pd.Series) -> _Property:
    values = kinds.read(column, f"--features {name!r}")
    if not len(values.nodes):
        raise InputError(f"--features {name!r}: no node has a value for it; check its spelling")
    return _Property(name, values.kind, values.nodes, encoded(values))


def _side_by_side(size: int, properties: list[_Property], parts: np.ndarray) -> np.ndarray:
    counted = [(each, part) for each, part in zip(properties, parts, strict=True) if part]
    ends = np.cumsum([0, *(each.rows.shape[1] for each, _ in counted)])
    vectors = np.zeros((size, ends[-1]), np.float32)
    for (each, part), begin, end in zip(counted, ends, ends[1:], strict=False):
        vectors[each.nodes, begin:end] = each.rows * np.float32(part**0.5)
    if ends[-1] <= DIMENSIONS:
        return vectors
    return np.asarray(reduced(vectors, DIMENSIONS) * vectors.any(axis=1, keepdims=True))


def _with_links(
    network: Network, vectors: np.ndarray, sure: np.ndarray, weight: float, workers: Workers
) -> Network:
    """Links go to some of many near nodes, not to the few nearest, which would cut one cloud into patches."""
    # Shuffled, so that ties don't go by the ids.
    holders = np.random.default_rng(0).permutation(np.flatnonzero(vectors.any(axis=1)))
    step = min(_STEP, len(holders) // _REACH + 1)
    other, product = nearest(vectors[holders], _REACH // _STEP * step, step, workers)
    own, place = np.nonzero((other >= 0) & (product > 0))
    source, target = holders[own], holders[other[own, place]]
    alike = product[own, place].astype(float) ** _SHARPNESS * sure[source] * sure[target]
    linked = np.count_nonzero(network.degree)
    usual = network.weight.sum() / linked if linked else 1.0
    alike *= weight * usual * np.square(sure).sum() / max(alike.sum(), 1e-300)
    if network.directed:
        source, target, alike = np.append(source, target), np.append(target, source), np.tile(alike / 2, 2)
    ends = np.append(network.source, source), np.append(network.target, target)
    joined, _ = build(network.size, *ends, np.append(network.weight, alike), directed=network.directed)
    return replace(joined, ids=network.ids)
