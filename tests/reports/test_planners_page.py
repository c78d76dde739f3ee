"""The page as a planner uses it: it agrees with itself, finds things, prints, and fits a phone."""

import json
import re
from contextlib import contextmanager

import pytest
from pages import FLOW, STRUCK, ink, view
from selenium.webdriver import ActionChains, Keys

from networks import document

CLOSED, HIGHLIGHT = [0x6E, 0x4A, 0x1E], [0xFF, 0xE0, 0x66]


@pytest.fixture
def folder(samples):
    return samples / "osm"


@pytest.fixture
def town(folder):
    return [folder / "town.osm", "--sink-file", folder / "safe.geojson", "--repair", "10min", "--threads", 1]


@pytest.fixture
def solved(cli, town, folder):
    def solve(*flags):
        return cli("solve", *town, "--source-file", folder / "district.geojson", "--duration", "45min", *flags)

    return solve


@pytest.fixture
def cleared(cli, town, folder):
    return lambda *flags: cli("clear", *town, "--source-file", folder / "zones.geojson", *flags)


@contextmanager
def emulating(browser, what, settings, undo):
    browser.execute_cdp_cmd(f"Emulation.{what}", settings)
    try:
        yield
    finally:
        browser.execute_cdp_cmd(f"Emulation.{undo}", {})


def table(browser, title):
    rows = f"//h2[.='{title}']/following-sibling::*[1]//tbody/tr"
    return browser.find_elements("xpath", rows)


def cells(row):
    return [cell.get_attribute("textContent") for cell in row.find_elements("css selector", "td")]


def labels(browser):
    ink(browser, STRUCK)
    return browser.find_element("css selector", "canvas").get_attribute("aria-description").split("; ")


def show_moment(browser, moment):
    script = "const s = document.querySelector('[type=range]'); s.value = arguments[0];"
    browser.execute_script(script + "s.dispatchEvent(new Event('input', {bubbles: true}))", moment)
    return browser.find_element("css selector", ".clock").text


def test_either_side_of_a_two_way_road_gives_its_flow(cli, solved, visit, browser):
    solution = solved("--budget", 3)
    features = json.loads(cli("convert", "--to", "geojson", given=solution).out)["features"]
    bridge = [own["properties"] for own in features if own["properties"].get("street") == "Old Bridge"]
    before, after = (int(sum(way[side] for way in bridge)) for side in ("flow_before", "flow_after"))
    assert len(bridge) == 2 and before > after > 0
    find = visit(solution)
    browser.execute_script("document.querySelector('canvas').scrollIntoView({block: 'center'})")
    red = ink(browser, STRUCK)
    x = min(x for x, _ in red) + 15
    sides = [y for own, y in red if own == x]
    for y in (min(sides), max(sides)):
        ActionChains(browser).move_to_element_with_offset(find("canvas")[0], int(x), int(y)).perform()
        assert f"flow before {before:,}\nflow after {after:,} vehicles" in find(".tip")[0].text


def test_a_clearance_page_agrees_with_itself(cleared, visit, browser):
    result = cleared("--budget", 2)
    clearance = json.loads(result.out)
    find = visit(result)
    minutes = re.search(r"make that ((1 h|\d+ min))", find(".lead")[0].text)[1]
    zones = {name: after for name, *_, after in map(cells, table(browser, "When each zone is out"))}
    assert minutes in zones.values() and cells(table(browser, "How many are out")[-1])[:3] == [
        minutes,
        "1,400",
        "1,400",
    ]
    assert minutes in [text.get_attribute("textContent") for text in find("svg.wide text")]
    assert {f"{name}, out in {time}" for name, time in zones.items()} <= set(labels(browser))
    assert "left behind" not in find("body")[0].get_attribute("textContent").lower()

    for row in table(browser, "How many are out")[3::7]:
        assert show_moment(browser, row.get_attribute("data-moment")).endswith(f" {cells(row)[2]} out")
    assert not show_moment(browser, clearance["horizon_after"]).endswith("1,400 out")
    assert show_moment(browser, clearance["horizon_after"] + 1).endswith("1,400 out") and not ink(browser, FLOW)
    assert {f"{name}: 0 at home" for name in zones} <= set(labels(browser))
    find("input[name=flow]")[0].click()
    assert show_moment(browser, clearance["horizon_before"] + 1).endswith("1,400 out") and not ink(browser, FLOW)


def test_a_hazard_is_listed_and_moves_with_the_slider(cleared, visit, browser, folder):
    result = cleared("--budget", 0, "--closed", folder / "fire.geojson", "--period", "1min")
    find = visit(result)
    assert ["Cliff Road", "1", "from 20 min"] in map(cells, table(browser, "Closed by a hazard"))
    show_moment(browser, 19)
    assert "Down" not in find("output")[0].text and not ink(browser, CLOSED)
    show_moment(browser, 20)
    assert "Cliff Road" in find("output")[0].text and ink(browser, CLOSED)


def test_a_street_is_found_by_part_of_its_name(solved, visit, browser):
    find = visit(solved("--budget", 1))
    box = find("[name=street]")[0]
    box.send_keys("bridge")
    assert {"Old Bridge", "Mill Bridge"} <= {option.get_attribute("value") for option in find("datalist option")}
    assert view(browser)[2] == 1 and not ink(browser, HIGHLIGHT)
    box.clear()
    box.send_keys("MILL b", Keys.ENTER)
    assert find(".found")[0].text == "Mill Bridge" and min(abs(x) + abs(y) for x, y in ink(browser, HIGHLIGHT)) < 15
    box.send_keys("zz")
    assert "No street" in find(".found")[0].text


def test_the_controls_match_the_map_after_back(solved, visit, browser):
    find = visit(solved("--budget", 1))
    show_moment(browser, 30)
    browser.get("about:blank")
    browser.back()
    ink(browser, STRUCK)
    assert find("[type=checkbox]")[0].is_selected() == find("output")[0].text.startswith("Showing the totals")


def test_in_print_the_map_keeps_its_shape_and_tables_unfold(solved, visit, browser):
    find = visit(solved("--budget", 3))
    canvas = find("canvas")[0]
    assert not find("details td")[0].is_displayed()
    with emulating(browser, "setEmulatedMedia", {"media": "print"}, "setEmulatedMedia"):
        ink(browser, STRUCK)
        assert find(".map > svg")[0].is_displayed() and not canvas.is_displayed()
        assert find("details td")[0].is_displayed()
    find("button[name=in]")[0].click()
    ink(browser, STRUCK)
    shape = canvas.size["width"] / canvas.size["height"]
    paper = {"width": 700, "height": 1000, "deviceScaleFactor": 1, "mobile": False}
    with (
        emulating(browser, "setEmulatedMedia", {"media": "print"}, "setEmulatedMedia"),
        emulating(browser, "setDeviceMetricsOverride", paper, "clearDeviceMetricsOverride"),
    ):
        assert canvas.size["width"] <= 700 and canvas.size["width"] / canvas.size["height"] == pytest.approx(
            shape, 0.01
        )


def test_the_page_fits_a_phone(cleared, visit, browser):
    phone = {"width": 390, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    with emulating(browser, "setDeviceMetricsOverride", phone, "clearDeviceMetricsOverride"):
        find = visit(cleared("--budget", 2))
        assert browser.execute_script("return document.documentElement.scrollWidth") == 390
        words = [text.rect for text in find("svg text") if text.is_displayed()]
        assert words and all(
            rect["x"] >= 0 and rect["x"] + rect["width"] <= 390 and rect["height"] > 11 for rect in words
        )
        assert min(button.size["height"] for button in find("button")) >= 44
        assert find("canvas")[0].value_of_css_property("touch-action") == "pan-y"


def test_a_long_table_says_where_it_stops(cli):
    page = cli("report", "--to", "html", given=document([("s", "t", 1)] * 2010)).out
    assert "<summary>2,000 of the 2,010 rows" in page and "<title>The network</title>" in page


def test_a_road_that_stays_closed_is_not_said_to_open(cli, solved):
    events = cli("report", "--to", "markdown", given=cli("schedule", given=solved("--budget", 3))).out
    assert (events.count("| closed"), events.count("| open again")) == (1, 1)
    assert not re.search(r"\b(\d+:\d\d)-\1\b(?!:)", events)
