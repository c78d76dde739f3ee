"""The expected worth under a plan, from a linear program that knows nothing of layers. And answers by enumeration."""

from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np

from oracle import quiet_highs


def _at(value, period):
    return value[min(period, len(value) - 1)] if isinstance(value, list) else value


class World:
    """One scenario. A column is a flow, and a row balances a node's entrance or exit in a period."""

    def __init__(self, doc, scenario):
        dynamic, periods = doc.get("horizon") is not None, range(doc.get("horizon", 0) + 1)
        self.parts = {
            (kind, item["id"]): item | scenario.get(f"{kind}s", {}).get(item["id"], {})
            for kind in ("arc", "node")
            for item in doc[f"{kind}s"]
        }
        columns = []  # tail, head, capacity, worth, and the target and period that a strike hits
        for (kind, name), part in self.parts.items():
            for t in periods:
                capacity = _at(part.get("capacity"), t)
                if kind == "arc":
                    ends, arrival = (part["from"], part["to"]), t + dynamic * part.get("transit", 0)
                    for a, b in [ends, ends[::-1]][
                        : (arrival in periods) * (1 if part.get("directed", True) or ends[0] == ends[1] else 2)
                    ]:
                        columns.append(
                            (("out", a, t), ("in", b, arrival), capacity, 0, ("arc", part.get("struck_with", name), t))
                        )
                    continue
                columns.append((("in", name, t), ("out", name, t), capacity, 0, ("node", name, t)))
                if t + 1 in periods:
                    columns.append((("in", name, t), ("in", name, t + 1), _at(part.get("storage", 0), t), 0, None))
                if name in doc["sources"]:
                    columns.append((("supply", name), ("in", name, t), None, 0, None))
                if name in doc["sinks"] and (not dynamic or t <= part.get("deadline", t)):
                    columns.append((("out", name, t), ("demand", name), None, _at(part.get("weight", 1), t), None))
        columns += [
            (None, ("supply", name), self.parts["node", name].get("supply"), 0, None) for name in doc["sources"]
        ]
        columns += [(("demand", name), None, self.parts["node", name].get("demand"), 0, None) for name in doc["sinks"]]
        self.highs, rows = quiet_highs(), {}
        self.capacity = np.array([np.inf if column[2] is None else float(column[2]) for column in columns])
        self.hit, self.every = [column[4] for column in columns], np.arange(len(columns), dtype=np.int32)
        self.highs.addVars(len(columns), np.zeros(len(columns)), self.capacity)
        self.highs.changeColsCost(len(columns), self.every, np.array([-float(column[3]) for column in columns]))
        for index, (tail, head, *_) in enumerate(columns):
            for end, sign in ((tail, -1.0), (head, 1.0)) if tail != head else ():
                rows.setdefault(end, {})[index] = sign
        for row in (row for end, row in rows.items() if end):
            self.highs.addRow(0, 0, len(row), np.array(list(row), np.int32), np.array(list(row.values())))

    def share(self, strike, hit):
        if hit is None or hit[:2] != strike[:2] or (age := hit[2] - strike[2]) < 0:
            return 0
        part = self.parts[strike[:2]]
        return 0 if part.get("repair") is not None and age > part["repair"] else float(_at(part.get("damage", 1), age))

    def solve(self, plan):
        """The worth, and what its flow uses."""
        lost = np.array([max([self.share(strike, hit) for strike in plan], default=0) for hit in self.hit])
        self.highs.changeColsBounds(
            len(lost), self.every, 0 * lost, np.where(lost < 1, self.capacity, 0) * np.where(lost < 1, 1 - lost, 1)
        )
        self.highs.run()
        used = {hit for hit, flow in zip(self.hit, self.highs.getSolution().col_value, strict=True) if flow > 1e-9}
        return -self.highs.getObjectiveValue(), used


class Worth:
    def __init__(self, doc):
        self.doc, scenarios = doc, doc.get("scenarios", [{}])
        self.worlds = [World(doc, scenario) for scenario in scenarios]
        self.chances = np.array([float(scenario.get("probability", 1)) for scenario in scenarios])
        self.costs, self.prices, self.resource = {}, {}, {}
        for kind, default in (("arc", 1), ("node", None)):
            for part in doc[f"{kind}s"]:
                if "struck_with" not in part and (cost := part.get("cost", default)) is not None:
                    self.costs |= {(kind, part["id"], t): Fraction(cost) for t in range(doc.get("horizon", 0) + 1)}
                    self.resource[kind, part["id"]] = part.get("resource")
                    self.prices[kind, part["id"]] = part.get("protect_cost", 1)
        self._solve = cache(self._solve)

    def _solve(self, plan):
        found = [world.solve(plan) for world in self.worlds]
        pairs = list(zip(self.worlds, found, strict=True))
        felt = [
            strike
            for strike in self.costs
            if any(
                world.share(strike, hit) for world, (_, used) in pairs for hit in used if hit and hit[1] == strike[1]
            )
        ]
        return float(self.chances @ [value for value, _ in found] / self.chances.sum()), felt

    def after(self, strikes=()):
        return self._solve(frozenset((s.kind, s.id, s.period or 0) for s in strikes))[0]

    def single(self, strike):
        return self._solve(frozenset([strike]))[0]

    def optimum(self, budget=None, immune=()):
        """Try every plan, but for those that add only strikes that the present flow would not feel."""
        allowed = {strike for strike in self.costs if strike[:2] not in immune}
        free = frozenset(strike for strike in allowed if not self.costs[strike])

        def best(plan, spare, choices):
            value, felt = self._solve(plan)
            for strike in felt:
                kind = self.resource[strike[:2]]
                if strike in choices and self.costs[strike] <= spare[kind]:
                    choices, left = choices - {strike}, spare | {kind: spare[kind] - self.costs[strike]}
                    value = value and min(value, best(plan | {strike}, left, choices))
            return value

        budgets = self.doc.get("budgets", {}) | {None: self.doc["budget"] if budget is None else budget}
        return best(free, {kind: Fraction(amount) for kind, amount in budgets.items()}, allowed - free)

    def best_guarantee(self, allowance):
        free = [key for key, price in self.prices.items() if price == 0]
        priced = [key for key, price in self.prices.items() if price and price <= allowance]
        most = int(allowance / min((self.prices[key] for key in priced), default=1))
        choices = (own for size in range(most + 1) for own in combinations(priced, size))
        return max(
            self.optimum(immune={*free, *own}) for own in choices if sum(self.prices[key] for key in own) <= allowance
        )
