"""Warnings about what a file probably did not mean, whatever its format."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import accumulate

from ni_tools.errors import quote, warn
from ni_tools.formats.draft import Columns
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import Limit, Number

SHOWN = 5
NEARLY_ALL, MANY = 0.8, 50
"""A budget is suspect if it buys this share of all strikes, or so many for each of its units."""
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


def warn_of_cheap_strikes(column: str, costs: Sequence[Limit], budget: Number) -> None:
    """A column called cost is usually a toll or a router's cost. Then a small budget buys far too much."""
    priced = sorted(cost for cost in costs if cost is not None)
    bought = bisect_right(list(accumulate(priced)), budget)
    free = priced.count(0)
    if bought <= budget:  # it would buy no fewer with the column ignored, when each strike costs 1
        return
    if bought >= NEARLY_ALL * len(priced) or 2 * free >= len(priced) or bought > MANY * max(budget, 1):
        outcome = f"{free:,} are free" if free == bought else f"a budget of {budget} buys {bought:,}"
        warn(
            f"the column {quote(column)} was taken for the cost of a strike, and of {len(priced):,} "
            f"strikes, {outcome}. "
            f"If it is a toll or a routing cost, give --column cost= to ignore it. --column cost=NAME confirms it."
        )


def warn_of_lines_drawn_twice(arcs: Columns, say: Callable[[str], None] = warn) -> None:
    """Such lines are kept, since two pipes or cables may well share a route."""
    pairs = list(zip(arcs["from"], arcs["to"], strict=True))
    repeated = {pair for pair, count in Counter(pairs).items() if count > 1 and pair[0] != pair[1]}
    courses = Counter(
        (pair, frozenset(map(tuple, shape)))
        for pair, shape in zip(pairs, arcs["shape"], strict=True)
        if pair in repeated and shape is not ABSENT
    )
    if twice := [points for (_, points), count in courses.items() if count > 1]:
        x, y = min(twice[0])
        say(
            f"{len(twice):,} lines are drawn twice, with the same shape, such as at x {x}, y {y}. Both carry flow. "
            "If each is one link, delete the duplicates."
        )
