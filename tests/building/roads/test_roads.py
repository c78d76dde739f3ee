"""GMNS, MATSim and OSMnx: lanes, speeds, units and classes."""

from decimal import Decimal

import pytest

ENDS = ["--source", 1, "--sink", 3]
GMNS = {
    "link.csv": "link_id,from_node_id,to_node_id,directed,geometry_id,length,capacity,free_speed,lanes,allowed_uses\n"
    'a,1,2,,g,1,900,30,3,"AUTO, BUS"\nb,2,3,0,,2,1500,40,,\nc,1,3,1,,3,,3,,WALK\nd,1,3,1,,3,600,12,0,\n',
    "node.csv": "node_id,name,x_coord,y_coord\n1,,500000,0\n2,,501609,0\n3,,504828,0\n",
    "config.csv": "dataset_name,short_length,long_length,speed,crs\nTown,foot,mile,mph,32631\n",
    "geometry.csv": 'geometry_id,geometry\ng,"LINESTRING (501609 0, 500800 20, 500000 0)"\n',
}
MATSIM = """<?xml version="1.0"?><!DOCTYPE network SYSTEM "network_v2.dtd">
<network name="town"><nodes><node id="1" x="0" y="0"/><node id="2" x="1200" y="0"/><node id="3" x="2400" y="0"/></nodes>
<links capperiod="12:00:00">
<link id="a" from="1" to="2" length="1200" capacity="21600" freespeed="10" permlanes="2" oneway="1" modes="car,bus"/>
<link id="b" from="2" to="3" length="1200" capacity="7200" freespeed="Infinity" permlanes="1">
<attributes><attribute name="type" class="java.lang.String">primary</attribute></attributes></link>
<link id="c" from="1" to="3" length="2400" capacity="9999" freespeed="20" permlanes="1" modes="rail"/>
</links></network>"""


def osmnx(*edges):
    lines = ['<graphml><graph edgedefault="directed"><data key="crs">epsg:4326</data>']
    for tail, head, tags in edges:
        data = "".join(f'<data key="{key}">{value}</data>' for key, value in tags.items())
        lines.append(f'<edge source="{tail}" target="{head}" id="0">{data}</edge>')
    return "\n".join([*lines, "</graph></graphml>"])


STREET = {"highway": "residential", "oneway": "False", "length": "1000.0", "lanes": "4", "maxspeed": "signals"}
MERGED = {"highway": "['primary', 'secondary']", "oneway": "True", "length": "1609.344", "lanes": "['3', '2']"}
OSM = osmnx(
    (1, 2, STREET),
    (2, 1, STREET),
    (2, 3, MERGED | {"maxspeed": "['30 mph', '20 mph']"}),
    (1, 3, {"highway": "primary", "oneway": "True", "length": "5000"}),
)


def fields(run, *keys):
    return [tuple(arc.get(key) for key in keys) for arc in run.json["arcs"]]


@pytest.fixture
def gmns(tmp_path):
    for name, text in GMNS.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize("whole", [True, False])
def test_gmns(cli, gmns, whole):
    run = cli(
        "convert", *([gmns] if whole else [gmns / "link.csv", "--nodes", gmns / "node.csv"]), *ENDS, "--period", 2
    )
    assert fields(run, "id", "capacity", "transit", "directed") == [("a", 90, 1, True), ("b", 50, 2, False)]
    assert "left out 2 of 4 rows" in run.err and "one lane" in run.err and "contradict" not in run.err
    assert run.json["arcs"][0]["meta"] == {"car_lanes": 3, "shape": [[500000, 0], [500800, 20], [501609, 0]]}
    assert (run.json["name"], run.json["meta"]) == ("Town", {"crs": "EPSG:32631"})


@pytest.mark.parametrize("pyproj", [True, False])
def test_lengths_that_contradict_the_map(cli, gmns, monkeypatch, pyproj):
    monkeypatch.setattr("ni_tools.building.geometry.crs.find_spec", lambda _: pyproj or None)
    (gmns / "link.csv").write_text(GMNS["link.csv"].replace("g,1,", "g,5280,").replace(",2,1500", ",10560,1500"))
    assert "--length-unit ft" in cli("convert", gmns, *ENDS, "-q").err
    run = cli("convert", gmns, *ENDS, "--period", 1, "--length-unit", "ft")
    assert fields(run, "transit") == [(2,), (3,)] and "contradict" not in run.err


def test_an_error_names_the_file_in_the_folder(cli, gmns):
    (gmns / "node.csv").write_text(GMNS["node.csv"].replace("501609", "east"))
    assert cli("convert", gmns, *ENDS).refused("node.csv, line 3", "'east'")


def test_matsim(cli, tmp_path):
    assert fields(cli("convert", *ENDS, given=MATSIM), "capacity") == [(21600,), (7200,)]
    (tmp_path / "costs.csv").write_text("type,cost\nPrimary,4\n")
    run = cli("convert", *ENDS, "--period", "0.5", "--lookup", tmp_path / "costs.csv", given=MATSIM)
    assert fields(run, "id", "capacity", "transit", "cost") == [("a", 15, 4, 1), ("b", 5, 0, 4)]
    assert "left out 1 of 3" in run.err
    assert len(cli("convert", *ENDS, "--column", "modes=", given=MATSIM).json["arcs"]) == 3


def test_osmnx_with_the_shipped_classes(cli, samples):
    run = cli(
        "convert", *ENDS, "--lookup", samples / "osm-classes.csv", "--period", 1, "--capacity-per", 10, "-q", given=OSM
    )
    assert fields(run, "capacity", "transit", "cost", "repair") == [(96, 2, 1, 10)] * 2 + [
        (180, 3, 2, 15),
        (192, 6, 2, 20),
    ]
    assert run.err == ""


def test_lookups_fill_in_order_and_name_what_they_lack(cli, tmp_path):
    for name, text in {"a": "highway;capacity\nprimary;2,5\n", "b": "oneway,capacity\ntrue,7\nfalse,inf\n"}.items():
        (tmp_path / name).write_text(text)
    first = ["--lookup", tmp_path / "a"]
    assert fields(cli("convert", *ENDS, *first, given=OSM), "capacity") == [(960,)] * 2 + [(Decimal("2.5"),)] * 2
    assert cli("convert", *ENDS, *first, "--column", "highway=", given=OSM).refused("line 2", "none for 'residential'")
    run = cli("convert", *ENDS, *first, "--lookup", tmp_path / "b", given=OSM)
    assert fields(run, "capacity") == [(None,)] * 2 + [(Decimal("2.5"),)] * 2
    assert cli("convert", *ENDS, *first, given=MATSIM).refused("no attribute 'highway'")


def test_capacity_per(cli, tmp_path):
    (tmp_path / "nodes.csv").write_text("node,capacity,storage\n2,120,7\n")
    text, flags = "from,to,capacity,time\n1,2,1000,7\n2,3,,5\n", ["--capacity", 90, "--nodes", tmp_path / "nodes.csv"]
    run = cli("convert", *ENDS, *flags, "--period", 5, "--capacity-per", 60, "-q", given=text)
    unit = Decimal("0.8333333333")  # 10 an hour
    assert fields(run, "capacity", "transit") == [(100 * unit, 2), (9 * unit, 1)] and "routes by 25.0%" in run.err
    assert run.json["nodes"] == [{"id": "2", "capacity": 12 * unit, "storage": 7}]
    assert "--capacity-per" in cli("convert", *ENDS, *flags, "--period", 5, "-q", given=text).err
