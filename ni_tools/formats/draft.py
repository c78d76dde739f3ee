"""What a file says of a network, and how the user's options complete it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ni_tools import limits
from ni_tools.errors import InputError, listing, note, warn
from ni_tools.formats.options import Options
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.formats.text.records import find
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.parts import Arc, Arcs, Node, Scenario

ARC_FIELDS = ("from", "to", *Arc._fields[2:])
Columns = dict[str, Sequence[Any]]


class Units(NamedTuple):
    """What a format says of its own numbers."""

    capacity_per: Number | Fraction | None = None
    """Capacities are for so many minutes."""
    length: str | None = None
    speed: str = "km/h"
    crs: str | None = None
    roads: bool = False
    """Lengths, speeds and who may use a link are part of the format, and not stray columns."""


NO_UNITS = Units()


@dataclass(eq=False, repr=False)
class Draft:
    """Arcs by field, where a column, or any value in it, may be absent.

    Beside an arc's own fields there may be its `length`, its `speed` in km/h, and its `shape` as a list of points.
    """

    arcs: Columns = field(default_factory=dict)
    nodes: list[Node] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    sinks: list[str] = field(default_factory=list)
    budget: Number | None = None
    horizon: int | None = None
    name: str | None = None
    meta: Any = None
    scenarios: list[Scenario] = field(default_factory=list)
    units: Units = NO_UNITS
    has_node_table: bool = False
    stray_weights: bool = False
    """The weights are from a column of that name, which in other people's files may mean anything."""
    zones: set[str] = field(default_factory=set)
    """Nodes that flow may start or end at, but not pass through."""


def rows_of(columns: Columns, rows: Sequence[int]) -> Columns:
    return {name: list(map(column.__getitem__, rows)) for name, column in columns.items()}


def filled(column: Sequence[Any] | None, fill: Any, count: int) -> Sequence[Any]:
    if column is None:
        return (fill,) * count
    return [fill if value is ABSENT else value for value in column] if find(column, ABSENT) >= 0 else column


def complete(draft: Draft, options: Options) -> Network:
    sources, sinks = list(options.sources or draft.sources), list(options.sinks or draft.sinks)
    if lacking := [role for role, names in (("source", sources), ("sink", sinks)) if not names]:
        flags = " and ".join(f"--{role} ID" for role in lacking)
        raise InputError(f"the file names no {' and no '.join(lacking)}. Give {flags}.")
    horizon = draft.horizon if options.horizon is None else options.horizon
    columns, nodes = dict(draft.arcs), draft.nodes
    if draft.zones:
        listed = {node.id for node in nodes}
        nodes = nodes + [Node(zone) for zone in sorted(draft.zones - listed, key=int)]
        columns = _close_zones(columns, draft.zones, set(sources))
    count = len(columns["from"])
    if count > limits.ARCS:
        raise InputError(f"the network has {count:,} arcs, above the limit of {limits.ARCS:,}.")
    timed = horizon is not None and not options.static
    if timed and count and options.transit is ABSENT and "transit" not in columns:
        remedy = "--transit gives them, and --period works them out from lengths and speeds"
        warn(f"the network has a horizon but no transit times, so travel is instant. {remedy}.")
    if options.undirected:
        columns["directed"] = [False] * count
    for name in ("cost", "repair") if "struck_with" in columns else ():
        pairs = zip(columns.get(name, [ABSENT] * count), columns["struck_with"], strict=True)
        columns[name] = [None if own is ABSENT and leader not in (ABSENT, None) else own for own, leader in pairs]
    for name in ARC_FIELDS[2:]:
        fill = getattr(options, name, ABSENT)
        columns[name] = filled(columns.get(name), Arc._field_defaults.get(name) if fill is ABSENT else fill, count)
    arcs = Arcs(*(tuple(columns[name]) for name in ARC_FIELDS))
    dropped = set(draft.sinks).difference(sinks)
    nodes = (
        [node._replace(deadline=None, weight=1) if node.id in dropped else node for node in nodes] if dropped else nodes
    )
    scenarios = [
        s._replace(
            nodes={n: {k: v for k, v in own.items() if k != "weight" or n not in dropped} for n, own in s.nodes.items()}
        )
        for s in draft.scenarios
    ]
    if draft.stray_weights:
        nodes = _without_stray_weights(nodes, set(sinks))
    budget = draft.budget if options.budget is None else options.budget
    return Network(
        arcs,
        sources,
        sinks,
        nodes=nodes,
        budget=budget,
        horizon=horizon,
        name=draft.name,
        meta=draft.meta,
        scenarios=scenarios,
    )


def _without_stray_weights(nodes: list[Node], sinks: set[str]) -> list[Node]:
    if not (strays := [node.id for node in nodes if node.weight not in (0, 1) and node.id not in sinks]):
        return [node if node.id in sinks else node._replace(weight=1) for node in nodes]
    warn(
        f"the nodes' 'weight' was not taken for the worth of arrivals, since {listing(strays, 3)} have one and are no "
        "sinks. To use it, leave it blank for those."
    )
    return [node._replace(weight=1) for node in nodes]


def _close_zones(columns: Columns, zones: set[str], sources: set[str]) -> Columns:
    """A source zone keeps only its ways out, and any other only its ways in."""
    no_exit, no_entry = zones - sources, zones & sources
    ends = zip(columns["from"], columns["to"], strict=True)
    kept = [row for row, (tail, head) in enumerate(ends) if tail not in no_exit and head not in no_entry]
    dropped = len(columns["from"]) - len(kept)
    note(f"left out {dropped:,} links, so that no flow passes through a zone (FIRST THRU NODE).")
    return rows_of(columns, kept)
