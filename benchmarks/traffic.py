"""Our clearance times beside those of SUMO's drivers, with people at every junction. It needs SUMO's Python package."""

import importlib.util
import json
import sys
from pathlib import Path
from statistics import median

from sumo_roads import as_xml

from timing import process, row, table
from towns import reference, zones

TOWNS = ("helsinki", "krems", "monaco", "bayreuth")
DRIVERS = {"dynamic": "Drivers who reroute", "plan": "Drivers held to our routes"}


def simulated(instances, osm, areas, drivers):
    words = [osm, areas[1], areas[3], instances.scratch / "sumo", "--ni", Path(sys.executable).parent]
    return json.loads(process(sys.executable, instances.data / "tools/simulate.py", *words, "--drivers", drivers).out)


def run(instances):
    if not instances.outside("tools/simulate.py") or not importlib.util.find_spec("sumolib"):
        print("\nskipped: it needs the data folder, and pip install eclipse-sumo sumolib")
        return
    tool, ratios = reference(instances), {drivers: [] for drivers in DRIVERS}
    table("Town", "Seed", "Ours, min", *(f"{name}, min" for name in DRIVERS.values()))
    for seed in instances.seeds(1, 2):
        for town in TOWNS:
            osm = as_xml(instances.data / "data/osm" / tool.EXTRACTS[town], instances.scratch)
            runs = {
                drivers: simulated(instances, osm, zones(instances.towns(seed), town), drivers) for drivers in DRIVERS
            }
            for drivers, ran in runs.items():
                ratios[drivers] += [ran["t100"] / ran["product"]] if ran["t100"] else []
            row(town, seed, runs["plan"]["product"], *(ran["t100"] or "not all" for ran in runs.values()))
    for drivers, found in ratios.items():
        print(
            f"\n{DRIVERS[drivers]}: a median of {median(found):.2f} times ours, from {min(found):.2f} to "
            f"{max(found):.2f}"
        )
