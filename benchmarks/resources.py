"""Several resources, on one thread: the thesis's grids against HiGHS, and towns with a collapse and two crashes."""

import csv
import json
import random

from field import gap
from speed import counted, solve

from exact import against_highs, proof
from timing import process, row, table, target
from towns import zones

NAMES = ("air", "land", "sea")


def split_in_three(instances, path):
    """Each arc draws on one resource at random, and each resource has a third of the budget."""
    network = json.loads(path.read_text())
    chance = random.Random(path.stem)
    arcs = [arc | {"resource": chance.choice(NAMES)} for arc in network["arcs"]]
    budgets = {name: (network["budget"] + number) // len(NAMES) for number, name in enumerate(NAMES)}
    return instances.save(f"{path.stem}.split", network | {"version": 4, "arcs": arcs, "budget": 0, "budgets": budgets})


def is_a_structure(arc):
    return any(arc.get("meta", {}).get(tag, "no") != "no" for tag in ("bridge", "tunnel"))


def with_a_collapse(network):
    """A crash can close any road. A bridge or a tunnel can also fall, so a second arc of no length follows it."""
    arcs = []
    for arc in network["arcs"]:
        if not is_a_structure(arc) or "struck_with" in arc:
            arcs.append(arc)
            continue
        middle = f"{arc['id']} middle"
        lasting = {"resource": "collapse", "repair": None, "transit": 0, "transit_seconds": 0}
        kept = {key: value for key, value in arc.items() if key != "repair_seconds"}
        arcs += [arc | {"to": middle}, kept | lasting | {"id": f"{arc['id']} structure", "from": middle}]
    return network | {"version": 4, "arcs": arcs, "budget": 2, "budgets": {"collapse": 1}}


def towns(instances):
    table("Town", "Seed", "Before", "After", "Collapses", "Gap, %", "Seconds")
    slowest = 0
    for seed in instances.seeds(1, 2, 3):
        folder = instances.towns(seed)
        for posed in csv.DictReader((folder / "towns.csv").read_text().splitlines()):
            town, minutes = posed["town"], int(posed["minutes"])
            flags = [*zones(folder, town), "--repair", f"{minutes * 10}s"]
            network = json.loads(process("ni-convert", instances.data / "data/osm" / posed["file"], *flags).out)
            ran = solve(instances.save("town", with_a_collapse(network)), "--duration", f"{minutes}min")
            found = ran.json
            flows = float(found["flow_before"]), float(found["flow_after"])
            row(town, seed, *flows, found.get("spent_by", {}).get("collapse", 0), max(0.0, gap(found)), ran.seconds)
            slowest = max(slowest, counted(ran))
    target("the slowest town's proof, s", slowest, most=10)


def run(instances):
    paths = [path for seed in instances.seeds(None, 2, 3) for path in instances.grids("dnet100", seed=seed)]
    split = [split_in_three(instances, path) for path in paths]
    if instances.peers:
        against_highs(split, over=0, least=10)
    else:
        target("the slowest grid's proof, s", max(proof(path, 1).seconds for path in split), most=60)
    if instances.outside("tools/towns.py"):
        towns(instances)
