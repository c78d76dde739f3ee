"""Checks parsed JSON against the declarations, with msgspec, and words its errors for users."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cache, reduce
from operator import or_
from typing import Annotated, Any, Literal

import msgspec
from msgspec import UNSET, Meta

from ni_tools.errors import InputError, listing, quote, suggest
from ni_tools.formats.documents.ni_network import VERSION
from ni_tools.formats.documents.shapes import (
    FREE_FORM,
    ID,
    KINDS,
    ByName,
    Either,
    ListOf,
    Record,
    Scalar,
    Shape,
    record_of,
)
from ni_tools.formats.text.json_text import TOO_DEEP, inline, too_deep
from ni_tools.model.network import Network

START = f'A network starts {{"format": "ni-network", "version": {VERSION}.'
A_VERSION = Scalar(f"1 to {VERSION}", float, least=1, most=VERSION, is_whole=True)
NEEDS_A_SUBJECT = f"needs exactly one of {listing(KINDS)}."
STEP = re.compile(r"\.(\w+)|\[(\d+|\.\.\.)\]")
"""Of a path in one of msgspec's errors. It gives no key of an object whose keys are the user's own."""


class FreeForm:
    """Stands for any value, so that msgspec hands it to `_check_depth`."""


def _check_depth(_: type, value: Any) -> FreeForm:
    if too_deep(value):
        raise ValueError(TOO_DEEP)
    return FreeForm()


def _check_subject(record: Any) -> None:
    if (record.arc is UNSET) == (record.node is UNSET):
        raise ValueError(NEEDS_A_SUBJECT)


def keys_of(record: Record) -> dict[str, tuple[Shape, str, bool]]:
    """Return every key that the record may have, each with its shape, its description and whether it is required."""
    keys: dict[str, tuple[Shape, str, bool]] = {}
    if record.has_a_header:
        name = record.model.FORMAT  # type: ignore[attr-defined]
        keys["format"] = Scalar(inline(name), Literal[name]), "The kind of document.", True
        keys["version"] = A_VERSION, f"The version of the format. {VERSION} is written, and all are read.", True
    if record.has_a_subject:
        keys["arc"] = ID, "The id of the arc, if this is about one.", False
        keys["node"] = ID, "The id of the node, if this is about one.", False
    for key, field in record.fields.items():
        keys[key] = field.shape, field.declared.description, field.is_required
    return keys


@cache
def type_of(shape: Shape) -> Any:
    """Return the type that msgspec checks such a value against."""
    if isinstance(shape, ListOf):
        return Annotated[list[type_of(shape.item)], Meta(min_length=shape.least_items or None)]  # type: ignore[misc]
    if isinstance(shape, ByName):
        return dict[str, type_of(shape.item)]  # type: ignore[misc]
    if isinstance(shape, Either):
        return reduce(or_, map(type_of, shape.options))
    if isinstance(shape, Record):
        return _struct_of(shape)
    assert isinstance(shape, Scalar)
    if shape is FREE_FORM:
        return FreeForm
    if shape is ID:
        return Annotated[str, Meta(min_length=1)] | Annotated[float, Meta(multiple_of=1)]
    if shape.base is float:
        return Annotated[float, Meta(ge=shape.least, le=shape.most, multiple_of=1 if shape.is_whole else None)]
    return shape.base


def _struct_of(record: Record) -> Any:
    fields = [
        (key, type_of(shape)) if is_required else (key, type_of(shape), UNSET)
        for key, (shape, _, is_required) in keys_of(record).items()
    ]
    namespace = {"__post_init__": _check_subject} if record.has_a_subject else {}
    return msgspec.defstruct(
        record.name, fields, namespace=namespace, kw_only=True, forbid_unknown_fields=True, gc=False
    )


def _objection(value: Any, shape: Shape) -> str:
    """Return what msgspec has against the value, or nothing."""
    try:
        msgspec.convert(value, type_of(shape), dec_hook=_check_depth)
    except msgspec.ValidationError as error:
        return str(error)
    except UnicodeError:  # it cannot even spell the key, or the word
        return "Object contains unknown field or word"
    return ""


def are_valid(values: Sequence[Any], shape: Shape) -> bool:
    """Tell whether each of these values has the shape."""
    return not _objection(values, ListOf(shape))


def check(value: Any, shape: Shape, place: str = "") -> None:
    """Raise an InputError that names the place, the cause and the remedy, unless the value has the shape."""
    if not (objection := _objection(value, shape)):
        return
    cause, _, path = objection.partition(" - at `$")
    for key, index in STEP.findall(path):
        shape = shape.option_for(value) if isinstance(shape, Either) else shape
        if isinstance(shape, ByName):
            for name, item in value.items():
                check(item, shape.item, f"{place}.{name}")
        elif isinstance(shape, ListOf):
            value, shape, place = value[int(index)], shape.item, f"{place}[{index}]"
        elif isinstance(shape, Record):
            value, shape, place = value[key], keys_of(shape)[key][0], f"{place}.{key}"
    raise InputError(_in_words(cause, value, shape), place.lstrip("."))


def _in_words(cause: str, value: Any, shape: Shape) -> str:
    if cause == TOO_DEEP:
        return cause
    shown = "an object" if isinstance(value, dict) else "a list" if isinstance(value, list) else inline(value)[:60]
    if isinstance(shape, Record) and isinstance(value, dict):
        return _about_keys(value, shape) or f"{shown} {NEEDS_A_SUBJECT}"
    remedy = f"Give {shape.words}."
    own = shape.option_for(value) if isinstance(shape, Either) else shape
    if ", got `" in cause:
        return f"{shown} is the wrong type. {remedy}"
    if isinstance(own, ListOf):
        return f"{shown} that is {'so short' if value else 'empty'} is not allowed. Give at least {own.least_items}."
    assert isinstance(own, Scalar)
    if value == "":
        return f"{shown} is empty. {remedy}"
    if own.least is None or own.most is None or own is A_VERSION:
        return f"{shown} is not allowed. {remedy}"
    if not Decimal(value).is_finite():
        return f"{shown} is not finite. {remedy}"
    if value > own.most:
        return f"{shown} is above the limit of {own.most:,.6g}. Give a smaller number."
    if value < own.least:
        return (
            f"{shown} is too far below zero. Rescale it." if own.least else f"{shown} is negative. Give a number >= 0."
        )
    return f"{shown} is not whole. {remedy}"


def _about_keys(value: dict[str, Any], record: Record) -> str:
    keys = keys_of(record)
    for key in (key for key in value if key not in keys):
        remedy = suggest(key, keys) or f" Put it under 'meta', or use {listing(keys, 20)}."
        return f"the key {quote(key)} is unknown.{remedy}"
    for key, (_, description, is_required) in keys.items():
        if is_required and key not in value:
            return f"the key {quote(key)} is missing. Add it. {description}"
    return ""


def check_document(document: Any, declarations: Mapping[str, Callable[[], type]] | None = None) -> None:
    """Check a whole document. `declarations` gives the class of each format. By default only a network will do."""
    declarations = declarations or {Network.FORMAT: lambda: Network}
    if not isinstance(document, dict):
        raise InputError(f"this JSON is not an object. {START}")
    kind = document.get("format")
    version = document.get("version")
    if not isinstance(kind, str) or kind not in declarations:
        found = "the key is missing" if kind is None else f"{quote(kind)} is unknown"
        mistyped = suggest("format", document).replace("Did you mean", "Is it mistyped as") if not kind else ""
        raise InputError(f"{found}.{mistyped} {START}", "format")
    if type(version) is int and version > VERSION:
        cause = f"this is version {version} of {kind}, newer than the version {VERSION} that is known here."
        raise InputError(f"{cause} Upgrade ni-tools.", "version")
    check(document, record_of(declarations[kind]()))
