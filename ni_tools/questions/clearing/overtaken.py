"""How many a hazard meets, at home or on the road, if nobody foresees it and all leave as they would without it."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ni_tools.building.time.hazards import without_hazards
from ni_tools.errors import InputError, warn
from ni_tools.flows.evacuation.flow import Evacuation
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.documents import Clearance
from ni_tools.model.network import Network
from ni_tools.model.numbers import from_fraction, total
from ni_tools.model.zones import whole_supply
from ni_tools.questions.clearing.reach import reach_of
from ni_tools.questions.clearing.timing import Timer
from ni_tools.questions.run import Run

PLACES = 3
"""It is an estimate, so it has no more decimals than these."""


def can_be_overtaken(network: Network) -> bool:
    """Tell whether a hazard has times, and there is a known number of people."""
    return network.arcs.uses("closed_seconds") and whole_supply(network) is not None


def with_overtaken(clearance: Clearance, start: int, run: Run) -> Clearance:
    """Return the clearance with that number, in all and by zone. `start` is a first guess at its horizon."""
    control = run.control
    try:
        met = _met(clearance.network, start, run)
    except (Stopped, KeyboardInterrupt, InputError):
        if not control.interrupt[0]:
            warn("a limit came before those whom the hazard overtakes were counted. Give a longer --time-limit.")
        return clearance
    rounded = {zone: from_fraction(round(amount, PLACES)) for zone, amount in met.items()}
    by_zone = tuple(zone._replace(overtaken=min(zone.supply, rounded[zone.zone])) for zone in clearance.by_zone)
    in_all = total(zone.overtaken or 0 for zone in by_zone) if by_zone else total(rounded.values())
    return replace(clearance, overtaken=min(in_all, whole_supply(clearance.network) or 0), by_zone=by_zone)


def _met(network: Network, start: int, run: Run) -> dict[str, Fraction]:
    calm = without_hazards(network)
    timer = Timer(calm, run, start, None)
    leaving = reach_of(calm, run, start, timer).in_all
    run.control.describe = lambda: "counting those who are overtaken"
    if (horizon := timer.first_horizon(leaving)) is None:
        horizon = timer.horizon
    if timer.ran_out:
        raise Stopped
    return Evacuation(calm, horizon, (), leaving == whole_supply(calm), run.control.overdue).met_by(network)
