"""The arcs that only a project gives any capacity: roads that are drawn, private roads, and ways through gates."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import shapely

from ni_tools.building.geometry.crs import Ruler, metres_per_degree
from ni_tools.building.geometry.lines import Line, arc_lines, checked, shape_in
from ni_tools.building.geometry.splitting import Spot, Street, split_at
from ni_tools.building.geometry.zones import moved_to
from ni_tools.building.projects.files import Work
from ni_tools.building.roads.classes import CLASSES
from ni_tools.building.ways_out import ways_through_gates
from ni_tools.building.zones import unused
from ni_tools.errors import InputError
from ni_tools.formats.draft import PRIVATE, Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import OF_THE_STRIKE, ids_of
from ni_tools.model.numbers import Number, from_fraction
from ni_tools.model.parts import Node
from ni_tools.model.times import Time

AT_A_JUNCTION, NEAR_A_STREET = 15, 100
"""In metres. An end within the first of a junction joins it, and one beyond the second of every street is refused."""
NEW_ROAD = CLASSES["residential"]
"""A new road that gives no speed or no capacity is taken for this, the least of the usual streets."""
Fields = dict[str, Any]


def arc_at(draft: Draft, row: int) -> Fields:
    """Return all that the draft has of one arc."""
    return {field: column[row] for field, column in draft.arcs.items() if field != PRIVATE}


def way_back(arc: Mapping[str, Any], name: str) -> Fields:
    """Return an arc of no capacity that runs against this one, and that the same strike closes."""
    shape = shape_in(arc.get("meta"))
    leader = arc["id"] if arc.get("struck_with", ABSENT) in (ABSENT, None) else arc["struck_with"]
    back = {field: value for field, value in arc.items() if field not in (*OF_THE_STRIKE, "open_capacity")}
    back |= {"id": name, "from": arc["to"], "to": arc["from"], "capacity": 0, "directed": True, "struck_with": leader}
    return back if shape is ABSENT else back | {"meta": arc["meta"] | {"shape": shape[::-1]}}


def restore(draft: Draft, earlier: Draft, rows: Collection[int]) -> dict[str, Any]:
    """Put back with no capacity what the draft has lost of these earlier rows, and join the gates between them.

    It returns the capacity that each of those arcs has once it is open to all.
    """
    row_of = {name: row for row, name in enumerate(draft.arcs["id"])}
    taken = {*row_of, *earlier.arcs["id"]}
    added: list[Fields] = []
    capacities = {}
    for arc in (arc_at(earlier, row) for row in sorted(rows)):
        if arc["id"] not in row_of:
            added.append(arc | {"capacity": 0})
            capacities[arc["id"]] = arc.get("capacity", ABSENT)
        elif arc.get("directed") is False and draft.arcs["directed"][row_of[arc["id"]]] is True:
            for piece in _pieces(draft, arc["id"]):  # its residents had only the way out
                taken.add(name := unused(f"{piece['id']}:reverse", taken))
                added.append(way_back(piece, name))
                capacities[name] = arc.get("capacity", ABSENT)
    there = {*row_of, *capacities}
    added = [arc if arc.get("struck_with", ABSENT) in there else arc | {"struck_with": ABSENT} for arc in added]
    ends = {earlier.arcs[end][row] for row in rows for end in ("from", "to")}
    known = {node.id for node in draft.nodes}
    draft.nodes = draft.nodes + [node for node in earlier.nodes if node.id in ends - known]
    instant = dict.fromkeys(draft.arcs.keys() & {"transit", "transit_seconds"}, 0)
    for tail, head in ways_through_gates([node for node in draft.nodes if node.id in ends]):
        if (tail, head) not in draft.ways:
            taken.add(name := unused(f"{tail}->{head}", taken))
            added.append({"id": name, "from": tail, "to": head, "capacity": 0, "cost": None, **instant})
            capacities[name] = None
    draft.add_arcs(added)
    return capacities


def _pieces(draft: Draft, name: str) -> list[Fields]:
    """Return an arc, with the pieces that were cut from it for homes."""
    ids = enumerate(draft.arcs["id"])
    return [arc_at(draft, row) for row, own in ids if own == name or own.rpartition("+")[0] == name]


def lay_road(draft: Draft, work: Work, others: Sequence[Work], reach: Number | None) -> list[str]:
    """Add a drawn road with no capacity, and return the ids of its arcs. It may also meet the `others`' ends.

    It is struck as is the street at which it starts. `reach` is how far from a street an end may lie.
    """
    lines = _lines_of(draft, work)
    drawn = [line for other in others for line in _lines_of(draft, other)]
    loose_ends = [point for line in drawn for point in (line[0], line[-1])]
    names = []
    for line in lines:
        tail, head = (_joined(draft, work, end, loose_ends.count(end) > 1, reach) for end in (line[0], line[-1]))
        if tail == head:
            raise work.refusal("starts and ends at the same place. Draw it from one street to another.")
        at = {node.id: [node.x, node.y] for node in draft.nodes if node.id in (tail, head)}
        shape = [at.get(tail, line[0]), *line[1:-1], at.get(head, line[-1])]
        name = unused(work.project, set(draft.arcs["id"]))
        arc = {"id": name, "from": tail, "to": head, "capacity": 0, "directed": work.oneway is True}
        arc["meta"] = {"name": work.project, "shape": shape}
        draft.add_arcs([arc | _strike_near(draft, (tail, head)) | _travel(draft, work, shape)])
        names.append(name)
    return names


def _lines_of(draft: Draft, work: Work) -> list[Line]:
    assert work.line is not None

    def lines(geometry: dict[str, Any]) -> list[Line]:
        given = geometry.get("coordinates")
        return [checked(line) for line in (given or [] if geometry["type"].startswith("Multi") else [given])]

    return [moved_to(line, work.line.crs, draft.units.crs) for line in work.line.each(lines)[0]]


def _joined(draft: Draft, work: Work, end: Sequence[Any], is_shared: bool, reach: Number | None) -> str:
    """Return the node at which this end of a line joins the streets. One is made where there is none."""
    shapes = list(map(shape_in, draft.arc_column("meta")))
    drawn = arc_lines(draft.arcs["from"], draft.arcs["to"], shapes, draft.nodes)
    lines = {row: line for row, line in enumerate(drawn) if line}
    if not lines:
        raise InputError("the network's arcs have no positions, so no road can be drawn. Add them with --nodes.")
    points = [point for line in lines.values() for point in line]
    ruler = Ruler(draft.units.crs, points)
    origin = ruler.placed([list(end)])[0]
    metres = (ruler.placed(points) - origin) * (metres_per_degree(origin[1]) if ruler.degrees else 1)
    streets = shapely.linestrings(metres, indices=np.repeat(np.arange(len(lines)), list(map(len, lines.values()))))
    gaps = shapely.distance(streets, here := shapely.Point(0, 0))
    nearest = int(gaps.argmin())
    if gaps[nearest] > (AT_A_JUNCTION if is_shared else NEAR_A_STREET if reach is None else float(reach)):
        if is_shared:
            draft.nodes.append(Node(unused(f"on {work.project}", draft.node_names()), *end))
            return draft.nodes[-1].id
        raise work.refusal(
            f"has an end at x {end[0]}, y {end[1]}, which is {gaps[nearest]:,.0f} m from the nearest street. "
            "Draw it up to a street, and check the order of the coordinates."
        )
    row = list(lines)[nearest]
    length = float(shapely.length(streets[nearest]))
    along = float(shapely.line_locate_point(streets[nearest], here))
    ends = draft.arcs["from"][row], draft.arcs["to"][row]
    if min(along, length - along) <= AT_A_JUNCTION or ends[0] == ends[1]:
        return str(ends[along > length / 2])
    pairs = enumerate(zip(draft.arcs["from"], draft.arcs["to"], strict=True))
    back = [other for other, own in pairs if own == ends[::-1] and lines.get(other, [])[::-1] == lines[row]]
    spot = Spot(Street((row, *back), ends[0]), along / length)
    return split_at(draft, [spot])[spot]


def _strike_near(draft: Draft, ends: tuple[str, str]) -> Fields:
    """Return what a strike is like on the first arc at these ends that has one of its own."""
    rows = zip(draft.arcs["from"], draft.arcs["to"], draft.arc_column("struck_with"), strict=True)
    for row, (tail, head, leader) in enumerate(rows):
        if tail in ends or head in ends:
            own = arc_at(draft, row if leader is None else ids_of(draft.arcs).index(leader))
            if own.get("cost", ABSENT) is not None:
                return {field: own[field] for field in OF_THE_STRIKE if field in own}
    return {}


def _travel(draft: Draft, work: Work, shape: Line) -> Fields:
    if work.transit is not ABSENT:
        return (
            {"transit_seconds": work.transit.seconds} if isinstance(work.transit, Time) else {"transit": work.transit}
        )
    if "transit_seconds" in draft.arcs:
        metres = Fraction(Ruler(draft.units.crs, shape).lengths([shape], needed=True)[0])
        speed = Fraction(NEW_ROAD.speed if work.speed is ABSENT else work.speed)
        return {"transit_seconds": from_fraction(round(metres * Fraction(Decimal("3.6")) / speed, 3))}
    if any(draft.arc_column("transit", 0)):
        raise work.refusal("is a new road, and the network's times have no unit. Give its 'transit' in a column.")
    return {}
