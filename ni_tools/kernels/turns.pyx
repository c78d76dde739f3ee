"""A flow in which parcels take turns, and which has the most out by every period.

The sinks open one period at a time. In each, the parcels that are still at home are offered the new room in their
order. No path takes an arrival back, so what was the most by one period stays so (Minieka, 1973).

The parcels first try routes that disturb nobody. Only for the room that is then left may one take another's place,
and send that one another way. Each path is timed backwards from its arrival, so that it leaves home as late as it can.
"""

import numpy as np

from ni_tools.kernels.maxflow import Stopped

cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from ni_tools.kernels.queues cimport SINK, Arc, Node, Queues, Step

cdef enum:
    NONE = -1


@cython.final
cdef class Turns:
    cdef Queues queues
    cdef int32_t periods, horizon, stamp
    cdef const int32_t[::1] due, lead
    cdef int32_t[::1] gates, gate_closes, rank
    cdef int32_t[::1] way_on  # for each node, the arc by which the last route through it went on
    cdef int32_t[::1] seen    # and the stamp of the last path that was checked for passing it twice

    def __init__(self, Queues queues, capacity, length, shuts, const int32_t[::1] last, due, lead):
        cdef const int64_t[::1] capacities = capacity, lengths = length, ends = shuts
        cdef int32_t i
        self.queues = queues
        self.periods = queues.stock.shape[1]
        self.due = due
        self.lead = lead
        self.rank = np.argsort(queues.by_nearness).astype(np.int32)
        self.way_on = np.full(queues.nodes, NONE, np.int32)
        self.seen = np.zeros(queues.nodes, np.int32)
        for i in range(queues.nodes):
            queues.node[i].last = last[i]
        for i in range(queues.arcs):
            queues.change(i, capacities[i], lengths[i], ends[i])
        self.gates = np.flatnonzero(due != NONE).astype(np.int32)
        self.gate_closes = np.array([queues.arc[gate].closes for gate in self.gates], np.int32)
        queues.least = 1

    def serve(self, const int32_t[::1] home, int64_t[::1] amount, int32_t horizon, const int8_t[::1] stop):
        competes_until = np.full(self.queues.nodes, NONE, np.int32)
        cdef int32_t[::1] competes = competes_until, homes = np.unique(home)
        cdef int32_t[::1] waiting = np.arange(home.shape[0], dtype=np.int32)
        cdef int32_t i, parcel, kept, count = home.shape[0], may_displace
        with nogil:
            self.horizon = 0
            while self.horizon <= horizon and count and not stop[0]:
                self.open_gates()
                for may_displace in range(2):
                    self.start_round(may_displace)
                    kept = 0
                    for i in range(count):
                        parcel = waiting[i]
                        amount[parcel] = self.send_off(home[parcel], amount[parcel], &stop[0])
                        waiting[kept] = parcel
                        kept += amount[parcel] > 0
                    count = kept
                for i in range(homes.shape[0]):
                    if self.queues.node[homes[i]].hopeless < self.too_late(homes[i]):
                        competes[homes[i]] = self.horizon
                self.horizon += 1
        if stop[0]:
            raise Stopped
        return competes_until

    cdef void open_gates(self) noexcept nogil:
        cdef int32_t i, gate
        for i in range(self.gates.shape[0]):
            gate = self.gates[i]
            self.queues.arc[gate].closes = max(0, min(self.gate_closes[i], self.horizon + 1 - self.due[gate]))

    cdef inline int32_t too_late(self, int32_t v) noexcept nogil:
        """Return the first period from which nothing at this node can arrive by the present horizon."""
        return max(0, min(self.queues.node[v].last, self.horizon - self.lead[v]) + 1)

    cdef void start_round(self, bint may_displace) noexcept nogil:
        cdef int32_t v
        cdef Node* node = self.queues.node
        self.queues.may_displace = may_displace
        self.queues.next_priority = 0
        for v in range(self.queues.nodes):
            node[v].label = node[v].hopeless = self.too_late(v)
            node[v].priority = self.rank[v]

    cdef inline int64_t send_off(self, int32_t home, int64_t amount, const int8_t* stopped) except -1 nogil:
        """Send as much of a parcel as can arrive by now, and return the rest."""
        cdef int64_t sent
        cdef bint found
        while amount and self.can_set_out(home) and not stopped[0]:
            sent = 0 if self.queues.may_displace else self.room_on_usual_route(home)
            if sent:
                sent = min(sent, amount)
                self.queues.send(sent)
            else:
                found = self.queues.find_path(home)
                if found:
                    self.adopt_path()
                    sent = min(self.queues.room_on_path(), amount)
                    self.queues.send(sent)
                self.queues.end_search(found)
            amount -= sent
        return amount

    cdef inline bint can_set_out(self, int32_t home) noexcept nogil:
        """Tell whether some are free to leave this home in a period that is not yet known to be hopeless."""
        cdef Node* node = &self.queues.node[home]
        cdef int32_t t
        if not node.hopeless:
            return False
        for t in range(node.hopeless - 1, min(node.last + 1, self.too_late(home))):
            if not self.queues.stock[home, t]:
                return False
        return True

    cdef int64_t room_on_usual_route(self, int32_t home) noexcept nogil:
        """Make the way that flow last took from here the path, and return its room. That saves most searches."""
        cdef Step* step = self.queues.step
        cdef int32_t v = home, steps = 1
        step[0] = Step(home, self.queues.node[home].last, 0, 0, NONE)
        while v != SINK:
            if self.way_on[v] == NONE:
                return 0
            step[steps] = Step(self.queues.arc[self.way_on[v]].head, 0, self.way_on[v], NONE, steps - 1)
            v = step[steps].node
            steps += 1
        self.queues.steps = steps
        return self.queues.room_on_path() if self.make_late() else 0

    cdef void adopt_path(self) noexcept nogil:
        """Time the path that was found as late as it can be. If it disturbs nobody, it becomes the usual route."""
        cdef Step* step = &self.queues.step[self.queues.steps - 1]
        cdef Step* before
        self.stamp += 1
        while step.before != NONE:
            before = &self.queues.step[step.before]
            if self.seen[before.node] == self.stamp:  # to move its steps could put two of them on one copy
                return
            self.seen[before.node] = self.stamp
            if not self.queues.may_displace:
                self.way_on[before.node] = step.way
            step = before
        self.make_late()

    cdef bint make_late(self) noexcept nogil:
        """Move each step to the last copy that serves. Tell whether there is one for each that had none."""
        cdef Step* step = &self.queues.step[self.queues.steps - 1]
        cdef Arc* arc
        cdef int64_t* carried
        cdef int32_t t, needed_by = self.periods
        while step.before != NONE:
            if step.way >= 0:
                arc = &self.queues.arc[step.way]
                carried = &self.queues.carried[step.way, 0]
                t = min(arc.closes - 1, needed_by - arc.length)
                while t > step.period and t >= arc.opens and carried[t] >= arc.capacity:
                    t -= 1
                if t < arc.opens and step.period == NONE:
                    return False
                needed_by = step.period = max(t, step.period)
                step.arrival = step.period + arc.length
            else:
                arc = &self.queues.arc[~step.way]
                carried = &self.queues.carried[~step.way, 0]
                t = min(arc.used_until - 1, needed_by)
                while t > step.period and not carried[t]:
                    t -= 1
                step.arrival = step.period = max(t, step.period)
                needed_by = step.period + arc.length
            step = &self.queues.step[step.before]
        return True

    def arrivals(self, const int32_t[::1] home, const int64_t[::1] amount, const int32_t[::1] group, int32_t groups):
        result = np.zeros((groups, self.horizon + 1), np.int64)
        cdef int64_t[:, ::1] arrived = result
        cdef int64_t left, taken
        cdef int32_t parcel, steps, i, arrival
        cdef Step* step = self.queues.step
        with nogil:
            self.seen[:] = 0
            for parcel in range(home.shape[0]):
                left = amount[parcel]
                while left:
                    steps = self.trace(home[parcel])
                    taken = self.take_away(1, steps, left)
                    left -= taken
                    arrival = 0
                    for i in range(1, steps):
                        if self.due[step[i].way] != NONE:
                            arrival = step[i].period + self.due[step[i].way]
                    arrived[group[parcel], arrival] += taken
        return result

    def met(self, const int32_t[::1] home, const int64_t[::1] amount, const int32_t[:, ::1] roads, const int32_t[:, ::1] barred):
        result = np.zeros(home.shape[0], np.int64)
        cdef int64_t[::1] met = result
        cdef int64_t left, taken
        cdef int32_t parcel, steps
        with nogil:
            self.seen[:] = 0
            for parcel in range(home.shape[0]):
                left = amount[parcel]
                while left:
                    steps = self.trace(home[parcel])
                    taken = self.take_away(1, steps, left)
                    left -= taken
                    if self.meets_a_closure(steps, roads, barred):
                        met[parcel] += taken
        return result

    cdef bint meets_a_closure(self, int32_t steps, const int32_t[:, ::1] roads, const int32_t[:, ::1] barred) noexcept nogil:
        """Tell whether a road of the path is barred when it is taken, or while the flow waits before it."""
        cdef Step* step = self.queues.step
        cdef int32_t i, kind, leaves, there_since = 0
        for i in range(1, steps):
            kind = roads[step[i].way, 0]
            if kind != NONE:
                leaves = step[i].period + roads[step[i].way, 1]
                if barred[kind, leaves + 1] > barred[kind, min(there_since, leaves)]:
                    return True
                there_since = leaves + roads[step[i].way, 2]
        return False

    cdef int32_t trace(self, int32_t home) noexcept nogil:
        """Follow the first departures from this home to the sink, and return the number of steps.

        A loop is taken out of the flow, which is as if it had waited. Here `seen` has each node's step.
        """
        cdef Step* step = self.queues.step
        cdef int32_t steps = 1, earlier
        step[0] = Step(home, 0, 0, 0, NONE)
        self.seen[home] = 0
        while step[steps - 1].node != SINK:
            step[steps] = self.first_departure(step[steps - 1].node, step[steps - 1].arrival)
            earlier = self.seen[step[steps].node]
            if earlier < steps and step[earlier].node == step[steps].node:
                self.take_away(earlier + 1, steps + 1, 1LL << 62)
                steps = earlier
            self.seen[step[steps].node] = steps
            steps += 1
        return steps

    cdef Step first_departure(self, int32_t v, int32_t t) noexcept nogil:
        """Return the first flow that leaves this node from this period on. Of several, it is the one nearest to safety."""
        cdef int32_t i, way, to_go, best = NONE, least = 0
        cdef Arc* arc
        while True:
            for i in range(self.queues.first[v], self.queues.first[v + 1]):
                way = self.queues.ways[i]
                if way < 0 or t >= self.queues.arc[way].used_until or not self.queues.carried[way, t]:
                    continue
                arc = &self.queues.arc[way]
                to_go = arc.length + self.lead[arc.head] if self.due[way] == NONE else self.due[way]
                if best == NONE or to_go < least:
                    best = way
                    least = to_go
            if best != NONE:
                return Step(self.queues.arc[best].head, t + self.queues.arc[best].length, best, t, NONE)
            t += 1

    cdef int64_t take_away(self, int32_t first, int32_t end, int64_t most) noexcept nogil:
        """Take from the flow as much as all these steps carry, up to `most`, and return that."""
        cdef Step* step = self.queues.step
        cdef int32_t i
        for i in range(first, end):
            most = min(most, self.queues.carried[step[i].way, step[i].period])
        for i in range(first, end):
            self.queues.carried[step[i].way, step[i].period] -= most
        return most
