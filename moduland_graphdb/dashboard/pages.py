"""The pages about a whole network and its nodes."""

from contextlib import suppress
from functools import partial
from typing import Any

from flask import current_app, g, redirect, render_template, request

from ..api.arguments import choice, whole
from ..api.routes import current_client
from ..drawing import charts, maps
from ..drawing.landscapes import landscape
from ..drawing.reader import Reader, Row, Unavailable
from ..drawing.scenes import Module, identity
from ..errors import InputError
from ..model.explaining.reasons import Explanation
from ..model.plotting import MOST_DRAWN
from ..model.tables import COLUMNS
from ..service.views.reading import ask, find
from ..store.read.stored_tables import parts_of
from ..store.results.indexing import LEADERS
from .module_pages import ORDERS, level_of
from .routing import altered, blueprint, focus_of, link, page

MATCHES = 50
HIGHEST = LEADERS  # a run lists that many of its highest nodes, so none is searched for
CHANGES, MOST_CHANGES = 50, 1000
_RANKINGS_KEPT = 32
_OF_MODULES, _OF_NODES = ("born", "ended", "split", "merged"), ("moved", "joined", "left")


def _log() -> bool | None:
    return {"log": True, "linear": False}.get(request.args.get("scale", ""))


def _ranking(read: Reader, query: str, limit: int | None = None) -> list[Row]:
    """A query that looks at every node, remembered until a run or an update is published."""
    kept = current_app.extensions.setdefault("moduland rankings", {})
    key = (read.version, query, limit)
    if (rows := kept.get(key)) is None:
        rows = read(query, limit=limit)
        if read.is_complete:
            if len(kept) >= _RANKINGS_KEPT:
                kept.clear()
            kept[key] = rows
    return rows


@blueprint.get("/")
def networks() -> str:
    """Every network."""
    g.networks = ask(current_client(), "networks")
    return render_template("networks.html")


@blueprint.get("/version")
def version() -> dict[str, Any]:
    """What an open page asks, to learn of a new run or an update."""
    with suppress(Unavailable):
        read = find(current_client(), request.args.get("network", ""))
        return {
            "version": read.version,
            "alarm": read.alarm,
            "freshness": render_template("freshness.html", read=read),
        }
    return {"version": None}


@page("overview", "order")
def overview(read: Reader) -> str:
    """Levels, module sizes and runs."""
    return render_template(
        "overview.html",
        level=level_of(read),
        order="members" if request.args.get("order") == "size" else choice("order", ORDERS),
        tables=[
            table
            for table in COLUMNS
            if all(map(read.wrote, parts_of([table]))) and (table != "influences" or read.facts["directed"])
        ],
    )


@page("map", "limit")
def zoom_map(read: Reader) -> Any:
    """The zoom-in map."""
    limit, focus, level = whole("limit", 1, MOST_DRAWN), focus_of(read), whole("level")
    if focus is None and level is not None:
        scene, g.top = maps.level_map(read, level, limit), level
    else:
        g.focus = focus = maps.descend(read, focus)
        try:
            scene = maps.zoom_map(read, focus, limit)
        except Unavailable:
            if not (focus and focus.level):
                raise
            return redirect(link("module", focus))  # it has no stored part to draw
    return render_template(
        "map.html",
        scene=scene,
        path=read.ancestors(focus),
        more=limit is None and scene.cut and altered(limit=MOST_DRAWN),
    )


@page("landscape", "limit", "scale")
def landscape_page(read: Reader) -> str:
    """The landscape in 3D."""
    g.focus = focus = focus_of(read)
    limit = whole("limit", 1, MOST_DRAWN)
    scene = landscape(read, focus, limit, _log())
    chart = charts.landscape_chart(scene, [link("node", node) for node in scene.ids])
    kept = {"limit": limit, "scale": request.args.get("scale")}
    return render_template("landscape.html", scene=scene, chart=chart, path=read.ancestors(focus), kept=kept)


@page("hubs", "scale")
def hubs(read: Reader) -> str:
    """Height against bridgeness. The hubs are those of the query."""
    read.need("nodes")
    highest, classed = _ranking(read, "hubs", HIGHEST), _ranking(read, "hubs")
    if not highest:
        raise Unavailable("no node of this run has a height yet")
    total = read.facts["nodes"]
    names = {identity(row): row["name"] for row in read("modules", limit=charts.COLOURED)}
    chart = charts.hubs_chart(highest, len(classed), names, _log(), lambda node: link("node", node))
    return render_template(
        "hubs.html",
        chart=chart.figure,
        log=chart.log,
        notes=[f"Showing the {len(highest):,} highest of {total:,} nodes."] * (len(highest) < total),
        ranking=partial(_ranking, read),
        hubs=classed,
    )


@page("changes")
def changes(read: Reader) -> str:
    """What the last run or update changed, and the ended modules that hold notes."""
    level, limit = whole("level"), whole("limit", 1, MOST_CHANGES) or CHANGES
    kind, kinds = request.args.get("change"), (*_OF_MODULES, *_OF_NODES)
    if kind not in (None, *kinds):
        raise InputError(f"change must be one of {', '.join(kinds)}, not {kind!r}")
    counts = read("change-counts")
    chosen = [row for row in counts if level in (None, row["level"]) and kind in (None, row["change"])]
    totals = {of: sum(row["count"] for row in chosen if row["of"] == of) for of in ("modules", "nodes")}
    return render_template(
        "changes.html",
        kinds={"modules": _OF_MODULES, "nodes": _OF_NODES},
        counts=counts,
        why_none=None if counts else read.why_no_changes(),
        level=level,
        kind=kind,
        totals=totals,
        rows={
            of: read("changes", change=kind or of, level=level, limit=limit) for of in totals if totals[of]
        },
        notes=read("notes", state="ended", limit=limit + 1),
        limit=limit,
        more=limit < MOST_CHANGES and link("changes", level=level, change=kind, limit=MOST_CHANGES),
    )


@page("search", "q")
def search(read: Reader) -> Any:
    """The nodes and the titled modules that have these words. If there is just one, its page."""
    text = request.args.get("q", "")
    words = text.strip() or text
    found = read("search", text=words, limit=MATCHES + 1) if words else []
    titled = read("module-list", level=-1, text=words, within="title", limit=MATCHES) if text.strip() else []
    if len(found) + len(titled) == 1:
        return redirect(link("node", found[0]["id"]) if found else link("module", Module.of(titled[0])))
    return render_template(
        "search.html", text=text, found=found[:MATCHES], cut=len(found) > MATCHES, titled=titled
    )


@page("node", "id")
def node(read: Reader) -> str:
    """A node's measures, memberships and similar nodes."""
    name = request.args.get("id", "")
    if not (found := read("node", node=name)):
        raise Unavailable(f"network {read.name!r} has no node {name!r}: try searching for part of its id")
    memberships = read("node-modules", node=name)
    g.focus = Module.of(memberships[0]) if memberships else None
    return render_template(
        "node.html",
        node=found[0],
        why=partial(_why, read, name),
        memberships=memberships,
        path=read.ancestors(g.focus),
    )


def _why(read: Reader, node: str) -> Explanation | None:
    with suppress(InputError):  # a query may give links that can't be found again
        return current_client().explain(read.name, node) if read.wrote("memberships") else None
    return None
