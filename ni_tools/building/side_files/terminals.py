"""--source-file and --sink-file. A feature with a supply is a zone, and one with a demand is a shelter."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import count, repeat
from typing import Any, Literal, NamedTuple

from ni_tools.building.columns import side_values
from ni_tools.building.columns.lookalikes import LOOKS, Look
from ni_tools.building.columns.side import Column, Kind, Side, layers_of
from ni_tools.building.columns.times import note_rated_limits
from ni_tools.building.geometry.areas import Streets, outlines_of
from ni_tools.building.geometry.zones import members_of, placed_nodes, refuse_all_outside
from ni_tools.building.outlines import keep_rings
from ni_tools.building.side_files.listed import listed_nodes
from ni_tools.building.zones import KINDS, unused
from ni_tools.errors import InputError, collecting, in_file, note, quote, warn
from ni_tools.formats.contents import FEATURE_ID, Layer
from ni_tools.formats.draft import Draft, SharedLimit
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Omission, Reason
from ni_tools.model.numbers import Number
from ni_tools.options.files import File
from ni_tools.options.reading import SideOptions, Terminals

NAME = Column("label | zone | district | shelter | id | zonename | zoneid | sheltername | featureid", side_values.names)
LATE = Look("start(s|ing)?|delay(ed)?|offset|depart(ure|s)?|release|stage|phase|ordered", side_values.holds_times)
SOURCES = Kind(
    "source",
    {
        "name": NAME,
        "supply": Column("", side_values.amounts, LOOKS["supply"]),
        "start": Column("starts startmin startminutes starth starthours | starttime", side_values.seconds, LATE),
    },
)
SINKS = Kind(
    "sink",
    {
        "name": NAME,
        "demand": Column("", side_values.amounts, LOOKS["demand"]),
        "status": Column(
            "shelterstatus | isopen open | active",
            side_values.statuses,
            Look("status|closed|operational|available", lambda column: column.count(ABSENT) < len(column)),
        ),
    },
)
NO_JUNCTION = Reason("as they hold no junction", "Draw each round at least one.", is_doubtful=True)
EMPTY = Reason("as they have nobody in them, and no junction or no shape")
NOT_OPEN = Reason("as they are not open")
KEYS = ("id", "fid", "objectid", "ogc_fid", "gid", "shape_area", "shape_leng", "shape_length", FEATURE_ID)
"""A program gives these anew to each part of a feature that it splits."""


class Role(NamedTuple):
    """What a file of terminals gives."""

    kind: Kind
    field: Literal["supply", "demand"]
    has_total: bool
    """The user has given one amount for all of them."""


class Feature(NamedTuple):
    """A polygon or a point of the map, and the nodes that it stands for."""

    layer: Layer
    row: int
    members: list[str]
    name: Any
    amount: Number | None
    start: Number
    streets: Streets | None
    """For a polygon."""
    is_open: bool

    @property
    def place(self) -> str:
        return self.layer.table.place(self.row)


def has_zones(terminals: Terminals, options: SideOptions) -> bool:
    """Tell whether the maps of sources will put people at their homes."""
    for file in () if terminals.pooled else terminals.source_file:
        with in_file(file.name), collecting():  # they have their say when they are used
            layers = layers_of(options.decoding.side_source(file), SOURCES, options, by_position=True) or {}
            sides = (Side(layer.table, SOURCES, options) for layer in layers.values())
            if layers and (terminals.supply is not None or any("supply" in side for side in sides)):
                return True
    return False


def terminals_in_files(draft: Draft, files: Sequence[File], role: Role, options: SideOptions) -> list[str]:
    """Return the nodes, once for each feature that holds them. Zones and shelters are added to the draft."""
    names: list[str] = []
    for file in files:
        with in_file(file.name):
            source = options.decoding.side_source(file)
            if (layers := layers_of(source, role.kind, options, by_position=True)) is not None:
                found = _nodes_within(layers, draft, role, options, file.name)
            elif role.kind.chosen(options).get(role.field):
                cause = f"a list of ids has no {role.field}."
                raise InputError(f"{cause} Give polygons on a map, or --{role.field} N.", f"--column {role.field}")
            else:
                found = listed_nodes(source.text, draft.node_names(), file.name)
        note(f"took {len(found):,} {role.kind.name}s from {file.name}.")
        names += found
    return names


def _nodes_within(layers: dict[str, Layer], draft: Draft, role: Role, options: SideOptions, file: str) -> list[str]:
    nodes = placed_nodes(draft)
    if "area" not in layers and "point" not in layers:
        raise InputError("the map has no polygons and no points. Draw the zone as a polygon.")
    features = []
    for shape, layer in sorted(layers.items()):
        features += _features(shape, layer, draft, role, Side(layer.table, role.kind, options), file)
    if not any(feature.is_open for feature in features):
        raise InputError(f"none of these is open. Mend their status, or ignore it with --column {SINKS.name}.status=")
    if not any(feature.members for feature in features):
        refuse_all_outside(nodes)
    features = _named(_counted_once(features, role), draft, role)
    zones = _zones(features, role)
    if areas := layers.get("area"):
        outlines = zip(outlines_of(draft, areas), (own for own in features if own.layer is areas), strict=True)
        rings = (ring._replace(name=own.name) for rings, own in outlines if own.is_open for ring in rings)
        keep_rings(draft, role.kind.name, rings)
    _close_ledgers(features, file)
    draft.zones += zones
    unlimited = {member for feature in features if feature.amount is None for member in feature.members}
    of_no_zone = [node.id for node in nodes if node.id in unlimited]
    if role.kind is SOURCES and role.has_total and not zones and features[0].streets and len(layers) == 1:
        streets_of_all = partial(features[0].streets.within, range(len(features)), unlimited)
        draft.districts.append(SharedLimit("", "supply", 0, of_no_zone, streets_of_all))
    return of_no_zone + [name for zone in zones for name in zone.members]


def _features(shape: str, layer: Layer, draft: Draft, role: Role, side: Side, file: str) -> list[Feature]:
    has_status = "status" in side and not side.is_settled("status")
    is_open = side.required("status", "Write open or closed.") if has_status else [True] * len(side.table)
    amounts = _amounts(side, role, is_open)
    note_rated_limits(side.fields, draft)
    has_people = role.has_total or role.field in side or side.fields.is_chosen("start")
    starts = _starts(side, amounts) if role.kind is SOURCES and has_people else [0] * len(amounts)
    side.finish(file, needless=[role.field] if role.has_total else [] if has_people else ["start"])
    for row, amount in enumerate(amounts if shape not in ("area", "point") else ()):
        if amount != 0 and is_open[row]:
            geometry = layer.geometries[row]
            what = f"is a {geometry.get('type')}" if isinstance(geometry, dict) else "has no geometry"
            cause = f"this feature {what}, so this {KINDS[role.field]} would be lost."
            raise InputError(f"{cause} Make it a polygon or a point, or remove it.", side.table.place(row))
    members = members_of(shape, layer, draft, is_open, are_sinks=role.kind is SINKS)
    streets = repeat(Streets(draft, layer) if shape == "area" else None)
    columns = range(len(members)), members, side["name"], amounts, starts, streets, is_open
    return list(map(partial(Feature, layer), *columns))


def _amounts(side: Side, role: Role, is_open: Sequence[bool]) -> list[Number | None]:
    """Return each supply or demand, or None for no limit. A feature may lack the property, but not leave it blank."""
    field = role.field
    amounts = [amount if is_used else 0 for amount, is_used in zip(side[field], is_open, strict=True)]
    blank = [row for row, amount in enumerate(amounts) if amount is ABSENT]
    table = side.table
    if field in side and blank and not (role.has_total and len(blank) == len(amounts)):
        for row in (row for row in blank if not table.lacks(table.records[row], side.fields.name(field))):
            remedy = f"Give a number, or inf for no limit. To ignore the column, give {side.fields.flag(field)}"
            raise InputError(f"the {field} is blank. {remedy}", side.fields.place(field, row))
        warn(f"{len(blank):,} of the features give no {field}, such as {table.place(blank[0])}, so they have no limit.")
    return [None if amount is ABSENT else amount for amount in amounts]


def _starts(side: Side, amounts: Sequence[Number | None]) -> list[Number]:
    starts = [0 if start is ABSENT else start for start in side["start"]]
    for row, start in enumerate(starts):
        if start is None:
            raise InputError("a zone cannot start never. Give a time, or remove it.", side.fields.place("start", row))
        if start and amounts[row] is None:
            remedy = f"Give it one, or ignore the start with {side.fields.flag('start')}"
            raise InputError(f"this has a start but no supply, so it is no zone. {remedy}", side.table.place(row))
    return starts


def _counted_once(features: list[Feature], role: Role) -> list[Feature]:
    """An area that was split into its parts has its whole amount on each. In doubt, people add up and places do not."""
    first_of: dict[str, int] = {}
    found = list(features)
    for number, feature in enumerate(features):
        table = feature.layer.table
        cells = zip(table.names, table.row(feature.row), strict=False)
        properties = [cell for name, cell in cells if name.casefold() not in KEYS]
        if not feature.amount or not feature.streets or sum(map(bool, properties)) < 2:
            continue
        first = first_of.setdefault(str(properties), number)
        if first == number:
            continue
        called = "" if feature.name is ABSENT else f", {quote(feature.name)}"
        said = f"{feature.place} has just the properties of {features[first].place}{called}"
        if role.kind is SOURCES:
            warn(f"{said}, and both supplies were counted. If they are parts of one area, join them into one feature.")
        else:
            warn(f"{said}, so they were taken for one shelter. If they are two, name them apart.")
            found[first] = found[first]._replace(members=list(dict.fromkeys(found[first].members + feature.members)))
            found[number] = feature._replace(amount=0, members=[])
    return found


def _named(features: list[Feature], draft: Draft, role: Role) -> list[Feature]:
    """Give each zone and shelter a name that no node has. Zones that share one are parts of one zone."""
    earlier = {zone.name: zone for zone in draft.zones}
    taken = {*draft.arcs["from"], *draft.arcs["to"], *earlier}
    names = {name: name for name, zone in earlier.items() if zone.field == role.field == "supply"}
    numbers = count(1)
    named = []
    for feature in features:
        name = None
        if feature.amount is not None and feature.members:
            by_number = f"{KINDS[role.field]} {next(numbers)}"
            name = names.get(feature.name) or unused(by_number if feature.name is ABSENT else feature.name, taken)
            taken.add(name)
            if role.kind is SOURCES and feature.name is not ABSENT:
                names[feature.name] = name
        named.append(feature._replace(name=name))
    return named


def _zones(features: list[Feature], role: Role) -> list[SharedLimit]:
    zones: list[SharedLimit] = []
    for feature in features:
        if feature.amount is not None and feature.members:
            streets = partial(feature.streets.within, [feature.row], feature.members) if feature.streets else list
            zones.append(SharedLimit(feature.name, role.field, feature.amount, feature.members, streets, feature.start))
        elif feature.amount:
            cause = f"this polygon has a {role.field} of {feature.amount}, but holds no junction."
            raise InputError(f"{cause} Draw it round one, or make it a point.", feature.place)
    return zones


def _close_ledgers(features: list[Feature], file: str) -> None:
    for name in dict.fromkeys(feature.layer.name for feature in features):
        of_layer = [feature for feature in features if feature.layer.name == name]
        used = []
        omissions = [
            omission
            for layer in {id(own.layer): own.layer for own in of_layer}.values()
            for omission in layer.table.ledger.omissions
        ]
        for feature in of_layer:
            record = feature.layer.table.records[feature.row]
            if feature.members:
                used.append(record)
            else:
                reason = NO_JUNCTION if feature.amount is None else EMPTY if feature.is_open else NOT_OPEN
                omissions.append(Omission([record], reason, place=feature.place))
        of_layer[0].layer.table.ledger.with_omissions(omissions).close(used, file)
