"""What to build, and the worst plan against that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from ni_tools.catalogue import entry_of
from ni_tools.flows.routes.shown import loads_of
from ni_tools.model.advice import about_an_idle_improvement
from ni_tools.model.clock import counted_as
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance
from ni_tools.model.improvement import Alone, Choice, Improvement
from ni_tools.model.numbers import difference, grouped, total
from ni_tools.model.parts import Project
from ni_tools.model.projects import projects_named
from ni_tools.model.results import Key, Solution
from ni_tools.reports import sentences
from ni_tools.reports.blocks import Block, Cell, Lead, Table, count
from ni_tools.reports.columns import Frame, Frames, Row, fields_of, strikes_by_id
from ni_tools.reports.pictures.charts import axes
from ni_tools.reports.pictures.marks import Mark
from ni_tools.reports.pictures.scene import Scene, marker
from ni_tools.reports.tables import Tables
from ni_tools.reports.views.base import View
from ni_tools.reports.views.plan import PlanView

Judged = Improvement | Choice | Alone
LONGEST_NAMES = 70
"""The lead only counts projects whose names have more letters than this."""
LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"


class ImprovementView(View[Improvement]):
    """The map and the worst plan are those of the network with the projects built."""

    rows_are = "improvements"
    heading = "What to build"

    @cached_property
    def _worst(self) -> PlanView[Any]:
        view: PlanView[Any] = entry_of(self.mapped).report(self.mapped, self.show, self.flows)
        return view

    @cached_property
    def _chosen(self) -> list[Project]:
        return projects_named(self.network, self.document.chosen, "chosen")

    @property
    def _by_time(self) -> bool:
        return self.document.clearance is not None

    @property
    def _figures(self) -> tuple[str, ...]:
        return ("horizon_guaranteed", "horizon_bound") if self._by_time else ("guaranteed", "upper_bound")

    @property
    def mapped(self) -> Document:
        return self.document.worst_case

    def compared(self) -> Clearance | None:
        return self.document.clearance

    def with_pictures(self) -> View[Any]:
        self.show("routing the flows")
        return type(self)(self.document, self.show, loads_of(self.mapped))

    def blocks(self, tables: Tables) -> list[Block]:
        blocks: list[Block] = [
            Lead(self._answer()),
            *self._key_figures(),
            *self._to_build(tables),
            *self._alone(tables),
        ]
        if self.document.points:
            blocks.append(self._curve(tables))
        title = f"The worst {self.strikes_called} once it is built"
        return [*blocks, *tables.strikes(self._worst.solution, title), self._summary()]

    def _result(self, item: Judged) -> Cell:
        """Return what it guarantees."""
        if not self._by_time:
            return sentences.rounded(self.network, item.guaranteed or 0, math.floor)
        return self._time(item.horizon_guaranteed)

    def _time(self, horizon: int | None) -> str:
        return "not all out" if horizon is None else sentences.time_taken(self.network, horizon)

    def _gain(self, item: Judged) -> Fraction | None:
        """Return the flow or the periods that it gains. It is None if either time is not known."""
        if not self._by_time:
            return Fraction(item.guaranteed or 0) - Fraction(self.document.flow_unimproved or 0)
        before, after = self.document.horizon_unimproved, item.horizon_guaranteed
        return None if before is None or after is None else Fraction(before - after)

    def _gain_shown(self, item: Judged) -> Cell:
        """Return the difference between the figures as they are shown, so that the table adds up."""
        if not self._by_time:
            unimproved = sentences.rounded(self.network, self.document.flow_unimproved or 0, math.floor)
            return difference(sentences.rounded(self.network, item.guaranteed or 0, math.floor), unimproved)
        before, after = self.document.horizon_unimproved, item.horizon_guaranteed
        if before is None or after is None:
            return "" if after is None else "gets them out"
        return sentences.time_between(self.network, after, before)

    @property
    def _are_singles_proved(self) -> bool:
        return all(own.status == "optimal" for own in self.document.alone)

    def _called(self, name: str) -> str:
        """Return a project's name. One that ends in the id of an unnamed road has that road's name in its place."""
        action, _, arc = name.partition(" ")
        is_by_id = action in ("widen", "reverse") and arc in self.network.arc_index
        return f"{action} {sentences.called(self.network, 'arc', arc)}" if is_by_id else name

    def _with_ids(
        self, columns: list[str], rows: list[list[Cell]], names: Sequence[str]
    ) -> tuple[list[str], list[list[Cell]]]:
        """Add the ids that --with takes, if some project is called otherwise."""
        if all(self._called(name) == name for name in names):
            return columns, rows
        return [*columns, "Id"], [
            [*row, name * (self._called(name) != name)] for row, name in zip(rows, names, strict=True)
        ]

    def _arcs_of(self, name: str) -> list[Key]:
        return [("arc", arc) for arc in projects_named(self.network, [name], "")[0].arcs]

    def _to_build(self, tables: Tables) -> list[Block]:
        rows: list[list[Cell]] = [
            [_letter(number), self._called(own.id), own.cost] for number, own in enumerate(self._chosen)
        ]
        columns, rows = self._with_ids(["Mark", "Project", "Cost"], rows, self.document.chosen)
        subjects = [self._arcs_of(project.id) for project in self._chosen[: tables.most]]
        return tables.listed("To build", columns, rows, len(self._chosen), subjects)

    def _alone(self, tables: Tables) -> list[Block]:
        alone = self.document.alone
        rows: list[list[Cell]] = [
            [
                self._called(own.id),
                own.cost,
                self._result(own),
                self._gain_shown(own),
                "yes" * (own.id in self.document.chosen),
            ]
            for own in alone
        ]
        columns = ["Project", "Cost", *(["Out in", "Saves"] if self._by_time else ["Guarantees", "Gains"]), "Chosen"]
        if not self._are_singles_proved:
            columns.append("May do more")
            rows = [[*row, "yes" * (own.status != "optimal")] for row, own in zip(rows, alone, strict=True)]
        columns, rows = self._with_ids(columns, rows, [own.id for own in alone])
        return tables.listed(
            "Each project by itself", columns, rows, len(rows), [self._arcs_of(own.id) for own in alone]
        )

    def _curve(self, tables: Tables) -> Table:
        rows: list[list[Cell]] = [
            [
                own.project_budget,
                self._result(own),
                self._gain_shown(own),
                "; ".join(map(self._called, own.chosen)),
                own.status,
            ]
            for own in self.document.points
        ]
        columns = ["Money", *(["Out in", "Saves"] if self._by_time else ["Guarantees", "Gains"]), "Build", "Status"]
        return tables.sampled("What each amount of money buys", columns, rows)

    def _summary(self) -> Table:
        improvement = self.document
        rows: list[list[Cell]] = [
            ["Status", improvement.status],
            ["Project budget", improvement.project_budget],
            ["Spent on projects", total(project.cost for project in self._chosen)],
            ["Projects to choose from", len(self.network.projects)],
            ["With nothing built", self._unimproved()],
            ["Guaranteed", self._result(improvement)],
            ["With any choice, at best", self._bound()],
            ["Stopped by", improvement.stopped_by],
        ]
        return Table("How sure this is", ["Measure", "Value"], rows, role="workings")

    def _key_figures(self) -> list[Block]:
        improvement = self.document
        rows: list[list[Cell]] = [["With nothing built", self._unimproved()]]
        if improvement.chosen:
            rows.append(["With these projects", self._result(improvement)])
            rows.append(["Saved" if self._by_time else "Gained", self._gain_shown(improvement)])
            rows.append(["Their cost", total(project.cost for project in self._chosen)])
        return self.key_figures(rows)

    def workings(self) -> str:
        return self._worst.workings()

    def surroundings(self) -> list[str]:
        return self._worst.surroundings()

    def _unimproved(self) -> Cell:
        if self._by_time:
            return self._time(self.document.horizon_unimproved)
        return sentences.rounded(self.network, self.document.flow_unimproved or 0, math.floor)

    def _bound(self) -> Cell:
        if self._by_time:
            return self._time(self.document.horizon_bound)
        rounding = math.floor if self.document.status == "optimal" else math.ceil
        return sentences.rounded(self.network, self.document.upper_bound or 0, rounding)

    def _answer(self) -> str:
        return " ".join(filter(None, (self._what_it_does(), self._how_good(), self._together())))

    def _what_it_does(self) -> str:
        improvement = self.document
        solution = self._worst.solution
        against = f"Against the worst {self.strikes_called} within a budget of {sentences.budget_of(solution)}, "
        names = [f"“{self._called(name)}”" for name in improvement.chosen]
        built = (
            sentences.joined(names)
            if len("".join(names)) <= LONGEST_NAMES or len(names) == 1
            else f"the {len(names):,} projects below"
        )
        after, before = (
            own if isinstance(own, str) else grouped(own) for own in (self._result(improvement), self._unimproved())
        )
        if built and (self._gain(improvement) or 0) < 0:  # it was stopped, with a guarantee that is still weak
            return f"{against}only {after} is guaranteed so far with {built}. The worst found with none is {before}."
        if not self._by_time:
            what = f"the {sentences.measure(self.network)}"
            counted = counted_as(self.network, solution.horizon)
            text = (
                f"{built} raises {what} from {before} to {after}{counted}." if built else f"{what} is {after}{counted}."
            )
        else:
            many = sentences.amount(self.network, improvement.amount or 0, math.ceil)
            whom = f"{many} {self.network.flow_unit or ''}".strip()
            was = f"down from {before}" if improvement.horizon_unimproved is not None else "where now they are not"
            was = "less than a minute sooner" if after == before else was
            if improvement.horizon_guaranteed is None:
                text = f"no choice was found that gets {whom} out."
            else:
                text = f"with {built}, {whom} are out in {after}, {was}." if built else f"{whom} are out in {after}."
        text = f"building {text}" if built and not self._by_time else text
        return against + text if sentences.may_strike(solution) else text[0].upper() + text[1:]

    def _how_good(self) -> str:
        improvement = self.document
        money = f"within the budget of {grouped(improvement.project_budget)}"
        if advice := about_an_idle_improvement(improvement):
            return advice
        if improvement.status == "optimal":
            return f"No {'other ' * bool(improvement.chosen)}choice of projects {money} does better; this is proved."
        bound = self._bound()
        best = f"gets them out in under {bound}" if self._by_time else f"guarantees more than {bound:,}"
        why = sentences.STOPS.get(improvement.stopped_by, "the search ended")
        has_a_bound = improvement.horizon_bound != 0
        return f"This is not proved best, as {why}." + f" No choice {money} {best}." * has_a_bound

    def _together(self) -> str:
        """Say which of the chosen gain nothing alone. One that is not listed gains no more than the last that is."""
        improvement = self.document
        if len(improvement.chosen) < 2 or not improvement.alone or not self._are_singles_proved:
            return ""
        listed = {own.id: own for own in improvement.alone}
        singles = {name: listed.get(name, improvement.alone[-1]) for name in improvement.chosen}
        gains = {name: self._gain(own) for name, own in singles.items()}
        idle = [
            f"“{self._called(name)}”"
            for name, gain in gains.items()
            if (singles[name].horizon_guaranteed is None if gain is None else gain <= 0)
        ]
        if len(idle) == len(gains):
            return f"These {count(len(idle), 'project')} pay only together: each alone gains nothing."
        if idle:
            which = f"{idle[0]} pays" if len(idle) == 1 else f"{len(idle):,} of them pay"
            return f"{which} only together with the others."
        together = self._gain(improvement)
        is_more = together is not None and None not in gains.values() and together > sum(filter(None, gains.values()))
        return "Together they gain more than they do one by one." if is_more else ""

    def rows(self) -> list[Row]:
        improvement = self.document
        unimproved = "horizon_unimproved" if self._by_time else "flow_unimproved"
        answers: list[Choice | Improvement] = [*improvement.points] or [improvement]
        return [
            {
                "network": self.network.name,
                **{key: getattr(answer, key) for key in ("status", "stopped_by", "project_budget")},
                unimproved: getattr(improvement, unimproved),
                **{key: getattr(answer, key) for key in self._figures},
                **({"period_seconds": self.network.period_seconds} if self._by_time else {}),
                "chosen": "; ".join(answer.chosen),
                "strikes": strikes_by_id(self._worst.solution) if answer.chosen == improvement.chosen else None,
            }
            for answer in answers
        ]

    def frames(self) -> Frames:
        improvement = self.document
        points = fields_of(improvement.points, "project_budget", *self._figures, "status")
        return {
            "projects": lambda: Frame(None, fields_of(self._chosen, "id", "cost")),
            "alone": lambda: Frame(None, fields_of(improvement.alone, "id", "cost", self._figures[0], "status")),
            "points": lambda: Frame(None, {**points, "chosen": ["; ".join(own.chosen) for own in improvement.points]}),
            **self._worst.frames(),
        }

    def charts_above(self, width: int) -> list[Scene]:
        return [self._chart(width)] if self.document.points else []

    def _chart(self, width: int) -> Scene:
        """A point by which the amount does not arrive is left out."""
        scene = Scene("What each amount of money buys", 300, width)
        points = self.document.points
        heights = {x: height for x, own in enumerate(points) if (height := self._height(own)) is not None}
        unit = "minutes" if self.network.period_seconds else "periods"
        name = unit if self._by_time else self.network.flow_unit or "flow"
        pixel = axes(scene, "project budget", len(points) - 1, name, 1.05 * max(heights.values(), default=1))
        steps = [pixel(min(x + step, len(points) - 1), y) for x, y in heights.items() for step in (0, 1)]
        scene.draw("after", [steps] if steps else [])
        for style, status in (("proved", "optimal"), ("unproved", "feasible")):
            centres = [pixel(x, y) for x, y in heights.items() if points[x].status == status]
            scene.draw(style, [marker(style, centre, 3.5 if len(points) < 80 else 1.5) for centre in centres])
        doubts = [("unproved", "not proved")] * any(own.status != "optimal" for own in points)
        scene.legend([("after", "guaranteed"), ("proved", "proved best"), *doubts])
        return scene

    def _height(self, point: Choice) -> float | None:
        if not self._by_time:
            return float(point.guaranteed or 0)
        if (horizon := point.horizon_guaranteed) is None:
            return None
        return float(sentences.seconds_taken(self.network, horizon) / 60 or horizon + 1)

    def marks(self) -> list[Mark]:
        """Each project has its letter on its middle arc."""
        marks = []
        for number, project in enumerate(self._chosen):
            for position, name in enumerate(project.arcs):
                letter = _letter(number) if position == len(project.arcs) // 2 else ""
                marks.append(
                    Mark(
                        ("arc", name),
                        "built",
                        letter,
                        project.id,
                        label=letter and f"{letter} {self._called(project.id)}",
                    )
                )
        return [*marks, *self._worst.marks()]

    def zone_notes(self) -> dict[str, str]:
        return self._worst.zone_notes()

    def map_title(self) -> str:
        worst: Solution = self._worst.solution
        return f"What to build, and the worst {self.strikes_called} against that" if worst.strikes else "What to build"


def _letter(number: int) -> str:
    return LETTERS[number % len(LETTERS)] + (str(number // len(LETTERS) + 1) if number >= len(LETTERS) else "")
