"""From a draft to a network: the flags fill what the file lacks, and defaults fill the rest."""

from __future__ import annotations

from ni_tools import limits
from ni_tools.errors import InputError, listing, warn
from ni_tools.formats.draft import Draft, arcs_of
from ni_tools.formats.text.absent import Absent
from ni_tools.model.network import Network, Unposed
from ni_tools.model.parts import Node
from ni_tools.model.times import Time
from ni_tools.options.reading import Defaults

NO_DEFAULTS = Defaults()


def complete(draft: Draft, defaults: Defaults = NO_DEFAULTS, may_lack_terminals: bool = False) -> Network:
    count = len(draft.arcs["from"])
    if count > limits.ARCS:
        raise InputError(f"the network has {count:,} arcs, above the limit of {limits.ARCS:,}.")
    # The clock has seen to the defaults that are real times.
    fills = {field: fill for field, fill in defaults._asdict().items() if not isinstance(fill, Time | Absent)}
    nodes = _without_stray_weights(draft.nodes, set(draft.sinks)) if draft.stray_weights else draft.nodes
    is_unposed = may_lack_terminals and not (draft.sources and draft.sinks)
    return (Unposed if is_unposed else Network)(
        arcs_of(draft.arcs, fills),
        draft.sources,
        draft.sinks,
        nodes=nodes,
        budget=draft.budget,
        budgets=draft.budgets,
        horizon=draft.horizon,
        queues=bool(draft.queues),
        name=draft.name,
        meta=draft.meta,
        scenarios=draft.scenarios,
        period_seconds=draft.period_seconds,
        rate_seconds=draft.rate_seconds,
        flow_unit=draft.flow_unit,
        named_zones=draft.named_zones,
        projects=draft.projects,
    )


def _without_stray_weights(nodes: list[Node], sinks: set[str]) -> list[Node]:
    if not (strays := [node.id for node in nodes if node.weight not in (0, 1) and node.id not in sinks]):
        return [node if node.id in sinks else node._replace(weight=1) for node in nodes]
    warn(
        f"the nodes' 'weight' was not taken for the worth of arrivals, since {listing(strays, 3)} have one and are no "
        "sinks. To use it, leave it blank for those."
    )
    return [node._replace(weight=1) for node in nodes]
