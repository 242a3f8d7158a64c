"""Results that are correct but of little use, and what to try instead."""

from typing import Any

import numpy as np

from ...model.options import Options
from ...model.outcome import Level
from ...model.roles import named
from ..graph import super_nodes
from ..graph.network import Network
from ..levels.joining import WholeHierarchy
from ..measures.effective import effective_number
from ..partitions.null_model import Verdict
from .planning import Choice

# Smaller components may well be one module, or a few pairs.
_LEAST_NODES = 20
_COLLAPSED_BELOW = 1.5  # effective groups
_NEARLY_ALL = 0.9
_SHATTERED_BELOW = 3.0  # nodes a module


def warnings_about(network: Network, joined: WholeHierarchy, choice: Choice, verdict: Verdict) -> list[str]:
    """Whether the network has no groups, and whether its modules are of little use."""
    found = [*joined.warnings, *_about_modules(network, joined, choice)]
    if verdict.structure == "none" and network.size >= _LEAST_NODES:
        found.append(
            "the network has no more group structure than chance gives, so read nothing into its modules "
            f"(modularity {verdict.modularity:.2f}, and {verdict.by_chance:.2f} with the links shuffled)"
        )
    return found


def of_super_nodes(network: Network, level: Level, choice: Choice) -> tuple[list[dict[str, Any]], list[str]]:
    """The nodes whose degree distorts the level, for the summary; and the warning, if there are any."""
    if choice.options.via or choice.options.max_degree:
        return [], []
    nodes, limit = super_nodes.distorting(network, level.label)
    if not (rows := super_nodes.listed(network, nodes)):
        return [], []
    preset = "" if "max_degree" in Options.taken_by(choice.name) else " with the default preset"
    return rows, [
        f"some nodes have so many links that they distort the modules: {named(rows, len(nodes))}; "
        f"give --max-degree {limit}{preset} to place them after the modules are found"
    ]


def _about_modules(network: Network, joined: WholeHierarchy, choice: Choice) -> list[str]:
    """Whether the largest component collapsed into one module, shattered, or was mostly left out."""
    inside = network.component == np.bincount(network.component).argmax()
    whole = "the network" if inside.all() else "the largest component"
    members = joined.nodes.memberships.strongest >= 0 if choice.options.via else np.ones(network.size, bool)
    size = int((inside & members).sum())
    strongest = joined.nodes.memberships.strongest[inside]
    counts = np.bincount(strongest[strongest >= 0])
    modules = int(inside[joined.levels[0].centre].sum())
    if network.links and not joined.links.memberships.module.size:
        return [f"no link is in a module: {_to_cover(choice.options, joined)}"]
    if size < _LEAST_NODES or not modules or choice.options.modules or choice.options.max_size:
        return []
    if choice.method.keeps_islands_whole and size < _NEARLY_ALL * members.sum():
        return []
    if counts.max() > size / 2 and effective_number(counts) < _COLLAPSED_BELOW:
        share, mend = counts.max() / size, choice.method.if_collapsed(choice.options)
        return [f"{whole} collapsed into one module, with {share:.0%} of its nodes: {mend}"]
    if size / modules < _SHATTERED_BELOW:
        mend = choice.method.if_shattered(choice.options)
        return [f"{whole} shattered into {modules:,} modules for {size:,} nodes: {mend}"]
    return []


def _to_cover(options: Options, joined: WholeHierarchy) -> str:
    if options.hills == "threshold" and (highest := joined.links.height.max()) > 0:
        return f"lower --hill-threshold, as the highest link is at {highest:.6g}"
    return "every height is 0; check --heights or --activity"
