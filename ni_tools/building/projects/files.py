"""--projects as a table or a layer. Each row is one piece of work, and the rows of one name are one project."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ni_tools.building.columns import side_values
from ni_tools.building.columns.fields import Fields
from ni_tools.building.columns.lookalikes import Look, holds_amounts
from ni_tools.building.columns.side import Column, Kind, Side, layers_of, table_of
from ni_tools.building.columns.speeds import speed_cell
from ni_tools.errors import InputError, collecting, in_file, listing, quote, suggest
from ni_tools.formats.contents import Layer
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.model.numbers import Number
from ni_tools.model.times import Time
from ni_tools.options.files import File, Values
from ni_tools.options.reading import SideOptions

ACTIONS = ("widen", "reverse", "protect", "open")
OTHER_WORDS = {"contraflow": "reverse", "raise": "open"}
OF_A_NEW_ROAD = ("speed", "transit", "oneway")


def _numbers(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    numbers = side_values.amounts(fields, field, None)
    for row in (row for row, number in enumerate(numbers) if number is None):
        raise InputError("this has no limit. Give a number, or remove the row.", fields.place(field, row))
    return numbers


def _speeds(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    unit = fields.unit(field).speed or "km/h"
    return fields.numbers({field: lambda cell, mark: speed_cell(cell, mark, unit)})[field]


def _flags(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    return fields.read(field, cells.flag)


def _actions(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    def action(cell: Any) -> str:
        word = str(cell).strip().casefold()
        if OTHER_WORDS.get(word, word) not in ACTIONS:
            raise InputError(f"{quote(cell)} is no action.{suggest(word, ACTIONS)} Give {listing(ACTIONS)}.")
        return OTHER_WORDS.get(word, word)

    return fields.read(field, action)


def _choices(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    def choice(cell: Any) -> Values | None:
        attribute, equals, values = str(cell).partition("=")
        if not equals and attribute.strip().casefold() != "all":
            raise InputError(f"{quote(cell)} has no '='. Give ATTRIBUTE=VALUE, such as name=High Street or id=a7.")
        return Values(attribute.strip(), values) if equals else None

    return fields.read(field, choice)


PROJECTS = Kind(
    "projects",
    {
        "project": Column("projectname projectid | name | id", side_values.names),
        "cost": Column("projectcost | price", _numbers, Look("costs?|price|budget|capex", holds_amounts)),
        "where": Column("which", _choices),
        "action": Column("", _actions),
        "capacity": Column("newcapacity", side_values.amounts, Look("capacity|cap", holds_amounts)),
        "lanes": Column("newlanes", _numbers, Look("lanes?", holds_amounts)),
        "repair": Column(
            "newrepair repairmin repairminutes repairh repairhours",
            side_values.periods,
            Look("repair", side_values.holds_times),
        ),
        "speed": Column("maxspeed", _speeds, Look("speed", holds_amounts)),
        "transit": Column("transitmin transitminutes", side_values.periods),
        "oneway": Column("", _flags),
    },
    ("project",),
    "a 'project' column. Start the file with the line 'project,cost,where,action'.",
)


class Work(NamedTuple):
    """One row. What it leaves blank is ABSENT."""

    project: str
    cost: Any = ABSENT
    where: Any = ABSENT
    """Some Values, or None for all the arcs."""
    action: Any = ABSENT
    capacity: Any = ABSENT
    lanes: Any = ABSENT
    repair: Any = ABSENT
    speed: Any = ABSENT
    transit: Any = ABSENT
    oneway: Any = ABSENT
    per_seconds: Number | None = None
    """The time that its capacity is per, if the header says."""
    area: Layer | None = None
    line: Layer | None = None
    """Each of these two has just its own feature."""
    place: str = ""
    file: str = ""

    def refusal(self, message: str) -> InputError:
        """Return an error that names its row and its project."""
        return InputError(f"the project {quote(self.project)} {message}", self.place, self.file)


def works_in(files: Sequence[File], options: SideOptions) -> list[Work]:
    """Return the rows of these files, in order."""
    works: list[Work] = []
    for file in files:
        with in_file(file.name):
            source = options.decoding.side_source(file)
            if not (layers := layers_of(source, PROJECTS, options)):
                works += _works(table_of(source, PROJECTS, options), options, file.name)
            for shape, layer in (layers or {}).items():
                works += _drawn(shape, layer, options, file.name)
    return works


def _drawn(shape: str, layer: Layer, options: SideOptions, file: str) -> Iterator[Work]:
    for row, work in enumerate(_works(layer.table, options, file)):
        own = layer.keep([row], layer.table.keep([row]))
        if work.where is not ABSENT:
            yield work
        elif shape in ("area", "line"):
            yield work._replace(area=own) if shape == "area" else work._replace(line=own)
        else:
            raise work.refusal("has no polygon, no line and no 'where'. Draw it round its roads, or name them.")


def _works(table: Table, options: SideOptions, file: str) -> list[Work]:
    side = Side(table, PROJECTS, options)
    if not len(table):
        raise InputError("there is a header, but no projects under it. The file may be cut short.")
    if "project" not in side:
        raise InputError("nothing names the projects. Add a 'project' column, or give --column projects.project=NAME.")
    columns = [side.required("project"), *(side[field] for field in Work._fields[1 : len(PROJECTS.columns)])]
    side.finish(file)
    per_seconds = side.fields.unit("capacity").per_seconds if "capacity" in side else None
    return [
        Work(*values)._replace(per_seconds=per_seconds, place=side.table.place(row), file=file)
        for row, values in enumerate(zip(*columns, strict=True))
    ]


def needs_of(files: Sequence[File], options: SideOptions) -> tuple[list[str], bool]:
    """Return the attributes that these projects choose their arcs by, and whether one may open a private road."""
    with collecting():  # the files are read again, and then all is said
        works = works_in(files, options)
    attributes = [work.where.attribute for work in works if isinstance(work.where, Values)]
    return [name for name in attributes if name != "id"], any(work.action == "open" for work in works)
