"""Whether all that an answer claims is true, by linear programs and by trying every plan. It uses none of the package.

Each check is an assertion, so the first false claim raises AssertionError.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
from worth import Worth

LONG = 70
"""By this horizon a tiny network has delivered all that it ever will."""
HAIR = 1e-6


def same(claimed, true):
    return abs(float(claimed) - float(true)) < HAIR


def key_of(item):
    return ("arc", str(item["arc"])) if "arc" in item else ("node", str(item["node"]))


def plan_of(holder, field="strikes"):
    return [(*key_of(strike), strike.get("period", 0)) for strike in holder[field]]


def immune_in(holder):
    return frozenset(map(key_of, holder.get("protected", [])))


def budgets_of(solution):
    return solution.get("budgets", {}) | {None: solution["budget"]}


def subsets(items):
    return [frozenset(own) for size in range(len(items) + 1) for own in combinations(items, size)]


def fair_amounts(rank, supplies):
    """Of the zones that are left, the set that can send the least share gets just that."""
    amounts = {zone: 0 for zone, supply in supplies.items() if not supply}
    while left := [zone for zone in supplies if zone not in amounts]:
        done = frozenset(amounts)
        shares = {
            own: (rank(done | own) - rank(done)) / sum(float(supplies[zone]) for zone in own)
            for own in subsets(left)[1:]
        }
        worst = min(shares, key=shares.get)
        amounts |= {zone: shares[worst] * float(supplies[zone]) for zone in worst}
    return amounts


class Truth:
    def __init__(self, network):
        named = dict.fromkeys(arc[end] for arc in network["arcs"] for end in ("from", "to"))
        self.nodes = {name: {"id": name} for name in named} | {node["id"]: node for node in network.get("nodes", [])}
        arcs = [{"id": f"{arc['from']}->{arc['to']}"} | arc for arc in network["arcs"]]
        ends = {role: list(dict.fromkeys(network[role])) for role in ("sources", "sinks")}
        self.network = network | ends | {"nodes": list(self.nodes.values()), "arcs": arcs}
        self.zone_of = {name: node.get("zone") or name for name, node in self.nodes.items()}
        self.supplies = {}
        for name, node in self.nodes.items():
            if node.get("supply") is not None:
                self.supplies[self.zone_of[name]] = self.supplies.get(self.zone_of[name], 0) + node["supply"]
        self.at = cache(lambda horizon: Worth(self.network | {"horizon": horizon and int(horizon)}))
        self._least = cache(lambda horizon, immune, budgets: self.at(horizon).optimum(None, immune, dict(budgets)))
        self._rank = cache(self._rank)

    def least(self, horizon, immune, budgets):
        """The least that any plan leaves. A resource with no budget has no end."""
        return self._least(horizon, frozenset(immune), tuple(budgets.items()))

    def least_below(self, horizon, immune, below):
        return self.least(horizon, immune, {name: Fraction(cost) - Fraction(1, 10**9) for name, cost in below.items()})

    def check(self, claim):
        getattr(self, claim["format"].removeprefix("ni-"))(claim)

    def _rank(self, horizon, plan, role, members, scenario=0):
        """The most tonnage that just these zones can send, or these sinks take."""
        world = self.at(horizon).worlds[scenario]

        def is_shut(name):
            has_a_limit = self.nodes[name[1]].get(role) is not None
            return not (has_a_limit and (self.zone_of[name[1]] if role == "supply" else name[1]) in members)

        shut = [own.name[3] == role and is_shut(own.name) for own in world.columns]
        return world.most(np.where(shut, 0, world.left_by(plan)), 1.0 * (world.worth > 0))

    def _spending(self, horizon, holder, immune, budgets, field="strikes"):
        worth = self.at(horizon)
        spent = {}
        for strike, item in zip(plan_of(holder, field), holder[field], strict=True):
            assert strike in worth.costs and strike[:2] not in immune and item["cost"] == worth.costs[strike]
            assert ("period" in item) == (horizon is not None)
            spent[worth.resource[strike[:2]]] = spent.get(worth.resource[strike[:2]], 0) + item["cost"]
        assert budgets is None or all(amount <= budgets[resource] for resource, amount in spent.items())
        return spent

    def solution(self, claim):
        horizon, plan, immune = claim["horizon"], plan_of(claim), immune_in(claim)
        worth = self.at(horizon)
        spent = self._spending(horizon, claim, immune, budgets_of(claim))
        assert claim["spent"] == spent.pop(None, 0)
        assert {name: n for name, n in claim.get("spent_by", {}).items() if n} == {k: n for k, n in spent.items() if n}
        flow = worth.of(plan)
        assert same(claim["flow_before"], worth.of([])) and same(claim["flow_after"], flow)
        for index in range(len(plan)) if claim["stopped_by"] != "plan" else ():
            assert worth.of(plan[:index] + plan[index + 1 :]) > flow + HAIR
        is_optimal = claim["status"] == "optimal" or claim["stopped_by"] == "proof"
        if claim["lower_bound"] or is_optimal:
            least = self.least(horizon, immune, budgets_of(claim))
            assert claim["lower_bound"] < least + HAIR and (same(flow, least) or not is_optimal)
        names = [scenario["name"] for scenario in self.network.get("scenarios", [])]
        assert [item["name"] for item in claim.get("scenarios", [])] == names
        for item, world in zip(claim.get("scenarios", []), worth.worlds, strict=False):
            assert same(item["flow_before"], world.solve([])[0]) and same(item["flow_after"], world.solve(plan)[0])
        for number, name in enumerate(names or [None]):
            self._cut(worth.worlds[number], plan, [own for own in claim["cut"] if own.get("scenario") == name])
            zones = {own["node"]: own["flow"] for own in claim.get("zones", []) if own.get("scenario") == name}
            self._zones(horizon, tuple(plan), number, zones)
        if "target" in claim:
            self._target(claim, flow, is_optimal)

    def _target(self, claim, flow, is_optimal):
        goal, cost = float(claim["target"]["flow"]), claim["target"]["cost_lower_bound"]
        assert claim["target"]["reached"] == (flow < goal + HAIR)
        if cost != 0:
            plain = {} if cost is None else {None: Fraction(cost) - Fraction(1, 10**9)}
            assert self.least(claim["horizon"], immune_in(claim), claim.get("budgets", {}) | plain) > goal + HAIR
        assert cost == claim["spent"] or not (is_optimal and claim["target"]["reached"])

    def _cut(self, world, plan, entries):
        """For each weight, its entries part the sources from the sinks that are worth so much, and carry the flow."""
        for weight in set(world.worth) - {0}:
            left, counted = world.left_by(plan), 1.0 * (world.worth >= weight)
            flow, carried = world.most(left, counted), 0
            for entry in (entry for entry in entries if same(entry.get("weight", 1), weight)):
                first = entry.get("period", 0)
                roles = [role for role in ("reverse", "storage") if entry.get(role)] or [""]
                periods = range(first, entry.get("until", first) + 1)
                if entry.get("limit"):
                    roles, periods = ["supply", "demand"], range(periods.stop)
                names = {(*key_of(entry), period, role) for period in periods for role in roles}
                rows = [row for row, own in enumerate(world.columns) if own.name in names]
                each = left[rows].sum() / (1 if entry.get("limit") else len(periods))
                assert rows and same(entry.get("capacity", each), each)
                carried += left[rows].sum()
                left[rows] = 0
            assert same(carried, flow) and same(world.most(left, counted), 0)

    def _zones(self, horizon, plan, scenario, flows):
        demands = [name for name, node in self.nodes.items() if node.get("demand") is not None]
        assert flows.keys() == {*self.supplies, *demands}
        world = self.at(horizon).worlds[scenario]
        tonnage = world.most(world.left_by(plan), 1.0 * (world.worth > 0))
        for role, zones, ends in (("supply", list(self.supplies), "sources"), ("demand", demands, "sinks")):
            for own in subsets(zones)[1:]:
                assert sum(flows[zone] for zone in own) < self._rank(horizon, plan, role, own, scenario) + HAIR
            if all(self.nodes[name].get(role) is not None for name in self.network[ends]):
                assert same(sum(flows[zone] for zone in zones), tonnage)
        if any(node.get("zone") for node in self.nodes.values()):
            fair = fair_amounts(lambda own: self._rank(horizon, plan, "supply", own, scenario), self.supplies)
            assert all(same(flows[zone], amount) for zone, amount in fair.items())

    def frontier(self, claim):
        for point in claim["points"]:
            self.solution(point)

    def schedule(self, claim):
        solution = claim["solution"]
        self.solution(solution)
        worth, plan, last = self.at(solution["horizon"]), plan_of(solution), solution["horizon"] or 0
        events = [(strike[2], "strike", strike[:2]) for strike in plan]
        for kind, name, period in plan:
            repair = next(own for own in self.network[f"{kind}s"] if own["id"] == name).get("repair")
            back = last + 1 if repair is None else period + repair + 1
            if back <= last and not any((kind, name, again) in plan for again in range(period + 1, back)):
                events.append((back, "restored", (kind, name)))
        assert sorted(events) == sorted((own["period"], own["event"], key_of(own)) for own in claim["events"])
        for own in (own for own in claim["events"] if "cost" in own):
            assert own["cost"] == worth.costs[(*key_of(own), own["period"])]

        def by(period, strikes, counted):
            amounts = [
                world.most(
                    world.left_by(strikes), counted(world.worth) * [own.name[2] <= period for own in world.columns]
                )
                for world in worth.worlds
            ]
            return worth.chances @ amounts / worth.chances.sum()

        for when, strikes in (("before", []), ("after", plan)):
            for field, counted in ((f"delivered_{when}", lambda own: own), (f"tonnage_{when}", np.sign)):
                if field in claim:
                    assert len(claim[field]) == last + 1
                    assert all(same(said, by(t, strikes, counted)) for t, said in enumerate(claim[field]))

    def ranking(self, claim):
        worth, immune = self.at(claim["horizon"]), immune_in(claim)
        self._spending(claim["horizon"], claim, immune, None, "targets")
        assert same(claim["flow_before"], worth.of([]))
        worst = {}
        for strike in (strike for strike in worth.costs if strike[:2] not in immune):
            worst[strike[:2]] = min(worst.get(strike[:2], np.inf), worth.single(strike))
        listed = plan_of(claim, "targets")
        assert len({strike[:2] for strike in listed}) == len(listed) <= len(worst)
        for item, strike, flow in zip(claim["targets"], listed, sorted(worst.values()), strict=False):
            assert same(item["flow_after"], flow) and same(flow, worth.single(strike)) and same(flow, worst[strike[:2]])
            assert "street" not in item

    def protection(self, claim):
        solution = claim["solution"]
        horizon, budgets = solution["horizon"], budgets_of(solution)
        worth, immune = self.at(horizon), immune_in(solution) - immune_in(claim)
        for attack in claim["attacks"]:
            self._spending(horizon, attack, immune, budgets)
            assert worth.of(plan_of(attack)) < float(attack["leaves_at_most"]) + HAIR
        for point in [*claim.get("points", []), claim]:
            chosen = immune_in(point)
            self.solution(point["solution"])
            assert immune_in(point["solution"]) == chosen | immune
            prices = [world.parts[key].get("protect_cost", 1) for world in worth.worlds[:1] for key in chosen]
            assert sorted(prices) == sorted(item["cost"] for item in point["protected"])
            assert sum(prices) <= point["protect_budget"]
            assert point["flow_unprotected"] > self.least(horizon, immune, budgets) - HAIR
            guaranteed = self.least(horizon, chosen | immune, budgets)
            best = worth.best_guarantee(point["protect_budget"], immune, budgets)
            assert point["guaranteed"] < guaranteed + HAIR and point["upper_bound"] > best - HAIR
            if point["status"] == "optimal" or point["stopped_by"] == "proof":
                assert same(guaranteed, best)
                assert all(self.least(horizon, chosen - {key} | immune, budgets) < best - HAIR for key in chosen)

    def _is_first(self, horizon, is_out, limit):
        if horizon is None:
            return not is_out(min(limit, LONG))
        return is_out(horizon) and (horizon == 0 or not is_out(horizon - 1))

    def _arrives(self, amount, plan):
        return lambda horizon: self.at(horizon).of(plan) > float(amount) - HAIR

    def clearance(self, claim):
        solution, amount, limit, upper = claim["solution"], claim["amount"], claim["limit"], claim["upper_bound"]
        plans = {"horizon_before": (), "horizon_after": tuple(plan_of(solution))}
        self.solution(solution)
        assert all(self._is_first(claim[field], self._arrives(amount, own), limit) for field, own in plans.items())
        assert not (claim.get("for_good") and self._arrives(amount, plans["horizon_after"])(LONG))
        if upper is not None:
            assert self.least(min(upper, LONG), immune_in(solution), budgets_of(solution)) > float(amount) - HAIR
        assert claim["horizon_after"] == upper or claim["status"] != "optimal"
        if "cut_off" not in claim:
            return
        leaving = fair_amounts(lambda own: self._rank(LONG, (), "supply", own), self.supplies)
        assert same(claim["cut_off"], float(sum(self.supplies.values())) - sum(leaving.values()))
        for item in (item for item in claim.get("by_share", []) if "worst" in item):
            share, plan = float(item["share"]) * sum(leaving.values()), tuple(plan_of(item["worst"]))
            assert self._is_first(item["worst"]["horizon_after"], self._arrives(share, plan), limit)
        for item in claim.get("by_zone", []):
            zone = item["zone"]
            assert item["supply"] == self.supplies[zone] and same(item["supply"] - item["cut_off"], leaving[zone])
        for field, plan in plans.items():
            self._times(claim, field, plan, leaving)

    def _times(self, claim, field, plan, leaving):
        """Each is possible beside the others. Unless shelters fill, a share of all is out as early as it can be."""
        has_shelters = any(node.get("demand") is not None for node in self.nodes.values())
        for item in claim.get("by_share", []):
            is_out = self._arrives(float(item["share"]) * sum(leaving.values()), plan)
            if has_shelters and item[field] is not None:
                assert is_out(item[field])
            else:
                assert self._is_first(item[field], is_out, claim["limit"])
        times = []
        for item in claim.get("by_zone", []):
            for time, share in ((item.get(field.replace("horizon", "ninety")), 0.9), (item[field], 1)):
                assert leaving[item["zone"]] > HAIR or time is None
                times += [] if time is None else [(time, item["zone"], share * leaving[item["zone"]])]
            if item[field] is None and leaving[item["zone"]] > HAIR:
                assert not self._can_send(leaving, min(claim["limit"], LONG), plan)
        for horizon, _, _ in times:
            assert self._can_send({zone: amount for time, zone, amount in times if time <= horizon}, horizon, plan)

    def _can_send(self, amounts, horizon, plan):
        sums = {own: sum(map(amounts.get, own)) for own in subsets(amounts)}
        return all(self._rank(horizon, plan, "supply", own) > amount - HAIR for own, amount in sums.items())

    def _with_a_way_out(self, closed):
        graph = nx.DiGraph()

        def carries(part):
            return set(np.ravel(part.get("capacity"))) != {0}

        for name, node in self.nodes.items():
            graph.add_nodes_from([(name, "in"), (name, "out")])
            if carries(node) and ("node", name) not in closed:
                graph.add_edge((name, "in"), (name, "out"))
        for arc in self.network["arcs"]:
            if carries(arc) and ("arc", arc.get("struck_with") or arc["id"]) not in closed:
                graph.add_edge((arc["from"], "out"), (arc["to"], "in"))
                if not arc.get("directed", True):
                    graph.add_edge((arc["to"], "out"), (arc["from"], "in"))
        graph.add_node("safe")
        graph.add_edges_from(
            ((name, "out"), "safe") for name in self.network["sinks"] if self.nodes[name].get("demand") != 0
        )
        return frozenset(name for name, _ in nx.ancestors(graph, "safe") & {(s, "in") for s in self.network["sources"]})

    def exits(self, claim):
        parts = {(kind, part["id"]): part for kind in ("arc", "node") for part in self.network[f"{kind}s"]}
        costs = {
            strike[:2]: cost
            for strike, cost in self.at(0).costs.items()
            if np.ravel(parts[strike[:2]].get("damage", 1))[0] == 1
        }
        cheap = [own for own in subsets(list(costs)) if sum(map(costs.get, own)) <= claim["budget"]]
        ways_out = {own: self._with_a_way_out(own) for own in cheap}
        assert [item["node"] for item in claim["sources"]] == self.network["sources"]
        for item in claim["sources"]:
            cutting = (own for own, left in ways_out.items() if item["node"] not in left)
            assert item["cost"] == min((sum(map(costs.get, own)) for own in cutting), default=None)
        lost = {key: self._with_a_way_out(()) - self._with_a_way_out({key}) for key in costs}
        greatest = {own for own in lost.values() if own and not any(own < other for other in lost.values())}
        assert claim.get("pockets_in_all", len(claim["pockets"])) == len(greatest)
        for pocket in claim["pockets"]:
            assert lost[key_of(pocket)] == set(pocket["sources"]) and lost[key_of(pocket)] in greatest
            supplies = [self.nodes[name].get("supply") for name in pocket["sources"]]
            assert pocket["supply"] == (sum(filter(None, supplies)) if set(supplies) != {None} else None)
