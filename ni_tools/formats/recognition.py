"""Which format an input is in, by its content."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ni_tools.errors import InputError, listing
from ni_tools.formats.known import FORMATS, XML_PROLOGUE, Format, load
from ni_tools.formats.source import Source

if TYPE_CHECKING:
    from ni_tools.formats.contents import Layer

HEAD = 100_000
ROOT = r"<(?:\w+:)?(\w+)((?:\s+[\w:]+\s*=[^>]*)?)\s*/?>\s*(?:<|\Z)"
"""The root element of XML, and its attributes."""
OURS = re.compile(r'\s*\{\s*"format"\s*:')


def is_text(source: Source) -> bool:
    return not source.archive and not _by_magic(source)


def _by_magic(source: Source) -> str | None:
    if source.data[:5].isascii() and source.data[:5].decode().isprintable() and b"\0" not in source.data[:32]:
        return None
    return next((name for name, row in FORMATS.items() if row.magic and re.match(row.magic, source.data, re.S)), None)


def format_of(source: Source) -> str:
    """Text that is nothing else is a table."""
    if not is_text(source):
        return _by_magic(source) or _by_members(source)
    if OURS.match(source.text):
        return "json"
    from ni_tools.formats import unread

    start = source.text[:HEAD]
    by_start = (name for name, row in reversed(FORMATS.items()) if _starts_as(source.text, row))
    found = next(by_start, None) or marked_format(source)
    if found == "json" and isinstance(source.json, dict) and "format" not in source.json:
        keys = source.json.keys() - ({"links"} if "features" in source.json else set())  # a map's links are addresses
        by_key = next((name for name, row in FORMATS.items() if keys & set(row.keys.split())), None)
        unread.refuse_json(source.json, known=by_key is not None)
        return by_key or found
    root = re.match(ROOT, start[_after_comments(start, XML_PROLOGUE) :])
    if root and not (found == "tntp" and marked_format(source)):
        unread.refuse_xml(root[1], root[2], FORMATS[found or "csv"].root)
    elif found in (None, "edgelist"):
        unread.refuse_text(start)
    return found or "csv"


def marked_format(source: Source) -> str | None:
    """The format that some line gives away, whatever the start."""
    start = source.text[:HEAD]
    marked = (name for name, row in FORMATS.items() if row.anywhere and re.search(row.anywhere, start, re.I | re.M))
    return next(marked, None)


def _starts_as(text: str, row: Format) -> bool:
    if row.root and row.start == "":
        row = row._replace(start=rf"<(\w+:)?{row.root}[\s>]", comment=XML_PROLOGUE)
    if not row.start:
        return False
    at = _after_comments(text, row.comment)
    return re.match(row.start, text[at : at + HEAD], re.IGNORECASE) is not None


def _after_comments(text: str, comment: str) -> int:
    # No possessive quantifiers: Python 3.11.2 gets them wrong. A bounded repeat keeps the matcher's stack small.
    comments = re.compile(rf"(?:\s*(?:{comment or '(?!)'})){{0,1000}}\s*", re.IGNORECASE)
    at = 0
    while (skipped := comments.match(text, at)) and skipped.end() > at:
        at = skipped.end()
    return at


def _by_members(source: Source) -> str:
    members = source.archive.names if source.archive else []
    for name, row in FORMATS.items():
        if row.member and any(re.search(row.member, member, re.I) for member in members):
            return name
    raise InputError(f"this zip archive holds {listing(members, 3)}, and no workbook, map or GMNS. Unpack it.")


def layers_in(source: Source) -> dict[str, Layer] | None:
    """The features of every kind, if this is a map."""
    function = FORMATS[format_of(source)].layers
    layers: dict[str, Layer] | None = load(function)(source) if function else None
    if layers:
        from ni_tools.formats.contents import take_decimal_mark

        take_decimal_mark((layer.table for layer in layers.values()), source.decimal)
    return layers
