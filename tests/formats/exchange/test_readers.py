"""What is particular to each format."""

from decimal import Decimal

import pytest

ENDS = ["--source", "s", "--sink", "t"]
ROADS = """<NUMBER OF ZONES> 3
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 4
<ORIGINAL HEADER>~ init term capacity ;
<END OF METADATA> trailing words

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t1\t2\t100\t1\t1\t;
\t2\t3\t100\t1\t1\t;
\t1\t4\t1.5e+001\t\t2.1\t;
4 3 20 1 4;
"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="edge" attr.name="capacity" attr.type="string"><default>4</default></key>
<key id="b" for="edge" attr.name="capacity" attr.type="double"/>
<graph edgedefault="directed"><node id="s"/><node id="m"/><node id="t"/>
<edge source="s" target="m"/>
<edge source="t" target="m" directed="false"><data key="b"> 2.5 </data></edge>
<edge source="s" target="m"><data key="a">inf</data></edge>
</graph></graphml>"""


def column(run, key):
    return [arc.get(key) for arc in run.json["arcs"]]


def test_columns_are_explained_and_can_be_chosen(cli):
    text = "u,v,lanes,colour,hours\ns,t,2,red,2.5\n"
    flags = "--column capacity=lanes --column transit=hours --period 2 --cost 3 --repair 4 --undirected"
    run = cli("convert", *ENDS, *flags.split(), given=text)
    wanted = {"from": "s", "to": "t", "capacity": 2, "cost": 3, "transit": 2, "repair": 4, "directed": False}
    assert run.json["arcs"] == [{"id": "s->t", **wanted}]
    assert "capacity = 'lanes'" in run.err and "ignored 'colour'" in run.err


def test_terminals_are_never_guessed(cli):
    assert cli("convert", given="from,to,capacity\ns,t,1\n").refused("--source", "--sink")


def test_a_table_without_a_header(cli):
    flags = ["--column", "from=1", "--column", "to=2", "--column", "capacity=3"]
    assert column(cli("convert", *ENDS, *flags, given="s m 3\nm t 4\n"), "capacity") == [3, 4]


def test_attackable_and_negative_capacities(cli):
    run = cli("convert", *ENDS, given="StartNode,EndNode,Capacity,Attackable\ns,m,-1,0\nm,t,5,1\n")
    assert (column(run, "capacity"), column(run, "cost")) == ([None, 5], [None, 1])


def test_a_node_table(cli, tmp_path):
    (tmp_path / "nodes.csv").write_text("Node;X;Y;Capacity;Role\ns;-0,5;0;;source\nm;1;0;2,5;\nt;2;0;;sink\n")
    run = cli("solve", "--nodes", tmp_path / "nodes.csv", "--budget", 0, given="from,to,capacity\ns,m,9\nm,t,9\n")
    assert (run.json["flow_before"], run.json["network"]["nodes"][0]["x"]) == (Decimal("2.5"), Decimal("-0.5"))


def test_tntp_zones_are_not_passed_through(cli):
    assert cli("solve", "--source", 1, "--sink", 3, "--budget", 0, given=ROADS).json["flow_before"] == 15
    open_zones = ROADS.replace("THRU NODE> 4", "THRU NODE> 1")
    assert cli("solve", "--source", 1, "--sink", 3, "--budget", 0, given=open_zones).json["flow_before"] == 115


@pytest.mark.parametrize("nodes", ["Node\tX\tY\t;\n4\t-96.7\t43.6\t;\n", "4 -96.7 43.6\n"])
def test_tntp_times_and_node_files(cli, tmp_path, nodes):
    (tmp_path / "n.tntp").write_text(nodes)
    run = cli("convert", "--source", 1, "--sink", 3, "--period", 2, "--nodes", tmp_path / "n.tntp", given=ROADS)
    assert column(run, "transit")[-2:] == [2, 2] and "per period" in run.err
    assert {"id": "4", "x": Decimal("-96.7"), "y": Decimal("43.6")} in run.json["nodes"]


def test_tntp_needs_a_period_and_all_its_links(cli):
    assert cli("convert", "--source", 1, "--sink", 3, "--horizon", 9, given=ROADS).refused("--period")
    assert cli("convert", "--source", 1, "--sink", 3, given=ROADS[:-12]).refused("declares 4", "has 3")


def test_graphml_defaults_strings_and_mixed_directions(cli):
    run = cli("convert", *ENDS, given=GRAPHML)
    assert (column(run, "capacity"), column(run, "directed")) == ([4, Decimal("2.5"), None], [True, False, True])


@pytest.mark.parametrize("entity", ['<!ENTITY e "4">', '<!ENTITY e SYSTEM "four.txt">'])
def test_graphml_entities_are_never_expanded(cli, entity):
    assert cli("convert", *ENDS, given=f"<!DOCTYPE g [{entity}]>" + GRAPHML.replace(">4<", ">&e;<")).refused("entities")


@pytest.mark.parametrize("key", ["edges", "links"])
def test_node_link_under_either_key(cli, key):
    text = f'{{"nodes": [{{"id": "s"}}, {{"id": "t"}}], "{key}": [{{"source": "t", "target": "s", "capacity": 0.1}}]}}'
    run = cli("solve", *ENDS, "--budget", 0, given=text)
    assert run.json["flow_before"] == Decimal("0.1") and "undirected" in run.err


def test_dimacs_as_found_in_the_wild(cli):
    text = "c\nc é\n\n  p\tmax 4 4\nn 4 t\na 1 3 3.5\nc\na 2 3 1e3\na 3 4 inf\na 1 1 9 extra\nn 1 s\nn 2 s"
    assert cli("solve", "--budget", 0, given=text).json["flow_before"] == Decimal("1003.5")


def test_dimacs_with_costs(cli):
    text = "p Int 2 2\nn 1 s\nn 2 t\na 1 2 9 3\na 1 2 4 2\n"
    assert cli("solve", "--budget", 2, given=text).json["flow_after"] == 9


def test_our_dimacs_is_refused_if_its_arcs_were_edited(cli, river):
    text = cli("convert", river, "--to", "dimacs").out
    assert cli("solve", given=text).json["flow_after"] == 6
    assert cli("solve", given=text.replace(" 7\n", " 8\n")).refused("edited", "grep")


def test_null_attributes_of_a_graph_are_not_given(cli):
    doc = {"directed": True, "graph": {"name": None}, "nodes": [{"id": "s", "x": None}, {"id": "t"}], "edges": []}
    network = cli("convert", *ENDS, given=doc).json
    assert "name" not in network and network["nodes"] == [{"id": "s"}, {"id": "t"}]


def test_a_dimacs_scale_beyond_any_float(cli):
    assert "c scale 1e+400" in cli("convert", *ENDS, "--to", "dimacs", given="from,to,capacity\ns,t,1e-400\n").out


def test_transit_fills_a_blank_tntp_time(cli):
    text = ROADS.replace("\t\t2.1\t", "\t1\t\t0.15\t")
    assert column(cli("convert", "--source", 1, "--sink", 3, "--period", 2, "--transit", 7, given=text), "transit")[
        -2:
    ] == [7, 2]
    assert "line 10" in cli("convert", "--source", 1, "--sink", 3, "--period", 2, "-q", given=text).err


def test_tntp_columns_can_be_chosen(cli):
    flags = ["--source", 1, "--sink", 3, "--column", "cost=length", "--cost", 9]
    assert column(cli("convert", *flags, given=ROADS), "cost") == [1, 9, 1]


def links(ids, ends, **more):
    edges = [{"source": tail, "target": head, "capacity": i + 1} for i, (tail, head) in enumerate(ends)]
    return {"directed": True, "nodes": [{"id": name} for name in ids], "links": edges, **more}


@pytest.mark.parametrize(
    ("doc", "tails", "words"),
    [
        (links("smt", [(0, 1), (1, 2)]), ["s", "m"], ""),
        (links(["s", 0, "t"], [(0, 1), (1, 2)]), ["s", "0"], "positions"),
        (links([1, 0, "s", "t"], [(0, 1), (1, 0)]), ["0", "1"], "read as ids"),
        (links([1, 0, "s", "t"], [(0, 1), (1, 0)], graph=[]), ["1", "0"], "positions"),
        (links("st", [(0, 1)]) | {"nodes": [{"name": "s"}, {"name": "t"}]}, ["s"], ""),
        (links("st", ["st", "st"], multigraph=False), ["s"], "no multigraph"),
    ],
)
def test_old_node_link_files_and_repeated_edges(cli, doc, tails, words):
    run = cli("convert", *ENDS, "-q", given=doc)
    assert column(run, "from") == tails and words in run.err and bool(words) == bool(run.err)


@pytest.mark.parametrize("line", ["a 1 2 x", "a 1 9 1", "a 1 2"])
def test_a_dimacs_error_names_its_line_after_a_run_of_plain_arcs(cli, line):
    assert cli("convert", given=f"c\np max 2 9\na 1 2 1\na 2 1 1 \n\na 1 2 0.5\na 1 2 1\n{line}").refused("line 8")
