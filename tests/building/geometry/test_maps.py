"""Lines joined by their ends, districts, and the answer on a map."""

import random
import re
from collections import Counter

import geopandas
import networkx as nx
import numpy as np
import pytest
import shapely
from pyproj import Geod

import ni_tools as ni
from ni_tools.building.geometry.crs import Ruler
from ni_tools.building.geometry.joining import join_lines
from ni_tools.building.geometry.vertices import Lines
from ni_tools.building.geometry.zones import _inside

from networks import RIVER, load, random_document, text_of
from towns import METRE, collection, feature


def road(*metres, **properties):
    return feature("LineString", [[x * METRE, y * METRE, 9] for x, y in metres], **{"capacity": 5} | properties)


def square(x, y):
    return [[(x + dx) * METRE, (y + dy) * METRE] for dx, dy in ((-9, -9), (9, -9), (9, 9), (-9, 9), (-9, -9))]


ROADS = collection(road((0, 0), (500, 400), (1000, 0), speed=60), road((1003, 0), (2000, 0), speed=30))


@pytest.fixture
def districts(tmp_path):
    for name, x in (("west", 0), ("east", 2000)):
        (tmp_path / name).write_text(collection(feature("Polygon", [square(x, 0)])))
    return ["--source-file", tmp_path / "west", "--sink-file", tmp_path / "east"]


def test_pieces_get_a_warning_with_the_snap_that_joins_them(cli, districts):
    apart = cli("solve", *districts, "--budget", 0, "-q", given=ROADS)
    snap = re.search(r"2 pieces.*--snap (\S+) would join", apart.err)[1]
    joined = cli("solve", *districts, "--budget", 0, "--snap", snap, "-q", given=ROADS)
    assert (apart.json["flow_before"], joined.json["flow_before"], joined.err) == (0, 5, "") and 3 <= float(snap) < 3.2


def test_times_come_from_the_lines_own_lengths(cli, districts):
    arcs = cli("convert", *districts, "--snap", 5, "--period", "0.1", given=ROADS).json["arcs"]
    assert [arc["transit"] for arc in arcs] == [13, 20] and len(arcs[0]["meta"]["shape"]) == 3


def test_points_name_the_ends_and_parts_are_arcs(cli):
    parts = [[[0, 0], [1, 0]], [[1, 0], [2, 0]], [[2, 1], [2, 0]]]
    marks = [feature("Point", [0, 0], name="s"), feature("Point", [2, 0], name="t", capacity=3)]
    text = collection(feature("MultiLineString", parts, id="m", capacity=5, cost=None), *marks)
    network = cli("convert", "--source", "s", "--sink", "t", given=text).json
    assert [(arc["id"], arc["from"], arc["to"], arc["cost"]) for arc in network["arcs"]] == [
        ("m", "s", "t", 1),
        ("m#2", "n3", "t", 1),
    ]
    assert network["nodes"][1] == {"id": "t", "x": 2, "y": 0, "capacity": 3}


@pytest.mark.parametrize("seed", range(10))
def test_snapping_against_all_pairs(seed):
    r, geod = random.Random(seed), Geod(ellps="WGS84")
    lines = [[[20 + r.random() / 200, 6 * seed + r.random() / 200] for _ in range(2)] for _ in range(40)]
    ends, near = [point for line in lines for point in line], nx.empty_graph(80)
    near.add_edges_from((i, j) for i in range(80) for j in range(i) if geod.inv(*ends[i], *ends[j])[2] <= 40)
    joined = join_lines(Lines(lines), [], "EPSG:4326", 40)
    pieces = [np.flatnonzero(np.equal(joined.line, line)) for line in range(40)]
    junction = [joined.ends[end] for own in pieces for end in (2 * own[0], 2 * own[-1] + 1)]
    assert {frozenset(i for i in range(80) if junction[i] == j) for j in junction} == set(
        map(frozenset, nx.connected_components(near))
    )
    assert Ruler("EPSG:4326", ends).lengths(lines) == pytest.approx([geod.inv(*a, *b)[2] for a, b in lines], rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_a_node_on_the_edge_is_inside(seed):
    r = np.random.default_rng(seed)
    polygon = shapely.MultiPoint(r.integers(0, 12, (9, 2))).convex_hull.difference(shapely.box(4, 4, 7, 6))
    points = np.array([(x, y) for y in range(12) for x in range(12)], float)
    for part in shapely.get_parts(polygon):
        assert (
            _inside(points / 7, shapely.transform(part, lambda xy: xy / 7))
            == (part.distance(shapely.points(points)) < 1e-9)
        ).all()


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ('id\n\n"depot"\n bank ;\n', ["depot", "bank"]),
        ("depot\nbnk\n", "line 2: 'bnk' is no node. Did you mean 'bank'"),
        (collection(feature("Polygon", [square(0, 0)])), "no node lies inside"),
        (collection(feature("Polygon", [[1, 2]])), "features[0]"),
    ],
)
def test_a_file_of_terminals(cli, tmp_path, text, found):
    (tmp_path / "sources").write_text(text)
    run = cli("convert", "--source-file", tmp_path / "sources", given=RIVER)
    assert run.refused("sources", found) if isinstance(found, str) else run.json["sources"] == found


@pytest.mark.parametrize("coordinates", [None, [], [[0, 0]], [[0, 0], [1]], [[0, 0], ["1", 2]], [[0, 0], [1e99, 0]], 7])
def test_a_broken_line_is_named(cli, coordinates):
    assert cli("convert", given=collection(road((0, 0), (1, 1)), feature("LineString", coordinates))).refused(
        "features[1]"
    )


def placed(doc):
    return doc | {"nodes": [node | {"x": i, "y": i * i % 5} for i, node in enumerate(doc["nodes"])]}


@pytest.mark.parametrize("seed", range(25))
def test_a_network_comes_back_whole_from_geojson(tmp_path, seed):
    network = load(placed(random_document(seed, extended=True)))
    ni.write(network, tmp_path / "n.geojson")
    back = ni.read(tmp_path / "n.geojson")
    assert (back.arcs, back.sources, back.budget, back.horizon) == (
        network.arcs,
        network.sources,
        network.budget,
        network.horizon,
    )
    assert {node.id: node[3:] for node in back.nodes} == {node.id: node[3:] for node in network.nodes}


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
@pytest.mark.parametrize("seed", range(6))
def test_the_answer_opens_in_geopandas_with_true_flows(tmp_path, seed, suffix):
    doc = placed(random_document(seed, capacities="whole", costs="unit", size=(7, 9), horizons=(None, 9)))
    solution = ni.solve(load(doc))
    ni.write(solution, tmp_path / f"answer.{suffix}")
    frame = geopandas.read_file(tmp_path / f"answer.{suffix}")
    assert frame.crs.to_epsg() == 4326 and list(frame["id"]) == [arc["id"] for arc in doc["arcs"]]
    assert set(frame["id"][frame.struck]) == {strike.id for strike in solution.strikes}
    assert set(frame["id"][frame.in_cut]) == {entry.id for entry in solution.cut}
    for key in ("flow_before", "flow_after"):
        balance = Counter(frame.groupby("to")[key].sum().to_dict())
        balance.subtract(frame.groupby("from")[key].sum().to_dict())
        assert sum(balance.pop(name, 0) for name in doc["sinks"]) == getattr(solution, key)
        assert not any(amount for name, amount in balance.items() if name not in doc["sources"])


def test_strike_periods_and_what_a_map_needs(cli):
    assert cli("convert", "--to", "geojson", given=RIVER).refused("positions", "--nodes")
    doc = RIVER | {
        "nodes": [{"id": name, "x": 500_000 + i, "y": 0} for i, name in enumerate(["depot", "bank", "town"])]
    }
    doc["nodes"][2]["deadline"] = 5
    assert cli("convert", "--to", "geojson", given=doc).refused("--crs")
    solved = cli("solve", "--crs", "EPSG:32631", given=text_of(doc))
    for result, flags in ((cli("schedule", given=solved), []), (cli("solve", given=doc), ["--crs", "32631"])):
        bridge = cli("convert", "--to", "geojson", *flags, given=result).json["features"][1]
        assert bridge["properties"]["strike_periods"] == [1, 3] and round(bridge["geometry"]["coordinates"][0][0]) == 3
