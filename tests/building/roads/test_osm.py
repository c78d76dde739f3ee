"""OpenStreetMap's roads: one set of rules, whatever file carries the tags."""

import bz2
import csv
import gzip
import io
import json
import lzma
from decimal import Decimal

import geopandas
import pytest

import ni_tools as ni
from ni_tools import limits

from towns import METRE, Town, arcs_by_place, as_layer, as_overpass, as_pbf, as_xml, band, make_town

ENDS = ["--source", 1, "--sink", 2]


@pytest.fixture
def districts(tmp_path):
    (tmp_path / "west").write_text(band(-50, 135))
    (tmp_path / "east").write_text(band(585, 800))
    return ["--source-file", tmp_path / "west", "--sink-file", tmp_path / "east"]


def pbf(town, folder):
    return as_pbf(as_xml(town), folder)


def gdal(town, folder):
    """GDAL's own reading, which puts most tags into other_tags."""
    (folder / "town.osm").write_text(as_xml(town))
    geopandas.read_file(folder / "town.osm", layer="lines").to_file(folder / "town.gpkg")
    return (folder / "town.gpkg").read_bytes()


def geofabrik(tags):
    closed = tags.get("access") == "private"
    speed = tags.get("maxspeed", "0").replace("signals", "0")
    oneway = {"yes": "F", "-1": "T"}.get(tags.get("oneway"), "B")
    return {"fclass": "track" if closed else tags["highway"], "oneway": oneway, "maxspeed": int(speed)}


SAVED = {
    "pbf": pbf,
    "gzip": lambda town, _: gzip.compress(as_xml(town).encode()),
    "bzip2": lambda town, _: bz2.compress(as_xml(town).encode()),
    "xz": lambda town, _: lzma.compress(as_xml(town).encode()),
    "utf-16": lambda town, _: as_xml(town).replace("UTF-8", "UTF-16").encode("utf-16"),
    "an editor's negative ids": lambda town, _: as_xml(town, sign=-1),
    "nodes after ways": lambda town, _: as_xml(town, nodes_first=False),
    "overpass": lambda town, _: as_overpass(town),
    "overpass with geometry": lambda town, _: as_overpass(town, inline=True),
    "a layer": lambda town, _: as_layer(town),
    "a layer with its tags nested": lambda town, _: as_layer(town, lambda tags: {"tags": tags}),
    "a layer with signposts": lambda town, _: as_layer(town, lambda tags: tags | {"source": "x", "destination": "y"}),
    "gdal": gdal,
    "geofabrik": lambda town, _: as_layer(town, geofabrik),
}


@pytest.mark.parametrize("kind", SAVED)
def test_every_way_of_saving_a_town_gives_the_same_roads(cli, districts, tmp_path, kind):
    town = make_town(len(kind))
    found, plain = (cli("convert", *districts, given=data).json for data in (SAVED[kind](town, tmp_path), as_xml(town)))
    assert arcs_by_place(found) == arcs_by_place(plain) and len(plain["arcs"]) > 50
    assert (len(found["sources"]), found["rate_seconds"]) == (len(plain["sources"]), 3600)


def street(**tags):
    """A kilometre from node 1 to node 2, beside a lane that is always there."""
    at = {1: (0, 0), 2: (1000 * METRE, 0), 3: (500 * METRE, 9 * METRE)}
    return Town(at, [([1, 2], {"highway": "primary"} | tags), ([1, 3, 2], {"highway": "living_street"})])


def as_table(town):
    out = io.StringIO()
    rows = [{"u": 1, "v": 2, "length": 1000} | tags for _, tags in town.ways]
    writer = csv.DictWriter(out, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().replace("lanes:", "lanes_")


RULES = [
    ({}, (960, 72), (960, 72)),
    ({"oneway": "yes", "lanes": "3"}, (2880, 72), None),
    ({"oneway": "-1", "maxspeed": "100"}, None, (960, 36)),
    ({"oneway": "whenever"}, None, None),
    ({"junction": "roundabout"}, (960, 72), None),
    ({"junction": "circular", "oneway": "no"}, (960, 72), (960, 72)),
    ({"highway": "motorway"}, (3960, 36), None),
    ({"lanes": "2"}, (960, 72), (960, 72)),
    ({"lanes": "1"}, (960, 72), (960, 72)),
    ({"lanes": "many"}, (960, 72), (960, 72)),
    ({"lanes": "3", "lanes:forward": "2"}, (1920, 72), (960, 72)),
    ({"lanes:forward": "1", "lanes:backward": "3"}, (960, 72), (2880, 72)),
    ({"maxspeed": "25 mph"}, (960, 89), (960, 89)),
    ({"maxspeed": "60|40"}, (960, 90), (960, 90)),
    ({"maxspeed": "none"}, (960, 72), (960, 72)),
    ({"maxspeed": "AT:urban"}, (960, 72), (960, 72)),
    ({"maxspeed": "walk"}, (960, 514), (960, 514)),
    ({"maxspeed": "60", "maxspeed:backward": "30"}, (960, 60), (960, 120)),
    ({"access": "private"}, None, None),
    ({"vehicle": "agricultural;forestry"}, None, None),
    ({"access": "no;destination"}, (960, 72), (960, 72)),
    ({"access": "no", "motor_vehicle": "yes"}, (960, 72), (960, 72)),
    ({"access": "yes", "motorcar": "no"}, None, None),
    ({"area": "yes"}, None, None),
    ({"highway": "service"}, None, None),
    ({"highway": "trunk"}, (1680, 45), (1680, 45)),
    ({"highway": "trunk", "oneway": "yes"}, (3360, 45), None),
    ({"maxspeed": "DE:zone30"}, (960, 120), (960, 120)),
    ({"lanes": "5", "lanes:both_ways": "1"}, (1920, 72), (1920, 72)),
    ({"lanes": "5", "lanes:both_ways": "1", "lanes:backward": "1"}, (2880, 72), (960, 72)),
    ({"lanes": "4", "lanes:bus": "2"}, (960, 72), (960, 72)),
    ({"lanes": "4", "lanes:psv:forward": "1"}, (960, 72), (1920, 72)),
    ({"lanes": "3", "oneway": "yes", "lanes:bus": "1", "lanes:psv": "1"}, (1920, 72), None),
    ({"lanes": "3", "oneway": "yes", "bus:lanes": "||designated"}, (1920, 72), None),
    ({"lanes": "3", "oneway": "yes", "busway:right": "lane"}, (1920, 72), None),
    ({"lanes": "2", "oneway": "yes", "lanes:backward": "1"}, (960, 72), None),
    ({"lanes": "3", "oneway": "yes", "lanes:backward": "1", "lanes:bus": "1"}, (1920, 72), None),
    ({"lanes": "1", "oneway": "yes", "lanes:psv": "1"}, None, None),
    ({"lanes:forward": "1", "lanes:backward": "1", "lanes:bus:forward": "1"}, None, (960, 72)),
    ({"oneway": "reversible"}, None, None),
    ({"oneway": "alternating"}, (960, 72), (960, 72)),
    ({"oneway:motor_vehicle": "yes"}, (960, 72), None),
    ({"oneway": "yes", "oneway:motorcar": "no"}, (960, 72), (960, 72)),
    ({"motor_vehicle:backward": "no"}, (960, 72), None),
    ({"vehicle:forward": "private", "maxspeed:backward": "100"}, None, (960, 36)),
    ({"oneway": "yes", "access:forward": "no"}, None, None),
    ({"access": "no", "motorcar:backward": "yes"}, None, (960, 72)),
    ({"smoothness": "impassable"}, None, None),
    ({"route": "bus"}, (960, 72), (960, 72)),
    *(({"access": value}, None, None) for value in ("emergency", "psv", "permit", "private;delivery", "anything")),
]


@pytest.mark.parametrize("saved", [as_xml, as_table, as_overpass])
@pytest.mark.parametrize(("tags", "forward", "backward"), RULES)
def test_each_rule(cli, saved, tags, forward, backward):
    arcs = cli("convert", *ENDS, "--duration", "120h", "--repair", "1h", given=saved(street(**tags))).json["arcs"]
    arcs = [arc for arc in arcs if arc["meta"]["highway"] != "living_street"]
    found = {arc["from"]: (arc["capacity"], round(arc["transit_seconds"])) for arc in arcs}
    assert (found.get("1"), found.get("2")) == (forward, backward)
    assert [arc.get("struck_with") for arc in arcs[1:]] == [arc["id"] for arc in arcs[:-1]]


def test_a_way_keeps_its_shape_name_and_id_and_what_is_left_out_is_said(cli):
    town = street(access="private")
    town.ways[1][1].update(name="Bend", bridge="yes", surface="sett")
    town.ways.append(([3, 1, 99], {"highway": "steps"}))
    run = cli("convert", *ENDS, given=as_xml(town))
    (arc,) = run.json["arcs"]
    assert len(arc["meta"].pop("shape")) == 3 and (arc["id"], arc["directed"], arc["cost"]) == ("2", False, 1)
    assert arc["meta"] == {"osm_id": 2, "name": "Bend", "highway": "living_street", "bridge": "yes"}
    said = ("left out 2 of 3", "steps 1", "1 as private", "turn bans and congestion", "assumed", "lacks")
    assert all(words in run.err for words in said) and "warning" not in run.err


def test_ways_meet_only_where_they_share_a_node_and_end_where_the_extract_does(cli):
    at = {1: (0, 0), 2: (0.002, 0), 3: (0.001, 0), 4: (0.001, 0), 5: (0.001, 0.001), 6: (0.001, -0.001), 7: (0, 0.001)}
    ways = [
        ([1, 3, 2], {"highway": "primary"}),
        ([5, 4, 6], {"highway": "primary"}),
        ([1, 7, 99, 5, 2], {"highway": "road"}),
    ]
    arcs = cli("convert", *ENDS, given=as_xml(Town(at, ways))).json["arcs"]
    assert [(arc["id"], arc["from"], arc["to"]) for arc in arcs] == [
        ("1", "1", "2"),
        ("2", "5", "6"),
        ("3", "1", "7"),
        ("3#2", "5", "2"),
    ]


def test_what_an_editor_has_deleted_is_gone(cli):
    text = as_xml(street()).replace('<way id="1">', "<way id='1' action='delete'>")
    assert [arc["id"] for arc in cli("convert", *ENDS, given=text).json["arcs"]] == ["2"]


def test_a_street_listed_both_ways_is_one_closure(cli):
    text = "u,v,highway,oneway,reversed,length,lanes,lanes:forward\n"
    text += "1,2,primary,False,False,500,3,2\n2,1,primary,False,True,500,3,2\n"
    first, second = cli("convert", *ENDS, given=text).json["arcs"]
    assert (first["capacity"], second["capacity"], second["struck_with"]) == (1920, 960, first["id"])


def test_the_printed_table_is_the_built_in_one_and_a_users_goes_first(cli, tmp_path):
    table, town = tmp_path / "classes.csv", as_xml(street(lanes="6"))
    assert cli("classes", "-o", table).status == 0
    assert cli("convert", *ENDS, "--lookup", table, given=town).json == cli("convert", *ENDS, given=town).json
    table.write_text("highway,capacity,cost,repair (min)\nprimary,100,4,30\nservice,50,1,5\n")
    run = cli(
        "convert", *ENDS, "--lookup", table, "--duration", "2h", "--repair", "10min", "--cost", 1, "-q", given=town
    )
    found = [(arc["capacity"] * 60, arc["cost"], arc["repair"]) for arc in run.json["arcs"] if "cost" in arc]
    assert [(round(capacity, 6), *rest) for capacity, *rest in found] == [(100, 4, 29), (180, 1, 9)] and run.err == ""
    service = cli("convert", *ENDS, "--lookup", table, given=as_xml(street(highway="service"))).json["arcs"][0]
    assert service["capacity"] == 50


def test_a_column_of_route_numbers_is_no_class_of_road(cli):
    arcs = cli("convert", *ENDS, given="from,to,capacity,highway,access\n1,2,5,I-95,no\n").json["arcs"]
    assert arcs == [{"id": "1->2", "from": "1", "to": "2", "capacity": 5, "cost": 1, "meta": {"highway": "I-95"}}]


@pytest.mark.parametrize(
    ("given", "flags", "words"),
    [
        (as_xml(street())[:-30], [], ["damaged or cut short"]),
        (as_xml(Town({1: (0, 0)}, [])), [], ["no roads"]),
        (as_xml(Town({}, street().ways)), ["--duration", "1h"], ["no lengths"]),
        (as_xml(Town(street().at, [([1, 2], {"highway": "path"})])), [], ["none of the 1 ways", "--lookup"]),
        (json.dumps({"elements": [], "remark": "runtime error: timed out"}), [], ["cut this answer short"]),
        (json.dumps({"elements": {"nodes": []}}), [], ["Cytoscape"]),
        (as_xml(street()), ["--horizon", 45], ["--horizon", "--duration"]),
        (as_xml(street()), ["--duration", "1h", "--capacity-per", "1min"], ["--capacity-per", "an hour"]),
    ],
)
def test_bad_input(cli, given, flags, words):
    assert cli("convert", *ENDS, *flags, given=given).refused(*words)


def test_an_extract_too_large_for_memory_and_a_missing_extra(cli, tmp_path, monkeypatch):
    data = pbf(make_town(1), tmp_path)
    assert cli("convert", *ENDS, given=data[:-40]).refused("cut short")
    for memory, words in ((30 * len(data), "MiB"), (150_000, "vertices")):
        monkeypatch.setattr(limits, "memory", lambda memory=memory: memory)
        assert cli("convert", *ENDS, given=data).refused("too large", words, "osmium extract")
    monkeypatch.setattr("ni_tools.formats.exchange.osm.files.find_spec", lambda _: None)
    assert cli("convert", *ENDS, given=data).refused("OpenStreetMap", "[gis]")


def test_without_a_duration_the_flow_is_a_rate(tmp_path):
    (tmp_path / "town.osm").write_text(as_xml(street()))
    solution = ni.solve(ni.read(tmp_path / "town.osm", sources="1", sinks="2"), budget=1)
    assert (solution.horizon, solution.flow_before, solution.time_check) == (None, Decimal(1140), None)
    assert "from 1,140 to 180 vehicles an hour" in " ".join(ni.report(solution).split())
