"""Augmenting paths over time, where flow may wait anywhere. Nothing rests on it: queued_flows.py checks what it finds.

What can be at a vertex in one period can be there in all later ones, so a search keeps only its earliest period.
"""

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t

cdef enum:
    # The columns of a move. Its edge is complemented where it takes flow back.
    VERTEX, ARRIVES, LEAVES, EDGE, PERIOD, PREVIOUS, COLUMNS


@cython.final
cdef class WaitingPaths:
    cdef const int32_t[::1] first, edges, tail, head, length, closes, kind
    cdef const int64_t[:, ::1] capacity
    cdef int64_t[:, ::1] flow, stock
    cdef int32_t[::1] used_until, earliest, dead_from, latest_move
    cdef int32_t[:, ::1] moves
    cdef int64_t[::1] rank, heap
    cdef unsigned char[::1] is_in_heap
    cdef int32_t move_count, heap_size, last
    cdef int64_t least, best_rank

    def __init__(self, tail, head, length, kind, flow, used_until, stock):
        self.tail, self.head, self.length, self.kind = tail, head, length, kind
        self.flow, self.used_until, self.stock = flow, used_until, stock
        vertices, self.last = len(stock), stock.shape[1] - 1
        ends = np.append(head, tail)
        numbers = np.arange(len(tail), dtype=np.int32)
        self.edges = np.append(~numbers, numbers)[np.argsort(ends, kind="stable")]
        self.first = np.append(0, np.bincount(ends, minlength=vertices).cumsum()).astype(np.int32)
        self.moves = np.zeros((4 * len(tail) + 4, COLUMNS), np.int32)
        self.latest_move = np.zeros(vertices, np.int32)
        self.heap = np.zeros(vertices + 1, np.int64)
        self.is_in_heap = np.zeros(vertices, np.uint8)

    def drift(self, const int64_t[:, ::1] capacity, const int32_t[::1] closes, const int32_t[::1] too_late, edges):
        cdef const int32_t[::1] in_order = edges
        cdef int64_t[::1] spare = np.zeros(self.last + 1, np.int64)
        cdef int64_t moved, amount
        cdef int32_t i, edge, tail, head, t, end
        for i in range(in_order.shape[0]):
            edge = in_order[i]
            tail, head = self.tail[edge], self.head[edge]
            moved, spare[self.last] = 0, self.stock[tail, self.last]
            if not spare[self.last] or not capacity[self.kind[edge], self.last]:
                continue
            for t in range(self.last - 1, -1, -1):
                spare[t] = min(spare[t + 1], self.stock[tail, t])
            end = min(closes[edge], too_late[head] - self.length[edge])
            for t in range(self.last + 1):
                amount = min(spare[t] - moved, capacity[self.kind[edge], t] - self.flow[edge, t]) if t < end else 0
                if amount:
                    self.flow[edge, t] += amount
                    self.used_until[edge] = max(self.used_until[edge], t + 1)
                    moved += amount
                self.stock[tail, t] -= moved
                if t + self.length[edge] <= self.last:
                    self.stock[head, t + self.length[edge]] += moved

    def send(self, capacity, closes, too_late, rank, const int32_t[::1] starts, int64_t least):
        cdef int32_t i, start, t
        self.capacity, self.closes, self.least = capacity, closes, least
        self.rank, self.best_rank = rank.copy(), 0
        dead_from = too_late.copy()
        self.dead_from, self.earliest = dead_from, too_late.copy()
        for i in range(starts.shape[0]):
            start = starts[i]
            while self.stock[start, self.last] >= least and self.waits_from(start, self.last) < self.dead_from[start]:
                PyErr_CheckSignals()
                self.search(start)
        return dead_from

    cdef inline int32_t waits_from(self, int32_t vertex, int32_t period) noexcept:
        """Return the earliest period from which enough waits at this vertex until that one."""
        while period and self.stock[vertex, period - 1] >= self.least:
            period -= 1
        return period

    cdef int search(self, int32_t start) except -1:
        """Send flow along one path to vertex 0, or else mark all that was reached as dead."""
        cdef int32_t i, vertex
        cdef bint found = False
        self.move_count = self.heap_size = 0
        self.move(start, self.last, 0, 0, 0, -1)
        while self.heap_size and not found:
            if self.move_count + self.edges.shape[0] > self.moves.shape[0]:
                self.moves = np.concatenate([self.moves, self.moves])
            found = self.scan(self.nearest())
        if found:
            self.carry()
        for i in range(self.move_count):
            vertex = self.moves[i, VERTEX]
            self.is_in_heap[vertex] = False
            if found:
                self.earliest[vertex] = self.dead_from[vertex]
            else:
                self.dead_from[vertex] = self.earliest[vertex]
        return 0

    cdef inline bint scan(self, int32_t vertex) noexcept:
        """Make each move from this vertex that reaches another sooner. Tell whether one has reached vertex 0."""
        cdef int32_t i, edge, t, end, now = self.earliest[vertex], previous = self.latest_move[vertex]
        cdef const int64_t* capacity
        for i in range(self.first[vertex], self.first[vertex + 1]):
            edge = self.edges[i]
            if edge < 0:
                edge = ~edge
                t = max(0, now - self.length[edge])
                end = min(self.used_until[edge], self.earliest[self.tail[edge]])
                while t < end and self.flow[edge, t] < self.least:
                    t += 1
                if t < end:
                    self.move(self.tail[edge], t, t + self.length[edge], ~edge, t, previous)
                continue
            capacity = &self.capacity[self.kind[edge], 0]
            t = now
            end = min(self.closes[edge], self.earliest[self.head[edge]] - self.length[edge])
            while t < end and capacity[t] - (self.flow[edge, t] if t < self.used_until[edge] else 0) < self.least:
                t += 1
            if t < end:
                self.move(self.head[edge], t + self.length[edge], t, edge, t, previous)
                if not self.head[edge]:
                    return True
        return False

    cdef inline void move(
        self, int32_t vertex, int32_t arrives, int32_t leaves, int32_t edge, int32_t period, int32_t previous
    ) noexcept:
        cdef int32_t* move = &self.moves[self.move_count, 0]
        cdef int32_t at = self.heap_size + 1
        cdef int64_t entry = self.rank[vertex] * (1LL << 28) + vertex
        move[VERTEX], move[ARRIVES], move[LEAVES] = vertex, arrives, leaves
        move[EDGE], move[PERIOD], move[PREVIOUS] = edge, period, previous
        self.latest_move[vertex] = self.move_count
        self.move_count += 1
        self.earliest[vertex] = self.waits_from(vertex, arrives)
        if not self.is_in_heap[vertex]:
            self.is_in_heap[vertex] = True
            self.heap_size = at
            while at > 1 and self.heap[at // 2] > entry:
                self.heap[at] = self.heap[at // 2]
                at //= 2
            self.heap[at] = entry

    cdef inline int32_t nearest(self) noexcept:
        """Take the vertex of least rank from the heap, whose top is at position 1."""
        cdef int64_t* heap = &self.heap[0]
        cdef int32_t vertex = heap[1] & ((1 << 28) - 1), at = 1, below = 2
        cdef int64_t entry = heap[self.heap_size]
        self.heap_size -= 1
        while below <= self.heap_size:
            below += below < self.heap_size and heap[below + 1] < heap[below]
            if entry <= heap[below]:
                break
            heap[at] = heap[below]
            at, below = below, 2 * below
        heap[at] = entry
        self.is_in_heap[vertex] = False
        return vertex

    cdef void carry(self) noexcept:
        """Send all that fits along the moves that end with the last. Later searches try a hard path's vertices first."""
        cdef int32_t* move = &self.moves[self.move_count - 1, 0]
        cdef int32_t* before
        cdef int32_t t, edge, hops = 0
        cdef int64_t amount = self.stock[self.moves[0, VERTEX], self.last], rank
        while move[PREVIOUS] >= 0:
            before, edge, t = &self.moves[move[PREVIOUS], 0], move[EDGE], move[PERIOD]
            amount = min(amount, self.flow[~edge, t] if edge < 0 else self.capacity[self.kind[edge], t] - self.flow[edge, t])
            for t in range(move[LEAVES], before[ARRIVES]):
                amount = min(amount, self.stock[before[VERTEX], t])
            move = before
            hops += 1
        self.stock[move[VERTEX], self.last] -= amount
        rank = self.best_rank = self.best_rank - hops
        move = &self.moves[self.move_count - 1, 0]
        while move[PREVIOUS] >= 0:
            before, edge, t = &self.moves[move[PREVIOUS], 0], move[EDGE], move[PERIOD]
            if edge < 0:
                self.flow[~edge, t] -= amount
            else:
                self.flow[edge, t] += amount
                self.used_until[edge] = max(self.used_until[edge], t + 1)
            for t in range(move[LEAVES], before[ARRIVES]):
                self.stock[before[VERTEX], t] -= amount
            for t in range(before[ARRIVES], move[LEAVES]):
                self.stock[before[VERTEX], t] += amount
            if self.move_count > 4 * hops:
                self.rank[before[VERTEX]] = rank
                rank += 1
            move = before
