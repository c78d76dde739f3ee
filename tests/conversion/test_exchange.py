"""What other programs find in the files that we write for them."""

import csv
import io
import json
import subprocess
import sys
from datetime import timedelta

import networkx as nx
import pytest

import ni_tools as ni

from networks import FEATURES, HUNG, RIVER, document, load, seeds, tiny_document
from truth import Truth

PLAIN = [feature for feature in FEATURES if feature not in ("weights", "scenarios")]


def graph_in(text, to):
    if to == "graphml":
        return nx.parse_graphml(text)
    if to == "node-link":
        return nx.node_link_graph(json.loads(text), edges="edges")
    rows = csv.DictReader(io.StringIO(text))
    graph = nx.DiGraph((row["from"], row["to"], {"capacity": float(row["capacity"])}) for row in rows)
    graph.add_nodes_from(["source", "sink"])
    return graph


def flow_in(graph):
    return pytest.approx(float(nx.maximum_flow_value(graph, "source", "sink")))


@pytest.mark.parametrize("seed", seeds(len(PLAIN)))
def test_networkx_finds_the_flow_over_time_in_the_copies(cli, seed):
    doc = tiny_document(seed, [PLAIN[seed % len(PLAIN)], PLAIN[seed * 5 % len(PLAIN)]])
    flow = Truth(doc).at(doc["horizon"]).of([])
    expanded = cli("expand", *["--prune"][: seed % 2], given=doc)
    for to in ("graphml", "node-link", "csv"):
        assert flow_in(graph_in(cli("convert", "--to", to, given=expanded).out, to)) == flow
    assert flow_in(ni.to_networkx(ni.expand(load(doc)))) == flow
    solved = cli("solve", given=doc)
    for to in ("graphml", "node-link"):
        left = cli("convert", "--to", to, given=solved)
        assert flow_in(graph_in(left.out, to)) == float(solved.json["flow_after"])
        assert cli("solve", "--budget", 1, given=left).json["flow_after"] == solved.json["flow_after"]


@pytest.mark.parametrize("nodes", [[], [{"id": "m", "capacity": 50}], [{"id": "a", "supply": 50}]], ids=str)
def test_the_arcs_that_we_add_to_dimacs_cannot_be_struck(cli, nodes):
    arcs = [(tail, head, 5) for tail, head in ("am", "ap", "aq", "bp", "pm", "qm", "mx", "my", "mz", "xt", "yt", "zu")]
    arcs += [("m", "t", 5), ("y", "u", 5)]
    doc = document(arcs, ["a", "b"], ["t", "u"], nodes=nodes, version=3, budget=1)
    lines = cli("convert", "--to", "dimacs", given=doc).out.splitlines(keepends=True)
    plain = "".join(line for line in lines if not line.startswith("c ni-"))
    assert (
        cli("solve", "--budget", 1, given=plain).json["flow_after"] == cli("solve", given=doc).json["flow_after"] == 10
    )


@pytest.mark.parametrize("pooled", [[], ["--pooled"]], ids=["homes", "pooled"])
def test_a_geopackage_reads_back_as_geojson_does(cli, samples, tmp_path, pooled):
    town = samples / "osm"
    flags = [
        "--source-file",
        town / "zones.geojson",
        "--sink-file",
        town / "safe.geojson",
        "--repair",
        "10min",
        *pooled,
    ]
    network = cli("convert", town / "town.osm", *flags, "--duration", "20min", "--budget", 1).json
    network["nodes"][0] |= {"capacity": 2, "meta": {"note": "Größe <&>\x7f"}}
    read = []
    for name in ("town.gpkg", "town.geojson"):
        assert cli("convert", "-o", tmp_path / name, given=network).status == 0
        read.append(cli("convert", tmp_path / name).json)
        read[-1]["nodes"] = {node["id"]: node | {"x": 0, "y": 0} for node in read[-1]["nodes"]}
    assert read[0] == read[1] and read[0]["sources"] == network["sources"]
    assert cli("solve", tmp_path / "town.gpkg").json["flow_after"] == cli("solve", given=network).json["flow_after"]


@pytest.mark.parametrize(
    "text",
    [
        "# MIP start\ng1 1\n",
        "c Problem:    m\nc Rows:       3\ns mip 3 7 o 2\n",
        "Problem:    m\nRows:       3\n",
        "7 3 : Number of columns and rows for primal or dual solution or basis\nT Primal solution\n",
        "Optimal - objective value 6\n0 g1 1 0\n",
    ],
)
def test_another_style_of_solution_file_is_named_as_such(cli, tmp_path, text):
    (tmp_path / "plan.sol").write_text(text)
    assert cli("solve", "--plan", tmp_path / "plan.sol", given=RIVER).refused("solution file", "style")


def test_parquet_needs_no_pandas(tmp_path):
    import pyarrow
    import pyarrow.parquet

    nanoseconds = timedelta(minutes=2) // timedelta(microseconds=1) * 1000 + 1
    times = {"transit": pyarrow.duration("ns"), "surveyed": pyarrow.timestamp("ns"), "opens": pyarrow.time64("ns")}
    columns = {name: pyarrow.array([nanoseconds], kind) for name, kind in times.items()}
    table = pyarrow.table({"from": ["s"], "to": ["t"], "capacity": [5], **columns})
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet")
    code = "import sys; sys.modules['pandas'] = None; import ni_tools as ni; "
    code += "print(*ni.read('a.parquet', sources='s', sinks='t').arcs.transit_seconds)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, timeout=HUNG)
    assert done.stdout == "120\n", done.stderr


@pytest.mark.parametrize("seed", seeds(20))
def test_an_expansion_reads_the_same_however_it_is_laid_out(cli, seed):
    """Our own layout is only compared with a fresh expansion. Any other, or an edit, has every copy parsed."""
    doc = tiny_document(seed, ["queues", PLAIN[seed % len(PLAIN)]])
    doc["arcs"][0]["id"] += ' "é\\'
    for arc in (arc for arc in doc["arcs"] if arc.get("struck_with") == "a0"):
        arc["struck_with"] = doc["arcs"][0]["id"]
    written = cli("expand", *["--prune"] * (seed % 2), given=doc).out
    assert cli("convert", given=written).out == cli("convert", given=written.replace("\n", "")).out == written
    start, found, rest = written.rpartition('"period": ')
    assert not found or cli("convert", given=f"{start}{found}9{rest}").refused("period", "was edited")
