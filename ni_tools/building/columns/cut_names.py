"""A Shapefile cuts the names of columns to ten letters, and so they stay in whatever is made from it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ni_tools.building.columns.fields import plain
from ni_tools.building.columns.vocabulary import ALL_ARC_FIELDS, KEPT_TAGS, LEVELS, NODE_ID, NODES, SIDED, TAGS
from ni_tools.errors import listing, quote, warn
from ni_tools.formats.text.table import Table

LETTERS = 10
_PAIRS = ({"a": "ab", "b": "ba"}, {"f": "forward", "b": "backward"})


def _meanings() -> dict[str, str]:
    """The field that each known name means."""
    fields = NODE_ID | NODES | LEVELS | KEPT_TAGS | TAGS | ALL_ARC_FIELDS
    meanings = {word: field for field, others in fields.items() for word in (plain(field), *others.split())}
    return meanings | {f"reverse{field}": f"reverse_{field}" for field in SIDED}


def _full_name(name: str, names: list[str], meanings: dict[str, str]) -> str:
    for sides in _PAIRS if name[-2] in "_:" else ():  # capacity_a beside capacity_b
        if name[-1].lower() in sides and {name[:-1].lower() + side for side in sides} <= set(map(str.lower, names)):
            return name[:-1] + sides[name[-1].lower()]
    longer = sorted((word for word in meanings if word.startswith(plain(name))), key=len)
    if not longer or len(plain(name)) < LETTERS - 3:
        return name
    if len({meanings[word] for word in longer}) > 1 and not all(word.startswith(longer[0]) for word in longer):
        fields = listing(sorted({meanings[word] for word in longer}))
        warn(f"{quote(name)} is cut short, and could be any of {fields}, so it was not read. Choose with --column.")
        return name
    return name + longer[0][len(plain(name)) :]


def with_full_names(table: Table, named: Iterable[str]) -> Table:
    """A name that the user gives, whole or cut, stays the user's."""
    if max(map(len, table.names), default=0) != LETTERS:
        return table
    given = {name[:LETTERS].casefold(): name for name in named}
    meanings = _meanings()
    names = [
        name if len(name) < LETTERS else given.get(name.casefold()) or _full_name(name, table.names, meanings)
        for name in table.names
    ]
    return replace(table, names=names)
