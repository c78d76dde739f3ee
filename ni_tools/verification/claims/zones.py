"""A solution's claim that one flow carries most, and takes just so much of each supply and demand."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

import numpy as np

from ni_tools.verification.claims.checker import TWO_ROUNDINGS, Checker, Findings, Json, subject
from ni_tools.verification.flows import Graph
from ni_tools.verification.plain_model import LIMIT, UNLIMITED, Array, capacity_in


def check_zones(checker: Checker, claim: Json, tonnages: Sequence[Fraction]) -> Findings:
    """`tonnages` has the most that can arrive in each scenario, whatever it is worth."""
    zones, given = checker.network.zones, claim.get("zones", [])
    expected = [(scenario.name, zone.id) for scenario in checker.scenarios for zone in zones]
    if [(item.get("scenario", ""), subject(item)[1]) for item in given] != expected:
        yield "the zones are not the network's, in order."
        return
    strikes = checker.strikes(claim["strikes"])
    for number, graph in enumerate(checker.graphs(claim["horizon"]) if zones else ()):
        amounts = [Fraction(item["flow"]) for item in given[number * len(zones) : (number + 1) * len(zones)]]
        if not _is_one_flow(graph, graph.model.left_by(strikes), amounts, tonnages[number]):
            yield "no flow that carries most takes just those amounts of the supplies and demands."
            return


def _is_one_flow(graph: Graph, left: Array, amounts: list[Fraction], tonnage: Fraction) -> bool:
    """With the amounts as the limits, as much must still arrive, and the sources and the sinks must each fill theirs.

    One flow then does all three (Mendelsohn and Dulmage, 1958).
    """
    model = graph.model
    network = graph.model.network
    finer = lcm(*((amount * model.scale).denominator for amount in amounts))
    if finer > 1:
        left = np.where(left == UNLIMITED, left, left.astype(object) * finer)
    scale = model.scale * finer
    rounding = TWO_ROUNDINGS if network.layered else 0
    sent = taken = Fraction()
    for zone, amount in zip(network.zones, amounts, strict=True):
        if amount > Fraction(capacity_in(LIMIT, zone)) * (1 + rounding):
            return False
        part = len(network.arcs) + network.node_index[zone.id]
        left[model.copy(LIMIT, part, np.arange(model.periods))] = int(amount * scale)
        sent, taken = (sent, taken + amount) if zone.supply is None else (sent + amount, taken)

    def reaches(flow: int, wanted: Fraction) -> bool:
        return Fraction(flow, scale) >= wanted * (1 - rounding)

    return (
        reaches(graph.raise_flow(np.zeros(len(graph.tail), left.dtype), graph.edges(left, 1)), tonnage)
        and (not sent or reaches(graph.through_zones(left, sources=True), sent))
        and (not taken or reaches(graph.through_zones(left, sources=False), taken))
    )
