"""The result of one analysis."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..errors import InputError
from ..progress import SILENT, Progress
from .explaining import from_tables, traits
from .measures import measured, module_columns
from .notebook import summary_html
from .outcome import Links, Memberships, Outcome, Profile
from .tables import Tables, checked_level, position, typed_frame

_ROWS_A_PIECE = 100_000


class Result(Tables):
    """The tables, and the measures that need a node's every membership, however weak.

    Attributes:
        ids: the nodes' ids, in the order of `nodes`.
        outcome: the same result as read-only arrays.
        subject: the nodes' attributes, for `profile`.

    >>> import networkx as nx
    >>> from moduland_graphdb import analyze
    >>> result = analyze(nx.karate_club_graph(), preset="exact")
    """

    def __init__(
        self,
        ids: np.ndarray,
        outcome: Outcome,
        summary: Mapping[str, Any],
        correlate: Callable[[], list[int]] | None = None,
        titles: Mapping[int, str] | None = None,
        captions: np.ndarray | None = None,
        subject: traits.Subject | Callable[[], traits.Subject] | None = None,
    ) -> None:
        """`correlate` counts the hills' correlations if the run has not. `titles` are users' own, by uid."""
        super().__init__(self._columns, summary, self._captions_if_any)
        self._correlate, self._titles = correlate, dict(titles or {})
        self._ids, self._outcome = ids, outcome
        self._captions = ids if captions is None else captions
        self._subject = subject or traits.Subject(pd.DataFrame(index=range(len(ids))), [])
        _freeze((ids, outcome, captions))

    @property
    def subject(self) -> traits.Subject:
        """The nodes' properties and the links' types, which traits are found among."""
        if callable(self._subject):
            self._subject = self._subject()
        return self._subject

    @subject.setter
    def subject(self, subject: traits.Subject) -> None:
        self._subject = subject

    def __repr__(self) -> str:
        modules = " > ".join(f"{len(level.size):,}" for level in self.outcome.levels)
        return (
            f"<Result: {len(self.ids):,} nodes, {len(self.outcome.links.weight):,} links, modules {modules}>"
        )

    def _repr_html_(self) -> str:
        captions = None if self.captions is self.ids else dict(zip(self.ids, self.captions, strict=True))
        return summary_html(self.summary, self.table, self.table_names, captions)

    @property
    def ids(self) -> np.ndarray:
        """The nodes' ids, in the order of `nodes`."""
        return self._ids

    @property
    def captions(self) -> np.ndarray:
        """What people read for each of `ids`: its caption, or else the id. Modules are named by these."""
        return self._captions

    @property
    def outcome(self) -> Outcome:
        """The same result as read-only arrays."""
        return self._outcome

    @property
    def correlations(self) -> pd.DataFrame:
        """How many pairs of level-0 hills have a Spearman correlation above `low`, up to `high`.

        Where `auto` took `scales`, which has no such hills, those of the paper's method are computed now.
        """
        pairs = self._summary.get("correlations")
        if pairs is None and self._correlate:
            pairs = self._correlate()
        if pairs is None:
            raise InputError("correlations are computed only with --merge spearman")
        edges = np.linspace(-1, 1, len(pairs) + 1).round(6)
        return pd.DataFrame({"low": edges[:-1], "high": edges[1:], "pairs": pairs})

    def profile(
        self,
        *,
        level: int | None = None,
        properties: str | Sequence[str] = (),
        sets: Mapping[str, Iterable[Any]] | None = None,
        progress: Progress = SILENT,
    ) -> pd.DataFrame:
        """The traits that set each module apart: a row for each that is more than chance.

        Args:
            level: the one to read first, unless given.
            properties: the nodes' attributes to test. With neither these nor `sets`, the useful ones.
            sets: named sets of nodes, such as gene sets, to test against the whole network.

        >>> sorted(set(result.profile(properties="club")["value"]))
        ['Mr. Hi', 'Officer']
        """
        level = checked_level(self._summary, level)
        question = traits.Question([properties] if isinstance(properties, str) else properties, sets)
        modules, label = self.modules.query("level == @level"), self.outcome.levels[level].members.strongest
        return traits.profile(modules, label, (self.ids, self.captions), self.subject, question, progress)

    def _types_at(self, node: str) -> Mapping[str, Mapping[str, float]]:
        if (typed := self.subject.typed) is None:
            return {}
        own = position(self.ids, node)
        rows = typed[(typed["source"] == own) | (typed["target"] == own)]
        return from_tables.by_type(
            self.ids[rows["source"] + rows["target"] - own], rows["type"], rows["weight"]
        )

    def _captions_if_any(self) -> pd.Series | None:
        return None if self.captions is self.ids else pd.Series(self.captions, self.ids, "str")

    def similarity(self, first: object, second: object) -> float:
        """The sum over level-0 modules of the smaller of two nodes' shares (V.6.e), from 0 to 1.

        >>> result.similarity(0, 1) > result.similarity(0, 33)
        True
        """
        a, b = (self.outcome.shares[[position(self.ids, node)]].toarray() for node in (first, second))
        return float(np.minimum(a, b).sum())

    def similar(self, node: object) -> pd.DataFrame:
        """The other nodes that share a module with this one, most similar first.

        >>> sorted(result.similar(5)["id"][:2])
        ['16', '6']
        """
        return self._ranked("similarity", self._similarities(position(self.ids, node)))

    def alike(self, node: object) -> pd.DataFrame:
        """The same nodes by likeness, which also tells apart those that lie wholly in the same module.

        Likeness is the mean of `similarity` and `neighbourhood`: the Jaccard index of two nodes'
        neighbours, where each node counts as a neighbour of itself.

        >>> result.alike(14)["likeness"].is_monotonic_decreasing
        True
        """
        own, count = position(self.ids, node), len(self.ids)
        source, target, _ = self.outcome.links
        near = sparse.csr_array((np.ones(len(source), bool), (source, target)), (count, count))
        near = (near + near.T + sparse.eye_array(count, dtype=bool)).astype(np.int32)
        common, sizes = near @ near[[own]].toarray()[0], near.sum(axis=1)
        similarity, neighbourhood = self._similarities(own), common / (sizes + sizes[own] - common)
        likeness = (similarity + neighbourhood) / 2 * (similarity > 0)
        return self._ranked("likeness", likeness, similarity=similarity, neighbourhood=neighbourhood)

    def _similarities(self, own: int) -> np.ndarray:
        shares = self.outcome.shares
        smaller = np.minimum(shares.data, shares[[own]].toarray()[0][shares.indices])
        rows = np.repeat(np.arange(len(self.ids)), np.diff(shares.indptr))
        similarity = np.bincount(rows, smaller, len(self.ids))
        similarity[own] = 0
        return similarity

    def bridges(self, first: int | str, second: int | str) -> pd.DataFrame:
        """The nodes' bridgeness between two level-0 modules, by number or name (V.6.d). It adds up to 1.

        >>> result.bridges(0, 1)["bridgeness"].sum().round(9).item()
        1.0
        """
        modules = [self._module(first), self._module(second)]
        if modules[0] == modules[1]:
            raise InputError(f"both are module {modules[0]}: name two different modules")
        area = self.outcome.shares[:, modules].toarray().min(axis=1) * self.outcome.node_profile.height
        return self._ranked("bridgeness", area / (area.sum() or 1))

    def _module(self, module: int | str) -> int:
        centres = self.outcome.levels[0].centre
        names = self.captions[centres]
        if not isinstance(module, str):
            if not 0 <= module < len(names):
                raise InputError(f"there is no module {module}: level 0 has {len(names):,}, counted from 0")
            return int(module)
        found = np.flatnonzero(names == module)
        found = found if len(found) else np.flatnonzero(self.ids[centres] == module)
        if len(found) != 1:
            which = f"modules {found.tolist()} are all" if len(found) else "no level-0 module is"
            raise InputError(f"{which} named {module!r}: give the module's number")
        return int(found[0])

    def _ranked(self, name: str, values: np.ndarray, **more: np.ndarray) -> pd.DataFrame:
        order = np.argsort(-values.round(12), kind="stable")
        order = order[values[order] > 0]
        columns = {key: column[order] for key, column in {name: values, **more}.items()}
        return pd.DataFrame({"id": pd.array(self.ids[order], dtype="str"), **columns})

    def pieces(self, name: str) -> Iterator[pd.DataFrame]:
        outcome = self.outcome
        if name in self._built or max(len(self.ids), len(outcome.links.weight)) <= _ROWS_A_PIECE:
            yield self.table(name)
        elif name == "links":
            ids = pd.array(self.ids, dtype="str")
            for begin, end in _spans(len(outcome.links.weight)):
                *measures, memberships = outcome.link_profile
                some = replace(
                    outcome,
                    links=Links(*(each[begin:end] for each in outcome.links)),
                    link_profile=Profile._make(
                        [*(each[begin:end] for each in measures), memberships.between(begin, end)]
                    ),
                )
                yield typed_frame(name, _links(ids, some))
        elif name == "memberships" or (name == "influences" and self.directed):
            for number, level in enumerate(outcome.levels):
                rows = level.members if name == "memberships" else level.influences
                for begin, end in _spans(len(self.ids)):
                    yield typed_frame(
                        name, _members(self.ids[begin:end], number, rows and rows.between(begin, end))
                    )
        else:
            columns = self._columns(name)
            for begin, end in _spans(len(next(iter(columns.values())))):
                yield typed_frame(name, {key: column[begin:end] for key, column in columns.items()})

    def _columns(self, table: str) -> Mapping[str, Any]:
        ids, outcome = self.ids, self.outcome
        levels = list(enumerate(outcome.levels))
        match table:
            case "nodes":
                return {"id": ids, **_nullable(measured("nodes", outcome))}
            case "links":
                return _links(ids, outcome)
            case "memberships":
                return _stacked(_members(ids, number, level.members) for number, level in levels)
            case "influences":
                return _stacked(_members(ids, number, level.influences) for number, level in levels)
            case "modules":
                columns = module_columns(outcome, self.captions)
                return _nullable(columns) | {"title": list(map(self._titles.get, columns["uid"].tolist()))}
            case "module_links":
                return _stacked(
                    {"level": np.full(len(level.links.weight), number), **level.links._asdict()}
                    for number, level in levels
                )
        raise KeyError(table)


def _spans(count: int) -> Iterator[tuple[int, int]]:
    return ((begin, begin + _ROWS_A_PIECE) for begin in range(0, max(count, 1), _ROWS_A_PIECE))


def _links(ids: Any, outcome: Outcome) -> dict[str, Any]:
    source, target, weight = outcome.links
    ends = {"source": ids.take(source), "target": ids.take(target), "weight": weight}
    return ends | _nullable(measured("links", outcome))


def _members(ids: np.ndarray, level: int, members: Memberships | None) -> dict[str, np.ndarray]:
    members = members or Memberships(np.zeros(1, int), np.zeros(0, int), np.zeros(0), np.zeros(0))
    return {
        "id": ids[members.row],
        "level": np.full(len(members.module), level),
        "module": members.module,
        "strength": members.strength,
        "share": members.share,
        "rank": members.rank,
    }


def _nullable(columns: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """Masked columns as pandas has them: NaN among floats, and NA among whole numbers."""

    def plain(values: np.ndarray) -> Any:
        if not isinstance(values, np.ma.MaskedArray):
            return values
        nullable = {"i": pd.arrays.IntegerArray, "b": pd.arrays.BooleanArray}.get(values.dtype.kind)
        return nullable(values.data, np.ma.getmaskarray(values)) if nullable else values.data

    return {name: plain(values) for name, values in columns.items()}


def _stacked(parts: Iterable[Mapping[str, np.ndarray]]) -> dict[str, np.ndarray]:
    listed = list(parts)
    return {name: np.concatenate([part[name] for part in listed]) for name in listed[0]}


def _freeze(value: object) -> None:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, tuple):
        for item in value:
            _freeze(item)
    elif isinstance(value, dict):
        _freeze(tuple(value.values()))
    elif is_dataclass(value) or sparse.issparse(value):
        _freeze(tuple(vars(value).values()))
