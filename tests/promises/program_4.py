"""A user's program for release 1.3.0, through what its manual added. It must keep passing.

It imports the standard library and ni_tools alone, and writes in the folder that it runs in.
"""

import warnings
from pathlib import Path

import ni_tools as ni

INPUTS = Path(__file__).parent / "inputs"
assert {"Exits", "Zone", "exits"} <= set(ni.__all__)
warnings.simplefilter("ignore", ni.InputWarning)

# Several resources.
arcs = [
    ni.Arc("quay", "hill", 9, id="bridge", resource="collapse"),
    ni.Arc("quay", "hill", 8, id="tunnel", resource="collapse"),
    ni.Arc("quay", "hill", 4, id="road", repair=2),
]
roads = ni.Network(arcs, ["quay"], ["hill"], budget=2, horizon=9, budgets={"collapse": 1})
solution = ni.solve(roads, proof="proof", trace="trace.csv")
assert (solution.flow_after, solution.spent, solution.spent_by) == (96, 2, {"collapse": 1})
assert solution.budgets == {"collapse": 1} and ni.verify(solution, proof="proof").ok
assert ni.solve(roads, budgets={"collapse": 2}).flow_after == 16
assert ni.solve(roads, budgets={"collapse": 2}, budget=4).multiplier == 0
assert "from 210 to 96" in " ".join(ni.report("trace.csv").split())
assert ni.grid(3, 3, budgets={"air": 1}).budgets == {"air": 1}
ni.write(roads, "small.lp", compact=True)

# Homes that get ready by a curve, and the user's own incident.
homes = [ni.Node("mill", supply=20, zone="town"), ni.Node("quay", supply=10, zone="town")]
arcs = [ni.Arc("mill", "quay", 5, id="lane", transit=1, repair=1), ni.Arc("quay", "hill", 10, id="road", repair=1)]
town = ni.Network(arcs, ["mill", "quay"], ["hill"], nodes=homes, named_zones=[ni.Zone("town", ready=(0.5, 1))])
clearance = ni.clear(town, budget=1)
assert (clearance.horizon_before, clearance.horizon_after, clearance.cut_off) == (4, 6, 0)
assert [(zone.zone, zone.horizon_after) for zone in clearance.by_zone] == [("town", 6)]
assert clearance.by_share[-1].share == 1 and ni.clear(town, plan=[("lane", 0)]).horizon_after == 6

exits = ni.exits(town, budget=2, top=5, every_node=False)
assert isinstance(exits, ni.Exits) and [pocket.supply for pocket in exits.pockets] == [30]
ni.write(exits, "exits.json")
assert ni.read_document("exits.json") == exits and ni.verify(exits)

areas = {"source_file": INPUTS / "zones.geojson", "sink_file": INPUTS / "safe.geojson"}
spread = ni.read(INPUTS / "town.osm", **areas, departures=INPUTS / "ready.csv", closed=[INPUTS / "fire.geojson"])
pooled = ni.read(INPUTS / "town.osm", **areas, pooled=True, resource="crash", budgets={"crash": 1})
assert len(pooled.sources) == 2 < len(spread.sources)
