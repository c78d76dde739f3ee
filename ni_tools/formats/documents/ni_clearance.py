"""The ni-clearance document."""

from __future__ import annotations

from typing import Any

from ni_tools.formats.documents.ni_results import read_solution, solution_block, version_holding
from ni_tools.formats.text.json_text import Block, header, optional
from ni_tools.model.documents import Clearance
from ni_tools.model.network import Network
from ni_tools.model.numbers import exact

WORDS = ("status", "stopped_by")
HORIZONS = ("horizon_before", "horizon_after", "upper_bound")
VERSION = 3


def clearance_block(clearance: Clearance) -> Block:
    return Block(
        **header("ni-clearance", version_holding([clearance.solution], VERSION)),
        **{key: getattr(clearance, key) for key in (*WORDS, "amount", "limit", *HORIZONS, "for_good")},
        meta=optional(clearance.meta),
        solution=solution_block(clearance.solution),
    )


def read_clearance(document: dict[str, Any], network: Network) -> Clearance:
    horizons: dict[str, Any] = {key: None if document[key] is None else int(document[key]) for key in HORIZONS}
    return Clearance(
        amount=exact(document["amount"], "amount"),
        limit=int(document["limit"]),
        solution=read_solution(document["solution"], network, "solution."),
        for_good=document.get("for_good", False),
        meta=document.get("meta"),
        **{key: document[key] for key in WORDS},
        **horizons,
    )
