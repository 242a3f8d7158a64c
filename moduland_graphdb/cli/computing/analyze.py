"""`analyze` and `prepare`: the method with no database."""

from pathlib import Path
from typing import Annotated

import typer

from ...files.options import ExportFormat, ReadOptions
from ...model.options import Options
from ..arguments import Attributes, Caption
from ..console import ConsoleProgress, printable
from ..flags import with_flags
from ..output import print_summary

app = typer.Typer()


@app.command()
@with_flags
def analyze(
    file: Annotated[str, typer.Argument(help="The network's file, or - for standard input.")],
    out: Annotated[Path, typer.Option(help="The folder for the tables.", metavar="DIR")],
    method: Options,
    reading: ReadOptions,
    caption: Caption = None,
    attributes: Attributes = None,
    export: Annotated[ExportFormat, typer.Option(help="The format of the files that are written.")] = "csv",
) -> None:
    """Find a file's modules with no database, and write the tables."""
    from ...files.export.attributes import chosen, named
    from ...files.export.writing import check_network, check_target, write_tables
    from ...model.captions import captioned
    from ...service.computing.analysis import Computation, load

    progress = ConsoleProgress()
    check_target(out, export, directed=method.directed)
    data = captioned(load(file, reading, method, progress), caption)
    own = chosen(data, named(attributes))
    check_network(data, export)
    computation, index = Computation(data, method, progress), data if export == "graphrag" else None
    del data
    result = computation.run()
    del computation
    written = write_tables(result, out, export, own, progress, index)
    print_summary(result.summary)
    progress.note(f"Wrote {', '.join(path.name for path in written)} in {out}.")


@app.command()
def prepare() -> None:
    """Compile all kernels now, as when building a container image, so that no later run waits for them."""
    from ...service.computing.compiling import prepare

    print(printable(f"the kernels are ready in {prepare(progress=ConsoleProgress())}"))
