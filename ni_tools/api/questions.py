"""The questions."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ni_tools import limits
from ni_tools.api.arguments import (
    Amount,
    Progress,
    RealTime,
    clock_of,
    exact_or_none,
    settings_of,
    strikes_in,
    wrong,
)
from ni_tools.api.networks import network_in, over_time
from ni_tools.building.options import Options
from ni_tools.building.steps import with_options
from ni_tools.conversion import writing
from ni_tools.errors import InputError, in_file, quote
from ni_tools.formats import files
from ni_tools.formats.files import FilePath
from ni_tools.formats.source import Source
from ni_tools.model.documents import (
    Clearance,
    Document,
    Expanded,
    Frontier,
    Protection,
    Ranking,
    Schedule,
    solution_of,
)
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, exact, whole
from ni_tools.model.results import Solution
from ni_tools.questions.answer import answer
from ni_tools.questions.deliveries import make_schedule
from ni_tools.questions.settings import TOP, Clearing, Question, Settings
from ni_tools.solver.control import Control
from ni_tools.verification.verdict import Verdict, check


def _answer(
    network: Network, question: Question, settings: Settings, progress: Progress | None, proof: FilePath | None = None
) -> Document:
    if not (progress is None or callable(progress)):
        raise wrong(progress, "progress", "Give a function that takes a line of text, such as print.")
    if not isinstance(proof, str | os.PathLike | None):
        raise wrong(proof, "proof", "Give the name of a file.")
    control, shown = Control(settings.time_limit), ""

    def show(line: str) -> None:
        nonlocal shown
        if progress and line != shown:
            progress(shown := line)

    try:
        show("expanding")
        return answer(network, question, settings, control, show, proof)
    except BaseException:  # also the caller's own, from `progress`
        control.abandon()
        raise


def _attribute(by: object) -> str | None:
    if not isinstance(by, str | None):
        raise wrong(by, "by", "Give the name of one attribute, such as 'name'.")
    return by or None


def solve(
    network: Network | Expanded,
    *,
    budget: Amount | None = None,
    horizon: int | None = None,
    static: bool = False,
    method: str = "exact",
    time_limit: float | None = 60,
    gap: Amount = 0,
    threads: int | None = None,
    seed: int = 0,
    protect: Iterable[str] = (),
    target: Amount | None = None,
    plan: Iterable[Any] | Solution | None = None,
    proof: FilePath | None = None,
    duration: RealTime | None = None,
    periods: int | None = None,
    time_check: bool = True,
    progress: Progress | None = None,
) -> Solution:
    """The best plan within the budget, with a bound.

    Ctrl-C returns the best plan so far, with `stopped_by` set to "interrupt".
    """
    settings = settings_of(method, time_limit, gap, threads, seed, protect, static, time_check)
    strikes = None if plan is None else strikes_in(plan)
    question = Question(exact_or_none(budget, "budget"), target=exact_or_none(target, "target"), plan=strikes)
    solution = _answer(over_time(network, horizon, duration, periods, static), question, settings, progress, proof)
    assert isinstance(solution, Solution)
    return solution


def frontier(
    network: Network | Expanded,
    *,
    budget: Amount | None = None,
    horizon: int | None = None,
    static: bool = False,
    method: str = "exact",
    time_limit: float | None = 60,
    gap: Amount = 0,
    threads: int | None = None,
    seed: int = 0,
    protect: Iterable[str] = (),
    proof: FilePath | None = None,
    duration: RealTime | None = None,
    periods: int | None = None,
    time_check: bool = True,
    progress: Progress | None = None,
) -> Frontier:
    """The best plan for each budget, up to `budget` or else until the flow can fall no more."""
    settings = settings_of(method, time_limit, gap, threads, seed, protect, static, time_check)
    question = Question(exact_or_none(budget, "budget"), frontier=True)
    curve = _answer(over_time(network, horizon, duration, periods, static), question, settings, progress, proof)
    assert isinstance(curve, Frontier)
    return curve


def protect(
    network: Network | Expanded,
    protect_budget: Amount | None = None,
    *,
    frontier: bool = False,
    budget: Amount | None = None,
    horizon: int | None = None,
    static: bool = False,
    time_limit: float | None = 60,
    gap: Amount = 0,
    threads: int | None = None,
    seed: int = 0,
    protect: Iterable[str] = (),
    proof: FilePath | None = None,
    duration: RealTime | None = None,
    periods: int | None = None,
    time_check: bool = True,
    by: str | None = None,
    progress: Progress | None = None,
) -> Protection:
    """What to make immune so that the worst plan leaves most. With `by="name"`, it protects whole streets."""
    settings = settings_of("exact", time_limit, gap, threads, seed, protect, static, time_check)
    allowance = exact_or_none(protect_budget, "protect_budget")
    question = Question(
        exact_or_none(budget, "budget"), frontier, protecting=True, protect_budget=allowance, by=_attribute(by)
    )
    protection = _answer(over_time(network, horizon, duration, periods, static), question, settings, progress, proof)
    assert isinstance(protection, Protection)
    return protection


def rank(
    network: Network | Expanded,
    *,
    top: int | None = TOP,
    horizon: int | None = None,
    static: bool = False,
    protect: Iterable[str] = (),
    duration: RealTime | None = None,
    periods: int | None = None,
    by: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Ranking:
    """The worst single strikes, each in its most harmful period. With `top=None`, all of them."""
    question = Question(ranking=True, top=None if top is None else whole(top, "top"), by=_attribute(by))
    settings = settings_of("exact", time_limit, 0, 1, 0, protect, static, time_check=False)
    ranking = _answer(over_time(network, horizon, duration, periods, static), question, settings, progress)
    assert isinstance(ranking, Ranking)
    return ranking


def clear(
    network: Network | Expanded,
    amount: Amount | str = "100%",
    *,
    budget: Amount | None = None,
    horizon: int | None = None,
    duration: RealTime | None = None,
    period: RealTime | None = None,
    periods: int | None = None,
    time_limit: float | None = 60,
    gap: Amount = 0,
    threads: int | None = None,
    seed: int = 0,
    protect: Iterable[str] = (),
    proof: FilePath | None = None,
    time_check: bool = True,
    progress: Progress | None = None,
) -> Clearance:
    """How long it takes until the amount has arrived, if the strikes delay that most.

    The amount is a number, or a share of the supply such as "95%". `horizon` or `duration` only limits the search.
    """
    clock, given = clock_of(duration=duration, period=period, periods=periods), network_in(network)
    if "duration" in clock and horizon is not None:
        raise InputError("this and horizon both say how long to look. Give one of them.", "duration")
    if "period" in clock:
        given = with_options(replace(given, horizon=None), Options(period=clock["period"]))
    limit = None if horizon is None else whole(horizon, "horizon", limits.HORIZON)
    seconds = clock["duration"].seconds if "duration" in clock else None
    asked = Clearing(*_amount(amount), limit, seconds, clock.get("periods"), keep_period="period" in clock)
    settings = settings_of("exact", time_limit, gap, threads, seed, protect, False, time_check)
    found = _answer(given, Question(exact_or_none(budget, "budget"), clearing=asked), settings, progress, proof)
    assert isinstance(found, Clearance)
    return found


def _amount(given: Amount | str) -> tuple[Number, bool]:
    """The number, and whether it is in percent."""
    if not isinstance(given, str):
        return exact(given, "amount"), False
    if not (found := re.fullmatch(r"\s*([0-9]+(?:\.[0-9]+)?)\s*%\s*", given)):
        raise InputError(f"{quote(given)} is no share. Give a number, or a share such as '95%'.", "amount")
    return exact(Decimal(found[1]), "amount"), True


def schedule(solution: Solution | Protection | Clearance) -> Schedule:
    """The strike and repair timeline, and the delivery curves. Of a protection, those of the worst plan against it."""
    if not (plan := solution_of(solution)):
        raise InputError("this holds no plan. Give what solve or protect returned, or a point of a frontier.")
    return make_schedule(plan)


def verify(document: Document | FilePath, *, proof: FilePath | None = None) -> Verdict:
    """Recheck a result, or a file that holds one, as ni-verify does. The verdict is false if a claim is."""
    if isinstance(document, Document):
        return check(Source(files.encode(writing.render(document, "json"))), Options(), proof)
    if not isinstance(document, str | os.PathLike):
        raise wrong(document, "document", "Give a result, or the path of one.")
    with in_file(str(document)):
        return check(Source(files.read_file(document)), Options(), proof)
