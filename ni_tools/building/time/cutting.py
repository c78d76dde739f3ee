"""From a network whose times are real, to one in periods of a given length."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil, floor
from typing import Any

from ni_tools import limits
from ni_tools.building.time.departures import cut_departures
from ni_tools.building.time.fields import TIMES, change_times, change_values, fill_seconds, values_of
from ni_tools.building.time.hazards import close_by_period, reopen
from ni_tools.building.time.rates import rescale
from ni_tools.building.time.travel import round_travel
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.documents.ni_network import arc_columns
from ni_tools.formats.draft import Parts, arcs_of
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.closures import last_period
from ni_tools.model.network import Network
from ni_tools.model.numbers import at_period, nearest
from ni_tools.model.times import exact_period, spoken
from ni_tools.model.zones import has_uncut_times

BY_PERIOD = ("capacity", "storage", "weight", "damage")


def in_periods(network: Network, period: Fraction, horizon: int | None, step: Fraction | None = None) -> Network:
    """The network in periods of so many seconds. Its real times stay beside the rounded ones, so it can be cut again.

    `step` is the time for which each value of a list holds, in a network that has not been cut yet.
    """
    parts = parts_of(network)
    reopen(parts)
    old_period = exact_period(network.period_seconds)
    if old_period:
        fill_seconds(parts, old_period, counts_periods=True)
    require_real_times(parts)
    rate = network.rate_seconds or network.period_seconds
    if not rate:
        raise InputError("nothing says what time the capacities are per. Give --capacity-per, such as 1h.")

    round_travel(parts, period)
    for field in ("repair", "deadline"):
        change_times(parts, field, partial(_in_whole_periods, period=period))
    step = old_period or step
    for field in BY_PERIOD if step != period else ():
        change_values(parts, field, partial(_resampled, field=field, period=period, step=step))
    if period != old_period:
        earlier = old_period / Fraction(rate) if old_period else None
        rescale(parts, period / Fraction(rate), earlier, has_zones=bool(network.zone_nodes))
    close_by_period(parts, period)
    return replace(
        network,
        named_zones=tuple(cut_departures(zone, period, step) for zone in network.named_zones),
        arcs=arcs_of(parts.arcs),
        nodes=tuple(parts.nodes),
        scenarios=tuple(parts.scenarios),
        projects=tuple(parts.projects),
        horizon=horizon,
        period_seconds=nearest(period),
        rate_seconds=rate,
    )


def with_all_in_periods(network: Network) -> Network:
    """A network in periods may have been given closures or curves in real time since it was cut."""
    period = exact_period(network.period_seconds)
    return in_periods(network, period, network.horizon) if period and has_uncut_times(network) else network


def parts_of(network: Network) -> Parts:
    terminals = list(network.sources), list(network.sinks)
    return Parts(
        arc_columns(network), list(network.nodes), *terminals, list(network.scenarios), projects=list(network.projects)
    )


def require_real_times(parts: Parts) -> None:
    for field in TIMES:
        if values_of(parts, field) - {None}:
            change_times(parts, field, partial(_with_a_unit, field=field))
    if "transit_seconds" not in parts.arcs and parts.arcs["from"]:
        raise InputError(
            "the file gives no travel times, nor lengths and speeds. Name them with --column transit=NAME, or give "
            "--transit, such as 2min."
        )


def _with_a_unit(bare: Any, seconds: Any, field: str) -> tuple[Any, Any]:
    needs_none = bare in (ABSENT, None) or (field == "transit" and bare in (0, limits.PERIODS))
    if seconds is ABSENT and not needs_none:
        raise InputError(
            f"a {field} of {quote(bare)} has no unit. Give --time-unit, such as min, or put the unit in its cell or in "
            "its column's header."
        )
    return bare, seconds


def _in_whole_periods(bare: Any, seconds: Any, period: Fraction) -> tuple[Any, Any]:
    if seconds is ABSENT:
        return bare, seconds
    return last_period(seconds, period), seconds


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
    middles = ((number + Fraction(1, 2)) * period for number in range(count))
    return (*(at_period(value, floor(middle / step)) for middle in middles), value[-1])
