"""One network, saved in each format by that format's own library, gives one answer."""

import json
import shutil
import zipfile

import geopandas
import networkx as nx
import openpyxl
import pandas
import pytest
from shapely import LineString, Point

import ni_tools as ni
from ni_tools import limits

from networks import document
from oracle import Oracle

GRAPH = nx.relabel_nodes(nx.gnm_random_graph(9, 50, seed=4, directed=True), lambda i: f"Knoten {i}ü")
for i, name in enumerate(GRAPH):
    GRAPH.nodes[name].update(x=8 + i % 3 / 100, y=47 + i // 3 / 100)
for i, (*_, data) in enumerate(GRAPH.edges(data=True)):
    data["capacity"] = (i * 7 % 11 + 1) / 4
SOURCE, SINK = "Knoten 0ü", "Knoten 8ü"
TABLE = nx.to_pandas_edgelist(GRAPH)
NODES = pandas.DataFrame([{"node": name, **data} for name, data in GRAPH.nodes(data=True)])


def place(name):
    return GRAPH.nodes[name]["x"], GRAPH.nodes[name]["y"]


LINES = geopandas.GeoDataFrame(TABLE, geometry=[LineString(map(place, edge)) for edge in GRAPH.edges], crs=4326)
POINTS = geopandas.GeoDataFrame(NODES[["node"]], geometry=[Point(place(name)) for name in GRAPH], crs=4326)


def workbook(path):
    with pandas.ExcelWriter(path) as book:
        pandas.DataFrame({"Read me": ["made for a test"]}).to_excel(book, sheet_name="About")
        NODES.to_excel(book, sheet_name="Places", index=False)
        TABLE.to_excel(book, sheet_name="Links", index=False, startrow=2, startcol=1)


def two_layers(path):
    LINES.drop(columns=["source", "target"]).to_crs(2056).to_file(path, layer="roads")
    POINTS.to_crs(2056).to_file(path, layer="junctions")


def zipped(path):
    (folder := path.with_suffix("")).mkdir()
    LINES.to_file(folder / "roads.shp")
    shutil.make_archive(folder, "zip", folder)


def pajek(path):
    weighted = nx.DiGraph((a, b, {"weight": c}) for a, b, c in GRAPH.edges(data="capacity"))
    nx.write_pajek(weighted, path)


WRITERS = {
    "n.gml": lambda path: nx.write_gml(GRAPH, path),
    "n.gexf": lambda path: nx.write_gexf(GRAPH, path),
    "n.graphml": lambda path: nx.write_graphml(GRAPH, path),
    "n.net": pajek,
    "n.edgelist": lambda path: nx.write_edgelist(GRAPH, path, delimiter=","),
    "n.json": lambda path: path.write_text(json.dumps(nx.node_link_data(GRAPH, edges="edges"))),
    "n.csv": lambda path: TABLE.to_csv(path),
    "matrix.csv": lambda path: nx.to_pandas_adjacency(GRAPH, weight="capacity").to_csv(path),
    "matrix.xlsx": lambda path: nx.to_pandas_adjacency(GRAPH, weight="capacity").to_excel(path),
    "n.xlsx": workbook,
    "n.ods": workbook,
    "n.geojson": LINES.to_file,
    "projected.geojson": LINES.to_crs(3857).to_file,
    "n.gpkg": LINES.to_file,
    "layers.gpkg": two_layers,
    "n.shp": LINES.to_crs(2056).to_file,
    "n.zip": zipped,
}
WITHOUT_POSITIONS = ("n.net", "n.edgelist", "n.csv", "matrix.csv", "matrix.xlsx")


@pytest.fixture(scope="module")
def answer():
    oracle = Oracle(document([(a, b, c, {"id": a + b}) for a, b, c in GRAPH.edges(data="capacity")], [SOURCE], [SINK]))
    return oracle.flow(), oracle.optimum(2)


@pytest.mark.parametrize("name", WRITERS)
def test_the_same_answer(tmp_path, answer, name):
    WRITERS[name](tmp_path / name)
    network = ni.read(tmp_path / name, sources=[SOURCE], sinks=[SINK])
    solution = ni.solve(network, budget=2)
    assert (solution.flow_before, solution.flow_after) == answer and answer[1] > 0
    assert sorted(arc[:3] for arc in network.arcs) == sorted(GRAPH.edges(data="capacity"))
    if name not in WITHOUT_POSITIONS:
        ni.write(solution, tmp_path / "answer.geojson")
        found = geopandas.read_file(tmp_path / "answer.geojson").set_index(["from", "to"]).geometry
        assert all(found[edge].equals_exact(line, 1e-7) for edge, line in zip(GRAPH.edges, LINES.geometry, strict=True))


@pytest.mark.parametrize(
    "name", [name for name in WRITERS if name not in ("n.shp", "n.csv", "matrix.csv", "n.net", "n.edgelist")]
)
def test_a_file_cut_short_is_refused(cli, tmp_path, name):
    WRITERS[name](tmp_path / name)
    data = (tmp_path / name).read_bytes()
    assert cli("convert", "--source", SOURCE, "--sink", SINK, given=data[: len(data) * 2 // 3]).refused(
        "standard input"
    )


def test_a_shapefile_needs_its_parts(cli, tmp_path):
    LINES.to_file(tmp_path / "n.shp")
    assert cli("convert", given=(tmp_path / "n.shp").read_bytes()).refused("Shapefile", "path")
    (tmp_path / "n.dbf").unlink()
    assert cli("convert", tmp_path / "n.shp").refused(".dbf")


def test_a_missing_extra_is_one_line(cli, tmp_path, monkeypatch):
    LINES.to_file(tmp_path / "n.gpkg")
    monkeypatch.setattr("ni_tools.formats.exchange.gis.find_spec", lambda _: None)
    assert cli("convert", tmp_path / "n.gpkg").refused("pip install", "[gis]")


@pytest.mark.parametrize("suffix", ["xlsx", "gpkg"])
def test_one_of_several_sheets_must_be_chosen(cli, tmp_path, suffix):
    path, ends = tmp_path / f"two.{suffix}", ["--source", SOURCE, "--sink", SINK]
    if suffix == "gpkg":
        LINES.to_file(path, layer="summer")
        LINES[:-1].to_file(path, layer="winter")
    else:
        with pandas.ExcelWriter(path) as book:
            TABLE.to_excel(book, sheet_name="summer")
            TABLE[:-1].to_excel(book, sheet_name="winter")
    assert cli("convert", path, *ends).refused("'summer'", "'winter'", "--sheet")
    assert cli("convert", path, *ends, "--sheet", "wintr").refused("Did you mean 'winter'")
    assert len(cli("convert", path, *ends, "--sheet", "winter").json["arcs"]) == 49


def test_a_workbooks_numbers_are_what_it_shows(cli, tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to", "capacity"], [1, 2.0, 0.1 + 0.2], ["1", "2", "1,5"], ["Total", None, 1.8]):
        book.active.append(row)
    book.save(tmp_path / "n.xlsx")
    run = cli("solve", tmp_path / "n.xlsx", "--source", 1, "--sink", 2, "--budget", 0)
    assert str(run.json["flow_before"]) == "1.8"
    book.active["C2"] = pandas.Timestamp("2024-05-01")
    book.save(tmp_path / "n.xlsx")
    assert cli("convert", tmp_path / "n.xlsx").refused("sheet 'Sheet', row 2", "2024-05-01")


def test_workbooks_past_the_limits_are_refused(cli, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    assert cli("convert", tmp_path / "far.xlsx").refused("17,179,869,184 cells", "limit")
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value="1"/>'
    with zipfile.ZipFile(tmp_path / "far.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", f'<table:table><table:table-row table:number-rows-repeated="1000000">{cell}')
        archive.writestr("padding", " " * 2**21)
    assert cli("convert", tmp_path / "far.ods").refused("16,000,000,000 cells")
    monkeypatch.setattr(limits, "INPUT_BYTES", 2**20)
    assert cli("convert", tmp_path / "far.ods").refused("unpacks to over 1 MiB")
