"""The queries and samples that ship with the package."""

from pathlib import Path
from typing import Literal


def folder(name: Literal["cypher", "etl"]) -> Path:
    """The folder inside the package in a wheel, or beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name
