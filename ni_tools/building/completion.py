"""From a draft to a network: the flags fill what the file lacks, and defaults fill the rest."""

from __future__ import annotations

from ni_tools import limits
from ni_tools.building.options import Options
from ni_tools.errors import InputError, listing, warn
from ni_tools.formats.draft import ARC_FIELDS, Draft, filled
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.model.network import Network, Unposed
from ni_tools.model.parts import Arc, Arcs, Node
from ni_tools.model.times import Time


def complete(draft: Draft, options: Options) -> Network:
    sources, sinks = draft.sources, draft.sinks
    horizon = draft.horizon if options.horizon is None else options.horizon
    columns, nodes = dict(draft.arcs), draft.nodes
    count = len(columns["from"])
    if count > limits.ARCS:
        raise InputError(f"the network has {count:,} arcs, above the limit of {limits.ARCS:,}.")
    timed = horizon is not None and not options.static
    if timed and count and options.transit is ABSENT and "transit" not in columns:
        remedy = "--transit gives them, and --duration in place of a horizon takes real times, or lengths and speeds"
        warn(f"the network has a horizon but no transit times, so travel is instant. {remedy}.")
    for name in ("cost", "repair") if "struck_with" in columns else ():
        pairs = zip(columns.get(name, [ABSENT] * count), columns["struck_with"], strict=True)
        columns[name] = [None if own is ABSENT and leader not in (ABSENT, None) else own for own, leader in pairs]
    for name in ARC_FIELDS[2:]:
        fill = getattr(options, name, ABSENT)
        fill = ABSENT if isinstance(fill, Time) else fill  # the clock has seen to those
        columns[name] = filled(columns.get(name), Arc._field_defaults.get(name) if fill is ABSENT else fill, count)
    arcs = Arcs(*(tuple(columns[name]) for name in ARC_FIELDS))
    if draft.stray_weights:
        nodes = _without_stray_weights(nodes, set(sinks))
    budget = draft.budget if options.budget is None else options.budget
    return (Unposed if options.looking and not (sources and sinks) else Network)(
        arcs,
        sources,
        sinks,
        nodes=nodes,
        budget=budget,
        horizon=horizon,
        name=draft.name,
        meta=draft.meta,
        scenarios=draft.scenarios,
        period_seconds=draft.period_seconds,
        rate_seconds=draft.rate_seconds,
        flow_unit=draft.flow_unit,
    )


def _without_stray_weights(nodes: list[Node], sinks: set[str]) -> list[Node]:
    if not (strays := [node.id for node in nodes if node.weight not in (0, 1) and node.id not in sinks]):
        return [node if node.id in sinks else node._replace(weight=1) for node in nodes]
    warn(
        f"the nodes' 'weight' was not taken for the worth of arrivals, since {listing(strays, 3)} have one and are no "
        "sinks. To use it, leave it blank for those."
    )
    return [node._replace(weight=1) for node in nodes]


def base_network(draft: Draft) -> Network:
    """The network that a document holds, as it stands."""
    return complete(draft, Options(static=True))
