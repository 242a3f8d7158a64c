"""What is being read, how it is to be read, and what to tell the user about it."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...errors import InputError
from ..options import ReadOptions
from . import limits
from .decoding import Undecodable, to_utf8

_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh[1-9]1AY": bz2.open, b"\xfd7zXZ": lzma.open}
OTHER_FORMAT = "save the network as CSV, GraphML or GEXF"
# Formats that are zip archives, by a member's name.
_ZIPPED = {
    r"META-INF/manifest\.xml": "an OpenDocument file such as ODS, which is not read; save it as xlsx or CSV",
    r"xl/workbook\.bin": "an xlsb workbook, which is not read; save it as xlsx or CSV",
    r"Index/Document\.iwa": "a Numbers document, which is not read; save it as xlsx or CSV",
    r"word/document\.xml|ppt/presentation\.xml": f"an Office document, which is not read; {OTHER_FORMAT}",
    r"CytoscapeSession.*": "a Cytoscape session, which is not read; export the network as CX or GraphML",
    r"Project_xml": f"a Gephi project, which is not read; {OTHER_FORMAT}",
    r".*\.npy": "a NumPy or SciPy archive, which is not read; load it in Python and pass the matrix",
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@dataclass(kw_only=True)
class Source:
    """A file's unpacked bytes, or just the name of an object, with the caller's wishes."""

    name: str
    options: ReadOptions
    keep: Sequence[str] = ()
    vectors: Sequence[str] = ()
    weighted: bool = True
    directed: bool = False
    memory: float = float("inf")
    data: bytes = b""
    suffix: str = ""
    unit: str = "line"
    notes: list[str] = field(default_factory=list)
    light: list[int] = field(
        default_factory=list
    )  # for each column of weights, how many were under the least
    parts: list[tuple[int, str]] = field(default_factory=list)  # of joined files, each first line and name

    def error(self, cause: str, place: int | str | None = None) -> InputError:
        """The error to raise; a number is a line."""
        if self.parts and place is not None and not isinstance(place, str):
            first, name = max(part for part in self.parts if part[0] <= place)
            return InputError(f"{name}, line {place - first + 1}: {cause}")
        where = "" if place is None else f", {place}" if isinstance(place, str) else f", {self.unit} {place}"
        return InputError(f"{self.name}{where}: {cause}")

    def note(self, text: str) -> None:
        """Tell the user how the reading went."""
        self.notes.append(f"{Path(self.name).name}: {text}")

    @property
    def wants_weights(self) -> bool:
        """False if every link is to weigh 1, whatever the file says."""
        weight = self.options.weight
        if weight is None:
            return self.weighted or self.options.min_weight is not None
        return str(weight).lower() != "none"

    @cached_property
    def text(self) -> bytes:
        """The content as UTF-8 without a byte-order mark, its lines ended by line feeds."""
        try:
            text, remark = to_utf8(self.data, self.options.encoding)
        except Undecodable as error:
            raise self.error(*error.args) from None
        if remark:
            self.note(remark)
        return text

    def check_line_lengths(self) -> None:
        """Refuse a line over the limit, for formats that are read by the line."""
        text, start = self.text, 0
        while len(text) - start > limits.LINE_BYTES:
            end = text.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
            if end < 0:
                raise self.error(
                    f"the line is longer than {limits.LINE_BYTES >> 20} MiB; check the file and --format",
                    text.count(b"\n", 0, start) + 1,
                )
            start = end + 1

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that aren't blank, trimmed, with their numbers."""
        self.check_line_lengths()
        for number, raw in enumerate(io.BytesIO(self.text), 1):
            if line := raw.decode().strip():
                yield number, line

    def count(self, word: str, what: str, line: int | None) -> int:
        """A declared number of nodes or the like, which the file must be large enough to bear out."""
        if not re.fullmatch("[0-9]{1,18}", word):
            raise self.error(f"the number of {what} must be a whole number, not {shown(word)}", line)
        if int(word) > (most := limits.SPARE_NODES + len(self.data)):
            raise self.error(
                f"{int(word):,} {what} are declared; a file of this size may have {most:,}, so mend it",
                line,
            )
        return int(word)

    def load(self, path: str | os.PathLike[str]) -> None:
        """Read and unpack the file, or standard input for `-`."""
        try:
            if path == "-":
                self.name, self.data = "standard input", sys.stdin.buffer.read()
            else:
                self.check_memory(Path(path).expanduser().stat().st_size)
                self.data = Path(path).expanduser().read_bytes()
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            raise self.error(f"{cause.lower()}; check the path") from None
        name = re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())
        try:
            for mark, unpack in _PACKERS.items():
                if re.match(mark, self.data):
                    self.data = self._unpacked(unpack(io.BytesIO(self.data)))
            if self.data.startswith(b"PK\x03\x04"):
                name = self._unzip()
        except InputError:
            raise
        except _DAMAGE as error:
            raise self.error(
                f"the archive is truncated or damaged ({error}); fetch or save it again"
            ) from None
        self.suffix = PurePosixPath(name).suffix.lstrip(".").lower()

    def _unzip(self) -> str:
        """Take the one file of a zip archive and return its name. A workbook stays as it is."""
        archive = zipfile.ZipFile(io.BytesIO(self.data))
        self.check_unpacked(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" in archive.namelist():
            return "workbook.xlsx"
        names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", name)]
        for member, what in _ZIPPED.items():
            if any(re.fullmatch(member, name) for name in names):
                raise self.error(f"this is {what}")
        if len(names) != 1:
            raise self.error(
                "this is neither an xlsx workbook nor a zip archive of one file; "
                "unpack it, or save it as xlsx or CSV"
            )
        self.data = self._unpacked(archive.open(names[0]))
        return self._unzip() if names[0].lower().endswith(".xlsx") else names[0]

    def _unpacked(self, stream: IO[bytes]) -> bytes:
        whole = io.BytesIO()
        while block := stream.read(1 << 22):
            whole.write(block)
            self.check_unpacked(whole.tell())
        return whole.getvalue()

    def check_memory(self, size: int, rows: int = 0) -> None:
        """Refuse to read so many bytes and rows, if that can't fit."""
        if (least := limits.least_memory(size, rows)) > self.memory:
            raise self.error(
                f"reading its {f'{rows:,} lines' if rows else f'{size:,} bytes'} needs at least "
                f"{least / 1e9:,.1f} GB of memory, and there are {self.memory / 1e9:.1f}: "
                "leave out rows or columns, or use a machine with more"
            )

    def check_unpacked(self, size: int) -> None:
        """Refuse a file that would unpack to so many bytes."""
        self.check_memory(size)
        if size > (most := limits.unpacked_limit(len(self.data))):
            raise self.error(
                f"it unpacks to more than {most >> 20:,} MiB, over {limits.RATIO} times its size; "
                "if you trust it, unpack it or save it as CSV first"
            )


def shown(value: object) -> str:
    """A user's value in a message: quoted, and cut if long."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(values: Sequence[object], most: int = 12) -> str:
    """Several of the user's values in a message."""
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + more
