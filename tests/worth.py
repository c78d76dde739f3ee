"""The expected worth under a plan, from a linear program that knows nothing of layers. And answers by enumeration."""

from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from oracle import quiet_highs, storage_at


def _at(value, period):
    return value[min(period, len(value) - 1)] if isinstance(value, list) else value


class Column(NamedTuple):
    tail: object
    head: object
    capacity: object
    name: tuple
    """Its kind, its id, its period, and its role as a cut or a zone would give it."""
    hit: tuple | None = None
    """The target and the period that a strike hits."""
    worth: object = 0


def _columns_of_an_arc(name, part, periods, dynamic):
    ends = part["from"], part["to"]
    roles = {"": ends} if part.get("directed", True) or ends[0] == ends[1] else {"": ends, "reverse": ends[::-1]}
    for t in periods:
        arrival = t + dynamic * part.get("transit", 0)
        for role, (a, b) in roles.items() if arrival in periods else ():
            hit = "arc", part.get("struck_with") or name, t
            yield Column(("out", a, t), ("in", b, arrival), _at(part["capacity"], t), ("arc", name, t, role), hit)


def _columns_of_a_node(name, part, periods, doc):
    dynamic = doc.get("horizon") is not None
    curves = {zone["id"]: zone.get("ready", 1) for zone in doc.get("zones", []) if dynamic}
    ready = curves.get(part.get("zone"), 1)
    for t in periods:
        entrance, exit_, pool = ("in", name, t), ("out", name, t), ("supply", name, t)
        yield Column(entrance, exit_, _at(part.get("capacity"), t), ("node", name, t, ""), ("node", name, t))
        if t + 1 in periods:
            storage = storage_at(doc, name, part, t)
            yield Column(entrance, ("in", name, t + 1), storage, ("node", name, t, "storage"))
        if name in doc["sources"]:
            released = _at(ready, t) - (_at(ready, t - 1) if t else 0)
            supply = None if part.get("supply") is None else part["supply"] * released
            yield Column(None, pool, supply, ("node", name, t, "supply"))
            yield Column(pool, entrance, None, ("node", name, t, "leaving"))
            if t + 1 in periods:
                yield Column(pool, ("supply", name, t + 1), None, ("node", name, t, "waiting"))
        if name in doc["sinks"] and (not dynamic or part.get("deadline") is None or t <= part["deadline"]):
            worth = _at(part.get("weight", 1), t)
            yield Column(exit_, ("demand", name), None, ("node", name, t, "arriving"), worth=worth)
    if name in doc["sinks"]:
        yield Column(("demand", name), None, part.get("demand"), ("node", name, 0, "demand"))


class World:
    """One scenario. A column is a flow, and a row balances a node's entrance or exit in a period."""

    def __init__(self, doc, scenario):
        dynamic, periods = doc.get("horizon") is not None, range((doc.get("horizon") or 0) + 1)
        self.parts = {
            (kind, item["id"]): item | scenario.get(f"{kind}s", {}).get(item["id"], {})
            for kind in ("arc", "node")
            for item in doc[f"{kind}s"]
        }
        columns = self.columns = []
        for (kind, name), part in self.parts.items():
            if kind == "arc":
                columns += _columns_of_an_arc(name, part, periods, dynamic)
            else:
                columns += _columns_of_a_node(name, part, periods, doc)
        self.highs, rows = quiet_highs(), {}
        self.capacity = np.array([np.inf if own.capacity is None else float(own.capacity) for own in columns])
        self.worth = np.array([float(own.worth) for own in columns])
        self.hit, self.every = [own.hit for own in columns], np.arange(len(columns), dtype=np.int32)
        self._hit_by = {}
        for index, hit in enumerate(self.hit):
            self._hit_by.setdefault(hit and hit[:2], []).append(index)
        self.highs.addVars(len(columns), np.zeros(len(columns)), self.capacity)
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

    def left_by(self, plan):
        """Each column's capacity after these strikes."""
        lost = np.zeros(len(self.hit))
        for strike in plan:
            for index in self._hit_by.get(strike[:2], ()):
                lost[index] = max(lost[index], self.share(strike, self.hit[index]))
        return np.where(lost < 1, self.capacity, 0) * np.where(lost < 1, 1 - lost, 1)

    def most(self, capacity, worth):
        """The most that can be had, with these for the columns."""
        self.highs.changeColsBounds(len(capacity), self.every, np.zeros(len(capacity)), capacity)
        self.highs.changeColsCost(len(worth), self.every, -worth)
        self.highs.run()
        return -self.highs.getObjectiveValue()

    def solve(self, plan):
        """The worth, and what its flow uses."""
        worth = self.most(self.left_by(plan), self.worth)
        used = {hit for hit, flow in zip(self.hit, self.highs.getSolution().col_value, strict=True) if flow > 1e-9}
        return worth, used


class Worth:
    def __init__(self, doc):
        self.doc, scenarios = doc, doc.get("scenarios") or [{}]
        self.worlds = [World(doc, scenario) for scenario in scenarios]
        self.chances = np.array([float(scenario.get("probability", 1)) for scenario in scenarios])
        periods = range((doc.get("horizon") or 0) + 1)
        self.costs, self.prices, self.resource = {}, {}, {}
        for kind, default in (("arc", 1), ("node", None)):
            for part in doc[f"{kind}s"]:
                if not part.get("struck_with") and (cost := part.get("cost", default)) is not None:
                    self.costs |= {(kind, part["id"], t): Fraction(cost) for t in periods}
                    self.resource[kind, part["id"]] = part.get("resource")
                    self.prices[kind, part["id"]] = part.get("protect_cost", 1)
        self._solve = cache(self._solve)

    def _solve(self, plan):
        found = [world.solve(plan) for world in self.worlds]
        felt = {
            (*hit[:2], start): None
            for world, (_, used) in zip(self.worlds, found, strict=True)
            for hit in sorted(filter(None, used))
            for start in range(hit[2] + 1)
            if (*hit[:2], start) in self.costs and world.share((*hit[:2], start), hit)
        }
        return float(self.chances @ [value for value, _ in found] / self.chances.sum()), felt

    def after(self, strikes=()):
        return self._solve(frozenset((s.kind, s.id, s.period or 0) for s in strikes))[0]

    def single(self, strike):
        return self._solve(frozenset([strike]))[0]

    def of(self, plan):
        return self._solve(frozenset(plan))[0]

    def optimum(self, budget=None, immune=(), budgets=None):
        """Try every plan, but for those that add only strikes that the present flow would not feel.

        `budgets` has one for each resource, with None for the plain one. Those that it lacks have no end.
        """
        if budgets is None:
            budgets = self.doc.get("budgets", {}) | {None: self.doc["budget"] if budget is None else budget}
        allowed = {strike for strike in self.costs if strike[:2] not in immune}
        free = frozenset(s for s in allowed if not self.costs[s] or self.resource[s[:2]] not in budgets)

        def best(plan, spare, choices):
            value, felt = self._solve(plan)
            for strike in felt:
                kind = self.resource[strike[:2]]
                if strike in choices and self.costs[strike] <= spare[kind]:
                    choices, left = choices - {strike}, spare | {kind: spare[kind] - self.costs[strike]}
                    value = value and min(value, best(plan | {strike}, left, choices))
            return value

        return best(free, {kind: Fraction(amount) for kind, amount in budgets.items()}, allowed - free)

    def best_guarantee(self, allowance, immune=(), budgets=None):
        free = [*immune, *(key for key, price in self.prices.items() if price == 0)]
        priced = [key for key, price in self.prices.items() if price and price <= allowance]
        most = int(allowance / min((self.prices[key] for key in priced), default=1))
        choices = (own for size in range(most + 1) for own in combinations(priced, size))
        affordable = (own for own in choices if sum(self.prices[key] for key in own) <= allowance)
        return max(self.optimum(immune={*free, *own}, budgets=budgets) for own in affordable)
