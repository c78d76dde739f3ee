"""A table of scenarios: each row gives one scenario's values for one arc or node, or its probability."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.columns.headers import table_in
from ni_tools.building.columns.times import rate_of, time_cell, with_rate, with_seconds
from ni_tools.building.columns.vocabulary import ARCS
from ni_tools.errors import InputError, in_file, quote
from ni_tools.formats.draft import Draft
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.parts import CHANGEABLE, Scenario
from ni_tools.model.times import Time
from ni_tools.options.files import File
from ni_tools.options.reading import Decoding

KEYS = {"scenario": "scenarioid scenarioname", "arc": f"id {ARCS['id']}", "node": "nodeid"}
READERS: dict[str, Callable[..., Any]] = {
    "probability": cells.number,
    "capacity": cells.series,
    "transit": time_cell,
    "repair": time_cell,
    "transit_seconds": cells.number,
    "repair_seconds": cells.number,
    "damage": cells.damage,
    "weight": cells.weight,
}
NAMES = KEYS | {field: ARCS.get(field, "prob p" if field == "probability" else "") for field in READERS}


def add_scenarios(draft: Draft, file: File, decoding: Decoding, time_unit: Time | None) -> None:
    def is_header(row: Sequence[str]) -> bool:
        return len(row) > 1 and bool(candidates(row, "scenario", NAMES, {}))

    with in_file(file.name):
        needs = "a 'scenario' column. Start with a line such as 'scenario,arc,capacity'."
        table = table_in(decoding.side_source(file), is_header, needs)
        fields = Fields(table, NAMES, {})
        for index, name in enumerate(table.names):
            if name and index not in fields.found.values() and name.casefold() in ("cost", "storage", "deadline"):
                raise InputError(f"a scenario cannot change {quote(name)}. Remove the column.")
        if not len(table) or fields.found.keys().isdisjoint(READERS):
            raise InputError(f"the table changes nothing. Give rows, with any of the columns {', '.join(READERS)}.")
        columns = {key: fields.names(key) for key in KEYS if key in fields}
        columns |= with_seconds(fields.numbers(READERS), fields, time_unit)
        found: dict[str, dict[str, Any]] = {}
        for row in range(len(table)):
            try:
                _add(found, {field: column[row] for field, column in columns.items() if column[row] is not ABSENT})
            except InputError as error:
                raise InputError(error.message, table.place(row)) from None
        if rate := rate_of(fields):
            draft.units = with_rate(draft.units, *rate)
        fields.explain("scenario columns")
        table.close(file.name)
    draft.scenarios = [Scenario(name, **given) for name, given in found.items()]


def _add(found: dict[str, dict[str, Any]], row: dict[str, Any]) -> None:
    if "scenario" not in row:
        raise InputError("the scenario is missing. Name it on every row.")
    scenario = found.setdefault(row.pop("scenario"), {"arcs": {}, "nodes": {}})
    if "probability" in row and scenario.setdefault("probability", row["probability"]) != row.pop("probability"):
        raise InputError("the scenario has another probability on an earlier row. Give one.")
    subjects = [(f"{kind}s", row.pop(kind)) for kind in ("arc", "node") if kind in row]
    if row and len(subjects) != 1:
        raise InputError("a change needs an arc or a node. Give exactly one.")
    for field, value in row.items():
        part, name = subjects[0]
        if field not in CHANGEABLE[part]:
            raise InputError(f"{part} have no {field}. Leave it blank.")
        if scenario[part].setdefault(name, {}).setdefault(field, value) != value:
            raise InputError(f"the scenario gives {quote(name)} another {field} on an earlier row. Give one.")
