"""A result against known groups, or against another result."""

import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from ...engine.studies import agreement
from ...errors import InputError
from ...model.options import MEMBER_SHARE
from ...model.tables import Tables

Grouping: TypeAlias = (
    Tables | Mapping[Any, Any] | pd.Series | pd.DataFrame | Iterable[Collection[Any]] | str | os.PathLike[str]
)


@dataclass(frozen=True)
class Agreement:
    """Four scores, each 1 for equal groupings, over the nodes that both sides place in a group.

    Attributes:
        adjusted_mutual_information: of each node's strongest module, or first group.
        overlapping_nmi: McDaid, Greene and Hurley's, normalised by the larger entropy.
    """

    nodes: int
    modules: int
    groups: int
    adjusted_mutual_information: float
    overlapping_nmi: float
    omega: float
    f1: float


def compare(
    result: Grouping, other: Grouping, *, level: int = 0, member_share: float = MEMBER_SHARE
) -> Agreement:
    """Score one grouping against another.

    Args:
        result, other: each a result, a mapping or Series from node to group (or to a list of groups),
            a DataFrame whose first two columns are node and group, a list of sets of nodes, or a file.
        level: which level of a result is compared.
        member_share: a node counts as a member of its strongest module, and of any with this share.

    >>> compare([{"a", "b"}, {"c", "d"}], {"a": 1, "b": 1, "c": 2, "d": 2}).f1
    1.0
    """
    nodes, first, second = _both(result, other, level, member_share)
    (labels_a, cover_a, _), (labels_b, cover_b, _) = (_arrays(side, nodes) for side in (first, second))
    return Agreement(
        len(nodes),
        cover_a.shape[1],
        cover_b.shape[1],
        agreement.adjusted_mutual_information(labels_a, labels_b),
        agreement.overlapping_nmi(cover_a, cover_b),
        agreement.omega_index(cover_a, cover_b),
        agreement.best_match_f1(cover_a, cover_b),
    )


def compare_modules(
    result: Grouping, other: Grouping, *, level: int = 0, member_share: float = MEMBER_SHARE
) -> pd.DataFrame:
    """Each module's best match on the other side, by F1, and who differs. It takes what `compare` takes.

    >>> found = compare_modules([{"a", "b", "c"}, {"d", "e"}], dict(zip("abcde", "xxyyy")))
    >>> found[["match", "only_here", "only_there"]].to_numpy().tolist()
    [['x', ['c'], []], ['y', [], ['c']]]
    """
    nodes, first, second = _both(result, other, level, member_share)
    (_, ours, modules), (_, theirs, groups) = (_arrays(side, nodes) for side in (first, second))
    common, ids = (ours.T @ theirs).tocoo(), nodes.to_numpy(object)
    f1 = 2 * common.data / (ours.sum(axis=0)[common.row] + theirs.sum(axis=0)[common.col])
    order = np.lexsort((common.col, -f1, common.row))
    here, there = (np.split(ids[each.indices], each.indptr[1:-1]) for each in (ours.tocsc(), theirs.tocsc()))
    rows = []
    for best in order[np.unique(common.row[order], return_index=True)[1]]:
        own, matched = set(here[common.row[best]]), set(there[common.col[best]])
        rows.append(
            {
                "module": modules[common.row[best]],
                "members": len(own),
                "match": groups[common.col[best]],
                "match_members": len(matched),
                "common": len(own & matched),
                "f1": f1[best],
                "only_here": sorted(own - matched),
                "only_there": sorted(matched - own),
            }
        )
    return pd.DataFrame(rows).sort_values("members", ascending=False, kind="stable", ignore_index=True)


def _both(
    result: Grouping, other: Grouping, level: int, member_share: float
) -> tuple[pd.Index, pd.DataFrame, pd.DataFrame]:
    """The nodes that both sides place, and each side's memberships."""
    if not 0 < member_share <= 1:
        raise InputError(f"--member-share must be above 0 and at most 1, not {member_share}")
    first = _memberships(result, level, member_share)
    second = _memberships(other, level, member_share, first["id"].unique())
    nodes = pd.Index(first["id"].unique()).intersection(second["id"].unique())
    if nodes.empty:
        examples = " and ".join(repr(side["id"].iloc[0]) if len(side) else "none" for side in (first, second))
        raise InputError(f"the two groupings have no node in common: their ids are such as {examples}")
    return nodes, first, second


def _memberships(side: Any, level: int, member_share: float, ids: Collection[str] = ()) -> pd.DataFrame:
    """A row for each node and group, a node's main group first."""
    if isinstance(side, str | os.PathLike):
        from ...files.groups import read_groups

        side = read_groups(side, ids)
    if isinstance(side, Tables):
        side = side.memberships
    if isinstance(side, pd.DataFrame) and {"id", "level", "module", "share", "rank"} <= set(side.columns):
        if level not in set(side["level"]):
            raise InputError(
                f"--level {level}: the result has memberships at levels {side['level'].unique().tolist()}"
            )
        kept = side[(side["level"] == level) & ((side["rank"] == 1) | (side["share"] >= member_share))]
        side = kept.sort_values("rank", kind="stable")[["id", "module"]]
    elif isinstance(side, Mapping | pd.Series):
        side = pd.DataFrame(list(side.items()), columns=["id", "group"], dtype=object).explode("group")
    elif isinstance(side, Iterable) and not isinstance(side, pd.DataFrame):
        groups = list(side)
        if all(isinstance(group, Collection) and not isinstance(group, str) for group in groups):
            rows = [(node, number) for number, group in enumerate(groups) for node in group]
            side = pd.DataFrame(rows, columns=["id", "group"], dtype=object)
    if not isinstance(side, pd.DataFrame) or side.shape[1] < 2:
        raise InputError("groups must be a result, a mapping from node to group, or a list of sets of nodes")
    table = side.iloc[:, :2].set_axis(["id", "group"], axis=1).dropna()
    return table.assign(id=table["id"].astype("str")).drop_duplicates()


def _arrays(table: pd.DataFrame, nodes: pd.Index) -> tuple[np.ndarray, sparse.csr_array, pd.Index]:
    node = nodes.get_indexer(table["id"])
    group, names = pd.factorize(table["group"][node >= 0])
    node = node[node >= 0]
    cover = sparse.csr_array((np.ones(len(node)), (node, group)), shape=(len(nodes), len(names)))
    return group[np.unique(node, return_index=True)[1]], cover, pd.Index(names)
