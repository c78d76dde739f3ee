"""Every bound that the solver reports is proved, and nothing false can be."""

import gzip
import random
import subprocess
import sys
from dataclasses import replace

import pytest
from worth import Worth

import ni_tools as ni
from ni_tools.cli.progress import Progress
from ni_tools.solver.expanded.bounds import flow_bound, window_bound

from networks import RIVER, layered_document, load, random_document, seeds, spread_document
from oracle import Oracle
from proofs import accepted, join, mutate, split

pytestmark = pytest.mark.filterwarnings("ignore::ni_tools.InputWarning")
BRANCHING = "--rows 7 --cols 7 --horizon 30 --budget 9 --cost 1:4 --repair 1:6 --seed"


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "plan.proof"


def grid(cli, seed, static=False):
    network = load(cli("gen", *BRANCHING.split(), seed).json)
    return replace(network, horizon=None) if static else network


@pytest.mark.parametrize("seed", sorted({*seeds(200), 571, 1005, 1172, 1351}))
def test_every_answer_is_proved(seed, proof):
    doc = [layered_document, spread_document, lambda own: random_document(own, extended=True)][seed % 3](seed)
    network, settings = load(doc), {"threads": 1 + seed % 2, "proof": proof}
    if seed % 10 == 0:
        found = ni.frontier(network, budget=doc["budget"], **settings)
    elif seed % 10 in (1, 2):
        found = ni.solve(network, target=ni.solve(network, budget=0).flow_before / 2, **settings)
    else:
        found = ni.solve(network, method="lagrangian" if seed % 10 == 3 else "exact", **settings)
    assert ni.verify(found, proof=proof).findings == ()


@pytest.mark.parametrize("seed", range(12))
def test_a_search_with_branches_is_proved(cli, seed, proof):
    solution = ni.solve(grid(cli, seed, static=seed % 3 == 0), threads=1 + seed % 2, proof=proof)
    assert str(ni.verify(solution, proof=proof)).endswith("So this plan is optimal.")


def test_a_stopped_search_proves_its_bound(cli, hard, proof, clock, monkeypatch):
    monkeypatch.setattr(Progress, "show", lambda _, line: clock.run_out_at("bound [1-9]", line))
    stopped = cli("solve", hard, "--proof", proof)
    assert stopped.json["lower_bound"] > 0 and "HiGHS" in stopped.err
    assert "not proved optimal" in cli("verify", "--proof", proof, given=stopped).out


@pytest.mark.parametrize("seed", seeds(40))
def test_no_change_passes_a_false_bound(seed, proof):
    r, doc = random.Random(seed), layered_document(seed)
    ni.solve(network := load(doc), proof=proof, threads=1)
    data, truth = proof.read_bytes(), Worth(doc)
    best = truth.optimum()
    assert float(accepted(data, network, doc["budget"])) == pytest.approx(best, rel=1e-6, abs=1e-7)
    assert max(accepted(mutate(data, r), network, doc["budget"]) for _ in range(25)) <= best + 1e-7
    assert accepted(data, network, doc["budget"] + 1) <= truth.optimum(doc["budget"] + 1) + 1e-7
    for change in ({"capacity": 0}, {"capacity": 1}, {"cost": 0}, {"repair": None}, {"transit": 2}, {"damage": 1}):
        arcs = [arc | change if "struck_with" not in arc and r.random() < 0.4 else arc for arc in doc["arcs"]]
        assert accepted(data, load(other := doc | {"arcs": arcs}), doc["budget"]) <= Worth(other).optimum() + 1e-7


@pytest.mark.parametrize("seed", range(20))
def test_sums_past_64_bits_stay_exact(seed, proof):
    doc, r = random_document(seed, capacities="huge", costs="unit"), random.Random(seed)
    ni.solve(network := load(doc), proof=proof, threads=1)
    best = Oracle(doc).optimum(doc["budget"])
    assert accepted(proof.read_bytes(), network, doc["budget"]) == best
    assert max(accepted(mutate(proof.read_bytes(), r), network, doc["budget"]) for _ in range(20)) <= best


def test_a_missing_or_weak_leaf_is_named(cli, proof):
    for seed in range(12):
        solution = ni.solve(grid(cli, seed), threads=1, proof=proof)
        if len(records := split(proof.read_bytes())) > 7:
            break
    deepest = max(range(len(records)), key=lambda index: len(records[index][0].get("path", ())))
    proof.write_bytes(join(records[:deepest] + records[deepest + 1 :]))
    assert "leaf" in ni.verify(solution, proof=proof).findings[0]
    records[-2][0]["bound"] += 1
    proof.write_bytes(join(records))
    assert "proves only" in ni.verify(solution, proof=proof).findings[0]


@pytest.mark.parametrize("module", [flow_bound, window_bound])
def test_a_solver_that_prunes_one_unit_early_is_caught(cli, monkeypatch, proof, module):
    honest = module.ceil_shift
    monkeypatch.setattr(module, "ceil_shift", lambda amount, shift: honest(amount, shift) + 1)
    networks = (grid(cli, seed, static=module is flow_bound) for seed in range(12))
    findings = [ni.verify(ni.solve(network, threads=1, proof=proof), proof=proof).findings for network in networks]
    assert any("proves only" in finding for own in findings for finding in own)


def test_a_proof_of_another_claim_exits_1(cli, proof):
    cli("solve", "--proof", proof, given=RIVER)
    other = cli("verify", "--proof", proof, given=cli("solve", "--budget", 1, given=RIVER))
    assert other.status == 1 and "the proof shows only 6" in other.out


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: data[:-5], "cut short"),
        (lambda data: data + b"x", "follows"),
        (lambda data: data.replace(b"ni-proof 5", b"ni-proof 9"), "Upgrade"),
        (lambda data: b"\x80\x04}.", "no proof"),
        (lambda data: data[:11] + b"[" * 10**7, "damaged"),
        (lambda data: data.replace(b'"width":', b'"width":999'), "width"),
    ],
)
def test_a_damaged_proof_is_refused(cli, proof, damage, words):
    solved = cli("solve", "--proof", proof, given=RIVER)
    proof.write_bytes(damage(proof.read_bytes()))
    assert cli("verify", "--proof", proof, given=solved).refused(proof.name, words)


def test_a_proof_is_replaced_whole_and_may_be_gzipped(cli, proof):
    solved = cli("solve", "--proof", proof, given=RIVER)
    proof.write_bytes(packed := gzip.compress(proof.read_bytes()))
    assert cli("solve", "--proof", proof, "--protect", "nothing", given=RIVER).refused("nothing")
    assert (proof.read_bytes(), list(proof.parent.iterdir())) == (packed, [proof])
    assert cli("verify", "--proof", proof, given=solved).status == 0


def test_a_batch_keeps_proofs(cli, river, tmp_path):
    assert cli("batch", river, "--budget", "1:2", "--proof", "--out-dir", tmp_path / "out").status == 0
    assert [bool(ni.verify(path, proof=path.with_suffix(".proof"))) for path in tmp_path.glob("out/*.json")] == [
        True
    ] * 2


def test_the_checker_imports_nothing_of_the_solver(cli, proof, tmp_path):
    cli("solve", "--proof", proof, "-o", tmp_path / "plan.json", given=RIVER)
    code = "import sys; from ni_tools.cli.verify import main; main(sys.argv[1:]); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "plan.json", "--proof", proof], text=True)
    assert "is optimal" in printed
    assert [name for name in ("solver", "expansion", "kernels") if f"ni_tools.{name}" in printed] == []


def test_a_huge_budget_is_proved_by_the_floor(proof):
    solution = ni.solve(load(RIVER), budget=10**30, proof=proof)
    assert ni.verify(solution, proof=proof).findings == ()
