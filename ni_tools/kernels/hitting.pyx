"""A depth-first search for items, within a budget, that hit every set. Sets may be added as it goes."""

import numpy as np

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t
from libc.stdlib cimport free, malloc

from ni_tools.kernels.maxflow import Stopped


cdef class HittingSets:
    cdef const int64_t[::1] cost
    cdef const int8_t[::1] stop
    cdef int32_t[::1] first, member, barred
    cdef int64_t[::1] slack
    cdef double[::1] merit
    cdef uint8_t[::1] chosen
    cdef int32_t sets
    cdef object accept
    cdef list path
    cdef public int64_t work

    def __init__(self, cost, stop):
        self.cost, self.stop, self.sets, self.path = cost, stop, 0, []
        self.work = 2 ** 62
        self.first, self.member = np.zeros(64, np.int32), np.zeros(64, np.int32)
        self.barred, self.slack = np.zeros(len(cost), np.int32), np.zeros(len(cost), np.int64)
        self.merit, self.chosen = np.zeros(len(cost)), np.zeros(len(cost), np.uint8)

    def add(self, items):
        cdef int32_t end = self.first[self.sets]
        if self.sets + 2 > len(self.first):
            self.first = np.resize(self.first, 2 * len(self.first))
        if end + len(items) > len(self.member):
            self.member = np.resize(self.member, 2 * (end + len(items)))
        for item in items:
            self.member[end] = item
            end += 1
        self.sets += 1
        self.first[self.sets] = end

    def search(self, int64_t budget, accept):
        self.accept = accept
        return bool(self.descend(NULL, 0, 0, budget))

    cdef int32_t unhit(self, const int32_t* known, int32_t count, int32_t seen, int32_t* found) noexcept:
        """Those of the known sets, and of all from `seen` on, that no chosen item hits."""
        cdef int32_t i, j, s, total = 0
        for i in range(count + self.sets - seen):
            s = known[i] if i < count else seen + i - count
            for j in range(self.first[s], self.first[s + 1]):
                if self.chosen[self.member[j]]:
                    break
            else:
                found[total] = s
                total += 1
        return total

    cdef int32_t choose(self, const int32_t* sets, int32_t count, int64_t left) noexcept:
        """The item to branch on, or -1 if these sets cannot all be hit.

        Each set in turn is charged the least that any of its items has still uncharged. The charges sum to a lower bound
        on the cost, and an item adds what it has left to that.
        """
        cdef int32_t i, j, item, usable, fewest = 2 ** 30, narrowest = 0, best = -1
        cdef int64_t charge, spare = left
        for i in range(count):
            for j in range(self.first[sets[i]], self.first[sets[i] + 1]):
                item = self.member[j]
                self.slack[item], self.merit[item] = self.cost[item], 0
        for i in range(count):
            charge = -1
            for j in range(self.first[sets[i]], self.first[sets[i] + 1]):
                item = self.member[j]
                if not self.barred[item] and self.cost[item] <= left and (charge < 0 or self.slack[item] < charge):
                    charge = self.slack[item]
            if charge < 0 or charge > spare:
                return -1
            if charge:
                spare -= charge
                for j in range(self.first[sets[i]], self.first[sets[i] + 1]):
                    if not self.barred[self.member[j]] and self.cost[self.member[j]] <= left:
                        self.slack[self.member[j]] -= charge
        for i in range(count):
            usable = 0
            for j in range(self.first[sets[i]], self.first[sets[i] + 1]):
                usable += self.usable(self.member[j], left, spare)
            if not usable:
                return -1
            if usable < fewest:
                fewest, narrowest = usable, sets[i]
            for j in range(self.first[sets[i]], self.first[sets[i] + 1]):
                self.merit[self.member[j]] += 1.0 / (usable * (self.cost[self.member[j]] + 1e-9))
        for j in range(self.first[narrowest], self.first[narrowest + 1]):
            item = self.member[j]
            if self.usable(item, left, spare) and (best < 0 or self.merit[item] > self.merit[best]):
                best = item
        return best

    cdef inline bint usable(self, int32_t item, int64_t left, int64_t spare) noexcept:
        return not self.barred[item] and self.cost[item] <= left and self.slack[item] <= spare

    cdef int descend(self, const int32_t* known, int32_t count, int32_t seen, int64_t left) except -1:
        cdef int32_t* sets = NULL
        cdef int32_t* older
        cdef int32_t item
        cdef int found
        cdef list tried = []
        try:
            while True:
                if self.stop[0]:
                    raise Stopped
                if sets == NULL or seen < self.sets:
                    older, sets = sets, <int32_t*>malloc((count + self.sets - seen + 1) * sizeof(int32_t))
                    if sets != NULL:
                        count, seen = self.unhit(known if older == NULL else older, count, seen, sets), self.sets
                    free(older)
                    if sets == NULL:
                        raise MemoryError
                if not count:
                    if self.accept(list(self.path)):
                        return 1
                    if seen == self.sets:
                        return 0
                    continue
                self.work -= count
                if self.work < 0:
                    return 1
                item = self.choose(sets, count, left)
                if item < 0:
                    return 0
                self.chosen[item] = True
                self.path.append(item)
                found = self.descend(sets, count, seen, left - self.cost[item])
                self.chosen[item] = False
                self.path.pop()
                if found or not self.cost[item]:  # to go without a free item cannot help
                    return found
                self.barred[item] += 1
                tried.append(item)
                with nogil:  # so that the thread with the clock gets its turn
                    pass
        finally:
            free(sets)
            for item in tried:
                self.barred[item] -= 1
