"""Whatever ni-verify accepts is true, and every engine's answers are, on networks small enough to enumerate."""

import random

import pytest

from engines import ENGINES, on_engine
from forgery import answered, is_accepted, network_in, try_forgeries
from networks import FEATURES, seeds, tiny_document
from truth import Truth


@pytest.mark.parametrize("seed", seeds(27))
def test_an_answer_or_a_proof_with_one_field_changed_passes_only_if_it_is_true(seed, tmp_path):
    counts = try_forgeries(seed, 20, tmp_path)
    assert counts["answers accepted"] < counts["answers"] or not counts


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("feature", FEATURES)
def test_every_engine_is_right_on_every_feature_and_proves_it(engine, feature, tmp_path):
    for seed in seeds(2):
        r = random.Random(f"{engine} {feature} {seed}")
        questions = {"solution": [feature, r.choice(FEATURES)]}
        if feature not in ("weights", "scenarios"):
            questions["clearance"] = [feature, "supplies"]
        for kind, features in questions.items():
            with on_engine(engine):
                claim, proof = answered(tiny_document(r.randrange(10**6), features), kind, r, tmp_path / "proof")
                assert claim["status"] == "optimal" and is_accepted(claim, proof)
            Truth(network_in(claim)).check(claim)


@pytest.mark.parametrize(
    "lie", [{"flow_after": 0}, {"lower_bound": 99}, {"strikes": [], "spent": 0}, {"cut": []}, {"budget": 0}], ids=str
)
def test_the_oracle_itself_sees_a_lie(lie, tmp_path):
    claim, _ = answered(tiny_document(5, []), "solution", random.Random(0), tmp_path / "proof")
    with pytest.raises(AssertionError):
        Truth(network_in(claim)).check(claim | lie)
