"""A solution, and its schedule."""

from __future__ import annotations

import math
from typing import Any

from ni_tools.errors import note
from ni_tools.model.clock import counted_as
from ni_tools.model.document import Document
from ni_tools.model.documents import Schedule
from ni_tools.model.measures import relative_gap, share_of_possible
from ni_tools.model.numbers import difference, grouped, total
from ni_tools.model.results import Solution
from ni_tools.model.zones import left_behind
from ni_tools.questions.deliveries import make_schedule
from ni_tools.reports.blocks import Block, Cell, Lead, Table
from ni_tools.reports.columns import Row, run_columns, share_in_digits, strikes_by_id
from ni_tools.reports.measures import measures
from ni_tools.reports.pictures.charts import delivery_chart
from ni_tools.reports.pictures.scene import Scene
from ni_tools.reports.sentences import (
    STOPS,
    about_those_left,
    all_called,
    amount,
    budget_of,
    closes,
    effect_of,
    may_strike,
    measure,
    on_highs,
    plan,
    premises,
    rounded,
    spent_of,
    tolerance,
)
from ni_tools.reports.spread import spread, standard_error
from ni_tools.reports.tables import Tables
from ni_tools.reports.views.base import View
from ni_tools.reports.views.plan import PlanView

MOST_COPIES = 10_000_000
"""With more arcs times periods, the chart of deliveries would take many seconds, and gigabytes."""
WITH_NO_PLAN = ("Flow before", "Flows are", "Period", "Before, in", "Seconds")
"""With no budget, a town's report has just the measures that start so."""
FIELDS = ("status", "stopped_by", "method", "horizon", "budget", "spent", "flow_before", "flow_after", "lower_bound")


class SolutionView(PlanView[Document]):
    rows_are = "solutions"
    heading = "The worst plan within the budget"

    def blocks(self, tables: Tables) -> list[Block]:
        solution = self.solution
        summary = measures(solution)
        if self.network.has_real_times and not may_strike(solution):
            summary = {name: value for name, value in summary.items() if name.startswith(WITH_NO_PLAN)}
        if solution.protected:
            summary["Protected"] = ", ".join(all_called(self.network, solution.protected))
        title = f"Solution for {self.network.name}" if self.network.name else "Solution"
        table = Table(title, ["Measure", "Value"], [[key, value] for key, value in summary.items()], role="workings")
        plan = tables.plan(solution, "Closures" if closes(self.network) else "Strikes")
        return [
            Lead(about_solution(solution)),
            *self._key_figures(),
            table,
            *plan,
            *tables.trapped(self.network, self.flows),
        ]

    def _key_figures(self) -> list[Block]:
        solution = self.solution
        network = self.network
        before, after = (rounded(network, flow) for flow in (solution.flow_before, solution.flow_after))
        counted = (counted_as(network, solution.horizon).strip() or measure(network)).capitalize()
        rows: list[list[Cell]] = [[counted, before]]
        if solution.strikes:
            rows += [[f"With the {self.strikes_called}", after], ["Fewer", difference(before, after)]]
        return self.key_figures(rows)

    def title(self) -> str:
        if not may_strike(self.solution):
            self.heading = "How many get out" if self.network.flow_unit else "The greatest flow"
        return super().title()

    def rows(self) -> list[Row]:
        return [solution_row(self.solution)]

    def compared(self) -> Solution:
        return self.solution

    def with_pictures(self) -> View[Any]:
        horizon = self.solution.horizon
        if horizon is None:
            return super().with_pictures()
        if horizon * len(self.network.arcs) > MOST_COPIES:
            note("over so many periods, the chart of deliveries is left out. To get it, report what ni-schedule gives.")
            return super().with_pictures()
        return ScheduleView(make_schedule(self.solution, self.show), self.show).with_pictures()


class ScheduleView(SolutionView):
    document: Schedule

    def blocks(self, tables: Tables) -> list[Block]:
        return [*super().blocks(tables), *tables.schedule(self.document)]

    def with_pictures(self) -> View[Any]:
        return PlanView.with_pictures(self)

    def delivery_charts(self, width: int) -> list[Scene]:
        schedule = self.document
        if self.solution.horizon is None:
            return []
        charts = [
            delivery_chart(
                self.solution, measure(self.network), schedule.delivered_before, schedule.delivered_after, width
            )
        ]
        if schedule.tonnage_before and schedule.tonnage_after:
            charts.append(
                delivery_chart(self.solution, "tonnage", schedule.tonnage_before, schedule.tonnage_after, width)
            )
        return charts


def solution_row(solution: Solution) -> Row:
    after = solution.flow_after
    bound = solution.lower_bound
    row: Row = {
        "network": solution.network.name,
        **{field: getattr(solution, field) for field in FIELDS},
        "absolute_gap": difference(after, bound),
        "relative_gap": share_in_digits(relative_gap(after, bound)),
        "share_of_most_possible": share_in_digits(share_of_possible(solution.flow_before, after, bound)),
        "seconds": solution.seconds,
        "strikes": strikes_by_id(solution),
    }
    if solution.network.zone_nodes:
        row["left_behind"] = total(left_behind(solution).values()) if solution.zones else None
    if solution.scenarios:
        row["scenarios"] = len(solution.scenarios)
        row["standard_error"] = standard_error(solution)
    return row | run_columns(solution)


def about_solution(solution: Solution) -> str:
    text = _what_it_does(solution) + _how_good(solution) + about_those_left(solution)
    text += premises(solution.network, solution.horizon, solution.protected)
    text += _over_scenarios(solution)
    return _with_target(solution, text)


def _what_it_does(solution: Solution) -> str:
    network = solution.network
    budget = budget_of(solution)
    if not solution.strikes:
        flow = amount(network, solution.flow_after) + counted_as(network, solution.horizon)
        if network.has_real_times and not may_strike(solution):
            return f"With no {'closures' if closes(network) else 'strikes'}, the {measure(network)} is {flow}"
        return f"Nothing is struck, on a budget of {budget}, and the {measure(network)} stays at {flow}"
    effect = effect_of(network, solution.horizon, solution.flow_before, solution.flow_after)
    cost = f"costs {spent_of(solution)}"
    if closes(network):
        return f"Closing {plan(solution)} {effect}, and {cost}"
    return f"Striking {plan(solution)} {cost} and {effect}"


def _how_good(solution: Solution) -> str:
    if solution.network.has_real_times and not may_strike(solution):
        return "."
    if solution.status == "optimal":
        given = " for the scenarios given" if solution.scenarios else ""
        within = tolerance(solution.network, (solution.flow_after, solution.lower_bound))
        return f"; this is proved optimal{given}{within}.{on_highs(solution)}"
    why = f", as {STOPS[solution.stopped_by]}" if solution.stopped_by in STOPS else ""
    bound = amount(solution.network, solution.lower_bound, math.floor)
    return f"; this is not proved best{why}. No plan within the budget leaves less than {bound}."


def _over_scenarios(solution: Solution) -> str:
    if (error := standard_error(solution)) is None:
        return ""
    ends = spread(solution)
    least, most = (amount(solution.network, ends[end]) for end in ("least", "most"))
    text = f" Over {len(solution.scenarios):,} scenarios it leaves {least} to {most}"
    if solution.stopped_by == "plan":
        return f"{text}, and the mean's standard error is {grouped(error)}."
    return f"{text}."


def _with_target(solution: Solution, text: str) -> str:
    if not (target := solution.target):
        return text
    goal = grouped(target.flow)
    least = target.cost_lower_bound
    if least is None:
        return f"No plan can leave {goal} or less, at any cost{' to the plain budget' * bool(solution.budgets)}. {text}"
    if not target.reached:
        verdict = "No plan can leave" if least > solution.budget else "No plan was found that leaves"
        return f"{verdict} {goal} or less on a budget of {budget_of(solution)}. {text}"
    cheaper = "No cheaper plan" if least == solution.spent else f"No plan that costs under {grouped(least)}"
    return f"{text} {cheaper} meets the target of {goal}."
