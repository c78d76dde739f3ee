"""Travel times in whole periods, rounded along the routes."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from ni_tools import limits
from ni_tools.building.time.routes import Routes
from ni_tools.formats.draft import Parts
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import ids_of, split_in_parts
from ni_tools.kernels.arrays import Reals


def round_travel(parts: Parts, period: Fraction) -> None:
    _split_streets(parts)
    routes = Routes(parts)
    seconds = travel_seconds(parts)
    parts.arcs["transit"] = routes.rounded(seconds, period)
    if parts.scenarios:
        _round_scenarios(parts, routes, seconds, period)


def travel_seconds(parts: Parts) -> Reals:
    blank = [ABSENT] * len(parts.arcs["from"])
    return np.array(list(map(_as_float, parts.arcs.get("transit", blank), parts.arcs.get("transit_seconds", blank))))


def _as_float(bare: Any, seconds: Any) -> float:
    """An arc with no time takes none, and one whose time is without limit is never crossed."""
    if seconds is not ABSENT:
        return float(seconds)
    return np.inf if bare == limits.PERIODS else 0.0


def _split_streets(parts: Parts) -> None:
    """The two directions of an arc may differ by a period, so each becomes an arc. One strike still closes both."""
    if rows := [row for row, directed in enumerate(parts.arcs.get("directed", ())) if directed is False]:
        split_in_parts(parts, rows)


def _round_scenarios(parts: Parts, routes: Routes, usual_seconds: Reals, period: Fraction) -> None:
    """A scenario with times of its own has routes of its own, which can move any arc's rounding."""
    ids = ids_of(parts.arcs)
    row_of = {name: row for row, name in enumerate(ids)}
    usual_transit = parts.arcs["transit"]
    real_times = parts.arcs.get("transit_seconds", [ABSENT] * len(ids))
    for number, scenario in enumerate(parts.scenarios):
        changes = {name: dict(fields) for name, fields in scenario.arcs.items()}
        seconds = usual_seconds.copy()
        for name, fields in changes.items():
            if fields.keys() & {"transit", "transit_seconds"}:
                seconds[row_of[name]] = _as_float(fields.pop("transit", ABSENT), fields.get("transit_seconds", ABSENT))
        for row, transit in enumerate(routes.rounded(seconds, period)):
            takes_as_long = seconds[row] == usual_seconds[row]
            if takes_as_long and transit == usual_transit[row]:
                continue
            fields = changes.setdefault(ids[row], {})
            fields["transit"] = transit
            # With its real time beside it, a later cut can tell this from a time given in periods.
            if takes_as_long and real_times[row] is not ABSENT:
                fields["transit_seconds"] = real_times[row]
        parts.scenarios[number] = scenario._replace(arcs=changes)
