"""Rows as an HTTP response, which says what result they are of."""

import hashlib
import json
import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import pandas as pd
from flask import Response, request

from ..drawing.reader import Row
from ..files.export.frames import csv_pieces, json_pieces
from ..files.export.rows import csv_lines, json_lines
from . import arguments

VERSION, OUT_OF_DATE, TOTAL = "Moduland-Version", "Moduland-Out-Of-Date", "X-Total-Count"
PAGE_VERSION, HEALTH = "Moduland-Page-Version", "Moduland-Health"


def version_of(facts: Row) -> str | None:
    """The name of a network's current result, from its row in the query `networks`."""
    return facts["run"] and f"{facts['run']}.{facts['revision'] or 0}"


def of_rows(name: str, columns: Sequence[str], rows: list[list[Any]], facts: Row | None = None) -> Response:
    """A query's answer. Its ETag is of its text, which also holds what users edit, such as titles."""
    if not rows and _wants_nulls():
        rows = [[None] * len(columns)]
    body = "".join(csv_lines([columns, *rows]) if _wants_csv() else json_lines(columns, rows)).encode()
    return _reply(name, body, hashlib.sha256(body).hexdigest(), facts)


def of_frame(name: str, frame: pd.DataFrame, digest: str, facts: Row) -> Response:
    """Rows of a table, written while they are sent. `digest` is of the whole table."""
    if frame.empty and _wants_nulls():
        return of_rows(name, list(frame.columns), [], facts)
    pieces = csv_pieces(frame) if _wants_csv() else json_pieces(frame)
    return _reply(name, pieces, f"{digest} {sorted(request.args.lists())}", facts)


def of_error(status: int, message: str) -> Response:
    """In this shape, Superset's driver shows the message."""
    body = json.dumps({"error": {"status": status, "message": message}})
    return Response(body + "\n", status, mimetype="application/json")


def _wants_csv() -> bool:
    return arguments.choice("format", arguments.FORMATS) != "json"


def _wants_nulls() -> bool:
    return arguments.choice("empty", arguments.EMPTY) == "nulls"


def _reply(name: str, body: bytes | Iterable[bytes], content: str, facts: Row | None) -> Response:
    if request.args.get("format") == "excel":  # which takes a file without this mark for its own code page
        body, content = (
            BOM_UTF8 + body if isinstance(body, bytes) else chain([BOM_UTF8], body),
            f"{content} marked",
        )
    response = Response(body, mimetype="text/csv" if _wants_csv() else "application/json")
    if facts:
        response.headers[VERSION] = version_of(facts) or ""
        response.headers[OUT_OF_DATE] = json.dumps(facts["out_of_date"])
        response.headers[HEALTH] = facts["health"]
        name = f"{facts['network']}-{name}"
    if _wants_csv():
        response.headers.set("Content-Disposition", "attachment", filename=file_name(name, "csv"))
    tag = hashlib.sha256(f"{facts and version_of(facts)} {content}".encode()).hexdigest()[:32]
    response.set_etag(tag)
    # Not `make_conditional`, which would gather a streamed body to measure it.
    if request.if_none_match.contains_weak(tag):
        response.status_code = 304
    return response


def file_name(name: str, suffix: str) -> str:
    """A name for a download, of characters that every header and file system takes."""
    return f"{re.sub(r'[^A-Za-z0-9_]+', '-', name).strip('-')}.{suffix}"
