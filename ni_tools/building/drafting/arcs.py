"""From a table of arcs to a draft. Every foreign format but DIMACS comes this way."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ni_tools import limits
from ni_tools.building.columns.fields import Fields, refuse_repeats
from ni_tools.building.columns.vocabulary import ARCS, ENDS, SHAPE, SIDED
from ni_tools.building.options import Options
from ni_tools.building.roads import directions, lanes
from ni_tools.building.roads.lookup import Lookups
from ni_tools.errors import InputError, listing, warn
from ni_tools.formats.draft import NO_UNITS, Columns, Draft, Units, rows_of
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import ABSENT, Absent
from ni_tools.formats.text.records import find
from ni_tools.formats.text.table import Table
from ni_tools.model.numbers import whole

PLACE = "row"
"""A column of the table's own row numbers, which goes along when rows are split or dropped."""


def read_arcs(table: Table, options: Options, known: Mapping[str, Sequence[Any]], units: Units = NO_UNITS) -> Draft:
    """`known` has the columns that the file's structure gives, such as a graph's ends."""
    chosen = directions.sided_names(table.names, options.arc_columns)
    ends = {end: names for end, names in ENDS.items() if end not in known or end in chosen}
    fields, lookups = Fields(table, ends | ARCS | SHAPE, chosen), Lookups(table, options)
    units = lanes.look_for_roads(fields, options, lookups, units)
    if len(kept := lanes.open_to_cars(fields)) < len(table):
        fields.table, known = table.keep(kept), rows_of(dict(known), kept)
    fields.look_for({f"reverse_{field}": "" for field in SIDED if field in fields or field in ARCS})
    said = directions.read_ways(fields, chosen)
    columns = _read(fields, units)
    for field, given in known.items():
        own = columns.get(field)
        columns[field] = given if own is None else [b if a is ABSENT else a for a, b in zip(own, given, strict=True)]
    columns[PLACE] = range(len(columns["from"]))
    _require_ends(fields, columns)
    if "id" in fields:
        refuse_repeats(columns["id"], partial(fields.place, "id"), "Rename one, or ignore ids with --column id=")
    lanes.halve_lanes(fields, columns, directions.street_ways(said))
    columns = directions.apply_ways(columns, said, fields)
    lanes.capacity_by_lane(fields, columns)
    lookups.fill(columns, fields.table, columns[PLACE])
    _require_numbers(fields, columns, options, lookups)
    if "transit" in columns and options.period is None:
        _whole_transit(fields, columns, options)
    if "attackable" in columns:
        costs = columns.get("cost", [ABSENT] * len(columns["from"]))
        columns["cost"] = [None if can is False else c for can, c in zip(columns.pop("attackable"), costs, strict=True)]
    fields.explain("arc columns", lookups.attributes)
    del columns[PLACE]
    return Draft(arcs=columns, units=units._replace(length=options.length_unit or units.length))


def _read(fields: Fields, units: Units) -> Columns:
    readers: dict[str, Callable[..., Any]] = {"capacity": cells.series, "cost": cells.limit, "repair": cells.periods}
    fields.drop_if_alien("damage", cells.damage)
    readers |= {
        "transit": cells.limit,
        "damage": cells.damage,
        "protect_cost": cells.limit,
        **lanes.readers(fields, units),
    }
    if "attackable" in fields:
        readers["capacity"] = partial(cells.series, one=partial(_if_negative, None, cells.limit))
    for field in SIDED:
        if f"reverse_{field}" in fields:
            readers[field] = readers[f"reverse_{field}"] = partial(_if_negative, -1, readers[field])
    columns = fields.numbers(readers)
    columns |= {field: fields.names(field) for field in ("from", "to", "id") if field in fields}
    if "struck_with" in fields:
        columns["struck_with"] = fields.read(
            "struck_with", lambda cell: ABSENT if cell is None else cells.name_of(cell)
        )
    if "attackable" in fields:
        columns["attackable"] = fields.read("attackable", cells.flag)
    if "meta" in fields:
        columns["meta"] = fields.meta()
    if "shape" in fields:
        from ni_tools.building.geometry.lines import read_wkt

        columns["shape"] = fields.read("shape", read_wkt)
    return columns


def _if_negative(meaning: Any, reader: Callable[..., Any], cell: Any, mark: str | None) -> Any:
    negative = str(cell).startswith(("-", "−")) and (cells.signed(cell, mark) or 0) < 0
    return meaning if negative else reader(cell, mark)


def _first_gap(columns: Columns, field: str) -> int | None:
    """The table's first row that lacks this field."""
    row = find(columns[field], ABSENT)
    return None if row < 0 else int(columns[PLACE][row])


def _require_ends(fields: Fields, columns: Columns) -> None:
    for end in ENDS:
        if (row := _first_gap(columns, end)) is not None:
            raise InputError("the node is missing. Name it, or remove the row.", fields.place(end, row))


def _require_numbers(fields: Fields, columns: Columns, options: Options, lookups: Lookups) -> None:
    if "capacity" not in columns and options.capacity is ABSENT and columns["from"]:
        among = f" among {listing(fields.table.names, 20)}" if fields.table.names else ""
        remedy = "Give --column capacity=NAME, a --lookup table by class, or --capacity N for all."
        raise InputError(f"there is no capacity{among}. {remedy}")
    if "struck_with" in columns and "cost" in columns:  # such an arc has no cost to give
        pairs = zip(columns["cost"], columns["struck_with"], strict=True)
        columns["cost"] = [None if cost is ABSENT and leader is not ABSENT else cost for cost, leader in pairs]
    for field in ("capacity", "cost", "transit"):
        if field in columns and getattr(options, field) is ABSENT and (row := _first_gap(columns, field)) is not None:
            place, count = fields.place(field, row), columns[field].count(ABSENT)
            if field == "capacity":
                raise InputError(
                    f"the capacity is missing{f', as on {count - 1:,} more arcs' * (count > 1)}. "
                    f"{lookups.lack(fields.table, row)}Give a number or 'inf', or use --capacity N.",
                    place,
                )
            default = 1 if field == "cost" else 0
            warn(f"{place}: {count:,} arcs give no {field}, so they get {default}. --{field} sets another.")


def _whole_transit(fields: Fields, columns: Columns, options: Options) -> None:
    """Times that are not whole periods need --period. A static network can do without them."""
    times, remedy = columns["transit"], "Give --period, the time units in one period."
    if set(map(type, times)) <= {int, Absent}:
        if (longest := max(set(times) - {ABSENT}, default=0)) > limits.PERIODS:
            whole(longest, fields.place("transit", columns[PLACE][times.index(longest)]))
        return
    odd = next(row for row, time in enumerate(times) if time is not ABSENT and type(time) is not int)
    place = fields.place("transit", columns[PLACE][odd])
    if options.horizon is not None or "transit" in options.columns:
        raise InputError(f"this time is not a whole number of periods. {remedy}", place)
    warn(f"{place}: this time is not a whole number of periods, so the column was ignored. {remedy}")
    del columns["transit"], fields.found["transit"]
