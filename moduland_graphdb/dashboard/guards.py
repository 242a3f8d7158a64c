"""Who is answered, how many at once, and for how long."""

import hmac
import ipaddress
import os
import re
import threading
import time
from contextlib import ExitStack

from flask import Flask, g, request

from ..api.limits import Limits
from ..api.problems import Problem
from ..errors import InputError
from ..store.session.database import until

TOKEN = "MODULAND_TOKEN"
CHALLENGE = 'Basic realm="ModuLand: any name, and the token as password", charset="UTF-8"'
WAITING = 24  # requests that may wait their turn; one more is refused at once

_WITHOUT_DATABASE = (None, "static", "plotly", "api.description", "api.start")
_OPEN = "monitoring.alive"
_BRIEF = ("monitoring.of_network", "monitoring.metrics")  # a busy server is not an unhealthy one
_BRIEF_AT_ONCE, _BRIEF_SECONDS = 16, 8.0


def token() -> str | None:
    """The environment's token. One that is set but empty is refused, since a script may have lost it."""
    found = os.environ.get(TOKEN)
    if found is not None and not re.fullmatch(r"[A-Za-z0-9._~+/-]{16,}=*", found):
        raise InputError(
            f"{TOKEN} must have 16 or more letters, digits or ._~+/-: make one with `openssl rand -hex 24`, "
            "or unset it"
        )
    return found


def guard(app: Flask, limits: Limits, *, private: bool) -> None:
    """Put the checks before every request of the application."""
    secret = token()
    admitted = threading.Semaphore(limits.max_requests + WAITING)
    working = threading.Semaphore(limits.max_requests)
    probing = threading.Semaphore(_BRIEF_AT_ONCE)

    @app.before_request
    def identify() -> None:
        if request.endpoint == _OPEN:
            return
        if secret is not None:
            sent = request.authorization
            given = (sent.password if sent.type == "basic" else sent.token) if sent else None
            if not hmac.compare_digest((given or "").encode("utf-8", "replace"), secret.encode()):
                raise Problem(
                    401, "this server needs its token: send it as a Bearer token, or as the password"
                )
        # Else a web page could point a name of its own at 127.0.0.1 and read the graph.
        elif private and not _is_loopback(request.headers.get("Host", "")):
            raise Problem(403, f"without {TOKEN}, this server answers only to localhost and 127.0.0.1")

    @app.before_request
    def take_turn() -> None:
        if request.endpoint in (*_WITHOUT_DATABASE, _OPEN):
            return
        is_brief = request.endpoint in _BRIEF
        g.deadline, g.held = time.monotonic() + (_BRIEF_SECONDS if is_brief else limits.timeout), ExitStack()
        for places, seconds in [(probing, 0)] if is_brief else [(admitted, 0), (working, limits.timeout / 2)]:
            if not places.acquire(timeout=seconds):
                raise Problem(503, f"the server is busy with {limits.max_requests} other requests: try again")
            g.held.callback(places.release)
        g.held.enter_context(until(g.deadline))

    @app.teardown_request
    def give_way(error: BaseException | None) -> None:
        # Before the body is sent, so that a slow download keeps nobody waiting.
        g.pop("held", ExitStack()).close()


def _is_loopback(header: str) -> bool:
    host = header[1:].partition("]")[0] if header.startswith("[") else header.partition(":")[0]
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
