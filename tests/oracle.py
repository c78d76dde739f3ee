"""Answers found without the package: networkx flows, enumeration, and a textbook program in HiGHS."""

from fractions import Fraction
from functools import cached_property
from math import lcm

import highspy
import networkx as nx


def _at(value, period):
    value = value[min(period, len(value) - 1)] if isinstance(value, list) else value
    return None if value is None else Fraction(value)


def storage_at(doc, name, node, period):
    """The most that waits at a node after this period. A hazard's times are tried at each quarter of a period."""
    if "storage" in node or not doc.get("queues"):
        return _at(node.get("storage", 0), period)
    arcs = [arc for arc in doc["arcs"] if name in (arc["from"], arc["to"])]
    for time in ((period + Fraction(quarter, 4)) * Fraction(doc.get("period_seconds", 1)) for quarter in range(4)):
        spans = (arc.get("closed_seconds") or () for arc in arcs)
        if all(any(start <= time and (until is None or time < until) for start, until in own) for own in spans):
            return Fraction()
    return None


class Oracle:
    def __init__(self, doc):
        dynamic = doc.get("horizon") is not None
        self.periods = range(doc.get("horizon", 0) + 1)
        nodes = {name: {} for arc in doc["arcs"] for name in (arc["from"], arc["to"])}
        nodes |= {node["id"]: node for node in doc.get("nodes", [])}
        self.edges = []  # tail, head, capacity, and the (kind, id, period) that a strike stops
        self.zone_of = {name: nodes[name].get("zone", name) for name in doc["sources"]}
        curves = {zone["id"]: zone.get("ready", 1) for zone in doc.get("zones", []) if dynamic}
        for name in doc["sources"]:
            supply, ready = _at(nodes[name].get("supply"), 0), curves.get(self.zone_of[name], 1)
            self.edges.append(("S", ("supply", name, 0), supply and supply * _at(ready, 0), None))
            for t in self.periods[1:] if ready != 1 else ():
                self.edges.append(("S", ("supply", name, t), supply * (_at(ready, t) - _at(ready, t - 1)), None))
                self.edges.append((("supply", name, t - 1), ("supply", name, t), None, None))
        self.edges += [(("demand", name, 0), "T", _at(nodes[name].get("demand"), 0), None) for name in doc["sinks"]]
        for t in self.periods:
            for name, node in nodes.items():
                self.edges.append((("in", name, t), ("out", name, t), _at(node.get("capacity"), t), ("node", name, t)))
                if t + 1 in self.periods:
                    self.edges.append((("in", name, t), ("in", name, t + 1), storage_at(doc, name, node, t), None))
                if name in doc["sources"]:
                    pool = "supply", name, t if curves.get(self.zone_of[name], 1) != 1 else 0
                    self.edges.append((pool, ("in", name, t), None, None))
                if name in doc["sinks"] and (not dynamic or t <= node.get("deadline", t)):
                    self.edges.append((("out", name, t), ("demand", name, 0), None, None))
            for arc in doc["arcs"]:
                ends, arrival = (arc["from"], arc["to"]), t + dynamic * arc.get("transit", 0)
                for a, b in [ends, ends[::-1]][: 1 if arc.get("directed", True) or ends[0] == ends[1] else 2]:
                    if arrival in self.periods:
                        key = "arc", arc["id"], t
                        self.edges.append((("out", a, t), ("in", b, arrival), _at(arc["capacity"], t), key))
        self.budgets, self.resource = {name: Fraction(n) for name, n in doc.get("budgets", {}).items()}, {}
        self.strikes = {}  # (kind, id, period) -> its cost, and what it stops
        for kind, items, default in (("arc", doc["arcs"], 1), ("node", doc.get("nodes", []), None)):
            for item in items:
                cost, repair = item.get("cost", default), item.get("repair")
                for t in self.periods if cost is not None else []:
                    down = self.periods[t:] if repair is None else self.periods[t : t + repair + 1]
                    self.resource[kind, item["id"], t] = item.get("resource")
                    self.strikes[kind, item["id"], t] = Fraction(cost), {(kind, item["id"], p) for p in down}
        self.scale = lcm(*(edge[2].denominator for edge in self.edges if edge[2]))
        graph = nx.DiGraph([("S", "S"), ("T", "T"), *(edge[:2] for edge in self.edges if edge[2] != 0)])
        on_a_route = (nx.descendants(graph, "S") & nx.ancestors(graph, "T")) | {"S", "T"}
        self._useful = [  # the same edges in whole numbers, less those that no flow can take
            (tail, head, 10**500 if capacity is None else int(capacity * self.scale), key)
            for tail, head, capacity, key in self.edges
            if capacity != 0 and tail != head and {tail, head} <= on_a_route
        ]
        self._solved = {}

    def _solve(self, plan, until=None):
        closed = frozenset().union(*(self.strikes[strike][1] for strike in plan))
        if (closed, until) not in self._solved:
            self._solved[closed, until] = self._maximum_flow(closed, until)
        return self._solved[closed, until]

    @cached_property
    def _residual(self):
        """networkx's residual graph, and the attributes of its edges. Making it takes longer than a flow does."""
        graph = nx.DiGraph()
        graph.add_nodes_from("ST")
        graph.add_edges_from((edge[:2] for edge in self._useful), capacity=10**600)
        residual = nx.flow.build_residual_network(graph, "capacity")
        return graph, residual, [residual[tail][head] for tail, head, *_ in self._useful]

    def _maximum_flow(self, closed, until):
        graph, residual, attributes = self._residual
        for own in attributes:
            own["capacity"] = 0
        for (tail, head, amount, key), own in zip(self._useful, attributes, strict=True):
            if key not in closed and not (head[0] == "demand" and until is not None and tail[2] > until):
                own["capacity"] += amount
        nx.flow.edmonds_karp(graph, "S", "T", residual=residual)
        used = {edge[3] for edge, own in zip(self._useful, attributes, strict=True) if own["flow"] > 0} - closed
        return Fraction(residual.graph["flow_value"], self.scale), used

    def flow(self, plan=(), until=None):
        return self._solve(plan, until)[0]

    def flow_after(self, solution, without=None, until=None):
        made = (s for s in solution.strikes if s is not without and (s.period or 0) in self.periods)
        return self.flow([(s.kind, s.id, s.period or 0) for s in made], until)

    def optimum(self, budget):
        """Try every plan, but for those that add only strikes that the present flow would not feel."""
        free = tuple(strike for strike, (cost, _) in self.strikes.items() if cost == 0)

        def best(plan, spare, choices):
            value, used = self._solve(plan)
            choices = [strike for strike in choices if self.strikes[strike][0] <= spare[self.resource[strike]]]
            for strike in [strike for strike in choices if self.strikes[strike][1] & used]:
                choices.remove(strike)
                left = spare | {self.resource[strike]: spare[self.resource[strike]] - self.strikes[strike][0]}
                value = value and min(value, best((*plan, strike), left, choices))
            return value

        return best(free, self.budgets | {None: Fraction(budget)}, [s for s in self.strikes if s not in free])

    def fair_amounts(self, plan, supplies):
        """By zone, from linear programs: raise the least share, hold the zones that can get no more, and go on."""
        closed = frozenset().union(*(self.strikes[strike][1] for strike in plan))
        highs = quiet_highs()
        balance, sent = {}, {zone: [highs.addVariable(0, 0)] for zone in supplies}
        for tail, head, capacity, _ in (edge for edge in self.edges if edge[3] not in closed and edge[0] != edge[1]):
            flow = highs.addVariable(0, highs.inf if capacity is None else float(capacity))
            balance.setdefault(tail, []).append(-flow)
            balance.setdefault(head, []).append(1 * flow)
            sent.get(self.zone_of[head[1]] if tail == "S" else None, []).append(flow)
        for end in balance.keys() - {"S", "T"}:
            highs.addConstr(highs.qsum(balance[end]) == 0)
        highs.addConstr(highs.qsum(balance["T"]) >= float(self.flow(plan)) - 1e-9)
        share = {
            zone: highs.qsum(flows) * (1 / float(supplies[zone])) for zone, flows in sent.items() if supplies[zone]
        }
        amounts = {zone: 0 for zone in supplies if zone not in share}
        while rising := [zone for zone in share if zone not in amounts]:
            least = highs.addVariable(0, 1)
            for zone in rising:
                highs.addConstr(share[zone] - least >= 0)
            highs.maximize(least)
            level = highs.val(least)
            highs.addConstr(least >= level - 1e-9)
            for zone in rising:
                highs.maximize(share[zone])
                if highs.getObjectiveValue() <= level + 1e-6:
                    amounts[zone] = level * float(supplies[zone])
        return amounts

    def highs_optimum(self, budget):
        """For small whole numbers only."""
        highs = quiet_highs()
        side = {end: highs.addVariable(0, 1) for edge in self.edges for end in edge[:2]}
        struck = {strike: highs.addBinary() for strike in self.strikes}
        covering = {}
        for strike, (_, stopped) in self.strikes.items():
            for key in stopped:
                covering.setdefault(key, []).append(struck[strike])
        for tail, head, capacity, key in self.edges:
            cut = highs.addVariable(0, capacity is not None, obj=float(capacity or 0))
            if tail != head:
                highs.addConstr(side[tail] - side[head] + cut + highs.qsum(covering.get(key, [])) >= 0)
        highs.addConstr(side["T"] - side["S"] >= 1)
        for name, most in (self.budgets | {None: budget}).items():
            if paid := [float(self.strikes[s][0]) * chosen for s, chosen in struck.items() if self.resource[s] == name]:
                highs.addConstr(highs.qsum(paid) <= float(most))
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return round(highs.getObjectiveValue())


def quiet_highs():
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
        highs.setOptionValue(name, value)
    return highs
