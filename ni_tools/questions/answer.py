"""Which question is asked of a network, and under what clock."""

from __future__ import annotations

from collections.abc import Callable

from ni_tools.errors import InputError
from ni_tools.model.network import Network
from ni_tools.model.results import Frontier, Solution
from ni_tools.questions.settings import Question, Settings
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control


def answer(
    network: Network,
    question: Question,
    settings: Settings,
    control: Control,
    show: Callable[[str], None] | None = None,
) -> Solution | Frontier:
    budget = network.budget if question.budget is None else question.budget
    if budget is None and not question.frontier and question.target is None and question.plan is None:
        raise InputError("the network has no budget. Give one with --budget.")
    if question.target is not None and question.plan is not None:
        raise InputError("a target and a plan are different questions. Give one of them.")

    def work() -> Solution | Frontier:
        study = Study(network, settings, control)
        if question.frontier:
            from ni_tools.questions.frontier import solve_frontier

            return solve_frontier(study, question.budget)
        if question.target is not None:
            from ni_tools.questions.target import solve_target

            return solve_target(study, question.target, question.budget)
        if question.plan is not None:
            from ni_tools.questions.score import score_plan

            return score_plan(study, question.plan, budget)
        assert budget is not None
        return study.solution(budget, study.solve(budget))

    return control.run(work, show)
