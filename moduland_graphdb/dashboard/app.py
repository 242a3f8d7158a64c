"""The Flask application: its parts, its assets and its error pages."""

from datetime import datetime
from importlib.resources import files

from flask import Flask, Response, render_template, request, send_file
from werkzeug.exceptions import HTTPException

from ..api import monitoring, problems, replies, routes
from ..api.limits import Limits
from ..drawing import colours, scenes, timeline
from ..errors import InputError, ModulandError
from ..service.client import Client
from . import guards, pages, routing

# The browser itself then refuses whatever is not from this server. Plotly styles its charts inline.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}


def create_app(client: Client, *, private: bool = True, limits: Limits | None = None) -> Flask:
    """The dashboard and the API as a WSGI application.

    If MODULAND_TOKEN is set, every request must carry it. If it isn't, a `private` application answers
    only to this machine's own names.
    """
    app, limits = Flask(__name__), limits or Limits()
    routes.register(app, limits)
    monitoring.register(app, client)
    guards.guard(app, limits, private=private)
    app.extensions["moduland"] = client
    app.register_blueprint(pages.blueprint)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(
        number=scenes.number,
        short=scenes.short,
        colour=colours.colour,
        identity=scenes.identity,
        sentence=_sentence,
        moment=_moment,
    )
    app.jinja_env.tests["dark"] = scenes.is_dark
    app.jinja_env.globals.update(
        link=routing.link,
        altered=routing.altered,
        panel=routing.panel,
        module=scenes.Module.of,
        steps=timeline.steps,
        slices=scenes.slice_paths,
        WIDTH=scenes.WIDTH,
        HEIGHT=scenes.HEIGHT,
    )

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers.setdefault("Cache-Control", "private, no-cache")
        return response

    @app.get("/plotly.js")
    def plotly() -> Response:
        return send_file(str(files("plotly") / "package_data" / "plotly.min.js"))

    app.register_error_handler(ModulandError, _explain)
    app.register_error_handler(HTTPException, _explain)
    return app


def _explain(error: ModulandError | HTTPException) -> Response:
    status, line = problems.status_of(error), problems.line_of(error)
    if request.path == "/api" or request.path.startswith("/api/"):
        response = replies.of_error(status, line)
    elif status in (401, 403):  # a page would ask for its styles, and be refused again
        response = Response(_sentence(line) + "\n", status, mimetype="text/plain")
    else:
        status = 400 if isinstance(error, InputError) else status
        response = Response(render_template("message.html", message=line), status)
    more = {
        401: {"WWW-Authenticate": guards.CHALLENGE},
        405: {"Allow": "GET, HEAD, OPTIONS"},
        503: {"Retry-After": str(problems.RETRY_SECONDS)},
    }
    response.headers.update(more.get(status, {}))
    return response


def _moment(time: datetime | None) -> str:
    return time.strftime("%Y-%m-%d %H:%M %Z") if time else "–"


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:].removesuffix(".") + "."
