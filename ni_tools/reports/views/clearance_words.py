"""A clearance in a sentence."""

from __future__ import annotations

from math import floor

from ni_tools.model.documents import Clearance
from ni_tools.model.numbers import grouped
from ni_tools.model.results import Solution
from ni_tools.model.zones import whole_supply
from ni_tools.reports import sentences
from ni_tools.reports.sentences import time_taken

WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def _who(clearance: Clearance) -> str:
    network = clearance.network
    supply = whole_supply(clearance.network)
    counted = f" {network.flow_unit}" if network.flow_unit else ""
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
        if costs == {1} and len(solution.strikes) == int(solution.budget):
            return f", and no {_strikes(solution)[0] if solution.strikes[1:] else 'other'} can make it longer."
        return f", and no plan within the budget of {grouped(solution.budget)} can make it longer."
    text = f". That is not proved the worst, as {sentences.STOPS[clearance.stopped_by]}."
    if clearance.upper_bound is None:
        return text
    most = time_taken(network, clearance.upper_bound, exactly, round_up=True)
    return f"{text} No plan within the budget makes it longer than {most}."


def _not_in_time(clearance: Clearance) -> str:
    solution = clearance.solution
    network = clearance.network
    arrived = sentences.amount(network, solution.flow_after, floor)
    return f"only {arrived} can be out in {time_taken(network, clearance.limit, exactly=True)}"


def _times(clearance: Clearance) -> str:
    solution = clearance.solution
    network = clearance.network
    before = clearance.horizon_before
    after = clearance.horizon_after
    who = _who(clearance)
    if before is None:
        verdict = "no time is enough" if clearance.for_good else "the limit of the search is too short"
        return f"even with no strikes, {verdict} to get {who} out: {_not_in_time(clearance)}."
    exactly = after is not None and after > before and time_taken(network, after) == time_taken(network, before)
    text = f"{who} are out in {time_taken(network, before, exactly)}"
    count, noun = _strikes(solution)
    many = len(solution.strikes) > 1
    if clearance.for_good:
        stop = f"that {'are' if many else 'is'} never repaired {'stop' if many else 'stops'}"
        return f"{text}; {count} {noun} {stop} that for good, and {_not_in_time(clearance)}."
    if after is None:
        return f"{text}; with {count} {noun}, {_not_in_time(clearance)}, the limit of the search."
    if after == before:
        within = f"within the budget of {grouped(solution.budget)}"
        if clearance.status == "optimal":
            return f"{text}, and no plan {within} can make it longer."
        return f"{text}; no plan {within} was found that makes it longer{_no_worse(clearance, exactly)}"
    worst = f"the worst {f'{count} ' * many}{noun}" if clearance.status == "optimal" else f"{count} {noun}"
    made = f"{'make' if many else 'makes'} that {time_taken(network, after, exactly)}"
    return f"{text}; {worst} {made}{_no_worse(clearance, exactly)}"


def about_clearance(clearance: Clearance) -> str:
    solution = clearance.solution
    text = _times(clearance)
    text = text[0].upper() + text[1:]
    if solution.strikes:
        text += f" The plan {'closes' if sentences.closes(solution.network) else 'strikes'} {sentences.plan(solution)}."
    if clearance.horizon_after is None:
        text += sentences.about_those_left(solution)
    if solution.protected:
        immune = sentences.all_called(solution.network, solution.protected)
        text += f" That is with {sentences.some(immune)} immune beforehand."
    return text + sentences.about_closed(solution.network) + sentences.in_periods(solution)
