"""The files that flags add to a network: a table of nodes, and lists or maps of terminals."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import repeat

from ni_tools.building.columns.fields import Fields, candidates, plain
from ni_tools.building.columns.headers import TOTAL, NoHeaderError, table_in
from ni_tools.building.columns.nodes import NEEDS, is_node_header, read_nodes
from ni_tools.building.columns.vocabulary import NODES, SHAPE
from ni_tools.building.hazards import Hazard
from ni_tools.building.roads.barriers import add_obstacles
from ni_tools.building.zones import Role
from ni_tools.errors import InputError, in_file, listing, note, quote, suggest, warn
from ni_tools.formats.contents import WGS84, Layer
from ni_tools.formats.draft import Draft
from ni_tools.formats.recognition import is_text, layers_in
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import NO_RECORD, Ledger, Omission, Reason
from ni_tools.formats.text.table import Table
from ni_tools.options.files import File
from ni_tools.options.reading import Decoding, MapOptions, NodeOptions

HEADINGS = {"id", "ids", "node", "nodes", "nodeid", "name", "source", "sources", "sink", "sinks"}
NO_POINTS = Reason("as they are no points", is_doubtful=True)
A_TOTAL = Reason("as a row of totals", is_doubtful=True)
COMMENTS = Reason("as comments")


def _node_names(draft: Draft) -> set[str]:
    return {*draft.arcs["from"], *draft.arcs["to"], *(node.id for node in draft.nodes)}


def _layers(source: Source, by_coordinates: bool = False) -> dict[str, Layer] | None:
    """The features, if this is a map or a table of shapes. `by_coordinates`, a table with x and y is points too."""
    if (layers := layers_in(source)) is not None:
        return layers

    def has_shapes(row: Sequence[str]) -> bool:
        return bool(candidates(row, "shape", SHAPE, {}))

    def has_coordinates(row: Sequence[str]) -> bool:
        return all(candidates(row, axis, NODES, {}) for axis in "xy")

    def is_header(row: Sequence[str]) -> bool:
        return has_shapes(row) or has_coordinates(row)

    if is_text(source) and not re.search(r"(?i)wkt|geom|shape|lat|north|\by\b|y_?coord", source.text[:100_000]):
        return None
    try:
        table = table_in(source, is_header, "a column of WKT, or x and y.")
    except NoHeaderError:
        return None
    if not len(table):
        raise InputError("there is a header, but no rows under it. The file may be cut short.")
    if len(table) > 1 and any(TOTAL.fullmatch(cell) for cell in table.row(len(table) - 1)):
        table = table.without([len(table) - 1], A_TOTAL)
    if has_shapes(table.names) and (by_coordinates or not has_coordinates(table.names)):
        from ni_tools.building.drafting.tables import layers_in_table

        return layers_in_table(table, {})
    return {"point": _points_in(table)} if by_coordinates else None


def _points_in(table: Table) -> Layer:
    fields = Fields(table, {axis: NODES[axis] for axis in "xy"}, {})
    positions = list(zip(*fields.numbers(dict.fromkeys("xy", cells.signed)).values(), strict=True))
    for row, position in enumerate(positions):
        if ABSENT in position:
            raise InputError("the position is missing, so this place would be lost. Give it.", table.place(row))
    is_in_degrees = plain(fields.name("y")).startswith("lat")
    points = [{"type": "Point", "coordinates": list(position)} for position in positions]
    return Layer(table, points, WGS84 if is_in_degrees else None)


def add_node_table(draft: Draft, file: File, decoding: Decoding, options: NodeOptions, crs: str | None) -> None:
    known = _node_names(draft)
    with in_file(file.name):
        source = decoding.side_source(file)
        if (layers := _layers(source)) is not None:
            from ni_tools.building.drafting.maps import add_points

            if "point" not in layers:
                raise InputError("the map has no points. Give the layer of nodes.")
            points = layers["point"]
            for other in (layer for kind, layer in layers.items() if kind != "point"):
                points = points.counting(other, NO_POINTS)
            add_points(points, options, draft, crs)
        else:
            if is_text(source):
                source.text = _from_tntp(source.text)
            table = table_in(source, lambda row: is_node_header(row, options), NEEDS)
            add_obstacles(draft, table, read_nodes(table, options, draft))
    if strangers := [node.id for node in draft.nodes if node.id not in known]:
        warn(f"no arc touches {listing(strangers, 3)} of {file.name}. Check that ids are spelled alike.")


def _from_tntp(text: str) -> str:
    """TNTP's node files end their rows with ';', mix tabs and spaces, and may have no header."""
    if not re.match(r"\s*~?\s*(node\s+x\s+y|\d+\s+[-+.\deE]+\s+[-+.\deE]+)[\s;]*\n", text[:500] + "\n", re.I):
        return text
    text = "\n".join("\t".join(line.replace(";", " ").strip(" ~").split()) for line in text.split("\n"))
    return "node\tx\ty\n" + text if text.lstrip()[0].isdigit() else text


def terminals_in_files(draft: Draft, files: Sequence[File], role: Role, decoding: Decoding) -> list[str]:
    """Zones among them are added to the draft. A node is listed once for each that holds it."""
    names: list[str] = []
    for file in files:
        with in_file(file.name):
            source = decoding.side_source(file)
            if (layers := _layers(source, by_coordinates=True)) is None:
                found = _listed_nodes(source.text, draft, role, file.name)
            else:
                from ni_tools.building.geometry.zones import nodes_within

                found = nodes_within(layers, draft, role, file.name)
        note(f"took {len(found):,} {role.name}s from {file.name}.")
        names += found
    return names


def _listed_nodes(text: str, draft: Draft, role: Role, file: str) -> list[str]:
    if role.column:
        cause = f"a list of ids has no {role.field}."
        raise InputError(f"{cause} Give polygons on a map, or --{role.field} N.", f"--column {role.field}")
    known = _node_names(draft)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;") or line in known]
    ledger = Ledger(len(lines), "lines")
    names: dict[int, str] = {}
    for record, (number, line) in enumerate(lines):
        bare = line.strip().rstrip(",;").strip()
        unquoted = bare[1:-1].replace('""', '"') if bare[:1] + bare[-1:] == '""' else bare
        if found := next((form for form in (line, line.strip(), bare, unquoted) if form in known), None):
            names[record] = found
        elif bare.startswith("#"):
            ledger = ledger.with_omissions([Omission([record], COMMENTS, place=f"line {number}")])
        elif not bare or (not record and plain(bare) in HEADINGS):
            ledger = ledger.with_omissions([Omission([record], NO_RECORD)])
        else:
            remedy = suggest(bare, known) or " Give one id a line, a table with x and y, or polygons on a map."
            raise InputError(f"{quote(bare)} is no node.{remedy}", f"line {number}")
    if not names:
        raise InputError("this names no node. Give one id a line, or GeoJSON polygons.")
    ledger.close(names, file)
    return list(names.values())


def _areas_in(file: File, decoding: Decoding) -> Layer:
    layers = _layers(decoding.side_source(file)) or {}
    if not (areas := layers.get("area")):
        raise InputError("this has no polygons. Draw the area on a map, or choose arcs as ATTRIBUTE=VALUE.")
    for other in (layer for layer in layers.values() if layer is not areas and layer.name == areas.name):
        cause = "this feature is no polygon, so it would choose no arc."
        raise InputError(f"{cause} Give it a shape or a buffer, or remove it.", other.table.place(0))
    return areas


def arcs_in_file(draft: Draft, file: File, decoding: Decoding) -> set[int]:
    """The rows of the arcs whose lines touch its polygons."""
    from ni_tools.building.geometry.areas import arcs_touching

    with in_file(file.name):
        return set().union(*arcs_touching(draft, _areas_in(file, decoding), file.name))


def hazards_in_file(draft: Draft, file: File, maps: MapOptions) -> list[Hazard]:
    """One for each polygon."""
    from ni_tools.building.geometry.areas import arcs_touching, outlines_of
    from ni_tools.building.geometry.timed import moments

    with in_file(file.name):
        areas = _areas_in(file, maps.decoding)
        starts, ends = (moments(areas.table, field, "closed.", maps) for field in ("from", "until"))
        places = map(areas.table.place, range(len(starts)))
        rows = arcs_touching(draft, areas, file.name)
        return list(map(Hazard, rows, starts, ends, places, repeat(file.name), outlines_of(draft, areas)))
