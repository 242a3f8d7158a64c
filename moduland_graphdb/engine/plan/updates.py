"""Whether a result can be updated, or needs a full run."""

import numpy as np

from ...model.changing.history import NetworkDifference, SavedResult
from ...model.roles import Roles
from ...model.settings import flag_name
from .planning import Choice

# The part of a network that may change between full runs, which alone look at its scales and levels.
MOST_DRIFT = 0.03
# In a small network that is a handful of links, so it may have this many, up to this part.
_FEW_LINKS, _MOST_OF_SMALL = 1000, 0.15


def outdated(choice: Choice, saved: SavedResult) -> str | None:
    """Why only a full run will do, even for a network that has not changed."""
    if saved.summary.get("method_version", 1) != choice.method.version:
        return f"this release computes the method {choice.name} differently"
    return None


def changed_roles(saved: SavedResult, diff: NetworkDifference, roles: Roles | None) -> str | None:
    """Why only a full run will do, if a node has become or ceased to be a shared thing, or set aside."""
    if roles is None or (old := saved.outcome.roles) is None:
        return None
    stayed = np.flatnonzero(diff.node_before >= 0)
    before = diff.node_before[stayed]
    if (old.is_member[before] != roles.is_member[stayed]).any():
        return "other nodes than before have the labels of --via"
    if (old.set_aside[before] != roles.set_aside[stayed]).any():
        return "other nodes than before are set aside"
    return None


def obstacle(choice: Choice, saved: SavedResult, diff: NetworkDifference) -> str | None:
    """Why only a full run will do after this change, if that is so."""
    if choice.method.update is None:
        return f"the method {choice.name} can't update a result in part"
    if inputs := list(choice.options.inputs()):
        return f"a result with {flag_name(inputs[0])} can't be updated in part"
    if reason := choice.method.update_obstacle(choice.options):
        return reason
    most = min(max(MOST_DRIFT, _FEW_LINKS / max(len(saved.outcome.links.weight), 1)), _MOST_OF_SMALL)
    if diff.part > most:
        return f"too much has changed: {diff.part:.0%} of the network, and the limit is {most:.0%}"
    if (drift := saved.drift + diff.part) > most:
        return f"changes have added up to {drift:.1%} of the network since the last full run"
    return None
