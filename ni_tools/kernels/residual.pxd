# The residual graph that both max-flow methods work on.
from libc.stdint cimport int32_t, int64_t

cdef enum:
    FREE = 0
    SOURCE = 1
    SINK = 2


cdef struct Edge:
    int32_t head
    int32_t twin      # the opposite edge; room + twin's room is the arc's capacity
    int64_t room


cdef struct Vertex:
    int64_t excess    # inflow less outflow
    int32_t current   # no edge before this one is admissible
    int32_t waiting   # next active vertex of the same label
    int32_t after     # neighbours among all vertices of the same label
    int32_t before
