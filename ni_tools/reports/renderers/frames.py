"""A document as a pandas DataFrame. Its amounts are floats, so that they add up and plot."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from importlib.util import find_spec
from typing import Any

from ni_tools.building.geometry.crs import as_array, crs_of
from ni_tools.building.geometry.lines import lines_of
from ni_tools.conversion.map_export import answer_columns
from ni_tools.errors import InputError, listing, missing_extra, quote
from ni_tools.formats.documents.ni_network import arc_columns
from ni_tools.formats.exchange.node_link import tuple_nodes
from ni_tools.model.clock import Clock
from ni_tools.model.documents import Document, Frontier, Protection, Ranking, network_of, solution_of
from ni_tools.model.network import Network
from ni_tools.model.numbers import difference
from ni_tools.model.parts import Arc
from ni_tools.model.results import Key, Solution, Strike
from ni_tools.model.streets import name_in
from ni_tools.model.strikes import down_periods, struck

Columns = dict[str, Sequence[Any]]
Rows = tuple[list[Key] | None, Columns]
"""The arc or node that each row is about, if any, and the other columns."""


def _fields(items: Sequence[Any], *names: str) -> Columns:
    return {name: [getattr(item, name) for item in items] for name in names}


def _keys(items: Sequence[Any]) -> list[Key]:
    return [(item.kind, item.id) for item in items]


def _times(network: Network, horizon: int | None, strikes: Sequence[Any]) -> Columns:
    if not (clock := Clock(network, horizon)).is_real:
        return {}
    spans = [down_periods(network, Strike(own.id, own.period, own.kind), horizon) for own in strikes]
    return {"start": [clock.at(own.start) for own in spans], "until": [clock.at(own.stop) for own in spans]}


def _strikes(solution: Solution) -> Rows:
    times = _times(solution.network, solution.horizon, solution.strikes)
    return _keys(solution.strikes), _fields(solution.strikes, "period") | times | _fields(solution.strikes, "cost")


def _ranking(ranking: Ranking) -> Rows:
    targets = ranking.targets
    columns: Columns = {"rank": range(1, len(targets) + 1), **_fields(targets, "period")}
    columns |= _times(ranking.network, ranking.horizon, targets) | _fields(targets, "cost", "flow_after")
    return _keys(targets), columns | {"loss": [difference(ranking.flow_before, own.flow_after) for own in targets]}


def _flows(document: Document) -> Rows:
    keys: list[Key] = [("arc", name) for name in network_of(document).arcs.id]
    return keys, answer_columns(document, keys)


def _arcs(network: Network) -> Rows:
    given = arc_columns(network).keys() - {"id", "from", "to"}
    return [("arc", name) for name in network.arcs.id], {
        name: getattr(network.arcs, name) for name in Arc._fields if name in given
    }


def _zones(solution: Solution) -> Rows:
    nodes = [solution.network.node(zone.id) for zone in solution.zones]
    fields = ("scenario", "flow") if solution.scenarios else ("flow",)
    return [("node", node.id) for node in nodes], _fields(nodes, "supply", "demand") | _fields(solution.zones, *fields)


def _tables(document: Document) -> dict[str, Callable[[], Rows]]:
    """Those that this document has, the chief one first."""
    tables: dict[str, Callable[[], Rows]] = {}
    if isinstance(document, Ranking):
        tables["ranking"] = lambda: _ranking(document)
    if isinstance(document, Frontier):
        tables["points"] = lambda: (
            None,
            _fields(document.points, "budget", "spent", "flow_after", "lower_bound", "status"),
        )
    if isinstance(document, Protection):
        tables["protected"] = lambda: (_keys(document.protected), _fields(document.protected, "cost"))
        tables["points"] = lambda: (
            None,
            _fields(document.points, "protect_budget", "guaranteed", "upper_bound", "status"),
        )
    if solution := solution_of(document):
        tables |= {
            "strikes": lambda: _strikes(solution),
            "flows": lambda: _flows(document),
            "zones": lambda: _zones(solution),
        }
    return tables | {"arcs": lambda: _arcs(network_of(document))}


def _identities(network: Network, keys: list[Key]) -> Columns:
    parts, tuples = [struck(network, *key) for key in keys], tuple_nodes(network)
    columns: Columns = {"id": [tuples.get(name, name) if kind == "node" else name for kind, name in keys]}
    columns["kind"] = [kind for kind, _ in keys]
    if any(names := [name_in(part.meta) for part in parts]):
        columns["street"] = names
    for name, end in (("from", "tail"), ("to", "head")):
        columns[name] = [tuples.get(node := getattr(part, end, ""), node or None) for part in parts]
    return columns


def _shapes(network: Network, keys: list[Key]) -> list[Any] | None:
    import shapely

    if not any(lines := lines_of(network)):
        return None

    def shape(kind: str, name: str) -> Any:
        if kind == "arc":
            line = lines[network.arc_index[name]]
            return line and shapely.LineString(as_array(line))
        node = network.node(name)
        return None if node.x is None or node.y is None else shapely.Point(float(node.x), float(node.y))

    return [shape(*key) for key in keys]


def render_frame(document: Document, what: str | None) -> Any:
    if find_spec("pandas") is None:
        raise missing_extra("a data frame", "frames")
    import pandas

    tables, network = _tables(document), network_of(document)
    if what is not None and what not in tables:
        raise InputError(f"this {type(document).__name__} has no {quote(what)}. It has {listing(tables)}.", "what")
    keys, columns = tables[what or next(iter(tables))]()
    columns = columns if keys is None else _identities(network, keys) | columns
    frame = pandas.DataFrame(
        {name: [float(v) if isinstance(v, Decimal) else v for v in own] for name, own in columns.items()}
    )
    if keys is None or (shapes := _shapes(network, keys)) is None:
        return frame
    if find_spec("geopandas") is None:
        return frame.assign(geometry=shapes)
    import geopandas

    return geopandas.GeoDataFrame(frame, geometry=shapes, crs=crs_of(network.meta))
