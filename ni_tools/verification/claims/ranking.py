"""The claims of a ranking."""

from __future__ import annotations

from fractions import Fraction

from ni_tools.verification.claims.base import Claims
from ni_tools.verification.claims.checker import (
    Checker,
    Findings,
    Json,
    differs,
    named,
    shown,
    unless_true,
)
from ni_tools.verification.claims.singles import RepeatedSingles, SingleStrikes, singles_of
from ni_tools.verification.claims.solution import check_immune, check_spending
from ni_tools.verification.claims.streets import Streets


class RankingClaims(Claims):
    recomputed = "each target's flow is true, and no strike that was passed over does more harm."

    def findings(self) -> Findings:
        return check_ranking(self.checker, self.claim)

    def budgets(self) -> str:
        return "one strike at any cost"


def check_ranking(checker: Checker, claim: Json) -> Findings:
    horizon = claim["horizon"]
    targets = claim["targets"]
    yield from check_immune(checker, claim)
    if impossible := list(check_spending(checker, claim | {"strikes": targets})):
        yield from impossible
        return
    singles = singles_of(checker, horizon)
    yield from unless_true("flow_before", claim["flow_before"], singles.before, "the maximum flow is")

    streets = Streets(checker, claim, checker.all_parts(horizon))
    listed: dict[int, Fraction] = {}
    last = Fraction()
    for item, strike in zip(targets, checker.strikes(targets), strict=True):
        checker.show(f"checking target {len(listed) + 1:,} of {len(targets):,}")
        flow = singles.left_by(strike)
        if differs(item["flow_after"], flow):
            yield f"the strike on {named(item)} leaves {shown(flow)}, not {shown(item['flow_after'])}."
        if streets.of(strike[0]) in listed or flow < last:
            yield f"{named(item)} is repeated or out of order."
        listed[streets.of(strike[0])] = last = flow
    yield from _passed_over(checker, claim, singles, streets, listed, last)


def _passed_over(
    checker: Checker,
    claim: Json,
    singles: SingleStrikes | RepeatedSingles,
    streets: Streets,
    listed: dict[int, Fraction],
    last: Fraction,
) -> Findings:
    """No other strike is worse on a street that is listed, and none elsewhere is worse than the last that is."""
    checker.show("checking what was passed over")
    immune = checker.parts(claim.get("protected", []))
    for number, part in enumerate(checker.all_parts(claim["horizon"])):
        if part.cost is None or number in immune:
            continue
        if found := singles.leaving_less(number, listed.get(streets.of(number), last)):
            item: Json = {"arc" if number < len(checker.network.arcs) else "node": part.id}
            item |= {} if claim["horizon"] is None else {"period": found[0]}
            yield f"a strike on {named(item)} leaves {shown(found[1])}, and was passed over."
            return
