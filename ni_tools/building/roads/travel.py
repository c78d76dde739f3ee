"""What follows once arcs and nodes are both known: lengths, travel times, and the lines' shapes."""

from __future__ import annotations

from decimal import Context, Decimal
from statistics import median
from typing import Any

from ni_tools.building.geometry.crs import Ruler, crs_of
from ni_tools.building.geometry.lines import Line, arc_lines, oriented
from ni_tools.building.options import Options
from ni_tools.building.units import METRES
from ni_tools.errors import InputError, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.json_text import ABSENT

SAMPLE = 2000
CONTRADICTION = 2.5
"""Lengths that are typically so many times the map's, or that fraction of them, are in another unit."""


def settle_travel(draft: Draft, options: Options) -> None:
    """Replace the draft's lengths, speeds and shapes by travel times in minutes, and by what `meta` keeps."""
    if crs := options.crs or draft.units.crs or crs_of(draft.meta):
        draft.units = draft.units._replace(crs=crs)
        if draft.meta is None or isinstance(draft.meta, dict):
            draft.meta = {**(draft.meta or {}), "crs": crs}
    arcs = draft.arcs
    timed = options.period is not None and "transit" not in arcs and "speed" in arcs
    if timed or (draft.units.roads and "length" in arcs):
        lines = arc_lines(arcs["from"], arcs["to"], arcs.get("shape"), draft.nodes)
        metres = _metres(draft, lines, timed)
        if timed:
            arcs["transit"] = list(map(_minutes, metres, arcs["speed"]))
            if (lacking := arcs["transit"].count(ABSENT)) and options.transit is ABSENT:
                remedy = "--lookup gives speeds by class, and --transit sets another time."
                warn(f"{lacking:,} arcs give no length or no speed, so they take no time. {remedy}")
    elif options.length_unit:
        raise InputError("lengths are used only with speeds and --period, where times are lacking.", "--length-unit")
    if "shape" in arcs:
        _keep_shapes(draft)


def _minutes(metres: Any, speed: Any) -> Any:
    if metres is ABSENT or speed is ABSENT or not speed:
        return ABSENT
    context = Context(prec=40)
    return context.divide(context.multiply(metres, Decimal("0.06")), speed)


def _metres(draft: Draft, lines: list[Line | None], timed: bool) -> list[Any]:
    """The file's own lengths, or else those of the lines on the map."""
    units, lengths = draft.units, draft.arcs.get("length", [ABSENT] * len(lines))
    ruler = Ruler(units.crs, [line[0] for line in lines if line])
    unit = units.length or ("km" if units.roads else "m")
    if "length" in draft.arcs:
        pairs = [(float(n), line) for n, line in zip(lengths, lines, strict=True) if n is not ABSENT and n and line]
        agrees = _check_lengths(pairs[:: 1 + len(pairs) // SAMPLE], unit, ruler)
        if timed and units.length is None and agrees is None:
            warn(f"the file gives no unit for its lengths, so they were taken in {unit}. --length-unit sets another.")
    metres = [n if n is ABSENT else Context(prec=40).multiply(n, METRES[unit]) for n in lengths]
    if timed and (units.crs or "shape" in draft.arcs):
        rows = [row for row, line in enumerate(lines) if line and metres[row] is ABSENT]
        for row, length in zip(rows, ruler.lengths([lines[row] or [] for row in rows], needed=True), strict=True):
            metres[row] = Decimal(f"{length:.2f}")
    return metres


def _check_lengths(pairs: list[tuple[float, Line]], unit: str, ruler: Ruler) -> bool | None:
    """Do the lengths fit the map? None if it cannot tell."""
    ratios = [
        n / on_map for (n, _), on_map in zip(pairs, ruler.lengths([line for _, line in pairs]), strict=True) if on_map
    ]
    if not ratios:
        return None
    slack = 1.0 if ruler.known else float(METRES["ft"])  # the coordinates may be in feet

    def fits(name: str) -> bool:
        return slack / CONTRADICTION < median(ratios) * float(METRES[name]) < CONTRADICTION

    if not fits(unit):
        others = " or ".join(f"--length-unit {name}" for name in METRES if fits(name))
        warn(
            f"the lengths contradict the coordinates: read in {unit}, they are typically "
            f"{median(ratios) * float(METRES[unit]):,.4g} times those on the map. Travel times follow the lengths. "
            + (f"They would fit with {others}." if others else "Check --length-unit and --crs.")
        )
        return False
    return True if ruler.known else None


def _keep_shapes(draft: Draft) -> None:
    """A shape goes into the arc's meta, from tail to head, unless it is the straight line between them."""
    arcs, at = draft.arcs, {node.id: [node.x, node.y] for node in draft.nodes if None not in (node.x, node.y)}
    metas = list(arcs.get("meta", [ABSENT] * len(arcs["from"])))
    for row, (tail, head, shape) in enumerate(zip(arcs["from"], arcs["to"], arcs.pop("shape"), strict=True)):
        if shape is ABSENT or (metas[row] not in (ABSENT, None) and not isinstance(metas[row], dict)):
            continue
        ends = [at.get(tail), at.get(head)]
        if shape != ends and (shape := oriented(shape, *ends)) != ends:
            metas[row] = {**(metas[row] if isinstance(metas[row], dict) else {}), "shape": shape}
    arcs["meta"] = metas
