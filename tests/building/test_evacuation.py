"""From maps and tables to homes, departures and hazards, and what a clearing makes of them."""

import json
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ni_tools as ni

from networks import document, load

pytestmark = pytest.mark.filterwarnings("ignore::ni_tools.InputWarning")
PLACES = "id,x,y\nfarm,0,0\nvillage,300,0\ntown,2000,0\nmarket,2000,100\nslip,2100,-50\ndead,2050,50\nsafe,5000,0\n"
ROADS = """id,from,to,capacity (veh/h),time (min),directed,meta
lane,farm,village,600,1,no,
valley,village,town,600,4,no,
high,market,town,1200,1,no,
ramp,slip,town,1200,1,no,"{""highway"":""motorway_link""}"
trap,town,dead,1200,1,yes,
main,town,safe,1200,5,no,
"""
"""A village and a town, one behind the other."""


def box(west, east, **properties):
    ring = [[west, -200], [east, -200], [east, 200], [west, 200], [west, -200]]
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}


ZONES = [box(-10, 400, name="Village", supply=100), box(1900, 2200, name="Town", supply=200)]


@pytest.fixture
def ask(cli, tmp_path):
    def run(command, *flags, zones=ZONES, closed=None, departures=None, plan=None):
        maps = {"source-file": zones, "closed": closed}
        files = {flag: json.dumps({"type": "FeatureCollection", "features": f}) for flag, f in maps.items() if f}
        for flag, text in (files | {"nodes": PLACES, "departures": departures, "plan": plan}).items():
            if text:
                (tmp_path / flag).write_text(text)
                flags += (f"--{flag}", tmp_path / flag)
        return cli(command, "--sink", "safe", *flags, given=ROADS)

    return run


def supplies(run):
    return {node["id"]: (node["zone"], node["supply"]) for node in run.json["nodes"] if "supply" in node}


def minutes(clearance, horizon):
    return pytest.approx(float((horizon + 1) * clearance["solution"]["period_seconds"] / 60), rel=0.02)


def test_shares_go_by_the_length_of_street_inside(ask):
    """A street's people are at its far end, unless the zone only grazes it. Nobody lives on the ramp."""
    run = ask("convert")
    town = 100 + 200 + Decimal(5000).sqrt()
    assert supplies(run) == {
        "farm": ("Village", 75),
        "village": ("Village", 25),
        "town": ("Town", round(200 * town / (town + 100))),
        "market": ("Town", round(200 * 100 / (town + 100))),
    }
    pooled = ask("convert", "--pooled").json
    assert pooled["sources"] == ["Village", "Town"]


def test_zones_that_overlap_or_hold_a_sink_keep_all_their_supply(ask):
    run = ask("convert", zones=[box(-10, 400, supply=0.07), box(200, 6000, supply=1001)])
    totals = {
        zone: sum(share for name, share in supplies(run).values() if name == zone) for zone in ("zone 1", "zone 2")
    }
    assert totals == {"zone 1": Decimal("0.07"), "zone 2": 1001}


def test_a_village_whose_road_is_closed_is_cut_off(ask, cli):
    run = ask("clear", "--budget", 0, closed=[box(1000, 1100)])
    clearance = run.json
    assert (clearance["cut_off"], clearance["amount"]) == (100, 200) and cli("verify", given=run).status == 0
    assert [(zone["zone"], zone["cut_off"], zone["horizon_before"]) for zone in clearance["by_zone"]] == [
        ("Village", 100, None),
        ("Town", 0, clearance["horizon_before"]),
    ]
    assert minutes(clearance, clearance["horizon_before"]) == 5 + 10
    assert "100 of the 300 vehicles are cut off (in Village), and the other 200" in " ".join(
        cli("report", given=run).out.split()
    )
    assert ask("clear", "--budget", 0, "--amount", "50%", closed=[box(1000, 1100)]).json["amount"] == 100


@pytest.mark.parametrize(
    ("times", "flags"),
    [
        ({"from": "10min"}, []),
        ({"from": 10}, ["--time-unit", "min"]),
        ({"from (min)": 10, "until": None}, []),
        ({"ignition": "0:10:00"}, ["--column", "closed.from=ignition"]),
        ({"from": "2026-08-01T14:10"}, ["--start", "2026-08-01 14:00"]),
        ({"from": "2026/08/01 14:10:00+02"}, ["--start", "2026-08-01T12:00Z"]),
    ],
)
def test_a_fire_traps_those_who_are_not_off_the_road_by_then(ask, cli, times, flags):
    """The road takes four minutes, so ten a minute can enter it for six."""
    run = ask("clear", "--budget", 0, "--no-time-check", *flags, closed=[box(1000, 1100, **times)])
    assert 39.999 <= run.json["cut_off"] == run.json["by_zone"][0]["cut_off"] <= 42
    assert flags or cli("verify", given=run).status == 0


def test_road_works_delay_and_a_short_closure_can_trap(ask, cli):
    works = ask("clear", "--budget", 0, closed=[box(1000, 1100, until="30min")]).json
    assert (works["cut_off"], minutes(works, works["horizon_before"])) == (0, 30 + 10 + 4 + 5)
    assert minutes(works, works["by_zone"][1]["horizon_before"]) == 15
    run = ask("clear", "--budget", 1, "--repair", "10min", closed=[box(1000, 1100, **{"from": "20min"})])
    assert run.json["for_good"] and run.json["cut_off"] == 0 and cli("verify", given=run).status == 0


def test_departures_and_a_staged_zone(ask, cli):
    zones = [ZONES[0], box(1900, 2200, name="Town", supply=200, start="1h")]
    run = ask("clear", "--budget", 0, zones=zones, departures="time,share\n0,0\n40min,100%\n")
    clearance = run.json
    village, town = (minutes(clearance, zone["horizon_before"]) for zone in clearance["by_zone"])
    assert (village, town) == (40 + 10, 100 + 6) and cli("verify", given=run).status == 0
    assert [minutes(clearance, item["horizon_before"]) for item in clearance["by_share"]] == [75.1, 99.1, 106]
    assert "The zones get ready at their own times" in " ".join(cli("report", given=run).out.split())


@pytest.mark.parametrize(
    "table",
    [
        "time,share\n0s,0\n30min,0.5\n1h,1\n",
        "Time (min);Share (%)\n60;100\n0;0\n30;50,0\n",
        "zone,time,share\n,0,0\n,1800s,50 %\n,1:00:00,100%\n",
    ],
)
def test_a_table_of_departures_as_people_write_it(ask, table):
    curve = [[0, 0], [1800, Decimal("0.5")], [3600, 1]]
    assert [zone["ready_seconds"] for zone in ask("convert", departures=table).json["zones"]] == [curve, curve]


@pytest.mark.parametrize(
    ("keywords", "flags", "words"),
    [
        ({"departures": "time,share\n0,0.5\n9min,0.4\n"}, [], ["line 3", "falls from 50% to 40%"]),
        ({"departures": "time,share\n9min,80\n"}, [], ["line 2", "more than all", "%"]),
        ({"departures": "time,share\n9,1\n"}, [], ["line 2", "no unit"]),
        ({"departures": "time,share,zone\n9min,1,Twon\n"}, [], ["no zone 'Twon'", "'Town'"]),
        ({"closed": [box(1000, 1100, **{"from": "1h", "until": "5min"})]}, [], ["'until' is not after", "Swap"]),
        ({"closed": [box(1000, 1100, **{"from": "1h", "until": "2026-08-01T14:00"})]}, [], ["dates"]),
        ({"closed": [box(1000, 1100, **{"from": "01/08/2026 14:00"})]}, [], ["year first"]),
        ({"closed": [box(1000, 1100, until="2026-08-01T14:00Z")]}, ["--start", "2026-08-01T13:00"], ["time zone"]),
        ({"closed": [box(1000, 1100)]}, ["--start", "2026-08-01T13:00"], ["--start", "no polygon"]),
        ({"zones": [box(2040, 2060, name="Pit", supply=5)]}, [], ["'Pit' has no way out"]),
        ({"plan": "arc,period\nmain,3\n"}, [], ["--plan", "0:20"]),
    ],
)
def test_bad_input_gets_one_error_with_the_remedy(ask, keywords, flags, words):
    assert ask("clear", "--budget", 1, *flags, **keywords).refused(*words)


@pytest.mark.parametrize(("time", "expected"), [("0:05", 30), ("5min", 30), ("0:00", 30), ("2:00", 20)])
def test_an_incident_of_ones_own_is_timed_as_it_is(ask, cli, time, expected):
    run = ask("clear", "--repair", "10min", plan=f"arc,time\nmain,{time}\n")
    clearance = run.json
    assert (clearance["stopped_by"], minutes(clearance, clearance["horizon_after"])) == ("plan", expected)
    assert ("too late to matter" in run.err) == (time == "2:00") and cli("verify", given=run).status == 0


def test_a_lasting_closure_points_to_the_ways_out(ask, cli):
    assert "ni-exits lists" in " ".join(cli("report", given=ask("clear", "--budget", 1)).out.split())


@pytest.mark.parametrize("to", ["json", "graphml", "node-link", "dimacs"])
def test_it_all_survives_a_round_trip_and_a_new_cut(ask, cli, to):
    given = {
        "closed": [box(1000, 1100, **{"from": "250s", "until": "20min"})],
        "departures": "time,share\n0,0\n9min,1\n",
    }
    coarse = ask("convert", "--duration", "1h", "--periods", 12, "--to", to, **given)
    flags = ["--duration", "1h", "--periods", 360, "--budget", 0, "--no-time-check"]
    direct, again = ask("solve", *flags, **given).json, cli("solve", *flags, given=coarse).json
    assert (again["zones"], again["network"]["zones"]) == (direct["zones"], direct["network"]["zones"])
    assert [arc["capacity"] for arc in again["network"]["arcs"]] == [
        arc["capacity"] for arc in direct["network"]["arcs"]
    ]


@settings(max_examples=25)
@given(st.lists(st.integers(0, 10), min_size=1, max_size=6).map(sorted), st.integers(7, 200))
def test_a_list_that_is_cut_anew_releases_nobody_early(tenths, seconds):
    old = [Decimal(share) / 10 for share in tenths]
    nodes = [{"id": "s", "supply": 9, "zone": "z"}]
    doc = document([("s", "t", 5, {"transit": 1})], nodes=nodes, zones=[{"id": "z", "ready": old}], period_seconds=60)
    network = ni.solve(
        load(doc), budget=0, duration=timedelta(seconds=20 * seconds), periods=20, time_check=False
    ).network
    new = network.named_zones[0].ready
    assert new[-1] == old[-1]
    assert all(share <= old[min(len(old) - 1, period * seconds // 60)] for period, share in enumerate(new))


def test_in_python():
    arcs = [ni.Arc("home", "safe", 600, id="road", transit_seconds=60, repair_seconds=300, closed_seconds=[(0, 600)])]
    zone = ni.Zone("north", ready_seconds=[(0, 0), (300, 1)])
    nodes = [ni.Node("home", supply=100, zone="north")]
    network = ni.Network(arcs, "home", "safe", nodes=nodes, named_zones=[zone], rate_seconds=3600)
    clearance = ni.clear(network, plan=[("road", "0:12")], period="10s")
    assert [(horizon + 1) * 10 for horizon in clearance.by_zone[0][3:5]] == [21 * 60, 26 * 60]
    assert list(ni.to_frame(clearance, "by_share").share) == [0.5, 0.9, 1]
    with pytest.raises(ni.InputError, match="duration"):
        ni.solve(network, budget=0, horizon=5)


def road(junctions, seconds):
    return "from,to,capacity (veh/h),time (s)\n" + "".join(f"n{i},n{i + 1},1800,{seconds}\n" for i in range(junctions))


def test_short_streets_within_a_zone_do_not_round_to_nothing(cli, tmp_path):
    (tmp_path / "nodes").write_text("id,role,supply\n" + "".join(f"n{i},source,{600 * (i == 0)}\n" for i in range(99)))
    clearance = cli("clear", "--nodes", tmp_path / "nodes", "--sink", "n100", "--budget", 0, given=road(100, 4)).json
    assert minutes(clearance, clearance["horizon_before"]) == 20 + 400 / 60


def test_the_time_check_compares_times(cli):
    run = cli("clear", "--source=n0", "--sink=n1", "--supply=10", "--budget=0", "--period=10min", given=road(1, 60))
    assert run.json["solution"]["run"]["time_check"]["horizon_before"] == 0 and "the times move by 50.0%" in run.err


def test_a_strike_on_a_long_detour_is_not_dropped(cli):
    table = "id,from,to,capacity,transit\nbridge,a,b,10,1\npass,a,b,10,90\n"
    clearance = cli("clear", "--source=a", "--sink=b", "--supply=20", "--budget=2", given=table).json
    assert clearance["for_good"] and len(clearance["solution"]["strikes"]) == 2


def test_a_closure_far_longer_than_the_clearing_gets_a_time(cli):
    clearance = cli(
        "clear", "--source=n0", "--sink=n1", "--supply=20", "--repair=1d", "--budget=1", given=road(1, 10)
    ).json
    assert Fraction(clearance["solution"]["period_seconds"]) * (clearance["horizon_after"] + 1) == 86_400 + 50


def test_a_deadline_is_named_and_a_limit_of_ours_is_no_proof(cli, monkeypatch):
    doc = document([("s", "t", 10, {"transit": 1})], nodes=[{"id": "s", "supply": 999}], budget=0)
    late = cli("clear", given=doc | {"nodes": [*doc["nodes"], {"id": "t", "deadline": 5}]})
    assert late.json["for_good"] and "The sink t has a deadline" in " ".join(cli("report", given=late).out.split())
    monkeypatch.setattr("ni_tools.limits.HORIZON", 50)
    assert (cli("clear", given=doc).json["status"], cli("clear", "--horizon", 50, given=doc).json["status"]) == (
        "feasible",
        "optimal",
    )
