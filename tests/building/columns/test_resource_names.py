"""How a network comes by its resources and their budgets, and keeps them in other formats."""

from collections import Counter

import pytest

import ni_tools as ni

from networks import document

ENDS = ["--source", "s", "--sink", "t"]
ROADS = [("s", "t", 5, {"resource": "fire"}), ("s", "t", 3, {"resource": "a=b c"}), ("s", "t", 1)]
NETWORK = document(ROADS, version=4, budget=0, budgets={"fire": 1, "a=b c": 0})


def resources(network):
    return [arc.get("resource") for arc in network["arcs"]]


@pytest.mark.parametrize("to", ["json", "graphml", "node-link", "dimacs", "csv"])
def test_a_format_keeps_them_or_says_that_it_cannot(cli, to):
    written = cli("convert", "--to", to, given=NETWORK)
    given_again = [*ENDS, "--budget", 0, "--budget", "fire=1", "--budget", "a=b c=0"] if to == "csv" else []
    assert ("budget" in written.err) == (to == "csv")
    solution = cli("solve", *given_again, given=written).json
    assert resources(solution["network"]) == resources(NETWORK)
    assert (solution["flow_after"], solution["spent"]) == (4, 0)
    assert (solution["budgets"], solution["spent_by"]) == (NETWORK["budgets"], {"fire": 1, "a=b c": 0})


def test_numbers_under_resource_are_costs_and_names_are_resources(cli):
    def read(cell):
        (arc,) = cli("convert", *ENDS, given=f"from,to,capacity,resource\ns,t,5,{cell}\n").json["arcs"]
        return arc.get("cost", 1), arc.get("resource")

    assert [read("3"), read("fire"), read("")] == [(3, None), (1, "fire"), (1, None)]


@pytest.mark.parametrize("is_saved_first", [False, True])
def test_a_lookup_gives_bridges_their_own_resource(cli, tmp_path, is_saved_first):
    (lookup := tmp_path / "kinds.csv").write_text("bridge,resource\nyes,collapse\nno,crash\n")
    roads = "from,to,capacity,bridge\ns,t,9,yes\ns,t,8,viaduct\ns,t,3,\ns,t,2,no\ns,t,1,\n"
    if is_saved_first:
        roads = cli("convert", *ENDS, "--keep", "bridge", given=roads)
    budgets = ["--budget", "collapse=1", "--budget", "crash=2"]
    solution = cli("solve", *ENDS, "--lookup", lookup, *budgets, given=roads).json
    assert resources(solution["network"]) == ["collapse"] * 2 + ["crash"] * 3 and solution["flow_after"] == 9
    text = " ".join(cli("report", given=solution).out.split())
    assert "collapse" in text and "crash" in text


def test_a_resource_with_no_budget_names_the_nearest(cli):
    misspelt = NETWORK | {"budgets": {"fier": 1, "a=b c": 0}}
    for command in ("solve", "verify"):
        run = cli(command, given=misspelt)
        assert run.status == 2 and "'fire' has no budget" in run.err and "'fier'" in run.err


def test_a_budget_that_nothing_uses_names_the_nearest(cli):
    run = cli("solve", "--budget", "fier=2", given=NETWORK)
    assert run.json["flow_after"] == 4 and "warning" in run.err and "'fier'" in run.err and "'fire'" in run.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["fire=1", "fire=2"], "two budgets"),
        (["fire=1,crash=2"], "its own flag"),
        (["fire=-1"], "-1"),
        (["=1"], "name"),
    ],
)
def test_a_bad_named_budget_is_refused(cli, flags, words):
    run = cli("solve", *(word for flag in flags for word in ("--budget", flag)), given=NETWORK)
    assert run.status == 2 and words in run.err


def test_a_plain_budget_is_needed_only_by_plain_strikes(cli):
    unbudgeted = {key: value for key, value in NETWORK.items() if key != "budget"}
    assert cli("solve", given=unbudgeted).refused("no plain budget")
    assert cli("solve", "--resource", "fire", given=unbudgeted).json["flow_after"] == 4


def test_a_users_plan_keeps_to_each_budget(cli, tmp_path):
    (plan := tmp_path / "plan.csv").write_text("arc\ns->t#2\n")
    assert cli("solve", "--plan", plan, given=NETWORK).refused("a=b c")


def test_a_grid_is_split_among_them_and_is_otherwise_the_same(cli):
    plain = cli("gen", "--preset", "dnet100").json
    split = cli("gen", "--preset", "dnet100", "--budget", 2, "--budget", "air=3", "--budget", "sea=3").json
    assert (split["budget"], split["budgets"]) == (2, {"air": 3, "sea": 3})
    assert all(90 < count < 150 for count in Counter(resources(split)).values())
    assert [{key: arc[key] for key in arc if key != "resource"} for arc in split["arcs"]] == plain["arcs"]


def test_in_python():
    network = ni.Network([ni.Arc("s", "t", 5, resource="fire"), ni.Arc("s", "t", 3, resource="fire")], ["s"], ["t"])
    solution = ni.solve(network, budgets={"fire": 1})
    assert (solution.flow_after, solution.budgets, solution.spent_by) == (3, {"fire": 1}, {"fire": 1})
    with pytest.raises(ni.InputError, match="budgets="):
        ni.solve(network)
