"""The phrases that the reports of several documents share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import TypeVar

from ni_tools.model.clock import Clock, counted_as, merged
from ni_tools.model.measures import fall, movement, percent
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, from_fraction, grouped, nearest, total
from ni_tools.model.places import whereabouts
from ni_tools.model.results import Key, Kind, Solution
from ni_tools.model.streets import LOST, class_in, closed_arcs, name_in
from ni_tools.model.strikes import outages, struck
from ni_tools.model.times import HOUR, MINUTE, exact_period, spoken
from ni_tools.model.zones import left_behind, zone_of
from ni_tools.reports.blocks import count

Part = TypeVar("Part")
Rounding = Callable[[Fraction], int]
NAMED = 3
ROUNDING = Fraction(2, 10**11)
WHOLE_MINUTES = 10 * MINUTE
"""From so long on, seconds would claim a precision that no model of traffic has."""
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
    found = name_in(meta) or kind_of_road(network, meta)
    if found is None and _place(network, kind, name):
        return "an unnamed road"
    return None if found == name else found


def kind_of_road(network: Network, meta: object) -> str | None:
    """Return what an arc with no name is called, if its class is known."""
    road_class = class_in(meta)
    return f"an unnamed {road_class.replace('_', ' ')} road" if road_class and closes(network) else None


def _place(network: Network, kind: Kind, name: str) -> str:
    return whereabouts(network, network.arc_index[name]) if kind == "arc" else ""


def located(network: Network, kind: Kind, name: str) -> str | None:
    """For a table: its street, and which piece of that it is."""
    name_on_map = street(network, kind, name)
    return name_on_map and ", ".join(filter(None, (name_on_map, _place(network, kind, name))))


def known_as(network: Network, kind: Kind, name: str) -> str:
    return located(network, kind, name) or label(kind, name)


def called(network: Network, kind: Kind, name: str) -> str:
    """For a sentence. Where the streets do not say which piece it is, one with no name needs its id."""
    if not (name_on_map := street(network, kind, name)):
        return label(kind, name)
    which = _place(network, kind, name) or ("" if name_in(struck(network, kind, name).meta) else name)
    return f"{name_on_map} ({which})" if which else name_on_map


def rounded(network: Network, flow: Number | float, rounding: Rounding | None = None) -> Number:
    """Return a flow as a reader gets it. What is counted is whole, and any other real flow keeps three digits.

    By default a count is rounded down, so that no town looks safer for it.
    A flow that is a hair from a round number is that number, since the hair is only the rounding of a capacity.
    """
    if not (network.rate_seconds or network.flow_unit) or not flow:
        return nearest(Fraction(flow)) if isinstance(flow, float) else flow
    rounding = rounding or (floor if network.flow_unit else round)
    scale = 1 if network.flow_unit else 10 ** max(0, 2 - Decimal(flow).adjusted())
    return from_fraction(Fraction(rounding(round(Fraction(flow) * scale, 3)), scale))


def apportioned(network: Network, parts: Mapping[Part, Number | Fraction], whole: Number) -> dict[Part, Number]:
    """Return the parts as a reader gets them. Whole ones add up to this, as the greatest remainders are rounded up."""
    exact = {name: Fraction(part) for name, part in parts.items()}
    if not network.flow_unit:
        return {name: rounded(network, nearest(part)) for name, part in exact.items()}
    scale = Fraction(whole) / (sum(exact.values()) or 1)
    found = {name: floor(part * scale) for name, part in exact.items()}
    by_remainder = sorted(filter(exact.__getitem__, exact), key=lambda name: found[name] - exact[name] * scale)
    for name in by_remainder[: int(whole) - sum(found.values())]:
        found[name] += 1
    return dict(found)


def amount(network: Network, flow: Number, rounding: Rounding | None = None) -> str:
    return grouped(rounded(network, flow, rounding))


def when_down(clock: Clock, spans: list[range]) -> str:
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


def may_strike(solution: Solution) -> bool:
    """Tell whether there is a plan to speak of. With no budget there is none, unless some strike is free."""
    return bool(solution.strikes or solution.budget or any(solution.budgets.values()))


def has_plain_budget(solution: Solution) -> bool:
    return bool(solution.budget or not solution.budgets)


def budget_of(solution: Solution) -> str:
    """Such as "3", or "3, 1 for collapse and 2 for crash"."""
    return budgets_in_words(solution.budget if has_plain_budget(solution) else None, solution.budgets)


def cost_of(solution: Solution) -> str:
    return budgets_in_words(solution.spent if has_plain_budget(solution) else None, solution.spent_by)


def budgets_in_words(plain: Number | None, named: Mapping[str, Number]) -> str:
    amounts = [f"{grouped(amount)} for {name}" for name, amount in named.items()]
    return joined(amounts if plain is None else [grouped(plain), *amounts])


def spent_of(solution: Solution) -> str:
    plain = [f"{grouped(solution.spent)} of {grouped(solution.budget)}"] * has_plain_budget(solution)
    named = [
        f"{grouped(solution.spent_by.get(name, 0))} of {grouped(budget)} for {name}"
        for name, budget in solution.budgets.items()
    ]
    return joined(plain + named)


def resources_of(network: Network, keys: Iterable[Key]) -> dict[str, list[str | None]]:
    """A column for a table of strikes, if the network has resources."""
    return {"resource": [struck(network, *key).resource for key in keys]} if network.resources else {}


def effect_of(network: Network, horizon: int | None, before: Number, after: Number) -> str:
    """What a plan does to the flow. Over real time it is a sentence's end, and a second one's start."""
    counted = counted_as(network, horizon)
    share = percent(fall(before, after))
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
    text = f" Time is cut into periods of {spoken(solution.period_seconds)}."
    if solution.time_check:
        text += f" In {solution.time_check.periods:,} shorter periods, the flows move by {percent(movement(solution))}."
    return text


def measure(network: Network) -> str:
    """What the numbers of an answer count."""
    changes = (fields for scenario in network.scenarios for fields in scenario.nodes.values())
    weighted = any(node.weight != 1 for node in network.nodes) or any("weight" in fields for fields in changes)
    return "expected " * bool(network.scenarios) + ("worth" if weighted else "flow")


def joined(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def plan(solution: Solution) -> str:
    """The pieces of one street go together."""
    clock = Clock(solution.network, solution.horizon)
    by_name: dict[str, list[range]] = {}
    for key, spans in outages(solution).items():
        by_name.setdefault(called(solution.network, *key), []).extend(spans)
    names = [name + ("" if solution.horizon is None else when_down(clock, spans)) for name, spans in by_name.items()]
    if len(names) > NAMED:
        names[NAMED - 1 :] = [f"{len(names) - NAMED + 1} others ({len(solution.strikes)} strikes in all)"]
    return f"{', '.join(names[:-1])}, and {names[-1]}" if len(names) > 1 and solution.horizon else joined(names)


def about_closed(network: Network, with_times: bool = True) -> str:
    arcs = network.arcs
    timed = [row for row, spans in enumerate(arcs.closed_seconds) if spans and with_times]
    text = _closed_arcs(network, closed_arcs(network), "closed the whole time")
    if timed:
        first = min(spans[0][0] for spans in arcs.closed_seconds if spans)
        text += _closed_arcs(
            network, timed, f"closed by a hazard, the first {f'after {spoken(first)}' if first else 'at once'}"
        )
    return text + _about_lost_sinks(network)


def _about_lost_sinks(network: Network) -> str:
    lost = network.meta.get(LOST) if isinstance(network.meta, dict) else None
    if not isinstance(lost, dict):
        return ""
    shelters, sinks = (own if isinstance(own := lost.get(key), list) else [] for key in ("shelters", "sinks"))
    places = [f"the shelter{'s' * (len(shelters) > 1)} {joined(list(map(str, shelters)))}"] if shelters else []
    if sinks:
        places.append(f"{len(sinks):,} of the junctions that were to be safe")
    return f" The hazard covers {' and '.join(places)}, so nobody ends there." if places else ""


def _closed_arcs(network: Network, rows: list[int], how: str) -> str:
    rows = without_ways_back(network, rows)
    if not rows:
        return ""
    names = Counter(filter(None, (name_in(network.arcs.meta[row]) for row in rows)))
    where = f", on {some([name for name, _ in names.most_common()], NAMED)}" if names else ""
    what = f"{count(len(rows), 'piece')} of road" if closes(network) else count(len(rows), "arc")
    return f" {what} {'is' if len(rows) == 1 else 'are'} {how}{where}."


def without_ways_back(network: Network, rows: list[int]) -> list[int]:
    """The second direction of a street that was cut into periods is no arc of the user's."""
    ids = network.arcs.id
    leaders = network.arcs.struck_with
    listed = {ids[row] for row in rows}
    return [row for row in rows if not (leaders[row] in listed and ids[row] == f"{leaders[row]}:reverse")]


def all_called(network: Network, keys: Iterable[Key]) -> list[str]:
    return list(dict.fromkeys(called(network, *key) for key in keys))


def on_highs(solution: Solution) -> str:
    helped = isinstance(work := solution.run.get("work"), dict) and work.get("highs_bounds")
    return " That rests on HiGHS's tolerances; --proof asks for a proof in integers." if helped else ""


def premises(network: Network, horizon: int | None, immune: Sequence[Key]) -> str:
    """What an answer takes for granted, beyond its budget. A flow in real time has its span beside it."""
    terms = [] if horizon is None or network.period_seconds else [f"periods 0 to {horizon}"]
    if horizon is None and network.horizon is not None:
        terms.append("the network taken as static")
    if immune:
        terms.append(f"{some(all_called(network, immune))} immune beforehand")
    return f" That is {'for' if terms[0].startswith('periods') else 'with'} {', with '.join(terms)}." if terms else ""


def tolerance(network: Network, *pairs: tuple[Number, Number]) -> str:
    """For answers that count as optimal: each is a flow and its bound. A mean may be rounded in its twelfth digit."""
    rounding = ROUNDING if network.scenarios else 0
    return ", to within a millionth" * any(Fraction(flow) * (1 - rounding) > Fraction(bound) for flow, bound in pairs)


def about_those_left(solution: Solution) -> str:
    network = solution.network
    left = left_behind(solution)
    if not any(zone.supply for zone in network.zone_nodes):
        return ""
    if not solution.zones:
        return " The run was stopped before it was known who is left behind."
    if not left:
        return " None of the supply is left behind."
    mean = "On average, " if network.scenarios else ""
    in_all = rounded(network, total(left.values()), ceil)
    whole = f" {mean}{grouped(in_all)} {'is' if in_all == 1 else 'are'} left behind"
    if len(left) == 1:
        return (
            f"{whole}, in {next(iter(left))}."
            if len({zone_of(network.node(name)) for name in network.sources}) > 1
            else f"{whole}."
        )
    return (
        f"{whole}: {some([f'{grouped(own)} in {name}' for name, own in apportioned(network, left, in_all).items()])}."
    )


def some(names: list[str], most: int = NAMED + 2) -> str:
    return joined(names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} others"])


def cut_called(network: Network) -> str:
    return "bottleneck" if network.has_real_times else "remaining cut"


def seconds_taken(network: Network, horizon: int) -> Fraction:
    """Return the time until the end of that period, which is 0 if periods have no length."""
    return (exact_period(network.period_seconds) or Fraction()) * (horizon + 1)


def _seconds_shown(network: Network, horizon: int) -> Fraction:
    seconds = seconds_taken(network, horizon)
    return Fraction(MINUTE * ceil(seconds / MINUTE)) if seconds >= WHOLE_MINUTES else seconds


def time_taken(network: Network, horizon: int) -> str:
    """Return the time until the end of that period. From ten minutes on it is rounded up to a whole minute."""
    return spoken(_seconds_shown(network, horizon)) if network.period_seconds else count(horizon + 1, "period")


def reading_after(network: Network, periods: int) -> str:
    """Return the same time for so many periods as a clock shows it, such as 0:12."""
    seconds = _seconds_shown(network, periods - 1)
    hours, rest = divmod(ceil(seconds), HOUR)
    return f"{hours:,}:{rest // MINUTE:02}" + f":{rest % MINUTE:02}" * bool(rest % MINUTE)


def time_between(network: Network, earlier: int, later: int) -> str:
    """Return the difference between two times as they are shown. It has a minus if the second is the earlier."""
    if earlier > later:
        return f"-{time_between(network, later, earlier)}"
    if not network.period_seconds:
        return count(later - earlier, "period")
    seconds = _seconds_shown(network, later) - _seconds_shown(network, earlier)
    return spoken(seconds) if seconds else "under 1 min" if later > earlier else "0 min"
