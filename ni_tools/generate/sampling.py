"""Seeded scenarios for a network. They rest on random() alone, which gives the same numbers in every Python."""

from __future__ import annotations

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from ni_tools import limits
from ni_tools.building.options import Options
from ni_tools.building.steps import with_options
from ni_tools.errors import InputError, note, warn
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Number, decimal_places, from_fraction
from ni_tools.model.parts import Arc, Node, Scenario
from ni_tools.model.times import Time

USUAL_SPREAD = Fraction(3, 10)
STEPS = 5
"""A capacity keeps its own decimal places, or gains more until it has so many values on each side."""


@cache
def _grid(value: Number, spread: Fraction, whole: bool) -> tuple[int, int, int]:
    """The value and its reach, in steps, and the steps in 1."""
    per = 10 ** decimal_places(value)
    while not whole and 0 < Fraction(value) * per * spread < STEPS and per < 10 ** (limits.DECIMAL_PLACES // 2):
        per *= 10
    return int(Fraction(value) * per), int(Fraction(value) * per * spread), per


def _varied(value: Capacity, spread: Fraction, draw: float, whole: bool = False) -> Any:
    """Uniform over the steps within the spread. One draw moves a whole list."""
    if isinstance(value, tuple):
        return tuple(_varied(item, spread, draw) for item in value)
    if not value:
        return value
    middle, reach, per = _grid(value, spread, whole)
    steps = middle - reach + (int(math.ldexp(draw, 53)) * (2 * reach + 1) >> 53)
    return steps if per == 1 else from_fraction(Fraction(steps, per))


def sample_scenarios(
    network: Network,
    count: int,
    seed: int,
    capacity_spread: Number | None,
    transit_spread: Number | None,
    success: Number | None,
) -> Network:
    """Each arc and node varies by itself. With no spread and no chance given, both spreads are the usual one."""
    given = {"--capacity-spread": capacity_spread, "--transit-spread": transit_spread, "--success": success}
    for flag, share in given.items():
        if (share or 0) > 1:
            raise InputError(f"{share} is more than all. Give a share from 0 to 1.", flag)
    parts: list[Arc | Node] = [*network.arcs, *network.nodes]
    if not 1 <= count <= (most := min(limits.SCENARIOS, limits.ARCS // max(1, len(parts)))):
        raise InputError(f"{count:,} is out of range. Give 1 to {most:,}, the limit for this network.", "--scenarios")
    spreads = [Fraction(spread or 0) for spread in (capacity_spread, transit_spread)]
    if all(share is None for share in given.values()):
        spreads = [USUAL_SPREAD] * 2
        note("capacities and transit times vary within 30%. --capacity-spread and --transit-spread set others.")
    if network.scenarios:
        warn(f"the network's own {len(network.scenarios):,} scenarios were replaced.")
    chance, works, scenarios = random.Random(seed), float(1 if success is None else success), []
    for number in range(1, count + 1):
        arcs, nodes = dict[str, Any](), dict[str, Any]()
        for part in parts:
            draws, own = (chance.random(), chance.random(), chance.random()), {}
            if (capacity := _varied(part.capacity, spreads[0], draws[0])) != part.capacity:
                own["capacity"] = capacity
            if isinstance(part, Arc) and part.transit_seconds is not None:
                if (seconds := _varied(part.transit_seconds, spreads[1], draws[1])) != part.transit_seconds:
                    own["transit_seconds"] = seconds
            elif (
                isinstance(part, Arc) and (transit := _varied(part.transit, spreads[1], draws[1], True)) != part.transit
            ):
                own["transit"] = min(transit, limits.PERIODS)
            if part.cost is not None and draws[2] >= works:
                own["damage"] = 0
            if own:
                (arcs if isinstance(part, Arc) else nodes)[part.id] = own
        scenarios.append(Scenario(f"s{number}", 1, arcs, nodes))
    sampled = replace(network, scenarios=tuple(scenarios))
    return with_options(sampled, Options(period=Time(network.period_seconds))) if network.period_seconds else sampled
