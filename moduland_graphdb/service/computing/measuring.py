"""The measures that follow from any method's modules."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.graph.network import Network
from ...engine.graph.super_nodes import ordinary
from ...engine.measures.brokerage import brokerage
from ...engine.measures.cohesion import cohesion, sign_of
from ...model.outcome import Outcome


def with_measures(outcome: Outcome, network: Network) -> tuple[Outcome, dict[str, Any]]:
    """The outcome with brokerage and its modules' cohesion; and what the summary keeps for `explain`."""
    network, labels = ordinary(network, outcome.roles), [level.label for level in outcome.levels]
    if outcome.roles:
        labels = [np.where(outcome.roles.set_aside, -1, label) for label in labels]
    found = [
        cohesion(network, label, len(level.size)) for label, level in zip(labels, outcome.levels, strict=True)
    ]
    levels = tuple(level.having(each.measures) for level, each in zip(outcome.levels, found, strict=True))
    model = {
        "volume": 2 * float(network.weight.sum()),
        "sign": sign_of(network),
        "rates": [each.rate for each in found],
    }
    facts = {"link_model": model}
    return replace(outcome, levels=levels, brokerage=brokerage(network, labels)), facts
