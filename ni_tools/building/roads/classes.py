"""The built-in classes of road, by OpenStreetMap's highway tag. They are round assumptions, not measurements."""

from __future__ import annotations

from typing import NamedTuple


class RoadClass(NamedTuple):
    capacity: int
    """Vehicles an hour in one direction, for a street that gives no lanes."""
    lane_capacity: int
    """A headway of about 1.8 s on a motorway. Lower classes lose more of each hour at junctions."""
    speed: int
    """In km/h, for a street that gives no maxspeed."""
    oneway_capacity: int | None = None
    """For a one-way street that gives no lanes, where that has more."""


CLASSES = {
    "motorway": RoadClass(3960, 1980, 100),
    "motorway_link": RoadClass(1500, 1500, 60),
    "trunk": RoadClass(1680, 1680, 80, 3360),
    "trunk_link": RoadClass(1380, 1380, 50),
    "primary": RoadClass(960, 960, 50),
    "primary_link": RoadClass(900, 900, 40),
    "secondary": RoadClass(900, 900, 50),
    "secondary_link": RoadClass(780, 780, 40),
    "tertiary": RoadClass(720, 720, 40),
    "tertiary_link": RoadClass(720, 720, 30),
    "unclassified": RoadClass(600, 600, 40),
    "road": RoadClass(600, 600, 30),
    "residential": RoadClass(480, 480, 30),
    "living_street": RoadClass(180, 180, 10),
}
OTHER_WAYS = {
    *("service", "track", "footway", "path", "cycleway", "pedestrian", "steps", "bridleway", "busway", "corridor"),
    *("construction", "proposed", "platform", "raceway", "bus_guideway", "elevator"),
}
"""These are no roads, but they too show that a column holds OpenStreetMap's classes."""


FERRY = "ferry"
"""The class that a ferry route gets here. It has no capacity unless the user gives one."""
FERRY_SPEED = 5
"""In km/h, unless the user gives one. It is low, to allow for loading."""


def usual_lanes(name: str, is_one_way: bool) -> int:
    """In each direction, of a street that gives none."""
    return 2 if name == "motorway" or (name == "trunk" and is_one_way) else 1
