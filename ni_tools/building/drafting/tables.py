"""Delimited text and workbooks: which rows, and which sheets, hold the arcs and the nodes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from ni_tools.building.columns import headers, matrix
from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.columns.nodes import is_node_header, read_nodes
from ni_tools.building.columns.vocabulary import NODE_ID, SHAPE
from ni_tools.building.drafting.arc_rows import ArcRows
from ni_tools.building.drafting.arcs import name_their_ends, read_arcs
from ni_tools.building.roads.barriers import add_obstacles
from ni_tools.errors import InputError, listing, note, quote, suggest, warn
from ni_tools.formats.contents import Delimited, Layer, Map, Sheets
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.delimited import split_text
from ni_tools.formats.text.table import Table
from ni_tools.options.reading import Options


def arc_table(text: str, options: Options) -> Table:
    rows = ArcRows(options)
    return rows.table(split_text(text, rows.is_header, options.decoding.decimal, rows.fits))


def read_delimited(found: Delimited, options: Options) -> Draft:
    rows = ArcRows(options)

    def is_header(row: Sequence[str]) -> bool:
        return rows.is_header(row) or (not rows.by_number and has_shapes(row, rows.chosen))

    return _read_grid(split_text(found.text, is_header, options.decoding.decimal, rows.fits), rows, options)


def has_shapes(header: Sequence[str], chosen: Mapping[str, str]) -> bool:
    return bool(candidates(header, "shape", SHAPE, chosen))


def layers_in_table(table: Table, chosen: Mapping[str, str]) -> dict[str, Layer]:
    from ni_tools.formats.exchange.shapes import layers_in_column

    return layers_in_column(table, Fields(table, SHAPE, chosen).found["shape"])


def _read_grid(grid: Table, rows: ArcRows, options: Options) -> Draft:
    """A table of lines that names no ends is a map."""
    at = None if rows.by_number else headers.header_row(grid, partial(has_shapes, chosen=rows.chosen))
    first_with_ends = headers.header_row(grid, rows.is_header)
    if (
        at is not None
        and first_with_ends in (None, at)
        and not name_their_ends(table := headers.below(grid, at), options)
    ):
        from ni_tools.building.drafting.maps import read_map

        others = {field: name for field, name in options.tables.columns.items() if field != "shape"}
        return read_map(Map(layers_in_table(table, rows.chosen)), options.with_columns(others))
    if options.geometry.snap is not None:
        raise InputError("this has no effect on a table that names its nodes. Leave it out.", "--snap")
    return read_arcs(rows.table(grid), options, {})


def read_sheets(sheets: Sheets, options: Options) -> Draft:
    grids = dict(sheets.grids)
    rows = ArcRows(options)
    if options.decoding.sheet is None:
        found = [
            name
            for name, grid in grids.items()
            if headers.header_row(grid, rows.is_header) is not None or matrix.is_labelled(grid)
        ]
        found = found or [
            name
            for name, grid in grids.items()
            if headers.header_row(grid, partial(has_shapes, chosen=rows.chosen)) is not None
        ]
        if len(found) > 1 or (not found and len(grids) > 1):
            raise InputError(
                f"the sheets {listing(found or grids)} could each hold the arcs. Choose with --sheet NAME."
            )
        name = (found or list(grids))[0]
    elif not (
        name := next(
            (sheet for sheet in grids if sheet.strip().casefold() == options.decoding.sheet.strip().casefold()), ""
        )
    ):
        remedy = suggest(options.decoding.sheet, grids) or f" The sheets with cells are {listing(grids)}."
        raise InputError(f"there is no sheet {quote(options.decoding.sheet)}.{remedy}", "--sheet")
    draft = _read_grid(grids.pop(name), rows, options)
    if name:
        note(f"took the arcs from the sheet {quote(name)}.")
    if not options.tables.nodes:
        _add_nodes(grids, rows, options, draft)
    return draft


def _add_nodes(grids: dict[str, Table], arcs: ArcRows, options: Options, draft: Draft) -> None:
    """From the one other sheet that has a header for nodes, and names some."""
    ends = {*draft.arcs["from"], *draft.arcs["to"]}
    found = {}
    for name, grid in grids.items():
        at = headers.header_row(grid, lambda row: is_node_header(row, options.of_nodes))
        if at is not None and not arcs.is_header(grid.row(at)):
            table = headers.below(grid, at)
            if not ends.isdisjoint(
                map(str, table.columns[candidates(table.names, "id", NODE_ID, options.of_nodes.columns)[0]])
            ):
                found[name] = table
    if len(found) > 1:
        raise InputError(f"the sheets {listing(found)} could each hold the nodes. Save one apart, and give --nodes.")
    for name, table in found.items():
        add_obstacles(draft, table, read_nodes(table, options.of_nodes, draft))
        note(f"took the nodes from the sheet {quote(name)}.")
    if others := [name for name in grids if name not in found]:
        note(f"did not read the sheets {listing(others)}.")
    if not found and (unread := [name for name in grids if "node" in name.casefold()]):
        warn(f"the sheet {quote(unread[0])} was not read: no header there names the nodes. Give --column node.id=NAME.")
