"""A maximum flow over time, where flow may wait at any node, by augmenting paths.

Whatever can be at a node in one period can be there in all later ones. So a search keeps one label for each node,
its earliest period, and costs about what it would in a static network.

The state is a preflow: `stock[v, t]`, what waits at v after period t, is never below 0. What is still there in the
node's last period has not arrived. A change of lengths takes back only the flow that it makes impossible.
"""

import numpy as np

from ni_tools.kernels.maxflow import Stopped

cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t
from libc.string cimport memcmp

cdef int32_t PATIENCE = 8
cdef int32_t MOST_HOLDINGS = 200
cdef int32_t WASTE = 4
cdef enum:
    ENTRY = 1 << 28  # in the heap, it is a priority times this, plus a node
cdef int64_t MOST = 1LL << 62


@cython.final
cdef class Queues:
    def __init__(self, tail, head, is_total, const int32_t[::1] opens, stock, by_nearness, int64_t coarsest):
        self.coarsest = coarsest
        self.may_displace = True
        self.nodes, periods = stock.shape
        self.arcs = len(tail)
        self.stock = stock
        self.carried = self.flow = np.zeros((self.arcs, periods), np.int64)
        self.spare = np.zeros(periods, np.int64)
        self.is_total = is_total.view(np.uint8)
        self.by_nearness = by_nearness
        # Taking flow back comes first, so that none goes to and fro.
        ends = np.concatenate([head, tail])
        ways = np.concatenate([~np.arange(self.arcs), np.arange(self.arcs)])
        self.ways = ways[np.argsort(ends, kind="stable")].astype(np.int32)
        self.first = np.append(0, np.cumsum(np.bincount(ends, minlength=self.nodes))).astype(np.int32)
        self.heap = np.zeros(self.nodes + 1, np.int64)
        self.is_queued = np.zeros(self.nodes, np.uint8)
        self.arc_memory = np.zeros(self.arcs * sizeof(Arc) + 1, np.uint8)
        self.node_memory = np.zeros(self.nodes * sizeof(Node), np.uint8)
        self.arc = <Arc*>address(self.arc_memory)
        self.node = <Node*>address(self.node_memory)
        self.step_memory = np.zeros(0, np.uint8)
        self.grow_steps()

        cdef const int32_t[::1] tails = tail, heads = head
        cdef int32_t i
        for i in range(self.arcs):
            self.arc[i] = Arc(0, tails[i], heads[i], 0, opens[i], 0, 0, 0, False)

    cdef int grow_steps(self) except -1:
        self.most_steps = 2 * self.most_steps + 2 * self.arcs + 2
        grown = np.zeros(<int64_t>self.most_steps * sizeof(Step), np.uint8)
        grown[: len(self.step_memory)] = self.step_memory
        self.step_memory = grown
        self.step = <Step*>address(grown)

    def solve(
        self,
        const int64_t[::1] capacity,
        const int64_t[::1] length,
        const int64_t[::1] shuts,
        const int32_t[::1] last,
        const int8_t[::1] stop=None,
    ):
        cdef int8_t never = 0
        cdef const int8_t* stopped = &never
        if stop is not None:
            stopped = &stop[0]
        cdef int32_t i, v
        with nogil:
            for i in range(self.nodes):
                v = self.by_nearness[i]
                self.node[v].last = last[v]
                self.node[v].mendings = 0
                self.node[v].priority = -i
            for i in range(self.arcs):
                self.change(i, capacity[i], length[i], shuts[i])
            while self.heap_size:
                self.mend(self.pop())
            for i in range(self.nodes - 1, 0, -1):
                self.gather(self.by_nearness[i])
            self.scans += self.arcs
            self.least = self.coarsest
            while self.least and not stopped[0]:
                self.search_from_each(stopped)
                self.least = self.next_least()
        if stopped[0]:
            raise Stopped
        return self.arrived

    cdef void gather(self, int32_t v) noexcept nogil:
        """Move what is left at this node on, by its quickest ways out.

        So the trickles of many homes join in queues at the bottlenecks, from where a few wide paths take them.
        """
        cdef int32_t i, a, last = self.node[v].last
        cdef Arc* arc
        for i in range(self.first[v], self.first[v + 1]):
            a = self.ways[i]
            if a < 0 or last < 0 or not self.stock[v, last]:
                continue
            arc = &self.arc[a]
            if arc.closes > last and self.node[arc.head].priority > self.node[v].priority:
                self.fill(a)

    cdef void fill(self, int32_t a) noexcept nogil:
        """As early as it can, with what no later departure from its tail needs."""
        cdef Arc* arc = &self.arc[a]
        cdef int64_t* stock = &self.stock[arc.tail, 0]
        cdef int32_t t, last = self.node[arc.tail].last
        cdef int64_t amount, moved = 0
        self.spare[last] = stock[last]
        for t in range(last - 1, -1, -1):
            self.spare[t] = min(self.spare[t + 1], stock[t])
        self.book(a, -1)
        for t in range(arc.opens, arc.closes):
            amount = min(self.spare[t] - moved, arc.capacity - self.carried[a, t])
            if amount:
                self.carried[a, t] += amount
                moved += amount
                arc.used_until = max(arc.used_until, t + 1)
                arc.was_used = True
        self.book(a, 1)

    cdef int64_t next_least(self) noexcept nogil:
        """Wide paths come first, as narrow ones would break the flow into ever more pieces. 0 ends the rounds."""
        if self.least == 1:
            return 0
        return max(1, self.least // (2 if self.least > self.coarsest // 32 else 16))

    cdef int search_from_each(self, const int8_t* stopped) except -1 nogil:
        cdef int32_t i, v
        cdef bint found
        self.next_priority = 0
        for i in range(self.nodes):
            v = self.by_nearness[i]
            self.node[v].label = self.node[v].hopeless = self.node[v].last + 1
            self.node[v].priority = i
        for i in range(self.nodes - 1, -1, -1):  # the farthest have least choice
            v = self.by_nearness[i]
            while not stopped[0] and self.is_worth_a_search(v):
                found = self.find_path(v)
                if found:
                    self.send(self.room_on_path())
                self.end_search(found)
        return 0

    cdef void change(self, int32_t a, int64_t capacity, int64_t length, int64_t shuts) noexcept nogil:
        """Its flow sets out as before, as far as it still can."""
        cdef Arc* arc = &self.arc[a]
        cdef int64_t spare = -length if arc.head == SINK else self.node[arc.head].last + 1 - length
        cdef int32_t closes = max(0, min(spare, self.node[arc.tail].last + 1, shuts))
        cdef int32_t t, opens = max(0, closes - 1) if self.is_total[a] else arc.first_open
        cdef int32_t new_length = 0 if arc.head == SINK or not closes else length
        cdef bint is_changed = capacity != arc.capacity or closes != arc.closes or new_length != arc.length
        if is_changed and arc.used_until:
            self.book(a, -1)
            for t in range(arc.used_until):
                self.carried[a, t] = min(self.carried[a, t], capacity) if opens <= t < closes else 0
        arc.capacity = capacity
        arc.length = new_length
        arc.opens = opens
        arc.closes = closes
        if is_changed and arc.used_until:
            arc.used_until = min(arc.used_until, closes)
            self.book(a, 1)
            self.push(arc.head)

    cdef void book(self, int32_t a, int64_t sign) noexcept nogil:
        """Enter all of an arc's flow in the stocks at its ends, or take it out."""
        cdef Arc* arc = &self.arc[a]
        cdef int64_t so_far = 0
        cdef int32_t t
        for t in range(self.stock.shape[1]):
            so_far += sign * self.carried[a, t]
            self.stock[arc.tail, t] -= so_far
            if arc.head != SINK and t + arc.length < self.stock.shape[1]:
                self.stock[arc.head, t + arc.length] += so_far
        if arc.head == SINK:
            self.arrived += so_far

    cdef void mend(self, int32_t v) noexcept nogil:
        """Take back the flow that leaves this node before it is there. Its next nodes may then need mending."""
        cdef int32_t t, i, a
        cdef int64_t amount
        cdef Arc* arc
        self.node[v].mendings += 1
        for t in range(self.node[v].last + 1):
            i = self.first[v + 1]
            while self.stock[v, t] < 0:
                i -= 1
                a = self.ways[i]
                arc = &self.arc[a]
                if t >= arc.used_until or not self.carried[a, t]:
                    continue
                # Little by little, a shortage could go round a cycle without end.
                amount = self.carried[a, t]
                if self.node[v].mendings < PATIENCE:
                    amount = min(amount, -self.stock[v, t])
                self.carried[a, t] -= amount
                self.add(v, t, self.stock.shape[1], amount)
                if arc.head == SINK:
                    self.arrived -= amount
                else:
                    self.add(arc.head, t + arc.length, self.stock.shape[1], -amount)
                    self.push(arc.head)

    cdef inline void add(self, int32_t v, int32_t start, int32_t end, int64_t amount) noexcept nogil:
        cdef int64_t* stock = &self.stock[v, 0]
        cdef int32_t t
        for t in range(start, end):
            stock[t] += amount

    cdef inline bint is_worth_a_search(self, int32_t v) noexcept nogil:
        cdef Node* node = &self.node[v]
        return v != SINK and 0 <= node.last < node.hopeless and self.stock[v, node.last] >= self.least

    cdef int find_path(self, int32_t start) except -1 nogil:
        """Tell whether a path leads from this node's stock to the sink. The last step is then its end."""
        cdef bint found = False
        self.steps = 0
        self.reach(Step(start, self.node[start].last, 0, 0, -1))
        while self.heap_size and not found:
            if self.steps + 2 * self.arcs >= self.most_steps:
                with gil:
                    self.grow_steps()
            found = self.scan(self.pop())
        return found

    cdef void end_search(self, bint found) noexcept nogil:
        """Clear the labels. If no path was found, all that was reached is hopeless for the rest of this round."""
        cdef int32_t i
        cdef Node* node
        for i in range(self.steps):
            node = &self.node[self.step[i].node]
            node.label = node.hopeless = node.hopeless if found else node.label
            self.is_queued[self.step[i].node] = False
        self.heap_size = 0

    cdef inline void reach(self, Step step) noexcept nogil:
        """It can take the place of flow that waits there, and so be there as early as that."""
        cdef int64_t* stock = &self.stock[step.node, 0]
        cdef int32_t t = step.arrival
        if self.may_displace or step.before < 0:
            while t and stock[t - 1] >= self.least:
                t -= 1
        self.node[step.node].label = t
        self.node[step.node].step = self.steps
        self.step[self.steps] = step
        self.steps += 1
        self.push(step.node)

    cdef inline bint scan(self, int32_t v) noexcept nogil:
        """Take the first copy with room of each arc. Was the sink reached? That is then the last step."""
        cdef int32_t i, way, t, end, label = self.node[v].label, before = self.node[v].step
        cdef Arc* arc
        cdef int64_t* carried
        self.scans += self.first[v + 1] - self.first[v]
        for i in range(self.first[v], self.first[v + 1]):
            way = self.ways[i]
            if way < 0:
                arc = &self.arc[~way]
                if not (arc.used_until and self.may_displace):
                    continue
                carried = &self.carried[~way, 0]
                t = max(0, label - arc.length)
                end = min(arc.used_until, self.node[arc.tail].label)
                while t < end and carried[t] < self.least:
                    t += 1
                if t < end:
                    self.reach(Step(arc.tail, t, way, t, before))
                continue
            arc = &self.arc[way]
            carried = &self.carried[way, 0]
            t = max(label, arc.opens)
            end = arc.closes if arc.head == SINK else min(arc.closes, self.node[arc.head].label - arc.length)
            while t < end and t < arc.used_until and arc.capacity - carried[t] < self.least:
                t += 1
            if t >= end or arc.capacity < self.least:
                continue
            if arc.head == SINK:
                self.step[self.steps] = Step(SINK, 0, way, t, before)
                self.steps += 1
                return True
            self.reach(Step(arc.head, t + arc.length, way, t, before))
        return False

    cdef inline int32_t departure(self, Step* step) noexcept nogil:
        return step.period if step.way >= 0 else step.period + self.arc[~step.way].length

    cdef int64_t room_on_path(self) noexcept nogil:
        cdef Step* step = &self.step[self.steps - 1]
        cdef Step* before
        cdef int64_t room = MOST
        cdef int32_t t
        while step.before >= 0:
            before = &self.step[step.before]
            if step.way >= 0:
                room = min(room, self.arc[step.way].capacity - self.carried[step.way, step.period])
            else:
                room = min(room, self.carried[~step.way, step.period])
            for t in range(self.departure(step), before.arrival):
                room = min(room, self.stock[before.node, t])
            step = before
        return min(room, self.stock[step.node, step.arrival])

    cdef void send(self, int64_t amount) noexcept nogil:
        cdef Step* step = &self.step[self.steps - 1]
        cdef Step* before
        cdef int32_t leaves, hops = 0
        while step.before >= 0:
            before = &self.step[step.before]
            if step.way >= 0:
                self.carried[step.way, step.period] += amount
                self.arc[step.way].used_until = max(self.arc[step.way].used_until, step.period + 1)
                self.arc[step.way].was_used = True
            else:
                self.carried[~step.way, step.period] -= amount
            leaves = self.departure(step)
            self.add(before.node, before.arrival, leaves, amount)
            self.add(before.node, leaves, before.arrival, -amount)
            step = before
            hops += 1
        self.add(step.node, step.arrival, self.stock.shape[1], -amount)
        self.arrived += amount
        if self.steps > WASTE * hops:
            self.prefer_path(hops)

    cdef void prefer_path(self, int32_t hops) noexcept nogil:
        """It was hard to find, and often has room in another period. So searches that meet it follow it."""
        cdef Step* step = &self.step[self.steps - 1]
        self.next_priority -= hops
        cdef int64_t priority = self.next_priority
        while step.before >= 0:
            step = &self.step[step.before]
            self.node[step.node].priority = priority
            priority += 1

    cdef inline void push(self, int32_t v) noexcept nogil:
        if v == SINK or self.is_queued[v]:
            return
        self.is_queued[v] = True
        cdef int64_t* heap = &self.heap[0]
        cdef int64_t entry = self.node[v].priority * ENTRY + v
        cdef int32_t at = self.heap_size
        self.heap_size += 1
        while at and heap[(at - 1) >> 1] > entry:
            heap[at] = heap[(at - 1) >> 1]
            at = (at - 1) >> 1
        heap[at] = entry

    cdef inline int32_t pop(self) noexcept nogil:
        cdef int64_t* heap = &self.heap[0]
        self.heap_size -= 1
        cdef int32_t top = heap[0] & (ENTRY - 1), size = self.heap_size, at = 0, child = 1
        cdef int64_t moved = heap[size]
        while child < size:
            child += heap[child + 1] < heap[child]
            if heap[child] >= moved:
                break
            heap[at] = heap[child]
            at = child
            child = 2 * at + 1
        heap[at] = moved
        self.is_queued[top] = False
        return top

    def hold_back(self, int32_t first_shelter=2**31 - 1):
        cdef int32_t i, v, way
        with nogil:
            for i in range(self.nodes):
                v = self.by_nearness[i]
                self.node[v].priority = i
                self.node[v].mendings = 0
                if v < first_shelter:
                    self.push(v)
            while self.heap_size:
                v = self.pop()
                self.node[v].mendings += 1
                for i in range(self.first[v], self.first[v + 1]):
                    way = self.ways[i]
                    if way < 0 and self.put_off(~way) and self.node[v].mendings < MOST_HOLDINGS:
                        self.push(self.arc[~way].tail)

    cdef bint put_off(self, int32_t a) noexcept nogil:
        """It carries only what its head needs, as late as it can. Was that a change?"""
        cdef Arc* arc = &self.arc[a]
        cdef int64_t* stock = &self.stock[arc.head, arc.length]
        cdef int64_t needed = 0, amount
        cdef int32_t t
        cdef bint is_changed = False
        if not arc.used_until:
            return False
        self.book(a, -1)
        for t in range(self.stock.shape[1] - arc.length):
            needed = self.spare[t] = max(needed, -stock[t])
        for t in range(arc.closes - 1, arc.opens - 1, -1):
            amount = min(arc.capacity, needed - (self.spare[t - 1] if t else 0))
            is_changed |= amount != self.carried[a, t]
            self.carried[a, t] = amount
            needed -= amount
        arc.used_until = arc.closes
        self.book(a, 1)
        return is_changed

    def saved(self):
        cdef int64_t size = 0
        cdef int32_t a, t
        for a in range(self.arcs):
            size += self.arc[a].used_until
        amounts = np.empty(size, np.int64)
        cdef int64_t[::1] packed = amounts
        size = 0
        for a in range(self.arcs):
            for t in range(self.arc[a].used_until):
                packed[size + t] = self.carried[a, t]
            size += self.arc[a].used_until
        return self.arc_memory.copy(), amounts

    def restore(self, saved):
        cdef Arc* before = <Arc*>address(saved[0])
        cdef const int64_t[::1] packed = saved[1]
        cdef int64_t at = 0
        cdef int32_t a
        for a in range(self.arcs):
            self.put_back(a, before[a], &packed[at] if before[a].used_until else NULL)
            at += before[a].used_until

    cdef void put_back(self, int32_t a, Arc before, const int64_t* amounts) noexcept nogil:
        cdef Arc* arc = &self.arc[a]
        cdef int32_t t, until = max(arc.used_until, before.used_until)
        cdef bint differs = until and (arc.length != before.length or arc.used_until != before.used_until)
        differs = differs or (until and memcmp(&self.carried[a, 0], amounts, until * sizeof(int64_t)))
        if differs:
            self.book(a, -1)
        before.was_used = arc.was_used
        arc[0] = before
        if differs:
            for t in range(until):
                self.carried[a, t] = amounts[t] if t < before.used_until else 0
            self.book(a, 1)

    def joins(self):
        result = np.empty(self.nodes, np.int64)
        cdef int64_t[::1] period = result
        cdef int32_t v
        for v in range(self.nodes):
            period[v] = self.node[v].hopeless
        return result

    def used(self):
        return np.array([a for a in range(self.arcs) if self.arc[a].was_used], np.int32)


cdef void* address(uint8_t[::1] memory):
    return &memory[0]
