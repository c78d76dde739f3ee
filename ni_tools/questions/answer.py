"""Which question is asked of a network, and under what clock."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from ni_tools.errors import InputError, warn
from ni_tools.formats.files import FilePath, replacing
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import Solution
from ni_tools.questions.settings import Clearing, Question, Settings
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control
from ni_tools.solver.request import Request

if TYPE_CHECKING:
    from ni_tools.model.documents import Clearance, Frontier, Protection, Ranking

    Answer = Solution | Frontier | Protection | Ranking | Clearance

CHECK_OVER_START = 4
"""The time check takes about so many times as long as the expansion and the first flow."""
ZONES_OVER_START = 1
"""Likewise, to find what leaves each zone."""


def answer(
    network: Network,
    question: Question,
    settings: Settings,
    control: Control,
    show: Callable[[str], None] | None = None,
    proof: FilePath | None = None,
) -> Answer:
    budget = network.budget if question.budget is None else question.budget
    own_budget = question.ranking or question.frontier or question.target is not None or question.plan is not None
    if budget is None and (question.protecting or not own_budget):
        raise InputError("the network has no budget. Give one with --budget.")
    if question.target is not None and question.plan is not None:
        raise InputError("a target and a plan are different questions. Give one of them.")
    if str(proof).lower().endswith(".gz"):
        raise InputError("a proof is written as the search goes. Give a plain name, and gzip it afterwards.", "--proof")

    if question.clearing:
        assert budget is not None
        return control.run(partial(_clear, network, question.clearing, budget, settings, control, proof), show)
    if network.zones and network.rate_seconds and (settings.static or network.horizon is None):
        warn("with no --duration the flows are rates, so each supply and demand counts as a rate too.")

    is_cut = network.period_seconds is not None and network.horizon is not None and not settings.static
    checking = is_cut and settings.time_check and not question.ranking

    def work() -> Answer:
        started = control.seconds
        with nullcontext() if proof is None else replacing(proof) as stream:
            study = Study(network, settings, control, stream)
            afterwards = CHECK_OVER_START * checking + ZONES_OVER_START * bool(network.zones)
            control.reserve(afterwards * (control.seconds - started))
            found = _ask(study, question, budget)
            if study.solver.proof:
                study.solver.proof.finish()
        if study.solver.proof and settings.method != "lagrangian" and _left_open(found):
            warn(
                "with --proof no bound may rest on HiGHS, and the search alone left a gap. The proof covers the bound "
                "that it reached. More time may close the gap, and so may HiGHS, without --proof."
            )
        del study
        if checking and not control.interrupt[0]:
            from ni_tools.questions.time_check import with_time_check

            return with_time_check(cast("Solution | Frontier | Protection", found), network.horizon or 0, control)
        return found

    return control.run(work, show)


def _clear(
    network: Network, asked: Clearing, budget: Number, settings: Settings, control: Control, proof: FilePath | None
) -> Clearance:
    from ni_tools.questions.clearing.search import solve_clearance
    from ni_tools.questions.time_check import with_time_check

    with nullcontext() if proof is None else replacing(proof) as stream:
        found = solve_clearance(network, asked, budget, settings, control, stream)
    solution = found.solution
    if solution.period_seconds and settings.time_check and solution.flow_before and not control.interrupt[0]:
        checked = with_time_check(solution, solution.horizon or 0, control)
        assert isinstance(checked, Solution)
        return replace(found, solution=checked)
    return found


def _left_open(found: Answer) -> bool:
    points: Any = getattr(found, "points", ()) or (found,)
    ended = (point for point in points if point.stopped_by in ("converged", "time_limit"))
    return any(getattr(point, "solution", point).status != "optimal" for point in ended)


def _ask(study: Study, question: Question, budget: Number | None) -> Answer:
    if question.ranking:
        from ni_tools.questions.ranking import rank_strikes

        return rank_strikes(study, question.top, question.by)
    if question.protecting:
        from ni_tools.questions.protection import solve_protection

        assert budget is not None
        return solve_protection(study, budget, question.protect_budget, question.frontier, question.by)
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
    return study.solution(budget, study.solver.solve(Request(budget)))
