"""One small map in every format that maps come in, written by other libraries, and what those formats hide."""

import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import pandas
import pyogrio
import pytest
import shapely

from ni_tools.formats.files import OUR_MARK

from towns import collection, feature

LINES = [[(10, 50), (10.01, 50.01), (10.02, 50)], [(10.01, 50.01), (10.03, 50)], [(10, 50), (10.01, 49.9), (10.03, 50)]]
CAPACITIES = [12, 9, 4]
"""The second line leaves the first at an inner vertex, so 9 + 4 arrive."""
NAMED = ["--source", "a", "--sink", "c", "-q"]


def frame(**columns):
    return geopandas.GeoDataFrame(columns, geometry=list(map(shapely.LineString, LINES)), crs=4326)


def named(**columns):
    return frame(**{"from": ["a", "b", "a"], "to": ["b", "c", "c"], "capacity": CAPACITIES} | columns)


def esri(path):
    fields = [{"name": "capacity", "type": "esriFieldTypeInteger"}]
    features = [
        {"attributes": {"capacity": own}, "geometry": {"paths": [line]}}
        for own, line in zip(CAPACITIES, LINES, strict=True)
    ]
    about = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 4326}}
    path.write_text(json.dumps({**about, "fields": fields, "features": features}))


def kml(path):
    pyogrio.write_dataframe(frame(capacity=CAPACITIES), path, driver="LIBKML")


def kmz(path):
    kml(inner := path.with_suffix(".kml"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(inner, "doc.kml")


def as_table(convert, name="geom"):
    return pandas.DataFrame({name: list(map(convert, frame().geometry)), "capacity": CAPACITIES})


SAVED = {
    "a.fgb": lambda path: frame(capacity=CAPACITIES).to_file(path),
    "metres.fgb": lambda path: frame(capacity=CAPACITIES).to_crs(25832).to_file(path),
    "a.kml": kml,
    "a.kmz": kmz,
    "esri.json": esri,
    "a.geojsonl": lambda path: frame(capacity=CAPACITIES).to_file(path, driver="GeoJSONSeq"),
    "a.geojsons": lambda path: frame(capacity=CAPACITIES).to_file(path, driver="GeoJSONSeq", RS="YES"),
    "a.parquet": lambda path: frame(capacity=CAPACITIES).to_parquet(path),
    "metres.parquet": lambda path: frame(capacity=CAPACITIES).to_crs(25832).to_parquet(path),
    "wkt.csv": lambda path: as_table(str, "WKT").to_csv(path),
    "wkt.tsv": lambda path: as_table(lambda line: f"SRID=4326;{line}").to_csv(path, sep="\t"),
    "wkb.csv": lambda path: as_table(lambda line: line.wkb_hex, "the_geom").to_csv(path, sep=";"),
    "wkt.xlsx": lambda path: as_table(lambda line: str(shapely.MultiLineString([line]))).to_excel(path),
}


@pytest.fixture
def ends(tmp_path):
    (tmp_path / "west").write_text(collection(feature("MultiPoint", [[10, 50], [10.0001, 50]])))
    (tmp_path / "east").write_text('name,WKT\nsafe,"POLYGON ((10.025 49.99, 10.04 49.99, 10.03 50.01, 10.025 49.99))"')
    return ["--source-file", tmp_path / "west", "--sink-file", tmp_path / "east", "--budget", 0, "-q"]


@pytest.mark.parametrize("name", SAVED)
def test_every_format_gives_the_same_flow(cli, tmp_path, ends, name):
    SAVED[name](path := tmp_path / name)
    if name.startswith("metres"):
        ends[3].write_text(collection(feature("Point", [10.03, 50])))
    for run in (cli("solve", path, *ends), cli("solve", *ends, given=path.read_bytes())):
        assert (run.json["flow_before"], run.err) == (13, "")
    if path.suffix not in (".csv", ".tsv"):
        assert cli("solve", *ends, given=path.read_bytes()[:-30]).refused()


def test_a_parquet_table_is_a_table(cli, tmp_path):
    pandas.DataFrame(named().drop(columns="geometry")).to_parquet(path := tmp_path / "a.parquet")
    assert cli("solve", path, *NAMED, "--budget", 0).json["flow_before"] == 13


def test_an_answer_that_a_server_cut_short_is_refused(cli, tmp_path, ends):
    esri(path := tmp_path / "a.json")
    assert cli("solve", *ends, given=json.loads(path.read_text()) | {"exceededTransferLimit": True}).refused("cut")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("/* ours */\nstrict digraph G {\n from -> to [capacity=3];\n}", "Graphviz"),
        ("graph {\n a -- b\n}", "Graphviz"),
        ("NODES (\n  A ( 1 2 )\n)\nLINKS (\n  L ( A B ) 1 0 0 0 ( )\n)", "SNDlib"),
        ('<?xml version="1.0"?>\n<network xmlns="http://sndlib.zib.de/network"><links/></network>', "SNDlib"),
        ('<!-- netconvert -->\n<net version="1.9">\n<edge from="a" to="c"/></net>', "SUMO"),
        ("[PIPES]\n;ID Node1 Node2 capacity\nP a c 4\n", "EPANET"),
        ("[links]\nfrom to capacity\na c 4\n[more]\nc a 2\n", "[sections]"),
        ("<plan><step/></plan>", "root is 'plan'"),
        ("<!DOCTYPE html>\n<html><body>Not found</body></html>", "web page"),
        ('{"type": "Topology", "arcs": [], "objects": {}}', "TopoJSON"),
        ('{"roads": []}', "keys 'roads'"),
        ("%PDF-1.4\nfrom to capacity\n", "PDF"),
    ],
)
def test_a_format_that_is_not_read_is_named(cli, text, words):
    assert cli("convert", *NAMED, "--capacity", 1, given=text).refused(words)


def test_a_geopackage_gives_its_keys_and_all_their_digits(cli, tmp_path):
    path, wide = tmp_path / "a.gpkg", 2**53 + 1
    capacity = pandas.array([wide, wide, None], "Int64")
    named(**{"from": [5, 6, 5], "to": [6, 7, 7], "capacity": capacity}).to_file(path, layer="links")
    points = [shapely.Point(line[0]) for line in LINES]
    nodes = geopandas.GeoDataFrame({"id": [5, 6, 7], "capacity": [None, 2, None]}, geometry=points, crs=4326)
    nodes.to_file(path, layer="nodes", FID="id")
    solution = cli("solve", path, "--source", 5, "--sink", 7, "--capacity", 1, "--budget", 0).json
    assert (solution["flow_before"], solution["network"]["arcs"][0]["capacity"]) == (3, wide)
    cli("convert", "-o", again := tmp_path / "b.gpkg", given=solution["network"] | {"budget": 0})
    assert cli("convert", again, "--source", 5, "--sink", 7).json["arcs"][0]["capacity"] == wide


def test_edits_in_the_log_are_read_and_do_not_outlive_the_file(cli, tmp_path):
    named().to_file(path := tmp_path / "a.gpkg", layer="arcs", SPATIAL_INDEX="NO", DESCRIPTION=OUR_MARK)
    with closing(sqlite3.connect(path, isolation_level=None)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; UPDATE arcs SET capacity = 99")
        network = cli("convert", path, *NAMED).json
        assert [arc["capacity"] for arc in network["arcs"]] == [99] * 3
        network["arcs"] = network["arcs"][:2]
        assert cli("convert", "-o", path, given=network).status == 0
        assert len(cli("convert", path, *NAMED).json["arcs"]) == 2


def test_other_layers_are_never_overwritten(cli, tmp_path):
    named().to_file(path := tmp_path / "a.gpkg", layer="survey")
    before = path.read_bytes()
    assert cli("convert", path, *NAMED, "-o", path).refused("'survey'")
    assert path.read_bytes() == before


def test_a_view_is_read_unless_it_is_endless(cli, tmp_path):
    named().to_file(path := tmp_path / "a.gpkg", layer="links")
    with closing(sqlite3.connect(path, isolation_level=None)) as editor:
        editor.execute("CREATE VIEW wide AS SELECT * FROM links WHERE capacity > 5")
        assert cli("convert", path, *NAMED).status == 0
        editor.execute(
            "CREATE VIEW big AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT max(i) FROM n"
        )
    assert cli("convert", path, *NAMED).refused("'big'", "limit")


@pytest.mark.parametrize("system", [0, -1])
def test_an_undefined_system_is_none(cli, tmp_path, system):
    line = shapely.LineString([(0, 0), (1000, 0)])
    table = {"from": ["a"], "to": ["c"], "capacity": [1], "speed": [60]}
    geopandas.GeoDataFrame(table, geometry=[line], crs=25832).to_file(path := tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path, isolation_level=None)) as editor:
        for name in ("gpkg_contents", "gpkg_geometry_columns"):
            editor.execute(f"UPDATE {name} SET srs_id = {system}")
    run = cli("convert", path, *NAMED, "--period", 1, "--capacity-per", 1)
    assert run.json["arcs"][0]["transit"] == 1 and "taken for metres" in run.err


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_loses_no_names(cli, tmp_path, encoding):
    columns = {
        "strike_cost": [7, 8, 9],
        "interdictable": [1, 0, 1],
        "to": ["Köln", "c", "c"],
        "from": ["a", "Köln", "a"],
    }
    lines = named(capacity_ab=CAPACITIES, capacity_ba=[-1] * 3, **columns).drop(columns="capacity")
    lines.to_file(path := tmp_path / "a.shp", encoding=encoding)
    path.with_suffix(".cpg").unlink()
    for flags in ([], ["--column", "cost=strike_cost"], ["--column", "cost=strike_cos"]):
        run = cli("convert", path, *NAMED, *flags)
        found = [(arc["to"], arc["capacity"], arc["cost"]) for arc in run.json["arcs"]]
        assert found == [("Köln", 12, 7), ("c", 9, None), ("c", 4, 9)]
        assert ("--encoding" in run.err) == (encoding == "cp1252")


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_lines_cross_the_180th_meridian(cli, tmp_path, suffix):
    halves = [[[179.99, 0], [180, 0]], [[-180, 0], [-179.99, 0]]]
    for features in ([feature("MultiLineString", halves)], [feature("LineString", half) for half in halves]):
        flags = ["--source", "n1", "--sink", f"n{len(features) + 1}", "--capacity", 5, "-q"]
        run = cli("solve", *flags, "--budget", 0, "--snap", 1, given=collection(*features))
        assert (run.json["flow_before"], run.err) == (5, "")
        cli("convert", "-o", path := tmp_path / f"a.{suffix}", given=run)
        assert shapely.length(pyogrio.read_dataframe(path, layer=0).geometry.values).sum() == pytest.approx(0.02)


def test_a_point_that_is_far_from_the_map_gets_a_warning(cli, tmp_path, ends):
    SAVED["a.fgb"](path := tmp_path / "a.fgb")
    ends[3].write_text(collection(feature("Point", [50, 10.03])))
    assert "swapped" in cli("solve", path, *ends).err


@pytest.mark.parametrize("make", [named, lambda: frame(capacity=CAPACITIES)])
def test_a_line_that_is_drawn_twice_gets_a_warning(cli, ends, make):
    assert "drawn twice" not in cli("convert", *ends[:4], given=make().to_json()).err
    twice = make().iloc[[0, 1, 2, 2]].reset_index(drop=True)
    assert "drawn twice" in cli("convert", *ends[:4], given=twice.to_json()).err
