"""The default: broad groups by their evidence, and inside each the parts that its own links show."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....model.changing.history import NetworkDifference, SavedResult
from ....model.options import Options
from ....model.outcome import Level, MethodState
from ....model.settings import flag_name
from ....progress import paced
from ...context import Context
from ...features.evidence import Evidence, with_features
from ...graph.network import Network
from ...graph.super_nodes import damped, ordinary
from ...levels.from_groups import hierarchy_of_groups
from ...levels.joining import WholeHierarchy, numbered
from ...partitions.components import Groupings, groupings, without_overlaps
from ..contract import Cost, Method
from . import weights
from .background import is_noise
from .nesting import NodeFacts
from .placing import placed
from .plain_groups import structure_seen
from .small_components import without_parts
from .steering import reporting, wishes
from .steering.known import Known, affinities
from .steering.levels import graph_of, steered
from .updating import CAP, OWN, PRICE, caps_after, regrouped

# How its results are described in the paper's terms, in every stored run.
_AS_HILLS: dict[str, Any] = {"landscape": "affinity", "hills": "groups", "merge": "none"}
_MEMBERSHIPS = 8
_FAINT = 1e-3  # what the links of nodes that are set aside count for, where nothing else decides
# Fitted to the peaks in docs/performance.md. A node's share is mostly its memberships at all levels.
_BASE_BYTES, _BYTES_A_LINK, _BYTES_A_NODE, _SURELY = 4e8, 80, 450, 0.75
_BYTES_OF_FEATURES = 2000  # a node


def _resolve(options: Options, preset: Any) -> Options:
    wishes.check(options)
    most = options.max_memberships or (None if preset == "exact" else _MEMBERSHIPS)
    return replace(options, preset=preset, max_memberships=most, **_AS_HILLS)


def _cost(network: Network, options: Options) -> Cost:
    likely = _BASE_BYTES + _BYTES_A_LINK * network.links + _BYTES_A_NODE * network.size
    return Cost(likely + _BYTES_OF_FEATURES * network.size * bool(options.features), _SURELY * likely)


def _compute(network: Network, context: Context) -> WholeHierarchy:
    options, roles = context.options, context.roles
    member = roles.is_member if roles else np.ones(network.size, bool)
    known = Known.of(context.inputs["known"][options.known].where(member)) if options.known else None
    wishes.check_against(options, int(member.sum()), known)
    cap = (
        _uncapped(network)
        if weights.are_chosen(options)
        else weights.caps(network.undirected, context.workers)
    )
    counted = weights.capped(network, cap)
    evidence = _evidence(damped(counted, roles, _FAINT), context)
    # Only the links of nodes that are set aside go here, since all are damped already.
    core = ordinary(evidence.network, roles and roles._replace(in_full=np.inf))
    # The wishes may need levels that are then left out.
    unlimited = (
        replace(context, options=replace(options, levels=None)) if wishes.shape_levels(options) else context
    )
    of_nodes = NodeFacts.of(core)
    found = groupings(core.undirected, unlimited, of_nodes, without_parts(core.undirected, of_nodes, context))
    seen = structure_seen(ordinary(counted, roles).undirected, found.levels[0].label)
    found = _with_components(core, found, unlimited)
    if roles:
        found = placed(found, evidence.network, roles, roles.set_aside)
    if wishes.shape_levels(options):
        whole = _steered(counted, evidence, found, known, cap, context)
    else:
        whole = _levels(counted, found, cap, context)
    facts = ({"features": evidence.report} if options.features else {}) | dict(whole.facts)
    for note in reporting.notes(facts, options):
        context.progress.note(note)
    warnings = (*weights.warnings_about(network, cap), *reporting.warnings(facts, options))
    return replace(whole, structure=seen, warnings=warnings, facts=facts)


def _uncapped(network: Network) -> np.ndarray:
    return np.full(network.size, np.inf)


def _evidence(network: Network, context: Context) -> Evidence:
    if not context.options.features:
        return Evidence(network, np.zeros((network.size, 0), np.float32), [])
    with paced(context.progress, "weighing features", network.size, 5e4):
        return with_features(
            network,
            context.inputs["features"],
            context,
            lambda: is_noise(graph_of(network), context.workers),
        )


def _steered(
    network: Network,
    evidence: Evidence,
    found: Groupings,
    known: Known | None,
    cap: np.ndarray,
    context: Context,
) -> WholeHierarchy:
    with paced(context.progress, "steering", network.links, 5e5):
        graph = graph_of(evidence.network)
        result = steered(evidence, graph, found, known, context)
        links = graph if evidence.network is network else graph_of(damped(network, context.roles, _FAINT))
        facts = reporting.facts(network, links, result, known, context)
        best = result.found.levels[result.found.best].label
        affinity = affinities(graph, best, known.group) if known else None
    whole = _levels(network, result.found, cap, context, partial(reporting.marks, result, known))
    return replace(whole, facts=facts, known_affinity=affinity)


def _update_obstacle(options: Options) -> str | None:
    wished = wishes.shape_levels(options)
    return f"a result with {flag_name(wished[0])} can't be updated in part" if wished else None


def _with_components(network: Network, found: Groupings, context: Context) -> Groupings:
    """If several components are still in pieces at the top, one more level has them whole."""
    first = np.unique(found.levels[-1].label, return_index=True)[1]
    in_pieces = np.bincount(network.component[first]) > 1
    sizes = np.sort(np.bincount(network.component)[in_pieces])
    # Beside a giant component, the small ones are not worth a level.
    if len(sizes) < 2 or sizes[-1] > 0.9 * sizes.sum() or len(found.levels) == context.options.levels:
        return found
    return found._replace(levels=[*found.levels, without_overlaps(network.component)])


def _update(
    saved: SavedResult, diff: NetworkDifference, network: Network, context: Context
) -> WholeHierarchy:
    chosen = weights.are_chosen(context.options)
    cap = _uncapped(network) if chosen else caps_after(saved, diff, network.undirected, context)
    counted, roles = weights.capped(network, cap), context.roles
    found = regrouped(saved, diff, ordinary(counted, roles), context)
    if roles:
        found = placed(found, damped(counted, roles, _FAINT), roles, roles.set_aside)
    return _levels(counted, found, cap, context)


def _levels(
    network: Network,
    found: Groupings,
    cap: np.ndarray,
    context: Context,
    marks: Callable[[int], dict[str, np.ndarray]] = lambda level: {},
) -> WholeHierarchy:
    whole = hierarchy_of_groups(damped(network, context.roles, 0), found, context)
    levels: list[Level] = []
    for level, grouping in zip(whole.levels, found.levels, strict=True):
        of_modules = (
            {PRICE: grouping.price} | ({} if levels else {CAP: cap[level.centre]}) | marks(len(levels))
        )
        levels.append(replace(level, state=MethodState({OWN: grouping.label}, of_modules)))
    return numbered(network, replace(whole, levels=levels), context)


METHOD = Method(
    version=3,
    presets=("scales",),
    named_by={"hills": "groups"},
    implies=_AS_HILLS,
    resolve=_resolve,
    cost=_cost,
    compute=_compute,
    update=_update,
    update_obstacle=_update_obstacle,
    if_collapsed=lambda options: "its links show no groups inside; --preset fast shows its small dense spots",
    keeps_islands_whole=True,
)
