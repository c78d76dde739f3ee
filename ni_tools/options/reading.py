"""The options that a network is read with, in groups. Each step of the building takes only those that it uses."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from ni_tools import limits
from ni_tools.formats.known import READ
from ni_tools.formats.text.absent import ABSENT, Absent
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Limit, Number
from ni_tools.model.times import Time
from ni_tools.options import values
from ni_tools.options.declaring import Declared, Option, declared, filled
from ni_tools.options.files import FILE, FILES, VALUES, WHICH, WHICH_OR_ALL, File, Values, Which

if TYPE_CHECKING:
    from ni_tools.formats.source import Source

LIMITS = ("supply", "demand")
SIDE_FILES = ("source", "sink", "closed", "departures", "plan", "lookup", "node", "projects")
"""In --column, one of these and a dot come before a field of that file."""
SIDE_FIELDS = (*LIMITS, "start", "until", "time", "share", "zone", "arc", "node", "period", "duration", "event")
"""No arc has these fields, so they need no such prefix."""
BudgetOption = Annotated[Budget | None, Option(values.BUDGET, "the most that strikes may cost")]
BudgetsOption = Annotated[
    Mapping[str, Number], Option(values.NAMED_BUDGETS, "the budget of a named resource", flag="--budget")
]


class Decoding(NamedTuple):
    """What a file's bytes cannot show."""

    format: Annotated[
        str | None, Option(values.one_of(READ), f"{', '.join(READ)}; default: by content", "FORMAT", flag="--from")
    ] = None
    sheet: Annotated[str | None, Option(values.TEXT, "the sheet or layer that holds the arcs")] = None
    encoding: Annotated[
        str | None, Option(values.TEXT, "the code page of a file that is not Unicode, such as cp1250")
    ] = None
    decimal: Annotated[
        str | None, Option(values.one_of(["point", "comma"]), "point or comma, where a table leaves it unclear", "MARK")
    ] = None

    def main_source(self, data: bytes) -> "Source":
        from ni_tools.formats.source import Source

        return Source(data, self.encoding, self.decimal, self.sheet)

    def side_source(self, file: File) -> "Source":
        """A side file is read as the main one is, but for the sheet."""
        return self._replace(sheet=None).main_source(file.data)


class Terminals(NamedTuple):
    sources: Annotated[Sequence[str], Option(values.NAMES, "a source, in place of the file's", flag="--source")] = ()
    sinks: Annotated[Sequence[str], Option(values.NAMES, "a sink, in place of the file's", flag="--sink")] = ()
    source_file: Annotated[Sequence[File], Option(FILES, "sources: one id a line, or polygons on a map")] = ()
    sink_file: Annotated[Sequence[File], Option(FILES, "sinks: one id a line, or polygons on a map")] = ()
    supply: Annotated[
        Number | None, Option(values.NUMBER, "how much there is to move, from all the sources together")
    ] = None
    demand: Annotated[Number | None, Option(values.NUMBER, "how much all the sinks together can take")] = None
    pooled: Annotated[
        bool, Option(values.SWITCH, "a zone's supply starts at whichever junction suits, and not where people live")
    ] = False
    departures: Annotated[
        File | None, Option(FILE, "a table of time, share and perhaps zone: who is ready by when")
    ] = None

    @property
    def named(self) -> set[str]:
        return {*self.sources, *self.sinks}


class Tables(NamedTuple):
    """Which columns hold what, and the tables beside the main file."""

    columns: Annotated[
        Mapping[str, str],
        Option(
            values.COLUMNS, "the column that holds a field; of a side file, as in closed.from=NAME", flag="--column"
        ),
    ] = {}
    only: Annotated[Sequence[Values], Option(VALUES, "keep just these features of the side layers: status=open")] = ()
    keep: Annotated[
        Sequence[str], Option(values.NAMES, "a column or tag to keep, for a later command", "ATTRIBUTE")
    ] = ()
    nodes: Annotated[File | None, Option(FILE, "a table of nodes, a layer of points, or a TNTP node file")] = None
    scenarios: Annotated[File | None, Option(FILE, "a table of scenario, arc or node, and the fields that change")] = (
        None
    )
    lookup: Annotated[
        Sequence[File],
        Option(FILES, "a table of capacity, lanes, speed, cost, repair and resource, by class, name or id"),
    ] = ()

    @property
    def arc_columns(self) -> dict[str, str]:
        return {field: name for field, name in self.columns.items() if "." not in field and field not in SIDE_FIELDS}


class Defaults(NamedTuple):
    """The fields of the arcs that give none."""

    capacity: Annotated[
        Limit | Absent, Option(values.LIMIT, "the capacity of arcs that give none ('inf': unlimited)")
    ] = ABSENT
    cost: Annotated[
        Limit | Absent, Option(values.LIMIT, "a strike's cost, for arcs that give none ('never': cannot be struck)")
    ] = ABSENT
    resource: Annotated[str | Absent, Option(values.RESOURCE, "what a strike uses, for arcs that name none")] = ABSENT
    transit: Annotated[
        int | Time | Absent, Option(values.TRANSIT, "the travel time of arcs that give none; a bare number is periods")
    ] = ABSENT
    repair: Annotated[
        int | Time | Absent | None,
        Option(
            values.REPAIR,
            "how long a strike lasts, for arcs that give none ('never'); a bare number is periods after its own",
        ),
    ] = ABSENT

    @property
    def has_real_times(self) -> bool:
        return isinstance(self.transit, Time) or isinstance(self.repair, Time)


class Ways(NamedTuple):
    undirected: Annotated[bool, Option(values.SWITCH, "every arc runs both ways")] = False
    both_ways: Annotated[bool, Option(values.SWITCH, "one strike closes both arcs of an opposite pair")] = False
    queues: Annotated[
        bool | None,
        Option(values.SWITCH, "flow may wait at any node; default: as our own files say, and else with real times"),
    ] = None


class Geometry(NamedTuple):
    snap: Annotated[Number | None, Option(values.NUMBER, "join an end to the lines that are this near", "METRES")] = (
        None
    )
    crs: Annotated[str | None, Option(values.TEXT, "the system of the coordinates, such as EPSG:25832")] = None
    length_unit: Annotated[
        str | None, Option(values.one_of(["m", "km", "ft", "mi"]), "the unit of the lengths: m, km, ft or mi", "UNIT")
    ] = None


class Filters(NamedTuple):
    closed: Annotated[
        Sequence[Which], Option(WHICH, "these carry nothing: flood.geojson, whose polygons may give from and until")
    ] = ()
    open: Annotated[Sequence[Which], Option(WHICH, "these are not closed, and can still be struck: bridge=yes")] = ()
    strikable: Annotated[Sequence[Which], Option(WHICH, "only these can be struck: bridge=yes")] = ()
    excepted: Annotated[Sequence[Which], Option(WHICH, "these are neither closed nor strikable", flag="--except")] = ()
    start: Annotated[
        datetime | None,
        Option(values.DATETIME, "when the clock starts, if --closed gives dates; default: the earliest"),
    ] = None

    @property
    def given(self) -> list[Which]:
        return [*self.closed, *self.open, *self.strikable, *self.excepted]


class WhatIf(NamedTuple):
    """What could be built, what is taken as built, and how conditions differ."""

    projects: Annotated[
        Sequence[File], Option(FILES, "a table or a layer of what could be built; a line is a new road")
    ] = ()
    widen: Annotated[
        Sequence[Which | None], Option(WHICH_OR_ALL, "each of these streets, or all, could get a lane more each way")
    ] = ()
    reverse: Annotated[
        Sequence[Which | None], Option(WHICH_OR_ALL, "on each of these streets, or all, the lanes could lead to safety")
    ] = ()
    by: Annotated[str | None, Option(values.ATTRIBUTE, "arcs that share a value, such as a name, are one street")] = (
        None
    )
    built: Annotated[Sequence[str], Option(values.NAMES, "this project is built", "PROJECT", flag="--with")] = ()
    scale: Annotated[
        Mapping[str, Number], Option(values.FACTORS, "multiply every capacity, speed or supply: capacity=0.8")
    ] = {}

    @property
    def has_projects(self) -> bool:
        """Tell whether any are to be added to the network."""
        return bool(self.projects or self.widen or self.reverse)


class Timing(NamedTuple):
    horizon: Annotated[int | None, Option(values.HORIZON, "the last period, where times are whole periods")] = None
    duration: Annotated[Time | None, Option(values.TIME, "the span to study, which is cut into periods")] = None
    periods: Annotated[
        int | None, Option(values.whole(1, limits.HORIZON + 1), "how many periods that is; default: 120")
    ] = None
    period: Annotated[
        Number | Time | None,
        Option(
            values.TIME_OR_NUMBER,
            "how long each period is; a bare number is in the file's unit of time, and rounds each time up",
        ),
    ] = None
    capacity_per: Annotated[
        Number | Time | None,
        Option(values.TIME_OR_NUMBER, "what capacities are per; a bare number is in the file's unit of time"),
    ] = None
    time_unit: Annotated[
        Time | None, Option(values.TIME, "the unit of the file's times, where it does not say: s, min, h or d", "UNIT")
    ] = None
    static: bool = False
    """The question ignores time. The option is declared among the settings."""

    @property
    def cuts(self) -> bool:
        """Do they ask for real times to be cut into periods?"""
        return bool(self.duration or self.periods) or isinstance(self.period, Time)

    @property
    def needs_times(self) -> bool:
        """Are the file's travel times asked for, whether they are whole periods or not?"""
        return self.cuts or bool(self.period or self.time_unit) or isinstance(self.capacity_per, Time)


class NodeOptions(NamedTuple):
    """What a table of nodes is read with."""

    columns: Mapping[str, str] = {}
    named: Sequence[str] = ()
    """Every column that the user has named, for any field."""
    has_own_file: bool = False
    time_unit: Time | None = None


class SideOptions(NamedTuple):
    """What a side file is read with."""

    decoding: Decoding = Decoding()
    columns: Mapping[str, str] = {}
    time_unit: Time | None = None
    only: Sequence[Values] = ()
    attributes_seen: set[str] | None = None
    """The reader adds those of `only` that some layer has."""

    def chosen(self, file: str) -> dict[str, str]:
        """Return the columns that the user has named for the fields of this kind of file."""
        prefix = f"{file}."
        return {field.removeprefix(prefix): name for field, name in self.columns.items() if field.startswith(prefix)}


class RoadOptions(NamedTuple):
    """What says which ways are roads, and what each class of road is like."""

    tables: Tables
    attributes: Sequence[str]
    """Those that the user has asked about."""
    defaults: Defaults
    side: SideOptions
    has_residents: bool


class ProjectOptions(NamedTuple):
    """What projects are made with."""

    what_if: WhatIf
    capacity: Limit | Absent
    """That of the arcs which give none."""
    capacity_per: Number | Time | None
    snap: Number | None


class Options(NamedTuple):
    decoding: Decoding = Decoding()
    terminals: Terminals = Terminals()
    tables: Tables = Tables()
    defaults: Defaults = Defaults()
    ways: Ways = Ways()
    geometry: Geometry = Geometry()
    filters: Filters = Filters()
    what_if: WhatIf = WhatIf()
    timing: Timing = Timing()
    budget: BudgetOption = None
    budgets: BudgetsOption = {}  # noqa: RUF012
    looking: bool = False
    """The network is only to be shown, so it may lack terminals."""
    has_residents: bool = False
    """Zones will put people at their homes, or a project may open a gate, so private streets are read too."""
    file_name: str = ""
    """A map is named after its file, since OpenStreetMap gives an extract no name."""
    asked_about: Sequence[str] = ()
    """The attributes that projects choose their arcs by."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """From parsed values, by their fields' names."""
        groups = {field: filled(group, given) for field, group in GROUPS.items()}
        return cls(**groups, budget=given.get("budget"), budgets=given.get("budgets", {}))

    def with_columns(self, columns: Mapping[str, str]) -> "Options":
        return self._replace(tables=self.tables._replace(columns=columns))

    @property
    def change_network(self) -> bool:
        harmless = Options(
            decoding=self.decoding._replace(sheet=None),
            tables=Tables(keep=self.tables.keep),
            what_if=WhatIf(by=self.what_if.by),
            timing=Timing(static=self.timing.static),
            looking=self.looking,
        )
        return self != harmless

    @property
    def of_nodes(self) -> NodeOptions:
        """A supply or a demand is the nodes', unless there is a map of zones to take it from."""
        columns = self.tables.columns
        on_a_map = {"supply": self.terminals.source_file, "demand": self.terminals.sink_file}
        chosen = {field: columns[field] for field in LIMITS if field in columns and not on_a_map[field]}
        chosen |= {field.removeprefix("node."): columns[field] for field in columns if field.startswith("node.")}
        return NodeOptions(chosen, list(columns.values()), self.tables.nodes is not None, self.timing.time_unit)

    @property
    def of_side_files(self) -> SideOptions:
        return SideOptions(self.decoding, self.tables.columns, self.timing.time_unit, self.tables.only)

    @property
    def of_projects(self) -> ProjectOptions:
        return ProjectOptions(self.what_if, self.defaults.capacity, self.timing.capacity_per, self.geometry.snap)

    @property
    def of_roads(self) -> RoadOptions:
        what_if = self.what_if
        chosen = [*self.filters.given, *what_if.widen, *what_if.reverse]
        chosen_by = [which.attribute for which in chosen if isinstance(which, Values)]
        attributes = [*self.tables.keep, *filter(None, [what_if.by]), *chosen_by, *self.asked_about]
        return RoadOptions(self.tables, attributes, self.defaults, self.of_side_files, self.has_residents)


GROUPS: dict[str, Any] = {field: type(group) for field, group in Options._field_defaults.items() if group}
READING: Declared = {
    field: option for group in (*GROUPS.values(), Options) for field, option in declared(group).items()
}
