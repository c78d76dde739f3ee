"""The fields that tables can give, and the other column names that mean each.

Names after a bar count only if none before it is there. Some are cut to the ten letters of a Shapefile.
"""

from __future__ import annotations

from collections.abc import Mapping

from ni_tools.errors import InputError, listing, quote
from ni_tools.options.reading import SIDE_FIELDS, SIDE_FILES


def _with_units(stems: str, units: str) -> str:
    return " ".join(stem + unit for stem in stems.split() for unit in units.split())


_TIME_UNITS = "s sec secs min mins minutes h hr hrs hours"
_TRAVEL_TIMES = "transittime traveltime time freeflowtime duration"
_REPAIR_TIMES = "repairtime recoverytime"
_SHARED = {
    "cost": "linkcost arccost edgecost strikecost attackcost interdictioncost | resource",
    "repair": f"{_REPAIR_TIMES} repairperiods | {_with_units(f'repair {_REPAIR_TIMES}', f'{_TIME_UNITS} days')}",
    "repair_seconds": "",
    "resource": "",
    "meta": "",
    "damage": "",
    "protect_cost": "protectioncost protectco",
}
ENDS = {
    "from": "source src tail u i start origin fromnode fromnodeid fromid startnode srcnode srcnodeid "
    "sourcenode sourceid initnode node1 nodea anode",
    "to": "target dst dest destination head v j end sink tonode tonodeid toid endnode dstnode dstnodeid "
    "targetnode targetid termnode node2 nodeb bnode",
}
ARCS = {
    "id": "arc arcid edge edgeid link linkid",
    "capacity": "cap capacities bandwidth maxflow throughput | "
    + _with_units("capacity cap", "vph vehh vehhr vehperhour vehiclesperhour perhour pcuh hourly"),
    "transit": f"{_TRAVEL_TIMES} freeflow traveltim | {_with_units(f'transit {_TRAVEL_TIMES}', _TIME_UNITS)} "
    + _with_units(_TRAVEL_TIMES, "seconds"),
    "transit_seconds": "",
    "closed_seconds": "",
    "open_capacity": "",
    "struck_with": "struckwit",
    "attackable": "interdictable strikable",
    **_SHARED,
}
DIRECTIONS = {
    "directed": "isdirected",
    "oneway": "isoneway",
    "two_way": "istwoway bidirectional bothways undirected",
    "direction": "dir",
}
LANES = {"lane_capacity": "capacityperlane capperlane lanecapac", "lanes": "permlanes numlanes nlanes numberoflanes"}
TRAVEL = {
    "length": "lengthm lengthkm lengthmi lengthft | distance distancem distancekm",
    "speed": "freespeed freeflowspeed speedkph speedkmh speedmph | maxspeed speedlimit "
    + _with_units("speedlimit", "mph kph kmh"),
}
MODES = {"modes": "alloweduses alloweduse"}
BARE_UNITS = {"transit": "minutes seconds"}
"""Such a column is taken for the travel time only where one is needed, and no other gives it."""
SIDES = ("forward", "backward")
VEHICLE_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
"""The keys that can say whether cars may use a way, the most particular first."""
BUS_LANES = ("lanes_bus", "lanes_psv", "bus_lanes", "psv_lanes")
ACCESS_BY_LANE = tuple(f"{key}_lanes" for key in VEHICLE_KEYS)
BUSWAYS = ("busway", "busway_both", "busway_left", "busway_right")
FEATURES = ("amenity", "building", "leisure", "tourism", "landuse", "aerialway")
"""A way with one of these, and no class of road, is the outline of something else."""
TAGS = {
    "highway": "| fclass",
    **dict.fromkeys(
        ("junction", "area", "reversed", "route", "impassable", "smoothness", "lanes_both_ways", "maxheight"), ""
    ),
    **dict.fromkeys((*VEHICLE_KEYS, *ACCESS_BY_LANE, *BUS_LANES, *BUSWAYS, *FEATURES), ""),
    **{f"oneway_{key}": "" for key in VEHICLE_KEYS[:-1]},
    **{f"{key}_conditional": "" for key in (*VEHICLE_KEYS, "oneway")},
    **{
        f"{key}_{side}": ""
        for key in ("lanes", "maxspeed", *VEHICLE_KEYS, *ACCESS_BY_LANE, *BUS_LANES)
        for side in SIDES
    },
}
"""The tags of OpenStreetMap that the road rules read, beyond oneway, lanes and maxspeed."""
KEPT_TAGS = {"osm_id": "osmid wayid", **dict.fromkeys(("name", "ref", "highway", "bridge", "tunnel", "ford"), "")}
"""Those that a road keeps in its meta."""
LEVELS = {
    "layer": "",
    "from_level": "fzlev fzlevel fromzlev fromzlevel felev",
    "to_level": "tzlev tzlevel tozlev tozlevel telev",
}
SHAPE = {"shape": "geometry | wkt | geom thegeom wktgeom geomwkt geometrywkt wktgeometry wkbgeometry stastext"}
SIDED = ("capacity", "cost", "transit", "repair", "lanes", "speed")
"""These may differ by direction, with the way back as reverse_FIELD."""
AHEAD, BACK = "ab|forward|fwd", "ba|backward|bwd|reverse|rev"
"""The words that mark such a column."""
NODE_ID = {"id": "node nodeid osmid | name | featureid"}
NODES = {
    "x": "lon lng long longitude xcoord | easting",
    "y": "lat latitude ycoord | northing",
    "deadline": _with_units("deadline", _TIME_UNITS),
    "deadline_seconds": "",
    "capacity": "cap throughput",
    "storage": "",
    "weight": "",
    "role": "terminal",
    "supply": "",
    "demand": "",
    "zone": "",
    **_SHARED,
}
ALL_ARC_FIELDS = ENDS | ARCS | DIRECTIONS | LANES | TRAVEL | MODES | SHAPE


def check_choices(columns: Mapping[str, str]) -> None:
    """Refuse a field of --column that no file has. A side file's reader checks its own."""
    of_nodes = (f"node.{field}" for field in NODE_ID | NODES)
    known = [*ALL_ARC_FIELDS, *LEVELS, *SIDE_FIELDS, *(f"reverse_{field}" for field in SIDED), *of_nodes, *TAGS]
    prefixes = tuple(f"{file}." for file in SIDE_FILES if file != "node")
    for field in columns:
        if field not in known and not field.startswith(prefixes):
            remedy = f"Put {listing(prefixes)} before a field of that file, or use {listing(known, 70)}."
            raise InputError(f"{quote(field)} is no field. {remedy}", "--column")
