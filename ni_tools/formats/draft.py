"""What a file says of a network, and how the user's options complete it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, note, quote, warn
from ni_tools.formats.text.json_text import ABSENT, Absent
from ni_tools.model.network import Arcs, Network, Node
from ni_tools.model.numbers import Limit, Number

ARC_FIELDS = ("from", "to", "capacity", "cost", "transit", "repair", "directed", "id", "meta")
"""In the order of Arc's."""


@dataclass(frozen=True)
class Options:
    """The flags that every command reads a network with."""

    format: str | None = None
    sources: Sequence[str] = ()
    sinks: Sequence[str] = ()
    budget: Number | None = None
    horizon: int | None = None
    static: bool = False
    capacity: Limit | Absent = ABSENT
    cost: Limit | Absent = ABSENT
    transit: int | Absent = ABSENT
    repair: int | Absent | None = ABSENT
    period: Number | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    undirected: bool = False
    nodes: tuple[str, bytes] | None = None
    """The name and content of a node table."""
    encoding: str | None = None
    decimal: str | None = None


@dataclass
class Draft:
    """Arcs by field, where a column, or any value in it, may be absent."""

    arcs: dict[str, Sequence[Any]] = field(default_factory=dict)
    nodes: list[Node] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    sinks: list[str] = field(default_factory=list)
    budget: Number | None = None
    horizon: int | None = None
    name: str | None = None
    meta: Any = None
    zones: set[str] = field(default_factory=set)
    """Nodes that flow may start or end at, but not pass through."""


def complete(draft: Draft, options: Options) -> Network:
    sources, sinks = list(options.sources or draft.sources), list(options.sinks or draft.sinks)
    if lacking := [role for role, names in (("source", sources), ("sink", sinks)) if not names]:
        flags = " and ".join(f"--{role} ID" for role in lacking)
        raise InputError(f"the file names no {' and no '.join(lacking)}. Give {flags}.")
    horizon = draft.horizon if options.horizon is None else options.horizon
    columns, count = dict(draft.arcs), len(draft.arcs["from"])
    if count > limits.ARCS:
        raise InputError(f"the network has {count:,} arcs, above the limit of {limits.ARCS:,}.")
    if horizon is not None and count and not options.static and options.transit is ABSENT:  # noqa: SIM102
        if "transit" not in columns:
            warn("the network has a horizon but no transit times, so travel is instant. --transit gives them.")
    if options.period is not None and "transit" in columns:
        columns["transit"] = _in_periods(columns["transit"], options.period)
    if options.undirected:
        columns["directed"] = [False] * count
    defaults = {"cost": 1, "transit": 0, "repair": None, "directed": True, "id": "", "meta": None}
    for name in ARC_FIELDS[2:]:
        fill = getattr(options, name, ABSENT)
        fill = defaults.get(name) if fill is ABSENT else fill
        column = columns.get(name)
        if column is None:
            columns[name] = (fill,) * count
        elif Absent in set(map(type, column)):
            columns[name] = [fill if value is ABSENT else value for value in column]
    arcs, nodes = Arcs(*(tuple(columns[name]) for name in ARC_FIELDS)), draft.nodes
    if draft.zones:
        listed = {node.id for node in nodes}
        nodes = nodes + [Node(zone) for zone in sorted(draft.zones - listed, key=int)]
        arcs = _close_zones(arcs, draft.zones, set(sources))
    if options.sinks:
        dropped = set(draft.sinks).difference(sinks)
        nodes = [node._replace(deadline=None) if node.id in dropped else node for node in nodes]
    budget = draft.budget if options.budget is None else options.budget
    return Network(arcs, sources, sinks, nodes=nodes, budget=budget, horizon=horizon, name=draft.name, meta=draft.meta)


def _in_periods(times: Sequence[Any], period: Number) -> list[Any]:
    """Each time over the period, rounded up. An endless time is longer than any horizon."""
    periods: dict[Any, Any] = {ABSENT: ABSENT, None: limits.PERIODS}
    for time in set(times).difference(periods):
        periods[time] = min(limits.PERIODS, ceil(Fraction(time) / Fraction(period)))
    warn(f"transit times are now in periods of {quote(period)}. Capacities are unchanged, and count per period.")
    return list(map(periods.__getitem__, times))


def _close_zones(arcs: Arcs, zones: set[str], sources: set[str]) -> Arcs:
    """A source zone keeps only its ways out, and any other only its ways in."""
    no_exit, no_entry = zones - sources, zones & sources
    kept = [arc for arc in arcs if arc.tail not in no_exit and arc.head not in no_entry]
    note(f"left out {len(arcs) - len(kept):,} links, so that no flow passes through a zone (FIRST THRU NODE).")
    return Arcs.of(kept)
