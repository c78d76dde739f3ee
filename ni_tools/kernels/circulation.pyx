"""A circulation of least cost by the primal-dual method: shortest paths, and then a maximum flow along them.

Flow and potentials always agree: no edge with room has a reduced length below 0. After a change, each arc that breaks
this is filled or emptied, and only the imbalance that this leaves is routed again.
"""

import numpy as np

from ni_tools.kernels.maxflow import Stopped

from libc.stdint cimport int8_t, int32_t, int64_t

cdef extern from "wide.h":
    ctypedef long long wide "__int128"

cdef struct Edge:
    int64_t room
    int64_t length
    int32_t head
    int32_t twin

cdef struct Node:
    int64_t potential
    int64_t excess
    int64_t distance
    int32_t level
    int32_t current
    int32_t tries

cdef struct Entry:
    int64_t distance
    int32_t node

cdef int32_t TRIES = 12
cdef int64_t FAR = 1LL << 60
cdef int64_t ENDLESS = 1LL << 40


cdef class Circulation:
    cdef readonly int64_t scans
    cdef int32_t nodes, arcs, settled, unbalanced, lacking, heap_size
    cdef int32_t[::1] first, forward, order, queue, path, with_excess, with_lack
    cdef Edge* edge
    cdef Node* node
    cdef Entry* heap
    cdef list memory

    def __init__(self, int32_t nodes, tail, head, const int64_t[::1] potential):
        self.nodes = nodes
        self.arcs = len(tail)
        starts = np.concatenate([tail, head])
        by_start = np.argsort(starts, kind="stable")
        cdef int32_t[::1] position = np.empty(2 * self.arcs, np.int32)
        np.asarray(position)[by_start] = np.arange(2 * self.arcs)
        self.first = np.append(0, np.cumsum(np.bincount(starts, minlength=nodes))).astype(np.int32)
        self.forward = position[: self.arcs]
        self.order, self.queue, self.path, self.with_excess, self.with_lack = np.empty((5, nodes + 1), np.int32)
        self.memory = []
        self.edge = <Edge*>self.zeroed(2 * self.arcs * sizeof(Edge))
        self.node = <Node*>self.zeroed(nodes * sizeof(Node))
        self.heap = <Entry*>self.zeroed((2 * self.arcs + nodes) * sizeof(Entry))

        cdef const int32_t[::1] tails = tail, heads = head
        cdef int32_t arc, v, there, back
        for arc in range(self.arcs):
            there = position[arc]
            back = position[self.arcs + arc]
            self.edge[there] = Edge(0, 0, heads[arc], back)
            self.edge[back] = Edge(0, 0, tails[arc], there)
        for v in range(nodes):
            self.node[v] = Node(potential[v], 0, FAR, -1, 0, 0)

    cdef void* zeroed(self, size_t size) except NULL:
        cdef int64_t[::1] block = np.zeros(size // 8 + 1, np.int64)
        self.memory.append(block)
        return &block[0]

    def solve(self, const int64_t[::1] capacity, const int64_t[::1] length, const int8_t[::1] stop=None):
        cdef int8_t never = 0
        cdef const int8_t* stopped = &never
        if stop is not None:
            stopped = &stop[0]
        cdef wide cost = 0
        cdef int32_t arc
        with nogil:
            self.take_in(capacity, length)
            while self.unbalanced and not stopped[0]:
                self.reprice()
                while self.unbalanced and not stopped[0] and self.fill_shortest_paths():
                    pass
            for arc in range(self.arcs):
                cost += <wide>length[arc] * self.edge[self.edge[self.forward[arc]].twin].room
        if self.unbalanced:
            raise Stopped
        cdef object high = <int64_t>(cost >> 62), low = <int64_t>(cost & ((1LL << 62) - 1))
        return (high << 62) + low

    cdef void take_in(self, const int64_t[::1] capacity, const int64_t[::1] length) noexcept nogil:
        """Make each arc's flow agree with its capacity and the potentials, and list the nodes out of balance."""
        cdef int32_t arc, v
        cdef int64_t before, flow, reduced, origin = self.node[0].potential
        cdef Edge* there
        cdef Edge* back
        for arc in range(self.arcs):
            there = &self.edge[self.forward[arc]]
            back = &self.edge[there.twin]
            before = back.room
            reduced = length[arc] + self.node[back.head].potential - self.node[there.head].potential
            flow = 0 if reduced > 0 else capacity[arc] if reduced < 0 else min(before, capacity[arc])
            there.room = capacity[arc] - flow
            there.length = length[arc]
            back.room = flow
            back.length = -length[arc]
            if flow != before:
                self.node[there.head].excess += flow - before
                self.node[back.head].excess -= flow - before
        self.unbalanced = self.lacking = 0
        for v in range(self.nodes):
            self.node[v].potential -= origin
            if self.node[v].excess > 0:
                self.with_excess[self.unbalanced] = v
                self.unbalanced += 1
            elif self.node[v].excess < 0:
                self.with_lack[self.lacking] = v
                self.lacking += 1
        self.scans += self.arcs

    cdef void reprice(self) noexcept nogil:
        """Move the potentials so that paths of no reduced length lead from the excess to every lack."""
        cdef int32_t i
        cdef int64_t excess = 0
        for i in range(self.unbalanced):
            excess += self.node[self.with_excess[i]].excess
        cdef int64_t farthest = self.search(&self.with_excess[0], self.unbalanced, excess, False)
        cdef Node* reached
        for i in range(self.settled):
            reached = &self.node[self.order[i]]
            reached.potential += reached.distance - farthest
        self.forget_distances()

    cdef int64_t search(self, const int32_t* starts, int32_t count, int64_t wanted, bint backwards) noexcept nogil:
        """Dijkstra's method, until the nodes found lack so much. They go into `order`. Returns the last distance.

        Most reduced lengths are 0, so a node at the present distance skips the heap.
        """
        cdef Node* node = self.node
        cdef Edge* edge = self.edge
        cdef int32_t* order = &self.order[0]
        cdef int32_t e, v, w, read = 0, found = count
        cdef int64_t distance = 0, onward
        cdef Entry nearest
        for e in range(count):
            order[e] = starts[e]
            node[starts[e]].distance = 0
        self.heap_size = 0
        while wanted > 0 and (read < found or self.heap_size):
            if read == found:
                nearest = self.pop()
                if nearest.distance > node[nearest.node].distance:
                    continue
                distance = nearest.distance
                order[found] = nearest.node
                found += 1
            v = order[read]
            read += 1
            wanted += min(0, node[v].excess)
            self.scans += self.first[v + 1] - self.first[v]
            for e in range(self.first[v], self.first[v + 1]):
                if (edge[edge[e].twin].room if backwards else edge[e].room) == 0:
                    continue
                w = edge[e].head
                onward = edge[e].length + node[v].potential - node[w].potential
                onward = distance - onward if backwards else distance + onward
                if onward >= node[w].distance:
                    continue
                node[w].distance = onward
                if onward == distance:
                    order[found] = w
                    found += 1
                else:
                    self.push(Entry(onward, w))
        self.settled = found
        return distance

    cdef void forget_distances(self) noexcept nogil:
        cdef int32_t i
        for i in range(self.settled):
            self.node[self.order[i]].distance = FAR
        for i in range(self.heap_size):
            self.node[self.heap[i].node].distance = FAR

    cdef inline void push(self, Entry entry) noexcept nogil:
        cdef int32_t at = self.heap_size
        self.heap_size += 1
        while at and self.heap[(at - 1) >> 1].distance > entry.distance:
            self.heap[at] = self.heap[(at - 1) >> 1]
            at = (at - 1) >> 1
        self.heap[at] = entry

    cdef inline Entry pop(self) noexcept nogil:
        cdef Entry* heap = self.heap
        self.heap_size -= 1
        cdef Entry nearest = heap[0], last = heap[self.heap_size]
        cdef int32_t at = 0, child = 1
        while child < self.heap_size:
            child += child + 1 < self.heap_size and heap[child + 1].distance < heap[child].distance
            if heap[child].distance >= last.distance:
                break
            heap[at] = heap[child]
            at = child
            child = 2 * at + 1
        heap[at] = last
        return nearest

    cdef bint fill_shortest_paths(self) noexcept nogil:
        """One round of augmenting paths, on the edges of no reduced length. Could any be sent?

        Levels count back from the lacks. Forwards, those edges fan out over a whole tree of shortest paths.
        """
        cdef Node* node = self.node
        cdef Edge* edge = self.edge
        cdef int32_t* queue = &self.queue[0]
        cdef int32_t i, e, v, w, read = 0, found = 0, kept = 0
        cdef bint reaches_an_excess = False
        for i in range(self.lacking):
            v = self.with_lack[i]
            if node[v].excess:
                self.with_lack[found] = v
                queue[found] = v
                node[v].level = 0
                found += 1
        self.lacking = found
        while read < found:
            v = queue[read]
            read += 1
            reaches_an_excess |= node[v].excess > 0
            node[v].current = self.first[v]
            node[v].tries = TRIES
            self.scans += self.first[v + 1] - self.first[v]
            for e in range(self.first[v], self.first[v + 1]):
                w = edge[e].head
                if edge[e].length + node[v].potential == node[w].potential and node[w].level < 0 and edge[edge[e].twin].room:
                    node[w].level = node[v].level + 1
                    queue[found] = w
                    found += 1
        for i in range(self.unbalanced):
            v = self.with_excess[i]
            if node[v].level > 0:
                self.send_from(v)
            if node[v].excess:
                self.with_excess[kept] = v
                kept += 1
        self.unbalanced = kept
        for i in range(found):
            node[queue[i]].level = -1
        return reaches_an_excess

    cdef void send_from(self, int32_t start) noexcept nogil:
        """Depth first, down the levels. A node that leads nowhere goes up a level, until its tries are spent."""
        cdef Node* node = self.node
        cdef Edge* edge = self.edge
        cdef int32_t e, w, end, v = start, depth = 0
        while node[start].excess:
            if node[v].excess < 0:
                depth = self.send_along_path(start, v, depth)
                v = edge[self.path[depth - 1]].head if depth else start
                continue
            e = node[v].current
            end = self.first[v + 1]
            while e < end:
                w = edge[e].head
                if edge[e].room and 0 <= node[w].level < node[v].level and edge[e].length + node[v].potential == node[w].potential:
                    break
                e += 1
            node[v].current = e
            if e < end:
                self.path[depth] = e
                depth += 1
                v = edge[e].head
                continue
            node[v].tries -= 1
            node[v].level = node[v].level + 1 if node[v].tries else -1
            node[v].current = self.first[v]
            self.scans += end - self.first[v]
            if depth:
                depth -= 1
                v = edge[edge[self.path[depth]].twin].head
            elif node[v].level < 0:
                return

    cdef int32_t send_along_path(self, int32_t start, int32_t end, int32_t depth) noexcept nogil:
        """Returns how many of the path's first edges still have room."""
        cdef int32_t i, usable = depth
        cdef int64_t amount = min(self.node[start].excess, -self.node[end].excess)
        cdef Edge* step
        for i in range(depth):
            amount = min(amount, self.edge[self.path[i]].room)
        for i in range(depth - 1, -1, -1):
            step = &self.edge[self.path[i]]
            step.room -= amount
            self.edge[step.twin].room += amount
            if step.room == 0:
                usable = i
        self.node[start].excess -= amount
        self.node[end].excess += amount
        self.scans += depth
        return usable

    def flow(self):
        result = np.empty(self.arcs, np.int64)
        cdef int64_t[::1] flow = result
        cdef int32_t arc
        for arc in range(self.arcs):
            flow[arc] = self.edge[self.edge[self.forward[arc]].twin].room
        return result

    def potentials(self):
        result = np.empty(self.nodes, np.int64)
        cdef int64_t[::1] potential = result
        cdef int32_t v
        for v in range(self.nodes):
            potential[v] = self.node[v].potential - self.node[0].potential
        return result

    def extreme_potentials(self, bint lowest):
        cdef int64_t sign = -1 if lowest else 1
        result = np.full(self.nodes, sign * ENDLESS, np.int64)
        cdef int64_t[::1] potential = result
        cdef int32_t i, v, origin = 0
        with nogil:
            self.search(&origin, 1, FAR, lowest)
            for i in range(self.settled):
                v = self.order[i]
                potential[v] = self.node[v].potential - self.node[0].potential + sign * self.node[v].distance
            self.forget_distances()
        return result
