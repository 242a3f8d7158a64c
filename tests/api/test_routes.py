"""What the HTTP API answers."""

import csv
import io
import json
import re
import sqlite3
import zipfile
from pathlib import Path
from urllib.parse import quote, urljoin

import pandas as pd
import pytest
from jsonschema import validate
from openapi_spec_validator import validate as validate_description

from moduland_graphdb import connect
from moduland_graphdb.api.limits import Limits
from moduland_graphdb.dashboard.app import create_app
from moduland_graphdb.files.export import frames
from moduland_graphdb.files.spreadsheet import exact_text
from moduland_graphdb.model.tables import COLUMNS
from moduland_graphdb.store.queries import library
from scripts.superset.driving import secure_extra
from tests.support.graphs import Heard, Neo, links
from tests.support.views import MARKUP, ODD_NAME, OF_THE_DEMO, teams

API = "/api/networks"
ROOT = Path(__file__).resolve().parents[2]


def test_tables_are_the_exports(client, web, tmp_path, monkeypatch):
    client.export("arrows", tmp_path / "csv")
    client.export("arrows", tmp_path / "parquet", "parquet")
    monkeypatch.setattr(frames, "_ROWS_A_PIECE", 50)
    paths = web.get("/api/openapi.json").json["paths"]
    for table in COLUMNS:
        as_csv, as_json = (web.get(f"{API}/arrows/tables/{table}?format={f}") for f in ("csv", "json"))
        assert as_csv.is_streamed and "Content-Length" not in as_csv.headers
        assert as_csv.data == (tmp_path / "csv" / f"{table}.csv").read_bytes()
        frame = pd.read_parquet(tmp_path / "parquet" / f"{table}.parquet")
        assert as_json.json == frame.astype(object).where(frame.notna(), None).to_dict("records") != []
        described = paths[f"{API}/{{network}}/tables/{table}"]["get"]["responses"]["200"]["content"]
        validate(as_json.json[:20], schema := described["application/json"]["schema"])
        assert set(schema["items"]["properties"]) == set(frame.columns)


def test_a_level_and_attributes(client, web):
    rows = web.get(f"{API}/demo/tables/nodes?attribute=category&attribute=vegan").json
    assert [(row["category"], row["vegan"]) for row in rows if row["id"] == "apple"] == [("fruit", True)]
    modules, best = client.tables("scales").modules, client.describe("scales")["run"]["best_level"]
    for asked, level in (("1", 1), ("best", best)):
        found = web.get(f"{API}/scales/tables/modules?level={asked}").json
        assert [row["uid"] for row in found] == list(modules[modules["level"] == level]["uid"])


def test_every_query_is_described_and_answers_as_the_command_does(loaded, web, moduland):
    description = web.get("/api", follow_redirects=True).json
    validate_description(description)
    before = Neo(loaded).snapshot()
    for name, query in library.queries().items():
        given = {p.name: OF_THE_DEMO[p.name] for p in query.parameters if p.required and p.name != "network"}
        described = description["paths"][f"{API}/{{network}}/queries/{name}"]["get"]["parameters"]
        assert {each["name"] for each in described} >= {*(p.name for p in query.parameters), *query.stand_ins}
        flags = [f"--param={key}={value}" for key, value in given.items()]
        format = "csv" if len(name) % 2 else "json"
        printed = moduland("query", name, "--network", "demo", "--format", format, *flags).out
        assert web.get(f"{API}/demo/queries/{name}", query_string=given | {"format": format}).text == printed
    assert Neo(loaded).snapshot() == before


def test_any_name_is_an_address(web):
    listed = {row["network"]: row["version"] for row in web.get(API).json}
    found = web.get(f"{API}/{quote(ODD_NAME, '')}/tables/nodes")
    assert MARKUP in [row["id"] for row in found.json]
    assert (found.headers["Moduland-Version"], listed["not run"]) == (listed[ODD_NAME], None)
    download = web.get(f"{API}/{quote(ODD_NAME, '')}/queries/levels?format=csv")
    assert download.headers["Content-Disposition"] == "attachment; filename=odd-name-i-x-levels.csv"


def test_an_empty_answer_can_keep_its_columns(web):
    assert web.get(f"{API}/demo/queries/change-counts").json == []
    kept = web.get(f"{API}/demo/queries/change-counts?empty=nulls").json
    assert kept == [dict.fromkeys(["level", "change", "count", "of"])]
    (row,) = web.get(f"{API}/one hill/tables/module_links?empty=nulls").json
    assert "source_key" in row and set(row.values()) == {None}


@pytest.mark.parametrize(
    ("address", "status", "message"),
    [
        ("nope/tables/nodes", 404, "no network 'nope'"),
        ("nope/superset.zip", 404, "no network 'nope'"),
        ("demo/tables/node", 404, "choose nodes, links"),
        ("demo/tables/influences", 404, "only directed runs"),
        ("demo/queries/bridge", 404, "did you mean bridges?"),
        ("demo/queries/MATCH (n) RETURN n", 404, "there is no query"),
        ("demo/queries/members?uid=999", 404, "no module with uid 999"),
        ("demo/nothing", 404, "not found"),
        ("week/queries/members?uid={ended}", 410, "it merged into uid"),
        ("demo/superset.zip?api=example.test", 400, "must be an address"),
        ("demo/queries/members", 400, "needs module=VALUE"),
        ("demo/queries/members?module=x", 400, "must be a whole number"),
        ("demo/queries/members?module=0&module=1", 400, "give it once"),
        ("demo/queries/subgraph?members=-1", 400, "members must be"),
        ("demo/queries/bridges?limit=-1", 400, "from 0 to 100,000"),
        ("demo/queries/bridges?network=people", 400, "no parameter 'network'"),
        ("demo/queries/bridges?cypher=RETURN 1", 400, "no parameter 'cypher'"),
        ("demo/queries/bridges?format=xml", 400, "json, csv or excel"),
        ("demo/tables/links?level=0", 400, "has no levels"),
        ("demo/tables/modules?level=9", 400, "level must be"),
        ("demo/tables/links?attribute=category", 400, "go with the table nodes"),
        ("demo/tables/nodes?attribute=x%0Ay", 400, "no node has it"),
        ("demo/tables/nodes?offset=5", 400, "must name its result"),
        ("demo/tables/nodes?version=old", 409, "not the current one"),
        ("not run/queries/modules", 409, "no results yet"),
        ("not run/tables/modules", 409, "no results yet"),
        ("only nodes/tables/links", 409, "without --write"),
        ("only nodes/queries/members?module=0", 409, "wrote no memberships"),
    ],
)
def test_a_mistake_has_its_status_and_one_line(client, web, address, status, message):
    ended = client.query("notes", "week", state="ended")["uid"][0] if "{" in address else None
    response = web.get(f"{API}/{address.format(ended=ended)}")
    error = response.json["error"]
    assert (response.status_code, error["status"]) == (status, status)
    assert message in error["message"] and "\n" not in error["message"] and "--param" not in error["message"]


def test_it_only_reads_and_says_when_the_database_is_gone(loaded):
    with connect(loaded) as own:
        web = create_app(own).test_client()
        assert [web.open(API, method=m).status_code for m in ("POST", "PUT", "DELETE")] == [405] * 3
    gone = web.get(API)
    assert (gone.status_code, gone.headers["Retry-After"]) == (503, "5")


def test_pages_and_etags_follow_the_result(loaded, client, web, scratch):
    def tags():
        """Each address's ETag, which must spare the caller the same rows again."""
        found = []
        for address in ("tables/nodes", "tables/modules", "queries/modules?limit=500"):
            tag = web.get(address := f"{API}/{scratch}/{address}").headers["ETag"]
            again = web.get(address, headers={"If-None-Match": tag})
            assert (again.status_code, again.data) == (304, b"")
            found.append(tag)
        return found

    whole, rows = web.get(address := f"{API}/{scratch}/tables/memberships"), []
    page = web.get(f"{address}?limit=400")
    assert (
        page.headers["X-Total-Count"] == str(len(whole.json))
        and page.headers["ETag"] != whole.headers["ETag"]
    )
    while rows.extend(page.json) or "Link" in page.headers:
        page = web.get(following := urljoin(address, re.match("<(.*)>", page.headers["Link"])[1]))
    assert rows == whole.json and len(rows) > 800

    first = tags()
    Neo(loaded)(
        "MATCH (m:ModulandModule {network: $name, level: 0, module: 0}) SET m.title = 'Mine'", name=scratch
    )
    titled = tags()
    assert [a == b for a, b in zip(first, titled, strict=True)] == [True, False, False]
    client.ingest(teams(later=True), scratch, sync=True)
    assert web.get(f"{API}/{scratch}/queries/levels").headers["Moduland-Out-Of-Date"] == "true"
    client.update(scratch)
    assert not set(tags()) & set(titled)
    assert web.get(following).status_code == 409
    assert "g0" in [row["id"] for row in web.get(address).json]


def test_while_a_run_writes_modules_are_answered_and_properties_are_not(loaded, client, web, scratch):
    hasty, heard, during = create_app(client, limits=Limits(timeout=2)).test_client(), Heard(), []
    addresses = [f"{API}/{scratch}/{each}" for each in ("queries/modules", "queries/bridges", "tables/nodes")]
    web.get(addresses[1])  # so that planning takes none of the time
    heard.plans["writing node results"] = lambda: during.extend(
        [web.get(addresses[0]), *map(hasty.get, addresses[1:])]
    )
    with connect(loaded, progress=heard) as writer:
        report = writer.run(scratch)
    assert [each.status_code for each in during] == [200, 503, 503]
    assert during[0].headers["Moduland-Version"] == f"{report.run}.{report.revision}"
    assert "still writing" in during[1].json["error"]["message"]


def test_no_cell_is_a_formula(client, web, moduland):
    ids = ["=1+1", "@SUM(A1)", "a\r=1+1", "b\n=1+1", "+x", "\t=2", "plain"]
    client.run("cells", graph=links(*((a, b, 1) for a in ids for b in ids if a < b)), preset="exact")
    try:
        texts = [
            web.get(f"{API}/cells/{each}?format=csv").text for each in ("tables/nodes", "queries/bridges")
        ]
        texts.append(moduland("similar", "cells", "plain", "--csv").out + "plain\n")
    finally:
        client.drop("cells")
    for text in texts:
        cells = [row[0] for row in csv.reader(io.StringIO(text, newline=""))][1:]
        assert not [cell for cell in cells if cell[0] in "=@+\t\r"]
        assert sorted(map(exact_text, cells)) == sorted(ids)


def test_every_dataset_of_the_superset_dashboard_has_an_answer(web):
    response = web.get(f"{API}/week/superset.zip?api=https://localhost/api/")
    archive = zipfile.ZipFile(io.BytesIO(response.data))
    files = {name: json.loads(archive.read(name)) for name in archive.namelist()}
    datasets = {each["uuid"]: each for name, each in files.items() if "/datasets/" in name}
    assert {each["dataset_uuid"] for name, each in files.items() if "/charts/" in name} == set(datasets)
    for dataset in datasets.values():
        address = re.search(r'FROM "(.*)"', dataset["sql"])[1]
        assert address.startswith(f"https://localhost{API}/week/queries/")
        with sqlite3.connect(":memory:") as database:  # as Superset's driver has it
            pd.DataFrame(web.get(address).json).to_sql(address, database)
            found = pd.read_sql(dataset["sql"], database)
        assert len(found) and list(found) == [column["column_name"] for column in dataset["columns"]]


@pytest.mark.parametrize(
    ("headers", "address"),
    [
        ({}, "http://localhost/api"),
        ({"X-Forwarded-Proto": "https, http"}, "https://localhost/api"),
        ({"X-Forwarded-Proto": "https", "X-Forwarded-Host": "bi.test:8443"}, "https://bi.test:8443/api"),
        ({"Forwarded": 'for=a;proto=https;host="bi.test:8443", proto=http'}, "https://bi.test:8443/api"),
    ],
)
def test_superset_reads_from_the_address_before_the_proxy(web, headers, address):
    archive = zipfile.ZipFile(io.BytesIO(web.get(f"{API}/demo/superset.zip", headers=headers).data))
    assert json.loads(archive.read("moduland/databases/api.yaml"))["database_name"].endswith(f" {address}")


def test_the_manual_gives_superset_the_token_as_the_check_does():
    assert secure_extra("TOKEN") in (ROOT / "docs/superset.md").read_text("utf-8")


@pytest.mark.parametrize("page", ["http-api", "bi-tools", "superset"])
def test_the_manuals_addresses_answer(web, page):
    addresses = re.findall(
        r"http://127.0.0.1:8050(/api[^\s'\"`)]*)", (ROOT / f"docs/{page}.md").read_text("utf-8")
    )
    assert addresses and {web.get(each).status_code for each in addresses} == {200}


def test_traits_reasons_and_matches(loaded, web, client):
    explained = web.get(f"{API}/scales/explain?node=n5")
    assert explained.json == client.explain("scales", "n5").record() and explained.headers["Moduland-Version"]
    assert (
        web.get(f"{API}/scales/place?link=n5=2&link=n6").json
        == client.place("scales", {"n5": 2, "n6": 1}).record()
    )
    assert web.get(f"{API}/known/profile?property=club").json == client.profile(
        "known", properties="club"
    ).to_dict("records")
    assert {row["f1"] for row in web.get(f"{API}/kitchen/compare?other=people").json} == {1.0}
    refused = (
        "scales/explain?node=nobody",
        "scales/explain",
        "scales/place?link=n5=-1",
        "only nodes/explain?node=k1",
    )
    assert [web.get(f"{API}/{each}").status_code for each in refused] == [404, 400, 400, 409]
