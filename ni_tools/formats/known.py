"""The table of formats. A format is one module, and one row here.

Commands import this to list their choices, so a format's module is loaded only when it is used.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any, NamedTuple

from ni_tools.errors import InputError, listing, quote


class Format(NamedTuple):
    reader: str = ""
    """As module:function, under ni_tools.formats. It takes a Source and Options, and gives a Draft or a document."""
    writer: str = ""
    """It takes what writing.py makes of a document, and gives text."""
    suffixes: str = ""
    start: str = ""
    """A pattern for how its text starts."""
    anywhere: str = ""
    """A pattern for a line that gives it away, where the start is damaged."""


FORMATS = {
    "json": Format(
        "documents.any_json:read_json",
        "documents.any_json:to_json",
        ".json",
        start=r'\s*(\{|\[\s*[\[{"\d\]])',
        anywhere=r'^\{\s*"\w+"\s*:',
    ),
    "dimacs": Format(
        "exchange.dimacs_in:read_dimacs",
        "exchange.dimacs_out:write_dimacs",
        ".max .dimacs",
        start=r"\s*+(?:c(?:[ \t].*+)?+(?:\n|\Z)\s*+)*+(?:p[ \t]+[a-z]+(?:[ \t]+\S+){0,3}\s|[an][ \t]+\d|\Z)",
        anywhere=r"^[ \t]*p[ \t]+(max|int)[ \t]+\d+[ \t]+\d+ *$",
    ),
    "dimacs-flow": Format("", "exchange.dimacs_out:write_dimacs_flow", ".flow .sol"),
    "csv": Format("exchange.edge_list:read_edge_list", "exchange.edge_list:write_csv", ".csv"),
    "tsv": Format("exchange.edge_list:read_edge_list", "exchange.edge_list:write_tsv", ".tsv"),
    "tntp": Format(
        "exchange.tntp:read_tntp", start=r"\s*+(?:~.*+\s*+)*+<[a-z ]+>", anywhere=r"^[ \t]*<end of metadata>"
    ),
    "graphml": Format(
        "exchange.graphml:read_graphml",
        "exchange.graphml:write_graphml",
        ".graphml",
        start=r"\s*<(\?xml|!|(\w+:)?graphml)",
    ),
    "node-link": Format("exchange.node_link:read_node_link", "exchange.node_link:write_node_link"),
    "mps": Format("", "exchange.program_files:write_mps", ".mps"),
    "lp": Format("", "exchange.program_files:write_lp", ".lp"),
}
READ = tuple(name for name, row in FORMATS.items() if row.reader)
WRITTEN = tuple(name for name, row in FORMATS.items() if row.writer)


def _load(name: str, allowed: tuple[str, ...], role: str) -> Any:
    if name not in allowed:
        raise InputError(f"{quote(name)} is no format. Use {listing(allowed, 30)}.")
    module, function = getattr(FORMATS[name], role).split(":")
    return getattr(import_module(f"ni_tools.formats.{module}"), function)


def reader_of(name: str) -> Any:
    return _load(name, READ, "reader")


def writer_of(name: str) -> Any:
    return _load(name, WRITTEN, "writer")
