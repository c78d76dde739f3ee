"""Solving on a subnetwork, with its chains merged, against enumeration on networks that are built to break that."""

import random
from itertools import combinations, pairwise

import pytest

import ni_tools as ni

from networks import document, load, random_document, seeds
from oracle import Oracle
from proofs import accepted, join, mutate, split, table_of, with_table

pytestmark = [pytest.mark.filterwarnings("ignore::ni_tools.InputWarning"), pytest.mark.usefixtures("subnetworks")]


def chained(seed):
    """Each arc is a chain, whose links mostly agree. Some have a dead end or a store beside them, or run both ways."""
    r = random.Random(f"chains {seed}")
    doc = random_document(seed, capacities="whole", costs="unit", size=(3, 4), horizons=(3, 4, 5))
    arcs, nodes = [], doc["nodes"]
    for arc in doc["arcs"][:6]:
        inner = [f"{arc['id']}.{i}" for i in range(r.randint(0, 2))]
        both_ways = r.random() < 0.3
        for i, (tail, head) in enumerate(pairwise([arc["from"], *inner, arc["to"]])):
            link = arc | {"id": f"{arc['id']}-{i}", "from": tail, "to": head, "directed": not both_ways}
            link |= {"transit": r.choice([0, 0, 1]), "capacity": r.choice([r.randint(1, 9), [r.randint(0, 9), 5, 2]])}
            arcs.append(link | r.choice([{}] * 5 + [{"cost": None}, {"cost": 2}, {"repair": r.choice([0, 2])}]))
        for name in inner:
            nodes += [{"id": name, "storage": 4}] * (r.random() < 0.15)
            if r.random() < 0.15:
                arcs.append(
                    {
                        "id": f"{name} spur",
                        "from": name,
                        "to": f"{name}!",
                        "capacity": 9,
                        "transit": 1,
                        "directed": False,
                    }
                )
    return doc | {"arcs": arcs, "budget": r.randint(1, 2)}


@pytest.mark.parametrize("seed", seeds(36))
def test_the_optimum_is_that_of_enumeration(seed, tmp_path):
    doc = chained(seed)
    network, optimum = load(doc), Oracle(doc).optimum(doc["budget"])
    for proof in (None, tmp_path / "proof"):
        solution = ni.solve(network, threads=1, proof=proof)
        assert (solution.status, solution.flow_after, solution.lower_bound) == ("optimal", optimum, optimum)
        assert ni.verify(solution, proof=proof).findings == ()
    assert ni.verify(ni.rank(network, top=4)).findings == ()


@pytest.mark.parametrize("seed", seeds(12))
def test_a_chain_is_safe_only_when_all_its_links_are(seed):
    doc = chained(seed) | {"budget": 1}

    def guaranteed(chosen):
        return Oracle(
            doc | {"arcs": [arc | {"cost": None} if arc["id"] in chosen else arc for arc in doc["arcs"]]}
        ).optimum(1)

    choices = combinations([arc["id"] for arc in doc["arcs"]], 1)
    protection = ni.protect(load(doc), protect_budget=1, threads=1)
    assert (protection.status, protection.guaranteed) == ("optimal", max(map(guaranteed, choices)))
    assert ni.verify(protection).findings == ()


@pytest.mark.parametrize(
    "waiting",
    [
        {"arcs": [("a", "spur", 9, {"transit": 1, "cost": None, "directed": False})]},
        {"arcs": [("a", "b", 9, {"transit": 1, "cost": None}), ("b", "a", 9, {"transit": 1, "cost": None})]},
        {"nodes": [{"id": "a", "storage": 9}]},
    ],
    ids=["up a dead end", "by turning round", "in a store"],
)
def test_flow_can_wait_out_a_strike(waiting):
    """All 5 set out in period 0. No steady flow waits, so the first part lacks the links that save them."""
    arcs = [("s", "a", [5, 0], {"cost": None}), ("a", "t", 9, {"repair": 0}), *waiting.get("arcs", [])]
    solution = ni.solve(load(document(arcs, nodes=waiting.get("nodes", []), horizon=3, budget=1)), threads=1)
    assert (solution.status, solution.flow_after) == ("optimal", 5) and solution.run["work"]["parts"] >= 1


@pytest.mark.parametrize("seed", seeds(30))
def test_a_proof_on_threads_passes_no_false_bound(seed, tmp_path):
    """Neither with its table changed, nor for a network whose chains no longer agree."""
    r, doc, proof = random.Random(seed), chained(seed) | {"budget": 1}, tmp_path / "proof"
    optimum = ni.solve(network := load(doc), threads=1, proof=proof).flow_after
    data = proof.read_bytes()
    assert accepted(data, network, 1) == optimum
    for _ in range(10):
        records = split(data)
        for record in records:
            if record[0]["record"] == "threads":
                table = table_of(record[1], 7)
                table[r.choice([3, 4, 5, 6, 6]), r.randrange(table.shape[1])] = r.randrange(2)
                record[:] = with_table(record[0], table)
        assert max(accepted(join(records), network, 1), accepted(mutate(data, r), network, 1)) <= optimum
    for change in ({"capacity": 1}, {"cost": 0}, {"cost": 1}, {"repair": None}, {"transit": 1}):
        other = doc | {"arcs": [arc | change if r.random() < 0.3 else arc for arc in doc["arcs"]]}
        assert accepted(data, load(other), 1) <= Oracle(other).optimum(1)


@pytest.mark.parametrize(
    ("change", "bound"), [({}, 15), ({"cost": 0}, 0), ({"repair": 1}, 0), ({"struck_with": "first"}, 0)]
)
def test_a_thread_is_believed_only_where_its_first_link_stands_for_the_rest(tmp_path, change, bound):
    link = {"capacity": 5, "transit": 1}
    first = link | {"id": "first", "from": "s", "to": "a", "repair": 0}
    second = link | {"id": "second", "from": "a", "to": "t"}
    doc = document([], horizon=5, budget=1) | {"arcs": [first, second | {"repair": 0}]}
    ni.solve(load(doc), proof=tmp_path / "proof")
    data = (tmp_path / "proof").read_bytes()
    changed = second | ({} if "struck_with" in change else {"repair": 0}) | change
    assert b'"threads"' in data and accepted(data, load(doc | {"arcs": [first, changed]}), 1) == bound
