"""Which rows are arcs."""

import csv
import io

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ni_tools.conversion.reading import read_network
from ni_tools.errors import InputNote, collecting
from ni_tools.options.reading import Options

ENDS = ["--source", "s", "--sink", "t"]
NUMBERED = ["--column", "from=1", "--column", "to=2"]
NAMES = st.sampled_from(
    [
        ["1", "2", "3", "4", "5"],
        ["0", "1", "2", "3"],
        ["a", "c", "p", "n", "q", "7"],
        ["u", "v", "source", "sink", "to"],
    ]
) | st.just(["St Anne", "a,b", "x;y", "é|ü", "total", "2"])


def arcs(run):
    return [(arc["from"], arc["to"], arc["capacity"]) for arc in run.json["arcs"]]


@st.composite
def tables(draw):
    names = st.sampled_from(draw(NAMES))
    rows = draw(st.lists(st.tuples(names, names, st.integers(0, 6)), min_size=1, max_size=7))
    assume(rows[0][0] != rows[0][1])
    return rows, draw(st.permutations(range(draw(st.integers(2, 3)))))


@settings(max_examples=700)
@given(tables(), st.sampled_from(",;\t| "), st.sampled_from(["none", "known", "by name", "by number"]), st.booleans())
def test_any_table_reads_back_as_the_same_arcs(table, separator, header, quote_all):
    (rows, order), out = table, io.StringIO()
    fields = ["from", "to", "capacity"][: len(order)]
    heading = fields if header == "known" else ["Von", "Nach", "Menge"]
    assume(header != "by number" or len(order) == 3)  # or nothing tells the header from an arc
    writer = csv.writer(out, delimiter=separator, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL)
    writer.writerows([row[i] for i in order] for row in [heading] * (header != "none") + rows)
    columns = {field: heading[i] if header == "by name" else str(order.index(i) + 1) for i, field in enumerate(fields)}
    options = Options.of(
        {"sources": rows[0][:1], "sinks": rows[0][1:2], "capacity": 9, "columns": {} if header == "known" else columns}
    )
    with collecting() as said:
        network = read_network(out.getvalue().encode(), "table", options)
    assert [arc[:3] for arc in network.arcs] == [(*row[:2], row[2] if len(order) == 3 else 9) for row in rows]
    numbered = header in ("none", "by number")  # then a first row such as 1,2,1 could be a line of counts
    assert (
        all(isinstance(warning, InputNote) or (numbered and "could be" in str(warning)) for warning in said)
        or header == "none"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("4 4\n10 20\n10 30\n20 40\n30 40\n", "a line of counts (line 1)"),
        ("4\n4\n10 20\n10 30\n20 40\n30 40\n", "2 as a line of counts (line 1"),
        ("%%MatrixMarket matrix\n% by hand\n40 40 4\n10 20\n10 30\n20 40\n30 40\n", "a line of counts (line 3)"),
        ("# Directed graph\n# Nodes: 4 Edges: 4\n10\t20\n10 30\n20\t40\n30  40\n", ""),
        ("Roads\nvon nach\n10 20\n10 30\n20 40\n30 40\n", ""),
    ],
)
def test_what_stands_above_arcs_without_a_header(cli, text, words):
    run = cli("convert", *NUMBERED, "--capacity", 1, "--source", 10, "--sink", 40, "-q", given=text)
    assert [arc[:2] for arc in arcs(run)] == [("10", "20"), ("10", "30"), ("20", "40"), ("30", "40")]
    assert words in run.err and bool(words) == bool(run.err)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("3 2\n1 2\n2 3\n", NUMBERED, "could be a line of counts"),
        ("1,2,3\n1,3,4\n2,3,9\n5,6,1\n6,7,1\n", NUMBERED, "header that numbers the columns"),
        ("0 1\n1 3\n", ["--column", "from=0", "--column", "to=1"], "from 1"),
        ("1,u\nu,v\nv,3\n1,3\n", [], "could be an arc"),
    ],
)
def test_a_row_that_could_be_either_gets_a_warning(cli, text, flags, words):
    run = cli("convert", *flags, "--capacity", 1, "--source", 1, "--sink", 3, "-q", given=text)
    assert run.status == 0 and words in run.err


def test_a_mistyped_first_row_is_no_header(cli):
    assert cli("convert", *ENDS, *NUMBERED, "--column", "capacity=3", given="s,a,x5\na,t,3\n").refused("line 1", "'x5'")


def test_columns_count_from_one(cli):
    assert cli("convert", *ENDS, "--column", "from=0", "--column", "to=1", given="5 6\n0 1\n").refused("from 1")


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ('"from" "to" "capacity"\n"1" "s" "a" 5\n"7" "a" "t" 3\n', [], ""),
        ("from to capacity\n1 s a 5\n2 a t 3\n", [], "row names"),
        ('"","from","to","capacity","repair"\n"1","s","a",5,NA\n"2","a","t",3,2\n', [], ""),
        ("# from to capacity\ns a 5\na t 3\n", [], ""),
        ("s a 5,0\na t 3,0\n", [*NUMBERED, "--column", "capacity=3"], ""),
        ("s a {'capacity': 5, 'x': inf}\na t {'capacity': np.float64(3.0)}\n", [], "--undirected"),
        ("s,a,{'capacity': 5}\na,t,{'capacity': 3}\n", ["--undirected"], ""),
        ("from,to,capacity\n,,t/day\ns,a,5\na,t,3\n", [], "row of units"),
        ("from,to,capacity\n[-],[-],[t]\ns,a,5\na,t,3\n", [], "row of units"),
        ("from,to,capacity,cost\ns,a,5,$3\nSubtotal,,5,\na,t,3,2 $\n,,8,$5\n", [], "2 as totals"),
    ],
)
def test_row_names_units_and_totals(cli, text, flags, words):
    run = cli("convert", *ENDS, *flags, "-q", given=text)
    assert arcs(run) == [("s", "a", 5), ("a", "t", 3)] and words in run.err and bool(words) == bool(run.err)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,capacity\ns,a,5\na,,3\n", ["line 3", "missing"]),
        ("from,to,capacity\ns,a,high\na,t,3\n", ["line 2", "'high'"]),
        ("from,to,capacity,cost\ns,a,5,$1\na,t,3,€2\n", ["'cost'", "one currency"]),
        ("s a {'capacity': open('x')}\n", ["line 1", "plain values"]),
        ("from,to,capacity\n" + "," * 9000 + "x\n" + "s,t,1\n" * 9000, ["cells", "limit"]),
    ],
)
def test_what_is_no_unit_and_no_total_is_refused(cli, text, words):
    assert cli("convert", *ENDS, given=text).refused(*words)


@pytest.mark.parametrize(
    ("text", "names", "warned"),
    [
        (",s,u,v\ns,,5,0\nu,0,-,3\nv,2,0,9\n", "suv", False),
        ("Capacities\nfrom/to;v;u;s\ns;0;5;0\nu;3;0;0\nv;0;0;2\n", "suv", False),
        ("0 5 0\n0 0 3\n2 0 0\n", "123", True),
    ],
)
def test_a_matrix(cli, text, names, warned):
    (a, b, c), run = names, cli("convert", "--source", names[0], "--sink", names[2], "-q", given=text)
    assert sorted(arcs(run)) == [(a, b, 5), (b, c, 3), (c, a, 2)] and ("matrix" in run.err) == warned


def test_a_symmetric_matrix_is_not_doubled(cli):
    run = cli("solve", *ENDS, "--undirected", "--budget", 0, "-q", given=",s,t\ns,0,4\nt,4,0\n")
    assert (run.json["flow_before"], run.err) == (4, "")
