"""A new network's first results, which its nodes and links are created with, in place of a second visit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...model.changing.history import inverted
from ...model.measures import measured
from ...model.outcome import Memberships, Outcome
from ..bulk.creating import Column
from ..catalog import StoredNetwork
from ..ingest.loading import Accompanied
from ..ingest.network_rows import NetworkRows
from ..options import WriteBack
from .run import open_record


@dataclass(frozen=True)
class _Lists:
    """A column of lists, which are only made for a batch at a time. A row of -1 has none."""

    members: Memberships
    name: str
    rows: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: np.ndarray) -> "_Lists":
        return replace(self, rows=self.rows[rows])

    def tolist(self) -> list[Any]:
        some = self.members.take(self.rows)
        values = getattr(some, self.name).tolist()
        return [values[begin:end] or None for begin, end in pairwise(some.indptr.tolist())]


def with_results(
    network: StoredNetwork,
    rows: NetworkRows,
    outcome: Outcome,
    run: str,
    write_back: WriteBack,
    asked: Mapping[str, Any],
) -> Accompanied:
    """The outcome is of the file that the rows are from, and has its uids."""
    places = {
        "nodes": inverted(outcome.node_index, len(rows.nodes["id"])),
        "links": outcome.link_of_row[rows.in_file],
    }
    parts = [part for part in write_back.parts if part in places]
    columns = {part: _columns(part, outcome, places[part], run, write_back.prefix) for part in parts}
    # On record from the moment that they can be seen, so that they are never left behind.
    announce = partial(open_record, network=network, run=run, write_back=write_back, asked=asked, marks=parts)
    return Accompanied(columns.get("nodes", {}), columns.get("links", {}), announce)


def _columns(part: str, outcome: Outcome, rows: np.ndarray, run: str, prefix: str) -> dict[str, Column]:
    members = (outcome.node_profile if part == "nodes" else outcome.link_profile).memberships
    found: dict[str, Column] = {"run": np.array([run, None], object)[(rows < 0).astype(np.int8)]}
    for name, values in measured(part, outcome).items():
        if values.count():
            found[name] = np.ma.masked_where(rows < 0, values[rows])
    found |= {"modules": _Lists(members, "module", rows), "shares": _Lists(members, "share", rows)}
    return {prefix + name: column for name, column in found.items()}
