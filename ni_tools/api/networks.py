"""Networks in and out."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import IO, Any

from ni_tools import limits
from ni_tools.api.arguments import (
    Amount,
    RealTime,
    clock_of,
    exact_or_none,
    names_of,
    wrong,
)
from ni_tools.building.columns.vocabulary import check_choices
from ni_tools.building.drafting.graphs import read_graph
from ni_tools.building.options import File, Options
from ni_tools.building.steps import build, with_options
from ni_tools.building.units import METRES
from ni_tools.conversion import reading, writing
from ni_tools.conversion.writers import WRITTEN, format_for
from ni_tools.errors import InputError, listing, quote
from ni_tools.formats import files
from ni_tools.formats.exchange import frames, node_link
from ni_tools.formats.files import FilePath
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.generate.grid import Grid, generate
from ni_tools.generate.presets import PRESETS
from ni_tools.model.documents import (
    Document,
    Expanded,
    network_of,
)
from ni_tools.model.network import Network
from ni_tools.model.numbers import exact, whole

SideFile = Any
"""A path, an open file, a DataFrame or a GeoDataFrame. For a filter, also "ATTRIBUTE=VALUE,VALUE"."""


def _file(given: Any, place: str) -> File:
    if isinstance(given, str | os.PathLike):
        return reading.named_bytes(given)
    if not hasattr(given, "read"):
        raise wrong(given, place, "Give a path, an open file, a DataFrame or a networkx graph.")
    try:
        data = given.read()
    except ValueError as error:  # it is closed, or is text in another encoding
        raise InputError(
            f"the file cannot be read ({error}). Open it with mode 'rb', or give its path.", place
        ) from None
    return str(getattr(given, "name", "the open file")), files.encode(data)


def _side_file(given: Any) -> File:
    if frames.is_frame(given) or hasattr(given, "geom_type"):
        return f"the {type(given).__name__}", frames.as_bytes(given)
    return _file(given, "a file of nodes, terminals, classes or areas")


def _is_graph(given: Any) -> bool:
    return hasattr(given, "is_directed") and hasattr(given, "edges")


def _terminals(given: Any, graph: Any) -> tuple[str, ...]:
    """A tuple that is a node of the graph is that one node."""
    return names_of([given] if isinstance(given, tuple) and _is_graph(graph) and given in graph else given)


def _from_graph(graph: Any, options: Options) -> Network:
    check_choices(options)
    return node_link.with_tuples_marked(build(read_graph(node_link.read_networkx(graph), options), options), graph)


def network_in(given: Any) -> Network:
    """That of any document. A graph, a frame or a file is read, and must then name its own terminals."""
    if isinstance(given, Document):
        return network_of(given)
    if not (isinstance(given, str | os.PathLike) or _is_graph(given) or frames.is_frame(given)):
        raise wrong(given, "network", "Give a Network, as read and from_networkx make.")
    try:
        return read(given)
    except InputError as error:
        call = "from_networkx(graph, sources, sinks)" if _is_graph(given) else "read(..., sources=..., sinks=...)"
        raise InputError(
            f"{error.message} In Python, make the network first, with {call}.", error.place, error.file
        ) from None


def document_in(given: Any) -> Document:
    if not isinstance(given, Document):
        raise wrong(given, "document", "Give a network or a result. read_document reads one from a file.")
    return given


def read(
    path: FilePath | IO[Any] | Any,
    *,
    sources: Iterable[Any] = (),
    sinks: Iterable[Any] = (),
    budget: Amount | None = None,
    horizon: int | None = None,
    cost: Amount | None = None,
    transit: int | RealTime | None = None,
    repair: int | RealTime | None = None,
    period: Amount | RealTime | None = None,
    columns: Mapping[str, str] | None = None,
    undirected: bool = False,
    nodes: SideFile | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    format: str | None = None,
    capacity: Amount | None = None,
    capacity_per: Amount | RealTime | None = None,
    source_file: SideFile | Iterable[SideFile] = (),
    sink_file: SideFile | Iterable[SideFile] = (),
    lookup: SideFile | Iterable[SideFile] = (),
    sheet: str | None = None,
    snap: Amount | None = None,
    crs: str | None = None,
    length_unit: str | None = None,
    both_ways: bool = False,
    scenarios: SideFile | None = None,
    duration: RealTime | None = None,
    periods: int | None = None,
    time_unit: RealTime | None = None,
    supply: Amount | None = None,
    demand: Amount | None = None,
    closed: SideFile | Iterable[SideFile] = (),
    strikable: SideFile | Iterable[SideFile] = (),
    excepted: SideFile | Iterable[SideFile] = (),
    keep: str | Iterable[str] = (),
) -> Network:
    """The network in a file of any format, an open file, a DataFrame, a GeoDataFrame or a networkx graph.

    docs/python.md lists the keywords beside their flags.
    """
    if not isinstance(columns, Mapping | None):
        raise wrong(columns, "columns", "Give a dict, such as {'capacity': 'lanes'}.")
    for name, value, known in (("decimal", decimal, ("point", "comma")), ("length_unit", length_unit, METRES)):
        if value is not None and value not in known:
            raise InputError(f"{quote(value)} is unknown. Give one of {listing(known)}.", name)
    options = reading.with_files(
        _side_file,
        sources=_terminals(sources, path),
        sinks=_terminals(sinks, path),
        budget=exact_or_none(budget, "budget"),
        horizon=None if horizon is None else whole(horizon, "horizon", limits.HORIZON),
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
        snap=exact_or_none(snap, "snap"),
        crs=crs,
        length_unit=length_unit,
        both_ways=both_ways,
        scenarios=scenarios,
        closed=closed,
        strikable=strikable,
        excepted=excepted,
        keep=names_of(keep),
        supply=exact_or_none(supply, "supply"),
        demand=exact_or_none(demand, "demand"),
        **clock_of(duration=duration, periods=periods, period=period, capacity_per=capacity_per, time_unit=time_unit),
        **clock_of(transit=transit, repair=repair),
    )
    if isinstance(path, Document):
        return with_options(network_of(path), options)
    if _is_graph(path):
        return _from_graph(path, options)
    if frames.is_frame(path):
        return reading.read_contents(frames.contents_of(path), options)
    name, data = _file(path, "path")
    return reading.read_network(data, name, options)


def read_document(path: FilePath | IO[Any]) -> Document:
    """Whatever document the file holds."""
    name, data = _file(path, "path")
    return reading.read_document(data, name, Options())


def write(document: Document, path: FilePath, *, to: str | None = None) -> None:
    """Replace the file, whole or not at all, in the format that `to` or else its suffix names."""
    if not isinstance(path, str | os.PathLike):
        raise wrong(path, "path", "Give the document first, and then the name of a file.")
    files.write_file(path, files.encode(writing.render(document_in(document), to or format_for(path, WRITTEN))))


def from_networkx(graph: Any, sources: Iterable[Any] = (), sinks: Iterable[Any] = (), **keywords: Any) -> Network:
    """A network from any networkx graph. It takes the keywords of `read`."""
    if not _is_graph(graph):
        raise wrong(graph, "graph", "Give a networkx graph, or use read.")
    return read(graph, sources=sources, sinks=sinks, **keywords)


def to_networkx(network: Network) -> Any:
    """A DiGraph, or a Graph if no arc is directed; a multigraph if arcs are parallel. Tuple nodes are tuples again."""
    return node_link.to_graph(network_in(network))


def over_time(
    given: Network | Expanded, horizon: int | None, duration: RealTime | None, periods: int | None, static: bool = False
) -> Network:
    """The network over the time that the keywords ask for."""
    network, clock = network_in(given), clock_of(duration=duration, periods=periods)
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
    return Expanded(network=over_time(network, horizon, duration, periods), pruned=prune)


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
        network_in(network),
        whole(scenarios, "scenarios"),
        seed,
        *(exact_or_none(v, name) for name, v in shares.items()),
    )


def grid(
    rows: int | None = None,
    cols: int | None = None,
    *,
    preset: str | None = None,
    sources: int | None = None,
    sinks: int | None = None,
    capacity: int | tuple[int, int] | None = None,
    cost: int | tuple[int, int] | None = None,
    transit: int | tuple[int, int] | None = None,
    repair: int | tuple[int, int] | None = None,
    instant: float | None = None,
    protected: float | None = None,
    undirected: bool | None = None,
    budget: Amount | None = None,
    horizon: int | None = None,
    seed: int | None = None,
) -> Network:
    """The grid that ni-gen makes with the flags of these names. A range is a pair, or one number for both ends."""
    if preset is not None and preset not in PRESETS:
        raise InputError(f"{quote(preset)} is unknown. Give one of {listing(PRESETS)}.", "preset")
    counts = {"rows": rows, "cols": cols, "sources": sources, "sinks": sinks}
    given: dict[str, Any] = {name: _counted(own, name) for name, own in counts.items() if own is not None}
    ranges = {"capacity": capacity, "cost": cost, "transit": transit, "repair": repair}
    given |= {name: _range(own, name) for name, own in ranges.items() if own is not None}
    given |= {
        name: _share(own, name) for name, own in (("instant", instant), ("protected", protected)) if own is not None
    }
    given |= {name: whole(own, name) for name, own in (("horizon", horizon), ("seed", seed)) if own is not None}
    given |= {} if budget is None else {"budget": exact(budget, "budget")}
    given |= {} if undirected is None else {"undirected": undirected}
    return generate(replace(PRESETS[preset] if preset else Grid(), **given))


def _counted(given: object, place: str) -> int:
    if not (number := whole(given, place)):
        raise InputError("0 is too few. Give at least 1.", place)
    return number


def _share(given: object, place: str) -> float:
    if (share := exact(given, place)) > 1:
        raise InputError(f"{share} is more than all. Give a share from 0 to 1.", place)
    return float(share)


def _range(given: Any, place: str) -> tuple[int, int]:
    ends = [whole(end, place) for end in (given if isinstance(given, tuple | list) else (given, given))]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"{quote(given)} is no range. Give the least and the most, as (1, 10).", place)
    return ends[0], ends[1]
