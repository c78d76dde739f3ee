"""The claims of a ranking."""

from __future__ import annotations

from fractions import Fraction
from math import inf

from ni_tools.verification.claims.base import Claims
from ni_tools.verification.claims.bounds import Proved
from ni_tools.verification.claims.checker import (
    Checker,
    Findings,
    Json,
    differs,
    named,
    prefixed,
    shown,
    unless_true,
)
from ni_tools.verification.claims.clearance import first_horizon
from ni_tools.verification.claims.singles import RepeatedSingles, SingleStrikes, singles_of
from ni_tools.verification.claims.solution import check_immune, check_spending
from ni_tools.verification.claims.streets import Streets
from ni_tools.verification.plain_model import PlainLinks


class RankingClaims(Claims):
    recomputed = "each target's flow is true, and no strike that was passed over does more harm."

    def findings(self) -> Findings:
        checker, claim = self.checker, self.claim
        yield from check_immune(checker, claim)
        if impossible := list(check_spending(checker, claim | {"strikes": claim["targets"]})):
            yield from impossible
        else:
            yield from (check_delays if "amount" in claim else check_ranking)(checker, claim)

    def caveats(self, proved: Proved | None) -> list[str]:
        is_stopped = "amount" in self.claim and "stopped_by" in self.claim
        return ["that no other strike is worse, since the search was stopped"] * is_stopped

    def budgets(self) -> str:
        return "one strike at any cost"


def check_ranking(checker: Checker, claim: Json) -> Findings:
    horizon = claim["horizon"]
    targets = claim["targets"]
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


def check_delays(checker: Checker, claim: Json) -> Findings:
    """Each strike delays the amount as long as it says, and no strike that was passed over delays it longer."""
    horizon = claim["horizon"]
    targets = claim["targets"]
    if horizon is None or "horizon_before" not in claim or not all("horizon_after" in item for item in targets):
        yield "a ranking by time needs a horizon, horizon_before, and each target's horizon_after."
        return
    yield from unless_true("flow_before", claim["flow_before"], checker.flow(horizon, ()), "the maximum flow is")
    yield from first_horizon(checker, claim | {"limit": horizon}, "horizon_before", ())
    streets = Streets(checker, claim, PlainLinks(checker.network, None).parts)
    listed: dict[int, float] = {}
    last = inf
    for item, strike in zip(targets, checker.strikes(targets), strict=True):
        after = item["horizon_after"]
        times = claim | item | {"limit": horizon if after is None else max(horizon, after)}
        yield from prefixed(f"for {named(item)}, ", first_horizon(checker, times, "horizon_after", [strike]))
        yield from unless_true(
            "flow_after", item["flow_after"], checker.flow(horizon, [strike]), f"{named(item)} leaves"
        )
        if streets.of(strike[0]) in listed or (inf if after is None else after) > last:
            yield f"{named(item)} is repeated or out of order."
        listed[streets.of(strike[0])] = last = inf if after is None else after
    if "stopped_by" not in claim:
        yield from _delays_passed_over(checker, claim, streets, listed, last)


def _delays_passed_over(
    checker: Checker, claim: Json, streets: Streets, listed: dict[int, float], last: float
) -> Findings:
    """Under every strike, the amount has arrived by its street's horizon, or else by that of the last listed."""
    checker.show("checking what was passed over")
    immune = checker.parts(claim.get("protected", []))
    by_horizon: dict[float, list[tuple[int, str]]] = {}
    for number, part in enumerate(PlainLinks(checker.network, None).parts):
        if part.cost is not None and number not in immune:
            by_horizon.setdefault(listed.get(streets.of(number), last), []).append((number, part.id))
    by_horizon.pop(inf, None)
    for horizon, parts in by_horizon.items():
        singles = singles_of(Checker(checker.network, checker.show), int(horizon))
        for number, name in parts:
            if singles.leaving_less(number, Fraction(claim["amount"])):
                item = {"arc" if number < len(checker.network.arcs) else "node": name}
                yield f"a strike on {named(item)} holds the amount back past period {horizon}, and was passed over."
                return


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
