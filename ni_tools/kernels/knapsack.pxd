from libc.stdint cimport int32_t, int64_t


cdef struct Item:
    double ratio
    int64_t gain
    int64_t cost
    int32_t group
    int32_t taken


cdef void sort_items(Item* items, int64_t count) noexcept nogil
cdef int pack(Item* items, int64_t count, int64_t budget) noexcept nogil
