"""The ni-schedule and ni-frontier documents."""

from __future__ import annotations

from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.documents.ni_network import network_block, version_of
from ni_tools.formats.documents.ni_results import (
    entries_of,
    read_solution,
    result_block,
    rows_of,
    solution_block,
    version_holding,
)
from ni_tools.formats.text.json_text import Block, header, optional
from ni_tools.model.documents import Frontier, Schedule
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, exact
from ni_tools.model.results import Event


def schedule_block(schedule: Schedule) -> Block:
    return Block(
        **header("ni-schedule", version_holding([schedule.solution], version_of(schedule.network))),
        meta=optional(schedule.meta),
        events=rows_of(schedule.events, "period", "event"),
        delivered_before=schedule.delivered_before,
        delivered_after=schedule.delivered_after,
        tonnage_before=optional(schedule.tonnage_before),
        tonnage_after=optional(schedule.tonnage_after),
        solution=solution_block(schedule.solution),
    )


def frontier_block(frontier: Frontier) -> Block:
    return Block(
        **header("ni-frontier", version_holding(frontier.points, version_of(frontier.network))),
        meta=optional(frontier.meta),
        points=list(map(result_block, frontier.points)),
        network=network_block(frontier.network),
    )


def read_schedule(document: dict[str, Any], network: Network) -> Schedule:
    solution = read_solution(document["solution"], network, "solution.")

    def curve(key: str) -> tuple[Number, ...]:
        periods = (solution.horizon or 0) + 1
        if len(document.get(key, ())) != periods:
            raise InputError(f"this needs one value for each of {periods} periods. Run ni-schedule again.", key)
        return tuple(exact(value, key) for value in document[key])

    return Schedule(
        solution=solution,
        events=tuple(Event(**entry) for entry in entries_of(document, "events", network, solution.horizon or 0, "")),
        delivered_before=curve("delivered_before"),
        delivered_after=curve("delivered_after"),
        tonnage_before=curve("tonnage_before") if "tonnage_before" in document else None,
        tonnage_after=curve("tonnage_after") if "tonnage_before" in document else None,
        meta=document.get("meta"),
    )


def read_frontier(document: dict[str, Any], network: Network) -> Frontier:
    points = (read_solution(point, network, f"points[{i}].") for i, point in enumerate(document["points"]))
    return Frontier(network=network, points=tuple(points), meta=document.get("meta"))
