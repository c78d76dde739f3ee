"""The problem laid out for vector loops.

Nodes are numbered by place, then period, so the copies of a link form a run whose tails, heads and windows
are all consecutive. A run is padded with zero capacities to whole vectors, called blocks, and zeros lie
between runs, so a load may overhang either end. Each tier's cover has a stretch of its own in another array,
and a group's strikes sit at the offsets of its first tier, in a third.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ni_tools.graphs.expanded.copies import Copies
from ni_tools.graphs.expanded.graph import FlowGraph
from ni_tools.graphs.expanded.groups import Groups
from ni_tools.graphs.expanded.problem import Problem
from ni_tools.kernels.arrays import SINK_SIDE, AnyArray, Index, Reals, as_index, ranges
from ni_tools.kernels.primal_dual import SHORT_SPAN, aligned_zeros

BLOCK = np.dtype([*((name, np.int32) for name in ("x", "tail", "head", "cover", "group")), ("sigma", "f4")])
STRIKE_SHARE = 0.4
"""How much of a copy's step size is set aside for the strikes over it, and not for its ends."""


class Layout(NamedTuple):
    scale: float
    """The capacity that counts as 1."""
    position: Index
    """Of each copy, in x."""
    cell: NDArray[np.int64]
    """Of each node, in alpha. The source and the sink get a cell that holds a constant."""
    alpha: Reals
    tau: Reals
    capacity: Reals
    block: AnyArray
    group: Index
    tier: Index
    run: Index
    slots: int
    """The length of the arrays of strikes and of cover."""
    longest: int
    first_term: Index
    terms: Index
    group_tau: NDArray[np.float64]


class _Runs(NamedTuple):
    """A run is the copies of one link. Each field has an entry for each run."""

    first_copy: AnyArray
    copies: AnyArray
    link: AnyArray
    group: AnyArray
    """One past the last group where it cannot be struck."""
    tier: AnyArray
    start: AnyArray
    """Its first period, and `length` is its number of periods."""
    length: AnyArray
    lead: AnyArray
    """The periods from its group's first to its own."""
    at: AnyArray
    """Its offset in x."""


def _padded(length: AnyArray | int, width: int) -> AnyArray:
    return np.asarray(-(-length // width) * width)


def _usual(groups: Groups, group_of_run: AnyArray) -> AnyArray:
    """The usual group has one tier and one or two runs. Those are stretched over its periods, and summed in place."""
    runs = np.bincount(group_of_run, minlength=len(groups) + 1)[:-1]
    return np.asarray((np.diff(groups.first_tier) == 1) & (runs <= 2))


def _runs(copies: Copies, groups: Groups, width: int) -> _Runs:
    first_copy, count = copies.runs
    group = groups.group[first_copy]
    group_start = np.append(groups.first_period, np.int64(0))[group]
    group_length = np.append(groups.length.astype(np.int64), 1)[group]
    tier = groups.first_tier[group] + (groups.slot[first_copy] - groups.first_slot[group]) // group_length

    stretched = np.append(_usual(groups, group), False)[group]
    start = np.where(stretched, group_start, copies.period[first_copy])
    length = np.where(stretched, group_length, copies.period[first_copy + count - 1] - start + 1)
    at = np.cumsum(width + _padded(length, width)) - _padded(length, width)
    return _Runs(first_copy, count, copies.link[first_copy], group, tier, start, length, start - group_start, at)


def _tier_offsets(groups: Groups, width: int) -> tuple[AnyArray, int]:
    """Where each tier lies in the array of cover, and that array's length. Zeros lie before each, for its windows."""
    tiers = np.diff(groups.first_tier)
    length = _padded(np.repeat(groups.length, tiers), width)
    longest_span = groups.tier_span[groups.first_tier[1:] - 1]
    gap = _padded(np.minimum(longest_span, SHORT_SPAN), width).repeat(tiers)
    at = np.cumsum(length + gap) - length + width
    return at, int((at + length).max(initial=0)) + 2 * width


def _tables(groups: Groups, runs: _Runs, tier_at: AnyArray) -> tuple[Index, Index, Index]:
    """The rows that the kernel reads for each group, each tier and each run. Runs are listed by tier."""
    by_tier = np.argsort(runs.tier, kind="stable")
    first_run = np.searchsorted(runs.tier[by_tier], np.arange(len(groups.tier_span) + 1))
    first_tier = groups.first_tier[:-1]
    end_tier = groups.first_tier[1:]
    run_at = np.append(runs.at[by_tier], 0)
    usual = _usual(groups, runs.group)
    run_count = first_run[end_tier] - first_run[first_tier]
    one, two = (run_at[first_run[first_tier] + i] * (usual & (run_count > i)) for i in (0, 1))
    return (
        as_index(np.column_stack([tier_at[first_tier], one, two, groups.length, groups.span, first_tier, end_tier])),
        as_index(np.column_stack([tier_at, groups.tier_span, first_run[:-1], first_run[1:]])),
        as_index(np.column_stack([runs.at, runs.lead, runs.length])[by_tier]),
    )


def _strike_steps(groups: Groups, runs: _Runs, sigma: AnyArray) -> AnyArray:
    """The step size of each group's strikes: small enough for all the copies that pull on one."""
    span = np.append(groups.tier_span, np.int64(1))[runs.tier]
    starts = np.append(groups.length - groups.span + 1, np.int64(1))[runs.group]
    pull = np.minimum(span, starts) * np.minimum(span, runs.length) * sigma
    return np.asarray(STRIKE_SHARE / np.bincount(runs.group, pull, len(groups) + 1)[:-1])


def _blocks(runs: _Runs, width: int, sigma: AnyArray, strikable: AnyArray, **offsets: AnyArray) -> AnyArray:
    """`offsets` has where each run starts in x, among the nodes by its tail and by its head, and in the cover."""
    run, step = ranges(_padded(runs.length, width) // width)
    block = np.zeros(len(run), BLOCK)
    for name, offset in offsets.items():
        block[name] = offset[run] + step * width
    block["cover"] *= strikable[run]
    block["group"] = runs.group[run]
    block["sigma"] = sigma[run]
    return block


def _nodes(
    graph: FlowGraph, copy_size: AnyArray, width: int, real: type[np.floating[Any]]
) -> tuple[AnyArray, Reals, Reals]:
    """Each node's cell, and by cell the first sides and the step sizes. A cell whose step is 0 never moves."""
    copies = graph.copies
    stride = int(_padded(graph.copies.periods, width))

    def placed(cells: AnyArray) -> AnyArray:
        return np.asarray(width + cells // copies.periods * stride + cells % copies.periods)

    alpha, tau = np.zeros((2, len(copies.links.place_node) * stride + 3 * width), real)
    alpha[placed(np.flatnonzero(copies.side == SINK_SIDE))] = alpha[-1] = 1
    cell = np.concatenate([[0, len(alpha) - 1], placed(graph.cell)])
    degree = np.bincount(graph.tail, copy_size, graph.nodes) + np.bincount(graph.head, copy_size, graph.nodes)
    tau[cell[2:]] = 1 / degree[2:]
    return cell, alpha, tau


def make_layout(problem: Problem, double: bool) -> Layout:
    real, width = (np.float64, 4) if double else (np.float32, 8)
    graph = problem.graph
    groups = problem.groups
    copies = problem.graph.copies
    links = problem.graph.copies.links
    runs = _runs(copies, groups, width)
    position = as_index(np.repeat(runs.at - runs.start, runs.copies) + copies.period)

    scale = _typical_capacity(problem)
    capacity = aligned_zeros(int(runs.at[-1] + runs.length[-1]) + 2 * width + SHORT_SPAN, real)
    capacity[position] = problem.capacity / scale

    # A run's size is about the flow that it can carry, and its step size, sigma, is in proportion.
    widest = np.maximum.reduceat(problem.capacity, runs.first_copy) / scale
    size = np.clip(widest, 1e-6, _layer_sizes(problem, runs.first_copy))
    strikable = runs.group < len(groups)
    sigma = size * np.where(strikable, 1 - STRIKE_SHARE, 1) / 2

    tier_at, slots = _tier_offsets(groups, width)
    stride = int(_padded(copies.periods, width))
    tail = width + links.tail[runs.link].astype(np.int64) * stride + runs.start
    head = width + links.head[runs.link].astype(np.int64) * stride + runs.start + links.transit[runs.link]
    cover = np.append(tier_at, 0)[runs.tier] + runs.lead
    cell, alpha, tau = _nodes(graph, np.repeat(size, runs.copies), width, real)
    moving = np.asarray(tau.reshape(-1, width).any(axis=1))
    first_term, terms = _node_terms(moving, head, tail, runs.at, runs.length, width)
    group_table, tier_table, run_table = _tables(groups, runs, tier_at)
    return Layout(
        scale=scale,
        position=position,
        cell=cell,
        alpha=alpha,
        tau=tau,
        capacity=capacity,
        block=_blocks(runs, width, sigma, strikable, x=runs.at, tail=tail, head=head, cover=cover),
        group=group_table,
        tier=tier_table,
        run=run_table,
        slots=slots,
        longest=int(groups.length.max(initial=0)),
        first_term=first_term,
        terms=terms,
        group_tau=_strike_steps(groups, runs, sigma),
    )


def _layer_sizes(problem: Problem, first_copy: AnyArray) -> AnyArray | float:
    """Flows in a layer that counts for more are larger in proportion, and so may its steps be."""
    copies = problem.graph.copies
    if len(copies.layers) == 1 or copies.horizon is None:
        return 1.0
    factors = np.array([float(layer.factor) for layer in copies.layers])[copies.layer_of(first_copy)]
    return np.asarray(np.maximum(1e-6, factors / (np.median(factors) or 1)))


def _typical_capacity(problem: Problem) -> float:
    sample = problem.capacity[:: 1 + len(problem.capacity) // 5000]
    positive = np.sort(sample[sample > 0])
    return float(positive[len(positive) // 2]) if len(positive) else 1.0


def _node_terms(
    free: AnyArray, head: AnyArray, tail: AnyArray, at: AnyArray, length: AnyArray, width: int
) -> tuple[Index, Index]:
    """For each block of nodes, pairs of offsets in x: one that flows in, one that flows out.

    The shorter list is padded with offset 0, where x is zero.
    """
    sides = []
    for end in (head, tail):
        run, step = ranges((end + length - 1) // width - end // width + 1)
        node = end[run] // width + step
        order = np.flatnonzero(free[node])
        order = order[np.argsort(node[order], kind="stable")]
        run = run[order]
        node = node[order]
        sides.append((at[run] + node * width - end[run], np.bincount(node, minlength=len(free))))
    first_term = np.concatenate([[0], np.cumsum(np.maximum(sides[0][1], sides[1][1]))])
    terms = np.zeros((first_term[-1], 2), np.int32)
    for column, (offsets, counts) in enumerate(sides):
        node, rank = ranges(counts)
        terms[first_term[node] + rank, column] = offsets
    return as_index(first_term), terms
