"""`profile`, `explain` and `place`: what a result means."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ...store.options import Connection
from ..arguments import open_client
from ..console import ConsoleProgress, in_utf8, printable
from ..flags import with_flags
from ..output import plain_rows, print_rows, print_table

if TYPE_CHECKING:
    from ...model.explaining.reasons import Explanation

app = typer.Typer()

_PANEL = "Closer looks"
_MODULES_SHOWN, _TRAITS_SHOWN = 8, 5
Subject = Annotated[
    str, typer.Argument(metavar="NAME", help="A stored network, or a folder that analyze wrote.")
]
Format = Annotated[Literal["table", "json"], typer.Option(help="How to print it.")]


@app.command(rich_help_panel=_PANEL)
@with_flags
def profile(
    name: Subject,
    connection: Connection,
    level: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="The level; else the one to read first.")
    ] = None,
    property: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A node property to test; repeat for more. Else the useful ones."),
    ] = None,
    sets: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Sets of nodes to test, as a GMT file.")
    ] = None,
    format: Annotated[Literal["table", "csv", "json"], typer.Option(help="How to print them.")] = "table",
) -> None:
    """The traits that set each module apart from the rest of the network."""
    from ...files.export.reading import is_export, profile_of
    from ...files.groups import read_sets

    given = None if sets is None else read_sets(sets)
    if is_export(name):
        found = profile_of(Path(name), level, property or (), given, ConsoleProgress())
    else:
        with open_client(connection) as client:
            found = client.profile(name, level=level, properties=property or (), sets=given)
    if found.empty:
        ConsoleProgress().note("No trait is more than chance.")
    if format == "table" and len(shown := found.groupby(["uid", "property"]).head(_TRAITS_SHOWN)) < len(
        found
    ):
        ConsoleProgress().note(
            f"The strongest {len(shown):,} of {len(found):,} traits; --format csv gives all."
        )
        found = shown
    print_rows(list(found.columns), plain_rows(found), format)


@app.command(rich_help_panel=_PANEL)
@with_flags
def explain(
    name: Subject,
    node: Annotated[str, typer.Argument(help="The node's id.")],
    connection: Connection,
    format: Format = "table",
) -> None:
    """Why a node is in its modules."""
    from ...files.export.reading import is_export, read_tables

    if is_export(name):
        return _show(read_tables(Path(name)).explain(node), format)
    with open_client(connection) as client:
        return _show(client.explain(name, node), format)


@app.command(rich_help_panel=_PANEL)
@with_flags
def place(
    name: Subject,
    link: Annotated[
        list[str], typer.Option(metavar="NODE[=WEIGHT]", help="A node that it is linked to; repeat for more.")
    ],
    connection: Connection,
    format: Format = "table",
) -> None:
    """Where a new node with these links would go. Writes nothing."""
    from ...files.export.reading import is_export, read_tables
    from ...model.explaining.reasons import typed_links

    if is_export(name):
        return _show(read_tables(Path(name)).place(typed_links(link)), format)
    with open_client(connection) as client:
        return _show(client.place(name, typed_links(link)), format)


def _show(found: "Explanation", format: str) -> None:
    if format == "json":
        with in_utf8():
            print(json.dumps(found.record(), ensure_ascii=False))
        return
    for line in str(found).split("\n"):
        print(printable(line))
    rows = [
        (reasons.level, pull.uid, pull.name, pull.links, pull.weight, pull.part, pull.score)
        for reasons in found.levels
        for pull in reasons.modules[:_MODULES_SHOWN]
    ]
    if rows:
        print()
        print_table(["level", "uid", "module", "links", "weight", "part", "score"], rows)
