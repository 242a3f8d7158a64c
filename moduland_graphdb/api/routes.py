"""The API's addresses. No text of a caller's is ever run: a query is looked up in the library by its name."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

import pandas as pd
from flask import Blueprint, Flask, Response, current_app, g, jsonify, redirect, request, url_for
from werkzeug.http import parse_dict_header
from werkzeug.routing import PathConverter

from ..drawing.reader import Reader
from ..errors import InputError
from ..files.export.frames import CAPTIONED
from ..model.changing.status import ADVICE, RunStatus
from ..model.explaining.reasons import Explanation, typed_links
from ..service.client import Client, check_table
from ..service.database.explaining import UnknownNode
from ..service.views.reading import find, of_one_run
from ..store.queries import answering, library, required_parts
from ..store.read.stored_tables import parts_of
from . import arguments, openapi, paging, replies, superset
from .limits import Limits
from .problems import Problem
from .table_cache import Key, TableCache

blueprint = Blueprint("api", __name__, url_prefix="/api")

_OF_TABLES = (*arguments.COMMON, "version", "level", "attribute", "limit", "offset")
_IN_FILE_NAMES = ("uid", "level", "module", "node", "property")
_UNFINISHED = (
    "the run has not finished writing: try again later; "
    f"if it was interrupted, {ADVICE[RunStatus.PUBLISHING]}"
)


class _Name(PathConverter):
    """A network's name, which may hold any character, slashes too."""

    regex = r"[\s\S]+"
    part_isolating = False

    def to_url(self, value: str) -> str:
        return super().to_url(value).replace("/", "%2F")


def register(app: Flask, limits: Limits) -> None:
    """Add the API to an application that has a client, and that gives each request a `g.deadline`."""
    app.url_map.converters["name"], app.url_map.merge_slashes = _Name, False
    app.extensions |= {
        "moduland limits": limits,
        "moduland table cache": TableCache(),
        "moduland paging": paging.Paging(),
    }
    app.register_blueprint(blueprint)


def current_client() -> Client:
    """That of the application that is answering."""
    return current_app.extensions["moduland"]


def limits() -> Limits:
    """Those of the application that is answering."""
    return current_app.extensions["moduland limits"]


@blueprint.get("")
@blueprint.get("/")
def start() -> Any:
    """The API's description is its front page."""
    return redirect(url_for(".description"))


@blueprint.get("/openapi.json")
def description() -> Response:
    """Every address, with its parameters."""
    return jsonify(openapi.describe(limits(), request.script_root))


@blueprint.get("/networks")
def networks() -> Response:
    """Every network, with the version of its result."""
    arguments.check(arguments.COMMON)
    columns, rows = current_client().answer(answering.request("networks", None, {}), wait=False)
    versions = (replies.version_of(dict(zip(columns, row, strict=True))) for row in rows)
    return replies.of_rows("networks", [*columns, "version"], [[*row, next(versions)] for row in rows])


@blueprint.get("/networks/<name:network>/queries/<query>")
def query(network: str, query: str) -> Response:
    """A named query's answer."""
    try:
        named = library.find(query)
    except InputError as error:
        raise Problem(404, str(error)) from None
    own = [*(each.name for each in named.parameters if each.name != "network"), *named.stand_ins]
    arguments.check([*own, *arguments.COMMON, "version"])
    most = limits().max_rows
    arguments.whole("limit", 0, most)
    given = {each.name: min(each.default, most) for each in named.parameters if each.name == "limit"}
    asked = answering.request(
        named.name, network, given | {k: v for k, v in request.args.items() if k in own}
    )
    waits = required_parts.reads_properties(named.text)

    def answer(read: Reader) -> Response:
        try:
            columns, rows = current_client().answer(asked._replace(strict=True), wait=waits)
        except answering.Unwritten as error:
            raise Problem(409, str(error)) from None
        if waits and not read.is_complete:
            raise Problem(503, _UNFINISHED)
        if len(rows) > most:
            raise InputError(f"the answer has {len(rows):,} rows, and the most is {most:,}: ask for fewer")
        about = [f"{key}-{request.args[key]}" for key in _IN_FILE_NAMES if key in request.args]
        return replies.of_rows("-".join([named.name, *about]), columns, rows, read.facts)

    return _of_one_result(network, answer)


@blueprint.get("/networks/<name:network>/tables/<table>")
def table(network: str, table: str) -> Response:
    """One of the export's tables: all of it, or a page."""
    try:
        check_table(table)
    except InputError as error:
        raise Problem(404, str(error)) from None
    arguments.check(_OF_TABLES, repeatable=["attribute"])
    attributes, client = tuple(request.args.getlist("attribute")), current_client()
    check_table(table, attributes)
    limit, offset = arguments.whole("limit", 1, limits().max_rows), arguments.whole("offset") or 0
    if offset and "version" not in request.args:
        raise InputError(
            f"a later page must name its result: add version= with the first page's {replies.PAGE_VERSION} "
            "header, follow its Link header, or leave out limit and offset to get the whole table"
        )

    def answer(read: Reader) -> Response:
        if table == "influences" and not read.facts["directed"]:
            raise Problem(
                404, f"only directed runs have the table influences, and that of {network!r} is not"
            )
        for part in parts_of([table]):
            read.need(part)
        level, version = _level(read, table), replies.version_of(read.facts) or ""

        def whole() -> pd.DataFrame:
            frame = client.table(network, table, attributes=attributes)
            if replies.version_of(find(client, network).facts) != version:
                raise Problem(503, "a new result was published while the table was read: ask again")
            return frame

        # Titles, captions and attributes are the user's, and change without a new version.
        record = client.describe(network)
        edited = table == "modules" or bool(
            attributes or (table in CAPTIONED and record["run"].get("captions"))
        )
        key = Key(network, f"{version} {record['revision']}", table, attributes)
        snapshot = current_app.extensions["moduland table cache"].get(
            key, whole, fresh=edited and not offset, deadline=g.deadline
        )
        of_pages = current_app.extensions["moduland paging"].check(
            key, snapshot, read.facts, request.args.get("version", ""), later=offset > 0
        )
        frame = snapshot.frame if level is None else snapshot.frame[snapshot.frame["level"] == level]
        end = offset + limit if limit else len(frame)
        name = table if level is None else f"{table}-level-{level}"
        response = replies.of_frame(name, frame.iloc[offset:end], snapshot.digest, read.facts)
        if limit:
            response.headers[replies.PAGE_VERSION] = of_pages
        response.headers[replies.TOTAL] = str(len(frame))
        if end < len(frame):
            following = {**request.args.to_dict(flat=False), "offset": end, "version": of_pages}
            response.headers["Link"] = f'<?{urlencode(following, doseq=True)}>; rel="next"'
        return response

    return _of_one_result(network, answer)


@blueprint.get("/networks/<name:network>/profile")
def profile(network: str) -> Response:
    """The traits that set each module apart."""
    arguments.check([*arguments.COMMON, "version", "level", "property"], repeatable=["property"])

    def answer(read: Reader) -> Response:
        found = current_client().profile(
            network, level=_level(read, "profile"), properties=request.args.getlist("property")
        )
        return replies.of_frame("profile", found, str(pd.util.hash_pandas_object(found).sum()), read.facts)

    return _of_one_result(network, answer)


@blueprint.get("/networks/<name:network>/compare")
def compare(network: str) -> Response:
    """Each module's best match in another network."""
    arguments.check([*arguments.COMMON, "version", "level", "other"])
    client, other = current_client(), arguments.required("other")

    def answer(read: Reader) -> Response:
        from ..service.computing.comparison import compare_modules

        find(client, other).need("memberships")
        read.need("memberships")
        sides = (client.table(name, "memberships") for name in (network, other))
        found = compare_modules(*sides, level=_level(read, "compare") or 0)
        return replies.of_rows(
            "compare", list(found.columns), found.astype(object).to_numpy().tolist(), read.facts
        )

    return _of_one_result(network, answer)


@blueprint.get("/networks/<name:network>/explain")
def explain(network: str) -> Response:
    """Why a node is in its modules."""
    arguments.check(["node", "version"])
    return _explained(network, partial(current_client().explain, network, arguments.required("node")))


@blueprint.get("/networks/<name:network>/place")
def place(network: str) -> Response:
    """Where a new node with these links would go."""
    arguments.check(["link", "version"], repeatable=["link"])
    arguments.required("link")
    return _explained(
        network, partial(current_client().place, network, typed_links(request.args.getlist("link")))
    )


def _explained(network: str, explanation: Callable[[], Explanation]) -> Response:
    def answer(read: Reader) -> Response:
        read.need("memberships")
        try:
            response = jsonify(explanation().record())
        except UnknownNode as error:
            raise Problem(404, str(error)) from None
        response.headers[replies.VERSION] = replies.version_of(read.facts) or ""
        return response

    return _of_one_result(network, answer)


@blueprint.get("/networks/<name:network>/superset.zip")
def superset_dashboard(network: str) -> Response:
    """A dashboard of this network, for Superset to import. It reads from here, unless `api` says where."""
    arguments.check(["api"])
    api = request.args.get("api", f"{_root_as_asked()}/api").rstrip("/")
    if not re.fullmatch(r"https?://[^\s?#@]+", api):
        raise InputError(f"api must be an address such as https://example.org/api, not {api!r}")
    find(current_client(), network)
    packed = superset.bundle(api, network, limits().max_rows)
    response = Response(packed, mimetype="application/zip")
    response.headers.set(
        "Content-Disposition", "attachment", filename=replies.file_name(f"{network}-superset", "zip")
    )
    return response


def _root_as_asked() -> str:
    """This application's address as the caller wrote it, which a proxy passes on in headers.

    Anyone can send those, so they shape only the caller's own download, and no guard reads them.
    """

    def forwarded(name: str) -> str | None:
        standard = parse_dict_header(request.headers.get("Forwarded", "").partition(",")[0].replace(";", ","))
        return request.headers.get(f"X-Forwarded-{name}", "").partition(",")[0].strip() or standard.get(name)

    scheme, host = forwarded("proto") or request.scheme, forwarded("host") or request.host
    return f"{scheme.lower()}://{host}{request.script_root}"


def _of_one_result(network: str, answer: Callable[[Reader], Response]) -> Response:
    def checked(read: Reader) -> Response:
        read.need()
        now = replies.version_of(read.facts) or ""
        if paging.result_of(request.args.get("version", now)) != now:
            raise Problem(409, f"that version is not the current one, which is {now}: start again without it")
        return answer(read)

    return of_one_run(current_client(), network, checked)


def _level(read: Reader, table: str) -> int | None:
    if "level" in request.args and table in ("nodes", "links"):
        raise InputError(f"the table {table} has no levels: leave level out, or ask for memberships")
    if request.args.get("level") == library.BEST:
        return read.facts["best_level"] or 0
    return arguments.whole("level", 0, max(read.facts["levels"] - 1, 0))
