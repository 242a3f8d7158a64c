"""Pages show what was asked for: parts, lists, searches and successors."""

import html
import re
from itertools import combinations

import pandas as pd
import pytest

from moduland_graphdb import DatabaseError
from moduland_graphdb.drawing.maps import zoom_map
from moduland_graphdb.drawing.reader import Reader
from moduland_graphdb.drawing.scenes import Module
from moduland_graphdb.service.views.reading import find
from tests.dashboard.test_pages import addresses, get, web  # noqa: F401
from tests.support.graphs import Neo, links
from tests.support.views import teams, uid_of

# ruff: noqa: F811


def test_parts_add_up_and_the_trail_is_the_way_that_one_came(client, web, get):
    read = find(client, "scales")
    for row in read("modules", level=1):
        assert sum(int(disc.figure) for disc in zoom_map(read, Module.of(row, 1)).discs) == row["members"]
    _, address = addresses(get("map", "demo", level=1), "drawn")[0]
    assert '<a href="/map?network=demo&amp;level=1">Whole network' in web.get(address).text


@pytest.mark.parametrize("network", ["kitchen", "arrows", "released"])
def test_every_module_opens_itself_where_levels_do_not_nest(client, get, network):
    for row in client.tables(network).modules.query("level > 0").itertuples():
        trail = re.findall(r"<small>level (\d+)", get("map", network, level=row.level, module=row.module))
        assert int(trail[-1]) == row.level


def test_the_histogram_counts_members(client):
    members = client.tables("demo").modules.query("level == 0")["members"]
    sizes = client.query("module-sizes", "demo", count="members")
    assert list(sizes["modules"]) == [
        members.between(a, b).sum() for a, b in sizes[["smallest", "largest"]].values
    ]
    assert sizes["modules"].sum() == len(members)


def test_what_was_not_written_is_said_to_be_so(get):
    module, node = get("module", "only nodes", module=0), get("node", "only nodes", id="k0")
    assert "<dt>Partial members</dt><dd>not written<" in module
    assert "wrote no memberships" in node and "None were found" not in node


def test_every_module_can_be_paged_to_sorted_and_filtered(client, get):
    def listed(**more):
        return re.findall(r'uid=(\d+)[^>]*title="([^"]*)"', get("modules", "week", level=0, **more))

    modules = client.tables("week").modules.query("level == 0")
    assert sorted(int(uid) for page in range(1, 5) for uid, _ in listed(page=page)) == sorted(modules["uid"])
    assert int(listed()[0][0]) == modules.loc[modules["members"].idxmax(), "uid"]
    assert int(listed(order="uid", reverse=1)[0][0]) == modules["uid"].max()
    assert [name for _, name in listed(q="T149")] == ["t149-0"]


def test_hubs_are_those_of_the_query(client, get):
    shown = re.findall(r">([^<]*)</a><td>(date|party)<", get("hubs", "demo"))
    assert shown == list(client.query("hubs", "demo")[["id", "kind"]].itertuples(index=False, name=None))


def test_a_landscape_keeps_its_scale_and_limit_and_counts_its_own_members(get):
    text = html.unescape(get("landscape", "scales", module=0, level=1, limit=2, scale="log"))
    assert "16 of its 32 members" in text
    assert re.search(r'limit=2&scale=linear"', text) and re.search(
        r'uid=\d+&origin=\w+&limit=2&scale=log"', text
    )


def test_a_panel_that_fails_leaves_the_rest_standing(get, monkeypatch):
    def failing(read, query, **parameters):
        if query in ("make-up", "alike", "runs"):
            raise DatabaseError("it broke")
        return asking(read, query, **parameters)

    asking = Reader.__call__
    monkeypatch.setattr(Reader, "__call__", failing)
    for page, more, rest in (
        ("module", {"module": 0}, "Overlaps"),
        ("node", {"id": "lemon"}, "missing links"),
        ("overview", {}, "Levels"),
    ):
        text = get(page, "demo", **more)
        assert text.count("This could not be shown. It broke.") == 1 and rest in text


@pytest.fixture
def named(client):
    people = ["Jon-Snow", "Jon", "Jon-Arryn", "Zoë Møller", "Łukasz O'Neil"]
    purchases = pd.DataFrame(
        [(who, f"film {n}") for who in people for n in range(30)], columns=["user", "item"]
    )
    client.run("scratch", graph=purchases, two_mode="yes", modules=1)
    yield "scratch"
    client.drop("scratch")


def test_search_finds_what_people_type_and_members_come_by_side(client, web, get, named, loaded):
    def found(text):
        return client.query("search", named, text=text)["id"].tolist()

    assert found("Jon Snow") == found("snow, JON") == ["Jon-Snow"]
    assert found("zoe moller") == ["Zoë Møller"] and found("lukasz oneil") == ["Łukasz O'Neil"]
    assert [name for name, _ in addresses(get("search", named, q="Jon"), "nodes")] == [
        "Jon",
        "Jon-Snow",
        "Jon-Arryn",
    ]
    Neo(loaded)(
        "MATCH (m:ModulandModule {network: 'scratch', level: 0, module: 0}) SET m.title = 'Café society'"
    )
    page = get("search", named, q="society cafe")
    assert "<title>Café society, level 0 ·" in page and "<th>user<" in page and "<th>item<" in page
    assert (
        len(addresses(web.get(dict(addresses(page, "members"))["All 30 members (item)"]).text, "members"))
        == 30
    )


def test_a_bookmark_leads_to_the_living_successor_after_two_merges(client, get, scratch):
    def merge(*groups):
        ids = sorted({*teams()["source"], *teams()["target"]})
        pairs = [
            pair for letters in groups for pair in combinations([id for id in ids if id[0] in letters], 2)
        ]
        joined = pd.concat([teams(), links(*((a, b, 1) for a, b in pairs))])
        client.ingest(joined.drop_duplicates(), scratch, sync=True)
        client.run(scratch)

    uid = uid_of(client, scratch, "d0")
    merge("de", "bf")
    merge("debf")
    client.run(scratch)
    successor = re.search(r'id="successor">.*?uid=(\d+)', get("module", scratch, uid=uid), re.S)[1]
    assert int(successor) == uid_of(client, scratch, "d0")
