"""Walks over a graph."""

import numpy as np

from libc.stdint cimport int8_t, int32_t, int64_t


def search(int32_t nodes, const int32_t[::1] tail, const int32_t[::1] head, const int32_t[::1] starts):
    cdef int32_t e, i, v, w, read = 0, size = 0
    cdef int32_t[::1] latest = np.full(nodes, -1, np.int32), earlier = np.empty(tail.shape[0], np.int32)
    cdef int32_t[::1] queue = np.empty(nodes, np.int32)
    result = np.full(nodes, -1, np.int32)
    cdef int32_t[::1] steps = result
    with nogil:
        for e in range(tail.shape[0]):
            earlier[e], latest[tail[e]] = latest[tail[e]], e
        for i in range(starts.shape[0]):
            if steps[starts[i]] < 0:
                steps[starts[i]], queue[size] = 0, starts[i]
                size += 1
        while read < size:
            v = queue[read]
            read += 1
            e = latest[v]
            while e >= 0:
                w = head[e]
                if steps[w] < 0:
                    steps[w], queue[size] = steps[v] + 1, w
                    size += 1
                e = earlier[e]
    return result


def quickest(
    int32_t nodes,
    const int32_t[::1] tail,
    const int32_t[::1] head,
    const double[::1] time,
    const int32_t[::1] starts,
    const double[::1] no_sooner=None,
):
    cdef int32_t e, i, v, w, size = 0
    cdef bint may_wait = no_sooner is not None
    cdef double arrival
    cdef int32_t[::1] latest = np.full(nodes, -1, np.int32), earlier = np.empty(tail.shape[0], np.int32)
    # A binary heap of nodes by their times, and each node's place in it, or -1.
    cdef int32_t[::1] heap = np.empty(nodes + 1, np.int32), place = np.full(nodes + 1, -1, np.int32)
    result = np.full(nodes + 1, np.inf)
    cdef double[::1] best = result
    with nogil:
        for e in range(tail.shape[0]):
            earlier[e], latest[tail[e]] = latest[tail[e]], e
        for i in range(starts.shape[0]):
            v = starts[i]
            if place[v] < 0:
                best[v], heap[size], place[v] = 0, v, size
                size += 1
        while size:
            v = heap[0]
            size -= 1
            sink(&heap[0], &place[0], &best[0], heap[size], size)
            e = latest[v]
            while e >= 0:
                w = head[e]
                arrival = max(best[v] + time[e], no_sooner[e]) if may_wait else best[v] + time[e]
                if arrival < best[w]:
                    best[w] = arrival
                    if place[w] < 0:
                        place[w] = size
                        size += 1
                    rise(&heap[0], &place[0], &best[0], w)
                e = earlier[e]
    return result[:nodes]


def quickest_flow(
    int32_t nodes,
    const int32_t[::1] tail,
    const int32_t[::1] head,
    const int64_t[::1] time,
    const int64_t[::1] capacity,
    int64_t longest,
    int64_t work,
    const int8_t[::1] stop,
):
    # Shortest paths, a length at a time. Edge 2e is arc e, and edge 2e + 1 is its reverse.
    cdef int32_t arcs = tail.shape[0], e, v, w, size, settled, depth, i
    cdef int32_t[::1] latest = np.full(nodes, -1, np.int32), earlier = np.empty(2 * arcs, np.int32)
    cdef int32_t[::1] end = np.column_stack([head, tail]).ravel()
    cdef int32_t[::1] heap = np.empty(nodes + 1, np.int32), place = np.full(nodes + 1, -1, np.int32)
    cdef int32_t[::1] rank = np.empty(nodes, np.int32), current = np.empty(nodes, np.int32), path = np.empty(nodes, np.int32)
    cdef int64_t[::1] length = np.column_stack([time, np.negative(time)]).ravel(), potential = np.zeros(nodes, np.int64)
    cdef double[::1] best = np.empty(nodes + 1)
    result = np.column_stack([capacity, np.zeros(arcs, np.int64)]).ravel()
    cdef int64_t[::1] room = result
    cdef int64_t amount
    cdef double reached, never = np.inf, hop = 0.5 / nodes    # of two paths that are as quick, the shorter comes first
    with nogil:
        for e in range(2 * arcs):
            earlier[e], latest[end[e ^ 1]] = latest[end[e ^ 1]], e
        while work > 0 and not stop[0]:
            # Settle every node that is no farther than the sink. The sink itself is never put on the heap.
            best[:], place[:], rank[:], work = never, -1, -1, work - nodes
            best[0], heap[0], place[0], size, settled = 0, 0, 0, 1, 0
            while size and (best[1] == never or <int64_t>best[heap[0]] <= <int64_t>best[1]):
                v = heap[0]
                size -= 1
                sink(&heap[0], &place[0], &best[0], heap[size], size)
                rank[v], current[v], e = settled, latest[v], latest[v]
                settled += 1
                while e >= 0:
                    w = end[e]
                    reached = best[v] + (length[e] + potential[v] - potential[w]) + hop
                    if room[e] > 0 and rank[w] < 0 and reached < best[w]:
                        best[w] = reached
                        if w != 1:
                            if place[w] < 0:
                                place[w] = size
                                size += 1
                            rise(&heap[0], &place[0], &best[0], w)
                    e = earlier[e]
            if best[1] == never or <int64_t>best[1] + potential[1] >= longest:
                break
            for v in range(nodes):
                potential[v] += <int64_t>min(best[v], best[1])
            # Fill the paths of that length. They run from earlier nodes to later ones, so none has a cycle.
            rank[1], v, depth = settled, 0, 0
            while True:
                if v == 1:
                    amount = room[path[0]]
                    for i in range(depth):
                        amount = min(amount, room[path[i]])
                    for i in range(depth):
                        room[path[i]] -= amount
                        room[path[i] ^ 1] += amount
                    v, depth = 0, 0
                e = current[v]
                while e >= 0 and not (room[e] > 0 and rank[end[e]] > rank[v] and length[e] + potential[v] == potential[end[e]]):
                    e = earlier[e]
                current[v] = e
                if e >= 0:
                    path[depth], v = e, end[e]
                    depth += 1
                elif depth:
                    depth -= 1
                    rank[v], v = -1, end[path[depth] ^ 1]
                else:
                    break
    return np.ascontiguousarray(result[1::2])


cdef inline void rise(int32_t* heap, int32_t* place, double* key, int32_t v) noexcept nogil:
    cdef int32_t at = place[v], parent
    while at and key[heap[(at - 1) // 2]] > key[v]:
        parent = heap[(at - 1) // 2]
        heap[at], place[parent], at = parent, at, (at - 1) // 2
    heap[at], place[v] = v, at


cdef inline void sink(int32_t* heap, int32_t* place, double* key, int32_t v, int32_t size) noexcept nogil:
    """Put v at the top, and let it down to its place."""
    cdef int32_t at = 0, child = 1
    while child < size:
        if child + 1 < size and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[child]] >= key[v]:
            break
        heap[at] = heap[child]
        place[heap[at]] = at
        at, child = child, 2 * child + 1
    heap[at], place[v] = v, at


cdef inline int32_t root_of(int32_t* parent, int32_t v) noexcept nogil:
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


def pieces(int32_t nodes, const int32_t[::1] tail, const int32_t[::1] head):
    result = np.arange(nodes + 1, dtype=np.int32)
    cdef int32_t[::1] parent = result
    cdef int32_t e, v, w
    with nogil:
        for e in range(tail.shape[0]):
            v, w = root_of(&parent[0], tail[e]), root_of(&parent[0], head[e])
            parent[max(v, w)] = min(v, w)
        for v in range(nodes):
            parent[v] = parent[parent[v]]
    return result[:nodes]


def cancel_cycles(int32_t nodes, const int32_t[::1] tail, const int32_t[::1] head, int64_t[::1] flow):
    cdef int32_t[::1] latest = np.full(nodes, -1, np.int32), earlier = np.empty(tail.shape[0], np.int32)
    cdef int32_t[::1] path = np.empty(nodes, np.int32), depth = np.full(nodes, -1, np.int32)
    cdef int32_t e, i, v, start, top, emptied
    cdef int64_t least
    with nogil:
        for e in range(tail.shape[0]):
            earlier[e], latest[tail[e]] = latest[tail[e]], e
        # A depth-first search. latest[v] is the arc by which the path leaves v, and -1 once v is on no cycle.
        for start in range(nodes):
            top, path[0], depth[start] = 0, start, 0
            while top >= 0:
                v = path[top]
                e = latest[v]
                if e < 0:
                    depth[v], top = -1, top - 1
                elif flow[e] == 0 or latest[head[e]] < 0:
                    latest[v] = earlier[e]
                elif depth[head[e]] < 0:
                    top += 1
                    path[top], depth[head[e]] = head[e], top
                else:
                    least, emptied = flow[e], top
                    for i in range(top, depth[head[e]] - 1, -1):
                        if flow[latest[path[i]]] <= least:
                            least, emptied = flow[latest[path[i]]], i
                    for i in range(depth[head[e]], top + 1):
                        flow[latest[path[i]]] -= least
                    while top > emptied:
                        depth[path[top]], top = -1, top - 1
