"""What a map of a result shows: the flow with no strikes, and with them, each up to its own horizon."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance, ShareTime, ZoneTime
from ni_tools.model.holdings import solution_of
from ni_tools.model.numbers import Number, difference
from ni_tools.model.results import Solution, Strike
from ni_tools.model.zones import used, whole_supply

CHART_POINTS = 24


class Case(NamedTuple):
    strikes: tuple[Strike, ...]
    horizon: int | None
    value: Number | None
    """That of a maximum flow, where the result gives it."""
    by_zone: dict[str, Fraction]
    """What leaves each zone, where the result gives the fair amounts."""


def cases_of(document: Document) -> tuple[Case, Case]:
    """The document has a plan."""
    if isinstance(document, Clearance):
        return _of_a_clearance(document)
    solution = solution_of(document)
    assert solution is not None
    return Case((), solution.horizon, solution.flow_before, {}), _as_solved(solution)


def _as_solved(solution: Solution) -> Case:
    by_zone = used(solution) if solution.network.names_zones else {}
    return Case(solution.strikes, solution.horizon, solution.flow_after, by_zone)


def _of_a_clearance(clearance: Clearance) -> tuple[Case, Case]:
    """Each goes on until all are out, if the result says when that is, and else until the last time that it gives."""
    solution = clearance.solution
    supply = whole_supply(clearance.network)
    everyone = None if supply is None else difference(supply, clearance.cut_off or 0)
    by_zone = {zone.zone: Fraction(zone.supply) - Fraction(zone.cut_off) for zone in clearance.by_zone}
    timed: list[Clearance | ShareTime | ZoneTime] = [clearance, *clearance.by_share, *clearance.by_zone]
    latest = max(solution.horizon or 0, *(max(item.horizon_before or 0, item.horizon_after or 0) for item in timed))

    def case(strikes: tuple[Strike, ...], field: str) -> Case:
        all_out = [getattr(item, field) for item in clearance.by_share if item.share == 1]
        all_out += [getattr(clearance, field)] if clearance.amount == everyone else []
        if all_out and None not in all_out:
            return Case(strikes, max(getattr(item, field) or 0 for item in timed), everyone, by_zone)
        if strikes == solution.strikes and latest == solution.horizon:
            return _as_solved(solution)
        return Case(strikes, latest, None, {})

    return case((), "horizon_before"), case(solution.strikes, "horizon_after")


def chart_periods(document: Document) -> list[int]:
    """Evenly spaced ones, and those by which a clearance's amount, or all, have first arrived."""
    ends = [case.horizon or 0 for case in cases_of(document)]
    quoted = (document.horizon_before or 0, document.horizon_after or 0) if isinstance(document, Clearance) else ()
    return sorted({*range(0, max(ends), 1 + max(ends) // CHART_POINTS), *quoted, *ends})


def plan_shown(document: Document) -> Solution | None:
    """A clearance's solution stops a period short, so its strikes are shown over the whole clearing instead."""
    if not isinstance(document, Clearance):
        return solution_of(document)
    return replace(document.solution, horizon=max(case.horizon or 0 for case in cases_of(document)))
