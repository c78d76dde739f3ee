"""What a network is like once some of its projects are built, and which projects exclude each other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import starmap
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, listing, quote, suggest
from ni_tools.model.closures import NO_LIMIT, barred_periods, closed_in, last_period, open_capacity_of
from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit, at_period
from ni_tools.model.parts import Arc, Project
from ni_tools.model.times import exact_period

CHANGED = ("capacity", "open_capacity", "closed_seconds", "cost", "repair", "repair_seconds")
"""The fields of an arc that building can change."""


def upgraded(network: Network, name: str, change: Mapping[str, Any], is_timeless: bool = False) -> Arc:
    """Return an arc as one project leaves it. A hazard closes a wider road just as it does the old one.

    If the question `is_timeless`, an arc that is ever closed carries nothing.
    """
    arc = network.arcs[network.arc_index[name]]
    period = exact_period(network.period_seconds)
    if "repair_seconds" in change and "repair" not in change:
        seconds = change["repair_seconds"]
        arc = arc._replace(repair=last_period(seconds, period) if period and seconds is not None else None)
    elif "repair" in change:
        arc = arc._replace(repair_seconds=None)
    if change.keys().isdisjoint(("capacity", "closed_seconds")):
        return arc._replace(**change)
    whole = open_capacity_of(arc.capacity, arc.open_capacity)
    arc = arc._replace(capacity=whole, open_capacity=None)._replace(**change)
    if not arc.closed_seconds or not (period or is_timeless):
        return arc
    arc = arc._replace(open_capacity=NO_LIMIT if arc.capacity is None else arc.capacity)
    if is_timeless or not period:
        return arc._replace(capacity=0)
    travel = arc.transit * period if arc.transit_seconds is None else Fraction(arc.transit_seconds)
    barred = barred_periods(arc.closed_seconds or (), min(travel, Fraction(limits.SECONDS)), period)
    return arc._replace(capacity=closed_in(arc.capacity, barred))


def with_built(
    network: Network, chosen: Iterable[Project], is_timeless: bool = False, left: Sequence[Project] = ()
) -> Network:
    """Return the network with these projects built, and only the projects that are `left`.

    >>> road = Arc("quay", "hill", 5, id="road")
    >>> with_built(Network([road], ["quay"], ["hill"]), [Project("widen", 1, {"road": {"capacity": 8}})]).arcs[0][:3]
    ('quay', 'hill', 8)
    """
    changes = [item for project in chosen for item in project.arcs.items()]
    if not changes:
        return network.with_arcs_upgraded(network.arcs, tuple(left))
    columns = {field: list(getattr(network.arcs, field)) for field in CHANGED}
    for name, change in changes:
        arc = upgraded(network, name, change, is_timeless)
        for field, column in columns.items():
            column[network.arc_index[name]] = getattr(arc, field)
    changed: dict[str, Any] = {field: tuple(column) for field, column in columns.items()}
    return network.with_arcs_upgraded(replace(network.arcs, **changed), tuple(left))


def with_named_built(network: Network, names: Iterable[str]) -> Network:
    """Return the network as --with makes it. The projects that those exclude are gone."""
    chosen = projects_named(network, names, "--with")
    changed = {arc for project in chosen for arc in project.arcs}
    left = [project for project in network.projects if changed.isdisjoint(project.arcs) and project not in chosen]
    return with_built(network, chosen, left=left)


def projects_named(network: Network, names: Iterable[str], place: str) -> list[Project]:
    """Return these projects, each once. They must exist, and none may exclude another."""
    known = {project.id: project for project in network.projects}
    owners: dict[str, str] = {}
    for name in (wanted := dict.fromkeys(names)):
        if name not in known:
            none = " The network has none: give them with --projects, --widen or --reverse."
            remedy = suggest(name, known) or (f" There are {listing(known, 8)}." if known else none)
            raise InputError(f"there is no project {quote(name)}.{remedy}", place)
        for arc in known[name].arcs:
            if owners.setdefault(arc, name) != name:
                cause = f"{quote(owners[arc])} and {quote(name)} both change the arc {quote(arc)}"
                raise InputError(f"{cause}, so they exclude each other. Give one of them.", place)
    return [known[name] for name in wanted]


def changes_something(network: Network, project: Project) -> bool:
    """Tell whether some arc is different once this is built."""
    arcs = network.arcs
    return any(upgraded(network, name, own) != arcs[network.arc_index[name]] for name, own in project.arcs.items())


def never_harms(network: Network, project: Project) -> bool:
    """Tell whether every arc carries at least as much once this is built, under any strikes."""
    for name, change in project.arcs.items():
        old, new = network.arcs[network.arc_index[name]], upgraded(network, name, change)
        periods = max((len(own) for own in (old.capacity, new.capacity) if isinstance(own, tuple)), default=1)
        pairs = [(at_period(old.capacity, period), at_period(new.capacity, period)) for period in range(periods)]
        if change.get("closed_seconds") or not all(starmap(_is_at_most, [*pairs, (new.repair, old.repair)])):
            return False
    return True


def _is_at_most(one: Limit, other: Limit) -> bool:
    return other is None or (one is not None and one <= other)
