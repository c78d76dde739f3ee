"""A clearance in a sentence."""

from __future__ import annotations

from dataclasses import replace
from math import ceil, floor

from ni_tools.flows.routes.cases import plan_shown
from ni_tools.model.documents import Clearance, ShareTime
from ni_tools.model.measures import TIMES_CHECKED, movement_of_times, percent
from ni_tools.model.numbers import difference, grouped, total
from ni_tools.model.results import Solution
from ni_tools.model.strikes import struck
from ni_tools.model.zones import whole_supply
from ni_tools.reports import sentences
from ni_tools.reports.sentences import time_taken

WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def _who(clearance: Clearance) -> str:
    network = clearance.network
    supply = whole_supply(clearance.network)
    counted = f" {network.flow_unit}" if network.flow_unit else ""
    if clearance.cut_off:
        rest = difference(supply or 0, clearance.cut_off)
        amount = sentences.amount(network, clearance.amount, floor)
        return f"the other {amount}" if clearance.amount == rest else f"{amount} of the others"
    if clearance.amount == supply:
        return f"all {grouped(supply)}{counted}"
    return f"{grouped(clearance.amount)}{f' of the {grouped(supply)}' if supply else ''}{counted}"


def _strikes(solution: Solution) -> tuple[str, str]:
    """How many there are, in a word, and what they are called."""
    count = len(solution.strikes)
    noun = "closure" if sentences.closes(solution.network) else "strike"
    return WORDS[count] if count < len(WORDS) else f"{count:,}", noun + "s" * (count != 1)


def _no_worse(clearance: Clearance, exactly: bool) -> str:
    solution = clearance.solution
    network = clearance.network
    if clearance.status == "optimal":
        costs = {*network.arcs.cost, *(node.cost for node in network.nodes)} - {None}
        if costs == {1} and not solution.budgets and len(solution.strikes) == int(solution.budget):
            return f", and no {_strikes(solution)[0] if solution.strikes[1:] else 'other'} can make it longer."
        return f", and no plan within the budget of {sentences.budget_of(solution)} can make it longer."
    text = f". That is not proved the worst, as {sentences.STOPS[clearance.stopped_by]}."
    if clearance.upper_bound is None:
        return text
    most = time_taken(network, clearance.upper_bound, exactly)
    return f"{text} No plan within the budget makes it longer than {most}."


def _not_in_time(clearance: Clearance) -> str:
    solution = clearance.solution
    network = clearance.network
    arrived = sentences.amount(network, solution.flow_after, floor)
    return f"only {arrived} can be out in {time_taken(network, clearance.limit, exactly=True)}"


def _cut_off(clearance: Clearance) -> str:
    """The start of the first sentence."""
    if not clearance.cut_off:
        return ""
    network = clearance.network
    supply = total(zone.supply or 0 for zone in network.zone_nodes)
    counted = f" {network.flow_unit}" if network.flow_unit else ""
    zones = sorted((zone for zone in clearance.by_zone if zone.cut_off), key=lambda zone: zone.cut_off, reverse=True)
    places = [
        f"{sentences.amount(network, zone.cut_off, ceil)} " * (len(zones) > 1) + f"in {zone.zone}" for zone in zones
    ]
    where = f" ({sentences.some(places, sentences.NAMED)})" if len(clearance.by_zone) > 1 else ""
    cut_off = sentences.amount(network, clearance.cut_off, ceil)
    return f"{cut_off} of the {grouped(supply)}{counted} are cut off{where}, and "


def _about_deadlines(clearance: Clearance) -> str:
    network = clearance.network
    sinks = [sink for sink in map(network.node, network.sinks) if sink.deadline is not None]
    if not sinks:
        return ""
    last = max(sinks, key=lambda sink: sink.deadline or 0)
    which = f"The sink {last.id} has a deadline" if len(sinks) == 1 else f"{len(sinks):,} sinks have deadlines"
    return f" {which}, and nothing arrives there after {time_taken(network, last.deadline or 0, exactly=True)}."


def _about_exits(clearance: Clearance) -> str:
    """To hold back the amount, it is enough to strand anyone."""
    if len(clearance.network.sources) == 1 or not clearance.solution.strikes:
        return ""
    return " Another may strand far more: ni-exits lists the neighbourhoods with one way out."


def _about_shares(clearance: Clearance) -> str:
    network = clearance.network

    def listed(horizons: list[int | None]) -> str:
        return sentences.joined(["never" if horizon is None else time_taken(network, horizon) for horizon in horizons])

    before = [item.horizon_before for item in clearance.by_share]
    after = [item.horizon_after for item in clearance.by_share]
    if not before or None in before or not clearance.amount:
        return ""
    shares = sentences.joined(["all" if item.share == 1 else f"{item.share:.0%}" for item in clearance.by_share])
    text = (
        f" With no strikes, {shares}{' of those who can leave' * bool(clearance.cut_off)} are out in {listed(before)}"
    )
    return f"{text}." if after == before or None in after else f"{text}; with the plan, in {listed(after)}."


def _in_periods(clearance: Clearance) -> str:
    solution = clearance.solution
    check = solution.run.get(TIMES_CHECKED)
    if not isinstance(check, dict) or not check.keys() >= {"period_seconds", "horizon_before", "horizon_after"}:
        return sentences.in_periods(solution)
    moved = movement_of_times(clearance)
    text = sentences.in_periods(replace(solution, time_check=None))
    outcome = "are not found" if moved is None else f"move by {percent(moved)}"
    return f"{text} In periods half as long, the times {outcome}."


def _times(clearance: Clearance) -> str:
    solution = clearance.solution
    network = clearance.network
    before = clearance.horizon_before
    after = clearance.horizon_after
    who = _who(clearance)
    if before is None:
        verdict = "no time is enough" if clearance.for_good else "the limit of the search is too short"
        why = _about_deadlines(clearance) if clearance.for_good else ""
        return f"even with no strikes, {verdict} to get {who} out: {_not_in_time(clearance)}.{why}"
    if clearance.cut_off and not clearance.amount:
        return "nobody gets out."
    exactly = after is not None and after > before and time_taken(network, after) == time_taken(network, before)
    text = f"{who} are out in {time_taken(network, before, exactly)}"
    count, noun = _strikes(solution)
    many = len(solution.strikes) > 1
    if clearance.for_good:
        are_lasting = all(struck(network, strike.kind, strike.id).repair is None for strike in solution.strikes)
        stop = f"that {'are' if many else 'is'} never repaired " * are_lasting + ("stop" if many else "stops")
        why = _about_exits(clearance) if are_lasting else _about_deadlines(clearance)
        return f"{text}; {count} {noun} {stop} that for good, and {_not_in_time(clearance)}.{why}"
    if after is None:
        return f"{text}; with {count} {noun}, {_not_in_time(clearance)}, the limit of the search."
    if clearance.stopped_by == "plan":
        effect = "does not delay that" if after == before else f"makes that {time_taken(network, after, exactly)}"
        most = clearance.upper_bound
        bound = (
            ""
            if most is None
            else f" No plan within the budget makes it longer than {time_taken(network, most, exactly)}."
        )
        return f"{text}; this plan {effect}.{bound}"
    if after == before:
        within = f"within the budget of {sentences.budget_of(solution)}"
        if clearance.status == "optimal":
            return f"{text}, and no plan {within} can make it longer."
        return f"{text}; no plan {within} was found that makes it longer{_no_worse(clearance, exactly)}"
    worst = f"the worst {f'{count} ' * many}{noun}" if clearance.status == "optimal" else f"{count} {noun}"
    made = f"{'make' if many else 'makes'} that {time_taken(network, after, exactly)}"
    return f"{text}; {worst} {made}{_no_worse(clearance, exactly)}"


def _worst_for_a_share(clearance: Clearance, item: ShareTime) -> str:
    """Return the sentences about a share that has a worst plan of its own, or nothing if no plan delays it."""
    network = clearance.network
    worst = item.worst
    if worst is None or not worst.strikes or item.horizon_before in (None, worst.horizon_after):
        return ""
    whom = "the others" if clearance.cut_off else f"the {network.flow_unit or 'supply'}"
    text = f"{item.share:.0%} of {whom} are out in {time_taken(network, item.horizon_before or 0)}"
    last = clearance.limit if worst.horizon_after is None else worst.horizon_after
    plan = sentences.plan(replace(clearance.solution, strikes=worst.strikes, horizon=last))
    text += f"; {'closing' if sentences.closes(network) else 'striking'} {plan} "
    if worst.horizon_after is None:
        return f"{text}keeps so many from getting out in time. "
    text += f"makes that {time_taken(network, worst.horizon_after)}"
    if worst.upper_bound == worst.horizon_after:
        return f"{text}, and no plan within the budget makes it longer. "
    return f"{text}, which is not proved the worst. "


def _about_the_overtaken(clearance: Clearance, best_case: str) -> str:
    """Return the first sentences. What an optimal flow does before a hazard is only the best case."""
    if clearance.overtaken is None:
        return best_case[0].upper() + best_case[1:]
    network = clearance.network
    supply = f"{grouped(whole_supply(network) or 0)} {network.flow_unit or ''}".strip()
    many = f"about {sentences.amount(network, clearance.overtaken, ceil)}" if clearance.overtaken else "none"
    return f"If nobody foresees the hazard, it overtakes {many} of the {supply}. In the best case, {best_case}"


def about_clearance(clearance: Clearance) -> str:
    """Return the report's lead. After those who are cut off comes the worst plan for nine tenths, if it has one."""
    solution = clearance.solution
    text = _times(clearance)
    if of_a_share := "".join(_worst_for_a_share(clearance, item) for item in clearance.by_share):
        text = of_a_share + text[0].upper() + text[1:]
    text = _cut_off(clearance) + text
    text = _about_the_overtaken(clearance, text)
    if solution.strikes:
        verb = "closes" if sentences.closes(solution.network) else "strikes"
        text += f" The plan {verb} {sentences.plan(plan_shown(clearance) or solution)}."
    if clearance.horizon_after is None:
        text += sentences.about_those_left(solution)
    text += _about_shares(clearance)
    if solution.protected:
        immune = sentences.all_called(solution.network, solution.protected)
        text += f" That is with {sentences.some(immune)} immune beforehand."
    return text + sentences.about_closed(solution.network) + _in_periods(clearance)
