"""The map and the landscape as figures for a paper or a slide."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import LightSource, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, Patch, Wedge
from mpl_toolkits.mplot3d import Axes3D
from mpl_toolkits.mplot3d.art3d import Line3DCollection
from mpl_toolkits.mplot3d.proj3d import proj_transform

from .layout import spread, text_width
from .scenes import FAINT, HEIGHT, INK, WIDTH, Disc, Landscape, Map, is_dark, short

_INCHES = 10
_POINTS = 72 * _INCHES / WIDTH  # in one unit of a map
_ELEVATION, _AZIMUTH = 34, -80
_HEADROOM = 48  # points, for the title and a label
_SOFT = "#566370"


def map_figure(scene: Map) -> Figure:
    """Discs, lines and labels where the dashboard has them."""
    figure = _page(scene.title, [scene.caption, *scene.notes], 7.8)
    axes = figure.add_axes((0, 0.11, 1, _INCHES * HEIGHT / WIDTH / 7.8), xlim=(0, WIDTH), ylim=(HEIGHT, 0))
    axes.set_axis_off()
    for line in scene.lines:
        x, y, to_x, to_y = scene.ends(line)
        arrow = FancyArrowPatch(
            (x, y),
            (to_x, to_y),
            arrowstyle="-|>" if scene.directed else "-",
            mutation_scale=9,
            shrinkA=0,
            shrinkB=0,
        )
        arrow.set(color=FAINT, alpha=0.3 + 0.4 * line.strength, linewidth=0.5 + 2.2 * line.strength, zorder=0)
        axes.add_patch(arrow)

    def draw(disc: Disc, inside: bool = False) -> None:
        centre, colour, start = (disc.x, disc.y), disc.slices[0][0], -90.0
        if disc.parts:
            pale = 0.12 * np.array(to_rgb(colour)) + 0.88
            axes.add_patch(Circle(centre, disc.radius, facecolor=pale, edgecolor=colour, linewidth=1.4))
        else:
            for colour, share in disc.slices:
                axes.add_patch(Wedge(centre, disc.radius, start, start + 360 * share, facecolor=colour))
                start += 360 * share
        for part in disc.parts:
            draw(part, inside=True)
        if disc.label:
            x, y, size, text = disc.label
            written = axes.text(
                x, y, text, size=size * _POINTS * 0.92, ha="center", va="center", parse_math=False
            )
            written.set_color("white" if inside and is_dark(colour) else INK)
            if not inside:
                written.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5})

    for disc in scene.discs:
        draw(disc)
    if scene.legend:
        handles = [Patch(facecolor=key.colour) for key in scene.legend]
        names = [short(key.text, 18) for key in scene.legend]
        legend = figure.legend(
            handles,
            names,
            loc="lower center",
            bbox_to_anchor=(0.5, 0.055),
            ncols=6,
            frameon=False,
            fontsize=8.5,
        )
        for name in legend.get_texts():
            name.set_parse_math(False)
    return figure


def landscape_figure(scene: Landscape) -> Figure:
    """The hills in perspective, with the nodes and links on the slopes that face the viewer."""
    figure = _page(
        scene.title, ["Each hill is a module, and colours mix by the nodes' shares.", *scene.notes], 6
    )
    axes: Axes3D = figure.add_axes(
        (0.02, 0.05, 0.98, 0.92), projection="3d", computed_zorder=False, facecolor="none"
    )
    x, y, z = np.moveaxis(scene.ground, -1, 0)
    rise = 0.36 * np.sqrt(np.ptp(x) * np.ptp(y))
    light = LightSource(150, 55).hillshade(z * rise, dx=y[0, 1] - y[0, 0], dy=x[1, 0] - x[0, 0])
    shaded = np.clip(scene.ground_colours * (1 + 0.4 * (light - light[0, 0]))[..., None], 0, 1)
    axes.plot_surface(
        x, y, z, facecolors=shaded, rstride=1, cstride=1, shade=False, linewidth=0.4, rasterized=True
    )

    steps = np.stack([scene.paths[:, :-1], scene.paths[:, 1:]], 2).reshape(-1, 2, 3)
    steps = steps[_in_sight(steps.mean(1), scene.ground, rise)]
    axes.add_collection(
        Line3DCollection(steps, colors=INK, linewidths=0.45, alpha=0.42, zorder=2), autolim=False
    )
    seen = _in_sight(scene.points, scene.ground, rise)
    size = 20 if len(seen) < 120 else 8
    axes.scatter(
        *scene.points[seen].T,
        c=scene.colours[seen] * 0.8,
        s=size,
        edgecolors="white",
        linewidths=0.4,
        depthshade=False,
        zorder=3,
    )

    at_x, at_y = scene.ruler
    axes.plot([at_x] * 2, [at_y] * 2, [0, 1], color=FAINT, linewidth=0.8, zorder=4)
    for at, text in scene.ticks:
        axes.text(at_x, at_y, at, f"{text} –", ha="right", va="center", size=8, color=_SOFT)
    axes.text(at_x, at_y, 1.08, scene.axis, ha="center", size=8, color=_SOFT)

    axes.view_init(_ELEVATION, _AZIMUTH)
    axes.set_proj_type("ortho")
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), zlim=(0, 1))
    axes.set_axis_off()
    tops = [(at_x, at_y, 1.08), *(scene.points[row] for row, _ in scene.peaks)]
    for zoom in np.arange(1.5, 0.9, -0.05):  # as large as leaves the title clear
        axes.set_box_aspect((np.ptp(x), np.ptp(y), rise), zoom=zoom)
        if _on_page(axes, tops)[1][:, 1].max() < 72 * figure.get_figheight() - _HEADROOM:
            break
    _name_hills(axes, scene)
    for artist in axes.get_children():
        artist.set_clip_on(False)
    return figure


def _on_page(axes: Axes3D, places: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
    """Places in the landscape, in the axes' flat units and in points from the page's lower left corner."""
    axes.apply_aspect()
    flat = np.column_stack(proj_transform(*np.transpose(places), axes.get_proj())[:2])
    return flat, axes.transData.transform(flat) * 72 / axes.figure.dpi


def _name_hills(axes: Axes3D, scene: Landscape) -> None:
    """Where the hills are on the page, each name goes above its own and clear of the others."""
    marks = [(at, f"{text} –") for at, text in scene.ticks] + [(1.08, scene.axis)]
    places = [scene.points[row] for row, _ in scene.peaks] + [(*scene.ruler, at) for at, _ in marks]
    (flat, points), count = _on_page(axes, places), len(scene.peaks)
    texts = [key.text for _, key in scene.peaks] + [text for _, text in marks]
    halves = np.array([(5.2 * text_width(text), 5.5) for text in texts])
    ticks = np.column_stack([points, halves * (2, 1)])[count:]  # each ends at its point
    offsets = spread(points[:count], halves[:count], ticks, 13) - points[:count]
    for (_, key), at, offset in zip(scene.peaks, flat, offsets, strict=False):
        line = {"arrowstyle": "-", "color": _SOFT, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 1}
        name = axes.annotate(
            key.text, at, offset, textcoords="offset points", arrowprops=line, annotation_clip=False
        )
        name.set(size=9, color=INK, zorder=4, ha="center", va="center", parse_math=False)
        # Not an outline, which would turn the text into shapes.
        name.set_bbox({"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5})


def _in_sight(points: np.ndarray, ground: np.ndarray, rise: float) -> np.ndarray:
    """Which points no hill hides. Matplotlib has no depth buffer, and would draw them through it."""
    up, round_ = np.radians([_ELEVATION, _AZIMUTH])
    ray = np.array([np.cos(round_), np.sin(round_), np.tan(up) / rise])
    corner, cell = ground[0, 0, :2], ground[1, 1, :2] - ground[0, 0, :2]
    seen = np.ones(len(points), bool)
    for distance in np.linspace(2 * cell.max(), 1 / ray[2], 80):
        at = points + distance * ray
        row, column = (
            np.clip(np.rint((at[:, :2] - corner) / cell), 0, np.array(ground.shape[:2]) - 1).astype(int).T
        )
        seen &= ground[row, column, 2] <= at[:, 2] + 0.02
    return seen


def _page(title: str, notes: list[str], inches: float) -> Figure:
    figure = Figure(figsize=(_INCHES, inches))
    heading = textwrap.fill(short(title, 160), 80)
    figure.text(0.03, 0.97, heading, size=14, weight="bold", color=INK, va="top", parse_math=False)
    figure.text(0.03, 0.015, textwrap.fill(" ".join(notes), 150), size=8.5, color=_SOFT, va="bottom")
    return figure
