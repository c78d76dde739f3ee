"""Sorts the copies into groups, and each group's into tiers and slots."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.copies import Copies
from ni_tools.graphs.expanded.groups import Groups
from ni_tools.graphs.funds import resources_of
from ni_tools.graphs.links import Links
from ni_tools.kernels.arrays import AnyArray, Index, Mask, as_index
from ni_tools.model.numbers import Number
from ni_tools.model.results import Key


class Struck(NamedTuple):
    """The links that have copies, and that a strike takes down."""

    link: AnyArray
    group: AnyArray
    span: AnyArray
    """For how many of its group's periods."""


class Tiers(NamedTuple):
    of_link: AnyArray
    first_of_group: AnyArray
    span: AnyArray


def make_groups(
    copies: Copies, protected: Iterable[Key] = (), among: Index | None = None
) -> tuple[Groups, list[Number]]:
    """The groups, and the cost of a strike on each. If `among` lists owners, no other can be struck."""
    links = copies.links
    cost_of_owner = costs_of_owners(links, protected, among)
    has_cost = np.not_equal(cost_of_owner, None)  # type: ignore[call-overload]
    copies_of_link = np.zeros(len(links.tail), np.int64)
    copies_of_link[copies.link[copies.runs[0]]] = copies.runs[1]
    link = np.flatnonzero((copies_of_link > 0) & (links.span > 0) & has_cost[links.striker])

    links_of_owner = np.bincount(links.striker[link], minlength=len(cost_of_owner))
    owner = np.flatnonzero(links_of_owner)
    group_of_owner = np.cumsum(links_of_owner > 0) - 1
    group = group_of_owner[links.striker[link]]

    end_copy = np.cumsum(copies_of_link)[link]
    first_period = np.full(len(owner), copies.periods, np.int32)
    last_period = np.zeros(len(owner), np.int32)
    np.minimum.at(first_period, group, copies.period[end_copy - copies_of_link[link]])
    np.maximum.at(last_period, group, copies.period[end_copy - 1])
    length = last_period - first_period + 1

    struck = Struck(link, group, np.minimum(links.span[link], length[group]))
    tiers = _tiers(copies, struck, len(owner))
    first_slot = as_index(np.concatenate([[0], np.cumsum(length * np.diff(tiers.first_of_group))]))
    copies_under_a_strike = np.bincount(group, struck.span, len(owner)).astype(np.int64)

    group_of_link = np.full(len(links.tail), len(owner), np.int32)
    group_of_link[link] = group
    tier_in_group = tiers.of_link - tiers.first_of_group[group]
    slot_of_period_zero = np.zeros(len(links.tail), np.int32)
    slot_of_period_zero[link] = first_slot[group] + tier_in_group * length[group] - first_period[group]
    group_of_copy = group_of_link[copies.link]
    slot_of_copy = slot_of_period_zero[copies.link] + copies.period

    groups = Groups(
        group=group_of_copy,
        slot=np.where(group_of_copy < len(owner), slot_of_copy, first_slot[-1]),
        first_slot=first_slot,
        first_period=first_period,
        length=length,
        first_tier=as_index(tiers.first_of_group),
        tier_span=as_index(tiers.span),
        share=copies_under_a_strike >> _is_opposite_pair(links, struck, links_of_owner[owner]),
        owner=as_index(owner),
        resource=resources_of(links.network, as_index(owner)),
        timeless=copies.horizon is None,
    )
    return groups, cost_of_owner[owner].tolist()


def no_groups(copies: Copies) -> tuple[Groups, list[Number]]:
    """As `make_groups`, where nothing can be struck."""
    return make_groups(copies, among=as_index([]))


def costs_of_owners(links: Links, protected: Iterable[Key], among: Index | None = None) -> AnyArray:
    """For each arc and then each node. None where it cannot be struck."""
    network = links.network
    unlisted_nodes = len(network.node_index) - len(network.nodes)
    costs = [*network.arcs.cost, *(node.cost for node in network.nodes), *[None] * unlisted_nodes]
    for kind, name in protected:
        costs[links.owner_of(kind, name)] = None
    cost_of_owner = np.fromiter(costs, object, len(costs))
    if among is not None:
        cost_of_owner[np.isin(np.arange(len(costs)), among, invert=True)] = None
    return cost_of_owner


def _tiers(copies: Copies, struck: Struck, groups: int) -> Tiers:
    """With one layer, all the links of a group have the same span."""
    if copies.factors is None:
        span = np.zeros(groups, np.int64)
        span[struck.group] = struck.span
        return Tiers(struck.group, np.arange(groups + 1), span)
    spans = copies.periods + 1
    group_and_span, tier_of_link = np.unique(struck.group * spans + struck.span, return_inverse=True)
    first_of_group = np.searchsorted(group_and_span, np.arange(groups + 1) * spans)
    return Tiers(tier_of_link, first_of_group, group_and_span % spans)


def _is_opposite_pair(links: Links, struck: Struck, links_of_group: AnyArray) -> Mask:
    """The groups that are two opposite, instant links. Flow on both is a cycle, even through split nodes."""
    in_pairs = np.flatnonzero(links_of_group[struck.group] == 2)
    in_pairs = in_pairs[np.argsort(struck.group[in_pairs], kind="stable")]
    firsts = in_pairs[::2]
    seconds = in_pairs[1::2]
    there = struck.link[firsts]
    back = struck.link[seconds]

    tail = links.place_node[links.tail[there]]
    head = links.place_node[links.head[there]]
    is_opposite = (tail == links.place_node[links.head[back]]) & (head == links.place_node[links.tail[back]])
    is_instant = links.transit[there] + links.transit[back] == 0
    is_alike = (links.layer[there] == links.layer[back]) & (struck.span[firsts] == struck.span[seconds])
    found = np.zeros(len(links_of_group), bool)
    found[struck.group[firsts]] = is_opposite & (tail != head) & is_instant & is_alike
    return found
