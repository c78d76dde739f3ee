"""The most that can arrive by each period, in one pass of push-relabel over the network turned round.

The sinks pull. Each period's arcs into the sink give their tails an excess, which is pushed back towards the source,
highest label first. New excess keeps the labels valid, and a node that is cut off from the source stays so. So the
whole curve costs about as much as one maximum flow (Gallo, Grigoriadis and Tarjan, 1989).
"""

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t

from ni_tools.kernels.residual cimport Edge, Vertex

cdef int32_t SOURCE = 0
cdef int32_t SINK = 1
cdef int32_t NONE = -1
cdef int64_t WORK_BETWEEN_SIGNALS = 5_000_000
cdef int64_t RELABELS_PER_NODE = 2  # after so many, all the labels are made exact again


def arrival_curve(int32_t nodes, tail, head, capacity, period, int32_t periods):
    is_last = np.asarray(head) == SINK
    inner = np.flatnonzero(~is_last & (capacity > 0))
    last = np.flatnonzero(is_last)
    last = last[np.argsort(period[last], kind="stable")]
    cdef Pull pull = Pull(nodes, tail[inner], head[inner], capacity[inner])
    cdef const int32_t[::1] ends = tail[last], due = period[last]
    cdef const int64_t[::1] amounts = capacity[last]
    cdef int32_t t, i = 0
    curve = np.zeros(periods, np.int64)
    cdef int64_t[::1] arrived = curve
    for t in range(periods):
        while i < ends.shape[0] and due[i] <= t:
            pull.give(ends[i], amounts[i])
            i += 1
        pull.settle()
        arrived[t] = pull.vertex[SOURCE].excess
    return curve


@cython.final
cdef class Pull:
    """A preflow towards the source. A label is at most a node's distance from it, and `nodes` if there is no way."""

    cdef int32_t nodes, top, top_active
    cdef int64_t work, relabels
    cdef Edge* edge
    cdef Vertex* vertex
    cdef int32_t[::1] first, label, active, level, queue
    cdef uint8_t[::1] edge_memory, vertex_memory

    def __init__(self, int32_t nodes, const int32_t[::1] tail, const int32_t[::1] head, const int64_t[::1] capacity):
        cdef int32_t arc, back, forth
        self.nodes = nodes
        self.edge_memory = np.empty((2 * tail.shape[0] + 1) * sizeof(Edge), np.uint8)
        self.vertex_memory = np.zeros(nodes * sizeof(Vertex), np.uint8)
        self.edge = <Edge*>&self.edge_memory[0]
        self.vertex = <Vertex*>&self.vertex_memory[0]
        self.label, self.active, self.level, self.queue = np.zeros((4, nodes + 1), np.int32)
        degrees = np.bincount(tail, minlength=nodes) + np.bincount(head, minlength=nodes)
        self.first = np.append(0, np.cumsum(degrees)).astype(np.int32)
        cdef int32_t[::1] free = np.array(self.first)
        for arc in range(tail.shape[0]):
            back = free[head[arc]]
            free[head[arc]] += 1
            forth = free[tail[arc]]
            free[tail[arc]] += 1
            self.edge[back] = Edge(tail[arc], forth, capacity[arc])
            self.edge[forth] = Edge(head[arc], back, 0)
        self.label_exactly()

    cdef void label_exactly(self) noexcept nogil:
        cdef int32_t v, w, e, read = 0, size = 1
        for v in range(self.nodes):
            self.label[v] = self.nodes
            self.active[v] = self.level[v] = NONE
        self.relabels = self.top = self.top_active = self.label[SOURCE] = 0
        self.queue[0] = SOURCE
        while read < size:
            v = self.queue[read]
            read += 1
            for e in range(self.first[v], self.first[v + 1]):
                w = self.edge[e].head
                if self.label[w] == self.nodes and self.edge[self.edge[e].twin].room:
                    self.queue[size] = w
                    size += 1
                    self.enter_level(w, self.label[v] + 1)
                    self.vertex[w].current = self.first[w]
                    if self.vertex[w].excess:
                        self.activate(w)

    cdef inline void enter_level(self, int32_t v, int32_t label) noexcept nogil:
        cdef int32_t after = self.level[label]
        self.label[v] = label
        self.vertex[v].before = NONE
        self.vertex[v].after = after
        if after != NONE:
            self.vertex[after].before = v
        self.level[label] = v
        self.top = max(self.top, label)

    cdef inline void leave_level(self, int32_t v) noexcept nogil:
        cdef Vertex* own = &self.vertex[v]
        if own.before == NONE:
            self.level[self.label[v]] = own.after
        else:
            self.vertex[own.before].after = own.after
        if own.after != NONE:
            self.vertex[own.after].before = own.before

    cdef inline void activate(self, int32_t v) noexcept nogil:
        cdef int32_t label = self.label[v]
        self.vertex[v].waiting = self.active[label]
        self.active[label] = v
        self.top_active = max(self.top_active, label)

    cdef inline void give(self, int32_t v, int64_t amount) noexcept nogil:
        if amount and not self.vertex[v].excess and v != SOURCE and self.label[v] < self.nodes:
            self.activate(v)
        self.vertex[v].excess += amount

    cdef int settle(self) except -1:
        """Push until all excess is at the source, or cut off from it."""
        cdef int32_t v
        while self.top_active:
            v = self.active[self.top_active]
            if v == NONE:
                self.top_active -= 1
                continue
            self.active[self.top_active] = self.vertex[v].waiting
            self.discharge(v)
            if self.relabels > RELABELS_PER_NODE * self.nodes:
                self.label_exactly()
            self.work += 1
            if self.work > WORK_BETWEEN_SIGNALS:
                self.work = 0
                PyErr_CheckSignals()
        return 0

    cdef inline void discharge(self, int32_t v) noexcept nogil:
        """Push the node's excess one level down. If some is left, raise its label."""
        cdef Vertex* own = &self.vertex[v]
        cdef Edge* edge
        cdef int32_t e, below = self.label[v] - 1
        cdef int64_t amount
        for e in range(own.current, self.first[v + 1]):
            edge = &self.edge[e]
            if edge.room and self.label[edge.head] == below:
                amount = min(own.excess, edge.room)
                edge.room -= amount
                self.edge[edge.twin].room += amount
                own.excess -= amount
                self.give(edge.head, amount)
                if not own.excess:
                    own.current = e
                    return
        self.relabel(v)

    cdef inline void relabel(self, int32_t v) noexcept nogil:
        cdef int32_t e, old = self.label[v], lowest = self.nodes - 1
        self.relabels += 1
        self.leave_level(v)
        self.label[v] = self.nodes
        if self.level[old] == NONE:
            self.cut_off_above(old)
            return
        for e in range(self.first[v], self.first[v + 1]):
            if self.edge[e].room and self.label[self.edge[e].head] < lowest:
                lowest = self.label[self.edge[e].head]
                self.vertex[v].current = e
        if lowest + 1 < self.nodes:
            self.enter_level(v, lowest + 1)
            self.activate(v)

    cdef void cut_off_above(self, int32_t gap) noexcept nogil:
        """No way to the source can pass an empty level."""
        cdef int32_t label, v
        for label in range(gap + 1, self.top + 1):
            v = self.level[label]
            while v != NONE:
                self.label[v] = self.nodes
                v = self.vertex[v].after
            self.level[label] = self.active[label] = NONE
        self.top = gap - 1
