"""Columns that give a direction."""

from collections import Counter

import pytest

ENDS = ["--source", "s", "--sink", "t"]


def capacities(run):
    """What can go each way between each pair."""
    found = Counter()
    for arc in run.json["arcs"]:
        found[arc["from"] + arc["to"]] += arc["capacity"]
        found[arc["to"] + arc["from"]] += arc["capacity"] * (arc.get("directed") is False)
    return +found


@pytest.mark.parametrize(
    ("column", "forward", "both", "backward"),
    [
        ("Type", "Directed", "Undirected", None),
        ("oneway", "yes", "no", "-1"),
        ("ONE_WAY", "True", "False", None),
        ("ONEWAY", "FT", "B", "TF"),
        ("oneway", "F", "B", "T"),
        ("two_way", "0", "1", None),
        ("bidirectional", "FALSE", "TRUE", None),
        ("direction", "1", "0", "-1"),
        ("directed", "true", "false", None),
    ],
)
def test_each_way_of_saying_it(cli, column, forward, both, backward):
    last = f"t,b,3,{backward}" if backward else f"b,t,3,{forward}"
    run = cli("convert", *ENDS, "-q", given=f"from,to,capacity,{column}\ns,a,1,{forward}\na,b,2,{both}\n{last}\n")
    assert (capacities(run), run.err) == ({"sa": 1, "ab": 2, "ba": 2, "bt": 3}, "")


@pytest.mark.parametrize(
    "text",
    [
        "id,source,target,capacity,reverse_capacity\n1,s,a,1,-1\n2,a,b,2,6\n3,t,b,-1,3\n",
        "link_id,a_node,b_node,direction,capacity_ab,capacity_ba\n1,s,a,1,1,9\n2,a,b,0,2,6\n3,t,b,-1,,3\n",
        "from,to,AB_Cap,BA_Cap\ns,a,1,\na,b,2,6\nt,b,0,3\n",
    ],
)
def test_a_capacity_for_each_direction(cli, text):
    run = cli("convert", *ENDS, "-q", given=text)
    assert (capacities(run), run.err) == ({"sa": 1, "ab": 2, "ba": 6, "bt": 3}, "")


def test_the_way_back_has_its_own_values(cli):
    text = "id,from,to,load_ab,load_ba,time_ab,time_ba,cost\nx,s,t,1,2,3,4,5\n"
    found = cli("convert", *ENDS, "--column", "capacity=load_ab", given=text).json["arcs"]
    assert [list(arc.values()) for arc in found] == [["x", "s", "t", 1, 5, 3], ["x:reverse", "t", "s", 2, 5, 4]]


@pytest.mark.parametrize(("more", "words"), [("", ""), ("t,a,1,no\n", "listed both ways")])
def test_a_street_listed_both_ways_is_not_doubled(cli, more, words):
    run = cli("convert", *ENDS, "-q", given=f"u,v,capacity,oneway\ns,t,5,no\nt,s,4,no\ns,t,2,yes\n{more}")
    assert (
        (capacities(run)["st"], capacities(run)["ts"]) == (7, 4) and words in run.err and bool(words) == bool(run.err)
    )


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("from,to,capacity\ns,t,1\nt,s,1\n", ["--undirected"], "--undirected doubles"),
        ("p max 2 2\na 1 2 1\na 2 1 1\n", ["--undirected"], "--undirected doubles"),
        ("from,to,capacity,directed\ns,t,1,0\nt,s,1,0\n", [], "'directed' doubles"),
        ("from,to,capacity,oneway\ns,t,1,\ns,t,1,yes\n", [], "blank"),
        ("from,to,capacity,direction\ns,t,1,0\ns,t,1,270\n", [], "is no direction"),
        ("from,to,capacity,directed,oneway\ns,t,1,1,no\n", [], "disagrees"),
    ],
)
def test_doubts_are_warnings(cli, text, flags, words):
    ends = ["--source", 1, "--sink", 2] if text[0] == "p" else ENDS
    assert words in cli("convert", *ends, *flags, "-q", given=text).err


@pytest.mark.parametrize("column", ["Type\ns,t,1,motorway", "Direction\ns,t,1,NW", "dir_flag\ns,t,1,1"])
def test_other_columns_of_those_names_are_no_directions(cli, column):
    run = cli("convert", *ENDS, "-q", given=f"from,to,capacity,{column}\n")
    assert (capacities(run), run.err) == ({"st": 1}, "")


def test_a_direction_that_is_unknown_is_refused_or_ignored(cli):
    text = "from,to,capacity,oneway\ns,t,1,maybe\n"
    assert cli("convert", *ENDS, given=text).refused("line 2", "'maybe'", "--column oneway=")
    assert capacities(cli("convert", *ENDS, "--column", "oneway=", given=text)) == {"st": 1}
