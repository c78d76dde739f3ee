"""Supplies and clearance times on the towns, on one thread."""

import json
from functools import partial
from itertools import combinations, product
from statistics import geometric_mean

from field import gap
from scipy.optimize import brentq
from speed import counted, solve

import ni_tools as ni

import peers
from timing import in_turns, row, table, target
from towns import reference

SHARE = 0.7
"""Of what could leave unopposed: so much do the zones hold, as in the data folder's four-zone rows."""


def four_zones(instances, seed):
    known = {own["network"]: own for own in instances.answers("instances/town-answers.csv")} if seed == 1 else {}
    table("Four zones", "Flow", "Gap, %", "Ours, s", "HiGHS, s")
    left_open = 0
    for path in sorted(instances.towns(seed).glob("zones/*.json")):
        solution, theirs = (ran := solve(path)).json, ""
        left_open += solution["status"] != "optimal"
        if known:
            assert (
                solution["lower_bound"] <= int(known[f"zones/{path.stem}"]["best_known"]) <= solution["flow_after"]
            ), path
        if instances.peers:
            theirs, flow = peers.highs(network := ni.read(path), network.budget)
            assert flow is None or solution["lower_bound"] <= flow <= solution["flow_after"], path
        row(path.stem, solution["flow_after"], max(0.0, gap(solution)), ran.seconds, theirs)
    target(f"four-zone rows of seed {seed} left open", left_open, most=1)


def seconds(path, *flags, **more):
    return counted(solve(path, *flags, **more))


def other_numbers_of_zones(instances, tool, towns):
    table("Network", "No zone, s", "One, s", "Twenty, s", "Gap, %", "Every junction, s", "Gap, %")
    ratios = []
    for town, budget in product(towns, (3, 10)):
        path = instances.towns(1) / f"{town}-{budget}.json"
        network, people = json.loads(path.read_text()), round(SHARE * solve(path, "--budget", 0).json["flow_before"])
        plain, one = in_turns(partial(seconds, path), partial(seconds, path, "--supply", people))
        each = [{"id": name, "supply": people // len(network["sources"])} for name in network["sources"]]
        twenty = tool.zoned(network, 1, people, min(20, len(each) // 2))
        runs = [solve(instances.save("zoned", own)) for own in (twenty, network | {"version": 3, "nodes": each})]
        row(path.stem, plain, one, *(figure for ran in runs for figure in (ran.seconds, max(0.0, gap(ran.json)))))
        ratios.append(one / plain)
    target(f"one zone's time over none's, at worst (mean {geometric_mean(ratios):.2f})", max(ratios), most=1.5)


def quarters(district, members, at):
    """The district's four quarters, and the junctions in each."""
    (west, south), _, (east, north) = district[0][:3]
    x, y = 0.51 * west + 0.49 * east, 0.51 * south + 0.49 * north  # a junction lies at the very centre
    for left, right in ((west, x), (x, east)):
        for bottom, top in ((south, y), (y, north)):
            ring = [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
            yield ring, [node for node in members if left < at[node][0] < right and bottom < at[node][1] < top]


def exact_minutes(tool, links, zones, sinks):
    """Every set of zones must be able to clear by itself, and that is enough (Hoppe and Tardos, 2000)."""

    def shortfall(chosen, minutes):
        sources = [node for _, members, _ in chosen for node in members]
        return tool.exact_flow(links, sources, sinks, minutes) - sum(supply for *_, supply in chosen)

    minutes = 0.0
    for chosen in (own for size in range(len(zones), 0, -1) for own in combinations(zones, size)):
        if shortfall(chosen, minutes) < 0:
            minutes = brentq(partial(shortfall, chosen), minutes, 600, xtol=1e-3)
    return minutes


def clearances(instances, tool, towns):
    table("Town", "Seed", "Exact, min", "Ours, % off", "Budget 3, min", "ni-clear, s", "One solve, s")
    errors, ratios = [], []
    for seed, town in product(instances.seeds(1, 2, 3), towns):
        links, sources, sinks, minutes, district, _ = tool.evacuation(town, seed)
        parts = [own for own in quarters(district, sources, tool.roads(town)[1]) if own[1]]
        parts = [own for own in parts if tool.exact_flow(links, own[1], sinks, minutes) > 0]
        people = SHARE * tool.exact_flow(links, sources, sinks, minutes)
        zones = [(ring, members, round(people * len(members) / len(sources)) or 1) for ring, members in parts]
        features = [
            {
                "type": "Feature",
                "properties": {"supply": supply},
                "geometry": {"type": "Polygon", "coordinates": [ring]},
            }
            for ring, _, supply in zones
        ]
        flags = [instances.data / "data/osm" / tool.EXTRACTS[town], "--lookup", instances.data / "tools/classes.csv"]
        flags += ["--source-file", instances.save("zoned", {"type": "FeatureCollection", "features": features})]
        flags += [
            "--sink-file",
            instances.towns(seed) / f"{town}-safe.geojson",
            "--repair",
            f"{10 * minutes}s",
            "--budget",
            3,
            "--pooled",  # as the exact times are
        ]
        found, exact = (ran := solve(*flags, command="ni-clear")).json, exact_minutes(tool, links, zones, sinks)
        period = found["solution"]["period_seconds"]
        before, after = (float(period) * (found[key] + 1) / 60 for key in ("horizon_before", "horizon_after"))
        one = seconds(*flags, "--period", f"{period}s", "--horizon", found["horizon_after"])
        errors.append(100 * (before / exact - 1))
        ratios.append(counted(ran) / one)
        row(town, seed, exact, errors[-1], after, counted(ran), one)
    target("the most that a clearance time with no strikes is off the exact one, %", max(map(abs, errors)), most=3)
    target(f"ni-clear's time over one solve's, at worst (mean {geometric_mean(ratios):.1f})", max(ratios), most=5)


def run(instances):
    if not instances.outside("tools/towns.py"):
        return
    tool = reference(instances)
    towns = ["krems"] if instances.quick else list(tool.EXTRACTS)
    for seed in instances.seeds(1, 2, 3):
        four_zones(instances, seed)
    clearances(instances, tool, towns)
    other_numbers_of_zones(instances, tool, towns)
