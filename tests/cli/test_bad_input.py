"""Bad input gets exit 2 and one message, and leaves the output file as it was."""

import gzip

import pytest

from ni_tools import Arc, InputError, Network, Node, limits

from networks import RIVER, document, text_of

GOOD = text_of(RIVER)
MAX = "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\n"
CASES = {
    "empty": ("", ["empty", "command before it"]),
    "blank": (" \n\n", ["empty"]),
    "truncated": (GOOD[:200], ["line 1", "cut short"]),
    "comment": ("// roads\n" + GOOD, ["line 1", "not valid JSON"]),
    "nested": ('{"meta": ' + "[" * 100_000, ["nesting", "100"]),
    "nested meta": (GOOD[:-1] + ', "meta": ' + "[" * 150 + "]" * 150 + "}", ["meta", "nesting"]),
    "mistyped key": (GOOD.replace('"repair": 0', '"repiar": 0'), ["arcs[2]", "'repiar'", "Did you mean 'repair'"]),
    "repeated key": (GOOD.replace('"repair": 0', '"cost": 0'), ["'cost'", "twice"]),
    "missing key": (GOOD.replace('"capacity": 7, ', ""), ["arcs[1]", "'capacity'", "missing"]),
    "negative": (GOOD.replace('"capacity": 7', '"capacity": -7'), ["arcs[1].capacity", "negative"]),
    "NaN": (GOOD.replace('"capacity": 7', '"capacity": NaN'), ["arcs[1].capacity", "NaN"]),
    "text for a number": (GOOD.replace('"capacity": 7', '"capacity": "7"'), ["arcs[1].capacity", "type"]),
    "true for a number": (GOOD.replace('"capacity": 7', '"capacity": true'), ["arcs[1].capacity", "type"]),
    "vast exponent": (GOOD.replace('"capacity": 7', '"capacity": 1e999999999'), ["arcs[1].capacity", "limit"]),
    "tiny exponent": (GOOD.replace('"capacity": 7', '"capacity": 1e-999999999'), ["arcs[1].capacity", "places"]),
    "half a period": (GOOD.replace('"transit": 2', '"transit": 2.5'), ["arcs[2].transit", "whole"]),
    "repeated arc": (GOOD.replace('"ferry"', '"road"'), ["arcs[2].id", "'road'", "repeated"]),
    "repeated node": (RIVER | {"nodes": [{"id": 1}, {"id": "1"}]}, ["nodes[1].id", "repeated"]),
    "unknown terminal": (RIVER | {"sources": ["depto"]}, ["'depto'", "Did you mean 'depot'"]),
    "overlapping terminals": (RIVER | {"sources": ["town"]}, ["'town'", "both"]),
    "deadline off a sink": (RIVER | {"nodes": [{"id": "bank", "deadline": 2}]}, ["nodes[0].deadline", "no sink"]),
    "unlimited path": (document([("s", "a", None), ("a", "t", None)], budget=1), ["'s' -> 'a' -> 't'", "unlimited"]),
    "static list": (document([("s", "t", [1, 2])], budget=1), ["'s->t'", "horizon"]),
    "newer version": (RIVER | {"version": 99}, ["version 99", "Upgrade"]),
    "no budget": (document([("s", "t", 1)]), ["--budget"]),
    "id out of range": (MAX.replace("a 2 3", "a 2 4"), ["line 5", "4", "1 to 3"]),
    "too few arcs": (MAX.replace("3 2\n", "3 7\n"), ["declares 7", "has 2"]),
    "too many arcs": (MAX.replace("3 2\n", "3 1\n"), ["declares 1", "has 2"]),
    "vast header": ("p max 99999999999 99999999999\n", ["line 1", "memory"]),
    "vast horizon": (RIVER | {"horizon": 10**12}, ["horizon", "limit"]),
    "vast expansion": (
        document([("s", "t", [2, 1], {"transit": 1})] * 600, budget=1, horizon=99_999),
        ["horizon", "limit"],
    ),
    "damaged gzip": (gzip.compress(GOOD.encode())[:-20], ["gzip", "cut short"]),
    "binary": (bytes(range(256)), ["line", "UTF-8"]),
    "a workbook": (b"PK\x03\x04abc", ["workbook", "cut short"]),
    "prose": ("Dear reader,\nthis is no network.\n", ["header", "--column"]),
}


@pytest.mark.parametrize("case", CASES)
def test_one_message_and_the_output_left_whole(cli, tmp_path, case):
    content, words = CASES[case]
    content = text_of(content) if isinstance(content, dict) else content
    source, output = tmp_path / "input", tmp_path / "plan.json"
    source.write_bytes(content.encode() if isinstance(content, str) else content)
    output.write_text("kept")
    assert cli("solve", source, "-o", output).refused(str(source), *words)
    assert output.read_text() == "kept"
    assert sorted(tmp_path.iterdir()) == [source, output]


@pytest.mark.parametrize("command", ["expand", "schedule", "report", "convert", "verify"])
@pytest.mark.parametrize("case", ["empty", "truncated", "mistyped key", "newer version"])
def test_every_command_refuses_alike(cli, command, case):
    assert cli(command, given=CASES[case][0]).refused("standard input", CASES[case][1][-1])


def test_only_arcs_may_leave_their_ids_empty():
    arcs = [Arc("s", "t", 1), Arc("s", "t", 1, id="s->t"), Arc("s", "t", 1)]
    assert Network(arcs, "s", "t").arcs.id == ("s->t#2", "s->t", "s->t#3")
    with pytest.raises(InputError, match="repeated"):
        Network(arcs, "s", "t", nodes=[Node(""), Node("")])


def test_a_gzip_stream_too_large_for_memory(cli, monkeypatch):
    monkeypatch.setattr(limits, "memory", lambda: 2**24)
    assert cli("solve", given=gzip.compress(b" " * 2**25)).refused("memory")


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("solve --budget -1", "negative"),
        ("solve --budget nan", "not a number"),
        ("solve --threads 0", "range"),
        ("solve --frontier --target 3", "one at a time"),
        ("solve --static --horizon 3", "contradict"),
        ("solve no-such-file", "no-such-file"),
        ("solve -o no-such-folder/plan.json", "folder"),
        ("solve -o plan.mps", "suffix"),
        ("schedule", "ni-solve"),
        ("report --plot plan.gif", ".png"),
        ("gen --capacity 9:1", "backwards"),
        ("gen --rows 2 --sources 3", "--sources"),
        ("gen --rows 100000 --cols 100000", "limit"),
    ],
)
def test_bad_usage(cli, line, word):
    assert cli(*line.split(), given=RIVER).refused(word)


@pytest.mark.parametrize(
    ("doc", "words"),
    [
        (RIVER | {"horizon": 1}, "takes 2 periods, and the horizon is 1"),
        (RIVER | {"nodes": [{"id": "town", "deadline": 1}]}, "past its deadline"),
        (document([("t", "s", 1)], budget=1), "no path leads"),
        (document([("s", "t", 0)], budget=1), "no capacity"),
    ],
)
def test_a_sink_out_of_reach_is_a_warning(cli, doc, words):
    solved = cli("solve", given=doc)
    assert (solved.json["flow_before"], solved.json["status"]) == (0, "optimal")
    assert words in solved.err
    for to in ("table", "html"):
        assert "stays at 0" in " ".join(cli("report", "--to", to, given=cli("schedule", given=solved)).out.split())


def test_a_horizon_without_transit_times_is_a_warning(cli):
    assert "no transit times" in cli("solve", given=document([("s", "t", 1)], budget=0, horizon=3)).err
