"""A network as it was read, from a file, an object or the database."""

from dataclasses import dataclass, field
from os import PathLike
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse


class Sides(NamedTuple):
    """The kind of each node, such as "user" or "movie", and whether its id starts with that."""

    of_node: np.ndarray
    in_ids: bool = False

    @property
    def names(self) -> list[str]:
        """The kinds, in the order in which they come."""
        return pd.unique(self.of_node).tolist()


@dataclass(frozen=True, kw_only=True)
class NetworkData:
    """Nodes, and one row for each link as read: loops, zero weights and repeats are still in.

    Attributes:
        ids: the nodes' ids, unique, as an object array of `str`.
        source, target: each row's ends, as integer positions in `ids`.
        weight: each row's weight as float64, finite and not negative.
        node_attributes: further columns, a row for each id; or no columns at all.
        link_attributes: further columns, a row for each row; or no columns at all.
        directed: False if the source says that some links have no direction, True if it says that
            all have one, None if it doesn't say.
        notes: what the user should know of the reading, such as the columns that were taken.
        sides: in a two-mode network that was read from a file or an object, each node's side.
        is_weighed: whether the links' types and times have been applied to their weights already.
    """

    ids: np.ndarray
    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    node_attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    link_attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    directed: bool | None = None
    notes: tuple[str, ...] = ()
    sides: Sides | None = None
    is_weighed: bool = False


class NetworkXGraph(Protocol):
    """Any of NetworkX's graphs, known without importing it."""

    def is_multigraph(self) -> bool: ...


class IGraph(Protocol):
    """A graph of igraph, which is not installed with us."""

    def get_edgelist(self) -> list[tuple[int, int]]: ...


class ArrowFrame(Protocol):
    """A data frame that speaks Arrow, such as those of Polars and PyArrow."""

    def __arrow_c_stream__(self) -> object: ...


# All that can be given as a network.
Graph: TypeAlias = (
    str
    | PathLike[str]
    | pd.DataFrame
    | np.ndarray
    | sparse.sparray
    | sparse.spmatrix
    | ArrowFrame
    | NetworkXGraph
    | IGraph
    | NetworkData
)
