"""The fields that tables can give, and the other column names that mean each.

Names after a bar count only if none before it is there. Some are cut to the ten letters of a Shapefile.
"""

from __future__ import annotations

from ni_tools.building.options import Options
from ni_tools.errors import InputError, listing, quote

_SHARED = {
    "cost": "linkcost arccost edgecost strikecost attackcost interdictioncost resource",
    "repair": "repairtime repairperiods recoverytime",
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
    "capacity": "cap capacities bandwidth maxflow throughput",
    "transit": "transittime traveltime time freeflowtime duration freeflow traveltim",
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
    "speed": "freespeed freeflowspeed speedkph speedkmh speedmph | maxspeed speedlimit",
}
MODES = {"modes": "alloweduses alloweduse"}
SHAPE = {"shape": "geometry | wkt | geom"}
SIDED = ("capacity", "cost", "transit", "repair", "lanes", "speed")
"""These may differ by direction, with the way back as reverse_FIELD."""
NODE_ID = {"id": "node nodeid osmid | name | featureid"}
NODES = {
    "x": "lon lng long longitude xcoord",
    "y": "lat latitude ycoord",
    "deadline": "",
    "capacity": "cap throughput",
    "storage": "",
    "weight": "",
    "role": "terminal",
    **_SHARED,
}
ALL_ARC_FIELDS = ENDS | ARCS | DIRECTIONS | LANES | TRAVEL | MODES | SHAPE


def check_choices(options: Options) -> None:
    known = [*ALL_ARC_FIELDS, *(f"reverse_{field}" for field in SIDED), *(f"node.{f}" for f in NODE_ID | NODES)]
    for field in options.columns:
        if field not in known:
            raise InputError(f"{quote(field)} is no field. Use {listing(known, 60)}.", "--column")
