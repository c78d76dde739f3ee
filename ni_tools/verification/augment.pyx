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


def pull(
    const int32_t[::1] first,
    const int32_t[::1] head,
    const int32_t[::1] twin,
    int64_t[::1] room,
    const int64_t[::1] wanting,
    const int64_t[::1] wanted,
    const int64_t[::1] first_want,
):
    # A vertex draws what it wants from one that is a step nearer to vertex 0, the farthest vertex first. One that
    # cannot is moved further off. Once no vertex is at some distance, all beyond it are out of reach for good.
    cdef int32_t nodes = first.shape[0] - 1, rounds = first_want.shape[0] - 1, farthest = 0, highest = 0
    cdef int32_t v, w, edge, near, turn
    cdef int64_t i, drawn, moves = 0
    found = steps_from(0, first, head, (np.asarray(room) > 0).view(np.uint8))
    given, lost = np.zeros(rounds, np.int64), np.where(found < 0, 0, rounds)
    cdef int32_t[::1] steps = np.where(found < 0, nodes, found).astype(np.int32)
    cdef int64_t[::1] want = np.zeros(nodes, np.int64), given_by = given, lost_in = lost
    # The vertices at each distance form a ring, through one more entry for that distance. Those that want form a stack.
    cdef int32_t[::1] after = np.arange(2 * nodes + 1, dtype=np.int32), before = np.array(after)
    cdef int32_t[::1] top = np.zeros(nodes + 1, np.int32), below = np.zeros(nodes, np.int32)
    for v in range(1, nodes):
        if steps[v] < nodes:
            join(&after[0], &before[0], v, nodes + steps[v])
            highest = max(highest, steps[v])
    for turn in range(rounds):
        for i in range(first_want[turn], first_want[turn + 1]):
            v = wanting[i]
            if v and wanted[i] and not want[v] and steps[v] < nodes:
                below[v], top[steps[v]], farthest = top[steps[v]], v, max(farthest, steps[v])
            want[v] += wanted[i]
        while farthest:
            v = top[farthest]
            if not v:
                farthest -= 1
                continue
            moves += 1
            if not moves & 0xFFFFF:
                PyErr_CheckSignals()
            near = nodes - 1
            for edge in range(first[v], first[v + 1]):
                w = head[edge]
                if steps[w] == farthest - 1 and room[twin[edge]]:
                    drawn = min(want[v], room[twin[edge]])
                    room[twin[edge]] -= drawn
                    room[edge] += drawn
                    if w and not want[w]:
                        below[w], top[farthest - 1] = top[farthest - 1], w
                    want[w] += drawn
                    want[v] -= drawn
                    if not want[v]:
                        break
                elif steps[w] < near and w != v and room[twin[edge]]:
                    near = steps[w]
            top[farthest] = below[v]
            if not want[v]:
                continue
            after[before[v]], before[after[v]] = after[v], before[v]
            if after[nodes + farthest] != nodes + farthest and near + 1 < nodes:
                farthest = steps[v] = near + 1
                highest = max(highest, farthest)
                join(&after[0], &before[0], v, nodes + farthest)
                below[v], top[farthest] = 0, v
                continue
            steps[v], lost_in[v] = nodes, turn
            while after[nodes + farthest] == nodes + farthest and highest > farthest:
                w = after[nodes + highest]
                while w < nodes:
                    steps[w], lost_in[w] = nodes, turn
                    w = after[w]
                after[w] = before[w] = w
                highest -= 1
        given_by[turn] = want[0]
    return given, lost


cdef inline void join(int32_t* after, int32_t* before, int32_t v, int32_t ring) noexcept:
    after[v], before[v] = after[ring], ring
    before[after[ring]] = v
    after[ring] = v
