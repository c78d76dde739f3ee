"""The course of choosing projects: the judge, the search for each allowance, and the document."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError, note
from ni_tools.graphs.sides import TimedCut
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.advice import about_an_idle_improvement
from ni_tools.model.budget import budget_or_own
from ni_tools.model.improvement import Alone, Choice, CutAttack, CutSides, Improvement, Switches
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, total
from ni_tools.model.results import Status
from ni_tools.options.questions import BestProjects, QuickestProjects
from ni_tools.questions.clearing.clearance import posed_for, write_proof
from ni_tools.questions.improving.by_flow import ByFlow
from ni_tools.questions.improving.by_time import ByTime
from ni_tools.questions.improving.judge import Judge, Score
from ni_tools.questions.improving.search import Found, Search
from ni_tools.questions.run import Run
from ni_tools.solver.improvement.ceilings import Ceiling, Chosen

CHOOSING_SHARE, ALONE_SHARE = 0.85, 0.7
"""Of the time that is left: for the choices, and then for the single projects. The rest is for the worst case."""


def improve_flow(network: Network, question: BestProjects, run: Run) -> Improvement:
    """Return the projects with which the worst plan leaves most."""
    _refuse_unfit(network, question)
    return _improve(ByFlow(network, budget_or_own(question.budget, network), run), question)


def improve_time(network: Network, question: QuickestProjects, run: Run) -> Improvement:
    """Return the projects with which the amount arrives soonest under the worst plan."""
    _refuse_unfit(network, question)
    try:
        posed = posed_for(network, question.amount, budget_or_own(question.budget, network), question.timing, run)
        return _improve(ByTime(posed, run), question)
    except Stopped:
        raise KeyboardInterrupt from None


def _refuse_unfit(network: Network, question: BestProjects | QuickestProjects) -> None:
    if not network.projects:
        raise InputError("the network has no projects to choose from. Give --projects FILE, or --widen all.")
    if question.frontier and (question.project_budget or 0) > limits.FRONTIER_POINTS:
        cause = f"a frontier has at most {limits.FRONTIER_POINTS:,} points."
        raise InputError(f"{cause} Use larger units of cost.", "--project-budget")


def _improve(judge: Judge, question: BestProjects | QuickestProjects) -> Improvement:
    run = judge.run
    allowance = question.project_budget
    search = Search(judge)
    with run.control.within(CHOOSING_SHARE):
        points = _each_whole_allowance(search, judge, allowance) if question.frontier else []
        last = (
            points[-1] if allowance is None or (points and allowance == int(allowance)) else search.best(allowance, 1)
        )
    answers = {found.allowance: _choice(judge, found) for found in (*points, last)}
    with run.proof_file() as proof:
        for chosen in dict.fromkeys(found.chosen for found in (*points, last)) if proof else ():
            write_proof(judge.proofs[chosen], proof)
    worst_case = judge.worst_case(last.chosen)
    with run.control.within(ALONE_SHARE):
        alone = search.best_alone()
    fields: dict[str, Any] = answers[last.allowance]._asdict() | judge.about_all()
    fields[worst_case.FORMAT.removeprefix("ni-")] = worst_case
    improvement = Improvement(
        **fields,
        alone=tuple(_alone(judge, project, score) for project, score in alone),
        points=tuple(answers[found.allowance] for found in points),
        network=judge.network,
        attacks=tuple(_attack(judge.network, row) for row in judge.rows),
    )
    if advice := about_an_idle_improvement(improvement):
        note(advice)
    return improvement


def _each_whole_allowance(search: Search, judge: Judge, allowance: Number | None) -> list[Found]:
    """With no allowance, it goes on until more money buys nothing."""
    everything = total(project.cost for project in judge.network.projects)
    best = search.best(everything, 0.2) if allowance is None else None
    points = []
    for whole in range(limits.FRONTIER_POINTS + 1 if allowance is None else int(allowance) + 1):
        points.append(search.best(whole, 0.3 if allowance is None else min(1, 1.5 / float(allowance - whole + 1))))
        if best and (
            judge.guarantees[points[-1].chosen] >= judge.guarantees[best.chosen] or not judge.run.control.time_left
        ):
            break
    return points


def _names(network: Network, chosen: Chosen) -> tuple[str, ...]:
    return tuple(network.projects[project].id for project in sorted(chosen))


def _choice(judge: Judge, found: Found) -> Choice:
    figures = judge.figures(judge.guarantees[found.chosen], found.upper)
    status: Status = "optimal" if found.reason == "proof" else "feasible"
    return Choice(found.allowance, status, found.reason, _names(judge.network, found.chosen), **figures)


def _alone(judge: Judge, number: int, guarantee: Score) -> Alone:
    project = judge.network.projects[number]
    status: Status = "optimal" if judge.closes(judge.hope(frozenset([number])), guarantee) else "feasible"
    return Alone(project.id, project.cost, status=status, **judge.figures(guarantee))


def _attack(network: Network, row: Ceiling) -> CutAttack:
    sides = tuple(_sides(network, cut) for cut in row.cuts)
    return CutAttack(_names(network, row.against), row.horizon, row.strikes, sides)


def _sides(network: Network, cut: TimedCut) -> CutSides:
    """A place that never changes sides is said to do so just after the horizon."""
    counts = np.diff(cut.first)
    switches: list[Switches] = np.append(cut.switches, 0)[cut.first[:-1]].tolist()
    for place in np.flatnonzero(counts != 1).tolist():
        switches[place] = tuple(cut.switches[cut.first[place] : cut.first[place + 1]].tolist()) or cut.periods
    nodes = len(network.node_index)
    gated: Sequence[str] = [network.nodes[number].id for number in network.gated_nodes]
    scenario = network.scenarios[cut.layer.scenario].name if network.scenarios else None
    return CutSides(
        tuple(switches[:nodes]), dict(zip(gated, switches[nodes:], strict=True)), scenario, cut.layer.weight
    )
