"""Reading an exported result back."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ...model.explaining import traits
from ...model.tables import COLUMNS, Tables, checked_level
from ...progress import Progress
from ..spreadsheet import exact_text
from .folder import SUMMARY
from .frames import CAPTION


def is_export(name: str) -> bool:
    """Whether a name is that of a folder with an export."""
    try:
        return (Path(name) / SUMMARY).is_file()
    except (OSError, ValueError):
        return False


def read_tables(folder: Path) -> Tables:
    """Each table is read when it is first asked for. Columns that came after the export are empty."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        summary["options"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} has no readable {SUMMARY}: name a folder that analyze or export wrote"
        ) from None
    return Tables(
        lambda name: dict(_frame(folder, name).reindex(columns=list(COLUMNS[name])).items()),
        summary,
        lambda: _frame(folder, "nodes").set_index("id").get(CAPTION),
    )


def _frame(folder: Path, name: str) -> pd.DataFrame:
    texts = [column for column, kind in COLUMNS[name].items() if kind == "str"] + [CAPTION]
    try:
        if (file := folder / f"{name}.parquet").exists():
            return pd.read_parquet(file)
        frame = pd.read_csv(
            folder / f"{name}.csv", converters=dict.fromkeys(texts, lambda cell: exact_text(cell) or None)
        )
        own = [column for column in frame.columns.difference(texts) if frame[column].dtype == "str"]
        return frame.assign(**{column: frame[column].map(exact_text, na_action="ignore") for column in own})
    except (OSError, ValueError):
        raise InputError(f"{folder} has no readable table {name}: export it as CSV or Parquet") from None


def profile_of(
    folder: Path,
    level: int | None,
    properties: Sequence[str],
    sets: Mapping[str, Iterable[Any]] | None,
    progress: Progress,
) -> pd.DataFrame:
    """By the attributes that were exported with the nodes."""
    tables, nodes = read_tables(folder), _frame(folder, "nodes")
    level, own = (
        checked_level(tables.summary, level),
        nodes.drop(columns=[*COLUMNS["nodes"], CAPTION], errors="ignore"),
    )
    if own.columns.empty and sets is None:
        raise InputError(f"the nodes in {folder} have no attributes: export them with --attribute NAME")
    strongest = tables.memberships.query("level == @level and rank == 1").set_index("id")["module"]
    label, ids = nodes["id"].map(strongest).fillna(-1).to_numpy(int), nodes["id"].to_numpy(object)
    subject, question = traits.Subject(own, traits.useful(own)), traits.Question(properties, sets)
    return traits.profile(
        tables.modules.query("level == @level"), label, (ids, ids), subject, question, progress
    )
