"""Augments between a forest grown from the excesses and one grown from the deficits.

This is the method of Boykov and Kolmogorov (2004). The forests outlast a solve, so a small change costs
little. It has no polynomial bound, so it gives up after an allowance of work, and leaves a valid flow.

Invariants: a vertex that is not queued has no edge with room that leads out of its forest (GIVING) or into
it (TAKING). Towards a root, stamps never fall, and where they are equal, depths do.
"""

import numpy as np

from ni_tools.kernels.residual cimport FREE

cdef enum:
    ROOT = -1
    ORPHAN = -2


cdef class Trees:
    def __init__(self, int32_t nodes, Trees start=None):
        self.n = nodes
        self.memory = np.zeros((<int64_t>nodes + 1) * (sizeof(Member) + sizeof(int32_t)), np.uint8)
        self.member = <Member*>&self.memory[0]
        self.orphan = <int32_t*>&self.member[nodes + 1]
        if start is not None:
            self.memory[:] = start.memory
            self.front, self.back, self.clock, self.whole = start.front, start.back, start.clock, start.whole

    cdef void attach(self, Edge* edge, Vertex* vertex, const int32_t* first) noexcept:
        self.edge, self.vertex, self.first = edge, vertex, first

    cdef void widened(self, int32_t tail, int32_t head) noexcept nogil:
        """A full edge has gained room."""
        if self.whole and self.member[tail].tree != self.member[head].tree:
            enqueue(self, tail)
            enqueue(self, head)

    cdef bint run(self, const int8_t* side, int64_t allowance, const int8_t* stop) noexcept nogil:
        """True if no excess can reach a deficit any more. Every edge out of a source or into a sink is full."""
        cdef int32_t v
        self.allowance, self.orphans = allowance, 0
        if not self.whole or self.clock > 1 << 29:
            self.front = self.back = -1
            self.clock = 0
            for v in range(self.n):
                self.member[v] = Member(ROOT, 0, -1, 0, 0, NO_TREE if side[v] == FREE else TERMINAL)
        mend(self)
        adopt(self)
        while self.front >= 0 and self.allowance > 0 and not stop[0]:
            v = self.front
            self.front = -1 if v == self.back else self.member[v].next
            self.member[v].next = -1
            grow(self, v)
        self.whole = self.front < 0 and self.allowance > 0
        return self.whole


cdef inline void enqueue(Trees self, int32_t v) noexcept nogil:
    if self.member[v].next < 0:
        self.member[v].next = v
        if self.front < 0:
            self.front = v
        else:
            self.member[self.back].next = v
        self.back = v


cdef inline void disown(Trees self, int32_t v) noexcept nogil:
    self.member[v].parent = ORPHAN
    self.orphan[self.orphans] = v
    self.orphans += 1


cdef inline bint joins(const Edge* edge, int32_t a, int32_t tree) noexcept nogil:
    """Could the head of this edge be the parent of its tail?"""
    return edge[edge[a].twin if tree == GIVING else a].room > 0


cdef void mend(Trees self) noexcept nogil:
    """Make each unbalanced vertex a root, and disown those that the new capacities cut off."""
    cdef int32_t v, a, tree
    cdef Member* here
    self.clock += 1
    for v in range(self.n):
        here = &self.member[v]
        if self.vertex[v].excess == 0 or here.tree == TERMINAL:
            continue
        tree = GIVING if self.vertex[v].excess > 0 else TAKING
        if here.tree != tree:
            enqueue(self, v)
            if here.tree != NO_TREE:
                for a in range(self.first[v], self.first[v + 1]):
                    enqueue(self, self.edge[a].head)
        here.tree, here.parent, here.stamp, here.depth = tree, ROOT, self.clock, 0
    for v in range(self.n):
        here = &self.member[v]
        if self.vertex[v].excess == 0 and (here.tree == GIVING or here.tree == TAKING):
            if here.parent < 0 or self.member[here.up].tree != here.tree or not joins(self.edge, here.parent, here.tree):
                disown(self, v)


cdef inline void grow(Trees self, int32_t v) noexcept nogil:
    cdef Edge* edge = self.edge
    cdef Member* here = &self.member[v]
    cdef Member* there
    cdef int32_t onward, tree = here.tree, a = self.first[v], end = self.first[v + 1]
    if tree == NO_TREE or tree == TERMINAL:
        return
    self.allowance -= end - a
    while a < end:
        onward, there = a if tree == GIVING else edge[a].twin, &self.member[edge[a].head]
        if edge[onward].room > 0:
            if there.tree == GIVING + TAKING - tree:
                augment(self, onward)
                adopt(self)
                if here.tree != tree or self.allowance <= 0:
                    return
                continue
            if there.tree == NO_TREE or (there.tree == tree and there.stamp <= here.stamp and there.depth > here.depth):
                if there.tree == NO_TREE:
                    enqueue(self, edge[a].head)
                there.tree, there.parent, there.up = tree, edge[a].twin, v
                there.stamp, there.depth = here.stamp, here.depth + 1
        a += 1


cdef inline void augment(Trees self, int32_t bridge) noexcept nogil:
    """Send all that fits from a GIVING root, over the bridge, to a TAKING root."""
    cdef Edge* edge = self.edge
    cdef Member* member = self.member
    cdef int32_t v, a, tail = edge[edge[bridge].twin].head, head = edge[bridge].head, length = 1
    cdef int64_t amount = edge[bridge].room
    v = tail
    while member[v].parent >= 0:
        amount, v, length = min(amount, edge[edge[member[v].parent].twin].room), member[v].up, length + 1
    amount, v = min(amount, self.vertex[v].excess), head
    while member[v].parent >= 0:
        amount, v, length = min(amount, edge[member[v].parent].room), member[v].up, length + 1
    amount, v = min(amount, -self.vertex[v].excess), tail
    send(edge, bridge, amount)
    while member[v].parent >= 0:
        if send(edge, edge[member[v].parent].twin, amount):
            disown(self, v)
        v = member[v].up
    self.vertex[v].excess -= amount
    if self.vertex[v].excess == 0:
        disown(self, v)
    v = head
    while member[v].parent >= 0:
        if send(edge, member[v].parent, amount):
            disown(self, v)
        v = member[v].up
    self.vertex[v].excess += amount
    if self.vertex[v].excess == 0:
        disown(self, v)
    self.clock += 1
    self.allowance -= 2 * length


cdef inline bint send(Edge* edge, int32_t a, int64_t amount) noexcept nogil:
    """True if this fills the edge."""
    edge[a].room -= amount
    edge[edge[a].twin].room += amount
    return edge[a].room == 0


cdef inline int32_t depth_of(Trees self, int32_t start) noexcept nogil:
    """The distance to a root, which is noted along the way, or -1 if an orphan lies between."""
    cdef Member* member = self.member
    cdef int32_t v = start, depth = 0, clock = self.clock
    while member[v].stamp != clock and member[v].parent >= 0:
        v, depth = member[v].up, depth + 1
    self.allowance -= depth
    if member[v].parent == ORPHAN:
        return -1
    member[v].stamp = clock
    depth, v = depth + member[v].depth, start
    while member[v].stamp != clock:
        member[v].stamp, member[v].depth = clock, depth
        v, depth = member[v].up, depth - 1
    return member[start].depth


cdef void adopt(Trees self) noexcept nogil:
    """Give each orphan the nearest parent that has a root, or else free it, and disown its children."""
    cdef Edge* edge = self.edge
    cdef Member* member = self.member
    cdef int32_t v, w, a, tree, depth, best, nearest
    while self.orphans and self.allowance > 0:
        self.orphans -= 1
        v = self.orphan[self.orphans]
        tree, best, nearest = member[v].tree, -1, 0
        self.allowance -= self.first[v + 1] - self.first[v]
        for a in range(self.first[v], self.first[v + 1]):
            if member[edge[a].head].tree == tree and joins(edge, a, tree):
                depth = depth_of(self, edge[a].head)
                if depth >= 0 and (best < 0 or depth < nearest):
                    best, nearest = a, depth
        if best >= 0:
            member[v].parent, member[v].up = best, edge[best].head
            member[v].stamp, member[v].depth = self.clock, nearest + 1
            continue
        member[v].tree = NO_TREE
        for a in range(self.first[v], self.first[v + 1]):
            w = edge[a].head
            if member[w].tree == tree:
                if joins(edge, a, tree):
                    enqueue(self, w)
                if member[w].parent >= 0 and member[w].up == v:
                    disown(self, w)
