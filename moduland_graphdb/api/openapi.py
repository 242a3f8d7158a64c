"""The API's description in OpenAPI 3.1, made from the library's headers and the tables' columns."""

from typing import Any

from ..files.export.frames import key_columns
from ..model.tables import COLUMNS, Tables
from ..store.queries import library
from ..version import __version__
from . import arguments, replies
from .limits import Limits

Json = dict[str, Any]

_TYPES = {
    "text": "string",
    "str": "string",
    "int64": "integer",
    "Int64": "integer",
    "float64": "number",
    "boolean": "boolean",
}
_ERRORS = {
    "400": "A parameter is unknown, missing or out of range, or the answer has too many rows.",
    "401": "The server has a token, and the request doesn't carry it.",
    "404": "There is no such network, table, query or module.",
    "409": "The network has no result, its run didn't write this part, or `version` names other rows.",
    "410": "The module of that uid has ended.",
    "503": "The server is busy, a result is being written, or Neo4j can't be reached. Ask again.",
    "504": "The query passed the time limit of this server, or of Neo4j.",
}
_HEADERS = {
    "ETag": "Changes whenever the rows do. Send it back in If-None-Match.",
    replies.VERSION: "The run and the revision that the rows are of.",
    replies.PAGE_VERSION: "Pages only: that version with a checksum of the table, to give to later pages.",
    replies.OUT_OF_DATE: "true if the network is known to have changed since that result.",
    replies.HEALTH: "ok, failing if the last refresh failed, or overdue if the watcher has died.",
    replies.TOTAL: "Tables only: the rows of all pages together.",
    "Link": "Tables only: the next page's address, if there is one.",
}


def describe(limits: Limits, root: str = "") -> Json:
    """The whole document, for a server whose addresses begin with `root`."""
    common = [
        _parameter(
            "format",
            "How the rows are written; excel is CSV with a byte order mark.",
            enum=arguments.FORMATS,
            default="json",
        ),
        _parameter(
            "empty",
            "With nulls, an empty answer has one row of nulls, for tools that learn columns from rows.",
            enum=arguments.EMPTY,
            default="none",
        ),
    ]
    network = _parameter("network", "The network's name.", required=True) | {"in": "path"}
    of_result = [network, *common, _parameter("version", "Answer only if this is the current result.")]
    paths = {
        "/api/networks": _get("networks", "networks", "Every network, with its result's version.", common)
    }
    for table in COLUMNS:
        purpose = (getattr(Tables, table).__doc__ or "").strip()
        paths[f"/api/networks/{{network}}/tables/{table}"] = _get(
            f"table-{table}", "tables", purpose, [*of_result, *_of_table(table, limits)], _row(table)
        )
    for name, query in library.queries().items():
        paths[f"/api/networks/{{network}}/queries/{name}"] = _get(
            f"query-{name}", "queries", query.purpose, [*of_result, *_of_query(query, limits)]
        )
    paths |= _of_explaining(of_result)
    health = _get("health", "networks", "Whether the result is kept up to date; 503 if it is not.", [network])
    health["get"]["responses"]["200"] = _an_object("Its health, and when it was checked and changed.")
    paths["/api/networks/{network}/health"] = health
    api = _parameter("api", "This API's address as Superset reaches it; else the one that was asked.")
    bundle = _get("superset", "networks", "A dashboard for Apache Superset to import.", [network, api])
    bundle["get"]["responses"]["200"] = {"description": "The bundle.", "content": {"application/zip": {}}}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "ModuLand",
            "version": __version__,
            "summary": "Overlapping communities, read-only.",
        },
        "servers": [{"url": root or "/"}],
        "security": [{}, {"bearer": []}, {"basic": []}],
        "paths": paths | {"/api/networks/{network}/superset.zip": bundle},
        "components": _components(),
    }


def _parameter(name: str, meaning: str, kind: str = "text", required: bool = False, **schema: Any) -> Json:
    typed = {"type": _TYPES.get(kind, kind), **schema}
    if name == "level":
        typed, meaning = (
            {"anyOf": [typed, {"const": library.BEST}]},
            f"{meaning} Or best: the one to read first.",
        )
    return {"name": name, "in": "query", "description": meaning, "required": required, "schema": typed}


def _of_explaining(of_result: list[Json]) -> Json:
    start, texts = "/api/networks/{network}", {"type": "string"}
    level = _parameter("level", "The level.", "integer", minimum=0)
    properties = _parameter(
        "property", "Properties of your nodes to test; else the useful ones.", "array", items=texts
    )
    other = _parameter("other", "Another network.", required=True)
    paths = {
        f"{start}/profile": _get(
            "profile", "explaining", "What sets each module apart.", [*of_result, level, properties]
        ),
        f"{start}/compare": _get(
            "compare",
            "explaining",
            "Each module's best match in another network.",
            [*of_result, level, other],
        ),
    }
    for name, purpose, given in (
        ("explain", "Why a node is in its modules.", _parameter("node", "The node's id.", required=True)),
        (
            "place",
            "Where a new node would go.",
            _parameter("link", "NODE, or NODE=WEIGHT.", "array", True, items=texts),
        ),
    ):
        path = paths[f"{start}/{name}"] = _get(
            name, "explaining", purpose, [of_result[0], of_result[-1], given]
        )
        path["get"]["responses"]["200"] = _an_object("The reasons.")
    return paths


def _an_object(meaning: str) -> Json:
    return {"description": meaning, "content": {"application/json": {"schema": {"type": "object"}}}}


def _of_table(table: str, limits: Limits) -> list[Json]:
    found = [
        _parameter(
            "limit", "The rows of a page; all unless given.", "integer", minimum=1, maximum=limits.max_rows
        ),
        _parameter(
            "offset", "The rows before this page. It needs the first page's version.", "integer", minimum=0
        ),
    ]
    if table == "nodes":
        found.append(
            _parameter("attribute", "Properties of your nodes to add.", "array", items={"type": "string"})
        )
    if "level" in COLUMNS[table]:
        found.append(_parameter("level", "Only this level's rows.", "integer", minimum=0))
    return found


def _of_query(query: library.Query, limits: Limits) -> list[Json]:
    found = []
    for each in query.parameters:
        schema = {} if each.required else {"default": each.default}
        if each.name == "limit":
            schema = {"minimum": 0, "maximum": limits.max_rows, "default": min(each.default, limits.max_rows)}
        schema |= {"enum": each.choices} if each.choices else {}
        required = each.required and each.name not in query.stand_ins.values()
        if each.name != "network":
            found.append(
                _parameter(
                    each.name, f"{each.meaning[0].upper()}{each.meaning[1:]}.", each.kind, required, **schema
                )
            )
    return found + [
        _parameter(uid, f"A module's uid, in place of {name} and level.", "integer")
        for uid, name in query.stand_ins.items()
    ]


def _row(table: str) -> Json:
    columns = COLUMNS[table] | dict.fromkeys(key_columns(table), "Int64")
    return {"properties": {name: {"type": [_TYPES[kind], "null"]} for name, kind in columns.items()}}


def _get(name: str, tag: str, summary: str, parameters: list[Json], row: Json | None = None) -> Json:
    rows = {"type": "array", "items": {"type": "object", **(row or {})}}
    responses = {
        "200": {
            "description": "The rows.",
            "headers": {header: {"$ref": f"#/components/headers/{header}"} for header in _HEADERS},
            "content": {"application/json": {"schema": rows}, "text/csv": {"schema": {"type": "string"}}},
        },
        "304": {"description": "The rows are as they were."},
        **{status: {"$ref": f"#/components/responses/{status}"} for status in _ERRORS},
    }
    operation = {"operationId": name, "tags": [tag], "summary": summary, "parameters": parameters}
    return {"get": operation | {"responses": responses}}


def _components() -> Json:
    fields = {"status": {"type": "integer"}, "message": {"type": "string"}}
    error = {
        "type": "object",
        "required": ["error"],
        "properties": {"error": {"type": "object", "properties": fields}},
    }
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    return {
        "schemas": {"Error": error},
        "responses": {status: {"description": text, "content": content} for status, text in _ERRORS.items()},
        "headers": {
            name: {"description": text, "schema": {"type": "string"}} for name, text in _HEADERS.items()
        },
        "securitySchemes": {
            "bearer": {"type": "http", "scheme": "bearer", "description": "The server's MODULAND_TOKEN."},
            "basic": {
                "type": "http",
                "scheme": "basic",
                "description": "Any name, with the token as password.",
            },
        },
    }
