"""A bare --period: each travel time is divided by it, and rounded up."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np

from ni_tools import limits
from ni_tools.building.time.fields import change_times, change_values
from ni_tools.building.time.rates import rescale
from ni_tools.building.time.routes import Routes
from ni_tools.errors import InputError, note, quote, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.closures import last_period
from ni_tools.model.measures import percent
from ni_tools.model.numbers import Number, nearest, whole
from ni_tools.model.times import spoken

LENGTHENED = Fraction(5, 100)
"""Routes that rounding lengthens by more than this get a warning."""


def round_up(draft: Draft, period: Number, unit: Number | None, per: Fraction | None) -> None:
    """The period is in the file's unit of time, which has `unit` seconds. Capacities are `per` so many of those."""
    if not (draft.arcs.keys() & {"transit", "transit_seconds"} or per):
        raise InputError(
            "the file gives no travel times, nor lengths and speeds, so this would do nothing. "
            "Name them with --column transit=NAME, or leave it out: --transit is in periods already.",
            "--period",
        )

    def in_periods(bare: Any, seconds: Any) -> Any:
        if seconds is not ABSENT and unit:
            return Fraction(seconds) / Fraction(unit) / Fraction(period)
        _require_bare(bare, seconds)
        return bare if bare in (ABSENT, None) else Fraction(bare) / Fraction(period)

    def rounded(time: Any) -> Any:
        """An endless time is longer than any horizon."""
        return time if time is ABSENT else limits.PERIODS if time is None else min(limits.PERIODS, ceil(time))

    def span(bare: Any, seconds: Any) -> tuple[Any, Any]:
        if seconds is not ABSENT and unit:
            return last_period(seconds, Fraction(period) * Fraction(unit)), ABSENT
        _require_bare(bare, seconds)
        return whole_periods(bare), ABSENT

    change_times(draft, "transit", lambda bare, seconds: (in_periods(bare, seconds), ABSENT))
    true_times = draft.arcs.get("transit")
    change_values(draft, "transit", rounded)
    for field in ("repair", "deadline"):
        change_times(draft, field, span)
    if true_times:
        _warn_if_lengthened(draft, true_times)
    draft.period_seconds = draft.rate_seconds = draft.flow_unit = None
    if per:
        has_zones = any(node.supply is not None or node.demand is not None for node in draft.nodes)
        rescale(draft, Fraction(period) / per, None, has_zones or bool(draft.zones))
        note(f"times and capacities are now by periods of {quote(period)}, from capacities per {quote(nearest(per))}.")
    else:
        warn(
            f"transit times are now in periods of {quote(period)}. Capacities are unchanged, and count per period. "
            "If they are per hour and times are in minutes, give --capacity-per 60."
        )


def _require_bare(bare: Any, seconds: Any) -> None:
    if seconds is not ABSENT and bare in (ABSENT, None):
        cause = f"a time is given as {spoken(seconds)}, but this has no unit."
        raise InputError(f"{cause} Give it one, as in --period 1min, or give --time-unit.", "--period")


def whole_periods(bare: Any) -> Any:
    return bare if bare in (ABSENT, None) else whole(bare, "a repair or a deadline")


def _warn_if_lengthened(draft: Draft, true_times: Sequence[Any]) -> None:
    """By the quickest route, or by the mean of the quickest routes through each arc, whichever has grown more."""
    routes = Routes(draft)
    true, rounded = (
        routes.through_each_arc(np.array([_crossing(time) for time in column]))
        for column in (true_times, draft.arcs["transit"])
    )
    on_a_route = np.isfinite(true) & (true > 0)
    if not on_a_route.any():
        return
    true = true[on_a_route]
    rounded = rounded[on_a_route]
    growth = Fraction(float(max(rounded.min() / true.min(), rounded.sum() / true.sum()))) - 1
    if growth > LENGTHENED + Fraction(1, 10**9):
        warn(
            f"rounding each time up to whole periods has lengthened the routes by {percent(growth)}, so less flow "
            "arrives than really would. --duration, in place of --period and --horizon, rounds along the routes."
        )


def _crossing(time: Any) -> float:
    if time is ABSENT or time == 0:
        return 0.0
    if time is None or time >= limits.PERIODS:
        return np.inf
    return max(float(time), 1e-12)
