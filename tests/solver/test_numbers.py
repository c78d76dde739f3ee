"""The inputs that break other max-flow tools."""

from dataclasses import replace
from decimal import Decimal as D

import pytest

import ni_tools as ni
from ni_tools.generate.grid import generate
from ni_tools.options.generating import Grid

from networks import document, load

FIXED = {"cost": None}
CASES = {
    "decimals": ([("s", "t", D("0.1")), ("s", "t", D("0.2")), ("s", "t", D("0.4"))], D("0.7"), D("0.3")),
    "past 32 bits": ([("s", "t", 2**31), ("s", "t", 2**32 + 1)], 2**31 + 2**32 + 1, 2**31),
    "past 53 bits": ([("s", "t", 2**53 + 1), ("s", "t", 2**53 + 2)], 2**54 + 3, 2**53 + 1),
    "past 64 bits": ([("s", "t", 2**80 + 1), ("s", "t", 2**80), ("s", "t", 1)], 2**81 + 2, 2**80 + 1),
    "1e18 beside decimals": (
        [("s", "a", D("1e18"), FIXED), ("a", "t", D("0.000001")), ("a", "t", D("0.000002")), ("a", "s", D("1e18"))],
        D("0.000003"),
        D("0.000001"),
    ),
    "a 1e18 path": ([("s", "t", 10**18), ("s", "t", D("0.125"))], D("1000000000000000000.125"), D("0.125")),
    "antiparallel, loops and zeros": (
        [("s", "a", 4), ("a", "s", 9), ("s", "s", 9), ("a", "t", 3), ("a", "t", 0), ("t", "a", 9), ("s", "t", 2)],
        5,
        2,
    ),
}


@pytest.mark.parametrize("method", ["exact", "lagrangian", "mip"])
@pytest.mark.parametrize("case", CASES)
def test_exact_flows(cli, case, method):
    arcs, before, after = CASES[case]
    solved = cli("solve", "--method", method, given=document(arcs, budget=1))
    assert (solved.json["flow_before"], solved.json["flow_after"]) == (before, after)
    assert solved.json["lower_bound"] <= after
    assert method == "lagrangian" or solved.json["status"] == "optimal"
    assert cli("verify", given=solved).status == 0


def test_digits_that_cannot_fit_are_rounded_with_a_warning():
    arcs = [("s", "t", D("12345.678901234567")), ("s", "t", D("0.00098765432109876543")), ("s", "t", D("99999.5"))]
    with pytest.warns(ni.InputWarning, match="rounded"):
        solution = ni.solve(load(document(arcs, budget=1)))
    assert solution.lower_bound <= solution.flow_after == arcs[0][2] + arcs[1][2]


def test_decimal_costs_add_up_exactly():
    arcs = [("s", "t", 1, {"cost": D("0.1")}), ("s", "t", 1, {"cost": D("0.2")})]
    assert ni.solve(load(document(arcs)), budget=0.3).flow_after == 0
    assert ni.solve(load(document(arcs)), budget=D("0.29999999999999999")).flow_after == 1


@pytest.mark.parametrize("seed", range(6))
def test_large_whole_flows_over_time_are_proved_to_the_unit(seed):
    """Noise in the last digits of scaled capacities leaves the leading digits of the optimum alone."""
    small = generate(Grid(6, 6, cost=(1, 3), transit=(0, 3), repair=(0, 3), budget=8, horizon=18, seed=seed))
    arcs = [arc._replace(capacity=arc.capacity * 10**7 + i * 37 % 100) for i, arc in enumerate(small.arcs)]
    solution = ni.solve(replace(small, arcs=arcs), threads=1)
    assert (solution.status, solution.flow_after // 10**7) == ("optimal", ni.solve(small).flow_after)
    assert "highs_bounds" not in solution.run["work"]
