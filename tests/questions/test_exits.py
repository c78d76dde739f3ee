"""Who has only one way out, against networkx."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import pytest

import ni_tools as ni

from networks import document, layered_document, load, seeds, steady_document, with_homes

pytestmark = pytest.mark.filterwarnings("ignore::ni_tools.InputWarning")


def with_a_way_out(doc, struck):
    def carries(part):
        capacity = part.get("capacity")
        return any(value != 0 for value in (capacity if isinstance(capacity, list) else [capacity]))

    graph = nx.DiGraph()
    nodes = {node["id"]: node for node in doc["nodes"]}
    graph.add_nodes_from(name for name, node in nodes.items() if carries(node) and ("node", name) not in struck)
    for arc in doc["arcs"]:
        if (
            carries(arc)
            and ("arc", arc.get("struck_with", arc["id"])) not in struck
            and {arc["from"], arc["to"]} <= set(graph)
        ):
            graph.add_edges_from([(arc["from"], arc["to"]), (arc["to"], arc["from"])][: 2 - arc.get("directed", True)])
    graph.add_node("out")
    graph.add_edges_from((sink, "out") for sink in doc["sinks"] if sink in graph and nodes[sink].get("demand") != 0)
    return nx.ancestors(graph, "out") & set(doc["sources"])


def closing_targets(doc):
    parts = [("arc", arc, 1) for arc in doc["arcs"] if "struck_with" not in arc] + [
        ("node", n, None) for n in doc["nodes"]
    ]
    closing = [(kind, part, cost) for kind, part, cost in parts if part.get("damage", [1])[0] == 1]
    return {
        (kind, part["id"]): part.get("cost", cost) for kind, part, cost in closing if part.get("cost", cost) is not None
    }


@pytest.mark.parametrize("seed", seeds(40))
def test_costs_and_pockets_are_those_of_enumeration(seed):
    doc = with_homes(layered_document(seed) if seed % 2 else steady_document(seed), seed)
    doc["budget"] = min(doc["budget"], 2)
    exits, targets = ni.exits(load(doc)), closing_targets(doc)
    assert ni.verify(exits).findings == ()

    free = {target for target, cost in targets.items() if not cost}
    least = {}
    for size in range(4):
        for chosen in itertools.combinations(targets.keys() - free, size):
            if (spent := sum(targets[target] for target in chosen)) <= doc["budget"]:
                for source in set(doc["sources"]) - with_a_way_out(doc, free | set(chosen)):
                    least[source] = min(spent, least.get(source, spent))
    assert {source.node: source.cost for source in exits.sources if source.cost is not None} == least

    lost = {target: with_a_way_out(doc, ()) - with_a_way_out(doc, {target}) for target in targets}
    greatest = {frozenset(some) for some in lost.values() if some and not any(some < more for more in lost.values())}
    assert sorted(map(sorted, greatest)) == sorted(sorted(pocket.sources) for pocket in exits.pockets)
    assert all(lost[pocket.kind, pocket.id] == set(pocket.sources) for pocket in exits.pockets)


@pytest.mark.parametrize("seed", seeds(5))
def test_with_unit_costs_it_is_the_number_of_separate_ways_out(cli, seed):
    r = random.Random(seed)
    streets = nx.grid_2d_graph(7, 7)
    streets.remove_edges_from(r.sample(sorted(streets.edges), 22))
    streets = nx.relabel_nodes(streets, lambda node: "{}/{}".format(*node))
    sinks = [name for name in ("0/0", "0/6", "6/3") if streets.degree[name]]
    rows = "".join(f"{tail},{head},1,no\n" for tail, head in streets.edges)
    flags = [f"--sink={name}" for name in sinks]
    exits = cli("exits", *flags, "--budget", 3, given=f"from,to,capacity,directed\n{rows}").json
    graph = nx.DiGraph(streets)
    nx.set_edge_attributes(graph, 1, "capacity")
    graph.add_edges_from((name, "out") for name in sinks)
    ways = {
        name: nx.maximum_flow_value(graph, name, "out")
        for name in streets
        if streets.degree[name] and name not in sinks
    }
    assert {source["node"]: source["cost"] for source in exits["sources"]} == {
        n: w if w <= 3 else None for n, w in ways.items()
    }


VILLAGE = document(
    [
        ("farm", "village", 5, {"id": "lane", "directed": False}),
        ("village", "town", 5, {"id": "valley road", "directed": False}),
        ("hut", "town", 5, {"id": "track"}),
        ("town", "t", 5),
        ("town", "t", 5),
    ],
    sources=("hut", "farm", "village", "town"),
    version=3,
    nodes=[
        {"id": name, "supply": supply, "x": x, "y": supply % 7}
        for x, (name, supply) in enumerate([("hut", 2), ("farm", 5), ("village", 90), ("town", 1000)])
    ]
    + [{"id": "t", "x": 5, "y": 5}],
)


def test_a_village_and_its_farm_are_one_pocket_in_every_form(cli, tmp_path):
    result = cli("exits", given=VILLAGE)
    assert result.json["pockets"] == [
        {"arc": "valley road", "supply": 95, "sources": ["farm", "village"]},
        {"arc": "track", "supply": 2, "sources": ["hut"]},
    ]
    assert cli("convert", given=result).out == result.out
    assert (
        "The greatest depends on valley road: 2 sources with a supply of 95."
        in cli("report", "--to", "markdown", given=result).out
    )
    assert "the only way out for 2 sources" in cli("report", "--to", "html", given=result).out
    features = {
        f["properties"]["id"]: f["properties"] for f in cli("convert", "--to", "geojson", given=result).json["features"]
    }
    assert (features["valley road"]["only_way_out_of"], features["lane"]["pocket"]) == (1, 1)
    assert (features["town"]["cost_to_cut_off"], features["farm"]["cost_to_cut_off"]) == (2, 1)
    exits = ni.exits(load(VILLAGE), top=1, budget=Fraction(3, 2))
    assert (len(exits.pockets), exits.pockets_in_all, exits.sources[-1].cost) == (1, 2, None) and ni.verify(exits)
    assert list(ni.to_frame(exits).supply) == [95] and list(ni.to_frame(exits, "sources").cost[:3]) == [1, 1, 1]


@pytest.mark.parametrize(
    "lie",
    [
        lambda exits: exits["sources"][0].update(cost=2),
        lambda exits: exits["sources"][3].update(cost=None),
        lambda exits: exits["pockets"][0].update(supply=96),
        lambda exits: exits["pockets"][0].update(arc="lane", sources=["farm"], supply=5),
        lambda exits: exits["pockets"][0]["sources"].pop(),
        lambda exits: exits["pockets"].reverse(),
        lambda exits: exits["pockets"].pop(0),
        lambda exits: exits.update(pockets_in_all=3),
    ],
)
def test_a_false_claim_is_found(cli, lie):
    exits = cli("exits", given=VILLAGE).json
    lie(exits)
    assert cli("verify", given=exits).status == 1


def test_it_needs_a_sink(cli):
    assert cli("exits", given="from,to,capacity\na,b,1\n").refused("--sink")
