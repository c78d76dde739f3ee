"""Time limits, gaps, memory and repeatability. How promptly a limit acts is measured in benchmarks/."""

from dataclasses import replace
from itertools import pairwise

import pytest

import ni_tools as ni
from ni_tools import limits
from ni_tools.generate.grid import generate
from ni_tools.generate.presets import PRESETS
from ni_tools.solver.expanded.search import tree


@pytest.fixture(scope="module")
def branching():
    network = generate(PRESETS["dnet100"]._replace(budget=15, seed=2))
    solution = ni.solve(network, threads=1)
    assert solution.status == "optimal" and solution.run["work"]["nodes"] > 10
    return network, solution


def test_one_thread_and_one_seed_repeat_exactly(branching):
    network, first = branching
    again = ni.solve(network, threads=1)
    assert replace(again, seconds=0) == replace(first, seconds=0) and again.run["work"] == first.run["work"]
    one, two = (replace(ni.solve(network, method="lagrangian", seed=5), seconds=0) for _ in range(2))
    assert one == two


def test_more_threads_prove_the_same_flow(branching):
    network, first = branching
    solution = ni.solve(network, threads=4)
    assert (solution.status, solution.flow_after) == ("optimal", first.flow_after)


@pytest.mark.parametrize("allowance", [0, 200_000])
def test_the_search_goes_on_when_open_nodes_fill_their_allowance(branching, monkeypatch, allowance):
    network, first = branching
    monkeypatch.setattr(limits, "OPEN_NODE_BYTES", allowance)
    solution = ni.solve(network, threads=1)
    assert (solution.status, solution.flow_after) == ("optimal", first.flow_after)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_that_is_short_of_time_takes_another_order_to_the_same_proof(
    branching, monkeypatch, tmp_path, threads
):
    network, first = branching
    monkeypatch.setattr(tree, "LAST_PART", 2)
    solution = ni.solve(network, threads=threads, proof=tmp_path / "proof")
    assert solution.flow_after == first.flow_after and solution.run["work"] != first.run["work"]
    assert str(ni.verify(solution, proof=tmp_path / "proof")).endswith("So this plan is optimal.")


@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_that_starts_with_few_digits_ends_with_all(branching, follow, tmp_path, threads):
    network, first = branching
    follow(search={"mixed_copies": 1})
    fine = replace(network.arcs, capacity=tuple(10**6 * own + i % 7 for i, own in enumerate(network.arcs.capacity)))
    solution = ni.solve(replace(network, arcs=fine), threads=threads, proof=tmp_path / "proof")
    assert solution.flow_after // 10**6 == first.flow_after
    assert str(ni.verify(solution, proof=tmp_path / "proof")).endswith("So this plan is optimal.")


def test_a_gap_stops_the_search_early(branching):
    network, first = branching
    solution = ni.solve(network, gap=0.25, threads=1)
    assert (solution.status, solution.stopped_by) == ("feasible", "gap")
    assert solution.lower_bound <= first.flow_after <= solution.flow_after <= 1.25 * solution.lower_bound


@pytest.mark.parametrize("method", ["exact", "lagrangian", "mip"])
@pytest.mark.parametrize("seconds", [0, 4, 12])
def test_whenever_it_stops_the_bound_holds(branching, clock, method, seconds):
    clock.tick = 1
    network, first = branching
    solution = ni.solve(network, method=method, time_limit=seconds)
    assert solution.lower_bound <= first.flow_after <= solution.flow_after <= solution.flow_before == first.flow_before
    assert seconds or (solution.status, solution.stopped_by) == ("feasible", "time_limit")


@pytest.mark.parametrize("seconds", [0, 60])
def test_a_frontier_cut_short_is_still_valid(branching, clock, seconds):
    clock.tick = 1
    network, first = branching
    points = ni.frontier(network, budget=15, time_limit=seconds).points
    assert [point.budget for point in points] == list(range(16))
    assert all(a.flow_after >= b.flow_after for a, b in pairwise(points))
    assert all(point.lower_bound <= point.flow_after and point.spent <= point.budget for point in points)
    assert points[-1].lower_bound <= first.flow_after <= points[-1].flow_after


def test_a_target_cut_short_is_still_met(branching):
    network, first = branching
    solution = ni.solve(network, target=first.flow_after, time_limit=0)
    assert solution.flow_after <= first.flow_after
    assert (solution.status, solution.stopped_by) == ("feasible", "time_limit")
    assert solution.target.cost_lower_bound <= first.spent
