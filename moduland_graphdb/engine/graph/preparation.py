"""From a network as read to the engine's arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model.data import NetworkData
from ...model.options import Options
from ...model.roles import Roles, shared_things
from ...model.settings import flag_name
from ...model.tables import id_order
from ...model.weighing.rows import decided, rescales, weighed
from ..memory import compact
from . import super_nodes
from .network import Network, build, sum_by_link

# LinkLand multiplies weights by weights, and the products must stay within float64.
_SMALLEST, _LARGEST = 1e-100, 1e100


@dataclass(frozen=True)
class Prepared:
    """The network with its nodes in id order, and the way back to the input's nodes and rows.

    `inputs` has what each option that names properties has read. Amounts are an array, with one for each
    node or link. Anything else is a table of those properties, indexed by the node or link of each row.
    `weighing` is what was decided about types, times and `roles`, for the summary.
    """

    network: Network
    ids: np.ndarray
    node_index: np.ndarray
    link_of_row: np.ndarray
    dropped: dict[str, int]
    inputs: dict[str, Any]
    weighing: dict[str, Any] = field(default_factory=dict)
    roles: Roles | None = None


def prepare(data: NetworkData, options: Options) -> Prepared:
    """Order the nodes, sum the links, and apply the options that change the network itself."""
    if not len(data.ids):
        raise InputError("the network has no nodes: there is nothing to analyze")
    if options.directed and data.directed is False:
        raise InputError("this network's source says that it has undirected links: leave out --directed")
    node_index = id_order(data.ids)
    place = np.empty(len(node_index), np.int32)
    place[node_index] = np.arange(len(node_index))
    weighing, recorded = {} if data.is_weighed else decided(data, options), options.record()
    network, link_of_row = build(
        len(place),
        place[data.source],
        place[data.target],
        data.weight
        if data.is_weighed
        else weighed(data.weight, data.link_attributes, {"options": recorded, **weighing}),
        directed=options.directed,
    )
    loops = int(np.count_nonzero(data.source == data.target))
    used = int(np.count_nonzero(link_of_row >= 0))
    dropped = {
        "loops": loops,
        "zero_weights": int(np.count_nonzero((data.weight == 0) & (data.source != data.target))),
        "parallel": used - network.links,
    }
    if options.unweighted and not rescales(recorded):
        network = replace(network, weight=np.ones(network.links))
    _check_range(network.weight, "weight")
    is_thing = np.zeros(len(place), bool)
    if options.via:  # a step of a replay may lack some
        is_thing = shared_things(data, options.via, strict=not data.is_weighed)[node_index]
    things = int(is_thing.sum())
    if options.largest_component or things:
        members = np.bincount(network.component, ~is_thing)
        inside = network.component == members.argmax()
        inside = inside if options.largest_component else members[network.component] > 0
        is_thing = is_thing[inside]
        kept = inside[network.source]
        link_of_row = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)[link_of_row]
        network, node_index = network.part(np.flatnonzero(inside), np.flatnonzero(kept)), node_index[inside]
    ids, inputs = data.ids[node_index], {}
    for name, (reads, columns) in options.inputs().items():
        if reads.part == "nodes":
            table, rows, owner = data.node_attributes, node_index, np.arange(network.size)
        else:
            table, rows = data.link_attributes, np.flatnonzero(link_of_row >= 0)
            owner = link_of_row[rows]
        if reads.amounts:
            amounts = _numbers(table, columns[0], flag_name(name), reads.part[:-1], rows)
            inputs[name] = sum_by_link(
                owner, amounts, network.size if reads.part == "nodes" else network.links
            )
        else:
            _check_columns(table, columns, flag_name(name), reads.part[:-1])
            inputs[name] = table[columns].iloc[rows].set_axis(owner)
    network = replace(
        network, ids=ids, weight=compact(network.weight), activity=inputs.get("activity", network.activity)
    )
    roles = None
    if options.via or options.max_degree:
        roles = super_nodes.roles_of(network, is_thing, options.max_degree)
        weighing = weighing | _of_roles(network, roles, things)
    return Prepared(network, ids, node_index, link_of_row, dropped, inputs, weighing, roles)


def _of_roles(network: Network, roles: Roles, things: int) -> dict[str, Any]:
    aside, members = np.flatnonzero(roles.set_aside), int(roles.is_member.sum())
    facts: dict[str, Any] = {
        "set_aside": {"nodes": len(aside), "first": super_nodes.listed(network, aside)}
        if len(aside)
        else None
    }
    if things:
        shared = network.size - members
        facts["via"] = {
            "members": members,
            "things": shared,
            "unshared": things - shared,
            "in_full": roles.in_full,
        }
    return facts


def heights_from(function: Callable[[pd.DataFrame], Any], prepared: Prepared) -> np.ndarray:
    """The landscape that a function of the user's gives."""
    network = prepared.network
    ends = {"source": prepared.ids[network.source], "target": prepared.ids[network.target]}
    links = pd.DataFrame({**ends, "weight": network.weight})
    answer = function(links)
    if isinstance(answer, pd.Series) and answer.index.sort_values().equals(pd.RangeIndex(network.links)):
        answer = answer.sort_index()
    if np.shape(answer) != (network.links,):
        raise InputError(
            f"the heights function must return one number for each of the {network.links:,} links"
        )
    return _numbers(pd.DataFrame({"result": np.asarray(answer)}), "result", "the heights function's", "link")


def _check_columns(table: pd.DataFrame, columns: list[str], option: str, owner: str) -> None:
    for column in columns:
        if column not in table.columns:
            known = ", ".join(map(str, table.columns)) or "none"
            raise InputError(
                f"{option} {column!r}: the {owner}s have no such column or property (they have: {known})"
            )


def _numbers(
    table: pd.DataFrame, column: str, option: str, owner: str, rows: np.ndarray | slice = slice(None)
) -> np.ndarray:
    """A column as finite numbers that are not negative."""
    _check_columns(table, [column], option, owner)
    given = table[column].iloc[rows]
    values = pd.to_numeric(given, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
    bad = ~(np.isfinite(values) & (values >= 0))
    if bad.any():
        first = given[bad].iloc[0]
        shown = "a missing value" if pd.isna(first) is True else repr(str(first))
        raise InputError(
            f"{option} {column!r} must be a number from 0 up for every {owner}, "
            f"but {bad.sum():,} have something else, such as {shown}"
        )
    _check_range(values, f"value of {column!r}")
    return values


def _check_range(values: np.ndarray, what: str) -> None:
    largest = values.max(initial=0)
    if largest and not _SMALLEST <= largest <= _LARGEST:
        raise InputError(
            f"the largest {what} is {largest:g}, outside {_SMALLEST:g} to {_LARGEST:g}: "
            "multiply them all by one number, which changes no module"
        )
