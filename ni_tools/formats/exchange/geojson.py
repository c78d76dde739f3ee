"""GeoJSON, in and out."""

from __future__ import annotations

import json
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.contents import (
    CONNECTORS,
    FEATURE_ID,
    OURS,
    WGS84,
    Export,
    Features,
    Layer,
    Map,
    is_wgs84,
    kind_of,
    without_collections,
)
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Block, Lines, Rows, dump, parse
from ni_tools.formats.text.ledger import Ledger
from ni_tools.formats.text.table import Origin, Table


def _features(document: Any) -> list[Any]:
    if not isinstance(document, dict):
        raise InputError("this JSON is not an object. Save the layer as GeoJSON.")
    if "features" not in document:
        return [document if "geometry" in document else {"geometry": document}]
    features = document["features"]
    if not isinstance(features, list):
        raise InputError("this should be a list. Save the layer as GeoJSON again.", "features")
    for index, feature in enumerate(features):
        if not (
            isinstance(feature, dict) and "geometry" in feature and isinstance(feature.get("properties") or {}, dict)
        ):
            cause = "a feature is an object with a geometry and properties. Save the layer as GeoJSON again."
            raise InputError(cause, f"features[{index}]")
    _refuse_if_cut_short(document)
    return features


def _refuse_if_cut_short(document: dict[str, Any]) -> None:
    """A server that sends only the first page of a layer says so: ArcGIS in one way, WFS and OGC's API in others."""
    remedy = "Download the whole layer, or a smaller area."
    properties = document.get("properties")
    if any(isinstance(part, dict) and part.get("exceededTransferLimit") for part in (document, properties)):
        raise InputError(f"the server cut this answer short (exceededTransferLimit). {remedy}")
    count = len(document["features"])
    for key in ("numberMatched", "totalFeatures"):
        if type(document.get(key)) is int and document[key] > count:
            raise InputError(
                f"the server cut this answer short, at {count:,} of {document[key]:,} features. {remedy}", key
            )
    links = document.get("links") if "numberMatched" not in document else None
    if isinstance(links, list) and any(isinstance(link, dict) and link.get("rel") == "next" for link in links):
        raise InputError(f"the server cut this answer short, and links to its next page. {remedy}", "links")


def _layer(features: list[Any], shapes: list[Any], rows: list[int], crs: str, ours: bool) -> Layer:
    records = [features[row].get("properties") or {} for row in rows]
    table = Table.of_records(records, lambda row: f"features[{rows[row]}]", text=False)
    if not ours:  # to us null is "no limit", but to a GIS it is a value that is missing
        table.columns = [
            [ABSENT if cell is None or cell == "" else cell for cell in column] for column in table.columns
        ]
    geometries = [shapes[row] for row in rows]
    if kind_of(geometries[0]) == "point" and all("id" in features[row] for row in rows):
        table.names.append(FEATURE_ID)
        table.columns.append([features[row]["id"] for row in rows])
    if not table.columns:  # a table takes its length from its columns
        table.names.append("")
        table.columns.append([ABSENT] * len(rows))
    table.lacks = lambda record, name: name not in (features[record].get("properties") or {})
    table.origin = Origin(Ledger(len(features), "features"), rows)
    return Layer(table, geometries, crs)


def _layers(document: Any) -> dict[str, Layer]:
    features = _features(document)
    rows: dict[str, list[int]] = {}
    named = document.get("crs")
    named = named.get("properties") if isinstance(named, dict) else None
    crs = str(named["name"]) if isinstance(named, dict) and "name" in named else WGS84
    shapes = without_collections([feature["geometry"] for feature in features])
    for row, shape in enumerate(shapes):
        rows.setdefault(kind_of(shape), []).append(row)
    return {
        kind: _layer(features, shapes, found, WGS84 if is_wgs84(crs) else crs, OURS in document)
        for kind, found in rows.items()
    }


def layers_of(source: Source) -> dict[str, Layer]:
    return _layers(source.json)


def layers_of_lines(source: Source) -> dict[str, Layer]:
    """One feature a line, or after each record separator, as RFC 8142 has it."""
    features: list[Any] = []
    separator = "\x1e" if "\x1e" in source.text else "\n"
    for number, record in enumerate(source.text.split(separator), separator == "\n"):
        try:
            features += _features(parse(record)) if record.strip() else []
        except InputError as error:
            raise InputError(error.message, f"feature {number}") from None
    return _layers({"features": features})


def read_geojson(source: Source) -> Map:
    document = source.json
    ours = document.get(OURS) if isinstance(document, dict) else None
    if isinstance(ours, dict) and isinstance(connectors := ours.get(CONNECTORS), list):
        document = document | {"features": _features(document) + connectors}
        ours = {key: value for key, value in ours.items() if key != CONNECTORS}
    return Map(_layers(document), ours)


def read_lines(source: Source) -> Map:
    return Map(layers_of_lines(source))


def _lines_of(layer: Features) -> Lines:
    pairs = zip(Rows(layer.columns).lines(), layer.geometries, strict=True)
    return Lines(
        f'{{"type": "Feature", "properties": {text}, "geometry": {json.dumps(shape)}}}' for text, shape in pairs
    )


def write_geojson(found: Export) -> str:
    features = Lines(line for layer in found.layers.values() if layer.geometries for line in _lines_of(layer))
    whole = Block(found.network_fields, nodes=Rows(found.node_columns))
    if found.connectors.geometries:
        whole[CONNECTORS] = _lines_of(found.connectors)
    return dump(Block({"type": "FeatureCollection", OURS: whole, "features": features}), end="\n")
