"""`run` and `update`: finding a stored network's modules, and keeping them current."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import InputError, exporting
from ...files.options import ReadOptions
from ...model.changing.continuity import Continuity
from ...model.options import DEFAULT_TOLERANCE, Options, check_tolerance
from ...model.settings import flag_name
from ...store import names
from ...store.options import DEFAULT_PREFIX, Connection, WriteBack
from ..arguments import Caption, Name, open_client
from ..console import ConsoleProgress
from ..flags import with_flags
from ..output import print_report, print_summary, print_table

app = typer.Typer()


@app.command()
@with_flags
def run(
    name: Name,
    method: Options,
    continuity: Continuity,
    reading: ReadOptions,
    connection: Connection,
    file: Annotated[
        str | None, typer.Option("--from", help="Ingest this file first.", metavar="FILE")
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="With --from, replace the network.")] = False,
    write: Annotated[
        str | None, typer.Option(help="Write only some of nodes,memberships,links.", metavar="PARTS")
    ] = None,
    no_write: Annotated[bool, typer.Option("--no-write", help="Compute, and write nothing back.")] = False,
    estimate: Annotated[
        bool, typer.Option("--estimate", help="Show the size, preset and memory; compute and write nothing.")
    ] = False,
    prefix: Annotated[str, typer.Option(help="How the properties' names begin.")] = DEFAULT_PREFIX,
    out: Annotated[Path | None, typer.Option(help="Also write the tables here.", metavar="DIR")] = None,
    caption: Caption = None,
) -> None:
    """Stream a network out, find its modules, and write them back."""
    from ...files.export.writing import check_target, write_tables
    from ...model.captions import captioned
    from ...service.computing import analysis

    progress = ConsoleProgress()
    names.check(name, "network name")
    analysis.check(method)
    if write is not None and no_write:
        raise InputError("give --write or --no-write, not both")
    if file is None and caption:
        raise InputError(
            "--caption is stored with the network: give it to `project` or `ingest`, or with --from"
        )
    if file is None and (stray := [*reading.given(), *["replace"] * replace]):
        raise InputError(f"{flag_name(stray[0])} is for a file: name one with --from")
    write_back = WriteBack.of(False if no_write else write, prefix)
    if out is not None:
        check_target(out, directed=method.directed)
    data = None if file is None else captioned(analysis.load(file, reading, method, progress), caption)

    if data is not None and estimate:
        return _print_estimate(analysis.estimate(data, method))
    if data is not None and no_write:
        result, published = analysis.compute(data, method, progress), None
    else:
        with open_client(connection, progress) as client:
            if estimate:
                return _print_estimate(client.estimate(name, **method.given()))
            report = client.run(
                name,
                write=write_back.parts,
                prefix=write_back.prefix,
                graph=data,
                replace=replace,
                **method.given(),
                **continuity.given(),
            )
        if report.stored:
            print_report(report.stored)
        result, published = report.result, report.run and report
        progress.note(str(report))
    if out is not None:
        with exporting(published):
            write_tables(result, out)
    return print_summary(result.summary)


@app.command()
@with_flags
def update(
    name: Name,
    continuity: Continuity,
    connection: Connection,
    tolerance: Annotated[
        float, typer.Option(help="Leave a stored value that is off by no more than this.", metavar="X")
    ] = DEFAULT_TOLERANCE,
    threads: Annotated[
        int | None, typer.Option(help="How many threads compute (all cores unless given).")
    ] = None,
) -> None:
    """Bring a network's result up to date with the graph, and write only what moved."""
    from ...service.database import up_to_date

    names.check(name, "network name")
    check_tolerance(tolerance)
    Options(threads=threads)
    with open_client(connection) as client:
        # Python's report has the whole result, which takes a second to fetch and is not shown here.
        if found := up_to_date.confirmed(client._job, name, continuity):
            return print_report(up_to_date.in_words(name, (found.run or {})["revision"]))
        report = client.update(name, tolerance=tolerance, threads=threads, **continuity.given())
    print_report(report)
    return None if report.action == "nothing" else print_summary(report.summary)


def _print_estimate(estimate: dict[str, Any]) -> None:
    shown = {
        key.replace("_", " "): f"{value:,}" if type(value) is int else value
        for key, value in estimate.items()
        if key not in ("memory_bytes", "fits")
    }
    shown["memory"] = f"about {max(estimate['memory_bytes'] / 2**20, 1):,.0f} MiB"
    shown["fits this machine"] = "yes" if estimate["fits"] else "no"
    print_table(["estimate", ""], shown.items())
