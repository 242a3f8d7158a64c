"""Locks between processes that leave no file beside the user's own."""

import hashlib
import os
import tempfile
from pathlib import Path

from filelock import BaseFileLock, FileLock


def lock_for(path: Path) -> BaseFileLock:
    """This user's lock on a file or folder, which need not exist. It ends with its process."""
    key = hashlib.sha256(os.fsencode(f"{Path('~').expanduser()}\0{os.path.realpath(path)}")).hexdigest()
    return FileLock(Path(tempfile.gettempdir()) / f"moduland-{key[:24]}.lock")
