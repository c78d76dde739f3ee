"""How true is the model? Real towns from their own files, against the exact flow in continuous time."""

import csv
import importlib.util
import json
import sys
from functools import partial

import geopandas

import ni_tools as ni

from timing import in_turns, process, row, seconds, table, target

TNTP = {"anaheim": "Anaheim_net.tntp", "chicago": "ChicagoSketch_net.tntp"}


def reference(instances):
    """The data folder's script, which poses the evacuations and finds their exact flows."""
    sys.modules["field"] = _module(instances.data / "tools/field.py")  # it has a namesake among the benchmarks
    found = _module(instances.data / "tools/towns.py")
    del sys.modules["field"]
    return found


def _module(path):
    spec = importlib.util.spec_from_file_location(f"outside_{path.stem}", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def zones(folder, town):
    return ["--source-file", folder / f"{town}-district.geojson", "--sink-file", folder / f"{town}-safe.geojson"]


def links_in(network, tool):
    """Our own reading, before any time is rounded. The part sumo_roads tests the reading itself."""
    links = []
    for arc in network.arcs:
        ways = [arc[:2]] if arc.directed else [arc[:2], arc[1::-1]]
        links += [tool.Link(*ends, float(arc.capacity), float(arc.transit_seconds) / 60) for ends in ways]
    return links


def cases(instances, tool, seed):
    """Each one's name, its file and flags, and its links, sources, sinks and minutes."""
    folder, classes = instances.towns(seed), instances.data / "tools/classes.csv"
    for posed in csv.DictReader((folder / "towns.csv").read_text().splitlines()):
        town, path = posed["town"], instances.data / "data/osm" / posed["file"]
        files = {town: path}
        if town == "monaco":
            files["monaco, as uncut lines"] = layer = instances.scratch / "monaco.gpkg"
            if not layer.exists():
                geopandas.read_file(path, layer="lines").query("highway.notna()").to_file(layer)
        for name, file in files.items():
            areas = zones(folder, town)
            network = ni.read(file, source_file=areas[1], sink_file=areas[3], lookup=classes)
            links = links_in(network, tool)
            ends = {node for link in links for node in link[:2]}
            terminals = ([node for node in nodes if node in ends] for nodes in (network.sources, network.sinks))
            yield name, [file, *areas, "--lookup", classes], (links, *terminals, float(posed["minutes"]))
    for city, name in TNTP.items():
        network = json.loads((folder / f"{city}-3.json").read_text())
        links = [
            tool.Link(tail, head, capacity, minutes) for tail, head, capacity, _, minutes in tool.field.links(city)
        ]
        times = tool.quickest(links, network["sources"])
        minutes = 2 * min(times[sink] for sink in network["sinks"] if sink in times)
        flags = [instances.data / "data/tntp" / name, "--time-unit", "min", "--capacity-per", "1h"]
        flags += [word for role in ("source", "sink") for node in network[f"{role}s"] for word in (f"--{role}", node)]
        yield city, flags, (links, network["sources"], network["sinks"], minutes)


def percent(value, of, whole):
    return 100 * (float(value) - of) / whole


def run(instances):
    if not instances.outside("tools/towns.py"):
        return
    tool, errors, moves, unproved = reference(instances), [], [], []
    table("Town", "Seed", "Exact", "Before, % off", "After, % off", "Check, %", "Built-in classes, %", "Seconds")
    for seed in instances.seeds(1, 2, 3):
        for name, flags, case in cases(instances, tool, seed):
            minutes, exact = case[-1], tool.exact_flow(*case)
            (by_script := instances.scratch / "by-script.json").write_text(json.dumps(tool.in_periods(name, *case, 3)))
            timing = ["--duration", f"{minutes:.6f}min", "--repair", f"{minutes * 10:.6f}s", "--threads", 1]
            ran = process("ni-solve", *flags, *timing, "--budget", 3)
            ours, suite = ran.json, process("ni-solve", by_script).json
            before, after = (float(suite[key]) * minutes / 60 / 120 for key in ("flow_before", "flow_after"))
            errors.append(percent(ours["flow_before"], exact, exact))
            moves.append(percent(ours["flow_after"], after, before))
            unproved += [f"{name} {seed}"] * (ours["status"] != "optimal")
            check = max(
                (percent(ours["time_check"][key], float(ours[key]), exact) for key in ("flow_before", "flow_after")),
                key=abs,
            )
            by_lanes = ""
            if "--lookup" in flags:
                built_in = process("ni-solve", *flags[:-2], *timing, "--budget", 0, "--no-time-check").json
                by_lanes = percent(built_in["flow_before"], exact, exact)
            row(name, seed, exact, errors[-1], moves[-1], check, by_lanes, ran.seconds)
    target("the most that flow_before is off the exact flow, %", max(map(abs, errors)), most=3)
    target("the most that flow_after is off the suite's, % of flow_before", max(map(abs, moves)), most=3)
    target(f"rows left open {unproved}", len(unproved), most=0)

    folder, path = instances.towns(1), instances.data / "data/osm/campo-grande.osm.gz"
    files = {"source_file": folder / "campo-grande-district.geojson", "sink_file": folder / "campo-grande-safe.geojson"}
    read = partial(ni.read, path, **files, duration="20min", repair="200s")
    ours, theirs = in_turns(partial(seconds, read), partial(seconds, partial(tool.roads, "campo-grande")), rounds=7)
    target(f"reading and cutting Campo Grande ({ours:.2f} s) over the script's reader", ours / theirs, most=2)
