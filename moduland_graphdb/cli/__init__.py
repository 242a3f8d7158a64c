"""The `moduland` command: parse, call, print. Commands import what is heavy only when they run."""

import errno
import gc
import sys
from typing import Annotated

import typer

from ..errors import InputError, ModulandError, cause_of
from ..version import __version__
from .computing import analyze, compare, explaining, replay, studies
from .console import discard, forgive_encoding, say
from .database import demo, jobs, local_server, networks, queries, removal, runs, views, watching
from .repeated_options import Commands

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)

app = typer.Typer(
    cls=Commands,
    help="Overlapping, hierarchical communities for networks in Neo4j, by the ModuLand method.",
    pretty_exceptions_enable=False,
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (
    demo,
    networks,
    runs,
    queries,
    removal,
    analyze,
    jobs,
    watching,
    views,
    explaining,
    studies,
    replay,
    compare,
):
    app.add_typer(commands.app)
app.add_typer(local_server.app, name="db", cls=Commands)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    if version:
        print(f"moduland {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit code. A user's mistake is one line on standard error."""
    forgive_encoding()
    try:
        code = app(args=arguments, prog_name="moduland", standalone_mode=False)
        sys.stdout.flush()
        return code if isinstance(code, int) else 0
    except ModulandError as error:
        say(f"error: {error}")
        return error.exit_code
    except (KeyboardInterrupt, typer.Abort):
        say("interrupted")
        return 130
    except typer.TyperException as error:
        say(f"error: {' '.join(error.format_message().split())} (see --help)")
        return InputError.exit_code
    except MemoryError as error:
        say(f"error: {cause_of(error)}")
        return InputError.exit_code
    except BrokenPipeError:  # the reader has gone, as `head` does
        discard(sys.stdout)
        return 0
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        if error.filename is None:
            discard(sys.stdout)
        what = error.filename or "the output"
        say(
            f"error: can't write {what}: {error.strerror}; make room, or send it elsewhere; "
            "whatever was written to the database stays"
        )
        return ModulandError.exit_code


def main() -> None:
    """The console script."""
    gc.set_threshold(100_000)  # imports and rows make many objects and few cycles
    code = run()
    gc.freeze()  # or Python would search them all once more as it ends
    sys.exit(code)
