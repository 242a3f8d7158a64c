"""`query`, `changes` and `export`: reading results from the database."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...files.options import ExportFormat
from ...store import names
from ...store.options import Connection
from ...store.queries import library
from ..arguments import Attributes, Format, Name, named_values, open_client
from ..console import printable, say
from ..flags import with_flags
from ..output import print_rows

if TYPE_CHECKING:
    from ...drawing.reader import Reader

app = typer.Typer()

_CAPTIONED = {"caption": "id", "source_caption": "source", "target_caption": "target"}
_CHANGES_IN_A_TABLE, _ALL = 100, 10**15


@app.command()
@with_flags
def query(
    connection: Connection,
    text: Annotated[
        str | None,
        typer.Argument(help="A query's name, or Cypher. With none, list them.", metavar="NAME_OR_CYPHER"),
    ] = None,
    network: Annotated[str | None, typer.Option(help="The value of $network.", metavar="NAME")] = None,
    param: Annotated[
        list[str] | None, typer.Option(help="A parameter; repeat for more.", metavar="K=V")
    ] = None,
    format: Format = "table",
    show: Annotated[bool, typer.Option("--show", help="Print a named query's Cypher instead.")] = False,
) -> None:
    """Answer a named query or your own Cypher, read-only."""
    if text is None:
        listed = [
            [q.name, q.purpose, " ".join(map(str, q.parameters)), " ".join(q.stand_ins)]
            for q in library.queries().values()
        ]
        print_rows(["query", "purpose", "parameters", "by_uid"], listed, format)
        if format == "table":
            say("The parameters under by_uid take a module's uid, in place of its number and its level.")
        return None
    if show:
        return print(library.find(text).text, end="")
    from ...store.queries.answering import request

    parameters = {name: library.Typed(value) for name, value in named_values(param).items()}
    asked = request(text, network, parameters)
    with open_client(connection) as client:
        answer = client.answer(asked)
    return print_rows(*(_without_echoes(*answer) if asked.named and format == "table" else answer), format)


@app.command()
@with_flags
def changes(name: Name, connection: Connection, format: Format = "table") -> None:
    """Show what the last run or update changed: modules born, ended, split and merged, and nodes moved."""
    from ...service.views.reading import of_one_run
    from ...store.queries.answering import request

    asked = request("changes", name, {"limit": _CHANGES_IN_A_TABLE if format == "table" else _ALL})

    def read_changes(read: "Reader") -> tuple[list[str], list[list[Any]], str]:
        read.need()
        columns, rows = client.answer(asked)
        if not rows:
            return columns, rows, read.why_no_changes()
        total = sum(row["count"] for row in read("change-counts"))
        cut = f"These are the first {len(rows):,} of {total:,} changes: --format csv or json prints all."
        return columns, rows, cut if total > len(rows) else ""

    with open_client(connection) as client:
        columns, rows, note = of_one_run(client, name, read_changes)
    if rows or format != "table":
        print_rows(*(_without_echoes(columns, rows) if format == "table" else (columns, rows)), format)
    if note:
        say(note)


@app.command()
@with_flags
def export(
    name: Name,
    out: Annotated[Path, typer.Option(help="The folder for the files.", metavar="DIR")],
    connection: Connection,
    format: Annotated[ExportFormat, typer.Option(help="Their format.")] = "csv",
    attributes: Attributes = None,
) -> None:
    """Write a network's current run to files."""
    from ...files.export.writing import check_target

    names.check(name, "network name")
    check_target(out, format)
    with open_client(connection) as client:
        for path in client.export(name, out, format, attributes=attributes or ()):
            print(printable(str(path)))


def _without_echoes(columns: list[str], rows: list[list[Any]]) -> tuple[list[str], list[list[Any]]]:
    """A named query's answer for a person: no captions that only repeat the ids, and no empty marks."""
    cells = {name: [row[place] for row in rows] for place, name in enumerate(columns)}
    kept = [name for name in columns if name not in _CAPTIONED or cells[name] != cells.get(_CAPTIONED[name])]
    kept = [
        name
        for name in kept
        if name not in ("returned", "known", "remainder", "known_affinity") or any(cells[name])
    ]
    return kept, [[row[columns.index(name)] for name in kept] for row in rows]
