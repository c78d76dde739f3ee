"""A user's program for release 1.2.0, through what its manual added. It must keep passing.

It imports the standard library, pandas and ni_tools alone, and writes in the folder that it runs in.
"""

import io
import warnings
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import pandas

import ni_tools as ni

INPUTS = Path(__file__).parent / "inputs"
assert {"Clearance", "clear", "grid", "to_frame"} <= set(ni.__all__)
warnings.simplefilter("ignore", ni.InputWarning)

# The fields of version 3, by position and by keyword.
arcs = [
    ni.Arc("quay", "hill", 600, 1, 0, None, True, "high", {"name": "High Road"}, 1, None, 1, 300, 600),
    ni.Arc("quay", "mill", 300, id="low", meta={"name": "Low Road"}, transit_seconds=120, repair_seconds=600),
    ni.Arc("mill", "hill", 300, id="lane", meta={"name": "Low Road"}, transit_seconds=180, repair_seconds=600),
]
quay = ni.Node("quay", None, None, None, None, None, None, 0, None, 1, 1, 1, None, None, 450, None)
assert quay == ni.Node("quay", supply=450, demand=None, repair_seconds=None, deadline_seconds=None)
roads = ni.Network(arcs, ["quay"], ["hill"], nodes=[quay], rate_seconds=3600, period_seconds=None, flow_unit="cars")

lines = []
found = ni.solve(roads, budget=1, duration="30min", periods=30, time_check=True, progress=lines.append)
assert (found.flow_before, found.flow_after, found.period_seconds, found.horizon) == (375, 275, 60, 29)
assert found.time_check.periods >= 60 and [round(flow) for flow in found.time_check[1:3]] == [375, 275] and lines
assert [(zone.id, zone.flow, zone.scenario) for zone in found.zones] == [("quay", 275, None)]
assert ni.solve(found, budget=1, duration=timedelta(minutes=20), periods=40, time_check=False).flow_after == 125
assert ni.solve(roads, budget=1, duration="30min", periods=30, plan=[("low", 3)]).flow_after == 325
assert ni.solve(found, plan=found.to_frame("strikes"), time_limit=None, threads=None).flow_after == 275
assert ni.expand(roads, duration="30min", periods=10).network.period_seconds == 180
curve = ni.frontier(roads, budget=1, duration="30min", periods=30, time_check=False, progress=None)
assert [point.flow_after for point in curve.points] == [375, 275]

ranking = ni.rank(roads, duration="30min", periods=30, by="name", time_limit=None, progress=None)
assert (ranking.by, ranking.stopped_by, [own.flow_after for own in ranking.targets]) == ("name", None, [275, 325])
assert ni.rank(roads, top=0).targets == ()
safe = ni.protect(roads, 1, budget=1, duration="30min", periods=30, by="name", time_check=False, progress=None)
assert (safe.by, safe.guaranteed, [own.street for own in safe.protected]) == ("name", 325, ["High Road"])

limits = {"time_limit": None, "gap": 0, "threads": 1, "seed": 0, "protect": (), "time_check": True}
out = ni.clear(roads, "100%", budget=1, period="1min", duration="2h", proof="out.proof", progress=None, **limits)
assert isinstance(out, ni.Clearance) and (out.status, out.stopped_by, out.for_good) == ("optimal", "proof", False)
assert (out.amount, out.limit, out.horizon_before, out.horizon_after, out.upper_bound) == (450, 119, 34, 41, 41)
assert out.network == out.solution.network and ni.schedule(out).solution.horizon == 40
assert ni.verify(out, proof="out.proof").ok
assert ni.clear(roads, amount=Decimal(150), budget=0, periods=15).horizon_before == 14
assert ni.clear(found, 150, budget=0, horizon=50).horizon_before == 14
ni.write(out, "out.json")
assert ni.read_document("out.json") == out and "are out in 35 min" in ni.report(out)

# Data frames, open files, and the keywords of real time and of filters.
assert list(ni.to_frame(found, "flows")["flow_before"]) == [250, 125, 125]
assert list(ranking.to_frame()["street"]) == ["High Road", "Low Road"]
assert list(safe.to_frame()["id"]) == ["high"] and list(curve.to_frame()["budget"]) == [0, 1]
assert list(found.to_frame("zones")["supply"]) == [450] and len(roads.to_frame("arcs")) == 3
table = pandas.DataFrame({"from": ["s", "s"], "to": ["t", "t"], "capacity": [600, 300], "kind": ["main", "lane"]})
clock = {"duration": "10min", "periods": 10, "transit": "2min", "repair": "3min", "capacity_per": "1h"}
filters = {"closed": "kind=lane", "strikable": ["kind=main,lane"], "excepted": (), "keep": "kind"}
network = ni.read(table, sources="s", sinks=["t"], supply=70, demand=90, time_unit="min", **clock, **filters)
assert [arc[2:6] for arc in network.arcs] == [(10, 1, 2, 2), (0, 1, 2, 2)]
assert ni.read(io.StringIO("from,to\ns,t\n"), sources="s", sinks="t", capacity=float("inf")).arcs[0].capacity is None
assert ni.read(network, period="30s").horizon == 19

town = ni.read(INPUTS / "town.osm", source_file=INPUTS / "zones.geojson", sink_file=INPUTS / "safe.geojson")
assert (town.flow_unit, town.rate_seconds) == ("vehicles", 3600) and ni.verify(ni.solve(town, budget=1)).ok

ranges = {"capacity": (1, 9), "cost": 1, "transit": (1, 2), "repair": 2}
shares = {"instant": 0.1, "protected": 0.2, "undirected": True}
made = ni.grid(3, 4, sources=1, sinks=2, budget=2, horizon=9, seed=5, **ranges, **shares)
assert (len(made.arcs), ni.solve(made).flow_before) == (17, 27)
assert ni.grid(preset="snet25", rows=None).name == "snet25"
assert ni.solve(made, method="lagrangian", seed=-1).flow_after <= 27
