"""Seeded scenarios for a network. They rest on random() alone, which gives the same numbers in every Python."""

from __future__ import annotations

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from ni_tools import limits
from ni_tools.building.time.cutting import in_periods
from ni_tools.errors import InputError, note, warn
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Number, decimal_places, from_fraction
from ni_tools.model.parts import Arc, Node, Scenario
from ni_tools.model.times import exact_period
from ni_tools.options.generating import Sampling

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


def sample_scenarios(network: Network, sampling: Sampling) -> Network:
    """Each arc and node varies by itself. With no spread and no chance given, both spreads are the usual one."""
    parts: list[Arc | Node] = [*network.arcs, *network.nodes]
    most = min(limits.SCENARIOS, limits.ARCS // max(1, len(parts)))
    if sampling.how_many > most:
        cause = f"{sampling.how_many:,} is out of range."
        raise InputError(f"{cause} Give 1 to {most:,}, the limit for this network.", "--scenarios")
    variation = _variation(sampling)
    if network.scenarios:
        warn(f"the network's own {len(network.scenarios):,} scenarios were replaced.")
    chance = random.Random(sampling.seed)
    scenarios = []
    for number in range(1, sampling.how_many + 1):
        arcs: dict[str, Any] = {}
        nodes: dict[str, Any] = {}
        for part in parts:
            if changes := _drawn(part, variation, chance):
                (arcs if isinstance(part, Arc) else nodes)[part.id] = changes
        scenarios.append(Scenario(f"s{number}", 1, arcs, nodes))
    sampled = replace(network, scenarios=tuple(scenarios))
    if period := exact_period(network.period_seconds):
        return in_periods(sampled, period, network.horizon)
    return sampled


class Variation(NamedTuple):
    capacity: Fraction
    transit: Fraction
    success: float


def _variation(sampling: Sampling) -> Variation:
    if (sampling.capacity_spread, sampling.transit_spread, sampling.success) == (None, None, None):
        note("capacities and transit times vary within 30%. --capacity-spread and --transit-spread set others.")
        return Variation(USUAL_SPREAD, USUAL_SPREAD, 1)
    success = 1 if sampling.success is None else sampling.success
    return Variation(Fraction(sampling.capacity_spread or 0), Fraction(sampling.transit_spread or 0), float(success))


def _drawn(part: Arc | Node, variation: Variation, chance: random.Random) -> dict[str, Any]:
    """The fields that differ in one scenario. It always takes three draws, so that no option moves another's."""
    capacity_draw = chance.random()
    transit_draw = chance.random()
    success_draw = chance.random()
    fields = {"capacity": _varied(part.capacity, variation.capacity, capacity_draw)}
    if isinstance(part, Arc) and part.transit_seconds is not None:
        fields["transit_seconds"] = _varied(part.transit_seconds, variation.transit, transit_draw)
    elif isinstance(part, Arc):
        fields["transit"] = min(_varied(part.transit, variation.transit, transit_draw, whole=True), limits.PERIODS)
    changes = {field: value for field, value in fields.items() if value != getattr(part, field)}
    if part.cost is not None and success_draw >= variation.success:
        changes["damage"] = 0
    return changes
