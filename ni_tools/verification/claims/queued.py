"""A solution's cut and its need of each strike, confirmed with no expansion where flow may wait."""

from __future__ import annotations

from fractions import Fraction

from ni_tools.verification.claims.checker import NO_PART, Checker, Json, role_of
from ni_tools.verification.plain_model import LIMIT
from ni_tools.verification.queued_flows import QueuedFlows


def confirmed_with_queues(checker: Checker, claim: Json) -> Fraction | None:
    """Return what its strikes leave, if its cut is a minimum one and each strike is needed. None decides nothing."""
    horizon = claim["horizon"]
    strikes = checker.strikes(claim["strikes"])
    if any(target == NO_PART for target, _ in strikes) or not (rest := checker.queued(horizon, strikes)):
        return None
    flow = checker.flow(horizon, strikes)
    if _take_out(checker, rest, claim["cut"]) != flow or rest.sent(None):
        return None
    if strikes and claim["stopped_by"] != "plan":
        flows = checker.queued_until(horizon, strikes)
        assert flows is not None
        for index in range(len(strikes)):
            if flows.under_fewer([*strikes[:index], *strikes[index + 1 :]]).sent(None, int(horizon)) == flow:
                return None
    return flow


def _take_out(checker: Checker, flows: QueuedFlows, cut: list[Json]) -> Fraction | None:
    """Take these entries out of the network, and return what they carry. None if one is no copy at its capacity."""
    carried = Fraction()
    for entry in cut:
        role, part = role_of(entry), checker.part(entry)
        by_period = None if role is None or entry.keys() & {"scenario", "weight"} else flows.capacity_of(role, part)
        first = int(entry.get("period", 0))
        last = int(entry.get("until", first))
        if by_period is None or not 0 <= first <= last < flows.periods:
            return None
        has_curve = role == LIMIT and isinstance(flows.links.model.parts[part].supply, tuple)
        for period in range(first, last + 1):
            copies = by_period[0 if has_curve else period : period + 1]
            capacity = Fraction(int(copies.sum()), flows.scale)
            if not capacity or flows.is_unlimited(copies) or Fraction(entry.get("capacity", capacity)) != capacity:
                return None
            carried += capacity
            copies[:] = 0
    return carried
