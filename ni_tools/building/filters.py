"""--closed, --open, --strikable and --except: which arcs carry nothing, and which can be struck."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ni_tools.building.hazards import ALWAYS, Hazard, closures_of, merged
from ni_tools.building.lost_sinks import drop_sinks, places_of_sinks
from ni_tools.building.outlines import keep_rings
from ni_tools.errors import InputError, listing, note, suggest, warn
from ni_tools.formats.documents.ni_network import HAZARDS
from ni_tools.formats.draft import Draft, filled
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import inline
from ni_tools.formats.two_way import ids_of
from ni_tools.model.parts import Changes, Spans
from ni_tools.model.streets import CLOSED, KINDS_OF_YES, NO, attribute_values
from ni_tools.model.times import spoken
from ni_tools.model.zones import gathers
from ni_tools.options.files import Values, Which
from ni_tools.options.reading import Filters, SideOptions

MOST_LISTED = 20


def _values(draft: Draft, attribute: str, flag: str) -> Sequence[str | None]:
    metas = draft.arcs.get("meta", [ABSENT] * len(draft.arcs["from"]))
    in_meta = any(isinstance(meta, dict) and attribute in meta for meta in metas)
    if attribute == "id" and not in_meta:
        return ids_of(draft.arcs)
    if attribute in draft.arcs and attribute != "meta" and not in_meta:
        return [
            None if cell is ABSENT else cell if isinstance(cell, str) else inline(cell)
            for cell in draft.arcs[attribute]
        ]
    return attribute_values(metas, attribute, flag)


def _with_values(draft: Draft, which: Values, flag: str) -> set[int]:
    """Case is ignored. An arc that has several values, divided by semicolons, matches by any."""
    values = _values(draft, which.attribute, flag)
    rows: dict[str, list[int]] = {}
    for row, value in enumerate(values):
        for part in {value, *value.split(";")} if value else ():
            rows.setdefault(part.strip().casefold(), []).append(row)
    if which.attribute.casefold() in KINDS_OF_YES and (
        kinds := [found for word, found in rows.items() if word not in NO]
    ):
        rows["yes"] = [row for found in kinds for row in found]
    whole = which.text.strip().casefold()
    wanted = [whole] if whole in rows else [part.strip() for part in whole.split(",")]
    there = sorted(set(filter(None, values)))
    if missing := [wanted_value for wanted_value in wanted if wanted_value not in rows]:
        message = f"no arc has {which.attribute} = {listing(missing)}.{suggest(missing[0], there)}"
        message += f" The values are {listing(there, MOST_LISTED)}."
        if missing == wanted:
            raise InputError(message, flag)
        warn(f"{flag}: {message}")
    return {row for wanted_value in wanted for row in rows.get(wanted_value, ())}


def chosen_rows(draft: Draft, given: Sequence[Which], flag: str, side: SideOptions) -> set[int]:
    """Return the rows of the roads that any of these chooses. An error has the flag for its place."""
    rows: set[int] = set()
    for which in given:
        if isinstance(which, Values):
            rows |= _with_values(draft, which, flag)
        else:
            from ni_tools.building.side_files.areas import arcs_in_file

            rows |= arcs_in_file(draft, which, side)
    return _roads_among(draft, rows)


def _roads_among(draft: Draft, rows: set[int]) -> set[int]:
    made = {node.id for node in draft.nodes if gathers(node)}
    return {row for row in rows if made.isdisjoint((draft.arcs["from"][row], draft.arcs["to"][row]))}


def _hazards(draft: Draft, closed: Sequence[Which], side: SideOptions) -> list[Hazard]:
    hazards = []
    for which in closed:
        if isinstance(which, Values):
            hazards.append(Hazard(_with_values(draft, which, "--closed")))
        else:
            from ni_tools.building.side_files.areas import hazards_in_file

            hazards += hazards_in_file(draft, which, side, places_of_sinks(draft))
    return hazards


def _close_at_times(draft: Draft, spans: dict[int, Spans]) -> None:
    count = len(draft.arcs["from"])
    closed = list(draft.arcs.get("closed_seconds", [ABSENT] * count))
    for row, added in spans.items():
        closed[row] = added if closed[row] in (ABSENT, None) else merged([*closed[row], *added])
    draft.arcs["closed_seconds"] = closed
    first = min(start for added in spans.values() for start, _ in added)
    note(f"closed {len(spans):,} of {count:,} arcs at times of their own, the first after {spoken(first)}.")


def _close(draft: Draft, rows: set[int]) -> None:
    arcs = draft.arcs
    count = len(draft.arcs["from"])

    def marked(meta: Any) -> Any:
        return {CLOSED: True} if meta in (ABSENT, None) else meta | {CLOSED: True} if isinstance(meta, dict) else meta

    arcs["capacity"] = [
        0 if row in rows else capacity for row, capacity in enumerate(filled(arcs.get("capacity"), ABSENT, count))
    ]
    arcs["meta"] = [
        marked(meta) if row in rows else meta for row, meta in enumerate(filled(arcs.get("meta"), ABSENT, count))
    ]
    for field in arcs.keys() & set(HAZARDS):
        arcs[field] = [ABSENT if row in rows else value for row, value in enumerate(arcs[field])]
    shut = set(map(ids_of(arcs).__getitem__, rows)) if draft.scenarios or draft.projects else set()

    def never_open(changes: Changes) -> Changes:
        """Only a project that keeps an arc clear of the hazards still gives it a capacity."""
        return {
            name: {f: v for f, v in fields.items() if f != "capacity" or name not in shut or "closed_seconds" in fields}
            for name, fields in changes.items()
        }

    draft.scenarios = [scenario._replace(arcs=never_open(scenario.arcs)) for scenario in draft.scenarios]
    draft.change_projects(never_open)
    note(f"closed {len(rows):,} of {count:,} arcs.")


def _spare(draft: Draft, strikable: set[int] | None, excepted: set[int]) -> None:
    """Arcs that one strike closes go together: it can be made if any is strikable, and none is excepted."""
    arcs = draft.arcs
    count = len(draft.arcs["from"])
    row_of = {name: row for row, name in enumerate(ids_of(arcs))}
    target = [row_of.get(leader, row) for row, leader in enumerate(filled(arcs.get("struck_with"), ABSENT, count))]
    allowed = {target[row] for row in (range(count) if strikable is None else strikable)}
    allowed.difference_update(target[row] for row in excepted)
    costs = filled(arcs.get("cost"), ABSENT, count)
    arcs["cost"] = [cost if row in allowed else None for row, cost in enumerate(costs)]
    if strikable is not None:
        draft.nodes = [node if node.cost is None else node._replace(cost=None, resource=None) for node in draft.nodes]
    open_to_strikes = sum(costs[leader] is not None and leader in allowed for leader in target)
    (note if open_to_strikes else warn)(f"{open_to_strikes:,} of {count:,} arcs can be struck.")


def apply_filters(draft: Draft, filters: Filters, side: SideOptions) -> None:
    spans, rings, covered = closures_of(_hazards(draft, filters.closed, side), filters.start)
    if rings:
        keep_rings(draft, CLOSED, rings)
    strikable = chosen_rows(draft, filters.strikable, "--strikable", side) if filters.strikable else None
    excepted = chosen_rows(draft, filters.excepted, "--except", side)
    if filters.open and not filters.closed:
        raise InputError("this keeps arcs from being closed, so it needs --closed in the same command.", "--open")
    spared = excepted | chosen_rows(draft, filters.open, "--open", side)
    if filters.closed:
        closed = _roads_among(draft, set(spans)) - spared
        timed = {row: spans[row] for row in closed if spans[row] != ALWAYS}
        if timed:
            _close_at_times(draft, timed)
        if len(closed) > len(timed) or not timed:
            _close(draft, closed.difference(timed))
    if strikable is not None or excepted:
        _spare(draft, strikable, excepted)
    if covered := covered.difference(draft.arcs[end][row] for row in spared for end in ("from", "to")):
        drop_sinks(draft, covered)
