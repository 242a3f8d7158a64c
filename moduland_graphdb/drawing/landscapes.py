"""The community landscape (Figure 1): a hill for each level-0 module, through its nodes at their heights.

As section VIII suggests, modules are placed first, and nodes around their module's centre: the highest in
the middle, and each on the side that its links pull it to.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import RBFInterpolator, RegularGridInterpolator
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from . import colours, layout
from .maps import describe, links_among, strongest_lines, thinned
from .reader import Reader, Row, Unavailable
from .scenes import Key, Landscape, Line, Module, identity, number, short

HILLS = 10  # of a network that is too large to draw whole
_NODES, _LINKS, _PASSES, _MOST_HILLS, _LABELS = 500, 700, 80, 60, 12
_GRID, _STEPS = 120, 20
_SHORE = 3.6  # how far a hill's foot is from its outer nodes, which are about 1.8 apart
_PLAIN = colours.rgb("#f4f5f7")


def landscape(
    read: Reader,
    focus: Module | None,
    limit: int | None = None,
    log: bool | None = None,
    chosen: Sequence[Module] = (),
) -> Landscape:
    """The hills in a module, around a level-0 module, or of the network. `log` None goes by the heights.

    `chosen` are the only modules that the reader shows, if it is narrowed so.
    """
    read.need("memberships")
    path, total = read.ancestors(focus), read.facts["nodes"]
    if within := [path[-1]] if focus and focus.level else [read.ancestors(each)[-1] for each in chosen]:
        total = sum(row["members"] or 0 for row in within) or total
    hills = limit or (_MOST_HILLS if total <= _NODES else HILLS)
    members = (
        total
        if total <= _NODES
        else max(_NODES // max(min(HILLS if chosen else hills, read.facts["modules"]), 1), 5)
    )
    rows = read("subgraph", **(focus.place if focus else {}), modules=hills, members=members, rank=1)
    if not any(row["height"] > 0 for row in rows):
        raise Unavailable("there is no hill here, since no node with a height has its strongest share in it")
    heights = np.array([row["height"] for row in rows])
    _, summits, hill = np.unique(
        [row["shares"][0]["module"] for row in rows], return_index=True, return_inverse=True
    )
    if log is None:
        log = bool(heights.max() > 8 * np.median(heights))
    altitude, ticks = _altitudes(heights, log)
    lines = strongest_lines(links_among(rows), directed=False)
    points = _place(hill, lines)
    peaks = np.sort(summits)
    modules = [identity(rows[row]["shares"][0]) for row in peaks]
    radii = np.sqrt(np.bincount(hill))[hill[peaks]]
    own = dict(zip(modules, colours.apart(modules, points[peaks], radii), strict=True))
    shades = np.array([_blend(row, own) for row in rows])
    ground, ground_colours = _ground(points, altitude, shades)

    notes, shown = [], f"the strongest of {len(summits):,} hills"
    if focus and not focus.level:
        notes.append(f"Showing {len(rows):,} nodes: {shown}, its own and those that overlap it most.")
    elif len(rows) < total:
        whose = "its" if focus else "their" if chosen else "the network's"
        notes.append(
            f"Showing {len(rows):,} of {whose} {total:,} {'members' if within else 'nodes'}: {shown}."
        )
    drawn = lines
    if len(lines) > _LINKS:
        passes = [line for line in lines if hill[line.source] != hill[line.target]]
        drawn = sorted({*thinned(lines, 1), *passes[:_PASSES]})
        notes.append(
            f"Of their {len(lines):,} links, {len(drawn):,} are drawn: the highest of each node, "
            "and between hills."
        )
    where = f"{'in' if focus.level else 'around'} “{path[-1]['name']}”" if focus else f"of {read.name}"
    return Landscape(
        title=f"Landscape {where}",
        ground=ground,
        ground_colours=ground_colours,
        ids=[row["id"] for row in rows],
        captions=[row["caption"] for row in rows],
        about=[describe(row) for row in rows],
        points=np.column_stack([points, altitude]),
        colours=shades,
        paths=_paths(points, drawn, ground),
        peaks=[(int(row), _key(rows[row]["shares"][0], own)) for row in peaks[:_LABELS]],
        axis="height (log scale)" if log else "height",
        ticks=ticks,
        notes=notes,
    )


def _key(share: Row, own: dict[int, str]) -> Key:
    return Key(own[identity(share)], short(share["name"]), Module.of(share, 0))


def _blend(row: Row, own: dict[int, str]) -> np.ndarray:
    """A node's colour. Its shares in modules that are not drawn are grey."""
    shares = [share["share"] ** 2 for share in row["shares"]]  # squared, or every overlap would be mud
    return np.average([colours.rgb(own.get(identity(s), colours.OTHERS)) for s in row["shares"]], 0, shares)


def _altitudes(heights: np.ndarray, log: bool) -> tuple[np.ndarray, list[tuple[float, str]]]:
    """The heights from 0 to 1, and round heights on that scale."""
    top = heights.max()
    if log:
        floor = max(np.quantile(heights[heights > 0], 0.15) / 2, top * 1e-4)
        powers = 10.0 ** np.arange(np.floor(np.log10(floor)), np.log10(top) + 1)
        marks = powers if top / floor > 300 else np.outer(powers, [1, 3]).ravel()
        marks = marks[(marks >= floor * (top / floor) ** 0.12) & (marks <= top)]
        values = np.log(np.maximum(np.append(heights, marks), floor) / floor) / np.log(top / floor)
    else:
        power = 10.0 ** np.floor(np.log10(top / 5))
        step = next(power * m for m in (1, 2, 5, 10) if top / (power * m) <= 5.001)
        marks = np.arange(0, top * 1.0001, step)
        values = np.append(heights, marks) / top
    ticks = [(float(at), number(mark)) for at, mark in zip(values[len(heights) :], marks, strict=True)]
    if log:
        ticks.insert(0, (0.0, f"≤ {floor:.2g}" if floor < 100 else f"≤ {number(floor)}"))
    return values[: len(heights)], ticks


def _place(hill: np.ndarray, lines: list[Line]) -> np.ndarray:
    """A point for each node. Nodes come highest first."""
    radii = np.sqrt(np.bincount(hill))
    between = Counter(tuple(sorted(hill[[a, b]])) for a, b, _ in lines if hill[a] != hill[b])
    lines = strongest_lines([(a, b, count) for (a, b), count in between.items()], directed=False)
    centres = layout.pack(layout.stress(radii, lines) * (0.9, 0.5), radii, gap=4.5, stretch=1.25)
    if centres[hill[0], 1] < 0:  # the highest hill goes to the back, where it hides no other
        centres = -centres
    near = np.zeros((len(hill), len(hill)))
    for a, b, _ in lines:
        near[a, b] = near[b, a] = 1
    groups = [np.flatnonzero(hill == number) for number in range(len(radii))]
    points = np.empty((len(hill), 2))
    for centre, nodes in zip(centres, groups, strict=True):
        points[nodes] = centre + layout.sunflower(len(nodes))
    for _ in range(6):
        for centre, nodes in zip(centres, groups, strict=True):
            slots = layout.sunflower(len(nodes))
            pull = near[nodes] @ (points - centre)
            pull /= np.maximum(np.hypot(*pull.T), 1e-9)[:, None]
            ring = np.hypot(*slots.T)
            cost = 6 * (ring[:, None] - ring) ** 2 - pull @ slots.T
            points[nodes] = centre + slots[linear_sum_assignment(cost)[1]]
    return points - (points.min(0) + points.max(0)) / 2


def _ground(points: np.ndarray, altitude: np.ndarray, shades: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A smooth surface through the nodes that falls to a plain around them, and its colours."""
    reach = np.abs(points).max(0) + _SHORE + 2

    def grid(steps: np.ndarray) -> np.ndarray:
        axes = (np.linspace(-half, half, count) for half, count in zip(reach, steps, strict=True))
        return np.stack(np.meshgrid(*axes, indexing="ij"), -1)

    coarse = grid(np.ceil(reach * 1.2).astype(int)).reshape(-1, 2)
    away = cdist(coarse, points).min(1)
    shore = coarse[(away > _SHORE) & (away < _SHORE + 3)]
    surface = RBFInterpolator(
        np.vstack([points, shore]),
        np.append(altitude, np.zeros(len(shore))),
        kernel="multiquadric",
        epsilon=1.2,
    )
    fine = grid(np.ceil(_GRID * reach / np.sqrt(reach.prod())).astype(int))
    distance = cdist(fine.reshape(-1, 2), points)
    away = distance.min(1)
    fade = np.clip((_SHORE + 0.6 - away) / _SHORE, 0, 1)
    fade = fade * fade * (3 - 2 * fade)
    level = np.clip(surface(fine.reshape(-1, 2)), 0, 1) * np.sqrt(fade)
    weight = np.exp(-(distance**2 - away[:, None] ** 2) / 1.5)
    tint = weight @ shades / weight.sum(1)[:, None]
    depth = (np.sqrt(fade) * (0.5 + 0.42 * np.sqrt(level)))[:, None]
    painted = depth * tint + (1 - depth) * _PLAIN
    return np.dstack([fine, level.reshape(fine.shape[:2])]), painted.reshape(*fine.shape[:2], 3)


def _paths(points: np.ndarray, lines: list[Line], ground: np.ndarray) -> np.ndarray:
    """The links, draped over the ground."""
    ends = points[np.array([line[:2] for line in lines], int).reshape(-1, 2)]
    along = np.linspace(ends[:, 0], ends[:, 1], _STEPS, axis=1)
    level = RegularGridInterpolator((ground[:, 0, 0], ground[0, :, 1]), ground[..., 2])
    return np.dstack([along, level(along)])
