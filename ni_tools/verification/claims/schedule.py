"""The claims of a schedule."""

from __future__ import annotations

from itertools import zip_longest

from ni_tools.model.numbers import nearest
from ni_tools.verification.claims.checker import (
    Checker,
    Findings,
    Json,
    Strikes,
    shown,
    subject,
)
from ni_tools.verification.claims.plans import PlanClaims
from ni_tools.verification.claims.solution import check_solution
from ni_tools.verification.curves import deliveries

Event = tuple[int, str, str, str]
"""Its period, what happens, and the kind and name of the target."""


class ScheduleClaims(PlanClaims):
    def findings(self) -> Findings:
        return check_schedule(self.checker, self.claim)

    def answers(self) -> list[Json]:
        return [self.claim["solution"]]


def check_schedule(checker: Checker, claim: Json) -> Findings:
    solution = claim["solution"]
    yield from check_solution(checker, solution)
    events = [(event["period"], event["event"], *subject(event)) for event in claim["events"]]
    periods = [event[0] for event in events]
    if sorted(events) != sorted(_true_events(checker, solution)) or periods != sorted(periods):
        yield "the events are not the solution's strikes and repairs in time order."
    yield from _deliveries(checker, claim, "before", ())
    yield from _deliveries(checker, claim, "after", checker.strikes(solution["strikes"]))


def _true_events(checker: Checker, solution: Json) -> list[Event]:
    """A target is restored when its repair ends within the horizon, unless it was struck again meanwhile."""
    events: list[Event] = []
    for strike in solution["strikes"]:
        period = int(strike.get("period", 0))
        target = checker.target(strike)
        events.append((period, "strike", *subject(strike)))
        if target is None or target.repair is None:
            continue
        back = period + target.repair + 1
        on_it = (other for other in solution["strikes"] if subject(other) == subject(strike))
        struck_again = any(period < other.get("period", 0) < back for other in on_it)
        if back <= (solution["horizon"] or 0) and not struck_again:
            events.append((back, "restored", *subject(strike)))
    return events


def _deliveries(checker: Checker, claim: Json, when: str, strikes: Strikes) -> Findings:
    checker.show(f"checking the deliveries {when}")
    curves = [deliveries(graph, graph.model.left_by(strikes)) for graph in checker.graphs(claim["solution"]["horizon"])]
    for column, field in enumerate((f"delivered_{when}", f"tonnage_{when}")):
        true = [
            nearest(checker.expected([curve[column] for curve in at_once])) for at_once in zip(*curves, strict=True)
        ]
        pairs = enumerate(zip_longest(claim.get(field, true), true))
        if wrong := [min(period, len(true) - 1) for period, (claimed, flow) in pairs if claimed != flow]:
            yield f"{field} is wrong: by period {wrong[0]}, {shown(true[wrong[0]])} can have arrived."
