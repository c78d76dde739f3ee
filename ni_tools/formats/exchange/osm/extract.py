"""OpenStreetMap's roads, paths and ferries as a map, with the nodes that may stand in their way."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from ni_tools.errors import InputError, note, quote, warn
from ni_tools.formats.contents import VERTEX_IDS, WGS84, Layer, Map, VertexIds
from ni_tools.formats.draft import Columns
from ni_tools.formats.text.ledger import Ledger, Omission, Reason
from ni_tools.formats.text.table import Origin, Table

NODE_KEYS = ("barrier", "ford", "maxheight", "motorcar", "motor_vehicle", "vehicle", "access")
NO_ROAD = Reason("with no highway tag")
OLD = Reason("as old or deleted versions")
OUTSIDE = Reason("as the file lacks their nodes")
Position = list[Decimal]


class Way(NamedTuple):
    id: int
    tags: dict[str, Any]
    nodes: list[int] | None
    points: list[Position | None]
    """None for a node that the file lacks."""


class Extract(NamedTuple):
    ways: list[Way]
    nodes: list[tuple[dict[str, Any], Position]]
    """The tags and positions of those that have one of NODE_KEYS."""
    unread: dict[Reason, int]
    """How many other ways the file has."""


def is_a_road(tags: Mapping[str, Any]) -> bool:
    return "highway" in tags or tags.get("route") == "ferry"


def refuse_remark(remark: str, place: str = "") -> None:
    if "error" in remark.casefold():
        raise InputError(
            f"Overpass cut this answer short: {quote(remark.strip())}. Ask again, for a smaller area.", place
        )


def _stretches(way: Way) -> Iterator[slice]:
    """An extract cuts ways at its border. These are the runs of nodes that it has."""
    start = 0
    for end in [*(i for i, point in enumerate(way.points) if point is None), len(way.points)]:
        if end - start > 1:
            yield slice(start, end)
        start = end + 1


def as_map(extract: Extract) -> Map:
    ways = extract.ways
    if not ways:
        raise InputError(
            "the file has no way with a highway tag, so it has no roads. Download the area with its roads."
        )
    has_positions = any(any(way.points) for way in ways)
    records, geometries, ends = _as_lines(ways) if has_positions else _as_ends(ways)
    if not records:
        raise InputError("the file has ways, but not their nodes. From Overpass, ask for 'out geom'.")
    ledger = Ledger(len(ways), "ways", (Omission(range(len(ways)), OUTSIDE),) if len(set(records)) < len(ways) else ())
    for reason, count in extract.unread.items():
        ledger = ledger.with_unread(count, reason)
    columns: Columns = {"osm_id": [ways[i].id for i in records], "tags": [ways[i].tags for i in records], **ends}
    table = Table(list(columns), list(columns.values()), lambda row: f"way {ways[records[row]].id}", text=False)
    table.origin = Origin(ledger, records)
    layers = {"line": Layer(table, geometries, WGS84)}
    if extract.nodes:
        points = [{"type": "Point", "coordinates": position} for _, position in extract.nodes]
        nodes = Table(["tags"], [[tags for tags, _ in extract.nodes]], lambda _: "a node", text=False)
        layers["point"] = Layer(nodes, points, WGS84, "nodes")
    return Map(layers)


def _as_lines(ways: list[Way]) -> tuple[list[int], list[Any], Columns]:
    """For each stretch: the number of its way, and its geometry. They need no more columns."""
    records = []
    geometries = []
    for record, way in enumerate(ways):
        for part in _stretches(way):
            records.append(record)
            ids = way.nodes and VertexIds(way.nodes[part])
            geometries.append({"type": "LineString", "coordinates": way.points[part], VERTEX_IDS: ids})
    if clipped := sum(None in way.points for way in ways):
        note(f"{clipped:,} ways have nodes that the file lacks, as at the edge of an extract, so they end there.")
    return records, geometries, {}


def _as_ends(ways: list[Way]) -> tuple[list[int], list[Any], Columns]:
    """Likewise where no node has a position. Each piece between two junctions then names its ends."""
    visits = Counter(str(node) for way in ways for node in way.nodes or ())
    records = []
    ends: dict[str, list[Any]] = {"id": [], "from": [], "to": []}
    for record, way in enumerate(ways):
        nodes = list(map(str, way.nodes or ()))
        junctions = [node for i, node in enumerate(nodes) if i in (0, len(nodes) - 1) or visits[node] > 1]
        for number, (tail, head) in enumerate(pairwise(junctions), 1):
            records.append(record)
            ends["id"].append(f"{way.id}#{number}" if number > 1 else str(way.id))
            ends["from"].append(tail)
            ends["to"].append(head)
    warn(
        "the file has ways, but not their nodes, so it gives no lengths and no barriers. From Overpass, ask for "
        "'out geom'."
    )
    return records, [None] * len(records), dict(ends)
