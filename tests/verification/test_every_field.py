"""Each field of each kind of result is changed in turn. Whatever is then accepted must be true, by enumeration."""

import copy
import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from ni_tools.verification.wording import NEVER_CHECKED

from networks import document

ROOT = Path(__file__).parent.parent.parent
NETWORK = document(
    [
        ("s", "a", 9, {"id": "sa", "cost": 2, "transit": 1, "repair": 0}),
        ("a", "t", 7, {"id": "at", "cost": 3, "repair": 1}),
        ("s", "t", 3, {"id": "st", "cost": 1, "repair": 0}),
        ("s", "t", 1, {"id": "safe", "cost": 1}),
    ],
    nodes=[{"id": "t", "weight": 2}],
    scenarios=[{"name": "dry"}, {"name": "wet", "arcs": {"st": {"capacity": 2}}}],
    budget=3,
    horizon=2,
    version=2,
)
COSTS = {"sa": 2, "at": 3, "st": 1}
ASKED = {
    "solution": ["solve"],
    "target": ["solve", "--target", 30],
    "frontier": ["solve", "--frontier", "--budget", 2],
    "schedule": ["solve"],
    "protection": ["protect", "--protect-budget", 1, "--frontier"],
    "ranking": ["rank", "--top", 2],
}
WORDS = {
    "optimal": "feasible",
    "proof": "converged",
    "exact": "mip",
    "strike": "restored",
    "restored": "strike",
    "dry": "wet",
    "wet": "dry",
    "sa": "at",
    "at": "st",
    "st": "sa",
    "safe": "st",
}


def changes(value):
    """Other values for one field."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | Decimal):
        return [value + 1, *[value - 1] * (value >= 1)]
    if isinstance(value, list):
        return [value[1:], value[:-1], [*value, value[-1]]] if value else []
    return [WORDS[value]] if isinstance(value, str) and value in WORDS else []


def mutants(value, path=()):
    for other in changes(value):
        yield path, other
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, own in items:
        if key not in ("network", "version", "run"):
            yield from mutants(own, (*path, key))


def changed(result, path, value):
    result = holder = copy.deepcopy(result)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return result


class Truth:
    """By trying every plan, with flows that are worked out by hand: the routes s-a-t, s-t and safe are separate."""

    def __init__(self):
        strikes = [(arc, period) for arc in COSTS for period in range(3)]
        self.plans = [[own for i, own in enumerate(strikes) if bits >> i & 1] for bits in range(2 ** len(strikes))]

    @staticmethod
    def flow(plan):
        by_a = sum(7 for t in (0, 1) if not {("sa", t), ("at", t), ("at", t + 1)} & set(plan))
        return 2 * (by_a + Fraction(5, 2) * sum(("st", t) not in plan for t in range(3)) + 3)

    def cost(self, plan):
        return sum(COSTS[arc] for arc, _ in plan)

    def least(self, budget, immune=()):
        possible = (plan for plan in self.plans if self.cost(plan) <= budget and not {a for a, _ in plan} & set(immune))
        return min(map(self.flow, possible))


def plan_of(holder):
    return [(strike["arc"], strike["period"]) for strike in holder["strikes"]]


def still_true(result, path, value, truth):
    """May this change leave every claim true? Any other must be rejected."""
    holder = result
    for key in path[:-1]:
        holder = holder[key]
    field, old = path[-1], holder[path[-1]]
    immune = [item["arc"] for item in holder.get("protected", [])] if isinstance(holder, dict) else []
    if field in NEVER_CHECKED or field == "status":  # a status is only ever made weaker here
        return True
    if field == "budget":
        return value >= holder["spent"] and truth.least(value, immune) >= holder["lower_bound"]
    if field == "flow":
        cheaper = [plan for plan in truth.plans if truth.cost(plan) < holder["cost_lower_bound"]]
        return result["flow_after"] <= value < min(map(truth.flow, cheaper))
    if field == "protect_budget":
        return value > old and truth.least(3, COSTS) == holder["upper_bound"]
    if field == "leaves_at_most":
        return value >= truth.flow(plan_of(holder))
    if "attacks" in path:  # evidence may change, if it is still possible and leaves what it says
        attacks = changed(result, path, value)["attacks"]
        costs = [(strike["cost"], COSTS.get(strike["arc"])) for own in attacks for strike in own["strikes"]]
        fair = all(
            truth.cost(plan_of(own)) <= 3 and truth.flow(plan_of(own)) <= own["leaves_at_most"] for own in attacks
        )
        return fair and all(said == true for said, true in costs)
    if path[0] == "protected" and "targets" in result:  # neither 'safe' nor 'st' is among the two worst
        return {item["arc"] for item in changed(result, path, value)["protected"]} <= {"safe", "st"}
    if field == "protected":  # a premise may be repeated
        return len(value) > len(old) and "protect_budget" not in holder
    if field in ("points", "targets"):  # a shorter list claims less
        return value == old[:-1] or (value == old[1:] and result["format"] == "ni-frontier")
    if field == "period" and "targets" in path:
        return 0 <= value <= 2 and truth.flow([(holder["arc"], value)]) == holder["flow_after"]
    return False


@pytest.mark.parametrize("kind", ASKED)
def test_a_changed_field_is_rejected_unless_it_is_still_true(cli, tmp_path, kind):
    proof = [] if kind == "ranking" else ["--proof", tmp_path / "proof"]
    run = cli(*ASKED[kind], "--protect", "safe", *proof, given=NETWORK)
    result, truth = (cli("schedule", given=run) if kind == "schedule" else run).json, Truth()
    verdict = cli("verify", *proof, given=result)
    assert verdict.status == 0 and "arc 'safe' immune" in verdict.out and "periods 0 to 2" in verdict.out
    assert kind == "ranking" or "Not checked: method, stopped_by, seconds, run" in verdict.out
    tried = list(mutants(result))
    accepted = [own for own in tried if cli("verify", *proof, given=changed(result, *own)).status == 0]
    assert [own for own in accepted if not still_true(result, *own, truth)] == []
    assert len(accepted) < len(tried) / 3


def test_a_changed_field_of_a_clearance_is_rejected_unless_it_is_still_true(cli, tmp_path):
    """Each zone has a road of its own, and the shelter has room for all, so there is one flow that carries most."""
    arcs = [("s", "t", 4, {"id": "st", "transit": 1, "repair": 1}), ("a", "t", 3, {"id": "at", "cost": None})]
    nodes = [{"id": "s", "supply": 13}, {"id": "a", "supply": 2}, {"id": "t", "demand": 99}]
    proof = ["--proof", tmp_path / "proof"]
    result = cli("clear", "--horizon", 9, *proof, given=document(arcs, ["s", "a"], nodes=nodes, budget=1)).json
    assert [result[key] for key in ("horizon_before", "horizon_after", "upper_bound")] == [4, 6, 6]
    accepted = {
        path for path, own in mutants(result) if cli("verify", *proof, given=changed(result, path, own)).status == 0
    }
    assert {path for path in accepted if path[-1] not in (*NEVER_CHECKED, "status")} == {("limit",)}


def test_a_protection_is_not_optimal_with_a_part_to_spare(cli):
    """The solution is a poor plan, which makes an idle part look needed."""
    network = document(
        [("s", "t", 5, {"id": "a", "cost": None}), ("s", "t", 3, {"id": "b"}), ("s", "t", 3, {"id": "c"})], budget=1
    )
    result = cli("protect", "--protect-budget", 1, given=network).json
    poor = cli("solve", "--budget", 0, "--protect", "b", given=network).json
    poor |= {"budget": 1, "lower_bound": result["guaranteed"], "status": "feasible", "stopped_by": "converged"}
    forged = cli("verify", given=result | {"protected": [{"arc": "b", "cost": 1}], "solution": poor})
    assert forged.status == 1 and "is not the worst" in forged.out


def test_the_unprotected_flow_is_that_of_the_worst_attack(cli):
    result = cli("protect", "--protect-budget", 1, given=NETWORK).json
    before = result["solution"]["flow_before"]
    result |= {"flow_unprotected": before, "attacks": [{"strikes": [], "leaves_at_most": before}, *result["attacks"]]}
    assert "another plan here leaves" in cli("verify", given=result).out


def test_the_points_of_a_frontier_share_their_premises(cli):
    result = cli("solve", "--frontier", "--budget", 1, given=NETWORK).json
    result["points"][1] = cli("solve", "--frontier", "--budget", 1, "--protect", "st", given=NETWORK).json["points"][1]
    assert "not of one curve" in cli("verify", given=result).out


@pytest.mark.parametrize(
    "kind", ["solution", "schedule", "frontier", "protection", "ranking", "clearance", "exits", "improvement"]
)
def test_the_manual_has_a_row_for_every_field(kind):
    rows = [line.split("|") for line in (ROOT / "docs/proofs.md").read_text().splitlines() if line.startswith("|")]
    listed = {name for row in rows if row[1].strip().lower() in (kind, "every") for name in re.findall(r"\w+", row[2])}
    assert set(json.loads((ROOT / f"schemas/ni-{kind}.schema.json").read_text())["properties"]) | {"network"} == listed
