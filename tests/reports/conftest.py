"""A real browser."""

import os

import pytest
from selenium import webdriver

FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
FLAGS += " disable-sync disable-dev-shm-usage window-size=1200,1000"


@pytest.fixture(scope="session")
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
    def show(result, scripts=True):
        assert cli("report", "-o", tmp_path / "page.html", given=result).status == 0
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
        browser.get_log("browser")  # of earlier tests, which read pixels back
        browser.get((tmp_path / "page.html").as_uri())
        assert browser.get_log("browser") == []
        return lambda selector: browser.find_elements("css selector", selector)

    return show
