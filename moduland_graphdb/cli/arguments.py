"""Arguments that several commands take, and the client that their connection flags give."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..errors import InputError
from ..progress import Progress
from ..store.options import Connection
from .console import ConsoleProgress

if TYPE_CHECKING:
    from ..service.client import Client

Name = Annotated[str, typer.Argument(help="The network's name.")]
Format = Annotated[Literal["table", "csv", "json"], typer.Option(help="How to print the rows.")]

Caption = Annotated[
    list[str] | None,
    typer.Option(
        help="The node attribute that people read in place of the id; repeat for more, or give SIDE=NAME.",
        metavar="NAME",
    ),
]
Attributes = Annotated[
    list[str] | None,
    typer.Option(
        "--attribute", help="A node attribute to write beside the results; repeat for more.", metavar="NAME"
    ),
]


def open_client(connection: Connection, progress: Progress | None = None) -> "Client":
    """Connect with a command's flags."""
    from ..service.client import connect

    return connect(**connection.given(), progress=progress or ConsoleProgress())


def named_values(pairs: list[str] | None) -> dict[str, str]:
    """What `--param` was given."""
    found = {}
    for pair in pairs or ():
        name, equals, value = pair.partition("=")
        if not (name and equals):
            raise InputError(f"--param takes NAME=VALUE, not {pair!r}")
        found[name] = value
    return found
