"""The pages. A page's whole state is in its address, so it can be bookmarked and shared."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from flask import Blueprint, current_app, g, redirect, render_template, request, url_for

from ..api.arguments import whole
from ..api.replies import version_of
from ..api.routes import current_client, limits
from ..drawing import charts, makeup, maps
from ..drawing.landscapes import landscape
from ..drawing.reader import Reader, Row, Unavailable
from ..drawing.scenes import Module, identity
from ..errors import InputError
from ..model.tables import COLUMNS
from ..service.views.reading import ask, find, of_one_run
from ..store.queries.uids import EndedModule, UnknownModule
from ..store.read.stored_tables import parts_of
from ..store.results.indexing import LEADERS

blueprint = Blueprint("pages", __name__)

ROWS, MATCHES, MOST_DRAWN = 10, 50, 200
MEMBERS, MOST_PROPERTIES = 15, 1000
HIGHEST, MOST_HUBS = LEADERS, 200  # a run lists that many of its highest nodes, so none is searched for
CHANGES, MOST_CHANGES = 50, 1000
_RANKINGS_KEPT = 32
_PROFILED_LINKS, _TRAITS_A_PROPERTY = 200_000, 4
_OF_MODULES, _OF_NODES = ("born", "ended", "split", "merged"), ("moved", "joined", "left")

View = Callable[[Reader], Any]


def link(page: str, target: Module | str | None = None, **more: Any) -> str:
    """The address of a page of the current network, for a module or a node."""
    if isinstance(target, str):
        page, more = "node", {"id": target}
    elif target and target.uid is not None:
        more["uid"] = target.uid
    elif target:  # module numbers mean something only within their run
        more |= {**target.place, "run": g.read.facts["run"]}
    if "uid" in more:
        more["origin"] = g.read.origin
    return url_for(f"pages.{page}", network=g.read.name, **more)


def _page(name: str) -> Callable[[View], View]:
    """Route a view of the network that the address names, built from one run."""

    def route(view: View) -> View:
        def build(read: Reader) -> Any:
            g.read, g.page, g.focus, g.numbered = read, name, None, None
            if since := _renumbered(read):
                return redirect(link(name, renewed=since))
            try:
                read.need()
                if request.args.get("origin", read.origin) != read.origin:
                    raise Unavailable(
                        f"that address is of a module of an earlier network {read.name!r}, which was "
                        "dropped: the overview lists the modules of the present one"
                    )
                return view(read)
            except EndedModule as error:
                notes = read("notes", state="ended", uid=error.fate["uid"])
                return render_template(
                    "ended.html", fate=error.fate, notes=notes, past=read("timeline", uid=error.fate["uid"])
                )
            except (Unavailable, UnknownModule) as error:
                return render_template("message.html", message=str(error))

        def respond() -> Any:
            g.networks = ask(current_client(), "networks")
            return of_one_run(current_client(), request.args.get("network", ""), build)

        blueprint.add_url_rule(f"/{name}", name, respond)
        return view

    return route


def _renumbered(read: Reader) -> str | None:
    """Whether a "run" or an "update" has numbered the modules anew since the address was made."""
    if "uid" in request.args or "run" not in request.args:
        return None
    if request.args["run"] != read.facts["run"]:
        return "run"
    # Only a result without uids has such addresses made for it, and that is before its first update.
    return "update" if read.revision and "module" in request.args else None


def _focus(read: Reader) -> Module | None:
    if (uid := whole("uid")) is not None:
        return read.module(uid)
    if (module := whole("module")) is None:
        return None
    g.numbered = Module.of(read.ancestors(Module(whole("level") or 0, module))[-1])
    return g.numbered


def _log() -> bool | None:
    return {"log": True, "linear": False}.get(request.args.get("scale", ""))


def _ranking(read: Reader, query: str, limit: int) -> list[Row]:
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


@_page("overview")
def overview(read: Reader) -> str:
    """Levels, module sizes and runs."""
    asked, order = whole("level"), request.args.get("order", "size")
    level = min((read.facts["best_level"] or 0) if asked is None else asked, max(read.facts["levels"] - 1, 0))
    return render_template(
        "overview.html",
        level=level,
        levels=read("levels"),
        sizes=read("module-sizes", level=level),
        order=order,
        modules=read("modules", level=level, limit=ROWS)
        if order == "size"
        else read("ranked-modules", level=level, limit=ROWS, order=order),
        runs=read("runs"),
        tables=[
            table
            for table in COLUMNS
            if all(map(read.wrote, parts_of([table]))) and (table != "influences" or read.facts["directed"])
        ],
    )


@_page("map")
def zoom_map(read: Reader) -> str:
    """The zoom-in map."""
    limit, focus, level = whole("limit", 1, MOST_DRAWN), _focus(read), whole("level")
    if focus is None and level is not None:
        scene = maps.level_map(read, level, limit)
    else:
        g.focus = focus = maps.descend(read, focus)
        scene, level = maps.zoom_map(read, focus, limit), None
    return render_template(
        "map.html",
        scene=scene,
        path=read.ancestors(focus),
        neighbours=read("neighbours", **focus.place, limit=5) if focus else [],
        more=limit is None and scene.cut and link("map", focus, level=level, limit=MOST_DRAWN),
    )


@_page("module")
def module_page(read: Reader) -> Any:
    """What a module is: its members, its make-up by a property, and its relatives."""
    if (focus := _focus(read)) is None:
        return redirect(link("overview", renewed=request.args.get("renewed")))
    g.focus, place, most = focus, focus.place, limits().max_rows
    nodes = sum(row["nodes"] for row in read("make-up", **place, property=""))  # which no node has
    properties = read("member-properties", **place, limit=MOST_PROPERTIES)
    chosen, make_up, unreadable = request.args.get("property") or makeup.telling(properties), [], None
    try:
        if chosen:
            make_up = makeup.parts(read("make-up", **place, property=chosen, limit=most), nodes)
    except InputError as error:  # a value that Python can't hold
        unreadable = str(error)
    named: dict[str, Any] = {"uid": focus.uid}
    if focus.uid is None:
        named = {**place, "version": version_of(read.facts)}
    return render_template(
        "module.html",
        path=read.ancestors(focus),
        marks=read("module", uid=focus.uid)[0] if focus.uid is not None else {},
        traits=_traits(read, focus),
        past=read("timeline", uid=focus.uid) if focus.uid is not None else [],
        nodes=nodes,
        members=read("members", **place, limit=MEMBERS),
        download=url_for("api.query", network=read.name, query="members", **named, limit=most, format="csv"),
        most=most,
        properties=properties,
        property=chosen,
        make_up=make_up,
        unreadable=unreadable,
        parts=read("module-map", level=focus.level - 1, parent=focus.module, limit=MEMBERS)
        if focus.level
        else [],
        neighbours=read("neighbours", **place, limit=ROWS),
    )


def _traits(read: Reader, focus: Module) -> list[Row] | None:
    """None for a network that would take too long to read for a page."""
    if read.facts["links"] > _PROFILED_LINKS:
        return None
    try:
        found = current_client().profile(read.name, level=focus.level)
    except InputError:  # it has no properties, or is from an earlier release
        return []
    own = found[found["module"] == focus.module].groupby("property").head(_TRAITS_A_PROPERTY)
    return own.to_dict("records")


@_page("landscape")
def landscape_page(read: Reader) -> str:
    """The landscape in 3D."""
    g.focus = focus = _focus(read)
    scene = landscape(read, focus, whole("limit", 1, MOST_DRAWN), _log())
    chart = charts.landscape_chart(scene, [link("node", node) for node in scene.ids])
    return render_template("landscape.html", scene=scene, chart=chart, path=read.ancestors(focus))


@_page("hubs")
def hubs(read: Reader) -> str:
    """Height against bridgeness."""
    read.need("nodes")
    highest = _ranking(read, "hubs", HIGHEST)
    if not highest:
        raise Unavailable("no node of this run has a height yet")
    total = read.facts["nodes"]
    count = min(max(total // 4, ROWS), MOST_HUBS, len(highest))
    names = {identity(row): row["name"] for row in read("modules", limit=charts.COLOURED)}
    chart = charts.hubs_chart(highest, count, names, _log(), lambda node: link("node", node))
    return render_template(
        "hubs.html",
        chart=chart.figure,
        log=chart.log,
        slope=chart.slope,
        notes=[f"Showing the {len(highest):,} highest of {total:,} nodes."] * (len(highest) < total),
        brokers=_ranking(read, "brokers", ROWS),
        bridges=[row for row in _ranking(read, "bridges", ROWS) if row["bridgeness"] > 0],
        hubs=highest[:count],
    )


@_page("changes")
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


@_page("search")
def search(read: Reader) -> Any:
    """The node of this id, or those whose ids or captions contain it."""
    text = request.args.get("q", "")
    if text and read("node", node=text):
        return redirect(link("node", text))
    found = read("search", text=text.strip(), limit=MATCHES + 1) if text.strip() else []
    if len(found) == 1:
        return redirect(link("node", found[0]["id"]))
    return render_template("search.html", text=text, found=found[:MATCHES], cut=len(found) > MATCHES)


@_page("node")
def node(read: Reader) -> str:
    """A node's measures, memberships and similar nodes."""
    name = request.args.get("id", "")
    if not (found := read("node", node=name)):
        raise Unavailable(f"network {read.name!r} has no node {name!r}: try searching for part of its id")
    memberships = read("node-modules", node=name)
    why = None
    g.focus = Module.of(memberships[0]) if memberships else None
    if read.wrote("memberships"):
        with suppress(InputError):  # a query may give links that can't be found again
            why = current_client().explain(read.name, name)
    return render_template(
        "node.html",
        node=found[0],
        why=why,
        past=read("node-timeline", node=name, limit=ROWS),
        memberships=memberships,
        path=read.ancestors(g.focus),
        similar=read("alike", node=name, limit=ROWS),
        missing=read("missing-links", node=name, limit=ROWS),
    )
