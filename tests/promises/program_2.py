"""A user's program for release 1.1.0, through what its manual added. It must keep passing.

It imports the standard library and ni_tools alone, and writes in the folder that it runs in.
"""

import warnings
from decimal import Decimal
from pathlib import Path

import ni_tools as ni

NAMES = "Protection Ranking Scenario Verdict plot protect rank report sample verify"
INPUTS = Path(__file__).parent / "inputs"
assert set(NAMES.split()) <= set(ni.__all__)
warnings.simplefilter("ignore", ni.InputWarning)

# The fields of version 2, by position and by keyword.
arcs = [
    ni.Arc("depot", "bank", 10, 1, 1, 1, True, "road", None, (1, Decimal("0.5")), None, 2),
    ni.Arc("bank", "town", 7, transit=1, repair=1, id="bridge", damage=1, protect_cost=1),
    ni.Arc("bank", "town", 2, transit=1, id="rail", struck_with="bridge"),
]
town = ni.Node("town", None, None, None, None, None, None, 0, None, 2, 1, None)
assert town == ni.Node("town", weight=2, damage=1, protect_cost=None)
cases = [ni.Scenario("dry", 3), ni.Scenario(name="wet", probability=1, arcs={"bridge": {"capacity": 3}}, nodes={})]
river = ni.Network(arcs, ["depot"], ["town"], nodes=[town], budget=1, horizon=5, scenarios=cases)

found = ni.solve(river, proof="plan.proof")
assert (found.flow_before, found.flow_after, found.status) == (64, 32, "optimal")
assert [(own.name, own.flow_before, own.flow_after, own.meta) for own in found.scenarios][1] == ("wet", 40, 20, None)
assert {(entry.scenario, entry.weight) for entry in found.cut} == {("dry", 2), ("wet", 2)}
verdict = ni.verify(found, proof="plan.proof")
assert isinstance(verdict, ni.Verdict) and verdict and verdict.ok
assert ni.verify(ni.frontier(river, budget=1, proof="curve.proof"), proof="curve.proof").ok
assert (ni.schedule(found).tonnage_before[-1], ni.schedule(found).tonnage_after[-1]) == (32, 16)

ranking = ni.rank(river, top=None, horizon=5, static=False, protect=())
assert isinstance(ranking, ni.Ranking) and (ranking.flow_before, ranking.horizon, ranking.network) == (64, 5, river)
assert [(own.id, own.kind, own.cost, own.flow_after) for own in ranking.targets] == [
    ("bridge", "arc", 1, 32),
    ("road", "arc", 1, 42),
]

options = {"time_limit": 30, "gap": 0, "threads": 1, "seed": 0, "protect": (), "proof": "safe.proof"}
safe = ni.protect(river, 1, frontier=True, budget=1, horizon=5, static=False, **options)
assert isinstance(safe, ni.Protection) and (safe.status, safe.stopped_by) == ("optimal", "proof")
assert (safe.protect_budget, safe.flow_unprotected, safe.guaranteed, safe.upper_bound) == (1, 32, 42, 42)
assert [(own.id, own.kind, own.cost) for own in safe.protected] == [("bridge", "arc", 1)]
assert [point.guaranteed for point in safe.points] == [32, 42] and safe.attacks[0].leaves_at_most == 32
assert ni.schedule(safe).solution == safe.solution
for document in (ranking, safe):
    ni.write(document, "document.json")
    assert ni.read_document("document.json") == document
assert ni.verify("document.json", proof="safe.proof").ok

sampled = ni.sample(river, 3, seed=2, capacity_spread=0.3, transit_spread=0, success=0.9)
assert [own.arcs["road"]["capacity"] for own in sampled.scenarios] == [Decimal("12.8"), Decimal("9.6"), Decimal("9.3")]
assert "from 64 to 32" in " ".join(ni.report(found, "report.md", to="markdown", all=True).split())
assert "<svg" in ni.report({"one": found, "two": safe}, to="html")
assert ni.plot(found, "plan.svg").axes and Path("plan.svg").stat().st_size

# Maps and roads.
roads = ni.read(
    INPUTS / "roads.geojson",
    format="geojson",
    source_file=INPUTS / "west.geojson",
    sink_file=[INPUTS / "east.txt"],
    lookup=INPUTS / "classes.csv",
    period=1,
    capacity_per=60,
    horizon=20,
    snap=1,
    crs="EPSG:4326",
    both_ways=True,
)
assert [arc[:7] for arc in roads.arcs] == [
    ("n1", "n2", 32, 2, 3, 5, False),
    ("n2", "n3", 32, 2, 4, 5, True),
    ("n1", "n3", 2, 1, 13, 3, False),
]
assert ni.solve(roads, budget=2).flow_after == 272
Path("arcs.csv").write_text("id,from,to,length,speed\nx,s,t,2,30\n")
Path("cases.csv").write_text("scenario,arc,capacity\nlow,x,1\nhigh,x,5\n")
table = ni.read("arcs.csv", sources="s", sinks="t", capacity=4, period=2, length_unit="km", scenarios="cases.csv")
assert (table.arcs[0][2:5], ni.solve(table, budget=0).flow_before) == ((4, 1, 2), 3)
for name in ("map.geojson", "map.gpkg"):
    ni.write(roads, name)
assert len(ni.read("map.gpkg", sheet="arcs", sources=["n1"], sinks=["n3"]).arcs) == 3
