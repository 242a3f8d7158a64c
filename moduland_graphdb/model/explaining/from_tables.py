"""A node's neighbours and their modules, from a result's tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from .reasons import Neighbour


def weights_at(links: pd.DataFrame, node: str) -> dict[str, float]:
    """The weight of the node's links to each neighbour, both directions summed."""
    own = links[(links["source"] == node) | (links["target"] == node)]
    other = own["target"].where(own["source"] == node, own["source"])
    return {str(id): weight for id, weight in own["weight"].groupby(other).sum().items()}


def by_type(
    ids: Iterable[str], types: Iterable[str], weights: Iterable[float]
) -> dict[str, dict[str, float]]:
    """For each neighbour, the summed weight of its links of each type."""
    found: dict[str, dict[str, float]] = {}
    for id, name, weight in zip(ids, types, weights, strict=True):
        own = found.setdefault(id, {})
        own[name] = own.get(name, 0.0) + float(weight)
    return found


def neighbours(
    weights: Mapping[str, float],
    memberships: pd.DataFrame,
    modules: pd.DataFrame,
    captions: Mapping[str, str],
    nodes: pd.DataFrame,
) -> list[Neighbour]:
    """The nodes that `weights` names."""
    rows = memberships[memberships["id"].isin(list(weights)) & (memberships["rank"] == 1)]
    modules = modules.assign(name=modules["title"].fillna(modules["name"]))
    nodes = nodes[nodes["id"].isin(list(weights))]
    tied = (
        nodes.melt("id", ["via_uid", "via_best_uid"], value_name="of").dropna().rename(columns={"of": "uid"})
    )
    rows = pd.concat([rows[["id", "level", "module"]].merge(modules), tied[["id", "uid"]].merge(modules)])
    shared_by, aside = (
        dict(nodes[["id", "shared_by"]].dropna().to_numpy()),
        {*nodes.dropna(subset="set_aside")["id"]},
    )
    found: dict[str, dict[int, Any]] = {id: {} for id in weights}
    for row in rows.astype(object).where(rows.notna(), None).to_dict("records"):
        found[row["id"]][row["level"]] = row
    return [
        Neighbour(id, captions.get(id, id), weight, found[id], {}, shared_by.get(id), id in aside)
        for id, weight in weights.items()
    ]
