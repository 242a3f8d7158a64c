"""The pages about modules: the list of all, one module, and its members."""

from functools import partial
from typing import Any

from flask import g, redirect, render_template, request, url_for

from ..api.arguments import choice, whole
from ..api.replies import version_of
from ..api.routes import current_client, limits
from ..drawing import makeup
from ..drawing.reader import Reader, Row
from ..drawing.scenes import Module
from ..errors import InputError
from .routing import focus_of, link, page

A_PAGE, _MOST_PROPERTIES, _MOST_SIDES = 50, 1000, 4
ORDERS = ("members", "name", "stability", "significance", "density", "conductance", "uid")
_PROFILED_LINKS, _COUNTED_NODES, _TRAITS_A_PROPERTY = 200_000, 500_000, 4


def level_of(read: Reader) -> int:
    """The level that the address names, or the one to read first. Links from this page remember it."""
    asked = whole("level")
    g.top = min((read.facts["best_level"] or 0) if asked is None else asked, max(read.facts["levels"] - 1, 0))
    return int(g.top)


def _skipped() -> int:
    return ((whole("page", 1, 10**7) or 1) - 1) * A_PAGE


@page("modules", "q", "order", "reverse", "page")
def modules(read: Reader) -> str:
    """Every module of a level."""
    level, text, order = level_of(read), request.args.get("q", "").strip(), choice("order", ORDERS)
    reverse, skip = bool(whole("reverse", 0, 1)), _skipped()
    rows = read("module-list", level=level, text=text, order=order, reverse=reverse, skip=skip, limit=A_PAGE)
    return render_template(
        "modules.html",
        level=level,
        filter=text,
        order=order,
        reverse=reverse,
        rows=rows,
        skip=skip,
        size=A_PAGE,
    )


@page("module", "property")
def module_page(read: Reader) -> Any:
    """What a module is: its members, its make-up by a property, and its relatives."""
    if (focus := focus_of(read)) is None:
        return redirect(link("overview", renewed=request.args.get("renewed")))
    g.focus = focus
    return render_template(
        "module.html",
        path=read.ancestors(focus),
        marks=read("module", uid=focus.uid)[0] if focus.uid is not None else {},
        traits=partial(_traits, read, focus),
        make_up=partial(_make_up, read, focus),
        **_of_members(read, focus),
    )


@page("members", "side", "page")
def members(read: Reader) -> Any:
    """All of a module's members, a page at a time."""
    if (focus := focus_of(read)) is None:
        return redirect(link("modules", renewed=request.args.get("renewed")))
    read.need("memberships")
    g.focus, side, skip = focus, request.args.get("side", "*"), _skipped()
    return render_template(
        "members.html",
        path=read.ancestors(focus),
        rows=read("member-list", **focus.place, side=side, skip=skip, limit=A_PAGE),
        side=side,
        skip=skip,
        size=A_PAGE,
        **_of_members(read, focus),
    )


def _of_members(read: Reader, focus: Module) -> dict[str, Any]:
    """`sides` has a row for each side of a two-mode network, or else one for all."""
    counts, most = read("member-counts", **focus.place), limits().max_rows
    everyone = {"side": "*", **{key: sum(row[key] for row in counts) for key in ("members", "partial")}}
    named: dict[str, Any] = {"uid": focus.uid}
    if focus.uid is None:
        named = {**focus.place, "version": version_of(read.facts)}
    return {
        "everyone": everyone,
        "sides": counts
        if 1 < len(counts) <= _MOST_SIDES and all(row["side"] for row in counts)
        else [everyone],
        "most": most,
        "download": url_for(
            "api.query", network=read.name, query="member-list", **named, limit=most, format="excel"
        ),
    }


def _make_up(read: Reader, focus: Module) -> dict[str, Any]:
    held = read("member-properties", **focus.place, limit=_MOST_PROPERTIES)
    offered = [row["property"] for row in makeup.worth_showing(held)]
    chosen = request.args.get("property") or next(iter(offered), None)
    found, most = makeup.MakeUp([], 0), limits().max_rows
    if chosen in offered:
        own = read("make-up", **focus.place, property=chosen, rank=1, limit=most)
        is_small = read.facts["nodes"] <= _COUNTED_NODES
        everywhere = read("network-make-up", property=chosen, limit=most) if is_small else []
        found = makeup.make_up(own, everywhere if len(everywhere) < most else [])
    return {
        "offered": sorted(offered),
        "held": [row["property"] for row in held],
        "chosen": chosen,
        "found": found,
    }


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
