"""Named columns from any source, which know where each row came from."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...model.settings import flag_name
from ..opening import limits
from ..opening.source import Source, listed, shown
from ..spreadsheet import first_rounded
from . import attributes
from .headings import is_clear_weight, key
from .numbers import MISSING, NUMBER, Place, read_weights

_SAMPLE = 1_000
_ONLY_TEXT = r"[0-9]+\.[0-9]+0|[0-9]+[eE][0-9]+"  # no database writes a number as 1.10 or 1e5


@dataclass(frozen=True, kw_only=True)
class Table:
    """Links or nodes, one a row.

    Attributes:
        place: a row's line in the file, or another name for where it is.
        typed: whether the source has types. If not, all columns are text, and an empty cell is "".
        named: whether the columns' names are the user's.
        semicolons: whether the file is from where a point may group thousands.
        spaces: the id space of each column that the header declares as ids; "" for the common one.
        texts: the columns that the header declares to be neither numbers nor booleans.
        untyped: the columns of a graph database's file whose type the header leaves out.
        spellings: the columns' names, by their headings with such declarations.
    """

    source: Source
    frame: pd.DataFrame
    place: Place
    typed: bool = False
    named: bool = True
    semicolons: bool = False
    spaces: Mapping[str, str] = field(default_factory=dict)
    texts: Collection[str] = ()
    untyped: Collection[str] = ()
    spellings: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The columns' names."""
        return list(self.frame.columns)

    def find(self, option: str) -> str | None:
        """The column that an option gives by name, in any case and spacing, or by number from 1."""
        wanted = getattr(self.source.options, option)
        if wanted is None:
            return None
        if wanted in self.spellings:
            return self.spellings[wanted]
        if wanted in self.names:
            return wanted
        if isinstance(wanted, str) and (alike := [name for name in self.names if key(name) == key(wanted)]):
            return alike[0]
        if str(wanted) in map(str, range(1, len(self.names) + 1)):
            return self.names[int(wanted) - 1]
        if not self.named:
            mend = f"the table has no header, so give a number from 1 to {len(self.names)}"
        else:
            mend = f"there are {listed(self.names, 20)}" if self.names else "there are none"
        raise self.source.error(f"{flag_name(option)} {shown(wanted)} names no column or attribute; {mend}")

    def sample(self, name: str) -> pd.Series:
        """The first values of a column that aren't missing, as text."""
        column = self.frame[name]
        present = column.notna() if self.typed else column != ""
        first = column.iloc[np.flatnonzero(present)[:_SAMPLE]]
        return first if first.dtype == "str" else first.astype(object).map(attributes.as_text).astype("str")

    def is_numeric(self, name: str) -> bool:
        """Whether most values are numbers, so that the others are faults."""
        sample = self.sample(name).str.lower()
        sample = sample[~sample.isin(MISSING) | (sample == "nan")]
        return len(sample) > 0 and sample.str.fullmatch(f"{NUMBER}|nan|-?inf").mean() >= 0.5

    def ids(self, name: str, what: str) -> pd.Series:
        """A column of ids as text."""
        column = self.frame[name]
        if column.dtype.kind in "iu" or isinstance(column.dtype, pd.StringDtype):
            column = column.astype("str")
        else:
            column = column.astype(object).map(attributes.as_text, na_action="ignore").astype("str")
        if (empty := (column.isna() | (column == "")).to_numpy()).any():
            cause = (
                f"the {what} is missing, so the row is short or a cell is empty; fill it in or remove the row"
            )
            raise self.source.error(cause, self.place(int(empty.argmax())))
        check_ids(self.source, column, self.place)
        return column

    def weights(self, name: str | None) -> np.ndarray:
        """A column as weights; without one, each row weighs 1."""
        if name is None:
            return np.ones(len(self.frame))
        return read_weights(self.source, self.frame[name], self.place, self.semicolons)

    def attributes(self, taken: Collection[str | None]) -> pd.DataFrame:
        """The other columns that hold anything, typed. Kept ones are spelled as they were asked for."""
        kept = {key(name): name for name in self.source.keep if name not in self.names}
        columns = {}
        for name, column in self.frame.items():
            spelled = kept.pop(key(name), name)
            if name not in taken or spelled in self.source.keep:
                if self.typed:
                    as_it_is = name in self.source.vectors and attributes.holds_vectors(column)
                    column = column if as_it_is else attributes.from_typed(column)
                elif name in self.texts or (name in self.untyped and column.str.fullmatch(_ONLY_TEXT).any()):
                    column = column.where(column != "")
                else:
                    column = attributes.from_text(column, self.source.options.decimal, self.semicolons)
                    if column.dtype == "str" and self.is_numeric(name):
                        self._explain_text(name)
                if column.notna().any():
                    columns[spelled] = column
        return pd.DataFrame(columns)

    def _explain_text(self, name: str) -> None:
        column = self.frame[name]
        odd = column[~(column.str.fullmatch(NUMBER) | column.str.lower().isin(MISSING))]
        if len(odd):
            self.source.note(f"{shown(name)} is kept as text, because {shown(odd.iloc[0])} is no number")
        elif len(marked := column[column.str.contains(r"[.,][0-9]{3}$")]):
            value = shown(marked.iloc[0])
            self.source.note(f"{shown(name)} is kept as text; --decimal says which number {value} is")

    @property
    def row_numbers(self) -> str | None:
        """The nameless first column in which pandas and R save row numbers, if there is one."""
        return (
            "column_1"
            if self.named and self.names[:1] == ["column_1"] and self.is_numeric("column_1")
            else None
        )


def unique_names(source: Source, names: Iterable[object]) -> list[str]:
    """Names for columns: a blank one is called by its place, and a repeated one is numbered."""
    unique: dict[str, None] = {}
    for place, given in enumerate(names, 1):
        if place > limits.COLUMNS:
            raise source.error(
                f"there are more than {limits.COLUMNS:,} columns; remove some, "
                "or give --format matrix if this is a matrix"
            )
        name = stem = " ".join(attributes.as_text(given).split()) or f"column_{place}"
        copy = 1
        if name in unique and is_clear_weight(name) and source.options.weight is None and source.weighted:
            raise source.error(
                f"two columns are called {shown(name)}; rename one, or give --weight its number"
            )
        while name in unique:
            copy += 1
            name = f"{stem}_{copy}"
        unique[name] = None
    return list(unique)


def check_ids(source: Source, ids: pd.Series, place: Place) -> None:
    """Refuse an id that a spreadsheet has rounded, or that the database's index can't hold."""
    if not source.options.keep_ids and (rounded := first_rounded(ids)) is not None:
        cause = rounding_cause(ids.iloc[rounded])
        raise source.error(f"{cause}, or give --keep-ids if they are right as they are", place(rounded))
    for row in np.flatnonzero(ids.str.len() > limits.ID_BYTES // 4):
        if (size := len(ids.iloc[row].encode())) > limits.ID_BYTES:
            cause = (
                f"the id {shown(ids.iloc[row])} has {size:,} bytes, and the index holds {limits.ID_BYTES:,}"
            )
            raise source.error(f"{cause}; shorten it", place(int(row)))


def rounding_cause(id: str) -> str:
    """What to tell the user of a rounded id."""
    return (
        f"the id {shown(id)} looks like a long number that a spreadsheet or a column of floats has rounded, "
        "so different nodes may have become one; export the data again with the ids as text"
    )
