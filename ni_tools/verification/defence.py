"""The claims of a protection and of a ranking, checked against the plain model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import Any

import numpy as np

from ni_tools.verification.claims import Checker, Findings, Json, Strikes, differs, named, shown
from ni_tools.verification.flows import Graph
from ni_tools.verification.plain_model import STORAGE, Array

Parts = frozenset[int]
KEPT_CUTS = 100


def can_touch_all(attacks: Sequence[Parts], price: Mapping[int, int], budget: int) -> bool:
    """Can parts within the budget be chosen so that each attack has one of them?"""
    stack: list[tuple[Sequence[Parts], int]] = [(attacks, budget)]
    while stack:
        attacks, budget = stack.pop()
        if not attacks:
            return True
        # Charge each attack the least that any of its parts has still uncharged. No choice costs less than the charges.
        attacks, uncharged, spare = sorted(attacks, key=len), dict(price), budget
        for attack in attacks:
            if charge := min(map(uncharged.__getitem__, attack), default=budget + 1):
                spare -= charge
                uncharged.update((part, uncharged[part] - charge) for part in attack)
            if spare < 0:
                break
        else:
            dear = {part for part in frozenset().union(*attacks) if uncharged[part] > spare}
            narrowest: Parts = min((attack - dear for attack in attacks), key=len)
            for part in sorted(narrowest, key=price.__getitem__):
                stack.append(([attack - dear for attack in attacks if part not in attack], budget - price[part]))
                if not price[part]:
                    break
                dear.add(part)
    return False


class DefenceChecker(Checker):
    def _at_most(self, horizon: Any, strikes: Strikes, claimed: Fraction, cuts: list[list[list[Array]]]) -> Fraction:
        """What the strikes leave of a known cut, if that is as little as claimed. Else their true flow."""
        graphs = self.graphs(horizon)
        lefts = [graph.model.left_by(strikes) for graph in graphs]
        for index in range(len(cuts) + 1):
            if fresh := index == len(cuts):
                cuts.append(list(map(Graph.cuts, graphs, lefts)))
            worths = [own for own in map(Graph.across, graphs, cuts[index], lefts) if own is not None]
            if len(worths) == len(graphs) and (fresh or self.expected(worths) <= claimed):
                break
        cuts[:] = [cuts.pop(index), *cuts[:KEPT_CUTS]]
        return self.expected(worths)

    def protection(self, claim: Json) -> Findings:
        solution, attacks = claim["solution"], list[tuple[Fraction, Parts]]()
        chosen = set(map(self.part, claim["protected"]))
        barred = [item for item in solution.get("protected", []) if self.part(item) not in chosen]
        cuts: list[list[list[Array]]] = []
        for number, attack in enumerate(claim["attacks"], 1):
            self.show(f"checking attack {number:,} of {len(claim['attacks']):,}")
            terms = {"budget": solution["budget"], "horizon": solution["horizon"], "protected": barred, **attack}
            yield from (f"in attack {number}, {finding}" for finding in self.spending(terms))
            strikes, claimed = self.strikes(attack["strikes"]), Fraction(attack["leaves_at_most"])
            if (flow := self._at_most(solution["horizon"], strikes, claimed, cuts)) > claimed:
                yield f"attack {number} leaves {shown(flow)}, more than {shown(attack['leaves_at_most'])}."
            attacks.append((flow, frozenset(part for part, _ in strikes)))
        attacks.append((self.expected(self.worths(solution["horizon"], ())), frozenset()))
        points = claim.get("points", [])
        for point in [*points, claim]:
            at = f"at protection budget {shown(point['protect_budget'])}, " * (point is not claim)
            if any(point["solution"][key] != solution[key] for key in ("budget", "horizon")):
                yield at + "the budget or the horizon is not that of the attacks."
            yield from (at + finding for finding in self._point(point, attacks, set(map(self.part, barred))))
        if [point["protect_budget"] for point in points] != list(range(len(points))):
            yield "the points are not for each whole protection budget from 0."

    def _point(self, claim: Json, attacks: list[tuple[Fraction, Parts]], barred: set[int | None]) -> Findings:
        solution, upper, allowance = (
            claim["solution"],
            Fraction(claim["upper_bound"]),
            Fraction(claim["protect_budget"]),
        )
        yield from self.solution(solution)
        chosen, spent = {self.part(item): item for item in claim["protected"]}, Fraction()
        for item in claim["protected"]:
            if (target := self.target(item)) is None or target.protect_cost != item["cost"]:
                yield f"{named(item)} does not exist, or cannot be protected for {shown(item['cost'])}."
            spent += Fraction(item["cost"])
        if spent > allowance:
            yield f"the protection costs {shown(spent)}, over its budget of {shown(allowance)}."
        if set(map(self.part, solution.get("protected", []))) != chosen.keys() | barred:
            yield "the solution is not against this protection."
        if claim["guaranteed"] > solution["lower_bound"]:
            yield f"guaranteed is {shown(claim['guaranteed'])}, above its solution's lower_bound."
        if differs(claim["flow_unprotected"], first := attacks[0][0]):
            yield f"flow_unprotected is {shown(claim['flow_unprotected'])}, but the first attack leaves {shown(first)}."
        if (worst := min(flow for flow, parts in attacks if parts.isdisjoint(chosen))) < Fraction(claim["guaranteed"]):
            yield f"guaranteed is {shown(claim['guaranteed'])}, but an untouched attack leaves {shown(worst)}."

        self.show("checking the upper bound")
        parts, within = self.models(solution["horizon"])[0].parts, [own for flow, own in attacks if flow <= upper]
        costs = {p: Fraction(parts[p].protect_cost) for own in within for p in own if parts[p].protect_cost is not None}
        scale = lcm(*(cost.denominator for cost in costs.values()))
        price = {part: int(cost * scale) for part, cost in costs.items()}
        if can_touch_all([own.intersection(price) for own in within], price, int(allowance * scale)):
            yield f"upper_bound is {shown(upper)}, but one protection stops every attack here that leaves so little."
        if claim["status"] == "optimal" or claim["stopped_by"] == "proof":
            if not self.closes(upper, Fraction(claim["guaranteed"])):
                yield "the status claims a proof that it is optimal, but the two bounds do not meet."
            flow_after = self.expected(self.worths(solution["horizon"], self.strikes(solution["strikes"])))
            for part, item in chosen.items():
                if not any(flow < flow_after and own.intersection(chosen) == {part} for flow, own in attacks):
                    yield f"no attack shows that {named(item)} is needed."

    def _loads(self, horizon: Any, strikes: Strikes) -> tuple[Fraction, Array]:
        """The worth that the strikes leave. And, times the scale, what passes each target before each period."""
        graphs, worths = self.graphs(horizon), []
        load = np.zeros((len(graphs[0].model.parts), graphs[0].model.periods + 1), object)
        for chance, graph in zip(self.chances, graphs, strict=True):
            model, best = graph.model, graph.best(graph.model.left_by(strikes))
            worths.append(graph.worth([flow for flow, _ in best]))
            for (below, weight), (_, flow) in zip(pairwise(graph.weights), best, strict=True):
                used = np.flatnonzero((flow[: len(graph.copies)] != 0) & (model.role[graph.copies] != STORAGE))
                rows, factor = graph.copies[used], chance * (Fraction(weight) - Fraction(below)) / model.scale
                np.add.at(
                    load,
                    (model.target[model.part[rows]], model.period[rows] + 1),
                    flow[used].astype(object) * int(factor * self._scale(horizon)),
                )
        return self.expected(worths), load.cumsum(axis=1)

    def _scale(self, horizon: Any) -> int:
        pairs = zip(self.chances, self.graphs(horizon), strict=True)
        return lcm(
            *(c.denominator * g.model.scale * lcm(*(Fraction(w).denominator for w in g.weights)) for c, g in pairs)
        )

    def ranking(self, claim: Json) -> Findings:
        horizon, targets = claim["horizon"], claim["targets"]
        before, load = self._loads(horizon, ())
        if differs(claim["flow_before"], before):
            yield f"flow_before is {shown(claim['flow_before'])}, but the maximum flow is {shown(before)}."
        models, scale, listed = self.models(horizon), self._scale(horizon), dict[int, Fraction]()
        periods, barred = models[0].periods, set(map(self.part, claim.get("protected", [])))
        repairs = [[periods if part.repair is None else min(periods, part.repair) for part in m.parts] for m in models]
        ends = np.minimum(np.arange(periods) + np.max(repairs, axis=0)[:, None] + 1, periods)

        def at_least(worth: Fraction, load: Array) -> Array:
            """A strike leaves any flow, less what that sends through its window."""
            return np.asarray(int(worth * scale) - np.take_along_axis(load, ends, 1) + load[:, :-1])

        least, last = at_least(before, load), Fraction()
        for item in targets:
            self.show(f"checking target {len(listed) + 1:,} of {len(targets):,}")
            if faults := list(
                self.spending({"strikes": [item], "horizon": horizon, "protected": claim.get("protected", [])})
            ):
                yield from faults
                return
            (strike,) = self.strikes([item])
            flow = before if least[strike] >= before * scale else self.expected(self.worths(horizon, [strike]))
            if differs(item["flow_after"], flow):
                yield f"the strike on {named(item)} leaves {shown(flow)}, not {shown(item['flow_after'])}."
            if strike[0] in listed or flow < last:
                yield f"{named(item)} is repeated or out of order."
            listed[strike[0]] = last = flow
        self.show("checking what was passed over")
        for number, part in enumerate(models[0].parts):
            floor = listed.get(number, last)
            batches = [] if part.cost is None or number in barred else [np.arange(periods)]
            while batches:
                batch = batches.pop()
                if not len(batch := batch[least[number, batch] < int(floor * scale)]):
                    continue
                worth, load = self._loads(horizon, [(number, period) for period in batch.tolist()])
                least = np.maximum(least, at_least(worth, load))
                if worth < floor and len(batch) == 1:
                    item = {"arc" if number < len(self.network.arcs) else "node": part.id} | (
                        {} if horizon is None else {"period": batch[0]}
                    )
                    yield f"a strike on {named(item)} leaves {shown(worth)}, and was passed over."
                    return
                batches += np.array_split(batch, 2) if worth < floor else []
