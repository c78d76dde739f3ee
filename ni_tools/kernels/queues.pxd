cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t

cdef enum:
    SINK = 0

cdef struct Arc:
    int64_t capacity
    int32_t tail
    int32_t head
    int32_t length
    int32_t first_open
    int32_t opens
    int32_t closes      # flow sets out in the periods from `opens` to before this one
    int32_t used_until  # and none has from this one on
    bint was_used

cdef struct Node:
    int64_t priority
    int32_t last
    int32_t label
    int32_t hopeless    # from this period on, no path leads to the sink
    int32_t step        # the one that gave the label
    int32_t mendings

cdef struct Step:
    int32_t node
    int32_t arrival
    int32_t way         # an arc, or its complement if the step takes flow back
    int32_t period      # of that arc's copy
    int32_t before


@cython.final
cdef class Queues:
    cdef readonly int64_t scans
    cdef readonly object flow
    cdef int64_t arrived, next_priority, least, coarsest
    cdef int64_t[:, ::1] carried, stock
    cdef int32_t nodes, arcs, steps, most_steps, heap_size
    cdef bint may_displace  # a path may take flow back, or take the place of flow that waits
    cdef int64_t[::1] spare
    cdef int32_t[::1] first, ways, by_nearness
    cdef int64_t[::1] heap
    cdef const uint8_t[::1] is_total
    cdef uint8_t[::1] is_queued
    cdef Arc* arc
    cdef Node* node
    cdef Step* step
    cdef object arc_memory, node_memory, step_memory

    cdef int grow_steps(self) except -1
    cdef void gather(self, int32_t v) noexcept nogil
    cdef void fill(self, int32_t a) noexcept nogil
    cdef int64_t next_least(self) noexcept nogil
    cdef int search_from_each(self, const int8_t* stopped) except -1 nogil
    cdef void change(self, int32_t a, int64_t capacity, int64_t length, int64_t shuts) noexcept nogil
    cdef void book(self, int32_t a, int64_t sign) noexcept nogil
    cdef void mend(self, int32_t v) noexcept nogil
    cdef inline void add(self, int32_t v, int32_t start, int32_t end, int64_t amount) noexcept nogil
    cdef inline bint is_worth_a_search(self, int32_t v) noexcept nogil
    cdef int find_path(self, int32_t start) except -1 nogil
    cdef void end_search(self, bint found) noexcept nogil
    cdef inline void reach(self, Step step) noexcept nogil
    cdef inline bint scan(self, int32_t v) noexcept nogil
    cdef inline int32_t departure(self, Step* step) noexcept nogil
    cdef int64_t room_on_path(self) noexcept nogil
    cdef void send(self, int64_t amount) noexcept nogil
    cdef void prefer_path(self, int32_t hops) noexcept nogil
    cdef inline void push(self, int32_t v) noexcept nogil
    cdef inline int32_t pop(self) noexcept nogil
    cdef bint put_off(self, int32_t a) noexcept nogil
    cdef void put_back(self, int32_t a, Arc before, const int64_t* amounts) noexcept nogil
