"""How many a front overtakes in SUMO, whose drivers do not foresee it, beside our estimate and our best case."""

import importlib.util
import json
import sys
from pathlib import Path
from statistics import median

from sumo_roads import as_xml
from traffic import TOWNS

from timing import process, row, table, target
from towns import reference, zones


def run(instances):
    if not instances.outside("tools/fire_in_sumo.py") or not importlib.util.find_spec("sumolib"):
        print("\nskipped: it needs the data folder, and pip install eclipse-sumo sumolib")
        return
    tool = reference(instances)
    ratios = {"overtaken": [], "cut_off": []}
    table("Town", "Seed", "Front's angle", "SUMO", "Overtaken", "Cut off")
    for seed in instances.seeds(1, 2):
        for town in TOWNS:
            osm = as_xml(instances.data / "data/osm" / tool.EXTRACTS[town], instances.scratch)
            _, district, _, safe = zones(instances.towns(seed), town)
            words = [osm, district, safe, instances.scratch / "sumo", Path(sys.executable).parent]
            ran = process(sys.executable, "-B", instances.data / "tools/fire_in_sumo.py", *words)
            for front in map(json.loads, ran.out.splitlines()):
                row(town, seed, front["angle"], front["sumo"], round(front["overtaken"]), round(front["cut_off"]))
                for field, found in ratios.items():
                    found.append(front["sumo"] / max(1, front[field]))
    for field, found in ratios.items():
        print(
            f"\nSUMO's count over {field}: a median of {median(found):.2f}, from {min(found):.2f} to {max(found):.2f}"
        )
    target("the median for overtaken", median(ratios["overtaken"]), least=0.7, most=1.3)
