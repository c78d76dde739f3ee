"""Real times, cut into periods, against the exact flow in continuous time."""

import math
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import ni_tools as ni
from ni_tools.kernels.arrays import as_index
from ni_tools.kernels.paths import quickest

from networks import RIVER, layered_document, load, seeds
from towns import as_xml, band, exact_flow, links_of, make_town

ENDS = ["--source", "s", "--sink", "t"]
ROAD = "from,to,capacity (veh/h),time (s)\ns,a,480,90\na,t,960,150\n"
"""In 45 minutes, 480 an hour arrive for 41."""


@pytest.fixture
def town(tmp_path):
    def read(seed, **more):
        for name, text in {"town.osm": as_xml(make_town(seed)), "w": band(-50, 135), "e": band(585, 800)}.items():
            (tmp_path / name).write_text(text)
        return ni.read(tmp_path / "town.osm", source_file=tmp_path / "w", sink_file=tmp_path / "e", **more)

    return read


@pytest.mark.parametrize("seed", seeds(8))
def test_a_towns_flow_is_that_of_continuous_time(town, seed, tmp_path):
    network = town(seed, duration="4min", repair="40s")
    solution = ni.solve(network, budget=2, proof=tmp_path / "proof", threads=1)
    exact = exact_flow(links_of(make_town(seed)), set(network.sources), set(network.sinks), 240)
    assert float(solution.flow_before) == pytest.approx(exact, rel=0.02) and exact > 20
    assert (solution.status, solution.horizon, solution.period_seconds) == ("optimal", 119, 2)
    assert solution.time_check.periods == 99_960
    assert abs(solution.time_check.flow_after - solution.flow_after) < solution.flow_before * 3 / 100
    assert "periods of 2 s" in str(verdict := ni.verify(solution, proof=tmp_path / "proof")) and verdict


@pytest.mark.parametrize("seed", range(4))
def test_times_are_rounded_along_routes_and_capacities_keep_one_unit(town, seed):
    network = town(seed, duration="7min", periods=90, repair="1min")
    graph, period = nx.MultiDiGraph(), Fraction(420, 90)
    graph.add_weighted_edges_from((arc.tail, arc.head, Fraction(arc.transit_seconds)) for arc in network.arcs)
    reached = nx.multi_source_dijkstra_path_length(graph, set(network.sources))
    for arc in network.arcs:
        start = reached.get(arc.tail, 0)
        first, last = (math.floor(t / period + Fraction(1, 2)) for t in (start, start + Fraction(arc.transit_seconds)))
        assert arc.transit == last - first
    unit = Decimal("0.07777777778")  # 60 an hour
    assert {capacity / unit for capacity in network.arcs.capacity} <= {8, 12, 15, 16}
    assert set(network.arcs.repair) == {12, None} and all(network.arcs.directed)


@pytest.mark.parametrize("seed", range(10))
def test_quickest_times_against_networkx(seed):
    r = np.random.default_rng(seed)
    tail, head, time = as_index(r.integers(0, 60, 150)), as_index(r.integers(0, 60, 150)), r.integers(0, 9, 150) / 4
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(60))
    graph.add_weighted_edges_from(zip(tail.tolist(), head.tolist(), time.tolist(), strict=True))
    wanted = nx.multi_source_dijkstra_path_length(graph, {0, 1})
    assert quickest(60, tail, head, time, as_index([0, 1, 0])).tolist() == [wanted.get(v, math.inf) for v in range(60)]


@pytest.mark.parametrize("to", ["json", "graphml", "node-link", "dimacs", "geojson"])
def test_real_times_outlast_a_file_and_a_cut(town, tmp_path, to):
    wanted = town(1, duration="9min", repair="1min")
    for earlier in ({}, {"duration": "7min", "periods": 11}):
        ni.write(town(1, repair="1min", **earlier), tmp_path / "kept", to=to)
        again = ni.read(tmp_path / "kept", duration="9min")
        assert sorted(arc._replace(meta=None) for arc in again.arcs) == sorted(
            a._replace(meta=None) for a in wanted.arcs
        )
        assert (again.horizon, again.period_seconds, again.flow_unit) == (119, Decimal("4.5"), "vehicles")


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (ROAD, ""),
        (ROAD, "--time-unit s --capacity-per 1h"),
        (ROAD, "--period 15s"),
        (ROAD, "--period 15"),
        ("from,to,capacity_vph,travel_time_min\ns,a,480,1.5\na,t,960,2.5\n", ""),
        ("from,to,Capacity [t/min],Minutes\ns,a,8,1.5\na,t,16,2.5\n", ""),
        ("from;to;capacity (per 15 min);time\ns;a;120;1,5 min\na;t;240;2min 30s\n", ""),
        ("from,to,capacity,time\ns,a,480,0:01:30\na,t,960,0:02:30\n", "--capacity-per hour"),
        ("from,to,capacity,time\ns,a,480,1.5\na,t,960,150 s\n", "--time-unit minutes --capacity-per 60"),
        ("from,to,capacity,length (km),speed\ns,a,480,1.5,60\na,t,960,1.25,30\n", "--capacity-per 1h"),
        ("from,to,capacity,time\ns,a,480,\na,t,960,0.025h\n", "--capacity-per 3600s --transit 2.5min"),
        ("from_node_id,to_node_id,lanes,capacity,time (h)\ns,a,1,480,0.025\na,t,2,480,150s\n", ""),
    ],
)
def test_each_way_of_giving_units(cli, text, flags):
    fineness = [] if "--period" in flags else ["--periods", 90]
    run = cli("solve", *ENDS, "--duration", "0.75h", *fineness, *flags.split(), "--budget", 0, "-q", given=text)
    assert (run.json["flow_before"], run.err) == (328, "")


def test_a_pipeline_and_another_duration(cli):
    solved = cli(
        "solve", "--duration", "45min", "--repair", "10min", "--budget", 1, given=cli("convert", *ENDS, given=ROAD)
    )
    assert (solved.json["period_seconds"], solved.json["network"]["arcs"][0]["repair"]) == (Decimal("22.5"), 26)
    longer = cli("solve", "--duration", "2h", given=solved).json
    assert (longer["flow_before"], longer["flow_after"]) == (928, 848)
    assert longer["time_check"] == {"periods": 99_960, "flow_before": 928, "flow_after": 848}
    assert "time_check" not in cli("solve", "--no-time-check", given=solved).json
    assert cli("solve", "--periods", 45, given=solved).json["period_seconds"] == 60


@pytest.mark.parametrize(
    "line",
    ["solve --frontier", "solve --target 300", "protect --protect-budget 1 --frontier", "rank", "expand", "sample"],
)
def test_every_command_takes_real_times(cli, line):
    flags = [*ENDS, "--duration", "45min", "--periods", 45, "--repair", "10min", "--budget", 1]
    run = cli(*line.split(), *flags, given=ROAD)
    assert run.status == 0 and ("time_check" in run.out) == line.startswith(("solve", "protect"))
    assert cli("verify", given=run).status == cli("report", "--to", "html", given=run).status == 0
    assert cli("convert", given=run).out == run.out


def test_sampled_scenarios_vary_the_real_times(cli):
    sampled = cli("sample", *ENDS, "--transit-spread", "0.5", "--scenarios", 5, given=ROAD)
    solution = cli("solve", "--duration", "45min", "--periods", 270, "--budget", 0, given=sampled).json
    for given, found in zip(sampled.json["scenarios"], solution["scenarios"], strict=True):
        times = [given["arcs"].get(arc["id"], arc)["transit_seconds"] for arc in sampled.json["arcs"]]
        assert float(found["flow_before"]) == pytest.approx(float(2700 - sum(times)) * 480 / 3600, abs=0.7)


def test_times_of_nodes_and_scenarios(cli, tmp_path):
    (tmp_path / "nodes").write_text("node,capacity,cost,repair,deadline (min)\na,240,1,5min,\nt,,,,30\n")
    (tmp_path / "cases").write_text("scenario,arc,transit\ndry,,\nwet,s->a,7.5 min\n")
    flags = ["--nodes", tmp_path / "nodes", "--scenarios", tmp_path / "cases", "--cost", "never", "--budget", 1]
    found = cli("solve", *ENDS, *flags, "--duration", "1h", given=ROAD).json["scenarios"]
    assert [(own["flow_before"], own["flow_after"]) for own in found] == [(104, 84), (80, 60)]


@pytest.mark.parametrize("seed", seeds(60))
def test_every_feature_of_the_model_survives_being_cut(seed):
    """With whole minutes, periods of a minute change nothing, and halving them changes no flow."""
    doc = {"horizon": 3} | layered_document(seed)
    network = load(doc)
    plain = ni.solve(network, threads=1)
    in_minutes = {"period_seconds": 60, "rate_seconds": 60}
    timed = ni.solve(replace(network, **in_minutes), threads=1)
    assert (timed.time_check.flow_before, timed.time_check.flow_after) == (timed.flow_before, timed.flow_after)
    assert timed.flow_after == plain.flow_after
    if plain.flow_before:
        again = ni.solve(replace(network, **in_minutes), periods=doc["horizon"] + 1, threads=1, time_check=False)
        assert float(again.flow_after) == pytest.approx(float(plain.flow_after), rel=1e-6) and ni.verify(again)


def test_coarse_periods_get_a_warning(cli):
    run = cli("solve", *ENDS, "--duration", "9min", "--periods", 3, "--budget", 0, "-q", given=ROAD)
    assert (run.json["flow_before"], run.json["time_check"]["flow_before"]) == (48, 40) and "--periods" in run.err


@pytest.mark.parametrize(("period", "words"), [("30", ""), ("60", "routes by 25.0%"), ("31", "")])
def test_a_bare_period_rounds_up_and_says_by_how_much(cli, period, words):
    run = cli("convert", *ENDS, "--period", period, "--capacity-per", 3600, "-q", given=ROAD)
    assert "period_seconds" not in run.json and words in run.err and ("--duration" in run.err) == bool(words)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (ROAD, "--duration 45", ["--duration", "no time with a unit"]),
        (ROAD, "--duration 3fortnights", ["--duration", "'fortnights'"]),
        (ROAD, "--duration 0min", ["above 0"]),
        (ROAD, "--duration 3min", ["--duration", "nothing can arrive", "4 min"]),
        (ROAD, "--duration 1h --horizon 5", ["--horizon"]),
        (ROAD, "--duration 1h --static", ["--static"]),
        (ROAD, "--duration 1h --periods 5 --period 1min", ["--periods"]),
        (ROAD, "--duration 9d --period 1s", ["limit"]),
        (ROAD, "--periods 5", ["--duration"]),
        (ROAD, "--duration 1h --time-unit min", ["--time-unit", "'time (s)'"]),
        (ROAD, "--duration 1h --capacity-per 1d", ["--capacity-per", "an hour"]),
        (ROAD, "--period 1 --capacity-per 60", ["--capacity-per", "1 min", "an hour"]),
        (ROAD, "--horizon 9 --repair 5min", ["--duration"]),
        (ROAD.replace(" (s)", ""), "--duration 1h", ["no unit", "--time-unit"]),
        (ROAD.replace(" (veh/h)", ""), "--duration 1h", ["--capacity-per"]),
        (ROAD.replace("90", "90 parsecs"), "--duration 1h", ["line 2", "'parsecs'"]),
        ("from,to,capacity,time (s),repair\ns,t,1,1,5\n", "--duration 1h --capacity-per 1h", ["repair", "--time-unit"]),
        ("from,to,capacity,length,speed\ns,t,1,1,5\n", "--duration 1h --capacity-per 1h", ["--length-unit"]),
        ("from,to,capacity\ns,t,1\n", "--duration 1h --capacity-per 1h", ["no travel times"]),
    ],
)
def test_bad_input(cli, text, flags, words):
    assert cli("solve", *ENDS, "--budget", 1, *flags.split(), given=text).refused(*words)


def test_a_bare_repair_still_counts_periods(cli):
    run = cli("convert", *ENDS, "--duration", "1h", "--repair", 10, "-q", given=ROAD)
    assert run.json["arcs"][0]["repair"] == 10 and "5 min 30 s" in run.err


def test_a_network_in_periods_can_be_given_their_length(cli):
    run = cli("solve", "--time-unit", "h", "--capacity-per", "1h", "--duration", "7h", "--periods", 14, given=RIVER)
    assert (run.json["flow_before"], run.json["flow_after"], run.json["network"]["arcs"][1]["repair"]) == (34, 6, 3)


def test_in_python():
    arcs = [ni.Arc("s", "t", 600, transit_seconds=300, repair_seconds=600, directed=False)]
    network = ni.Network(arcs, ["s"], ["t"], rate_seconds=3600, flow_unit="pallets")
    solution = ni.solve(network, budget=1, duration=timedelta(hours=1))
    assert (solution.flow_before, solution.flow_after, ni.rank(network, duration="1h").flow_before) == (550, 450, 550)
    assert "cuts the pallets that get out from 550 to 450" in " ".join(ni.report(solution).split())
    graph = nx.DiGraph([("s", "t", {"capacity": 10, "time": 5})])
    assert (
        ni.solve(
            ni.from_networkx(graph, "s", "t", duration="1h", time_unit="min", capacity_per=1), budget=0
        ).flow_before
        == 550
    )
    for wrong in ({"duration": 45}, {"duration": "1h", "horizon": 3}, {"horizon": 3}):
        with pytest.raises(ni.InputError, match=r"unit|horizon"):
            ni.solve(network, budget=1, **wrong)
