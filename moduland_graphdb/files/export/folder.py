"""Replaces an export in a folder that may hold other files too.

summary.json lists our files. It leaves first and comes last, so a folder that has it is whole.
"""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, get_args

from ...errors import InputError
from ...model.tables import COLUMNS
from ..locks import lock_for
from ..options import ExportFormat
from . import graphrag

SUMMARY = "summary.json"
OF_A_REPLAY = ("steps.csv", "modules.csv", "events.csv", "flows.csv", "alluvial.png")
_STAGE = ".moduland-export"
_POSSIBLE = {f"{name}.{format}" for name in (*COLUMNS, "network") for format in get_args(ExportFormat)} | {
    graphrag.FILE,
    *OF_A_REPLAY,
}


class ExportFolder:
    """The folder that an export goes to."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._new = path / _STAGE / "new"
        self._old = path / _STAGE / "old"

    def check(self, names: list[str]) -> None:
        """Refuse a folder that can't be written, or in which these names would replace others' files."""
        with self._explained():
            nearest = next(p for p in (self.path, *self.path.parents) if os.path.lexists(p))
            if not nearest.is_dir():
                raise InputError(f"{nearest} is not a folder; name a folder to export to")
            if not os.access(nearest, os.W_OK | os.X_OK):
                raise InputError(f"no permission to write in {nearest}; name another folder")
            # Only a write tells of a disk that is full, or that takes no files whatever its rights say.
            with tempfile.TemporaryFile(dir=nearest, buffering=0) as trial:
                trial.write(b"x")
            ours = _listed(self.path) | _listed(self._new) | _listed(self._old)
            for name in (*names, SUMMARY):
                file = self.path / name
                if os.path.lexists(file) and (name not in ours or file.is_dir()):
                    raise InputError(f"{file} is not from an earlier export; move it, or name another folder")

    @contextmanager
    def replacing(self, names: list[str], summary: dict[str, Any]) -> Iterator[Path]:
        """Yield a folder to write the named files to, and put them in place if all goes well."""
        with self._explained(), lock_for(self.path):
            self.check(names)
            self._undo()
            made = not self.path.exists()
            try:
                self._new.mkdir(parents=True)
                yield self._new
                self._swap(names, summary)
            finally:
                self._undo()
                if made:
                    with suppress(OSError):
                        self.path.rmdir()  # succeeds only if nothing came of the export

    def _swap(self, names: list[str], summary: dict[str, Any]) -> None:
        earlier = {name for name in _listed(self.path) - {SUMMARY} if (self.path / name).is_file()}
        # The same result in another format is not stale.
        same = _summary(self.path) | {"files": None} == summary | {"files": None}
        kept = earlier - set(names) if same else set()
        text = json.dumps(summary | {"files": sorted(kept | set(names))}, indent=2, ensure_ascii=False)
        (self._new / SUMMARY).write_text(text + "\n", encoding="utf-8")
        for file in self._new.iterdir():
            with file.open("r+b") as written:
                os.fsync(written.fileno())
        (self._new / "names").write_text("\n".join(names))
        self._old.mkdir()
        for name in (SUMMARY, *(earlier - kept)):
            with suppress(FileNotFoundError):
                (self.path / name).replace(self._old / name)
        for name in (*names, SUMMARY):
            (self._new / name).replace(self.path / name)

    def _undo(self) -> None:
        """Take back a swap that stopped halfway, in this process or a killed one, and clear the stage."""
        if self._old.is_dir() and (self._new / SUMMARY).exists():
            for name in _POSSIBLE.intersection((self._new / "names").read_text().split()):
                if not (self._new / name).exists():
                    with suppress(FileNotFoundError):
                        (self.path / name).replace(self._new / name)
            for file in sorted(self._old.iterdir(), key=lambda file: file.name == SUMMARY):
                file.replace(self.path / file.name)
            self._old.rmdir()
        shutil.rmtree(self.path / _STAGE, ignore_errors=True)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or error
            raise InputError(
                f"can't export to {self.path}: {cause}; mend that, or name another folder"
            ) from error


def _summary(folder: Path) -> dict[str, Any]:
    """The folder's summary.json, or nothing if it has none of ours."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return {}
    ours = isinstance(summary, dict) and "levels" in summary and isinstance(summary.get("files"), list)
    return summary if ours else {}


def _listed(folder: Path) -> set[str]:
    summary = _summary(folder)
    return {SUMMARY, *_POSSIBLE.intersection(map(str, summary["files"]))} if summary else set()
