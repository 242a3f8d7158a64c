"""Groups to compare with: a table of nodes, a group on each line, GMT, or an export's memberships."""

import io
import os
import re
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..model.tables import COLUMNS
from ..progress import SILENT, Progress
from .formats.parts.header_file import load_with_header
from .opening.source import Source, listed, shown
from .options import ReadOptions
from .read import read_node_table
from .spreadsheet import exact_text, first_rounded
from .tabular.headings import id_names
from .tabular.import_headers import declared
from .tabular.table import rounding_cause


def read_groups(
    path: str | os.PathLike[str],
    ids: Collection[str] = (),
    *,
    column: str | None = None,
    lines: bool = False,
    encoding: str | None = None,
    progress: Progress = SILENT,
) -> pd.DataFrame:
    """A folder's memberships table; or for a file, a row for each node and group.

    Args:
        ids: the network's nodes, by which a table's header and its column of ids are known.
        column: the table's column of groups, if it has several others.
        lines: each line holds one group's ids, as in SNAP's `cmty` files, which are known by name.
    """
    if Path(path).is_dir():
        return _exported(Path(path))
    # Whether ids that look rounded are right was settled when the network was read.
    options = ReadOptions(nodes=os.fspath(path), target=column, encoding=encoding, keep_ids=True)
    source = Source(name=os.fspath(path), options=options)
    groups = _from_file(source, set(ids), lines or ".cmty." in Path(path).name)
    if groups.empty:
        raise source.error("there are no groups in it; check the file")
    strangers = sorted(set(groups["id"]).difference(ids))
    if (rounded := first_rounded(pd.Series(strangers, dtype="str"))) is not None:
        raise source.error(rounding_cause(strangers[rounded]))
    if len(ids) and strangers:
        source.note(
            f"{len(strangers):,} ids are in no module of the run, and are not scored ({listed(strangers, 3)})"
        )
    for note in dict.fromkeys(source.notes):  # the file may have been decoded twice
        progress.note(note)
    return groups


def read_sets(path: str | os.PathLike[str]) -> dict[str, list[str]]:
    """Each set's members, from a GMT file."""
    source = Source(name=os.fspath(path), options=ReadOptions(keep_ids=True))
    load_with_header(source)
    return {str(name): list(members) for name, members in _gene_sets(source).groupby("group")["id"]}


def _from_file(source: Source, ids: set[str], lines: bool) -> pd.DataFrame:
    load_with_header(source)
    if source.suffix == "gmt" or (not lines and _looks_like_gmt(source, ids)):
        return _gene_sets(source)
    return _by_line(source) if lines else _by_node(source, ids)


def _looks_like_gmt(source: Source, ids: set[str]) -> bool:
    """Whether it is GMT saved as .txt: it has no header, and no node in a line's first two cells."""
    if source.options.target is not None or source.suffix != "txt":
        return False
    rows = [cells for _, cells in islice(_tabbed(source), 200)]
    if not rows or any(len(cells) < 3 or ids.intersection(cells[:2]) for cells in rows):
        return False
    return bool(ids.intersection(rows[0]) or re.fullmatch("|na|https?:.*", rows[0][1]))


def _gene_sets(source: Source) -> pd.DataFrame:
    """GMT: on each line a set's name, its description and its members."""
    if source.options.target is not None:
        raise source.error("GMT has no columns to choose from; leave out --property")
    rows = []
    for number, cells in _tabbed(source):
        if len(cells) < 2:
            cause = "a line of GMT is a set's name, a description and the members, with tabs between them"
            raise source.error(f"{cause}; mend it", number)
        # Some collections put a weight after each member.
        rows += [(re.sub(r",[0-9]\.[0-9]+$", "", member), cells[0]) for member in cells[2:] if member]
    source.note("GMT, in which the first two cells of a line name and describe the group")
    return pd.DataFrame(rows, columns=["id", "group"])


def _tabbed(source: Source) -> Iterator[tuple[int, list[str]]]:
    source.check_line_lengths()
    for number, raw in enumerate(io.BytesIO(source.text), 1):
        line = raw.decode().replace("\xa0", " ")
        if line.strip() and not line.startswith("#"):
            yield number, [cell.strip().strip('"') for cell in line.split("\t")]


def _by_line(source: Source) -> pd.DataFrame:
    mark = next((mark for mark in "\t;," if mark.encode() in source.text), " ")
    rows = [
        (node, number)
        for number, line in source.lines()
        if not re.match("[#%]", line)
        for cell in line.replace("\xa0", " ").split(mark)
        if (node := cell.strip().strip('"'))
    ]
    return pd.DataFrame(rows, columns=["id", "group"])


def _by_node(source: Source, ids: set[str]) -> pd.DataFrame:
    table = declared(read_node_table(source, ids), pd.Index(list(ids), dtype="str"))
    table.source.options = source.options
    group = table.find("target")
    names = [name for name in table.names if name not in (group, table.row_numbers)]
    node = next(iter(table.spaces or id_names(names) or names), None)
    others = [group] if group else [name for name in names if name != node]
    if node is None or len(others) != 1:
        raise source.error(
            f"it has the columns {listed(table.names)}, not just nodes and groups; "
            "name the groups' column with --property, or give --lines if each line is one group"
        )
    source.note(f"nodes from {shown(node)}, groups from {shown(others[0])}")
    groups = table.frame[others[0]]
    return pd.DataFrame({"id": table.ids(node, "id"), "group": groups.mask(groups.astype(object) == "")})


def _exported(folder: Path) -> pd.DataFrame:
    kinds = COLUMNS["memberships"]
    try:
        if (folder / "memberships.parquet").exists():
            return pd.read_parquet(folder / "memberships.parquet", columns=list(kinds))
        table = pd.read_csv(folder / "memberships.csv", usecols=list(kinds), dtype=kinds, na_filter=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{folder} has no readable memberships table: name a folder that analyze or export wrote"
        ) from error
    return table.assign(id=table["id"].map(exact_text))
