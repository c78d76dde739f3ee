"""Plots, and the HTML page in a real browser."""

import os
import re
from xml.etree import ElementTree

import pytest
from selenium import webdriver
from selenium.webdriver import Keys

from ni_tools.reports.renderers import plot

from networks import AWKWARD, RIVER, awkward_document

FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
FLAGS += " disable-sync disable-dev-shm-usage"


@pytest.fixture(scope="module")
def browser(needs, tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = needs("chromium")
    for flag in [*FLAGS.split(), f"user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(needs("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def visit(cli, browser, tmp_path):
    def load(result, scripts=True):
        assert cli("report", "-o", tmp_path / "page.html", given=result).status == 0
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
        browser.get((tmp_path / "page.html").as_uri())
        assert browser.get_log("browser") == []
        return lambda selector: browser.find_elements("css selector", selector)

    return load


def test_the_slider_shows_what_is_down(cli, visit):
    find = visit(cli("solve", given=RIVER))
    shown = []
    for key in [Keys.END, *[Keys.LEFT] * 6]:
        find("input[type=range]")[0].send_keys(key)
        shown.insert(0, (find("output")[0].text, find(".struck[data-down]")[0].value_of_css_property("visibility")))
    down = [("bridge", "visible") if 1 <= period <= 4 else ("nothing", "hidden") for period in range(7)]
    assert shown == [(f"Down in period {period}: {name}", look) for period, (name, look) in enumerate(down)]


def test_the_page_reads_without_scripts(cli, visit):
    find = visit(cli("solve", given=RIVER), scripts=False)
    assert "from 34 to 6" in find(".lead")[0].text
    assert [picture.is_displayed() for picture in find("svg")] == [True] * 3
    assert not find(".slider")[0].is_displayed() and find("table")[0].is_displayed()


def test_names_stay_text_on_the_page(cli, visit):
    find = visit(cli("solve", given=awkward_document()))
    assert set(AWKWARD) <= {cell.text for cell in find("td")} & {label.text for label in find("svg text")}
    assert (len(find("b")), len(find("script"))) == (0, 1)


def test_a_large_page_stays_small_and_loads_nothing(cli, visit, browser):
    find = visit(cli("solve", given=cli("gen", "--preset", "dnet400")))
    find("input[type=range]")[0].send_keys(Keys.END)
    assert find("output")[0].text.startswith("Down in period 80")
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
