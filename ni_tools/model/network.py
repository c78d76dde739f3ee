"""The base network."""

from __future__ import annotations

import dataclasses
import re
from array import array
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Annotated, Any

from ni_tools import limits
from ni_tools.errors import InputError, quote, suggest
from ni_tools.model.declaring import Field, Horizon, Id, IfAny, Meta
from ni_tools.model.document import Document
from ni_tools.model.names import number_names
from ni_tools.model.numbers import Limit, Number, exact, product, whole
from ni_tools.model.parts import (
    Arc,
    Arcs,
    Node,
    Project,
    Scenario,
    Zone,
    checked_node,
    checked_project,
    checked_scenario,
    checked_zone,
    refuse_repeats,
    resource_name,
    within_limit,
)

WITHOUT_A_STRIKE: dict[str, Any] = {"cost": None, "repair": None, "repair_seconds": None, "damage": 1, "resource": None}
"""The fields of an arc that is struck with another."""
OF_A_REPAIR = ("repair", "repair_seconds")


@dataclass(frozen=True, init=False, kw_only=True)
class Network(Document):
    """A network, with its sources and sinks, and what strikes on it cost. It may have a budget and a horizon.

    It is checked when it is made.

    >>> Network([Arc("a", "b", 7)], sources=["a"], sinks=["b"]).arcs[0].id
    'a->b'
    """

    FORMAT = "ni-network"

    name: Annotated[str | None, Field("A name for reports.")] = None
    sources: Annotated[tuple[Id, ...], Field("The nodes at which flow starts.", least_items=1)]
    sinks: Annotated[tuple[Id, ...], Field("The nodes that take flow.", least_items=1)]
    budget: Annotated[Number | None, Field("The most that the strikes which name no resource may cost in all.")] = None
    horizon: Annotated[Horizon | None, Field("The last period, counted from 0. With none, time plays no part.")] = None
    queues: Annotated[bool, Field("Flow may wait without limit at each node that gives no storage of its own.")] = False
    period_seconds: Annotated[
        Number | None, IfAny("The length of a period, once the network's real times have been cut into periods.")
    ]
    rate_seconds: Annotated[
        Number | None, IfAny("Capacities were given per so many seconds. Once time is cut, they are per period.")
    ]
    flow_unit: Annotated[str | None, IfAny("What is counted, such as vehicles.")]
    meta: Meta
    budgets: Annotated[Mapping[str, Number], Field("For each named resource, the most that its strikes may cost.")] = (
        dataclasses.field(default_factory=dict, hash=False)
    )
    named_zones: Annotated[tuple[Zone, ...], Field("When each zone's supply is ready to leave.", key="zones")] = ()
    nodes: Annotated[tuple[Node, ...], Field("The nodes that have more than a name.")] = ()
    arcs: Annotated[Arcs, Field("The arcs that flow runs along, and that strikes take down.")]
    scenarios: Annotated[
        tuple[Scenario, ...], Field("The ways that the network may turn out. With these, flows are means.")
    ] = ()
    projects: Annotated[tuple[Project, ...], Field("What could be built. Only ni-improve and --with use them.")] = ()

    def __init__(
        self,
        arcs: Iterable[Arc],
        sources: Iterable[str],
        sinks: Iterable[str],
        *,
        nodes: Iterable[Node] = (),
        budget: Number | float | None = None,
        horizon: int | None = None,
        name: str | None = None,
        meta: Any = None,
        scenarios: Iterable[Scenario] = (),
        period_seconds: Number | float | None = None,
        rate_seconds: Number | float | None = None,
        flow_unit: str | None = None,
        named_zones: Iterable[Zone] = (),
        budgets: Mapping[str, Number | float] | None = None,
        queues: bool = False,
        projects: Iterable[Project] = (),
    ) -> None:
        self.__dict__.update(
            arcs=arcs if isinstance(arcs, Arcs) else Arcs.of(arcs),
            sources=_terminals(sources),
            sinks=_terminals(sinks),
            nodes=tuple(map(checked_node, nodes, count())),
            budget=None if budget is None else exact(budget, "budget"),
            horizon=None if horizon is None else whole(horizon, "horizon", limits.HORIZON),
            queues=bool(queues),
            name=name,
            meta=meta,
            scenarios=tuple(map(checked_scenario, within_limit(scenarios), count())),
            period_seconds=_length_of_time(period_seconds, "period_seconds"),
            rate_seconds=_length_of_time(rate_seconds, "rate_seconds"),
            flow_unit=flow_unit,
            named_zones=tuple(map(checked_zone, named_zones, count())),
            budgets=_budgets(budgets or {}),
            projects=tuple(map(checked_project, projects, count())),
        )
        refuse_repeats([node.id for node in self.nodes], "node")
        self._check_terminals()
        self._check_zones()
        self._check_named_zones()
        self._check_shared_strikes()
        self._check_scenarios()
        self._check_projects()
        if max(len(self.resources), len(self.budgets)) > limits.RESOURCES:
            raise InputError(f"there are over {limits.RESOURCES} resources, the limit. Merge some.", "budgets")

    @cached_property
    def _numbered(self) -> tuple[dict[str, int], Sequence[int], Sequence[int]]:
        index, numbers = number_names((*(node.id for node in self.nodes), *self.arcs.tail, *self.arcs.head))
        heads = len(numbers) - len(self.arcs)
        return index, numbers[len(self.nodes) : heads], numbers[heads:]

    @property
    def node_index(self) -> dict[str, int]:
        """Every node, numbered: the listed ones, then those that only arcs name."""
        return self._numbered[0]

    @property
    def ends(self) -> tuple[Sequence[int], Sequence[int]]:
        """The arcs' tails and heads, by those numbers."""
        return self._numbered[1:]

    @cached_property
    def arc_index(self) -> dict[str, int]:
        return dict(zip(self.arcs.id, range(len(self.arcs)), strict=True))

    @cached_property
    def arcs_at(self) -> dict[str, list[int]]:
        """For each node, the rows of the arcs that start or end there."""
        found: dict[str, list[int]] = {name: [] for name in self.node_index}
        for row, (tail, head) in enumerate(zip(self.arcs.tail, self.arcs.head, strict=True)):
            found[tail].append(row)
            found[head].append(row)
        return found

    @cached_property
    def followers(self) -> dict[str, list[str]]:
        """For each arc that others are struck with, those."""
        found: dict[str, list[str]] = {}
        for name, leader in zip(self.arcs.id, self.arcs.struck_with, strict=True):
            if leader is not None:
                found.setdefault(leader, []).append(name)
        return found

    @cached_property
    def shared_strikes(self) -> tuple[Sequence[int], Sequence[int]]:
        """The rows of the arcs that are struck with another, and the rows of those others."""
        leaders = self.arcs.struck_with
        rows = array("q", (row for row, leader in enumerate(leaders) if leader is not None))
        return rows, array("q", map(self.arc_index.__getitem__, filter(None, leaders)))

    @cached_property
    def resources(self) -> tuple[str, ...]:
        """The named ones that some strike draws on, in order."""
        arcs = self.arcs
        of_arcs = zip(arcs.resource, arcs.cost, strict=True) if arcs.uses("resource") else ()
        names = {resource for resource, cost in of_arcs if cost is not None}
        names.update(node.resource for node in self.nodes if node.cost is not None)
        return tuple(sorted(filter(None, names)))

    @cached_property
    def names_resources(self) -> bool:
        return bool(self.budgets) or self.arcs.uses("resource") or any(node.resource for node in self.nodes)

    def over(self, horizon: int) -> Network:
        """The same network with this horizon. Nothing is checked or numbered again."""
        other = copy(self)
        other.__dict__["horizon"] = horizon
        return other

    def with_arcs_upgraded(self, arcs: Arcs, projects: tuple[Project, ...]) -> Network:
        """Return the network with arcs that differ only as projects can make them. Nothing is numbered again."""
        other = copy(self)
        other.__dict__.update(shared_strikes=self.shared_strikes, gated_nodes=self.gated_nodes)
        for outdated in ("resources", "has_real_times"):
            other.__dict__.pop(outdated, None)
        other.__dict__.update(arcs=arcs, projects=projects)
        return other

    def node(self, name: str) -> Node:
        index = self.node_index[name]
        return self.nodes[index] if index < len(self.nodes) else Node(name)

    @cached_property
    def layered(self) -> bool:
        """Is its worth more than one maximum flow, or does a strike leave some capacity?"""
        return self.has_worth or self.arcs.uses("damage") or any(node.damage != 1 for node in self.nodes)

    @cached_property
    def has_worth(self) -> bool:
        """Tell whether weights or scenarios make its flows a worth, and not a count of what arrives."""
        return bool(self.scenarios) or any(node.weight != 1 for node in self.nodes)

    @cached_property
    def zone_nodes(self) -> tuple[Node, ...]:
        """The sources that have a supply, and the sinks that have a demand."""
        return tuple(node for node in self.nodes if node.supply is not None or node.demand is not None)

    @cached_property
    def names_zones(self) -> bool:
        return any(node.zone is not None for node in self.zone_nodes)

    @cached_property
    def curves(self) -> dict[str, tuple[Number, ...]]:
        """The `ready` of each zone that is not all ready at once, as a list."""
        lists = {zone.id: zone.ready if isinstance(zone.ready, tuple) else (zone.ready,) for zone in self.named_zones}
        return {name: ready for name, ready in lists.items() if ready[0] != 1}

    @cached_property
    def has_real_times(self) -> bool:
        if self.period_seconds or self.rate_seconds or self.flow_unit is not None:
            return True
        changes = (
            fields for scenario in self.scenarios for fields in (*scenario.arcs.values(), *scenario.nodes.values())
        )
        return (
            self.arcs.uses("transit_seconds")
            or self.arcs.uses("repair_seconds")
            or any(node.repair_seconds is not None or node.deadline_seconds is not None for node in self.nodes)
            or any("transit_seconds" in fields or "repair_seconds" in fields for fields in changes)
        )

    @cached_property
    def limited_nodes(self) -> list[int]:
        """The numbers of those that some scenario gives a capacity."""
        changes = (item for scenario in self.scenarios for item in scenario.nodes.items())
        return sorted({self.node_index[name] for name, fields in changes if fields.get("capacity") is not None})

    @cached_property
    def gated_nodes(self) -> list[int]:
        """The numbers of those whose exit is apart from their entrance, as they have a capacity or can be struck."""
        own = (number for number, node in enumerate(self.nodes) if node.capacity is not None or node.cost is not None)
        return sorted({*own, *self.limited_nodes})

    def _check_zones(self) -> None:
        sources = set(self.sources)
        sinks = set(self.sinks)
        for node in self.zone_nodes:
            place = f"nodes[{self.node_index[node.id]}]"
            for field, role, names in (("supply", "source", sources), ("demand", "sink", sinks)):
                if getattr(node, field) is not None and node.id not in names:
                    cause = f"{quote(node.id)} has a {field} but is no {role}."
                    raise InputError(f"{cause} Remove it, or make the node a {role}.", f"{place}.{field}")
            weights = [node.weight, *(scenario.nodes.get(node.id, {}).get("weight") for scenario in self.scenarios)]
            if any(isinstance(weight, tuple) and len(set(weight)) > 1 for weight in weights):
                cause = f"{quote(node.id)} has a demand, and a weight that changes by period."
                raise InputError(f"{cause} Give it one weight, or no demand.", f"{place}.demand")

    def _check_named_zones(self) -> None:
        members = [node for node in self.nodes if node.zone is not None]
        for node in (node for node in members if node.supply is None):
            cause = f"{quote(node.id)} belongs to a zone, but has no supply."
            raise InputError(f"{cause} Give it one, or no zone.", f"nodes[{self.node_index[node.id]}].zone")
        names = {str(node.zone) for node in members}
        for node in (node for node in self.zone_nodes if node.zone is None and node.id in names):
            cause = f"{quote(node.id)} is the name of a zone, and of a node outside it that has a supply or a demand."
            raise InputError(f"{cause} Rename the zone.", f"nodes[{self.node_index[node.id]}]")
        refuse_repeats([zone.id for zone in self.named_zones], "zone")
        for index, zone in enumerate(self.named_zones):
            if zone.id not in names:
                remedy = suggest(zone.id, names) or " Give its sources that zone, or remove it."
                raise InputError(f"no source belongs to the zone {quote(zone.id)}.{remedy}", f"zones[{index}]")

    def _doubtful_followers(self) -> list[int]:
        """The arcs that are struck with another, unless they are plainly in order. A town has thousands."""
        arcs = self.arcs
        if not arcs.uses("struck_with"):
            return []
        leaders = {name for name, leader in zip(arcs.id, arcs.struck_with, strict=True) if leader is None}
        of_strikes = zip(*(getattr(arcs, name) for name in WITHOUT_A_STRIKE), strict=True)
        rows = zip(arcs.struck_with, of_strikes, strict=True)
        blank = tuple(WITHOUT_A_STRIKE.values())
        return [
            index
            for index, (leader, of_strike) in enumerate(rows)
            if leader is not None and (leader not in leaders or of_strike != blank)
        ]

    def _check_shared_strikes(self) -> None:
        arcs = self.arcs
        for index in self._doubtful_followers():
            leader = arcs.struck_with[index]
            assert leader is not None
            place = f"arcs[{index}].struck_with"
            arc = f"the arc {quote(arcs.id[index])}"
            if leader not in self.arc_index:
                remedy = suggest(leader, self.arc_index) or " Give an arc's id."
                raise InputError(f"{arc} is struck with {quote(leader)}, which is no arc.{remedy}", place)
            if leader == arcs.id[index]:
                raise InputError(f"{arc} is struck with itself. Name another arc, or none.", place)
            if (further := arcs.struck_with[self.arc_index[leader]]) is not None:
                cause = f"{arc} is struck with {quote(leader)}, which is itself struck with {quote(further)}."
                raise InputError(f"{cause} Let all name the one arc that has the strike.", place)
            for field, default in WITHOUT_A_STRIKE.items():
                if getattr(arcs, field)[index] != default:
                    cause = f"{arc} is struck with {quote(leader)}, so it has no {field} of its own."
                    raise InputError(f"{cause} Remove that, or give it to {quote(leader)}.", f"arcs[{index}].{field}")

    def _check_scenarios(self) -> None:
        refuse_repeats([scenario.name for scenario in self.scenarios], "scenario", "name")
        sinks = set(self.sinks)
        for index, scenario in enumerate(self.scenarios):
            for kind, changes, known in (
                ("arc", scenario.arcs, self.arc_index),
                ("node", scenario.nodes, self.node_index),
            ):
                for name, fields in changes.items():
                    if name not in known:
                        cause = f"names no known {kind} by {quote(name)}.{suggest(name, known) or ' Check the id.'}"
                    elif "weight" in fields and name not in sinks:
                        cause = f"gives a weight to {quote(name)}, which is no sink. Remove it."
                    elif (
                        kind == "arc"
                        and (leader := self.arcs.struck_with[known[name]])
                        and fields.keys() & {"repair", "repair_seconds", "damage"}
                    ):
                        cause = f"changes a strike on {quote(name)}, which has none. Change that on {quote(leader)}."
                    else:
                        continue
                    raise InputError(f"the scenario {quote(scenario.name)} {cause}", f"scenarios[{index}].{kind}s")

    def _check_projects(self) -> None:
        if len(self.projects) > limits.PROJECTS:
            raise InputError(f"there are over {limits.PROJECTS:,} projects, the limit. Give fewer.", "projects")
        refuse_repeats([project.id for project in self.projects], "project")
        for index, project in enumerate(self.projects):
            for name, fields in project.arcs.items():
                if name not in self.arc_index:
                    cause = f"names no known arc by {quote(name)}.{suggest(name, self.arc_index) or ' Check the id.'}"
                elif (leader := self.arcs.struck_with[self.arc_index[name]]) and fields.keys() & set(OF_A_REPAIR):
                    cause = f"repairs {quote(name)}, which has no strike of its own. Change that on {quote(leader)}."
                else:
                    continue
                raise InputError(f"the project {quote(project.id)} {cause}", f"projects[{index}].arcs")

    def _check_terminals(self) -> None:
        for role, names in (("source", self.sources), ("sink", self.sinks)):
            if not names and not isinstance(self, Unposed):
                raise InputError(f"the network has no {role}. Name one with --{role} ID.", f"{role}s")
            for name in names:
                if name not in self.node_index:
                    remedy = suggest(name, self.node_index) or " Name a node that an arc touches."
                    if len(listed := re.split("[,; ]+", name)) > 1 and listed[0] in self.node_index:
                        remedy = f" Give each its own flag: {' '.join(f'--{role} {part}' for part in listed[:3])}."
                    raise InputError(f"the {role} {quote(name)} is no node.{remedy}", f"{role}s")
        sinks = set(self.sinks)
        for name in self.sources:
            if name in sinks:
                raise InputError(f"{quote(name)} is both a source and a sink. Make it one.", "sinks")
        for index, node in enumerate(self.nodes):
            timed = node.deadline is not None or node.deadline_seconds is not None
            if (timed or node.weight != 1) and node.id not in sinks:
                field = "deadline" if timed else "weight"
                raise InputError(
                    f"{quote(node.id)} has a {field} but is no sink. Remove it, or make the node a sink.",
                    f"nodes[{index}].{field}",
                )


class Unposed(Network):
    """A network that lacks its sources or its sinks. It can be shown, but nothing can be asked of it."""


def _length_of_time(seconds: Number | float | None, place: str) -> Number | None:
    if seconds == 0:
        raise InputError("a length of time must be above 0.", place)
    return None if seconds is None else exact(seconds, place)


def _budgets(given: Mapping[str, Number | float]) -> dict[str, Number]:
    if not isinstance(given, Mapping):
        raise InputError(f"{quote(given)} names no resources. Give a dict, such as {{'crash': 2}}.", "budgets")
    return {resource_name(name, "budgets"): exact(amount, f"budgets.{name}") for name, amount in given.items()}


def _terminals(names: Iterable[str]) -> tuple[str, ...]:
    return (str(names),) if isinstance(names, str | int) else tuple(dict.fromkeys(map(str, names)))


def capacities_of(network: Network) -> set[Limit]:
    """Every capacity, storage, supply and demand that it has, in any period and any scenario."""
    changes = (
        fields for scenario in network.scenarios for fields in (*scenario.arcs.values(), *scenario.nodes.values())
    )
    found = {*network.arcs.capacity, *(fields.get("capacity") for fields in changes)}
    found.update(value for node in network.nodes for value in (node.capacity, node.storage, node.supply, node.demand))
    for supply, zone in {(node.supply or 0, node.zone) for node in network.zone_nodes if node.zone in network.curves}:
        found.update(product(supply, share) for share in set(network.curves[str(zone)]))
    return {value for capacity in found for value in (capacity if isinstance(capacity, tuple) else [capacity])}
