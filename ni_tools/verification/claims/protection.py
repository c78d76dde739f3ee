"""The claims of a protection."""

from __future__ import annotations

from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from ni_tools.verification.claims.bounds import Proved
from ni_tools.verification.claims.checker import (
    Checker,
    Findings,
    Json,
    Parts,
    Strikes,
    claims_a_proof,
    named,
    prefixed,
    shown,
    unless_true,
)
from ni_tools.verification.claims.hitting_sets import can_touch_all
from ni_tools.verification.claims.plans import PlanClaims
from ni_tools.verification.claims.solution import check_solution, check_spending
from ni_tools.verification.claims.streets import Streets
from ni_tools.verification.flows import Graph
from ni_tools.verification.plain_model import Array

KEPT_CUTS = 100


class Attack(NamedTuple):
    leaves: Fraction
    """It has been found to leave at most this."""
    targets: Parts
    """The streets that it strikes."""


class KnownCuts:
    """Most attacks leave little enough of a cut that an earlier one left, and so need no maximum flow of their own."""

    def __init__(self, checker: Checker, horizon: Any) -> None:
        self._checker = checker
        self._graphs = checker.graphs(horizon)
        self._cuts: list[list[list[Array]]] = []
        """Each has a cut for each scenario and weight. The one that was last of use comes first."""

    def _across(self, cut: list[list[Array]], lefts: list[Array]) -> Fraction | None:
        worths = [worth for worth in map(Graph.across, self._graphs, cut, lefts) if worth is not None]
        return self._checker.expected(worths) if len(worths) == len(self._graphs) else None

    def at_most(self, strikes: Strikes, claimed: Fraction) -> Fraction:
        """What the strikes leave of a known cut, if that is as little as claimed. Otherwise their true flow."""
        lefts = [graph.model.left_by(strikes) for graph in self._graphs]
        for index, cut in enumerate(self._cuts):
            if (worth := self._across(cut, lefts)) is not None and worth <= claimed:
                self._cuts.insert(0, self._cuts.pop(index))
                return worth
        minimum = list(map(Graph.cuts, self._graphs, lefts))
        self._cuts = [minimum, *self._cuts[:KEPT_CUTS]]
        worth = self._across(minimum, lefts)
        assert worth is not None, "a minimum cut has a limit"
        return worth


class ProtectionClaims(PlanClaims):
    recomputed = "its costs, flows and cut are true, and its attacks give its upper bound."
    chosen = "protection"

    def findings(self) -> Findings:
        return check_protection(self.checker, self.claim)

    def answers(self) -> list[Json]:
        return [*self.claim.get("points", []), self.claim]

    def budgets(self) -> str:
        return f"{super().budgets()}, {shown(self.claim['protect_budget'])} for protection"

    def immune(self) -> list[Json]:
        return immune_already(self.checker, self.claim)

    def bounds(self) -> list[str]:
        return [*super().bounds(), "guaranteed"]

    def caveats(self, proved: Proved | None) -> list[str]:
        caveats = super().caveats(proved)
        bound = proved.least_flow(self.immune(), self.claim["solution"]) if proved else Fraction()
        if not self.checker.closes(Fraction(self.claim["flow_unprotected"]), bound):
            caveats.append("that no plan outside this file leaves less than flow_unprotected")
        return caveats


def immune_already(checker: Checker, claim: Json) -> list[Json]:
    """The premise: what is immune without being part of the protection."""
    chosen = checker.parts(claim["protected"])
    return [item for item in claim["solution"].get("protected", []) if checker.part(item) not in chosen]


def check_protection(checker: Checker, claim: Json) -> Findings:
    solution = claim["solution"]
    points = claim.get("points", [])
    immune = immune_already(checker, claim)
    shared = {key: solution.get(key, {}) for key in ("budget", "budgets", "horizon")}
    premises = shared | {"protected": immune}
    if any(point["solution"].get(key, {}) != shared[key] for point in points for key in shared):
        yield "at some point, the budget or the horizon is not that of the attacks."
        return
    if [point["protect_budget"] for point in points] != list(range(len(points))):
        yield "the points are not for each whole protection budget from 0."

    streets = Streets(checker, claim, checker.models(solution["horizon"])[0].parts)
    attacks: list[Attack] = []
    cuts = KnownCuts(checker, solution["horizon"])
    for number, attack in enumerate(claim["attacks"], 1):
        checker.show(f"checking attack {number:,} of {len(claim['attacks']):,}")
        yield from prefixed(f"in attack {number}, ", check_spending(checker, premises | attack))
        claimed = Fraction(attack["leaves_at_most"])
        flow = cuts.at_most(checker.strikes(attack["strikes"]), claimed)
        if flow > claimed:
            yield f"attack {number} leaves {shown(flow)}, more than {shown(claimed)}."
        attacks.append(Attack(flow, streets.touched_by(checker.parts(attack["strikes"]))))
    attacks.append(Attack(checker.flow(solution["horizon"], ()), frozenset()))  # to strike nothing

    for point in [*points, claim]:
        place = "" if point is claim else f"at protection budget {shown(point['protect_budget'])}, "
        yield from prefixed(place, _point(checker, point, streets, attacks, checker.parts(immune)))
    yield from _none_leaves_less(checker, claim, attacks)


def _point(checker: Checker, claim: Json, streets: Streets, attacks: list[Attack], immune: Parts) -> Findings:
    solution = claim["solution"]
    chosen = checker.parts(claim["protected"])
    yield from _choice(checker, claim, streets, immune)
    yield from check_solution(checker, solution)
    if checker.parts(solution.get("protected", [])) != chosen | immune:
        yield "the solution is not against this protection."
    yield from unless_true("flow_unprotected", claim["flow_unprotected"], attacks[0].leaves, "the first attack leaves")

    guaranteed = Fraction(claim["guaranteed"])
    if guaranteed > Fraction(solution["lower_bound"]):
        yield f"guaranteed is {shown(guaranteed)}, above its solution's lower_bound."
    worst = min(attack.leaves for attack in attacks if attack.targets.isdisjoint(streets.touched_by(chosen)))
    if worst < guaranteed:
        yield f"guaranteed is {shown(guaranteed)}, but an untouched attack leaves {shown(worst)}."

    yield from _upper_bound(checker, claim, streets, attacks)
    if claims_a_proof(claim):
        yield from _optimal(checker, claim, streets, attacks)


def _choice(checker: Checker, claim: Json, streets: Streets, immune: Parts) -> Findings:
    """Each street is protected whole, at its true cost, and together they keep to the budget."""
    by_street: dict[int, list[Json]] = {}
    for item in claim["protected"]:
        if checker.target(item) is None or item.get("street") != streets.names[checker.part(item)]:
            yield f"{named(item)} does not exist, or is of another street."
        else:
            by_street.setdefault(streets.of(checker.part(item)), []).append(item)
    for street, items in by_street.items():
        paid = sum(Fraction(item["cost"]) for item in items)
        if paid != streets.price(street):
            yield f"{named(items[0])} cannot be protected for {shown(paid)}."
        if not streets.targets(street) <= checker.parts(items) | immune:
            yield f"only a part of the street of {named(items[0])} is protected."
    if len(checker.parts(claim["protected"])) < len(claim["protected"]):
        yield "a part is protected twice."
    spent = sum(Fraction(item["cost"]) for item in claim["protected"])
    if spent > Fraction(claim["protect_budget"]):
        yield f"the protection costs {shown(spent)}, over its budget of {shown(claim['protect_budget'])}."


def _upper_bound(checker: Checker, claim: Json, streets: Streets, attacks: list[Attack]) -> Findings:
    """It holds if every affordable protection leaves some attack untouched that leaves no more."""
    checker.show("checking the upper bound")
    upper = Fraction(claim["upper_bound"])
    severe = [attack.targets for attack in attacks if attack.leaves <= upper]
    struck = {street for targets in severe for street in targets}
    costs = {street: price for street in struck if (price := streets.price(street)) is not None}
    protectable = set(costs)
    scale = lcm(*(cost.denominator for cost in costs.values()))
    prices = {part: int(cost * scale) for part, cost in costs.items()}
    allowance = int(Fraction(claim["protect_budget"]) * scale)
    if can_touch_all([targets & protectable for targets in severe], prices, allowance):
        yield f"upper_bound is {shown(upper)}, but one protection stops every attack here that leaves so little."


def _optimal(checker: Checker, claim: Json, streets: Streets, attacks: list[Attack]) -> Findings:
    """The bounds meet, the solution is the worst plan, and without any one street some attack would leave less."""
    guaranteed = Fraction(claim["guaranteed"])
    flow = checker.flow_after(claim["solution"])
    if not checker.closes(Fraction(claim["upper_bound"]), guaranteed):
        yield "the status claims a proof that it is optimal, but the two bounds do not meet."
    elif not checker.closes(flow, guaranteed):
        yield (
            f"the status claims a proof that it is optimal, but its solution leaves {shown(flow)}, and is "
            "not the worst."
        )
    chosen = {streets.of(checker.part(item)): item for item in reversed(claim["protected"])}
    for street, item in chosen.items():
        stopped_by_it_alone = (attack for attack in attacks if attack.targets.intersection(chosen) == {street})
        if not any(attack.leaves < flow for attack in stopped_by_it_alone):
            yield f"no attack shows that {named(item)} is needed."


def _none_leaves_less(checker: Checker, claim: Json, attacks: list[Attack]) -> Findings:
    """flow_unprotected is that of the worst plan found, and every plan in the file is possible with no protection."""
    flows = [Fraction(attack["leaves_at_most"]) for attack in claim["attacks"]]
    flows += [checker.flow_after(point["solution"]) for point in [*claim.get("points", []), claim]]
    if claims_a_proof(claim):  # a search that was stopped may not know all that its attacks can do
        flows += [attack.leaves for attack in attacks]
    if not checker.closes(attacks[0].leaves, min(flows)):
        yield f"flow_unprotected is {shown(attacks[0].leaves)}, but another plan here leaves {shown(min(flows))}."
