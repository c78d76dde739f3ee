"""The frontier, targets, the user's own plans, protection and schedules."""

import random
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import pytest

import ni_tools as ni
from ni_tools.conversion.documents import to_json

from networks import RIVER, document, load, random_document
from oracle import Oracle


def small(seed, costs=None):
    costs = costs or ("whole", "unit", "free", "decimal", "huge")[seed % 5]
    return random_document(seed, extended=True, capacities="whole", costs=costs, size=(3, 4), horizons=(None, 2, 3))


def verified(cli, result):
    checked = cli("verify", given=to_json(result))
    assert checked.status == 0, checked
    return result


@pytest.mark.parametrize("seed", range(60))
def test_the_frontier_matches_enumeration(cli, seed):
    doc = small(seed)
    oracle, last = Oracle(doc), doc["budget"]
    points = verified(cli, ni.frontier(load(doc), budget=last, threads=1)).points
    assert all(point.status == "optimal" for point in points)
    assert [point.flow_after for point in points] == [oracle.optimum(point.budget) for point in points]
    assert points[0].budget == 0
    assert points[-1].flow_after == oracle.optimum(last)
    if seed % 5 < 3:
        assert [point.budget for point in points] == list(range(last + 1))
    else:
        for before, point in pairwise(points):
            assert oracle.optimum(Fraction(point.budget) - Fraction(1, 100)) == before.flow_after > point.flow_after


@pytest.mark.parametrize("seed", range(30))
def test_the_whole_frontier_ends_where_the_flow_can_fall_no_more(seed):
    doc = small(seed, "whole")
    oracle = Oracle(doc)
    flows = [point.flow_after for point in ni.frontier(load(doc), threads=1).points]
    assert flows == [oracle.highs_optimum(budget) for budget in range(len(flows))]
    assert flows.index(oracle.flow(list(oracle.strikes))) == len(flows) - 1


@pytest.mark.parametrize("method", ["exact", "lagrangian", "mip"])
def test_the_frontier_of_the_river(method):
    points = ni.frontier(load(RIVER), method=method).points
    assert [point.flow_after for point in points] == [34, 20, 6, 6, 4, 4, 2, 2, 0]


@pytest.mark.parametrize("seed", range(60))
def test_a_target_gets_the_cheapest_plan(cli, seed):
    doc = small(seed)
    oracle = Oracle(doc)
    target = int(oracle.optimum(doc["budget"])) + seed % 3
    solution = verified(cli, ni.solve(load(doc), target=target, threads=1))
    assert solution.target.reached and solution.status == "optimal"
    assert oracle.flow_after(solution) == solution.flow_after <= target
    assert solution.target.cost_lower_bound == solution.spent
    assert solution.spent == 0 or oracle.optimum(Fraction(solution.spent) - Fraction(1, 100)) > target


def test_a_target_out_of_reach_is_said_to_be(cli):
    doc = document([("s", "t", 5, {"cost": None}), ("s", "t", 3), ("s", "t", 2)])
    solved = cli("solve", "--target", 4, given=doc)
    assert solved.json["target"] == {"flow": 4, "reached": False, "cost_lower_bound": None}
    assert "no plan reaches" in solved.err
    assert cli("report", given=solved).out.startswith("No plan can leave 4 or less, at any cost.")
    assert cli("verify", given=solved).status == 0
    short = cli("solve", "--target", 5, "--budget", 1, given=doc).json
    assert short["target"] == {"flow": 5, "reached": False, "cost_lower_bound": 2}


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_is_scored_and_scheduled_truly(cli, seed):
    doc = small(seed, "whole")
    oracle = Oracle(doc)
    chosen = random.Random(seed).sample(sorted(oracle.strikes), min(3, len(oracle.strikes)))
    plan = [ni.Strike(name, period if "horizon" in doc else None, kind) for kind, name, period in chosen]
    budget = int(sum(oracle.strikes[strike][0] for strike in chosen))
    solution = ni.solve(load(doc), plan=plan, budget=budget, threads=1)
    assert (solution.flow_after, solution.stopped_by) == (oracle.flow(chosen), "plan")
    assert solution.lower_bound == oracle.highs_optimum(budget)
    assert (solution.status == "optimal") == (solution.flow_after == solution.lower_bound)
    schedule = verified(cli, ni.schedule(solution))
    assert list(schedule.delivered_before) == [oracle.flow(until=t) for t in oracle.periods]
    assert list(schedule.delivered_after) == [oracle.flow(chosen, until=t) for t in oracle.periods]


@pytest.mark.parametrize("form", [[], ["--to", "json"], ["--to", "csv"]])
@pytest.mark.parametrize("static", [[], ["--static"]])
def test_a_plan_comes_from_a_solution_a_schedule_or_a_table(cli, samples, tmp_path, form, static):
    network = samples / ("flood-relief.json" if static else "supply-line.json")
    solved = cli("solve", network, *static)
    (tmp_path / "plan").write_text((cli("schedule", *form, given=solved) if form else solved).out)
    scored = cli("solve", network, *static, "--plan", tmp_path / "plan").json
    assert (scored["strikes"], scored["flow_after"]) == (solved.json["strikes"], solved.json["flow_after"])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("road,1", ["'road'", "cannot be struck"]),
        ("brige,1", ["'brige'", "Did you mean 'bridge'"]),
        ("bridge,7", ["period 7", "0 to 6"]),
        ("bridge,", ["needs a period"]),
        ("bridge,1\nferry,2", ["'ferry'", "over the budget of 2"]),
        ("bridge,1\nbridge,1", ["twice"]),
        ("bridge,1.5", ["line 2", "whole"]),
    ],
)
def test_an_impossible_strike_is_named(cli, tmp_path, rows, words):
    (tmp_path / "plan.csv").write_text(f"arc,period\n{rows}\n")
    assert cli("solve", "--plan", tmp_path / "plan.csv", given=RIVER).refused(*words)


@pytest.mark.parametrize("seed", range(30))
def test_protecting_is_the_same_as_having_no_cost(cli, seed):
    doc = small(seed, "unit")
    struck = {strike.id for strike in ni.solve(load(doc)).strikes}
    hardened = deepcopy(doc)
    for item in hardened["arcs"] + hardened["nodes"]:
        if item["id"] in struck:
            item["cost"] = None
    solution = verified(cli, ni.solve(load(doc), protect=sorted(struck)))
    assert solution.flow_after == Oracle(hardened).optimum(doc["budget"])


def test_protect_names_what_is_unknown_or_ambiguous(cli):
    doc = document(
        [("s", "x", 5, {"id": "x"}), ("x", "t", 5, {"cost": None})], budget=1, nodes=[{"id": "x", "cost": 1}]
    )
    assert cli("solve", "--protect", "y", given=doc).refused("--protect", "'y'")
    assert cli("solve", "--protect", "x", given=doc).refused("arc:x", "node:x")
    assert cli("solve", "--protect", "arc:x", given=doc).json["strikes"] == [{"node": "x", "cost": 1}]


def test_the_river_in_time_order(cli):
    schedule = cli("schedule", given=cli("solve", given=RIVER)).json
    events = [(event["period"], event["event"]) for event in schedule["events"]]
    assert events == [(1, "strike"), (3, "restored"), (3, "strike"), (5, "restored")]
    assert schedule["delivered_before"] == [0, 0, 7, 16, 25, 34, 34]
    assert schedule["delivered_after"] == [0, 0, 0, 2, 4, 6, 6]


def test_a_point_of_a_frontier_can_be_scheduled(cli):
    curve = cli("solve", "--frontier", given=RIVER)
    assert cli("schedule", "--budget", Decimal("2.5"), given=curve).json["delivered_after"][-1] == 6
    assert cli("schedule", given=curve).json["delivered_after"][-1] == 0
