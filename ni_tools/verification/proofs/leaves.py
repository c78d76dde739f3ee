"""The bound that one leaf gives, N - L: "Why a leaf's bound holds" in docs/proofs.md."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

import numpy as np

from ni_tools.verification.plain_model import Array
from ni_tools.verification.proofs.budgets import Amounts, Budgets, Multipliers, worth_of
from ni_tools.verification.proofs.paths import Conditions, Starts, conditions_of
from ni_tools.verification.proofs.records import MOST_SHIFT, Choice, FalseProofError, ProposedFlow, Record
from ni_tools.verification.proofs.slices import FREE, SINK, SOURCE
from ni_tools.verification.proofs.threads import Threads
from ni_tools.verification.proofs.windows import Loads, most_for_one, most_taken_down
from ni_tools.verification.proofs.zones import implied_sides, rounded_to_a_cut

NARROW = 2**61
"""While a leaf's flows sum to less, nothing that is made of them can pass 64 bits. Past it, integers are Python's."""


class Section:
    """What the leaves of one section share. Capacities and costs are rounded down, which only lowers what is left."""

    def __init__(self, threads: Threads, record: Record) -> None:
        self.threads = threads
        self.unit = record.ratio("unit")
        self.budgets = Budgets(record, threads.parts)
        self.capacities = [None if value is None else value // self.unit for value in threads.values]
        self.cost = threads.costs(np.array(list(map(self.budgets.cost, range(len(threads.parts)))), object))
        """For each part, in whole units. None where no plan can strike it."""
        self.resource = np.array([part.resource for part in threads.parts], object)
        self.strikable = np.array([cost is not None for cost in self.cost])
        self.never_down = (threads.span == 0) | ~self.strikable[threads.target]


def leaf_bound(section: Section, record: Record, path: Sequence[Choice]) -> int | None:
    """The least that any plan and cut on this path leave, in the section's units. None if there is no such plan."""
    threads = section.threads
    shift = record.whole("shift", MOST_SHIFT)
    multipliers = section.budgets.multipliers(record)
    flow = _checked_flow(section, record.flow(len(threads)), shift)
    conditions = conditions_of(path, len(threads.parts))
    spare = _spare(section, conditions)
    if spare is None:
        return None
    for starts in conditions.made:
        flow[_within_reach(threads, starts)] = 0

    held = _sides(threads, conditions)
    side = implied_sides(threads, section.never_down, held) if threads.has_zones else held
    if side is None:
        return None

    crossing = _least_crossing(threads, flow, side)
    removed = worth_of(spare, multipliers) + _surplus(section, flow, conditions, multipliers, spare)
    bound = ceil(Fraction(crossing - removed, 2**shift))
    if threads.has_zones:
        return rounded_to_a_cut(max(0, bound), threads, section.capacities, section.never_down, side)
    return bound


def _checked_flow(section: Section, proposed: ProposedFlow, shift: int) -> Array:
    """x: what each thread carries, times 2**shift. It is within the capacities."""
    threads = section.threads
    full, partial, amounts = proposed
    capacities = [None if capacity is None else capacity << shift for capacity in section.capacities]
    of_full = [capacities[level] for level in np.flatnonzero(np.bincount(threads.level[full])).tolist()]
    if None in of_full:
        raise FalseProofError("calls a copy full that has no limit")

    # No thread carries more than `largest`, so holding the capacities to that changes nothing, and may spare digits.
    largest = max([int(amounts.max(initial=0)), *filter(None, of_full)])
    held = [largest if capacity is None else min(capacity, largest) for capacity in capacities]
    narrow = largest * (len(full) + len(partial) + 1) < NARROW
    by_level = np.array(held, np.int64 if narrow else object)
    if (amounts > by_level[threads.level[partial]]).any():
        raise FalseProofError("sends more along a copy than its capacity")

    flow = np.zeros(len(threads), by_level.dtype)
    flow[full] = by_level[threads.level[full]]
    flow[partial] = amounts
    return flow


def _spare(section: Section, conditions: Conditions) -> Amounts | None:
    """What the strikes that the path forces leave of the budgets. None if they cannot be made, or afforded."""
    for target, count in conditions.forced:
        if not section.strikable[target] or count > conditions.most.get(target, count):
            return None
    return section.budgets.spare(
        [(section.resource[target], section.cost[target] * n) for target, n in conditions.forced]
    )


def _within_reach(threads: Threads, starts: Starts) -> Array:
    """The threads that a strike could take down, if it starts in these periods."""
    in_time = (starts.first <= threads.period) & (threads.period < starts.last + threads.span)
    return np.asarray((threads.target == starts.target) & (threads.span > 0) & in_time)


def _sides(threads: Threads, conditions: Conditions) -> Array:
    """The side that each vertex is held on. A terminal stays where it is."""
    side = threads.side.copy()
    for name, on_sink_side in conditions.on_sink_side:
        vertex = threads.vertex(*name)
        if vertex is not None and side[vertex] == FREE:
            side[vertex] = SINK if on_sink_side else SOURCE
    return side


def _least_crossing(threads: Threads, flow: Array, side: Array) -> int:
    """N: at least so much of the flow crosses any cut that agrees with these sides."""
    used = np.flatnonzero(flow)
    balance = np.zeros(len(side), flow.dtype)
    np.add.at(balance, threads.head[used], flow[used])
    np.subtract.at(balance, threads.tail[used], flow[used])
    held_on_sink_side = int(balance[side == SINK].sum())
    shortfalls_of_the_free = int(np.minimum(balance[side == FREE], 0).sum())
    return held_on_sink_side + shortfalls_of_the_free


def _loads(section: Section, flow: Array) -> Loads:
    """Those of the tiers that carry something, and that a plan could strike."""
    threads = section.threads
    columns = threads.periods + 1
    load = np.zeros((len(threads.tier_span), columns), flow.dtype)
    # Column t + 1 gets the load of period t, so that a running sum gives what lies before each period.
    np.add.at(load.reshape(-1), threads.tier * columns + threads.period[threads.tiered] + 1, flow[threads.tiered])
    carrying = (load != 0).any(axis=1)  # on Python's integers, any() of numpy 1 gives numbers and not truths
    tiers = np.flatnonzero(section.strikable[threads.tier_target] & carrying)
    return Loads(load[tiers].cumsum(axis=1), threads.tier_span[tiers], threads.tier_target[tiers])


def _surplus(section: Section, flow: Array, conditions: Conditions, multipliers: Multipliers, spare: Amounts) -> int:
    """The sum in L. For each target: the most that strikes take down, less the price of those that are not forced."""
    loads = _loads(section, flow)
    if not len(loads.target):
        return 0
    targets, _, owner = loads.by_target()
    prices = np.zeros(len(targets), object)
    for resource, multiplier in multipliers.items():
        members = section.resource[targets] == resource
        prices[members] = section.cost[targets[members]] * multiplier.numerator // multiplier.denominator

    # Where no strike is forced, and none takes down more than its price, the best is none, and adds nothing.
    matters = (most_for_one(loads) > prices) | np.isin(targets, list(conditions.least))
    if not matters.any():
        return 0
    loads = loads.select(matters[owner])
    targets = targets[matters]
    prices = prices[matters]

    counts = [_possible_counts(section, conditions, target, spare) for target in targets.tolist()]
    allowed = _allowed_starts(targets, conditions, loads.periods)
    gains = most_taken_down(loads, allowed, max(most for _, most in counts))
    return sum(map(_best_net_gain, gains, prices.tolist(), counts))


def _possible_counts(section: Section, conditions: Conditions, target: int, spare: Amounts) -> tuple[int, int]:
    """The fewest and the most strikes on this target. More than one in each period could add nothing."""
    least = conditions.least.get(target, 0)
    cost = section.cost[target]
    further = section.threads.periods if cost == 0 else spare[section.resource[target]] // cost
    return least, min(least + further, conditions.most.get(target, least + further))


def _allowed_starts(targets: Array, conditions: Conditions, periods: int) -> Array:
    allowed = np.ones((len(targets), periods), bool)
    for target, first, last in conditions.barred:
        allowed[targets == target, first : last + 1] = False
    return allowed


def _best_net_gain(gains: list[int], price: int, counts: tuple[int, int]) -> int:
    """The greatest G(a, k) - (k - l(a)) × price. Past the end of `gains`, more strikes take down no more."""
    least, most = counts
    last = len(gains) - 1
    if least >= last:
        return gains[last]
    return max(gains[count] - (count - least) * price for count in range(least, min(most, last) + 1))
