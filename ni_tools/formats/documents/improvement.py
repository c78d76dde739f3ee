"""Reads an improvement. Its worst plan is about another network than its own: that with the projects built."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.documents.results import read_result
from ni_tools.formats.documents.shapes import record_of
from ni_tools.model.documents import Clearance
from ni_tools.model.improvement import Improvement
from ni_tools.model.network import Network
from ni_tools.model.projects import projects_named, with_built
from ni_tools.model.results import Solution

FIGURES = {"solution": ("flow_unimproved", "guaranteed", "upper_bound"), "clearance": ("amount", "limit")}
"""What goes with each form of the worst plan."""


def worst_case_in(given: dict[str, Any]) -> str:
    """Return the key under which this JSON holds its worst plan. It must have the figures that go with that."""
    keys = given.keys() & FIGURES.keys()
    if len(keys) != 1:
        raise InputError("an improvement holds a solution or a clearance. Run ni-improve again.")
    key = str(keys.pop())
    by_flow = key == "solution"
    for field in (field for own, fields in FIGURES.items() for field in fields if (field in given) != (own == key)):
        raise InputError(f"this does not go with a {key}, or is missing. Run ni-improve again.", field)
    for index, point in enumerate(given.get("points", ())):
        if ("guaranteed" in point, "upper_bound" in point) != (by_flow, by_flow):
            raise InputError(f"these figures do not go with a {key}. Run ni-improve again.", f"points[{index}]")
    return key


def read_improvement(model: type, given: dict[str, Any], network: Network) -> Improvement:
    """Return the improvement that this checked JSON holds."""
    key = worst_case_in(given)
    improvement: Improvement = record_of(model).read({name: own for name, own in given.items() if name != key}, network)
    for index, point in enumerate(improvement.points):
        projects_named(network, point.chosen, f"points[{index}].chosen")
    for index, single in enumerate(improvement.alone):
        projects_named(network, [single.id], f"alone[{index}]")
    is_timeless = key == "solution" and given[key]["horizon"] is None
    built = with_built(network, projects_named(network, improvement.chosen, "chosen"), is_timeless)
    if key == "clearance":
        built = built.over(int(given[key]["solution"]["horizon"] or 0))
    worst_case: dict[str, Any] = {key: read_result(Solution if key == "solution" else Clearance, given[key], built)}
    return replace(improvement, **worst_case)
