"""Times the clearing again with shorter periods, to show how much its times owe to their length."""

from __future__ import annotations

from dataclasses import replace

from ni_tools.errors import InputError, warn
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.documents import Clearance
from ni_tools.model.measures import TIMES_CHECKED
from ni_tools.model.numbers import nearest
from ni_tools.model.results import TimeCheck
from ni_tools.questions.clearing.timing import Timer, longest_horizon
from ni_tools.questions.run import Run
from ni_tools.questions.time_check import PARTS, in_half_periods, warn_of_no_check
from ni_tools.solver.choice import Expand

MOST_GROWTH = 2
"""It looks for so many times the clearing's own length."""


def with_times_checked(clearance: Clearance, run: Run, expand: Expand) -> Clearance:
    """The time limit, Ctrl-C, or a network that is too large to cut finer, leaves it as it is."""
    control = run.control
    control.describe = lambda: "checking with shorter periods"
    try:
        checked = _checked(clearance, run._replace(control=control.stopped_only_by(control.flag)), expand)
    except (Stopped, KeyboardInterrupt):
        if not control.interrupt[0]:
            warn("the times were not checked with shorter periods, as the time ran out. Give a longer --time-limit.")
        return clearance
    except (InputError, MemoryError) as error:
        warn_of_no_check(error)
        return clearance
    return checked


def _checked(clearance: Clearance, run: Run, expand: Expand) -> Clearance:
    solution = clearance.solution
    finer, period = in_half_periods(clearance.network, None)
    strikes = tuple(strike._replace(period=PARTS * (strike.period or 0)) for strike in solution.strikes)
    horizon = PARTS * ((solution.horizon or 0) + 1) - 1
    limit = longest_horizon(finer, run.settings)
    if horizon > limit:
        raise InputError(f"they would be over {limit + 1:,}, the limit for this network. ")
    timer = Timer(
        finer, run, horizon + horizon // 20 + 2 * PARTS, min(limit, MOST_GROWTH * (horizon + 2 * PARTS)), expand
    )

    times: dict[str, object] = {"period_seconds": nearest(period)}
    flows = []
    for field, plan in (("horizon_before", None), ("horizon_after", strikes)):
        coarse = getattr(clearance, field)
        times[field] = None if coarse is None else timer.first_horizon(clearance.amount, plan)
        flows.append(nearest(timer.flow(plan, horizon)))
    run_record = {**solution.run, TIMES_CHECKED: times}
    return replace(clearance, solution=replace(solution, time_check=TimeCheck(horizon + 1, *flows), run=run_record))
