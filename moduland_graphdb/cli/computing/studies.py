"""Closer looks at a network, stored or in a file. These compute afresh and write nothing to the database."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...errors import InputError
from ...files.opening.paths import paths_in
from ...files.options import ReadOptions
from ...model.options import Options
from ...store.options import Connection
from ..console import ConsoleProgress
from ..flags import with_flags
from ..output import plain_rows, print_frame, print_rows

if TYPE_CHECKING:
    from ...model.data import NetworkData
    from ...model.result import Result

app = typer.Typer()
_PANEL = "Closer looks"

Name = Annotated[str, typer.Argument(help="A stored network, or a file.")]
Top = Annotated[int, typer.Option(min=1, help="The rows to show; --csv gives all.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV with every digit.")]


def network_and_options(
    name: str,
    method: Options,
    reading: ReadOptions,
    connection: Connection,
    inherit: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> tuple["NetworkData", Options]:
    """The network, and the options: those given, or with none given those of its last run."""
    from ...service.computing.analysis import check, load

    progress = ConsoleProgress()
    if name == "-" or Path(paths_in(name)[0]).is_file():
        return load(name, reading, method, progress), method
    if reading.given():
        raise InputError(f"there is no file {name!r}, and reading options apply to files only")
    check(method)
    from ...service.client import connect

    with connect(**connection.given(), progress=progress) as client:
        where = {"threads": method.threads, "scheduler": method.scheduler}
        if not method.given().keys() - where.keys() and (last := client.last_options(name)):
            method = Options.of(inherit(last) | where)
            progress.note("Using the options of the network's last run.")
        return client.read(name, method), method


def _lowest_level(data: "NetworkData", method: Options) -> "Result":
    from ...service.computing.analysis import compute

    # With a count or known nodes, a single level would be the one to read first.
    levels = method.levels if method.modules or method.known else 1
    return compute(data, replace(method, levels=levels), ConsoleProgress())


def _show(frame: Any, csv: bool, top: int | None = None) -> None:
    if csv:
        print_rows(list(frame.columns), plain_rows(frame), "csv")
        return
    print_frame(frame.iloc[:top])
    if top is not None and len(frame) > top:
        ConsoleProgress().note(f"The first {top:,} of {len(frame):,} rows; --top or --csv gives more.")


@app.command(rich_help_panel=_PANEL)
@with_flags
def zone(
    name: Name,
    node: Annotated[str, typer.Argument(help="Where the zone starts.")],
    method: Options,
    reading: ReadOptions,
    connection: Connection,
    other: Annotated[
        str | None, typer.Argument(help="With a second node, it starts from their link.")
    ] = None,
    top: Top = 50,
    csv: Csv = False,
) -> None:
    """The influence zone of a node or a link: its links, and what it adds to their heights."""
    from ...service.computing import studies

    def of_zones(last: dict[str, Any]) -> dict[str, Any]:
        spreads = last["landscape"] == "perturland" and other is None
        names = ("landscape", "attenuation", "cutoff") if spreads else ("max_zone",)
        return {key: last[key] for key in (*names, "directed", "unweighted", "activity") if key in last}

    data, method = network_and_options(name, method, reading, connection, of_zones)
    progress = ConsoleProgress()
    links = studies.zone(data, node, other, progress=progress, **method.given())
    progress.note(
        f"The zone has {len({node, *links['source'], *links['target']}):,} nodes and {len(links):,} links."
    )
    _show(links, csv, top)


@app.command(rich_help_panel=_PANEL)
@with_flags
def attack(
    name: Name,
    method: Options,
    reading: ReadOptions,
    connection: Connection,
    remove: Annotated[int, typer.Option(min=1, help="How many nodes to remove.")] = 50,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the curves to this PNG, SVG or PDF file.", metavar="FILE")
    ] = None,
    csv: Csv = False,
) -> None:
    """The network's efficiency as nodes are removed by brokerage, bridgeness, degree and betweenness."""
    from ...drawing import figures
    from ...service.computing import studies

    if plot is not None:
        figures.check_figure(plot)
    data, method = network_and_options(name, method, reading, connection)
    progress = ConsoleProgress()
    table = studies.attack(data, remove=remove, progress=progress, **method.given())
    _show(table, csv)
    if plot is None:
        progress.note("Add --plot attack.png to draw these curves.")
    else:
        figures.save_figure(figures.attack_figure(table, Path(name).name), plot)
        progress.note(f"Wrote {plot}.")


@app.command(rich_help_panel=_PANEL)
@with_flags
def similar(
    name: Name,
    node: Annotated[str, typer.Argument(help="The node to compare with.")],
    method: Options,
    reading: ReadOptions,
    connection: Connection,
    top: Top = 20,
    csv: Csv = False,
) -> None:
    """The nodes whose memberships are most like a node's, the weakest memberships counted."""
    from ...model.result import position

    data, method = network_and_options(name, method, reading, connection)
    position(data.ids, node)  # fail before the long part
    _show(_lowest_level(data, method).similar(node), csv, top)


@app.command(rich_help_panel=_PANEL)
@with_flags
def bridges(
    name: Name,
    first: Annotated[str, typer.Argument(help="A level-0 module's number, or its name.")],
    second: Annotated[str, typer.Argument(help="Another.")],
    method: Options,
    reading: ReadOptions,
    connection: Connection,
    by_name: Annotated[bool, typer.Option("--by-name", help="Digits are names, not numbers.")] = False,
    top: Top = 20,
    csv: Csv = False,
) -> None:
    """The nodes' bridgeness between two modules."""
    modules = [int(text) if text.isdecimal() and not by_name else text for text in (first, second)]
    _show(_lowest_level(*network_and_options(name, method, reading, connection)).bridges(*modules), csv, top)


@app.command(rich_help_panel=_PANEL)
@with_flags
def correlations(
    name: Name, method: Options, reading: ReadOptions, connection: Connection, csv: Csv = False
) -> None:
    """The histogram of the hills' Spearman correlations, which helps to choose --merge-threshold."""
    import numpy as np

    from ...engine.plan import planning

    def with_hills(last: dict[str, Any]) -> dict[str, Any]:
        kept = ("unweighted", "largest_component")
        return (
            last if planning.choose(Options.of(last)).method.has_hills else {key: last[key] for key in kept}
        )

    data, method = network_and_options(name, method, reading, connection, with_hills)
    table = _lowest_level(data, replace(method, merge=method.merge or "spearman")).correlations
    if not csv:
        # Logarithmic, as the few pairs near 1 are the ones that matter.
        length = np.log1p(table["pairs"]) / np.log1p(max(table["pairs"].max(), 1))
        table["log scale"] = ["#" * round(40 * part) for part in length]
        table = table[table["pairs"].cumsum() > 0]
    _show(table, csv)
