"""For probes and for Prometheus: liveness, each network's health, and metrics."""

import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from flask import Blueprint, Flask, Response, current_app, g, jsonify, request
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ..errors import DatabaseError
from ..service.client import Client
from ..service.database import health
from ..service.views.reading import UnknownNetwork
from . import arguments
from .routes import current_client

blueprint = Blueprint("monitoring", __name__)

# Not the newest version of the format, which a server before Prometheus 3 may not know.
_TEXT = "text/plain; version=0.0.4; charset=utf-8"
_BUCKETS = (0.01, 0.05, 0.25, 1, 5, 15, 60)
_GAUGES = {
    "healthy": ("1 if the network's health is ok.", lambda row: row["health"] == health.OK),
    "refresh_failing": ("1 if its last refresh failed.", lambda row: row["health"] == "failing"),
    "watched": ("1 if a watcher is at work on it.", lambda row: row["watched"] is True),
    "watcher_overdue": ("1 if its watcher has died.", lambda row: row["watched"] is False),
    "out_of_date": ("1 if it is known to have changed since its result.", lambda row: row["out_of_date"]),
    "result_age_seconds": ("Since its result was last found current.", lambda row: _age(row["checked"])),
    "result_unchanged_seconds": ("Since its result last changed.", lambda row: _age(row["changed"])),
    "nodes": ("Its nodes.", lambda row: row["nodes"]),
    "links": ("Its links.", lambda row: row["links"]),
    "modules": ("Its modules at level 0.", lambda row: row["modules"]),
}
_COUNTERS = {
    "refreshes": ("Runs and updates that succeeded.", "refreshes"),
    "refresh_failures": ("Refreshes that failed.", "failures"),
    "hook_failures": ("Hooks that failed or hung.", "hook_failures"),
    "nodes_moved": ("Nodes that changed their module at level 0.", "moved"),
}


def register(app: Flask, client: Client) -> None:
    """Before any guard, so that refusals are counted too."""
    registry = app.extensions["moduland metrics"] = CollectorRegistry()
    registry.register(_Networks(client))
    count = Counter("moduland_http_requests", "Requests answered.", ["route", "status"], registry=registry)
    seconds = Histogram(
        "moduland_http_request_seconds",
        "Until an answer began.",
        ["route"],
        registry=registry,
        buckets=_BUCKETS,
    )

    @app.before_request
    def start() -> None:
        g.started = time.perf_counter()

    @app.after_request
    def end(response: Response) -> Response:
        route = request.endpoint or "unknown"  # not the address, of which callers can make any number
        count.labels(route, response.status_code).inc()
        seconds.labels(route).observe(time.perf_counter() - g.get("started", time.perf_counter()))
        return response

    app.register_blueprint(blueprint)


@blueprint.get("/healthz")
def alive() -> Response:
    """That this server answers. It tells nothing else, and needs no token."""
    return Response("ok\n", mimetype="text/plain")


@blueprint.get("/api/networks/<name:network>/health")
def of_network(network: str) -> tuple[Response, int]:
    """200 while refreshes succeed, and else 503 with the cause."""
    arguments.check([])
    if (found := health.of_all(current_client()._database).get(network)) is None:
        raise UnknownNetwork(f"there is no network {network!r}: `moduland list` shows the names")
    body = {key: value.isoformat() if isinstance(value, datetime) else value for key, value in found.items()}
    if found["health"] == health.OK:
        return jsonify(body), 200
    return jsonify(body | {"error": {"status": 503, "message": found["cause"]}}), 503


@blueprint.get("/metrics")
def metrics() -> Response:
    """In Prometheus's text format."""
    return Response(generate_latest(current_app.extensions["moduland metrics"]), content_type=_TEXT)


def _age(moment: datetime | None) -> float | None:
    return None if moment is None else max((datetime.now(UTC) - moment).total_seconds(), 0)


class _Networks(Collector):
    """Reads the graph at each scrape, so it knows of every watcher and every job."""

    def __init__(self, client: Client) -> None:
        self._client = client

    def collect(self) -> Iterator[Metric]:
        rows: dict[str, dict[str, Any]] | None = None
        with suppress(DatabaseError):
            rows = health.of_all(self._client._database)
        yield GaugeMetricFamily("moduland_database_up", "1 if Neo4j answers.", value=rows is not None)
        networks = (rows or {}).items()
        for name, (meaning, of) in _GAUGES.items():
            gauge = GaugeMetricFamily(f"moduland_{name}", meaning, labels=["network"])
            for network, row in networks:
                if (value := of(row)) is not None:
                    gauge.add_metric([network], value)
            yield gauge
        for name, (meaning, key) in _COUNTERS.items():
            counter = CounterMetricFamily(f"moduland_{name}", meaning, labels=["network"])
            for network, row in networks:
                counter.add_metric([network], row[key])
            yield counter
        stages = GaugeMetricFamily(
            "moduland_stage_seconds", "Each stage of the last refresh.", labels=["network", "stage"]
        )
        for network, row in networks:
            for stage, seconds in row["stages"].items():
                stages.add_metric([network, stage], seconds)
        yield stages
