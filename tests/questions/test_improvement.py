"""The best projects, against enumeration on networks that an independent program expands."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import inf

import pytest
from worth import Worth

import ni_tools as ni

from engines import ENGINES, on_engine
from networks import FEATURES, load, seeds, tiny_document

LIMIT = 7


def with_projects(doc, seed):
    """Some change the same arcs, and two make a new road through a node that nothing else reaches."""
    r = random.Random(f"projects {seed}")
    arcs = doc["arcs"]
    targets = [arc for arc in arcs if "struck_with" not in arc]
    ends = [doc["sources"][0], "new", doc["sinks"][-1]]
    new = [
        {"id": f"new{n}", "from": ends[n], "to": ends[n + 1], "capacity": 0, "transit": n, "repair": 1} for n in (0, 1)
    ]
    changes = [{arc["id"]: {"capacity": r.randint(1, 3)}} for arc in new]
    for _ in range(r.randint(2, 4)):
        one, other = r.sample(arcs, 2)
        changes.append(
            r.choice(
                [
                    {one["id"]: {"capacity": r.choice([5, 7, Decimal("4.5"), [0, 6]])}},
                    {one["id"]: {"capacity": 6}, other["id"]: {"capacity": r.choice([0, 6])}},
                    {r.choice(targets)["id"]: {"cost": None}},
                    {r.choice(targets)["id"]: {"repair": 0}},
                ]
            )
        )
    costs = [r.choice([1, 1, 1, 2, 0, Decimal("0.5")]) for _ in changes]
    projects = [{"id": f"p{n}", "cost": costs[n], "arcs": own} for n, own in enumerate(changes)]
    return doc | {"version": 5, "arcs": arcs + new, "nodes": [*doc["nodes"], {"id": "new"}], "projects": projects}


def built(doc, names):
    changes = {
        arc: own for project in doc["projects"] if project["id"] in names for arc, own in project["arcs"].items()
    }
    return doc | {"arcs": [arc | changes.get(arc["id"], {}) for arc in doc["arcs"]]}


def choices(doc, money):
    for size in range(len(doc["projects"]) + 1):
        for chosen in combinations(doc["projects"], size):
            arcs = [arc for project in chosen for arc in project["arcs"]]
            if len(set(arcs)) == len(arcs) and sum(project["cost"] for project in chosen) <= money:
                yield frozenset(project["id"] for project in chosen)


def worst_flow(doc, names, horizon):
    return Worth(built(doc, names) | {"horizon": horizon}).optimum()


def checked(improvement, folder):
    """It passes the checker with its proof, and reads back the same."""
    verdict = ni.verify(improvement, proof=folder / "proof")
    assert verdict, str(verdict)
    ni.write(improvement, folder / "answer.json")
    assert ni.read_document(folder / "answer.json") == improvement
    return improvement


@pytest.mark.parametrize("seed", seeds(70))
def test_by_flow_it_is_the_best_of_all_choices(seed, tmp_path):
    doc = with_projects(tiny_document(seed), seed)
    lists = [part.get(key) for part in doc["arcs"] + doc["nodes"] for key in ("capacity", "weight")]
    lists += [own.get("capacity") for project in doc["projects"] for own in project["arcs"].values()]
    if seed % 5 == 0 and list not in map(type, lists):
        del doc["horizon"]
    worst = cache(lambda names: worst_flow(doc, names, doc.get("horizon")))
    with on_engine(list(ENGINES)[seed % len(ENGINES)]):
        found = checked(
            ni.improve(load(doc), 2, static="horizon" not in doc, frontier=True, proof=tmp_path / "proof"), tmp_path
        )
    assert float(found.flow_unimproved) == pytest.approx(worst(frozenset()))
    for point in found.points:
        best = max(map(worst, choices(doc, point.project_budget)))
        chosen = frozenset(point.chosen)
        assert point.status == "optimal" and chosen in set(choices(doc, point.project_budget))
        assert (float(point.guaranteed), float(point.upper_bound), worst(chosen)) == pytest.approx(
            (best,) * 3, rel=2e-6
        )
        assert all(worst(chosen - {name}) < best - 1e-9 for name in chosen)
    singles = {project["id"]: worst(frozenset([project["id"]])) for project in doc["projects"]}
    assert {own.id: float(own.guaranteed) for own in found.alone} == pytest.approx(singles, rel=2e-6)
    assert {own.status for own in found.alone} == {"optimal"}
    assert [own.guaranteed for own in found.alone] == sorted((own.guaranteed for own in found.alone), reverse=True)


def for_a_clearing(seed):
    features = [name for name in FEATURES if name not in ("weights", "scenarios")]
    doc = tiny_document(seed, random.Random(seed).sample(features, seed % 5))
    return with_projects(doc | {"budget": seed % 3 and 1}, seed)


def worst_time(doc, names, amount):
    return next((horizon for horizon in range(LIMIT + 1) if worst_flow(doc, names, horizon) > amount - 1e-9), inf)


def amount_for(doc, seed):
    limits = [
        sum(node.get(field, inf) for node in doc["nodes"] if node["id"] in doc[role])
        for field, role in (("supply", "sources"), ("demand", "sinks"))
    ]
    return min(2 + seed % 5, *limits)


@pytest.mark.parametrize("seed", seeds(50))
def test_by_time_it_is_the_best_of_all_choices(seed, tmp_path):
    doc = for_a_clearing(seed)
    amount = amount_for(doc, seed)
    worst = cache(lambda names: worst_time(doc, names, amount))
    with on_engine(list(ENGINES)[seed % len(ENGINES)]):
        found = ni.improve(load(doc), 2, amount=amount, horizon=LIMIT, frontier=True, proof=tmp_path / "proof")
    checked(found, tmp_path)

    def time(horizon):
        return inf if horizon is None else horizon

    assert time(found.horizon_unimproved) == worst(frozenset())
    for point in found.points:
        best = min(map(worst, choices(doc, point.project_budget)))
        chosen = frozenset(point.chosen)
        assert (point.status, time(point.horizon_guaranteed), time(point.horizon_bound)) == ("optimal", best, best)
        assert worst(chosen) == best and all(worst(chosen - {name}) > best for name in chosen)
    singles = {project["id"]: worst(frozenset([project["id"]])) for project in doc["projects"]}
    assert {own.id: time(own.horizon_guaranteed) for own in found.alone} == singles


@pytest.mark.parametrize("seed", seeds(40))
def test_with_no_limit_its_bounds_hold_for_ever(seed, tmp_path):
    doc = for_a_clearing(seed)
    amount = amount_for(doc, seed)
    found = checked(ni.improve(load(doc), 2, amount=amount, proof=tmp_path / "proof"), tmp_path)
    times = [ni.clear(load(built(doc, names)), amount).horizon_after for names in choices(doc, 2)]
    best = min((time for time in times if time is not None), default=None)
    assert found.horizon_guaranteed == best
    assert found.horizon_bound == best or (best is None and found.status == "feasible")


@pytest.mark.parametrize("seed", seeds(40))
def test_a_ranking_by_time_has_each_targets_longest_delay(seed):
    doc = for_a_clearing(seed)
    amount = amount_for(doc, seed)
    at = cache(lambda horizon: Worth(doc | {"horizon": horizon}))
    if at(LIMIT).of([]) < amount:
        with pytest.raises(ni.InputError, match="even with no strikes"):
            ni.rank(load(doc), amount=amount, horizon=LIMIT)
        return

    def time(target):
        for horizon in range(LIMIT + 1):
            if all(at(horizon).of([own]) > amount - 1e-9 for own in at(horizon).costs if own[:2] == target):
                return horizon
        return inf

    times = {target: time(target) for target in {strike[:2] for strike in at(LIMIT).costs}}
    top = [None, 1, 2][seed % 3]
    with on_engine(list(ENGINES)[seed % len(ENGINES)]):
        ranking = ni.rank(load(doc), amount=amount, horizon=LIMIT, top=top)
    found = {(own.kind, own.id): inf if own.horizon_after is None else own.horizon_after for own in ranking.targets}
    assert found == {target: times[target] for target in found}
    assert list(found.values()) == sorted(times.values(), reverse=True)[:top]
    assert ni.verify(ranking), str(ni.verify(ranking))


def series():
    """Two pieces in a row pay only together, and a ferry pays a little alone."""
    arcs = [
        ni.Arc("quay", "mill", 4, id="lane"),
        ni.Arc("mill", "hill", 4, id="bridge"),
        ni.Arc("quay", "hill", 0, id="ferry"),
    ]
    projects = [
        ni.Project("<b>lane</b>", 1, {"lane": {"capacity": 9}}),
        ni.Project("=bridge", 1, {"bridge": {"capacity": 9}}),
        ni.Project("[bold]ferry", 1, {"ferry": {"capacity": 2}}),
    ]
    return ni.Network(arcs, ["quay"], ["hill"], budget=0, projects=projects, nodes=[ni.Node("quay", supply=36)])


def test_the_report_says_where_projects_pay_only_together_and_keeps_their_names_as_text():
    found = ni.improve(series(), 2, static=True)
    assert (found.chosen, found.flow_unimproved, found.guaranteed) == (("<b>lane</b>", "=bridge"), 4, 9)
    text = " ".join(ni.report(found).split())
    assert "These 2 projects pay only together" in text and "[bold]ferry" in text
    assert "<b>lane" not in ni.report(found, to="html") and "&lt;b&gt;lane" in ni.report(found, to="html")
    assert list(ni.to_frame(found)["id"]) == list(found.chosen) and list(ni.to_frame(found, "alone")["guaranteed"]) == [
        6,
        4,
        4,
    ]


def test_supplies_and_no_horizon_are_judged_by_time_and_a_frontier_ends_when_money_buys_nothing():
    found = ni.improve(series(), frontier=True)
    assert [point.horizon_guaranteed for point in found.points] == [8, 5, 3, 3][: len(found.points)]
    assert (found.clearance.horizon_after, found.horizon_unimproved, found.project_budget) == (3, 8, 2)


def test_a_share_is_of_the_whole_supply_so_that_a_rescue_counts():
    arcs = [ni.Arc("town", "hill", 5, id="road"), ni.Arc("farm", "hill", 0, id="ford")]
    nodes = [ni.Node(name, supply=10, zone=name.title()) for name in ("town", "farm")]
    network = ni.Network(
        arcs,
        ["town", "farm"],
        ["hill"],
        nodes=nodes,
        budget=0,
        projects=[ni.Project("raise", 1, {"ford": {"capacity": 1}})],
    )
    found = ni.improve(network, 1)
    assert (found.horizon_unimproved, found.horizon_guaranteed, found.status) == (None, 9, "optimal")
    none = ni.improve(network, 0)
    assert (none.horizon_guaranteed, none.horizon_bound, none.status) == (None, None, "optimal") and ni.verify(none)


EDITS = {
    "a lower upper bound": lambda doc: doc.update(upper_bound=8, guaranteed=8),
    "a higher guarantee": lambda doc: doc.update(upper_bound=10, guaranteed=10),
    "more money": lambda doc: doc.update(project_budget=3),
    "less money": lambda doc: doc.update(project_budget=1),
    "another choice": lambda doc: doc.update(chosen=["=bridge"]),
    "no attacks": lambda doc: doc.update(attacks=doc["attacks"][:1]),
    "no cut": lambda doc: doc["attacks"][-1]["sides"][0].update(entrances=[0, 0, 0]),
    "a strike past the budget": lambda doc: doc["attacks"][0].update(strikes=[{"arc": "lane", "cost": 1}]),
    "another unimproved flow": lambda doc: doc.update(flow_unimproved=3),
    "a better single": lambda doc: doc["alone"][1].update(guaranteed=5),
    "a worse single": lambda doc: doc["alone"][0].update(guaranteed=5),
    "another network": lambda doc: doc["solution"]["network"]["arcs"][2].update(capacity=1),
}
EDITS_BY_TIME = {
    "a later bound": lambda doc: doc.update(horizon_bound=4, status="feasible", stopped_by="converged"),
    "no bound": lambda doc: doc.update(horizon_bound=None, status="feasible", stopped_by="converged"),
    "an earlier guarantee": lambda doc: doc.update(horizon_guaranteed=2, horizon_bound=2),
    "an earlier point": lambda doc: doc["points"][1].update(horizon_guaranteed=4, horizon_bound=4),
    "a later unimproved time": lambda doc: doc.update(horizon_unimproved=9),
}


@pytest.mark.parametrize("edit", [*EDITS, *EDITS_BY_TIME])
def test_an_edited_improvement_fails(edit, tmp_path):
    path, proof = tmp_path / "answer.json", tmp_path / "proof"
    ni.write(ni.improve(series(), 2, static=edit in EDITS, frontier=edit not in EDITS, proof=proof), path)
    assert ni.verify(path, proof=proof)
    doc = json.loads(path.read_text())
    (EDITS | EDITS_BY_TIME)[edit](doc)
    path.write_text(json.dumps(doc))
    assert not ni.verify(path, proof=proof)


@pytest.mark.parametrize("amount", [None, 300])
def test_at_a_limit_it_gives_a_choice_with_valid_bounds(amount):
    network = ni.read(ni.grid(preset="dnet25"), widen="all")
    best, stopped = (ni.improve(network, 3, budget=2, amount=amount, time_limit=limit) for limit in (60, 0))
    assert (best.status, stopped.status, stopped.stopped_by) == ("optimal", "feasible", "time_limit") and ni.verify(
        stopped
    )
    if amount:
        assert stopped.horizon_bound <= best.horizon_guaranteed <= (stopped.horizon_guaranteed or inf)
    else:
        assert stopped.guaranteed <= best.guaranteed <= stopped.upper_bound


def test_with_builds_a_project_and_drops_those_that_it_excludes():
    network = ni.read(series(), widen="id=lane")
    built_network = ni.read(network, built=["<b>lane</b>"])
    assert built_network.arcs[0].capacity == 9 and [own.id for own in built_network.projects] == [
        "=bridge",
        "[bold]ferry",
    ]
    with pytest.raises(ni.InputError, match="exclude each other"):
        ni.read(network, built=["<b>lane</b>", "widen lane"])
    with pytest.raises(ni.InputError, match=r"no project 'bridge'.*=bridge"):
        ni.read(network, built="bridge")
    assert Fraction(ni.solve(network, static=True).flow_after) == 4
