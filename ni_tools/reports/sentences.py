"""Each document's answer, in a sentence."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from ni_tools.model.advice import about_a_crowded_ranking, about_an_idle_protection
from ni_tools.model.clock import Clock, counted_as, merged
from ni_tools.model.documents import Frontier, Protection, Ranking
from ni_tools.model.measures import fall, movement, percent
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, from_fraction, grouped, total
from ni_tools.model.results import Key, Kind, Solution, Strike
from ni_tools.model.streets import closed_arcs, name_in
from ni_tools.model.strikes import down_periods, outages, struck
from ni_tools.model.times import spoken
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
    """What a road is called on the map, if anything is known of that."""
    meta = struck(network, kind, name).meta
    has_class = isinstance(meta, dict) and isinstance(meta.get("highway"), str)
    if (found := name_in(meta)) is None and has_class and closes(network):
        return f"an unnamed {meta['highway'].replace('_', ' ')} road"
    return None if found == name else found


def known_as(network: Network, kind: Kind, name: str) -> str:
    return street(network, kind, name) or label(kind, name)


def called(network: Network, kind: Kind, name: str) -> str:
    """For a sentence. What has no name of its own needs its id."""
    own = street(network, kind, name)
    return label(kind, name) if not own else own if name_in(struck(network, kind, name).meta) else f"{own} ({name})"


def rounded(network: Network, flow: Number, rounding: Callable[[Fraction], int] = round) -> Number:
    """A real flow has no meaning in its last digits, so it is given whole, or to three digits if it is small."""
    if not (network.rate_seconds and flow):
        return flow
    scale = 10 ** max(0, 2 - Decimal(flow).adjusted())
    return from_fraction(Fraction(rounding(Fraction(flow) * scale), scale))


def amount(network: Network, flow: Number, rounding: Callable[[Fraction], int] = round) -> str:
    return grouped(rounded(network, flow, rounding))


def _when(clock: Clock, spans: list[range]) -> str:
    if clock.is_real:
        spans = merged(spans)
        if len(spans) > NAMED:
            return f" {len(spans)} times between {clock.at(spans[0].start)} and {clock.at(spans[-1].stop)}"
        return " " + joined([f"from {clock.span(span, ' to ')}" for span in spans])
    if len(spans) > NAMED:
        return f" in {len(spans)} periods"
    return f" in period{'s' * (len(spans) > 1)} {joined([str(span.start) for span in spans])}"


def closes(network: Network) -> bool:
    """Are its strikes the closures of roads?"""
    return network.has_real_times and not network.arcs.uses("damage")


def _effect(network: Network, horizon: int | None, before: Number, after: Number) -> str:
    """What a plan does to the flow. Over real time it is a sentence's end, and a second one's start."""
    counted, share = counted_as(network, horizon), percent(fall(before, after))
    change = f"from {amount(network, before)} to {amount(network, after)}"
    if before == after:
        return f"leaves all {amount(network, after)}{counted}"
    if network.flow_unit and Clock(network, horizon).is_real and not network.layered:
        return f"cuts the {network.flow_unit} that get out {change}. That is {share} fewer{counted}"
    return f"cuts the {measure(network)} {change}{counted} ({share})"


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
    elif counted := counted_as(network, network.horizon):
        time += f", its capacities are{counted}"
    budget = "no budget" if network.budget is None else f"a budget of {grouped(network.budget)}"
    return f"{network.name or 'The network'} has {joined(sizes)}. {time}, with {budget}.{about_closed(network)}"


def plan(solution: Solution) -> str:
    """The pieces of one street go together."""
    clock, by_name = Clock(solution.network, solution.horizon), dict[str, list[range]]()
    for key, spans in outages(solution).items():
        by_name.setdefault(called(solution.network, *key), []).extend(spans)
    names = [name + ("" if solution.horizon is None else _when(clock, spans)) for name, spans in by_name.items()]
    if len(names) > NAMED:
        names[NAMED - 1 :] = [f"{len(names) - NAMED + 1} others ({len(solution.strikes)} strikes in all)"]
    return f"{', '.join(names[:-1])}, and {names[-1]}" if len(names) > 1 and solution.horizon else joined(names)


def about_closed(network: Network) -> str:
    if not (rows := closed_arcs(network)):
        return ""
    names = Counter(filter(None, (name_in(network.arcs.meta[row]) for row in rows)))
    where = f", on {some([name for name, _ in names.most_common()], NAMED)}" if names else ""
    return f" {count(len(rows), 'arc')} {'is' if len(rows) == 1 else 'are'} closed the whole time{where}."


def all_called(network: Network, keys: Iterable[Key]) -> list[str]:
    return list(dict.fromkeys(called(network, *key) for key in keys))


def _on_highs(solution: Solution) -> str:
    helped = isinstance(work := solution.run.get("work"), dict) and work.get("highs_bounds")
    return " That rests on HiGHS's tolerances; --proof asks for a proof in integers." if helped else ""


def _premises(network: Network, horizon: int | None, immune: Sequence[Key]) -> str:
    """What an answer takes for granted, beyond its budget. A flow in real time has its span beside it."""
    terms = [] if horizon is None or network.period_seconds else [f"periods 0 to {horizon}"]
    if horizon is None and network.horizon is not None:
        terms.append("the network taken as static")
    if immune:
        terms.append(f"{some(all_called(network, immune))} immune beforehand")
    text = f" That is {'for' if terms[0].startswith('periods') else 'with'} {', with '.join(terms)}." if terms else ""
    return text + about_closed(network)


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
    network, counted = solution.network, counted_as(solution.network, solution.horizon)
    after = amount(network, solution.flow_after)
    bound = amount(network, solution.lower_bound, math.floor)
    budget = grouped(solution.budget)
    if solution.strikes:
        effect, cost = (
            _effect(network, solution.horizon, solution.flow_before, solution.flow_after),
            f"costs {grouped(solution.spent)} of {budget}",
        )
        if closes(network):
            text = f"Closing {plan(solution)} {effect}, and {cost}"
        else:
            text = f"Striking {plan(solution)} {cost} and {effect}"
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
        least_left, most_left = (amount(network, ends[end]) for end in ("least", "most"))
        text += f" Over {len(solution.scenarios):,} scenarios it leaves {least_left} to {most_left}"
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
    counted = counted_as(frontier.network, last.horizon)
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


def protected_names(protection: Protection) -> list[str]:
    names = (item.street or called(protection.network, item.kind, item.id) for item in protection.protected)
    return list(dict.fromkeys(names))


def about_protection(protection: Protection) -> str:
    solution, what = protection.solution, measure(protection.network)
    network = protection.network
    names = protected_names(protection)
    holds = f"at least {amount(network, protection.guaranteed, math.floor)} of the {what} of "
    holds += amount(network, solution.flow_before) + counted_as(network, solution.horizon)
    holds += f" against any strikes within a budget of {grouped(solution.budget)}"
    chosen = {(item.kind, item.id) for item in protection.protected}
    immune = [key for key in solution.protected if key not in chosen]
    terms, more = _premises(network, solution.horizon, immune) + in_periods(solution), " more" * bool(immune)
    terms += f" {advice}" if (advice := about_an_idle_protection(protection)) else ""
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
    counted = counted_as(network, ranking.horizon)
    terms = _premises(network, ranking.horizon, ranking.protected)
    terms += f" {advice}" if (advice := about_a_crowded_ranking(ranking)) else ""
    if ranking.stopped_by:
        terms += f" The list is short, as {STOPS[ranking.stopped_by]}."
        if not ranking.targets:
            return f"Nothing was ranked.{terms}"
    if not ranking.targets or ranking.targets[0].flow_after == before:
        return f"No single strike lowers the {what} of {amount(network, before)}{counted}.{terms}"
    first = ranking.targets[0]
    down = down_periods(network, Strike(first.id, first.period, first.kind), ranking.horizon)
    when = "" if first.period is None else _when(Clock(network, ranking.horizon), [down])
    worst = "closure is of" if closes(network) else "strike is on"
    effect = _effect(network, ranking.horizon, before, first.flow_after)
    return f"The worst single {worst} {called(network, first.kind, first.id)}{when}: it {effect}.{terms}"


def about_several(solutions: list[tuple[str, Solution]]) -> str:
    name, best = min(solutions, key=lambda pair: (pair[1].flow_after, pair[1].spent))
    proved = sum(solution.status == "optimal" for _, solution in solutions)
    return (
        f"Of {len(solutions)} solutions, {name} leaves the least flow: {amount(best.network, best.flow_after)}, "
        f"at a cost of {grouped(best.spent)}. Proved optimal: {proved}."
    )


def cut_called(network: Network) -> str:
    return "bottleneck" if network.has_real_times else "remaining cut"
