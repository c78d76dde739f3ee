"""The plan within the budget that leaves least."""

from __future__ import annotations

from ni_tools.model.network import Network
from ni_tools.model.results import Solution
from ni_tools.options.questions import BestPlan, budget_or_own
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.request import Request


def solve_best_plan(network: Network, question: BestPlan, run: Run) -> Solution:
    budget = budget_or_own(question.budget, network.budget)

    def ask(study: Study) -> Solution:
        return study.solution(budget, study.engine.solve(Request(budget)))

    return on_one_study(network, run, ask)
