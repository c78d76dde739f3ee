"""The problem laid out for vector loops.

Nodes are numbered by place, then period, so the copies of a link form a run whose tails, heads and windows
are all consecutive. A run is padded with zero capacities to whole vectors, called blocks, and zeros lie
between runs, so a load may overhang either end. Each tier's cover has a stretch of its own in another array,
and a group's strikes sit at the offsets of its first tier, in a third.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ni_tools.expansion.problem import Problem
from ni_tools.kernels.arrays import SINK_SIDE, AnyArray, Index, Reals, as_index, ranges
from ni_tools.kernels.primal_dual import SHORT_SPAN, aligned_zeros

BLOCK = np.dtype([*((name, np.int32) for name in ("x", "tail", "head", "cover", "group")), ("sigma", "f4")])
STRIKE_SHARE = 0.4
"""How much of a copy's step size is set aside for the strikes over it, and not for its ends."""


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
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


def make_layout(problem: Problem, double: bool) -> Layout:
    real, width = (np.float64, 4) if double else (np.float32, 8)
    graph, groups = problem.graph, problem.groups
    copies, links = graph.copies, graph.copies.links

    def whole_vectors(length: AnyArray | int) -> AnyArray:
        return np.asarray(-(-length // width) * width)

    first_copy = np.flatnonzero(np.diff(copies.link, prepend=-1))
    run_size = np.diff(first_copy, append=len(copies.link))
    link, group = copies.link[first_copy], groups.group[first_copy]
    strikable, tiers = group < len(groups), np.diff(groups.first_tier)
    # The usual group has one tier and one or two runs. Those are stretched over its periods, and summed in place.
    usual = np.append((tiers == 1) & (np.bincount(group, minlength=len(groups) + 1)[:-1] <= 2), False)
    opening, group_length = np.append(groups.first_period, 0)[group], np.append(groups.length, 1)[group]
    start = np.where(usual[group], opening, copies.period[first_copy])
    length = np.where(usual[group], group_length, copies.period[first_copy + run_size - 1] - start + 1)
    at = np.cumsum(width + whole_vectors(length)) - whole_vectors(length)
    position = as_index(np.repeat(at - start, run_size) + copies.period)

    scale = _typical_capacity(problem)
    capacity = aligned_zeros(int(at[-1] + length[-1]) + 2 * width + SHORT_SPAN, real)
    capacity[position] = problem.capacity / scale
    size = np.clip(np.maximum.reduceat(problem.capacity, first_copy) / scale, 1e-6, _layer_sizes(problem, first_copy))
    sigma = size * np.where(strikable, 1 - STRIKE_SHARE, 1) / 2

    tier = groups.first_tier[group] + (groups.slot[first_copy] - groups.first_slot[group]) // group_length
    by_tier = np.argsort(tier, kind="stable")
    first_run = np.searchsorted(tier[by_tier], np.arange(len(groups.tier_span) + 1))
    tier_length = whole_vectors(np.repeat(groups.length, tiers))
    tier_at = (
        np.cumsum(
            tier_length
            + whole_vectors(np.minimum(groups.tier_span[groups.first_tier[1:] - 1], SHORT_SPAN)).repeat(tiers)
        )
        - tier_length
        + width
    )
    slots = int((tier_at + tier_length).max(initial=0)) + 2 * width
    runs = first_run[groups.first_tier]
    one, two = (np.append(at[by_tier], 0)[runs[:-1] + i] * (usual[:-1] & (np.diff(runs) > i)) for i in (0, 1))
    ends = groups.first_tier[:-1], groups.first_tier[1:]
    tables = [
        np.column_stack([tier_at[ends[0]], one, two, groups.length, groups.span, *ends]),
        np.column_stack([tier_at, groups.tier_span, first_run[:-1], first_run[1:]]),
        np.column_stack([at, start - opening, length])[by_tier],
    ]
    span, starts = np.append(groups.tier_span, 1)[tier], np.append(groups.length - groups.span + 1, 1)[group]
    pull = np.bincount(group, np.minimum(span, starts) * np.minimum(span, length) * sigma, len(groups) + 1)
    group_tau = STRIKE_SHARE / pull[:-1]

    stride = int(whole_vectors(copies.periods))
    tail = width + links.tail[link].astype(np.int64) * stride + start
    head = width + links.head[link].astype(np.int64) * stride + start + links.transit[link]
    run, step = ranges(whole_vectors(length) // width)
    block = np.zeros(len(run), BLOCK)
    cover = np.append(tier_at, 0)[tier] + start - opening
    for name, offsets in (("x", at), ("tail", tail), ("head", head), ("cover", cover)):
        block[name] = offsets[run] + step * width
    block["cover"] *= strikable[run]
    block["group"], block["sigma"] = group[run], sigma[run]

    def cell_of(cells: AnyArray) -> AnyArray:
        return np.asarray(width + cells // copies.periods * stride + cells % copies.periods)

    alpha, tau = np.zeros((2, len(links.place_node) * stride + 3 * width), real)
    alpha[cell_of(np.flatnonzero(copies.side == SINK_SIDE))] = alpha[-1] = 1
    cell = np.concatenate([[0, len(alpha) - 1], cell_of(graph.cell)])
    copy_size = np.repeat(size, run_size)
    degree = np.bincount(graph.tail, copy_size, graph.nodes) + np.bincount(graph.head, copy_size, graph.nodes)
    tau[cell[2:]] = 1 / degree[2:]
    free = np.asarray(tau.reshape(-1, width).any(axis=1))
    first_term, terms = _node_terms(free, head, tail, at, length, width)
    group_table, tier_table, run_table = map(as_index, tables)
    longest = int(groups.length.max(initial=0))
    return Layout(
        scale,
        position,
        cell,
        alpha,
        tau,
        capacity,
        block,
        group_table,
        tier_table,
        run_table,
        slots,
        longest,
        first_term,
        terms,
        group_tau,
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
        run, node = run[order], node[order]
        sides.append((at[run] + node * width - end[run], np.bincount(node, minlength=len(free))))
    first_term = np.concatenate([[0], np.cumsum(np.maximum(sides[0][1], sides[1][1]))])
    terms = np.zeros((first_term[-1], 2), np.int32)
    for column, (offsets, counts) in enumerate(sides):
        node, rank = ranges(counts)
        terms[first_term[node] + rank, column] = offsets
    return as_index(first_term), terms
