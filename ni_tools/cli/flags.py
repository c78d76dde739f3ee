"""The sections of flags that several commands share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command
from ni_tools.errors import InputError
from ni_tools.options.declaring import declared, without
from ni_tools.options.files import File
from ni_tools.options.questions import CheapestPlan, OwnPlan, PlanQuestions, Question, plan_question
from ni_tools.options.reading import READING, Defaults, Filters, Options, Timing, WhatIf
from ni_tools.options.solving import Outputs, Settings, settings_of

PROOF = declared(Outputs, "proof")


def add_file(parser: Parser, what: str) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help=f"{what}; default: standard input")


def add_reading(parser: Parser, *left_out: str) -> None:
    filters = declared(Filters)
    times = without(declared(Timing), "horizon") | declared(Defaults, "repair", "transit")
    what_if = declared(WhatIf)
    reading = without(READING, *filters, *times, *what_if, *left_out)
    parser.add_options("reading a network", reading, is_for_reading=True)
    parser.add_options(
        "choosing arcs", filters, "WHICH is a map of polygons, or ATTRIBUTE=VALUE,VALUE.", is_for_reading=True
    )
    parser.add_options("what if", without(what_if, *left_out), is_for_reading=True)
    parser.add_options("real time", times, "A TIME has its unit: 90s, 45min, 1.5h, 2d or 1h30min.", is_for_reading=True)


def add_plan_questions(parser: Parser) -> None:
    options = declared(PlanQuestions) | declared(CheapestPlan, "target") | declared(OwnPlan, "plan")
    parser.add_options("other questions (one at a time)", options)


def options_of(command: Command) -> Options:
    """Return what the command's network is read with."""
    return Options.of(command.given)


def without_span(options: Options) -> Options:
    """For a clearing, the span of time is the question's, so the network is read without one."""
    return options._replace(timing=options.timing._replace(duration=None, horizon=None, periods=None))


def plan_question_of(command: Command) -> Question:
    plan_question(command.given)  # two questions at once are refused before a file is read
    return plan_question(with_plan_read(command))


def with_plan_read(command: Command) -> dict[str, Any]:
    """What is given, with the strikes of --plan in place of its file's name."""
    given = dict(command.given)
    if "plan" in given:
        from ni_tools.conversion.plan import read_plan

        data, name = command.read(given["plan"], is_main=False)
        given["plan"] = read_plan(File(name, data), options_of(command).of_side_files)
    return given


def settings_in(given: Mapping[str, Any]) -> Settings:
    if "static" in given and "horizon" in given:
        raise InputError("--static and --horizon contradict each other. Give one of them.")
    return settings_of(given)
