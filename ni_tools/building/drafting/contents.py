"""Picks the way to a draft for whatever a reader gave."""

from __future__ import annotations

from ni_tools.building.drafting import graphs, tables, tntp
from ni_tools.formats.contents import Contents, Delimited, EdgeList, Gmns, Graph, Map, Sheets, Tntp, take_decimal_mark
from ni_tools.formats.draft import Draft
from ni_tools.options.reading import Options


def draft_of(contents: Contents, options: Options) -> Draft:
    if isinstance(contents, Sheets):
        take_decimal_mark(contents.grids.values(), options.decoding.decimal)
    if isinstance(contents, Map):
        take_decimal_mark((layer.table for layer in contents.layers.values()), options.decoding.decimal)
    if isinstance(contents, Delimited):
        return tables.read_delimited(contents, options)
    if isinstance(contents, Sheets):
        return tables.read_sheets(contents, options)
    if isinstance(contents, Graph):
        return graphs.read_graph(contents, options)
    if isinstance(contents, EdgeList):
        return graphs.read_edges(contents, options)
    if isinstance(contents, Tntp):
        return tntp.read_links(contents, options)
    # The rest have geometry, which needs numpy and shapely.
    if isinstance(contents, Gmns):
        from ni_tools.building.drafting.gmns import read_folder

        return read_folder(contents, options)
    from ni_tools.building.drafting.maps import read_map

    return read_map(contents, options)
