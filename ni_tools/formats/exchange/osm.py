"""OpenStreetMap: PBF and XML through pyosmium, and Overpass's JSON. Only ways with a highway tag are read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from importlib.util import find_spec
from itertools import islice
from typing import Any, NamedTuple

from ni_tools import limits
from ni_tools.errors import InputError, missing_extra, note, quote
from ni_tools.formats.contents import VERTEX_IDS, WGS84, Layer, Map, VertexIds
from ni_tools.formats.source import Source
from ni_tools.formats.text.table import Table

BYTES_PER_PBF_BYTE, BYTES_PER_VERTEX = 40, 2000
"""About how much memory reading takes, for each byte of a PBF file and for each vertex of its ways."""
Position = list[Decimal]
_DELETED = re.compile(r"""<way\s(?=[^>]*\baction=["']delete)[^>]*?\bid=["'](-?\d+)""")


class Way(NamedTuple):
    id: int
    tags: dict[str, Any]
    nodes: list[int] | None
    points: list[Position | None]
    """None for a node that the file lacks."""


def _too_large(what: str) -> InputError:
    return InputError(
        f"the extract is too large for the {limits.memory() // 2**20:,} MiB of memory here, as it has {what}. "
        "Cut out the town first: osmium extract --bbox WEST,SOUTH,EAST,NORTH FILE -o town.osm.pbf"
    )


def read_osm(source: Source) -> Map:
    if find_spec("osmium") is None:
        raise missing_extra("OpenStreetMap", "gis")
    if b"OSMHeader" in source.data[:20]:
        if len(source.data) > (most := limits.memory() // BYTES_PER_PBF_BYTE):
            raise _too_large(f"over {most // 2**20:,} MiB")
        data = source.data
        kind = "pbf"
        deleted: set[int] = set()
    else:
        data = re.sub(r"^\s*<\?xml[^>]*>", "", source.text).encode(errors="replace")
        kind = "osm"
        # An editor keeps what its user has deleted, until that is uploaded.
        deleted = set(map(int, _DELETED.findall(source.text))) if "action=" in source.text else set()
    try:
        return _as_map(way for way in _ways(data, kind) if way.id not in deleted)
    except MemoryError:
        raise _too_large("too many nodes") from None
    except InputError:
        raise
    except (RuntimeError, ValueError) as error:
        cause = f"this OpenStreetMap file is damaged or cut short ({str(error)[:200]})."
        raise InputError(f"{cause} Download it again.") from None


def _ways(data: bytes, kind: str) -> list[Way]:
    """Nodes may come after their ways, as Overpass sends them, so they are looked up at the end."""
    import osmium

    def reader(entities: Any) -> Any:
        return osmium.FileProcessor(osmium.io.FileBuffer(data, kind), entities)

    index = osmium.index.create_map("sparse_mem_map")
    recorder = osmium.NodeLocationsForWays(index)
    recorder.apply_nodes_to_ways = False
    highways = reader(osmium.osm.NODE | osmium.osm.WAY).with_filter(recorder)
    highways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).with_filter(osmium.filter.KeyFilter("highway"))
    found: dict[int, tuple[dict[str, Any], list[int]]] = {}
    at: dict[int, Position] = {}
    spare = most = limits.memory() // BYTES_PER_VERTEX
    for way in highways:
        listed = way.nodes
        nodes = [listed[i] for i in range(len(listed))]  # its own iterator is slower
        if (spare := spare - len(nodes)) < 0:
            raise _too_large(f"over {most:,} vertices of roads and paths")
        if way.visible:
            tags = islice(way.tags, len(way.tags))  # running off their end raises in C++, which is slow
            found[way.id] = dict(tags), [node.ref for node in nodes]
        if nodes and (nodes[0].location.valid() or nodes[len(nodes) // 2].location.valid()):  # it carries its own
            at |= {node.ref: _position(node.location) for node in nodes if node.location.valid()}
    wanted = {node for _, nodes in found.values() for node in nodes}.difference(at)
    for node in wanted:
        with suppress(KeyError):
            if node > 0 and (location := index.get(node)).valid():
                at[node] = _position(location)
    if min(wanted, default=0) < 0:  # an editor's new nodes, which the index does not hold
        at |= {
            node.id: _position(node.location)
            for node in reader(osmium.osm.NODE)
            if node.id < 0 and node.location.valid()
        }
    return [Way(number, tags, nodes, list(map(at.get, nodes))) for number, (tags, nodes) in found.items()]


def _position(location: Any) -> Position:
    return [Decimal(repr(location.lon)), Decimal(repr(location.lat))]


def read_overpass(source: Source) -> Map:
    elements = source.json.get("elements") if isinstance(source.json, dict) else None
    if not isinstance(elements, list) or not all(
        isinstance(element, dict) and "type" in element for element in elements
    ):
        raise InputError("this is not Overpass's list of nodes and ways. Export the network as GraphML.", "elements")
    if "error" in str(remark := source.json.get("remark", "")):
        raise InputError(f"Overpass cut this answer short: {quote(remark)}. Ask again, for a smaller area.", "remark")
    ways = {}
    at = {str(element.get("id")): _point(element) for element in elements if element["type"] == "node"}
    for index, element in enumerate(elements):
        if element["type"] == "way" and isinstance(tags := element.get("tags"), dict) and "highway" in tags:
            nodes = element.get("nodes")
            shape = element.get("geometry")
            if not isinstance(nodes, list) or (isinstance(shape, list) and len(shape) != len(nodes)):
                nodes = None
            if type(element.get("id")) is not int or not (nodes or isinstance(shape, list)):
                raise InputError(
                    "a way needs an id, and nodes or a geometry. Ask for 'out geom'.", f"elements[{index}]"
                )
            points = (
                list(map(_point, shape)) if isinstance(shape, list) else [at.get(str(node)) for node in nodes or ()]
            )
            ways[element["id"]] = Way(element["id"], tags, nodes, points)
    return _as_map(ways.values())


def _point(given: Any) -> Position | None:
    return [given["lon"], given["lat"]] if isinstance(given, dict) and {"lon", "lat"} <= given.keys() else None


def _stretches(way: Way) -> Iterator[slice]:
    """An extract cuts ways at its border. These are the runs of nodes that it has."""
    start = 0
    for end in [*(i for i, point in enumerate(way.points) if point is None), len(way.points)]:
        if end - start > 1:
            yield slice(start, end)
        start = end + 1


def _as_map(ways: Iterable[Way]) -> Map:
    kept: list[Way] = []
    geometries = []
    clipped = 0
    for way in ways:
        clipped += None in way.points
        for part in _stretches(way):
            kept.append(way)
            ids = way.nodes and VertexIds(way.nodes[part])
            geometries.append({"type": "LineString", "coordinates": way.points[part], VERTEX_IDS: ids})
    if not kept and clipped:
        raise InputError("the file has ways, but not their nodes. From Overpass, ask for 'out geom'.")
    if not kept:
        raise InputError(
            "the file has no way with a highway tag, so it has no roads. Download the area with its roads."
        )
    if clipped:
        note(f"{clipped:,} ways have nodes that the file lacks, as at the edge of an extract, so they end there.")
    columns: list[Sequence[Any]] = [[way.id for way in kept], [way.tags for way in kept]]
    table = Table(["osm_id", "tags"], columns, lambda row: f"way {kept[row].id}", text=False)
    return Map({"line": Layer(table, geometries, WGS84)})
