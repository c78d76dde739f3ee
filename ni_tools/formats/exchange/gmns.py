"""A GMNS folder: link.csv, with node.csv, config.csv and geometry.csv if they are there."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ni_tools.errors import InputError, quote
from ni_tools.formats.draft import Columns, Draft, Units
from ni_tools.formats.exchange.edge_list import arc_table
from ni_tools.formats.maps.geometry import read_wkt
from ni_tools.formats.options import Options
from ni_tools.formats.source import Source
from ni_tools.formats.tables.arcs import read_arcs
from ni_tools.formats.tables.nodes import NEEDS, is_node_header, read_nodes
from ni_tools.formats.tables.table import Fields, Table, plain
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.formats.units import KM_PER_HOUR, METRES, unit_named

SETTINGS = {"long_length": "", "speed": "", "crs": "", "dataset_name": ""}


@contextmanager
def _part(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.message, ", ".join(filter(None, (name, error.place))), error.file) from None


def _settings(config: Source) -> dict[str, str]:
    known = set(map(plain, SETTINGS))
    if not any(word in plain(line) for line in config.text.split("\n")[:100] for word in known):
        return {}  # some other program's config.csv
    table = config.table(lambda row: not known.isdisjoint(map(plain, row)), "GMNS's settings.", None)
    fields = Fields(table, SETTINGS, {})
    given = {key: fields.cells(key)[0] for key in fields.found if len(table) and fields.cells(key)[0] is not ABSENT}
    for key, units in (("long_length", METRES), ("speed", KM_PER_HOUR)):
        if key in given:
            if not (unit := unit_named(given[key], units)):
                raise InputError(f"{quote(given[key])} is no known unit. Give {', '.join(units)}.", quote(key))
            given[key] = unit
    return given


def _shapes(geometry: Source, links: Table) -> Columns:
    needs = "geometry_id and geometry."
    fields = Fields(
        geometry.table(lambda row: "geometry_id" in row and "geometry" in row, needs, None),
        {"geometry_id": "", "geometry": ""},
        {},
    )
    shapes = dict(zip(fields.cells("geometry_id"), fields.read("geometry", read_wkt), strict=True))
    return {"shape": [shapes.get(key, ABSENT) for key in links.columns[links.names.index("geometry_id")]]}


def read_gmns(source: Source, options: Options) -> Draft:
    archive = source.archive
    paths = [name for name in archive.names if name.lower().rpartition("/")[2] == "link.csv"] if archive else []
    if len(paths) > 1:
        raise InputError(f"the archive holds {len(paths)} GMNS networks. Unpack it, and give one folder.")

    def part(name: str) -> Source | None:
        data = archive.find(paths[0][: -len("link.csv")] + name) if archive and paths else None
        return None if data is None else Source(data, options.encoding)

    with _part("config.csv"):
        settings = _settings(config) if (config := part("config.csv")) else {}
    crs = settings.get("crs")
    units = Units(
        None,
        settings.get("long_length"),
        settings.get("speed", "km/h"),
        f"EPSG:{crs}" if crs and crs.isdigit() else crs,
    )
    with _part("link.csv"):
        links = arc_table((part("link.csv") or source).text, options)
    with _part("geometry.csv"):
        known = _shapes(geometry, links) if "geometry_id" in links.names and (geometry := part("geometry.csv")) else {}
    with _part("link.csv"):
        draft = read_arcs(links, options, known, units)
    if nodes := part("node.csv"):
        with _part("node.csv"):
            read_nodes(nodes.table(lambda row: is_node_header(row, options), NEEDS, options.decimal), options, draft)
    draft.name = settings.get("dataset_name")
    return draft
