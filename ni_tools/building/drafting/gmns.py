"""From the tables of a GMNS folder to a draft."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ni_tools.building.columns.fields import Fields, candidates, plain
from ni_tools.building.columns.headers import table_in
from ni_tools.building.columns.nodes import NEEDS, is_node_header, read_nodes
from ni_tools.building.columns.vocabulary import MODES
from ni_tools.building.drafting.arcs import read_arcs
from ni_tools.building.drafting.tables import arc_table
from ni_tools.building.geometry.lines import read_wkt
from ni_tools.building.roads.modes import uses_in, with_groups_spelled_out
from ni_tools.building.units import KM_PER_HOUR, METRES, unit_named
from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import Gmns
from ni_tools.formats.draft import Columns, Draft, Units
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.options.reading import Options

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
    table = table_in(config, lambda row: not known.isdisjoint(map(plain, row)), "GMNS's settings.")
    fields = Fields(table, SETTINGS, {})
    given = {key: cell for key in fields.found for cell in fields.cells(key)[:1] if cell not in (ABSENT, "NaN")}
    for key, units in (("long_length", METRES), ("speed", KM_PER_HOUR)):
        if key in given:
            if not (unit := unit_named(given[key], units)):
                raise InputError(f"{quote(given[key])} is no known unit. Give {', '.join(units)}.", quote(key))
            given[key] = unit
    return given


def _shapes(geometry: Source, links: Table) -> Columns:
    needs = "geometry_id and geometry."
    fields = Fields(
        table_in(geometry, lambda row: "geometry_id" in row and "geometry" in row, needs),
        {"geometry_id": "", "geometry": ""},
        {},
    )
    shapes = dict(zip(fields.cells("geometry_id"), fields.read("geometry", read_wkt), strict=True))
    return {"shape": [shapes.get(key, ABSENT) for key in links.columns[links.names.index("geometry_id")]]}


def _spell_out_groups(links: Table, groups: Source, options: Options) -> None:
    table = table_in(groups, lambda row: {"usegroup", "uses"} <= set(map(plain, row)), "use_group and uses.")
    fields = Fields(table, {"use_group": "", "uses": ""}, {})
    pairs = zip(fields.cells("use_group"), fields.cells("uses"), strict=True)
    members = {str(name).casefold(): uses_in(uses) for name, uses in pairs}
    for index in candidates(links.names, "modes", MODES, options.tables.arc_columns):
        links.columns[index] = with_groups_spelled_out(links.columns[index], members)


def read_folder(folder: Gmns, options: Options) -> Draft:
    part = folder.files.get
    with _part("config.csv"):
        settings = _settings(config) if (config := part("config.csv")) else {}
    crs = settings.get("crs")
    units = Units(
        None,
        settings.get("long_length", "mi" if settings.get("speed") == "mph" else None),
        settings.get("speed", "mph" if settings.get("long_length") in ("mi", "ft") else "km/h"),
        f"EPSG:{crs}" if crs and crs.isdigit() else crs,
    )
    with _part("link.csv"):
        links = arc_table(folder.files["link.csv"].text, options)
    with _part("use_group.csv"):
        if groups := part("use_group.csv"):
            _spell_out_groups(links, groups, options)
    with _part("geometry.csv"):
        known = _shapes(geometry, links) if "geometry_id" in links.names and (geometry := part("geometry.csv")) else {}
    with _part("link.csv"):
        draft = read_arcs(links, options, known, units)
    if nodes := part("node.csv"):
        with _part("node.csv"):
            read_nodes(
                table_in(nodes, lambda row: is_node_header(row, options.of_nodes), NEEDS), options.of_nodes, draft
            )
    draft.name = settings.get("dataset_name")
    return draft
