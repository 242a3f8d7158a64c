"""The dashboard's pages, without a browser."""

import html
import io
import json
import re
import socket

import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import connect
from moduland_graphdb.dashboard.app import create_app
from moduland_graphdb.drawing.colours import colour
from moduland_graphdb.service.views.reading import of_one_run
from tests.support.graphs import Heard, Neo
from tests.support.views import MARKUP, NAMES, ODD_NAME, teams, uid_of


@pytest.fixture
def web(client):
    return create_app(client).test_client()


@pytest.fixture
def get(web):
    def fetch(page, network, /, **more):
        response = web.get(page, query_string={"network": network, **more}, follow_redirects=True)
        assert response.status_code == 200, response.text
        return response.text

    return fetch


def figure(text):
    return json.loads(re.search(r'<script id="figure"[^>]*>(.*?)</script>', text, re.S)[1])


@pytest.mark.parametrize("network", sorted(NAMES))
def test_every_view_of_every_kind_of_run(client, get, network):
    node = (client.query("search", network, text="")["id"].tolist() or ["none"])[0]
    views = {
        "overview": get("overview", network),
        "map": get("map", network),
        "nodes": get("map", network, module=0),
        "module": get("module", network, module=0),
        "landscape": get("landscape", network),
        "hill": get("landscape", network, module=0, scale="log"),
        "hubs": get("hubs", network),
        "log hubs": get("hubs", network, scale="log"),
        "node": get("node", network, id=node),
        "changes": get("changes", network),
        "modules": get("modules", network),
        "members": get("members", network, module=0),
    }
    lacking = {
        "not run": set(views),
        "only nodes": {"nodes", "members", "landscape", "hill"},
        "only memberships": {"hubs", "log hubs"},
        "only links": {"nodes", "members", "landscape", "hill", "hubs", "log hubs"},
    }
    assert {name for name, text in views.items() if "Nothing to show" in text} == lacking.get(network, set())
    assert not [name for name, text in views.items() if "could not be shown" in text]
    assert not [
        name for name, text in views.items() if re.search(r"\b(nan|NaN|Infinity|None(?! were))\b", text)
    ]


def test_reading_changes_nothing(loaded, get):
    before = Neo(loaded).snapshot()
    for page in ("overview", "map", "landscape", "hubs", "search", "node", "changes"):
        get(page, "people", q="lem", id="lemon")
    get("module", "people", module=0)
    assert Neo(loaded).snapshot() == before


def test_a_cut_view_says_so(get):
    text = get("map", "islands")
    assert "Showing the 40 largest of 1,003 modules." in text
    assert text.count('class="disc"') == 40
    assert get("map", "islands", limit=200).count('class="disc"') == 200
    assert "Showing the 1,000 highest of 2,034 nodes." in get("hubs", "islands")
    assert "of the network&#39;s 2,034 nodes" in get("landscape", "islands")
    assert "Showing the first 50 matches" in get("search", "islands", q="a")
    assert "Showing the 5 strongest members" in get("map", "demo", module=0, limit=5)
    assert "Showing" not in get("map", "demo") + get("landscape", "demo") + get("hubs", "demo")


def test_the_charts_hold_the_runs_values(client, get):
    nodes = client.tables("demo").nodes
    drawn = figure(get("landscape", "demo", scale="linear"))["data"][2]
    heights = np.sort(nodes["height"] / nodes["height"].max())
    np.testing.assert_allclose(np.sort(drawn["z"]) - min(drawn["z"]), heights - heights[0], atol=2e-3)
    dots = [t for t in figure(get("hubs", "demo", scale="linear"))["data"] if t["mode"] == "markers"]
    points = sorted(point for trace in dots for point in zip(trace["x"], trace["y"], strict=True))
    assert points == sorted(zip(nodes["height"], nodes["bridgeness"], strict=True))


def test_a_node_without_a_module(client, get):
    nodes = client.tables("cut").nodes
    assert "This node is in no module." in get("node", "cut", id=nodes[nodes["module"].isna()]["id"].iloc[0])


def test_users_text_is_never_markup(get):
    for page in ("overview", "map", "landscape", "hubs", "node", "search"):
        text = get(page, ODD_NAME, id=MARKUP, q="<")
        assert "<b>bold" not in text and "<i>/" not in text
        if page in ("landscape", "hubs"):
            shown = json.dumps(figure(text))
            assert "&lt;b&gt;bold" in shown and "<b>bold" not in shown
    text = get("module", ODD_NAME, module=0, property=MARKUP)
    assert "<b>bold" not in text and "&lt;b&gt;bold" in text
    assert MARKUP in html.unescape(get("search", ODD_NAME, q=MARKUP))


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:8050", "127.0.0.1", "[::1]:80")),
        *((host, 403) for host in ("example.test", "localhost.example.test", "127.0.0.1.example.test:8050")),
    ],
)
def test_only_this_machines_names_are_answered(client, web, host, status):
    assert web.get("/", headers={"Host": host}).status_code == status
    assert create_app(client, private=False).test_client().get("/", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    ("address", "status", "message"),
    [
        ("/map?network=nope", 400, "no network 'nope'"),
        ("/map", 400, "no network ''"),
        ("/map?network=demo&module=x", 400, "must be a whole number"),
        ("/map?network=demo&limit=0", 400, "from 1 to 200"),
        ("/map?network=demo&module=99", 200, "no module 99 at level 0"),
        ("/map?network=demo&uid=-1", 400, "must be a whole number"),
        ("/map?network=demo&uid=99", 200, "no module with uid 99"),
        ("/map?network=released&uid=0", 200, "have no uids"),
        ("/changes?network=demo&change=x", 400, "must be one of born"),
        ("/map?network=demo&level=9", 200, "no level 9"),
        ("/node?network=demo&id=nope", 200, "no node 'nope'"),
        ("/nowhere", 404, "not found"),
    ],
)
def test_a_bad_address_is_explained(web, address, status, message):
    response = web.get(address)
    assert response.status_code == status
    assert message in html.unescape(response.text)


def test_nothing_but_reading_is_offered(web):
    assert web.post("/map?network=demo").status_code == 405
    assert web.get("/").headers["Content-Security-Policy"].startswith("default-src 'self';")


def test_a_taken_port_is_one_line(moduland):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        finished = moduland("serve", "--port", taken.getsockname()[1])
    assert (finished.code, finished.err.count("\n")) == (2, 1)
    assert "choose another --port" in finished.err


def test_a_new_run_replaces_the_old_in_every_view(client, web, get):
    old = client.describe("flat")["run"]["id"]
    before = figure(get("hubs", "flat")), web.get("/version?network=flat").json
    client.run("flat", levels=1, landscape="nodeland")
    assert figure(get("hubs", "flat")) != before[0]
    assert web.get("/version?network=flat").json != before[1]
    assert "from an earlier run" in get("map", "flat", module=1, run=old)
    assert list(client.query("runs", "flat")["current"][:2]) == [True, False]

    seen = []

    def overtaken(read):
        seen.append(read.facts["run"])
        if len(seen) == 1:
            client.run("flat", levels=1)
        return read.facts["run"]

    assert of_one_run(client, "flat", overtaken) == client.describe("flat")["run"]["id"] != seen[0]


def test_pages_answer_while_a_run_is_writing(loaded, get, runs_anew):
    heard, during = Heard(), {}
    heard.plans["writing node results"] = lambda: during.update(
        {page: get(page, "flat", id="k0") for page in ("map", "landscape", "hubs", "node")}
    )
    with connect(loaded, progress=heard) as writer:
        writer.run("flat", levels=1)
    assert [page for page, text in during.items() if "has not finished writing" in text] == list(during)
    assert "no measures for this node" in during["node"]  # not the earlier run's
    assert figure(get("hubs", "flat"))["data"]


def test_pages_start_at_the_best_level_and_say_how_far_to_trust_it(client, get):
    best = client.describe("scales")["run"]["best_level"]
    assert f"Largest modules at level {best}" in get("overview", "scales")
    assert "Largest modules at level 0" in get("overview", "scales", level=0)
    assert f"Level {best} modules of scales" in get("map", "scales")
    assert "stability" in get("map", "scales")
    assert ["than chance gives" in get("overview", name) for name in ("noise", "scales")] == [True, False]


def addresses(text, card):
    """The text and the address of each link in a card."""
    part = re.search(rf'<section[^>]* id="{card}".*?</section>', text, re.S)[0]
    found = re.findall(r'<a href="([^"]*)"[^>]*>(?:<i .*?</i>)?([^<]*)', part)
    return [(html.unescape(name).strip(), html.unescape(address)) for address, name in found]


def test_a_module_shows_its_members_and_its_make_up(client, web, get):
    tables = client.tables("demo")
    module = tables.modules.query("level == 0").iloc[1]
    members = tables.memberships.query("level == 0 and module == 1").sort_values("strength", ascending=False)
    text = get("module", "demo", uid=module["uid"])
    assert f"<dt>Members</dt><dd>{module['members']}<" in text
    own, partial = members.query("rank == 1"), members.query("rank > 1")
    assert f"<dt>Partial members</dt><dd>{len(partial)}<" in text and len(own) == module["members"]
    (_, address), *listed = addresses(text.replace('class="button" ', ""), "members")
    assert [name for name, _ in listed[:15]] == [*own["id"], *partial["id"]][:15]
    download = web.get(address)
    assert download.data.startswith(b"\xef\xbb\xbf")
    assert f"uid-{module['uid']}" in download.headers["Content-Disposition"]
    rows = pd.read_csv(io.BytesIO(download.data))
    assert list(rows["id"]) == [*own["id"], *partial["id"]] and set(rows["module_name"]) == {module["name"]}
    assert list(rows["membership"]) == ["member"] * len(own) + ["partial member"] * len(partial)

    nodes = client.table("demo", "nodes", attributes=["category", "vegan"])
    for shown, name in ((text, "category"), (get("module", "demo", module=1, property="vegan"), "vegan")):
        here, everywhere = (
            each[name].astype(str).str.lower().value_counts(True)
            for each in (nodes.query("module == 1"), nodes)
        )
        assert set(
            re.findall(r'title="(\w+)">\w+\s*<td class="pair">.*?>(\d+)%<td class="n">(\d+)%', shown, re.S)
        ) == {(value, f"{100 * part:.0f}", f"{100 * everywhere[value]:.0f}") for value, part in here.items()}
    assert "no properties of yours" in get("module", "flat", module=0)
    assert "Made of" in get("module", "demo", module=0, level=1) and "Part of" in text
    by_number = addresses(get("module", "released", module=0).replace('class="button" ', ""), "members")[0][1]
    assert "version=" in by_number and web.get(by_number).status_code == 200


def test_the_changes_view_leads_to_modules_nodes_and_notes(client, web, get):
    text = get("changes", "week", level=0)
    assert "Changes in update 1" in text
    assert "<b>bold" not in text and "&lt;b&gt;bold" in text
    assert ("a0", "/node?network=week&id=a0") in addresses(text, "nodes")
    assert ">e1<td>left" in text and "id=e1" not in text  # it has no page any more
    ended = web.get(dict(addresses(text, "notes"))["2024"]).text
    assert "“2024” has ended" in ended and "owner: Ann" in ended
    assert f'href="/module?network=week&amp;uid={uid_of(client, "week", "c0")}&amp;origin=' in ended
    joined = get("changes", "week", level=0, change="joined", limit=4)
    assert "Showing the first 4 of 11." in joined and 'id="modules"' not in joined
    assert "nothing to compare" in get("changes", "demo")


def test_titles_are_shown_as_text_in_the_colour_of_the_uid(client, get):
    uid = uid_of(client, "week", "b0")
    for page, more in (("overview", {"level": 0}), ("map", {"uid": uid}), ("node", {"id": "b0"})):
        text = get(page, "week", **more)
        assert "<b>bold" not in text
        assert re.search(
            rf'uid={uid}&amp;origin=[^>]*><i class="swatch" [^>]*{colour(uid)}"></i>&lt;b&gt;bold', text
        )
    dots = [trace for trace in figure(get("hubs", "week"))["data"] if trace["mode"] == "markers"]
    assert len({trace["marker"]["color"] for trace in dots}) == len(dots) == 11
    assert any(trace["name"].startswith("&lt;b&gt;bold") for trace in dots)


def test_results_without_uids_are_addressed_by_number(get):
    text = get("map", "released", level=0)
    assert "uid" not in text
    assert "level=0&amp;module=1&amp;run=" in text
    assert "from an earlier release" in get("changes", "released")


def test_an_update_is_noticed_and_an_address_keeps_its_module(client, web, get, scratch):
    def members(**address):
        return set(re.findall(r'class="disc"[^>]*aria-label="(\w+)"', get("map", scratch, **address)))

    run, uid = client.describe(scratch)["run"]["id"], uid_of(client, scratch, "b0")
    before = figure(get("hubs", scratch)), web.get(f"/version?network={scratch}").json
    assert 'class="banner">' not in get("map", scratch, module=1, run=run)
    client.ingest(teams(later=True), scratch, sync=True)
    assert "moduland update brings it up to date" in get("overview", scratch)

    seen = []

    def overtaken(read):
        seen.append(read.facts["run"])
        if len(seen) == 1:
            client.update(scratch)
        return read.revision

    assert (of_one_run(client, scratch, overtaken), seen) == (1, [run, run])
    assert figure(get("hubs", scratch)) != before[0]
    assert web.get(f"/version?network={scratch}").json != before[1]
    assert "from before an update" in get("map", scratch, module=1, run=run)
    assert "names a module by its number" in get("map", scratch, module=1)
    team = {"a0", *(f"b{i}" for i in range(8))}
    assert members(uid=uid) == team
    client.run(scratch)
    assert members(uid=uid, run=run) == team
    assert "Nothing changed in the last run" in get("changes", scratch)
