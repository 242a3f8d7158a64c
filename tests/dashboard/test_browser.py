"""`moduland serve` and Neo4j Browser in headless Chromium."""

from itertools import combinations

import pytest

from moduland_graphdb.store.queries import library
from scripts.browser import chromium, installed, visit
from scripts.serving import serving
from tests.support.views import MARKUP, ODD_NAME


@pytest.fixture(scope="module")
def browser():
    if not installed():
        pytest.skip("Chromium is not on PATH: install it to test the dashboard in a browser")
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser, loaded):
    """The dashboard's first page. By the end it must have raised no error and asked no other host."""
    with serving({}) as address, visit(browser) as seen:
        assert address.startswith("http://127.0.0.1:")
        seen.page.goto(address)
        yield seen.page
        assert (seen.errors, seen.outside) == ([], [])


def heading(page, text):
    page.locator("h1", has_text=text).wait_for()
    page.wait_for_load_state()


def chart(page, tab):
    page.get_by_role("link", name=tab, exact=True).click()
    heading(page, {"Landscape": "Landscape", "Hubs and bridges": "Height against"}[tab])
    page.wait_for_selector("#chart[data-drawn]")


def test_from_the_top_level_to_a_node_and_on_to_another(page, client):
    page.get_by_role("link", name="demo", exact=True).click()
    page.get_by_role("link", name="Map", exact=True).click()
    heading(page, "Level 0 modules")  # the one to read first
    page.get_by_role("link", name="Overview", exact=True).click()
    page.locator("tr", has_text="Level 1").get_by_role("link", name="map").click()
    heading(page, "Level 1 modules")
    page.get_by_label("Zoom in").click()
    assert page.evaluate("document.getElementById('map').viewBox.baseVal.width") < 1000
    page.get_by_label("Zoom out").click()
    for name, then in (("sugar", "Level 0 modules"), ("chicken", "Nodes of module"), ("garlic", "garlic")):
        page.locator(f"a.disc[aria-label={name}] .rim").click()
        heading(page, then)
    assert page.locator("#memberships a").all_inner_texts() == list(
        client.query("node-modules", "demo", node="garlic")["name"]
    )

    page.get_by_label("Find a node").fill("LEM")
    page.keyboard.press("Enter")
    heading(page, "lemon")
    similar = client.query("alike", "demo", node="lemon", limit=10)
    assert page.locator("#similar a").all_inner_texts() == list(similar["id"])

    page.locator("#memberships a").first.click()
    page.get_by_label("Property").select_option(label="vegan")
    page.locator("#make-up th", has_text="vegan").wait_for()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download all as CSV").click()
    assert "\nlemon," in download.value.path().read_text("utf-8-sig")

    chart(page, "Landscape")
    assert page.locator("#chart canvas").count() and not page.locator(".no-webgl").count()
    chart(page, "Hubs and bridges")
    box = page.locator("#chart .scatterlayer .point").last.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    hovered = page.locator(".hovertext tspan.line").first.text_content()
    page.mouse.down()
    page.mouse.up()
    heading(page, hovered)


def test_no_label_covers_another(page):
    def assert_apart(selector, least):
        boxes = page.locator(f"{selector} >> visible=true").evaluate_all(
            "all => all.map(each => each.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) >= least
        assert [
            (a, b)
            for a, b in combinations(boxes, 2)
            if a["left"] < b["right"]
            and b["left"] < a["right"]
            and a["top"] < b["bottom"]
            and b["top"] < a["bottom"]
        ] == []

    address = page.url
    page.set_viewport_size({"width": 900, "height": 600})
    page.goto(f"{address}map?network=week&limit=200")
    assert_apart("#map text.name", 30)
    for view, least in (("hubs?network=demo", 3), ("landscape?network=week&limit=60", 12)):
        page.goto(address + view)
        page.wait_for_selector("#chart[data-drawn]")
        assert_apart("#chart .annotation-text-g:has(rect[style*='255'])", least)


def test_markup_stays_text_and_a_new_run_is_announced(page, client):
    page.get_by_role("link", name=ODD_NAME).click()
    chart(page, "Hubs and bridges")
    assert any(
        text.startswith(MARKUP[:12]) for text in page.locator("#chart .legendtext").all_text_contents()
    )
    assert not page.locator("#chart .infolayer a").count()

    assert page.locator("#renewed").is_hidden()
    client.run(ODD_NAME, preset="exact")  # as it was loaded, since later tests read it
    page.evaluate("dispatchEvent(new Event('focus'))")
    page.get_by_role("link", name="Show the new ones").wait_for()


@pytest.mark.long
def test_a_query_pastes_into_neo4j_browser(browser, server, client):
    address = server.start()
    with visit(browser) as seen:
        page = seen.page
        page.goto(f"{address.browser}?connectURL={address.uri}")
        page.get_by_test_id("username").fill(address.username)
        page.get_by_test_id("password").fill(address.password)
        page.get_by_test_id("connect").click()
        page.get_by_text("You are connected").first.wait_for()

        def paste(text):
            page.locator("#monaco-main-editor").click()
            page.keyboard.insert_text(text)
            page.get_by_test_id("editor-Run").click()

        paste(":param {network: 'demo', limit: 3}")
        page.get_by_text("Successfully set your parameters").wait_for()
        paste(library.find("bridges").text)
        cells = page.get_by_test_id("frame").first.locator("tbody tr td:nth-child(2)")
        cells.first.wait_for()
        assert [text.strip().strip('"') for text in cells.all_inner_texts()] == list(
            client.query("bridges", "demo", limit=3)["id"]
        )
