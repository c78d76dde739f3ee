"""A solution's claim that one flow carries most, takes just so much of each supply and demand, and is the fair one."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ni_tools.errors import quote
from ni_tools.model.measures import ZONES_LEFT_OUT
from ni_tools.model.zones import zone_limits
from ni_tools.verification.claims.checker import TWO_ROUNDINGS, Checker, Findings, Json, shown, subject
from ni_tools.verification.plain_model import LIMIT, capacity_in
from ni_tools.verification.zone_flows import NEARLY, Amounts, ZoneFlows


def lacks_zones(claim: Json) -> bool:
    """Tell whether a solution says that it was stopped before it had found its zones' flows."""
    return "zones" not in claim and claim.get("run", {}).get(ZONES_LEFT_OUT) is True


def check_zones(checker: Checker, claim: Json, tonnages: Sequence[Fraction]) -> Findings:
    """`tonnages` has the most that can arrive in each scenario, whatever it is worth."""
    zones = zone_limits(checker.network)
    given = claim.get("zones", [])
    if lacks_zones(claim):
        return
    expected = [(scenario.name, zone) for scenario in checker.scenarios for zone in zones]
    if [(item.get("scenario", ""), subject(item)[1]) for item in given] != expected:
        yield "the zones are not the network's, in order."
        return
    for number, tonnage in enumerate(tonnages if zones else ()):
        flows = (Fraction(item["flow"]) for item in given[number * len(zones) : (number + 1) * len(zones)])
        yield from _in_one_scenario(checker, claim, number, dict(zip(zones, flows, strict=True)), tonnage)


def _in_one_scenario(checker: Checker, claim: Json, scenario: int, amounts: Amounts, tonnage: Fraction) -> Findings:
    """With the amounts as the limits, as much must still arrive, and the sources and the sinks must each fill theirs.

    One flow then does all three (Mendelsohn and Dulmage, 1958).
    """
    zones = zone_limits(checker.network)
    limits = {name: Fraction(capacity_in(LIMIT, zone)) for name, zone in zones.items()}
    sent = {name: amounts[name] for name, zone in zones.items() if zone.supply is not None}
    taken = sum(amounts.values()) - sum(sent.values())
    strikes = checker.strikes(claim["strikes"])

    if len(zones) == len(sent) == 1 and checker.of_supplies_alone is checker and sum(sent.values()) == tonnage:
        return
    whole = checker.zone_flows(claim["horizon"], strikes, amounts, scenario)
    whole.hold_demands(amounts)
    slack = Fraction()
    if checker.network.layered or any(map(may_be_rounded, amounts.values())):
        slack = NEARLY * tonnage
    is_one_flow = (
        all(amounts[name] <= limit * (1 + TWO_ROUNDINGS * bool(slack)) for name, limit in limits.items())
        and whole.sent(sent) >= tonnage - slack
        and (not taken or whole.into_shelters() >= taken - slack)
    )
    if is_one_flow and sent and checker.of_supplies_alone is checker:
        is_one_flow = sum(sent.values()) <= tonnage + slack
    elif is_one_flow and sent:
        alone = checker.of_supplies_alone.zone_flows(claim["horizon"], strikes, amounts, scenario)
        is_one_flow = alone.sent(sent) >= sum(sent.values()) - slack
    if not is_one_flow:
        yield "no flow that carries most takes just those amounts of the supplies and demands."
    elif checker.network.names_zones:
        alone = checker.of_supplies_alone.zone_flows(claim["horizon"], strikes, limits, scenario)
        room = room_for_the_worst_off(alone, sent, limits)
        for name in [name for name, more in room.items() if more > slack][:1]:
            yield f"the zones' flows are not fair: {quote(name)}, or a zone with no greater share, could get more."


def may_be_rounded(amount: Fraction) -> bool:
    """Tell whether it looks rounded to twelve digits, of which the last few may be zeros."""
    return 6 < len(shown(amount).replace(".", "").strip("0")) <= 12


def room_for_the_worst_off(graph: ZoneFlows, sent: Amounts, supplies: Amounts) -> dict[str, Fraction]:
    """Return how much more the zones up to each share could send, with the roads to themselves.

    Each share goes by the name of one zone that gets it. The amounts are fair just if there is no room at any.
    """
    shares = {name: amount / supplies[name] for name, amount in sent.items() if amount < supplies[name]}
    by_share = sorted(shares, key=shares.__getitem__)
    room = {}
    for count, name in enumerate(by_share, 1):
        if count < len(by_share) and shares[by_share[count]] - shares[name] <= NEARLY:
            continue
        worst_off = by_share[:count]
        room[name] = graph.sent({zone: supplies[zone] for zone in worst_off}) - sum(sent[zone] for zone in worst_off)
    return room
