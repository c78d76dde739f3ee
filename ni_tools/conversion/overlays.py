"""What an answer says of each arc and node, as the columns of a layer."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ni_tools.catalogue import entry_of
from ni_tools.flows.routes.cases import plan_shown
from ni_tools.formats.draft import Columns
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import optional
from ni_tools.model.clock import Clock, counted_as, merged
from ni_tools.model.closures import open_capacity_of
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance, Exits, Loss, Protection, Ranking
from ni_tools.model.holdings import network_of, solution_of, worst_case_of
from ni_tools.model.improvement import Improvement
from ni_tools.model.numbers import Number, nearest
from ni_tools.model.projects import projects_named
from ni_tools.model.results import Key
from ni_tools.model.strikes import hit_by, outages
from ni_tools.model.times import MINUTE
from ni_tools.model.zones import used, zone_limits


class Overlay(NamedTuple):
    columns: Columns
    marking: Sequence[str] = ()
    """A node is put on the map if it has a value in one of these columns."""
    counted: str = ""
    """What its flows count."""
    kept_at_home: tuple[dict[str, Number], dict[str, Number]] = ({}, {})
    """What never leaves each source, with no strikes and with them."""


def overlay_of(document: Document, keys: list[Key]) -> Overlay:
    overlay: Overlay = entry_of(document).map(document, keys)
    return overlay


def of_a_plan(document: Document, keys: list[Key]) -> Overlay:
    """It is empty for a document that has no plan."""
    if not (solution := plan_shown(document)):
        return Overlay({})
    from ni_tools.flows.loads import arrivals_at_shelters
    from ni_tools.flows.routes.routing import counts_people
    from ni_tools.flows.routes.shown import loads_of

    network = solution.network
    clock = Clock(network, solution.horizon)
    down = {part: spans for target, spans in outages(solution).items() for part in hit_by(network, target)}
    timed = down if solution.horizon is not None else {}
    cut = {(entry.kind, entry.id) for entry in solution.cut}
    before, after = loads_of(document)

    columns: Columns = {"struck": [key in down for key in keys]}
    columns["strike_periods"] = [[span.start for span in timed.get(key, [])] for key in keys]
    if clock.is_real:
        columns["strike_times"] = [", ".join(map(clock.span, merged(down.get(key, [])))) for key in keys]
    columns["flow_before"] = [before.totals.get(key, 0) for key in keys]
    columns["flow_after"] = [after.totals.get(key, 0) for key in keys]
    columns["in_cut"] = [key in cut for key in keys]
    counted = counted_as(network, solution.horizon).strip()
    if counts_people(network):
        arrivals = arrivals_at_shelters(network, after)
        columns["arrivals"] = [arrivals.get(name) if kind == "node" else None for kind, name in keys]
    return Overlay(
        columns, ("struck", "in_cut", *columns.keys() & {"arrivals"}), counted, (before.homes.left, after.homes.left)
    )


def of_a_protection(protection: Protection, keys: list[Key]) -> Overlay:
    safe = {part for key in protection.solution.protected for part in hit_by(protection.network, key)}
    plan = of_a_plan(protection, keys)
    columns: Columns = {"protected": [key in safe for key in keys], **plan.columns}
    return plan._replace(columns=columns, marking=("protected", *plan.marking))


def of_an_improvement(improvement: Improvement, keys: list[Key]) -> Overlay:
    """Its flows are those of the network with the projects built."""
    chosen = projects_named(improvement.network, improvement.chosen, "chosen")
    project_of = {("arc", name): project.id for project in chosen for name in project.arcs}
    built = improvement.worst_case.network
    plan = of_a_plan(improvement.worst_case, keys)
    columns: Columns = {"project": [project_of.get(key, ABSENT) for key in keys]}
    changed = ((name, built.arcs[built.arc_index[name]]) for _, name in project_of)
    capacities = {("arc", name): open_capacity_of(arc.capacity, arc.open_capacity) for name, arc in changed}
    columns["capacity_built"] = [capacities.get(key, ABSENT) for key in keys]
    return plan._replace(columns={**columns, **plan.columns})


def of_a_ranking(ranking: Ranking, keys: list[Key]) -> Overlay:
    network = ranking.network
    clock = Clock(network, ranking.horizon)
    rank_of: dict[Key, int] = {}
    loss_of: dict[Key, Loss] = {}
    for rank, loss in enumerate(ranking.targets, 1):
        for part in hit_by(network, (loss.kind, loss.id)):
            rank_of[part] = rank
            loss_of[part] = loss
    losses = list(map(loss_of.get, keys))

    columns: Columns = {"rank": list(map(rank_of.get, keys))}
    columns["worst_period"] = [loss and loss.period for loss in losses]
    if clock.is_real:
        columns["worst_time"] = [loss and clock.at(loss.period or 0) for loss in losses]
    columns["flow_if_struck"] = [loss and loss.flow_after for loss in losses]
    if ranking.amount is not None:
        columns["horizon_if_struck"] = [loss and loss.horizon_after for loss in losses]
    return Overlay(columns, ("rank",), counted_as(network, ranking.horizon).strip())


def of_exits(exits: Exits, keys: list[Key]) -> Overlay:
    """A pocket is numbered by its rank. An arc is in the pocket of the source that it starts from."""
    network = exits.network
    costs: dict[Key, Number | None] = {("node", source.node): source.cost for source in exits.sources}
    within: dict[Key, int] = {}
    way_out_of: dict[Key, int] = {}
    for rank, pocket in enumerate(exits.pockets, 1):
        within |= dict.fromkeys((("node", name) for name in pocket.sources), rank)
        way_out_of |= dict.fromkeys(hit_by(network, (pocket.kind, pocket.id)), rank)
    for name, tail in zip(network.arcs.id, network.arcs.tail, strict=True):
        if ("node", tail) in within:
            within["arc", name] = within["node", tail]
    ranks = [way_out_of.get(key) or within.get(key) for key in keys]

    columns: Columns = {"pocket": list(map(within.get, keys)), "only_way_out_of": list(map(way_out_of.get, keys))}
    columns["pocket_supply"] = [rank and exits.pockets[rank - 1].supply for rank in ranks]
    columns["is_source"] = [key in costs for key in keys]
    columns["cost_to_cut_off"] = list(map(costs.get, keys))
    return Overlay(columns, ("is_source", "only_way_out_of"))


def zone_columns(document: Document, names: list[str]) -> Columns:
    """What a result says of these zones and shelters."""
    document = worst_case_of(document)
    network = network_of(document)
    zones = list(map(zone_limits(network).__getitem__, names))
    columns: Columns = {"id": names}
    for field in ("supply", "demand"):
        columns[field] = [optional(getattr(zone, field)) for zone in zones]
    if isinstance(document, Clearance):
        times = list(map({zone.zone: zone for zone in document.by_zone}.get, names))
        columns["cut_off"] = [optional(zone and zone.cut_off) for zone in times]
        if document.overtaken is not None:
            columns["overtaken"] = [optional(zone and zone.overtaken) for zone in times]
        unit, length = (
            ("minutes", Fraction(network.period_seconds) / MINUTE) if network.period_seconds else ("periods", 1)
        )
        for side in ("before", "after"):
            horizons = (zone and getattr(zone, f"horizon_{side}") for zone in times)
            columns[f"{unit}_{side}"] = [
                ABSENT if last is None else nearest(Fraction((last + 1) * length)) for last in horizons
            ]
    elif solution := solution_of(document):
        flows = used(solution)
        columns["zone_flow"] = [nearest(flows[name]) if flows else ABSENT for name in names]
    return columns
