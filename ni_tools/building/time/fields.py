"""Changes one field wherever it is found: on arcs, on nodes, in scenarios and in projects."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from operator import attrgetter
from typing import Any

from ni_tools.formats.draft import Parts
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import optional
from ni_tools.model.numbers import Number, nearest
from ni_tools.model.parts import Changes, Node

TIMES = ("transit", "repair", "deadline")
Convert = Callable[[Any, Any], tuple[Any, Any]]
"""From a time's bare number and its seconds, either of which may be ABSENT, to the two that replace them."""


def _in_changes(parts: Parts, change: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
    def changed(part: Changes) -> Changes:
        return {name: change(dict(changes)) for name, changes in part.items()}

    parts.scenarios = [s._replace(arcs=changed(s.arcs), nodes=changed(s.nodes)) for s in parts.scenarios]
    parts.change_projects(changed)


def values_of(parts: Parts, field: str, with_projects: bool = True) -> set[Any]:
    found = set(parts.arcs.get(field, ()))
    if field in Node._fields:
        found.update(map(attrgetter(field), parts.nodes))
    for scenario in parts.scenarios:
        of_each = (*scenario.arcs.values(), *scenario.nodes.values())
        found.update(_hashable(changes[field]) for changes in of_each if field in changes)
    for project in parts.projects if with_projects else ():
        found.update(changes[field] for changes in project.arcs.values() if field in changes)
    return found - {ABSENT}


def _hashable(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def change_values(parts: Parts, field: str, change: Callable[[Any], Any]) -> None:
    """Each distinct value is changed once."""
    new = {value: change(value) for value in values_of(parts, field)}
    if all(old == value for old, value in new.items()):
        return
    if field in parts.arcs:
        parts.arcs[field] = [new.get(value, ABSENT) for value in parts.arcs[field]]
    if field in Node._fields and any(new[old] != old for old in set(map(attrgetter(field), parts.nodes))):
        parts.nodes = [
            node if new[old := getattr(node, field)] == old else node._replace(**{field: new[old]})
            for node in parts.nodes
        ]
    _in_changes(
        parts, lambda changes: changes | {field: new[_hashable(changes[field])]} if field in changes else changes
    )


def change_times(parts: Parts, field: str, convert: Convert) -> None:
    """`field` is transit, repair or deadline. Each has a twin in seconds."""
    real = f"{field}_seconds"
    convert = cache(convert)
    if field in parts.arcs or real in parts.arcs:
        blank = [ABSENT] * len(parts.arcs["from"])
        pairs = list(map(convert, parts.arcs.pop(field, blank), parts.arcs.pop(real, blank)))
        for name, column in zip((field, real), zip(*pairs, strict=True), strict=False):
            if column.count(ABSENT) < len(column):
                parts.arcs[name] = column

    def on_node(node: Node) -> Node:
        old = getattr(node, field), getattr(node, real)
        if old == (None, None):
            return node
        new: list[Any] = [None if value is ABSENT else value for value in convert(*map(optional, old))]
        return node._replace(**{field: new[0], real: new[1]})

    def in_scenario(changes: dict[str, Any]) -> dict[str, Any]:
        if changes.get(real, ABSENT) is None:  # it is never repaired
            return changes
        bare, seconds = convert(changes.get(field, ABSENT), changes.get(real, ABSENT))
        return {name: value for name, value in (changes | {field: bare, real: seconds}).items() if value is not ABSENT}

    if field in Node._fields:
        parts.nodes = list(map(on_node, parts.nodes))
    _in_changes(parts, in_scenario)


def fill_seconds(parts: Parts, unit: Number | Fraction, counts_periods: bool) -> None:
    """Work out the seconds of each time that has only a bare number, which counts units of so many seconds.

    Where bare numbers count periods, a repair and a deadline leave out the first.
    """

    def in_seconds(bare: Any, seconds: Any, first: int) -> tuple[Any, Any]:
        if seconds is ABSENT and bare not in (ABSENT, None):
            return bare, nearest((Fraction(bare) + first) * Fraction(unit))
        return bare, seconds

    for field in TIMES:
        change_times(parts, field, partial(in_seconds, first=int(counts_periods and field != "transit")))
