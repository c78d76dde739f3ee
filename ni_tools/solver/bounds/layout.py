"""The problem laid out for vector loops.

Nodes are numbered by place, then period, so the copies of a link form a run whose tails, heads and windows
are all consecutive. A run is padded with zero capacities to whole vectors, called blocks, and zeros lie
between runs, so a load may overhang either end. The two runs of an undirected arc cover the same periods.
A group's strikes and cover sit at the offsets of its first run, in arrays of their own.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ni_tools.expansion.problem import Problem
from ni_tools.kernels.arrays import SINK_SIDE, AnyArray, Index, Reals, as_index, ranges
from ni_tools.kernels.primal_dual import SHORT_SPAN, PrimalDual, aligned_zeros

BLOCK = np.dtype([*((name, np.int32) for name in ("x", "tail", "head", "cover", "group")), ("sigma", "f4")])
STRIKE_SHARE = 0.4
"""How much of a copy's step size is set aside for the strikes over it, and not for its ends."""


@dataclass(frozen=True)
class Layout:
    scale: float
    """The capacity that counts as 1."""
    position: Index
    """Of each copy, in x."""
    cell: Index
    """Of each node, in alpha. The source and the sink get a cell that holds a constant."""
    alpha: Reals
    tau: Reals
    capacity: Reals
    block: AnyArray
    group: Index
    first_term: Index
    terms: Index
    group_tau: NDArray[np.float64]

    def stepper(self) -> PrimalDual:
        return PrimalDual(self.block, self.group, self.first_term, self.terms, self.capacity, self.group_tau)


def make_layout(problem: Problem, double: bool) -> Layout:
    real, width = (np.float64, 4) if double else (np.float32, 8)
    graph, groups = problem.graph, problem.groups
    copies, links = graph.copies, graph.copies.links

    def whole_vectors(length: AnyArray | int) -> AnyArray:
        return np.asarray(-(-length // width) * width)

    first_copy = np.flatnonzero(np.diff(copies.link, prepend=-1))
    run_size = np.diff(first_copy, append=len(copies.link))
    link, group = copies.link[first_copy], groups.group[first_copy]
    strikable = group < len(groups)
    start = np.where(strikable, np.append(groups.first_period, 0)[group], copies.period[first_copy])
    reach = copies.period[first_copy + run_size - 1] - start + 1
    length = np.where(strikable, np.append(np.diff(groups.first_slot), 0)[group], reach)
    span = np.append(groups.span, 1)[group]
    gap = whole_vectors(np.where(span <= SHORT_SPAN, span, 1))
    at = np.cumsum(gap + whole_vectors(length)) - whole_vectors(length)
    position = as_index(np.repeat(at - start, run_size) + copies.period)

    scale = _typical_capacity(problem)
    capacity = aligned_zeros(int(at[-1] + length[-1]) + 2 * width + SHORT_SPAN, real)
    capacity[position] = problem.capacity / scale
    size = np.clip(np.maximum.reduceat(problem.capacity, first_copy) / scale, 1e-6, 1)
    sigma = size * np.where(strikable, 1 - STRIKE_SHARE, 1) / 2

    first_run, last_run = np.full(len(groups) + 1, len(at) - 1), np.zeros(len(groups) + 1, np.int64)
    np.minimum.at(first_run, group, np.arange(len(at)))
    np.maximum.at(last_run, group, np.arange(len(at)))
    one, two = first_run[:-1], last_run[:-1]
    group_table = np.column_stack([at[one], np.where(one == two, 0, at[two]), length[one], groups.span])
    overlaps = np.minimum(groups.span, length[one] - groups.span + 1)
    group_tau = STRIKE_SHARE / (overlaps * groups.span * (sigma[one] + (one != two) * sigma[two]))

    stride = int(whole_vectors(copies.periods))
    tail = width + links.tail[link].astype(np.int64) * stride + start
    head = width + links.head[link].astype(np.int64) * stride + start + links.transit[link]
    run, step = ranges(whole_vectors(length) // width)
    block = np.zeros(len(run), BLOCK)
    cover = np.where(strikable, at[first_run[group]], at)
    for name, offsets in (("x", at), ("tail", tail), ("head", head), ("cover", cover)):
        block[name] = offsets[run] + step * width
    block["group"], block["sigma"] = group[run], sigma[run]

    def cell_of(cells: AnyArray) -> AnyArray:
        return np.asarray(width + cells // copies.periods * stride + cells % copies.periods)

    alpha, tau = np.zeros((2, len(links.place_node) * stride + 3 * width), real)
    alpha[cell_of(np.flatnonzero(copies.side == SINK_SIDE))] = alpha[-1] = 1
    cell = as_index(np.concatenate([[0, len(alpha) - 1], cell_of(graph.cell)]))
    copy_size = np.repeat(size, run_size)
    degree = np.bincount(graph.tail, copy_size, graph.nodes) + np.bincount(graph.head, copy_size, graph.nodes)
    tau[cell[2:]] = 1 / degree[2:]
    free = np.asarray(tau.reshape(-1, width).any(axis=1))
    first_term, terms = _node_terms(free, head, tail, at, length, width)
    table = as_index(group_table)
    return Layout(scale, position, cell, alpha, tau, capacity, block, table, first_term, terms, group_tau)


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
