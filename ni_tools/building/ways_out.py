"""How far each junction of a draft is from safety, and which private streets and gates its residents need."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import permutations

import numpy as np

from ni_tools.formats.draft import PRIVATE, Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Reason
from ni_tools.formats.two_way import ids_of
from ni_tools.kernels.arrays import Mask, Reals, as_index
from ni_tools.kernels.paths import quickest, search
from ni_tools.model.names import number_names
from ni_tools.model.parts import Node
from ni_tools.model.streets import CLOSED, GATE

NO_ROW = -1
HOP = 1e-6
"""Each arc takes at least so long, so that of two ends one is the farther."""
NOBODY_NEEDS = Reason("as private streets that no home needs, or ways into them")


class WaysOut:
    """The ways that arcs run, before anything was closed. If there are no sinks yet, every node has a way out.

    A private street or a gate is usable only from a junction that has no public way out, so it carries nobody else.
    """

    def __init__(self, draft: Draft, all_two_way: bool) -> None:
        self._draft = draft
        arcs = draft.arcs
        count = len(arcs["from"])
        gates = ways_through_gates(draft.nodes)
        ends = (*arcs["from"], *(a for a, _ in gates), *arcs["to"], *(b for _, b in gates))
        self._number, numbers = number_names((*ends, *draft.sinks, *draft.sources))
        self._names = list(self._number)
        tail, head = np.split(as_index(numbers[: len(ends)]), 2)
        self._sinks = as_index([self._number[name] for name in draft.sinks])

        rows = np.flatnonzero(_are_roads(draft))
        self._is_two_way = all_two_way | np.logical_not(draft.arc_column("directed", True))
        two_way = rows[self._is_two_way[rows]]
        ahead = np.append(rows, count + np.arange(len(gates)))
        self._row = np.concatenate([rows, np.full(len(gates), NO_ROW), two_way])
        self._tail, self._head = np.append(tail[ahead], head[two_way]), np.append(head[ahead], tail[two_way])
        self._time = np.append(_travel_times(draft), 0)[self._row] + HOP
        self._is_private = np.append(np.array(draft.arc_column(PRIVATE, False), bool), True)[self._row]
        self._is_public_place = np.isfinite(self._times_to_safety(~self._is_private))
        self._is_usable = ~(self._is_private & self._is_public_place[self._tail])
        self._to_safety = self._times_to_safety(self._is_usable)
        self._ways_on = np.bincount(self._tail[self._is_usable], minlength=len(self._names))

    def _times_to_safety(self, usable: Mask) -> Reals:
        if not len(self._sinks):
            return np.zeros(len(self._names))
        backwards = self._head[usable], self._tail[usable], self._time[usable]
        return quickest(len(self._names), *backwards, self._sinks)

    def time_from(self, node: str) -> float:
        """Return the time of its quickest way out, which is infinite if it has none."""
        return float(self._to_safety[self._number[node]])

    def has_a_choice(self, node: str) -> bool:
        """Tell whether more than one way leads on from it."""
        return bool(self._ways_on[self._number[node]] > 1)

    def is_one_way(self, rows: Sequence[int]) -> bool:
        """Tell whether these arcs, which are those of one street, all lead from the same end."""
        tails = self._draft.arcs["from"]
        return not any(self._is_two_way[row] for row in rows) and len({tails[row] for row in rows}) == 1

    def keep_for(self, homes: Iterable[str]) -> None:
        """Leave in the draft just the private streets and the gates that these homes need, and only the way out."""
        draft = self._draft
        tail, head = self._tail, self._head
        is_needed = self._is_usable & ~self._is_public_place[tail] & np.isfinite(self._to_safety[head])
        starts = as_index([self._number[home] for home in homes])
        is_reached = search(len(self._names), tail[is_needed], head[is_needed], starts) >= 0
        is_needed &= is_reached[tail]
        through_gates = np.flatnonzero(is_needed & (self._row == NO_ROW)).tolist()
        draft.ways += [(self._names[tail[way]], self._names[head[way]]) for way in through_gates]

        # Others could enter by a public one-way street, and leave by a private one.
        is_an_entrance = self._is_public_place[tail] & ~self._is_public_place[head] & is_reached[head]
        in_doubt = (self._is_private | is_an_entrance) & (self._row != NO_ROW)
        kept = in_doubt & is_needed
        self._make_one_way(np.flatnonzero(kept & (np.bincount(self._row[kept], minlength=len(tail))[self._row] == 1)))
        self._drop(set(self._row[in_doubt].tolist()).difference(self._row[kept].tolist()))

    def _make_one_way(self, ways: Iterable[int]) -> None:
        draft = self._draft
        columns = {field: list(draft.arc_column(field, ABSENT)) for field in ("from", "to", "directed", "meta")}
        for way in ways:
            row = self._row[way]
            ends = self._names[self._tail[way]], self._names[self._head[way]]
            meta = columns["meta"][row]
            if ends[0] != columns["from"][row] and isinstance(meta, dict) and "shape" in meta:
                columns["meta"][row] = meta | {"shape": meta["shape"][::-1]}
            columns["from"][row], columns["to"][row] = ends
            columns["directed"][row] = True
        draft.arcs |= columns

    def _drop(self, rows: set[int]) -> None:
        """Take these arcs out, and the junctions that only they touch. One that another is struck with is only shut."""
        draft = self._draft
        draft.arcs.pop(PRIVATE, None)
        leaders = {leader for row, leader in enumerate(draft.arc_column("struck_with")) if row not in rows}
        ids = ids_of(draft.arcs) if leaders - {None} else ()
        if shut := {row for row in rows if ids and ids[row] in leaders}:
            draft.arcs["capacity"] = [0 if row in shut else own for row, own in enumerate(draft.arcs["capacity"])]
        touched = {draft.arcs[end][row] for row in rows for end in ("from", "to")}
        draft.leave_out(rows - shut, NOBODY_NEEDS)
        left = set(ids_of(draft.arcs)) if draft.projects else set()
        draft.change_projects(lambda own: {name: fields for name, fields in own.items() if name in left})
        gone = touched.difference(draft.arcs["from"], draft.arcs["to"], *draft.ways)
        gone.difference_update(node.id for node in draft.nodes if node.supply or node.demand)
        draft.nodes = [node for node in draft.nodes if node.id not in gone]
        draft.sources = [name for name in draft.sources if name not in gone]
        draft.sinks = [name for name in draft.sinks if name not in gone]
        zones = (zone._replace(members=[name for name in zone.members if name not in gone]) for zone in draft.zones)
        draft.zones = [zone for zone in zones if zone.members]


def ways_through_gates(nodes: Iterable[Node]) -> list[tuple[str, str]]:
    """Return each pair of these nodes that are two sides of one gate, in both orders."""
    sides: dict[str, list[str]] = {}
    for node in nodes:
        if isinstance(node.meta, dict) and isinstance(gate := node.meta.get(GATE), str):
            sides.setdefault(gate, []).append(node.id)
    return [(one, other) for own in sides.values() for one, other in permutations(own, 2)]


def _are_roads(draft: Draft) -> Mask:
    """Return for each arc whether it carries anything, or did before a closure."""
    rows = zip(*map(draft.arc_column, ("capacity", "open_capacity", "meta")), strict=True)
    return np.array(
        [now != 0 or bool(whole) or (isinstance(meta, dict) and meta.get(CLOSED) is True) for now, whole, meta in rows],
        bool,
    )


def _travel_times(draft: Draft) -> Reals:
    """Return each arc's time, or else its length, in any one unit. With neither, all are alike."""
    field = next((field for field in ("transit_seconds", "transit", "length") if field in draft.arcs), "")
    return np.array([time or 0 for time in draft.arc_column(field)], float)
