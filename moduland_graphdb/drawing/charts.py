"""Figures for Plotly, as the plain data that its script takes."""

import html
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import colours
from .layout import text_width
from .reader import Row
from .scenes import FAINT, INK, Landscape, id_beside, identity, number, short

COLOURED = len(colours.PALETTE)
_LABELS = 14
_LIFT = 0.008  # keeps lines and dots from sinking into the ground
_LAYOUT = {
    "font": {"family": "system-ui, sans-serif", "color": INK, "size": 12},
    "hoverlabel": {"bgcolor": "white", "bordercolor": FAINT, "font": {"color": INK}},
    "hovermode": "closest",
}


class Scatter(NamedTuple):
    """A figure, and whether its axes are logarithmic."""

    figure: dict[str, Any]
    log: bool


def plain(text: str, most: int = 24) -> str:
    """A user's text, in which Plotly will find no markup."""
    return html.escape(short(text, most), quote=False)


def _hover(name: str, about: str) -> str:
    return f"<b>{plain(name, 60)}</b><br>{plain(about, 110)}"


def _hex(shades: np.ndarray) -> list[str]:
    return ["#" + bytes(shade).hex() for shade in np.rint(shades.reshape(-1, 3) * 255).astype(np.uint8)]


def _xyz(points: np.ndarray, lift: float = 0) -> dict[str, list[float | None]]:
    columns = np.round(points.reshape(-1, 3) + np.array([0, 0, lift]), 3).T
    return {
        axis: np.where(np.isnan(c), np.array(None), c).tolist()
        for axis, c in zip("xyz", columns, strict=True)
    }


def landscape_chart(scene: Landscape, addresses: list[str]) -> dict[str, Any]:
    """The ground as a mesh, with the links and nodes on it. A click on a node goes to its address."""
    rows, columns = scene.ground.shape[:2]
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].ravel()
    ground = {
        "type": "mesh3d",
        **_xyz(scene.ground),
        "i": np.append(corner, corner + 1).tolist(),
        "j": np.append(corner + columns, corner + columns).tolist(),
        "k": np.append(corner + 1, corner + columns + 1).tolist(),
        "vertexcolor": _hex(scene.ground_colours),
        "lighting": {"ambient": 0.68, "diffuse": 0.42, "specular": 0.04, "roughness": 0.9, "fresnel": 0},
        "lightposition": {"x": -20000, "y": 20000, "z": 30000},
        "hoverinfo": "skip",
    }
    breaks = np.full((len(scene.paths), 1, 3), np.nan)
    links = {
        "type": "scatter3d",
        "mode": "lines",
        **_xyz(np.concatenate([scene.paths, breaks], 1), _LIFT),
        "line": {"color": "#5d6b79", "width": 1},
        "hoverinfo": "skip",
    }
    nodes = {
        "type": "scatter3d",
        "mode": "markers",
        **_xyz(scene.points, 2 * _LIFT),
        "marker": {"size": 4.5 if len(scene.ids) < 120 else 2.8, "color": _hex(scene.colours * 0.72)},
        "hovertext": list(map(_hover, scene.captions, scene.about)),
        "hoverinfo": "text",
        "customdata": addresses,
    }
    labels = [
        {
            **dict(zip("xyz", scene.points[row].tolist(), strict=True)),
            "text": plain(key.text),
            "ax": 0,
            "ay": -24,
            "arrowhead": 0,
            "arrowwidth": 1,
            "arrowcolor": FAINT,
            "bgcolor": "rgba(255,255,255,0.88)",
            "bordercolor": key.colour,
            "borderpad": 2,
        }
        for row, key in scene.peaks
    ]
    # Plotly would put its own axis on a corner that is out of sight.
    x, y = scene.ruler
    ruler: dict[str, Any] = {
        "type": "scatter3d",
        "mode": "lines",
        "x": [x, x],
        "y": [y, y],
        "z": [0, 1],
        "hoverinfo": "skip",
    }
    ruler["line"] = {"color": FAINT, "width": 2}
    mark = {"x": x, "y": y, "showarrow": False, "font": {"size": 11, "color": "#566370"}}
    labels += [
        {**mark, "z": at, "text": f"{text} –", "xanchor": "right", "xshift": 2} for at, text in scene.ticks
    ]
    labels.append({**mark, "z": 1, "text": scene.axis, "yshift": 20})
    extent = np.ptp(scene.ground[..., :2], axis=(0, 1))
    extent *= min(2.45 / extent[0], 2.1 / extent[1])
    view = {
        **{f"{axis}axis": {"visible": False, "showspikes": False} for axis in "xyz"},
        "aspectratio": {"x": extent[0], "y": extent[1], "z": 0.55},
        "camera": {"eye": {"x": 0.2, "y": -1.75, "z": 1.25}, "center": {"x": 0, "y": 0, "z": -0.1}},
        "dragmode": "turntable",
        "annotations": labels,
    }
    layout = {**_LAYOUT, "scene": view, "showlegend": False, "margin": dict.fromkeys("lrtb", 0)}
    return {"data": [ground, links, nodes, ruler], "layout": layout}


def hubs_chart(
    rows: list[Row], hubs: int, names: dict[int, str], log: bool | None, address: Callable[[str], str]
) -> Scatter:
    """Height against bridgeness (Figure 6B). `rows` come highest first, and the first `hubs` are halved.

    `names` are those of the modules in the legend, by identity and largest first.
    """
    points = np.array([(row["height"], row["bridgeness"]) for row in rows])
    slope = float(np.median(points[:hubs, 1] / points[:hubs, 0]))
    if log is None:
        log = bool((points.max(0) > 15 * np.median(points, 0)).any())
    log = log and bool(points[:, 1].any())
    axes: list[dict[str, Any]] = [{"title": {"text": "height"}}, {"title": {"text": "bridgeness"}}]
    floor = 0.0
    if log:
        # A log axis has no place for 0, where the purest party hubs are: they get a bottom row.
        marks = 10.0 ** (np.ceil(np.log10(points[:, 1].max())) + np.arange(-5, 1))
        points[:, 1] = np.maximum(points[:, 1], floor := marks[0])
        axes[1] |= {"tickvals": marks.tolist(), "ticktext": [f"≤ {number(floor)}", *map(number, marks[1:])]}
        axes[0] |= (
            {"dtick": 1}
            if points[0, 0] > 100 * points[-1, 0]
            else {"dtick": "D2"}
            if points[0, 0] > 5 * points[-1, 0]
            else {}
        )
    for axis in axes:
        axis |= {"type": "log" if log else "linear", "tickformat": ",~g", "automargin": True}
        axis |= {"gridcolor": "#eceff2", "zerolinecolor": "#d5dae0"}

    traces: list[dict[str, Any]] = []
    shades = colours.distinct(names)
    shown = [identity(row) if identity(row) in shades else None for row in rows]
    for rank, module in reversed(list(enumerate([*names, None]))):
        if group := [i for i, own in enumerate(shown) if own == module]:
            traces.append(
                {
                    "mode": "markers",
                    "name": "others" if module is None else plain(names[module]),
                    "legendrank": rank,
                    "x": points[group, 0].tolist(),
                    "y": points[group, 1].tolist(),
                    "marker": {
                        "color": colours.OTHERS if module is None else shades[module],
                        "size": 11 if len(rows) < 200 else 7,
                        "line": {"color": "white", "width": 0.7},
                    },
                    "hovertext": [_hover(rows[i]["caption"], _measures(rows[i])) for i in group],
                    "hoverinfo": "text",
                    "customdata": [address(rows[i]["id"]) for i in group],
                }
            )
    ends = points[:hubs, 0][[-1, 0]]
    line = {"mode": "lines", "line": {"color": INK, "dash": "dash", "width": 1.5}, "hoverinfo": "skip"}
    traces.append(
        {**line, "x": ends.tolist(), "y": np.maximum(slope * ends, floor).tolist(), "showlegend": False}
    )
    layout = {
        **_LAYOUT,
        "xaxis": axes[0],
        "yaxis": axes[1],
        "legend": {"title": {"text": "strongest module"}},
        "showlegend": True,
        "annotations": _outliers([row["caption"] for row in rows], np.log10(points) if log else points),
        "margin": {"l": 70, "r": 20, "t": 30, "b": 55},
    }
    return Scatter({"data": traces, "layout": layout}, log)


def _measures(row: Row) -> str:
    return f"{id_beside(row)}height {number(row['height'])} · bridgeness {number(row['bridgeness'])}"


def _outliers(names: list[str], points: np.ndarray) -> list[dict[str, Any]]:
    """Labels for the highest and the most bridging nodes, as far as they keep clear of each other."""
    pixels = (points - points.min(0)) / np.maximum(np.ptp(points, axis=0), 1e-300) * (700, 480)
    order = np.argsort(-points, axis=0, kind="stable")[: 2 * _LABELS].ravel().tolist()
    width = {row: 11 * text_width(short(names[row])) for row in order}
    kept: list[int] = []
    for row in order:
        if all(
            (np.abs(pixels[row] - pixels[k]) > ((width[row] + width[k]) / 2 + 10, 18)).any() for k in kept
        ):
            kept.append(row)
    style = {
        "showarrow": False,
        "yshift": 13,
        "font": {"size": 11},
        "bgcolor": "rgba(255,255,255,0.7)",
        "borderpad": 0,
    }
    return [
        {"x": points[row, 0], "y": points[row, 1], "text": plain(names[row]), **style}
        for row in kept[:_LABELS]
    ]
