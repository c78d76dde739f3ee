"""Side files as people save them. Each gives the right number, or is refused with flags that settle it."""

import io
import json
import re
import shlex
import tempfile
from datetime import datetime
from pathlib import Path

import geopandas
import pandas
import pytest
import shapely

import ni_tools as ni
from ni_tools.model.times import date_in

from maps import MAPS, saved_as

ROADS = """id,from,to,capacity (veh/h),time (min),WKT
high,home,hill,600,4,"LINESTRING (10 50, 10.02 50.01)"
pass,hill,out,600,6,"LINESTRING (10.02 50.01, 10.04 50)"
low,home,mill,240,3,"LINESTRING (10 50, 10.02 49.99)"
dam,mill,out,240,7,"LINESTRING (10.02 49.99, 10.04 50)"
"""
"""Two routes of ten minutes, for 10 and 4 a minute. In an hour, 700 arrive."""
PASS, DAM = (shapely.Point(10.03, y).buffer(0.002, quad_segs=1) for y in (50.005, 49.995))
HOME, HILL, MILL, OUT = (shapely.Point(*place) for place in ((10, 50), (10.02, 50.01), (10.02, 49.99), (10.04, 50)))
AN_HOUR = ("--duration", "1h", "--period", "1min", "--no-time-check")
BOTH_ENDS = ("--source", "home", "--sink", "out")
COMMANDS = {
    "closed": ("solve", *BOTH_ENDS, *AN_HOUR, "--budget", 0),
    "plan": ("solve", *BOTH_ENDS, *AN_HOUR, "--repair", "5min"),
    "departures": ("convert", *BOTH_ENDS, "--supply", 100),
    "source-file": ("solve", "--sink", "out", *AN_HOUR, "--budget", 0),
    "sink-file": ("solve", "--source", "home", *AN_HOUR, "--budget", 0),
    "lookup": ("solve", *BOTH_ENDS, *AN_HOUR, "--budget", 0),
    "nodes": ("solve", *BOTH_ENDS, *AN_HOUR, "--budget", 0),
}
TABLES = ["csv", "workbook", "parquet"]


def as_table(columns, kind):
    frame, out = pandas.DataFrame(columns), io.BytesIO()
    {"csv": frame.to_csv, "workbook": frame.to_excel, "parquet": frame.to_parquet}[kind](out, index=False)
    return out.getvalue()


@pytest.fixture
def ask(cli, tmp_path):
    """Return a function that runs the usual command for a kind of side file, on one with these columns."""

    def run(flag, columns, *flags, kind="csv"):
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        if "geometry" in columns:
            data = saved_as(geopandas.GeoDataFrame(columns, crs=4326), kind, folder)
        else:
            data = as_table(columns, kind)
        (folder / "side").write_bytes(data)
        return cli(*COMMANDS[flag], f"--{flag}", folder / "side", *flags, given=ROADS)

    return run


def arrivals(run):
    return run.json["flow_after"]


def fronts(**columns):
    return {"geometry": [PASS, DAM], **columns}


START = ("--start", "2027-03-01T09:00-05:00")
HAZARDS = {
    "lengths": (fronts(**{"from": ["20min", "never"]}), (), 100 + 200),
    "a unit in the name": (fronts(hour_burnt=[0.5, 0.25]), ("--column", "closed.from=hour_burnt"), 200 + 20),
    "a unit in the flag": (fronts(burnt=[0.5, 0.25]), ("--column", "closed.from=burnt (h)"), 200 + 20),
    "a unit of its own": (fronts(**{"from": [0.5, 0.25]}), ("--time-unit", "h"), 200 + 20),
    "an end": (fronts(**{"from": ["20min", "never"], "to": ["30min", None]}), (), 100 + 240 + 200),
    "offsets": (fronts(**{"from": ["2027-03-01T14:30:00Z", "2027-03-01T09:15:00-05:00"]}), START, 200 + 20),
    "words": (fronts(**{"from": ["Mon, 01 Mar 2027 14:30:00 GMT", "March 1 2027 3:15 PM GMT+0100"]}), START, 200 + 20),
    "milliseconds": (fronts(**{"from": [1803911400000, 1803910500000]}), START, 200 + 20),
    "dry land": (fronts(risk=["high", "none"]), ("--only", "risk=high"), 200),
}


@pytest.mark.parametrize("kind", MAPS)
@pytest.mark.parametrize("case", HAZARDS)
def test_a_hazard(ask, case, kind):
    columns, flags, expected = HAZARDS[case]
    run = ask("closed", columns, *flags, kind=kind)
    assert arrivals(run) == expected and "warning" not in run.err


@pytest.mark.parametrize("kind", ["gpkg", "flatgeobuf", "parquet"])
def test_stored_dates_keep_their_time_zone(ask, kind):
    dates = pandas.to_datetime(["2027-03-01T14:30Z", "2027-03-01T14:15Z"])
    assert arrivals(ask("closed", fronts(**{"from": dates}), *START, kind=kind)) == 200 + 20


@pytest.mark.parametrize("kind", ["geojson", "gpkg", "shapefile", "csv"])
def test_fronts_may_be_closed_lines(ask, kind):
    rings = {"geometry": [shapely.LineString(PASS.exterior.coords)], "from": ["20min"]}
    assert arrivals(ask("closed", rings, kind=kind)) == 100 + 200


def test_the_times_of_kml(cli, tmp_path):
    ring = " ".join(f"{x},{y}" for x, y in PASS.exterior.coords)
    (tmp_path / "fire.kml").write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><TimeSpan><begin>2027-03-01T14:20:00Z</begin>'
        "<end>2027-03-01T14:30:00Z</end></TimeSpan><Polygon><outerBoundaryIs><LinearRing>"
        f"<coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Document></kml>"
    )
    assert arrivals(cli(*COMMANDS["closed"], "--closed", tmp_path / "fire.kml", *START, given=ROADS)) == 100 + 240 + 200


PLANS = {
    "an end": ({"arc": ["pass"], "start": ["0:10"], "end": ["0:40"]}, ()),
    "a duration": ({"arc": ["pass"], "start_time": ["10min"], "duration (h)": [0.5]}, ()),
    "a later row": ({"arc": ["pass"] * 2, "time": ["0:10", "0:40"], "event": ["strike", "restored"]}, ()),
    "periods": ({"arc": ["pass"], "period": [10], "until": [40]}, ()),
    "bare minutes": ({"arc": ["pass"], "time": [10], "until": [40]}, ("--time-unit", "min")),
    "other names": (
        {"id": [1], "road": ["pass"], "at": ["10min"], "back": ["40min"]},
        ("--column", "arc=road", "--column", "plan.time=at", "--column", "plan.until=back"),
    ),
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("case", PLANS)
def test_a_plan_lasts_as_long_as_it_says(ask, cli, case, kind):
    columns, flags = PLANS[case]
    run = ask("plan", columns, *flags, kind=kind)
    assert arrivals(run) == 700 - 300 and cli("verify", given=run).status == 0


def test_a_plan_in_python_may_name_its_columns():
    network = ni.read(io.StringIO(ROADS), sources="home", sinks="out", duration="1h", period="1min")
    plan = pandas.DataFrame({"road": ["pass"], "time": ["10min"], "until": ["40min"]})
    assert ni.solve(network, plan=plan, columns={"arc": "road"}).flow_after == 400


CURVES = {
    "a study's headings": {"Elapsed Time (Minutes)": [0, 20, 40, 60], "Cumulative Percent": [0, 20, 70, 100]},
    "fractions under percent": {"Minutes": [0, 20, 40, 60], "Percent": [0, 0.2, 0.7, 1]},
    "both kinds": {"minutes": [0, 20, 40, 60], "share": [0, 0.2, 0.5, 0.3], "cumulative share": [0, 0.2, 0.7, 1]},
    "only the new": {"minutes": [0, 20, 40, 60], "percent": [0, 20, 50, 30]},
    "bins": {"time (min)": ["0-20", "20-40", "40 to 60"], "cumulative %": [20, 70, 100]},
    "rounding": {"minutes": [0, 20, 40, 60], "share": [0, 0.2, 0.7000000000000001, 1.0000000000000002]},
    "a row of units": {"time": ["min", "0", "20", "40", "60"], "share": ["%", "0", "20", "70", "100"]},
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("case", CURVES)
def test_a_curve(ask, case, kind):
    (zone,) = ask("departures", CURVES[case], kind=kind).json["zones"]
    assert [(time, float(share)) for time, share in zone["ready_seconds"]] == [
        (0, 0),
        (1200, 0.2),
        (2400, 0.7),
        (3600, 1),
    ]


@pytest.mark.parametrize("kind", MAPS)
def test_the_parts_of_a_zone_share_its_name_its_start_and_its_curve(ask, tmp_path, kind):
    (tmp_path / "ready").write_text("area,time,share\nA1,0min,0%\nA1,20min,100%\n")
    parts = {"geometry": [HOME, HILL], "zone_id": ["A1", "A1"], "supply": [30, 20], "start_time": ["10min"] * 2}
    solution = ask("source-file", parts, "--departures", tmp_path / "ready", kind=kind).json
    assert solution["zones"] == [{"node": "A1", "flow": 50}]
    assert solution["network"]["zones"][0]["ready_seconds"] == [[600, 0], [1800, 1]]


@pytest.mark.parametrize("kind", MAPS)
def test_shelters(ask, kind):
    shelters = {"geometry": [HILL, OUT], "name": ["Gym", "Hall"], "demand": [90, 50]}
    assert arrivals(ask("sink-file", shelters | {"status": ["CLOSED", "Open"]}, kind=kind)) == 50
    assert ask("sink-file", shelters | {"demand": [90, None]}, kind=kind).refused("demand is blank", "inf")
    split = {"geometry": [HILL.buffer(0.001), OUT.buffer(0.001)], "name": ["Gym"] * 2, "demand": [90, 90]}
    assert arrivals(ask("sink-file", split, kind=kind)) == 90


def test_degrees_go_before_other_coordinates(ask):
    columns = {"X": [1117648.0], "Y": [6446276.0], "LATITUDE": [50], "LONGITUDE": [10.04], "demand": [77]}
    assert arrivals(ask("sink-file", columns)) == 77


def test_a_row_of_labels_under_the_header(ask):
    columns = {"GEO_ID": ["Geography", "home"], "B01": ["Estimate!!Total", "60"]}
    assert arrivals(ask("nodes", columns, "--column", "node.id=GEO_ID", "--column", "node.supply=B01")) == 60


def test_a_lookup_by_id_overrules_the_arcs_and_says_nothing_of_the_others(ask):
    run = ask("lookup", {"id": ["pass"], "capacity (veh/h)": [60]})
    assert arrivals(run) == 50 + 200 and "warning" not in run.err


DOUBTS = [
    ("closed", fronts(PerimeterDateTime=["2027-03-01T14:30Z", "2027-03-01T15:00Z"])),
    ("closed", fronts(**{"from": ["20min", "30min"], "reopens at": ["40min", "50min"]})),
    ("closed", fronts(**{"from": ["soon", "later"]})),
    ("closed", fronts(**{"from": [20, 30]})),
    ("closed", fronts(flood_zone=["AE", "X"])),
    ("closed", fronts(until=["2027-03-01T14:30", "2027-03-01T15:00"])),
    ("plan", {"arc": ["pass"], "time": ["10min"], "cleared": ["40min"]}),
    ("plan", {"arc": ["pass"], "time": ["10min"], "outage": ["30min"]}),
    ("plan", {"arc": ["pass"], "time": [10]}),
    ("departures", {"minutes": [0, 20, 40], "percent": [0, 50, 50]}),
    ("departures", {"time": [0, 20], "share": [0, 1]}),
    ("source-file", {"geometry": [HOME], "Total population": [90]}),
    ("source-file", {"geometry": [HOME], "supply": [90], "delay": ["20min"]}),
    ("source-file", {"geometry": [HOME], "supply": [90], "start": ["T+20"]}),
    ("sink-file", {"geometry": [OUT], "beds": [90]}),
    ("sink-file", {"geometry": [OUT, HILL], "demand": [90, None]}),
    ("sink-file", {"geometry": [OUT, HILL], "current status": ["open", "closed"]}),
    ("lookup", {"id": ["pass"], "cost": [2], "design capacity (veh/h)": [60]}),
    ("nodes", {"id": ["home"], "x": [10], "y": [50], "population": [60]}),
    ("nodes", {"id": ["home", "hill"], "supply": [60, -9999]}),
]
FLAG = r"--column '[^']+'|--column [\w.]+=\w*|--only \w+=\w+|--start [\dT:-]+"


@pytest.mark.parametrize(("flag", "columns"), DOUBTS)
def test_each_flag_that_a_message_recommends_is_accepted_and_clears_it(ask, flag, columns):
    message = next(line for line in ask(flag, columns).err.splitlines() if "note:" not in line)
    cause = message.rpartition("side: ")[2][:60]
    advice = re.findall(FLAG, message)
    assert advice, message
    for words in advice:
        again = ask(flag, columns, *shlex.split(words))
        assert again.status == 0 and cause not in again.err, (words, again.err)


@pytest.mark.parametrize(
    ("flag", "columns", "flags", "words"),
    [
        ("departures", {"time": ["08:00:00", "09:00:00"], "share": [0, 1]}, [], "time of day"),
        ("departures", {"time": ["02:00:00", "03:00:00"], "share": [0, 1]}, [], "time of day"),
        ("departures", {"minutes": [0, 9, 0, 30], "share": [0, 1, 0, 1], "grp": list("aabb")}, [], "'grp'"),
        ("departures", {"minutes": [0, 9, 0, 30], "share": [0, 1, 0, 1]}, [], "second curve"),
        ("departures", {"minutes": [0, 20, 40], "percent": [20, 50, 30]}, [], "range"),
        ("plan", {"arc": ["pass"], "time": ["14:30"]}, [], "time of day"),
        ("plan", {"arc": ["pass"], "time": ["0:30"], "end": ["0:10"]}, [], "does not end after"),
        ("plan", {"arc": ["pass"] * 2, "time": ["0:00", "0:30"], "end": ["0:10", "0:45"]}, [], "one repair time"),
        ("closed", fronts(**{"from": ["2027-03-01 14:30 PDT"] * 2}), [], "time zone"),
        ("closed", fronts(**{"from": ["8:15 AM"] * 2}), [], "time of day"),
        ("closed", fronts(risk=["a", "b"]), ["--only", "risk=c"], "The values are"),
        ("closed", fronts(risk=["a", "b"]), ["--only", "rsik=a"], "no side layer"),
        ("closed", fronts(risk=["a", "b"]), ["--column", "closed.since=risk"], "no such field"),
        ("sink-file", {"geometry": [shapely.Point(50, 10.04)]}, [], "swapped"),
        ("sink-file", {"geometry": [OUT], "status": ["maybe"]}, [], "neither open nor closed"),
        ("nodes", {"id": ["hill"], "capacity": ["#N/A"]}, [], "error value"),
    ],
)
def test_what_is_ambiguous_is_refused(ask, flag, columns, flags, words):
    assert ask(flag, columns, *flags).refused(words)


def test_a_date_never_hangs_on_the_order_of_day_and_month():
    assert date_in("13/08/2026 14:30") == date_in("8/13/2026 2:30 PM") == datetime(2026, 8, 13, 14, 30)
    assert date_in("2026-02-03 04:05") == datetime(2026, 2, 3, 4, 5)
    for text in ("03/02/2026 04:05", "2026-02-03", "3 March 2026"):
        with pytest.raises(ni.InputError, match="year first"):
            date_in(text)


@pytest.mark.parametrize(
    ("table", "flags", "expected"),
    [
        ("from,to,capacity (veh/h),time (min)\ns,t,120,10\n", ["--horizon", 39], 60),
        ("from,to,capacity (veh/h),time (min)\ns,t,120,10\n", ["--horizon", 19, "--period", 2], 60),
        ("from,to,capacity (veh/h),time (min)\ns,a,120,10\na,t,120,\n", ["--duration", "1h"], "--transit"),
        ("from,to,capacity (veh/h),length (km),speed\ns,a,120,1,50\na,t,120,9,\n", ["--duration", "1h"], "no speed"),
        ("from,to,capacity,dir\ns,t,1,1\ns,t,1,-1\ns,t,1,7\n", [], "--column direction="),
        ("from,to,capacity,oneway,directed\ns,t,1,yes,no\n", [], "disagrees"),
        ("from,to,max capacity\ns,t,1\n", ["--capacity", 9], "--column capacity=max_capacity"),
    ],
)
def test_the_same_rules_hold_for_the_roads(cli, table, flags, expected):
    run = cli("solve", "--source", "s", "--sink", "t", "--budget", 0, *flags, given=table)
    assert run.refused(expected) if isinstance(expected, str) else arrivals(run) == expected


@pytest.mark.parametrize(
    ("edits", "flags", "expected"),
    [
        ({"capacity_an_hour": 60}, [], 250),
        ({"capacity": 1}, [], 250),
        ({"is_closed": True}, [], 200),
        ({"capacity": 2, "capacity_an_hour": 60}, ["--column", "capacity=capacity_an_hour"], 250),
        ({"capacity": 2, "capacity_an_hour": 60}, ["--column", "capacity=capacity"], 300),
        ({"capacity": 2, "capacity_an_hour": 60}, [], None),
    ],
)
def test_an_edit_to_our_own_layer_counts(cli, edits, flags, expected):
    flags_of_map = [*BOTH_ENDS, *AN_HOUR[:4], "--crs", "EPSG:4326", "--to", "geojson"]
    layer = json.loads(cli("convert", *flags_of_map, given=ROADS).out)
    layer["features"][1]["properties"] |= edits
    run = cli("solve", "--budget", 0, "--no-time-check", *flags, given=json.dumps(layer))
    assert run.refused("Say which holds") if expected is None else arrivals(run) == expected
