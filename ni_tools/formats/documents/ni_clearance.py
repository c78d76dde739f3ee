"""The ni-clearance document."""

from __future__ import annotations

from typing import Any

from ni_tools.formats.documents.ni_network import name_of, version_of
from ni_tools.formats.documents.ni_results import fields_of, read_solution, solution_block, version_holding
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Block, Lines, header, inline, optional
from ni_tools.model.documents import Clearance, ShareTime, ZoneTime
from ni_tools.model.network import Network
from ni_tools.model.numbers import exact

WORDS = ("status", "stopped_by")
HORIZONS = ("horizon_before", "horizon_after", "upper_bound")
VERSION = 3


def clearance_block(clearance: Clearance) -> Block:
    return Block(
        **header("ni-clearance", version_holding([clearance.solution], max(VERSION, version_of(clearance.network)))),
        **{key: getattr(clearance, key) for key in (*WORDS, "amount", "limit", *HORIZONS, "for_good")},
        cut_off=optional(clearance.cut_off),
        by_share=Lines(inline(fields_of(time)) for time in clearance.by_share) or ABSENT,
        by_zone=Lines(inline(fields_of(time)) for time in clearance.by_zone) or ABSENT,
        meta=optional(clearance.meta),
        solution=solution_block(clearance.solution),
    )


def read_clearance(document: dict[str, Any], network: Network) -> Clearance:
    return Clearance(
        amount=exact(document["amount"], "amount"),
        limit=int(document["limit"]),
        solution=read_solution(document["solution"], network, "solution."),
        for_good=document.get("for_good", False),
        meta=document.get("meta"),
        **{key: document[key] for key in WORDS},
        cut_off=exact(document["cut_off"], "cut_off") if "cut_off" in document else None,
        by_zone=tuple(map(_zone_time, document.get("by_zone", []))),
        by_share=tuple(map(_share_time, document.get("by_share", []))),
        **_horizons(document),
    )


def _horizons(item: dict[str, Any]) -> dict[str, Any]:
    return {key: None if item[key] is None else int(item[key]) for key in HORIZONS if key in item}


def _zone_time(item: dict[str, Any]) -> ZoneTime:
    supply = exact(item["supply"], "by_zone")
    cut_off = exact(item["cut_off"], "by_zone")
    return ZoneTime(name_of(item["zone"]), supply, cut_off, **_horizons(item), meta=item.get("meta"))


def _share_time(item: dict[str, Any]) -> ShareTime:
    return ShareTime(exact(item["share"], "by_share"), **_horizons(item), meta=item.get("meta"))
