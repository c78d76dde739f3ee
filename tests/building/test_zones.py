"""Supplies and demands from maps, tables and flags, and through every format."""

import json

import networkx as nx
import pytest

import ni_tools as ni

from networks import document, load, random_document, seeds, with_zones
from oracle import Oracle, quiet_highs

ROADS = "from,to,capacity,transit\na,c,3,1\nb,c,3,1\nc,d,5,1\nc,e,5,1\n"
PLACES = "id,x,y\na,0,0\nb,0,2\nc,2,1\nd,4,0\ne,4,2\n"


def box(west, south, east, north, **properties):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}


def point(x, y, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": [x, y]}}


@pytest.fixture
def solve(cli, tmp_path):
    def run(sources, sinks, *flags, command="solve"):
        (tmp_path / "nodes.csv").write_text(PLACES)
        for role, features in (("source", sources), ("sink", sinks)):
            (tmp_path / role).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
            flags += (f"--{role}-file", tmp_path / role)
        return cli(command, "--nodes", tmp_path / "nodes.csv", "--horizon", 5, "--budget", 0, *flags, given=ROADS)

    return run


def flows(run):
    return {zone["node"]: zone["flow"] for zone in run.json["zones"]}


def test_a_polygon_with_a_supply_is_one_zone(solve, cli):
    run = solve([box(-1, -1, 1, 3, name="West", supply=30)], [box(3, -1, 5, 3)])
    assert flows(run) == {"West": 24} and "warning" not in run.err
    assert "6 are left behind." in " ".join(cli("report", given=run).out.split())


def test_points_and_shelters_and_another_property(solve, cli):
    sources = [box(-1, -1, 1, 1, people="20"), point(0, 2, people="4")]
    run = solve(sources, [box(3, -1, 5, 3, name="c", demand=100)], "--column", "supply=people")
    assert flows(run) == {"zone 1": 12, "zone 2": 4, "c 2": 16}
    text = " ".join(cli("report", given=run).out.split())
    assert "8 are left behind, in zone 1" in text and "Room left" in text


def test_one_supply_for_all_the_sources(solve, cli):
    run = solve([box(-1, -1, 1, 3)], [box(3, -1, 5, 3)], "--supply", 7, "--undirected", "--demand", 9)
    assert flows(run) == {"zone": 7, "shelter": 7}
    again = cli("convert", "--source", "a", given=run.json["network"]).json
    assert again["sources"] == ["a"] and "zone" not in {arc["from"] for arc in again["arcs"]}
    assert flows(cli("solve", "--supply", 2, given=run.json["network"]))["zone"] == 2


def test_what_is_doubtful_is_said(solve):
    safe = [box(3, -1, 5, 3)]
    assert "give no supply" in solve([box(-1, -1, 1, 1, supply=2), box(-1, 1.5, 1, 3)], safe).err
    assert "both where flow starts" in solve([box(-1, -1, 5, 1, supply=2)], safe, "--pooled").err
    assert solve([box(-1, -1, 1, 1, supply=2), box(7, 7, 8, 8, supply=5)], safe).refused("holds no junction", "point")
    assert solve([box(-1, -1, 1, 1, supply=-2)], safe).refused("supply", "negative")
    assert solve([box(-1, -1, 1, 1)], safe, "--column", "supply=people").refused("no column 'people'")
    assert solve([box(-1, -1, 1, 3, supply=2)], safe, "--supply", 5).refused("--supply", "its own")


def test_a_table_of_nodes(cli, tmp_path):
    def solved(table):
        (tmp_path / "nodes.csv").write_text(table)
        return cli("solve", "--nodes", tmp_path / "nodes.csv", "--horizon", 5, "--budget", 0, given=ROADS)

    run = solved("id,role,supply,demand\na,source,9,0\nb,source,,0\nc,,0,0\nd,sink,0,15\n")
    assert run.json["flow_before"] == 15 and set(flows(run)) == {"a", "d"} and "warning" not in run.err
    assert solved("id,role,supply\na,source,9\nc,,4\nd,sink,\n").refused("'c' has a supply but is no source")
    balance = solved("id,role,demand\na,source,-9\nd,sink,9\n")
    assert balance.json["flow_before"] == 12 and "negative numbers" in balance.err


def test_in_python_and_networkx():
    network = ni.Network([ni.Arc("s", "t", None, cost=None)], ["s"], ["t"], nodes=[ni.Node("s", supply=2.5)])
    assert float(ni.solve(network, budget=1).flow_after) == 2.5
    assert ni.from_networkx(ni.to_networkx(network)).zone_nodes == network.zone_nodes
    graph = nx.DiGraph([("s", "a", {"capacity": 4}), ("a", "t", {"capacity": 4})])
    nx.set_node_attributes(graph, {"a": 1, "t": 1}, "demand")
    with pytest.raises(ni.InputError, match=r"node\.demand"):
        ni.from_networkx(graph, ["s"], ["t"])
    assert ni.from_networkx(graph, ["s"], ["t"], columns={"node.demand": ""}).zone_nodes == ()


@pytest.mark.parametrize("seed", seeds(12))
def test_every_format_keeps_them(cli, seed):
    doc = with_zones(random_document(seed, extended=True, capacities="whole", costs="unit"), seed)
    flow = Oracle(doc).flow()
    for to in ("dimacs", "graphml", "node-link"):
        assert cli("solve", "--budget", 0, given=cli("convert", "--to", to, given=doc)).json["flow_before"] == flow
    assert cli("solve", given=cli("expand", "--prune", given=doc)).json["flow_before"] == flow
    lines = cli("convert", "--to", "dimacs-flow", given=doc).out.splitlines()
    assert int(lines[2].split()[1]) == flow * int(lines[1].split()[-1])


@pytest.mark.parametrize("to", ["lp", "mps"])
def test_the_integer_program_has_them(tmp_path, to):
    arcs = [
        ("s", "t", 4, {"id": "a", "transit": 1, "repair": 1}),
        ("r", "t", 3, {"id": "b", "transit": 1, "repair": 1}),
    ]
    doc = document(arcs, ["s", "r"], nodes=[{"id": "s", "supply": 5}, {"id": "t", "demand": 99}], horizon=4, budget=1)
    ni.write(load(doc), path := tmp_path / f"model.{to}")
    highs = quiet_highs()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(Oracle(doc).optimum(1))
