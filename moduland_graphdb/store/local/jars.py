"""Jars pinned by their SHA-256 sums, and the cache that they are downloaded into."""

import hashlib
import logging
import os
import shutil
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import platformdirs

from ...errors import DatabaseError, InputError
from ...progress import SILENT, Advance, Progress
from .disk import locked, usable

_THREADS = 4
_ATTEMPTS = 3
_TIMEOUT_SECONDS = 30

# jgo warns of missing or wrong SHA-1 files. The pinned sums decide here.
logging.getLogger("jgo").addHandler(logging.NullHandler())


class Jar(NamedTuple):
    """One line of a list of pins."""

    coordinate: str  # group:artifact:version, then :classifier if it has one
    size: int
    sha256: str

    @property
    def name(self) -> str:
        """The file's name in a Maven repository."""
        return "-".join(self.coordinate.split(":")[1:]) + ".jar"

    def path(self, cache: Path) -> Path:
        """Its place in the cache."""
        return cache / self.coordinate.split(":")[0] / self.name

    def matches(self, path: Path) -> bool:
        """Whether the file is this jar, byte for byte."""
        return path.is_file() and sha256(path) == self.sha256


def sha256(path: Path) -> str:
    """The file's sum, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_pins(path: Path) -> list[Jar]:
    """The jars of a list, in class path order."""
    rows = (line.split() for line in path.read_text("utf-8").splitlines() if not line.startswith("#"))
    return [Jar(coordinate, int(size), digest) for coordinate, size, digest in rows]


def cache_folder() -> Path:
    """Where jars are kept, for all homes of this user."""
    folder = os.environ.get("MODULAND_CACHE") or platformdirs.user_cache_dir("moduland", appauthor=False)
    return Path(folder).expanduser().resolve() / "jars"


def fetch(jars: Sequence[Jar], what: str, progress: Progress = SILENT) -> list[Path]:
    """The jars' paths, all checked. Those that are missing or damaged are downloaded."""
    cache = cache_folder()
    with usable(cache, "MODULAND_CACHE"):
        if missing := [jar for jar in jars if not jar.matches(jar.path(cache))]:
            cache.mkdir(parents=True, exist_ok=True)
            with locked(cache / "lock", progress, f"waiting for another command that downloads {what}"):
                if missing := [jar for jar in missing if not jar.matches(jar.path(cache))]:
                    size = sum(jar.size for jar in missing)
                    progress.note(f"fetching {what} ({size / 1e6:.0f} MB, once) into {cache}")
                    with progress.stage(f"downloading {what}", size) as advance:
                        _Download(cache, advance).all(missing)
    return [jar.path(cache) for jar in jars]


class _Cancelled(Exception):
    """Ends a transfer after Ctrl-C or another transfer's failure."""


class _Download:
    """Downloads aside, verifies, then renames: a jar in the cache is always whole."""

    def __init__(self, cache: Path, advance: Advance) -> None:
        self.cache = cache
        self.aside = cache / "partial"
        self.advance = advance
        self.mirror = _mirror()
        self.source = "MODULAND_MAVEN_MIRROR" if self.mirror else "the Maven repository"
        self.cancelled = threading.Event()

    def all(self, jars: Sequence[Jar]) -> None:
        pool = ThreadPoolExecutor(_THREADS)
        try:
            largest_first = sorted(jars, key=lambda jar: -jar.size)
            for done in as_completed([pool.submit(self._one, jar) for jar in largest_first]):
                done.result()
        finally:
            self.cancelled.set()
            pool.shutdown(cancel_futures=True)
            shutil.rmtree(self.aside, ignore_errors=True)

    def _one(self, jar: Jar) -> None:
        from requests import RequestException

        # The libraries' messages are not passed on: they quote the mirror's URL with its password.
        for _ in range(_ATTEMPTS):
            try:
                file = self._transfer(jar)
                break
            except RequestException as error:
                cause = f"can't download {jar.name} from {self.source} ({type(error).__name__})"
            except RuntimeError:
                cause = f"{self.source} did not serve {jar.name}"
        else:
            raise DatabaseError(
                f"{cause}; check the network and try again, "
                "set MODULAND_MAVEN_MIRROR to a repository that has it, or set NEO4J_URI to a server of yours"
            )
        if not jar.matches(file):
            raise DatabaseError(
                f"{jar.name} from {self.source} does not have its pinned SHA-256 sum and was discarded; "
                "try again, or set MODULAND_MAVEN_MIRROR to another repository"
            )
        jar.path(self.cache).parent.mkdir(exist_ok=True)
        file.replace(jar.path(self.cache))

    def _transfer(self, jar: Jar) -> Path:
        from jgo.maven import MavenContext, PythonResolver

        received = 0

        def count(size: int) -> None:
            nonlocal received
            if self.cancelled.is_set():
                raise _Cancelled
            received += size
            self.advance(size)

        @contextmanager
        def counting(name: str, size: int) -> Iterator[Advance]:
            yield count

        resolver = PythonResolver(progress_callback=counting)
        maven = MavenContext(
            resolver,
            repo_cache=self.aside,
            remote_repos={"mirror": self.mirror} if self.mirror else None,
            timeout=_TIMEOUT_SECONDS,
        )
        group, name, version, *classifier = jar.coordinate.split(":")
        artifact = maven.project(group, name).at_version(version).artifact(*classifier)
        file = artifact.cached_path
        assert file is not None
        file.unlink(missing_ok=True)
        count(0)
        try:
            resolver.download(artifact)
        except Exception:
            self.advance(-received)
            raise
        self.advance(jar.size - received)  # jgo counts nothing where the length isn't announced
        return file


def _mirror() -> str:
    url = os.environ.get("MODULAND_MAVEN_MIRROR", "").strip().rstrip("/")
    try:
        parts = urlsplit(url)
        if not url or (parts.scheme in ("http", "https") and parts.hostname):
            return url
    except ValueError:
        pass
    raise InputError("MODULAND_MAVEN_MIRROR must be the http:// or https:// URL of a Maven repository")
