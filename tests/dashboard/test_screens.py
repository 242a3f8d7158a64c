"""The dashboard on a real network, at every width, by mouse, touch and keyboard.

With MODULAND_TEST_FIREFOX=1, the walk and the widths are tried in Firefox too.
That needs selenium and geckodriver.
"""

import os
import shutil
from contextlib import contextmanager

import pytest

from scripts.browser import visit
from scripts.serving import serving
from tests.dashboard.test_browser import browser  # noqa: F401

# ruff: noqa: F811, E501

# What is beyond the window or its card, too small to read, or a heading that breaks inside a word.
FAULTS = """() => {
  const faults = [], say = (what, each) => faults.push(`${what}: ${each.textContent.trim().slice(0, 40)}`);
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is too wide");
  for (const card of document.querySelectorAll(".card")) if (card.scrollWidth > card.clientWidth + 1) say("cut off", card);
  const map = document.getElementById("map");
  const names = [...document.querySelectorAll("#map text")].filter((text) => text.getBoundingClientRect().width);
  if (map && !names.length) faults.push("the map has no names");
  for (const text of names) if (parseFloat(getComputedStyle(text).fontSize) * map.getScreenCTM().a < 8.9) say("tiny", text);
  const plot = document.querySelector(".nsewdrag")?.getBoundingClientRect();
  if (plot && Math.min(plot.width, plot.height) < 230) faults.push("the plot is too small");
  for (const text of [...document.querySelectorAll("h1, h2, th, dt")].flatMap((each) => [...each.childNodes])) {
    for (const word of text.nodeType === Node.TEXT_NODE ? text.data.matchAll(/\\w+/g) : []) {
      const range = new Range();
      range.setStart(text, word.index);
      range.setEnd(text, word.index + word[0].length);
      if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) say("broken", text);
    }
  }
  return faults;
}"""


class Chromium:
    def __init__(self, page):
        self.page, self.open, self.ask = page, page.goto, page.evaluate

    def resize(self, width):
        self.page.set_viewport_size({"width": width, "height": 800})

    def follow(self, selector, place=0):
        with self.page.expect_navigation():
            self.page.locator(selector).nth(place).click()

    def wait(self, selector):
        self.page.wait_for_selector(selector)


class Firefox:
    def __init__(self, driver):
        self.driver, self.open = driver, driver.get

    def ask(self, function):
        return self.driver.execute_script(f"return ({function})()")

    def resize(self, width):
        viewport = {"width": width, "height": 800}
        self.driver.browsing_context.set_viewport(
            context=self.driver.current_window_handle, viewport=viewport
        )

    def follow(self, selector, place=0):
        self.driver.find_elements("css selector", selector)[place].click()

    def wait(self, selector):
        self.driver.find_element("css selector", selector)


@contextmanager
def firefox():
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.binary_location, options.enable_bidi = (
        shutil.which("firefox") or shutil.which("firefox-esr"),
        True,
    )
    options.add_argument("-headless")
    for name in (
        "toolkit.telemetry.enabled",
        "datareporting.healthreport.uploadEnabled",
        "app.update.enabled",
    ):
        options.set_preference(name, False)
    options.set_preference("network.dns.disabled", True)
    with webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver"))) as driver:
        driver.implicitly_wait(60)
        yield driver


@pytest.fixture(params=["Chromium", *["Firefox"] * bool(os.environ.get("MODULAND_TEST_FIREFOX"))])
def window(request, browser):
    if request.param == "Firefox":
        with firefox() as driver:
            yield Firefox(driver)
    else:
        with visit(browser) as seen:
            yield Chromium(seen.page)
            assert (seen.errors, seen.outside) == ([], [])


@pytest.fixture
def words(client, public):
    client.run("scratch", graph=public("networks/PairsFSG.net"), write="nodes,memberships")
    yield client.tables("scratch").modules
    client.drop("scratch")


def texts(window, selector):
    return window.ask(
        f"() => [...document.querySelectorAll('{selector}')].map((each) => each.textContent.trim())"
    )


def test_every_top_module_opens_itself_down_to_its_members_and_every_page_fits(window, words):
    top = words[words["level"] == words["level"].max()].sort_values("size", ascending=False)
    members = words.set_index("uid")["members"]
    with serving({}) as address:
        window.open(f"{address}overview?network=scratch")
        window.follow("a[href*='/map'][href*='level=']")
        start = window.ask("() => location.href")
        for place, uid in enumerate(top["uid"]):
            window.open(start)
            window.follow("#drawn td a", place)
            trail = texts(window, ".crumbs small")
            assert [each.split()[-1] for each in trail] == [str(uid)]
            while texts(window, "#drawn th")[0] == "Module":
                assert (
                    sum(map(int, [t.replace(",", "") for t in texts(window, "#drawn td:nth-child(2)")]))
                    == members[int(trail[-1].split()[-1])]
                )
                window.follow("#drawn td a")
                before, trail = trail, texts(window, ".crumbs small")
                assert trail[:-1] == before
            assert texts(window, "#drawn td a")
        window.follow(".crumbs a")
        assert window.ask("() => location.href") == start

        uid = top["uid"].iloc[0]
        pages = [
            "overview",
            "modules",
            "map",
            f"map?uid={uid}",
            "map?uid=0",
            f"module?uid={uid}",
            f"members?uid={uid}",
        ]
        pages += ["node?id=MONEY", "search?q=water", "hubs", "landscape?limit=3", "node?id=none"]
        pages = [f"{page}{'&' if '?' in page else '?'}network=scratch" for page in pages]
        pages += ["", "changes?network=week", "module?network=demo&module=0", "overview?network=week"]
        faults = {}
        for page in [*pages, f"module?network=week&uid={ended(window, address)}"]:
            for width in (390, 1280, 1920):
                window.resize(width)
                if width == 390 or page.startswith("hubs"):
                    window.open(address + page)
                if page.startswith("hubs"):
                    window.wait("#chart[data-drawn]")
                window.ask("() => dispatchEvent(new Event('resize'))")
                faults[page, width] = window.ask(FAULTS)
        assert {where: found for where, found in faults.items() if found} == {}


def ended(window, address):
    window.open(f"{address}changes?network=week")
    return texts(window, "#notes small")[0].split()[-1]


@pytest.fixture
def address(loaded):
    with serving({}) as served:
        yield served


def test_by_keyboard_alone_and_back_again(browser, address):
    def reach(selector):
        for _ in range(120):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    def enter(selector, *keys):
        reach(selector)
        with page.expect_navigation():
            for key in (*keys, "Enter"):
                page.keyboard.press(key)

    with visit(browser) as seen:
        page = seen.page
        page.goto(f"{address}overview?network=demo")
        enter("main a[href*='/map'][href*='level=1']")
        enter("#drawn a")
        enter("#drawn a")
        enter("aside a[href*='/module']")
        shown = page.locator("#make-up th").first.inner_text()
        enter("#make-up select", "ArrowDown")
        assert page.locator("#make-up th").first.inner_text() != shown
        page.go_back()
        assert page.locator("#make-up option:checked").inner_text() == shown
        enter("#members td a")
        enter("header input[type=search]", *"lemon")
        assert page.title() == "lemon · demo · ModuLand"
        with page.expect_navigation():
            page.get_by_label("Network").select_option(label="week")
        page.go_back()
        assert page.locator("#network option:checked").inner_text() == "demo"

        page.goto(f"{address}overview?network=demo")
        reach("a[download]")
        with page.expect_download() as download:
            page.keyboard.press("Enter")
        assert download.value.suggested_filename == "demo-nodes.csv" and not page.locator(".loading").count()
        page.route(
            "**/tables/*", lambda route: route.fulfill(status=503, json={"error": {"message": "no Neo4j"}})
        )
        page.keyboard.press("Enter")
        page.get_by_text("The download failed: no Neo4j.").wait_for()


def test_a_tap_opens_a_dot(browser, address):
    with visit(browser, 390, 800, has_touch=True) as seen:
        page = seen.page
        page.goto(f"{address}hubs?network=demo")
        page.wait_for_selector("#chart[data-drawn]")
        box = page.locator("#chart .scatterlayer .point").last.bounding_box()
        with page.expect_navigation(url="**/node?*"):
            page.touchscreen.tap(box["x"] + box["width"] / 2 + 6, box["y"] + box["height"] / 2)
        page.goto(f"{address}landscape?network=one hill")
        page.wait_for_selector("#chart[data-drawn]")
        # A hill's name points at its highest node.
        x, y = page.locator("#chart .annotation-arrow-g path").first.evaluate(
            "line => (({x, y}) => [x, y])(line.getPointAtLength(line.getTotalLength()).matrixTransform(line.getScreenCTM()))"
        )
        with page.expect_navigation(url="**/node?*"):
            page.touchscreen.tap(x, y)
