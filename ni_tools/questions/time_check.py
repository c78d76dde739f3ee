"""Tries each plan again with periods half as long, to show how much its flows owe to their length."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ni_tools.building.options import Options
from ni_tools.building.steps import build
from ni_tools.errors import InputError, collecting, warn
from ni_tools.expansion.groups import closed_by
from ni_tools.formats.documents.ni_network import redraft
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.documents import Frontier, Protection, solution_of
from ni_tools.model.measures import movement, percent
from ni_tools.model.network import Network
from ni_tools.model.results import Solution, TimeCheck
from ni_tools.questions.settings import Settings
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control

MOVED = Fraction(2, 100)
"""A flow that moves by more than this share of the unopposed one gets a warning."""
Checked = Solution | Frontier | Protection


class FinerPeriods:
    """The network with each period cut in two."""

    def __init__(self, network: Network, horizon: int, control: Control) -> None:
        self.periods = 2 * (horizon + 1)
        with collecting():  # whatever there is to say of the network has been said
            finer = build(redraft(network), Options(periods=self.periods))
        self._study = Study(finer, Settings(), control, warnings=False)

    def checked(self, solution: Solution) -> Solution:
        strikes = [strike._replace(period=2 * (strike.period or 0)) for strike in solution.strikes]
        graph, solver = self._study.graph, self._study.solver
        after = solver.left_under(closed_by(strikes, graph.copies), self._study.control.interrupt)
        check = TimeCheck(self.periods, graph.number(solver.unopposed.flow), graph.number(after))
        return replace(solution, time_check=check)


def _each_checked(answer: Checked, finer: FinerPeriods) -> Checked:
    if isinstance(answer, Solution):
        return finer.checked(answer)
    if isinstance(answer, Frontier):
        return replace(answer, points=tuple(map(finer.checked, answer.points)))
    points = tuple(replace(point, solution=finer.checked(point.solution)) for point in answer.points)
    return replace(answer, solution=finer.checked(answer.solution), points=points)


def with_time_check(answer: Checked, horizon: int, control: Control) -> Checked:
    """Ctrl-C, or a network that is too large to cut finer, leaves the answer as it is."""
    control.describe = lambda: "checking with periods half as long"
    try:
        answer = _each_checked(answer, FinerPeriods(answer.network, horizon, control))
    except (Stopped, KeyboardInterrupt):
        return answer
    except (InputError, MemoryError) as error:
        why = error.message.partition(". ")[0] if isinstance(error, InputError) else "the memory ran out"
        warn(f"the plan was not checked with periods half as long: {why}. --no-time-check does not try.")
        return answer
    plans = (solution_of(point) for point in getattr(answer, "points", ()) or [answer])
    if (moved := max(movement(plan) for plan in plans if plan)) > MOVED:
        warn(
            f"with periods half as long, the flows move by {percent(moved)} of the unopposed flow, so these periods "
            f"are too coarse to be true of real time. Give more, such as --periods {4 * (horizon + 1)}."
        )
    return answer
