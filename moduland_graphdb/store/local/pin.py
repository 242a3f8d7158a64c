"""Remakes the lists of jars: `python -m moduland_graphdb.store.local.pin`. Needs Maven on the PATH."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .jars import Jar, sha256
from .releases import RELEASES

_LIST = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:list"
_LISTED = re.compile(
    r"^\s*(?P<artifact>[^:\s]+:[^:\s]+):jar(?P<classifier>:[^:\s]+)?:(?P<version>[^:\s]+)"
    r":(?:compile|runtime):(?P<path>.+?\.jar)(?![\w./\\-])",
    re.MULTILINE,
)
_POM = """<project><modelVersion>4.0.0</modelVersion>
<groupId>pins</groupId><artifactId>pins</artifactId><version>1</version>
<dependencies>{}</dependencies></project>"""
_DEPENDENCY = "<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version></dependency>"


def resolve(roots: Sequence[str]) -> list[Jar]:
    """The runtime class path that Maven picks for these coordinates."""
    maven = shutil.which("mvn")
    if maven is None:
        raise SystemExit("mvn is not on the PATH; install Maven")
    with tempfile.TemporaryDirectory() as folder:
        dependencies = "".join(_DEPENDENCY.format(*root.split(":")) for root in roots)
        Path(folder, "pom.xml").write_text(_POM.format(dependencies), "utf-8")
        flags = ["-DincludeScope=runtime", "-DoutputAbsoluteArtifactFilename", "-DoutputFile=list.txt"]
        subprocess.run([maven, "-B", "-q", "--strict-checksums", _LIST, *flags], cwd=folder, check=True)
        return parse(Path(folder, "list.txt").read_text("utf-8"))


def parse(listing: str) -> list[Jar]:
    """The jars that Maven's `dependency:list` names."""
    return [
        Jar(
            f"{found['artifact']}:{found['version']}{found['classifier'] or ''}",
            Path(found["path"]).stat().st_size,
            sha256(Path(found["path"])),
        )
        for found in _LISTED.finditer(listing)
    ]


def write_pins(path: Path, jars: Sequence[Jar], command: str) -> None:
    """Write a list that `read_pins` reads."""
    lines = [f"# Coordinate, bytes, SHA-256. Made by `{command}`."]
    lines += [" ".join(map(str, jar)) for jar in jars]
    path.write_text("\n".join(lines) + "\n", "utf-8")
    print(f"{path.name}: {len(jars)} jars, {sum(jar.size for jar in jars) / 1e6:.0f} MB")


if __name__ == "__main__":
    for release in RELEASES.values():
        write_pins(release.pins, resolve(release.roots), f"python -m {__package__}.pin")
