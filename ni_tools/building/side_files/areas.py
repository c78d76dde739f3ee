"""The maps of polygons that choose arcs. Those of --closed are hazards, and may have times."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from ni_tools.building.columns import side_values
from ni_tools.building.columns.lookalikes import Look, words_of
from ni_tools.building.columns.side import Column, Kind, Side, layers_of
from ni_tools.building.geometry.areas import arcs_touching, outlines_of, places_within
from ni_tools.building.hazards import Hazard
from ni_tools.errors import InputError, in_file, listing, quote, warn
from ni_tools.formats.contents import Layer
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Reason
from ni_tools.options.files import File
from ni_tools.options.reading import SideOptions

STARTS = "from|start|begin|onset|arrival|toa|burnt?|burned|time|t|hours?|hrs?|minutes?|date|datetime|timestamp"
HAZARD = Kind(
    "closed",
    {
        "until": Column(
            "untils untilmin untilminutes untilh untilhours | end to",
            side_values.moments,
            Look("until|ends?|to|reopen(s|ed)?|recedes?|duration", side_values.holds_times, "the arcs never reopen"),
        ),
        "from": Column(
            "froms frommin fromminutes fromh fromhours | begin",
            side_values.moments,
            Look(STARTS, side_values.holds_times, "the arcs are closed from the start"),
        ),
    },
)
KINDS = {"zone", "class", "type", "category", "risk", "depth", "stage", "level", "status", "scenario", "sfha", "return"}
"""A column with one of these words may tell the polygons that are a hazard from those that are none."""
NEVER_REACHED = Reason("as the hazard never reaches them")


def _as_areas(lines: Layer) -> Layer | None:
    """Return the areas within these lines, if all are closed, as the contours of a fire's front are."""
    areas = []
    for line in lines.geometries:
        given = line.get("coordinates") if isinstance(line, dict) else None
        rings = given if given and line["type"] == "MultiLineString" else [given]
        if not all(isinstance(ring, list) and len(ring) > 3 and ring[0] == ring[-1] for ring in rings):
            return None
        areas.append({"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]})
    return replace(lines, geometries=areas)


def _areas_in(file: File, options: SideOptions) -> Layer:
    layers = layers_of(options.decoding.side_source(file), HAZARD, options) or {}
    if layers.keys() == {"line"} and (within := _as_areas(layers["line"])):
        return within
    if not (areas := layers.get("area")):
        remedy = "Draw the area on a map, close its lines into rings, or choose arcs as ATTRIBUTE=VALUE."
        raise InputError(f"this has no polygons. {remedy}")
    for other in (layer for layer in layers.values() if layer is not areas and layer.name == areas.name):
        cause = "this feature is no polygon, so it would choose no arc."
        raise InputError(f"{cause} Give it a shape or a buffer, or remove it.", other.table.place(0))
    return areas


def arcs_in_file(draft: Draft, file: File, options: SideOptions) -> set[int]:
    """Return the rows of the arcs whose lines touch its polygons."""
    with in_file(file.name):
        areas = _areas_in(file, options._replace(columns={}))
        return set().union(*arcs_touching(draft, areas, file.name))


def hazards_in_file(
    draft: Draft, file: File, options: SideOptions, sinks: Collection[tuple[str, Sequence[Any]]]
) -> list[Hazard]:
    """Return a hazard for each polygon. `sinks` has the name and the position of each place where flow ends."""
    with in_file(file.name):
        areas = _areas_in(file, options)
        side = Side(areas.table, HAZARD, options)
        if "from" not in side and side.fields.name("until").casefold() in ("end", "to"):
            del side.fields.found["until"]  # alone, these words may well be about something else
        starts, ends = side["from"], side["until"]
        _warn_of_blanks(side, starts, ends, file.name)
        side.finish(file.name)
        _warn_of_kinds(side, options, file.name)
        reached = [row for row, start in enumerate(starts) if start is not None]
        areas = areas.keep(reached, areas.table.without(set(range(len(starts))).difference(reached), NEVER_REACHED))
        if not reached:
            areas.table.close(file.name)
            return []
        arcs = arcs_touching(draft, areas, file.name, must_see_all=True)
        covered = places_within(draft, areas, list(sinks))
        outlines = outlines_of(draft, areas)
    return [
        Hazard(
            arcs[n], _given(starts[row]), _given(ends[row]), areas.table.place(n), file.name, outlines[n], covered[n]
        )
        for n, row in enumerate(reached)
    ]


def _given(moment: Any) -> Any:
    return None if moment is ABSENT else moment


def _warn_of_blanks(side: Side, starts: Sequence[Any], ends: Sequence[Any], file: str) -> None:
    blank = [row for row, times in enumerate(zip(starts, ends, strict=True)) if times == (ABSENT, ABSENT)]
    if blank and starts.count(ABSENT) < len(starts):
        warn(
            f"{file}: {quote(side.fields.name('from'))} is blank for {len(blank):,} polygons, such as "
            f"{side.table.place(blank[0])}, so they are closed from the start. Write 0 to confirm that, or never."
        )


def _warn_of_kinds(side: Side, options: SideOptions, file: str) -> None:
    """A flood layer may hold every stage of the water, and dry land too."""
    table = side.table
    chosen_by = {values.attribute.casefold() for values in options.only}
    if not chosen_by.isdisjoint(map(str.casefold, table.names)):
        return
    for index, name in enumerate(table.names):
        if index not in side.fields.found.values() and not KINDS.isdisjoint(words_of(name)):
            values = sorted({str(cell) for cell in table.columns[index] if cell is not ABSENT})
            if len(values) > 1:
                warn(
                    f"{file}: every polygon is closed, whether its {quote(name)} is {listing(values, 4)}. "
                    f"--only {name}={values[0]} keeps just some."
                )
                return
