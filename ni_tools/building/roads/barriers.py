"""What stands on a road at one of its nodes: barriers, which cars may not pass, and fords."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ni_tools.building.columns.fields import plain
from ni_tools.building.columns.vocabulary import VEHICLE_KEYS
from ni_tools.building.roads.access import FOR_RESIDENTS, is_too_low, lets_cars_in, words_in
from ni_tools.building.roads.tags import BUNDLES, bundle_in
from ni_tools.errors import note
from ni_tools.formats.draft import Draft, filled
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.model.parts import Node
from ni_tools.model.streets import GATE

GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
PASSABLE = {"no", "entrance", "toll_booth", "border_control", "cattle_grid", "sally_port", "height_restrictor", "arch"}
PASSABLE |= GATES
"""Unless it is locked, or its access says otherwise. Any other barrier stops cars."""
KEYS = ("barrier", "locked", "kerb", "highway", "ford", "maxheight", *VEHICLE_KEYS)
Tags = dict[str, Any]


class Obstacles(NamedTuple):
    """Rows of a table of nodes."""

    barriers: list[int]
    fords: list[int]
    gates: list[int]
    """Those of the barriers that residents pass."""


def _tags_of(table: Table) -> list[Tags]:
    keys = {plain(key): key for key in KEYS}
    found: list[Tags] = [{} for _ in range(len(table))]
    for name, column in zip(map(plain, table.names), table.columns, strict=True):
        for tags, cell in zip(found, column, strict=True) if name in keys or name in BUNDLES else ():
            if name in BUNDLES:
                tags.update(bundle_in(cell))
            elif words_in(cell):
                tags[keys[name]] = cell
    return found


def stops_cars(tags: Tags) -> bool:
    def has(key: str, *values: str) -> bool:
        return not set(values).isdisjoint(words_in(tags.get(key, ABSENT)))

    if has("locked", "yes", "true") or is_too_low(tags.get("maxheight", ABSENT)):
        return True
    for key in VEHICLE_KEYS:
        if (allowed := lets_cars_in(tags.get(key, ""))) is not ABSENT:
            return not allowed
    if has("barrier", "kerb"):
        return not (has("kerb", "lowered", "flush", "no") or has("highway", "crossing"))
    return not PASSABLE.issuperset(words_in(tags.get("barrier", ABSENT)))


def _opens_to_residents(tags: Tags) -> bool:
    """Tell whether cars could pass, if they had the key and the owner's leave."""
    kinds = words_in(tags.get("barrier", ABSENT))
    is_private = {key for key in VEHICLE_KEYS if FOR_RESIDENTS.intersection(words_in(tags.get(key, ABSENT)))}
    allowed = tags | dict.fromkeys(is_private, "yes") | {"locked": "no"}
    return PASSABLE.issuperset(kinds) and not stops_cars(allowed)


def _is_a_ford(tags: Tags) -> bool:
    return words_in(tags.get("ford", "no")) not in ([], ["no"]) or tags.get("highway") == "ford"


def obstacles_in(table: Table) -> Obstacles:
    tagged = [(row, tags) for row, tags in enumerate(_tags_of(table)) if tags]
    barriers = {row: tags for row, tags in tagged if stops_cars(tags)}
    gates = [row for row, tags in barriers.items() if _opens_to_residents(tags)]
    return Obstacles(list(barriers), [row for row, tags in tagged if _is_a_ford(tags)], gates)


def add_obstacles(draft: Draft, nodes: Table, ids: Sequence[str]) -> None:
    """From a table of the network's nodes, if its arcs are OpenStreetMap's."""
    if not draft.is_tagged:
        return
    obstacles = obstacles_in(nodes)
    draft.barriers.update(ids[row] for row in obstacles.barriers)
    draft.gates.update(ids[row] for row in obstacles.gates)
    fords = {ids[row] for row in obstacles.fords}
    ends = zip(draft.arcs["from"], draft.arcs["to"], strict=True)
    mark_fords(draft, [row for row, pair in enumerate(ends) if not fords.isdisjoint(pair)])


def mark_fords(draft: Draft, rows: Collection[int]) -> None:
    """As if these arcs' own ways had the tag."""
    if not rows:
        return
    metas = list(filled(draft.arcs.get("meta"), ABSENT, len(draft.arcs["from"])))
    for row in rows:
        if metas[row] in (ABSENT, None) or isinstance(metas[row], dict):
            metas[row] = {**(metas[row] if isinstance(metas[row], dict) else {}), "ford": "yes"}
    draft.arcs["meta"] = metas


def part_at_barriers(draft: Draft) -> None:
    """Cars can drive up to a barrier from each side, so each street there gets its own end: ID, ID#2 and so on."""
    ends = {end: list(draft.arcs[end]) for end in ("from", "to")}
    taken = {*ends["from"], *ends["to"]}
    sides: dict[tuple[str, str], str] = {}
    streets = Counter[str]()
    for row, (tail, head) in enumerate(zip(draft.arcs["from"], draft.arcs["to"], strict=True)):
        for end, node, neighbour in (("from", tail, head), ("to", head, tail)):
            if node not in draft.barriers:
                continue
            if (node, neighbour) not in sides:
                streets[node] += 1
                sides[node, neighbour] = node if streets[node] == 1 else fresh_name(f"{node}#{streets[node]}", taken)
            ends[end][row] = sides[node, neighbour]
    draft.arcs |= ends
    placed = {node.id: node for node in draft.nodes}
    for (node, _), side in sides.items():
        if side != node and node in placed:
            placed[side] = Node(side, placed[node].x, placed[node].y)
        own = placed.get(side, Node(side))
        if node in draft.gates and streets[node] > 1 and isinstance(own.meta or {}, dict):
            placed[side] = own._replace(meta={**(own.meta or {}), GATE: node})
    draft.nodes = list(placed.values())
    if parted := sum(count > 1 for count in streets.values()):
        note(f"roads were parted at {parted:,} barriers that cars may not pass, such as bollards and private gates.")


def fresh_name(name: str, taken: set[str]) -> str:
    return fresh_name(name + "'", taken) if name in taken else name
