"""Arcs, nodes, zones, scenarios and projects, and the checks on each alone."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from itertools import islice, pairwise
from types import MappingProxyType
from typing import Annotated, Any, NamedTuple, overload

from ni_tools import limits
from ni_tools.errors import InputError, listing, quote, suggest
from ni_tools.model.declaring import Coordinate, Field, Id, IfAny, Meta, Share
from ni_tools.model.names import name_arcs, repeats
from ni_tools.model.numbers import Capacity, Limit, Number, Series, exact, whole

Spans = tuple[tuple[Number, Limit], ...]
"""Each is from a time until another, in seconds. None is for good."""
Curve = tuple[tuple[Number, Number], ...]
"""Seconds and shares. It runs straight between its points, and is 0 before the first."""
Shares = Share | tuple[Share, ...]

BY_PERIOD = "It is a number, null for no limit, or a list with one for each period, whose last value holds on."
Repair = Annotated[
    int | None, Field("The periods that it stays down after the strike's own. By default it is never repaired.")
]
Damage = Annotated[
    Shares,
    Field(
        "The share of its capacity that a strike removes, 1 by default. A list gives it by periods since the strike. "
        "That never rises, and its last value holds until the repair ends."
    ),
]
ProtectCost = Annotated[Limit, Field("What it costs to make immune, 1 by default. With null it cannot be protected.")]
RepairSeconds = Annotated[
    Number | None, IfAny("How long a strike lasts in all. The repair follows from it when time is cut into periods.")
]
Resource = Annotated[
    Id | None, Field("The named resource that pays for a strike on it. By default that is the plain budget.")
]


class Arc(NamedTuple):
    """An arc from one node to another. Parallel arcs and loops are allowed.

    None means "without limit": no capacity, no price that strikes it, no repair.
    """

    tail: Annotated[Id, Field("The node that it leaves.", key="from")]
    head: Annotated[Id, Field("The node that it enters.", key="to")]
    capacity: Annotated[Capacity, Field(f"The most flow that can set out on it in a period. {BY_PERIOD}")]
    cost: Annotated[Limit, Field("What one strike on it costs, 1 by default. With null it cannot be struck.")] = 1
    transit: Annotated[int, Field("The periods that flow takes to cross it, 0 by default.")] = 0
    repair: Repair = None
    directed: Annotated[
        bool, Field("If false, each direction has the full capacity, and one strike stops both. It is true by default.")
    ] = True
    id: Annotated[Id, Field("Its name, which no other arc has. By default one is made from its ends.")] = ""
    meta: Meta = None
    damage: Damage = 1
    struck_with: Annotated[
        Id | None, Field("Another arc, whose strikes hit this one too. This one then has no cost, repair or damage.")
    ] = None
    protect_cost: ProtectCost = 1
    transit_seconds: Annotated[
        Number | None, IfAny("The real time to cross it. The transit follows from it when time is cut into periods.")
    ] = None
    repair_seconds: RepairSeconds = None
    closed_seconds: Annotated[
        Spans | None,
        Field("Pairs of a start and an end, between which nothing may be on it. An end of null is for good."),
    ] = None
    open_capacity: Annotated[
        Capacity, Field("Its capacity before closed_seconds took periods out, so that time can be cut anew.")
    ] = None
    resource: Resource = None


class Unstated(int):
    """The storage of a node that gives none. It is 0, but a network with queues tells it from a 0 that is given."""


class Node(NamedTuple):
    """What is known of a node beyond its name. A node that only arcs name exists too."""

    id: Annotated[Id, Field("Its name, which no other node has.")]
    x: Annotated[Coordinate | None, IfAny("Its position to the right or the east, for pictures and maps.")] = None
    y: Annotated[Coordinate | None, IfAny("Its position upwards or to the north.")] = None
    deadline: Annotated[
        int | None, Field("For a sink, the last period whose arrivals count. By default that is the horizon.")
    ] = None
    capacity: Annotated[
        Capacity, Field(f"The most flow through it in a period, with what starts or ends there. {BY_PERIOD}")
    ] = None
    cost: Annotated[Limit, Field("What one strike on it costs. By default it cannot be struck.")] = None
    repair: Repair = None
    storage: Annotated[
        Capacity,
        Field(
            "The most flow that can wait there until the next period. By default that is 0, or with the network's "
            f"queues it has no limit. {BY_PERIOD}"
        ),
    ] = Unstated()
    meta: Meta = None
    weight: Annotated[
        Series, Field("For a sink, what a unit that arrives is worth, 1 by default. A list gives it by period.")
    ] = 1
    damage: Damage = 1
    protect_cost: ProtectCost = 1
    repair_seconds: RepairSeconds = None
    deadline_seconds: Annotated[Number | None, IfAny("For a sink, the real time until which arrivals count.")] = None
    supply: Annotated[Limit, Field("For a source, the most that starts there in all. By default it has no limit.")] = (
        None
    )
    demand: Annotated[Limit, Field("For a sink, the most that ends there in all. By default it has no limit.")] = None
    zone: Annotated[Id | None, IfAny("For a source with a supply, the zone that it belongs to.")] = None
    resource: Resource = None


class Zone(NamedTuple):
    """When the supply of a zone's sources is ready to leave. A zone that only nodes name exists too."""

    id: Annotated[Id, Field("Its name, which no other zone has.")]
    ready: Annotated[
        Shares,
        Field(
            "The share of each source's supply that may have left by each period, 1 by default. A list never falls, "
            "and its last value holds on."
        ),
    ] = 1
    ready_seconds: Annotated[
        Curve | None,
        IfAny(
            "The same in real time, as pairs of seconds and a share. It runs straight between them, and is 0 before "
            "the first.",
            least_items=1,
        ),
    ] = None
    meta: Meta = None


Changes = Mapping[str, Mapping[str, Any]]
ArcChange = Annotated[
    Mapping[str, Any],
    (Arc, "Change", "capacity", "transit", "repair", "damage", "transit_seconds", "repair_seconds", "meta"),
]
NodeChange = Annotated[
    Mapping[str, Any], (Node, "Change", "capacity", "repair", "damage", "weight", "repair_seconds", "meta")
]


class Scenario(NamedTuple):
    """One way that the network may turn out. The plan is chosen first, and the network's user then learns which."""

    name: Annotated[Id, Field("Its name, which no other scenario has. By default that is its number, from 1.")] = ""
    probability: Annotated[Number, Field("How likely it is, relative to the others. It is 1 by default.")] = 1
    arcs: Annotated[Mapping[str, ArcChange], Field("By an arc's id, the fields that differ.")] = MappingProxyType({})
    nodes: Annotated[Mapping[str, NodeChange], Field("By a node's id, the fields that differ.")] = MappingProxyType({})
    meta: Meta = None


ArcUpgrade = Annotated[
    Mapping[str, Any], (Arc, "Upgrade", "capacity", "cost", "repair", "repair_seconds", "closed_seconds")
]


class Project(NamedTuple):
    """Something that could be built or arranged. Projects that name the same arc exclude each other."""

    id: Annotated[Id, Field("Its name, which no other project has.")]
    cost: Annotated[Number, Field("What it costs, 1 by default.")] = 1
    arcs: Annotated[
        Mapping[str, ArcUpgrade],
        Field(
            "By an arc's id, the fields that it replaces. A cost can only become null. A capacity is that of the arc "
            "while no hazard closes it.",
            required=True,
        ),
    ] = MappingProxyType({})
    meta: Meta = None


@dataclass(frozen=True)
class Arcs(Sequence[Arc]):
    """Arcs kept by column, in Arc's order, so that a million cost no Python loop."""

    tail: tuple[str, ...]
    head: tuple[str, ...]
    capacity: tuple[Capacity, ...]
    cost: tuple[Limit, ...]
    transit: tuple[int, ...]
    repair: tuple[int | None, ...]
    directed: tuple[bool, ...]
    id: tuple[str, ...]
    meta: tuple[Any, ...]
    damage: tuple[Series, ...] = ()
    struck_with: tuple[str | None, ...] = ()
    protect_cost: tuple[Limit, ...] = ()
    transit_seconds: tuple[Number | None, ...] = ()
    repair_seconds: tuple[Number | None, ...] = ()
    closed_seconds: tuple[Spans | None, ...] = ()
    open_capacity: tuple[Capacity, ...] = ()
    resource: tuple[str | None, ...] = ()

    def __post_init__(self) -> None:
        for name in Arc._fields[Arc._fields.index("damage") :]:
            if not getattr(self, name):
                object.__setattr__(self, name, (Arc._field_defaults[name],) * len(self))
        some_given = any(self.id)
        if not all(self.id):
            object.__setattr__(self, "id", name_arcs(*map(tuple, (self.id, self.tail, self.head))))
        if some_given:  # the ids that name_arcs makes never repeat
            refuse_repeats(self.id, "arc")

    @classmethod
    def of(cls, arcs: Iterable[Arc]) -> "Arcs":
        """Check arcs made in Python, and make their numbers exact."""
        rows = [_checked_arc(arc, f"arcs[{index}]") for index, arc in enumerate(arcs)]
        return cls(*(zip(*rows, strict=True) if rows else [()] * len(Arc._fields)))

    def uses(self, field: str) -> bool:
        """Does any arc depart from this field's default?"""
        return bool(getattr(self, field).count(Arc._field_defaults[field]) < len(self))

    def _columns(self) -> list[tuple[Any, ...]]:
        return [getattr(self, field.name) for field in fields(self)]

    def __len__(self) -> int:
        return len(self.tail)

    def __iter__(self) -> Iterator[Arc]:
        return map(Arc, *self._columns())

    @overload
    def __getitem__(self, index: int) -> Arc: ...
    @overload
    def __getitem__(self, index: slice) -> "Arcs": ...
    def __getitem__(self, index: int | slice) -> "Arc | Arcs":
        values: list[Any] = [column[index] for column in self._columns()]
        return Arcs(*values) if isinstance(index, slice) else Arc(*values)


def _capacity(value: object, place: str) -> Capacity:
    if isinstance(value, list | tuple) and value:
        return tuple(_limit(item, place) for item in value)
    return _limit(value, place)


def _limit(value: object, place: str) -> Limit:
    return None if value is None or value == float("inf") else exact(value, place)


def _periods(value: object, place: str) -> int | None:
    return None if value is None or value == float("inf") else whole(value, place)


def _series(value: object, place: str) -> Series:
    if isinstance(value, list | tuple) and value:
        return tuple(exact(item, place) for item in value)
    return exact(value, place)


def checked_damage(value: object, place: str) -> Series:
    damage = _series(value, place)
    shares = damage if isinstance(damage, tuple) else (damage,)
    if max(shares) > 1:
        raise InputError(f"{quote(max(shares))} is more than all. Give the share that a strike removes, 0 to 1.", place)
    for before, after in pairwise(shares):
        if after > before:
            raise InputError(f"the damage rises from {before} to {after}. Give a list that never rises.", place)
    return damage


def resource_name(given: object, place: str) -> str:
    if not str(given).strip():
        raise InputError("a resource needs a name. Give one such as 'crash'.", place)
    return str(given)


def _checked_arc(arc: Arc, place: str) -> Arc:
    if not isinstance(arc, Arc):
        if not isinstance(arc, tuple | list) or not 3 <= len(arc) <= len(Arc._fields):
            raise InputError(f"{quote(arc)} is no arc. Give Arc(tail, head, capacity), or such a tuple.", place)
        arc = Arc(*arc)
    return Arc(
        str(arc.tail),
        str(arc.head),
        _capacity(arc.capacity, f"{place}.capacity"),
        None if arc.struck_with is not None and arc.cost == 1 else _limit(arc.cost, f"{place}.cost"),
        whole(arc.transit, f"{place}.transit"),
        _periods(arc.repair, f"{place}.repair"),
        bool(arc.directed),
        str(arc.id),
        arc.meta,
        1 if arc.damage == 1 else checked_damage(arc.damage, f"{place}.damage"),
        None if arc.struck_with is None else str(arc.struck_with),
        1 if arc.protect_cost == 1 else _limit(arc.protect_cost, f"{place}.protect_cost"),
        _limit(arc.transit_seconds, f"{place}.transit_seconds"),
        _limit(arc.repair_seconds, f"{place}.repair_seconds"),
        checked_spans(arc.closed_seconds, f"{place}.closed_seconds"),
        _capacity(arc.open_capacity, f"{place}.open_capacity"),
        None if arc.resource is None else resource_name(arc.resource, f"{place}.resource"),
    )


_BARE = Node("")[3:]
_EXACT = {int, Decimal, type(None)}


def checked_node(node: Node, index: int) -> Node:
    if not isinstance(node, Node):
        raise InputError(f"{quote(node)} is no Node. Give one such as Node('depot', supply=20).", f"nodes[{index}]")
    is_plain = type(node.id) is str and type(node.x) in _EXACT and type(node.y) in _EXACT
    if is_plain and node[3:] == _BARE:
        return node
    place = f"nodes[{index}]"
    is_a_home = node[3:-4] == _BARE[:-4] and node.demand is None and node.resource is None
    if is_plain and is_a_home and type(node.zone) is str:  # a town has thousands
        return Node(*node[:-4], _limit(node.supply, f"{place}.supply"), None, node.zone)
    x, y = (v if v is None or isinstance(v, int | Decimal) else Decimal(str(v)) for v in (node.x, node.y))
    return Node(
        str(node.id),
        x,
        y,
        _periods(node.deadline, f"{place}.deadline"),
        _capacity(node.capacity, f"{place}.capacity"),
        _limit(node.cost, f"{place}.cost"),
        _periods(node.repair, f"{place}.repair"),
        node.storage if isinstance(node.storage, Unstated) else _capacity(node.storage, f"{place}.storage"),
        node.meta,
        _series(node.weight, f"{place}.weight"),
        checked_damage(node.damage, f"{place}.damage"),
        _limit(node.protect_cost, f"{place}.protect_cost"),
        _limit(node.repair_seconds, f"{place}.repair_seconds"),
        _limit(node.deadline_seconds, f"{place}.deadline_seconds"),
        _limit(node.supply, f"{place}.supply"),
        _limit(node.demand, f"{place}.demand"),
        None if node.zone is None else str(node.zone),
        None if node.resource is None else resource_name(node.resource, f"{place}.resource"),
    )


def _pairs(value: object, place: str, example: str) -> list[Any]:
    if not isinstance(value, list | tuple) or not all(isinstance(p, list | tuple) and len(p) == 2 for p in value):
        raise InputError(f"{quote(value)} is no list of pairs. Give one such as {example}.", place)
    return list(value)


def checked_spans(value: object, place: str) -> Spans | None:
    if value is None:
        return None
    pairs = _pairs(value, place, "[[600, 1200], [3000, null]]")
    spans = tuple((exact(start, place), _limit(until, place)) for start, until in pairs)
    for start, until in spans:
        if until is not None and until <= start:
            raise InputError(f"it is closed from {start} s until {until} s, which is no later. Swap them.", place)
    return spans or None


def _refuse_unless_rising(shares: Sequence[Number], place: str) -> None:
    if max(shares) > 1:
        raise InputError(f"{quote(max(shares))} is more than all. Give the share that is ready, 0 to 1.", place)
    for before, after in pairwise(shares):
        if after < before:
            cause = f"the share falls from {before} to {after}."
            raise InputError(f"{cause} Give all who are ready by then, and not only the new ones.", place)


def _curve(value: object, place: str) -> Curve | None:
    if value is None:
        return None
    pairs = _pairs(value or None, place, "[[0, 0], [1800, 1]]")
    curve = tuple((exact(seconds, place), exact(share, place)) for seconds, share in pairs)
    for (before, _), (after, _) in pairwise(curve):
        if after < before:
            raise InputError(f"the time goes back from {before} s to {after} s. Give the points in order.", place)
    _refuse_unless_rising([share for _, share in curve], place)
    return curve


def checked_zone(zone: Zone, index: int) -> Zone:
    place = f"zones[{index}]"
    if not isinstance(zone, Zone):
        raise InputError(f"{quote(zone)} is no Zone. Give one such as Zone('north', ready=[0, 0.5, 1]).", place)
    ready = _series(zone.ready, f"{place}.ready")
    _refuse_unless_rising(ready if isinstance(ready, tuple) else (ready,), f"{place}.ready")
    return Zone(str(zone.id), ready, _curve(zone.ready_seconds, f"{place}.ready_seconds"), zone.meta)


_SHARED = {"capacity": _capacity, "repair": _periods, "damage": checked_damage, "meta": lambda value, _: value}
CHANGEABLE: dict[str, dict[str, Callable[[Any, str], Any]]] = {
    "arcs": {**_SHARED, "transit": whole, "transit_seconds": exact, "repair_seconds": exact},
    "nodes": {**_SHARED, "weight": _series, "repair_seconds": exact},
}
"""What a scenario may change, and how each is checked."""


def checked_scenario(scenario: Scenario, index: int) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(f"{quote(scenario)} is no Scenario. Give Scenario(name, arcs=...).", f"scenarios[{index}]")
    place = f"scenarios[{index}]"
    changes: dict[str, Any] = {}
    for part, checks in CHANGEABLE.items():
        changes[part] = {}
        for name, given in getattr(scenario, part).items():
            fields = changes[part][str(name)] = dict(given)
            for field, value in given.items():
                if field not in checks:
                    remedy = suggest(field, checks) or f" It can change {listing(checks)}."
                    raise InputError(f"a scenario cannot change {quote(field)}.{remedy}", f"{place}.{part}.{name}")
                if not (type(value) is int and 0 <= value < 2**59 and field != "damage"):
                    fields[field] = checks[field](value, f"{place}.{part}.{name}.{field}")
    probability = exact(scenario.probability, f"{place}.probability")
    if not probability:
        raise InputError("a scenario that cannot happen has no part in the answer. Remove it.", f"{place}.probability")
    return Scenario(str(scenario.name) or str(index + 1), probability, **changes, meta=scenario.meta)


def _no_cost(value: object, place: str) -> None:
    if value is not None:
        raise InputError("a project can only make an arc immune to strikes. Give null, or leave the cost out.", place)


def _no_spans_or_some(value: object, place: str) -> Spans | None:
    return checked_spans(value or None, place)


UPGRADABLE: dict[str, Callable[[Any, str], Any]] = {
    "capacity": _capacity,
    "cost": _no_cost,
    "repair": _periods,
    "repair_seconds": _limit,
    "closed_seconds": _no_spans_or_some,
}
"""What a project may change, and how each is checked."""


def checked_project(project: Project, index: int) -> Project:
    """Return the project with exact numbers."""
    place = f"projects[{index}]"
    if not isinstance(project, Project):
        raise InputError(f"{quote(project)} is no Project. Give Project(id, cost, arcs=...).", place)
    arcs: dict[str, dict[str, Any]] = {}
    for name, given in project.arcs.items():
        for field in given.keys() - UPGRADABLE.keys():
            remedy = suggest(field, UPGRADABLE) or f" It can change {listing(UPGRADABLE)}."
            raise InputError(f"a project cannot change {quote(field)}.{remedy}", f"{place}.arcs.{name}")
        arcs[str(name)] = {
            field: UPGRADABLE[field](value, f"{place}.arcs.{name}.{field}") for field, value in given.items()
        }
    return Project(str(project.id), exact(project.cost, f"{place}.cost"), arcs, project.meta)


def refuse_repeats(ids: Sequence[str], kind: str, key: str = "id") -> None:
    for first, index in repeats(tuple(ids)):
        raise InputError(
            f"the {key} {quote(ids[index])} is repeated from {kind}s[{first}]. Give each {kind} its own.",
            f"{kind}s[{index}].{key}",
        )


def within_limit(scenarios: Iterable[Any]) -> list[Any]:
    kept = list(islice(scenarios, limits.SCENARIOS + 1))
    if len(kept) > limits.SCENARIOS:
        raise InputError(
            f"there are over {limits.SCENARIOS:,} scenarios, the limit. Use a sample of them.", "scenarios"
        )
    return kept
