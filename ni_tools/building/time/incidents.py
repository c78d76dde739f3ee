"""The strikes of a user's own plan, from periods to real time and back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.model.closures import last_period
from ni_tools.model.network import Network
from ni_tools.model.numbers import nearest
from ni_tools.model.parts import Arcs
from ni_tools.model.results import Incident, Key, Strike
from ni_tools.model.strikes import struck
from ni_tools.model.times import MINUTE, Time, exact_period

SLACK = Fraction(1, 10**6)
"""Of a period. A time that was written to twelve digits may fall just short of its period's start."""


def in_real_time(strikes: Iterable[Strike], network: Network) -> list[Strike | Incident]:
    """Where that network's periods have a length. The plan then keeps its times in periods of another."""
    period = exact_period(network.period_seconds)
    return [
        Incident(strike, nearest(strike.period * period)) if period and strike.period is not None else strike
        for strike in strikes
    ]


def in_periods_of(plan: Iterable[Strike | Incident], network: Network) -> list[Strike]:
    """Each comes at the start of the period that holds its time."""
    period = exact_period(network.period_seconds)
    strikes = []
    for item in plan:
        if isinstance(item, Strike):
            strikes.append(item)
        elif item.seconds is None:
            strikes.append(item.strike)
        elif period:
            strikes.append(item.strike._replace(period=floor(Fraction(item.seconds) / period + SLACK)))
        elif item.strike.period is not None:
            strikes.append(item.strike)
        else:
            cause = "the plan has real times, but the network's periods have no length."
            raise InputError(f"{cause} Give the strikes' periods, or cut real time with --duration.", "--plan")
    return strikes


def with_lengths_settled(
    plan: Sequence[Strike | Incident], network: Network
) -> tuple[list[Strike | Incident], Network]:
    """Return the plan with only starts, and the network in which each target is down for as long as the plan says."""
    lengths: dict[Key, Time | int | None] = {}
    for item in (item for item in plan if isinstance(item, Incident)):
        if item.if_real and network.has_real_times:
            raise item.if_real
        key = item.strike.kind, item.strike.id
        if (
            item.lasts is not None
            and not _restates(item, network)
            and lengths.setdefault(key, item.lasts) != item.lasts
        ):
            cause = f"the strikes on {key[0]} {quote(key[1])} last for different times, but it has one repair time."
            raise InputError(f"{cause} Give the longer as several of the shorter, end to end.", "--plan")
    starts = [item.strike if isinstance(item, Incident) and item.seconds is None else item for item in plan]
    if not lengths:
        return starts, network
    repairs = {key: _repair(lasts, network) for key, lasts in lengths.items() if lasts is not None}
    arcs = [
        arc._replace(**repairs.get(("arc", arc.id or ""), {})) if arc.struck_with is None else arc
        for arc in network.arcs
    ]
    nodes = tuple(node._replace(**repairs.get(("node", node.id), {})) for node in network.nodes)
    return starts, replace(network, arcs=Arcs.of(arcs), nodes=nodes)


def _restates(item: Incident, network: Network) -> bool:
    """Tell whether a real length beside a period is as our tables give it: to the minute, and cut at the horizon."""
    known = network.arc_index if item.strike.kind == "arc" else network.node_index
    if item.seconds is not None or not isinstance(item.lasts, Time) or item.strike.id not in known:
        return False
    repair = struck(network, item.strike.kind, item.strike.id).repair
    period = exact_period(network.period_seconds)
    return (
        item.strike.period is not None
        and bool(period)
        and (repair is None or item.lasts.seconds <= (repair + 1) * (period or 0) + MINUTE)
    )


def _repair(lasts: Time | int, network: Network) -> dict[str, Any]:
    """Return the fields of a target on which a strike lasts so long."""
    period = exact_period(network.period_seconds)
    if lasts == limits.PERIODS:
        return {"repair": None, "repair_seconds": None}
    if isinstance(lasts, Time) and (period or network.has_real_times):
        return {"repair": last_period(lasts.seconds, period) if period else None, "repair_seconds": lasts.seconds}
    if isinstance(lasts, Time) or (network.has_real_times and not period):
        cause = "the plan and the network do not both have real times."
        raise InputError(f"{cause} Give both in periods, or both with units and --duration.", "--plan")
    return {"repair": lasts - 1, "repair_seconds": nearest(lasts * period) if period else None}
