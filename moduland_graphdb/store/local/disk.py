"""Files that several commands share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from ...errors import DatabaseError
from ...progress import Progress


def write_private(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Replace a file at one stroke with one that only its owner can read."""
    aside = path.with_name(path.name + ".new")
    aside.unlink(missing_ok=True)
    with open(aside, "x", encoding=encoding, opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    aside.replace(path)


@contextmanager
def locked(path: Path, progress: Progress, waiting: str) -> Iterator[None]:
    """Hold a lock that ends with its process; say `waiting` if another has it."""
    lock = filelock.FileLock(path)
    try:
        lock.acquire(timeout=1)
    except filelock.Timeout:
        progress.note(waiting)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def usable(folder: Path, variable: str) -> Iterator[None]:
    """Turn trouble with a folder into one line that names the variable which moves it."""
    try:
        yield
    except OSError as error:
        raise DatabaseError(
            f"can't use {error.filename or folder}: {error.strerror or error}; "
            f"mend that, or set {variable} to a folder that you can write to"
        ) from error
