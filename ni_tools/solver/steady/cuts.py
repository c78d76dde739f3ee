"""What strikes leave of a cut of a steady network, and the best strikes against one."""

from __future__ import annotations

import numpy as np

from ni_tools.flows.cuts import Cut, crossing_capacity
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.funds import MOST_COMPARED, Funds
from ni_tools.graphs.steady import SteadyGraph
from ni_tools.kernels import knapsack
from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Mask, ranges
from ni_tools.model.results import Strike

GAIN_BITS = 60
"""The knapsack's gains are scaled to sum to this."""


def open_run(graph: SteadyGraph, cut: Cut, counts: Amounts) -> Amounts:
    """For how many periods each arc crosses and is not down. A supply or a demand counts once."""
    down = np.append(counts, 0)[graph.target[cut.arcs]] * graph.arc_span[cut.arcs]
    return np.where(graph.is_limit[cut.arcs], 1, np.maximum(0, cut.run - down))


def left_by(graph: SteadyGraph, cut: Cut, counts: Amounts) -> int:
    """These strikes, at their worst times, leave no more."""
    return int(crossing_capacity(graph, cut).astype(object) @ open_run(graph, cut, counts).astype(object))


def strikes_to_close(graph: SteadyGraph, cut: Cut) -> Amounts:
    """For each target, how many strikes keep it down for as long as it crosses."""
    counts = np.zeros(len(graph.costs) + 1, np.int64)
    np.maximum.at(counts, graph.target[cut.arcs], -(-cut.run // np.maximum(1, graph.arc_span[cut.arcs])))
    return counts[:-1]


def plan_of(counts: Amounts) -> Plan:
    struck = np.flatnonzero(counts)
    return tuple(np.repeat(struck, counts[struck]).tolist())


def best_strikes(graph: SteadyGraph, cut: Cut, cost: Amounts, funds: Funds, allowed: Mask, made: Amounts) -> Amounts:
    """The strikes that are `made`, and those that the funds best add against this cut."""
    run = open_run(graph, cut, made)
    usable = np.append(allowed, False)[graph.target[cut.arcs]] & (run > 0)
    arcs = cut.arcs[usable]
    run = run[usable]
    span = graph.arc_span[arcs]
    price = cost[graph.target[arcs]]
    resource = graph.resource[graph.target[arcs]]
    useful = -(-run // span)
    arc, earlier = ranges(np.where(price > 0, np.minimum(useful, funds.of(resource) // np.maximum(price, 1)), useful))
    gain = graph.capacity[arcs[arc]] * np.minimum(span[arc], run[arc] - earlier * span[arc]).astype(float)
    chosen = _knapsacks(gain, price[arc], resource[arc], funds)
    return made + np.bincount(graph.target[arcs[arc[chosen]]], minlength=len(made))


def _knapsacks(gain: AnyArray, price: Amounts, resource: Index, funds: Funds) -> Mask:
    """The items to take. Each resource has a knapsack of its own."""
    taken: Mask = price == 0
    whole_gain = np.ldexp(gain, GAIN_BITS - np.frexp(gain.sum())[1]).astype(np.int64)
    for number, budget in enumerate(funds):
        items = np.flatnonzero((price > 0) & (resource == number))
        taken[items[knapsack.chosen(whole_gain[items], price[items], min(budget, MOST_COMPARED))]] = True
    return taken


def timed_strikes(graph: SteadyGraph, cut: Cut, counts: Amounts) -> tuple[Strike, ...]:
    """Return the strikes at their worst times: end to end, from where each target starts to cross the cut.

    One that lasts the whole horizon comes at once.
    """
    first_period = np.zeros(len(counts) + 1, np.int64)
    first_period[graph.target[cut.arcs]] = cut.start
    strikes = []
    for target in np.flatnonzero(counts).tolist():
        kind, name = graph.links.identity(int(graph.owners[target]))
        span = int(graph.span[target])
        periods = range(int(first_period[target]) if span < graph.periods else 0, graph.periods, span)
        strikes += [Strike(name, period, kind, graph.costs[target]) for period in periods[: counts[target]]]
    return tuple(strikes)
