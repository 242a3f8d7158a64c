"""Joining the hierarchies of a network's pieces, which are whole components, and numbering the modules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...model.outcome import Level, Links, Memberships, MethodState, Profile
from ...progress import paced
from ..context import Context, spans
from ..graph.network import Network
from ..matrices import Rows, sparse_of
from ..measures.memberships import scattered
from ..partitions.null_model import Structure
from ..tie_breaking import tiers
from .hierarchy import ASCENT, Hierarchy
from .modules import HillCounts

_ALL = np.empty(0, int)  # stands for all rows of the only piece


class Piece(NamedTuple):
    """The nodes and links of some whole components, ascending."""

    nodes: np.ndarray
    links: np.ndarray


@dataclass(frozen=True)
class WholeHierarchy:
    """The hierarchy of a whole network, with each level's modules numbered largest first.

    `structure` is the least verdict that the method can vouch for, and `warnings` are its own. It adds
    `facts` to the summary.
    """

    nodes: Profile
    links: Profile
    levels: tuple[Level, ...]
    shares: sparse.csr_array
    tally: HillCounts
    best: int | None
    structure: Structure = "none"
    warnings: tuple[str, ...] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)
    known_affinity: np.ndarray | None = None


def numbered(network: Network, whole: Hierarchy, context: Context) -> WholeHierarchy:
    """The hierarchy of a network that was not cut into pieces. `whole` is spoilt."""
    with paced(context.progress, "numbering", network.links, 1e7):
        return join(network, [Piece(np.arange(network.size), _ALL)], [whole])


def join(network: Network, pieces: list[Piece], results: list[Hierarchy]) -> WholeHierarchy:
    """The hierarchies of the network's pieces, as one."""
    depth = max(len(result.levels) for result in results)
    layers = list(zip(*(_carried_up(result.levels, depth) for result in results), strict=True))
    numbers = [_numbers(pieces, layer) for layer in layers]
    levels = tuple(
        _join_level(network, pieces, layer, own, above)
        for layer, own, above in zip(layers, numbers, [*numbers[1:], None], strict=True)
    )
    nodes, links = [piece.nodes for piece in pieces], [piece.links for piece in pieces]
    modules = len(levels[0].size)
    blocks = [
        sparse_of(Rows(result.shares.indptr, number[result.shares.module], result.shares.value), modules)
        for result, number in zip(results, numbers[0], strict=True)
    ]
    shares = blocks[0] if len(blocks) == 1 else sparse.vstack(blocks)[np.argsort(np.concatenate(nodes))]
    return WholeHierarchy(
        _join_profiles(nodes, [result.nodes for result in results], numbers[0]),
        _join_profiles(links, [result.links for result in results], numbers[0]),
        levels,
        shares,
        HillCounts(
            sum(r.tally.hill_tops for r in results), np.sum([r.tally.correlations for r in results], axis=0)
        ),
        results[0].best,
    )


def _carried_up(levels: list[Level], depth: int) -> list[Level]:
    """A piece that is done early keeps its top modules, unlinked, on every level above."""
    levels = list(levels)
    while len(levels) < depth:
        top = levels[-1]
        count = len(top.size)
        itself = Memberships(np.arange(count + 1), np.arange(count), np.zeros(count), np.ones(count))
        no_links = Links(top.links.source[:0], top.links.target[:0], top.links.weight[:0])
        levels[-1:] = (
            replace(top, parents=itself, state=MethodState(upward={ASCENT: itself})),
            replace(top, links=no_links, effective_degree=np.zeros(count)),
        )
    return levels


def _numbers(pieces: list[Piece], layer: tuple[Level, ...]) -> list[np.ndarray]:
    """For each piece, its modules' final numbers: by size, and among equals by centre."""
    size = np.concatenate([level.size for level in layer])
    centre = np.concatenate([piece.nodes[level.centre] for piece, level in zip(pieces, layer, strict=True)])
    number = np.argsort(np.lexsort((centre, tiers(size)))).astype(np.int32)
    return np.split(number, np.cumsum([len(level.size) for level in layer])[:-1])


def _placed(rows: list[np.ndarray], values: list[np.ndarray]) -> np.ndarray:
    if rows[0] is _ALL:
        return values[0]
    result = np.concatenate(values)
    result[np.concatenate(rows)] = result.copy()
    return result


def _renumbered(
    rows: list[np.ndarray], parts: list[Memberships | None], numbers: list[np.ndarray]
) -> Memberships:
    if rows[0] is _ALL and parts[0]:  # the links', which are too many to copy
        for span in spans(len(module := parts[0].module), 1 << 16):
            module[slice(*span)] = numbers[0][module[slice(*span)]]
        return parts[0]
    present = [
        (own, part._replace(module=number[part.module]))
        for own, part, number in zip(rows, parts, numbers, strict=True)
        if part is not None
    ]
    return scattered(sum(map(len, rows)), present)


def _join_profiles(rows: list[np.ndarray], parts: list[Profile], numbers: list[np.ndarray]) -> Profile:
    return Profile(
        _placed(rows, [part.height for part in parts]),
        _placed(rows, [part.overlap for part in parts]),
        _placed(rows, [part.bridgeness for part in parts]),
        _renumbered(rows, [part.memberships for part in parts], numbers),
    )


def _join_level(
    network: Network,
    pieces: list[Piece],
    layer: tuple[Level, ...],
    numbers: list[np.ndarray],
    above: list[np.ndarray] | None,
) -> Level:
    nodes = [piece.nodes for piece in pieces]
    each = list(zip(numbers, layer, strict=True))
    source = np.concatenate([number[level.links.source] for number, level in each])
    target = np.concatenate([number[level.links.target] for number, level in each])
    if not network.directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    order = np.lexsort((target, source))
    weight = np.concatenate([level.links.weight for level in layer])
    influences = [level.influences for level in layer]
    stability = [level.stability for level in layer if level.stability is not None]
    of_nodes, of_modules, upward = map(_in_all, zip(*(level.state for level in layer), strict=True))
    state = MethodState(
        {name: _placed(nodes, list(map(np.take, numbers, parts))) for name, parts in of_nodes.items()},
        {name: _placed(numbers, parts) for name, parts in of_modules.items()},
        {name: _renumbered(numbers, parts, above) for name, parts in upward.items() if above},
    )
    return Level(
        members=_renumbered(nodes, [level.members for level in layer], numbers),
        influences=_renumbered(nodes, influences, numbers) if network.directed else None,
        centre=_placed(numbers, [rows[level.centre] for rows, level in zip(nodes, layer, strict=True)]),
        size=_placed(numbers, [level.size for level in layer]),
        effective_size=_placed(numbers, [level.effective_size for level in layer]),
        effective_degree=_placed(numbers, [level.effective_degree for level in layer]),
        parents=None if above is None else _renumbered(numbers, [level.parents for level in layer], above),
        links=Links(source[order], target[order], weight[order]),
        stability=_placed(numbers, stability) if stability else None,
        state=state,
    )


def _in_all(states: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    return {
        name: [each[name] for each in states] for name in states[0] if all(name in each for each in states)
    }
