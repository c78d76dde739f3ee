"""Each claim of a result, checked against the plain model."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from ni_tools.errors import quote
from ni_tools.model.network import Network, capacities_of
from ni_tools.model.numbers import digits, nearest
from ni_tools.model.parts import Scenario
from ni_tools.verification.flows import SINK, Graph
from ni_tools.verification.plain_model import (
    FORWARD,
    REVERSE,
    STORAGE,
    THROUGH,
    UNLIMITED,
    Array,
    PlainModel,
    refuse_oversize,
)

Json = dict[str, Any]
Findings = Iterator[str]
"""Each is a false claim, in a sentence."""
Strikes = Sequence[tuple[int, int]]


def shown(value: Any) -> str:
    return digits(nearest(Fraction(value)))


def differs(claimed: Any, true: Fraction) -> bool:
    """A value whose digits do not end is given to twelve."""
    return bool(claimed != nearest(true))


def subject(item: Json) -> tuple[str, str]:
    kind = "arc" if "arc" in item else "node"
    return kind, item[kind] if isinstance(item[kind], str) else str(int(item[kind]))


def named(item: Json) -> str:
    kind, name = subject(item)
    return f"{kind} {quote(name)}" + (f" in period {item['period']}" if "period" in item else "")


class Checker:
    def __init__(self, network: Network, show: Callable[[str], None]) -> None:
        self.network, self.show = network, show
        self.scenarios = network.scenarios or (Scenario(),)
        whole = sum(Fraction(scenario.probability) for scenario in self.scenarios)
        self.chances = [Fraction(scenario.probability) / whole for scenario in self.scenarios]
        self._models: dict[int | None, list[PlainModel]] = {}
        self._graphs: dict[int | None, list[Graph]] = {}
        self._unopposed: dict[int | None, list[Fraction]] = {}

    def models(self, horizon: Any) -> list[PlainModel]:
        if horizon not in self._models:
            last = None if horizon is None else int(horizon)
            refuse_oversize(self.network, last)
            self._models[horizon] = [PlainModel(self.network, last, own) for own in self.scenarios]
        return self._models[horizon]

    def graphs(self, horizon: Any) -> list[Graph]:
        if horizon not in self._graphs:
            self._graphs[horizon] = list(map(Graph, self.models(horizon)))
        return self._graphs[horizon]

    def part(self, item: Json) -> int | None:
        """Its number in the plain model, if it exists."""
        (kind, name), network = subject(item), self.network
        if kind == "arc":
            return network.arc_index.get(name)
        return len(network.arcs) + network.node_index[name] if name in network.node_index else None

    def target(self, item: Json) -> Any:
        part, arcs = self.part(item), self.network.arcs
        return None if part is None else arcs[part] if part < len(arcs) else self.network.node(subject(item)[1])

    def strikes(self, items: list[Json]) -> Strikes:
        return [(-1 if (part := self.part(item)) is None else part, int(item.get("period", 0))) for item in items]

    def expected(self, values: Sequence[Fraction]) -> Fraction:
        return sum((chance * value for chance, value in zip(self.chances, values, strict=True)), Fraction())

    def worths(self, horizon: Any, strikes: Strikes) -> list[Fraction]:
        """In each scenario."""
        if not strikes and horizon in self._unopposed:
            return self._unopposed[horizon]
        found = [g.worth([flow for flow, _ in g.best(g.model.left_by(strikes))]) for g in self.graphs(horizon)]
        return found if strikes else self._unopposed.setdefault(horizon, found)

    def solution(self, claim: Json) -> Findings:
        yield from self.spending(claim)
        self.show("checking flow_before")
        befores, afters = self.worths(claim["horizon"], ()), []
        if differs(claim["flow_before"], before := self.expected(befores)):
            yield f"flow_before is {shown(claim['flow_before'])}, but the maximum flow is {shown(before)}."
        self.show("checking flow_after")
        strikes, cuts, faults = self.strikes(claim["strikes"]), dict[Any, list[Json]](), list[str]()
        for entry in claim["cut"]:
            cuts.setdefault((entry.get("scenario", ""), entry.get("weight", 1)), []).append(entry)
        idle = [] if claim["stopped_by"] == "plan" else list(range(len(strikes)))  # a user's own plan may hold some
        for scenario, graph in zip(self.scenarios, self.graphs(claim["horizon"]), strict=True):
            best = graph.best(left := graph.model.left_by(strikes))
            afters.append(graph.worth([flow for flow, _ in best]))
            idle = [
                i for i in idle if not graph.would_raise(best, graph.model.left_by([*strikes[:i], *strikes[i + 1 :]]))
            ]
            for rank, (flow, _) in enumerate(best, 1):
                faults += self._cut(graph, rank, cuts.pop((scenario.name, graph.weights[rank]), []), left, flow)
        if differs(claim["flow_after"], after := self.expected(afters)):
            yield f"flow_after is {shown(claim['flow_after'])}, but the strikes leave {shown(after)}."
        for index in idle:
            yield f"the strike on {named(claim['strikes'][index])} can be dropped without raising the flow."
        yield from faults[:20]
        if cuts:
            yield "the cut names a scenario or a weight that the network lacks."
        listed = [
            (str(s["name"]), Fraction(s["flow_before"]), Fraction(s["flow_after"])) for s in claim.get("scenarios", [])
        ]
        true = list(zip((scenario.name for scenario in self.network.scenarios), befores, afters, strict=False))
        if listed != true:
            wrong = next((own for index, own in enumerate(true) if listed[index : index + 1] != [own]), None)
            yield (
                "the scenarios are not the network's."
                if not wrong
                else f"in the scenario {quote(wrong[0])}, the flow falls from {shown(wrong[1])} to {shown(wrong[2])}."
            )
        yield from self._status(claim, after)

    def spending(self, claim: Json) -> Findings:
        protected, spent = set(map(subject, claim.get("protected", []))), Fraction()
        for strike in claim["strikes"]:
            target, period = self.target(strike), strike.get("period")
            if target is None or target.cost is None or subject(strike) in protected:
                yield f"the strike on {named(strike)} is impossible: it does not exist, or cannot be struck."
                continue
            spent += Fraction(target.cost)
            if strike["cost"] != target.cost:
                yield f"the strike on {named(strike)} costs {shown(target.cost)}, not {shown(strike['cost'])}."
            if (period is None) != (claim["horizon"] is None) or (period or 0) > (claim["horizon"] or 0):
                yield f"the strike on {named(strike)} does not fit the horizon."
        if spent != Fraction(claim.get("spent", spent)):
            yield f"spent is {shown(claim['spent'])}, but the strikes cost {shown(spent)}."
        if spent > Fraction(claim.get("budget", spent)):
            yield f"the strikes cost {shown(spent)}, over the budget of {shown(claim['budget'])}."

    def _cut(self, graph: Graph, rank: int, entries: list[Json], left: Array, flow: Fraction) -> Findings:
        model, rest, carried = graph.model, left.copy(), 0
        for entry in entries:
            role = (
                (FORWARD, REVERSE)[entry.get("reverse", False)]
                if "arc" in entry
                else (THROUGH, STORAGE)[entry.get("storage", False)]
            )
            row = -1 if (part := self.part(entry)) is None else int(model.copy(role, part, int(entry.get("period", 0))))
            if (
                row < 0
                or rest[row] in (0, UNLIMITED)
                or ("capacity" in entry and Fraction(entry["capacity"]) * model.scale != rest[row])
            ):
                yield f"the cut's {named(entry)} is unknown, repeated, struck, or has another capacity."
                continue
            carried, rest[row] = carried + int(rest[row]), 0
        if Fraction(carried, model.scale) != flow:
            yield f"the cut carries {shown(Fraction(carried, model.scale))}, but the flow is {shown(flow)}."
        if graph.reached(graph.edges(rest, rank) != 0)[SINK]:
            yield "the cut does not separate the sources from the sinks."

    def closes(self, flow: Fraction, bound: Fraction) -> bool:
        """Is the gap small enough to count as proved?"""
        whole = all(value is None or value == int(value) for value in capacities_of(self.network))
        return flow - bound <= flow / 10**6 and not (whole and flow - bound >= 1)

    def _status(self, claim: Json, after: Fraction) -> Findings:
        gap = after - Fraction(claim["lower_bound"])
        if gap < 0:
            yield f"lower_bound is {shown(claim['lower_bound'])}, above the {shown(after)} that this plan leaves."
        proof = claim["status"] == "optimal" or claim["stopped_by"] == "proof"
        if proof and not self.closes(after, after - gap):
            yield f"the status claims a proof that it is optimal, but the bound is {shown(gap)} below the flow."
        if not (target := claim.get("target")):
            return
        least = target["cost_lower_bound"]
        if target["reached"] != (after <= Fraction(target["flow"])):
            yield f"target.reached is wrong: the flow is {shown(after)}, and the target {shown(target['flow'])}."
        if least is None:
            protected, model = set(map(self.part, claim.get("protected", []))), self.graphs(claim["horizon"])[0].model
            priced = [
                number for number, part in enumerate(model.parts) if part.cost is not None and number not in protected
            ]
            floors = [
                g.worth([flow for flow, _ in g.best(g.model.left_by_all(priced))])
                for g in self.graphs(claim["horizon"])
            ]
            if (floor := self.expected(floors)) <= Fraction(target["flow"]):
                yield f"the target is said to be out of reach, but striking everything leaves {shown(floor)}."
        elif target["reached"] and (least > claim["spent"] or (proof and least < claim["spent"])):
            yield f"target.cost_lower_bound is {shown(least)}, which does not fit the cost and the status."

    def schedule(self, claim: Json) -> Findings:
        solution, expected = claim["solution"], []
        yield from self.solution(solution)
        strikes = [(int(strike.get("period", 0)), *subject(strike)) for strike in solution["strikes"]]
        for strike, (period, kind, name) in zip(solution["strikes"], strikes, strict=True):
            expected.append((period, "strike", kind, name))
            repair = getattr(self.target(strike), "repair", None)
            if repair is not None and (back := period + repair + 1) <= (solution["horizon"] or 0):  # noqa: SIM102
                if not any(period < t < back and [kind, name] == other for t, *other in strikes):
                    expected.append((back, "restored", kind, name))
        events = [(event["period"], event["event"], *subject(event)) for event in claim["events"]]
        if sorted(events) != sorted(expected) or events != sorted(events, key=lambda event: event[0]):
            yield "the events are not the solution's strikes and repairs in time order."
        for when, plan in (("before", ()), ("after", self.strikes(solution["strikes"]))):
            self.show(f"checking the deliveries {when}")
            curves = [graph.deliveries(graph.model.left_by(plan)) for graph in self.graphs(solution["horizon"])]
            for column, key in enumerate((f"delivered_{when}", f"tonnage_{when}")):
                true = [
                    nearest(self.expected([own[column] for own in by_period]))
                    for by_period in zip(*curves, strict=True)
                ]
                if claim.get(key, true) != true:
                    period = next((t for t, flow in enumerate(true) if claim[key][t : t + 1] != [flow]), len(true) - 1)
                    yield f"{key} is wrong: by period {period}, {shown(true[period])} can have arrived."

    def frontier(self, claim: Json) -> Findings:
        points = claim["points"]
        for index, point in enumerate(points):
            at, earlier = f"at budget {shown(point['budget'])}, ", points[max(0, index - 1)]
            yield from (at + finding for finding in self.solution(point))
            if index and (point["budget"] <= earlier["budget"] or point["flow_after"] > earlier["flow_after"]):
                yield at + "the budget does not rise, or the flow does."
            others = (other for other in points if other is not point)
            if any(
                other["spent"] <= point["budget"] and other["flow_after"] < point["lower_bound"] for other in others
            ):
                yield at + "lower_bound is above the flow of another point that it can afford."
