"""The claims of an improvement. Its attacks give one bound, and a proof for each choice gives the other."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import IO, Any

from ni_tools.building.completion import complete
from ni_tools.errors import InputError, quote
from ni_tools.formats.documents.improvement import worst_case_in
from ni_tools.formats.documents.ni_network import name_of, to_draft
from ni_tools.model.projects import projects_named, with_built
from ni_tools.verification.claims.base import Claims
from ni_tools.verification.claims.bounds import Proved, check_bounds
from ni_tools.verification.claims.ceilings import Ceiling, Ceilings, NoCutError
from ni_tools.verification.claims.checker import (
    TOLERANCE,
    Checker,
    Findings,
    Json,
    claims_a_proof,
    prefixed,
    shown,
    unless_true,
)
from ni_tools.verification.claims.clearance import ClearanceClaims, by_waiting
from ni_tools.verification.claims.coverings import can_lift_all
from ni_tools.verification.claims.solution import SolutionClaims, check_spending

Names = tuple[str, ...]


def _names(given: list[Any]) -> Names:
    return tuple(map(name_of, given))


class ImprovementClaims(Claims):
    """The worst plan is checked as a result of its own, on the network with the projects built."""

    recomputed = "its worst plan is true of the network with its projects built, and its attacks give its bound."
    takes_a_proof = True

    def __init__(self, checker: Checker, claim: Json) -> None:
        super().__init__(checker, claim)
        self._worst_case = claim[worst_case_in(claim)]
        self._by_flow = "solution" in claim
        self._solution = self._worst_case.get("solution", self._worst_case)
        self._is_timeless = self._solution["horizon"] is None
        self._answers = [*claim.get("points", []), claim]
        self._checkers = {_names(answer["chosen"]): self._built(answer) for answer in self._answers}
        inner = SolutionClaims if self._by_flow else ClearanceClaims
        self._inner = inner(self._checkers[_names(claim["chosen"])], self._worst_case)
        self._proofs: dict[Names, Proved] = {}

    def _built(self, answer: Json) -> Checker:
        network = self.checker.network
        chosen = projects_named(network, _names(answer["chosen"]), "chosen")
        return Checker(with_built(network, chosen, self._is_timeless), self.checker.show)

    def budgets(self) -> str:
        return f"{self._inner.budgets()}, {shown(self.claim['project_budget'])} for projects"

    def time(self) -> str:
        return self._inner.time()

    def immune(self) -> list[Json]:
        return self._inner.immune()

    def solutions(self) -> list[Json]:
        return [self._solution]

    def bounds(self) -> list[str]:
        return [*self._inner.bounds(), "guaranteed" if self._by_flow else "horizon_guaranteed"]

    def caveats(self, proved: Proved | None) -> list[str]:
        unimproved = "flow_unimproved" if self._by_flow else "horizon_unimproved"
        return [*self._inner.caveats(proved), f"that no plan is worse than {unimproved}", "the guarantees of alone"]

    def findings(self) -> Findings:
        claim = self.claim
        if complete(to_draft(self._solution["network"])).over(0) != self._inner.checker.network.over(0):
            yield "the worst plan's network is not this network with the chosen projects built."
        yield from self._inner.findings()
        if [point["project_budget"] for point in self._answers[:-1]] != list(range(len(self._answers) - 1)):
            yield "the points are not for each whole project budget from 0."
        reader = Ceilings(self.checker, self._is_timeless)
        ceilings: list[Ceiling] = []
        for number, attack in enumerate(claim["attacks"], 1):
            self.checker.show(f"checking attack {number:,} of {len(claim['attacks']):,}")
            if faults := list(self._read_attack(reader, attack, ceilings)):
                yield from prefixed(f"in attack {number}, ", iter(faults))
                return
        yield from self._agreement(ceilings)
        for answer in self._answers:
            place = "" if answer is claim else f"at project budget {shown(answer['project_budget'])}, "
            yield from prefixed(place, self._choice(answer, reader, ceilings))
        for single in claim["alone"]:
            yield from self._single(single, reader, ceilings)

    def _read_attack(self, reader: Ceilings, attack: Json, ceilings: list[Ceiling]) -> Findings:
        """Add its ceiling to the list, if its plan keeps to the budgets and its cut is one."""
        premises = {key: self._solution[key] for key in ("budget", "budgets", "protected") if key in self._solution}
        if attack["horizon"] != self._solution["horizon"] if self._by_flow else attack["horizon"] is None:
            yield "the horizon does not fit the question."
            return
        if faults := list(check_spending(self.checker, premises | attack)):
            yield from faults
            return
        try:
            against = [project.id for project in projects_named(self.checker.network, _names(attack["against"]), "")]
            ceilings.append(reader.of(attack | {"against": against}))
        except (NoCutError, InputError) as error:
            yield f"the cut is none: {str(error).rstrip('.')}."

    def _holds_back(self, ceilings: list[Ceiling], chosen: Names, horizon: Any) -> bool:
        """Tell whether some attack keeps the amount from arriving by this horizon, if these are built."""
        amount = Fraction(self.claim["amount"])
        return bool(horizon < 0) or any(own.horizon >= horizon and own.height(chosen) < amount for own in ceilings)

    def _too_short(self, horizon: Any) -> Any:
        """Return the last horizon before this one, where null is past the limit."""
        return self.claim["limit"] if horizon is None else horizon - 1

    def _agreement(self, ceilings: list[Ceiling]) -> Findings:
        """Its figures are those of its worst plan, and an attack leaves what it gives for no projects."""
        claim = self.claim
        if self._by_flow:
            if Fraction(claim["guaranteed"]) > Fraction(self._solution["lower_bound"]):
                yield f"guaranteed is {shown(claim['guaranteed'])}, above its solution's lower_bound."
            least = min((ceiling.base for ceiling in ceilings), default=Fraction(-1))
            yield from unless_true("flow_unimproved", claim["flow_unimproved"], least, "the worst attack leaves")
            return
        if (claim["amount"], claim.get("horizon_guaranteed")) != (
            self._worst_case["amount"],
            self._worst_case["upper_bound"],
        ):
            yield "the amount, or horizon_guaranteed, is not that of its clearance."
        unimproved = claim.get("horizon_unimproved")
        if unimproved is not None and self._holds_back(ceilings, (), unimproved):
            yield "horizon_unimproved is too early: an attack holds the amount back for longer."
        elif unimproved is not None and not self._holds_back(ceilings, (), unimproved - 1):
            yield "no attack holds the amount back until horizon_unimproved."

    def _choice(self, answer: Json, reader: Ceilings, ceilings: list[Ceiling]) -> Findings:
        chosen = _names(answer["chosen"])
        money = Fraction(answer["project_budget"])
        if len(set(chosen)) < len(chosen) or sum(Fraction(reader.projects[name].cost) for name in chosen) > money:
            yield f"the projects are repeated, or cost more than the budget of {shown(money)}."
        yield from self._above_its_ceilings(answer, chosen, ceilings)
        self.checker.show("checking the bound")
        if self._by_flow:
            upper = Fraction(answer["upper_bound"])
            if can_lift_all(ceilings, upper, False, reader.projects, money):
                yield f"upper_bound is {shown(upper)}, but with some choice every attack here may leave more."
        elif (horizon := self._too_short(answer.get("horizon_bound"))) >= 0:
            lasting = [ceiling for ceiling in ceilings if ceiling.horizon >= horizon]
            if can_lift_all(lasting, Fraction(self.claim["amount"]), True, reader.projects, money):
                yield f"horizon_bound is too late: with some choice, no attack here lasts until period {horizon}."
        if claims_a_proof(answer):
            yield from self._optimal(answer, chosen, ceilings)

    def _above_its_ceilings(self, answer: Json, chosen: Names, ceilings: list[Ceiling]) -> Findings:
        """No guarantee is better than what a stored attack allows."""
        if self._by_flow:
            least = min((ceiling.height(chosen) for ceiling in ceilings), default=Fraction())
            if Fraction(answer.get("guaranteed", 0)) > least:
                yield f"guaranteed is {shown(answer['guaranteed'])}, but an attack leaves at most {shown(least)}."
        elif (horizon := answer.get("horizon_guaranteed")) is not None and self._holds_back(ceilings, chosen, horizon):
            yield f"horizon_guaranteed is {horizon}, but an attack holds the amount back for longer."

    def _optimal(self, answer: Json, chosen: Names, ceilings: list[Ceiling]) -> Findings:
        """The bounds meet, and without any one project some attack does better."""
        horizon = answer.get("horizon_guaranteed")
        if self._by_flow:
            do_meet = self._checkers[chosen].closes(Fraction(answer["upper_bound"]), Fraction(answer["guaranteed"]))
        else:
            do_meet = horizon == answer.get("horizon_bound")
        if not do_meet:
            yield "the status claims a proof that it is optimal, but the two bounds do not meet."
        for name in chosen:
            rest = tuple(other for other in chosen if other != name)
            if self._by_flow:
                is_needed = min(own.height(rest) for own in ceilings) < min(own.height(chosen) for own in ceilings)
            else:
                is_needed = horizon is not None and self._holds_back(ceilings, rest, horizon)
            if not is_needed:
                yield f"no attack shows that the project {quote(name)} is needed."

    def _single(self, single: Json, reader: Ceilings, ceilings: list[Ceiling]) -> Findings:
        name = name_of(single["id"])
        if name not in reader.projects or single["cost"] != reader.projects[name].cost:
            yield f"alone lists {quote(name)}, which is no project, or has another cost."
        else:
            yield from prefixed(f"for {quote(name)} alone, ", self._above_its_ceilings(single, (name,), ceilings))
            if single.get("status") == "optimal" and not self._is_held_to(single, (name,), ceilings):
                yield f"no attack holds {quote(name)} alone to its guarantee, though its status says so."

    def _is_held_to(self, answer: Json, chosen: Names, ceilings: list[Ceiling]) -> bool:
        """Tell whether some attack shows that a choice does no better than it guarantees."""
        if self._by_flow:
            least = min(ceiling.height(chosen) for ceiling in ceilings)
            return least - Fraction(answer.get("guaranteed", 0)) <= TOLERANCE * least
        horizon = answer.get("horizon_guaranteed")
        return horizon is None or self._holds_back(ceilings, chosen, horizon - 1)

    def read_proof(self, stream: IO[bytes]) -> Proved:
        """The file holds a whole proof for each distinct choice, in order."""
        horizons = {_names(answer["chosen"]): answer.get("horizon_guaranteed") for answer in self._answers}
        for number, (chosen, checker) in enumerate(self._checkers.items(), 1):
            horizon = self._solution["horizon"] if horizons[chosen] is None else horizons[chosen]
            self._proofs[chosen] = Proved(checker, horizon, stream, is_last=number == len(self._checkers))
        return self._proofs[_names(self.claim["chosen"])]

    def unproved(self, proved: Proved) -> Findings:
        yield from check_bounds(proved, [self._solution]) if self._by_flow else self._inner.unproved(proved)
        for point in self._answers[:-1]:
            yield from prefixed(f"at project budget {shown(point['project_budget'])}, ", self._unproved_point(point))

    def _unproved_point(self, point: Json) -> Iterator[str]:
        chosen = _names(point["chosen"])
        proved = self._proofs[chosen]
        bound = proved.bound_for(self._solution)
        if self._by_flow:
            if Fraction(point["guaranteed"]) > bound:
                yield f"guaranteed is {shown(point['guaranteed'])}, but the proof shows only {shown(bound)}."
        elif (horizon := point.get("horizon_guaranteed")) is not None:
            checker = self._checkers[chosen]
            amount = Fraction(self.claim["amount"])
            delay = by_waiting(checker, {"solution": self._solution, "horizon_before": 0})
            has_waited = delay is not None and delay <= horizon and checker.flow(horizon - delay, ()) >= amount
            if not has_waited and (bound < amount or proved.horizon != horizon):
                yield f"the proof does not show that the amount has arrived by period {horizon}."

    def conclusion(self, proved: Proved | None) -> str:
        claim = self.claim
        rivals = f"No choice of projects within {shown(claim['project_budget'])}"
        if self._by_flow:
            text = f"{rivals} guarantees more than {shown(claim['upper_bound'])}."
            own = f"no plan leaves less than {shown(claim['guaranteed'])}"
        else:
            bound = claim.get("horizon_bound")
            when = f"by period {claim['limit']}" if bound is None else f"before period {bound}"
            text = f"{rivals} gets the amount out {when} under every plan."
            own = f"it has arrived by period {claim.get('horizon_guaranteed')} under every plan"
            if claim.get("horizon_guaranteed") is None:
                return text
        if not proved:
            return f"{text} The guarantee was not rechecked: that needs --proof."
        verdict = "So this choice is optimal" if claim["status"] == "optimal" else "The choice is not proved optimal"
        return f"{text} With these built, it is proved in exact integers that {own}. {verdict}."
