"""A report that a council can read, in Chromium and in Firefox: it agrees with itself, finds things and prints."""

import json
import re
import shutil

import numpy as np
import pytest
import shapely
from pages import STRUCK, ink
from selenium import webdriver

import ni_tools as ni

TRAPPED = [0xA4, 0x13, 0x3C]
TEXTS = "return [...document.querySelectorAll(arguments[0])].map((own) => own.textContent)"
TO_THE_END = """
const slider = document.querySelector("[type=range]");
slider.value = slider.max;
slider.dispatchEvent(new Event("input", { bubbles: true }));
"""
NAMES = """
return [...document.querySelectorAll("[data-subject]")].map((row) => row.querySelector("td.name")?.textContent);
"""
FRAMED = """
const [page, done] = arguments, frame = document.querySelector("iframe");
frame.onload = () => done();
frame.srcdoc = page;
"""
SEARCH = """
const box = document.querySelector("[name=street]");
return arguments[0].map((name) => {
  box.value = name;
  box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
  return document.querySelector(".found").textContent;
});
"""


@pytest.fixture(scope="session")
def firefox():
    if not (shutil.which("firefox") and shutil.which("geckodriver")):
        pytest.skip("Firefox or its driver is not installed")
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox")
    options.add_argument("-headless")
    with webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver"))) as driver:
        driver.set_window_size(1200, 1000)
        yield driver


@pytest.fixture(params=["browser", "firefox"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def results(samples):
    folder = samples / "osm"
    town = {"source_file": folder / "zones.geojson", "sink_file": folder / "safe.geojson", "repair": "10min"}

    def read(**more):
        return ni.read(folder / "town.osm", **town | more)

    burning = read(closed=folder / "fire.geojson", departures=folder / "ready.csv")
    timed = read(source_file=folder / "district.geojson", duration="45min")
    return {
        "fire": ni.clear(burning, budget=0),
        "fire and closures": ni.clear(burning, budget=1),
        "solution": ni.solve(timed, budget=3),
        "protection": ni.protect(timed, 2, budget=2),
        "ranking": ni.rank(read(), amount="90%", top=5),
        "exits": ni.exits(read(closed=folder / "flood.geojson")),
        "improvement": ni.improve(read(projects=folder / "projects.csv"), 2, budget=2, frontier=True),
    }


KINDS = ["fire", "fire and closures", "solution", "protection", "ranking", "exits", "improvement"]


@pytest.fixture
def opened(either, results, tmp_path):
    def open_page(kind):
        (tmp_path / "page.html").write_text(ni.report(results[kind], to="html"), encoding="utf-8")
        either.get((tmp_path / "page.html").as_uri())
        return lambda selector: either.execute_script(TEXTS, selector)

    return open_page


def table(driver, title):
    rows = driver.find_elements("xpath", f"//h2[.='{title}']/following-sibling::*[1]//tr")
    return driver.execute_script("return arguments[0].map((row) => [...row.cells].map((own) => own.textContent))", rows)


def labels(driver):
    ink(driver, STRUCK)
    return driver.find_element("css selector", "canvas").get_attribute("aria-description").split("; ")


def number(text):
    return int(text.replace(",", ""))


def test_with_a_fire_and_a_curve_the_headline_tables_chart_labels_and_clock_agree(either, opened):
    texts = opened("fire")
    lead = texts(".lead")[0]
    cut_off, others, time = re.search(
        r"best case, (\S+) are cut off.* other (\S+) are out in (\d+ min)\.$", lead
    ).groups()
    assert number(cut_off) + number(others) == 1400 and lead.count(". ") == 1 and either.title.startswith("Town: ")
    assert {cut_off, time} <= set(texts(".figures dd"))
    header, *zones = table(either, "When each zone is out")
    assert header == ["Zone", "Vehicles", "Cut off", "Overtaken", "Out in"] and time in [row[-1] for row in zones]
    assert sum(number(row[2]) for row in zones) == number(cut_off)
    assert sum(number(row[2]) for row in table(either, "Who does not get out, by street")[1:]) == number(cut_off)
    assert {f"{cut_off} cut off", time} <= set(texts("svg.wide text"))
    for name, _, trapped, _, out in zones:
        assert f"{name}, {f'{trapped} cut off, the rest ' * (trapped != '0')}out in {out}" in labels(either)
    assert (
        "20 min" in labels(either)
        and not texts("[name=flow]")
        and "worst" not in texts("body section")[0].split("{")[0]
    )
    assert not any("supply" in cell for row in table(either, "The bottlenecks that remain") for cell in row)

    either.execute_script(TO_THE_END)
    assert texts(".clock") == [f"0:{time.split()[0]} · {others} out"] and ink(either, TRAPPED)
    assert {f"{row[0]}: {row[2]} at home" for row in zones} <= set(labels(either))


@pytest.mark.parametrize("kind", KINDS)
def test_every_name_is_found_the_print_has_the_same_marks_and_it_fits_a_phone(either, opened, kind, tmp_path):
    texts = opened(kind)
    badges = json.loads(texts("form script")[0])["badges"]
    written = labels(either)
    assert len(texts("svg.still path[class$=-badge]")) == len(badges)
    assert {own["label"] for own in badges if own["label"] in written} <= set(texts("svg.still text"))
    names = [name for name in (*either.execute_script(NAMES), *(own["number"] for own in badges)) if name]
    assert names and either.execute_script(SEARCH, names) == names
    loosely = [re.sub(r", (between .*)", r" (\1)", name).upper().replace(" ", "-") for name in names]
    assert "No street or id matches" not in either.execute_script(SEARCH, loosely)

    (tmp_path / "phone.html").write_text('<iframe name="phone" width="320" height="600"></iframe>')
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    either.get((tmp_path / "phone.html").as_uri())
    either.execute_async_script(FRAMED, page)
    widths = "const root = frames[0].document.documentElement; return [root.scrollWidth, root.clientWidth]"
    scrolled, visible = either.execute_script(widths)
    assert scrolled <= visible <= 320


def test_a_search_offers_a_choice_and_gives_a_streets_figures(either, opened):
    texts = opened("solution")
    either.find_element("css selector", "[name=street]").send_keys("bridge")
    assert {"Old Bridge", "Mill Bridge"} <= set(texts(".choices button"))
    assert either.execute_script(SEARCH, ["quay road"]) == ["Quay Road"]
    ink(either, STRUCK)
    assert re.search(r"Quay Road\n\d+ pieces\nleast capacity .*\nflow before", texts(".tip")[0])


def test_a_click_on_a_closure_moves_the_clock_which_counts_those_out_until_the_end(either, opened, results):
    texts = opened("solution")
    start = table(either, "Closures")[1][2]
    either.find_element("xpath", "//h2[.='Closures']/following-sibling::div[1]//tbody//td").click()
    assert texts(".clock")[0][:3] == start[:3] and "Down: Old Bridge" in texts("output")[0]
    either.find_element("css selector", "[name=flow]").click()
    assert "before the closures" in texts("output")[0] and "Down" not in texts("output")[0]
    either.execute_script(TO_THE_END)
    assert texts(".clock") == [f"0:45 · {int(results['solution'].flow_before):,} out"]


def test_a_click_on_a_neighbourhood_shows_all_of_it(either, opened):
    texts = opened("exits")
    assert table(either, "One way out")[0][-1] == "Its streets"
    either.find_element("css selector", "[data-subject] td").click()
    ink(either, STRUCK)
    assert re.match(rf"{table(either, 'One way out')[1][1]}\n\d+ pieces?\n", texts(".tip")[0])


def test_a_safe_area_with_a_hole_is_tinted_round_the_hole():
    square = [[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]]
    hole = [[3, 3], [6, 3], [6, 6], [3, 6], [3, 3]]
    nodes = [ni.Node("home", 4, 4), ni.Node("west", 1, 1), ni.Node("east", 8, 8)]
    network = roads(("home", "west", 9, "road"), ("home", "east", 9, "road"), sources="home", sinks="west", nodes=nodes)
    safe = shapely.Polygon(square, [hole])
    page = ni.report(ni.read(network, sink_file=safe, sources="home"), to="html")
    points = np.array(re.findall(r"([\d.]+) ([\d.]+)", re.search(r'class="sink-tint" d="(.*?)"', page)[1]), float)
    tinted, whole = shapely.Polygon(points), shapely.MultiPoint(points).convex_hull
    assert 0.5 * whole.area < tinted.area < 0.9 * whole.area


def roads(*arcs, **more):
    arcs = [ni.Arc(*arc[:3], transit_seconds=60, id=f"r{n}", meta={"highway": arc[3]}) for n, arc in enumerate(arcs)]
    return ni.Network(arcs, rate_seconds=3600, flow_unit="vehicles", **more)


def test_two_protected_roads_with_no_names_get_a_marker_each():
    network = roads(
        ("a", "b", 900, "primary"), ("b", "c", 900, "primary"), ("a", "c", 100, "road"), sources="a", sinks="c"
    )
    page = ni.report(ni.protect(network, 2, budget=1), to="html")
    assert page.count('<path class="protected-badge"') == 2


def test_a_bare_carriageway_is_no_neighbourhood():
    lanes = [("m1", "m2", 900, "motorway"), ("m2", "safe", 900, "motorway"), ("close", "safe", 400, "residential")]
    text = " ".join(ni.report(ni.exits(roads(*lanes, sources=["m1", "m2", "close"], sinks="safe"))).split())
    assert text.startswith("1 neighbourhood has only one way out") and "motorway" not in text


def test_each_shelter_has_its_arrivals_in_the_report_and_the_layer(tmp_path):
    nodes = [
        ni.Node("home", 0, 0, supply=100, zone="Town"),
        ni.Node("school", 1, 0, demand=30),
        ni.Node("hall", 0, 1, demand=500),
    ]
    network = roads(
        ("home", "school", 9000, "road"),
        ("home", "hall", 600, "road"),
        sources="home",
        sinks=["school", "hall"],
        nodes=nodes,
    )
    clearance = ni.clear(network, budget=0)
    text = ni.report(clearance, to="markdown")
    assert "| hall | 500 | 70 |" in text and "| school | 30 | 30 |" in text
    ni.write(clearance, tmp_path / "layer.geojson")
    features = json.loads((tmp_path / "layer.geojson").read_text())["features"]
    assert sorted(filter(None, (own["properties"].get("arrivals") for own in features))) == [30, 70]
