"""Which terms a module's members have more often than chance gives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import gammaln

MOST_Q = 0.05
_COLUMNS = {"module": int, "property": str, "value": str, "count": int, "of": int, "lift": float, "p": float}


class Terms(NamedTuple):
    """The values of one property that are tested: which of them each of the `nodes` has.

    Where they are `ranges` that overlap, a module gets only its strongest.
    """

    property: str
    nodes: np.ndarray
    has: sparse.csr_array
    values: np.ndarray
    ranges: bool = False


def enriched(label: np.ndarray, properties: Sequence[Terms]) -> pd.DataFrame:
    """The traits of the modules that `label` gives, each module's strongest first.

    A test is Fisher's, one-sided, among the nodes that have the property. `q` is Benjamini and Hochberg's,
    over all modules and terms.
    """
    tested = [_tested(label, terms) for terms in properties]
    rows = pd.concat(
        [pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in _COLUMNS.items()})]
        + [each for each, _ in tested]
    )
    rows = rows.sort_values(
        ["p", "count", "property", "value"], ascending=[True, False, True, True], ignore_index=True
    )
    # The tests that were passed over have a p above the limit, and can't lower a q that is under it.
    scaled = rows["p"].to_numpy() * sum(count for _, count in tested) / np.arange(1, len(rows) + 1)
    rows = rows.assign(q=np.minimum.accumulate(scaled[::-1])[::-1]).query("q < @MOST_Q")
    ranged = rows["property"].isin([terms.property for terms in properties if terms.ranges])
    return rows[~(ranged & rows.duplicated(["module", "property"]))].sort_values("module", kind="stable")


def _tested(label: np.ndarray, terms: Terms) -> tuple[pd.DataFrame, int]:
    """The pairs of a module and a term that may be more than chance, and how many pairs there are."""
    placed = np.flatnonzero(label[terms.nodes] >= 0)
    own, has = label[terms.nodes[placed]], terms.has[placed].astype(float)
    members = sparse.csr_array((np.ones(len(own)), (own, np.arange(len(own)))), (label.max() + 1, len(own)))
    sizes, holders, both = members.sum(axis=1), has.sum(axis=0), (members @ has).tocoo()
    lift = both.data * len(own) / (sizes[both.row] * holders[both.col])
    some = (both.data > 1) & (lift > 1)
    module, term, count, lift = both.row[some], both.col[some], both.data[some], lift[some]
    p = at_least(count, len(own), holders[term], sizes[module])
    columns = (
        module,
        terms.property,
        terms.values[term],
        count.astype(int),
        sizes[module].astype(int),
        lift,
        p,
    )
    rows = pd.DataFrame(dict(zip(_COLUMNS, columns, strict=True))).astype(_COLUMNS)
    return rows[p < MOST_Q], int((sizes > 1).sum()) * int((holders > 1).sum())


def at_least(count: np.ndarray, total: int, holders: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    """The hypergeometric tail from `count` on, which is above the mean. SciPy's takes far longer for many."""

    def ways(of: np.ndarray | int, some: np.ndarray) -> np.ndarray:
        return np.asarray(gammaln(of + 1) - gammaln(some + 1) - gammaln(of - some + 1))

    tail = np.exp(ways(holders, count) + ways(total - holders, drawn - count) - ways(total, drawn))
    going, term, at = np.arange(len(tail)), tail.copy(), count.astype(float)
    while len(going):
        left, room = holders[going] - at, drawn[going] - at
        term, at = term * left * room / ((at + 1) * (total - holders[going] - room + 1)), at + 1
        tail[going] += term
        matters = term > 1e-13 * tail[going]
        going, term, at = going[matters], term[matters], at[matters]
    return np.asarray(tail)
