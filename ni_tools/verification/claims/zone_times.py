"""What a clearance says of those who are cut off, of each zone and of each share."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ni_tools.errors import quote
from ni_tools.model.zones import zone_limits
from ni_tools.verification.claims.checker import TWO_ROUNDINGS, Checker, Findings, Json, Strikes, shown, subject
from ni_tools.verification.claims.long_run import changes_with_time, has_ended, most_ever, without_time
from ni_tools.verification.claims.zones import NEARLY, Amounts, ZoneGraph, may_be_rounded, room_for_the_worst_off


class Progress(NamedTuple):
    """How far a clearing has come by some horizon."""

    arrived: Fraction
    """The most that can have arrived."""
    sent: Fraction
    """The same, where each zone is held to its supply less its cut-off."""
    short: set[str]
    """The zones that are not out in some flow that carries that."""


class Deadline(NamedTuple):
    """A claim that a share or a zone is first out by a horizon."""

    words: str
    horizon: int | None
    amount: Fraction | None = None
    zone: str | None = None

    def is_met(self, progress: Progress) -> bool:
        if self.amount is not None:
            return progress.arrived >= self.amount
        return self.zone not in progress.short


def check_zone_times(checker: Checker, claim: Json, strikes: Strikes) -> Findings:
    network = checker.network
    has_details = bool(claim.keys() & {"by_zone", "by_share"})
    if network.names_zones != ("cut_off" in claim) or (has_details and "cut_off" not in claim):
        yield "a clearance has cut_off just where nodes name zones, and has by_zone and by_share only with it."
    if not network.names_zones or "cut_off" not in claim:
        return
    supplies = {name: Fraction(zone.supply) for name, zone in zone_limits(network).items() if zone.supply is not None}
    checker.show("checking cut_off")
    items = [claim, *claim.get("by_share", []), *claim.get("by_zone", [])]
    horizon = max(int(item["horizon_before"] or 0) for item in items) or int(claim["solution"]["horizon"])
    reach = most_ever(checker.of_supplies_alone, (), horizon)
    if Fraction(claim["cut_off"]) != sum(supplies.values()) - reach:
        yield f"cut_off is {shown(claim['cut_off'])}, but {shown(sum(supplies.values()) - reach)} can never arrive."
        return
    if has_details and checker.of_supplies_alone is not checker:
        yield "a source has no limit, so the flow has no end, and there can be no by_zone or by_share."
        return
    if faults := list(_cut_off_by_zone(checker, claim, supplies, horizon)):
        yield from faults
        return
    leaving = {_name(item): _least_leaving(item) for item in claim.get("by_zone", [])}
    progress = cache(partial(_progress, checker, leaving=leaving))  # with no strikes, both fields ask the same
    for field, plan in (("horizon_before", ()), ("horizon_after", tuple(strikes))):
        checker.show(f"checking each zone's {field}")
        deadlines = [
            Deadline(f"by_share's {field} for {shown(item['share'])}", item[field], Fraction(item["share"]) * reach)
            for item in claim.get("by_share", [])
        ]
        for item in claim.get("by_zone", []):
            words = f"by_zone's {field} for {quote(_name(item))}"
            if item["cut_off"] < item["supply"]:
                deadlines.append(Deadline(words, item[field], zone=_name(item)))
            elif item[field] is not None:
                yield f"{words} is {item[field]}, but nobody leaves that zone."
        yield from _first_met(partial(progress, strikes=plan), [each for each in deadlines if each.horizon is not None])
        unmet = [each for each in deadlines if each.horizon is None]
        yield from _never_met(checker, plan, leaving, unmet, max(horizon, int(claim["solution"]["horizon"])), claim)


def _name(item: Json) -> str:
    return subject({"node": item["zone"]})[1]


def _least_leaving(item: Json) -> Fraction:
    """Return what leaves the zone, or a hair less if its cut_off may have been rounded down."""
    cut_off = Fraction(item["cut_off"])
    if may_be_rounded(cut_off):
        cut_off *= 1 + TWO_ROUNDINGS
    return max(Fraction(), Fraction(item["supply"]) - cut_off)


def _cut_off_by_zone(checker: Checker, claim: Json, supplies: Amounts, horizon: int) -> Findings:
    """In the long run one flow takes just the rest from each zone, and it is the fair one."""
    if "by_zone" not in claim:
        return
    listed = [(_name(item), Fraction(item["supply"])) for item in claim["by_zone"]]
    cut_offs = [Fraction(item["cut_off"]) for item in claim["by_zone"]]
    slack = NEARLY * sum(supplies.values()) if any(map(may_be_rounded, cut_offs)) else 0
    if listed != list(supplies.items()) or abs(sum(cut_offs) - Fraction(claim["cut_off"])) > slack:
        yield "by_zone does not have the network's zones and supplies in order, or does not sum to cut_off."
        return
    leaving = {name: supply - cut_off for (name, supply), cut_off in zip(listed, cut_offs, strict=True)}
    if min(leaving.values(), default=0) < 0:
        yield "by_zone has a zone of which more are cut off than there are."
    elif any(cut_offs) and len(supplies) > 1:
        sent, room = _in_the_long_run(checker, leaving, supplies, horizon)
        if sent < sum(leaving.values()) - slack:
            yield "by_zone's cut_off is too low for some zone, as no flow takes the rest from each."
        for name in [name for name, more in room.items() if more > slack][:1]:
            yield f"by_zone's cut_off is not fair: {quote(name)}, or a zone with no greater share, could get more out."


def _in_the_long_run(
    checker: Checker, leaving: Amounts, supplies: Amounts, horizon: int
) -> tuple[Fraction, dict[str, Fraction]]:
    """Return how much of those amounts can ever be sent, and the room that the worst-off zones then have."""
    if not changes_with_time(checker.network):
        timeless = without_time(checker.network, ())
        room = room_for_the_worst_off(ZoneGraph(*timeless, supplies), leaving, supplies)
        return ZoneGraph(*timeless, leaving).sent(leaving), room

    def measure(own: Checker, last: int) -> tuple[Fraction, dict[str, Fraction]]:
        graph = own.graphs(last)[0]
        room = room_for_the_worst_off(ZoneGraph.after(graph, (), supplies), leaving, supplies)
        return ZoneGraph.after(graph, (), leaving).sent(leaving), room

    while not has_ended(checker, (), horizon, measure, measured := measure(checker, horizon)):
        horizon = 2 * horizon + 1
    return measured


def _progress(checker: Checker, horizons: tuple[int, ...], strikes: Strikes, leaving: Amounts) -> list[Progress]:
    """Return it by each of these rising horizons. One flow is raised from each to the next."""
    graph = checker.graphs(horizons[-1])[0]
    left = graph.model.left_by(strikes)
    flow = np.zeros(len(graph.tail), left.dtype)
    zones = ZoneGraph(graph, left, graph.model.scale, leaving) if len(leaving) > 1 else None
    found = []
    for horizon in horizons:
        arrived = Fraction(graph.raise_flow(flow, graph.edges(left, 1, horizon)), graph.model.scale)
        if zones:
            found.append(Progress(arrived, *zones.shortfall(leaving, horizon)))
        else:  # one zone has the roads to itself
            short = {name for name, amount in leaving.items() if arrived < amount}
            found.append(Progress(arrived, min(arrived, sum(leaving.values(), Fraction())), short))
    return found


def _first_met(progress_by: Callable[[tuple[int, ...]], list[Progress]], deadlines: list[Deadline]) -> Findings:
    """What is out stays out as the horizon grows, so each time is settled by its own horizon and the one before."""
    times = {int(deadline.horizon or 0) for deadline in deadlines}
    horizons = tuple(sorted(times | {time - 1 for time in times if time}))
    if not horizons:
        return
    progress = dict(zip(horizons, progress_by(horizons), strict=True))
    for deadline in deadlines:
        time = int(deadline.horizon or 0)
        if not deadline.is_met(progress[time]):
            yield f"{deadline.words} is {time}, but they cannot all be out by then."
        elif time and deadline.is_met(progress[time - 1]):
            yield f"{deadline.words} is too late: they are out by period {time - 1}."


def _never_met(
    checker: Checker, strikes: Strikes, leaving: Amounts, deadlines: list[Deadline], horizon: int, claim: Json
) -> Findings:
    """None of these is met by the limit. Longer and longer horizons are tried, until nothing more can arrive."""
    limit = int(claim["limit"])
    measure = partial(_progress_by, strikes=strikes, leaving=leaving)
    while deadlines:
        horizon = min(horizon, limit)
        progress = measure(checker, horizon)
        if met := [deadline for deadline in deadlines if deadline.is_met(progress)]:
            yield from (f"{deadline.words} is null, but they are out by period {horizon}." for deadline in met)
            return
        if horizon == limit or has_ended(checker, strikes, horizon, measure, progress):
            return
        horizon = 2 * horizon + 1


def _progress_by(checker: Checker, horizon: int, strikes: Strikes, leaving: Amounts) -> Progress:
    return _progress(checker, (horizon,), strikes, leaving)[0]
