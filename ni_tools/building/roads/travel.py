"""What follows once arcs and nodes are both known: lengths, travel times, and the lines' shapes."""

from __future__ import annotations

from contextlib import suppress
from decimal import Context, Decimal
from functools import partial
from statistics import median
from typing import Any

from ni_tools import limits
from ni_tools.building.geometry.crs import Ruler, crs_of
from ni_tools.building.geometry.lines import Line, arc_lines, oriented
from ni_tools.building.units import METRES
from ni_tools.errors import InputError, collecting, quote, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.times import MINUTE
from ni_tools.options.reading import Defaults, Geometry, Timing

SAMPLE = 2000
SECONDS_PER_METRE = Decimal("3.6")
MILLISECOND = Decimal("0.001")
_WIDE = Context(prec=40)
CONTRADICTION = 2.5
"""Lengths that are typically so many times the map's, or that fraction of them, are in another unit."""


def settle_travel(draft: Draft, geometry: Geometry, timing: Timing, defaults: Defaults) -> None:
    """Replace the draft's lengths, speeds and shapes by travel times in seconds, and by what `meta` keeps."""
    if crs := geometry.crs or draft.units.crs or crs_of(draft.meta):
        draft.units = draft.units._replace(crs=crs)
        if draft.meta is None or isinstance(draft.meta, dict):
            draft.meta = {**(draft.meta or {}), "crs": crs}
    arcs = draft.arcs
    measurable = "speed" in arcs and arcs.keys().isdisjoint({"transit", "transit_seconds"})
    if measurable and (timing.needs_times or geometry.length_unit):
        _time_arcs(draft, geometry, timing, defaults)
    elif measurable:
        _time_arcs_if_sure(draft, geometry, timing, defaults)
    if "transit_seconds" not in arcs and draft.units.roads and "length" in arcs:
        _check_unit(draft, _lines(draft), geometry, timing, needed=False)
    elif geometry.length_unit and not measurable and not draft.units.roads:
        raise InputError("lengths are used only with speeds, where travel times are lacking.", "--length-unit")
    if "shape" in arcs:
        _keep_shapes(draft)


def _lines(draft: Draft) -> list[Line | None]:
    return arc_lines(draft.arcs["from"], draft.arcs["to"], draft.arcs.get("shape"), draft.nodes)


def _time_arcs(draft: Draft, geometry: Geometry, timing: Timing, defaults: Defaults) -> None:
    # A bare --period rounds up, so there the last digit can matter.
    in_full = timing.period is not None and not timing.cuts
    seconds = list(map(partial(_seconds, in_full=in_full), _metres(draft, geometry, timing), draft.arcs["speed"]))
    if (lacking := seconds.count(ABSENT)) and defaults.transit is ABSENT:
        if lacking == len(seconds) and timing.cuts:
            raise InputError(
                "the arcs have speeds, but no lengths and no positions. Give --column length=NAME, or --nodes."
            )
        row = seconds.index(ABSENT)
        first = f"that from {quote(draft.arcs['from'][row])} to {quote(draft.arcs['to'][row])}"
        remedy = "Give them, or speeds by class with --lookup, or one time for all such arcs, as in --transit 2min."
        raise InputError(f"{lacking:,} arcs give no length or no speed, such as {first}. {remedy}")
    draft.arcs["transit_seconds"] = seconds
    draft.units = draft.units._replace(time=MINUTE)


def _time_arcs_if_sure(draft: Draft, geometry: Geometry, timing: Timing, defaults: Defaults) -> None:
    """Nobody has asked for times. They are kept for a later --duration, unless anything about them is in doubt."""
    with collecting() as doubts, suppress(InputError):
        _time_arcs(draft, geometry, timing, defaults)
    if doubts:
        draft.arcs.pop("transit_seconds", None)


def _seconds(metres: Any, speed: Any, in_full: bool) -> Any:
    """To the millisecond, unless in full."""
    if metres is ABSENT or speed is ABSENT or not speed:
        return ABSENT
    seconds = _WIDE.divide(_WIDE.multiply(metres, SECONDS_PER_METRE), speed)
    if in_full or seconds > limits.SECONDS:
        return seconds
    seconds = _WIDE.quantize(seconds, MILLISECOND)
    return int(seconds) if seconds == int(seconds) else seconds.normalize(_WIDE)


def _metres(draft: Draft, geometry: Geometry, timing: Timing) -> list[Any]:
    """The file's own lengths, or else those of the lines on the map."""
    lines = _lines(draft)
    metres: list[Any] = [ABSENT] * len(lines)
    if "length" in draft.arcs:
        unit = METRES[_check_unit(draft, lines, geometry, timing, needed=True)]
        metres = [length if length is ABSENT else _WIDE.multiply(length, unit) for length in draft.arcs["length"]]
    if draft.units.crs or "shape" in draft.arcs:
        rows = [row for row, line in enumerate(lines) if line and metres[row] is ABSENT]
        measured = _ruler(draft, lines).lengths([lines[row] or [] for row in rows], needed=True)
        for row, length in zip(rows, measured, strict=True):
            metres[row] = Decimal(f"{length:.2f}")
    return metres


def _ruler(draft: Draft, lines: list[Line | None]) -> Ruler:
    return Ruler(draft.units.crs, [point for line in lines if line for point in (line[0], line[-1])])


def _check_unit(draft: Draft, lines: list[Line | None], geometry: Geometry, timing: Timing, needed: bool) -> str:
    """The unit of the file's lengths. Real times may not rest on one that is unknown, or that the map contradicts."""
    units = draft.units
    ruler = _ruler(draft, lines)
    unit = units.length or ("km" if units.roads else "m")
    pairs = [
        (float(n), line) for n, line in zip(draft.arcs["length"], lines, strict=True) if n is not ABSENT and n and line
    ]
    ratio = _typical_ratio(pairs[:: 1 + len(pairs) // SAMPLE], ruler)
    slack = 1.0 if ruler.known else float(METRES["ft"])  # the coordinates may be in feet

    def fits(name: str) -> bool:
        return ratio is None or slack / CONTRADICTION < ratio * float(METRES[name]) < CONTRADICTION

    if ratio is not None and not fits(unit):
        others = " or ".join(f"--length-unit {name}" for name in METRES if fits(name))
        cause = (
            f"the lengths contradict the coordinates: read in {unit}, they are typically "
            f"{ratio * float(METRES[unit]):,.4g} times those on the map."
        )
        remedy = f"They would fit with {others}." if others else "Check --length-unit and --crs."
        if needed and timing.needs_times and not geometry.length_unit:
            raise InputError(f"{cause} {remedy}")
        warn(f"{cause} Travel times follow the lengths. {remedy}")
    elif needed and units.length is None and (ratio is None or not ruler.known):
        if timing.needs_times:
            raise InputError("the file gives no unit for its lengths. Give --length-unit: m, km, ft or mi.")
        warn(f"the file gives no unit for its lengths, so they were taken in {unit}. --length-unit sets another.")
    return unit


def _typical_ratio(pairs: list[tuple[float, Line]], ruler: Ruler) -> float | None:
    """Of a length in the file to that of its line in metres, if any line has one."""
    on_map = ruler.lengths([line for _, line in pairs])
    ratios = [length / metres for (length, _), metres in zip(pairs, on_map, strict=True) if metres]
    return median(ratios) if ratios else None


def _keep_shapes(draft: Draft) -> None:
    """A shape goes into the arc's meta, from tail to head, unless it is the straight line between them."""
    arcs = draft.arcs
    at = {node.id: [node.x, node.y] for node in draft.nodes if None not in (node.x, node.y)}
    metas = list(arcs.get("meta", [ABSENT] * len(arcs["from"])))
    for row, (tail, head, shape) in enumerate(zip(arcs["from"], arcs["to"], arcs.pop("shape"), strict=True)):
        if shape is ABSENT or (metas[row] not in (ABSENT, None) and not isinstance(metas[row], dict)):
            continue
        ends = [at.get(tail), at.get(head)]
        if [shape[0], shape[-1]] != ends:
            shape = oriented(shape, *ends)
        if shape != ends:
            metas[row] = {**(metas[row] if isinstance(metas[row], dict) else {}), "shape": shape}
    arcs["meta"] = metas
