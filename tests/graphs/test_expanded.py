"""ni-expand, and the edits of its output that ni-solve honours or refuses."""

import random
from copy import deepcopy

import networkx as nx
import pytest

from ni_tools.graphs.expanded.copies import make_copies, needed_copies

from networks import RIVER, load, random_document, seeds
from oracle import Oracle


def test_the_copies_of_the_river(cli):
    whole, pruned = (cli("expand", *flags, given=RIVER).json for flags in ([], ["--prune"]))
    assert (len(whole["nodes"]), len(whole["arcs"])) == (21, 6 + 6 + 5)
    periods = {name: [arc["period"] for arc in pruned["arcs"] if arc["arc"] == name] for name in ("road", "ferry")}
    assert periods == {"road": [0, 1, 2, 3], "ferry": [1, 2, 3]}
    assert {"id": "ferry@1", "from": "bank@1", "to": "town@3", "capacity": 2, "arc": "ferry", "period": 1} in whole[
        "arcs"
    ]


@pytest.mark.parametrize("flags", [[], ["--prune"]])
@pytest.mark.parametrize("seed", range(25))
def test_the_listed_graph_carries_the_flow_and_solves_alike(cli, seed, flags):
    doc = random_document(seed, extended=True, capacities="whole", costs="whole", horizons=(3, 4))
    oracle, expanded = Oracle(doc), cli("expand", *flags, given=doc)
    graph, nodes = nx.DiGraph(), {node["id"]: node for node in doc["nodes"]}
    graph.add_nodes_from("ST")
    for arc in expanded.json["arcs"]:
        graph.add_edge(arc["from"], ("arc", arc["id"]), capacity=10**9 if arc["capacity"] is None else arc["capacity"])
        graph.add_edge(("arc", arc["id"]), arc["to"])
    for copy in expanded.json["nodes"]:
        node = nodes[copy["node"]]
        split = node.get("capacity") is not None or node.get("cost") is not None
        if node["id"] in doc["sources"] and not copy.get("exit"):
            graph.add_edge("S", copy["id"])
        if (
            node["id"] in doc["sinks"]
            and copy.get("exit", False) == split
            and copy["period"] <= node.get("deadline", 9)
        ):
            graph.add_edge(copy["id"], "T")
    assert nx.maximum_flow_value(graph, "S", "T") == oracle.flow()
    assert cli("solve", given=expanded).json["flow_after"] == oracle.optimum(doc["budget"])


@pytest.mark.parametrize("seed", range(25))
def test_edited_and_deleted_copies_are_capacities_by_period(cli, seed):
    doc, r = random_document(seed, capacities="whole", costs="whole", horizons=(3, 4)), random.Random(seed)
    expanded, same = cli("expand", given=doc).json, deepcopy(doc)
    series = {arc["id"]: [arc["capacity"]] * 6 for arc in doc["arcs"]}
    for copy in r.sample(expanded["arcs"], 5):
        series[copy["arc"]][copy["period"]] = copy["capacity"] = r.choice([0, 1, 40])
        if copy["capacity"] == 0:
            expanded["arcs"].remove(copy)
    for arc in same["arcs"]:
        arc["capacity"] = series[arc["id"]]
    solved = cli("solve", given=expanded)
    assert solved.json["flow_after"] == Oracle(same).optimum(doc["budget"])
    assert cli("verify", given=solved).status == 0


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda doc: doc["arcs"][0].update(to="town@3"), "arcs[0].to"),
        (lambda doc: doc["arcs"][0].update(period=4), "arcs[0].period"),
        (lambda doc: doc["arcs"].append(doc["arcs"][0] | {"id": "new"}), "'new'"),
        (lambda doc: doc["arcs"].append(doc["arcs"][0]), "repeated"),
        (lambda doc: doc["nodes"].pop(3), "deleted"),
        (lambda doc: doc.update(horizon=5), "horizon"),
        (lambda doc: doc["network"]["arcs"][1].update(capacity=1), "base network"),
        (lambda doc: doc["network"]["arcs"][1].update(transit=2), "base network"),
    ],
)
def test_an_edit_that_would_be_ignored_is_refused(cli, edit, words):
    expanded = cli("expand", given=RIVER).json
    edit(expanded)
    assert cli("solve", given=expanded).refused(words)


@pytest.mark.parametrize("seed", seeds(150))
def test_the_copies_made_in_time_are_those_on_a_route(seed):
    network = load(random_document(seed, extended=seed % 2 == 0))
    every, needed = make_copies(network, network.horizon), needed_copies(network, network.horizon)
    wanted = every.select(every.needed())
    assert (needed.link.tolist(), needed.period.tolist()) == (wanted.link.tolist(), wanted.period.tolist())
