"""Answers again in shorter periods, where we chose their length and the time check shows that it matters."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ni_tools.errors import InputError, note, warn
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance
from ni_tools.model.holdings import network_of, points_of, solution_of, worst_case_of
from ni_tools.model.measures import TIMES_CHECKED, movement, movement_of_times, percent
from ni_tools.model.network import Network
from ni_tools.model.numbers import nearest
from ni_tools.model.results import Incident, SolverSolution
from ni_tools.model.times import Time, spoken
from ni_tools.options.questions import ByTime, OwnPlan, Question
from ni_tools.questions.run import Run
from ni_tools.questions.time_check import in_half_periods

MOVED = Fraction(2, 100)
"""Periods are too coarse if a time moves by more than this share, or a flow by more than this of the unopposed one."""
MOST_HALVINGS = 4
SLOWDOWN = 4
"""With periods half as long, an answer may take so many times as long. It is only tried if there is time for that."""


def in_true_periods(
    solve: Callable[[Network, Any, Run], Document], network: Network, question: Question, run: Run
) -> Document:
    """Return the answer in the first periods that pass the time check, or else in the last that could be tried."""
    control = run.control
    started = control.seconds
    found = solve(network, question, run)
    for _ in range(MOST_HALVINGS if _chose_periods(network, question, run) else 0):
        control.release()
        if (doubt := _doubt(found)) is None or control.remaining <= SLOWDOWN * (control.seconds - started):
            break
        started = control.seconds
        try:
            finer, asked = _halved(network_of(found), question)
            found = solve(finer, asked, run)
        except (InputError, MemoryError, KeyboardInterrupt):  # the answer that there is stays, with its warning
            break
        note(f"{doubt}, so the periods were halved, to {spoken(finer.period_seconds or 0)}.")
    if doubt := _doubt(found):
        timed = worst_case_of(found)
        periods = timed.horizon_before if isinstance(timed, Clearance) else network_of(found).horizon
        warn(
            f"{doubt}, so periods of {spoken(network_of(found).period_seconds or 0)} are too coarse to be true of real "
            f"time. Give more, such as --periods {4 * (1 + (periods or 0))}."
        )
    return found


def _chose_periods(network: Network, question: Question, run: Run) -> bool:
    """Tell whether the user has left the length of a period to us, and counts nothing in periods."""
    if isinstance(question, ByTime):
        from ni_tools.questions.clearing.periods import is_ours_to_cut

        return is_ours_to_cut(network, question.timing) and not question.timing.periods
    if isinstance(question, OwnPlan):
        plan = question.plan
        if isinstance(plan, SolverSolution) or not all(isinstance(strike, Incident) for strike in plan):
            return False
    return run.timing.duration is not None and not (run.timing.periods or run.timing.period)


def _doubt(found: Document) -> str | None:
    """Return what the time check shows, as the start of a sentence. None if there was none, or it shows little."""
    found = worst_case_of(found)
    if isinstance(found, Clearance):
        moved = movement_of_times(found) if TIMES_CHECKED in found.solution.run else Fraction()
        if moved is None:
            return "with shorter periods, the times move by more than their length"
        return f"with shorter periods, the times move by {percent(moved)}" if moved > MOVED else None
    plans = map(solution_of, points_of(found) or [found])
    moved = max((movement(plan) for plan in plans if plan), default=Fraction())
    return f"with shorter periods, the flows move by {percent(moved)} of the unopposed flow" if moved > MOVED else None


def _halved(network: Network, question: Question) -> tuple[Network, Question]:
    """Return the network in periods half as long, and the question that keeps to those."""
    if not isinstance(question, ByTime):
        return in_half_periods(network, 2 * (network.horizon or 0) + 1)[0], question
    finer, period = in_half_periods(network, None)
    return finer, question._replace(timing=question.timing._replace(period=Time(nearest(period))))
