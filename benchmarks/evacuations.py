"""Clearance times and ways out from raw maps: how true the periods are, and the time and memory for a city."""

import json
from functools import partial

from speed import solve

from timing import in_turns, process, row, table, target
from towns import reference, zones

VEHICLES = 3000
DEPARTURES = "time,share\n0min,0\n10min,30%\n25min,90%\n40min,100%\n"
FINER = 6
CITY = "porto-alegre.osm.pbf"


def fire(instances, district):
    """It crosses half of the district from the west, an eighth each ten minutes."""
    (west, south), _, (east, north) = district["coordinates"][0][:3]
    features = []
    for step in range(1, 5):
        edge = west + (east - west) * step / 8
        ring = [[west, south], [edge, south], [edge, north], [west, north], [west, south]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": {"from": f"{10 * step}min"}, "geometry": geometry})
    return instances.save("fire", {"type": "FeatureCollection", "features": features})


def unopposed(*flags):
    """The seconds that the clearing takes, those of a period, and how many are cut off."""
    found = solve(*flags, "--budget", 0, "--no-time-check", "--time-limit", "none", command="ni-clear").json
    period = float(found["solution"]["period_seconds"])
    return period * (found["horizon_before"] + 1), period, float(found["cut_off"])


def in_finer_periods(instances, tool):
    table("Town", "With", "Period, s", "Minutes", f"Off {FINER} times shorter periods, %", "Cut off", "Then")
    (departures := instances.scratch / "ready.csv").write_text(DEPARTURES)
    errors = []
    for town in ["krems"] if instances.quick else tool.EXTRACTS:
        areas = zones(instances.towns(1), town)
        plain = [instances.data / "data/osm" / tool.EXTRACTS[town], *areas, "--supply", VEHICLES]
        curve = ["--departures", departures]
        hazard = ["--closed", fire(instances, json.loads(areas[1].read_text()))]
        cases = {"neither": [], "a curve": curve, "a hazard": hazard, "both": [*curve, *hazard]}
        for name, more in list(cases.items())[: 2 if town == "campo-grande" else None]:  # too large to expand so finely
            seconds, period, cut_off = unopposed(*plain, *more)
            finer, _, then = unopposed(*plain, *more, "--period", f"{period / FINER:.6f}s")
            errors.append(100 * (seconds / finer - 1))
            row(town, name, period, seconds / 60, errors[-1], cut_off, then)
    target("the most that a time is off, %", max(map(abs, errors)), most=2)


def a_city(instances, tool):
    *_, district, safe = tool.evacuation(CITY, 1)
    flags = [instances.data / "data/osm" / CITY, "--supply", 10 * VEHICLES]
    for flag, rings in (("--source-file", district), ("--sink-file", safe)):
        flags += [flag, instances.save(flag[2:], {"type": "Polygon", "coordinates": rings})]
    ran = solve(*flags, "--repair", "10min", "--budget", 0, command="ni-clear")
    assert ran.json["horizon_before"] and ran.json["by_share"]
    target("Porto Alegre's time with no strikes, s", ran.seconds, most=15)
    target("its memory, MB", ran.peak_bytes // 10**6, most=2000)

    def seconds(*words):
        return process(*words).seconds

    every_node = [flags[0], *flags[-2:]]
    timers = (
        partial(seconds, "ni-convert", *flags),
        partial(seconds, "ni-exits", *flags),
        partial(seconds, "ni-exits", *every_node),
    )
    reading, *exits = in_turns(*timers)
    target(f"ni-exits over the reading ({reading:.1f} s), for the district or every node", max(exits) / reading, most=2)


def run(instances):
    if instances.outside("tools/towns.py"):
        a_city(instances, tool := reference(instances))
        in_finer_periods(instances, tool)
