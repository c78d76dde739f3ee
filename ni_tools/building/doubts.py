"""Warnings about what a file probably did not mean, whatever its format."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence

from ni_tools.errors import quote, warn

SHOWN = 5
_ALIKE = {
    **dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff")),
    **dict.fromkeys(map(ord, "\u2018\u2019\u02bc"), "'"),
    **dict.fromkeys(range(0x2010, 0x2016), "-"),
}
_EDITS = [
    (".", r"\.(?:(?<!\d\.)|(?!\d))", ""),
    (" \t\n\r", r"\s+", ""),
    (".", r"\.0+(?=\0)", ""),
    (",", r",0{1,2}(?=\0)", ""),
    (".", r"(\.\d*[1-9])0+(?=\0)", r"\1"),
    ("0", r"\x000+(?=\d)", "\0"),
]
"""The characters that an edit needs, its pattern, and what replaces that. Each name ends in a NUL."""


def warn_of_spellings(names: Collection[str]) -> None:
    """Names are folded as one text, so that a million cost no Python loop."""
    original = text = "\0".join(["", *names, ""])
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_ALIKE)
    text = text.casefold()
    for needed, pattern, replacement in _EDITS:
        if any(character in text for character in needed):
            text = re.sub(pattern, replacement, text)
    if text == original or len(set(keys := text[1:-1].split("\0"))) == len(keys) or len(keys) != len(names):
        return
    first: dict[str, str] = {}
    pairs = [(first[key], name) for key, name in zip(keys, names, strict=True) if first.setdefault(key, name) != name]
    shown = "; ".join(_pair(*pair) for pair in pairs[:SHOWN])
    more = f"; and {len(pairs) - SHOWN:,} more" if len(pairs) > SHOWN else ""
    warn(
        f"these ids differ only in spelling, and are taken as two nodes: {shown}{more}. "
        "If they are one, spell it one way."
    )


def _pair(one: str, other: str) -> str:
    unseen = unicodedata.normalize("NFC", one) == unicodedata.normalize("NFC", other)
    return f"{quote(one)} and {quote(other)}" + (f" ({one[:60]!a} and {other[:60]!a})" if unseen else "")


def warn_of_doubling(tails: Sequence[str], heads: Sequence[str], cause: str, remedy: str, share: float = 0) -> None:
    """These arcs are all two-way. Warn if any, and at least this share, are also listed in reverse."""
    pairs = set(zip(tails, heads, strict=True))
    both = [(tail, head) for tail, head in pairs.intersection(zip(heads, tails, strict=True)) if tail < head]
    if both and 2 * len(both) >= share * len(pairs):
        tail, head = map(quote, min(both))
        warn(
            f"{cause} doubles the capacity of links that are listed both ways already: "
            f"{len(both):,} of them, such as {tail} to {head}. {remedy}"
        )
