"""What to protect: the search's protections and attacks, by name."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ni_tools import limits
from ni_tools.errors import InputError, note
from ni_tools.kernels.arrays import Index, as_index
from ni_tools.model.advice import about_an_idle_protection
from ni_tools.model.budget import Budget, budget_or_own
from ni_tools.model.documents import Attack, Protected, Protection
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, nearest
from ni_tools.model.streets import Street, goes_by_refs, streets_of
from ni_tools.options.questions import BestProtection
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.protection.attacks import Known
from ni_tools.solver.protection.defence import Defence, Found


def solve_protection(network: Network, question: BestProtection, run: Run) -> Protection:
    budget = budget_or_own(question.budget, network)
    if question.frontier and (question.protect_budget or 0) > limits.FRONTIER_POINTS:
        raise InputError(
            f"a frontier has at most {limits.FRONTIER_POINTS:,} points. Use larger units of cost.", "--protect-budget"
        )
    return on_one_study(network, run, partial(_solve, question=question, budget=budget))


def _solve(study: Study, question: BestProtection, budget: Budget) -> Protection:
    allowance = question.protect_budget
    streets, street_of_group = _streets(study, question.by)
    prices = [street.protect_cost for street in streets]
    defence = Defence(study.engine, budget, street_of_group, prices)
    points = _each_whole_allowance(defence, allowance) if question.frontier else []
    last = points[-1] if allowance is None or (points and allowance == int(allowance)) else defence.best(allowance, 1)
    attacks = defence.carried(last.reason == "proof")

    def named(found: Found) -> Protection:
        chosen = [streets[number] for number in sorted(found.protection)]
        protection = _protection(study, budget, chosen, found, attacks[0].flow)
        return replace(protection, by=question.by, by_ref=goes_by_refs(question.by))

    named_attacks = tuple(_attack(study, attack) for attack in attacks)
    protection = replace(named(last), attacks=named_attacks, points=tuple(map(named, points)))
    if advice := about_an_idle_protection(protection):
        note(advice)
    return protection


def _streets(study: Study, by: str | None) -> tuple[list[Street], Index]:
    """Those that flow can use, and the number of each group's."""
    street_of = streets_of(study.network, by)
    of_groups = [street_of[study.key_of(group)] for group in range(len(study.engine.costs))]
    distinct = {street.targets[0]: street for street in of_groups}
    numbers = {first: number for number, first in enumerate(distinct)}
    return list(distinct.values()), as_index([numbers[street.targets[0]] for street in of_groups])


def _each_whole_allowance(defence: Defence, allowance: Number | None) -> list[Found]:
    """With no allowance, it goes on until the guarantee can rise no more."""
    points = []
    for whole in range(limits.FRONTIER_POINTS + 1 if allowance is None else int(allowance) + 1):
        share = 0.3 if allowance is None else min(1, 1.5 / float(allowance - whole + 1))
        points.append(defence.best(whole, share, f"protection budget {whole}: "))
        if allowance is None and (defence.stops_everything or not defence.control.time_left):
            break
    return points


def _protection(study: Study, budget: Budget, chosen: list[Street], found: Found, unprotected: int) -> Protection:
    protected = []
    for street in chosen:
        keys = [key for key in street.targets if key not in study.protected]
        costs = [street.protect_cost, *[0] * len(keys)]
        protected += [
            Protected(name, kind, cost, street=street.name) for (kind, name), cost in zip(keys, costs, strict=False)
        ]
    return Protection(
        status="optimal" if found.reason == "proof" else "feasible",
        stopped_by=found.reason,
        protect_budget=found.allowance,
        protected=tuple(protected),
        flow_unprotected=study.number(unprotected),
        guaranteed=study.number(found.outcome.bound, round_down=True),
        upper_bound=nearest(found.upper * study.engine.unit, round_up=True),
        solution=study.solution(budget, found.outcome, [(item.kind, item.id) for item in protected]),
    )


def _attack(study: Study, attack: Known) -> Attack:
    strikes = study.engine.strikes_of(attack.plan)
    return Attack(strikes, nearest(attack.flow * study.engine.unit, round_up=True))
