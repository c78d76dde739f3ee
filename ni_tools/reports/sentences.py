"""Each document's answer, in a sentence."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

from ni_tools.model.documents import Frontier, Protection, Ranking
from ni_tools.model.measures import fall, movement, percent
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, from_fraction, grouped, total
from ni_tools.model.results import Key, Kind, Solution
from ni_tools.model.strikes import outages, struck
from ni_tools.model.times import per, spoken
from ni_tools.model.zones import left_behind
from ni_tools.reports.blocks import count
from ni_tools.reports.spread import spread, standard_error

NAMED = 3
ROUNDING = Fraction(2, 10**11)
STOPS = {
    "gap": "the gap asked for was reached",
    "converged": "the method ended",
    "time_limit": "the time ran out",
    "interrupt": "the search was interrupted",
}


def label(kind: Kind, name: str) -> str:
    return name if kind == "arc" else f"node {name}"


def street(network: Network, kind: Kind, name: str) -> str | None:
    """The name that a road has on the map."""
    meta = struck(network, kind, name).meta
    found = meta.get("name") if network.has_real_times and isinstance(meta, dict) else None
    return found if isinstance(found, str) and found != name else None


def called(network: Network, kind: Kind, name: str) -> str:
    own = street(network, kind, name)
    return f"{own} ({label(kind, name)})" if own else label(kind, name)


def rounded(network: Network, flow: Number, rounding: Callable[[Fraction], int] = round) -> Number:
    """A real flow has no meaning in its last digits, so it is given whole, or to three digits if it is small."""
    if not (network.rate_seconds and flow):
        return flow
    scale = 10 ** max(0, 2 - Decimal(flow).adjusted())
    return from_fraction(Fraction(rounding(Fraction(flow) * scale), scale))


def amount(network: Network, flow: Number, rounding: Callable[[Fraction], int] = round) -> str:
    return grouped(rounded(network, flow, rounding))


def unit(network: Network, horizon: int | None) -> str:
    """What follows a flow, if the network says: ' vehicles in 45 min', or ' vehicles an hour'."""
    counted = f" {network.flow_unit}" if network.flow_unit else ""
    if horizon is not None:
        return f"{counted} in {spoken(network.period_seconds * (horizon + 1))}" if network.period_seconds else ""
    seconds = network.period_seconds or network.rate_seconds
    return f"{counted} {per(seconds)}" if seconds else counted


def _when(network: Network, periods: list[int]) -> str:
    if len(periods) > NAMED:
        return f" in {len(periods)} periods"
    if length := network.period_seconds:
        return f" at {joined([spoken(period * length) for period in periods])}"
    return f" in period{'s' * (len(periods) > 1)} {joined(list(map(str, periods)))}"


def in_periods(solution: Solution) -> str:
    """What a proof is about, and how near that is to real time."""
    if not solution.period_seconds or solution.horizon is None:
        return ""
    text = f" That is with time cut into periods of {spoken(solution.period_seconds)}."
    if solution.time_check:
        text += f" With periods half as long, the flows move by {percent(movement(solution))}."
    return text


def measure(network: Network) -> str:
    """What the numbers of an answer count."""
    changes = (own for scenario in network.scenarios for own in scenario.nodes.values())
    weighted = any(node.weight != 1 for node in network.nodes) or any("weight" in own for own in changes)
    return "expected " * bool(network.scenarios) + ("worth" if weighted else "flow")


def joined(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def about_network(network: Network) -> str:
    sizes = [count(len(network.node_index), "node"), count(len(network.arcs), "arc")]
    sizes += [count(len(network.sources), "source"), count(len(network.sinks), "sink")]
    sizes += [count(len(network.scenarios), "scenario")] * bool(network.scenarios)
    time = "It is static" if network.horizon is None else f"It runs over periods 0 to {network.horizon}"
    if network.period_seconds and network.horizon is not None:
        time += f", of {spoken(network.period_seconds)} each"
    elif counted := unit(network, network.horizon):
        time += f", its capacities are{counted}"
    budget = "no budget" if network.budget is None else f"a budget of {grouped(network.budget)}"
    return f"{network.name or 'The network'} has {joined(sizes)}. {time}, with {budget}."


def plan(solution: Solution) -> str:
    names = []
    for (kind, name), spans in outages(solution).items():
        when = "" if solution.horizon is None else _when(solution.network, [span.start for span in spans])
        names.append(called(solution.network, kind, name) + when)
    if len(names) > NAMED:
        names[NAMED - 1 :] = [f"{len(names) - NAMED + 1} others ({len(solution.strikes)} strikes in all)"]
    return f"{', '.join(names[:-1])}, and {names[-1]}" if len(names) > 1 and solution.horizon else joined(names)


def _on_highs(solution: Solution) -> str:
    helped = isinstance(work := solution.run.get("work"), dict) and work.get("highs_bounds")
    return " That rests on HiGHS's tolerances; --proof asks for a proof in integers." if helped else ""


def _premises(network: Network, horizon: int | None, immune: Sequence[Key]) -> str:
    """What an answer takes for granted, beyond its budget. A flow in real time has its span beside it."""
    terms = [] if horizon is None or network.period_seconds else [f"periods 0 to {horizon}"]
    if horizon is None and network.horizon is not None:
        terms.append("the network taken as static")
    if immune:
        terms.append(f"{some([called(network, *key) for key in immune])} immune beforehand")
    return f" That is {'for' if terms[0].startswith('periods') else 'with'} {', with '.join(terms)}." if terms else ""


def _tolerance(network: Network, *pairs: tuple[Number, Number]) -> str:
    """For answers that count as optimal: each is a flow and its bound. A mean may be rounded in its twelfth digit."""
    rounding = ROUNDING if network.scenarios else 0
    return ", to within a millionth" * any(Fraction(flow) * (1 - rounding) > Fraction(bound) for flow, bound in pairs)


def about_those_left(solution: Solution) -> str:
    network, left = solution.network, left_behind(solution)
    if not any(zone.supply for zone in network.zones):
        return ""
    if not left:
        return " None of the supply is left behind."
    mean = "On average, " if network.scenarios else ""
    whole = f" {mean}{amount(network, total(left.values()))} {'is' if total(left.values()) == 1 else 'are'} left behind"
    if len(left) == 1:
        return f"{whole}, in {next(iter(left))}." if len(network.sources) > 1 else f"{whole}."
    return f"{whole}: {some([f'{amount(network, own)} in {name}' for name, own in left.items()])}."


def about_solution(solution: Solution) -> str:
    network, counted = solution.network, unit(solution.network, solution.horizon)
    before, after = amount(network, solution.flow_before), amount(network, solution.flow_after)
    bound = amount(network, solution.lower_bound, math.floor)
    budget = grouped(solution.budget)
    if solution.strikes:
        share = percent(fall(solution.flow_before, solution.flow_after))
        effect = (
            f"cuts the {measure(solution.network)} from {before} to {after}{counted} ({share})"
            if solution.flow_after != solution.flow_before
            else f"leaves all {after}{counted}"
        )
        text = f"Striking {plan(solution)} costs {grouped(solution.spent)} of {budget} and {effect}"
    else:
        text = (
            f"Nothing is struck, on a budget of {budget}, and the {measure(solution.network)} stays at {after}{counted}"
        )
    if solution.status == "optimal":
        text += f"; this is proved optimal{' for the scenarios given' * bool(solution.scenarios)}"
        text += f"{_tolerance(network, (solution.flow_after, solution.lower_bound))}."
        text += _on_highs(solution)
    else:
        why = f", as {STOPS[solution.stopped_by]}" if solution.stopped_by in STOPS else ""
        text += f"; this is not proved best{why}. No plan within the budget leaves less than {bound}."
    text += about_those_left(solution) + _premises(network, solution.horizon, solution.protected) + in_periods(solution)
    if (error := standard_error(solution)) is not None:
        ends = spread(solution)
        text += (
            f" Over {len(solution.scenarios):,} scenarios it leaves {grouped(ends['least'])} to {grouped(ends['most'])}"
        )
        text += f", and the mean's standard error is {grouped(error)}." if solution.stopped_by == "plan" else "."
    if target := solution.target:
        goal, least = grouped(target.flow), target.cost_lower_bound
        if least is None:
            return f"No plan can leave {goal} or less, at any cost. {text}"
        if not target.reached:
            verdict = "No plan can leave" if least > solution.budget else "No plan was found that leaves"
            return f"{verdict} {goal} or less on a budget of {budget}. {text}"
        cheaper = "No cheaper plan" if least == solution.spent else f"No plan that costs under {grouped(least)}"
        text += f" {cheaper} meets the target of {goal}."
    return text


def about_frontier(frontier: Frontier) -> str:
    points = frontier.points
    last = next(point for point in points if point.flow_after == points[-1].flow_after)
    proved = sum(point.status == "optimal" for point in points)
    verdict = "every point is" if proved == len(points) else f"{proved} of {len(points)} points are"
    before, after = amount(frontier.network, last.flow_before), amount(frontier.network, last.flow_after)
    counted = unit(frontier.network, last.horizon)
    change = f"falls from {before} to {after}{counted} at a budget of {grouped(last.budget)}"
    change = change if after != before else f"stays at {before}{counted}"
    gaps = ((point.flow_after, point.lower_bound) for point in points if point.status == "optimal")
    terms = _premises(frontier.network, last.horizon, last.protected) + in_periods(last)
    return (
        f"The {measure(frontier.network)} {change}; {verdict} proved "
        f"optimal{_tolerance(frontier.network, *gaps)}.{terms}"
    )


def some(names: list[str], most: int = NAMED + 2) -> str:
    return joined(names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} others"])


def about_protection(protection: Protection) -> str:
    solution, what = protection.solution, measure(protection.network)
    network = protection.network
    names = [called(network, item.kind, item.id) for item in protection.protected]
    holds = f"at least {amount(network, protection.guaranteed, math.floor)} of the {what} of "
    holds += amount(network, solution.flow_before) + unit(network, solution.horizon)
    holds += f" against any strikes within a budget of {grouped(solution.budget)}"
    chosen = {(item.kind, item.id) for item in protection.protected}
    immune = [key for key in solution.protected if key not in chosen]
    terms, more = _premises(network, solution.horizon, immune) + in_periods(solution), " more" * bool(immune)
    text = (
        f"Protecting {some(names)} keeps {holds}"
        if names
        else f"With nothing{more} protected, the network keeps {holds}"
    )
    text += (
        f"; with no{more} protection, strikes can leave {amount(network, protection.flow_unprotected)}."
        if names
        else "."
    )
    within = f"protection within a budget of {grouped(protection.protect_budget)}"
    if protection.status == "optimal":
        given = " for the scenarios given" * bool(solution.scenarios)
        gaps = (
            (own.upper_bound, own.guaranteed) for own in (*protection.points, protection) if own.status == "optimal"
        )
        return (
            f"{text} No {within} does better; this is "
            f"proved{given}{_tolerance(network, *gaps)}.{_on_highs(solution)}{terms}"
        )
    why = f", as {STOPS[protection.stopped_by]}" if protection.stopped_by in STOPS else ""
    return (
        f"{text} This is not proved best{why}. No {within} keeps more than "
        f"{amount(network, protection.upper_bound, math.ceil)}.{terms}"
    )


def about_ranking(ranking: Ranking) -> str:
    network, what, before = ranking.network, measure(ranking.network), ranking.flow_before
    counted = unit(network, ranking.horizon)
    terms = _premises(network, ranking.horizon, ranking.protected)
    if not ranking.targets or ranking.targets[0].flow_after == before:
        return f"No single strike lowers the {what} of {amount(network, before)}{counted}.{terms}"
    first = ranking.targets[0]
    when = "" if first.period is None else _when(network, [first.period])
    return (
        f"The worst single strike is on {called(network, first.kind, first.id)}{when}: it cuts the {what} from "
        f"{amount(network, before)} to {amount(network, first.flow_after)}{counted} "
        f"({percent(fall(before, first.flow_after))}).{terms}"
    )


def about_several(solutions: list[tuple[str, Solution]]) -> str:
    name, best = min(solutions, key=lambda pair: (pair[1].flow_after, pair[1].spent))
    proved = sum(solution.status == "optimal" for _, solution in solutions)
    return (
        f"Of {len(solutions)} solutions, {name} leaves the least flow: {grouped(best.flow_after)}, at a cost of "
        f"{grouped(best.spent)}. Proved optimal: {proved}."
    )
