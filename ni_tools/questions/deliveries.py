"""A solution in time order, with its delivery curves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ni_tools.errors import InputError
from ni_tools.flows.choice import arrivals_under
from ni_tools.flows.curves import curves_under
from ni_tools.flows.loads import Loads
from ni_tools.flows.routes.cases import chart_periods
from ni_tools.flows.routes.shown import loads_of
from ni_tools.model.documents import Clearance, Curve, Schedule
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, Series, digits, nearest
from ni_tools.model.parts import Changes
from ni_tools.model.results import Solution
from ni_tools.model.strikes import events
from ni_tools.model.zones import has_shelters
from ni_tools.options.solving import Settings
from ni_tools.questions.clearing.timing import Timer
from ni_tools.questions.run import Run
from ni_tools.solver.control import Control


def _curves(solution: Solution, network: Network, show: Callable[[str], None] | None) -> tuple[Curve, Curve]:
    """Return what can have arrived by each period, without the strikes and with them."""
    if show:
        show("deliveries before and after the strikes")
    curves = list(curves_under(network, solution.horizon, [(), solution.strikes] if solution.strikes else [()]))
    return curves[0], curves[-1]


class Deliveries(NamedTuple):
    periods: list[int]
    before: tuple[Number, ...]
    after: tuple[Number, ...]


def until_cleared(clearance: Clearance, flows: Sequence[Loads], show: Callable[[str], None]) -> Deliveries:
    """Return what is out in the flows that a map shows. `flows` has those, if they are known already.

    Unless shelters fill, they have the most out by every period, and that is quicker to find than they are.
    """
    network = clearance.network
    periods = chart_periods(clearance)
    if not flows and has_shelters(network):
        show("routing the flows")
        flows = loads_of(clearance)
    if outs := [side.out[1:][periods].tolist() for side in flows if side.out is not None]:
        return Deliveries(periods, *(tuple(nearest(Fraction(f"{out:.10g}")) for out in curve) for curve in outs))
    show("deliveries before the strikes")
    timer = Timer(network, Run(Settings(), Control(None)), periods[-1], periods[-1])
    before = after = tuple(nearest(timer.flow(None, period)) for period in periods)
    if strikes := clearance.solution.strikes:
        show("deliveries after the strikes")
        after = tuple(map(nearest, map(arrivals_under(network, periods[-1], strikes), periods)))
    return Deliveries(periods, before, after)


def _by_tonnage(network: Network) -> Network:
    """Every arrival that is worth anything counts as 1. The flow of most worth also carries most."""

    def counted(weight: Series) -> Series:
        return tuple(int(value > 0) for value in weight) if isinstance(weight, tuple) else int(weight > 0)

    def changed(nodes: Changes) -> Changes:
        return {
            name: {**fields, "weight": counted(fields["weight"])} if "weight" in fields else fields
            for name, fields in nodes.items()
        }

    nodes = tuple(node._replace(weight=counted(node.weight)) for node in network.nodes)
    return replace(network, nodes=nodes, scenarios=tuple(s._replace(nodes=changed(s.nodes)) for s in network.scenarios))


def make_schedule(solution: Solution, show: Callable[[str], None] | None = None) -> Schedule:
    network = solution.network
    before, after = _curves(solution, network, show)
    for name, curve, claim in (("before", before, solution.flow_before), ("after", after, solution.flow_after)):
        if curve[-1] != claim:
            raise InputError(
                f"the solution says {digits(claim)}, but its network and strikes give "
                f"{digits(curve[-1])}. Solve again, or score edited strikes with ni-solve --plan.",
                f"flow_{name}",
            )
    schedule = Schedule(solution=solution, events=events(solution), delivered_before=before, delivered_after=after)
    if not network.layered or (counted := _by_tonnage(network)) == network:
        return schedule
    before, after = _curves(solution, counted, show)
    return replace(schedule, tonnage_before=before, tonnage_after=after)
