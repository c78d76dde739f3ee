"""Tries each plan again with periods half as long, to show how much its flows owe to their length."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from ni_tools.errors import InputError, collecting, warn
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.document import Document
from ni_tools.model.holdings import network_of, points_of, solution_of, with_solutions
from ni_tools.model.measures import movement, percent
from ni_tools.model.network import Network
from ni_tools.model.results import Solution, TimeCheck
from ni_tools.options.reading import Timing
from ni_tools.options.solving import Settings
from ni_tools.periods.span import cut_as_asked
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control
from ni_tools.solver.request import Closure

MOVED = Fraction(2, 100)
"""A flow that moves by more than this share of the unopposed one gets a warning."""
Answer = TypeVar("Answer", bound=Document)


class FinerPeriods:
    """The network with each period cut in two."""

    def __init__(self, network: Network, control: Control) -> None:
        self.periods = 2 * ((network.horizon or 0) + 1)
        with collecting():  # whatever there is to say of the network has been said
            finer = cut_as_asked(network, Timing(periods=self.periods))
        self._study = Study(finer, Settings(), control, warnings=False)

    def checked(self, solution: Solution) -> Solution:
        study = self._study
        strikes = [strike._replace(period=2 * (strike.period or 0)) for strike in solution.strikes]
        after = study.engine.flow_left(Closure(strikes=strikes))
        check = TimeCheck(self.periods, study.graph.number(study.unopposed.flow), study.graph.number(after))
        return replace(solution, time_check=check)


def with_time_check(answer: Answer, control: Control) -> Answer:
    """Ctrl-C, or a network that is too large to cut finer, leaves the answer as it is."""
    control.describe = lambda: "checking with periods half as long"
    try:
        finer = FinerPeriods(network_of(answer), control)
        answer = with_solutions(answer, finer.checked)
    except (Stopped, KeyboardInterrupt):
        return answer
    except (InputError, MemoryError) as error:
        why = error.message.partition(". ")[0] if isinstance(error, InputError) else "the memory ran out"
        warn(f"the plan was not checked with periods half as long: {why}. --no-time-check does not try.")
        return answer
    plans = map(solution_of, points_of(answer) or [answer])
    if (moved := max((movement(plan) for plan in plans if plan), default=Fraction())) > MOVED:
        warn(
            f"with periods half as long, the flows move by {percent(moved)} of the unopposed flow, so these periods "
            f"are too coarse to be true of real time. Give more, such as --periods {2 * finer.periods}."
        )
    return answer
