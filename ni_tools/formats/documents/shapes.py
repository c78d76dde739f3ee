"""The shapes of stored values, made from the declarations in model/.

Each shape knows the type that msgspec checks a file's value against, how to read that value into the model, and how to
write it back. msgspec sees every number as a float, which is enough to check its range. The values that are read are
the parser's own, so they stay exact.
"""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.formats.documents.ni_network import header, name_of, network_block
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Block, Rows, inline
from ni_tools.model.declaring import Field, Key
from ni_tools.model.document import Document
from ni_tools.model.network import Network
from ni_tools.model.numbers import exact
from ni_tools.model.parts import Arc, Arcs

LARGEST = sys.float_info.max
KINDS = ("arc", "node")


class Shape:
    """A kind of stored value. By default the model holds it just as the file does."""

    words: str
    """What to give, for a message."""

    def read(self, value: Any, network: Network) -> Any:
        """Return the model's value. The document's network has been read already, by column."""
        return value

    def write(self, value: Any) -> Any:
        """Return the value as json_text.dump takes it."""
        return value


class Scalar(Shape):
    """A value with no parts. One that has a name is defined once in each schema."""

    def __init__(
        self,
        words: str,
        base: Any,
        name: str = "",
        description: str = "",
        least: float | None = None,
        most: float | None = None,
        is_whole: bool = False,
        convert: Callable[[Any], Any] | None = None,
    ) -> None:
        self.words = words
        self.base = base
        self.name = name
        self.description = description
        self.least = least
        self.most = most
        self.is_whole = is_whole
        self.convert = convert

    def read(self, value: Any, network: Network) -> Any:
        return self.convert(value) if self.convert else value


def _amount(value: Any) -> Any:
    return value if type(value) is int else exact(value, "")


AMOUNT = Scalar("a number", float, "amount", "A number from 0 up, which is read exactly.", 0, LARGEST, convert=_amount)
WHOLE = Scalar("a whole number", float, "whole", "A whole number from 0 up.", 0, limits.PERIODS, True, int)
ID = Scalar("a name", str, "id", "A name. A whole number stands for its digits.", convert=name_of)
FREE_FORM = Scalar("anything", Any)
SCALARS: dict[Any, Scalar] = {
    "id": ID,
    "subject": ID,
    "horizon": Scalar("a whole number", float, "horizon", "A last period.", 0, limits.HORIZON, True, int),
    "share": Scalar("a number", float, "share", "A share of a whole, from 0 to 1.", 0, 1, convert=_amount),
    "coordinate": Scalar("a number", float, "coordinate", "A position along one axis.", -LARGEST, LARGEST),
    Decimal: AMOUNT,
    float: Scalar("a number", float, least=0, most=LARGEST, convert=float),
    int: WHOLE,
    str: Scalar("text", str),
    bool: Scalar("true or false", bool),
    NoneType: Scalar("null", NoneType),
    Any: FREE_FORM,
}


class ListOf(Shape):
    """A list, which is a tuple in the model."""

    words = "a list"

    def __init__(self, item: Shape, least_items: int = 0) -> None:
        self.item = item
        self.least_items = least_items

    def read(self, value: Any, network: Network) -> Any:
        items: list[Any] = []
        try:
            for item in value:
                items.append(self.item.read(item, network))
        except InputError as error:
            raise _within(f"[{len(items)}]", error) from None
        return tuple(items)

    def write(self, value: Any) -> Any:
        if not isinstance(self.item, Record):
            return value
        if self.item.is_a_document:
            return list(map(self.item.write, value))
        return Rows(self.item.columns(value))


class ByName(Shape):
    """An object whose keys are the user's own."""

    words = "an object"

    def __init__(self, item: Shape) -> None:
        self.item = item

    def read(self, value: Any, network: Network) -> Any:
        return {name: self.item.read(item, network) for name, item in value.items()}


class Either(Shape):
    """One of a scalar, a list and null."""

    def __init__(self, options: tuple[Shape, ...]) -> None:
        self.options = options
        self.words = " or ".join(option.words for option in options)

    def option_for(self, value: Any) -> Shape:
        """Return the list's shape for a list, and the scalar's for anything else."""
        fitting = (option for option in self.options if isinstance(option, ListOf) == isinstance(value, list | tuple))
        return next(fitting, self.options[0])

    def read(self, value: Any, network: Network) -> Any:
        return None if value is None else self.option_for(value).read(value, network)


class Stored(NamedTuple):
    """A field of a record."""

    name: str
    shape: Shape
    declared: Field
    default: Any
    """It is left out of the file where it has this value. ABSENT if it never is."""
    is_required: bool


class _Pair(NamedTuple):
    """An arc or a node."""

    kind: str
    id: Annotated[str, "subject"]


class Record(Shape):
    """An object with known keys, which is a NamedTuple or a dataclass in the model."""

    words = "an object"

    def __init__(self, model: type, is_a_point: bool = False, only: Sequence[str] = (), suffix: str = "") -> None:
        """A point of a curve has no header, and none of the fields that a document has once.

        With `only`, it has just those fields, none of which is required, and the suffix follows its name.
        """
        self.model = model
        self.is_a_document = issubclass(model, Document)
        self.has_a_header = self.is_a_document and not is_a_point
        self._is_a_point = is_a_point
        self._only = only
        self.name = "ArcOrNode" if model is _Pair else model.__name__
        self.name += "Point" if is_a_point and self.is_a_document else suffix

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(self.model, include_extras=True)

    @cached_property
    def has_a_subject(self) -> bool:
        """It is about one arc or node, and has exactly one of those two keys."""
        return "subject" in get_args(self._hints.get("id"))

    @cached_property
    def fields(self) -> dict[str, Stored]:
        """By their keys in the file, in the order in which they are written."""
        defaults = _defaults_of(self.model)
        fields = {}
        for name, hint in self._hints.items():
            declared = next((mark for mark in get_args(hint) if isinstance(mark, Field)), None)
            if declared is None or (declared.once and self._is_a_point) or (self._only and name not in self._only):
                continue
            default = None if declared.if_any else defaults.get(name, ABSENT)
            is_required = (declared.required or default is ABSENT) and not self._only
            shape = _shape_of(hint, declared, self._is_a_point or name == "points")
            written_unless = ABSENT if is_required or declared.always else default
            fields[declared.key or name] = Stored(name, shape, declared, written_unless, is_required)
        return fields

    @cached_property
    def _blanks(self) -> dict[str, None]:
        """The fields that are None where a file leaves them out."""
        return {field.name: None for field in self.fields.values() if field.declared.if_any}

    def read(self, value: Any, network: Network) -> Any:
        if self.model is Network:
            return network
        fields: dict[str, Any] = dict(self._blanks)
        if self.is_a_document and "network" in self._hints:
            fields["network"] = network
        for key, item in value.items():
            if field := self.fields.get(key):
                try:
                    fields[field.name] = field.shape.read(item, network)
                except InputError as error:
                    raise _within(key, error) from None
            elif key in KINDS:
                fields |= {"kind": key, "id": name_of(item)}
        return (fields["kind"], fields["id"]) if self.model is _Pair else self.model(**fields)

    def write(self, value: Any) -> Block:
        if self.model is Network:
            return network_block(value)
        block = header(value.FORMAT) if self.has_a_header else Block()
        for key, field in self.fields.items():
            item = getattr(value, field.name)
            if item != field.default and not (field.declared.unless and field.declared.unless(value)):
                block[key] = field.shape.write(item)
        return block if self.is_a_document else dict(block)  # type: ignore[return-value]

    def columns(self, items: Sequence[Any]) -> dict[str, Sequence[Any]]:
        """Return a column for each key, from these instances."""
        if self.model is _Pair:
            items = [_Pair(*item) for item in items]
        columns: dict[str, Sequence[Any]] = {}
        for kind in KINDS if self.has_a_subject else ():
            columns[kind] = [item.id if item.kind == kind else ABSENT for item in items]
        for key, (name, shape, declared, default, _) in self.fields.items():
            values = [getattr(item, name) for item in items]
            if isinstance(shape, ListOf | Record):
                values = [None if value is None else shape.write(value) for value in values]
            if declared.unless:
                values = [ABSENT if declared.unless(item) else value for item, value in zip(items, values, strict=True)]
            columns[key] = [ABSENT if value == default else value for value in values]
        return columns


@cache
def record_of(model: type, is_a_point: bool = False, only: tuple[str, ...] = (), suffix: str = "") -> Record:
    """Return the shape of a class of the model."""
    return Record(model, is_a_point, only, suffix)


def _within(step: str, error: InputError) -> InputError:
    """Return the error, with one more step before its place."""
    joint = "." if error.place and not error.place.startswith("[") else ""
    return InputError(error.message, f"{step}{joint}{error.place}")


def _defaults_of(model: type) -> dict[str, Any]:
    if not dataclasses.is_dataclass(model):
        return dict(model._field_defaults)  # type: ignore[attr-defined]
    defaults = {}
    for field in dataclasses.fields(model):
        if field.default is not dataclasses.MISSING:
            defaults[field.name] = field.default
        elif field.default_factory is not dataclasses.MISSING:
            defaults[field.name] = field.default_factory()
    return defaults


def _shape_of(hint: Any, declared: Field, is_a_point: bool) -> Shape:
    """Return the shape of a field's type, or of a part of that type."""
    origin = get_origin(hint)
    parts = get_args(hint)
    if origin is Annotated:
        for mark in parts[1:]:
            if isinstance(mark, str):
                return SCALARS[mark]
            if type(mark) is tuple:  # a class, a word for this use of it, and the fields that may be given
                return record_of(mark[0], only=mark[2:], suffix=mark[1])
        return _shape_of(parts[0], declared, is_a_point)
    if hint is Arcs:
        return ListOf(record_of(Arc))
    if hint == Key:
        return record_of(_Pair)
    if origin in (Union, UnionType):
        return _shape_of_a_union(parts, declared, is_a_point)
    if origin is Literal:
        return Scalar(" or ".join(map(inline, parts)), hint)
    if origin is tuple and parts[-1] is Ellipsis:
        return ListOf(_shape_of(parts[0], declared, is_a_point), declared.least_items)
    if origin is tuple:  # a pair, whose second may be null
        return ListOf(_shape_of(parts[-1], Field(""), is_a_point), len(parts))
    if origin is Mapping:
        return ByName(_shape_of(parts[1], declared, is_a_point))
    return SCALARS.get(hint) or record_of(hint, is_a_point and issubclass(hint, Document))


def _shape_of_a_union(parts: tuple[Any, ...], declared: Field, is_a_point: bool) -> Shape:
    """A Number is an int or a Decimal. A list that stands in place of one number has at least one item."""
    if Decimal in parts:
        parts = tuple(part for part in parts if part is not int)
    if declared.if_any:
        parts = tuple(part for part in parts if part is not NoneType)
    has_a_choice = len([part for part in parts if part is not NoneType]) > 1
    inner = Field("", least_items=max(declared.least_items, int(has_a_choice)))
    options = tuple(_shape_of(part, inner, is_a_point) for part in parts)
    return options[0] if len(options) == 1 else Either(options)
