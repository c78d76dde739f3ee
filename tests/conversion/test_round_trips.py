"""What a format can hold comes back unchanged."""

from dataclasses import replace
from decimal import Decimal

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ni_tools as ni
from ni_tools.conversion.documents import to_json
from ni_tools.conversion.reading import read_document, read_network
from ni_tools.conversion.writing import render
from ni_tools.options.reading import Options

from networks import AWKWARD, RIVER, load, random_document

WHOLE_FORMATS = ["json", "dimacs", "graphml", "node-link"]
names = st.sampled_from([*AWKWARD, "007", "1e3", "inf", "null", "#1", "c", "p max 1 1", "a,b", "a;b", " x", "[1]"])
names |= st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn", "Z"]) | st.sampled_from("\"',\\"), min_size=1)
amounts = st.integers(0, 2**70) | st.decimals(0, 10**6, places=3) | st.decimals(0, 1, places=20)
metas = st.recursive(st.none() | st.booleans() | st.integers() | names, lambda m: st.dictionaries(names, m, max_size=2))


def back(network, to):
    options = Options.of({"sources": network.sources, "sinks": network.sinks}) if to in ("csv", "tsv") else Options()
    return read_network(render(network, to).encode(), to, options)


def essence(network):
    nodes = {name: network.node(name) for name in network.node_index}
    return nodes, replace(network, nodes=[ni.Node(name) for name in sorted(nodes)])


@pytest.mark.parametrize("to", [*WHOLE_FORMATS, "csv", "tsv"])
@pytest.mark.parametrize("seed", range(30))
def test_seeded_networks(seed, to):
    network = load(random_document(seed, extended=True))
    if to in WHOLE_FORMATS:
        assert essence(back(network, to)) == essence(network)
    else:
        network = ni.Network(
            [*network.arcs, *(ni.Arc(n, n, 1) for n in network.node_index)], network.sources, network.sinks
        )
        assert back(network, to) == network


@pytest.mark.parametrize("to", [*WHOLE_FORMATS, "csv", "tsv"])
@given(st.lists(names, min_size=4, max_size=4, unique=True), amounts, st.none() | amounts, metas)
def test_any_names_numbers_and_meta(to, ids, capacity, cost, meta):
    source, sink, first, second = ids
    arcs = [ni.Arc(source, sink, capacity, cost, id=first, meta=meta), ni.Arc(sink, source, None, id=second)]
    more = {"name": first, "meta": meta, "budget": cost, "nodes": [ni.Node(sink, Decimal("-1.500"), 2, meta=meta)]}
    network = ni.Network(arcs, [source], [sink], **(more if to in WHOLE_FORMATS else {}))
    assert essence(back(network, to)) == essence(network)


@pytest.mark.parametrize("seed", range(15))
def test_every_document(seed):
    network = load(random_document(seed, extended=True, capacities="decimal", costs="whole"))
    solution = ni.solve(network)
    for document in (ni.expand(network), solution, ni.schedule(solution), ni.frontier(network, budget=2)):
        text = to_json(document)
        assert to_json(read_document(text.encode(), "file", Options())) == text


@pytest.mark.parametrize("seed", range(20))
def test_networkx_graphs(seed):
    network = load(random_document(seed, extended=True))
    returned = ni.from_networkx(ni.to_networkx(network))
    assert (set(returned.arcs), essence(returned)[0]) == (set(network.arcs), essence(network)[0])
    assert (returned.sources, returned.budget, returned.horizon) == (network.sources, network.budget, network.horizon)


def test_a_networkx_graph_of_floats_and_tuples():
    graph = nx.grid_2d_graph(2, 3)
    nx.set_edge_attributes(graph, 0.1, "width")
    network = ni.from_networkx(graph, [(0, 0)], [(1, 2)], budget=1, columns={"capacity": "width"})
    solution = ni.solve(network)
    assert (solution.flow_before, solution.flow_after) == (Decimal("0.2"), Decimal("0.1"))


def test_meta_passes_through_the_pipeline(cli):
    doc = RIVER | {"meta": {"a": [1, Decimal("0.10")]}, "arcs": [arc | {"meta": arc["id"]} for arc in RIVER["arcs"]]}
    network = cli("schedule", given=cli("solve", given=cli("expand", given=doc))).json["solution"]["network"]
    assert (network["meta"], [arc["meta"] for arc in network["arcs"]]) == (doc["meta"], ["road", "bridge", "ferry"])


def test_what_csv_cannot_hold_gets_a_warning(cli):
    assert all(word in cli("convert", "--to", "csv", given=RIVER).err for word in ("sources", "budget", "nodes"))


def test_each_arc_and_strike_has_a_line(cli):
    lines = cli("solve", given=RIVER).out.splitlines()
    assert sum('"from"' in line for line in lines) == 3
    assert sum('"arc": "bridge"' in line for line in lines) == 2


def test_the_suffix_names_the_format(river, tmp_path):
    for name, start in {"a.max": b"c ", "a.graphml": b"<?xml", "a.json.gz": b"\x1f\x8b"}.items():
        ni.write(ni.read(river), tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
        assert essence(ni.read(tmp_path / name)) == essence(ni.read(river))
