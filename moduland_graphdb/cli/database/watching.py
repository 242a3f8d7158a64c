"""`watch` and `health`: running unattended."""

import json
import signal
import sys
import threading
from typing import Annotated, Any, Literal

import typer

from ...errors import InputError, ModulandError
from ...model.changing.continuity import Continuity
from ...model.changing.watching import Watching
from ...store.options import Connection
from ..arguments import Format, open_client
from ..console import say
from ..flags import with_flags
from ..output import print_rows

app = typer.Typer()

_OF_HEALTH = ["network", "health", "watched", "checked", "changed", "cause"]


@app.command()
@with_flags
def watch(
    context: typer.Context,
    watching: Watching,
    continuity: Continuity,
    connection: Connection,
    names: Annotated[
        list[str] | None, typer.Argument(help="Networks, or job files that end in .toml.", metavar="NAME...")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Watch every network that has a result, or gets one.")
    ] = False,
    log: Annotated[Literal["text", "json"], typer.Option(help="How to write each line of the log.")] = "text",
    tolerance: Annotated[float | None, typer.Option(help="As for `update`.", metavar="X")] = None,
    threads: Annotated[int | None, typer.Option(help="As for `update`.")] = None,
) -> None:
    """Keep results up to date until stopped."""
    from ...service.watching import watcher

    if everything and names:
        raise InputError("give names or --all, not both")
    # A flag overrides a job's setting even if it has the default's value.
    typed = {
        name: getattr(watching, name)
        for name in Watching.names()
        if getattr(context.get_parameter_source(f"watching__{name}"), "name", "") == "COMMANDLINE"
    }
    stop = threading.Event()
    # From another thread, since this one may hold the event's lock when the signal comes.
    handlers = {
        number: signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
        for number in (signal.SIGTERM, signal.SIGINT)
    }
    try:
        watcher.watch(
            None if everything else names or [],
            stop=stop,
            log=_as_json if log == "json" else _as_text,
            tolerance=tolerance,
            threads=threads,
            **typed | continuity.given() | connection.given(),
        )
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _as_json(event: dict[str, Any]) -> None:
    say(json.dumps(event))


def _as_text(event: dict[str, Any]) -> None:
    level = "" if event["level"] == "info" else f"{event['level']}: "
    say(f"{event['time'][:19]}Z {event['network']}: {level}{event['message']}")


@app.command()
@with_flags
def health(
    connection: Connection,
    names: Annotated[
        list[str] | None,
        typer.Argument(help="Networks; all that have a result or a failure unless given.", metavar="NAME..."),
    ] = None,
    format: Format = "table",
) -> None:
    """Say whether results are kept up to date. The exit code is 1 if any is not well."""
    with open_client(connection) as client:
        found = [client.health(name) for name in names] if names else client.health_of_all()
    found = [row for row in found if names or row["health"] != "no result"]
    print_rows(_OF_HEALTH, [[row[key] for key in _OF_HEALTH] for row in found], format)
    sys.stdout.flush()
    if unwell := [row["network"] for row in found if row["health"] != "ok"]:
        raise ModulandError(f"not well: {', '.join(unwell)}")
