"""Tables, sheets and drawings as people make them. Each has one right flow, or gets a warning."""

import io
import json
import zipfile

import openpyxl
import pytest

ENDS = ["--source", "s", "--sink", "t", "-q"]


@pytest.fixture
def solve(cli):
    return lambda given, *flags, budget=0: cli("solve", *ENDS, "--budget", budget, *flags, given=given)


@pytest.mark.parametrize(
    ("text", "flags", "flow"),
    [
        ("from,to,capacity\ns,t,2\na,t,\na,s,5\nt,s,1\n", ["--capacity", 7], 2),
        ("from,to,oneway,capacity\nt,s,,4\n", [], 4),
        ("from_node_id,to_node_id,dir_flag,capacity\nt,s,0,4\nt,s,1,2\n", [], 4),
        ("from_node_id,to_node_id,directed,dir_flag,capacity\nt,s,1,0,4\ns,t,1,-1,2\n", [], 2),
        ("a_node,b_node,modes,capacity\ns,t,tcw,4\ns,t,wb,2\ns,t,t,1\n", [], 4),
        ("from,to,allowed_uses,capacity\ns,t,car;bike,4\ns,t,walk,2\n", [], 4),
        ("from,to,modes,capacity\ns,t,truck,4\ns,t,rail,2\n", [], 6),
        ("From,To,Capacity (veh),\n,,AB,BA\ns,t,4,8\nt,s,1,-1\n", [], 4),
        (",,Capacity,\nFrom,To,Forward,Backward\nt,s,4,8\n", [], 8),
        ("from,to,capacity,strike_cos\ns,t,4,0\ns,t,1,1\n", [], 4 + 1),
        (json.dumps({"directed": True, "links": [{"from": "s", "to": "t", "capacity": 3}]}), [], 3),
        (
            json.dumps({"directed": False, "edges": [{"b": "s", "a": "t", "cap": 3}]}),
            ["--column=from=a", "--column=to=b"],
            3,
        ),
    ],
)
def test_the_right_flow(solve, text, flags, flow):
    assert solve(text, *flags).json["flow_before"] == flow


def test_a_node_table_may_hold_only_names(solve, tmp_path):
    (tmp_path / "nodes").write_text("id,name\ns,Quay\nt,Hill\n")
    run = solve("from,to,capacity\ns,t,4\n", "--nodes", tmp_path / "nodes")
    assert (run.json["flow_before"], run.err) == (4, "")


@pytest.mark.parametrize(
    ("header", "costs", "budget", "flags", "warns"),
    [
        ("cost", [0, 0, 0, 3, 5], 1, [], True),
        ("Cost", [0.002] * 5, 1, [], True),
        ("cost", [0.002] * 900, 1, [], True),
        ("cost", [1, 2, 3, 1, 1], 3, [], False),
        ("cost", [1, 2, 3, 1, 1], 7, [], False),
        ("cost", [1] * 90, 80, [], False),
        ("cost", [0] * 5, 1, ["--column", "cost=cost"], False),
        ("strike cost", [0] * 5, 1, [], False),
    ],
)
def test_a_cost_that_buys_too_much_is_doubted(cli, header, costs, budget, flags, warns):
    text = f"from,to,capacity,{header}\n" + "".join(f"s,t,1,{cost}\n" for cost in costs)
    assert ("toll" in cli("convert", *ENDS, "--budget", budget, *flags, given=text).err) == warns


def workbook(rows, merged=(), hidden=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    if hidden:
        sheet = book.create_sheet("nodes")
        sheet.sheet_state = "hidden"
        for row in hidden:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


NAMESPACES = " ".join(
    f'xmlns:{own}="urn:oasis:names:tc:opendocument:xmlns:{own}:1.0"' for own in ("office", "table", "text")
)
NAMESPACES += ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'


def ods(*rows):
    """A cell is its text, or its attributes and its text."""

    def cell(given):
        more, text = given if isinstance(given, tuple) else ("", given)
        if text is None:
            return "<table:covered-table-cell/>"
        return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="a">{body}</table:table>'
        archive.writestr("content.xml", f"<office:body {NAMESPACES}>{table}</office:body>")
    return data.getvalue()


HEADER = ["from", "to", "capacity"]


@pytest.mark.parametrize(
    ("given", "flow"),
    [
        (workbook([HEADER, ["s", "t", 5], [None, "t"], ["s", "t", 1]], ["A2:A3", "C2:C3"]), 11),
        (
            workbook(
                [["Links"], HEADER, [None, None, "AB", "BA"], ["t", "s", 6]], ["A1:D1", "A2:A3", "C2:D2", "C4:D4"]
            ),
            6,
        ),
        (workbook([HEADER, ["s", "a", 5], ["a", "t", 5]], hidden=[["id", "capacity"], ["a", 1]]), 5),
        (ods(HEADER, ["s", "t", ('table:number-rows-spanned="2"', "5")], ["s", "t", ("", None)]), 10),
    ],
    ids=["merged down", "two rows", "hidden", "ods"],
)
def test_a_sheet_is_read_as_it_looks(solve, given, flow):
    run = solve(given, "--capacity", 100)
    assert (run.json["flow_before"], run.err) == (flow, "")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (workbook([[], [None, *HEADER], [None, "s", "t", "#N/A"]]), "row 3, 'capacity': 1 cells hold the error value"),
        (workbook([HEADER, ["s", "t", "#DIV/0!"]]), "error value"),
        (workbook([HEADER, ["s", "t", "=1+1"]]), "no stored value"),
        (ods(HEADER, ["s", "t", ('office:string-value="" calcext:value-type="error"', "#REF!")]), "error value"),
        ("from,to,capacity\ns,t,#N/A\n", "error value"),
    ],
    ids=range(5),
)
def test_an_error_cell_is_no_blank(solve, given, words):
    assert words in solve(given, "--capacity", 100).err


@pytest.mark.parametrize(
    "cell", [('table:number-columns-repeated="90000"', "x" * 30_000), '<text:s text:c="9000000000"/>'], ids=[0, 1]
)
def test_repeated_text_has_a_limit(solve, cell):
    assert solve(ods(HEADER, [cell])).refused("MiB of text", "limit")


def drawing(*edges):
    """As yEd saves it: each edge is its ends, its arrowheads and its label."""
    label = '<y:{0}Label x="1">{1}<y:LabelModel/>\n</y:{0}Label>'
    nodes = (f'<node id="n{n}"><data key="d">{label.format("Node", n)}</data></node>' for n in "st")
    lines = (
        f'<edge source="n{a}" target="n{b}"><data key="d"><y:Line><y:Arrows source="{back}" target="{ahead}"/>'
        f"{label.format('Edge', text)}</y:Line></data></edge>"
        for a, b, back, ahead, text in edges
    )
    return (
        '<graphml xmlns:y="http://www.yworks.com/xml/graphml"><key id="d" yfiles.type="graphics"/>'
        f'<graph edgedefault="directed">{"".join([*nodes, *lines])}</graph></graphml>'
    )


def test_a_drawing_is_read_by_its_arrows_and_labels(solve):
    heads = [("none", "none"), ("delta", "delta"), ("standard", "none"), ("none", "standard")]
    run = solve(drawing(*(("t", "s", *own, 2**i) for i, own in enumerate(heads))))
    assert (run.json["flow_before"], run.err) == (1 + 2 + 4, "")


def test_gmns_as_its_specification_has_it(cli, tmp_path):
    (tmp_path / "config.csv").write_text("long_length,speed\nmile,NaN\n")
    (tmp_path / "use_group.csv").write_text('use_group,uses\nroad,"small,bus"\nsmall,sov\nslow,"walk,bike"\n')
    (tmp_path / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes,allowed_uses\n"
        "a,s,t,1,2,30,10,2,road\nb,s,t,1,2,30,10,2,slow\nc,s,t,NaN,1,30,10,NaN,NaN\n"
    )
    arcs = cli("convert", tmp_path, *ENDS).json["arcs"]
    assert [(arc["id"], arc["capacity"], arc["transit_seconds"]) for arc in arcs] == [("a", 20, 240), ("c", 10, 120)]


@pytest.mark.parametrize("name", ["x\r=1+1", "\x1b[31mred", "\x9b2J"])
@pytest.mark.parametrize("command", ["convert", "report"])
def test_control_characters_reach_no_csv(cli, command, name):
    arcs = [{"id": name, "from": "s", "to": "t", "capacity": 1}]
    network = {"format": "ni-network", "version": 1, "sources": ["s"], "sinks": ["t"], "budget": 1, "arcs": arcs}
    text = cli(command, "--to", "csv", given=network if command == "convert" else cli("solve", given=network)).out
    assert text.replace("\n", "").isprintable() and ascii(name)[1:-1] in text
