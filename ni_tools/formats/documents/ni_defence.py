"""The ni-protection and ni-ranking documents."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ni_tools.formats.documents.ni_network import network_block, version_of
from ni_tools.formats.documents.ni_results import (
    entries_of,
    read_solution,
    result_block,
    rows_of,
    solution_block,
    subject,
    subjects_of,
    version_holding,
)
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Block, Lines, Rows, header, inline, optional
from ni_tools.model.documents import Attack, Loss, Protected, Protection, Ranking
from ni_tools.model.network import Network
from ni_tools.model.numbers import exact
from ni_tools.model.results import Strike

VERSION_WITH_STREETS = 3
VERSION_WITH_REFS = 4
WORDS = ("status", "stopped_by")
AMOUNTS = ("protect_budget", "flow_unprotected", "guaranteed", "upper_bound")


def _answer(protection: Protection) -> Block:
    block = Block({key: getattr(protection, key) for key in (*WORDS, *AMOUNTS)})
    return Block(**block, meta=optional(protection.meta), protected=rows_of(protection.protected, "cost", "street"))


def _given(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _attack(attack: Attack) -> str:
    strikes = [_given(**{s.kind: s.id}, period=s.period, cost=s.cost, meta=s.meta) for s in attack.strikes]
    return inline(_given(leaves_at_most=attack.leaves_at_most, strikes=strikes, meta=attack.meta))


def _least_version(document: Protection | Ranking) -> int:
    for_streets = VERSION_WITH_REFS if document.by_ref else VERSION_WITH_STREETS if document.by else 0
    return max(for_streets, version_of(document.network))


def protection_block(protection: Protection) -> Block:
    solutions = (point.solution for point in (protection, *protection.points))
    least_version = _least_version(protection)
    return Block(
        **header("ni-protection", version_holding(solutions, least_version)),
        by=optional(protection.by),
        by_ref=protection.by_ref or ABSENT,
        **_answer(protection),
        points=[Block(**_answer(point), solution=result_block(point.solution)) for point in protection.points]
        or ABSENT,
        attacks=Lines(map(_attack, protection.attacks)),
        solution=solution_block(protection.solution),
    )


def ranking_block(ranking: Ranking) -> Block:
    return Block(
        **header("ni-ranking", max(_least_version(ranking), VERSION_WITH_STREETS if ranking.stopped_by else 0)),
        by=optional(ranking.by),
        by_ref=ranking.by_ref or ABSENT,
        stopped_by=optional(ranking.stopped_by),
        horizon=ranking.horizon,
        flow_before=ranking.flow_before,
        meta=optional(ranking.meta),
        protected=Rows(subjects_of(ranking.protected)) if ranking.protected else ABSENT,
        targets=rows_of(ranking.targets, "period", "cost", "flow_after"),
        network=network_block(ranking.network),
    )


def _read_answer(given: dict[str, Any], network: Network, at: str) -> Protection:
    amounts: dict[str, Any] = {key: exact(given[key], at + key) for key in AMOUNTS}
    entries = entries_of(given, "protected", network, None, at)
    return Protection(
        protected=tuple(Protected(e["id"], e["kind"], e["cost"], e.get("meta"), e.get("street")) for e in entries),
        solution=read_solution(given["solution"], network, f"{at}solution."),
        meta=given.get("meta"),
        **{key: given[key] for key in WORDS},
        **amounts,
    )


def read_protection(document: dict[str, Any], network: Network) -> Protection:
    protection = _read_answer(document, network, "")
    attacks = []
    for index, given in enumerate(document["attacks"]):
        entries = entries_of(given, "strikes", network, protection.solution.horizon, at := f"attacks[{index}].")
        attacks.append(
            Attack(
                tuple(Strike(**e) for e in entries),
                exact(given["leaves_at_most"], f"{at}leaves_at_most"),
                given.get("meta"),
            )
        )
    points = (_read_answer(point, network, f"points[{i}].") for i, point in enumerate(document.get("points", [])))
    streets: dict[str, Any] = {"by": document.get("by"), "by_ref": document.get("by_ref", False)}
    by_budget = tuple(replace(point, **streets) for point in points)
    return replace(protection, attacks=tuple(attacks), points=by_budget, **streets)


def read_ranking(document: dict[str, Any], network: Network) -> Ranking:
    horizon = None if document["horizon"] is None else int(document["horizon"])
    return Ranking(
        network=network,
        horizon=horizon,
        flow_before=exact(document["flow_before"], "flow_before"),
        targets=tuple(Loss(**entry) for entry in entries_of(document, "targets", network, horizon, "")),
        protected=tuple(map(subject, document.get("protected", []))),
        meta=document.get("meta"),
        by=document.get("by"),
        by_ref=document.get("by_ref", False),
        stopped_by=document.get("stopped_by"),
    )
