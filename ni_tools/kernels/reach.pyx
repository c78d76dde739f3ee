"""Breadth-first search."""

import numpy as np

from libc.stdint cimport int32_t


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
