"""What a clearance says of those who are cut off."""

from __future__ import annotations

from fractions import Fraction

from ni_tools.errors import quote
from ni_tools.model.zones import zone_limits
from ni_tools.verification.claims.checker import Checker, Findings, Json, Strikes, shown
from ni_tools.verification.claims.long_run import changes_with_time, has_ended, most_ever, without_time
from ni_tools.verification.claims.zone_times import check_times, zone_name
from ni_tools.verification.claims.zones import may_be_rounded, room_for_the_worst_off
from ni_tools.verification.zone_flows import NEARLY, Amounts, ZoneGraph


def check_cut_off(checker: Checker, claim: Json, strikes: Strikes) -> Findings:
    """Yield what is false of `cut_off`, and if that holds, of the times by zone and by share."""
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
    for when, plan in (("before", ()), ("after", strikes)):
        if has_details and (plan or when == "before" or _times_differ(claim)):
            checker.show(f"checking the zones' times {when} the strikes")
            yield from check_times(checker, claim, when, plan, reach)


def _times_differ(claim: Json) -> bool:
    """Tell whether any time after the strikes differs from that before them."""
    items = [*claim.get("by_share", []), *claim.get("by_zone", [])]
    return any(
        item.get(f"{time}_before") != item.get(f"{time}_after") for item in items for time in ("horizon", "ninety")
    )


def _cut_off_by_zone(checker: Checker, claim: Json, supplies: Amounts, horizon: int) -> Findings:
    """In the long run one flow takes just the rest from each zone, and it is the fair one."""
    if "by_zone" not in claim:
        return
    listed = [(zone_name(item), Fraction(item["supply"])) for item in claim["by_zone"]]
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
        room = room_for_the_worst_off(own.zone_flows(last, (), supplies), leaving, supplies)
        return own.zone_flows(last, (), leaving).sent(leaving), room

    while not has_ended(checker, (), horizon, measure, measured := measure(checker, horizon)):
        horizon = 2 * horizon + 1
    return measured
