"""`replay`: modules through history."""

from pathlib import Path
from typing import Annotated

import typer

from ...files.options import ReadOptions
from ...model.options import Options
from ...store.options import Connection
from ..arguments import Caption
from ..console import ConsoleProgress
from ..flags import with_flags
from .studies import Name, network_and_options

app = typer.Typer()


@app.command(rich_help_panel="Closer looks")
@with_flags
def replay(
    name: Name,
    step: Annotated[str, typer.Option(help="The length of a step, such as 1h or 7d.", metavar="DURATION")],
    out: Annotated[Path, typer.Option(help="The folder for the tables and the diagram.", metavar="DIR")],
    method: Options,
    reading: ReadOptions,
    connection: Connection,
    caption: Caption = None,
) -> None:
    """Walk through a network's history in steps, and follow each module. Changes nothing in the graph."""
    from ...files.export.folder import OF_A_REPLAY, ExportFolder
    from ...model.weighing.spelling import seconds_of
    from ...service.computing import replaying

    seconds_of(step, "--step")
    ExportFolder(out).check(list(OF_A_REPLAY))
    data, method = network_and_options(name, method, reading, connection)
    progress = ConsoleProgress()
    found = replaying.replay(data, step, caption=caption, progress=progress, **method.given())
    files, counts = found.save(out), found.events["change"].value_counts()
    events = ", ".join(f"{count:,} {change}" for change, count in counts.items()) or "no events"
    print(f"{found.summary['steps']:,} steps, {found.modules['uid'].nunique():,} modules; {events}")
    progress.note(f"Wrote {', '.join(path.name for path in files)} in {out}.")
