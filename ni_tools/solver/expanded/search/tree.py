"""Best-first branch and bound, shared among threads one relaxation at a time."""

from __future__ import annotations

import heapq
import itertools
import threading
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ni_tools import limits
from ni_tools.graphs.expanded.problem import Problem
from ni_tools.solver.control import Control, side_by_side
from ni_tools.solver.expanded.bounds.restriction import Branch, Effort, Relaxation, Relaxed, Restriction
from ni_tools.solver.expanded.search.branching import PseudoCosts, merit
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.proof import Certificate

NODE_BYTES = 2000
"""About what an open node takes without its warm start."""
NOTHING = 2**63
"""The bound of a part that holds no plan."""
TIGHTEN_EVERY, TIGHTEN_COPIES, MOST_SCANNED = 48, 1_000_000, 5000
"""Nodes are taken by estimate, so the least certified bound can lag. The search returns to it after so many nodes.
A large graph is seldom searched to the end, so it returns sooner, and from so many copies on, at each node."""
LAST_PART, FAR = 0.3, 0.85
"""In the last part of its time, a search that has come less far than this takes its nodes by certified bound."""


@dataclass(eq=False, repr=False)
class Node:
    restriction: Restriction
    relaxed: Relaxed
    trials: dict[Branch, dict[bool, Relaxed]] = field(default_factory=dict)
    """While the node is being split: for each branch on trial, the children solved so far."""
    effort: Effort = Effort.FULL


Task = tuple[Node, Branch | None, bool]
"""Solve one child of a node, or, with no branch, the node itself in full."""


class Search:
    """Invariant: every plan lies under an open node, a node being split, or a part counted in `_closed`."""

    def __init__(self, problem: Problem, control: Control, best: Incumbent, root: Relaxed) -> None:
        self.problem = problem
        self.control = control
        self.best = best
        self.nodes = 1
        self._root_state = root.state
        self._root_value = root.estimate
        self._interval = min(TIGHTEN_EVERY, TIGHTEN_COPIES**2 // len(problem.capacity) ** 2)
        self._next_tightening = 4 * self._interval
        self._last_seconds = LAST_PART * control.remaining
        self._open: list[tuple[float, int, Node]] = []
        self._dive: list[Node] = []
        """Open nodes that did not fit in the memory allowance. They are searched depth first."""
        self._splitting: list[Node] = []
        self._tasks: deque[Task] = deque()
        self._closed = NOTHING
        self._bytes = 0
        self._busy = 0
        self._node_limit = 0
        self._allowance = min(limits.OPEN_NODE_BYTES, limits.memory() // 4)
        self._costs = PseudoCosts()
        self._order = itertools.count()
        self._changed = threading.Condition()
        self._failed = False
        self._add(Node(Restriction(), root))

    @property
    def exhausted(self) -> bool:
        return not (self._open or self._dive or self._splitting)

    @property
    def progress(self) -> float:
        """How much of the way from the root's value to the best plan the search has come."""
        least = self._open[0][0] if self._open else self._root_value
        return (least - self._root_value) / max(1e-9, self.best.cutoff - self._root_value)

    @property
    def _closing(self) -> bool:
        """Will the time run out first? Then the bound matters more than the tree."""
        return self.control.remaining < self._last_seconds and self.progress < FAR

    def promising(self, count: int) -> list[Node]:
        return [entry[2] for entry in heapq.nsmallest(count, self._open)]

    def run(self, relaxations: Sequence[Callable[[], Relaxation]], node_limit: int) -> None:
        """Search until there are so many nodes, or none is open. There is one thread for each relaxation."""
        self._node_limit = node_limit
        try:
            side_by_side(self._work, relaxations)
        finally:
            self.publish_bound()

    def _work(self, relaxation: Callable[[], Relaxation]) -> None:
        try:
            while task := self._next_task():
                node, branch, up = task
                restriction = node.restriction.child(branch, up) if branch else node.restriction
                relaxed = Relaxed(NOTHING, NOTHING, certify=lambda: Certificate(None))
                if domain := restriction.domain(self.problem, self.best.funds, self.best.immune):
                    effort = Effort.TRIAL if branch else node.effort
                    relaxed = relaxation().solve(domain, node.relaxed.state, self.best, effort)
                if relaxed.bound <= node.relaxed.bound:
                    relaxed.bound = node.relaxed.bound
                    relaxed.certify = None
                self.best.count("relaxations")
                with self._changed:
                    self._busy -= 1
                    if branch:
                        self._record(node, branch, up, relaxed)
                    else:
                        self._splitting.remove(node)
                        solved = Node(restriction, relaxed, effort=node.effort)
                        self._add(solved) if node.effort is Effort.TIGHT else self._split(solved)
                    self._changed.notify_all()
        except BaseException:
            with self._changed:
                self._failed = True
                self._changed.notify_all()
            raise

    def _next_task(self) -> Task | None:
        with self._changed:
            while not self._failed and not self.best.settled:
                if self._tasks:
                    task = self._tasks.popleft()
                    if task[0] in self._splitting:
                        self._busy += 1
                        return task
                elif (self._dive or self._open) and self.nodes < self._node_limit:
                    if not self._tighten():
                        self._split(self._dive.pop() if self._dive else self._take(heapq.heappop(self._open)))
                elif self._busy:
                    self._changed.wait()
                else:
                    break
            return None

    def _take(self, entry: tuple[float, int, Node]) -> Node:
        self._bytes -= NODE_BYTES + entry[2].relaxed.state_bytes
        return entry[2]

    def _tighten(self) -> bool:
        """If it is time, work on the node that holds the bound back: solve it again, or if that was done, split it."""
        closing = self._closing and len(self._open) < MOST_SCANNED
        if not self._open or not (closing or self.nodes >= self._next_tightening):
            return False
        self._next_tightening = self.nodes + self._interval + len(self._open) // 32
        entry = min(self._open, key=lambda entry: entry[2].relaxed.bound)
        tight = entry[2].effort is Effort.TIGHT
        if (tight and not closing) or entry[2].relaxed.bound >= self._open[0][0]:
            return False
        self._open.remove(entry)
        heapq.heapify(self._open)
        node = self._take(entry)
        if tight:
            self._split(node)
        else:
            node.effort = Effort.TIGHT
            self._splitting.append(node)
            self._tasks.append((node, None, False))
        return True

    def _split(self, node: Node) -> None:
        if self._close(node):
            return
        self._splitting.append(node)
        if node.relaxed.rough:
            self._tasks.append((node, None, False))
            return
        for branch in self._costs.shortlist(node.relaxed.branches, self.nodes):
            node.trials[branch] = {}
            self._tasks.extend((node, branch, up) for up in (True, False))

    def _record(self, node: Node, branch: Branch, up: bool, child: Relaxed) -> None:
        parent = node.relaxed
        cutoff = self.best.cutoff

        def gain(relaxed: Relaxed) -> float:
            return min(relaxed.estimate, cutoff) - parent.estimate

        self._costs.record(branch, up, gain(child))
        if node not in self._splitting:
            return
        children = node.trials[branch]
        children[up] = child
        # A branch that closes one side costs the tree nothing, so the other trials can be dropped.
        decisive = len(children) == 2 and max(c.estimate for c in children.values()) >= cutoff
        if not decisive:
            if any(len(pair) < 2 for pair in node.trials.values()):
                return
            branch = max(node.trials, key=lambda b: merit(*map(gain, node.trials[b].values())))
        for side, relaxed in node.trials[branch].items():
            self._add(Node(node.restriction.child(branch, side), relaxed))
        self._splitting.remove(node)
        self.nodes += 2
        self.best.count("nodes", 2)
        if self.nodes % (2 + len(self._open) // 32 * 2) == 1:
            self.publish_bound()

    def _close(self, node: Node) -> bool:
        """Close a node that is pruned, or that cannot be split. Its bound still counts."""
        relaxed = node.relaxed
        section = self.best.section
        if section and relaxed.certify:
            section.add(node.restriction.path, relaxed.certify(), relaxed.bound, relaxed.bound >= self.best.cutoff)
        relaxed.certify = None
        done = relaxed.bound >= self.best.cutoff or not (relaxed.branches or relaxed.rough)
        if done:
            self._closed = min(self._closed, relaxed.bound)
        return done

    def _add(self, node: Node) -> None:
        relaxed = node.relaxed
        if self._close(node):
            return
        if relaxed.state_bytes and self._bytes + relaxed.state_bytes > self._allowance * 3 // 4:
            relaxed.state = self._root_state
            relaxed.state_bytes = 0
        if self._bytes + NODE_BYTES > self._allowance:
            self._dive.append(node)
        else:
            self._bytes += NODE_BYTES + relaxed.state_bytes
            heapq.heappush(self._open, (relaxed.estimate, next(self._order), node))

    def publish_bound(self) -> None:
        nodes = itertools.chain((entry[2] for entry in self._open), self._dive, self._splitting)
        self.best.raise_bound(min(self._closed, min((n.relaxed.bound for n in nodes), default=NOTHING)))
