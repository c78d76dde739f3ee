"""A document as a pandas DataFrame. Its amounts are floats, so that they add up and plot."""

from __future__ import annotations

from decimal import Decimal
from importlib.util import find_spec
from typing import Any

from ni_tools.building.geometry.crs import as_array, crs_of
from ni_tools.building.geometry.lines import lines_of
from ni_tools.errors import InputError, listing, missing_extra, quote
from ni_tools.formats.draft import Columns
from ni_tools.formats.exchange.node_link import tuple_nodes
from ni_tools.model.document import Document
from ni_tools.model.holdings import network_of
from ni_tools.model.network import Network
from ni_tools.model.results import Key
from ni_tools.model.streets import name_in
from ni_tools.model.strikes import struck
from ni_tools.reports.columns import Frames


def _identities(network: Network, keys: list[Key]) -> Columns:
    parts = [struck(network, *key) for key in keys]
    tuples = tuple_nodes(network)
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


def render_frame(document: Document, tables: Frames, what: str | None) -> Any:
    if find_spec("pandas") is None:
        raise missing_extra("a data frame", "frames")
    import pandas

    network = network_of(document)
    if what is not None and what not in tables:
        raise InputError(f"this {type(document).__name__} has no {quote(what)}. It has {listing(tables)}.", "what")
    keys, columns = tables[what or next(iter(tables))]()
    columns = columns if keys is None else _identities(network, keys) | columns
    frame = pandas.DataFrame(
        {name: [float(v) if isinstance(v, Decimal) else v for v in column] for name, column in columns.items()}
    )
    if keys is None or (shapes := _shapes(network, keys)) is None:
        return frame
    if find_spec("geopandas") is None:
        return frame.assign(geometry=shapes)
    import geopandas

    return geopandas.GeoDataFrame(frame, geometry=shapes, crs=crs_of(network.meta))
