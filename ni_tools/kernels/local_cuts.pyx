"""For every node at once, the least cost of a cut between it and the sinks, up to a ceiling.

A node that is known to cost at least as much as another could is as good as a sink to that other. The nodes are taken
nearest first, so most searches end after a few steps.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t


cdef class _Paths:
    cdef int32_t[::1] first, head, twin, queue, came_by, seen, touched
    cdef int64_t[::1] room, full, known
    cdef int32_t search, reached, changes

    def __init__(self, int32_t nodes, tail, head, cost, known):
        starts = np.concatenate([tail, head])
        order = np.argsort(starts, kind="stable")
        position = np.empty(len(order), np.int32)
        position[order] = np.arange(len(order))
        self.first = np.append(0, np.cumsum(np.bincount(starts, minlength=nodes))).astype(np.int32)
        self.head = np.concatenate([head, tail])[order]
        self.twin = np.roll(position, len(tail))[order]
        self.full = np.append(cost, np.zeros_like(cost))[order]
        self.room = np.array(self.full)
        self.queue, self.came_by, self.seen = np.zeros((3, nodes), np.int32)
        self.touched = np.zeros(len(order) + 1, np.int32)
        self.known = known

    cdef int32_t find(self, int32_t start, int64_t wanted) noexcept nogil:
        """The nearest node that is known to cost so much, along edges with room, or -1."""
        cdef int32_t e, v, w, read = 0
        self.search += 1
        self.seen[start] = self.search
        self.queue[0] = start
        self.reached = 1
        while read < self.reached:
            v = self.queue[read]
            read += 1
            for e in range(self.first[v], self.first[v + 1]):
                w = self.head[e]
                if self.room[e] and self.seen[w] != self.search:
                    self.seen[w] = self.search
                    self.came_by[w] = e
                    if self.known[w] >= wanted:
                        return w
                    self.queue[self.reached] = w
                    self.reached += 1
        return -1

    cdef int64_t send(self, int32_t start, int32_t end, int64_t amount) noexcept nogil:
        cdef int32_t e, v = end
        while v != start:
            amount = min(amount, self.room[self.came_by[v]])
            v = self.head[self.twin[self.came_by[v]]]
        v = end
        while v != start:
            e = self.came_by[v]
            self.room[e] -= amount
            self.room[self.twin[e]] += amount
            self.touched[min(self.changes, self.room.shape[0])] = e
            self.changes = min(self.changes + 1, self.room.shape[0] + 1)
            v = self.head[self.twin[e]]
        return amount

    cdef void clear(self) noexcept nogil:
        cdef int32_t i, e
        if self.changes > self.room.shape[0]:
            self.room[:] = self.full
        for i in range(min(self.changes, self.room.shape[0])):
            e = self.touched[i]
            self.room[e] = self.full[e]
            self.room[self.twin[e]] = self.full[self.twin[e]]
        self.changes = 0


def least_cuts(tail, head, cost, is_sink, const int32_t[::1] order, int64_t ceiling):
    result = np.where(is_sink, ceiling, 0).astype(np.int64)
    cdef int64_t[::1] known = result, at_most = np.full(len(result), ceiling, np.int64)
    cdef _Paths paths = _Paths(len(result), tail, head, cost, result)
    cdef int32_t i, j, v, end
    cdef int64_t flow
    with nogil:
        for i in range(order.shape[0]):
            v = order[i]
            flow = known[v]
            while flow < at_most[v]:
                end = paths.find(v, at_most[v])
                if end >= 0:
                    flow += paths.send(v, end, at_most[v] - flow)
                    continue
                for j in range(paths.reached):  # they all lie behind one cut
                    at_most[paths.queue[j]] = min(at_most[paths.queue[j]], flow)
            known[v] = flow
            paths.clear()
    return result
