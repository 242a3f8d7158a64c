"""What the engine computes, as arrays. The store writes these; `Result` makes tables of them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .roles import Roles


class Memberships(NamedTuple):
    """Row r's modules are `module[indptr[r]:indptr[r + 1]]`, strongest first, cut at `min_share`."""

    indptr: np.ndarray
    module: np.ndarray
    strength: np.ndarray
    share: np.ndarray

    @property
    def row(self) -> np.ndarray:
        """Each entry's row."""
        return np.repeat(np.arange(len(self.indptr) - 1), np.diff(self.indptr))

    @property
    def rank(self) -> np.ndarray:
        """Each entry's place in its row, from 1."""
        return np.arange(len(self.module)) - self.indptr[self.row] + 1

    @property
    def strongest(self) -> np.ndarray:
        """Each row's first module, or -1 where it has none."""
        return np.where(np.diff(self.indptr) > 0, np.append(self.module, -1)[self.indptr[:-1]], -1)

    def between(self, begin: int, end: int) -> "Memberships":
        """A range of the rows, without a copy of their entries."""
        indptr = self.indptr[begin : end + 1]
        entries = slice(indptr[0], indptr[-1])
        return Memberships(
            indptr - indptr[0], self.module[entries], self.strength[entries], self.share[entries]
        )

    def take(self, rows: np.ndarray) -> "Memberships":
        """Some of the rows; -1 stands for an empty one."""
        counts = np.append(np.diff(self.indptr), 0)[rows]
        indptr = np.append(0, np.cumsum(counts))
        entries = np.repeat(self.indptr[rows] - indptr[:-1], counts) + np.arange(indptr[-1])
        return Memberships(indptr, self.module[entries], self.strength[entries], self.share[entries])


class Links(NamedTuple):
    """Links sorted by source, then target. If undirected, each once, with source < target."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray


class Profile(NamedTuple):
    """Level-0 results for nodes, or for links. Without a module, overlap and bridgeness are 0."""

    height: np.ndarray
    overlap: np.ndarray
    bridgeness: np.ndarray
    memberships: Memberships


class MethodState(NamedTuple):
    """What else is kept of a level, by name: a method's needs for its next update, and later measures.

    Everything else treats it by its kind, and renumbers it with the modules.

    Attributes:
        of_nodes: arrays with a module of this level for each node.
        of_modules: arrays with a value for each module.
        upward: memberships of each module in those one level up.
    """

    of_nodes: Mapping[str, np.ndarray] = {}
    of_modules: Mapping[str, np.ndarray] = {}
    upward: Mapping[str, Memberships] = {}


@dataclass(frozen=True, init=False)
class Level:
    """One level's modules, numbered from 0: largest first, unless an update has kept their numbers.

    Attributes:
        members: a row for each original node.
        influences: the same by incoming links; None unless the run is directed.
        centre: each module's strongest original node, whose id is its name.
        parents: a row for each module, with its modules one level up; None at the top.
        links: the strongest few links of each module to others of this level.
        stability: how surely each module is found again, from 0 to 1; None where that was not measured.
        uid: each module's lasting number; None until it has been matched with an earlier result's.
        state: what else is kept of it.
    """

    members: Memberships
    influences: Memberships | None
    centre: np.ndarray
    size: np.ndarray
    effective_size: np.ndarray
    effective_degree: np.ndarray
    parents: Memberships | None
    links: Links
    stability: np.ndarray | None
    uid: np.ndarray | None
    state: MethodState

    def __init__(
        self,
        members: Memberships,
        influences: Memberships | None,
        centre: np.ndarray,
        size: np.ndarray,
        effective_size: np.ndarray,
        effective_degree: np.ndarray,
        parents: Memberships | None,
        links: Links,
        stability: np.ndarray | None = None,
        uid: np.ndarray | None = None,
        own: np.ndarray | None = None,
        price: np.ndarray | None = None,
        ascent: Memberships | None = None,
        state: MethodState | None = None,
    ) -> None:
        """`own`, `price` and `ascent` were fields in an earlier release, and now go into `state`."""
        given = zip(state or MethodState(), (("own", own), ("price", price), ("ascent", ascent)), strict=True)
        state = MethodState._make(kept if new is None else {**kept, name: new} for kept, (name, new) in given)
        values = (members, influences, centre, size, effective_size, effective_degree, parents, links)
        vars(self).update(
            zip((field.name for field in fields(Level)), (*values, stability, uid, state), strict=True)
        )

    def having(self, of_modules: Mapping[str, np.ndarray]) -> "Level":
        """The same with these values of its modules in its state."""
        return replace(self, state=self.state._replace(of_modules={**self.state.of_modules, **of_modules}))

    @property
    def label(self) -> np.ndarray:
        """Each node's strongest module, or -1. A shared thing has none, and gets the one that it ties."""
        strongest = self.members.strongest
        return strongest if self.own is None else np.where(strongest >= 0, strongest, self.own)

    own = property(lambda self: self.state.of_nodes.get("own"))
    price = property(lambda self: self.state.of_modules.get("price"))
    ascent = property(lambda self: self.state.upward.get("ascent"))


@dataclass(frozen=True)
class Outcome:
    """A whole run. Nodes are numbered from 0 in the order of their ids (`tables.id_order`).

    Attributes:
        node_index: each node's position in the input's ids. `largest_component` leaves some out.
        link_of_row: each input row's link, or -1 where the row was dropped.
        links: the links, after summing.
        shares: every node's share of every level-0 module, before the cut at `min_share`.
        best_level: the level to read first.
        known_affinity: with known nodes, how close each node is to those of its module.
        brokerage: None in a result of an earlier release.
        roles: None without `via` and `max_degree`.
    """

    node_index: np.ndarray
    link_of_row: np.ndarray
    links: Links
    node_profile: Profile
    link_profile: Profile
    levels: tuple[Level, ...]
    shares: sparse.csr_array
    best_level: int = 0
    known_affinity: np.ndarray | None = None
    brokerage: np.ndarray | None = None
    roles: Roles | None = None

    def uids(self, level: int) -> np.ndarray:
        """A level's lasting numbers. With no earlier result, they count on through the levels."""
        if (known := self.levels[level].uid) is not None:
            return known
        return sum(len(below.size) for below in self.levels[:level]) + np.arange(len(self.levels[level].size))
