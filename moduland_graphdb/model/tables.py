"""The tables of one result, whether just computed or read back from the database."""

import copy
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from .explaining import from_tables, reasons
from .measures import MEASURES
from .notebook import summary_html

if TYPE_CHECKING:
    import networkx as nx

_MEMBERSHIP = {
    "id": "str",
    "level": "int64",
    "module": "int64",
    "strength": "float64",
    "share": "float64",
    "rank": "int64",
}
_MEASURED: dict[str, dict[str, str]] = {
    table: {measure.name: measure.kind for measure in each} for table, each in MEASURES.items()
}
_MODULES = [("level", "int64"), ("module", "int64"), ("name", "str"), *_MEASURED["modules"].items()]
_MODULES.insert(_MODULES.index(("uid", "Int64")) + 1, ("title", "str"))  # the user's own, and no measure

# Each table's columns and their types. `influences` has rows in directed runs only.
COLUMNS: dict[str, dict[str, str]] = {
    "nodes": {"id": "str", **_MEASURED["nodes"]},
    "links": {"source": "str", "target": "str", "weight": "float64", **_MEASURED["links"]},
    "memberships": _MEMBERSHIP,
    "influences": _MEMBERSHIP,
    "modules": dict(_MODULES),
    "module_links": {"level": "int64", "source": "int64", "target": "int64", "weight": "float64"},
}


def typed_frame(table: str, columns: Mapping[str, Any]) -> pd.DataFrame:
    """A table, or some of its rows, from its columns."""
    return pd.DataFrame({key: pd.array(columns[key], dtype=kind) for key, kind in COLUMNS[table].items()})


def id_order(ids: Iterable[str]) -> np.ndarray:
    """The positions that sort ids as they are sorted everywhere: runs of digits first and by length."""
    text = pa.array(ids, pa.large_string())
    digits = pc.ascii_is_decimal(text)
    keys = {"words": pc.invert(digits), "length": pc.if_else(digits, pc.binary_length(text), 0), "id": text}
    return pc.sort_indices(pa.table(keys), [(name, "ascending") for name in keys]).to_numpy().astype(np.int64)


def position(ids: np.ndarray, node: object) -> int:
    """Where a node is among the ids; an unknown one is an error that suggests near matches."""
    found = np.flatnonzero(ids == str(node))
    if len(found):
        return int(found[0])
    text = str(node).casefold()
    near = [repr(other) for other in ids if text in other.casefold()][:3]
    raise InputError(
        f"there is no node {str(node)!r}" + (f": did you mean {' or '.join(near)}?" if near else "")
    )


def checked_level(summary: Mapping[str, Any], level: int | None) -> int:
    """The level if a result has it, or with None the one to read first."""
    if level is None:
        return int(summary.get("best_level", 0))
    if level not in range(len(summary["levels"])):
        raise InputError(
            f"there is no level {level!r}: the result has levels 0 to {len(summary['levels']) - 1}"
        )
    return level


class Tables:
    """A result's tables, as DataFrames. Each is your own copy, so changing it changes nothing here.

    Nodes are sorted by id, with ids that are whole numbers first. Links are sorted by source and target, and
    an undirected link starts at its earlier end. Memberships are sorted by level, node and rank, and the
    tables of modules by their leading columns.
    """

    def __init__(
        self,
        build: Callable[[str], Mapping[str, Any]],
        summary: Mapping[str, Any],
        captions: Callable[[], pd.Series | None] | pd.Series | None = None,
    ) -> None:
        """`build` gives the columns of a table in `COLUMNS` by its name, and is asked once at most."""
        self._build, self._captions_by_id = build, captions
        self._built: dict[str, pd.DataFrame] = {}
        self._summary = copy.deepcopy(dict(summary))

    def _repr_html_(self) -> str:
        return summary_html(self.summary, self.table, self.table_names)

    def table(self, name: str) -> pd.DataFrame:
        """The table of this name, which is one of `table_names`.

        >>> len(result.table("links"))
        78
        """
        if name not in self._built:
            self._built[name] = typed_frame(name, self._build(name))
        return self._built[name].copy(deep=False)

    def pieces(self, name: str) -> Iterator[pd.DataFrame]:
        """The same table in consecutive parts, for one that is too large to hold at once.

        >>> sum(len(piece) for piece in result.pieces("links"))
        78
        """
        yield self.table(name)

    @property
    def table_names(self) -> list[str]:
        """The tables that this result has."""
        return [name for name in COLUMNS if name != "influences" or self.directed]

    @property
    def directed(self) -> bool:
        """Whether the run kept the links' directions."""
        return bool(self._summary["options"].get("directed"))

    @property
    def summary(self) -> dict[str, Any]:
        """Counts, options, seconds, warnings, and the modules of each level."""
        return copy.deepcopy(self._summary)

    @property
    def nodes(self) -> pd.DataFrame:
        """Each node's height, overlap and bridgeness, and its strongest module at level 0 and the best."""
        return self.table("nodes")

    @property
    def node_captions(self) -> pd.Series | None:
        """What people read in place of each id, by id; None if the network has no captions."""
        if callable(self._captions_by_id):
            self._captions_by_id = self._captions_by_id()
        return self._captions_by_id

    @property
    def links(self) -> pd.DataFrame:
        """Each link's weight, height, strongest level-0 module, overlap and bridgeness."""
        return self.table("links")

    @property
    def memberships(self) -> pd.DataFrame:
        """The original nodes' strengths and shares at every level; rank 1 is the strongest."""
        return self.table("memberships")

    @property
    def influences(self) -> pd.DataFrame:
        """As `memberships`, by incoming links. Empty unless the run is directed."""
        return self.table("influences")

    @property
    def modules(self) -> pd.DataFrame:
        """Each level's modules, largest first."""
        return self.table("modules")

    @property
    def module_links(self) -> pd.DataFrame:
        """The strongest few links of each module to others of its level."""
        return self.table("module_links")

    def explain(self, node: object) -> reasons.Explanation:
        """Why a node is in its modules.

        >>> result.explain(5).levels[0].modules[0].module
        2
        """
        nodes = self.nodes
        row = nodes.iloc[position(nodes["id"].to_numpy(object), node)]
        itself, *others = self._neighbours({row["id"]: 0.0} | from_tables.weights_at(self.links, row["id"]))
        types = self._types_at(row["id"])
        others = [each._replace(types=types.get(each.id, {})) for each in others]
        affinity = None if pd.isna(row["known_affinity"]) else float(row["known_affinity"])
        return reasons.explanation(itself, others, self._summary, affinity)

    def place(self, links: Mapping[Any, float] | Iterable[Any] | str) -> reasons.Explanation:
        """Where a new node would go. `links` are the nodes that it is linked to, or those with weights.

        >>> result.place([5, 6]).uid
        2
        """
        weights, ids = reasons.weights_of(links), self.nodes["id"].to_numpy(object)
        for node in weights:
            position(ids, node)
        return reasons.explanation(None, self._neighbours(weights), self._summary)

    def _neighbours(self, weights: Mapping[str, float]) -> list[reasons.Neighbour]:
        return from_tables.neighbours(
            weights, self.memberships, self.modules, self._captions_of(weights), self.nodes
        )

    def _types_at(self, node: str) -> Mapping[str, Mapping[str, float]]:
        """For each of the node's neighbours, the weight by type. Tables alone don't say."""
        return {}

    def _captions_of(self, ids: Collection[str]) -> Mapping[str, str]:
        captions = self.node_captions
        return {} if captions is None else dict(captions[captions.index.isin(list(ids))].items())

    def to_networkx(self) -> "nx.Graph":
        """The network with the results as attributes. A value that is missing is left out.

        >>> result.to_networkx().nodes["5"]["module"]
        2
        """
        import networkx as nx

        def present(row: dict[Any, Any]) -> dict[str, Any]:
            return {key: value for key, value in row.items() if not pd.isna(value)}

        graph = nx.DiGraph() if self.directed else nx.Graph()
        for row in self.nodes.to_dict("records"):
            graph.add_node(row.pop("id"), **present(row), modules=[], shares=[])
        for row in self.links.to_dict("records"):
            graph.add_edge(row.pop("source"), row.pop("target"), **present(row))
        lowest = self.memberships.query("level == 0")
        for node, module, share in zip(*(lowest[c].tolist() for c in ("id", "module", "share")), strict=True):
            graph.nodes[node]["modules"].append(module)
            graph.nodes[node]["shares"].append(share)
        return graph
