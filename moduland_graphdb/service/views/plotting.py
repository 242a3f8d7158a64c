"""A view as a figure file, from the database, an exported folder or a result."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from matplotlib import rc_context

from ...drawing.figures import check_figure, save_figure
from ...drawing.from_tables import reader_of
from ...drawing.landscapes import landscape
from ...drawing.maps import descend, level_map, zoom_map
from ...drawing.plots import landscape_figure, map_figure
from ...drawing.reader import Reader
from ...drawing.scenes import Landscape, Map, Module
from ...files.export.reading import read_tables
from ...model.plotting import MOST_DRAWN, Plotting
from ...model.tables import Tables
from ...progress import SILENT, Progress
from ..client import Client
from ..keywords import PlotKeywords
from .reading import of_one_run

# Text stays text, in TrueType for journals. TeX, which a user may have turned on, would obey ids.
_STYLE: dict[Any, Any] = {"pdf.fonttype": 42, "svg.fonttype": "none", "text.usetex": False}


def draw(
    result: Tables | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    progress: Progress = SILENT,
    **options: Unpack[PlotKeywords],
) -> None:
    """Draw the landscape or the module map as PNG, SVG or PDF, with no database.

    Args:
        result: what `analyze` or `Client.tables` gives, or a folder that was exported as CSV or Parquet.
        options: as the flags of `moduland plot`.

    >>> from moduland_graphdb import analyze
    >>> draw(analyze("etl/demo-links.csv"), "two.svg", view="map", uid=[0, 1], title="Two kitchens")
    """
    wanted = Plotting.of(options)
    check_figure(Path(out))
    name = "the network" if isinstance(result, Tables) else Path(result).resolve().name
    tables = result if isinstance(result, Tables) else read_tables(Path(result))
    _save(*_scene(reader_of(tables, name, wanted.chosen), wanted), Path(out), progress)


def plot(client: Client, network: str, out: Path, *, log: bool | None = None, **options: Any) -> None:
    """The same for a stored network. Only for several chosen modules is the whole result read."""
    wanted = Plotting.of(options if log is None else options | {"scale": "log" if log else "linear"})
    if wanted.chosen:
        return draw(client.tables(network), out, progress=client.progress, **wanted.given())
    return _save(*of_one_run(client, network, lambda read: _scene(read, wanted)), out, client.progress)


def _scene(read: Reader, wanted: Plotting) -> tuple[Landscape | Map, list[str]]:
    focus = None if wanted.module is None else Module(wanted.level or 0, wanted.module)
    if len(wanted.uids) == 1:
        focus = read.module(wanted.uids[0])
    limit = wanted.limit or (MOST_DRAWN if wanted.chosen else None)
    scene: Landscape | Map
    if wanted.view == "landscape":
        scene = landscape(read, focus, limit, wanted.log, chosen=[read.module(uid) for uid in wanted.chosen])
    elif focus is None and (wanted.level is not None or wanted.chosen):
        scene = level_map(read, read.facts["best_level"] if wanted.level is None else wanted.level, limit)
    else:
        scene = zoom_map(read, descend(read, focus), limit)
    return scene if wanted.title is None else replace(scene, title=wanted.title), read.cautions()


def _save(scene: Landscape | Map, cautions: list[str], out: Path, progress: Progress) -> None:
    with rc_context(_STYLE), warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        save_figure(map_figure(scene) if isinstance(scene, Map) else landscape_figure(scene), out)
    if any("missing from font" in str(warning.message) for warning in raised):
        cautions.append(
            "the font lacks some of the labels' characters: name another as font.family in matplotlibrc"
        )
    for note in scene.notes:
        progress.note(note)
    for caution in cautions:
        progress.warn(caution)
