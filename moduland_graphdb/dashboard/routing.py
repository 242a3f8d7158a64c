"""From an address to a page of one run, and back. A page's whole state is in its address."""

import time
from collections.abc import Callable
from typing import Any

from flask import Blueprint, current_app, g, redirect, render_template, request, url_for
from markupsafe import Markup

from ..api import problems
from ..api.arguments import whole
from ..api.routes import current_client
from ..drawing.reader import Reader, Unavailable
from ..drawing.scenes import Module
from ..errors import ModulandError
from ..service.views.reading import ask, of_one_run
from ..store.queries.uids import EndedModule, UnknownModule
from ..store.session.consistency import StillChanging
from ..store.session.database import until

blueprint = Blueprint("pages", __name__)

View = Callable[[Reader], Any]


def link(page: str, target: Module | str | None = None, **more: Any) -> str:
    """The address of a page of the current network, for a module or a node.

    A module's address keeps `top`, the level at which the whole network was left, if that is not the usual.
    """
    if isinstance(target, str):
        page, more = "node", {"id": target}
    elif target and target.uid is not None:
        more = {"uid": target.uid, "origin": g.read.origin} | more
    elif target:  # module numbers mean something only within their run
        more |= {**target.place, "run": g.read.facts["run"]}
    if "uid" in more:
        more["origin"] = g.read.origin
    if target and g.top not in (None, g.read.facts["best_level"]):
        more.setdefault("top", g.top)
    return url_for(f"pages.{page}", network=g.read.name, **more)


def altered(**changes: Any) -> str:
    """This page's address with some parameters changed, or with None left out."""
    given: dict[str, Any] = {name: value for name, value in request.args.items() if name in g.kept}
    return url_for(f"pages.{g.page}", **given | changes)


def page(name: str, *parameters: str) -> Callable[[View], View]:
    """Route a view of the network that the address names. `parameters` are those of its own."""

    def route(view: View) -> View:
        def build(read: Reader) -> Any:
            g.read, g.page, g.focus, g.numbered, g.top = read, name, None, None, None
            g.kept = ("network", "uid", "origin", "level", "module", "run", "top", *parameters)
            g.top = whole("top")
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
                return render_template("ended.html", fate=error.fate, heirs=error.heirs)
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


def focus_of(read: Reader) -> Module | None:
    """The module that the address names."""
    if (uid := whole("uid")) is not None:
        return read.module(uid)
    if (module := whole("module")) is None:
        return None
    g.numbered = Module.of(read.ancestors(Module(whole("level") or 0, module))[-1])
    return g.numbered


def panel(title: str, caller: Callable[[], str]) -> str:
    """For `{% call %}`: a part of a page that reads for itself. If it fails or is slow, the rest stands."""
    try:
        with until((time.monotonic() + g.deadline) / 2):
            return caller()
    except StillChanging:
        raise
    except ModulandError as error:
        cause = problems.line_of(error)
    except Exception:
        current_app.logger.exception("the panel %r failed", title)
        cause = "something went wrong in the dashboard, whose log has more"
    return Markup(render_template("failed.html", title=title, cause=cause))
