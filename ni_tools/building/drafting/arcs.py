"""From a table of arcs to a draft. Every foreign format but DIMACS comes this way."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from ni_tools import limits
from ni_tools.building.columns.fields import Fields, candidates, plain, refuse_repeats
from ni_tools.building.columns.header_units import NO_UNIT
from ni_tools.building.columns.lookalikes import LOOKS, settle_lookalikes
from ni_tools.building.columns.resources import resources_in, settle_resource
from ni_tools.building.columns.times import (
    rate_of,
    require_whole_periods,
    time_cell,
    with_rate,
    with_seconds,
)
from ni_tools.building.columns.vocabulary import AHEAD, ARCS, ENDS, SHAPE, SIDED, TAGS
from ni_tools.building.roads import directions, lanes, sides, tags
from ni_tools.building.roads.duplicates import without_duplicates
from ni_tools.building.roads.lookup import Lookups
from ni_tools.errors import InputError, listing, note, quote, warn
from ni_tools.formats.draft import NO_UNITS, PRIVATE, RECORD, Columns, Draft, Rate, Units, rows_of
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT, Absent
from ni_tools.formats.text.ledger import Ledger, Reason
from ni_tools.formats.text.records import find
from ni_tools.formats.text.table import Table
from ni_tools.formats.two_way import strike_together
from ni_tools.model.numbers import from_fraction, whole
from ni_tools.model.parts import checked_spans
from ni_tools.model.times import HOUR
from ni_tools.options.reading import Options

SPAN = "span"
"""A column for lines that were cut: where each piece starts and ends, as shares of its line's length."""
PLACE = "row"
"""A column of the table's own row numbers, which goes along when rows are split or dropped."""
NO_DIRECTION = Reason("as they are closed in each direction that they run")
DUPLICATES = Reason(
    "as duplicates of another way over the same nodes",
    "If each is a road of its own, draw them apart.",
    is_doubtful=True,
)


def read_arcs(table: Table, options: Options, known: Mapping[str, Sequence[Any]], units: Units = NO_UNITS) -> Draft:
    """`known` has the columns that the file's structure gives, such as a graph's ends."""
    roads, kept, _ = tags.roads_in(table, options.of_roads)
    return read_roads(roads, options, known if len(kept) == len(table) else rows_of(dict(known), kept), units)


def read_roads(table: Table, options: Options, known: Mapping[str, Sequence[Any]], units: Units) -> Draft:
    """Likewise, for a table that has been cleared of OpenStreetMap's ways that are no roads."""
    highway = tags.highway_column(table, options.of_roads)
    is_tagged = highway is not None
    named = options.tables.arc_columns
    chosen = directions.sided_names(table.names, named, is_tagged)
    fields = _fields(table, chosen, known, is_tagged)
    lookups = Lookups(table, options.of_roads, highway)
    units = lanes.look_for_roads(fields, named, options.timing, options.geometry.length_unit, lookups, units)
    if closed := lanes.closed_to_cars(fields):
        fields.table = table.without(closed, lanes.OTHER_MODES)
        known = rows_of(dict(known), [row for row in range(len(table)) if row not in closed])
    fields.look_for({f"reverse_{field}": "" for field in SIDED if field in fields or field in ARCS})
    said = directions.read_ways(fields, chosen, structure_directs="directed" in known or units.roads)
    fields.refuse_blank(named)

    columns = _with_known(_read(fields, units), known)
    rows = len(columns["from"])
    _require_ends(fields, columns)
    if "id" in fields:
        refuse_repeats(columns["id"], partial(fields.place, "id"), "Rename one, or ignore ids with --column id=")
    nodes = []
    if "shape" in fields and "from" not in known and not options.tables.nodes:  # nothing else gives positions
        from ni_tools.building.geometry.lines import nodes_at_ends

        nodes = nodes_at_ends(columns["from"], columns["to"], columns["shape"])
    tags.keep_attributes(fields, columns, options.of_roads.attributes, of_roads=is_tagged)
    lookups.give_lanes(columns, fields.table)
    columns = _directed(columns, fields, said, is_tagged)
    columns = sides.split_uneven(columns, options.ways.undirected)
    lanes.keep_lanes(columns)
    columns, units = _with_numbers(columns, units, fields, lookups, options)
    if is_tagged:
        columns, units = _as_streets(columns, units, fields, options)
    _say_what_was_taken(fields, lookups, options)

    columns[RECORD] = _records(fields.table, columns.pop(PLACE))
    headers = [fields.unit(field) for field in ("capacity", "lane_capacity")]
    of_vehicles = units.rate and (units.rate.origin != "header" or any(unit.of_vehicles for unit in headers))
    return Draft(
        arcs={field: column for field, column in columns.items() if field not in (directions.TWIN, sides.ONE_WAY)},
        nodes=nodes,
        units=units._replace(length=options.geometry.length_unit or units.length),
        flow_unit="vehicles" if of_vehicles else None,
        doubtful_cost=_doubtful_cost(fields),
        is_tagged=is_tagged,
        ledger=fields.table.ledger if fields.table.columns else Ledger(rows),
    )


def _fields(table: Table, chosen: Mapping[str, str], known: Mapping[str, Any], is_tagged: bool) -> Fields:
    ends = {end: names for end, names in ENDS.items() if end not in known or end in chosen}
    fields = Fields(table, ends | ARCS | SHAPE | (TAGS | {PRIVATE: ""} if is_tagged else {}), chosen)
    settle_resource(fields)
    if any(end not in fields and end not in known for end in ENDS):
        raise InputError(
            f"none of {listing(table.names, 12)} names the arcs' ends. Give --column from=NAME and --column to=NAME."
        )
    is_a_ferrys_tag = is_tagged and fields.name("transit") == "duration" and not fields.is_chosen("transit")
    if is_a_ferrys_tag and ABSENT in fields.cells("transit"):
        del fields.found["transit"]
    return fields


def _records(table: Table, rows: Sequence[int]) -> Sequence[int]:
    """A graph's arcs may have no attributes, and so no table."""
    if not table.columns:
        return rows
    return table.records if rows == range(len(table)) else list(map(table.records.__getitem__, rows))


def _directed(columns: Columns, fields: Fields, said: dict[str, list[Any]], is_tagged: bool) -> Columns:
    """Each arc as it runs. The rows that this drops are counted."""

    def counted(before: Columns, after: Columns, reason: Reason) -> Columns:
        if after[PLACE] is not before[PLACE]:
            fields.table = fields.table.counting(set(before[PLACE]).difference(after[PLACE]), reason)
        return after

    if is_tagged:
        sides.share_by_direction(fields, columns, directions.street_ways(said))
    columns = counted(columns, sides.only_open_directions(directions.apply_ways(columns, said, fields)), NO_DIRECTION)
    if is_tagged and "capacity" not in fields:
        columns = counted(columns, without_duplicates(columns, fields, columns[PLACE]), DUPLICATES)
    return columns


def _with_numbers(
    columns: Columns, units: Units, fields: Fields, lookups: Lookups, options: Options
) -> tuple[Columns, Units]:
    """Each arc's capacity, cost and times, from its own cells or from the tables."""
    places = columns[PLACE]
    may_be_for_others = options.filters.closed or options.terminals.source_file or options.terminals.departures
    columns = with_seconds(columns, fields, None if may_be_for_others else options.timing.time_unit)
    require_whole_periods(columns, lambda field, row: fields.place(field, places[row]), options.timing.time_unit)
    _share_among_pieces(columns, options)
    lanes.capacity_by_lane(fields, columns)
    units = lookups.fill(columns, fields.table, places, _with_headers(units, fields))
    _require_numbers(fields, columns, options, lookups)
    if "transit" in columns and "transit_seconds" not in columns and not options.timing.needs_times:
        _whole_transit(fields, columns, options)
    if "attackable" in columns:
        pairs = zip(columns.pop("attackable"), columns.get("cost", [ABSENT] * len(places)), strict=True)
        columns["cost"] = [None if can_be_struck is False else cost for can_be_struck, cost in pairs]
    return columns, units


def _say_what_was_taken(fields: Fields, lookups: Lookups, options: Options) -> None:
    looks = {} if "lane_capacity" in fields else {"capacity": LOOKS["capacity"]}
    if "repair_seconds" not in fields:
        is_for_good = options.defaults.repair in (ABSENT, None) and "repair" not in lookups
        looks["repair"] = LOOKS["repair"]._replace(if_ignored="no strike is repaired" if is_for_good else "")
    if "transit" not in fields and "transit_seconds" not in fields:
        has_time = options.timing.needs_times or options.timing.horizon is not None
        looks["transit"] = LOOKS["transit"]._replace(if_ignored="" if has_time else "the arcs have no times")
        if options.timing.needs_times:
            looks["speed"] = LOOKS["speed"]
    settle_lookalikes(fields, looks, lookups.attributes)
    fields.explain("arc columns", lookups.attributes)


def _doubtful_cost(fields: Fields) -> str | None:
    """The name of the column of costs, if nothing shows that they are those of strikes."""
    of_strikes = fields.is_chosen("cost") or fields.found.keys() & {"attackable", "struck_with", "damage", "resource"}
    name = fields.name("cost")
    vague = re.fullmatch(f"({AHEAD})?(link|arc|edge)?cost({AHEAD})?", plain(name))
    return name if "cost" in fields and vague and not of_strikes else None


def name_their_ends(table: Table, options: Options) -> bool:
    """OpenStreetMap has tags called source, destination, from and to, which name no nodes."""
    found = [candidates(table.names, end, ENDS, options.tables.arc_columns) for end in ENDS]
    if (
        not all(found)
        or ENDS.keys() <= options.tables.columns.keys()
        or tags.highway_column(table, options.of_roads) is None
    ):
        return all(found)
    tails, heads = (table.columns[indexes[0]] for indexes in found)
    chained = not set(map(str, tails)).isdisjoint(map(str, heads)) or plain(table.names[found[1][0]]) != "destination"
    return chained and ABSENT not in tails and ABSENT not in heads


def _with_known(columns: Columns, known: Mapping[str, Sequence[Any]]) -> Columns:
    for field, given in known.items():
        column = columns.get(field)
        columns[field] = (
            given if column is None else [b if a is ABSENT else a for a, b in zip(column, given, strict=True)]
        )
    return columns | {PLACE: range(len(columns["from"]))}


def _with_headers(units: Units, fields: Fields) -> Units:
    """The units, with those that the headers of the capacity and the travel time give."""
    if rate := rate_of(fields):
        units = with_rate(units, *rate)
    if units.time is None and "transit" in fields:
        return units._replace(time=fields.unit("transit").seconds)
    return units._replace(time=1) if units.time is None and "transit_seconds" in fields else units


def _share_among_pieces(columns: Columns, options: Options) -> None:
    """Each piece of a line that was cut at its junctions takes its share of the line's length and time."""
    if (spans := columns.pop(SPAN, None)) is None:
        return

    def share(value: Any, span: tuple[float, float], places: int) -> Any:
        if value in (ABSENT, None) or span == (0, 1) or value == Decimal("Infinity"):
            return value
        start, end = (round(Fraction(value) * Fraction(point), places) for point in span)
        return from_fraction(end - start)

    for field in columns.keys() & {"length", "transit", "transit_seconds"}:
        in_periods = (
            field == "transit" and not options.timing.needs_times and Decimal not in set(map(type, columns[field]))
        )
        columns[field] = list(map(partial(share, places=0 if in_periods else 6), columns[field], spans))


def _as_streets(columns: Columns, units: Units, fields: Fields, options: Options) -> tuple[Columns, Units]:
    """What holds for OpenStreetMap's roads as a whole."""
    note(
        "turn bans and congestion are not modelled: every turn is allowed, and a full street is as quick as "
        "an empty one."
    )
    is_real = options.timing.cuts or bool(units.rate and units.rate.origin == "classes")
    twins = columns.get(directions.TWIN, ())
    # Files that list each street both ways were read as two targets before there were real times, and still are.
    if is_real and not options.ways.undirected and twins.count(ABSENT) < len(twins):
        row_of = {place: row for row, place in enumerate(columns[PLACE])}
        pairs = [(row, row_of[twin]) for row, twin in enumerate(twins) if twin in row_of and row_of[twin] > row]
        columns = strike_together(columns, pairs)
    if (
        units.rate is None
        and options.tables.lookup
        and "capacity" not in fields
        and options.defaults.capacity is ABSENT
    ):
        units = units._replace(rate=Rate(HOUR, "habit"))
        if options.timing.capacity_per is None and (options.timing.period is None or options.timing.cuts):
            note("the table's capacities were taken for vehicles an hour. --capacity-per sets another time.")
    return columns, units


def _read(fields: Fields, units: Units) -> Columns:
    readers: dict[str, Callable[..., Any]] = {"capacity": cells.series, "cost": cells.limit, "repair": time_cell}
    fields.drop_if_alien("damage", cells.damage)
    readers |= {
        "transit": time_cell,
        "transit_seconds": cells.number,
        "repair_seconds": cells.limit,
        "open_capacity": cells.series,
        "damage": cells.damage,
        "protect_cost": cells.limit,
        **lanes.readers(fields, units),
    }
    if "attackable" in fields:
        readers["capacity"] = partial(cells.series, one=partial(_if_negative, None, cells.limit))
    for field in SIDED:
        if f"reverse_{field}" in fields:
            _require_one_unit(fields, field)
            readers[field] = readers[f"reverse_{field}"] = partial(_if_negative, -1, readers[field])
    columns = fields.numbers(readers)
    columns |= {field: fields.names(field) for field in ("from", "to", "id") if field in fields}
    if "struck_with" in fields:
        columns["struck_with"] = fields.read(
            "struck_with", lambda cell: ABSENT if cell is None else cells.name_of(cell)
        )
    if "resource" in fields:
        columns["resource"] = resources_in(fields)
    if "closed_seconds" in fields:
        columns["closed_seconds"] = fields.read("closed_seconds", lambda cell: checked_spans(cells.embedded(cell), ""))
    if "attackable" in fields:
        columns["attackable"] = fields.read("attackable", cells.flag)
    if PRIVATE in fields:
        columns[PRIVATE] = fields.cells(PRIVATE)
    if "meta" in fields:
        columns["meta"] = fields.meta()
    if "shape" in fields:
        from ni_tools.building.geometry.lines import read_wkt

        columns["shape"] = fields.read("shape", read_wkt)
    return columns


def _require_one_unit(fields: Fields, field: str) -> None:
    """The way back is read in the unit of the way ahead."""
    ahead = fields.unit(field)
    back = fields.unit(f"reverse_{field}")
    if back != ahead and (back != NO_UNIT or ahead.scale != 1):
        cause = f"its unit is not that of {quote(fields.name(field))}."
        raise InputError(f"{cause} Give both in one unit.", quote(fields.name(f"reverse_{field}")))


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
    if "capacity" not in columns and options.defaults.capacity is ABSENT and columns["from"]:
        among = f" among {listing(fields.table.names, 20)}" if fields.table.names else ""
        remedy = "Give --column capacity=NAME, a --lookup table by class, or --capacity N for all."
        raise InputError(f"there is no capacity{among}. {remedy}")
    if "struck_with" in columns and "cost" in columns:  # such an arc has no cost to give
        pairs = zip(columns["cost"], columns["struck_with"], strict=True)
        columns["cost"] = [None if cost is ABSENT and leader is not ABSENT else cost for cost, leader in pairs]
    if "transit" in columns and "transit_seconds" in columns:  # a time may be in either
        pairs = zip(columns["transit"], columns["transit_seconds"], strict=True)
        columns = columns | {"transit": [seconds if bare is ABSENT else bare for bare, seconds in pairs]}
    elif "transit_seconds" in columns:
        columns = columns | {"transit": columns["transit_seconds"]}
    for field in ("capacity", "cost", "transit"):
        if (
            field in columns
            and getattr(options.defaults, field) is ABSENT
            and (row := _first_gap(columns, field)) is not None
        ):
            place = fields.place(field, row)
            count = columns[field].count(ABSENT)
            if field == "capacity":
                raise InputError(
                    f"the capacity is missing{f', as on {count - 1:,} more arcs' * (count > 1)}. "
                    f"{lookups.lack(fields.table, row)}Give a number or 'inf', or use --capacity N.",
                    place,
                )
            if field == "cost":
                warn(f"{place}: {count:,} arcs give no cost, so they get 1. --cost sets another.")
            elif not options.timing.static:
                more = f", as on {count - 1:,} more arcs" if count > 1 else ""
                remedy = "Give it, or fill the blanks with a flag such as --transit 2min."
                raise InputError(f"the travel time is missing{more}. {remedy}", place)


def _whole_transit(fields: Fields, columns: Columns, options: Options) -> None:
    """Times that are not whole periods need --period. A static network can do without them."""
    times = columns["transit"]
    remedy = "Give --duration and --time-unit, or --period, the time units in one period."
    if set(map(type, times)) <= {int, Absent}:
        if (longest := max(set(times) - {ABSENT}, default=0)) > limits.PERIODS:
            whole(longest, fields.place("transit", columns[PLACE][times.index(longest)]))
        return
    odd = next(row for row, time in enumerate(times) if time is not ABSENT and type(time) is not int)
    place = fields.place("transit", columns[PLACE][odd])
    if options.timing.horizon is not None or "transit" in options.tables.columns:
        raise InputError(f"this time is not a whole number of periods. {remedy}", place)
    warn(f"{place}: this time is not a whole number of periods, so the column was ignored. {remedy}")
    del columns["transit"]
    fields.rule_out("transit")
