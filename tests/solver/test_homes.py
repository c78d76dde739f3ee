"""People at every junction, and departure curves: against enumeration, linear programs and the checker."""

import random
import zlib
from fractions import Fraction

import numpy as np
import pytest

import ni_tools as ni
from ni_tools.kernels.maxflow import Stopped

from engines import NEVER_HANDED_OVER, WITH_HOMES, on_engine
from networks import document, layered_document, load, random_document, seeds, steady_document, with_homes
from oracle import Oracle
from proofs import accepted, join, split

pytestmark = pytest.mark.filterwarnings("ignore::ni_tools.InputWarning")


@pytest.fixture
def regions(follow):
    """Any steady network with a zone is searched by regions, to the end."""
    follow(**WITH_HOMES, **NEVER_HANDED_OVER)


def any_document(seed):
    """Every other one is steady."""
    if seed % 2:
        return with_homes(steady_document(seed), seed)
    kinds = {"capacities": "whole", "costs": random.Random(seed).choice(["unit", "whole", "free"])}
    return with_homes(random_document(seed, extended=True, **kinds), seed)


def plain(doc):
    """For the oracle, which knows no shared strikes."""
    return doc | {"arcs": [arc for arc in doc["arcs"] if "struck_with" not in arc]}


def supplies_of(doc):
    supplies = {}
    for node in (node for node in doc["nodes"] if "supply" in node):
        zone = node.get("zone", node["id"])
        supplies[zone] = supplies.get(zone, 0) + node["supply"]
    return supplies


@pytest.mark.parametrize("seed", seeds(30))
def test_the_optimum_is_that_of_enumeration_and_the_shares_those_of_linear_programs(regions, seed, tmp_path):
    doc, proof = plain(any_document(seed)), tmp_path / "proof"
    solution, oracle = ni.solve(load(doc), proof=proof, threads=1), Oracle(doc)
    assert (solution.status, solution.flow_after) == ("optimal", oracle.optimum(doc["budget"]))
    assert ni.verify(solution, proof=proof).findings == ()
    fair = oracle.fair_amounts([(s.kind, s.id, s.period or 0) for s in solution.strikes], supplies_of(doc))
    assert {zone.id: float(zone.flow) for zone in solution.zones if zone.id in fair} == pytest.approx(fair, abs=1e-4)


@pytest.mark.parametrize("seed", seeds(8))
def test_every_question_gets_the_answer_of_the_expanded_network(regions, seed, tmp_path):
    network, proof = load(with_homes(steady_document(seed), seed)), tmp_path / "proof"
    half = float(ni.solve(network, budget=0).flow_before) / 2
    questions = [
        (ni.frontier, {"budget": network.budget}, lambda found: [point.flow_after for point in found.points]),
        (ni.solve, {"target": half}, lambda found: (found.target.reached, found.target.cost_lower_bound)),
        (ni.protect, {"protect_budget": 2}, lambda found: (found.status, found.guaranteed)),
        (ni.rank, {"top": 5}, lambda found: [target.flow_after for target in found.targets]),
    ]
    for ask, keywords, essence in questions:
        proving = {} if ask is ni.rank else {"proof": proof}
        found = ask(network, **keywords, **proving)
        assert ni.verify(found, **proving).findings == (), ask
        with on_engine("expanded"):
            assert essence(found) == essence(ask(network, **keywords)), ask


@pytest.mark.parametrize("seed", seeds(10))
def test_weights_damage_and_scenarios_mix_with_homes(seed, tmp_path):
    network, proof = load(with_homes(layered_document(seed), seed)), tmp_path / "proof"
    solution = ni.solve(network, proof=proof, threads=1)
    assert solution.status == "optimal" and ni.verify(solution, proof=proof).findings == ()


@pytest.mark.parametrize("seed", seeds(24))
def test_clearance_times_are_those_of_trying_every_horizon(regions, seed, tmp_path):
    doc, proof, limit = plain(any_document(seed)), tmp_path / "proof", 7
    supplied = [node["id"] for node in doc["nodes"] if "supply" in node]
    doc |= {"sources": supplied, "budget": min(doc["budget"], 2)}
    percent = random.Random(seed).choice([100, 100, 90, 50])
    clearance = ni.clear(load(doc), f"{percent}%", horizon=limit, proof=proof, threads=1)
    assert clearance.status == "optimal" and ni.verify(clearance, proof=proof).findings == ()

    rest = Fraction(sum(supplies_of(doc).values()) - clearance.cut_off)
    assert clearance.amount == rest * percent / 100
    oracles = [Oracle(doc | {"horizon": horizon}) for horizon in range(limit + 1)]

    def first(flow, amount):
        return next((horizon for horizon, oracle in enumerate(oracles) if flow(oracle) >= amount), None)

    assert clearance.horizon_before == first(Oracle.flow, clearance.amount)
    assert clearance.horizon_after == first(lambda oracle: oracle.optimum(doc["budget"]), clearance.amount)
    has_shelters = any("demand" in node for node in doc["nodes"])
    for share in () if has_shelters else clearance.by_share:
        assert share.horizon_before == first(Oracle.flow, Fraction(share.share) * rest)
        assert share.horizon_after == first(lambda o: o.flow_after(clearance.solution), Fraction(share.share) * rest)


@pytest.mark.parametrize("seed", seeds(16))
def test_with_no_limit_a_clearing_ends_or_is_shown_never_to(regions, seed, tmp_path):
    doc, proof = any_document(seed), tmp_path / "proof"
    doc["sources"] = [node["id"] for node in doc["nodes"] if "supply" in node]
    clearance = ni.clear(load(doc), proof=proof, threads=1)
    assert clearance.status == "optimal" and ni.verify(clearance, proof=proof).findings == ()
    strikes_without_end = any(strike.cost == 0 for strike in clearance.solution.strikes)
    assert clearance.for_good == (clearance.horizon_after is None) or strikes_without_end
    times = [zone.horizon_before for zone in clearance.by_zone if zone.cut_off < zone.supply]
    assert not times or max(times) >= clearance.horizon_before == clearance.by_share[-1].horizon_before


@pytest.mark.parametrize("seed", seeds(12))
def test_a_region_proof_passes_no_false_bound(regions, seed, tmp_path):
    """Neither with a leaf changed or lost and the claim raised, nor for a weaker network."""
    r, proof = random.Random(seed), tmp_path / "proof"
    doc = with_homes(steady_document(seed, capacities="whole", costs="unit"), seed)
    optimum = ni.solve(network := load(doc), proof=proof).flow_after
    data = proof.read_bytes()
    assert accepted(data, network, doc["budget"]) == optimum
    for _ in range(20):
        records = [lie(record, r) for record in split(data) if record[0]["record"] != "leaf" or r.random() < 0.9]
        assert accepted(join(records), network, doc["budget"]) <= optimum
    for change in ({"capacity": 1}, {"cost": 0}, {"repair": None}, {"transit": 2}):
        arcs = [arc | change if "struck_with" not in arc and r.random() < 0.4 else arc for arc in doc["arcs"]]
        other = load(doc | {"arcs": arcs})
        assert accepted(data, other, doc["budget"]) <= ni.solve(other).flow_after


def lie(record, r):
    fields, body = record
    if fields["record"] == "end":
        return [fields | {"bound": fields["bound"] + 1}, body]
    if fields["record"] == "regions":
        return [fields | r.choice([{}, {}, {"strikes": 0}, {"ordered": fields["ordered"] // 2}]), body]
    if fields["record"] != "leaf":
        return record
    table = np.frombuffer(zlib.decompress(body), "<i8").reshape(3, -1).copy()
    if table.size and r.random() < 0.5:
        table[r.choice([1, 2]), r.randrange(table.shape[1])] += r.choice([1, 5, -1])
    body = zlib.compress(table.tobytes())
    return [fields | r.choice([{}, {}, {"path": fields["path"][:-1]}]) | {"bytes": len(body)}, body]


TWO_ZONES = document(
    [("a", "bridge", 9), ("b", "bridge", 9), ("c", "t", 1), ("bridge", "t", 6)],
    sources="abc",
    version=4,
    budget=0,
    nodes=[
        {"id": "a", "supply": 6, "zone": "north"},
        {"id": "b", "supply": 12, "zone": "south"},
        {"id": "c", "supply": 1, "zone": "south"},
    ],
)


def test_zones_that_share_a_bridge_get_equal_shares_and_an_unfair_split_is_found_out(cli):
    solution = cli("solve", given=TWO_ZONES).json
    assert [(zone["node"], round(zone["flow"] * 19)) for zone in solution["zones"]] == [("north", 42), ("south", 91)]
    assert cli("verify", given=solution).status == 0
    solution["zones"] = [{"node": "north", "flow": 6}, {"node": "south", "flow": 1}]
    assert "not fair" in "".join(cli("verify", given=solution)[1:])


def test_a_town_is_searched_by_regions_with_no_copies(tmp_path):
    grid = ni.grid(6, 6, sources=1, sinks=3, transit=(1, 2), cost=1, repair=4, seed=3, undirected=True)
    junctions = [name for name in grid.node_index if name not in grid.sinks]
    town = ni.Network(grid.arcs, junctions, grid.sinks, nodes=[ni.Node(name, supply=60) for name in junctions])
    clearance = ni.clear(town, budget=2, proof=tmp_path / "proof")
    assert clearance.status == "optimal" and clearance.solution.run["work"]["copies"] == 0
    assert clearance.horizon_before < clearance.horizon_after <= clearance.horizon_before + 10
    assert ni.verify(clearance, proof=tmp_path / "proof").findings == ()


def test_shares_that_a_limit_cuts_short_are_left_out_and_never_guessed(cli, monkeypatch):
    def stopped(*_, **__):
        raise Stopped

    monkeypatch.setattr("ni_tools.flows.shares.fair_shares", stopped)
    ran = cli("solve", given=TWO_ZONES)
    solution = ran.json
    assert "zones" not in solution and solution["run"]["zones_left_out"] and "--time-limit" in ran.err
    assert "how many leave each zone" in cli("verify", given=solution).out
    assert "who is left behind" in " ".join(cli("report", given=solution).out.split())
    del solution["run"]["zones_left_out"]
    assert cli("verify", given=solution).status == 1


def side_streets(seed):
    """Return a main road with homes up many side streets, of which each carries little."""
    r = random.Random(seed)
    arcs = [(f"m{n}", f"m{n + 1}", 400) for n in range(4)] + [(f"h{n}", f"m{n % 4}", 90) for n in range(16)]
    arcs += [(f"h{n}", f"h{r.randrange(16)}", 50) for n in range(0, 16, 3)]
    nodes = [{"id": f"h{n}", "supply": r.randint(40, 200)} for n in range(16)]
    doc = document([arc for arc in arcs if arc[0] != arc[1]], sources=[node["id"] for node in nodes], sinks=["m4"])
    arcs = [arc | {"transit": 1, "repair": 0 if arc["from"].startswith("m") else 5} for arc in doc["arcs"]]
    return doc | {"version": 4, "nodes": nodes, "arcs": arcs, "horizon": 6, "budget": 2}


@pytest.mark.parametrize("seed", seeds(4))
def test_light_streets_are_bounded_by_their_loads_and_that_proves_no_more_than_is_true(regions, seed, tmp_path):
    network, proof = load(side_streets(seed)), tmp_path / "proof"
    solution = ni.solve(network, proof=proof, threads=1)
    with on_engine("expanded"):
        assert solution.flow_after == ni.solve(network).flow_after
    records = split(proof.read_bytes())
    assert any("by_load" in fields for fields, _ in records) and ni.verify(solution, proof=proof).findings == ()
    for by_load in ([0], [1], [0, 1], [7]):
        forged = [
            lie([fields, body], None) if fields["record"] == "end" else [fields, body] for fields, body in records
        ]
        forged = [[fields | {"by_load": by_load} if "path" in fields else fields, body] for fields, body in forged]
        assert accepted(join(forged), network, 2) <= solution.flow_after
