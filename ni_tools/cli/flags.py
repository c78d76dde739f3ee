"""The flags that several commands share."""

from __future__ import annotations

from argparse import SUPPRESS, Namespace, _ArgumentGroup
from collections.abc import Callable
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from ni_tools import limits
from ni_tools.cli import values
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command
from ni_tools.errors import InputError
from ni_tools.formats.known import READ
from ni_tools.questions.settings import METHODS, Clearing, Question, Settings

if TYPE_CHECKING:
    from ni_tools.building.options import Options


def add_file(parser: Parser, what: str) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help=f"{what}; default: standard input")


def add_reading(parser: Parser, budget: bool = True, scenarios: bool = True) -> None:
    """Each flag's destination is a field of Options, and is absent unless it is given."""
    group = parser.add_argument_group("reading a network", argument_default=SUPPRESS)

    def add(flag: str, metavar: str, text: str, **more: Any) -> None:
        group.add_argument(flag, metavar=metavar, help=text, **more)

    add("--from", "FORMAT", f"{', '.join(READ)}; default: by content", dest="format", choices=READ)
    add(
        "--source",
        "ID",
        "a source, in place of the file's; repeatable",
        dest="sources",
        action="append",
        type=values.name,
    )
    add("--sink", "ID", "a sink, in place of the file's; repeatable", dest="sinks", action="append", type=values.name)
    for role in ("source", "sink"):
        add(f"--{role}-file", "FILE", f"{role}s: one id a line, or polygons on a map; repeatable", action="append")
    add("--supply", "N", "how much there is to move, from all the sources together", type=values.number)
    add("--demand", "N", "how much all the sinks together can take", type=values.number)
    if budget:
        add("--budget", "N", "the most that strikes may cost", type=values.number)
    add("--horizon", "T", "the last period, where times are whole periods", type=values.horizon)
    add("--capacity", "N", "for arcs that give none ('inf': unlimited)", type=values.limit)
    add("--cost", "N", "for arcs that give none ('never': cannot be struck)", type=values.limit)
    add(
        "--column",
        "FIELD=NAME",
        "the column that holds a field; repeatable",
        dest="columns",
        action="append",
        type=values.column,
    )
    group.add_argument("--undirected", action="store_true", help="every arc runs both ways")
    group.add_argument("--both-ways", action="store_true", help="one strike closes both arcs of an opposite pair")
    add("--nodes", "FILE", "a table of nodes, a layer of points, or a TNTP node file")
    if scenarios:
        add("--scenarios", "FILE", "a table of scenario, arc or node, and the fields that change")
    add("--lookup", "FILE", "a table of capacity, speed, cost and repair by class; repeatable", action="append")
    add("--sheet", "NAME", "the sheet or layer that holds the arcs")
    add("--snap", "METRES", "join an end to the lines that are this near", type=values.number)
    add("--crs", "NAME", "the system of the coordinates, such as EPSG:25832")
    add("--length-unit", "UNIT", "of the lengths: m, km, ft or mi", choices=("m", "km", "ft", "mi"))
    add("--encoding", "NAME", "of a file that is not Unicode, such as cp1250")
    add("--decimal", "MARK", "point or comma, where a table leaves it unclear", choices=("point", "comma"))
    add("--keep", "ATTRIBUTE", "a column or tag to keep, for a later command; repeatable", action="append")
    _add_filters(parser)
    _add_time(parser)


def _add_filters(parser: Parser) -> None:
    about = "WHICH is a map of polygons, or ATTRIBUTE=VALUE,VALUE. Each flag is repeatable."
    group = parser.add_argument_group("choosing arcs", about, argument_default=SUPPRESS)
    for flag, name, text in (
        ("--closed", "closed", "these carry nothing, the whole time: flood.geojson"),
        ("--strikable", "strikable", "only these can be struck: bridge=yes"),
        ("--except", "excepted", "these are neither closed nor strikable"),
    ):
        group.add_argument(flag, dest=name, metavar="WHICH", action="append", type=values.name, help=text)


def add_by(group: _ArgumentGroup, what: str) -> None:
    text = f"arcs that share a value, such as a name, are one street: {what}"
    group.add_argument("--by", metavar="ATTRIBUTE", type=values.name, help=text)


def _add_time(parser: Parser) -> None:
    about = "A TIME has its unit: 90s, 45min, 1.5h, 2d or 1h30min."
    group = parser.add_argument_group("real time", about, argument_default=SUPPRESS)

    def add(flag: str, metavar: str, text: str, kind: Callable[[str], object]) -> None:
        group.add_argument(flag, metavar=metavar, help=text, type=kind)

    add("--duration", "TIME", "the span to study, which is cut into periods", values.real_time)
    add("--periods", "N", "how many periods that is; default: 120", values.whole(1, limits.HORIZON + 1))
    text = "how long each period is; a bare number is in the file's unit of time, and rounds each time up"
    add("--period", "TIME", text, values.time_or(values.positive))
    text = "how long a strike lasts, for arcs that give none ('never'); a bare number is periods after its own"
    add("--repair", "TIME", text, values.time_or(values.repair))
    add(
        "--transit",
        "TIME",
        "for arcs that give none; a bare number is periods",
        values.time_or(values.whole(), zero=True),
    )
    text = "what capacities are per; a bare number is in the file's unit of time"
    add("--capacity-per", "TIME", text, values.time_or(values.positive))
    add("--time-unit", "UNIT", "of the file's times, where it does not say: s, min, h or d", values.real_time)


def options_of(args: Namespace) -> Options:
    from ni_tools.building.options import Options
    from ni_tools.conversion.reading import with_files

    given = {field.name: getattr(args, field.name) for field in fields(Options) if hasattr(args, field.name)}
    if getattr(args, "by", None):
        given["keep"] = [*given.get("keep", ()), args.by]
    if "columns" in given:
        given["columns"] = dict(given["columns"])
    return with_files(**given)


def add_scope(group: _ArgumentGroup) -> None:
    group.add_argument("--static", action="store_true", help="ignore time: a struck arc carries nothing")
    add_immune(group)


def add_immune(group: _ArgumentGroup) -> None:
    group.add_argument(
        "--protect",
        metavar="ID",
        action="append",
        type=values.name,
        default=[],
        help="an arc or node not to strike; repeatable",
    )


def add_limits(group: _ArgumentGroup, default_threads: str) -> None:
    add = group.add_argument
    add("--time-limit", metavar="SECONDS", type=values.seconds, default=60, help="default: 60; 'none' for no limit")
    add("--gap", metavar="SHARE", type=values.share, default=0, help="stop this near the bound: 0.02, or 2%%")
    add("--threads", metavar="N", type=values.whole(1, limits.THREADS), help=f"default: {default_threads}")
    add("--seed", metavar="N", type=values.whole(), default=0, help="default: 0")
    add("--no-time-check", action="store_true", help="do not try the plan again with periods half as long")


def add_solving(parser: Parser, default_threads: str) -> None:
    group = parser.add_argument_group("solving")
    group.add_argument("--method", choices=METHODS, default="exact", help="default: exact")
    add_scope(group)
    add_limits(group, default_threads)
    add = parser.add_argument_group("other questions (one at a time)").add_argument
    add("--frontier", action="store_true", help="the best flow for each budget, up to --budget if given")
    add("--target", metavar="FLOW", type=values.number, help="the cheapest plan that leaves at most this")
    add("--plan", metavar="FILE", help="score these strikes: a solution, a schedule or a CSV")


def add_proof(parser: Parser, what: str) -> None:
    parser.add_argument("--proof", metavar="FILE", help=f"write a proof of {what}, for ni-verify --proof")


def add_amount(group: _ArgumentGroup) -> None:
    text = "what is to arrive: a number, or a share of the supply such as 95%%; default: 100%%"
    group.add_argument("--amount", metavar="N", type=values.amount, help=text)


def clearing_of(args: Namespace, options: Options) -> tuple[Options, Question]:
    """The span of time is the question's, so the network is read without one."""
    if options.duration and options.horizon is not None:
        raise InputError("this and --horizon both say how long to look. Give one of them.", "--duration")
    if options.periods and options.period is not None:
        raise InputError("this and --period both say how finely to cut. Give one of them.", "--periods")
    seconds = options.duration.seconds if options.duration else None
    amount, in_percent = args.amount or (100, True)
    asked = Clearing(amount, in_percent, options.horizon, seconds, options.periods, options.period is not None)
    return replace(options, duration=None, horizon=None, periods=None), Question(options.budget, clearing=asked)


def settings_of(args: Namespace, options: Options, threads: int) -> Settings:
    if args.static and options.horizon is not None:
        raise InputError("--static and --horizon contradict each other. Give one of them.")
    if args.static and options.cut:
        raise InputError("--static ignores time, so it contradicts --duration and --period. Give one of them.")
    seconds, method = None if args.time_limit is None else float(args.time_limit), getattr(args, "method", "exact")
    if "threads" not in args:
        return Settings(time_limit=seconds, protect=tuple(args.protect), static=args.static)
    threads, protect = args.threads or threads, tuple(args.protect)
    return Settings(method, seconds, args.gap, threads, args.seed, protect, args.static, not args.no_time_check)


def solving_of(command: Command, options: Options, threads: int) -> tuple[Question, Settings]:
    args = command.args
    if args.frontier + (args.target is not None) + (args.plan is not None) > 1:
        raise InputError("--frontier, --target and --plan are different questions. Give one at a time.")
    settings, plan = settings_of(args, options, threads), None
    if args.plan is not None:
        from ni_tools.conversion.plan import read_plan

        plan = read_plan(*command.read(args.plan), options)
    return Question(options.budget, args.frontier, args.target, plan), settings
