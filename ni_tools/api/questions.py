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
    ProtectKeywords,
    RankKeywords,
    SolveKeywords,
)
from ni_tools.api.networks import network_in, over_time
from ni_tools.api.plans import strikes_in
from ni_tools.conversion import writing
from ni_tools.errors import InputError, in_file
from ni_tools.formats import files
from ni_tools.formats.files import FilePath
from ni_tools.formats.source import Source
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance, Exits, Expanded, Frontier, Protection, Ranking, Schedule
from ni_tools.model.holdings import solution_of
from ni_tools.model.network import Network
from ni_tools.model.results import Solution
from ni_tools.options.declaring import filled
from ni_tools.options.questions import (
    BudgetCurve,
    OnlyWaysOut,
    Question,
    WorstStrikes,
    clearance_question,
    plan_question,
    protection_question,
)
from ni_tools.options.reading import Options, Timing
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
    timed = over_time(network, timing or filled(Timing, given))
    if "budgets" in given:
        timed = replace(timed, budgets={**timed.budgets, **given["budgets"]})
    control = Control(settings.time_limit)
    show = _only_new_lines(outputs.progress)
    try:
        show("expanding")
        return answer(timed, question, Run(settings, control, outputs.proof, outputs.trace), show)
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
    """The best plan within the budget, with a bound.

    Ctrl-C returns the best plan so far, with `stopped_by` set to "interrupt".
    """
    given = values_of("solve", keywords)
    if "plan" in given:
        given["plan"] = strikes_in(given["plan"])
    return cast(Solution, _answer(network, plan_question(given), given))


@public
def frontier(network: Network | Expanded, **keywords: Unpack[FrontierKeywords]) -> Frontier:
    """The best plan for each budget, up to `budget` or else until the flow can fall no more."""
    given = values_of("frontier", keywords)
    return cast(Frontier, _answer(network, filled(BudgetCurve, given), given))


@public
def protect(
    network: Network | Expanded, protect_budget: Amount | None = None, **keywords: Unpack[ProtectKeywords]
) -> Protection:
    """What to make immune so that the worst plan leaves most. With `by="name"`, it protects whole streets."""
    given = values_of("protect", keywords, protect_budget=protect_budget)
    return cast(Protection, _answer(network, protection_question(given), given))


@public
def rank(network: Network | Expanded, **keywords: Unpack[RankKeywords]) -> Ranking:
    """The worst single strikes, each in its most harmful period. With `top=None`, all of them."""
    given = {"time_limit": None} | values_of("rank", keywords)
    return cast(Ranking, _answer(network, filled(WorstStrikes, given), given))


@public
def clear(network: Network | Expanded, amount: Amount | str = "100%", **keywords: Unpack[ClearKeywords]) -> Clearance:
    """How long it takes until the amount has arrived, if the strikes delay that most.

    The amount is a number, or a share of the supply such as "95%". `horizon` or `duration` only limits the search.
    With a `plan`, it times those strikes, and searches for no others.
    """
    given = values_of("clear", keywords, amount=amount)
    if "plan" in given:
        given["plan"] = strikes_in(given["plan"])
    question = clearance_question(given)
    period = question.timing.period
    if period is not None:
        network = replace(network_in(network), horizon=None)
    return cast(Clearance, _answer(network, question, given, Timing(period=period)))


@public
def exits(network: Network | Expanded, **keywords: Unpack[ExitsKeywords]) -> Exits:
    """The neighbourhoods that one lasting strike cuts off, and what it costs to cut off each source."""
    given = values_of("exits", keywords)
    return cast(Exits, _answer(network, filled(OnlyWaysOut, given), given))


@public
def schedule(solution: Solution | Protection | Clearance) -> Schedule:
    """The strike and repair timeline, and the delivery curves. Of a protection, those of the worst plan against it."""
    if not (plan := solution_of(solution)):
        raise InputError("this holds no plan. Give what solve or protect returned, or a point of a frontier.")
    return make_schedule(plan)


@public
def verify(document: Document | FilePath, *, proof: FilePath | None = None) -> Verdict:
    """Recheck a result, or a file that holds one, as ni-verify does. The verdict is false if a claim is."""
    if isinstance(document, Document):
        return check(Source(files.encode(writing.render(document, "json"))), Options(), proof)
    if not isinstance(document, str | os.PathLike):
        raise wrong_type(document, "Give a result, or the path of one.", "document")
    with in_file(str(document)):
        return check(Source(files.read_file(document)), Options(), proof)
