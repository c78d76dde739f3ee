"""The plan within the budget that leaves least."""

from __future__ import annotations

from ni_tools.model.budget import budget_or_own
from ni_tools.model.network import Network
from ni_tools.model.results import Solution
from ni_tools.options.questions import BestPlan
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study


def solve_best_plan(network: Network, question: BestPlan, run: Run) -> Solution:
    budget = budget_or_own(question.budget, network)

    def ask(study: Study) -> Solution:
        return study.solution(budget, study.best_plan(budget, run.trace))

    return on_one_study(network, run, ask)
