"""The ni-solution, ni-schedule and ni-frontier documents."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ni_tools.errors import InputError
from ni_tools.formats.documents.ni_network import name_of, network_block, version_of
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Block, Lines, Rows, header, inline, optional, unless
from ni_tools.model.network import Network
from ni_tools.model.numbers import exact
from ni_tools.model.results import CutEntry, Event, Kind, ScenarioFlow, Solution, Strike, Target, TimeCheck, ZoneFlow
from ni_tools.model.strikes import check_exists
from ni_tools.model.zones import zone_of

if TYPE_CHECKING:
    from ni_tools.model.documents import Loss, Protected

CUT_FIELDS = ("scenario", "weight", "period", "until", "capacity", "reverse", "storage", "limit")
VERSION_WITH_RUNS = 4
WORDS = ("status", "stopped_by", "method")
AMOUNTS = ("budget", "spent", "flow_before", "flow_after", "lower_bound")


def subjects_of(pairs: Sequence[tuple[Kind, str]]) -> dict[str, Sequence[Any]]:
    return {key: [name if kind == key else ABSENT for kind, name in pairs] for key in ("arc", "node")}


def rows_of(items: Sequence[Strike | CutEntry | Event | Protected | Loss], *fields: str) -> Rows:
    columns = subjects_of([(item.kind, item.id) for item in items])
    for key in (*fields, "meta"):
        columns[key] = unless(
            False if key in ("reverse", "storage", "limit") else None, [getattr(i, key) for i in items]
        )
    return Rows(columns)


def fields_of(item: Any) -> dict[str, Any]:
    """Of a named tuple. A meta that it lacks is left out."""
    return {key: value for key, value in item._asdict().items() if key != "meta" or value is not None}


def _zone_rows(zones: Sequence[ZoneFlow]) -> Rows:
    columns = {key: unless(None, [getattr(zone, key) for zone in zones]) for key in ("scenario", "flow", "meta")}
    return Rows({"node": [zone.id for zone in zones], **columns})


def result_block(solution: Solution) -> Block:
    block = Block({key: getattr(solution, key) for key in (*WORDS, "seconds", "horizon", *AMOUNTS)})
    if solution.budgets:
        block.update(budgets=dict(solution.budgets), spent_by=dict(solution.spent_by))
    if target := solution.target:
        block["target"] = fields_of(target)
    block["period_seconds"] = optional(solution.period_seconds)
    block["time_check"] = fields_of(solution.time_check) if solution.time_check else ABSENT
    block.update(run=solution.run, meta=optional(solution.meta))
    block["protected"] = Rows(subjects_of(solution.protected)) if solution.protected else ABSENT
    block["strikes"] = rows_of(solution.strikes, "period", "cost")
    block["scenarios"] = Lines(inline(fields_of(flow)) for flow in solution.scenarios) or ABSENT
    block["zones"] = _zone_rows(solution.zones) if solution.zones else ABSENT
    block["cut"] = rows_of(solution.cut, *CUT_FIELDS)
    return block


def version_holding(solutions: Iterable[Solution], least: int) -> int:
    has_runs = any(entry.until is not None for solution in solutions for entry in solution.cut)
    return VERSION_WITH_RUNS if has_runs else least


def solution_block(solution: Solution) -> Block:
    return Block(
        **header("ni-solution", version_holding([solution], version_of(solution.network))),
        **result_block(solution),
        network=network_block(solution.network),
    )


def subject(item: dict[str, Any]) -> tuple[Kind, str]:
    return ("arc", name_of(item["arc"])) if "arc" in item else ("node", name_of(item["node"]))


def entries_of(document: dict[str, Any], key: str, network: Network, horizon: int | None, at: str) -> list[Any]:
    """The items of a list, as the fields of their tuples. Each names something real, in a real period."""
    entries = []
    for index, item in enumerate(document[key]):
        place = f"{at}{key}[{index}]"
        kind, name = subject(item)
        check_exists(network, kind, name, place)
        period = int(item["period"]) if "period" in item else None
        if (period or 0) > (horizon or 0) or (period is None and horizon is not None):
            remedy = "A static solve has none." if horizon is None else f"Give 0 to {horizon}."
            raise InputError(f"the period is missing or outside the horizon. {remedy}", place)
        fields = {field: value for field, value in item.items() if field != kind}
        if "until" in item:
            fields["until"] = int(item["until"])
            if period is None or not period <= fields["until"] <= (horizon or 0):
                raise InputError("'until' must lie between 'period' and the horizon. Solve again.", place)
        fields |= {
            field: exact(item[field], f"{place}.{field}")
            for field in ("cost", "capacity", "weight", "flow_after")
            if field in item
        }
        entries.append(fields | {"id": name, "kind": kind, "period": period})
    return entries


def _scenario_flows(given: list[dict[str, Any]], network: Network, place: str) -> tuple[ScenarioFlow, ...]:
    if [name_of(item["name"]) for item in given] != [scenario.name for scenario in network.scenarios]:
        raise InputError("these are not the network's scenarios, in order. Solve again.", place)
    return tuple(
        ScenarioFlow(
            name_of(item["name"]), exact(item["flow_before"], place), exact(item["flow_after"], place), item.get("meta")
        )
        for item in given
    )


def _zone_flows(given: list[dict[str, Any]], network: Network, place: str) -> tuple[ZoneFlow, ...]:
    zones = set(map(zone_of, network.zones))
    for index, item in enumerate(given):
        if name_of(item["node"]) not in zones:
            raise InputError(
                "this is no zone, and no node with a supply or a demand. Solve again.", f"{place}[{index}]"
            )
    return tuple(ZoneFlow(name_of(i["node"]), exact(i["flow"], place), i.get("scenario"), i.get("meta")) for i in given)


def _time_check(given: dict[str, Any] | None, place: str) -> TimeCheck | None:
    if given is None:
        return None
    before = exact(given["flow_before"], place)
    after = exact(given["flow_after"], place)
    return TimeCheck(int(given["periods"]), before, after, given.get("meta"))


def read_solution(document: dict[str, Any], network: Network, at: str = "") -> Solution:
    horizon = None if document["horizon"] is None else int(document["horizon"])
    if document.get("period_seconds", network.period_seconds) != network.period_seconds:
        raise InputError("this differs from the network's. Solve again, with --duration.", f"{at}period_seconds")
    target = None
    if given := document.get("target"):
        least = given["cost_lower_bound"]
        flow = exact(given["flow"], f"{at}target")
        least = least and exact(least, f"{at}target")
        target = Target(flow, given["reached"], least, given.get("meta"))
    amounts: dict[str, Any] = {key: exact(document[key], at + key) for key in AMOUNTS}
    for key in ("budgets", "spent_by"):
        amounts[key] = {name: exact(amount, f"{at}{key}.{name}") for name, amount in document.get(key, {}).items()}
    return Solution(
        network=network,
        seconds=float(document["seconds"]),
        horizon=horizon,
        strikes=tuple(Strike(**entry) for entry in entries_of(document, "strikes", network, horizon, at)),
        cut=tuple(CutEntry(**{"capacity": None} | e) for e in entries_of(document, "cut", network, horizon, at)),
        target=target,
        time_check=_time_check(document.get("time_check"), f"{at}time_check"),
        protected=tuple(map(subject, document.get("protected", []))),
        run=document.get("run", {}),
        scenarios=_scenario_flows(document.get("scenarios", []), network, f"{at}scenarios"),
        zones=_zone_flows(document.get("zones", []), network, f"{at}zones"),
        meta=document.get("meta"),
        **{key: document[key] for key in WORDS},
        **amounts,
    )
