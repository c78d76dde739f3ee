"""Our reading of OpenStreetMap beside SUMO's netconvert: each way's access, directions and lanes for cars."""

import gzip
import importlib.util
import xml.etree.ElementTree as ET
from collections import Counter, defaultdict
from pathlib import Path

import osmium

from ni_tools.building.roads.classes import CLASSES
from ni_tools.conversion.reading import read_network
from ni_tools.options.files import File
from ni_tools.options.reading import Options

from timing import process, row, table, target

ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")
NETCONVERT = "--keep-edges.by-vclass passenger --no-internal-links --no-turnarounds --osm.lane-access --no-warnings"


def as_xml(path, folder):
    plain = folder / f"{path.name.split('.')[0]}.osm"
    if path.suffix == ".gz":
        plain.write_bytes(gzip.decompress(path.read_bytes()))
    elif not plain.exists():
        with osmium.SimpleWriter(plain) as writer:
            for item in osmium.FileProcessor(path):
                writer.add(item)
    return plain


def ours(path, ways, folder):
    """For each way, the least lanes forward and backward. A table makes each capacity the number of lanes."""
    lanes = folder / "lanes.csv"
    lanes.write_text("highway,lane_capacity\n" + "".join(f"{name},1\n" for name in CLASSES))
    network = looked_at(path, lanes)
    found = defaultdict(dict)
    for arc in network.arcs:
        way = arc.meta["osm_id"]
        tail, head = (int(end.partition("#")[0]) for end in arc[:2])
        nodes, tags = ways[way]
        if tail == head or nodes.count(tail) > 1 or nodes.count(head) > 1:  # on a loop, the order shows no direction
            sides = ["backward" if arc.id.endswith(":reverse") or tags.get("oneway") == "-1" else "forward"]
        else:
            sides = ["forward" if nodes.index(tail) < nodes.index(head) else "backward"]
        for side in sides if arc.directed else ("forward", "backward"):
            found[way][side] = min(arc.capacity, found[way].get(side, arc.capacity))
    return found


def looked_at(path, lookup):
    options = Options.of({"lookup": [File("lanes", lookup.read_bytes())]})._replace(looking=True)
    return read_network(path.read_bytes(), path.name, options)


def theirs(path, folder):
    import sumo

    net = folder / "town.net.xml"
    process(Path(sumo.SUMO_HOME) / "bin/netconvert", "--osm-files", path, "-o", net, *NETCONVERT.split())
    found = defaultdict(dict)
    for edge in ET.parse(net).iter("edge"):
        name = edge.get("id")
        way = int(name.lstrip("-").partition("#")[0].partition("-")[0])
        side = "backward" if name.startswith("-") else "forward"
        if lanes := sum(map(takes_cars, edge.iter("lane"))):
            found[way][side] = min(lanes, found[way].get(side, lanes))
    return found


def takes_cars(lane):
    if allowed := lane.get("allow"):
        return not {"passenger", "all"}.isdisjoint(allowed.split())
    return {"passenger", "all"}.isdisjoint(lane.get("disallow", "").split())


def kind_of(tags, we, they):
    """Why the two differ, in the words of docs/maps.md. None if that is not known."""
    keys = " ".join(tags)
    restricted = any(key.split(":")[0] in ACCESS for key in tags)
    if not we:
        if tags.get("highway") not in CLASSES or tags.get("area") == "yes":
            return "another class"
        if tags.get("oneway") == "reversible":
            return "reversible"
        if restricted or "impassable" in (*tags, *tags.values()):
            return "access"
        return "bus lanes" if "lanes:" in keys else None
    if not they:
        if tags["highway"] == "road":
            return "another class"
        return "access" if restricted else None
    if we.keys() != they.keys():
        if restricted or "oneway:" in keys:
            return "access"
        return "one-way" if "oneway" not in tags or ";" in tags["oneway"] else None
    if "lanes" not in tags and "lanes:forward" not in tags and "lanes:backward" not in tags:
        return "untagged lanes"
    if any(word in keys for word in ("bus", "psv", "both_ways")):
        return "bus lanes"
    return (
        "odd lanes"
        if not tags.get("lanes", "0").isdigit() or int(tags.get("lanes", 1)) % 2 or "lanes:" in keys
        else None
    )


def run(instances):
    if not importlib.util.find_spec("sumo"):
        print("\nskipped: eclipse-sumo is not installed")
        return
    paths = instances.outside("data/osm/*.osm.*")
    table("extract", "ways that either has", "alike", "we give less", "we give more", "by kind")
    unexplained = []
    for path in paths[: 2 if instances.quick else None]:
        plain = as_xml(path, instances.scratch)
        reader = osmium.FileProcessor(plain, osmium.osm.WAY)
        ways = {way.id: ([node.ref for node in way.nodes], dict(way.tags)) for way in reader}
        by_us = ours(plain, ways, instances.scratch)
        by_them = theirs(plain, instances.scratch)
        either = by_us.keys() | by_them.keys()
        differing = [way for way in either if by_us[way] != by_them[way]]
        more = [way for way in differing if any(n > by_them[way].get(side, 0) for side, n in by_us[way].items())]
        kinds = {way: kind_of(ways[way][1], by_us[way], by_them[way]) for way in differing}
        unexplained += [(way, ways[way][1], by_us[way], by_them[way]) for way, kind in kinds.items() if not kind]
        listed = ", ".join(f"{kind or 'unexplained'} {count}" for kind, count in Counter(kinds.values()).most_common())
        row(path.name, len(either), len(either) - len(differing), len(differing) - len(more), len(more), listed)
    for way, tags, we, they in unexplained:
        print(f"\nway {way}: ours {we}, SUMO's {they}, {tags}")
    if paths:
        target("differences that the manual does not explain", len(unexplained), most=0)
