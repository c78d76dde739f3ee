"""The figures that sum a solution up."""

from __future__ import annotations

from decimal import Decimal
from functools import partial
from math import floor

from ni_tools.model.clock import Clock, counted_as
from ni_tools.model.measures import fall, percent, relative_gap, share_of_possible
from ni_tools.model.numbers import Number, difference
from ni_tools.model.results import Solution
from ni_tools.model.times import spoken
from ni_tools.reports import sentences
from ni_tools.reports.blocks import Cell
from ni_tools.reports.spread import spread, standard_error


def _over_scenarios(solution: Solution) -> dict[str, Cell]:
    if (error := standard_error(solution)) is None:
        return {}
    ends = {f"Flow after, {name}": sentences.rounded(solution.network, flow) for name, flow in spread(solution).items()}
    return {"Scenarios": len(solution.scenarios), **ends, "Standard error": error}


def _over_real_time(solution: Solution) -> dict[str, Cell]:
    rows: dict[str, Cell] = {}
    if counted := counted_as(solution.network, solution.horizon):
        rows["Flows are"] = counted.strip()
    if solution.period_seconds and solution.horizon is not None:
        rows["Period"] = spoken(solution.period_seconds)
    if check := solution.time_check:
        rows[f"Before, in {check.periods:,} periods"] = sentences.rounded(solution.network, check.flow_before)
        rows[f"After, in {check.periods:,} periods"] = sentences.rounded(solution.network, check.flow_after)
    return rows


def budgets_and_spending(solution: Solution) -> dict[str, Cell]:
    rows: dict[str, Cell] = {}
    if sentences.has_plain_budget(solution):
        rows |= {"Budget": solution.budget, "Spent": solution.spent}
    for name, amount in solution.budgets.items():
        rows |= {f"Budget for {name}": amount, f"Spent on {name}": solution.spent_by.get(name, 0)}
    return rows


def _multipliers(solution: Solution) -> dict[str, Cell]:
    """The thesis reads each as the flow that one more unit of its budget is worth."""
    named = solution.run.get("multipliers")
    rows = {"Multiplier": solution.multiplier} if sentences.has_plain_budget(solution) else {}
    rows |= {f"Multiplier for {name}": value for name, value in named.items()} if isinstance(named, dict) else {}
    return {name: value for name, value in rows.items() if isinstance(value, Number)}


def measures(solution: Solution) -> dict[str, Cell]:
    before = solution.flow_before
    after = solution.flow_after
    bound = solution.lower_bound
    shown = partial(sentences.rounded, solution.network)
    return {
        "Status": solution.status,
        **budgets_and_spending(solution),
        "Flow before": shown(before),
        "Flow after": shown(after),
        "Fall in flow": percent(fall(before, after)),
        "Lower bound": shown(bound, None if bound == after else floor),
        "Absolute gap": shown(difference(after, bound)),
        "Relative gap": percent(relative_gap(after, bound)),
        "Share of most possible": percent(share_of_possible(before, after, bound)),
        **_multipliers(solution),
        **_over_scenarios(solution),
        **(
            {}
            if Clock(solution.network, solution.horizon).is_real
            else {"Horizon": "static" if solution.horizon is None else solution.horizon}
        ),
        **_over_real_time(solution),
        "Method": solution.method,
        "Stopped by": solution.stopped_by,
        "Seconds": Decimal(f"{solution.seconds:.2f}"),
    }
