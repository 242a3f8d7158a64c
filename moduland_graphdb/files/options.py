"""The options of reading a network."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol, get_args, runtime_checkable

from ..errors import InputError
from ..model.settings import Settings, either, option

# Each name is a module in files/formats.
Format = Literal[
    "csv",
    "tsv",
    "edgelist",
    "xlsx",
    "xls",
    "parquet",
    "matrix",
    "pajek",
    "dl",
    "gml",
    "graphml",
    "gexf",
    "sif",
    "metis",
    "mtx",
    "lgl",
    "ncol",
    "multiline",
    "adjlist",
    "dot",
    "xgmml",
    "json",
    "cyjs",
    "cx",
    "apoc",
]
ExportFormat = Literal["csv", "parquet", "graphml", "gexf", "graphrag"]
Answer = Literal["yes", "no"]

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}


@runtime_checkable
class Frame(Protocol):
    """A data frame that speaks Arrow, as those of pandas, Polars and PyArrow do."""

    def __arrow_c_stream__(self) -> Any: ...


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Settings):
    """How a file is read. An option left at None is found from the file."""

    nodes: str | Frame | Sequence[Any] | None = option(
        None, "A table of nodes and their attributes; repeat for more.", metavar="FILE"
    )
    source: str | int | None = option(
        None, "The column of sources: a name, or a number from 1.", metavar="COLUMN"
    )
    target: str | int | None = option(None, "The column of targets.", metavar="COLUMN")
    weight: str | int | None = option(None, "The column or attribute of weights, or none.", metavar="COLUMN")
    node_id: str | int | None = option(None, "The node table's column of ids.", metavar="COLUMN")
    format: Format | None = option(None, f"{either(get_args(Format))}.", metavar="NAME")
    header: Answer | bool | None = option(None, "Whether the table's first row names its columns.")
    comments: Answer | bool | None = option(None, "Whether every line that starts with # or % is a comment.")
    delimiter: str | None = option(
        None, "comma, semicolon, tab, pipe, space, or a character.", metavar="NAME"
    )
    decimal: Literal["point", "comma"] | None = option(None, "The decimal mark of numbers.")
    encoding: str | None = option(None, "The text's encoding, such as cp1250 or shift_jis.", metavar="NAME")
    sheet: str | int | None = option(
        None, "The workbook's sheet of links: a name or a number.", metavar="NAME"
    )
    relation: str | int | None = option(
        None, "The one matrix or relation to read from a DL, Pajek, SIF or APOC file.", metavar="NAME"
    )
    keep_ids: bool = option(
        False, "Take the file's own ids, even if it has unique labels or they look like rounded numbers."
    )
    two_mode: Answer | bool | None = option(None, "Whether sources and targets are different kinds of thing.")
    min_weight: float | None = option(
        None, "Leave out links whose weight is under this, or missing.", metavar="W"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.nodes, Sequence) and not isinstance(self.nodes, str):
            tables = tuple(ReadOptions(nodes=table).nodes for table in self.nodes)
            if any(isinstance(table, tuple | None) for table in tables):
                raise InputError("--nodes takes a table, or a list of tables")
            object.__setattr__(self, "nodes", tables if len(tables) > 1 else next(iter(tables), None))
        for name in ("header", "comments", "two_mode"):
            if isinstance(answer := getattr(self, name), bool):
                object.__setattr__(self, name, "yes" if answer else "no")
        if self.min_weight is not None and self.min_weight < 0:
            raise InputError(f"--min-weight must be 0 or more, as weights are; not {self.min_weight:g}")
        if self.min_weight is not None and isinstance(self.weight, str) and self.weight.lower() == "none":
            raise InputError(
                "--min-weight needs the weights: leave out --weight none; "
                "to run with the links that remain at weight 1, give --unweighted"
            )
        if self.delimiter is not None:
            mark = DELIMITERS.get(self.delimiter, self.delimiter)
            if len(mark) != 1 or mark in '"\r\n\0':
                raise InputError(
                    "--delimiter must be comma, semicolon, tab, pipe, space or one character, "
                    f"not {self.delimiter!r}"
                )
            object.__setattr__(self, "delimiter", mark)
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"--encoding {self.encoding!r} is unknown; name one such as utf-8, cp1250 or shift_jis"
                ) from None
