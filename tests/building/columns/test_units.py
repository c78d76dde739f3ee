"""A header's unit is understood in whole, or refused, in every kind of table."""

import io
import json
from datetime import timedelta

import openpyxl
import pandas
import pytest

import ni_tools as ni

ENDS = ["--source", "a", "--sink", "b", "--budget", 0]
HOUR = ["--duration", "60min", "--periods", 60]


def as_csv(rows):
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def as_geojson(rows):
    names, *rest = rows
    features = [{"type": "Feature", "geometry": None, "properties": dict(zip(names, row, strict=True))} for row in rest]
    return json.dumps({"type": "FeatureCollection", "features": features})


def as_parquet(rows):
    return pandas.DataFrame(rows[1:], columns=rows[0]).to_parquet()


SAVED = [as_csv, as_workbook, as_geojson, as_parquet]
USUAL = {"capacity (veh/h)": "600", "time (min)": "10"}
SAME_ROAD = [
    {"capacity (1000 veh/h)": "0.6", "time (h:mm)": "0:10"},
    {"capacity [thousand vehicles per hour]": "0.6", "time (mm:ss)": "10:00"},
    {"capacity (veh/h/lane)": "200", "lanes": "3", "time (hh:mm:ss)": "00:10:00"},
    {"capacity (vphpl)": "300", "lanes": "2", "time (5 min)": "2"},
    {"capacity (veh/15 min)": "150", "length (mi)": "10", "Speed Limit (mph)": "60"},
    {"capacity (veh h-1)": "600", "length (100 m)": "60", "speed (m/s)": "10"},
    {"capacity (pcu/hr, peak)": "600", "length_km": "10", "speed (kilometres per hour)": "60"},
]


def one_arc(cells):
    return [["from", "to", *cells], ["a", "b", *cells.values()]]


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("cells", [USUAL, *SAME_ROAD], ids=lambda cells: " ".join(cells))
def test_a_unit_that_is_understood(cli, saved, cells):
    run = cli("solve", *ENDS, *HOUR, given=saved(one_arc(cells)))
    assert run.json["flow_before"] == 500 and "warning" not in run.err


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"capacity (veh/h/km)": "6"}, "per km"),
        ({"capacity (veh/h, both ways)": "6"}, "both"),
        ({"capacity (% of design)": "6"}, "%"),
        ({"capacity": "6", "time (min/km)": "1"}, "not understood"),
        ({"capacity": "6", "time (fortnights)": "1"}, "fortnights"),
        ({"capacity": "6", "time (hh:mm)": "0.25"}, "no colon"),
        ({"capacity": "6", "time": "0:10"}, "h:mm:ss"),
        ({"capacity": "6", "length (yd)": "1", "speed": "1"}, "yd"),
        ({"capacity": "6", "length (m)": "1", "speed (ft/s)": "1"}, "not understood"),
        ({"capacity": "6", "time (s)": "1", "cost ($/km)": "1"}, "per km"),
        ({"capacity_ab (veh/h)": "6", "capacity_ba (veh/day)": "1"}, "one unit"),
    ],
)
def test_any_other_is_refused(cli, saved, cells, words):
    assert cli("solve", *ENDS, *HOUR, given=saved(one_arc(cells))).refused(words)


@pytest.mark.parametrize("saved", [as_csv, as_workbook, as_parquet])
def test_side_tables_have_the_same_units(cli, saved, tmp_path):
    def side(name, rows):
        data = saved(rows)
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / name

    roads = "from,to,kind,lanes,length (mi)\na,b,main,2,10\n"
    lookup = ["--lookup", side("lookup", [["kind", "capacity (veh/h/lane)", "speed (mph)"], ["main", "300", "60"]])]
    assert cli("solve", *ENDS, *HOUR, *lookup, given=roads).json["flow_before"] == 500
    for header, outcome in (
        ("supply (thousands)", 250),
        ("supply (veh/h)", "total"),
        ("capacity (veh/h/lane)", "lane"),
    ):
        nodes = side("nodes", [["id", header], ["a", "0.25"]])
        run = cli("solve", *ENDS, *HOUR, *lookup, "--nodes", nodes, given=roads)
        assert run.json["flow_before"] == outcome if outcome == 250 else run.refused(outcome)
    daily = side("scenarios", [["scenario", "arc", "capacity (veh/day)"], ["wet", "a->b", "5"]])
    assert cli("solve", *ENDS, *HOUR, "--scenarios", daily, given=as_csv(one_arc(USUAL))).refused("one unit")


@pytest.mark.parametrize("saved", [as_csv, as_workbook])
@pytest.mark.parametrize(
    "header",
    [
        [["Junction", "", "Capacity", "Time"], ["From", "To", "(veh/h)", "(min)"]],
        [["From", "To", "Capacity", "Time"], ["", "", "[veh/h]", "[min]"]],
        [["From", "To", "Capacity", "Time"], ["-", "-", "veh/h", "min"]],
    ],
)
def test_units_in_a_row_of_their_own(cli, saved, header):
    rows = [*header, ["a", "b", 600, 10], ["b", "c", 60, 1]]
    assert cli("solve", *ENDS, *HOUR, given=saved(rows)).json["flow_before"] == 500


@pytest.mark.parametrize("saved", SAVED)
def test_text_is_read_by_one_parser_of_numbers(cli, saved):
    given = saved(one_arc({"capacity": "1,200"}))
    assert cli("solve", *ENDS, given=given).refused("ambiguous", "--decimal")
    assert cli("solve", *ENDS, "--decimal", "point", given=given).json["flow_before"] == 1200
    assert cli("solve", *ENDS, given=saved(one_arc({"capacity": "2,5"}))).json["flow_before"] == 2.5


@pytest.mark.parametrize("saved", SAVED)
def test_columns_that_are_blank_or_look_like_a_field(cli, saved):
    given = saved(one_arc({"capacity": "6", "toll": "", "drive_time": "3", "KapazitaetAlt": "x"}))
    assert "--column transit=drive_time" in cli("solve", *ENDS, given=given).err
    assert "warning" not in cli("solve", *ENDS, "--column", "transit=", given=given).err
    assert cli("solve", *ENDS, "--column", "cost=toll", given=given).refused("'toll' is blank throughout")
    peak = saved(one_arc({"peak_cap": "6"}))
    assert "--column capacity=peak_cap" in cli("solve", *ENDS, "--capacity", 9, given=peak).err


def test_a_time_that_a_library_holds_as_a_time(tmp_path):
    frame = pandas.DataFrame(
        {"from": ["a"], "to": ["b"], "kind": ["x"], "capacity": [[5, 3]], "transit": [timedelta(minutes=2)]}
    )
    frame.to_parquet(path := tmp_path / "arcs.parquet")
    repairs = pandas.DataFrame({"kind": ["x"], "repair": [timedelta(days=1, hours=1)]})
    nodes = pandas.DataFrame({"id": ["b"], "deadline": [timedelta(hours=1)]})
    for given in (path, pandas.read_parquet(path)):
        network = ni.read(given, sources="a", sinks="b", lookup=repairs, nodes=nodes)
        arc = network.arcs[0]
        assert (arc.capacity, arc.transit_seconds, arc.repair_seconds) == ((5, 3), 120, 25 * 3600)
        assert network.node("b").deadline_seconds == 3600


def test_a_table_of_nodes_with_eastings(cli, tmp_path):
    (tmp_path / "nodes").write_text("code;easting;northing\na;5;6\n")
    found = cli(
        "convert", *ENDS, "--nodes", tmp_path / "nodes", "--column", "node.id=code", given=as_csv(one_arc(USUAL))
    )
    assert found.json["nodes"] == [{"id": "a", "x": 5, "y": 6}]
