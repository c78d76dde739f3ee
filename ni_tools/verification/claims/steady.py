"""A solution's flow, its cut and its need of each strike, confirmed with no expansion in time."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

from ni_tools.verification.claims.checker import NO_PART, Checker, Json
from ni_tools.verification.plain_model import FORWARD, REVERSE, THROUGH
from ni_tools.verification.steady_flows import RepeatedFlows


def confirmed_flow(checker: Checker, claim: Json) -> Fraction | None:
    """What its strikes leave, if its cut is a minimum one and each strike is needed. None decides nothing."""
    flows = checker.steady(claim["horizon"])
    strikes = checker.strikes(claim["strikes"])
    targets = [target for target, _ in strikes]
    if not flows or claim.get("zones") or NO_PART in targets or (cut := _runs(checker, flows, claim["cut"])) is None:
        return None
    blocked = flows.down(strikes)
    carried = Fraction()
    for link, runs in cut.items():
        in_order = sorted(runs, key=lambda run: run.start)
        is_repeated = any(run.stop > later.start for run, later in pairwise(in_order))
        if is_repeated or any(_overlap(run, down) for run in runs for down in blocked.get(link, ())):
            return None
        carried += Fraction(flows.capacity[link]) * sum(map(len, runs))
        blocked.setdefault(link, []).extend(runs)
    if not flows.separates(blocked) or flows.at_least(targets) != carried:
        return None
    for target in set(targets):
        others = targets.copy()
        others.remove(target)
        if flows.at_least(others) <= carried:
            return None
    return carried


def _overlap(run: range, other: range) -> bool:
    return max(run.start, other.start) < min(run.stop, other.stop)


def _runs(checker: Checker, flows: RepeatedFlows, cut: list[Json]) -> dict[int, list[range]] | None:
    """By link. None if an entry is no copy of one, at its true capacity."""
    runs = defaultdict(list)
    for entry in cut:
        if not entry.keys() <= {"arc", "node", "reverse", "period", "until", "capacity"} or "period" not in entry:
            return None
        if "node" in entry and entry.get("reverse"):
            return None
        role = THROUGH if "node" in entry else REVERSE if entry.get("reverse") else FORWARD
        link = flows.link.get((role, checker.part(entry)))
        if link is None or not (capacity := flows.capacity[link]) or entry.get("capacity", capacity) != capacity:
            return None
        first = int(entry["period"])
        last = int(entry.get("until", first))
        if not 0 <= first <= last < flows.model.periods - flows.transit[link]:
            return None
        runs[link].append(range(first, last + 1))
    return runs
