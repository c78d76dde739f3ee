"""A network, or an answer, as the features of a map in WGS 84."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain, islice, pairwise
from typing import Any

from ni_tools.building.geometry.crs import as_array, could_be_degrees, crs_of, transformed
from ni_tools.building.geometry.lines import OUTLINES, Line, lines_of, shape_in
from ni_tools.conversion.overlays import overlay_of
from ni_tools.errors import InputError, warn
from ni_tools.formats.contents import Export, Features, is_wgs84
from ni_tools.formats.documents.ni_network import arc_columns, network_fields, node_columns
from ni_tools.formats.draft import Columns
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import optional
from ni_tools.model.document import Document
from ni_tools.model.holdings import network_of
from ni_tools.model.network import Network
from ni_tools.model.results import Key
from ni_tools.model.streets import closed_arcs, name_in


def _in_degrees(lines: Sequence[Line | None], network: Network) -> list[Any]:
    points = as_array(list(chain.from_iterable(filter(None, lines))))
    crs = crs_of(network.meta)
    if crs and not is_wgs84(crs):
        points = transformed(points, crs).round(9)
    elif not could_be_degrees(points):
        raise InputError("the positions are not longitudes and latitudes. Name their system, such as --crs EPSG:25832.")
    elif not crs and len(points):
        warn("the positions were taken for longitudes and latitudes. If they are not, name their system with --crs.")
    moved = iter(points.tolist())
    return [line and list(islice(moved, len(line))) for line in lines]


def _geometry(line: Line) -> dict[str, Any]:
    """A line is cut where it crosses 180 degrees, or a map would draw it round the world."""
    parts = [[line[0]]]
    for (x0, y0), (x1, y1) in pairwise(line):
        if abs(x1 - x0) > 180 and max(abs(x0), abs(x1)) <= 180:
            edge = math.copysign(180, x0)
            span = 360 - abs(x1 - x0)
            y = round(y0 + (y1 - y0) * abs(edge - x0) / span, 9) if span else y0
            parts[-1] += [[edge, y]] if x0 != edge else []
            parts.append([[-edge, y]] if x1 != -edge else [])
        parts[-1].append([x1, y1])
    parts = [part for part in parts if len(part) > 1] or [line]
    return (
        {"type": "MultiLineString", "coordinates": parts}
        if parts[1:]
        else {"type": "LineString", "coordinates": parts[0]}
    )


def _without(meta: Any, key: str) -> Any:
    return optional({name: value for name, value in meta.items() if name != key} or None)


def features_of(document: Document) -> Export:
    network = network_of(document)
    lines = lines_of(network)
    columns = arc_columns(network)
    if not any(lines):
        raise InputError(
            "a map needs positions, and no arc's ends have any. Add x and y with --nodes, as you read the network."
        )
    if lacking := lines.count(None):
        warn(f"{lacking:,} arcs have an end with no position, so they have no geometry.")
    keys: list[Key] = [("arc", name) for name in network.arcs.id]
    overlay = overlay_of(document, keys + [("node", node.id) for node in network.nodes])
    answer = overlay.columns
    marks = [answer[name][len(keys) :] for name in overlay.marking]
    marked = [i for i, node in enumerate(network.nodes) if any(mark[i] for mark in marks)]
    nodes = [network.nodes[i] for i in marked]
    placed = _in_degrees([*lines, *(None if None in (n.x, n.y) else [[n.x, n.y]] for n in nodes)], network)

    if any(names := list(map(name_in, network.arcs.meta))):
        columns["street"] = names
    if shut := set(closed_arcs(network)):
        columns["is_closed"] = [row in shut for row in range(len(keys))]
    if overlay.counted:
        columns["flows_are"] = [overlay.counted] * len(keys)
    if "repair" in columns:
        columns["repair"] = list(map(optional, columns["repair"]))
    metas = [meta if shape_in(meta) is ABSENT else _without(meta, "shape") for meta in columns.pop("meta", ())]
    if metas.count(ABSENT) < len(metas):
        columns["meta"] = metas
    columns |= {name: column[: len(keys)] for name, column in answer.items()}
    points: Columns = {"id": [node.id for node in nodes]}
    points |= {name: [column[len(keys) + i] for i in marked] for name, column in answer.items()}
    whole = network_fields(network)
    if isinstance(network.meta, dict):  # these two are in the network's own coordinates
        whole["meta"] = optional(
            {key: item for key, item in network.meta.items() if key not in ("crs", OUTLINES)} or None
        )
    ends = {*network.arcs.tail, *network.arcs.head}
    others = [node._replace(x=None, y=None) for node in network.nodes]
    return Export(
        Features(columns, [line and _geometry(line) for line in placed[: len(keys)]]),
        Features(points, [line and {"type": "Point", "coordinates": line[0]} for line in placed[len(keys) :]]),
        whole,
        node_columns([node for node in others if node != type(node)(node.id) or node.id not in ends]),
    )
