"""UCINET's DL files: full and half matrices, edge lists and node lists, of one mode or two."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...data import NetworkData
from ..matrix import entry_weights, from_entries, numbered
from ..numbers import from_words
from ..records import labels_as_ids
from ..source import Source, listed, shown
from ..table import check_id_lengths
from .relations import chosen_relation

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_PHRASE = re.compile(
    r"""[\s,]*(?:
        (?P<count>n[rcm]?|nmat)[\s=,]*(?P<number>[0-9]+)
      | format[\s=,]*(?P<format>\w+)
      | diag(?:onal)?[\s=,]*(?P<diagonal>present|absent|yes|no)
      | (?P<side>row|col(?:umn)?|level|matrix)?\s*labels\s*(?:(?P<embedded>[\s:=]*embedded\s*:?)|:)
      | (?P<data>data\s*:?)
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_NEXT_PHRASE = re.compile(
    r"(?<![^\s,])(?:(?:(?:row|col(?:umn)?|level|matrix)[ \t]+)?labels\s*(?::|embedded)|data\s*:|(?:format|diagonal)\s*=)",
    re.IGNORECASE,
)
_FORMATS = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "edgelist": "edgelist1",
    "nodelist": "nodelist1",
}
_FORMATS |= {f"{kind[0]}l{mode}": f"{kind}list{mode}" for kind in ("edge", "node") for mode in "12"}

Line = tuple[int, list[str]]
Entries = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass
class _Header:
    counts: dict[str, int] = field(default_factory=dict)
    format: str = "fullmatrix"
    diagonal: bool = True
    labels: dict[str, list[str]] = field(default_factory=dict)  # by side: row, col, or mat for the matrices
    embedded: set[str] = field(default_factory=set)
    data_line: int = 0


class _Side:
    """The nodes of the rows, or of the columns."""

    def __init__(self, source: Source, count: int, labels: list[str], embedded: bool) -> None:
        if labels and len(labels) != count:
            raise source.error(
                f"there are {len(labels):,} labels for {count:,} nodes; quote labels that hold blanks"
            )
        self.source, self.count, self.labels, self.embedded = source, count, list(labels), embedded
        self.places = {label: place for place, label in enumerate(labels)}

    def index(self, word: str, line: int) -> int:
        """The node that a number or an embedded label names."""
        if not self.embedded and word.isdecimal() and len(word) < 19:
            if 1 <= int(word) <= self.count:
                return int(word) - 1
        elif word in self.places:
            return self.places[word]
        elif self.embedded and word and len(self.labels) < self.count:
            self.labels.append(word)
            return self.places.setdefault(word, len(self.labels) - 1)
        mend = (
            "mend it or N" if self.embedded or word.isdecimal() else "labels in the data need LABELS EMBEDDED"
        )
        raise self.source.error(f"{shown(word)} is not one of the {self.count:,} nodes; {mend}", line)


def read(source: Source) -> NetworkData:
    """The matrix that `--relation` names; else the first, or a later one with weights for the same links."""
    header, lines = _parse(source)
    counts, labels = header.counts, header.labels
    height, width = counts.get("nr", counts.get("n")), counts.get("nc", counts.get("n"))
    if not height or not width:
        raise source.error("the header gives no number of nodes; add N=, or NR= and NC=", header.data_line)
    two_mode = header.format.endswith("2") or height != width
    if "n" not in counts and "row" in labels and "col" in labels:
        two_mode |= set(labels["row"]) != set(labels["col"])
    rows = _Side(
        source,
        height,
        labels.get("row") or ([] if two_mode else labels.get("col", [])),
        "row" in header.embedded,
    )
    columns = _Side(source, width, labels.get("col", []), "col" in header.embedded) if two_mode else rows
    if "list" in header.format:
        matrices = [_list(source, header, part, rows, columns) for part in _parts(lines)]
    else:
        matrices = list(_matrices(source, header, lines, rows, columns))
    if len(matrices) != counts.get("nm", 1):
        cause = f"the header declares {counts.get('nm', 1)} matrices and there are {len(matrices)}"
        raise source.error(f"{cause}; mend NM=, or the file is truncated", lines[-1][0] if lines else None)
    row, column, weight = matrices[_choose(source, labels.get("mat", []), matrices)]
    ids, attributes = _ids(source, rows, columns)
    network = from_entries(source, ids, row, column + height * two_mode, weight)
    undirected = two_mode or header.format.endswith("half")
    return replace(network, node_attributes=attributes, directed=False if undirected else network.directed)


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _parse(source: Source) -> tuple[_Header, list[Line]]:
    """The header, and the words of each line of data."""
    source.check_line_lengths()
    text, header = source.text.decode(), _Header()
    if not (found := re.match(r"\s*dl\b", text, re.IGNORECASE)):
        raise source.error("a DL file starts with DL; check the file and --format", 1)
    at, line = found.end(), 1 + found[0].count("\n")
    while not header.data_line:
        if not (found := _PHRASE.match(text, at)):
            rest = text[at:].lstrip(" \t\n,")
            line = text.count("\n", 0, len(text) - len(rest)) + 1
            cause = f"{shown(rest.split()[0])} is not a DL keyword" if rest.strip() else "there is no DATA:"
            raise source.error(f"{cause}; mend the header, or the file is truncated", line)
        at, line = found.end(), line + found[0].count("\n")
        sides = {"": ["row", "col"], "lev": ["mat"]}.get(side := (found["side"] or "")[:3].lower(), [side])
        if found["count"]:
            header.counts[found["count"].lower()[:2]] = source.count(
                found["number"], "nodes or matrices", line
            )
        elif found["format"]:
            header.format = _FORMATS.get(found["format"].lower(), found["format"].lower())
            if header.format not in _FORMATS.values():
                known = ", ".join(sorted(set(_FORMATS.values())))
                raise source.error(
                    f"the format {shown(found['format'])} is not read; save it as one of {known}", line
                )
        elif found["diagonal"]:
            header.diagonal = found["diagonal"].lower() in ("present", "yes")
        elif found["embedded"]:
            header.embedded.update(sides)
        elif found["data"]:
            header.data_line = line
        else:
            end = following.start() if (following := _NEXT_PHRASE.search(text, at)) else len(text)
            header.labels |= dict.fromkeys(sides, _words(text[at:end]))
            at, line = end, line + text.count("\n", at, end)
    lines = ((number, _words(row)) for number, row in enumerate(text[at:].split("\n"), line))
    return header, [(number, words) for number, words in lines if words]


def _parts(lines: list[Line]) -> list[list[Line]]:
    """The lists of several matrices, which `!` or `|` sets apart."""
    parts: list[list[Line]] = [[]]
    for line in lines:
        if line[1] in (["!"], ["|"]):
            parts.append([])
        else:
            parts[-1].append(line)
    return parts if parts[-1] or len(parts) == 1 else parts[:-1]


def _list(source: Source, header: _Header, lines: list[Line], rows: _Side, columns: _Side) -> Entries:
    ends, weights, places = [], [], []
    for number, (first, *others) in lines:
        row, weight = rows.index(first, number), "1"
        if header.format.startswith("edge"):
            if len(others) > 2 or not (others or rows.embedded):
                cause = "a link is two nodes and perhaps a weight; mend the line, or the file is truncated"
                raise source.error(cause, number)
            weight = others.pop() if len(others) == 2 else weight
        for other in others:
            ends.append((row, columns.index(other, number)))
            weights.append(weight)
            places.append(number)
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1], from_words(source, weights, places)


def _matrices(
    source: Source, header: _Header, lines: list[Line], rows: _Side, columns: _Side
) -> Iterator[Entries]:
    words = [word for _, some in lines for word in some]
    line_of = np.repeat([number for number, _ in lines], [len(some) for _, some in lines])
    at = 0

    def take(count: int) -> range:
        nonlocal at
        at += count
        if at > len(words):
            cause = f"the data ends before the matrix of {rows.count:,} by {columns.count:,} is whole"
            raise source.error(f"{cause}; mend N=, or the file is truncated", lines[-1][0])
        return range(at - count, at)

    def nodes(side: _Side, places: range) -> list[int]:
        return [side.index(words[place], int(line_of[place])) for place in places]

    rows.embedded = bool(header.embedded)
    for _ in range(header.counts.get("nm", 1)):
        if at == len(words):
            return
        order = (
            np.array(nodes(columns, take(columns.count)))
            if "col" in header.embedded
            else np.arange(columns.count)
        )
        cells = []
        for place in range(rows.count):
            row = nodes(rows, take(1))[0] if "row" in header.embedded else place
            span = np.arange(
                place if header.format == "upperhalf" else 0,
                place + 1 if header.format == "lowerhalf" else columns.count,
            )
            span = span if header.diagonal else span[span != place]
            span = span[span < columns.count]
            cells.append(
                np.stack([np.full(len(span), row), order[span], np.array(take(len(span)), np.int64)])
            )
        row_of, column_of, word_of = np.concatenate(cells, axis=1)
        values = pd.Series([words[place] for place in word_of], dtype="str")
        links, weights = entry_weights(source, values, line_of[word_of].tolist().__getitem__)
        yield row_of[links], column_of[links], weights
    if at < len(words):
        raise source.error(
            "there are more values than the header declares; mend N=, NM= or FORMAT=", int(line_of[at])
        )


def _choose(source: Source, labels: list[str], matrices: list[Entries]) -> int:
    names = labels if len(labels) == len(matrices) else numbered(len(matrices))
    place = chosen_relation(source, names)
    if place is None:
        pairs = (
            [
                {frozenset(pair) for pair in zip(row.tolist(), column.tolist(), strict=True)}
                for row, column, _ in matrices
            ]
            if len(matrices) > 1
            else [None]
        )
        weighted = [
            at for at, matrix in enumerate(matrices) if pairs[at] == pairs[0] and (matrix[2] != 1).any()
        ]
        place = weighted[0] if weighted else 0
    if len(matrices) > 1:
        source.note(f"the matrix {shown(names[place])} of {listed(names)}; --relation chooses another")
    return place


def _ids(source: Source, rows: _Side, columns: _Side) -> tuple[list[str], pd.DataFrame]:
    """The nodes' ids and attributes."""
    sides = [rows] if rows is columns else [rows, columns]
    numbers = numbered(*(side.count for side in sides))
    labels: list[str | None] = []
    for side in sides:
        labels += [*side.labels, *[None] * (side.count - len(side.labels))]
    if any(side.labels for side in sides) and all(side.embedded or side.labels for side in sides):
        # Nodes without links are never named in the data, and keep their numbers.
        labels = [label or f"node {number}" for label, number in zip(labels, numbers, strict=True)]
    ids = labels_as_ids(source, labels)
    check_id_lengths(source, pd.Series(ids or [], dtype="str"), lambda row: f"label {row + 1}")
    attributes = {} if ids or not any(labels) else {"label": pd.Series(labels, dtype="str")}
    if rows is not columns:
        attributes["mode"] = pd.Series([1] * rows.count + [2] * columns.count, dtype="Int64")
    return ids or numbers, pd.DataFrame(attributes)
