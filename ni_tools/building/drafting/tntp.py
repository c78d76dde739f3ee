"""TNTP's links, whose times have no stated unit, and whose zones no flow may pass through."""

from __future__ import annotations

from ni_tools.building.columns.fields import Fields
from ni_tools.building.drafting.arcs import read_arcs
from ni_tools.errors import InputError, note
from ni_tools.formats.contents import Tntp
from ni_tools.formats.draft import Columns, Draft
from ni_tools.formats.exchange.tntp import NAMES, whole_cell
from ni_tools.formats.text.absent import ABSENT
from ni_tools.options.reading import Options


def read_links(found: Tntp, options: Options) -> Draft:
    table = found.links
    timed = options.timing.needs_times or "transit" in options.tables.columns
    if (
        options.timing.horizon is not None
        and not options.timing.static
        and not timed
        and options.defaults.transit is ABSENT
    ):
        raise InputError("a horizon needs periods. Give --duration and --time-unit in its place, or --period.")
    if not timed:
        options = options.with_columns({**options.tables.columns, "transit": ""})
        note("TNTP: --time-unit would take the free-flow time too.")
    fields = Fields(table, {"from": "", "to": ""}, {"from": NAMES[0], "to": NAMES[1], **options.tables.arc_columns})
    ends: Columns = {end: fields.read(end, lambda cell: str(whole_cell(cell))) for end in ("from", "to")}
    for end, column in ends.items():
        table.columns[fields.found[end]] = column
    draft = read_arcs(table, options, {})
    draft.centroids = {name for name in {*ends["from"], *ends["to"]} if int(name) < found.first_through_node}
    return draft
