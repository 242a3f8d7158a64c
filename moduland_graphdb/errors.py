"""Errors that are shown to users as one line: the cause, then the mend."""

from collections.abc import Iterator
from contextlib import contextmanager


class ModulandError(Exception):
    """Base of every error that this package raises on purpose."""

    exit_code = 1


class InputError(ModulandError, ValueError):
    """Bad options or bad input."""

    exit_code = 2


class DatabaseError(ModulandError):
    """The database can't be reached, refused us, or failed."""

    exit_code = 3


class ExportError(InputError):
    """Files could not be written after a result was published, so the command is partly done."""

    exit_code = 1


@contextmanager
def exporting(done: object) -> Iterator[None]:
    """Around the export after a run or an update. `done` is its report, if it used the database."""
    try:
        yield
    except InputError as error:
        if not done:
            raise
        raise ExportError(
            f"the result is in the database ({done}), but not all of it in files: {error}; "
            "then `moduland export` writes them"
        ) from None


class Occupied(ModulandError):
    """Another process is at that work. It will pass."""


class Stopped(ModulandError):
    """A watcher gave up a refresh, since it is being stopped."""


# What leaves the database as it was.
REFUSALS = (InputError, MemoryError, Stopped)


def cause_of(error: Exception) -> str:
    """Any error as one line."""
    if isinstance(error, MemoryError):
        return "out of memory; try --preset fast, or a machine with more"
    text = str(error) if isinstance(error, ModulandError) else f"{type(error).__name__}: {error}"
    return " ".join(text.splitlines()).encode(errors="replace").decode()


class ModulandWarning(UserWarning):
    """Something that the user may want to act on, such as a run that collapsed into one module."""
