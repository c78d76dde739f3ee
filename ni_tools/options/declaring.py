"""How options are declared, and how their values are gathered.

A group of options is a NamedTuple whose fields are `Annotated` with an `Option`. The field's name is the keyword, and
with dashes it is the flag. Modules that declare groups must not postpone their annotations.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from ni_tools.errors import InputError

Group = TypeVar("Group", bound=tuple[Any, ...])


class Value(NamedTuple):
    """A kind of value."""

    parse: Callable[[Any], Any]
    """It takes a flag's text or a keyword's value alike, and raises InputError."""
    python_type: str
    """What the keyword takes, as api/keywords.py spells it."""
    metavar: str = ""
    """Empty for a switch, or where there are choices."""
    choices: Sequence[str] = ()
    repeats: bool = False
    takes_none: bool = False
    """None is one of its values. For any other kind, None says that the option is not given."""


class Option(NamedTuple):
    value: Value
    help: str
    metavar: str = ""
    flag: str = ""
    keyword: str = ""
    """These three are given only where the value's or the field's own will not do."""
    names_an_output: bool = False
    """Its value is the name of a file that is written."""
    default: Any = None
    """The field's."""

    @property
    def is_switch(self) -> bool:
        return not (self.value.metavar or self.value.choices)

    @property
    def takes_pairs(self) -> bool:
        """Its values have an '='. It may share its flag with an option whose values have none."""
        return "=" in self.metavar


Declared = dict[str, Option]
"""Options, by their fields' names."""


def declared(group: type[Any], *only: str) -> Declared:
    """The group's options, or only these, each with its flag, its keyword and its default filled in."""
    options = {}
    for field in only or group._fields:
        for option in getattr(group.__annotations__[field], "__metadata__", ()):
            options[field] = option._replace(
                metavar=option.metavar or option.value.metavar,
                flag=option.flag or "--" + field.replace("_", "-"),
                keyword=option.keyword or field,
                default=group._field_defaults[field],
            )
    return options


def parsed(options: Declared, given: Mapping[str, Any]) -> dict[str, Any]:
    """The values of those that are given, by their fields' names. An error has the flag for its place."""
    values = {}
    for field, option in options.items():
        if field not in given or (given[field] is None and not option.value.takes_none):
            continue
        try:
            values[field] = option.value.parse(given[field])
        except InputError as error:
            raise InputError(error.message, error.place if error.file else option.flag, error.file) from None
    return values


def without(options: Declared, *fields: str) -> Declared:
    return {field: option for field, option in options.items() if field not in fields}


def only_given(group: type[Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the parsed values that are the group's."""
    return {field: values[field] for field in group._fields if field in values}


def filled(group: type[Group], values: Mapping[str, Any]) -> Group:
    """The group, with those of the parsed values that are its own."""
    return group(**only_given(group, values))
