"""Cuts a draft whose times are all in seconds into periods."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from math import ceil, floor
from typing import Any

import numpy as np

from ni_tools import limits
from ni_tools.building.clock.parts import change_times, change_values
from ni_tools.building.clock.routes import Routes
from ni_tools.building.two_way import ids_of, split_two_way
from ni_tools.errors import InputError, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.kernels.arrays import Reals
from ni_tools.model.numbers import Number, at_period
from ni_tools.model.parts import Changes
from ni_tools.model.times import spoken

BY_PERIOD = ("capacity", "storage", "weight", "damage")


def last_period(seconds: Number, period: Fraction) -> int:
    """The periods that follow the first, in a span that lasts this long: to the nearest period, and at least one."""
    return min(limits.PERIODS, max(1, floor(Fraction(seconds) / period + Fraction(1, 2))) - 1)


def cut(draft: Draft, period: Fraction, step: Fraction | None) -> None:
    """`step` is the time for which each value of a list holds."""
    _split_streets(draft)
    routes, seconds = Routes(draft), _travel_seconds(draft)
    draft.arcs["transit"] = routes.rounded(seconds, period)
    _round_scenarios(draft, routes, seconds, period)
    for field in ("repair", "deadline"):
        change_times(draft, field, lambda bare, real: (bare if real is ABSENT else last_period(real, period), real))
    for field in BY_PERIOD if step != period else ():
        change_values(draft, field, partial(_resampled, field=field, period=period, step=step))


def _split_streets(draft: Draft) -> None:
    """The two directions of an arc may differ by a period, so each becomes an arc. One strike still closes both."""
    rows = [row for row, directed in enumerate(draft.arcs.get("directed", ())) if directed is False]
    if not rows:
        return
    draft.arcs, reverse_of = split_two_way(draft.arcs, rows)

    def on_both(changes: Changes) -> Changes:
        shared = ("capacity", "transit", "transit_seconds")
        backs = {
            reverse_of[name]: {field: own[field] for field in shared if field in own}
            for name, own in changes.items()
            if name in reverse_of
        }
        return {**changes, **{name: own for name, own in backs.items() if own}}

    draft.scenarios = [scenario._replace(arcs=on_both(scenario.arcs)) for scenario in draft.scenarios]


def _as_float(bare: Any, seconds: Any) -> float:
    """An arc with no time takes none, and one whose time is without limit is never crossed."""
    return float(seconds) if seconds is not ABSENT else np.inf if bare is None else 0.0


def _travel_seconds(draft: Draft) -> Reals:
    blank = [ABSENT] * len(draft.arcs["from"])
    return np.array(list(map(_as_float, draft.arcs.get("transit", blank), draft.arcs.get("transit_seconds", blank))))


def _round_scenarios(draft: Draft, routes: Routes, base: Reals, period: Fraction) -> None:
    """A scenario with times of its own has routes of its own, which can move any arc's rounding."""
    if not draft.scenarios:
        return
    ids, usual = ids_of(draft.arcs), draft.arcs["transit"]
    row_of = {name: row for row, name in enumerate(ids)}
    real_times = draft.arcs.get("transit_seconds", [ABSENT] * len(ids))
    for number, scenario in enumerate(draft.scenarios):
        changes, seconds = {name: dict(own) for name, own in scenario.arcs.items()}, base.copy()
        for name, own in changes.items():
            if name in row_of and own.keys() & {"transit", "transit_seconds"}:
                seconds[row_of[name]] = _as_float(own.pop("transit", ABSENT), own.get("transit_seconds", ABSENT))
        for row, transit in enumerate(routes.rounded(seconds, period)):
            if transit != usual[row] or seconds[row] != base[row]:
                own = changes.setdefault(ids[row], {})
                own["transit"] = transit
                # With its real time beside it, a later cut can tell this from a time given in periods.
                if seconds[row] == base[row] and real_times[row] is not ABSENT:
                    own["transit_seconds"] = real_times[row]
        draft.scenarios[number] = scenario._replace(arcs=changes)


def refuse_if_nothing_arrives(draft: Draft, period: Fraction) -> None:
    if draft.horizon is None or any("transit" in own for s in draft.scenarios for own in s.arcs.values()):
        return
    routes = Routes(draft)
    needed = routes.shortest(_travel_seconds(draft))
    if needed < np.inf and routes.shortest(np.array(draft.arcs["transit"], float)) > draft.horizon:
        raise InputError(
            f"nothing can arrive in {spoken(period * (draft.horizon + 1))}, as the quickest route takes "
            f"{spoken(needed)}. Give a longer duration.",
            "--duration",
        )


def _resampled(value: Any, field: str, period: Fraction, step: Fraction | None) -> Any:
    """A list by the new periods. Each takes the value that held at its middle."""
    if not isinstance(value, tuple):
        return value
    if step is None:
        raise InputError(
            f"a {field} is given by period, and nothing says how long those periods are. Give --time-unit, such as min."
        )
    if (step / period).denominator > 1:
        warn(f"a {field} changes every {spoken(step)}, so each period of {spoken(period)} takes that of its middle.")
    count = min(limits.HORIZON + 1, ceil((len(value) - 1) * step / period))
    return (*(at_period(value, floor((k + Fraction(1, 2)) * period / step)) for k in range(count)), value[-1])
