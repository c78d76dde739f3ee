"""What a leaf's path says of a plan and a cut, and whether the paths cover them all: "Paths" in docs/proofs.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ni_tools import limits
from ni_tools.verification.proofs.records import Choice, FalseProofError, damaged

MOST_REPEATS = 100
"""Of one path in one section. A search solves a node a few times at most."""
BYTES_PER_NODE = 1000


class Starts(NamedTuple):
    """The periods from first to last, as those in which a strike on the target could start."""

    target: int
    first: int
    last: int


@dataclass
class Conditions:
    on_sink_side: list[tuple[tuple[int, ...], bool]] = field(default_factory=list)
    """For some vertices, by scenario, rank and cell."""
    least: dict[int, int] = field(default_factory=dict)
    """The fewest strikes on each target."""
    most: dict[int, int] = field(default_factory=dict)
    made: list[Starts] = field(default_factory=list)
    """A strike starts in each of these."""
    barred: list[Starts] = field(default_factory=list)
    """No strike starts in any of these."""
    limit_is_crossed: dict[int, bool] = field(default_factory=dict)
    """For some nodes that have a supply or a demand."""

    @property
    def forced(self) -> list[tuple[int, int]]:
        """The strikes that every plan here has: each target, and how many."""
        return [*self.least.items(), *((starts.target, 1) for starts in self.made)]


def conditions_of(path: Sequence[Choice], parts: int) -> Conditions:
    found = Conditions()
    for kind, subject, yes in path:
        if kind == "side":
            found.on_sink_side.append((subject, yes))
        elif kind == "strike":
            raise FalseProofError("chooses a strike's region, which only a region section can")
        elif subject[0] >= parts:
            raise FalseProofError("chooses on a part that the network lacks")
        elif kind == "limit":
            found.limit_is_crossed[subject[0]] = yes
        elif kind == "start":
            (found.made if yes else found.barred).append(Starts(*subject))
        elif yes:  # more than so many strikes
            target, count = subject
            found.least[target] = max(count + 1, found.least.get(target, 0))
        else:
            target, count = subject
            found.most[target] = min(count, found.most.get(target, count))
    _refuse_double_charge(found)
    return found


def _refuse_double_charge(conditions: Conditions) -> None:
    """Each forced strike is paid for apart, so no one strike may answer two of the choices."""
    counted_too = any(starts.target in conditions.least for starts in conditions.made)
    neighbours = pairwise(sorted(conditions.made))
    overlap = any(one.target == other.target and other.first <= one.last for one, other in neighbours)
    if counted_too or overlap:
        raise FalseProofError("could charge one strike twice")


class Leaf(NamedTuple):
    node: int
    number: int
    """Counted through the whole file, for messages."""
    bound: int | None
    """None if it holds no plan."""


class Tree:
    """The paths of a section's leaves. Node 0 is the empty path, and a child's number is above its parent's."""

    def __init__(self) -> None:
        self._children: dict[tuple[int, Choice], int] = {}
        self._repeats: Counter[int] = Counter()
        self._most_nodes = limits.memory() // BYTES_PER_NODE
        self.leaves: list[Leaf] = []

    def add(self, path: Sequence[Choice], number: int, bound: int | None) -> None:
        node = 0
        for choice in path:
            node = self._children.setdefault((node, choice), len(self._children) + 1)
        self.leaves.append(Leaf(node, number, bound))
        self._repeats[node] += 1
        if self._repeats[node] > MOST_REPEATS:
            raise damaged(f"over {MOST_REPEATS} leaves, the limit, have one path")
        if len(self._children) > self._most_nodes:
            raise damaged(f"a section has over {self._most_nodes:,} paths, the limit for the memory here")

    def _settled(self, claimed: int) -> set[int]:
        """A node is settled by a leaf that reaches the bound, or by both answers to one choice."""
        settled = {leaf.node for leaf in self.leaves if leaf.bound is None or leaf.bound >= claimed}
        for (parent, choice), node in reversed(self._children.items()):  # so children come before their parents
            if node in settled and self._children.get((parent, choice.opposite)) in settled:
                settled.add(parent)
        return settled

    def check(self, claimed: int, show: Callable[[int], str]) -> None:
        """The section holds if the empty path is settled."""
        settled = self._settled(claimed)
        if 0 not in settled:
            raise FalseProofError(self._why_not(settled, claimed, show))

    def _why_not(self, settled: set[int], claimed: int, show: Callable[[int], str]) -> str:
        """Only for the message: a leaf that falls short, or a choice that lacks its other side."""
        leaf_below = {leaf.node: leaf.number for leaf in self.leaves}
        cause = {
            leaf.node: f"leaf {leaf.number} proves only {show(leaf.bound)}, and not {show(claimed)}"
            for leaf in self.leaves
            if leaf.bound is not None and leaf.node not in settled
        }
        for (parent, choice), node in reversed(self._children.items()):
            leaf_below.setdefault(parent, leaf_below[node])
            if node not in settled:
                cause.setdefault(parent, cause[node])
            elif (parent, choice.opposite) not in self._children:
                uncovered = f"no leaf covers the other side of the choice {choice} above leaf {leaf_below[node]}"
                cause.setdefault(parent, uncovered)
        return cause.get(0, "a section has no leaves")
