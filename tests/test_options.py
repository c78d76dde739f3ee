"""A flag and its keyword come from one declaration, so they take the same values."""

import runpy
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import ni_tools as ni
from ni_tools.api.arguments import BY_FLAG
from ni_tools.building.time.cutting import in_periods
from ni_tools.conversion.documents import to_json
from ni_tools.options.functions import FUNCTIONS
from ni_tools.options.spelling import with_keywords

from networks import RIVER, load

ROADS = "from,to,capacity\na,b,600\nb,c,300\n"
ENDS = {"sources": "a", "sinks": "c"}


@pytest.fixture
def roads(tmp_path):
    (path := tmp_path / "roads.csv").write_text(ROADS)
    return path


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--repair never", {"repair": "never"}),
        ("--repair never", {"repair": float("inf")}),
        ("--cost never", {"cost": "never"}),
        ("--cost inf", {"cost": float("inf")}),
        ("--cost 2.5 --budget 3", {"cost": "2.5", "budget": 3.0}),
        ("--transit 0s --capacity-per 1h --duration 1h", {"transit": "0s", "capacity_per": "1h", "duration": "1h"}),
    ],
)
def test_a_keyword_takes_what_its_flag_does(cli, roads, flags, keywords):
    converted = cli("convert", roads, "--source", "a", "--sink", "c", *flags.split())
    assert converted.out == to_json(ni.read(roads, **ENDS, **keywords))


@pytest.mark.parametrize(
    ("command", "function"),
    [
        *((name, name) for name in ("solve", "protect", "rank", "clear", "sample", "expand")),
        ("convert", "read"),
        ("gen", "grid"),
    ],
)
def test_each_keyword_has_its_flag(cli, command, function):
    flags = {option.flag for option in FUNCTIONS[function].values()} - {"--progress"}
    assert flags <= set(cli(command, "--help").out.replace(",", " ").split())


def test_the_types_of_the_keywords_are_up_to_date():
    writer = runpy.run_path(str(Path(__file__).parents[1] / "tools/write_keywords.py"))
    assert writer["TARGET"].read_text() == writer["text"]()


def test_a_clearing_takes_a_period_or_their_number(cli, river):
    assert cli("clear", river, "--period", "1min", "--periods", 50).refused("--periods", "--period both")
    with pytest.raises(ni.InputError, match=r"^periods: this and period= both"):
        ni.clear(load(RIVER), 5, period="1min", periods=50)


def test_errors_and_warnings_in_python_name_keywords(roads):
    with pytest.raises(ni.InputError, match=r"Give sources=\.\.\. and sinks=") as caught:
        ni.read(roads)
    assert "--" not in caught.value.message
    with pytest.raises(ni.InputError, match="Give one with budget="):
        ni.solve(ni.read(roads, **ENDS))
    with pytest.warns(ni.InputWarning, match="transit= gives them, and duration= in place"):
        ni.read(roads, **ENDS, horizon=3)
    with pytest.raises(TypeError, match="Did you mean 'time_limit'"):
        ni.solve(load(RIVER), timelimit=3)


@pytest.mark.parametrize(
    ("message", "respelled"),
    [
        ("Give --capacity-per 1h.", "Give capacity_per='1h'."),
        ("such as --periods 480.", "such as periods=480."),
        ("--no-time-check does not try.", "time_check=False does not try."),
        ("Name them with --column transit=NAME, or", "Name them with columns={'transit': ...}, or"),
        ("the file's '--sink' is no node.", "the file's '--sink' is no node."),
        ("score them with ni-solve --plan.", "score them with ni-solve --plan."),
    ],
)
def test_how_flags_are_respelled(message, respelled):
    assert with_keywords(BY_FLAG, message) == respelled


def test_cutting_time_is_a_function_of_the_network(roads):
    uncut = ni.read(roads, **ENDS, transit="90s", repair="10min", capacity_per="1h")
    coarse = in_periods(uncut, Fraction(60), 29)
    assert (coarse.arcs.transit, coarse.arcs.repair, coarse.arcs.capacity) == ((2, 1), (9, 9), (10, 5))
    assert in_periods(coarse, Fraction(30), 59) == in_periods(uncut, Fraction(30), 59)
    assert replace(coarse, horizon=None) == in_periods(uncut, Fraction(60), None)
    assert uncut.period_seconds is None
