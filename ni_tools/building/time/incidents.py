"""The strikes of a user's own plan, from periods to real time and back."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import floor

from ni_tools.errors import InputError
from ni_tools.model.network import Network
from ni_tools.model.numbers import nearest
from ni_tools.model.results import Incident, Strike
from ni_tools.model.times import exact_period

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
        elif period:
            strikes.append(item.strike._replace(period=floor(Fraction(item.seconds) / period + SLACK)))
        elif item.strike.period is not None:
            strikes.append(item.strike)
        else:
            cause = "the plan has real times, but the network's periods have no length."
            raise InputError(f"{cause} Give the strikes' periods, or cut real time with --duration.", "--plan")
    return strikes
