"""How a plan fares over the scenarios."""

from __future__ import annotations

from bisect import bisect_left
from decimal import Context, Decimal
from fractions import Fraction
from itertools import accumulate

from ni_tools.model.numbers import Number, from_fraction
from ni_tools.model.results import Solution


def standard_error(solution: Solution) -> Number | None:
    """Of `flow_after`, if the scenarios are an independent sample. To four digits, and None for fewer than two."""
    count = len(solution.scenarios)
    if count < 2:
        return None
    weights = [Fraction(scenario.probability) for scenario in solution.network.scenarios]
    whole = sum(weights)
    flows = [Fraction(scenario.flow_after) for scenario in solution.scenarios]
    mean = sum(weight * flow for weight, flow in zip(weights, flows, strict=True)) / whole
    squares = sum((weight * (flow - mean) / whole) ** 2 for weight, flow in zip(weights, flows, strict=True))
    variance = Fraction(squares) * count / (count - 1)
    root = (Decimal(variance.numerator) / variance.denominator).sqrt()
    return from_fraction(Fraction(Context(prec=4).plus(root)))


def spread(solution: Solution) -> dict[str, Number]:
    """The least, the median and the most flow that the plan leaves. The median goes by probability."""
    pairs = sorted(
        (s.flow_after, Fraction(scenario.probability))
        for s, scenario in zip(solution.scenarios, solution.network.scenarios, strict=True)
    )
    totals = list(accumulate(weight for _, weight in pairs))
    return {"least": pairs[0][0], "median": pairs[bisect_left(totals, totals[-1] / 2)][0], "most": pairs[-1][0]}
