"""PBF and XML, through pyosmium.

It rewrites what we need as OPL, which is one line of text for each object. That is read several times faster than
its Python objects are made.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from ni_tools import limits
from ni_tools.errors import InputError, missing_extra
from ni_tools.formats.contents import Map
from ni_tools.formats.exchange.osm.extract import (
    NO_ROAD,
    NODE_KEYS,
    OLD,
    Extract,
    Position,
    Way,
    as_map,
    is_a_road,
    refuse_remark,
)
from ni_tools.formats.source import Source

BYTES_PER_PBF_BYTE = 40
BYTES_PER_VERTEX = 2000
"""About how much memory reading takes, for each byte of a PBF file and for each vertex of its ways."""
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_WAY_NODE = re.compile(r"n(-?\d+)")
_PLACED_WAY_NODE = re.compile(r"n(-?\d+)x([-\d.]+)y([-\d.]+)")


class _File(NamedTuple):
    data: bytes
    kind: str


class _Object(NamedTuple):
    """The latest version of a node or a way."""

    version: int
    is_visible: bool
    tags: str
    rest: str
    """A node's position, or a way's nodes."""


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
        file = _File(source.data, "pbf")
    else:
        file = _from_xml(source.text)
    try:
        return as_map(_extract(file))
    except MemoryError:
        raise _too_large("too many nodes") from None
    except InputError:
        raise
    except (RuntimeError, ValueError) as error:
        cause = f"this OpenStreetMap file is damaged or cut short ({str(error)[:200]})."
        raise InputError(f"{cause} Download it again.") from None


def _from_xml(text: str) -> _File:
    """Without what Overpass and the editors add to the format."""
    for remark in re.findall(r"<remark>([^<]*)", text) if "<remark>" in text else ():
        refuse_remark(remark)
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    if "<center" in text:
        text = re.sub(r"<center\s[^>]*/>", "", text)
    if "action=" in text:  # an editor keeps what its user has deleted, until that is uploaded
        text = re.sub(r"<(way|node)\s[^>]*\baction=[\"']delete[^>]*>", _as_invisible, text)
    return _File(text.encode(errors="replace"), "osm")


def _as_invisible(element: re.Match[str]) -> str:
    return re.sub(r"\baction=([\"'])delete\1", 'visible="false"', re.sub(r"\bvisible=\S+?[\"']", "", element[0]))


def _lines(file: _File, entities: Any, *handlers: Any) -> Iterator[str]:
    """Those of the objects that pass the handlers."""
    import osmium

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "objects.opl")
        written = osmium.io.File(str(path), "opl,add_metadata=version,locations_on_ways=true")
        source = osmium.io.FileBuffer(file.data, file.kind)
        with osmium.SimpleWriter(written) as writer, osmium.io.Reader(source, entities) as reader:
            osmium.apply(reader, *handlers, writer)
        with path.open(encoding="utf-8", errors="replace", newline="\n") as lines:
            yield from lines


def _keep_latest(found: dict[int, _Object], line: str, is_wanted: bool = True) -> None:
    """Of what is not wanted, only the version is kept."""
    name, version, visibility, tags, rest = line.rstrip().split(" ", 4)
    number = int(name[1:])
    latest = _Object(int(version[1:]), visibility == "dV", *((tags[1:], rest) if is_wanted else ("", "")))
    if number not in found or latest.version >= found[number].version:
        found[number] = latest


def _tags(text: str) -> dict[str, Any]:
    pairs = (pair.partition("=") for pair in text.split(",")) if text else ()
    return {_unescaped(key): _unescaped(value) for key, _, value in pairs}


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "%" in text else text


def _extract(file: _File) -> Extract:
    """Nodes may come after their ways, as Overpass sends them, so they are looked up at the end."""
    import osmium

    index = osmium.index.create_map("sparse_mem_map")
    recorder = osmium.NodeLocationsForWays(index)
    recorder.apply_nodes_to_ways = False
    tagged_nodes = osmium.filter.KeyFilter(*NODE_KEYS)
    tagged_nodes.enable_for(osmium.osm.NODE)
    nodes: dict[int, _Object] = {}
    ways: dict[int, _Object] = {}
    versions = 0
    for line in _lines(file, osmium.osm.NODE | osmium.osm.WAY, recorder, tagged_nodes):
        if line[0] == "w":
            versions += 1
            _keep_latest(ways, line, "highway=" in line or "route=ferry" in line)
        else:
            _keep_latest(nodes, line)

    roads, at = _roads(ways)
    old = versions - sum(way.is_visible for way in ways.values())
    needed = {node for road in roads for node in road.nodes or ()}.difference(at)
    if old or min(needed, default=0) < 0:  # the index holds neither versions nor an editor's new nodes
        nodes = _latest_nodes(file, needed.union(at))
        at |= _positions(nodes)
    else:
        at |= _looked_up(index, needed)
    placed = [road._replace(points=list(map(at.get, road.nodes or ()))) for road in roads]
    on_roads = [(_tags(node.tags), at[number]) for number, node in nodes.items() if node.tags and number in at]
    return Extract(placed, on_roads, {OLD: old, NO_ROAD: versions - old - len(roads)})


def _roads(ways: dict[int, _Object]) -> tuple[list[Way], dict[int, Position]]:
    """They, yet without their points, and the positions that they carry themselves."""
    roads = []
    at: dict[int, Position] = {}
    spare = most = limits.memory() // BYTES_PER_VERTEX
    for number, way in ways.items():
        if not (way.is_visible and way.tags and is_a_road(tags := _tags(way.tags))):
            continue
        nodes = list(map(int, _WAY_NODE.findall(way.rest)))
        if (spare := spare - len(nodes)) < 0:
            raise _too_large(f"over {most:,} vertices of roads and paths")
        roads.append(Way(number, tags, nodes, []))
        if way.rest.count("xy") < len(nodes):
            at |= {int(node): _position(x, y) for node, x, y in _PLACED_WAY_NODE.findall(way.rest)}
    return roads, at


def _latest_nodes(file: _File, needed: set[int]) -> dict[int, _Object]:
    import osmium

    nodes: dict[int, _Object] = {}
    for line in _lines(file, osmium.osm.NODE):
        if int(line[1 : line.index(" ")]) in needed:
            _keep_latest(nodes, line)
    return {number: node for number, node in nodes.items() if node.is_visible}


def _positions(nodes: dict[int, _Object]) -> dict[int, Position]:
    placed = ((number, re.fullmatch(r"x(\S+) y(\S+)", node.rest)) for number, node in nodes.items())
    return {number: _position(found[1], found[2]) for number, found in placed if found}


def _looked_up(index: Any, needed: set[int]) -> dict[int, Position]:
    import osmium

    at = {}
    for node in needed:
        try:
            location = index.get(node)
            at[node] = _position(location.lon, location.lat)
        except (KeyError, osmium.InvalidLocationError):  # it is missing, or has no valid position
            continue
    return at


def _position(x: float | str, y: float | str) -> Position:
    return [Decimal(repr(float(x))), Decimal(repr(float(y)))]
