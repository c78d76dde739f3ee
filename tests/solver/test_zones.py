"""Supplies and demands, mixed with every other feature, against enumeration."""

import pytest
from worth import Worth

import ni_tools as ni

from networks import layered_document, load, random_document, seeds, with_zones
from oracle import Oracle


def proved(doc, path, **settings):
    solution = ni.solve(load(doc), proof=path, **settings)
    assert solution.status == "optimal" and ni.verify(solution, proof=path).findings == ()
    return solution


@pytest.fixture
def no_enumeration(follow):
    """Tiny networks would be settled by it before the search had split on a zone."""
    follow(search={"tiny_copies": 0})


@pytest.mark.usefixtures("no_enumeration")
@pytest.mark.parametrize("seed", seeds(80))
def test_the_optimum_is_that_of_enumeration(seed, tmp_path, request, follow):
    if seed % 3 == 0:
        request.getfixturevalue("subnetworks")
    if seed % 4 == 0:
        follow(engines={"most_zones": 0})
    doc = with_zones(
        random_document(seed, extended=seed % 2 == 0, capacities=["whole", "decimal", "ties"][seed % 3]), seed
    )
    oracle, solution = Oracle(doc), proved(doc, tmp_path / "proof", threads=1 + seed % 2)
    assert (solution.flow_before, solution.flow_after) == (oracle.flow(), oracle.optimum(doc["budget"]))
    periods = range(doc.get("horizon", 0) + 1)
    assert list(ni.schedule(solution).delivered_after) == [oracle.flow_after(solution, until=t) for t in periods]


@pytest.mark.usefixtures("no_enumeration")
@pytest.mark.parametrize("seed", seeds(40))
def test_with_weights_damage_and_scenarios(seed, tmp_path):
    doc = with_zones(layered_document(seed), seed)
    solution = proved(doc, tmp_path / "proof", threads=1)
    assert float(solution.flow_after) == pytest.approx(Worth(doc).optimum(), rel=1e-6, abs=1e-6)
