"""Whether some affordable projects, of which none excludes another, gain what each ceiling needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, gcd, lcm

import numpy as np

from ni_tools.model.parts import Project
from ni_tools.verification.claims.ceilings import Ceiling
from ni_tools.verification.plain_model import Array

MARGIN = 5e-10
"""The shares that rule a project out are floats. Their sums of a million terms are still far nearer than this."""
REWEIGHINGS = 6


def can_lift_all(
    ceilings: Sequence[Ceiling], height: Fraction, may_equal: bool, projects: Mapping[str, Project], money: Fraction
) -> bool:
    """Tell whether one choice puts every ceiling above this height, or as high if it `may_equal` that."""
    names = sorted({name for ceiling in ceilings for name, gain in ceiling.gains.items() if gain > 0})
    costs = [Fraction(projects[name].cost) for name in names]
    gains = np.zeros((len(ceilings), len(names)), object)
    needs = np.zeros(len(ceilings), object)
    for row, ceiling in enumerate(ceilings):
        own = ceiling.gains.values()
        unit = Fraction(gcd(*(gain.numerator for gain in own)) or 1, lcm(*(gain.denominator for gain in own)))
        gains[row] = [int(ceiling.gains[name] / unit) if name in ceiling.gains else 0 for name in names]
        need = (height - ceiling.base) / unit
        needs[row] = ceil(need) if may_equal else floor(need) + 1
    rises = gains.astype(float).clip(0)
    prices = np.array([float(cost / (money or 1)) for cost in costs])

    # Each case is what is still needed, the money that is left, and the projects that are still undecided.
    cases = [(needs, money, np.array([number for number, cost in enumerate(costs) if cost <= money], np.int64))]
    while cases:
        needed, left, undecided = cases.pop()
        if not (short := np.flatnonzero(needed > 0)).size:
            return True
        shares = (rises[short][:, undecided] / needed[short].astype(float)[:, None]).clip(max=1)
        is_possible, pick = _narrowed(shares, prices[undecided], float(left / (money or 1)))
        if pick is None:
            continue
        project = int(undecided[pick])
        is_possible[pick] = False
        others = undecided[is_possible]
        cases.append((needed, left, others))
        if costs[project] <= left:
            arcs = projects[names[project]].arcs.keys()
            fitting = [other for other in others.tolist() if arcs.isdisjoint(projects[names[other]].arcs)]
            cases.append((needed - gains[:, project], left - costs[project], np.array(fitting, np.int64)))
    return False


def _narrowed(shares: Array, prices: Array, money: float) -> tuple[Array, int | None]:
    """Return the projects that can be in a choice whose shares come to 1 in every row, and one to decide next.

    If they come to 1 in every row, they do so in any weighted mean of the rows.
    """
    is_possible = prices <= money * (1 + MARGIN)
    bounds = []
    for row in shares:
        bounds.append(_rule_out(row, prices, money, is_possible)[0])
    weights = np.ones(len(shares))
    for _ in range(REWEIGHINGS):
        mean = np.average(shares, axis=0, weights=weights)
        if len(shares) == 1 or not is_possible.any():
            break
        bought = _rule_out(mean, prices, money, is_possible)[1]
        weights *= np.exp(1 - shares[:, bought].sum(axis=1).clip(max=2))
    hardest = shares[np.argmin(bounds)] * is_possible
    if not hardest.any():
        return is_possible, None
    return is_possible, int(np.argmax(np.where(hardest > 0, hardest + mean, 0) / (prices + 1e-12)))


def _rule_out(shares: Array, prices: Array, money: float, is_possible: Array) -> tuple[float, Array]:
    """Clear `is_possible` for the projects with which this row cannot come to 1. Return its bound, and its best buys.

    For any rate from 0 up, the shares come to at most the rate times the money, plus each share less its price's worth.
    """
    useful = np.flatnonzero(is_possible & (shares > 0))
    useful = useful[np.argsort(prices[useful] / shares[useful])]
    count = int(np.searchsorted(np.cumsum(prices[useful]), money * (1 - MARGIN)))
    rate = shares[useful[count]] / prices[useful[count]] if count < len(useful) and money else 0
    surplus = shares - rate * prices
    bound = rate * money + surplus[is_possible].clip(0).sum()
    is_possible &= bound + surplus.clip(max=0) >= 1 - MARGIN
    return float(bound), useful[: count + 1]
