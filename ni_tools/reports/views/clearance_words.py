"""A clearance in a few short sentences."""

from __future__ import annotations

from dataclasses import replace
from math import floor

from ni_tools.flows.routes.cases import plan_shown
from ni_tools.model.documents import Clearance, ShareTime, WorstForShare
from ni_tools.model.measures import TIMES_CHECKED, movement_of_times, percent
from ni_tools.model.numbers import grouped
from ni_tools.model.results import Solution
from ni_tools.model.strikes import struck
from ni_tools.model.zones import whole_supply
from ni_tools.reports import sentences
from ni_tools.reports.headcount import Headcount
from ni_tools.reports.sentences import time_taken

WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def _who(clearance: Clearance) -> str:
    people = Headcount(clearance)
    counted = f" {clearance.network.flow_unit}" if clearance.network.flow_unit else ""
    amount = grouped(people.amount)
    if clearance.cut_off:
        return f"the other {amount}" if people.is_everyone else f"{amount} of the others"
    if people.is_everyone:
        return f"all {amount}{counted}"
    return f"{amount}{f' of the {grouped(people.supply)}' if whole_supply(clearance.network) else ''}{counted}"


def _strikes(solution: Solution) -> tuple[str, str]:
    """How many there are, in a word, and what they are called."""
    count = len(solution.strikes)
    noun = "closure" if sentences.closes(solution.network) else "strike"
    return WORDS[count] if count < len(WORDS) else f"{count:,}", noun + "s" * (count != 1)


def _no_worse(clearance: Clearance) -> str:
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
    most = time_taken(network, clearance.upper_bound)
    return f"{text} No plan within the budget makes it longer than {most}."


def _not_in_time(clearance: Clearance) -> str:
    solution = clearance.solution
    network = clearance.network
    arrived = sentences.amount(network, solution.flow_after, floor)
    return f"only {arrived} can be out in {time_taken(network, clearance.limit)}"


def _cut_off(clearance: Clearance) -> str:
    """The start of the first sentence."""
    if not clearance.cut_off:
        return ""
    people = Headcount(clearance)
    zones = sorted(((own.cut_off, name) for name, own in people.zones.items() if own.cut_off), reverse=True)
    places = [f"{grouped(cut_off)} " * (len(zones) > 1) + f"in {name}" for cut_off, name in zones]
    where = f" ({sentences.some(places, sentences.NAMED)})" if len(clearance.by_zone) > 1 and places else ""
    of_all = "" if clearance.overtaken is not None else f" of the {_everyone(clearance)}"
    return f"{grouped(people.cut_off)}{of_all} are cut off{where}, and "


def _everyone(clearance: Clearance) -> str:
    return f"{grouped(Headcount(clearance).supply)} {clearance.network.flow_unit or ''}".strip()


def _about_deadlines(clearance: Clearance) -> str:
    network = clearance.network
    sinks = [sink for sink in map(network.node, network.sinks) if sink.deadline is not None]
    if not sinks:
        return ""
    last = max(sinks, key=lambda sink: sink.deadline or 0)
    which = f"The sink {last.id} has a deadline" if len(sinks) == 1 else f"{len(sinks):,} sinks have deadlines"
    return f" {which}, and nothing arrives there after {time_taken(network, last.deadline or 0)}."


def _about_exits(clearance: Clearance) -> str:
    """To hold back the amount, it is enough to strand anyone."""
    if len(clearance.network.sources) == 1 or not clearance.solution.strikes:
        return ""
    return " Another may strand far more: ni-exits lists the neighbourhoods with one way out."


def about_the_search(clearance: Clearance) -> str:
    """Return the periods, and how far the times move in shorter ones."""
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
    text = f"{who} are out in {time_taken(network, before)}"
    if not sentences.may_strike(solution):
        return f"{text}."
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
        effect = "does not delay that" if after == before else f"makes that {time_taken(network, after)}"
        most = clearance.upper_bound
        bound = "" if most is None else f" No plan within the budget makes it longer than {time_taken(network, most)}."
        return f"{text}; this plan {effect}.{bound}"
    if after == before:
        within = f"within the budget of {sentences.budget_of(solution)}"
        if clearance.status == "optimal":
            return f"{text}, and no plan {within} can make it longer."
        return f"{text}; no plan {within} was found that makes it longer{_no_worse(clearance)}"
    worst = f"the worst {f'{count} ' * many}{noun}" if clearance.status == "optimal" else f"{count} {noun}"
    made = f"{'make' if many else 'makes'} that {time_taken(network, after)}"
    if time_taken(network, after) == time_taken(network, before):
        made = f"{'add' if many else 'adds'} less than a minute"
    return f"{text}. {worst[0].upper()}{worst[1:]} {made}{_no_worse(clearance)}"


def _with_its_own_plan(clearance: Clearance) -> tuple[ShareTime, WorstForShare] | None:
    """Return the share that has a worst plan of its own, if that plan delays it."""
    for item in clearance.by_share:
        if item.worst and item.worst.strikes and item.horizon_before not in (None, item.worst.horizon_after):
            return item, item.worst
    return None


def _time_of_a_share(clearance: Clearance, item: ShareTime, worst: WorstForShare) -> str:
    network = clearance.network
    whom = "the others" if clearance.cut_off else f"the {network.flow_unit or 'supply'}"
    text = f"{item.share:.0%} of {whom} are out in {time_taken(network, item.horizon_before or 0)}."
    count, noun = _strikes(replace(clearance.solution, strikes=worst.strikes))
    if worst.horizon_after is None:
        return f"{text} With {count} {noun}, so many do not get out in time."
    return f"{text} With {count} {noun}, that can take {time_taken(network, worst.horizon_after)}."


def _plan_for_a_share(clearance: Clearance, item: ShareTime, worst: WorstForShare) -> str:
    last = clearance.limit if worst.horizon_after is None else worst.horizon_after
    plan = sentences.plan(replace(clearance.solution, strikes=worst.strikes, horizon=last))
    text = f"For {item.share:.0%}, the plan {'closes' if sentences.closes(clearance.network) else 'strikes'} {plan}"
    if worst.upper_bound == worst.horizon_after:
        return f"{text}, and no plan within the budget makes it longer."
    return f"{text}, which is not proved the worst."


def _about_the_overtaken(clearance: Clearance, best_case: str) -> str:
    """Return the first sentences. What an optimal flow does before a hazard is only the best case."""
    if clearance.overtaken is None:
        return best_case[0].upper() + best_case[1:]
    many = f"about {grouped(Headcount(clearance).overtaken)}" if clearance.overtaken else "none"
    toll = f"If nobody foresees the hazard, it overtakes {many} of the {_everyone(clearance)}."
    return f"{toll} In the best case, {best_case}"


def about_clearance(clearance: Clearance) -> tuple[str, str]:
    """Return the lead, and then what more there is to say of the plans.

    After those who are cut off, the lead has the worst case for nine tenths, if that has a plan of its own.
    """
    solution = clearance.solution
    answer = _times(clearance)
    more = ""
    if own := _with_its_own_plan(clearance):
        more = f"{_plan_for_a_share(clearance, *own)} {answer[0].upper()}{answer[1:]}"
        answer = _time_of_a_share(clearance, *own)
    if solution.strikes:
        verb = "closes" if sentences.closes(solution.network) else "strikes"
        more += f" {'That' if own else 'The'} plan {verb} {sentences.plan(plan_shown(clearance) or solution)}."
    if clearance.horizon_after is None:
        more += sentences.about_those_left(solution)
    if solution.protected:
        immune = sentences.all_called(solution.network, solution.protected)
        more += f" That is with {sentences.some(immune)} immune beforehand."
    return _about_the_overtaken(clearance, _cut_off(clearance) + answer), more.strip()
