"""Several clearances side by side, one row each. That table is the heart of an evacuation study."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from pathlib import PurePath

from ni_tools.model.documents import Clearance
from ni_tools.model.zones import whole_supply
from ni_tools.reports.blocks import Block, Cell, Lead, Table
from ni_tools.reports.headcount import Headcount
from ni_tools.reports.sentences import seconds_taken, some, time_taken
from ni_tools.reports.tables import Tables

SHARES = (Decimal("0.9"), 1)
Named = Sequence[tuple[str, Clearance]]


def side_by_side(clearances: Named, tables: Tables) -> list[Block]:
    """Return a sentence, a row for each clearance, and then one for each of its zones."""
    short = [PurePath(name).name.removesuffix(".json").removesuffix(".clearance") for name, _ in clearances]
    if len(set(short)) == len(short):
        clearances = [(name, clearance) for name, (_, clearance) in zip(short, clearances, strict=True)]
    has_overtaken = any(clearance.overtaken is not None for _, clearance in clearances)
    columns = ["Supply", "90% out", "All out", "Cut off", *["Overtaken"] * has_overtaken]
    in_all: list[list[Cell]] = []
    by_zone: list[list[Cell]] = []
    for name, clearance in clearances:
        people = Headcount(clearance)
        times = [_time(clearance, _horizon(clearance, share)) for share in SHARES]
        overtaken: list[Cell] = ["" if clearance.overtaken is None else people.overtaken] * has_overtaken
        in_all.append([name, people.supply, *times, people.cut_off, *overtaken])
        for zone in clearance.by_zone:
            own = people.zones[zone.zone]
            times = [_time(clearance, horizon) for horizon in (zone.ninety_after, zone.horizon_after)]
            times = ["none", "none"] if zone.cut_off == zone.supply else times
            overtaken = ["" if zone.overtaken is None else own.overtaken] * has_overtaken
            by_zone.append([zone.zone, name, own.supply, *times, own.cut_off, *overtaken])
    order = list(dict.fromkeys(row[0] for row in by_zone))
    by_zone.sort(key=lambda row: order.index(row[0]))
    table = Table("In all", ["Case", *columns], in_all)
    zones = tables.listed("By zone", ["Zone", "Case", *columns], by_zone, len(by_zone)) if len(order) > 1 else []
    return [Lead(_sentences(clearances)), table, *zones]


def _horizon(clearance: Clearance, share: Decimal | int) -> int | str | None:
    """Return when this share of those who can leave is out, under the worst plan that was found for it."""
    for item in (item for item in clearance.by_share if item.share == share):
        return (item.worst or item).horizon_after
    supply = whole_supply(clearance.network)
    is_its_amount = supply is not None and clearance.amount == share * (supply - (clearance.cut_off or 0))
    return clearance.horizon_after if is_its_amount else "not timed"


def _time(clearance: Clearance, horizon: int | str | None) -> Cell:
    if isinstance(horizon, int):
        return time_taken(clearance.network, horizon)
    return horizon or ("never" if clearance.for_good else "not in time")


def _sentences(clearances: Named) -> str:
    """Times in periods and in real time cannot be compared."""
    text = f"These are {len(clearances):,} clearances. Each time is of those who are not cut off"
    text += ", under the worst plan that was found." if any(own.solution.strikes for _, own in clearances) else "."
    timed = [(name, own, last) for name, own in clearances if isinstance(last := _horizon(own, 1), int)]
    if never := [name for name, own in clearances if _horizon(own, 1) is None]:
        text += f" In {some(never)}, not all of them get out."
    elif len(timed) == len(clearances) and len({bool(own.network.period_seconds) for _, own, _ in timed}) == 1:
        name, own, last = max(timed, key=lambda case: seconds_taken(case[1].network, case[2]) or case[2])
        text += f" The slowest is {name}, at {time_taken(own.network, last)}."
    if unproved := [name for name, own in clearances if own.status != "optimal" and own.stopped_by != "plan"]:
        text += f" In {some(unproved)}, that plan is not proved the worst."
    name, worst = max(clearances, key=lambda case: case[1].cut_off or 0)
    if worst.cut_off:
        text += f" The most who are cut off are {Headcount(worst).cut_off:,}, in {name}."
    return text
