"""The JSON Schema of a document. msgspec writes it, and this gives each shared thing one definition and a name."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from typing import Any

import msgspec

from ni_tools.formats.documents.checking import keys_of, type_of
from ni_tools.formats.documents.shapes import KINDS, SCALARS, ByName, Either, ListOf, Record, Shape, record_of

Schema = dict[str, Any]
DIALECT = "https://json-schema.org/draft/2020-12/schema"


def schema_of(model: type) -> Schema:
    """Return the schema of a class of document. It stands alone, with all that it refers to under $defs."""
    top = record_of(model)
    definitions = _generated(top)["$defs"]
    for record in _records_in(top):
        definition = definitions[record.name]
        definition["description"] = " ".join((inspect.getdoc(record.model) or "").partition("\n\n")[0].split())
        for key, (_, description, _) in keys_of(record).items():
            definition["properties"][key] = {"description": description, **definition["properties"][key]}
        if record.has_a_subject:
            definition["oneOf"] = [{"required": [kind]} for kind in KINDS]
    used: Schema = {}
    definitions = _with_named_scalars(definitions, used)
    own = definitions.pop(top.name)
    return {"$schema": DIALECT, **own, "title": model.FORMAT, "$defs": definitions | used}  # type: ignore[attr-defined]


def _generated(shape: Shape) -> Schema:
    return msgspec.json.schema(type_of(shape), schema_hook=lambda _: {"$comment": "Any value of JSON will do."})


def _records_in(shape: Shape) -> Iterator[Record]:
    if isinstance(shape, Record):
        yield shape
        for field in shape.fields.values():
            yield from _records_in(field.shape)
    elif isinstance(shape, ListOf | ByName):
        yield from _records_in(shape.item)
    elif isinstance(shape, Either):
        for option in shape.options:
            yield from _records_in(option)


NAMED = [(scalar, _generated(scalar)) for scalar in SCALARS.values() if scalar.name]


def _with_named_scalars(part: Any, used: Schema) -> Any:
    """Return the part, with a reference in place of the rules of each named scalar. Those are added to `used`."""
    if isinstance(part, list):
        return [_with_named_scalars(item, used) for item in part]
    if not isinstance(part, dict):
        return part
    if "anyOf" in part:  # msgspec's releases differ in where they put null
        part = part | {"anyOf": sorted(part["anyOf"], key=lambda option: option == {"type": "null"})}
    for scalar, rules in NAMED:
        reference = {"$ref": f"#/$defs/{scalar.name}"}
        options = rules.get("anyOf", [])
        if {key: rule for key, rule in part.items() if key != "description"} == rules:
            part = {key: rule for key, rule in part.items() if key not in rules} | reference
        elif options and part.get("anyOf", [])[: len(options)] == options:  # msgspec merges a union into another
            part = part | {"anyOf": [reference, *part["anyOf"][len(options) :]]}
        else:
            continue
        used[scalar.name] = {"description": scalar.description, **rules}
    return {key: _with_named_scalars(item, used) for key, item in part.items()}
