"""Other programs read what we write, and find our answers in it."""

import json
import re
import subprocess
from fractions import Fraction

import networkx as nx
import pytest

from networks import AWKWARD, document, random_document
from oracle import Oracle, quiet_highs


def case(seed, **more):
    capacities = ("whole", "decimal", "ties")[seed % 3]
    return random_document(seed, extended=seed % 2, capacities=capacities, **more)


def lemon(path):
    done = subprocess.run(["dimacs-solver", "-long", path], capture_output=True, text=True, check=True)
    return int(re.search(r"Max flow value: (\d+)", done.stderr)[1])


def glpk(path, *flags):
    subprocess.run(["glpsol", *(flags or ["--maxflow"]), path, "-w", f"{path}.out"], capture_output=True, check=True)
    return Fraction(re.search(r"^s .* (\S+)$", path.with_name(f"{path.name}.out").read_text(), re.M)[1])


@pytest.mark.parametrize(("program", "solver"), [("dimacs-solver", lemon), ("glpsol", glpk)])
@pytest.mark.parametrize("seed", range(24))
def test_max_flow_solvers_find_both_flows(cli, needs, tmp_path, program, solver, seed):
    needs(program)
    doc, path = case(seed), tmp_path / "network.max"
    solved = cli("solve", given=doc)
    for line, given, key in (
        ("convert", doc, "before"),
        ("expand --prune", doc, "before"),
        ("convert", solved, "after"),
    ):
        assert cli(*line.split(), "-o", path, given=given).status == 0
        scale = int(re.search(r"^c scale (\d+)", path.read_text(), re.M)[1])
        assert solver(path) == solved.json[f"flow_{key}"] * scale


@pytest.mark.parametrize("seed", range(30))
def test_our_dimacs_meets_the_strictest_reading(cli, seed):
    text = cli("convert", "--to", "dimacs", given=random_document(seed, extended=True) | {"name": "é" * 99}).out
    assert re.fullmatch(r"(c [ -~]{1,78}\n)*p max \d+ \d+\nn \d+ s\nn \d+ t\n(a \d+ \d+ \d+\n)+", text, re.ASCII)
    header, _, _, *arcs = (line.split() for line in text.splitlines() if line[0] != "c")
    ends = {(int(arc[1]), int(arc[2])) for arc in arcs}
    assert len(ends) == len(arcs) == int(header[3]) and all(tail != head for tail, head in ends)
    assert {end for pair in ends for end in pair} == set(range(1, int(header[2]) + 1))


def test_the_flow_solution_follows_the_input_arcs(cli, samples):
    arcs = [
        list(map(int, line.split()[1:])) for line in (samples / "pipes.max").read_text().splitlines() if line[0] == "a"
    ]
    lines = cli("convert", samples / "pipes.max", "--to", "dimacs-flow").out.splitlines()
    flows = [list(map(int, line.split()[1:])) for line in lines if line[0] == "f"]
    assert all(flow[:2] == arc[:2] and 0 <= flow[2] <= arc[2] for flow, arc in zip(flows, arcs, strict=True))
    balance = [sum(x * ((head == node) - (tail == node)) for tail, head, x in flows) for node in range(1, 7)]
    assert "s 26" in lines and balance == [-26, 0, 0, 0, 0, 26]


@pytest.mark.parametrize("to", ["mps", "lp"])
@pytest.mark.parametrize("seed", range(26))
def test_highs_finds_the_optimum_in_our_program(cli, tmp_path, seed, to):
    doc, highs = case(seed, costs=("whole", "free", "decimal", "unit")[seed % 4]), quiet_highs()
    assert cli("convert", "-o", tmp_path / f"program.{to}", given=doc).status == 0
    highs.readModel(str(tmp_path / f"program.{to}"))
    highs.run()
    assert highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
    assert highs.getObjectiveValue() == pytest.approx(float(Oracle(doc).optimum(doc["budget"])), abs=1e-5)


@pytest.mark.parametrize(("to", "flag"), [("mps", "--freemps"), ("lp", "--lp")])
def test_programs_have_safe_names_and_a_key(cli, needs, tmp_path, to, flag):
    needs("glpsol")
    names = [*AWKWARD, "x\nEnd\nENDATA"]
    doc = document([("s", "t", i + 1, {"id": name}) for i, name in enumerate(names)], budget=2)
    cli("convert", "-o", tmp_path / f"program.{to}", given=doc)
    assert glpk(tmp_path / f"program.{to}", flag) == sum(range(len(names) - 1))
    assert all(f"= strike arc {json.dumps(name)}" in (tmp_path / f"program.{to}").read_text() for name in names)


@pytest.mark.parametrize("to", ["graphml", "node-link"])
@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph])
def test_networkx_reads_ours_and_we_read_its_own(cli, to, kind):
    graph = kind(nx.gnm_random_graph(8, 26, seed=2, directed=kind().is_directed()))
    graph.add_edges_from(list(graph.edges())[:3])
    for i, (*_, data) in enumerate(graph.edges(data=True)):
        data["capacity"] = float("inf") if i == 5 else i / 4 if i % 2 else i

    def flow(graph):
        simple = nx.DiGraph()
        for a, b, capacity in graph.to_directed().edges(data="capacity"):
            a, b = str(a), str(b)
            simple.add_edge(a, b, capacity=capacity + simple.get_edge_data(a, b, {}).get("capacity", 0))
        return nx.maximum_flow_value(simple, "0", "7")

    theirs = (
        "\n".join(nx.generate_graphml(graph))
        if to == "graphml"
        else json.dumps(nx.node_link_data(graph, edges="edges"))
    )
    solved = cli("solve", "--source", 0, "--sink", 7, "--budget", 0, given=theirs)
    assert solved.json["flow_before"] == flow(graph) > 0
    ours = cli("convert", "--to", to, given=solved).out
    returned = nx.parse_graphml(ours) if to == "graphml" else nx.node_link_graph(json.loads(ours), edges="edges")
    assert (flow(returned), returned.number_of_edges()) == (flow(graph), graph.number_of_edges())
