"""The base network."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple, overload

from ni_tools import limits
from ni_tools.errors import InputError, quote, suggest
from ni_tools.model.display import Displayed
from ni_tools.model.names import name_arcs, number_names, repeats
from ni_tools.model.numbers import Capacity, Limit, Number, exact, whole


class Arc(NamedTuple):
    """An arc. None means "without limit": no capacity, no price that strikes it, no repair."""

    tail: str
    head: str
    capacity: Capacity
    cost: Limit = 1
    transit: int = 0
    repair: int | None = None
    directed: bool = True
    id: str = ""
    """Made from the ends when empty."""
    meta: Any = None


class Node(NamedTuple):
    """What is known of a node beyond its name."""

    id: str
    x: Number | None = None
    y: Number | None = None
    deadline: int | None = None
    capacity: Capacity = None
    cost: Limit = None
    repair: int | None = None
    storage: Capacity = 0
    meta: Any = None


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

    def __post_init__(self) -> None:
        some_given = any(self.id)
        if not all(self.id):
            object.__setattr__(self, "id", name_arcs(*map(tuple, (self.id, self.tail, self.head))))
        if some_given:  # the ids that name_arcs makes never repeat
            _refuse_repeats(self.id, "arc")

    @classmethod
    def of(cls, arcs: Iterable[Arc]) -> Arcs:
        """Check arcs made in Python, and make their numbers exact."""
        rows = [_checked_arc(arc, f"arcs[{index}]") for index, arc in enumerate(arcs)]
        return cls(*(zip(*rows, strict=True) if rows else [()] * len(Arc._fields)))

    def _columns(self) -> list[tuple[Any, ...]]:
        return [getattr(self, field.name) for field in fields(self)]

    def __len__(self) -> int:
        return len(self.tail)

    def __iter__(self) -> Iterator[Arc]:
        return map(Arc, *self._columns())

    @overload
    def __getitem__(self, index: int) -> Arc: ...
    @overload
    def __getitem__(self, index: slice) -> Arcs: ...
    def __getitem__(self, index: int | slice) -> Arc | Arcs:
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


def _checked_arc(arc: Arc, place: str) -> Arc:
    return Arc(
        str(arc.tail),
        str(arc.head),
        _capacity(arc.capacity, f"{place}.capacity"),
        _limit(arc.cost, f"{place}.cost"),
        whole(arc.transit, f"{place}.transit"),
        _periods(arc.repair, f"{place}.repair"),
        bool(arc.directed),
        str(arc.id),
        arc.meta,
    )


_BARE, _EXACT = Node("")[3:], {int, Decimal, type(None)}


def _checked_node(node: Node, index: int) -> Node:
    if node[3:] == _BARE and type(node.id) is str and type(node.x) in _EXACT and type(node.y) in _EXACT:
        return node
    place = f"nodes[{index}]"
    x, y = (v if v is None or isinstance(v, int | Decimal) else Decimal(str(v)) for v in (node.x, node.y))
    return Node(
        str(node.id),
        x,
        y,
        _periods(node.deadline, f"{place}.deadline"),
        _capacity(node.capacity, f"{place}.capacity"),
        _limit(node.cost, f"{place}.cost"),
        _periods(node.repair, f"{place}.repair"),
        0 if node.storage == 0 else _capacity(node.storage, f"{place}.storage"),
        node.meta,
    )


@dataclass(frozen=True, init=False)
class Network(Displayed):
    """A network, its terminals, and optionally a budget and a horizon. Checked when made.

    >>> Network([Arc("a", "b", 7)], sources=["a"], sinks=["b"]).arcs[0].id
    'a->b'
    """

    arcs: Arcs
    sources: tuple[str, ...]
    sinks: tuple[str, ...]
    nodes: tuple[Node, ...]
    budget: Number | None
    horizon: int | None
    name: str | None
    meta: Any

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
    ) -> None:
        self.__dict__.update(
            arcs=arcs if isinstance(arcs, Arcs) else Arcs.of(arcs),
            sources=_terminals(sources),
            sinks=_terminals(sinks),
            nodes=tuple(map(_checked_node, nodes, count())),
            budget=None if budget is None else exact(budget, "budget"),
            horizon=None if horizon is None else whole(horizon, "horizon", limits.HORIZON),
            name=name,
            meta=meta,
        )
        _refuse_repeats([node.id for node in self.nodes], "node")
        self._check_terminals()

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

    def node(self, name: str) -> Node:
        index = self.node_index[name]
        return self.nodes[index] if index < len(self.nodes) else Node(name)

    def _check_terminals(self) -> None:
        for role, names in (("source", self.sources), ("sink", self.sinks)):
            if not names:
                raise InputError(f"the network has no {role}. Name one with --{role} ID.", f"{role}s")
            for name in names:
                if name not in self.node_index:
                    remedy = suggest(name, self.node_index) or " Name a node that an arc touches."
                    raise InputError(f"the {role} {quote(name)} is no node.{remedy}", f"{role}s")
        sinks = set(self.sinks)
        for name in self.sources:
            if name in sinks:
                raise InputError(f"{quote(name)} is both a source and a sink. Make it one.", "sinks")
        for index, node in enumerate(self.nodes):
            if node.deadline is not None and node.id not in sinks:
                raise InputError(
                    f"{quote(node.id)} has a deadline but is no sink. Remove it, or make the node a sink.",
                    f"nodes[{index}].deadline",
                )


def _terminals(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(map(str, names)))


def _refuse_repeats(ids: Sequence[str], kind: str) -> None:
    for first, index in repeats(tuple(ids)):
        raise InputError(
            f"the id {quote(ids[index])} is repeated from {kind}s[{first}]. Give each {kind} its own.",
            f"{kind}s[{index}].id",
        )
