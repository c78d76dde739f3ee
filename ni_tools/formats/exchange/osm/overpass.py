"""Overpass's JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ni_tools.errors import InputError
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


def read_overpass(source: Source) -> Map:
    elements = source.json.get("elements") if isinstance(source.json, dict) else None
    if not isinstance(elements, list) or not all(
        isinstance(element, dict) and "type" in element for element in elements
    ):
        raise InputError("this is not Overpass's list of nodes and ways. Export the network as GraphML.", "elements")
    refuse_remark(str(source.json.get("remark", "")), "remark")
    latest = _latest_elements(elements)
    nodes = {key: element for (kind, key), (_, element) in latest.items() if kind == "node"}
    at = {key: _point(element) for key, element in nodes.items()}
    ways = []
    others = 0
    for (kind, _), (index, element) in latest.items():
        if kind == "way" and isinstance(element.get("tags"), dict) and is_a_road(element["tags"]):
            ways.append(_way(element, at, f"elements[{index}]"))
        else:
            others += kind == "way"
    placed = ((element.get("tags"), at[key]) for key, element in nodes.items())
    tagged = [(tags, point) for tags, point in placed if point and isinstance(tags, dict) and tags.keys() & NODE_KEYS]
    old = sum(element["type"] == "way" for element in elements) - len(ways) - others
    return as_map(Extract(ways, tagged, {OLD: old, NO_ROAD: others}))


def _latest_elements(elements: list[dict[str, Any]]) -> dict[tuple[str, str], tuple[int, dict[str, Any]]]:
    """Each with its position in the list. A query may give an element twice, once without its tags."""

    def rank(element: dict[str, Any]) -> tuple[int, bool]:
        version = element.get("version")
        return version if type(version) is int else 0, "tags" in element

    latest: dict[tuple[str, str], tuple[int, dict[str, Any]]] = {}
    for index, element in enumerate(elements):
        key = str(element["type"]), str(element.get("id"))
        if key not in latest or rank(element) >= rank(latest[key][1]):
            latest[key] = index, element
    return {key: found for key, found in latest.items() if found[1].get("visible") is not False}


def _way(element: dict[str, Any], at: Mapping[str, Position | None], place: str) -> Way:
    nodes = element.get("nodes")
    shape = element.get("geometry")
    if not isinstance(nodes, list) or (isinstance(shape, list) and len(shape) != len(nodes)):
        nodes = None
    if type(element.get("id")) is not int or not (nodes or isinstance(shape, list)):
        raise InputError("a way needs an id, and nodes or a geometry. Ask for 'out geom'.", place)
    points = list(map(_point, shape)) if isinstance(shape, list) else [at.get(str(node)) for node in nodes or ()]
    return Way(element["id"], element["tags"], nodes, points)


def _point(given: Any) -> Position | None:
    return [given["lon"], given["lat"]] if isinstance(given, dict) and {"lon", "lat"} <= given.keys() else None
