"""What keeps cars from a road, beyond its own tags: barriers, fords, versions, duplicates and merged parts."""

import json

import geopandas
import networkx as nx
import pytest

from towns import Town, as_layer, as_overpass, as_pbf, as_xml

AT = {1: (0.01, 0), 2: (0.015, 0), 3: (0.02, 0), 4: (0.015, 0.003)}
MAIN = ([1, 2, 3], {"highway": "primary"})
LANE = ([1, 4, 3], {"highway": "residential"})
BOTH, ONLY_THE_LANE = 960 + 480, 480


def xml(tags, ways=(MAIN, LANE)):
    """With these tags on node 2, in the middle of the main road."""
    text = as_xml(Town(AT, list(ways)))
    start = text.index("/>", text.index('id="2"'))
    listed = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    return f"{text[:start]}>{listed}</node>{text[start + 2 :]}"


def pbf(tags, folder):
    return as_pbf(xml(tags), folder)


def overpass(tags, _):
    document = json.loads(as_overpass(Town(AT, [MAIN, LANE])))
    next(item for item in document["elements"] if (item["type"], item["id"]) == ("node", 2))["tags"] = tags
    return json.dumps(document)


def layer(tags, _, named=False):
    document = json.loads(as_layer(Town(AT, [MAIN, LANE])))
    for feature in document["features"] if named else ():
        feature["properties"] |= {"u": 1, "v": 3}
    point = {"type": "Point", "coordinates": document["features"][0]["geometry"]["coordinates"][1]}
    document["features"].append({"type": "Feature", "geometry": point, "properties": tags})
    return json.dumps(document)


def gdal(tags, folder):
    (folder / "town.osm").write_text(xml(tags))
    for name in ("lines", "points"):
        geopandas.read_file(folder / "town.osm", layer=name).to_file(folder / "town.gpkg", layer=name)
    return (folder / "town.gpkg").read_bytes()


def graph(tags, _):
    found = nx.MultiDiGraph()
    for node, (x, y) in AT.items():
        found.add_node(node, x=x, y=y, **(tags if node == 2 else {}))
    for tail, head, kind in ((1, 2, "primary"), (2, 3, "primary"), (1, 3, "residential")):
        found.add_edge(tail, head, highway=kind, oneway=False, reversed=False)
        found.add_edge(head, tail, highway=kind, oneway=False, reversed=True)
    return "\n".join(nx.generate_graphml(found))


CARRIERS = {
    "xml": lambda tags, _: xml(tags),
    "pbf": pbf,
    "overpass": overpass,
    "layer": layer,
    "layer with ends": lambda tags, folder: layer(tags, folder, named=True),
    "gdal": gdal,
    "graph": graph,
}


@pytest.fixture
def solve(cli, tmp_path):
    for name, node in (("west", 1), ("east", 3)):
        (tmp_path / name).write_text(json.dumps({"type": "Point", "coordinates": AT[node]}))
    ends = ["--source-file", tmp_path / "west", "--sink-file", tmp_path / "east"]
    return lambda given, *flags: cli("solve", *ends, "--budget", 0, *flags, given=given)


@pytest.mark.parametrize("carrier", CARRIERS)
def test_a_bollard_stops_cars_and_a_ford_can_be_closed(solve, tmp_path, carrier):
    barred = solve(CARRIERS[carrier]({"barrier": "bollard"}, tmp_path))
    assert barred.json["flow_before"] == ONLY_THE_LANE and "barrier" in barred.err
    (tmp_path / "ford").mkdir()
    ford = CARRIERS[carrier]({"ford": "yes"}, tmp_path / "ford")
    assert solve(ford).json["flow_before"] == BOTH
    assert solve(ford, "--closed", "ford=yes").json["flow_before"] == ONLY_THE_LANE


@pytest.mark.parametrize(
    ("tags", "flow"),
    [
        *(({"barrier": kind}, BOTH) for kind in ("gate", "toll_booth", "cattle_grid", "lift_gate")),
        *(({"barrier": kind}, ONLY_THE_LANE) for kind in ("block", "chain", "kerb", "something_new")),
        ({"barrier": "bollard", "motorcar": "yes"}, BOTH),
        ({"barrier": "kerb", "kerb": "lowered"}, BOTH),
        ({"barrier": "gate", "access": "private"}, ONLY_THE_LANE),
        ({"barrier": "gate", "locked": "yes"}, ONLY_THE_LANE),
        ({"motor_vehicle": "no"}, ONLY_THE_LANE),
    ],
)
def test_which_barriers_let_cars_through(solve, tags, flow):
    assert solve(xml(tags)).json["flow_before"] == flow


def test_cars_can_drive_up_to_a_barrier_from_both_sides(cli):
    arcs = cli("convert", "--source", 1, "--sink", 3, given=xml({"barrier": "bollard"})).json["arcs"]
    assert [(arc["from"], arc["to"]) for arc in arcs] == [("1", "2"), ("2#2", "3"), ("1", "3")]


def way(number, version, nodes, tags, more=""):
    inside = "".join(f'<nd ref="{node}"/>' for node in nodes)
    inside += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    return f'<way id="{number}" version="{version}" {more}>{inside}</way>'


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(
    ("latest", "flow"),
    [
        (way(70, 2, [], {}, 'visible="false"'), ONLY_THE_LANE),
        (way(70, 2, MAIN[0], {"barrier": "fence"}), ONLY_THE_LANE),
        (way(70, 2, MAIN[0], {"highway": "tertiary"}), 720 + 480),
    ],
)
def test_only_the_latest_version_of_a_way_counts(solve, latest, flow, newest_first):
    versions = [way(70, 1, *MAIN), latest][:: -1 if newest_first else 1]
    run = solve(xml({}, [LANE]).replace("</osm>", "".join(versions) + "</osm>"))
    assert run.json["flow_before"] == flow and "old or deleted versions" in run.err


def test_the_latest_version_counts_in_overpass_too(solve):
    document = json.loads(as_overpass(Town(AT, [MAIN, LANE])))
    old = next(item for item in document["elements"] if item["type"] == "way")
    document["elements"].insert(0, old | {"version": 9, "tags": {"highway": "footway"}})
    assert solve(json.dumps(document)).json["flow_before"] == ONLY_THE_LANE


@pytest.mark.parametrize("saved", [as_xml, as_overpass, as_layer])
@pytest.mark.parametrize("again", [MAIN, ([1, 2, 3], {"highway": "trunk", "oneway": "yes"}), ([3, 2, 1], MAIN[1])])
def test_a_road_that_is_traced_twice_counts_once(solve, saved, again):
    run = solve(saved(Town(AT, [again, MAIN, LANE])))
    assert run.json["flow_before"] == BOTH and "warning" in run.err


@pytest.mark.parametrize("saved", [as_xml, as_overpass, as_layer])
def test_a_ferry_counts_if_a_table_gives_it_a_capacity(solve, tmp_path, saved):
    town = saved(Town(AT, [([1, 2, 3], {"route": "ferry", "duration": "00:10"}), LANE]))
    without = solve(town)
    assert without.json["flow_before"] == ONLY_THE_LANE and "1 as ferries" in without.err
    (tmp_path / "boats.csv").write_text("route,capacity\nferry,70\n")
    found = solve(town, "--lookup", tmp_path / "boats.csv").json
    assert found["flow_before"] == 550 and found["network"]["arcs"][0]["transit_seconds"] > 600


@pytest.mark.parametrize("tags", [{"highway": ["primary", "steps"]}, {"access": ["yes", "no"]}])
@pytest.mark.parametrize("as_text", [False, True])
def test_a_merged_edge_needs_every_part(solve, tags, as_text):
    merged = MAIN[1] | {key: str(value) if as_text else value for key, value in tags.items()}
    assert solve(as_layer(Town(AT, [(MAIN[0], merged), LANE]))).json["flow_before"] == ONLY_THE_LANE


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_graph_with_no_oneway_shares_its_lanes_between_the_directions(cli, kind):
    found = kind([("a", "b", {"highway": "primary", "lanes": "4"}), ("b", "a", {"highway": "primary", "lanes": "4"})])
    run = cli("solve", "--source", "a", "--sink", "b", "--budget", 0, given="\n".join(nx.generate_graphml(found)))
    assert run.json["flow_before"] == 2 * 960


def test_the_outline_of_a_car_park_is_no_road(solve):
    park = ([1, 2, 3], {"amenity": "parking", "capacity": "120"})
    assert solve(as_layer(Town(AT, [park, LANE]))).json["flow_before"] == ONLY_THE_LANE


def test_open_keeps_bridges_dry_and_strikable(solve, tmp_path):
    town = xml({}, [(MAIN[0], MAIN[1] | {"bridge": "viaduct"}), (LANE[0], LANE[1] | {"bridge": "no"})])
    everywhere = {"type": "Polygon", "coordinates": [[[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]]}
    (tmp_path / "flood").write_text(json.dumps(everywhere))
    for flag, after in (("--open", 0), ("--except", 960)):
        found = solve(town, "--closed", tmp_path / "flood", flag, "bridge=yes", "--budget", 1).json
        assert (found["flow_before"], found["flow_after"]) == (960, after)
    assert solve(town, "--open", "bridge=yes").refused("--open", "needs --closed")


def test_ways_from_overpass_that_are_clipped_or_have_only_a_centre(cli):
    inside = '<nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4" lat="0" lon="0"/><nd ref="5" lat="0" lon="0.1"/>'
    head = '<osm version="0.6"><way id="1">{}<tag k="highway" v="road"/></way></osm>'
    clipped = cli("convert", "--source", 4, "--sink", 5, given=head.format(inside)).json
    centred = head.format('<center lat="0" lon="0"/><nd ref="4"/><nd ref="9"/><nd ref="5"/>')
    for found in (clipped, cli("convert", "--source", 4, "--sink", 5, given=centred).json):
        assert [(arc["from"], arc["to"]) for arc in found["arcs"]] == [("4", "5")]
