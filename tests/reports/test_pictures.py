"""Plots, and the HTML page in a real browser."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from pages import FLOW, STRUCK, ink, view
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.wait import WebDriverWait

import ni_tools as ni
from ni_tools.reports.renderers import plot

from networks import AWKWARD, RIVER, awkward_document, document, load


def test_the_slider_shows_what_is_down(cli, visit, browser):
    find = visit(cli("solve", given=RIVER))
    shown = []
    for key in [Keys.END, *[Keys.LEFT] * 6]:
        find("input[type=range]")[0].send_keys(key)
        shown.insert(0, (find("output")[0].text, bool(ink(browser, STRUCK))))
    down = [("bridge", True) if 1 <= period <= 4 else ("nothing", False) for period in range(7)]
    said = [("" if name == "nothing" else f" Down: {name}.", look) for name, look in down]
    assert shown == [
        (f"Showing the flow in period {n}, after the strikes.{text}", look) for n, (text, look) in enumerate(said)
    ]


def bent():
    """A long road that bends north, then a struck arc far shorter than its sink's marker."""
    shape = {"shape": [[0, 0], [500, 300], [1000, 0]]}
    arcs = [("s", "m", 3_699_000, {"id": "road", "cost": None, "meta": shape}), ("m", "t", 4_000_000, {"id": "gate"})]
    nodes = [{"id": name, "x": x, "y": 0} for name, x in (("s", 0), ("m", 1000), ("t", 1001))]
    return document(arcs, nodes=nodes, budget=1)


def test_the_map_follows_shapes_shows_flow_and_names_arcs(cli, visit, browser):
    find = visit(cli("solve", given=bent()))
    canvas = find("canvas")[0]
    assert canvas.size["width"] > 0.93 * browser.execute_script("return innerWidth")
    assert len(ink(browser, STRUCK)) > 30 and not ink(browser, FLOW)
    find("input[name=flow]")[0].click()
    x, y = min(ink(browser, FLOW), key=lambda pixel: pixel[1])
    assert abs(x) < 10 and y < -50
    ActionChains(browser).move_to_element_with_offset(canvas, int(x), int(y) + 4).perform()
    assert find(".tip")[0].text.splitlines()[:3] == ["road", "s → m", "capacity 3,699,000"]
    assert "flow before 3,699,000\nflow after 0" in find(".tip")[0].text


def test_the_map_pans_zooms_and_finds_a_strike(cli, visit, browser):
    find = visit(cli("solve", given=bent()))
    canvas, whole = find("canvas")[0], view(browser)
    ActionChains(browser).drag_and_drop_by_offset(canvas, 50, 0).perform()
    assert view(browser)[0] < whole[0] and view(browser)[1:] == whole[1:]
    ActionChains(browser).scroll_from_origin(ScrollOrigin.from_element(canvas), 0, -250).perform()
    WebDriverWait(browser, 20).until(lambda _: view(browser)[2] > 1)
    find("button[name=fit]")[0].click()
    assert view(browser) == whole
    find("tr[data-subject]")[0].click()
    assert min(abs(x) + abs(y) for x, y in ink(browser, STRUCK)) < 12 and find(".tip")[0].text.startswith("gate")


def test_results_show_themselves_in_a_notebook(browser, tmp_path):
    solution = ni.solve(load(awkward_document()))
    (tmp_path / "notebook.html").write_text(f"<meta charset=utf-8>{solution._repr_html_()}")
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    browser.get((tmp_path / "notebook.html").as_uri())
    browser.switch_to.frame(0)
    assert browser.find_element("css selector", "canvas").is_displayed()
    assert "proved optimal" in browser.find_element("css selector", ".lead").text


def test_the_api_reports_plots_and_verifies(tmp_path):
    solution = ni.solve(load(bent()))
    assert "from 3,699,000 to 0" in ni.report(solution) and ",3699000," in ni.report(solution, to="csv")
    assert ni.report({"mine": solution, "yours": solution}, tmp_path / "r.md") == (tmp_path / "r.md").read_text()
    assert ni.plot(solution, tmp_path / "p.png").axes and (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert ni.verify(solution) and "flow_before" in str(lie := ni.verify(replace(solution, flow_before=1))) and not lie


def test_the_page_reads_without_scripts(cli, visit):
    find = visit(cli("solve", given=RIVER), scripts=False)
    assert "from 34 to 6" in find(".lead")[0].text
    assert [picture.is_displayed() for picture in find("svg:not(.narrow)")] == [True] * 3
    assert not find(".slider")[0].is_displayed() and find("table")[0].is_displayed()


def test_names_stay_text_on_the_page(cli, visit):
    find = visit(cli("solve", given=awkward_document()))
    assert set(AWKWARD) <= {cell.text for cell in find("td")} & {
        label.get_attribute("textContent") for label in find("svg text")
    }
    assert (len(find("b")), len(find("script"))) == (0, 2)


def test_a_large_page_stays_small_and_loads_nothing(cli, visit, browser):
    find = visit(cli("solve", given=cli("gen", "--preset", "dnet400")))
    find("input[type=range]")[0].send_keys(Keys.END)
    assert find("output")[0].text.startswith("Showing the flow in period 80")
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert len(find("*")) < 5000 and not find("[src], [href]")


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
@pytest.mark.parametrize("flags", [[], ["--static"], ["--frontier"]])
def test_plots(cli, tmp_path, suffix, start, flags):
    target = tmp_path / f"plot.{suffix}"
    assert cli("report", "--plot", target, given=cli("solve", *flags, given=awkward_document())).status == 0
    assert target.read_bytes().startswith(start)
    if suffix == "svg":
        assert ElementTree.parse(target).getroot().tag.endswith("svg")
        assert re.search(r"<!-- \$\\x\$ -->", target.read_text())


def test_without_matplotlib_the_message_says_how_to_get_it(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(plot, "find_spec", lambda _: None)
    assert cli("report", "--plot", tmp_path / "plot.png", given=RIVER).refused("pip install 'ni-tools[plot]'")


@pytest.fixture
def town(samples):
    folder = samples / "osm"
    zones = ["--source-file", folder / "district.geojson", "--sink-file", folder / "safe.geojson"]
    return [folder / "town.osm", *zones, "--duration", "45min", "--repair", "10min", "--budget", 3]


def test_the_map_shows_the_flow_of_a_moment_and_plays(cli, visit, browser, town):
    find = visit(cli("solve", *town))
    slider, whole_time = find("input[type=range]")[0], ink(browser, FLOW)
    slider.send_keys(Keys.RIGHT, Keys.RIGHT)
    early = ink(browser, FLOW)
    assert early and max(x for x, _ in early) < 0 < max(x for x, _ in whole_time)
    find("button[name=play]")[0].click()
    WebDriverWait(browser, 20).until(lambda _: int(slider.get_attribute("value")) > 4)


def test_a_town_is_shown_before_it_has_terminals(cli, visit, samples):
    assert visit((samples / "osm/town.osm").read_bytes())("canvas")[0].is_displayed()


def test_an_invented_layout_is_called_so(cli, visit):
    assert "invented" in visit(cli("solve", given=RIVER))(".hint")[0].text


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_the_output_may_be_a_picture(cli, tmp_path, suffix, start):
    assert cli("report", "-o", tmp_path / f"x.{suffix}", given=cli("solve", given=RIVER)).status == 0
    assert (tmp_path / f"x.{suffix}").read_bytes().startswith(start)
