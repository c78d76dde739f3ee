"""The terminals of the options replace the file's own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ni_tools.building.outlines import forget_rings
from ni_tools.errors import InputError
from ni_tools.formats.draft import Draft
from ni_tools.options.reading import SideOptions, Terminals


def choose_terminals(draft: Draft, terminals: Terminals, side: SideOptions) -> None:
    sources = list(terminals.sources)
    sinks = list(terminals.sinks)
    if sources or terminals.source_file:
        forget_rings(draft, "source")
    if sinks or terminals.sink_file:
        forget_rings(draft, "sink")
    if terminals.source_file or terminals.sink_file:
        from ni_tools.building.side_files.terminals import SINKS, SOURCES, Role, terminals_in_files

        source = Role(SOURCES, "supply", terminals.supply is not None)
        sink = Role(SINKS, "demand", terminals.demand is not None)
        sources += terminals_in_files(draft, terminals.source_file, source, side)
        sinks += terminals_in_files(draft, terminals.sink_file, sink, side)
    if sources:
        is_redrawn = any(zone.field == "supply" for zone in (*draft.zones, *draft.districts))
        homes = {node.id for node in draft.nodes if node.zone is not None and is_redrawn}
        _demote(draft, set(draft.sources).difference(sources) | homes, supply=None, zone=None)
        zones = {node.zone for node in draft.nodes}
        draft.named_zones = [zone for zone in draft.named_zones if zone.id in zones]
    if sinks:
        demote_sinks(draft, set(draft.sinks).difference(sinks))
    draft.sources = sources or draft.sources
    draft.sinks = sinks or draft.sinks


def require_terminals(draft: Draft) -> None:
    lacking = [role for role, names in (("source", draft.sources), ("sink", draft.sinks)) if not names]
    if lacking:
        flags = " and ".join(f"--{role} ID" for role in lacking)
        files = " and ".join(f"--{role}-file FILE" for role in lacking)
        raise InputError(f"the file names no {' and no '.join(lacking)}. Give {flags}, or on a map {files}.")


def _demote(draft: Draft, names: set[str], **cleared: Any) -> None:
    """These are terminals no more, so they lose what only a terminal can have."""
    if names:
        from ni_tools.building.zones import drop_gathering_nodes

        drop_gathering_nodes(draft, names)
        draft.nodes = [node._replace(**cleared) if node.id in names else node for node in draft.nodes]


def demote_sinks(draft: Draft, names: set[str]) -> None:
    def without_weight(name: str, changes: Mapping[str, Any]) -> Mapping[str, Any]:
        return {field: value for field, value in changes.items() if field != "weight" or name not in names}

    _demote(draft, names, deadline=None, deadline_seconds=None, weight=1, demand=None)
    if names:
        draft.scenarios = [
            scenario._replace(nodes={name: without_weight(name, fields) for name, fields in scenario.nodes.items()})
            for scenario in draft.scenarios
        ]
