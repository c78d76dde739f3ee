"""The outlines of zones and hazards, which a network keeps in its meta for its maps and layers."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from ni_tools.formats.draft import Draft
from ni_tools.model.numbers import Limit, Number
from ni_tools.model.streets import CLOSED

OUTLINES = "outlines"
"""Its value has a list of rings for each role. Under the role and `LABELS`, it may say what each ring is."""
LABELS = "_labels"
ROLES = ("source", "sink", CLOSED)
PRIVATE_STREETS = "private_streets"
"""Under this key are the lines of those that were left out. Zones that come later must know of their residents."""
MOST_RINGS = 5000
"""For each role. A map draws no more."""


class Ring(NamedTuple):
    points: list[list[Any]]
    is_hole: bool = False
    """In the last ring before it that is none."""
    name: str | None = None
    start: Number = 0
    until: Limit = None
    """These two are for a hazard, in seconds."""


def _kept(meta: Any) -> dict[str, Any]:
    return dict(meta[OUTLINES]) if isinstance(meta, dict) and isinstance(meta.get(OUTLINES), dict) else {}


def rings_in(meta: Any, role: str) -> list[Ring]:
    """A meta is the user's to edit, so a label that makes no sense is passed over. The points are not checked."""
    rings, labels = (given if isinstance(given := _kept(meta).get(key), list) else [] for key in (role, role + LABELS))
    return list(map(_labelled, rings, labels if len(labels) == len(rings) else [{}] * len(rings)))


def _labelled(points: Any, label: Any) -> Ring:
    kinds = {"is_hole": (bool,), "name": (str,), "start": (int, Decimal), "until": (int, Decimal)}
    fields = label.items() if isinstance(label, dict) else ()
    return Ring(points, **{field: value for field, value in fields if type(value) in kinds.get(field, ())})


def _label_of(ring: Ring) -> dict[str, Any]:
    return {field: value for field, usual in Ring._field_defaults.items() if (value := getattr(ring, field)) != usual}


def keep_rings(draft: Draft, role: str, added: Iterable[Ring]) -> None:
    """Nothing is kept in a meta that is the user's own, and no object."""
    rings = [*rings_in(draft.meta, role), *added][:MOST_RINGS]
    if not rings or not (draft.meta is None or isinstance(draft.meta, dict)):
        return
    outlines = _kept(draft.meta) | {role: [ring.points for ring in rings]}
    if any(labels := list(map(_label_of, rings))):
        outlines[role + LABELS] = labels
    draft.meta = dict(draft.meta or {}) | {OUTLINES: outlines}


def forget_rings(draft: Draft, role: str) -> None:
    if outlines := _kept(draft.meta):
        others = {key: rings for key, rings in outlines.items() if key not in (role, role + LABELS)}
        draft.meta = draft.meta | {OUTLINES: others}
