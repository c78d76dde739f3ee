"""Delimited text and workbooks: which rows, and which sheets, hold the arcs and the nodes."""

from __future__ import annotations

from ni_tools.building.columns import headers, matrix
from ni_tools.building.columns.arc_rows import ArcRows
from ni_tools.building.columns.fields import candidates
from ni_tools.building.columns.nodes import is_node_header, read_nodes
from ni_tools.building.columns.vocabulary import NODE_ID
from ni_tools.building.drafting.arcs import read_arcs
from ni_tools.building.options import Options
from ni_tools.errors import InputError, listing, note, quote, suggest, warn
from ni_tools.formats.contents import Delimited, Sheets
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.delimited import split_text
from ni_tools.formats.text.table import Table


def arc_table(text: str, options: Options) -> Table:
    rows = ArcRows(options)
    return rows.table(split_text(text, rows.is_header, options.decimal, rows.fits))


def read_delimited(found: Delimited, options: Options) -> Draft:
    return read_arcs(arc_table(found.text, options), options, {})


def read_sheets(sheets: Sheets, options: Options) -> Draft:
    grids, rows = dict(sheets.grids), ArcRows(options)
    if options.sheet is None:
        found = [
            name
            for name, grid in grids.items()
            if headers.header_row(grid, rows.is_header) is not None or matrix.is_labelled(grid)
        ]
        if len(found) > 1 or (not found and len(grids) > 1):
            raise InputError(
                f"the sheets {listing(found or grids)} could each hold the arcs. Choose with --sheet NAME."
            )
        name = (found or list(grids))[0]
    elif not (name := next((own for own in grids if own.strip().casefold() == options.sheet.strip().casefold()), "")):
        remedy = suggest(options.sheet, grids) or f" The sheets with cells are {listing(grids)}."
        raise InputError(f"there is no sheet {quote(options.sheet)}.{remedy}", "--sheet")
    draft = read_arcs(rows.table(grids.pop(name)), options, {})
    note(f"took the arcs from the sheet {quote(name)}.")
    if not options.nodes:
        _add_nodes(grids, rows, options, draft)
    return draft


def _add_nodes(grids: dict[str, Table], arcs: ArcRows, options: Options, draft: Draft) -> None:
    """From the one other sheet that has a header for nodes, and names some."""
    ends, found = {*draft.arcs["from"], *draft.arcs["to"]}, {}
    for name, grid in grids.items():
        at = headers.header_row(grid, lambda row: is_node_header(row, options))
        if at is not None and not arcs.is_header(grid.row(at)):
            table = headers.below(grid, at)
            if not ends.isdisjoint(
                map(str, table.columns[candidates(table.names, "id", NODE_ID, options.node_columns)[0]])
            ):
                found[name] = table
    if len(found) > 1:
        raise InputError(f"the sheets {listing(found)} could each hold the nodes. Save one apart, and give --nodes.")
    for name, table in found.items():
        read_nodes(table, options, draft)
        note(f"took the nodes from the sheet {quote(name)}.")
    if not found and (unread := [name for name in grids if "node" in name.casefold()]):
        warn(f"the sheet {quote(unread[0])} was not read: no header there names the nodes. Give --column node.id=NAME.")
