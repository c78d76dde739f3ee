"""A planner's questions on the towns, from their own files: streets to protect, and the flow that a map shows."""

import csv
from functools import partial

from speed import counted, solve

import ni_tools as ni
from ni_tools.flows.routes.shown import loads_of

from timing import in_turns, row, seconds, table, target
from towns import zones


def run(instances):
    if not instances.outside("tools/towns.py"):
        return
    folder, saved = instances.towns(1), instances.scratch / "town.json"
    towns = list(csv.DictReader((folder / "towns.csv").read_text().splitlines()))
    table("Town", "Three streets", "Status", "Protecting, s", "Solving, s", "The map's two flows, s")
    left_open, ratios = 0, []
    for own in towns[:1] if instances.quick else towns:
        flags = [instances.data / "data/osm" / own["file"], *zones(folder, own["town"]), "--budget", 3]
        flags += ["--duration", f"{own['minutes']}min", "--repair", f"{10 * float(own['minutes'])}s"]
        ran = solve(*flags, "--by", "name", "--protect-budget", 3, command="ni-protect")
        left_open += ran.json["status"] != "optimal"
        solve(*flags, "-o", saved)
        routed = partial(seconds, partial(loads_of, ni.read_document(saved)))
        solving, routing = in_turns(lambda flags=flags: counted(solve(*flags)), routed, rounds=1)
        ratios.append(routing / solving)
        row(own["town"], float(ran.json["guaranteed"]), ran.json["status"], ran.seconds, solving, routing)
    target("towns whose three best streets are not proved in 60 s", left_open, most=1)
    target("the time of a map's flows over the solve's, at worst", max(ratios), most=1)
