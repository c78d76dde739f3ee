"""Where lines meet: at shared vertices on one level, and within --snap."""

import random
import re
from decimal import Decimal
from itertools import pairwise

import pytest
import shapely

from ni_tools.building.geometry.joining import join_lines
from ni_tools.building.geometry.vertices import Lines

from towns import METRE, band, collection, feature

WEST_EAST = [(0, 0), (500, 0), (1000, 0)]
NORTH_SOUTH = [(500, 300), (500, 0), (500, -300), (2000, 0)]
BYPASS = [(0, 0), (1000, -900), (2000, 0)]


def line(points, height=None, **properties):
    placed = [[x * METRE, y * METRE, *(own or [height] * (height is not None))] for x, y, *own in points]
    return feature("LineString", placed, **{"capacity": 5} | properties)


@pytest.fixture
def solve(cli, tmp_path):
    """From the west to 2,000 m east. A bypass carries 1, so 6 means that the other lines meet."""
    (tmp_path / "west").write_text(band(-9, 9))
    (tmp_path / "east").write_text(band(1991, 2009))
    ends = ["--source-file", tmp_path / "west", "--sink-file", tmp_path / "east", "--budget", 0, "-q"]
    return lambda lines, *flags: cli("solve", *ends, *flags, given=collection(*lines, line(BYPASS, capacity=1)))


def halves(points, **more):
    return [line(points[:2], **more), line(points[1:], **more)]


CASES = {
    "a crossing": ([line(WEST_EAST), line(NORTH_SOUTH)], 6),
    "a side street": ([line(WEST_EAST), line(NORTH_SOUTH[1:])], 6),
    "no shared vertex": ([line(WEST_EAST[::2]), line(NORTH_SOUTH)], 1),
    "a ring": ([line(WEST_EAST[:2]), line([(600, 90), (500, 0), (700, 0), (600, 90)]), line([(700, 0), (2000, 0)])], 6),
    "one height": ([line(WEST_EAST, 20), line(NORTH_SOUTH, 20.2)], 6),
    "a flyover": ([line(WEST_EAST, 28), line(NORTH_SOUTH, 20)], 1),
    "a flyover cut where it crosses": ([*halves(WEST_EAST, height=28), *halves(NORTH_SOUTH, height=20)], 1),
    "two layers": ([line(WEST_EAST, layer=1), line(NORTH_SOUTH)], 1),
    "two layers cut where they cross": ([*halves(WEST_EAST, layer="-1"), *halves(NORTH_SOUTH)], 1),
    "a bridge's end": ([line(WEST_EAST[:2], layer=1), line(NORTH_SOUTH)], 6),
    "a bridge's end at an end": ([line(WEST_EAST[:2], layer=1), line(NORTH_SOUTH[1:], layer=0)], 6),
    "levels by end": ([line(WEST_EAST[:2], F_ZLEV=0, T_ZLEV=1), line(NORTH_SOUTH[1:], F_ZLEV=0, T_ZLEV=0)], 1),
    "a ramp": ([line(WEST_EAST[:2], F_ZLEV=0, T_ZLEV=1), line(NORTH_SOUTH[1:], F_ZLEV=1, T_ZLEV=0)], 6),
    "a layer's name": ([line(WEST_EAST, layer="roads"), line(NORTH_SOUTH, layer="lanes")], 6),
}


@pytest.mark.parametrize("case", CASES)
def test_lines_meet_where_they_share_a_vertex_on_one_level(solve, case):
    lines, flow = CASES[case]
    run = solve(lines)
    assert (run.json["flow_before"], run.err) == (flow, "")
    assert solve(lines, "--snap", 1).json["flow_before"] == flow


def test_an_end_that_would_hang_in_the_air_is_joined_with_a_warning(solve):
    run = solve([line(WEST_EAST[:2], 0), line(NORTH_SOUTH[1:], 200)])
    assert run.json["flow_before"] == 6 and "height" in run.err


@pytest.mark.parametrize("start", [(300, 0), (300, 1.5), (1000.0001, 0), (1001, 0)])
def test_a_near_miss_gets_a_warning_with_the_snap_that_mends_it(solve, start):
    lines = [line(WEST_EAST), line([start, (1500, 400), (2000, 0)])]
    missed = solve(lines)
    mended = solve(lines, "--snap", re.search(r"dead ends? lies? within.*--snap (\S+) would", missed.err)[1])
    assert (missed.json["flow_before"], mended.json["flow_before"], mended.err) == (1, 6, "")


def test_nothing_is_snapped_to_the_side_of_a_bridge(solve):
    run = solve([line(WEST_EAST, layer=1), line([(300, 1), (1500, 400), (2000, 0)])], "--snap", 5)
    assert (run.json["flow_before"], run.err) == (1, "")


@pytest.mark.parametrize(
    ("properties", "flags", "field", "shares"),
    [
        ({"time": 7}, [], "transit", [2, 5]),
        ({"time (s)": 70}, [], "transit_seconds", [Decimal("17.5"), Decimal("52.5")]),
        ({"length": 1200, "speed": 36}, ["--time-unit", "s"], "transit_seconds", [30, 90]),
    ],
)
def test_the_pieces_of_a_line_share_its_time(cli, properties, flags, field, shares):
    lines = (
        line([(0, 0), (250, 0), (1000, 0)], id="a", **properties),
        line([(250, 0), (250, 1000)], id="b", **properties),
    )
    arcs = cli("convert", "--source", "n1", "--sink", "n2", *flags, given=collection(*lines)).json["arcs"]
    assert [(arc["id"], arc["to"], arc[field]) for arc in arcs[:2]] == [
        ("a", "n3", shares[0]),
        ("a#2", "n2", shares[1]),
    ]


def test_a_street_and_a_crescent_are_two(solve):
    ends = [(0, 0), (2000, 0)]
    lines = [line(ends, oneway="no"), line([ends[1], (900, 500), ends[0]], oneway="no")]
    assert solve(lines).json["flow_before"] == 11


@pytest.mark.parametrize("seed", range(15))
def test_the_pieces_are_those_of_cutting_each_line_by_hand(seed):
    r = random.Random(seed)
    shapes = [[[1000 * r.randrange(5), 1000 * r.randrange(5)] for _ in range(r.randint(2, 5))] for _ in range(7)]
    shapes = [
        shapely.remove_repeated_points(shapely.LineString([*own, [9, 9000 + i]])).coords for i, own in enumerate(shapes)
    ]
    shapes = [[[int(x), int(y)] for x, y in own] for own in shapes]
    every, wanted = [point for shape in shapes for point in shape], []
    for shape in shapes:
        cuts = [i for i, point in enumerate(shape) if i in (0, len(shape) - 1) or every.count(point) > 1]
        wanted += [shape[a : b + 1] for a, b in pairwise(cuts)]
    doubled = [[point for point in shape for _ in range(r.randint(1, 2))] for shape in shapes]
    joined = join_lines(Lines(doubled), [], None, None)
    assert joined.shapes == wanted
    assert [joined.places[end] for end in joined.ends] == [shape[end] for shape in wanted for end in (0, -1)]


def test_a_polygon_that_holds_no_junction(cli, tmp_path):
    (tmp_path / "bend").write_text(band(490, 510))
    run = cli("convert", "--source-file", tmp_path / "bend", "--sink", "n2", given=collection(line(WEST_EAST)))
    assert run.refused("bend", "no junction", "Draw them")
