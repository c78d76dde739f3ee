"""The course of adding projects to a draft. Their new roads go in before the hazards, which may close those too."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ni_tools.building.filters import chosen_rows
from ni_tools.building.projects.files import OF_A_NEW_ROAD, Work, works_in
from ni_tools.building.projects.upgrades import Upgrade, Upgrades, capacities_in, repair_in
from ni_tools.errors import InputError, collecting, listing, note, quote, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import ids_of
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.parts import Project
from ni_tools.model.projects import changes_something
from ni_tools.model.streets import goes_by_refs, street_values
from ni_tools.model.times import Time
from ni_tools.options.files import Which
from ni_tools.options.reading import ProjectOptions, SideOptions

IDLE = {
    "widen": "Its arcs are closed, or have no limit.",
    "reverse": "No open lane of its arcs leads away from safety.",
    "protect": "Its arcs cannot be struck as it is.",
    "open": "No hazard closes its arcs, and none is private or gated.",
}


class Planning:
    """It is made before the zones are settled, since that takes out the private roads which a project may open."""

    def __init__(self, draft: Draft, options: ProjectOptions, side: SideOptions) -> None:
        self._draft = draft
        self._options = options
        self._side = side
        self._works = works_in(options.what_if.projects, side)
        draft.arcs["id"] = ids_of(draft.arcs)
        self._earlier = replace(draft, arcs=dict(draft.arcs), nodes=list(draft.nodes))
        self._added: dict[int, list[str]] = {}
        """By the number of a work, the arcs that were added for it."""
        self._unclosed: dict[str, Any] = {}
        for work in self._works:
            _refuse_unclear(work)

    def lay_new_roads(self) -> None:
        """Add the arcs that only a project gives any capacity."""
        draft = self._draft
        opened: dict[str, Any] = {}
        for number, work in enumerate(self._works):
            if work.line:
                from ni_tools.building.projects.new_roads import lay_road

                drawn = [other for other in self._works if other.line and other.project == work.project]
                self._added[number] = lay_road(draft, work, drawn, self._options.snap)
                for name in self._added[number] if work.repair is not ABSENT else ():
                    self._set(name, {"repair": ABSENT, "repair_seconds": ABSENT} | repair_in(work))
            elif work.action == "open":
                from ni_tools.building.projects.new_roads import restore

                restored = restore(draft, self._earlier, self._rows(self._earlier, work))
                self._added[number] = list(restored)
                opened |= restored
        self._unclosed = capacities_in(draft, self._options)
        self._unclosed |= {name: self._options.capacity if own is ABSENT else own for name, own in opened.items()}

    def _set(self, name: str, fields: dict[str, Any]) -> None:
        row = self._draft.arcs["id"].index(name)
        for field, value in fields.items():
            column = list(self._draft.arc_column(field, ABSENT))
            column[row] = value
            if column.count(ABSENT) < len(column):
                self._draft.arcs[field] = column

    def add_projects(self) -> None:
        """Give the draft its projects, after those that it has."""
        draft = self._draft
        what_if = self._options.what_if
        pieces = [(work, self._arcs_of(number, work)) for number, work in enumerate(self._works)]
        streets = [*self._streets("widen", what_if.widen), *self._streets("reverse", what_if.reverse)]
        to_reverse = {name for work, names in (*pieces, *streets) if work.action == "reverse" for name in names}
        upgrades = Upgrades(draft, self._options, self._unclosed, to_reverse)
        found: dict[str, Upgrade] = {}
        for work, names in sorted([*pieces, *streets], key=lambda pair: pair[0].action != "open"):
            upgrades.apply(work, names, found.setdefault(work.project, {}))
        upgrades.finish()
        costs = _costs(self._works)
        listed = [name for name, upgrade in found.items() if upgrade and name not in costs]
        for action in {work.action for work, _ in streets} - {
            work.action for work, _ in streets if found[work.project]
        }:
            raise InputError(f"this would change nothing. {IDLE[action]} Choose other streets.", f"--{action}")
        known = {project.id for project in draft.projects}
        for work in (work for work in self._works if work.project in known):
            raise work.refusal("is in the network already. Rename it, or leave the file out.")
        added = [Project(name, costs.get(name, 1), found[name]) for name in (*costs, *listed) if name not in known]
        draft.projects = draft.projects + added
        note(f"added {len(added):,} {'project' if len(added) == 1 else 'projects'}.")

    def refuse_idle(self, network: Network) -> None:
        """Refuse a project of a file that changes nothing in the finished network, or whose time it cannot use."""
        by_name = {project.id: project for project in network.projects}
        for work in self._works:
            project = by_name[work.project]
            in_seconds = any("repair_seconds" in own and "repair" not in own for own in project.arcs.values())
            if isinstance(work.repair, Time) and in_seconds and not network.has_real_times:
                raise work.refusal("gives its repair in real time, but the network counts periods. Give a bare number.")
            if not changes_something(network, project):
                cause = IDLE.get(work.action, "Its arcs have these values already, or a hazard closes them for good.")
                raise work.refusal(f"changes nothing. {cause} Mend it, or remove it.")

    def _arcs_of(self, number: int, work: Work) -> list[str]:
        rows = [] if work.line else sorted(self._rows(self._draft, work))
        return [*map(self._draft.arcs["id"].__getitem__, rows), *self._added.get(number, ())]

    def _rows(self, draft: Draft, work: Work) -> set[int]:
        try:
            if not work.area:
                return self._chosen(draft, [work.where], "")
            from ni_tools.building.geometry.areas import arcs_touching

            with collecting():  # the other features are none of this one's concern
                return arcs_touching(draft, work.area, work.file)[0]
        except InputError as error:
            raise work.refusal(f"matches no arc: {error.message}") from None

    def _chosen(self, draft: Draft, given: Sequence[Which | None], flag: str) -> set[int]:
        if None in given:
            return set(range(len(draft.arcs["from"])))
        return chosen_rows(draft, list(filter(None, given)), flag, self._side)

    def _streets(self, action: str, given: Sequence[Which | None]) -> Iterator[tuple[Work, list[str]]]:
        """Yield a work for each street among these arcs. One that is struck with another goes with that one."""
        if not given:
            return
        draft = self._draft
        by = self._options.what_if.by
        ids = draft.arcs["id"]
        values = street_values(draft.arc_column("meta"), by, "--by", goes_by_refs(by)) if by else [None] * len(ids)
        value_of = dict(zip(ids, values, strict=True))
        targets = [leader or name for name, leader in zip(ids, draft.arc_column("struck_with"), strict=True)]
        chosen = {targets[row] for row in self._chosen(draft, given, f"--{action}")}
        streets: dict[str, list[str]] = {}
        for name, target in zip(ids, targets, strict=True):
            if target in chosen:
                streets.setdefault(value_of.get(target) or target, []).append(name)
        for street, names in streets.items():
            yield Work(f"{action} {street}", action=action), names


def _refuse_unclear(work: Work) -> None:
    if work.where is ABSENT and not (work.area or work.line):
        raise work.refusal("does not say where. Give 'where' as ATTRIBUTE=VALUE, such as name=High Street.")
    if work.line:
        if work.action in ("widen", "reverse"):
            raise work.refusal(f"is a line, which is a new road. To {work.action} one, draw a polygon or give 'where'.")
        if work.speed == 0:
            raise work.refusal("has a speed of 0. Give one above that.")
        return
    if (work.action, work.capacity, work.lanes, work.repair) == (ABSENT,) * 4:
        raise work.refusal("changes nothing. Give it an action, or a new capacity, lanes or repair.")
    for field in (field for field in OF_A_NEW_ROAD if getattr(work, field) is not ABSENT):
        raise work.refusal(f"gives {quote(field)}, which only a new road can have. Leave it blank.")


def _costs(works: Sequence[Work]) -> dict[str, Number]:
    """Return each project's cost. It stands in one of its rows, or the same in several."""
    given: dict[str, Any] = {}
    for work in works:
        known = given.setdefault(work.project, work.cost)
        if ABSENT not in (known, work.cost) and known != work.cost:
            raise work.refusal(f"costs {known} in one row, and {work.cost} here. Give its whole cost in one of them.")
        if known is ABSENT:
            given[work.project] = work.cost
    if (blank := [name for name, cost in given.items() if cost is ABSENT]) and set(given.values()) - {ABSENT, 1}:
        warn(f"{listing(blank, 3)} has no cost, where other projects do, so it costs 1. Give it its own.")
    return {name: 1 if cost is ABSENT else cost for name, cost in given.items()}
