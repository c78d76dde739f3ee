"""The public functions. Bad input raises InputError, and doubtful input gives an InputWarning."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any, get_args

from ni_tools import limits
from ni_tools.building.columns.vocabulary import check_choices
from ni_tools.building.drafting.graphs import read_graph
from ni_tools.building.options import Options
from ni_tools.building.steps import build, with_options
from ni_tools.building.units import METRES
from ni_tools.conversion import reading, writing
from ni_tools.conversion.writers import WRITTEN, format_for
from ni_tools.errors import InputError, InputWarning, in_file, listing, quote
from ni_tools.formats import files
from ni_tools.formats.exchange import node_link
from ni_tools.formats.files import FilePath
from ni_tools.formats.source import Source
from ni_tools.formats.text.cells import name_of
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.model.documents import (
    Clearance,
    Document,
    Expanded,
    Frontier,
    Protection,
    Ranking,
    Schedule,
    network_of,
    solution_of,
)
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, exact, whole
from ni_tools.model.parts import Arc, Node, Scenario
from ni_tools.model.results import Solution, Strike
from ni_tools.model.times import time_given
from ni_tools.questions.answer import answer
from ni_tools.questions.deliveries import make_schedule
from ni_tools.questions.settings import TOP, Clearing, Question, Settings
from ni_tools.solver.control import Control
from ni_tools.verification.verdict import Verdict, check

if TYPE_CHECKING:
    from ni_tools.reports.rendering import Report

__all__ = [
    "Arc",
    "Clearance",
    "Expanded",
    "Frontier",
    "InputError",
    "InputWarning",
    "Network",
    "Node",
    "Protection",
    "Ranking",
    "Scenario",
    "Schedule",
    "Solution",
    "Strike",
    "Verdict",
    "clear",
    "expand",
    "from_networkx",
    "frontier",
    "plot",
    "protect",
    "rank",
    "read",
    "read_document",
    "report",
    "sample",
    "schedule",
    "solve",
    "to_networkx",
    "verify",
    "write",
]

Amount = Number | float
RealTime = str | timedelta
"""Such as "45min"."""


def _in_notebook(document: Document) -> str:
    from ni_tools.reports.rendering import in_notebook

    return in_notebook(document)


# The model knows nothing of reports, so a document learns here how to show itself in a notebook.
for _kind in get_args(Document):
    _kind._repr_html_ = _in_notebook


def _exact(value: Amount | None, name: str) -> Number | None:
    return None if value is None else exact(value, name)


def _time(name: str, value: Any) -> Any:
    """The option for one keyword about time. A bare number means what it does in a flag."""
    if isinstance(value, timedelta):
        value = f"{Decimal(value // timedelta(microseconds=1)).scaleb(-6):f}s"
    if name == "periods":
        value = whole(value, name, limits.HORIZON + 1)
    elif name in ("transit", "repair") and not isinstance(value, str):
        return whole(value, name)
    elif isinstance(value, str) or name in ("duration", "time_unit"):
        try:
            return time_given(str(value))
        except InputError as error:
            raise InputError(error.message, name) from None
    if value == 0:
        raise InputError("a length of time must be above 0.", name)
    return exact(value, name)


def _clock(**given: Any) -> dict[str, Any]:
    return {name: _time(name, value) for name, value in given.items() if value is not None}


def _names(names: Iterable[Any]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(name_of, names))


def read(
    path: FilePath,
    *,
    sources: Iterable[str] = (),
    sinks: Iterable[str] = (),
    budget: Amount | None = None,
    horizon: int | None = None,
    cost: Amount | None = None,
    transit: int | RealTime | None = None,
    repair: int | RealTime | None = None,
    period: Amount | RealTime | None = None,
    columns: Mapping[str, str] | None = None,
    undirected: bool = False,
    nodes: FilePath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    format: str | None = None,
    capacity: Amount | None = None,
    capacity_per: Amount | RealTime | None = None,
    source_file: FilePath | Iterable[FilePath] = (),
    sink_file: FilePath | Iterable[FilePath] = (),
    lookup: FilePath | Iterable[FilePath] = (),
    sheet: str | None = None,
    snap: Amount | None = None,
    crs: str | None = None,
    length_unit: str | None = None,
    both_ways: bool = False,
    scenarios: FilePath | None = None,
    duration: RealTime | None = None,
    periods: int | None = None,
    time_unit: RealTime | None = None,
    supply: Amount | None = None,
    demand: Amount | None = None,
) -> Network:
    """The network in a file of any format. The keywords do what ni-convert's flags do."""
    for name, value, known in (("decimal", decimal, ("point", "comma")), ("length_unit", length_unit, METRES)):
        if value is not None and value not in known:
            raise InputError(f"{quote(value)} is unknown. Give one of {listing(known)}.", name)
    options = reading.with_files(
        sources=_names(sources),
        sinks=_names(sinks),
        budget=_exact(budget, "budget"),
        horizon=horizon,
        cost=ABSENT if cost is None else exact(cost, "cost"),
        columns=columns or {},
        undirected=undirected,
        nodes=nodes,
        encoding=encoding,
        decimal=decimal,
        format=format,
        capacity=ABSENT if capacity is None else None if capacity == float("inf") else exact(capacity, "capacity"),
        source_file=source_file,
        sink_file=sink_file,
        lookup=lookup,
        sheet=sheet,
        snap=_exact(snap, "snap"),
        crs=crs,
        length_unit=length_unit,
        both_ways=both_ways,
        scenarios=scenarios,
        supply=_exact(supply, "supply"),
        demand=_exact(demand, "demand"),
        **_clock(duration=duration, periods=periods, period=period, capacity_per=capacity_per, time_unit=time_unit),
        **_clock(transit=transit, repair=repair),
    )
    return reading.read_network(files.read_file(path), str(path), options)


def read_document(path: FilePath) -> Document:
    """Whatever document the file holds."""
    return reading.read_document(files.read_file(path), str(path), Options())


def write(document: Document, path: FilePath, *, to: str | None = None) -> None:
    """Replace the file, whole or not at all, in the format that `to` or else its suffix names."""
    files.write_file(path, files.encode(writing.render(document, to or format_for(path, WRITTEN))))


def from_networkx(
    graph: Any,
    sources: Iterable[Any] = (),
    sinks: Iterable[Any] = (),
    *,
    budget: Amount | None = None,
    horizon: int | None = None,
    columns: Mapping[str, str] | None = None,
    lookup: FilePath | Iterable[FilePath] = (),
    duration: RealTime | None = None,
    periods: int | None = None,
    period: Amount | RealTime | None = None,
    repair: int | RealTime | None = None,
    capacity_per: Amount | RealTime | None = None,
    time_unit: RealTime | None = None,
) -> Network:
    """A network from any networkx graph. `columns` maps a field to the attribute that holds it."""
    options = reading.with_files(
        sources=_names(sources),
        sinks=_names(sinks),
        budget=_exact(budget, "budget"),
        horizon=horizon,
        columns=columns or {},
        lookup=lookup,
        **_clock(duration=duration, periods=periods, period=period, repair=repair),
        **_clock(capacity_per=capacity_per, time_unit=time_unit),
    )
    check_choices(options)
    return build(read_graph(node_link.read_networkx(graph), options), options)


def to_networkx(network: Network) -> Any:
    """A DiGraph, or a Graph if no arc is directed; a multigraph if arcs are parallel."""
    return node_link.to_graph(network)


def _over(
    given: Network | Expanded, horizon: int | None, duration: RealTime | None, periods: int | None, static: bool = False
) -> Network:
    """The network over the time that the keywords ask for."""
    network, clock = network_of(given), _clock(duration=duration, periods=periods)
    if clock and static:
        raise InputError("static ignores time, so it contradicts a duration. Give one of them.")
    if clock or (horizon is not None and network.has_real_times):
        return with_options(network, Options(horizon=horizon, static=static, **clock))
    return network if horizon is None else replace(network, horizon=horizon)


def expand(
    network: Network,
    *,
    horizon: int | None = None,
    prune: bool = False,
    duration: RealTime | None = None,
    periods: int | None = None,
) -> Expanded:
    """The time-expanded network, to write or to solve."""
    return Expanded(network=_over(network, horizon, duration, periods), pruned=prune)


def sample(
    network: Network,
    scenarios: int,
    *,
    seed: int = 1,
    capacity_spread: Amount | None = None,
    transit_spread: Amount | None = None,
    success: Amount | None = None,
) -> Network:
    """The network with so many seeded scenarios, in place of any that it had. The keywords are ni-sample's flags."""
    from ni_tools.generate.sampling import sample_scenarios

    shares = {"capacity_spread": capacity_spread, "transit_spread": transit_spread, "success": success}
    return sample_scenarios(
        network, whole(scenarios, "scenarios"), seed, *(_exact(v, name) for name, v in shares.items())
    )


def _settings(
    method: str,
    time_limit: float | None,
    gap: Amount,
    threads: int | None,
    seed: int,
    protect: Iterable[str],
    static: bool,
    time_check: bool,
) -> Settings:
    threads = min(limits.cores(), limits.THREADS) if threads is None else threads
    return Settings(method, time_limit, exact(gap, "gap"), threads, seed, _names(protect), static, time_check)


def solve(
    network: Network | Expanded,
    *,
    budget: Amount | None = None,
    horizon: int | None = None,
    static: bool = False,
    method: str = "exact",
    time_limit: float | None = 60,
    gap: Amount = 0,
    threads: int | None = None,
    seed: int = 0,
    protect: Iterable[str] = (),
    target: Amount | None = None,
    plan: Iterable[Strike] | None = None,
    proof: FilePath | None = None,
    duration: RealTime | None = None,
    periods: int | None = None,
    time_check: bool = True,
) -> Solution:
    """The best plan within the budget, with a bound. The keywords do what ni-solve's flags do.

    Ctrl-C returns the best plan so far, with `stopped_by` set to "interrupt".
    """
    settings = _settings(method, time_limit, gap, threads, seed, protect, static, time_check)
    strikes = None if plan is None else list(plan)
    question = Question(_exact(budget, "budget"), target=_exact(target, "target"), plan=strikes)
    solution = answer(
        _over(network, horizon, duration, periods, static), question, settings, Control(time_limit), proof=proof
    )
    assert isinstance(solution, Solution)
    return solution


def frontier(
    network: Network | Expanded,
    *,
    budget: Amount | None = None,
    horizon: int | None = None,
    static: bool = False,
    method: str = "exact",
    time_limit: float | None = 60,
    gap: Amount = 0,
    threads: int | None = None,
    seed: int = 0,
    protect: Iterable[str] = (),
    proof: FilePath | None = None,
    duration: RealTime | None = None,
    periods: int | None = None,
    time_check: bool = True,
) -> Frontier:
    """The best plan for each budget, up to `budget` or else until the flow can fall no more."""
    settings = _settings(method, time_limit, gap, threads, seed, protect, static, time_check)
    question = Question(_exact(budget, "budget"), frontier=True)
    curve = answer(
        _over(network, horizon, duration, periods, static), question, settings, Control(time_limit), proof=proof
    )
    assert isinstance(curve, Frontier)
    return curve


def protect(
    network: Network | Expanded,
    protect_budget: Amount | None = None,
    *,
    frontier: bool = False,
    budget: Amount | None = None,
    horizon: int | None = None,
    static: bool = False,
    time_limit: float | None = 60,
    gap: Amount = 0,
    threads: int | None = None,
    seed: int = 0,
    protect: Iterable[str] = (),
    proof: FilePath | None = None,
    duration: RealTime | None = None,
    periods: int | None = None,
    time_check: bool = True,
) -> Protection:
    """What to make immune so that the worst plan leaves most. The keywords do what ni-protect's flags do."""
    settings = _settings("exact", time_limit, gap, threads, seed, protect, static, time_check)
    allowance = _exact(protect_budget, "protect_budget")
    question = Question(_exact(budget, "budget"), frontier, protecting=True, protect_budget=allowance)
    protection = answer(
        _over(network, horizon, duration, periods, static), question, settings, Control(time_limit), proof=proof
    )
    assert isinstance(protection, Protection)
    return protection


def rank(
    network: Network | Expanded,
    *,
    top: int | None = TOP,
    horizon: int | None = None,
    static: bool = False,
    protect: Iterable[str] = (),
    duration: RealTime | None = None,
    periods: int | None = None,
) -> Ranking:
    """The worst single strikes, each in its most harmful period. With `top=None`, all of them."""
    question = Question(ranking=True, top=None if top is None else whole(top, "top"))
    settings = Settings(time_limit=None, protect=_names(protect), static=static)
    ranking = answer(_over(network, horizon, duration, periods, static), question, settings, Control(None))
    assert isinstance(ranking, Ranking)
    return ranking


def clear(
    network: Network | Expanded,
    amount: Amount | str = "100%",
    *,
    budget: Amount | None = None,
    horizon: int | None = None,
    duration: RealTime | None = None,
    period: RealTime | None = None,
    periods: int | None = None,
    time_limit: float | None = 60,
    gap: Amount = 0,
    threads: int | None = None,
    seed: int = 0,
    protect: Iterable[str] = (),
    proof: FilePath | None = None,
    time_check: bool = True,
) -> Clearance:
    """How long it takes until the amount has arrived, if the strikes delay that most.

    The amount is a number, or a share of the supply such as "95%". `horizon` or `duration` only limits the search.
    """
    clock, given = _clock(duration=duration, period=period, periods=periods), network_of(network)
    if "duration" in clock and horizon is not None:
        raise InputError("this and horizon both say how long to look. Give one of them.", "duration")
    if "period" in clock:
        given = with_options(replace(given, horizon=None), Options(period=clock["period"]))
    limit = None if horizon is None else whole(horizon, "horizon", limits.HORIZON)
    seconds = clock["duration"].seconds if "duration" in clock else None
    asked = Clearing(*_amount(amount), limit, seconds, clock.get("periods"), keep_period="period" in clock)
    settings = _settings("exact", time_limit, gap, threads, seed, protect, False, time_check)
    found = answer(
        given, Question(_exact(budget, "budget"), clearing=asked), settings, Control(time_limit), proof=proof
    )
    assert isinstance(found, Clearance)
    return found


def _amount(given: Amount | str) -> tuple[Number, bool]:
    """The number, and whether it is in percent."""
    if not isinstance(given, str):
        return exact(given, "amount"), False
    if not (found := re.fullmatch(r"\s*([0-9]+(?:\.[0-9]+)?)\s*%\s*", given)):
        raise InputError(f"{quote(given)} is no share. Give a number, or a share such as '95%'.", "amount")
    return exact(Decimal(found[1]), "amount"), True


def schedule(solution: Solution | Protection | Clearance) -> Schedule:
    """The strike and repair timeline, and the delivery curves. Of a protection, those of the worst plan against it."""
    if not (plan := solution_of(solution)):
        raise InputError("this holds no plan. Give what solve or protect returned, or a point of a frontier.")
    return make_schedule(plan)


def _report(documents: Document | Iterable[Document] | Mapping[str, Document], whole: bool = False) -> Report:
    from ni_tools.reports.rendering import Report

    if isinstance(documents, Mapping):
        return Report([(str(name), document) for name, document in documents.items()], whole)
    listed = [documents] if isinstance(documents, Document) else list(documents)
    if not listed or not all(isinstance(document, Document) for document in listed):
        raise InputError("a report is of a network or a result, or of several. read_document reads one from a file.")
    return Report([(str(number), document) for number, document in enumerate(listed, 1)], whole)


def report(
    documents: Document | Iterable[Document] | Mapping[str, Document],
    path: FilePath | None = None,
    *,
    to: str | None = None,
    all: bool = False,
) -> str:
    """What ni-report shows, as "table", "markdown", "csv" or "html". A path gets it too, in its suffix's form.

    Several solutions go side by side, under their names if they are given in a dict.
    """
    from ni_tools.reports.rendering import FORMS

    text = _report(documents, all).text(to or format_for(path or "", FORMS))
    if path is not None:
        files.write_file(path, files.encode(text))
    return text


def plot(documents: Document | Iterable[Document] | Mapping[str, Document], path: FilePath | None = None) -> Any:
    """The pictures, as a matplotlib Figure. A path gets them as PNG, SVG or PDF. It needs the plot extra."""
    from ni_tools.reports.renderers.plot import plot_format, saved

    made = _report(documents)
    kind = plot_format(str(path or "figure.png"), len(made.documents))
    figure = made.figure()
    if path is not None:
        files.write_file(path, saved(figure, kind))
    return figure


def verify(document: Document | FilePath, *, proof: FilePath | None = None) -> Verdict:
    """Recheck a result, or a file that holds one, as ni-verify does. The verdict is false if a claim is."""
    if isinstance(document, Document):
        return check(Source(files.encode(writing.render(document, "json"))), Options(), proof)
    with in_file(str(document)):
        return check(Source(files.read_file(document)), Options(), proof)
