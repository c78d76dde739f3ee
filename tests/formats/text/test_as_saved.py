"""Files as people save them give the clean file's result, or a message that names the ambiguity."""

import gzip
from decimal import Decimal

import pytest

from networks import document

ENDS = ["--source", "Zürich", "--sink", "007"]
NETWORK = document([("Zürich", "b", 1200), ("b", "007", Decimal("2.5"))], ["Zürich"], ["007"])
CLEAN = "from,to,capacity\nZürich,b,1200\nb,007,2.5\n"
TNTP = "<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ from to capacity ;\n\t1\t2\t1200\t1\t1\t;\n\t2\t3\t2.5\t1\t1\t;\n"
SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "end-of-file mark": lambda text: text.encode() + b"\x1a",
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "gzip": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
}


def arcs(run):
    return [(arc["from"], arc["to"], arc["capacity"]) for arc in run.json["arcs"]]


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("kind", ["json", "dimacs", "csv", "tsv", "graphml", "node-link", "tntp"])
def test_encodings_and_line_ends(cli, kind, how):
    text = TNTP if kind == "tntp" else cli("convert", "--to", kind, given=NETWORK).out
    ends = ["--source", 1, "--sink", 3] if kind == "tntp" else ENDS
    assert cli("convert", *ends, given=SAVED[how](text)).json == cli("convert", *ends, given=text).json


@pytest.mark.parametrize("command", ["expand", "solve", "report", "verify"])
def test_every_command_shares_the_readers(cli, command):
    runs = [cli(command, *ENDS, "--budget", 0, given=data) for data in (CLEAN, SAVED["gzip"](CLEAN))]
    clean, saved = ([line for line in run.out.splitlines() if "seconds" not in line] for run in runs)
    assert clean and clean == saved


@pytest.mark.parametrize(
    "text",
    [
        "from;to;capacity\nZürich;b;1200\nb;007;2,5\n",
        "from;to;capacity\nZürich;b;1.200\nb;007;2,5\n",
        "from;to;capacity\nZürich;b;1 200\nb;007;2,50\n",
        "from;to;capacity\nZürich;b;1'200\nb;007;2.5\n",
        'from,to,capacity\nZürich,b,"1,200"\nb,007,2.5\n',
        'from,to,capacity\nZürich,b,"1,200.00"\nb,007,25E-1\n',
        "from,to,capacity\nZürich,b,\uff11\uff12\uff10\uff10\nb,007,\uff12\uff0e\uff15\n",
        "sep=;\nfrom;to;capacity\nZürich;b;1200\nb;007;2,5\n",
        "FROM\tTo\tCAPACITY (t/h)\nZürich\tb\t1200\nb\t007\t2.5\n",
        ' from , to , capacity \n "Zürich" , b , 1200 \n"b","007","2.5"\n',
        "Roads, as surveyed\n,,\nfrom,to,capacity,,\n,,\nZürich,b,1200,,\n\nb,007,2.5\n,,\n",
        "capacity,remark,Target,Source\n1200,wide,b,Zürich\n2.5,,007,b\n",
        "srcNodeId,dstNodeId,bandwidth,linkCost\nZürich,b,1200,1\nb,007,2.5,1\n",
        "StartNode,EndNode,Capacity,Attackable\nZürich,b,1200,1\nb,007,2.5,0\n",
    ],
)
def test_tables(cli, text):
    assert arcs(cli("convert", *ENDS, given=text)) == arcs(cli("convert", *ENDS, given=CLEAN))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('from,to,capacity\nZürich,007,"1,200"\n', ["line 2", "'1,200'", "ambiguous", "--decimal"]),
        ("from;to;capacity\nZürich;007;1.200\n", ["'1.200'", "ambiguous"]),
        ("from,to,capacity\nZürich,007,1,200\n", ["line 2", "4 cells"]),
        ("from,to,lanes\nZürich,007,2\n", ["--column capacity=NAME", "'lanes'"]),
        ("from,to,capacity\nZürich,007,\n", ["line 2", "--capacity"]),
        ("from,to,capacity\nZürich,007,-1\n", ["line 2", "negative"]),
        ("from,to,capacity\nZürich,007,NaN\n", ["line 2", "missing"]),
        ("from,to,cap,bandwidth\nZürich,007,1,2\n", ["'cap'", "'bandwidth'", "--column"]),
        ('from,to,capacity\n"Zürich,007,1\n', ["line 2", "quotation"]),
        ("from,to,capacity\nZürich,7,1\n", ["'007'", "no node"]),
    ],
)
def test_what_is_unclear_is_refused(cli, text, words):
    assert cli("convert", *ENDS, given=text).refused(*words)


@pytest.mark.parametrize(("mark", "value"), [("point", 1200), ("comma", Decimal("1.2"))])
def test_a_flag_settles_the_decimal_mark(cli, mark, value):
    assert arcs(cli("convert", *ENDS, "--decimal", mark, given="from;to;capacity\nZürich;007;1,200\n"))[0][2] == value


def test_a_flag_names_the_code_page(cli):
    data = "from,to,capacity\nŁódź,b,1\n".encode("cp1250")
    assert arcs(cli("convert", "--source", "Łódź", "--sink", "b", "--encoding", "cp1250", given=data))[0][0] == "Łódź"
