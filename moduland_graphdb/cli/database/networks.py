"""Commands that put networks into the database, and list them."""

from typing import Annotated

import typer

from ...files.options import ReadOptions
from ...model.changing.continuity import MAX_LOSS_HELP, Continuity
from ...store import names
from ...store.options import DEFAULT_PREFIX, Connection, IngestMode, Projection, WriteBack
from ...store.queries.library import guess
from ..arguments import Caption, Format, Name, named_values, open_client
from ..console import ConsoleProgress, say
from ..flags import with_flags
from ..output import plain_rows, print_report, print_rows

app = typer.Typer()


@app.command()
@with_flags
def ingest(
    file: Annotated[str, typer.Argument(help="The network's file, or - for standard input.")],
    network: Annotated[str, typer.Option(help="The name to store it under.", metavar="NAME")],
    reading: ReadOptions,
    connection: Connection,
    replace: Annotated[bool, typer.Option("--replace", help="Replace the network of this name.")] = False,
    append: Annotated[bool, typer.Option("--append", help="Add to the network of this name.")] = False,
    sync: Annotated[
        bool, typer.Option("--sync", help="Make that network equal to the file, and keep its results.")
    ] = False,
    caption: Caption = None,
    max_loss: Annotated[float | None, typer.Option(help=MAX_LOSS_HELP, metavar="F")] = None,
) -> None:
    """Load a file into Neo4j, all or nothing."""
    from ...service.client import read_file

    names.check(network, "network name")
    IngestMode.of(replace=replace, append=append, sync=sync)
    Continuity(max_loss=max_loss)
    data = read_file(file, reading, ConsoleProgress())
    with open_client(connection) as client:
        print_report(
            client.ingest(
                data, network, replace=replace, append=append, sync=sync, caption=caption, max_loss=max_loss
            )
        )


@app.command()
@with_flags
def project(
    name: Name,
    connection: Connection,
    labels: Annotated[
        list[str] | None, typer.Option("--label", help="Nodes with this label; repeat for more.", metavar="L")
    ] = None,
    types: Annotated[
        list[str] | None,
        typer.Option("--type", help="Relationships of this type; repeat for more.", metavar="T"),
    ] = None,
    query: Annotated[
        str | None,
        typer.Option(
            help="Cypher that returns source, target, and perhaps weight and relationship.", metavar="CYPHER"
        ),
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(
            help="The relationships' weight; repeat for more, or give TYPE=PROPERTY.", metavar="PROPERTY"
        ),
    ] = None,
    default_weight: Annotated[
        float | None, typer.Option(help="Stands in for a weight that is missing or not a number.")
    ] = None,
    min_weight: Annotated[
        float | None,
        typer.Option(help="Leave out relationships whose weight is under this, or missing.", metavar="W"),
    ] = None,
    key: Annotated[
        list[str] | None,
        typer.Option(
            help="A property that tells the nodes apart: their id. Join several with +. Repeat for more, "
            "or give LABEL=PROPERTY.",
            metavar="PROPERTY",
        ),
    ] = None,
    caption: Annotated[
        list[str] | None,
        typer.Option(
            help="The property that people read in place of the id; repeated as --key is.", metavar="PROPERTY"
        ),
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(
            help="A value for one of the query's parameters; repeat for more.", metavar="NAME=VALUE"
        ),
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Redefine the projection of this name.")] = False,
) -> None:
    """Name a subgraph of your own graph. Nothing in it changes until you run it."""
    names.check(name, "network name")
    definition = {"labels": labels, "types": types, "query": query, "key": key, "caption": caption}
    weights = {"weight": weight, "default_weight": default_weight, "min_weight": min_weight}
    projection = Projection.of(
        definition | weights | {"params": {name: guess(text) for name, text in named_values(param).items()}}
    )
    with open_client(connection) as client:
        print_report(client.project(name, replace=replace, **projection.given()))


@app.command("list")
@with_flags
def list_networks(connection: Connection, format: Format = "table") -> None:
    """Show the networks, and the state of their results."""
    with open_client(connection) as client:
        frame = client.list()
    if frame.empty and format == "table":
        return say("There are no networks yet: try `moduland demo`, `ingest` or `project`.")
    if format == "table":  # which would be too wide with every time
        frame = frame.drop(columns=["finished", *["failed", "failure"] * int(frame["failure"].isna().all())])
    return print_rows(list(frame.columns), plain_rows(frame), format)


@app.command()
@with_flags
def setup(
    connection: Connection,
    prefix: Annotated[str, typer.Option(help="How the properties' names will begin.")] = DEFAULT_PREFIX,
    ingest: Annotated[bool, typer.Option("--ingest", help="Prepare for ingested networks too.")] = False,
) -> None:
    """As an administrator, create our indexes and names once, so that others need only the right to write."""
    WriteBack.of(prefix=prefix)
    with open_client(connection) as client:
        client.setup(prefix=prefix, ingest=ingest)
    print(f"the database is ready for projections{' and ingested networks' * ingest}")
