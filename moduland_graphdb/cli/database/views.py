"""The dashboard and plots."""

import signal
import threading
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from ...api.limits import Limits
from ...errors import InputError
from ...model.plotting import Plotting
from ...store import names
from ...store.options import Connection
from ..arguments import open_client
from ..console import ConsoleProgress, ServingProgress, printable, say
from ..flags import with_flags

app = typer.Typer()

_OPEN = (
    "NO TOKEN IS SET: ANYONE WHO REACHES THIS PORT CAN READ EVERY NETWORK, and its nodes' properties. "
    "Set MODULAND_TOKEN, or leave out --host"
)
_IN_CLEAR = "the token and the data travel unencrypted: beyond a network that you trust, use a proxy with TLS"


@app.command()
@with_flags
def serve(
    connection: Connection,
    limits: Limits,
    port: Annotated[
        int, typer.Option(help="The port; 0 takes any free one.", min=0, max=65535, metavar="N")
    ] = 8050,
    host: Annotated[
        str,
        typer.Option(
            help="The address to listen on. Set MODULAND_TOKEN before you share it.", metavar="ADDRESS"
        ),
    ] = "127.0.0.1",
    only_localhost: Annotated[
        bool,
        typer.Option(
            "--only-localhost",
            help="Without a token, answer only to the name localhost, whatever --host. For a container.",
        ),
    ] = False,
) -> None:
    """Serve a read-only dashboard, and an HTTP API for BI tools, until interrupted."""
    if not all(map(find_spec, ("flask", "plotly", "prometheus_client", "waitress"))):
        raise InputError("the dashboard is not installed: pip install 'moduland-graphdb[dashboard]'")
    from ...dashboard import guards, server

    guarded, progress = guards.token() is not None, ServingProgress()
    with server.listen(host, port) as listener, open_client(connection, progress) as client:
        if not server.is_private(listener) and not only_localhost:
            progress.warn(_IN_CLEAR if guarded else _OPEN)
        running = server.create(client, listener, limits, only_localhost=only_localhost)
        print(address := server.address(listener), flush=True)
        login = " Log in with any name, and the token as password." * guarded
        say(f"Open that address in a browser.{login} BI tools read {address}api/networks. Ctrl-C stops it.")
        progress.serving = True
        if (
            threading.current_thread() is threading.main_thread()
        ):  # a container's first process has no default
            signal.signal(signal.SIGTERM, lambda *_: running.close())
        running.run()


@app.command()
@with_flags
def plot(
    name: Annotated[str, typer.Argument(help="A network's name, or an exported folder.")],
    out: Annotated[Path, typer.Option(help="The figure: a .png, .svg or .pdf.", metavar="FILE")],
    figure: Plotting,
    connection: Connection,
) -> None:
    """Draw the community landscape or the module map, for a paper or a slide."""
    from ...drawing.figures import check_figure
    from ...files.export.reading import is_export
    from ...service.views import plotting

    check_figure(out)
    if is_export(name):
        plotting.draw(name, out, progress=ConsoleProgress(), **figure.given())
    else:
        names.check(name, "network name")
        with open_client(connection) as client:
            plotting.plot(client, name, out, **figure.given())
    print(printable(str(out)))
