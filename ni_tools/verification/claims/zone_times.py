"""When a clearance says that each zone and each share is out: "The times of one flow" in docs/proofs.md.

Those times belong to one flow, which the document does not hold. So each is checked against all that every such flow
must meet. Where that leaves one value, the check is exact.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ni_tools.errors import quote
from ni_tools.model.zones import has_shelters
from ni_tools.verification.claims.checker import TWO_ROUNDINGS, Checker, Findings, Json, Strikes, shown, subject
from ni_tools.verification.claims.long_run import changes_with_time, has_ended
from ni_tools.verification.claims.zones import may_be_rounded
from ni_tools.verification.zone_flows import NEARLY, Amounts

NINE_TENTHS = Fraction(9, 10)


class Deadline(NamedTuple):
    """A claim that so much is first out by a horizon: of one zone, or with none, of all. None is not by the limit."""

    words: str
    horizon: int | None
    amount: Fraction
    zone: str | None = None
    is_last: bool = False
    """It is about the zone's last vehicle."""


class Progress(NamedTuple):
    """How far a clearing can have come by some horizon."""

    arrived: Fraction
    short: set[str]
    """The zones that are not out in some flow that carries so much."""


def zone_name(item: Json) -> str:
    """Return the zone of an entry of `by_zone`."""
    return subject({"node": item["zone"]})[1]


def check_times(checker: Checker, claim: Json, when: str, strikes: Strikes, reach: Fraction) -> Findings:
    """Yield what is false of the times before the strikes, or after them. `reach` is all that can ever arrive."""
    zones = claim.get("by_zone", [])
    for item in (item for item in zones if item["cut_off"] == item["supply"]):
        for field in (field for field in (f"horizon_{when}", f"ninety_{when}") if item.get(field) is not None):
            yield f"by_zone's {field} for {quote(zone_name(item))} is {item[field]}, but nobody leaves that zone."
    deadlines = list(_deadlines(claim, when, reach))
    if faults := list(_out_of_order(deadlines)):
        yield from faults
        return
    timed = [deadline for deadline in deadlines if deadline.horizon is not None]
    progress = _progress_by(checker, strikes, timed)
    is_earliest = not has_shelters(checker.network)
    for deadline in timed:
        yield from _against_the_most(deadline, progress, is_earliest)
    if len(zones) > 1:
        yield from _all_together(checker, strikes, timed)
    if len(zones) > 1 and is_earliest:
        yield from _enough_are_out(zones, timed, progress)
        yield from _last_vehicles(timed, progress, _all_share_to_the_end(checker, claim, strikes, deadlines))
    yield from _never_met(checker, claim, strikes, deadlines)


def _least_leaving(item: Json) -> Fraction:
    """Return what leaves the zone, or a hair less if its cut_off may have been rounded down."""
    cut_off = Fraction(item["cut_off"])
    if may_be_rounded(cut_off):
        cut_off *= 1 + TWO_ROUNDINGS
    return max(Fraction(), Fraction(item["supply"]) - cut_off)


def _deadlines(claim: Json, when: str, reach: Fraction) -> Iterator[Deadline]:
    """Yield the claims. The only zone counts as all. A result from before version 5 has no times for nine tenths."""
    last, ninety = f"horizon_{when}", f"ninety_{when}"
    for item in claim.get("by_share", []):
        yield Deadline(f"by_share's {last} for {shown(item['share'])}", item[last], Fraction(item["share"]) * reach)
    zones = claim.get("by_zone", [])
    has_nine_tenths = any(item.get(field) is not None for item in zones for field in ("ninety_before", "ninety_after"))
    for item in (item for item in zones if item["cut_off"] < item["supply"]):
        name = zone_name(item)
        zone, amount = (name, _least_leaving(item)) if len(zones) > 1 else (None, reach)
        yield Deadline(f"by_zone's {last} for {quote(name)}", item[last], amount, zone, is_last=True)
        if has_nine_tenths:
            yield Deadline(f"by_zone's {ninety} for {quote(name)}", item.get(ninety), NINE_TENTHS * amount, zone)


def _out_of_order(deadlines: list[Deadline]) -> Findings:
    """Yield the times that are later than that of a greater amount of the same people."""
    by_zone: dict[str | None, list[Deadline]] = {}
    for deadline in deadlines:
        by_zone.setdefault(deadline.zone, []).append(deadline)
    for own in by_zone.values():
        for less, more in ((less, more) for less in own for more in own if less.amount <= more.amount):
            if more.horizon is not None and (less.horizon is None or less.horizon > more.horizon):
                yield f"{less.words} is later than {more.words}."


def _progress_by(checker: Checker, strikes: Strikes, timed: list[Deadline]) -> dict[int, Progress]:
    """Return the progress by each of these times, and by the horizon before. One flow is raised through them all."""
    times = {int(deadline.horizon or 0) for deadline in timed}
    horizons = sorted(times | {time - 1 for time in times if time})
    progress = {-1: Progress(Fraction(), set())}
    if horizons:
        flows = checker.zone_flows(horizons[-1], strikes, {})
        progress |= {horizon: Progress(flows.sent(None, horizon), flows.short()) for horizon in horizons}
    return progress


def _against_the_most(deadline: Deadline, progress: dict[int, Progress], is_earliest: bool) -> Findings:
    """No amount is out before it can be. In a flow that is the earliest, a share of all is out no later either."""
    time = int(deadline.horizon or 0)
    if deadline.zone is None and progress[time].arrived < deadline.amount:
        yield f"{deadline.words} is {time}, but they cannot all be out by then."
    elif deadline.zone is None and is_earliest and time and progress[time - 1].arrived >= deadline.amount:
        yield f"{deadline.words} is too late: they are out by period {time - 1}."


def _all_together(checker: Checker, strikes: Strikes, timed: list[Deadline]) -> Findings:
    """By each time, the zones can send together all that they are said to have out by then."""
    of_zones = sorted((each for each in timed if each.zone), key=lambda each: (each.horizon, each.amount))
    if not of_zones:
        return
    finest = {f"{number}": deadline.amount for number, deadline in enumerate(of_zones)}
    flows = checker.zone_flows(of_zones[-1].horizon, strikes, finest)
    slack = NEARLY * sum(Fraction(node.supply or 0) for node in checker.network.zone_nodes) * (1 + len(of_zones) // 64)
    out: dict[str, Fraction] = {}
    for deadline, following in zip(of_zones, [*of_zones[1:], None], strict=True):
        out[deadline.zone or ""] = deadline.amount
        if following and following.horizon == deadline.horizon:
            continue
        if flows.sent(out, int(deadline.horizon or 0)) < sum(out.values()) - slack:
            yield f"{deadline.words} is {deadline.horizon}, but they cannot be out by then, with the others that are."
            return


def _enough_are_out(zones: list[Json], timed: list[Deadline], progress: dict[int, Progress]) -> Findings:
    """The flow has the most out by each period, so the zones cannot all be short of what they are said to lack."""
    for deadline in (each for each in timed if each.zone and not each.is_last and each.horizon):
        before = int(deadline.horizon or 0) - 1
        most = {zone_name(item): Fraction(item["supply"]) for item in zones}
        most |= {own.zone: own.amount for own in timed if own.zone and not own.is_last and (own.horizon or 0) > before}
        if sum(most.values()) * (1 + NEARLY) < progress[before].arrived:
            yield f"{deadline.words} is too late: more than that leaves are out by period {before}."
            return
    ends = [int(deadline.horizon or 0) for deadline in timed if deadline.zone and deadline.is_last]
    for deadline in (each for each in timed if not each.zone and len(ends) == len(zones)):
        if (deadline.horizon or 0) > max(ends):
            yield f"{deadline.words} is {deadline.horizon}, but every zone is said to be out before then."


def _all_share_to_the_end(checker: Checker, claim: Json, strikes: Strikes, deadlines: list[Deadline]) -> bool:
    """Tell whether all get out, and nothing could shut any in. Then no zone has the right of way."""
    targets = [checker.target(strike) for strike in claim["solution"]["strikes"]] if strikes else []
    can_shut_in = changes_with_time(checker.network) or any(target and target.repair is None for target in targets)
    return not (can_shut_in or claim["cut_off"] or any(deadline.horizon is None for deadline in deadlines))


def _last_vehicles(timed: list[Deadline], progress: dict[int, Progress], all_share: bool) -> Findings:
    """A zone is out once every maximum flow has it out. Where all share by their numbers, it is not out before."""
    for deadline in (each for each in timed if each.zone and each.is_last):
        time = int(deadline.horizon or 0)
        if all_share and deadline.zone in progress[time].short:
            yield f"{deadline.words} is {time}, but they cannot all be out by then without the right of way."
        elif all_share and time and deadline.zone not in progress[time - 1].short:
            yield f"{deadline.words} is too late: they are out by period {time - 1}."


def _never_met(checker: Checker, claim: Json, strikes: Strikes, deadlines: list[Deadline]) -> Findings:
    """A share that is `null` cannot arrive by the limit. If a zone's time is, the zones cannot all get theirs out.

    Longer and longer horizons are tried, until nothing more can arrive.
    """
    unmet = [deadline for deadline in deadlines if deadline.horizon is None]
    leaving = {each.zone: each.amount for each in deadlines if each.zone and each.is_last}
    limit = int(claim["limit"])
    horizon = max(int(claim["solution"]["horizon"]), *(int(deadline.horizon or 0) for deadline in deadlines), 0)
    measure = partial(_arrivals, strikes=strikes, leaving=leaving if any(each.zone for each in unmet) else {})
    while unmet:
        horizon = min(horizon, limit)
        arrived, sent = measured = measure(checker, horizon)
        all_are_out = sent >= sum(leaving.values())
        if met := [each for each in unmet if (all_are_out if each.zone else arrived >= each.amount)]:
            yield from (f"{deadline.words} is null, but they are out by period {horizon}." for deadline in met)
            return
        if horizon == limit or has_ended(checker, strikes, horizon, measure, measured):
            return
        horizon = 2 * horizon + 1


def _arrivals(checker: Checker, horizon: int, strikes: Strikes, leaving: Amounts) -> tuple[Fraction, Fraction]:
    """Return the most that can have arrived, and the same where each zone is held to these amounts."""
    sent = checker.zone_flows(horizon, strikes, leaving).sent(leaving) if leaving else Fraction()
    return checker.flow(horizon, strikes), sent
