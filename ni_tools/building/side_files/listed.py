"""A file of terminals that lists one id a line."""

from __future__ import annotations

from ni_tools.building.columns.fields import plain
from ni_tools.errors import InputError, quote, suggest
from ni_tools.formats.text.ledger import NO_RECORD, Ledger, Omission, Reason

HEADINGS = {"id", "ids", "node", "nodes", "nodeid", "name", "source", "sources", "sink", "sinks"}
COMMENTS = Reason("as comments")


def listed_nodes(text: str, known: set[str], file: str) -> list[str]:
    """Return the nodes that the lines name. A heading and comments are passed over."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;") or line in known]
    ledger = Ledger(len(lines), "lines")
    names: dict[int, str] = {}
    for record, (number, line) in enumerate(lines):
        bare = line.strip().rstrip(",;").strip()
        unquoted = bare[1:-1].replace('""', '"') if bare[:1] + bare[-1:] == '""' else bare
        if found := next((form for form in (line, line.strip(), bare, unquoted) if form in known), None):
            names[record] = found
        elif bare.startswith("#"):
            ledger = ledger.with_omissions([Omission([record], COMMENTS, place=f"line {number}")])
        elif not bare or (not record and plain(bare) in HEADINGS):
            ledger = ledger.with_omissions([Omission([record], NO_RECORD)])
        else:
            remedy = suggest(bare, known) or " Give one id a line, a table with x and y, or polygons on a map."
            raise InputError(f"{quote(bare)} is no node.{remedy}", f"line {number}")
    if not names:
        raise InputError("this names no node. Give one id a line, or GeoJSON polygons.")
    ledger.close(names, file)
    return list(names.values())
