"""When each zone is out, and each share of the supply."""

from __future__ import annotations

from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ni_tools.model.documents import Clearance, ShareTime, ZoneTime
from ni_tools.model.numbers import Number, product
from ni_tools.questions.clearing.reach import Reach
from ni_tools.questions.clearing.search import last_shown
from ni_tools.questions.clearing.timing import Strikes, Timer
from ni_tools.solver.engines.protocol import Arrivals

SHARES: tuple[Number, ...] = (Decimal("0.5"), Decimal("0.9"), 1)
"""Those that evacuation studies quote."""


class Times(NamedTuple):
    """Under one plan."""

    by_share: list[int | None]
    by_zone: dict[str, int]


def times_in_detail(
    clearance: Clearance, timer: Timer, reach: Reach
) -> tuple[tuple[ShareTime, ...], tuple[ZoneTime, ...]]:
    strikes = clearance.solution.strikes
    before = _times(timer, reach, (), {clearance.amount: clearance.horizon_before})
    after = _times(timer, reach, strikes, {clearance.amount: clearance.horizon_after}) if strikes else before
    by_zone = (
        ZoneTime(zone, supply, reach.cut_off(zone), before.by_zone.get(zone), after.by_zone.get(zone))
        for zone, supply in reach.supply.items()
    )
    return tuple(map(ShareTime, SHARES, before.by_share, after.by_share)), tuple(by_zone)


def _times(timer: Timer, reach: Reach, strikes: Strikes, known: dict[Number, int | None]) -> Times:
    """`known` has the first horizon for an amount."""
    everyone = reach.in_all
    all_out = known[everyone] if everyone in known else timer.first_horizon(everyone, strikes or None)
    last = min(last_shown(timer), timer.horizon) if all_out is None else all_out
    timer.flow(None, last, roughly=True)  # so that its engine reaches so far
    arrivals = timer.study.engine.arrivals(strikes, last)

    def first_with(amount: Number) -> int | None:
        if amount in known:
            return known[amount]
        first = bisect_left(range(last + 1), True, key=lambda horizon: arrivals.by(horizon) >= amount)
        return first if first <= last else None

    by_share = [first_with(product(share, everyone)) for share in SHARES]
    leaves = reach.leaves if all_out is not None else arrivals.by_zone()
    zones = {zone for zone, amount in reach.leaves.items() if 0 < amount <= leaves.get(zone, Fraction())}
    if len(zones) == 1 and by_share[-1] is not None:
        return Times(by_share, dict.fromkeys(zones, by_share[-1]))
    return Times(by_share, _first_out(arrivals, zones, -1, last))


def _first_out(arrivals: Arrivals, zones: set[str], too_short: int, long_enough: int) -> dict[str, int]:
    """One bisection for all of them."""
    if not zones or long_enough - too_short == 1:
        return dict.fromkeys(zones, long_enough)
    middle = (too_short + long_enough + 1) // 2
    later = zones & arrivals.not_out_by(middle)
    return _first_out(arrivals, later, middle, long_enough) | _first_out(arrivals, zones - later, too_short, middle)
