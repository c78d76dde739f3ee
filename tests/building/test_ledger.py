"""Every record of every input is used, or is counted under a reason."""

import io
import json
import re
import zipfile

import geopandas
import networkx as nx
import pandas
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import ni_tools as ni
from ni_tools.conversion.documents import to_json
from ni_tools.errors import collecting
from ni_tools.formats.known import FORMATS
from ni_tools.formats.text.ledger import LOST, Ledger
from ni_tools.formats.text.table import Table

from maps import MAPS, saved_as
from networks import RIVER
from towns import METRE, Town, arcs_by_place, as_layer, as_overpass, as_xml, band, make_town


@pytest.fixture
def balances(monkeypatch):
    """Those of the ledgers that are closed, by their side file's name."""
    found = {}
    close = Ledger.close

    def watched(ledger, used, file=""):
        found[file.rpartition("/")[2]] = ledger.balance(used)
        close(ledger, used, file)

    monkeypatch.setattr(Ledger, "close", watched)
    return found


def counts(balance):
    left_out = sum(kinds.total() for kinds in balance.left_out.values())
    assert LOST not in balance.left_out and balance.used + left_out == balance.found
    return balance.used, left_out


def test_a_row_that_a_step_drops_for_no_reason_is_reported():
    with pytest.warns(ni.InputWarning, match="left out 1 of 3 rows: 1 for no known reason"):
        Table(["a"], [[1, 2, 3]], str).keep([0, 2, 2]).close()


KINDS = ["primary", "residential", "steps", "footway", "tertiary"]
"""Five ways in a row, of which cars may use three."""


def five_ways(kind, folder):
    pairs = [(str(number), str(number + 1)) for number in range(1, 6)]
    rows = [{"from": tail, "to": head, "highway": name} for (tail, head), name in zip(pairs, KINDS, strict=True)]
    graph = nx.DiGraph((row["from"], row["to"], {"highway": row["highway"]}) for row in rows)
    town = Town(
        {n: (n * 100 * METRE, 0) for n in range(1, 7)}, [([n, n + 1], {"highway": k}) for n, k in enumerate(KINDS, 1)]
    )
    table = pandas.DataFrame(rows)
    if kind in MAPS:
        lines = [shapely.LineString([town.at[node] for node in nodes]) for nodes, _ in town.ways]
        return saved_as(
            geopandas.GeoDataFrame(table.rename(columns={"from": "u", "to": "v"}), geometry=lines, crs=4326),
            kind,
            folder,
        )
    links = "".join(
        f'<link id="{n}" from="{n}" to="{n + 1}" capacity="9" modes="{"walk" if n in (3, 4) else "car"}"/>'
        for n in range(1, 6)
    )
    with zipfile.ZipFile(gmns := io.BytesIO(), "w") as archive:
        uses = "".join(f"{n},{n + 1},9,{'walk' if n in (3, 4) else 'auto'}\n" for n in range(1, 6))
        archive.writestr("link.csv", "from_node_id,to_node_id,capacity,allowed_uses\n" + uses)
    esri = [{"attributes": row, "geometry": {"paths": [[[n, 0], [n + 1, 0]]]}} for n, row in enumerate(rows)]
    fields = [{"name": name, "type": "esriFieldTypeString"} for name in rows[0]]
    return {
        "tsv": lambda: table.to_csv(sep="\t", index=False),
        "edgelist": lambda: "\n".join(nx.generate_edgelist(graph)),
        "graphml": lambda: "\n".join(nx.generate_graphml(graph)),
        "node-link": lambda: json.dumps(nx.node_link_data(graph, edges="edges")),
        "gml": lambda: "\n".join(nx.generate_gml(graph)),
        "gexf": lambda: "\n".join(nx.generate_gexf(graph)),
        "pajek": lambda: (
            "*Vertices 6\n*Arcs\n" + "".join(f"{r['from']} {r['to']} highway {r['highway']}\n" for r in rows)
        ),
        "matsim": lambda: f"<network><nodes/><links>{links}</links></network>",
        "gmns": gmns.getvalue,
        "osm": lambda: as_xml(town),
        "overpass": lambda: as_overpass(town),
        "esri-json": lambda: json.dumps({"geometryType": "esriGeometryPolyline", "fields": fields, "features": esri}),
        "tntp": lambda: "<FIRST THRU NODE> 5\n<END OF METADATA>\n1 5 9\n5 2 9\n3 5 9\n4 5 9\n5 6 9\n",
    }[kind]()


WHOLE = {
    "json": RIVER,
    "dimacs": "p max 3 3\nn 1 s\nn 2 t\na 1 2 5\na 1 3 5\na 3 2 5\n",
    "matrix": ",1,2\n1,,5\n2,4,\n",
}


@pytest.mark.parametrize("kind", FORMATS)
def test_the_counts_add_up_in_every_format(cli, balances, tmp_path, kind):
    ends = [] if kind == "json" else ["--source", 1, "--sink", 2]
    run = cli("convert", *ends, given=WHOLE.get(kind) or five_ways(kind, tmp_path))
    arcs = len(run.json["arcs"])
    assert counts(balances[""]) == ((arcs, 0) if kind in WHOLE else (3, 2))
    assert kind in WHOLE or (arcs == 3 and "left out 2 of 5" in run.err)


ROADS = "from,to,capacity,kind\na,t,5000,x\nb,t,5000,x\n"
PLACES = "id,x,y\na,0,0\nb,0,0.01\nt,0.01,0\n"
LOW = shapely.box(-0.001, -0.001, 0.001, 0.001)
HIGH = shapely.box(-0.001, 0.009, 0.001, 0.011)
NOWHERE = shapely.box(5, 5, 6, 6)
SLIVER = shapely.LineString([(3, 3), (4, 4)])


@pytest.fixture
def with_side_file(cli, tmp_path):
    (tmp_path / "places").write_text(PLACES)

    def run(flag, kind, shapes, *flags, **columns):
        frame = geopandas.GeoDataFrame({"label": list("pqrs"[: len(shapes)]), **columns}, geometry=shapes, crs=4326)
        (folder := tmp_path / str(len(list(tmp_path.iterdir())))).mkdir()
        (folder / "side").write_bytes(saved_as(frame, kind, folder))
        sources = [] if flag == "--source-file" else ["--source", "a", "--source", "b"]
        usual = ["--nodes", tmp_path / "places", "--sink", "t", "--budget", 0, *sources]
        return cli("solve", *usual, flag, folder / "side", *flags, given=ROADS)

    return run


@pytest.mark.parametrize("kind", MAPS)
def test_no_zone_is_lost(with_side_file, balances, kind):
    def zones(shapes, *flags, **columns):
        return with_side_file("--source-file", kind, shapes, *flags, **columns)

    assert zones([LOW, HIGH, NOWHERE], supply=[700, 50, 0]).json["flow_before"] == 750
    assert counts(balances["side"]) == (2, 1)
    assert zones([LOW, NOWHERE], supply=[700, 50]).refused("supply of 50", "no junction")
    assert zones([LOW, HIGH], supply=["1.200", "50"]).refused("1.200", "--decimal")
    assert zones([LOW, HIGH], "--decimal", "point", supply=["1,200", "1,050"]).json["flow_before"] == 2250
    assert "--column supply=residents" in zones([LOW, HIGH], residents=[7, 5]).err
    blank = zones([LOW, HIGH], "--column", "supply=cars", cars=[None, None])
    assert blank.refused("blank throughout") if kind != "kml" else blank.refused("cars")
    if kind != "flatgeobuf":  # GDAL writes no feature without a shape there
        assert zones([LOW, None], supply=[700, 50]).refused("no geometry", "lost")
    if kind != "shapefile":  # which has one kind of shape, and short names
        assert zones([shapely.GeometryCollection([LOW, SLIVER]), HIGH], supply=[700, 50]).json["flow_before"] == 750
        assert zones([LOW, SLIVER], supply=[700, 50]).refused("LineString", "lost")
        assert zones([LOW, HIGH], **{"supply (thousands)": [0.7, 0.05]}).json["flow_before"] == 750


@pytest.mark.parametrize("kind", [kind for kind in MAPS if kind != "shapefile"])
def test_no_part_of_a_hazard_is_lost(with_side_file, balances, kind):
    def flood(*shapes):
        return with_side_file("--closed", kind, list(shapes))

    assert flood(shapely.GeometryCollection([LOW, SLIVER]), HIGH, NOWHERE).json["flow_before"] == 0
    assert counts(balances["side"]) == (2, 1)
    assert flood(LOW, SLIVER).refused("no polygon")


def test_side_tables_and_lists_are_counted_too(cli, balances, tmp_path):
    files = {
        "nodes": "Our places\n" + PLACES,
        "lookup": "kind,cost\nx,2\n,3\n",
        "scenarios": "scenario,arc,capacity\nwet,a->t,1\n",
        "sink-file": "id\n# the hill\nt\n",
        "source-file": "name,lon,lat,supply\nLow,0,0,700\nHigh,0,0.01,50\n",
        "plan": "arc\na->t\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    run = cli("solve", *(word for name in files for word in (f"--{name}", tmp_path / name)), given=ROADS)
    assert (run.json["flow_before"], run.json["flow_after"]) == (51, 50)
    assert {name: counts(balance) for name, balance in balances.items()} == {
        "": (2, 0),
        "the nodes": (3, 1),
        "lookup": (1, 1),
        "scenarios": (1, 0),
        "sink-file": (1, 1),
        "source-file": (2, 0),
        "the plan": (1, 0),
    }


LINE = {
    "type": "Feature",
    "properties": {"capacity": 5},
    "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 0]]},
}


@pytest.mark.parametrize(
    "given",
    [
        as_xml(make_town(1)).replace("</osm>", "<remark> runtime error: Query run out of memory </remark></osm>"),
        json.dumps({"features": [LINE], "exceededTransferLimit": True}),
        json.dumps({"features": [LINE], "properties": {"exceededTransferLimit": True}}),
        json.dumps({"features": [LINE], "numberMatched": 2, "numberReturned": 1}),
        json.dumps({"features": [LINE], "totalFeatures": 2}),
        json.dumps({"features": [LINE], "links": [{"rel": "next", "href": "?page=2"}]}),
        "*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n",
        '<gexf><graph><edges count="2"><edge source="a" target="b"/></edges></graph></gexf>',
    ],
    ids=range(8),
)
def test_a_download_that_says_it_was_cut_short_is_refused(cli, given):
    run = cli("convert", "--source", "n1", "--sink", "n2", given=given)
    assert run.refused() and re.search("cut (this answer )?short", run.err)


@pytest.mark.parametrize("part", ["map.shp", "map.dbf", "map.fgb"])
def test_a_map_that_is_shorter_than_its_header_says(cli, tmp_path, part):
    five_ways("flatgeobuf" if part == "map.fgb" else "shapefile", tmp_path)
    (tmp_path / part).write_bytes((tmp_path / part).read_bytes()[:-40])
    path = tmp_path / part.replace("dbf", "shp")
    assert cli("convert", path, "--source", 1, "--sink", 2).refused("again")


WORDS = st.text("abcdefghijklmnopqrstuvwxyz_", min_size=7, max_size=12).map(lambda word: "zz" + word)
SHORT_CUT = [1, 81]
"""From corner to corner, so that it matters if it is taken for a road."""


@settings(max_examples=40)
@given(
    st.sampled_from([as_xml, as_overpass, as_layer]),
    st.sampled_from(["highway", "access", "oneway", "motorcar"]),
    WORDS,
)
def test_a_way_that_we_do_not_know_changes_nothing_and_is_counted(saved, key, word):
    town = make_town(3)
    strange = Town(town.at, [*town.ways, (SHORT_CUT, {"highway": "primary", key: word})])
    clean, clean_notes = read(saved(town))
    found, notes = read(saved(strange))
    assert found == clean and left_out(notes) == left_out(clean_notes) + 1


@settings(max_examples=30)
@given(
    WORDS,
    st.sampled_from(["{}", "veh/{}", "veh/h/{}", "{}/h", "veh/h {}"]),
    st.sampled_from(["capacity", "speed", "repair"]),
)
def test_a_unit_that_we_do_not_know_is_named_or_refused(word, form, field):
    units = {"capacity": "veh/h", "speed": "km/h", "repair": "min"}

    def with_units(units):
        table = f"highway,{','.join(f'{name} ({unit})' for name, unit in units.items())}\nprimary,700,30,5\n"
        return read(as_xml(make_town(3)), lookup=io.StringIO(table))

    try:
        found, notes = with_units(units | {field: form.format(word)})
    except ni.InputError as error:
        assert word.strip("_").split("_")[0] in str(error)
    else:
        assert found == with_units(units)[0] and any("was taken for what is counted" in note for note in notes)


@settings(max_examples=20)
@given(st.one_of(WORDS, st.sampled_from(["Polygon", "GeometryCollection", "CircularString"])))
def test_a_shape_that_we_do_not_know_is_counted_or_refused(kind):
    clean, clean_notes = read(text := as_layer(make_town(3)))
    document = json.loads(text)
    shape = {"type": kind, "coordinates": [[0, 0], [0.01, 0.01]]}
    document["features"].append({"type": "Feature", "properties": {"highway": "primary"}, "geometry": shape})
    found, notes = read(json.dumps(document))
    assert found == clean and left_out(notes) == left_out(clean_notes) + 1


def read(text, **keywords):
    west, east = (io.StringIO(band(*span)) for span in ((-50, 135), (585, 800)))
    with collecting() as notes:
        network = ni.read(io.StringIO(text), source_file=west, sink_file=east, **keywords)
    return arcs_by_place(json.loads(to_json(network))), list(map(str, notes))


def left_out(notes):
    return sum(int(found[1]) for note in notes if (found := re.match(r"left out (\d+) of", note)))


def test_a_side_table_with_a_total_no_rows_or_a_misspelled_class(cli, tmp_path):
    def solve(flag, text):
        (tmp_path / "side").write_text(text)
        (tmp_path / "places").write_text(PLACES)
        flags = ["--nodes", tmp_path / "places", "--sink", "t", "--budget", 0, flag, tmp_path / "side"]
        return cli("solve", *flags, *(["--source", "a"] if flag == "--lookup" else []), given=ROADS)

    assert solve("--source-file", "name,x,y,supply\nLow,0,0,7\nHigh,0,0.01,5\nTotal,,,12\n").json["flow_before"] == 12
    assert solve("--source-file", "name,x,y,supply\n").refused("no rows")
    assert solve("--lookup", "kind,cost\n").refused("lists no class")
    misspelled = solve("--lookup", "cost,kind\n2,x\n3,xx\n")
    assert misspelled.json["network"]["arcs"][0]["cost"] == 2 and "1 as they match no arc (xx 1)" in misspelled.err
