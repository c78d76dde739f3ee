"""The questions."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack, cast

from ni_tools.api.arguments import public, values_of
from ni_tools.api.keywords import (
    Amount,
    ClearKeywords,
    ExitsKeywords,
    FrontierKeywords,
    ImproveKeywords,
    ProtectKeywords,
    RankKeywords,
    SolveKeywords,
)
from ni_tools.api.networks import network_in, over_time
from ni_tools.api.plans import strikes_in
from ni_tools.building.steps import with_options
from ni_tools.conversion import writing
from ni_tools.errors import InputError, in_file
from ni_tools.formats import files
from ni_tools.formats.files import FilePath
from ni_tools.formats.source import Source
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance, Exits, Expanded, Frontier, Protection, Ranking, Schedule
from ni_tools.model.holdings import solution_of
from ni_tools.model.improvement import Improvement
from ni_tools.model.network import Network
from ni_tools.model.results import Solution
from ni_tools.options.declaring import filled
from ni_tools.options.questions import (
    BudgetCurve,
    ByTime,
    OnlyWaysOut,
    Question,
    clearance_question,
    improvement_question,
    plan_question,
    protection_question,
    ranking_question,
)
from ni_tools.options.reading import Options, Timing, WhatIf
from ni_tools.options.solving import Outputs, settings_of
from ni_tools.options.values import wrong_type
from ni_tools.questions.answer import answer
from ni_tools.questions.deliveries import make_schedule
from ni_tools.questions.run import Run
from ni_tools.solver.control import Control
from ni_tools.verification.verdict import Verdict, check


def _answer(
    network: Network | Expanded, question: Question, given: Mapping[str, Any], timing: Timing | None = None
) -> Document:
    """The network is taken over `timing`, or else over the time that the keywords give."""
    settings = settings_of(given)
    outputs = filled(Outputs, given)
    timing = timing or filled(Timing, given)
    timed = over_time(network, timing)
    if "budgets" in given:
        timed = replace(timed, budgets={**timed.budgets, **given["budgets"]})
    control = Control(settings.time_limit)
    show = _only_new_lines(outputs.progress)
    try:
        show("expanding")
        return answer(timed, question, Run(settings, control, outputs.proof, outputs.trace, timing), show)
    except BaseException:  # also the caller's own, from `progress`
        control.abandon()
        raise


def _only_new_lines(progress: Callable[[str], None] | None) -> Callable[[str], None]:
    shown = ""

    def show(line: str) -> None:
        nonlocal shown
        if progress and line != shown:
            shown = line
            progress(line)

    return show


@public
def solve(network: Network | Expanded, **keywords: Unpack[SolveKeywords]) -> Solution:
    """Return the plan within the budget that leaves the least flow, with a bound.

    Ctrl-C returns the best plan so far, with `stopped_by` set to "interrupt".

    >>> import ni_tools as ni
    >>> solution = ni.solve(ni.grid(preset="dnet25"), budget=2)
    >>> solution.flow_before, solution.flow_after, solution.status
    (292, 251, 'optimal')

    Args:
        network: The network, or any document that holds one.
    """
    given = values_of("solve", keywords)
    if "plan" in given:
        given["plan"] = strikes_in(given["plan"], given.get("columns", {}))
    return cast(Solution, _answer(network, plan_question(given), given))


@public
def frontier(network: Network | Expanded, **keywords: Unpack[FrontierKeywords]) -> Frontier:
    """Return the best plan for each budget, up to `budget` or else until the flow can fall no more.

    >>> import ni_tools as ni
    >>> [point.flow_after for point in ni.frontier(ni.grid(preset="dnet25"), budget=2).points]
    [292, 292, 251]

    Args:
        network: The network, or any document that holds one.
    """
    given = values_of("frontier", keywords)
    return cast(Frontier, _answer(network, filled(BudgetCurve, given), given))


@public
def protect(
    network: Network | Expanded, protect_budget: Amount | None = None, **keywords: Unpack[ProtectKeywords]
) -> Protection:
    """Return what to make immune so that the worst plan leaves most. With `by="name"`, it protects whole streets.

    >>> import ni_tools as ni
    >>> arcs = [ni.Arc("quay", "hill", 7, id="bridge"), ni.Arc("quay", "hill", 2, id="ferry")]
    >>> protection = ni.protect(ni.Network(arcs, ["quay"], ["hill"]), 1, budget=1)
    >>> protection.protected[0].id, protection.guaranteed
    ('bridge', 7)

    Args:
        network: The network, or any document that holds one.
        protect_budget: The most that the protection may cost. Each arc or node costs its `protect_cost`.
    """
    given = values_of("protect", keywords, protect_budget=protect_budget)
    return cast(Protection, _answer(network, protection_question(given), given))


@public
def improve(
    network: Network | Expanded, project_budget: Amount | None = None, **keywords: Unpack[ImproveKeywords]
) -> Improvement:
    """Return the projects that do most against the worst plan.

    It judges by flow, or by clearance time if `amount` is given or there are supplies and no horizon.

    >>> import ni_tools as ni
    >>> arcs = [ni.Arc("quay", "mill", 4, id="lane"), ni.Arc("mill", "hill", 5, id="bridge")]
    >>> improvement = ni.improve(ni.Network(arcs, ["quay"], ["hill"]), 2, widen="all", budget=0)
    >>> improvement.chosen, improvement.flow_unimproved, improvement.guaranteed
    (('widen lane', 'widen bridge'), 4, 6)

    Args:
        network: The network, or any document that holds one.
        project_budget: The most that the projects may cost.
    """
    given = values_of("improve", keywords, project_budget=project_budget)
    planned = with_options(network_in(network), Options(what_if=filled(WhatIf, given)))
    question = improvement_question(given, planned)
    return cast(Improvement, _answer(planned, question, given, Timing() if isinstance(question, ByTime) else None))


@public
def rank(network: Network | Expanded, **keywords: Unpack[RankKeywords]) -> Ranking:
    """Return the worst single strikes, each in its most harmful period. With `top=None`, it lists all of them.

    With an `amount`, the worst are those that delay it most.

    >>> import ni_tools as ni
    >>> arcs = [ni.Arc("quay", "hill", 7, id="bridge"), ni.Arc("quay", "hill", 2, id="ferry")]
    >>> [(loss.id, loss.flow_after) for loss in ni.rank(ni.Network(arcs, ["quay"], ["hill"])).targets]
    [('bridge', 2), ('ferry', 7)]

    Args:
        network: The network, or any document that holds one.
    """
    given = {"time_limit": None} | values_of("rank", keywords)
    return cast(Ranking, _answer(network, ranking_question(given), given, Timing() if "amount" in given else None))


@public
def clear(network: Network | Expanded, amount: Amount | str = "100%", **keywords: Unpack[ClearKeywords]) -> Clearance:
    """Return how long it takes until the amount has arrived, if the strikes delay that most.

    `horizon` or `duration` only limits the search. With a `plan`, it times those strikes, and searches for no others.

    >>> import ni_tools as ni
    >>> road = ni.Arc("quay", "hill", 5, transit=1, repair=2)
    >>> clearance = ni.clear(ni.Network([road], ["quay"], ["hill"], nodes=[ni.Node("quay", supply=20)]), budget=1)
    >>> clearance.horizon_before, clearance.horizon_after
    (4, 7)

    Args:
        network: The network, or any document that holds one.
        amount: What is to arrive: a number, or a share of the supply such as "95%".
    """
    given = values_of("clear", keywords, amount=amount)
    if "plan" in given:
        given["plan"] = strikes_in(given["plan"], given.get("columns", {}))
    question = clearance_question(given)
    period = question.timing.period
    if period is not None:
        network = replace(network_in(network), horizon=None)
    return cast(Clearance, _answer(network, question, given, Timing(period=period)))


@public
def exits(network: Network | Expanded, **keywords: Unpack[ExitsKeywords]) -> Exits:
    """Return the neighbourhoods that one lasting strike cuts off, and what it costs to cut off each source.

    >>> import ni_tools as ni
    >>> arcs = [ni.Arc("farm", "mill", 1, id="lane"), ni.Arc("mill", "hill", 1), ni.Arc("mill", "hill", 1)]
    >>> [(pocket.id, pocket.sources) for pocket in ni.exits(ni.Network(arcs, ["farm", "mill"], ["hill"])).pockets]
    [('lane', ('farm',))]

    Args:
        network: The network, or any document that holds one.
    """
    given = values_of("exits", keywords)
    return cast(Exits, _answer(network, filled(OnlyWaysOut, given), given))


@public
def schedule(solution: Solution | Protection | Clearance | Improvement) -> Schedule:
    """Return the strikes and repairs in time order, with what can have arrived by each period.

    >>> import ni_tools as ni
    >>> ni.schedule(ni.solve(ni.grid(preset="dnet25"), budget=2)).delivered_after[-1]
    251

    Args:
        solution: A solution, or a protection, a clearance or an improvement, whose worst plan is then scheduled.
    """
    if not (plan := solution_of(solution)):
        raise InputError("this holds no plan. Give what solve or protect returned, or a point of a frontier.")
    return make_schedule(plan)


@public
def verify(document: Document | FilePath, *, proof: FilePath | None = None) -> Verdict:
    """Check a result with none of the solver's code, as ni-verify does. The verdict is false if a claim is.

    >>> import ni_tools as ni
    >>> bool(ni.verify(ni.solve(ni.grid(preset="snet25"))))
    True

    Args:
        document: A result or a network, or the path of a file that holds one.
        proof: The file that `proof=` wrote with the result. Without it, the bounds are not checked.
    """
    if isinstance(document, Document):
        return check(Source(files.encode(writing.render(document, "json"))), Options(), proof)
    if not isinstance(document, str | os.PathLike):
        raise wrong_type(document, "Give a result, or the path of one.", "document")
    with in_file(str(document)):
        return check(Source(files.read_file(document)), Options(), proof)
