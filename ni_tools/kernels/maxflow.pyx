"""Maximum flow and minimum cut, on a pseudoflow.

A cold solve is highest-label push-relabel. A warm one tries trees.pyx first, and push-relabel finishes what
that leaves.

The state is any flow within the capacities, balanced or not. A node with a deficit takes flow as a sink
does, so the state that one solve leaves is a valid start after any change of capacities or terminals.
"""

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t

from ni_tools.kernels.residual cimport FREE, SINK, SOURCE, Edge, Vertex
from ni_tools.kernels.boykov_kolmogorov cimport GIVING, TAKING, Trees

cdef int64_t MOST_TOTAL = <int64_t>1 << 62
cdef int64_t SIGNAL_WORK = 5_000_000
cdef int64_t TREE_WORK = 100  # for each arc: about what push-relabel needs for a whole solve


class Stopped(Exception):
    """The stop flag was raised. The state remains a valid start for another solve."""


@cython.final
cdef class MaxFlow:
    cdef int32_t n, m, top, top_active
    cdef Edge* edge
    cdef Vertex* vertex
    cdef int32_t[::1] first, position, label, queue, active, level
    cdef int64_t[::1] capacity
    cdef int8_t[::1] side
    cdef uint8_t[::1] edges, vertices
    cdef Trees trees
    cdef bint warm

    def __init__(self, int32_t nodes, const int32_t[::1] tail, const int32_t[::1] head, start=None):
        cdef int32_t m = tail.shape[0], e, a, b, v
        cdef MaxFlow other
        self.n, self.m = nodes, m
        self.edges = np.zeros((2 * <int64_t>m + 1) * sizeof(Edge), np.uint8)
        self.vertices = np.zeros((<int64_t>nodes + 1) * sizeof(Vertex), np.uint8)
        self.edge, self.vertex = <Edge*>&self.edges[0], <Vertex*>&self.vertices[0]
        self.label, self.queue, self.active, self.level = np.zeros((4, nodes + 1), np.int32)
        self.capacity = np.zeros(m, np.int64)
        self.side = np.zeros(nodes, np.int8)
        if start is not None:
            other = start
            if other.n != nodes or other.m != m:
                raise ValueError("the start belongs to another graph")
            self.first, self.position = other.first, other.position
            self.edges[:], self.vertices[:], self.capacity[:] = other.edges, other.vertices, other.capacity
            self.side[:], self.warm = other.side, other.warm
            self.trees = Trees(nodes, other.trees)
            self.trees.attach(self.edge, self.vertex, &self.first[0])
            return
        if head.shape[0] != m:
            raise ValueError("tail and head differ in length")
        self.first = np.zeros(nodes + 1, np.int32)
        self.position = np.zeros(m, np.int32)
        self.trees = Trees(nodes)
        self.trees.attach(self.edge, self.vertex, &self.first[0])
        for e in range(m):
            if not (0 <= tail[e] < nodes and 0 <= head[e] < nodes):
                raise ValueError(f"arc {e} has an end that is no node")
            self.first[tail[e] + 1] += 1
            self.first[head[e] + 1] += 1
        with nogil:
            for v in range(nodes):
                self.first[v + 1] += self.first[v]
                self.queue[v] = self.first[v]
            for e in range(m):
                self.position[e] = self.queue[tail[e]]
                self.queue[tail[e]] += 1
            for e in range(m):
                a, b = self.position[e], self.queue[head[e]]
                self.queue[head[e]] += 1
                self.edge[a].head, self.edge[a].twin = head[e], b
                self.edge[b].head, self.edge[b].twin = tail[e], a

    def solve(self, const int64_t[::1] capacity, const int8_t[::1] side, const int8_t[::1] stop=None):
        cdef int8_t never = 0
        cdef const int8_t* flag = &never
        cdef int64_t value = 0
        cdef int32_t v
        cdef bint fits, finished = False
        if capacity.shape[0] != self.m or side.shape[0] != self.n:
            raise ValueError("capacity or side has the wrong length")
        if stop is not None:
            flag = &stop[0]
        with nogil:
            fits = self.set_capacities(capacity)
            if fits:
                self.set_terminals(side)
                if self.warm:
                    self.saturate_sinks()
                    finished = self.trees.run(&self.side[0], TREE_WORK * self.m + 1, flag)
                finished = finished or self.push_all(flag)
                self.warm = True
                for v in range(self.n):
                    if self.takes(v):
                        value += self.vertex[v].excess
        if not fits:
            raise OverflowError("capacities must be >= 0 and sum to at most 2**62")
        if not finished:
            raise Stopped
        return value

    def flows(self, const int64_t[::1] capacity, const int8_t[::1] side, const int8_t[::1] stop=None):
        cdef int8_t never = 0
        cdef const int8_t* flag = &never
        cdef int32_t v
        cdef bint finished
        if stop is not None:
            flag = &stop[0]
        # From no flow, no deficit arises, and all excess can go back the way it came.
        self.solve(np.zeros(self.m, np.int64), side)
        self.warm = self.trees.whole = False
        value = self.solve(capacity, side, stop)
        with nogil:
            for v in range(self.n):
                self.side[v] = FREE if side[v] == FREE else SINK
            finished = self.push_all(flag)
            for v in range(self.n):
                self.side[v] = side[v]
        if not finished:
            raise Stopped
        return value, self.carried()

    def load(self, const int64_t[::1] capacity, const int64_t[::1] flow):
        cdef int32_t e, v
        cdef Edge* forward
        cdef Edge* back
        if capacity.shape[0] != self.m or flow.shape[0] != self.m:
            raise ValueError("capacity or flow has the wrong length")
        with nogil:
            for v in range(self.n):
                self.vertex[v].excess = 0
            for e in range(self.m):
                forward = &self.edge[self.position[e]]
                back = &self.edge[forward.twin]
                back.room = max(0, min(flow[e], capacity[e]))
                forward.room, self.capacity[e] = capacity[e] - back.room, capacity[e]
                if back.room:
                    self.vertex[forward.head].excess += back.room
                    self.vertex[back.head].excess -= back.room
        self.warm, self.trees.whole = True, False

    def carried(self):
        cdef int32_t e
        result = np.empty(self.m, np.int64)
        cdef int64_t[::1] flow = result
        with nogil:
            for e in range(self.m):
                flow[e] = self.capacity[e] - self.edge[self.position[e]].room
        return result

    def source_side(self, bint largest=False):
        cdef int32_t v, w, a, read = 0, size = 0
        result = np.zeros(self.n, np.bool_)
        cdef uint8_t[::1] seen = result.view(np.uint8)
        if self.trees.whole:
            for v in range(self.n):
                if largest:
                    seen[v] = self.trees.member[v].tree != TAKING and self.side[v] != SINK
                else:
                    seen[v] = self.trees.member[v].tree == GIVING or self.side[v] == SOURCE
            return result
        with nogil:
            for v in range(self.n):
                if self.takes(v) if largest else self.gives(v):
                    seen[v] = 1
                    self.queue[size] = v
                    size += 1
            while read < size:
                v = self.queue[read]
                read += 1
                for a in range(self.first[v], self.first[v + 1]):
                    w = self.edge[a].head
                    if not seen[w] and self.edge[self.edge[a].twin if largest else a].room > 0:
                        seen[w] = 1
                        self.queue[size] = w
                        size += 1
        return ~result if largest else result

    cdef inline bint takes(self, int32_t v) noexcept nogil:
        return self.side[v] == SINK or (self.side[v] == FREE and self.vertex[v].excess < 0)

    cdef inline bint gives(self, int32_t v) noexcept nogil:
        return self.side[v] == SOURCE or (self.side[v] == FREE and self.vertex[v].excess > 0)

    cdef bint set_capacities(self, const int64_t[::1] capacity) noexcept nogil:
        cdef int32_t e
        cdef int64_t new, over, left = MOST_TOTAL
        cdef Edge* forward
        cdef Edge* back
        for e in range(self.m):
            new = capacity[e]
            if new < 0 or new > left:
                return False
            left -= new
            if new == self.capacity[e]:
                continue
            forward = &self.edge[self.position[e]]
            if forward.room == 0 and new > self.capacity[e]:
                self.trees.widened(self.edge[forward.twin].head, forward.head)
            forward.room += new - self.capacity[e]
            self.capacity[e] = new
            if forward.room < 0:
                back, over = &self.edge[forward.twin], -forward.room
                forward.room, back.room = 0, new
                self.vertex[back.head].excess += over
                self.vertex[forward.head].excess -= over
        return True

    cdef void set_terminals(self, const int8_t[::1] side) noexcept nogil:
        """Also fills every edge that leaves the sources."""
        cdef int32_t v, a
        for v in range(self.n):
            if self.side[v] != side[v]:
                self.side[v], self.trees.whole = side[v], False
        for v in range(self.n):
            if self.side[v] == SOURCE:
                for a in range(self.first[v], self.first[v + 1]):
                    if self.side[self.edge[a].head] != SOURCE:
                        self.fill(&self.edge[a])

    cdef void saturate_sinks(self) noexcept nogil:
        cdef int32_t v, a
        for v in range(self.n):
            if self.side[v] == SINK:
                for a in range(self.first[v], self.first[v + 1]):
                    if self.side[self.edge[a].head] != SINK:
                        self.fill(&self.edge[self.edge[a].twin])

    cdef inline void fill(self, Edge* edge) noexcept nogil:
        cdef Edge* back = &self.edge[edge.twin]
        self.vertex[back.head].excess -= edge.room
        self.vertex[edge.head].excess += edge.room
        back.room += edge.room
        edge.room = 0

    cdef inline void enter_level(self, int32_t v, int32_t label) noexcept nogil:
        cdef int32_t other = self.level[label]
        self.vertex[v].after, self.vertex[v].before = other, self.n
        self.vertex[other].before = v    # vertex n ends every list, and is free to write on
        self.level[label] = v

    cdef inline void activate(self, int32_t v, int32_t label) noexcept nogil:
        self.vertex[v].waiting = self.active[label]
        self.active[label] = v
        if label > self.top_active:
            self.top_active = label

    cdef int32_t label_all(self) noexcept nogil:
        """Set each label to the distance from a taker, or to n. Returns how many have a distance."""
        cdef int32_t n = self.n, v, w, a, d, read = 0, size = 0
        cdef int32_t* label = &self.label[0]
        cdef int32_t* queue = &self.queue[0]
        cdef Edge* edge = self.edge
        for v in range(n):
            label[v] = n
            if self.takes(v):
                label[v] = 0
                queue[size] = v
                size += 1
        self.top, self.top_active = 0, -1
        self.level[0] = self.active[0] = n
        while read < size:
            v = queue[read]
            read += 1
            d = label[v]
            if d > self.top:
                self.top = d
                self.level[d] = self.active[d] = n
            self.vertex[v].current = self.first[v]
            self.enter_level(v, d)
            if d and self.vertex[v].excess > 0:
                self.activate(v, d)
            # No source is reached: every edge out of one is full.
            for a in range(self.first[v], self.first[v + 1]):
                w = edge[a].head
                if label[w] == n and edge[edge[a].twin].room > 0:
                    label[w] = d + 1
                    queue[size] = w
                    size += 1
        return size

    cdef int push_all(self, const int8_t* stop) except -1 nogil:
        cdef int64_t allowance
        cdef int32_t v
        cdef int64_t rounds = 0
        while not stop[0]:
            rounds += 1
            if rounds * self.m > SIGNAL_WORK:    # on the main thread, this lets Ctrl-C in
                rounds = 0
                with gil:
                    PyErr_CheckSignals()
            # Relabelling may cost about what an exact labelling did, before the next one.
            allowance = self.label_all() // 2 + self.n // 16 + 16
            while allowance > 0:
                if self.top_active < 0:
                    return True
                v = self.active[self.top_active]
                if v == self.n:
                    self.top_active -= 1
                else:
                    self.active[self.top_active] = self.vertex[v].waiting
                    allowance -= self.discharge(v)
        return False

    cdef inline int32_t discharge(self, int32_t v) noexcept nogil:
        """Push until v has no excess or can reach no taker. Returns the number of relabellings."""
        cdef int32_t n = self.n, a, w, lowest, best, relabels = 0, end = self.first[v + 1]
        cdef int32_t* label = &self.label[0]
        cdef int32_t d = label[v]
        cdef Edge* edge = self.edge
        cdef Vertex* vertex = self.vertex
        cdef int64_t amount, had, excess = vertex[v].excess
        while True:
            for a in range(vertex[v].current, end):
                w = edge[a].head
                if edge[a].room > 0 and label[w] == d - 1:
                    amount = min(excess, edge[a].room)
                    edge[a].room -= amount
                    edge[edge[a].twin].room += amount
                    had = vertex[w].excess
                    vertex[w].excess = had + amount
                    if had <= 0 < had + amount and self.side[w] == FREE:
                        self.activate(w, d - 1)
                    excess -= amount
                    if excess == 0:
                        vertex[v].current, vertex[v].excess = a, 0
                        return relabels
            relabels += 1
            vertex[vertex[v].after].before = vertex[v].before
            if vertex[v].before == n:
                self.level[d] = vertex[v].after
            else:
                vertex[vertex[v].before].after = vertex[v].after
            if self.level[d] == n:
                self.drop_above(d)
                break
            lowest, best = n, 0
            for a in range(self.first[v], end):
                w = edge[a].head
                if edge[a].room > 0 and label[w] < lowest and w != v:
                    lowest, best = label[w], a
            d = lowest + 1
            if d >= n:
                break
            if d > self.top:
                self.top = d
                self.level[d] = self.active[d] = n
            label[v], vertex[v].current = d, best
            self.enter_level(v, d)
        label[v], vertex[v].excess = n, excess
        return relabels

    cdef void drop_above(self, int32_t gap) noexcept nogil:
        """No vertex has this label, so none above it can reach a taker."""
        cdef int32_t d, v
        for d in range(gap + 1, self.top + 1):
            v = self.level[d]
            while v != self.n:
                self.label[v] = self.n
                v = self.vertex[v].after
        self.top = gap - 1
        self.top_active = min(self.top_active, self.top)
