"""Reads and writes any result, by its declaration, and sees that all it names is in its network."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.formats.documents.shapes import record_of
from ni_tools.formats.text.json_text import Block
from ni_tools.model.document import Document
from ni_tools.model.holdings import points_of
from ni_tools.model.network import Network
from ni_tools.model.results import Solution
from ni_tools.model.strikes import check_exists
from ni_tools.model.zones import zone_of

IN_NO_PERIOD = ("protected", "pockets")
"""The lists of arcs and nodes that have nothing to do with time."""


def result_block(result: Document) -> Block:
    """Return the result as it is written."""
    model: type = type(result)
    return record_of(model).write(result)


def read_result(model: type, given: dict[str, Any], network: Network) -> Document:
    """Return the result that this JSON holds. It has been checked against the class's declaration."""
    result: Document = record_of(model).read(given, network)
    _check_references(result, given, network, "")
    return result


def _check_references(result: Any, given: dict[str, Any], network: Network, at: str) -> None:
    solution = getattr(result, "solution", None)
    horizon = getattr(solution or result, "horizon", None)
    for key in ("strikes", "cut", "targets"):
        _check_entries(getattr(result, key, ()), network, horizon, at + key)
    _check_entries(getattr(result, "events", ()), network, horizon or 0, f"{at}events")
    for index, attack in enumerate(getattr(result, "attacks", ())):
        _check_entries(attack.strikes, network, horizon, f"attacks[{index}].strikes")
    for index, share in enumerate(getattr(result, "by_share", ())):
        strikes = share.worst.strikes if share.worst else ()
        _check_entries(strikes, network, limits.HORIZON, f"by_share[{index}].worst.strikes")
    for key in IN_NO_PERIOD:
        for index, item in enumerate(getattr(result, key, ())):
            if hasattr(item, "kind"):
                check_exists(network, item.kind, item.id, f"{at}{key}[{index}]")
            for name in getattr(item, "sources", ()):
                check_exists(network, "node", name, f"{at}{key}[{index}]")
    for index, source in enumerate(getattr(result, "sources", ())):
        check_exists(network, "node", source.node, f"sources[{index}]")
    if hasattr(result, "delivered_before"):
        _check_curves(given, (horizon or 0) + 1)
    if isinstance(result, Solution):
        _check_solution(result, given, at)
    if solution:
        _check_references(solution, given["solution"], network, f"{at}solution.")
    for index, point in enumerate(points_of(result)):
        _check_references(point, given["points"][index], network, f"{at}points[{index}].")


def _check_entries(entries: Iterable[Any], network: Network, horizon: int | None, at: str) -> None:
    """Each names something real, in a real period."""
    for index, entry in enumerate(entries):
        place = f"{at}[{index}]"
        check_exists(network, entry.kind, entry.id, place)
        if (entry.period or 0) > (horizon or 0) or (entry.period is None and horizon is not None):
            remedy = "A static solve has none." if horizon is None else f"Give 0 to {horizon}."
            raise InputError(f"the period is missing or outside the horizon. {remedy}", place)
        until = getattr(entry, "until", None)
        if until is not None and (entry.period is None or not entry.period <= until <= (horizon or 0)):
            raise InputError("'until' must lie between 'period' and the horizon. Solve again.", place)


def _check_curves(given: dict[str, Any], periods: int) -> None:
    keys = ["delivered_before", "delivered_after"]
    if given.keys() & {"tonnage_before", "tonnage_after"}:
        keys += ["tonnage_before", "tonnage_after"]
    for key in keys:
        if len(given.get(key, ())) != periods:
            raise InputError(f"this needs one value for each of {periods} periods. Run ni-schedule again.", key)


def _check_solution(solution: Solution, given: dict[str, Any], at: str) -> None:
    network = solution.network
    if given.get("period_seconds", network.period_seconds) != network.period_seconds:
        raise InputError("this differs from the network's. Solve again, with --duration.", f"{at}period_seconds")
    if [flow.name for flow in solution.scenarios] != [scenario.name for scenario in network.scenarios]:
        raise InputError("these are not the network's scenarios, in order. Solve again.", f"{at}scenarios")
    zones = set(map(zone_of, network.zone_nodes))
    for index, flow in enumerate(solution.zones):
        if flow.id not in zones:
            cause = "this is no zone, and no node with a supply or a demand."
            raise InputError(f"{cause} Solve again.", f"{at}zones[{index}]")
