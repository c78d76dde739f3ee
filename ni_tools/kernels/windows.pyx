"""What strikes can remove from a load on the arcs: the best plan, and the certified bound.

A group is an arc or node that can be struck. A strike takes down a window of slots in each of
its tiers, as graphs/expanded/groups.py explains. All arithmetic that a bound rests on is in integers.
"""

import numpy as np

cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t
from libc.string cimport memset

from ni_tools.kernels.knapsack cimport Item, pack, sort_items

cdef extern from "wide.h":
    int64_t scaled(int64_t a, int64_t b, int64_t c) nogil

ctypedef fused amount:
    cython.float
    cython.double


def prices(worth, const int64_t[::1] cost, const int32_t[::1] resource, funds):
    cdef int64_t[:, ::1] ratio = np.array([worth, funds], np.int64)
    result = np.empty(cost.shape[0], np.int64)
    cdef int64_t[::1] price = result
    cdef Py_ssize_t g
    with nogil:
        for g in range(cost.shape[0]):
            price[g] = scaled(ratio[0, resource[g]], cost[g], max(1, ratio[1, resource[g]]))
    return result


cdef class Windows:
    cdef const int32_t[::1] tail, head, slot, first_slot, length, first_tier, tier_span
    cdef const int64_t[::1] capacity, cost
    cdef int64_t[::1] load, prefix, best, next_best, balance
    cdef int32_t[::1] queue
    cdef uint8_t[::1] item_bytes, loaded
    cdef const int32_t[::1] group, resource
    cdef Item* items
    cdef int32_t groups, slots

    def __init__(self, nodes, tail, head, capacity, groups, cost):
        self.tail, self.head, self.capacity, self.cost = tail, head, capacity, cost
        self.slot, self.group, self.first_slot, self.length = groups.slot, groups.group, groups.first_slot, groups.length
        self.first_tier, self.tier_span = groups.first_tier, groups.tier_span
        self.resource = groups.resource
        self.groups, self.slots = len(groups), groups.first_slot[len(groups)]
        self.load = np.zeros(self.slots + 1, np.int64)    # the last slot collects what cannot be struck
        self.loaded = np.zeros(self.groups + 1, np.uint8)
        self.prefix = np.zeros((np.diff(groups.first_slot) + np.diff(groups.first_tier)).max(initial=0) + 1, np.int64)
        self.best, self.next_best = np.zeros((2, groups.length.max(initial=0) + 1), np.int64)
        self.queue = np.zeros(len(self.best), np.int32)
        self.balance = np.zeros(nodes, np.int64)
        self.item_bytes = np.empty((int((groups.length // groups.span + 1).sum()) + 1) * sizeof(Item), np.uint8)
        self.items = <Item*>&self.item_bytes[0]

    cdef void unload(self) noexcept nogil:
        cdef int32_t g
        for g in range(self.groups):
            if self.loaded[g]:
                self.loaded[g] = False
                memset(&self.load[self.first_slot[g]], 0, (self.first_slot[g + 1] - self.first_slot[g]) * sizeof(int64_t))
        self.load[self.slots] = 0

    cdef int64_t sum_up(self, int32_t g) noexcept nogil:
        """Start on a group: give each tier a row of `prefix`, with its running load. No strike removes more than the result."""
        cdef int32_t t, tier, span, length = self.length[g]
        cdef int64_t* load = &self.load[self.first_slot[g]]
        cdef int64_t* prefix = &self.prefix[0]
        cdef int64_t peak, running, peaks = 0
        for tier in range(self.first_tier[g], self.first_tier[g + 1]):
            span, peak, running, prefix[0] = self.tier_span[tier], 0, 0, 0
            for t in range(length):
                running += load[t]
                prefix[t + 1] = running
            for t in range(length - span + 1):
                peak = max(peak, prefix[t + span] - prefix[t])
            peaks, load, prefix = peaks + peak, load + length, prefix + length + 1
        return peaks

    cdef inline int64_t held(self, int32_t g, int32_t tier, int32_t start, int32_t until) noexcept nogil:
        """What a strike takes down in the tiers from this one on, before the next strike or the end."""
        cdef int32_t first = self.first_tier[g], j
        cdef int64_t* prefix
        cdef int64_t total = 0
        for j in range(tier, self.first_tier[g + 1] - first):
            prefix = &self.prefix[j * (self.length[g] + 1)]
            total += prefix[min(start + self.tier_span[first + j], until)] - prefix[start]
        return total

    cdef inline int64_t onward(self, int32_t g, int32_t tier, int32_t t) noexcept nogil:
        """best[t], and all the load before t in the tiers from this one on."""
        cdef int32_t j
        cdef int64_t total = self.best[t]
        for j in range(tier, self.first_tier[g + 1] - self.first_tier[g]):
            total += self.prefix[j * (self.length[g] + 1) + t]
        return total

    cdef void restrike(self, int32_t g, int32_t tier, int32_t* following) noexcept nogil:
        """Try each next strike that falls after the tier before this one is back, but before this one is.

        Apart from a term in the first strike alone, its worth is `onward`, so a queue of falling values has the best.
        """
        cdef int32_t t, u, front = 0, back = 0, length = self.length[g]
        cdef int32_t near = self.tier_span[self.first_tier[g] + tier - 1], far = self.tier_span[self.first_tier[g] + tier]
        cdef int64_t value
        for t in range(length - near - 1, -1, -1):
            value = self.onward(g, tier, t + near)
            while back > front and self.onward(g, tier, self.queue[back - 1]) <= value:
                back -= 1
            self.queue[back] = t + near
            back += 1
            front += self.queue[front] >= t + far
            u = self.queue[front]
            value = self.held(g, 0, t, u) + self.best[u]
            if value > self.next_best[t]:
                self.next_best[t] = value
                if following:
                    following[t] = u

    cdef int64_t add_strike(self, int32_t g, int32_t* following) noexcept nogil:
        """best[t] is the most load that k strikes from slot t on remove. Make it so for k + 1.

        `following[t]` gets the slot from which the others fall, if the first is in slot t, and else -1.
        """
        cdef int32_t t, end, tier, length = self.length[g], tiers = self.first_tier[g + 1] - self.first_tier[g]
        cdef int32_t span = self.tier_span[self.first_tier[g + 1] - 1]
        cdef int64_t* best = &self.best[0]
        cdef int64_t* new = &self.next_best[0]
        cdef int64_t* prefix = &self.prefix[0]
        for t in range(length):
            end = min(t + span, length)
            new[t] = best[end] + (prefix[end] - prefix[t] if tiers == 1 else self.held(g, 0, t, end))
            if following:
                following[t] = end
        for tier in range(1, tiers):
            self.restrike(g, tier, following)
        for t in range(length - 1, -1, -1):
            if following and new[t] <= best[t + 1]:
                following[t] = -1
            best[t] = max(new[t], best[t + 1])
        return best[0]

    cdef inline void no_strikes(self, int32_t g) noexcept nogil:
        memset(&self.best[0], 0, (self.length[g] + 1) * sizeof(int64_t))

    cdef int64_t list_gains(
        self, int32_t resource, const int64_t[::1] least, const int64_t[::1] most, int64_t worth, int64_t budget,
        int64_t* forced,
    ) noexcept nogil:
        """Sort into `items` what each further strike on one resource removes, where that is above its price.

        The gains of a group never rise from one strike to the next, since its windows form an interval
        matrix. What the first `least` strikes remove is added to `forced`. Returns the number of items.
        """
        cdef int32_t g
        cdef int64_t k, peak, price, removed, gain, count = 0
        for g in range(self.groups):
            if not self.loaded[g] or most[g] == 0 or self.resource[g] != resource:
                continue
            peak = self.sum_up(g)
            if peak == 0:
                continue
            price = scaled(worth, self.cost[g], budget)
            if peak <= price and least[g] == 0:
                continue
            self.no_strikes(g)
            removed = 0
            for k in range(most[g]):
                gain = self.add_strike(g, NULL) - removed
                removed += gain
                if k < least[g]:
                    forced[0] += gain
                elif gain > price:
                    self.items[count] = Item(<double>gain / self.cost[g], gain, self.cost[g], g, 0)
                    count += 1
                else:
                    break
        sort_items(self.items, count)
        return count

    def crossing(self, const uint8_t[::1] source_side):
        cdef int32_t e, count = 0
        result = np.empty(self.tail.shape[0], np.int32)
        cdef int32_t[::1] arcs = result
        with nogil:
            for e in range(self.tail.shape[0]):
                if source_side[self.tail[e]] > source_side[self.head[e]]:
                    arcs[count] = e
                    count += 1
        return result[:count].copy()

    def best_plan(self, const int32_t[::1] cut, const int64_t[::1] most, funds):
        cdef int64_t i, count, budget, crossing = 0, unused = 0
        cdef int32_t e, g, resource
        cdef int status
        counts = np.zeros(self.groups, np.int64)
        cdef int64_t[::1] strikes = counts
        with nogil:
            self.unload()
            for i in range(cut.shape[0]):
                e = cut[i]
                self.load[self.slot[e]] += self.capacity[e]
                self.loaded[self.group[e]] = True
                crossing += self.capacity[e]
        for resource, budget in enumerate(funds):
            with nogil:
                count = self.list_gains(resource, strikes, most, 0, 1, &unused)
                status = pack(self.items, count, budget)
                for i in range(count):
                    strikes[self.items[i].group] += self.items[i].taken
            if status < 0:
                raise MemoryError
        plan = []
        for g in np.flatnonzero(counts).tolist():
            crossing -= self.place(g, strikes[g], plan)
        return crossing, tuple(plan)

    cdef int64_t place(self, int32_t g, int64_t strikes, list plan) except -1:
        """Add to the plan the best slots for so many strikes on a group. Returns what they remove."""
        cdef int32_t t = 0, length = self.length[g]
        cdef int32_t[:, ::1] following = np.empty((strikes, length), np.int32)
        cdef int64_t k, removed = 0
        with nogil:
            self.sum_up(g)
            self.no_strikes(g)
            for k in range(strikes):
                removed = self.add_strike(g, &following[k, 0])
        while strikes and t < length:
            if following[strikes - 1, t] >= 0:
                plan.append(self.first_slot[g] + t)
                strikes -= 1
                t = following[strikes, t]
            else:
                t += 1
        return removed

    def certify(
        self, const amount[::1] flow, const int32_t[::1] position, double unit, int shift,
        const int8_t[::1] side, const int64_t[::1] least, const int64_t[::1] most, funds, hints,
        int64_t[::1] whole,
    ):
        cdef int32_t e, v, resource
        cdef int64_t x, spare, worth, net = 0, lost = 0
        cdef double hint, proposed, top = 2.0 ** 61, factor = unit * 2.0 ** shift
        cdef int64_t* balance = &self.balance[0]
        cdef int64_t* load = &self.load[0]
        cdef int64_t* kept = NULL if whole is None else &whole[0]
        with nogil:
            self.unload()
            memset(balance, 0, self.balance.shape[0] * sizeof(int64_t))
            for e in range(self.tail.shape[0]):
                proposed = flow[position[e]] * factor
                if not proposed > 0:    # also what is not a number
                    continue
                x = min(<int64_t>min(proposed + 0.5, top), self.capacity[e] << shift)
                if kept:
                    kept[e] = x
                balance[self.head[e]] += x
                balance[self.tail[e]] -= x
                load[self.slot[e]] += x
                self.loaded[self.group[e]] = True
            for v in range(side.shape[0]):
                net += balance[v] if side[v] == 2 else min(balance[v], 0) if side[v] == 0 else 0
        worths = []
        for resource, (spare, hint) in enumerate(zip(funds, hints)):
            worth = <int64_t>min(hint * 2.0 ** shift, top) if hint > 0 else 0
            with nogil:
                worth = self.best_worth(resource, least, most, spare, worth, &lost)
            worths.append(worth)
        return int(net) - int(lost) - sum(worths), tuple(worths)

    cdef int64_t best_worth(
        self, int32_t resource, const int64_t[::1] least, const int64_t[::1] most, int64_t spare, int64_t worth,
        int64_t* lost,
    ) noexcept nogil:
        """Any worth gives a valid bound. The best is at the item where the budget runs out.

        What strikes then remove beyond their price is added to `lost`.
        """
        cdef int64_t i, left = spare, budget = max(spare, 1)
        cdef int64_t count = self.list_gains(resource, least, most, worth, budget, lost)
        for i in range(count):
            left -= self.items[i].cost
            if left < 0:
                worth = max(worth, scaled(self.items[i].gain, spare, self.items[i].cost))
                break
        for i in range(count):
            lost[0] += max(0, self.items[i].gain - scaled(worth, self.items[i].cost, budget))
        return worth
