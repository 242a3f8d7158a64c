"""Nodes with very many links: which are set aside, how much their links count, and which distort a result."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.roles import Roles
from .network import Network

_IN_FULL = 3  # times as many members as share the usual thing
# A thing is set aside if so many times that share it, and this part of all members too.
_COMMON = ((10, 0.05), (3, 0.25))
_GAP = 3  # times the links of any ordinary node
_FEWEST_LINKS, _FEW, _MOST_OF_LINKS = 30, 5, 0.6
_LISTED = 100


def roles_of(network: Network, is_thing: np.ndarray, max_degree: int | None) -> Roles:
    """`is_thing` marks the shared things, if there are any."""
    plain = network.undirected
    start, end = is_thing[plain.source], is_thing[plain.target]
    holders = np.bincount(np.append(plain.source[start & ~end], plain.target[end & ~start]), None, plain.size)
    # A direct link is like a thing that two share.
    sharing = np.append(holders[holders > 1], np.full((~start & ~end).sum(), 2))
    in_full = _IN_FULL * float(np.median(sharing) if len(sharing) else 2)
    aside = holders > min(max(times * in_full, part * (~is_thing).sum()) for times, part in _COMMON)
    if max_degree:
        aside |= plain.degree > max_degree
        if plain.links and (aside[plain.source] | aside[plain.target]).all():
            raise InputError(
                f"--max-degree {max_degree:,} leaves no link to find modules by, as nodes have up to "
                f"{plain.degree.max():,}: raise it"
            )
    return Roles(np.where(is_thing, holders, -1).astype(np.int32), aside, in_full)


def damped(network: Network, roles: Roles | None, aside: float) -> Network:
    """The network with its weights as they count. Those of nodes that are set aside count `aside` times."""
    if roles is None:
        return network
    factor = roles.factor * np.where(roles.set_aside, aside, 1)
    return replace(network, weight=network.weight * factor[network.source] * factor[network.target])


def ordinary(network: Network, roles: Roles | None) -> Network:
    """The links that modules are found by, as they count."""
    if roles is None:
        return network
    network = damped(network, roles, 0)
    return replace(network.with_links(network.weight > 0), ids=network.ids)


def listed(network: Network, nodes: np.ndarray) -> list[dict[str, Any]]:
    """For a summary: those with most links, first."""
    assert network.ids is not None
    degree = network.undirected.degree
    first = nodes[np.argsort(-degree[nodes], kind="stable")][:_LISTED]
    return [{"id": network.ids[node], "links": int(degree[node])} for node in first]


def distorting(network: Network, label: np.ndarray) -> tuple[np.ndarray, int]:
    """The super-nodes that bear on these groups, and a `--max-degree` that would set them aside.

    They have several times the links of any other node, and more than chance could give without repeating
    a link. They distort if they are linked all over the network, or have drawn most of it into one group.
    """
    network, none = network.undirected, (np.empty(0, int), 0)
    degree, source, target = network.degree, network.source, network.target
    top = np.argsort(-degree, kind="stable")[: max(_FEW, network.size // 100) + 1]
    far = (degree[top[:-1]] >= _GAP * degree[top[1:]]) & (
        np.cumsum(degree[top[:-1]]) < _MOST_OF_LINKS * network.links
    )
    far &= degree[top[:-1]] > max(np.sqrt(2 * network.links), _FEWEST_LINKS)
    if not far.any():
        return none
    count = np.flatnonzero(far)[-1] + 1
    nodes = top[:count]
    # A star's leaves have nowhere else to be.
    own = np.append(source[degree[target] > 1], target[degree[source] > 1])
    other = np.append(target[degree[target] > 1], source[degree[source] > 1])
    reach, kept = (np.bincount(own, each, network.size)[nodes] for each in (None, label[own] == label[other]))
    drew = np.bincount(label + 1)[label[nodes] + 1] > network.size / 2
    if not ((reach > _FEWEST_LINKS) & (drew | (2 * kept < reach))).any():
        return none
    return nodes, int(np.sqrt(degree[top[count - 1]] * degree[top[count]]))
