"""An answer must not hang on where a map's ways were cut: real towns, and the same with minor streets in pieces."""

import math
from itertools import count, pairwise

import osmium
from speed import solve

from timing import process, row, table, target
from towns import reference, zones

MINOR = {"residential", "living_street", "unclassified", "road"}
METRES = 40
METRES_PER_DEGREE = 111_195
FIRST_NEW_ID = 10**11
VEHICLES = 3000


def pieces_of(way, nodes, ids):
    """Return the lists of nodes into which a way is cut. Each new node is added to `nodes`."""
    pieces = [[way[0]]]
    covered = 0.0
    for start, end in pairwise(way):
        (x0, y0), (x1, y1) = nodes[start][0], nodes[end][0]
        length = METRES_PER_DEGREE * math.hypot((x1 - x0) * math.cos(math.radians(y0)), y1 - y0)
        along = METRES - covered
        while along < length:
            nodes[cut := next(ids)] = (x0 + (x1 - x0) * along / length, y0 + (y1 - y0) * along / length), {}
            pieces[-1].append(cut)
            pieces.append([cut])
            along += METRES
        covered = length - (along - METRES)
        pieces[-1].append(end)
    return pieces


def in_pieces(path, folder):
    """Return a file of the same map, in which no minor way is longer than METRES."""
    nodes, ways = {}, []
    ids = count(FIRST_NEW_ID)
    for item in osmium.FileProcessor(path, osmium.osm.NODE | osmium.osm.WAY):
        if item.is_node():
            nodes[item.id] = (item.lon, item.lat), dict(item.tags)
        elif "highway" in item.tags:
            ways.append(([node.ref for node in item.nodes], dict(item.tags)))
    cut = []
    for way, tags in ways:
        is_to_cut = tags["highway"] in MINOR and tags.get("area") != "yes" and all(node in nodes for node in way)
        cut += [(piece, tags) for piece in (pieces_of(way, nodes, ids) if is_to_cut else [way])]
    written = folder / "pieces.osm.pbf"
    with osmium.SimpleWriter(written, overwrite=True) as writer:
        for name, (position, tags) in sorted(nodes.items()):
            writer.add_node(osmium.osm.mutable.Node(id=name, location=position, tags=tags, version=1))
        for name, (way, tags) in enumerate(cut, 1):
            writer.add_way(osmium.osm.mutable.Way(id=name, nodes=way, tags=tags, version=1))
    return written


def figures(instances, osm, areas):
    """Return the minutes of the clearing, and how many have only one way out."""
    network = instances.scratch / "town.json"
    process("ni-convert", osm, *areas, "--supply", VEHICLES, "-o", network)
    found = solve(network, "--budget", 0, "--no-time-check", "--period", "10s", command="ni-clear").json
    pockets = process("ni-exits", network).json["pockets"]
    return (found["horizon_before"] + 1) / 6, float(sum(pocket["supply"] for pocket in pockets))


def run(instances):
    if not instances.outside("tools/towns.py"):
        return
    tool = reference(instances)
    table("Town", "Seed", "Minutes", "In pieces", "With one way out", "In pieces")
    times, pockets = [], []
    for town in ["krems"] if instances.quick else tool.EXTRACTS:
        whole = instances.data / "data/osm" / tool.EXTRACTS[town]
        maps = whole, in_pieces(whole, instances.scratch)
        for seed in instances.seeds(1, 2):
            before, after = (figures(instances, osm, zones(instances.towns(seed), town)) for osm in maps)
            row(town, seed, before[0], after[0], before[1], after[1])
            times.append(100 * abs(after[0] / before[0] - 1))
            pockets.append(100 * abs(after[1] / before[1] - 1))
    target("the most that a clearance time moves, %", max(times), most=3)
    target("the most that those with one way out move, %", max(pockets), most=10)
