"""--scale: the same network in rain, with more people, or with more of them to a vehicle."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil
from typing import Any

from ni_tools import limits
from ni_tools.building.time.cutting import in_periods, parts_of
from ni_tools.building.time.fields import change_times, change_values, fill_seconds
from ni_tools.building.time.hazards import reopen
from ni_tools.errors import InputError
from ni_tools.formats.draft import arcs_of
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, nearest, product
from ni_tools.model.times import exact_period


def scaled(network: Network, factors: Mapping[str, Number]) -> Network:
    """Return the network with every capacity, speed or supply multiplied, in its scenarios and projects too."""
    if "supply" in factors and all(node.supply is None for node in network.zone_nodes):
        raise InputError("no source has a supply to multiply. Give --supply N, or zones that have one.", "--scale")
    if "speed" in factors and not (network.arcs.uses("transit") or network.arcs.uses("transit_seconds")):
        raise InputError("the arcs take no time, so they have no speed to multiply. Give their times.", "--scale")
    period = exact_period(network.period_seconds)
    parts = parts_of(network)
    reopen(parts)
    for field in factors.keys() & {"capacity", "supply"}:
        change_values(parts, field, partial(_times, factor=factors[field]))
    if "speed" in factors:
        if period:
            fill_seconds(parts, period, counts_periods=True)
        change_times(parts, "transit", partial(_at_speed, factor=Fraction(factors["speed"])))
    changed: dict[str, Any] = {field: tuple(getattr(parts, field)) for field in ("nodes", "scenarios", "projects")}
    network = replace(network, arcs=arcs_of(parts.arcs), **changed)
    must_cut_again = "speed" in factors or network.arcs.uses("closed_seconds")
    return in_periods(network, period, network.horizon) if period and must_cut_again else network


def _times(value: Any, factor: Number) -> Any:
    if isinstance(value, tuple):
        return tuple(_times(item, factor) for item in value)
    return value and product(value, factor)


def _at_speed(periods: Any, seconds: Any, factor: Fraction) -> tuple[Any, Any]:
    """A time in whole periods is rounded up, so that no road looks quicker than it is."""
    if periods is not ABSENT and periods < limits.PERIODS:
        periods = min(limits.PERIODS, ceil(Fraction(periods) / factor))
    return periods, seconds if seconds is ABSENT else nearest(Fraction(seconds) / factor)
