"""Pins: numbers that stand in for a key while a projection without one is run.

All networks share one list property, so that no run needs the right to make a new property name. A pin's
upper half says whose it is.
"""

import secrets
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...progress import Progress
from ..bulk import stream
from ..bulk.node_refs import NodeRefs
from ..catalog import StoredNetwork
from ..names import PINS
from ..session.batches import Batches
from ..session.lock import Lock
from .result_checks import RunStamp

PINS_A_BATCH = 2000
_HALF = 2**32
_IS_LIST = f"x.{PINS} IS :: LIST<INTEGER NOT NULL>"  # true of null as well


def _owner(network: StoredNetwork) -> int:
    return int(network.record["uid"], 16) % 2**30 + 2**30


def removal(network: StoredNetwork) -> tuple[str, str]:
    """A condition that `x` has a pin of this network, and a clause that takes those off."""
    owner = _owner(network)
    return (
        f"CASE WHEN {_IS_LIST} THEN any(pin IN x.{PINS} WHERE pin / {_HALF} = {owner}) END",
        f"SET x.{PINS} = nullIf([pin IN x.{PINS} WHERE pin / {_HALF} <> {owner}], [])",
    )


class Pins:
    """The pins of one run. `announce` is called before the first is set.

    A node with the `stamp` of the current result needs none: no other node can have come by that.
    """

    def __init__(
        self,
        lock: Lock,
        network: StoredNetwork,
        progress: Progress,
        announce: Callable[[], None],
        stamp: RunStamp | None = None,
    ) -> None:
        self._lock, self._progress, self._announce = lock, progress, announce
        self._stamp = stamp
        self._base = _owner(network) * _HALF
        self._salt = secrets.token_hex(8)
        self._done = np.empty(0, object)

    def __len__(self) -> int:
        return len(self._done)

    def put(self, nodes: NodeRefs) -> NodeRefs:
        """Pin those of the nodes that meet their guard, unless an earlier call has."""
        own = pd.util.hash_array(nodes.elements, hash_key=self._salt, categorize=False) % _HALF
        pins = self._base + own.astype(np.int64)
        new, pinned = self._unpinned(nodes), replace(nodes, pins=pins)
        if stamp := self._stamp:
            untraced = f"WITH i, a WHERE NOT {stamp.on_node('a')}"
            found = stream.along(self._lock.database, nodes.take(new), untraced, {}, stamp.parameters)
            new = new[np.array(found["row"], np.int64)]
            pinned = replace(
                pinned, vouched=stamp.on_node("{n}"), parameters={**nodes.parameters, **stamp.parameters}
            )
        self._set(nodes, pins, new)
        return pinned

    def without_stamp(self, nodes: NodeRefs) -> NodeRefs:
        """Pin those that the stamp has vouched for, before it goes."""
        if nodes.pins is not None and nodes.vouched:
            self._set(nodes, nodes.pins, self._unpinned(nodes))
        return replace(nodes, vouched=None)

    def _unpinned(self, nodes: NodeRefs) -> np.ndarray:
        return np.flatnonzero(~pd.Index(nodes.elements, dtype=object).isin(self._done))

    def _set(self, nodes: NodeRefs, pins: np.ndarray, new: np.ndarray) -> None:
        statement = f"""{nodes.each("x")} WITH i, x WHERE {_IS_LIST}
            SET x.{PINS} = coalesce(x.{PINS}, []) + $pins[i] RETURN count(*)"""
        taken = f"{nodes.each('x')} WITH x WHERE NOT {_IS_LIST} RETURN 1 LIMIT 1"

        def write(rows: np.ndarray, lane: int) -> None:
            bound = nodes.bind("x", rows)
            pinned = self._lock.write(statement, lane=lane, pins=pins[rows].tolist(), **bound)[0][0]
            if pinned < len(rows) and self._lock.database.read(taken, **bound):
                raise InputError(
                    f"some of these nodes have a property {PINS} of your own: project them with a --key"
                )

        if len(new):
            self._announce()
            with self._progress.stage("pinning the nodes", len(new)) as advance:
                Batches(write, PINS_A_BATCH, advance).over(new)
            self._done = np.concatenate([self._done, nodes.elements[new]])
