"""Solving with no expansion in time, against the expanded network and the checker."""

import random
import zlib
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

import ni_tools as ni
from ni_tools.solver.steady import fallback
from ni_tools.verification.claims import checker

from engines import HANDED_OVER, NEVER_HANDED_OVER, UNEXPANDED, on_engine
from networks import RIVER, document, load, seeds, steady_document, with_zones
from oracle import quiet_highs
from proofs import accepted, join, split

pytestmark = pytest.mark.filterwarnings("ignore::ni_tools.InputWarning")


@pytest.fixture(params=["static alone", "handed over"])
def steady(request, follow):
    """Even the smallest network is solved as a steady one: to the end, or only at its root."""
    follow(**UNEXPANDED, **(NEVER_HANDED_OVER if request.param == "static alone" else HANDED_OVER))
    return request.param


def expanded(ask, *args, **keywords):
    with on_engine("expanded"):
        return ask(*args, **keywords)


@pytest.mark.parametrize("seed", seeds(45))
def test_the_optimum_is_that_of_the_expanded_network(steady, seed, tmp_path):
    network, proof = load(steady_document(seed)), tmp_path / "proof"
    solution = ni.solve(network, threads=1, proof=proof)
    assert (solution.status, solution.flow_after) == ("optimal", expanded(ni.solve, network).flow_after)
    assert ni.verify(solution, proof=proof).findings == ()
    assert steady == "handed over" or solution.run["work"]["copies"] == 0


@pytest.mark.parametrize("seed", seeds(12))
def test_every_question_gets_the_answer_of_the_expanded_network(steady, seed, tmp_path):
    network, proof = load(steady_document(seed)), tmp_path / "proof"
    half = Decimal(ni.solve(network, budget=0).flow_before) / 2
    questions = [
        (ni.frontier, {"budget": network.budget}, lambda found: [point.flow_after for point in found.points]),
        (ni.solve, {"target": half}, lambda found: (found.target.reached, found.target.cost_lower_bound)),
        (ni.protect, {"protect_budget": 2}, lambda found: (found.status, found.guaranteed)),
        (ni.clear, {"amount": half, "horizon": 20}, lambda found: (found.horizon_before, found.horizon_after)),
        (ni.rank, {"top": 5}, lambda found: [target.flow_after for target in found.targets]),
    ]
    for ask, keywords, essence in questions:
        proving = {} if ask is ni.rank else {"proof": proof}
        found = ask(network, **keywords, **proving)
        assert ni.verify(found, **proving).findings == (), ask
        assert essence(found) == essence(expanded(ask, network, **keywords)), ask


def in_shorter_periods(doc, factor):
    """Capacities stay as they are for each period, so every flow grows by the factor."""

    def longer(part):
        changed = {field: part[field] * factor for field in ("transit", "supply", "demand") if part.get(field)}
        spans = (field for field in ("repair", "deadline") if part.get(field) is not None)
        return part | changed | {field: (part[field] + 1) * factor - 1 for field in spans}

    parts = {kind: list(map(longer, doc[kind])) for kind in ("arcs", "nodes")}
    return doc | parts | {"horizon": (doc["horizon"] + 1) * factor - 1}


@pytest.mark.parametrize("seed", seeds(4))
def test_with_periods_997_times_shorter_the_optimum_is_997_times_as_great(seed, tmp_path):
    doc, proof = steady_document(seed, capacities="whole"), tmp_path / "proof"
    solution = ni.solve(load(in_shorter_periods(doc, 997)), proof=proof)
    assert (solution.status, solution.flow_after) == ("optimal", 997 * expanded(ni.solve, load(doc)).flow_after)
    assert solution.run["work"]["copies"] == 0 and ni.verify(solution, proof=proof).findings == ()


@pytest.mark.parametrize(
    ("bridge", "more"),
    [
        ({"capacity": [7, 0, 7]}, {}),
        ({"damage": 0.5}, {}),
        ({}, {"nodes": [{"id": "town", "weight": 2}]}),
        ({}, {"nodes": [{"id": "bank", "storage": [0, 5]}]}),
        ({}, {"scenarios": [{"name": "dry"}, {"name": "wet", "arcs": {"ferry": {"capacity": 1}}}]}),
        ({}, {"arcs": [{"id": "lane", "from": "bank", "to": "town", "capacity": 3, "struck_with": "bridge"}]}),
        ({"capacity": 10**18 + 1}, {"arcs": [{"from": "depot", "to": "bank", "capacity": 10**18}] * 3}),
    ],
    ids=["by period", "damage", "weight", "storage by period", "scenarios", "shared strike", "past 64 bits"],
)
def test_a_network_that_is_not_steady_is_expanded(bridge, more):
    arcs = [arc | bridge if arc["id"] == "bridge" else arc for arc in RIVER["arcs"]] + more.get("arcs", [])
    plain = RIVER | {"version": 2, "horizon": 250, "nodes": []}
    assert ni.solve(load(plain)).run["work"]["copies"] == 0
    solution = ni.solve(load(plain | more | {"arcs": arcs}))
    assert solution.run["work"]["copies"] > 0 and ni.verify(solution).findings == ()


def test_strikes_lie_end_to_end_where_the_arc_crosses_the_cut():
    arcs = [("s", "a", 9, {"transit": 100, "cost": None}), ("a", "t", 5, {"transit": 50, "repair": 29})]
    solution = ni.solve(load(document(arcs, horizon=299, budget=2)))
    assert (solution.flow_before, solution.flow_after) == (5 * 150, 5 * 90)
    assert [strike.period for strike in solution.strikes] == [100, 130]
    assert [entry.period for entry in solution.cut] == list(range(160, 250))


@pytest.mark.parametrize("seed", seeds(25))
def test_a_static_proof_passes_no_false_bound(seed, tmp_path, follow):
    """Neither with a leaf changed or lost and the claim raised, nor for a weaker network."""
    follow(**UNEXPANDED, **NEVER_HANDED_OVER)
    r, proof = random.Random(seed), tmp_path / "proof"
    doc = steady_document(seed, capacities="whole", costs="unit")
    optimum = ni.solve(network := load(doc), proof=proof).flow_after
    data = proof.read_bytes()
    assert accepted(data, network, doc["budget"]) == optimum
    for _ in range(20):
        records = [lie(record, r) for record in split(data) if record[0]["record"] != "leaf" or r.random() < 0.9]
        assert accepted(join(records), network, doc["budget"]) <= optimum
    for change in ({"capacity": 1}, {"cost": 0}, {"repair": None}, {"transit": 2}):
        arcs = [arc | change if "struck_with" not in arc and r.random() < 0.4 else arc for arc in doc["arcs"]]
        other = load(doc | {"arcs": arcs})
        assert accepted(data, other, doc["budget"]) <= expanded(ni.solve, other).flow_after


def lie(record, r):
    fields, body = record
    if fields["record"] == "end":
        return [fields | {"bound": fields["bound"] + 1}, body]
    if fields["record"] != "leaf":
        return record
    table = np.frombuffer(zlib.decompress(body), "<i8").reshape(3, -1).copy()
    if table.size and r.random() < 0.5:
        table[2, r.randrange(table.shape[1]) if r.random() < 0.5 else slice(None)] *= r.choice([0, 2, -1])
    body = zlib.compress(table.tobytes())
    change = r.choice([{}, {"multiplier": "0/1"}, {"path": []}, {"shift": fields["shift"] - 1}])
    return [fields | change | {"bytes": len(body)}, body]


@pytest.mark.parametrize("seed", range(6))
def test_a_loop_or_a_store_with_more_digits_than_the_rest_changes_no_answer(steady, seed, tmp_path):
    doc, proof = steady_document(seed + 1, capacities="whole", costs="unit"), tmp_path / "proof"
    loop = {"capacity": Decimal("0.37"), "cost": Decimal("0.13"), "transit": 1, "repair": 0}
    loops = [loop | {"id": f"at {node['id']}", "from": node["id"], "to": node["id"]} for node in doc["nodes"]]
    waiting = load(
        doc | {"arcs": doc["arcs"] + loops, "nodes": [n | {"storage": Decimal("0.7")} for n in doc["nodes"]]}
    )
    optimum = expanded(ni.solve, load(doc)).flow_after
    for keywords in ({}, {"target": optimum}):
        solution = ni.solve(waiting, proof=proof, **keywords)
        assert (solution.status, solution.flow_after) == ("optimal", optimum)
        assert ni.verify(solution, proof=proof).findings == ()


def test_a_very_long_cut_is_written_in_runs(cli, monkeypatch):
    doc = document([("s", "t", 5, {"transit": 50, "repair": 29}), ("s", "t", 2)], horizon=299, budget=1)
    doc["arcs"][1]["cost"] = None
    whole = cli("solve", given=doc)
    monkeypatch.setattr("ni_tools.flows.cuts.MOST_ENTRIES", 500)
    in_runs = cli("solve", given=doc)
    solution = in_runs.json
    assert len(whole.json["cut"]) == 220 + 300
    assert [(entry["period"], entry["until"]) for entry in solution["cut"]] == [(30, 249), (0, 299)]
    assert cli("verify", given=in_runs).status == 0 and cli("convert", given=in_runs).json == solution
    assert cli("report", given=in_runs).out == cli("report", given=whole).out
    assert cli("schedule", given=in_runs).json["solution"]["cut"] == solution["cut"]
    solution["cut"][0]["until"] -= 1
    assert cli("verify", given=solution).status == 1


@pytest.mark.parametrize("seed", seeds(30))
def test_highs_finds_the_optimum_in_the_compact_program(cli, tmp_path, seed):
    doc, highs, path = steady_document(seed), quiet_highs(), tmp_path / ("program.mps", "program.lp")[seed % 2]
    assert cli("convert", "--compact", "-o", path, given=doc).status == 0
    highs.readModel(str(path))
    highs.run()
    assert highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
    assert highs.getObjectiveValue() == pytest.approx(float(expanded(ni.solve, load(doc)).flow_after), abs=1e-4)


def test_the_compact_program_is_refused_where_there_is_none(cli):
    assert cli("convert", "--compact", given=RIVER).refused("--compact", "mps or lp")
    weighted = RIVER | {"version": 2, "nodes": [{"id": "town", "weight": 2}]}
    assert cli("convert", "--compact", "--to", "lp", given=weighted).refused("--compact", "steady")
    assert cli("convert", "--compact", "--to", "lp", given=document([("s", "t", 1)], budget=1)).refused("static")


@pytest.mark.parametrize("seed", seeds(10))
def test_a_search_that_ends_early_has_a_proof_of_its_bound(seed, tmp_path, follow, monkeypatch):
    follow(**UNEXPANDED)
    monkeypatch.setattr(fallback.Fallback, "patience", lambda *_, gap: 10**5 * (1 + seed % 10))
    monkeypatch.setattr(fallback.Fallback, "is_ready", lambda _: True)
    monkeypatch.setattr(fallback.Fallback, "solve", lambda _, request, start: start)
    network, proof = ni.grid(5, 5, horizon=30, budget=8, seed=seed), tmp_path / "proof"
    solution = ni.solve(network, proof=proof)
    assert solution.lower_bound <= expanded(ni.solve, network).flow_after <= solution.flow_after
    assert b'"static"' in proof.read_bytes() or not solution.lower_bound
    assert ni.verify(solution, proof=proof).findings == ()


def test_a_clearing_gets_periods_short_enough_for_its_closures(cli):
    """600 cars at 60 an hour take ten hours. A closure of 90 s adds just that, and not a period of 6 minutes."""
    roads = "from,to,capacity (veh/h),time (min)\ns,t,60,3\n"
    flags = "--source s --sink t --supply 600 --repair 90s --budget 1"
    clearance = cli("clear", *flags.split(), given=roads).json
    delay = (clearance["horizon_after"] - clearance["horizon_before"]) * clearance["solution"]["period_seconds"]
    assert (clearance["status"], delay) == ("optimal", 90) and cli("verify", given=clearance).status == 0


def test_the_time_check_of_a_long_horizon_is_that_of_continuous_time(cli):
    """The road takes 100 s, and is closed for 250, so 3,250 s of the hour are left. Periods of 14.4 s miss that."""
    roads = "from,to,capacity (veh/h),time (s)\ns,t,3600,100\n"
    flags = "--source s --sink t --repair 250s --budget 1 --duration 1h --periods 250"
    solution = cli("solve", *flags.split(), given=roads).json
    check = solution["time_check"]
    assert abs(solution["flow_after"] - 3250) > 1 and check["periods"] == 100_000
    assert abs(check["flow_before"] - 3500) < 0.05 and abs(check["flow_after"] - 3250) < 0.05


@pytest.mark.parametrize("seed", seeds(20))
def test_a_ranking_with_zones_needs_no_expansion(seed, follow, monkeypatch):
    network = load(with_zones(steady_document(3 * seed + 1), seed))
    right = expanded(ni.rank, network, top=None)
    follow(**UNEXPANDED)
    monkeypatch.setattr("ni_tools.solver.expanded.engine.ExpandedEngine", None)
    ranking = ni.rank(network, top=None)
    assert {(t.id, t.flow_after) for t in ranking.targets} == {(t.id, t.flow_after) for t in right.targets}
    assert [t.flow_after for t in ranking.targets] == [t.flow_after for t in right.targets]


def without_zones(doc):
    nodes = [{key: value for key, value in node.items() if key not in ("supply", "demand")} for node in doc["nodes"]]
    return doc | {"nodes": nodes, "arcs": [arc | {"capacity": arc["capacity"] or 9} for arc in doc["arcs"]]}


def lies_about(solution, r):
    cut, strikes = list(solution.cut), list(solution.strikes)
    yield replace(solution, flow_before=solution.flow_before + 1)
    yield replace(solution, flow_after=solution.flow_after + 1)
    if cut:
        at = r.randrange(len(cut))
        moved = cut[at]._replace(period=cut[at].period + 1)
        for entries in ([], [moved], [cut[at]] * 2):
            yield replace(solution, cut=(*cut[:at], *entries, *cut[at + 1 :]))
    if strikes:
        later = strikes[0]._replace(period=min(solution.horizon, strikes[0].period + 1))
        for first in ([], [later], [strikes[0], later]):
            changed = (*first, *strikes[1:])
            yield replace(solution, strikes=changed, spent=sum(strike.cost for strike in changed), budget=10**18)


@pytest.mark.parametrize("seed", seeds(40))
def test_the_checker_says_the_same_with_no_expansion(seed, follow, monkeypatch):
    follow(**UNEXPANDED)
    solution = ni.solve(load(without_zones(steady_document(seed))), threads=1)
    lies = list(lies_about(solution, random.Random(seed)))
    on_copies = [ni.verify(lie).findings for lie in lies]
    follow(checked_copies=0)
    assert [ni.verify(lie).findings for lie in lies] == on_copies and on_copies[0]
    monkeypatch.setattr(checker, "PlainModel", None)
    assert ni.verify(solution)


@pytest.mark.parametrize("seed", seeds(20))
def test_the_checker_judges_a_ranking_alike_with_no_expansion(seed, follow):
    ranking = ni.rank(load(without_zones(steady_document(seed))), top=3)
    targets = ranking.targets
    lies = [replace(ranking, targets=targets[1:]), replace(ranking, targets=targets[::-1])]
    for step in (1, -1):
        lies.append(replace(ranking, targets=tuple(t._replace(flow_after=abs(t.flow_after + step)) for t in targets)))
    lies.append(replace(ranking, targets=tuple(t._replace(period=0) for t in targets)))
    on_copies = [ni.verify(lie).findings for lie in lies]
    follow(checked_copies=0)
    assert [ni.verify(lie).findings for lie in lies] == on_copies and ni.verify(ranking)


@pytest.mark.parametrize("most", [0, 10**6])
def test_a_stopped_frontier_leaves_out_only_long_repeats(most, monkeypatch):
    monkeypatch.setattr("ni_tools.limits.REPEATED_ENTRIES", most)
    frontier = ni.frontier(ni.grid(4, 4, horizon=12, seed=1), budget=5, time_limit=0)
    budgets = [point.budget for point in frontier.points]
    plans = {point.strikes for point in frontier.points}
    assert (budgets == list(range(6)) if most else len(budgets) == len(plans) < 6) and ni.verify(frontier)
