"""What each kind of work does to the arcs of a draft."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from ni_tools.building.projects.files import Work
from ni_tools.building.projects.new_roads import NEW_ROAD, Fields, arc_at, way_back
from ni_tools.building.roads.classes import CLASSES, usual_lanes
from ni_tools.building.time.rates import scaled_capacity
from ni_tools.building.ways_out import WaysOut
from ni_tools.building.zones import unused
from ni_tools.errors import quote
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import split_in_parts
from ni_tools.model.closures import open_capacity_of
from ni_tools.model.numbers import Capacity, Number, at_period, total, whole
from ni_tools.model.streets import CLOSED, LANES, class_in
from ni_tools.model.times import HOUR, Time, exact_period
from ni_tools.options.reading import ProjectOptions

WIDER = Fraction(3, 2)
"""A street whose lanes are not known carries so many times as much once it is widened."""
Upgrade = dict[str, Fields]
"""By an arc's id, the fields that one project replaces."""


def capacities_in(draft: Draft, options: ProjectOptions) -> dict[str, Any]:
    """Return by each arc's id what it carries while no hazard with times closes it."""
    now = draft.arc_column("capacity", None if options.capacity is ABSENT else options.capacity)
    return dict(zip(draft.arcs["id"], map(open_capacity_of, now, draft.arc_column("open_capacity")), strict=True))


class Upgrades:
    """It reads a draft whose hazards are all in place. `unclosed` has the capacities from before they were."""

    def __init__(
        self, draft: Draft, options: ProjectOptions, unclosed: Mapping[str, Any], to_reverse: set[str]
    ) -> None:
        self._draft = draft
        self._options = options
        self._unclosed = unclosed
        rows = zip(draft.arcs["id"], draft.arc_column("directed", True), strict=True)
        two_way = [row for row, (name, is_directed) in enumerate(rows) if not is_directed and name in to_reverse]
        self._reverse_of = split_in_parts(draft, two_way) if two_way else {}
        self._whole_of = {back: name for name, back in self._reverse_of.items()}
        self._row = {name: row for row, name in enumerate(draft.arcs["id"])}
        self._taken = set(self._row)
        self._capacity = capacities_in(draft, options)
        self._meta = draft.arc_column("meta")
        self._leader = draft.arc_column("struck_with")
        self._ways_back: dict[str, Fields] = {}

    def apply(self, work: Work, names: Iterable[str], upgrade: Upgrade) -> None:
        """Add to a project's upgrade what this work does to these arcs."""
        both_ways = (own for name in names for own in (name, self._reverse_of.get(name)))
        arcs = [name for name in dict.fromkeys(both_ways) if name and name in self._row]
        for name in arcs:
            if work.action == "open":
                self._open(name, upgrade)
            if work.action == "protect":
                upgrade.setdefault(self._target(name), {})["cost"] = None
            if work.repair is not ABSENT and not work.line:
                upgrade.setdefault(self._target(name), {}).update(repair_in(work))
            capacity = self._new_capacity(work, name, self._now(name, upgrade))
            if capacity is not ABSENT and not self._stays_closed(name, upgrade):
                upgrade.setdefault(name, {})["capacity"] = capacity
        if work.action == "reverse":
            self._reverse(arcs, upgrade)

    def finish(self) -> None:
        """Add to the draft the arcs that contraflow on a one-way street needs."""
        self._draft.add_arcs(list(self._ways_back.values()))

    def _target(self, name: str) -> str:
        return str(self._leader[self._row[name]] or name)

    def _now(self, name: str, upgrade: Upgrade) -> Any:
        return upgrade.get(name, {}).get("capacity", self._capacity[name])

    def _stays_closed(self, name: str, upgrade: Upgrade) -> bool:
        meta = self._meta[self._row[name]]
        is_closed = isinstance(meta, dict) and meta.get(CLOSED) is True and self._capacity[name] == 0
        return is_closed and "closed_seconds" not in upgrade.get(name, {})

    def _open(self, name: str, upgrade: Upgrade) -> None:
        spans = self._draft.arcs.get("closed_seconds")
        if self._capacity[name] == 0:
            unclosed = self._unclosed[self._whole_of.get(name, name)]
            upgrade.setdefault(name, {}).update(closed_seconds=None, capacity=self._now(name, upgrade) or unclosed)
        elif spans and spans[self._row[name]] not in (ABSENT, None):
            upgrade.setdefault(name, {})["closed_seconds"] = None

    def _new_capacity(self, work: Work, name: str, now: Any) -> Any:
        meta = self._meta[self._row[name]]
        lanes = _lanes_in(meta)
        if work.capacity is not ABSENT:
            return work.capacity and scaled_capacity(work.capacity, self._in_our_unit(work, work.per_seconds))
        if work.line:
            if not self._counts_vehicles:
                raise work.refusal("is a new road with no capacity. Give it one.")
            hourly = NEW_ROAD.lane_capacity * (1 if work.lanes is ABSENT else work.lanes)
            return scaled_capacity(hourly, self._in_our_unit(work, HOUR))
        if work.lanes is not ABSENT:
            if not lanes and class_in(meta) not in CLASSES:
                raise work.refusal(f"gives lanes, but those of the arc {quote(name)} are unknown. Give a capacity.")
            is_one_way = self._draft.arc_column("directed", True)[self._row[name]]
            return _times(now, Fraction(work.lanes) / Fraction(lanes or usual_lanes(class_in(meta) or "", is_one_way)))
        if work.action == "widen" and now not in (0, None):
            return _times(now, 1 + 1 / Fraction(lanes) if lanes else WIDER)
        return ABSENT

    @cached_property
    def _counts_vehicles(self) -> bool:
        return self._draft.flow_unit == "vehicles"

    def _in_our_unit(self, work: Work, per_seconds: Number | None) -> Fraction:
        """Return the factor for a capacity that is per so many seconds, or else per the time that the arcs' were."""
        draft = self._draft
        given = self._options.capacity_per
        rate = draft.rate_seconds or (
            given.seconds if isinstance(given, Time) else draft.units.rate and draft.units.rate[0]
        )
        if not (unit := exact_period(draft.period_seconds) or rate):
            if per_seconds:
                raise work.refusal("has a capacity per a real time, but the arcs' have none. Give --capacity-per.")
            return Fraction(1)
        return Fraction(unit) / Fraction(per_seconds or rate or unit)

    @cached_property
    def _ways_out(self) -> WaysOut:
        return WaysOut(self._draft, all_two_way=False)

    def _reverse(self, arcs: list[str], upgrade: Upgrade) -> None:
        """Give the capacity of each arc that leads away from safety to the way back."""
        draft = self._draft
        ends = {name: (draft.arcs["from"][self._row[name]], draft.arcs["to"][self._row[name]]) for name in arcs}
        open_between = {pair: name for name, pair in ends.items() if self._now(name, upgrade) != 0}
        for name, (tail, head) in ends.items():
            turned = self._now(name, upgrade)
            if turned in (0, None) or not self._ways_out.time_from(tail) < self._ways_out.time_from(head):
                continue
            if back := open_between.get((head, tail)):
                capacity = _together(self._now(back, upgrade), turned)
            else:
                if name not in self._ways_back:
                    arc = arc_at(draft, self._row[name])
                    self._ways_back[name] = way_back(arc, unused(f"{name}:reverse", self._taken))
                back, capacity = self._ways_back[name]["id"], turned
            upgrade.setdefault(back, {})["capacity"] = capacity
            upgrade.setdefault(name, {})["capacity"] = 0


def repair_in(work: Work) -> Fields:
    """Return the field that holds the repair which a work gives."""
    if isinstance(work.repair, Time):
        return {"repair_seconds": work.repair.seconds}
    return {"repair": work.repair and whole(work.repair, work.place)}


def _lanes_in(meta: Any) -> Number | None:
    lanes = meta.get(LANES, meta.get("lanes")) if isinstance(meta, dict) else None
    return lanes if isinstance(lanes, int | Decimal) and lanes > 0 else None


def _times(capacity: Any, factor: Fraction) -> Any:
    if isinstance(capacity, tuple):
        return tuple(_times(value, factor) for value in capacity)
    return capacity and scaled_capacity(capacity, factor)


def _together(one: Capacity, other: Capacity) -> Any:
    """Return the sum of two capacities, period by period."""
    if lengths := [len(capacity) for capacity in (one, other) if isinstance(capacity, tuple)]:
        return tuple(_together(at_period(one, period), at_period(other, period)) for period in range(max(lengths)))
    pair: Any = one, other
    return None if None in pair else total(pair)
