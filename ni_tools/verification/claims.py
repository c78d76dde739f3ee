"""Each claim of a solution, a schedule or a frontier, checked against the plain model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any

from ni_tools.errors import quote
from ni_tools.model.network import Network
from ni_tools.model.numbers import digits, from_fraction
from ni_tools.verification.plain_model import Key, PlainModel

Json = dict[str, Any]
Findings = Iterator[str]
"""Each is a false claim, in a sentence."""


def _shown(value: Any) -> str:
    return digits(from_fraction(Fraction(value)))


def _subject(item: Json) -> tuple[str, str]:
    kind = "arc" if "arc" in item else "node"
    return kind, item[kind] if isinstance(item[kind], str) else str(int(item[kind]))


def _named(item: Json) -> str:
    kind, name = _subject(item)
    return f"{kind} {quote(name)}" + (f" in period {item['period']}" if "period" in item else "")


class Checker:
    def __init__(self, network: Network, show: Callable[[str], None]) -> None:
        self.network, self.show = network, show
        self._targets: dict[tuple[str, str], Any] = {("arc", arc.id): arc for arc in network.arcs}
        self._targets |= {("node", node.id): node for node in network.nodes}
        self._model = cache(lambda horizon: PlainModel(network, None if horizon is None else int(horizon)))
        self._unopposed = cache(lambda model: model.max_flow(())[0])

    def _stopped(self, model: PlainModel, strike: Json) -> set[Key]:
        target = self._targets.get(_subject(strike))
        return model.stopped_by(*_subject(strike), int(strike.get("period", 0)), target.repair) if target else set()

    def solution(self, claim: Json) -> Findings:
        model = self._model(claim["horizon"])
        yield from self._spending(claim)
        self.show("checking flow_before")
        if (before := self._unopposed(model)) != Fraction(claim["flow_before"]):
            yield f"flow_before is {_shown(claim['flow_before'])}, but the maximum flow is {_shown(before)}."
        self.show("checking flow_after")
        stopped = [self._stopped(model, strike) for strike in claim["strikes"]]
        closed = set().union(*stopped)
        after, residual = model.max_flow(closed)
        if after != Fraction(claim["flow_after"]):
            yield f"flow_after is {_shown(claim['flow_after'])}, but the strikes leave {_shown(after)}."
        if claim["stopped_by"] != "plan":  # a user's own plan may hold idle strikes
            for index, strike in enumerate(claim["strikes"]):
                if not model.would_raise(residual, stopped[index].difference(*stopped[:index], *stopped[index + 1 :])):
                    yield f"the strike on {_named(strike)} can be dropped without raising the flow."
        yield from self._cut(model, claim, closed, after)
        yield from self._status(model, claim, after)

    def _spending(self, claim: Json) -> Findings:
        protected, spent = set(map(_subject, claim.get("protected", []))), Fraction()
        for strike in claim["strikes"]:
            target, period = self._targets.get(_subject(strike)), strike.get("period")
            if target is None or target.cost is None or _subject(strike) in protected:
                yield f"the strike on {_named(strike)} is impossible: it does not exist, or cannot be struck."
                continue
            spent += Fraction(target.cost)
            if strike["cost"] != target.cost:
                yield f"the strike on {_named(strike)} costs {_shown(target.cost)}, not {_shown(strike['cost'])}."
            if (period is None) != (claim["horizon"] is None) or (period or 0) > (claim["horizon"] or 0):
                yield f"the strike on {_named(strike)} does not fit the horizon."
        if spent != Fraction(claim["spent"]):
            yield f"spent is {_shown(claim['spent'])}, but the strikes cost {_shown(spent)}."
        if spent > Fraction(claim["budget"]):
            yield f"the strikes cost {_shown(spent)}, over the budget of {_shown(claim['budget'])}."

    def _cut(self, model: PlainModel, claim: Json, closed: set[Key], after: Fraction) -> Findings:
        keys, carried = set[Key](), Fraction()
        for entry in claim["cut"]:
            flags = entry.get("reverse", False), entry.get("storage", False)
            key = Key(*_subject(entry), int(entry.get("period", 0)), *flags)
            capacity = model.edges[key].capacity if key in model.edges else None
            if (
                capacity is None
                or key in closed
                or key in keys
                or Fraction(entry.get("capacity", capacity)) != capacity
            ):
                yield f"the cut's {_named(entry)} is unknown, repeated, struck, or has another capacity."
                continue
            keys.add(key)
            carried += capacity
        if carried != after:
            yield f"the cut carries {_shown(carried)}, but the flow is {_shown(after)}."
        if model.connected(closed | keys):
            yield "the cut does not separate the sources from the sinks."

    def _status(self, model: PlainModel, claim: Json, after: Fraction) -> Findings:
        gap = after - Fraction(claim["lower_bound"])
        if gap < 0:
            yield f"lower_bound is {_shown(claim['lower_bound'])}, above the {_shown(after)} that this plan leaves."
        whole = all(edge.capacity is None or edge.capacity.denominator == 1 for edge in model.edges.values())
        proof = claim["status"] == "optimal" or claim["stopped_by"] == "proof"
        if proof and (gap > after / 10**6 or (whole and gap >= 1)):
            yield f"the status claims a proof that it is optimal, but the bound is {_shown(gap)} below the flow."
        if not (target := claim.get("target")):
            return
        least = target["cost_lower_bound"]
        if target["reached"] != (after <= Fraction(target["flow"])):
            yield f"target.reached is wrong: the flow is {_shown(after)}, and the target {_shown(target['flow'])}."
        if least is None:
            protected = set(map(_subject, claim.get("protected", [])))
            priced = {key for key, item in self._targets.items() if item.cost is not None} - protected
            floor = model.max_flow({key for key in model.edges if key[:2] in priced and not key.storage})[0]
            if floor <= Fraction(target["flow"]):
                yield f"the target is said to be out of reach, but striking everything leaves {_shown(floor)}."
        elif target["reached"] and (least > claim["spent"] or (proof and least < claim["spent"])):
            yield f"target.cost_lower_bound is {_shown(least)}, which does not fit the cost and the status."

    def schedule(self, claim: Json) -> Findings:
        solution = claim["solution"]
        yield from self.solution(solution)
        model = self._model(solution["horizon"])
        closed, expected = set[Key](), []
        strikes = [(int(strike.get("period", 0)), *_subject(strike)) for strike in solution["strikes"]]
        for strike, (period, kind, name) in zip(solution["strikes"], strikes, strict=True):
            closed |= self._stopped(model, strike)
            expected.append((period, "strike", kind, name))
            repair = getattr(self._targets.get((kind, name)), "repair", None)
            if repair is not None and (back := period + repair + 1) <= model.last:  # noqa: SIM102
                if not any(period < t < back and [kind, name] == other for t, *other in strikes):
                    expected.append((back, "restored", kind, name))
        events = [(event["period"], event["event"], *_subject(event)) for event in claim["events"]]
        if sorted(events) != sorted(expected) or events != sorted(events, key=lambda event: event[0]):
            yield "the events are not the solution's strikes and repairs in time order."
        for key, shut in (("delivered_before", set[Key]()), ("delivered_after", closed)):
            self.show(f"checking {key}")
            true = model.deliveries(shut)
            if list(map(Fraction, claim[key])) != true:
                wrong = (t for t, flow in enumerate(true) if list(map(Fraction, claim[key][t : t + 1])) != [flow])
                period = next(wrong, model.last)
                yield f"{key} is wrong: by period {period}, {_shown(true[period])} can have arrived."

    def frontier(self, claim: Json) -> Findings:
        points = claim["points"]
        for index, point in enumerate(points):
            at = f"at budget {_shown(point['budget'])}, "
            yield from (at + finding for finding in self.solution(point))
            if index and (
                point["budget"] <= points[index - 1]["budget"] or point["flow_after"] > points[index - 1]["flow_after"]
            ):
                yield at + "the budget does not rise, or the flow does."
            if any(
                p["spent"] <= point["budget"] and p["flow_after"] < point["lower_bound"]
                for p in points
                if p is not point
            ):
                yield at + "lower_bound is above the flow of another point that it can afford."
