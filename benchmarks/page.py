"""A city's clearance page, with people at 7,000 junctions: the time to write it, and to open it in Chromium."""

import shutil

from speed import solve

from timing import in_turns, process, seconds, target

DRAWN = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"


def seconds_to_open(page):
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        return seconds(lambda: (browser.get(page.as_uri()), browser.execute_async_script(DRAWN)))


def run(instances):
    for zones in instances.outside("instances/clearing/campo-zones.geojson"):
        areas = ["--source-file", zones, "--sink-file", zones.with_name("campo-safe.geojson")]
        town = instances.data / "data/osm/campo-grande.osm.gz"
        clearance, page = instances.scratch / "clearance.json", instances.scratch / "clearance.html"
        clearance.write_bytes(solve(town, *areas, "--repair", "10min", "--budget", 2, command="ni-clear").out)
        (writing,) = in_turns(lambda: process("ni-report", clearance, "-o", page).seconds)  # noqa: B023
        target("to write Campo Grande's page, s", writing, most=8)
        if shutil.which("chromedriver"):
            target("to open it, s", seconds_to_open(page), most=3)
