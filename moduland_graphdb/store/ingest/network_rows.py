"""From a network as it was read to the nodes and relationships that ingest stores."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model.data import NetworkData
from ..bulk import values

_LONGEST_ID = 7000  # bytes; an index key ends near 8 kB, and the network's name is part of it


@dataclass(frozen=True, kw_only=True)
class NetworkRows:
    """Property columns for nodes and for relationships, and the count of what was left out.

    Attributes:
        in_file: for each relationship, the first of the file's rows that it stands for.
        pairs: the undirected links, as two rows of node positions.
        renamed: for "nodes" and "links", the columns that are stored under another name.
        order: the order in which to store the nodes; None for the file's.
    """

    nodes: dict[str, np.ndarray]
    source: np.ndarray
    target: np.ndarray
    links: dict[str, np.ndarray]
    in_file: np.ndarray
    pairs: np.ndarray
    loops: int
    zero_weights: int
    summed: int
    renamed: dict[str, dict[str, str]]
    order: np.ndarray | None = None


def prepare(data: NetworkData, renamed: Mapping[str, Mapping[str, str]]) -> NetworkRows:
    """Drop loops and zero weights, and sum the repeats of an ordered pair where that loses nothing."""
    if max(map(len, data.ids), default=0) > _LONGEST_ID // 4:
        longest = max(data.ids, key=lambda text: len(text.encode()))
        if len(longest.encode()) > _LONGEST_ID:
            raise InputError(f"the id {longest[:30]!r}... is over {_LONGEST_ID:,} bytes, too long to index")
    loop = data.source == data.target
    zero = (data.weight == 0) & ~loop
    kept = np.flatnonzero(~loop & ~zero)
    source, target = data.source[kept].astype(np.int64), data.target[kept].astype(np.int64)
    count = len(data.ids)

    nodes, node_names = _properties(data.node_attributes, ("id", "network"), renamed.get("nodes", {}))
    links, link_names = _properties(data.link_attributes, ("weight",), renamed.get("links", {}))
    links = {name: column[kept] for name, column in links.items()}
    _, first, group = np.unique(
        _groups(source * count + target, list(links.values())), return_index=True, return_inverse=True
    )
    weight = np.bincount(group, data.weight[kept], len(first))
    if not np.isfinite(weight).all():
        raise InputError("the weights of a repeated link add up to more than a float holds: scale them down")
    pairs = pd.unique(np.minimum(source, target) * count + np.maximum(source, target))
    return NetworkRows(
        nodes={"id": data.ids, **nodes},
        source=source[first],
        target=target[first],
        links={"weight": weight, **{name: column[first] for name, column in links.items()}},
        in_file=kept[first],
        pairs=np.array(np.divmod(pairs, max(count, 1))),
        loops=int(loop.sum()),
        zero_weights=int(zero.sum()),
        summed=len(kept) - len(first),
        renamed={"nodes": node_names, "links": link_names},
    )


def _properties(
    frame: pd.DataFrame, reserved: tuple[str, ...], known: Mapping[str, str]
) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    chosen = values.property_names(frame.columns, reserved, known)
    columns = {name: values.storable(frame.iloc[:, place]) for place, name in enumerate(chosen)}
    changed = {str(old): new for old, new in zip(frame.columns, chosen, strict=True) if str(old) != new}
    return columns, {**known, **changed}


def _groups(pair: np.ndarray, attributes: list[np.ndarray]) -> np.ndarray:
    """Equal for rows that can become one relationship: the same pair, with the same attributes.

    A row with a number among its attributes stays by itself, since that number may be a landscape or
    another amount that counts once for each row.
    """
    if not attributes or not len(repeated := np.flatnonzero(pd.Index(pair).duplicated(keep=False))):
        return pair
    columns = [pd.Series(column[repeated].tolist(), dtype=object) for column in attributes]
    numeric = np.any([column.map(type).isin([int, float]) for column in columns], axis=0)
    keys = [pair[repeated], np.where(numeric, repeated, -1), *(column.map(repr) for column in columns)]
    groups = pair.copy()
    groups[repeated] = -1 - pd.MultiIndex.from_arrays(keys).factorize()[0]
    return groups
