"""Cuts a street at points along it, so that people can start there."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from ni_tools.building.geometry.lines import Line, arc_lines, shape_in
from ni_tools.building.zones import unused
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import ids_of
from ni_tools.model.numbers import from_fraction
from ni_tools.model.parts import Node

DIVIDED = {"transit": 0, "transit_seconds": 3, "length": 2}
"""Each piece gets its share of these, with so many decimals."""


class Street(NamedTuple):
    """The arcs of one street, and the end that is nearer to safety. The piece at that end keeps their ids."""

    rows: tuple[int, ...]
    near: str


class Spot(NamedTuple):
    """A point of a street, as a share of its first arc."""

    street: Street
    share: float


def split_at(draft: Draft, spots: Sequence[Spot]) -> dict[Spot, str]:
    """Make a node at each of these spots, and return its name. Each piece is a target of its own."""
    by_street: dict[Street, set[float]] = {}
    for street, share in spots:
        by_street.setdefault(street, set()).add(share)
    if not by_street:
        return {}
    draft.arcs["id"] = ids_of(draft.arcs)
    shapes = list(map(shape_in, draft.arc_column("meta")))
    lines = arc_lines(draft.arcs["from"], draft.arcs["to"], shapes, draft.nodes)
    columns = {field: list(column) for field, column in draft.arcs.items()}
    columns.setdefault("meta", [ABSENT] * len(lines))
    taken = {*draft.node_names(), *columns["id"]}
    names = {}
    added: list[tuple[str, str]] = []
    for street, own in by_street.items():
        first = street.rows[0]
        shares = sorted(own)
        parts = _parts_of(lines[first] or [], shares)
        ends = [columns["from"][first]]
        for share, part in zip(shares, parts, strict=False):
            taken.add(name := unused(f"on {columns['id'][first]}", taken))
            draft.nodes.append(Node(name, *part[-1]))
            names[Spot(street, share)] = name
            ends.append(name)
        added += _replace_by_pieces(columns, street, [*ends, columns["to"][first]], [0, *shares, 1], parts, taken)
    draft.arcs = dict(columns)
    draft.change_projects(lambda own: {**own, **{piece: own[whole] for whole, piece in added if whole in own}})
    return names


def _parts_of(line: Line, shares: list[float]) -> list[Line]:
    """Return the lines into which these shares of its length cut one."""
    covered = [0.0, *accumulate(math.dist(map(float, a), map(float, b)) for a, b in pairwise(line))]
    parts = [[line[0]]]
    waiting = [share * covered[-1] for share in reversed(shares)]
    for (start, end), (before, after) in zip(pairwise(line), pairwise(covered), strict=True):
        while waiting and waiting[-1] < after:
            along = (waiting.pop() - before) / (after - before)
            point = [Decimal(f"{float(a) + along * float(b - a):.10g}") for a, b in zip(start, end, strict=True)]
            parts[-1].append(point)
            parts.append([point])
        parts[-1].append(end)
    return parts


def _replace_by_pieces(
    columns: dict[str, list[Any]],
    street: Street,
    ends: list[str],
    shares: list[float],
    parts: list[Line],
    taken: set[str],
) -> list[tuple[str, str]]:
    """Return each piece's id, after that of its whole.

    `ends` and `shares` are those of the pieces' ends in turn, along the street's first arc.
    """
    pieces: list[tuple[str, str]] = []
    wholes = {row: {field: column[row] for field, column in columns.items()} for row in street.rows}
    order = range(len(parts)) if street.near == ends[0] else reversed(range(len(parts)))
    for rank, piece in enumerate(order):
        ids = {
            whole["id"]: unused(f"{whole['id']}+{rank}", taken) if rank else whole["id"] for whole in wholes.values()
        }
        taken.update(ids.values())
        pieces += ids.items()
        for row, whole in wholes.items():
            step = 1 if whole["from"] == ends[0] else -1
            arc = whole | dict(zip(("from", "to"), ends[piece : piece + 2][::step], strict=True))
            arc |= {"id": ids[whole["id"]], "meta": _with_shape(whole["meta"], parts[piece][::step])}
            arc |= _shares_of(whole, shares[piece], shares[piece + 1])
            if whole.get("struck_with") in ids:
                arc["struck_with"] = ids[whole["struck_with"]]
            for field, column in columns.items():
                if rank:
                    column.append(arc[field])
                else:
                    column[row] = arc[field]
    return pieces


def _shares_of(whole: Mapping[str, Any], start: float, end: float) -> dict[str, Any]:
    """Return a piece's times and length. Those of all the pieces add up to the whole's."""
    found = {}
    for field, places in DIVIDED.items():
        if isinstance(value := whole.get(field), int | Decimal):
            digits = places if isinstance(value, int) else max(places, 3)
            first, last = (
                value if share == 1 else round(Fraction(value) * Fraction(share), digits) for share in (start, end)
            )
            found[field] = from_fraction(max(Fraction(), Fraction(last) - Fraction(first)))
    return found


def _with_shape(meta: Any, line: Line) -> Any:
    if not isinstance(meta, dict) or "shape" not in meta:
        return meta
    return {key: value for key, value in meta.items() if key != "shape"} | ({"shape": line} if len(line) > 2 else {})
