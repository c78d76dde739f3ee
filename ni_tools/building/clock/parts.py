"""Changes one field wherever a draft has it: on arcs, on nodes and in scenarios."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any

from ni_tools.formats.draft import Draft
from ni_tools.formats.text.json_text import ABSENT, optional
from ni_tools.model.parts import Changes, Node

Convert = Callable[[Any, Any], tuple[Any, Any]]
"""From a time's bare number and its seconds, either of which may be ABSENT, to the two that replace them."""


def _in_scenarios(draft: Draft, change: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
    def changed(part: Changes) -> Changes:
        return {name: change(dict(own)) for name, own in part.items()}

    draft.scenarios = [s._replace(arcs=changed(s.arcs), nodes=changed(s.nodes)) for s in draft.scenarios]


def values_of(draft: Draft, field: str) -> set[Any]:
    found = set(draft.arcs.get(field, ()))
    if field in Node._fields:
        found.update(map(attrgetter(field), draft.nodes))
    for scenario in draft.scenarios:
        changes = (*scenario.arcs.values(), *scenario.nodes.values())
        found.update(_hashable(own[field]) for own in changes if field in own)
    return found - {ABSENT}


def _hashable(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def change_values(draft: Draft, field: str, change: Callable[[Any], Any]) -> None:
    """Each distinct value is changed once."""
    new = {value: change(value) for value in values_of(draft, field)}
    if all(old == value for old, value in new.items()):
        return
    if field in draft.arcs:
        draft.arcs[field] = [new.get(value, ABSENT) for value in draft.arcs[field]]
    if field in Node._fields and any(new[old] != old for old in set(map(attrgetter(field), draft.nodes))):
        draft.nodes = [
            node if new[old := getattr(node, field)] == old else node._replace(**{field: new[old]})
            for node in draft.nodes
        ]
    _in_scenarios(draft, lambda own: own | {field: new[_hashable(own[field])]} if field in own else own)


def change_times(draft: Draft, field: str, convert: Convert) -> None:
    """`field` is transit, repair or deadline. Each has a twin in seconds."""
    real, convert = f"{field}_seconds", cache(convert)
    if field in draft.arcs or real in draft.arcs:
        blank = [ABSENT] * len(draft.arcs["from"])
        pairs = list(map(convert, draft.arcs.pop(field, blank), draft.arcs.pop(real, blank)))
        for name, column in zip((field, real), zip(*pairs, strict=True), strict=False):
            if column.count(ABSENT) < len(column):
                draft.arcs[name] = column

    def on_node(node: Node) -> Node:
        old = getattr(node, field), getattr(node, real)
        if old == (None, None):
            return node
        new: list[Any] = [None if value is ABSENT else value for value in convert(*map(optional, old))]
        return node._replace(**{field: new[0], real: new[1]})

    def in_scenario(own: dict[str, Any]) -> dict[str, Any]:
        bare, seconds = convert(own.get(field, ABSENT), own.get(real, ABSENT))
        return {name: value for name, value in (own | {field: bare, real: seconds}).items() if value is not ABSENT}

    if field in Node._fields:
        draft.nodes = list(map(on_node, draft.nodes))
    _in_scenarios(draft, in_scenario)
