"""Validation against schemas/, a column at a time, which is some fifty times faster than jsonschema.

It covers the keywords that those schemas use, and the tests hold it to jsonschema's verdicts.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from decimal import Context, Decimal
from functools import cache, partial
from itertools import chain, compress, count
from pathlib import Path
from typing import Any

from ni_tools.errors import InputError, listing, quote, suggest
from ni_tools.formats.text.absent import ABSENT, Absent
from ni_tools.formats.text.json_text import TOO_DEEP, inline, too_deep
from ni_tools.formats.text.records import Column, split

VERSION = 4
NETWORK_ALONE = {"ni-network": "ni-network.schema.json"}
TYPES: dict[str, tuple[set[type], str]] = {
    "object": ({dict}, "an object"),
    "array": ({list}, "a list"),
    "string": ({str}, "text"),
    "number": ({int, Decimal}, "a number"),
    "integer": ({int, Decimal}, "a whole number"),
    "boolean": ({bool}, "true or false"),
    "null": ({type(None)}, "null"),
}
Schema = dict[str, Any]
Place = Callable[[int], str]
"""The JSON path of the value at a position in a column."""


@cache
def load_schema(file: str) -> Schema:
    package = Path(__file__).parents[2]
    folder = package / "schemas" if (package / "schemas").is_dir() else package.parent / "schemas"
    schema: Schema = json.loads((folder / file).read_bytes())
    return schema


def validate(document: dict[str, Any], schemas: Mapping[str, str] = NETWORK_ALONE) -> None:
    """`schemas` has the file for each format that is known."""
    kind = document.get("format")
    version = document.get("version")
    if not isinstance(kind, str) or kind not in schemas:
        found = "the key is missing" if kind is None else f"{quote(kind)} is unknown"
        mistyped = suggest("format", document).replace("Did you mean", "Is it mistyped as") if not kind else ""
        raise InputError(f'{found}.{mistyped} A network starts {{"format": "ni-network", "version": 1.', "format")
    if type(version) is int and version > VERSION:
        cause = f"this is version {version} of {kind}, newer than the version {VERSION} that is known here."
        raise InputError(f"{cause} Upgrade ni-tools.", "version")
    schema = load_schema(schemas[kind])
    _check([document], schema, lambda _: "", schema.get("$defs", {}))


def _shown(value: Any) -> str:
    return "an object" if isinstance(value, dict) else "a list" if isinstance(value, list) else inline(value)[:60]


def _refuse(values: Sequence[Any], bad: Callable[[Any], bool], place: Place, cause: str) -> None:
    for index, value in enumerate(values):
        if bad(value):
            raise InputError(f"{_shown(value)} {cause}", place(index))


def _part(values: list[Any], wanted: list[bool], place: Place) -> tuple[list[Any], Place]:
    return list(compress(values, wanted)), lambda index: place(list(compress(count(), wanted))[index])


def _check(
    values: list[Any], schema: Schema, place: Place, definitions: Schema, types: set[type] | None = None
) -> None:
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    if options := schema.get("enum", [schema["const"]] if "const" in schema else None):
        remedy = f"is not allowed. Give {' or '.join(map(inline, options))}."
        _refuse(values, lambda value: value is True or value not in options, place, remedy)
    elif "type" not in schema or (schema["type"] == "object" and "additionalProperties" not in schema):
        _check_depth(values, place)
    if "type" not in schema:
        return
    names = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
    allowed = set().union(*(TYPES[name][0] for name in names))
    remedy = f"Give {' or '.join(TYPES[name][1] for name in names)}."
    present = types or set(map(type, values))
    if present - allowed:
        _refuse(values, lambda value: type(value) not in allowed, place, f"is the wrong type. {remedy}")

    def of_type(*kinds: type) -> tuple[list[Any], Place]:
        if present <= set(kinds):
            return values, place
        return _part(values, list(map(set(kinds).__contains__, map(type, values))), place)

    if str in present and schema.get("minLength") and not all(values):
        _refuse(values, lambda value: value == "", place, "is empty. Give a name.")
    if present & {int, Decimal}:
        _check_numbers(*of_type(int, Decimal), schema, Decimal in present, remedy)
    if list in present:
        _check_lists(*of_type(list), schema, definitions)
    if dict in present and "properties" in schema:
        _check_objects(values, place, schema, definitions)
    elif dict in present and "additionalProperties" in schema:
        items = [(row, key) for row, given in enumerate(values) for key in given]
        members = list(chain.from_iterable(map(dict.values, values)))
        _check(members, schema["additionalProperties"], lambda i: f"{place(items[i][0])}.{items[i][1]}", definitions)


def _check_numbers(numbers: list[Any], place: Place, schema: Schema, decimals: bool, remedy: str) -> None:
    if decimals and not all(map(Context().is_finite, numbers)):
        _refuse(numbers, lambda n: not Decimal(n).is_finite(), place, f"is not finite. {remedy}")
    least = Decimal(schema["minimum"])
    most = Decimal(schema["maximum"])
    if min(numbers) < least:
        cause = "is negative. Give a number >= 0." if least == 0 else "is too far below zero. Rescale it."
        _refuse(numbers, lambda n: n < least, place, cause)
    if max(numbers) > most:
        limit = f"{schema['maximum']:,.6g}"
        _refuse(numbers, lambda n: n > most, place, f"is above the limit of {limit}. Give a smaller number.")
    if decimals and "integer" in schema["type"]:
        _refuse(numbers, lambda n: n != Decimal(n).to_integral_value(), place, f"is not whole. {remedy}")


def _check_lists(lists: list[Any], place: Place, schema: Schema, definitions: Schema) -> None:
    if schema.get("minItems") and not all(lists):
        _refuse(lists, lambda items: not items, place, "that is empty is not allowed. Give at least one item.")

    def item_place(index: int) -> str:
        for position, items in enumerate(lists):
            if index < len(items):
                return f"{place(position)}[{index}]"
            index -= len(items)
        raise IndexError(index)

    items = lists[0] if len(lists) == 1 else list(chain.from_iterable(lists))
    _check(items, schema["items"], item_place, definitions)


def validate_arcs(columns: Mapping[str, Column]) -> None:
    """A network's arcs, already in columns. The messages name no place."""
    schema = load_schema(NETWORK_ALONE["ni-network"])["properties"]["arcs"]["items"]
    if not columns.keys() <= schema["properties"].keys():
        raise InputError("an arc has an unknown key.")
    _check_columns(dict(columns), str, schema, {})


def _check_objects(objects: list[Any], place: Place, schema: Schema, definitions: Schema) -> None:
    properties = schema["properties"]
    try:
        columns = split(objects, properties, ABSENT)
    except KeyError as unknown:
        key, row = unknown.args
        remedy = suggest(key, properties) or f" Put it under 'meta', or use {listing(properties, 20)}."
        raise InputError(f"the key {quote(key)} is unknown.{remedy}", place(row)) from None
    if choices := [option["required"][0] for option in schema.get("oneOf", [])]:
        cause = f"needs exactly one of {listing(choices)}."
        _refuse(objects, lambda item: sum(key in item for key in choices) != 1, place, cause)
    if objects:
        _check_columns(columns, place, schema, definitions)


def _check_columns(columns: dict[str, Column], place: Place, schema: Schema, definitions: Schema) -> None:
    def key_place(key: str, index: int) -> str:
        return f"{place(index)}.{key}".lstrip(".")

    for key, rule in schema["properties"].items():
        column = columns.pop(key, None)
        if key in schema["required"] and (column is None or Absent in column.types):
            where = place(column.values.index(ABSENT) if column else 0)
            raise InputError(f"the key {quote(key)} is missing. Add it. {rule['description']}", where)
        if column and Absent in column.types:
            values, at = _part(column.values, [value is not ABSENT for value in column.values], partial(key_place, key))
            _check(values, rule, at, definitions, column.types - {Absent})
        elif column:
            _check(column.values, rule, partial(key_place, key), definitions, column.types)


def _check_depth(values: list[Any], place: Place) -> None:
    for index, value in enumerate(values):
        if too_deep(value):
            raise InputError(TOO_DEEP, place(index))
