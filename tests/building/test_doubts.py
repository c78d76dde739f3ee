"""One node under two spellings, and flags that could have no effect."""

import subprocess
from pathlib import Path

import pytest

from networks import RIVER, document

PAIRS = [("Depot", "depot"), ("a b", "a  b"), (" a", "a"), ("St Anne", "St. Anne."), ("2", "2.0"), ("7", "007")]
PAIRS += [("\u00e9", "e\u0301"), ("A1", "\uff211"), ("a", "a\u200b"), ("d'Or", "d\u2019Or"), ("1.5", "1.50")]
NODE_NAMES = """<graphml><key id="l" for="node" attr.name="label"/><key id="c" for="edge" attr.name="capacity"/>
<graph edgedefault="directed"><node id="0"><data key="l">Port</data></node><node id="1"><data key="l">Mill</data></node>
<edge source="0" target="1"><data key="c">8</data></edge></graph></graphml>"""
MAX = "p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n"
TABLE = "from,to,capacity,lanes\n1,2,5,2\n"


@pytest.mark.parametrize("to", ["json", "csv", "graphml", "node-link", "dimacs"])
@pytest.mark.parametrize(("one", "other"), PAIRS)
def test_two_spellings_stay_two_nodes_with_a_warning(cli, to, one, other):
    text = cli("convert", "--to", to, given=document([("s", one, 5), (other, "t", 5), ("s", "t", 2)])).out
    run = cli("solve", "--source", "s", "--sink", "t", "--budget", 0, "-q", given=text)
    assert run.json["flow_before"] == 2 and repr(one) in run.err and repr(other) in run.err


def test_names_that_really_differ_get_none(cli):
    names = ["1", "10", "100", "1.1", "11", "1.01", "0", "a1", "a10", "é", "e", "1,5", "15", "-1", "1,000"]
    assert cli("convert", given=document([("s", name, 1) for name in [*names, "t"]])).err == ""


@pytest.mark.parametrize("flags", [["--column", "node.id=label"], []])
def test_nodes_go_by_their_labels(cli, flags):
    assert (
        cli("convert", "--source", "Port", "--sink", "Mill", *flags, given=NODE_NAMES).json["arcs"][0]["to"] == "Mill"
    )


def test_labels_that_repeat_are_refused(cli):
    flags = ["--source", 0, "--sink", 1, "--column", "node.id=label"]
    assert cli("convert", *flags, given=NODE_NAMES.replace("Mill", "Port")).refused("'Port'", "repeated")


@pytest.mark.parametrize(
    ("given", "flags"),
    [
        (MAX, "--column capacity=x"),
        (RIVER, "--column cost=x"),
        (MAX, "--period 5"),
        (MAX, "--capacity-per 60"),
        (MAX, "--length-unit km"),
        (TABLE, "--column node.x=east"),
        (TABLE, "--column lanes=lanes"),
        (TABLE, "--snap 0"),
        (TABLE, "--sheet Arcs"),
        (TABLE, "--length-unit km"),
        (NODE_NAMES, "--column node.id=title"),
        (NODE_NAMES, "--column from=origin"),
    ],
)
def test_a_flag_that_could_do_nothing_is_refused(cli, given, flags):
    assert cli("convert", "--source", 1, "--sink", 2, *flags.split(), given=given).refused(flags.split()[0])


@pytest.mark.parametrize("command", ["report", "verify"])
def test_a_result_cannot_be_changed_by_reading_it(cli, command):
    assert cli(command, "--budget", 1, given=cli("solve", given=RIVER)).refused("no effect", "ni-solve")


def test_formats_are_told_apart_without_possessive_patterns():
    """Python 3.11.2, Debian 12's own, gets those wrong."""
    source = "".join(path.read_text() for path in (Path(__file__).parents[2] / "ni_tools").rglob("*.py"))
    assert not any(mark in source for mark in (")*+", "s*+", ".*+", ")?+", ")++", "(?>"))


def test_graphml_ids_are_tokens(cli, needs, tmp_path):
    names = ["a b", "a_b", "a->b", "Łódź", "東京", "x/y", "😀"]
    doc = document([("s", name, 1) for name in [*names, "t"]])
    run = cli("convert", "-o", tmp_path / "n.graphml", given=doc)
    assert (
        "'a b'" in run.err and [arc["to"] for arc in cli("convert", tmp_path / "n.graphml").json["arcs"]][:-1] == names
    )
    attributes = "".join(f'<attribute name="{name}" type="NMTOKEN"/>' for name in ("id", "source", "target"))
    anything = '<sequence><any processContents="lax" minOccurs="0" maxOccurs="unbounded"/></sequence>'
    elements = "".join(
        f'<element name="{name}"><complexType>{anything}{attributes}<anyAttribute processContents="skip"/>'
        "</complexType></element>"
        for name in ("graphml", "node", "edge")
    )
    (tmp_path / "ids.xsd").write_text(
        f'<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://graphml.graphdrawing.org/xmlns">'
        f"{elements}</schema>"
    )
    check = [needs("xmllint"), "--noout", "--schema", tmp_path / "ids.xsd"]
    assert subprocess.run([*check, tmp_path / "n.graphml"], capture_output=True).returncode == 0
    released = Path(__file__).parents[1] / "promises/stored/1/names.graphml"
    assert subprocess.run([*check, released], capture_output=True).returncode != 0
