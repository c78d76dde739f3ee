"""Maximum flow by shortest augmenting paths. Nothing rests on it: flows.py checks the flow and the cut that it finds."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t

ctypedef fused amount:
    int64_t
    object


def steps_from(int32_t start, const int32_t[::1] first, const int32_t[::1] head, const unsigned char[::1] usable):
    result = np.full(first.shape[0] - 1, -1, np.int32)
    cdef int32_t[::1] steps = result, queue = np.empty(first.shape[0], np.int32)
    cdef int32_t v, edge, read = 0, size = 1
    steps[start], queue[0] = 0, start
    while read < size:
        v = queue[read]
        read += 1
        for edge in range(first[v], first[v + 1]):
            if usable[edge] and steps[head[edge]] < 0:
                steps[head[edge]], queue[size] = steps[v] + 1, head[edge]
                size += 1
    return result


def distances(const int32_t[::1] first, const int32_t[::1] head, const int64_t[::1] length, const unsigned char[::1] usable, int64_t never):
    # Bellman and Ford's method, with a ring of the vertices whose distance has fallen.
    cdef int32_t nodes = first.shape[0] - 1, v, w, edge, read = 0, waiting = 1
    result = np.full(nodes, never, np.int64)
    cdef int64_t[::1] distance = result
    cdef int32_t[::1] ring = np.zeros(nodes, np.int32)
    cdef unsigned char[::1] is_waiting = np.zeros(nodes, np.uint8)
    distance[0] = 0
    while waiting:
        v = ring[read]
        read = (read + 1) % nodes
        waiting -= 1
        is_waiting[v] = False
        for edge in range(first[v], first[v + 1]):
            w = head[edge]
            if usable[edge] and distance[v] + length[edge] < distance[w]:
                distance[w] = distance[v] + length[edge]
                if not is_waiting[w]:
                    is_waiting[w] = True
                    ring[(<int64_t>read + waiting) % nodes] = w
                    waiting += 1
    return result


def augment(const int32_t[::1] first, const int32_t[::1] head, const int32_t[::1] twin, amount[::1] room):
    # Paths go down the distance from the sink, which leaves few dead ends, and a vertex with no way down is raised.
    cdef int32_t nodes = first.shape[0] - 1, v, w, edge, depth, lowest, i, read, size, raised
    cdef int32_t[::1] steps = np.empty(nodes, np.int32), queue = np.empty(nodes, np.int32)
    cdef int32_t[::1] path = np.empty(nodes + 1, np.int32), current = np.empty(nodes, np.int32)
    cdef amount least
    while True:
        PyErr_CheckSignals()
        steps[:] = nodes
        steps[1], queue[0], read, size = 0, 1, 0, 1
        while read < size:
            v = queue[read]
            read, current[v] = read + 1, first[v]
            for edge in range(first[v], first[v + 1]):
                w = head[edge]
                if steps[w] == nodes and room[twin[edge]] > 0:
                    steps[w], queue[size] = steps[v] + 1, w
                    size += 1
        if steps[0] == nodes:
            return
        v = depth = raised = 0
        while raised < size and steps[0] < nodes:
            if v == 1:
                least, lowest = room[path[0]], 0
                for i in range(1, depth):
                    if room[path[i]] < least:
                        least, lowest = room[path[i]], i
                for i in range(depth):
                    room[path[i]] = room[path[i]] - least
                    room[twin[path[i]]] = room[twin[path[i]]] + least
                v, depth = head[twin[path[lowest]]], lowest
            edge = current[v]
            while edge < first[v + 1] and not (steps[head[edge]] == steps[v] - 1 and room[edge] > 0):
                edge += 1
            if edge < first[v + 1]:
                current[v] = path[depth] = edge
                v, depth = head[edge], depth + 1
                continue
            lowest, current[v], raised = nodes - 1, first[v], raised + 1
            for edge in range(first[v], first[v + 1]):
                if steps[head[edge]] < lowest and room[edge] > 0 and head[edge] != v:
                    lowest = steps[head[edge]]
            steps[v] = lowest + 1
            if depth:
                depth -= 1
                v = head[twin[path[depth]]]
