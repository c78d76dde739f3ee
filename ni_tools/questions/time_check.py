"""Tries each plan again with shorter periods, to show how much its flows owe to their length."""

from __future__ import annotations

from dataclasses import replace
from decimal import Context
from fractions import Fraction
from typing import TypeVar

from ni_tools import limits
from ni_tools.building.time.cutting import in_periods
from ni_tools.building.time.span import cut_as_asked
from ni_tools.errors import InputError, collecting, warn
from ni_tools.graphs.steady import is_steady, needs_queues
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.document import Document
from ni_tools.model.holdings import network_of, with_solutions
from ni_tools.model.network import Network
from ni_tools.model.numbers import from_fraction
from ni_tools.model.results import Solution, TimeCheck
from ni_tools.model.times import exact_period
from ni_tools.options.reading import Timing
from ni_tools.options.solving import Settings
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.choice import Expand
from ni_tools.solver.request import Closure

PARTS = 2
"""Each period is cut into so many at least."""
DIGITS = 9
"""In the finest periods, flows are given to so many. The rest would only show how the capacities were rounded."""
Answer = TypeVar("Answer", bound=Document)


class FinerPeriods:
    """The network with each period cut in two, or as finely as can be if periods cost nothing there."""

    def __init__(self, network: Network, run: Run, has_own_times: bool) -> None:
        """In a steady network, the strikes of a search come at their worst times, as they did in that search."""
        periods = (network.horizon or 0) + 1
        is_searched = run.settings.method == "exact" and not has_own_times
        finest = _finest(network) if is_searched and not needs_queues(network) else None
        finer = finest or _cut(network, PARTS * periods)
        self.periods = (finer.horizon or 0) + 1
        self._parts = self.periods // periods
        self._has_own_times = not (is_searched and is_steady(finer))
        expand = Expand.FOR_OWN_TIMES if self._has_own_times else Expand.IF_NEEDED
        self._study = Study(finer, Settings(), run.control, warnings=False, expand=expand)

    def checked(self, solution: Solution) -> Solution:
        """Return the solution with its flows in these periods."""
        study = self._study
        strikes = [strike._replace(period=self._parts * (strike.period or 0)) for strike in solution.strikes]
        closure = Closure(strikes=strikes) if self._has_own_times else Closure(study.engine.plan_of(strikes))
        flows = [study.number(study.unopposed.flow), study.number(study.engine.flow_left(closure))]
        if self._parts > PARTS:
            flows = [from_fraction(Fraction(Context(DIGITS).create_decimal(flow))) for flow in flows]
        return replace(solution, time_check=TimeCheck(self.periods, flows[0], flows[1]))


def _finest(network: Network) -> Network | None:
    """Return the network in as many periods as there can be, or None if it is not steady in those."""
    periods = (network.horizon or 0) + 1
    if not is_steady(network):
        return None
    finest = _cut(network, periods * max(PARTS, (limits.HORIZON + 1) // periods))
    return finest if is_steady(finest) else None


def _cut(network: Network, periods: int) -> Network:
    with collecting():  # whatever there is to say of the network has been said
        return cut_as_asked(network, Timing(periods=periods))


def in_half_periods(network: Network, horizon: int | None) -> tuple[Network, Fraction]:
    """Return the network in periods half as long, over this horizon, and their length."""
    period = (exact_period(network.period_seconds) or Fraction()) / PARTS
    with collecting():  # whatever there is to say of the network has been said
        return in_periods(network, period, horizon), period


def with_time_check(answer: Answer, run: Run) -> Answer:
    """Ctrl-C, or a network that is too large to cut finer, leaves the answer as it is."""
    run.control.describe = lambda: "checking with shorter periods"
    network = network_of(answer)
    has_own_times = isinstance(answer, Solution) and answer.stopped_by == "plan"
    try:
        finer = FinerPeriods(network, run, has_own_times)
        answer = with_solutions(answer, finer.checked)
    except (Stopped, KeyboardInterrupt):
        return answer
    except (InputError, MemoryError) as error:
        warn_of_no_check(error)
        return answer
    return answer


def warn_of_no_check(error: InputError | MemoryError) -> None:
    why = error.message.partition(". ")[0] if isinstance(error, InputError) else "the memory ran out"
    warn(f"the plan was not checked with shorter periods: {why}. --no-time-check does not try.")
