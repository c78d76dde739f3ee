"""What to protect: the search's protections and attacks, by name."""

from __future__ import annotations

from dataclasses import replace

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.expansion.groups import strikes_of
from ni_tools.model.documents import Attack, Protected, Protection
from ni_tools.model.numbers import Number, nearest
from ni_tools.model.strikes import struck
from ni_tools.questions.study import Study
from ni_tools.solver.protection.attacks import Known
from ni_tools.solver.protection.defence import Defence, Found


def solve_protection(study: Study, budget: Number, allowance: Number | None, frontier: bool) -> Protection:
    if frontier and (allowance or 0) > limits.FRONTIER_POINTS:
        raise InputError(
            f"a frontier has at most {limits.FRONTIER_POINTS:,} points. Use larger units of cost.", "--protect-budget"
        )
    prices = [struck(study.network, *study.key_of(group)).protect_cost for group in range(len(study.groups))]
    defence = Defence(study.solver, budget, prices)
    points = _each_whole_allowance(defence, allowance) if frontier else []
    last = points[-1] if allowance is None or (points and allowance == int(allowance)) else defence.best(allowance, 1)
    attacks = defence.carried(last.reason == "proof")

    def named(found: Found) -> Protection:
        return _protection(study, budget, prices, found, attacks[0].flow)

    return replace(named(last), attacks=tuple(_attack(study, own) for own in attacks), points=tuple(map(named, points)))


def _each_whole_allowance(defence: Defence, allowance: Number | None) -> list[Found]:
    """With no allowance, it goes on until the guarantee can rise no more."""
    points = []
    for whole in range(limits.FRONTIER_POINTS + 1 if allowance is None else int(allowance) + 1):
        share = 0.3 if allowance is None else min(1, 1.5 / float(allowance - whole + 1))
        points.append(defence.best(whole, share, f"protection budget {whole}: "))
        if allowance is None and (defence.stops_everything or not defence.control.time_left):
            break
    return points


def _protection(
    study: Study, budget: Number, prices: list[Number | None], found: Found, unprotected: int
) -> Protection:
    keys = {group: study.key_of(group) for group in sorted(found.protection)}
    return Protection(
        status="optimal" if found.reason == "proof" else "feasible",
        stopped_by=found.reason,
        protect_budget=found.allowance,
        protected=tuple(Protected(name, kind, prices[group]) for group, (kind, name) in keys.items()),
        flow_unprotected=study.graph.number(unprotected),
        guaranteed=study.graph.number(found.outcome.bound, round_down=True),
        upper_bound=nearest(found.upper * study.graph.unit, round_up=True),
        solution=study.solution(budget, found.outcome, found.protection),
    )


def _attack(study: Study, attack: Known) -> Attack:
    strikes = strikes_of(attack.plan, study.groups, study.costs, study.graph.copies)
    return Attack(strikes, nearest(attack.flow * study.graph.unit, round_up=True))
