"""Cuts real times into periods that suit a clearing, whose length is not known beforehand."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from math import floor, log10

import numpy as np

from ni_tools.building.time.cutting import in_periods
from ni_tools.errors import InputError, collecting, note
from ni_tools.graphs.steady import needs_queues
from ni_tools.kernels.arrays import as_index
from ni_tools.kernels.paths import quickest
from ni_tools.model.budget import Budget, by_resource
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, from_fraction
from ni_tools.model.times import MINUTE, spoken
from ni_tools.options.reading import Timing
from ni_tools.options.solving import Settings
from ni_tools.questions.clearing.long_run import changes_with_time
from ni_tools.questions.clearing.timing import Timer, is_solved_as_steady, longest_horizon
from ni_tools.questions.run import Run

USUAL_PERIODS = 100
"""With no strikes, the clearing takes at least about so many. One period is then 1% of the answer."""
PERIODS_PER_CLOSURE = 2
MOST_PERIODS = 10_000
"""A steady network gets the first, unless the clearing would then take more than the second."""
MOST_COPIES = 4_000_000
"""Nor may arcs times periods pass this, since the checker and a report's chart still expand time."""
MOST_CELLS = 20_000_000
MOST_CLOSURES = 20
SHARE_OF_ROOM = 0.6
"""Periods are made longer, until the clearing and up to so many closures fit in this share of the longest horizon.

Where each period costs time, arcs times periods are also kept to the first."""
ROUGH_PERIODS = range(12, 400)
"""A first, rough cut says enough if the clearing takes so many of its periods."""
PERIODS_PER_ROUTE = 8
MOST_CUTS = 12
ROUND_NUMBERS = [Decimal(digits) for digits in ("1", "1.2", "1.5", "2", "2.5", "3", "4", "5", "6", "7.5")]


def is_ours_to_cut(network: Network, timing: Timing) -> bool:
    if network.period_seconds:
        return network.arcs.uses("transit_seconds") and timing.period is None and timing.horizon is None
    real_times = network.arcs.uses("transit_seconds") or network.arcs.uses("repair_seconds")
    if real_times and timing.horizon is not None:
        raise InputError(
            "the network's times are not in periods. Give --duration in its place, such as 2h.", "--horizon"
        )
    return timing.period is None and bool(real_times or timing.duration or timing.periods)


def periods_for(network: Network, timing: Timing) -> int:
    """A curve needs twice the usual, as nobody leaves before the period after that in which they are ready."""
    return timing.periods or USUAL_PERIODS * (2 if _last_departure(network) else 1)


def _round_period(most: float, spans: list[Number]) -> Number:
    """A round number of seconds, up to `most` and not far below it, that divides as many of these spans as it can."""
    power = floor(log10(most))
    near = [length.scaleb(power + shift) for shift in (-1, 0) for length in ROUND_NUMBERS]
    near = [length for length in near if 0.6 * most <= length <= most * (1 + 1e-9)]
    best = max(near, key=lambda length: (sum(Fraction(span) % Fraction(length) == 0 for span in spans), length))
    return from_fraction(Fraction(best))


def _cut(network: Network, period: Number) -> Network:
    return in_periods(network, Fraction(period), None)


def _slowest_start(network: Network) -> float:
    """The seconds from the source that is farthest from a sink."""
    index = network.node_index
    tail, head = map(as_index, network.ends)
    seconds = np.array([float(time or 0) for time in network.arcs.transit_seconds])
    both = np.flatnonzero(np.logical_not(network.arcs.directed))
    backwards = np.append(head, tail[both]), np.append(tail, head[both]), np.append(seconds, seconds[both])
    to_a_sink = quickest(len(index), *backwards, as_index([index[name] for name in network.sinks]))
    times = to_a_sink[[index[name] for name in network.sources]]
    return float(times[times < np.inf].max(initial=0))


def _last_departure(network: Network) -> float:
    return max((float(zone.ready_seconds[-1][0]) for zone in network.named_zones if zone.ready_seconds), default=0)


def _rough_horizon(network: Network, amount: Number, limit: int, run: Run) -> int | None:
    """If a hazard traps some, it is that of the rest."""
    timer = Timer(network, run._replace(settings=Settings()), 3 * PERIODS_PER_ROUTE, limit)
    timer.may_give_up = changes_with_time(network)
    horizon = timer.first_horizon(amount)
    return horizon if timer.most_ever is None else timer.first_horizon(from_fraction(timer.most_ever))


def _rough_seconds(network: Network, amount: Number, most: float, run: Run) -> float:
    """About how long the clearing takes with no strikes, or `most`."""
    period = max(_slowest_start(network), _last_departure(network) / 2) / PERIODS_PER_ROUTE or MINUTE
    period = min(period, most / ROUGH_PERIODS.start)
    seconds = period * USUAL_PERIODS
    for _ in range(MOST_CUTS if amount else 0):
        with collecting():  # the last cut will say what there is to say
            rough = _cut(network, _round_period(period, []))
        period = float(rough.period_seconds or period)
        limit = int(min(ROUGH_PERIODS.stop, most / period, longest_horizon(rough, Settings())))
        horizon = _rough_horizon(
            rough, amount, limit, run._replace(control=run.control.stopped_only_by(run.control.interrupt))
        )
        seconds = period * (1 + (limit if horizon is None else horizon))
        if (horizon is None and seconds >= most) or horizon in ROUGH_PERIODS or seconds < 1:
            break
        period = seconds / (2 * ROUGH_PERIODS.start)
    return min(seconds, most)


def in_fitting_periods(network: Network, amount: Number, budget: Budget, timing: Timing, run: Run) -> Network:
    """`amount` does arrive in the long run, as far as is known."""
    deadlines = [network.node(name).deadline_seconds for name in network.sinks]
    last_deadline = max(np.inf if deadline is None else float(deadline) for deadline in deadlines)
    duration = timing.duration.seconds if timing.duration else None
    most = min(float(duration or np.inf), last_deadline)
    seconds = _rough_seconds(network, amount, most or 1, run)
    spans = [span for span in (duration, *set(network.arcs.repair_seconds)) if span]
    period = _round_period(seconds / periods_for(network, timing), spans)
    reason = f"the clearing takes about {spoken(round(seconds) or seconds)}"
    with collecting():
        usual = _cut(network, period)
    closures = _closures(network, budget)
    is_steady = is_solved_as_steady(usual, run.settings)

    shortest = min((length for kinds in closures for length, _ in kinds), default=np.inf)
    finest = seconds / min(MOST_PERIODS, MOST_COPIES / (len(network.arcs) or 1))
    if not timing.periods and is_steady and (finer := max(shortest / PERIODS_PER_CLOSURE, finest)) < period:
        period = _round_period(finer, spans)
        reason += f", and a closure can be as short as {spoken(shortest)}"

    delay = sum(max((length * count for length, count in kinds), default=0) for kinds in closures)
    room = longest_horizon(usual, run.settings) * SHARE_OF_ROOM
    if needs_queues(usual) or not is_steady:
        room = min(room, max(MOST_CELLS / (len(network.arcs) or 1), ROUGH_PERIODS.stop))
    if not timing.periods and (coarser := min(seconds + delay, most) / max(1, room)) > period:
        period = _round_period(coarser / SHARE_OF_ROOM, spans)
        reason += f", closures could add {spoken(delay)}, and" if delay else ", and"
        reason += " shorter periods would be too many"
    note(f"cut time into periods of {spoken(period)}, as {reason}.")
    return _cut(network, period)


def _closures(network: Network, budget: Budget) -> list[list[tuple[float, int]]]:
    """By resource, for each kind that ends and can be afforded: its seconds, and how many of it the budget buys."""
    arcs = network.arcs
    kinds = {*zip(arcs.repair_seconds, arcs.cost, arcs.resource, strict=True)}
    kinds.update((node.repair_seconds, node.cost, node.resource) for node in network.nodes)
    return [
        [
            (float(seconds), min(MOST_CLOSURES, its_budget.in_units(cost)))
            for seconds, cost, resource in kinds
            if resource == name and seconds and cost and its_budget.affords(cost)
        ]
        for name, its_budget in by_resource(network, budget).items()
    ]
