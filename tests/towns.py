"""Seeded towns of our own making, saved in each way that OpenStreetMap's roads travel, and their exact flows."""

import json
import random
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import highspy
from pyproj import Geod

from oracle import quiet_highs

CLASSES = {"primary": (960, 50), "secondary": (900, 50), "tertiary": (720, 40), "residential": (480, 30)}
"""Vehicles an hour, and km/h."""
METRE = 1 / 111_319.5
"""In degrees of longitude, on the equator."""


class Link(NamedTuple):
    tail: str
    head: str
    per_hour: float
    seconds: float


class Town(NamedTuple):
    at: dict
    """Each node's longitude and latitude."""
    ways: list
    """Each one's nodes and tags."""


def make_town(seed, size=9):
    """Long streets that cross one another, some one-way, with a few that cars may not use."""
    r = random.Random(f"town {seed}")
    grid = {(i, j): 1 + i * size + j for i in range(size) for j in range(size)}
    at = {node: tuple(round((90 * k + r.uniform(-30, 30)) * METRE, 7) for k in place) for place, node in grid.items()}
    ways = []
    for k in range(size):
        for nodes in ([grid[i, k] for i in range(size)], [grid[k, j] for j in range(size)]):
            cut = r.randrange(2, size - 2)
            for part in (nodes[: cut + 1], nodes[cut:]):
                tags = {"highway": r.choice([*CLASSES, "residential", "footway"]), "name": f"Street {len(ways)}"}
                tags |= r.choice([{}, {}, {}, {"oneway": "yes"}, {"oneway": "-1"}, {"oneway": "no"}])
                tags |= r.choice([{}] * 9 + [{"access": "private"}, {"access": "no", "motorcar": "yes"}])
                tags |= r.choice([{}, {}, {"maxspeed": "20"}, {"maxspeed": "70"}, {"maxspeed": "signals"}])
                ways.append((part, tags))
    return Town(at, ways)


def links_of(town):
    """From node to node, whether those are junctions or not."""
    links, geod = [], Geod(ellps="WGS84")
    for nodes, tags in town.ways:
        if tags["highway"] in CLASSES and tags.get("access") != "private":
            per_hour, speed = CLASSES[tags["highway"]]
            speed = int(tags["maxspeed"]) if tags.get("maxspeed", "").isdigit() else speed
            for a, b in pairwise(nodes):
                seconds = geod.inv(*town.at[a], *town.at[b])[2] * 3.6 / speed
                links += [Link(str(a), str(b), per_hour, seconds)] * (tags.get("oneway") != "-1")
                links += [Link(str(b), str(a), per_hour, seconds)] * (tags.get("oneway") != "yes")
    return links


def exact_flow(links, sources, sinks, seconds):
    """In continuous time: the best static flow, sent for as long as it can arrive (Ford and Fulkerson, 1958)."""
    highs, balance = quiet_highs(), {}
    for link in links:
        arriving = (link.head in sinks) - (link.tail in sinks)
        flow = highs.addVariable(0, link.per_hour / 3600, obj=link.seconds - seconds * arriving)
        balance[link.head] = balance.get(link.head, 0) + flow
        balance[link.tail] = balance.get(link.tail, 0) - flow
    for node, net in balance.items():
        highs.addConstr(net >= 0 if node in sinks else net <= 0 if node in sources else net == 0)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return -highs.getObjectiveValue()


def as_xml(town, sign=1, nodes_first=True):
    nodes = [f'<node id="{sign * node}" lon="{x:.7f}" lat="{y:.7f}"/>' for node, (x, y) in town.at.items()]
    ways = [
        f'<way id="{sign * number}">'
        + "".join(f'<nd ref="{sign * node}"/>' for node in own)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for number, (own, tags) in enumerate(town.ways, 1)
    ]
    body = nodes + ways if nodes_first else ways + nodes
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *body, "</osm>"])


def as_pbf(xml, folder):
    import osmium  # only the tests of OpenStreetMap need it

    (folder / "town.osm").write_text(xml)
    with osmium.SimpleWriter(folder / "town.osm.pbf") as writer:
        for item in osmium.FileProcessor(folder / "town.osm"):
            writer.add(item)
    return (folder / "town.osm.pbf").read_bytes()


def as_overpass(town, inline=False):
    places = {node: {"lon": x, "lat": y} for node, (x, y) in town.at.items()}
    elements = [
        {"type": "way", "id": number, "nodes": nodes, "tags": tags}
        | ({"geometry": [places.get(node) for node in nodes]} if inline else {})
        for number, (nodes, tags) in enumerate(town.ways, 1)
    ]
    elements += [] if inline else [{"type": "node", "id": node, **place} for node, place in places.items()]
    return json.dumps({"version": 0.6, "elements": elements})


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def as_layer(town, properties=dict):
    """Each way is one line, not cut at its junctions."""
    lines = (feature("LineString", [town.at[node] for node in nodes], **properties(tags)) for nodes, tags in town.ways)
    return collection(*lines)


def band(west, east):
    """The polygon between these metres east."""
    ring = [(west, -500), (east, -500), (east, 5000), (west, 5000), (west, -500)]
    return collection(feature("Polygon", [[[x * METRE, y * METRE] for x, y in ring]]))


def arcs_by_place(network):
    """Each direction of each arc, by where it starts and ends, whatever the ids are."""
    at = {node["id"]: (round(float(node["x"]), 7), round(float(node["y"]), 7)) for node in network["nodes"]}
    found = Counter()
    for arc in network["arcs"]:
        ends = at[arc["from"]], at[arc["to"]]
        for way in (ends, ends[::-1])[: 1 if arc.get("directed", True) else 2]:
            found[*way, arc["capacity"], round(arc["transit_seconds"], 1)] += 1
    return found
