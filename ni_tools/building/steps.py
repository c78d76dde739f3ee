"""From a draft and the user's options to a network. A step loads its code only where it has work to do."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from ni_tools.building.completion import complete
from ni_tools.building.doubts import warn_of_cheap_strikes, warn_of_doubling, warn_of_spellings
from ni_tools.building.terminals import choose_terminals, require_terminals
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.documents.ni_network import REAL_TIMES, redraft
from ni_tools.formats.draft import PRIVATE, Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Reason
from ni_tools.model.network import Network
from ni_tools.model.parts import Node
from ni_tools.model.strikes import struck_both_ways
from ni_tools.model.times import per
from ni_tools.model.zones import has_uncut_times
from ni_tools.options.reading import Options, SideOptions

if TYPE_CHECKING:
    from ni_tools.building.projects.planning import Planning
    from ni_tools.building.time.span import Span

THROUGH_A_CENTROID = Reason("so that no flow passes through a zone (FIRST THRU NODE)")


def build(draft: Draft, options: Options) -> Network:
    has_own_budget = draft.budget is not None
    draft.open_ledger()
    if draft.is_tagged and draft.name is None:
        draft.name = _name_of_a_map(options.file_name)
    _look_up(draft, options)
    _add_nodes(draft, options)
    _stop_at_barriers(draft)
    _measure_travel(draft, options)
    _add_scenarios(draft, options)
    side = options.of_side_files._replace(attributes_seen=set())
    choose_terminals(draft, options.terminals, side)
    if not options.looking:
        require_terminals(draft)
    _settle_limits(draft, options)
    planning = _planning(draft, options, side)
    _settle_zones(draft, options)
    if options.ways.undirected:
        _run_both_ways(draft)
    if planning:
        planning.lay_new_roads()
    _filter_arcs(draft, options, side)
    _refuse_idle_choices(side)
    if draft.centroids:
        _close_centroids(draft)
    if planning:
        planning.add_projects()
    draft.close_ledger()
    span = _settle_time(draft, options)
    _gather_zones(draft, options)
    _add_departures(draft, options)
    if span is None:
        _settle_horizon(draft, options)
    _settle_queues(draft, options)
    network = _completed(draft, options)
    if options.what_if.scale:
        from ni_tools.building.scaling import scaled

        network = scaled(network, options.what_if.scale)
    if span is not None:
        from ni_tools.building.time.span import cut_to

        network = cut_to(network, span, options.timing)
    elif network.period_seconds and has_uncut_times(network):
        from ni_tools.building.time.cutting import with_all_in_periods

        network = with_all_in_periods(network)
    _refuse_rated_limits(draft, network)
    if options.ways.both_ways:
        network = struck_both_ways(network)
    if planning:
        planning.refuse_idle(network)
    if options.what_if.built:
        from ni_tools.model.projects import with_named_built

        network = with_named_built(network, options.what_if.built)
    warn_of_spellings(network.node_index)
    if draft.doubtful_cost and not has_own_budget:
        warn_of_cheap_strikes(draft.doubtful_cost, network.arcs.cost, network.budget or 0)
    return network


def with_options(network: Network, options: Options) -> Network:
    """As if its file were read with them."""
    return build(redraft(network), options) if options.change_network else network


def _name_of_a_map(file: str) -> str | None:
    """Return "Porto Alegre" for porto-alegre-latest.osm.pbf, and None for what is no file's name."""
    stem, dot, _ = os.path.basename(file).partition(".")
    words = [word for word in re.split(r"[-_ ]+", stem) if word and word != "latest"]
    return " ".join(word[0].upper() + word[1:] for word in words) if dot and words else None


def _look_up(draft: Draft, options: Options) -> None:
    """A table of arcs has had its lookups as it was read. One of our documents has its attributes in each meta."""
    if options.tables.lookup and draft.is_a_document:
        from ni_tools.building.roads.lookup import fill_from_meta

        fill_from_meta(draft, options.of_roads)


def _add_nodes(draft: Draft, options: Options) -> None:
    if options.tables.nodes:
        from ni_tools.building.side_files.nodes import add_node_table

        add_node_table(draft, options.tables.nodes, options.decoding, options.of_nodes, options.geometry.crs)
    if options.of_nodes.columns and not draft.has_node_table:
        raise InputError("there is no table of nodes to choose from. Give one with --nodes.", "--column")


def _stop_at_barriers(draft: Draft) -> None:
    if draft.barriers:
        from ni_tools.building.roads.barriers import part_at_barriers

        part_at_barriers(draft)


def _measure_travel(draft: Draft, options: Options) -> None:
    has_side_maps = options.terminals.source_file or options.terminals.sink_file or options.filters.given
    is_mapped = options.geometry.crs or draft.units.crs or has_side_maps
    if is_mapped or options.geometry.length_unit or draft.arcs.keys() & {"length", "speed", "shape"}:
        from ni_tools.building.roads.travel import settle_travel

        settle_travel(draft, options.geometry, options.timing, options.defaults)


def _add_scenarios(draft: Draft, options: Options) -> None:
    if options.tables.scenarios:
        from ni_tools.building.columns.scenarios import add_scenarios

        add_scenarios(draft, options.tables.scenarios, options.decoding, options.timing.time_unit)


def _settle_limits(draft: Draft, options: Options) -> None:
    terminals = options.terminals
    if draft.has_node_table or terminals.supply is not None or terminals.demand is not None:
        from ni_tools.building.zones import clear_idle_limits, one_zone

        if draft.has_node_table:
            clear_idle_limits(draft)
        one_zone(draft, terminals)


def _planning(draft: Draft, options: Options, side: SideOptions) -> Planning | None:
    if not options.what_if.has_projects:
        return None
    from ni_tools.building.projects.planning import Planning

    return Planning(draft, options.of_projects, side)


def _settle_zones(draft: Draft, options: Options) -> None:
    terminals = options.terminals
    if terminals.pooled and not terminals.source_file and any(node.zone is not None for node in draft.nodes):
        raise InputError("this network's zones are spread already. Give their polygons with --source-file.", "--pooled")
    if draft.zones or PRIVATE in draft.arcs:
        from ni_tools.building.homes import settle_zones
        from ni_tools.building.zones import note_zones

        note_zones(draft)
        settle_zones(draft, terminals.pooled, options.ways.undirected)


def _add_departures(draft: Draft, options: Options) -> None:
    if options.terminals.departures:
        from ni_tools.building.side_files.departures import add_departures

        add_departures(draft, options.terminals.departures, options.of_side_files)


def _filter_arcs(draft: Draft, options: Options, side: SideOptions) -> None:
    if options.filters.given or options.filters.start:
        from ni_tools.building.filters import apply_filters

        apply_filters(draft, options.filters, side)


def _refuse_idle_choices(side: SideOptions) -> None:
    for attribute in {values.attribute for values in side.only}.difference(side.attributes_seen or ()):
        raise InputError(f"no side layer has the attribute {quote(attribute)}. Check its spelling.", "--only")


def _run_both_ways(draft: Draft) -> None:
    warn_of_doubling(draft.arcs["from"], draft.arcs["to"], "--undirected", "If each is one link, leave it out.")
    draft.arcs["directed"] = [False] * len(draft.arcs["from"])


def _close_centroids(draft: Draft) -> None:
    """One that is a source keeps only its ways out, and any other only its ways in."""
    unlisted = draft.centroids.difference(node.id for node in draft.nodes)
    draft.nodes = draft.nodes + [Node(name) for name in sorted(unlisted, key=int)]
    no_exit = draft.centroids.difference(draft.sources)
    no_entry = draft.centroids.intersection(draft.sources)
    ends = enumerate(zip(draft.arcs["from"], draft.arcs["to"], strict=True))
    draft.leave_out({row for row, (tail, head) in ends if tail in no_exit or head in no_entry}, THROUGH_A_CENTROID)


def _settle_time(draft: Draft, options: Options) -> Span | None:
    timing = options.timing
    is_asked = timing.needs_times or timing.capacity_per or options.defaults.has_real_times
    is_in_file = draft.units.rate or draft.period_seconds or draft.arcs.keys() & set(REAL_TIMES)
    has_new_times = options.tables.nodes or options.tables.scenarios or (options.tables.lookup and draft.is_a_document)
    if not (is_asked or is_in_file or has_new_times or draft.has_node_table):
        return None
    from ni_tools.building.time.choice import settle_time

    terminals = options.terminals
    has_new_sinks = (terminals.sinks or terminals.sink_file) and any(node.supply is not None for node in draft.nodes)
    has_new_routes = terminals.sources or terminals.source_file or has_new_sinks or options.filters.closed
    return settle_time(draft, timing, options.defaults, is_changed=bool(has_new_times or has_new_routes))


def _gather_zones(draft: Draft, options: Options) -> None:
    if draft.zones or draft.ways:
        from ni_tools.building.zones import gather_zones

        gather_zones(draft, options.defaults)


def _settle_horizon(draft: Draft, options: Options) -> None:
    if options.timing.horizon is not None:
        draft.horizon = options.timing.horizon
    is_timed = draft.horizon is not None and not options.timing.static
    if is_timed and draft.arcs["from"] and options.defaults.transit is ABSENT and "transit" not in draft.arcs:
        remedy = "--transit gives them, and --duration in place of a horizon takes real times, or lengths and speeds"
        warn(f"the network has a horizon but no transit times, so travel is instant. {remedy}.")


def _settle_queues(draft: Draft, options: Options) -> None:
    """Give queues to another program's file that has real times. Our own files and exports keep their meaning."""
    if options.ways.queues is not None:
        draft.queues = options.ways.queues
    elif draft.queues is None and not draft.counts_periods:
        draft.queues = bool(draft.rate_seconds or draft.arcs.keys() & set(REAL_TIMES))


def _completed(draft: Draft, options: Options) -> Network:
    if options.budget is not None:
        draft.budget = options.budget.amount
    draft.budgets = {**draft.budgets, **options.budgets}
    try:
        return complete(draft, options.defaults, may_lack_terminals=options.looking)
    except InputError as error:
        if options.tables.scenarios and error.place.startswith("scenarios["):
            raise InputError(error.message, file=options.tables.scenarios.name) from None
        raise


def _refuse_rated_limits(draft: Draft, network: Network) -> None:
    """A supply is a total. Only a static network, whose flows are rates, can take it as a rate."""
    for header, seconds in draft.rated_limits.items():
        if network.horizon is not None or network.period_seconds:
            cause = f"this is {per(seconds)}, but over time it must be a total."
            raise InputError(f"{cause} Give totals, and mend the header.", quote(header))
        if network.rate_seconds not in (None, seconds):
            cause = f"this is {per(seconds)}, but the capacities are {per(network.rate_seconds or 0)}."
            raise InputError(f"{cause} Give all of them in one unit.", quote(header))
