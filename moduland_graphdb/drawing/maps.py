"""The zoom-in map (VIII): a level's modules, a module's parts, or a level-0 module's nodes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from . import colours, layout
from .reader import Reader, Row, Unavailable
from .scenes import HEIGHT, WIDTH, Disc, Key, Line, Map, Module, id_beside, identity, number

MODULES, NODES = 40, 80  # the most that a map shows unless asked for more
_LINES_A_DISC = 4
_ROOM_FOR_PARTS = 26


def descend(read: Reader, focus: Module | None) -> Module | None:
    """The module to open: `focus`, or for a network that is all one module, that one."""
    read.need()
    if focus is None:
        level, rows = _modules(read, None, 1)
        if rows and rows[0]["total"] == 1 and (level or read.wrote("memberships")):
            return Module.of(rows[0], level)
    return focus


def zoom_map(read: Reader, focus: Module | None, limit: int | None = None) -> Map:
    """What is inside a module, or the level to read first if `focus` is None.

    A module's parts are those that have it as their strongest parent. One that is all of it is looked into.
    """
    read.need()
    about = read.ancestors(focus)[-1] if focus else None
    while not (focus and about and focus.level == 0):
        level, rows = _modules(read, focus, limit or MODULES)
        if not (about and _are_just(rows, about) and read.wrote("memberships")):
            where = f"in “{about['name']}”" if about else f"of {read.name}"
            scene = _module_map(read, level, rows, f"Level {level} modules {where}")
            return replace(scene, notes=scene.notes + _of_sum(rows, about))
        focus = Module.of(rows[0], level)
    return _node_map(read, focus, about["name"], limit or NODES)


def _are_just(parts: list[Row], whole: Row) -> bool:
    """Whether there is one part, with as many members as the whole."""
    return bool(parts and parts[0]["total"] == 1 and parts[0]["members"] == whole["members"])


def _of_sum(parts: list[Row], whole: Row | None) -> list[str]:
    """The paper's method makes levels that need not nest."""
    if not whole or whole["members"] is None or len(parts) < parts[0]["total"]:
        return []
    if (total := sum(row["members"] for row in parts)) == whole["members"]:
        return []
    return [
        f"These have {total:,} members together, and the module has {whole['members']:,}: in this result, "
        "some nodes are strongest in a part of another module."
    ]


def level_map(read: Reader, level: int, limit: int | None = None) -> Map:
    """The modules of a whole level, whatever their parents."""
    read.need()
    if level >= (levels := read.facts["levels"]):
        raise Unavailable(f"network {read.name!r} has no level {level}: its top level is {levels - 1}")
    rows = read("module-map", level=level, rank=1, limit=limit or MODULES)
    return _module_map(read, level, rows, f"Level {level} modules of {read.name}")


def _modules(read: Reader, focus: Module | None, limit: int) -> tuple[int, list[Row]]:
    first = read.facts["levels"] - 1 if read.facts["best_level"] is None else read.facts["best_level"]
    level, parent = (focus.level - 1, focus.module) if focus else (first, -1)
    rows = read("module-map", level=level, parent=parent, rank=1, limit=limit)
    return level, rows or read("module-map", level=level, parent=parent, limit=limit)


def _module_map(read: Reader, level: int, rows: list[Row], title: str) -> Map:
    if not rows:
        raise Unavailable(
            "there are no modules to draw here: try another module, or other options for the run"
        )
    place = {row["module"]: i for i, row in enumerate(rows)}
    links = [(place[row["module"]], place[o["module"]], o["weight"]) for row in rows for o in row["overlaps"]]
    sizes = [row["size"] * row["share"] for row in rows]
    radii = _radii(sizes, cover=0.24 if len(rows) > 3 else 0.36, least=7, most=235)
    discs = []
    for row, radius in zip(rows, radii, strict=True):
        about = "" if row["uid"] is None else f"uid {row['uid']} · "
        about += f"module {row['module']} · "
        about += "" if row["members"] is None else f"{number(row['members'])} members · "
        about += f"effective size {number(row['effective_size'])}"
        about += "" if row["stability"] is None else f" · stability {row['stability']:.2f}"
        about += f" · {row['share']:.0%} of it is here" if row["share"] < 0.995 else ""
        discs.append(_module_disc(level, row, about, radius))
    lines, cut = _lines(links, len(discs), read.facts["directed"], "overlaps")
    layout.arrange(discs, lines, gap=34 if len(discs) <= MODULES else 12)
    layout.label(discs, 12)
    _tell_apart(discs, rows)
    for disc, row in zip(discs, rows, strict=True):
        if disc.radius >= _ROOM_FOR_PARTS and len(parts := row["parts"] or row["nodes"]) > 1:
            radii = _radii([part["size"] for part in parts], cover=1, least=22, most=200)
            for part, radius in zip(parts, radii, strict=True):
                if level:
                    disc.parts.append(_module_disc(level - 1, part, "", radius))
                else:
                    disc.parts.append(Disc(part["id"], part["name"], "", disc.slices, radius))
            layout.nest(disc)
            if level:
                _tell_apart(disc.parts, parts)
    total = rows[0]["total"]
    caption = (
        "Area shows a module's size, and lines its overlaps." if lines else "Area shows a module's size."
    )
    if any(disc.parts for disc in discs):
        caption += f" Its {'largest parts' if level else 'strongest nodes'} are inside it."
    return Map(
        title=title,
        caption=caption,
        discs=discs,
        lines=lines,
        directed=read.facts["directed"],
        legend=[],
        cut=total > len(rows),
        notes=[f"Showing the {len(rows):,} largest of {total:,} modules."] * (total > len(rows)) + cut,
    )


def _module_disc(level: int, row: Row, about: str, radius: float) -> Disc:
    """Without a colour: `_tell_apart` gives it one, once its neighbours are known."""
    count = number(row.get("effective_size") if row.get("members") is None else row["members"])
    about = "\n".join(filter(None, [row.get("description"), about]))
    return Disc(Module.of(row, level), row["name"], about, [], radius, count, stability=row.get("stability"))


def _tell_apart(discs: Sequence[Disc], rows: Sequence[Row]) -> None:
    centres, radii = np.array([(disc.x, disc.y) for disc in discs]), np.array([disc.radius for disc in discs])
    for disc, shade in zip(discs, colours.apart(list(map(identity, rows)), centres, radii), strict=True):
        disc.slices = [(shade, 1.0)]


def _node_map(read: Reader, focus: Module, name: str, limit: int) -> Map:
    read.need("memberships")
    found = read("subgraph", module=focus.module, members=limit + 1, rank=1)
    if len(found) <= limit:  # there is room for partial members
        more = read("subgraph", module=focus.module, members=limit + 1)
        found = list({row["id"]: row for row in (*found, *more)}.values())
    if not found:
        raise Unavailable(
            f"no node has a stored share in module {focus.module}: run with a lower --min-share"
        )

    def share_here(row: Row) -> float:
        return sum(s["share"] for s in row["shares"] if s["module"] == focus.module)

    def is_partial(row: Row) -> bool:
        return bool(row["shares"][0]["module"] != focus.module)

    rows = sorted(found, key=lambda row: (is_partial(row), -row["height"] * share_here(row)))[:limit]
    weight: Counter[int] = Counter()
    named = {}
    for share in (share for row in rows for share in row["shares"]):
        # The module on view comes first.
        weight[identity(share)] += share["share"] + len(rows) * (share["module"] == focus.module)
        named[identity(share)] = share
    shades = colours.distinct(module for module, _ in weight.most_common())
    discs = []
    radii = _radii(
        [row["height"] for row in rows], cover=0.08, least=10 if len(rows) <= NODES else 6, most=28
    )
    for row, radius in zip(rows, radii, strict=True):
        slices = [(shades[identity(s)], s["share"]) for s in row["shares"] if identity(s) in shades]
        if (rest := 1 - sum(share for _, share in slices)) > 1e-6:
            slices.append((colours.OTHERS, rest))
        figure = "partial, " * is_partial(row) + f"{share_here(row):.0%}"
        discs.append(Disc(row["id"], row["caption"], describe(row), slices, radius, figure))
    lines, cut = _lines(links_among(rows), len(discs), read.facts["directed"], "links")
    layout.arrange(discs, lines, gap=20 if len(discs) <= NODES else 6)
    layout.label(discs, 11.5)
    legend = [Key(shade, named[key]["name"], Module.of(named[key], 0)) for key, shade in shades.items()]
    if any(disc.slices[-1][0] == colours.OTHERS for disc in discs):
        legend.append(Key(colours.OTHERS, "other modules", None))
    kind = "members and partial members" if is_partial(rows[-1]) else "members"
    return Map(
        title=f"Nodes of module “{name}”",
        caption="Area shows a node's height, and slices its shares in modules.",
        discs=discs,
        lines=lines,
        directed=read.facts["directed"],
        legend=legend,
        cut=len(found) > limit,
        notes=[f"Showing the {limit:,} strongest {kind}; there are more."] * (len(found) > limit) + cut,
    )


def describe(row: Row) -> str:
    """A row of `subgraph` in one line."""
    shares = ", ".join(f"{s['share']:.0%} {s['name']}" for s in row["shares"][:3])
    return f"{id_beside(row)}height {number(row['height'])} · {shares}"


def links_among(rows: list[Row]) -> list[tuple[int, int, float]]:
    """The links between rows of `subgraph`, by place, with their heights where the run wrote them."""
    place = {row["id"]: i for i, row in enumerate(rows)}
    links = []
    for i, row in enumerate(rows):
        for link in row["links"]:
            if (j := place.get(link["id"])) is not None:
                a, b = (j, i) if link["reversed"] else (i, j)
                links.append((a, b, 1.0 if link["height"] is None else link["height"]))
    return links


def strongest_lines(links: Sequence[tuple[int, int, float]], directed: bool) -> list[Line]:
    """Each link once, strongest first, with its strength on the scale of a line's width."""
    once = {(a, b) if directed or a < b else (b, a): weight for a, b, weight in links}
    most = max(once.values(), default=0) or 1
    lines = (Line(a, b, (weight / most) ** 0.5) for (a, b), weight in once.items())
    return sorted(lines, key=lambda line: (-line.strength, line))


def thinned(lines: Sequence[Line], each: int) -> list[Line]:
    """The first lines, until every end has `each` of them."""
    kept: list[Line] = []
    met: Counter[int] = Counter()
    for line in lines:
        if min(met[line.source], met[line.target]) < each:
            kept.append(line)
            met.update(line[:2])
    return kept


def _lines(
    links: Sequence[tuple[int, int, float]], discs: int, directed: bool, what: str
) -> tuple[list[Line], list[str]]:
    """All lines, or in a thicket those among the strongest few of one of their ends, with a note."""
    lines = strongest_lines(links, directed)
    if len(lines) <= max(60, _LINES_A_DISC * discs):
        return lines, []
    kept = thinned(lines, _LINES_A_DISC - 1)
    return kept, [
        f"Of the {len(lines):,} {what} between them, each one's strongest are drawn: {len(kept):,}."
    ]


def _radii(areas: Sequence[float], *, cover: float, least: float, most: float) -> list[float]:
    """Radii in proportion to the areas' roots, which together cover at most this part of the map."""
    relative = np.array(areas) / max(areas) if max(areas) > 0 else np.full(len(areas), 0.01)
    largest = min(most, np.sqrt(cover * WIDTH * HEIGHT / np.pi / relative.sum()))
    return np.maximum(largest * np.sqrt(relative), least).tolist()
