"""From a draft and the user's flags to a network. A step loads its code only where it has work to do."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ni_tools.building.completion import complete
from ni_tools.building.doubts import warn_of_cheap_strikes, warn_of_doubling, warn_of_spellings
from ni_tools.building.options import Options
from ni_tools.errors import InputError, note
from ni_tools.formats.documents.ni_network import REAL_TIMES, redraft
from ni_tools.formats.draft import Draft, rows_of
from ni_tools.model.network import Network
from ni_tools.model.parts import Node
from ni_tools.model.strikes import struck_both_ways
from ni_tools.model.times import Time


def build(draft: Draft, options: Options) -> Network:
    for step in STEPS:
        step(draft, options)
    try:
        network = complete(draft, options)
    except InputError as error:
        if options.scenarios and error.place.startswith("scenarios["):
            raise InputError(error.message, file=options.scenarios[0]) from None
        raise
    if options.both_ways:
        network = struck_both_ways(network)
    warn_of_spellings(network.node_index)
    if draft.doubtful_cost and draft.budget is None:
        warn_of_cheap_strikes(draft.doubtful_cost, network.arcs.cost, network.budget or 0)
    return network


def with_options(network: Network, options: Options) -> Network:
    return build(redraft(network), options) if options.change_network else network


def _add_nodes(draft: Draft, options: Options) -> None:
    if options.nodes:
        from ni_tools.building.side_files import add_node_table

        add_node_table(draft, options.nodes, options)
    if options.node_columns and not draft.has_node_table:
        raise InputError("there is no table of nodes to choose from. Give one with --nodes.", "--column")


def _measure_travel(draft: Draft, options: Options) -> None:
    mapped = options.crs or draft.units.crs or options.source_file or options.sink_file or options.filters
    if mapped or options.length_unit or draft.arcs.keys() & {"length", "speed", "shape"}:
        from ni_tools.building.roads.travel import settle_travel

        settle_travel(draft, options)


def _add_scenarios(draft: Draft, options: Options) -> None:
    if options.scenarios:
        from ni_tools.building.columns.scenarios import read_scenarios

        draft.scenarios = read_scenarios(options.scenarios, options)


def _choose_terminals(draft: Draft, options: Options) -> None:
    """Those of the flags replace the file's own."""
    sources, sinks = list(options.sources), list(options.sinks)
    _forget_outlines(draft, source=bool(sources or options.source_file), sink=bool(sinks or options.sink_file))
    if options.source_file or options.sink_file:
        from ni_tools.building.side_files import terminals_in_files

        more_sources, more_sinks = terminals_in_files(draft, options)
        sources, sinks = sources + more_sources, sinks + more_sinks
    if sources:
        _demote(draft, set(draft.sources).difference(sources), supply=None)
    if sinks:
        _demote_sinks(draft, set(draft.sinks).difference(sinks))
    draft.sources, draft.sinks = sources or draft.sources, sinks or draft.sinks
    lacking = [role for role, names in (("source", draft.sources), ("sink", draft.sinks)) if not names]
    if lacking and not options.looking:
        flags, files = (" and ".join(f"--{role}{form}" for role in lacking) for form in (" ID", "-file FILE"))
        raise InputError(f"the file names no {' and no '.join(lacking)}. Give {flags}, or on a map {files}.")


def _forget_outlines(draft: Draft, **replaced: bool) -> None:
    if isinstance(draft.meta, dict) and isinstance(outlines := draft.meta.get("outlines"), dict):
        draft.meta = draft.meta | {"outlines": {role: own for role, own in outlines.items() if not replaced.get(role)}}


def _demote(draft: Draft, names: set[str], **cleared: Any) -> None:
    """These are terminals no more, so they lose what only a terminal can have."""
    if names:
        from ni_tools.building.zones import drop_gathering_nodes

        drop_gathering_nodes(draft, names)
        draft.nodes = [node._replace(**cleared) if node.id in names else node for node in draft.nodes]


def _settle_limits(draft: Draft, options: Options) -> None:
    if draft.has_node_table or options.supply is not None or options.demand is not None:
        from ni_tools.building.zones import clear_idle_limits, one_district

        if draft.has_node_table:
            clear_idle_limits(draft)
        one_district(draft, options)


def _gather_districts(draft: Draft, options: Options) -> None:
    if draft.districts:
        from ni_tools.building.zones import gather_districts

        gather_districts(draft, options)


def _demote_sinks(draft: Draft, names: set[str]) -> None:
    def without_weight(name: str, changes: Mapping[str, Any]) -> Mapping[str, Any]:
        return {field: value for field, value in changes.items() if field != "weight" or name not in names}

    _demote(draft, names, deadline=None, deadline_seconds=None, weight=1, demand=None)
    if names:
        draft.scenarios = [
            scenario._replace(nodes={name: without_weight(name, own) for name, own in scenario.nodes.items()})
            for scenario in draft.scenarios
        ]


def _filter_arcs(draft: Draft, options: Options) -> None:
    if options.filters:
        from ni_tools.building.filters import apply_filters

        apply_filters(draft, options)


def _run_both_ways(draft: Draft, options: Options) -> None:
    if options.undirected:
        warn_of_doubling(draft.arcs["from"], draft.arcs["to"], "--undirected", "If each is one link, leave it out.")
        draft.arcs["directed"] = [False] * len(draft.arcs["from"])


def _close_zones(draft: Draft, options: Options) -> None:
    """A source zone keeps only its ways out, and any other only its ways in."""
    if not draft.zones:
        return
    unlisted = draft.zones.difference(node.id for node in draft.nodes)
    draft.nodes = draft.nodes + [Node(zone) for zone in sorted(unlisted, key=int)]
    no_exit, no_entry = draft.zones.difference(draft.sources), draft.zones.intersection(draft.sources)
    ends = list(zip(draft.arcs["from"], draft.arcs["to"], strict=True))
    kept = [row for row, (tail, head) in enumerate(ends) if tail not in no_exit and head not in no_entry]
    note(f"left out {len(ends) - len(kept):,} links, so that no flow passes through a zone (FIRST THRU NODE).")
    draft.arcs = rows_of(draft.arcs, kept)


def _settle_time(draft: Draft, options: Options) -> None:
    flags = options.need_times or options.capacity_per or Time in (type(options.repair), type(options.transit))
    in_file = draft.units.rate or draft.period_seconds or draft.arcs.keys() & set(REAL_TIMES)
    if flags or in_file or options.nodes or options.scenarios or draft.has_node_table:
        from ni_tools.building.clock.choice import settle_time

        settle_time(draft, options)


STEPS = (
    _add_nodes,
    _measure_travel,
    _add_scenarios,
    _choose_terminals,
    _settle_limits,
    _filter_arcs,
    _run_both_ways,
    _close_zones,
    _settle_time,
    _gather_districts,
)
