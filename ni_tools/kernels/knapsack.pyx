"""The 0/1 knapsack, on Pareto lists, so that the size of the costs does not matter."""

from libc.stdlib cimport free, malloc, qsort

cdef enum:
    MOST_STATES = 1 << 18
    CORE = 128


cdef struct State:
    int64_t cost
    int64_t gain
    int32_t item      # the last item taken
    int32_t parent


cdef int by_ratio(const void* left, const void* right) noexcept nogil:
    cdef const Item* a = <const Item*>left
    cdef const Item* b = <const Item*>right
    if a.ratio != b.ratio:
        return -1 if a.ratio > b.ratio else 1
    return a.group - b.group


cdef void sort_items(Item* items, int64_t count) noexcept nogil:
    qsort(items, count, sizeof(Item), by_ratio)


cdef int pack(Item* items, int64_t count, int64_t budget) noexcept nogil:
    """Mark the best of the sorted items as taken. Returns -1 if memory ran out.

    Only the CORE items on each side of the first that does not fit are in doubt, and past MOST_STATES the best
    packing so far stands. Plans are only proposals, and no bound rests on this.
    """
    cdef int64_t i, fitting = 0, left = budget
    while fitting < count and items[fitting].cost <= left:
        left -= items[fitting].cost
        fitting += 1
    for i in range(count):
        items[i].taken = i < fitting - CORE
        budget -= items[i].cost * items[i].taken
    i = max(0, fitting - CORE)
    if pack_core(items + i, min(count, fitting + CORE) - i, budget) < 0:
        return -1
    for i in range(i, count):
        if i >= fitting + CORE:
            items[i].taken = items[i].cost <= budget
        budget -= items[i].cost * items[i].taken
    return 0


cdef int pack_core(Item* items, int64_t count, int64_t budget) noexcept nogil:
    cdef int64_t i, left = budget, best = 0, cost, gain, record, work = 0
    cdef int32_t size = 1, states = 1, winner = -1, kept, old, new, state
    cdef double ratio
    for i in range(count):
        items[i].taken = items[i].cost <= left
        if items[i].taken:
            left -= items[i].cost
            best += items[i].gain
    cdef State* pool = <State*>malloc(MOST_STATES * (sizeof(State) + 2 * sizeof(int32_t)))
    if not pool:
        return -1
    cdef int32_t* front = <int32_t*>(pool + MOST_STATES)
    cdef int32_t* merged = front + MOST_STATES
    pool[0], front[0] = State(0, 0, -1, -1), 0
    for i in range(count):
        work += size
        if size == 0 or states + size > MOST_STATES or work > 64 * MOST_STATES:
            break
        ratio = items[i + 1].ratio * (1 + 1e-12) if i + 1 < count else 0
        kept = old = new = 0
        record = -1
        while True:
            cost = pool[front[new]].cost + items[i].cost if new < size else budget + 1
            if old < size and pool[front[old]].cost <= cost:
                state = front[old]
                cost, gain = pool[state].cost, pool[state].gain
                old += 1
            elif cost <= budget:
                state, gain = states, pool[front[new]].gain + items[i].gain
                pool[state] = State(cost, gain, <int32_t>i, front[new])
                new += 1
            else:
                break
            if gain <= record:
                continue
            record = gain
            if gain > best:
                best, winner = gain, state
            elif (budget - cost) * ratio < best - gain + 1:
                continue
            states += state == states
            merged[kept] = state
            kept += 1
        front, merged, size = merged, front, kept
    if winner >= 0:
        for i in range(count):
            items[i].taken = False
        while winner > 0:
            items[pool[winner].item].taken = True
            winner = pool[winner].parent
    free(pool)
    return 0


def chosen(const int64_t[::1] gain, const int64_t[::1] cost, int64_t budget):
    cdef int32_t i, count = len(gain)
    cdef Item* items = <Item*>malloc((count + 1) * sizeof(Item))
    if not items:
        raise MemoryError
    for i in range(count):
        items[i] = Item(<double>gain[i] / cost[i], gain[i], cost[i], i, 0)
    sort_items(items, count)
    try:
        if pack(items, count, budget) < 0:
            raise MemoryError
        return [items[i].group for i in range(count) if items[i].taken]
    finally:
        free(items)
