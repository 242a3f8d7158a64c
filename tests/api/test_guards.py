"""The token, and the limits on rows, time and requests."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed

import pandas as pd
import pytest

from moduland_graphdb.api import table_cache
from moduland_graphdb.api.limits import Limits
from moduland_graphdb.dashboard import guards, server
from moduland_graphdb.dashboard.app import create_app
from moduland_graphdb.errors import DatabaseError
from moduland_graphdb.store.queries import library
from tests.support.graphs import Neo

API = "/api/networks"
TOKEN = "0123456789abcdef"


def test_a_token_guards_every_address_but_that_of_liveness(client, monkeypatch):
    monkeypatch.setenv("MODULAND_TOKEN", TOKEN)
    app = create_app(client)
    web = app.test_client()
    addresses = [rule.rule.replace("<name:network>", "demo") for rule in app.url_map.iter_rules()]
    addresses.remove("/healthz")
    assert web.get("/healthz").text == "ok\n"
    for address in [*addresses, "/nowhere"]:
        refused = web.get(address, query_string={"network": "demo", "token": TOKEN})
        assert refused.status_code == 401 and refused.headers["WWW-Authenticate"].startswith("Basic ")
        assert "needs its token" in refused.text
    wrong = [f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}0", "Bearer", "Bearer é", "Basic !", "Digest a=b", TOKEN]
    assert {web.get(API, headers={"Authorization": each}).status_code for each in wrong} == {401}
    assert web.get(API, auth=(TOKEN, "")).status_code == 401
    for address in (API, "/overview?network=demo"):
        assert web.get(address, auth=("anyone", TOKEN)).status_code == 200
        behind_a_proxy = {"Authorization": f"Bearer {TOKEN}", "Host": "example.test"}
        assert web.get(address, headers=behind_a_proxy).status_code == 200


def test_a_token_may_end_in_padding(client, monkeypatch):
    monkeypatch.setenv("MODULAND_TOKEN", token := f"{TOKEN}+/==")
    assert create_app(client).test_client().get(API, headers={"Authorization": f"Bearer {token}"}).json


def test_without_a_token_only_this_machines_names_are_answered(web):
    for more in ({}, {"X-Forwarded-Host": "localhost"}):
        assert web.get(API, headers={"Host": "example.test", **more}).json["error"]["status"] == 403


@pytest.mark.parametrize(
    ("token", "flags", "cause"),
    [
        ("", [], "16 or more"),
        ("short", [], "16 or more"),
        (f"{TOKEN} and more", [], "16 or more"),
        (TOKEN, ["--max-rows", 0], "--max-rows must be above 0"),
        (TOKEN, ["--timeout", "nan"], "--timeout must be"),
        (TOKEN, ["--max-requests", 1000], "at most 64"),
    ],
)
def test_bad_settings_are_refused_before_anything_starts(moduland, monkeypatch, token, flags, cause):
    monkeypatch.setenv("MODULAND_TOKEN", token)
    finished = moduland("serve", "--port", 0, *flags)
    assert (finished.code, finished.err.count("\n")) == (2, 1)
    assert cause in finished.err and not (token and token in finished.err)


@pytest.mark.parametrize(
    ("private", "token", "warning"),
    [(True, None, ""), (False, None, "NO TOKEN"), (False, TOKEN, "unencrypted")],
)
def test_serving_beyond_loopback_warns(loaded, moduland, monkeypatch, private, token, warning):
    class Idle:
        def run(self):
            pass

    monkeypatch.setattr(server, "is_private", lambda listener: private)  # tests listen on loopback only
    monkeypatch.setattr(server, "create", lambda *arguments, **options: Idle())
    if token:
        monkeypatch.setenv("MODULAND_TOKEN", token)
    finished = moduland("serve", "--port", 0)
    assert (finished.code, "warning" in finished.err) == (0, bool(warning))
    assert warning in finished.err and TOKEN not in finished.err + finished.out


def test_the_limit_on_rows(client):
    web = create_app(client, limits=Limits(max_rows=10)).test_client()
    assert len(web.get(f"{API}/demo/queries/bridges").json) == 10
    for address in ("queries/bridges?limit=11", "tables/nodes?limit=11", "queries/subgraph?modules=5"):
        assert "10" in web.get(f"{API}/demo/{address}").json["error"]["message"]
    assert len(web.get(f"{API}/demo/tables/nodes").json) == 75  # a whole table is streamed
    assert "Download the first 10 as CSV" in web.get("/module?network=demo&module=0").text


def test_a_slow_query_is_ended_on_the_server(loaded, client, monkeypatch):
    text = """// Never ends.
        MATCH (a), (b), (c), (d) WHERE a.id + b.id + c.id + d.id = '!' RETURN count(*) AS endless"""
    monkeypatch.setitem(library.queries(), "endless", library.parse("endless", text))
    response = create_app(client, limits=Limits(timeout=1.5)).test_client().get(f"{API}/demo/queries/endless")
    assert response.status_code == 504 and "--timeout" in response.json["error"]["message"]
    running = "SHOW TRANSACTIONS YIELD currentQuery AS q WHERE q CONTAINS 'AS ' + 'endless' RETURN q"
    assert Neo(loaded)(running) == []


def test_the_limit_on_requests_at_once(client, monkeypatch):
    monkeypatch.setattr(guards, "WAITING", 1)
    app, inside, leave = (
        create_app(client, limits=Limits(max_requests=2)),
        threading.Semaphore(0),
        threading.Event(),
    )

    @app.get("/api/held")
    def held():
        inside.release()
        return str(leave.wait(30))

    def get(address="/api/held"):
        return app.test_client().get(address)

    with ThreadPoolExecutor(4) as pool:
        asked = [pool.submit(get) for _ in range(4)]
        refused = next(as_completed(asked)).result()
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
        assert [inside.acquire(timeout=seconds) for seconds in (30, 30, 0.2)] == [True, True, False]
        assert get("/static/style.css").status_code == 200
        leave.set()
    assert sorted(each.result().status_code for each in asked) == [200, 200, 200, 503]
    assert [get(f"{API}/nope/tables/nodes").status_code for _ in range(4)] == [
        404
    ] * 4  # errors free their place


def test_a_table_is_read_once_though_its_request_gives_up(monkeypatch):
    kept, go, reads = table_cache.TableCache(), threading.Event(), []

    def get(table, version="1", *, fresh=False, seconds=30):
        def read():
            reads.append((table, version))
            go.wait(30)
            return pd.DataFrame({"x": range(100)})

        return kept.get(
            table_cache.Key("n", version, table, ()), read, fresh=fresh, deadline=time.monotonic() + seconds
        )

    with pytest.raises(DatabaseError, match="still being read"):
        get("modules", fresh=True, seconds=0.01)
    go.set()
    size = get("nodes").size
    get("modules", fresh=True), get("nodes")
    assert reads == [("modules", "1"), ("nodes", "1")]
    get("modules", fresh=True)
    monkeypatch.setattr(table_cache, "BYTES", 2 * size)
    get("links"), get("modules"), get("nodes"), get("nodes", "2"), get("modules")
    assert [table for table, _ in reads[2:]] == ["modules", "links", "nodes", "nodes", "modules"]
