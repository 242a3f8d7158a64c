"""Reads a network from a file or an object, choosing the reader by content and extension."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from ..errors import InputError
from ..model.data import NetworkData
from ..model.sides import bare_ids
from ..progress import SILENT, Progress, paced
from . import formats
from .formats import objects
from .formats.declaration import check_options
from .formats.detection import format_of
from .formats.parts import frames
from .formats.parts.header_file import load_with_header
from .formats.parts.sides import declared_sides
from .opening.source import Source
from .options import Frame, ReadOptions
from .tabular import two_mode
from .tabular.columns import ZerosInDoubt
from .tabular.links import only_rows
from .tabular.node_table import with_nodes
from .tabular.table import Table


def read_network(
    graph: Any,
    options: ReadOptions | None = None,
    *,
    progress: Progress = SILENT,
    keep: Sequence[str] = (),
    vectors: Sequence[str] = (),
    weighted: bool = True,
    directed: bool = False,
    memory: float = float("inf"),
) -> NetworkData:
    """Read a network, with its rows as they are.

    Args:
        graph: a path, "-" for standard input, a data frame, a SciPy or NumPy matrix, or a graph of
            NetworkX or igraph.
        keep: columns that stay attributes and are never guessed to be the weight.
        vectors: columns of the nodes in which lists of numbers stay such, and don't become text.
        weighted: if False, weights that are bad or in doubt are no error: every row then weighs 1.
        directed: if True, a link that an adjacency list has from both its ends is two links.
        memory: the bytes that there are. A file that surely needs more is refused.

    Raises:
        InputError: with the file, the line, the cause and the mend.
    """
    options = options or ReadOptions()
    if options.nodes is None and options.node_id is not None:
        raise InputError("--node-id names a column of the node table; give that table with --nodes")
    source = Source(
        name=f"the {type(graph).__name__}",
        options=options,
        keep=keep,
        vectors=vectors,
        directed=directed,
        memory=memory,
    )
    with paced(progress, "reading", _bytes_in(graph), 20e6):
        is_file = isinstance(graph, str | os.PathLike)
        if is_file:
            source.name = os.fspath(graph)
            load_with_header(source)
        elif isinstance(graph, Frame):
            graph = frames.indexed(source, graph)  # here, as a stream can be read only once
        read = _read_file if is_file else lambda source: objects.read(source, graph)
        try:
            # Even an unweighted run wants them if they can be had, as a weight of 0 means no link.
            network = read(source)
        except ZerosInDoubt:
            raise
        except InputError:
            if weighted or options.weight is not None or options.min_weight is not None:
                raise
            source = replace(source, weighted=False, notes=[])
            network = read(source)
        network = _without_light(source, two_mode.as_asked(source, network))
        if options.nodes is not None:
            for given in options.nodes if isinstance(options.nodes, tuple) else [options.nodes]:
                one = replace(source, options=replace(options, nodes=given))
                table = read_node_table(one, {*network.ids, *bare_ids(network)})
                network = with_nodes(network, table, one_of_several=given is not options.nodes)
        pa.default_memory_pool().release_unused()  # Arrow keeps the cells' memory, which NumPy can't reuse
    if not len(network.ids):
        raise source.error("there are no nodes in it; check the file")
    _note_lookalikes(source, network)
    return replace(network, notes=tuple(source.notes))


def _without_light(source: Source, network: NetworkData) -> NetworkData:
    """Without the rows that `--min-weight` has emptied. Their nodes stay."""
    if (least := source.options.min_weight) is None:
        return network
    if not source.light:
        raise source.error("it has no weights; leave out --min-weight, or name their column with --weight")
    source.note(f"{sum(source.light):,} weights are under {least:g} or missing, and those links are left out")
    return only_rows(network, network.weight > 0)


def _note_lookalikes(source: Source, network: NetworkData) -> None:
    """Ids stay as typed, so say when two are probably one node that was saved in two ways."""
    ids = pd.Series(network.ids, dtype="str")
    if not ids.str.contains(r"[^ -~]|\.0$").any():
        return
    plain = ids.str.normalize("NFC").str.replace("[\u200b\u00ad\u200e\u200f]|\\.0$", "", regex=True)
    if (again := plain.duplicated()).any():
        first, second = ids[plain == plain[again].iloc[0]].iloc[:2]
        source.note(f"{first[:40]!a} and {second[:40]!a} are two nodes; spell them alike if they are one")


def _read_file(source: Source) -> NetworkData:
    format = format_of(source)
    reader = formats.every()[format]
    check_options(source, reader.follows, f"the format {format}")
    network = reader.read(source)
    return declared_sides(source, network) if reader.declares_nodes else network


def read_node_table(links: Source, ids: Collection[str]) -> Table:
    """The table that `--nodes` gives. Of the other options, only those of language and ids apply to it."""
    given = links.options
    options = ReadOptions(
        node_id=given.node_id, keep_ids=given.keep_ids, encoding=given.encoding, decimal=given.decimal
    )
    source = Source(
        name="the node table", options=options, keep=links.keep, vectors=links.vectors, notes=links.notes
    )
    if isinstance(given.nodes, Frame):
        return frames.frame_table(source, frames.to_pandas(source, given.nodes))
    source.name = str(given.nodes)
    load_with_header(source)
    format = format_of(source, nodes=True)
    if node_table := formats.every()[format].node_table:
        return node_table(source, ids)
    raise source.error(f"--nodes takes a table (CSV, TSV, xlsx, xls or Parquet), and this is {format}")


def _bytes_in(graph: object) -> int:
    """A file's size, and 0 for anything else. The reader says what is wrong with a path."""
    try:
        return Path(graph).stat().st_size if isinstance(graph, str | os.PathLike) else 0
    except (OSError, ValueError):
        return 0
