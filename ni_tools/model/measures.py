"""The thesis's measures of a solution. Each is None where it would divide by zero."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from ni_tools.model.numbers import Number
from ni_tools.model.results import Solution

if TYPE_CHECKING:
    from ni_tools.model.documents import Clearance

TIMES_CHECKED = "time_check"
"""The key in the `run` of a clearance's solution for its two horizons in shorter periods, and their length."""
ZONES_LEFT_OUT = "zones_left_out"
"""The key in a solution's `run` that says that a limit came before its `zones` were found."""


def relative_gap(flow: Number, bound: Number) -> Fraction | None:
    """How far the flow is above the bound, as a share of the bound."""
    if flow == bound:
        return Fraction()
    return Fraction(flow) / Fraction(bound) - 1 if bound else None


def share_of_possible(before: Number, flow: Number, bound: Number) -> Fraction | None:
    """The fall in flow, as a share of the most that the bound allows."""
    if flow == bound:
        return Fraction(1)
    possible = Fraction(before) - Fraction(bound)
    return (Fraction(before) - Fraction(flow)) / possible if possible else None


def fall(before: Number, flow: Number) -> Fraction:
    return 1 - Fraction(flow) / Fraction(before) if before else Fraction()


def percent(share: Fraction | None) -> str:
    """To one decimal place, but never 0% or 100% unless it is exactly that."""
    if share is None:
        return "n/a"
    tenths = round(share * 1000)
    if tenths == 0 and share:
        return "<0.1%"
    if tenths == 1000 and share < 1:
        return ">99.9%"
    return f"{'-' * (tenths < 0)}{abs(tenths) // 10}.{abs(tenths) % 10}%"


def movement(solution: Solution) -> Fraction:
    """The most that either flow moves in the check, as a share of the unopposed flow."""
    if (check := solution.time_check) is None:
        return Fraction()
    pairs = (check.flow_before, solution.flow_before), (check.flow_after, solution.flow_after)
    most = max(abs(Fraction(finer) - Fraction(coarser)) for finer, coarser in pairs)
    return most / Fraction(solution.flow_before or check.flow_before or 1)


def movement_of_times(clearance: Clearance) -> Fraction | None:
    """The most that either time moves in the check, as a share of itself. None if the check found no time for one."""
    check = clearance.solution.run[TIMES_CHECKED]
    finer = Fraction(check["period_seconds"]) / Fraction(clearance.solution.period_seconds or 1)
    moved = Fraction()
    for field in ("horizon_before", "horizon_after"):
        if (horizon := getattr(clearance, field)) is not None:
            if check[field] is None:
                return None
            moved = max(moved, abs(finer * (check[field] + 1) / (horizon + 1) - 1))
    return moved
