"""A result as layers for a GIS, and the names of its places."""

import json

import pyogrio
import pytest

import ni_tools as ni


@pytest.fixture
def folder(samples):
    return samples / "osm"


@pytest.fixture
def zoned(folder):
    return [folder / "town.osm", "--source-file", folder / "zones.geojson", "--sink-file", folder / "safe.geojson"]


def layer(path, name):
    about, _, _, columns = pyogrio.raw.read(path, layer=name)
    return [dict(zip(about["fields"], row, strict=True)) for row in zip(*columns, strict=True)]


def test_roads_are_written_with_no_terminals_and_read_back(cli, folder, zoned, tmp_path):
    roads = tmp_path / "roads.gpkg"
    assert cli("convert", folder / "town.osm", "-o", roads).status == 0
    assert len(layer(roads, "arcs")) == 43
    flows = [
        json.loads(cli("solve", file, *zoned[3:], "--source-file", folder / "district.geojson", "--budget", 0).out)
        for file in (zoned[0], roads)
    ]
    assert flows[0]["flow_before"] == flows[1]["flow_before"]


def test_a_clearance_has_its_zones_and_cut_off_homes(cli, folder, zoned, tmp_path):
    flags = ["--departures", folder / "ready.csv", "--closed", folder / "fire.geojson", "--budget", 0]
    result = cli("clear", *zoned, *flags)
    clearance = json.loads(result.out)
    path = tmp_path / "out.gpkg"
    for _ in range(2):  # it may replace its own file
        assert cli("convert", "-o", path, given=result).status == 0
    minutes = clearance["solution"]["period_seconds"] / 60
    zones = {zone["id"]: (zone["cut_off"], zone["minutes_after"]) for zone in layer(path, "result_zones")}
    assert zones == {
        own["zone"]: (own["cut_off"], (own["horizon_after"] + 1) * minutes) for own in clearance["by_zone"]
    }
    assert sum(home["left_before"] for home in layer(path, "cut_off_homes")) == pytest.approx(clearance["cut_off"])
    hourly = {arc["id"]: arc["capacity_an_hour"] for arc in layer(path, "arcs")}
    given = json.loads(cli("convert", *zoned).out)["arcs"]
    assert all(hourly[arc["id"]] == arc["capacity"] for arc in given if "id" in arc)


def test_connectors_are_not_drawn_but_read_back(cli, zoned):
    result = cli("solve", *zoned, "--pooled", "--duration", "20min", "--budget", 0)
    drawn = cli("convert", "--to", "geojson", given=result)
    lines = [own["properties"] for own in json.loads(drawn.out)["features"] if "from" in own["properties"]]
    assert all("street" in line for line in lines) and not {"Southside", "Northside"} & {line["from"] for line in lines}
    assert json.loads(cli("solve", given=drawn).out)["flow_before"] == json.loads(result.out)["flow_before"]


def long_road(**meta):
    """Its middle piece is the narrowest, and a side street leaves a piece away from each end of that."""
    pieces = [ni.Arc(a, b, 2 if a == "c" else 5, id=a + b, meta=meta) for a, b in zip("sabcde", "abcdet", strict=True)]
    sides = [ni.Arc("b", "x", 1, meta={"name": "Mill Road"}), ni.Arc("y", "e", 1, meta={"name": "Church Lane"})]
    return ni.Network([*pieces, *sides], ["s"], ["t"], budget=1)


@pytest.mark.parametrize(("meta", "name"), [({"name": "Landstrasse"}, "Landstrasse"), ({}, "an unnamed road")])
def test_a_closure_is_placed_between_streets(meta, name):
    report = ni.report(ni.solve(long_road(**meta), plan=["cd"]), to="markdown")
    assert f"{name}, between Mill Road and Church Lane" in report


def test_a_street_that_has_only_a_ref_is_one_street(tmp_path):
    ranking = ni.rank(long_road(ref="B 2"), by="name")
    assert sum(loss.flow_after == 0 for loss in ranking.targets) == 1 and ranking.by == "name"
    protection = ni.protect(long_road(ref="B 2"), 1, by="name")
    assert protection.guaranteed == 2
    for result in (ranking, protection):
        ni.write(result, tmp_path / "result.json")
        assert ni.verify(ni.read_document(tmp_path / "result.json"))


def test_a_warning_names_streets():
    network = long_road(name="Landstrasse")
    with pytest.warns(ni.InputWarning, match="to a junction at 'Church Lane'"):
        ni.solve(ni.Network(network.arcs, ["s"], ["t", "y"]), budget=0)
