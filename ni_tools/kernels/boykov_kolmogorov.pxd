from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t

from ni_tools.kernels.residual cimport Edge, Vertex

cdef enum:
    NO_TREE = 0
    GIVING = 1        # a path with room leads here from a vertex with excess
    TAKING = 2        # a path with room leads from here to a vertex with a deficit
    TERMINAL = 3


cdef struct Member:
    int32_t parent    # the edge from here to the parent, or ROOT, or ORPHAN
    int32_t up        # that edge's head
    int32_t next      # in the queue of vertices to grow from: itself if last, and -1 if not in it
    int32_t stamp     # when `depth` was last known to be right
    int32_t depth
    int32_t tree


cdef class Trees:
    cdef int32_t n, front, back, clock, orphans
    cdef int64_t allowance
    cdef bint whole   # the trees fit the flow, but for what `widened` was told and what `run` will see
    cdef Edge* edge
    cdef Vertex* vertex
    cdef const int32_t* first
    cdef Member* member
    cdef int32_t* orphan
    cdef uint8_t[::1] memory

    cdef void attach(self, Edge* edge, Vertex* vertex, const int32_t* first) noexcept
    cdef void widened(self, int32_t tail, int32_t head) noexcept nogil
    cdef bint run(self, const int8_t* side, int64_t allowance, const int8_t* stop) noexcept nogil
