from array import array

def name_arcs(ids: tuple[str, ...], tails: tuple[str, ...], heads: tuple[str, ...]) -> tuple[str, ...]:
    """Fill each empty id from its arc's ends: a->b, then a->b#2."""

def number_names(names: tuple[str, ...]) -> tuple[dict[str, int], array[int]]:
    """The distinct names, numbered as they first appear, and the number of each name."""

def repeats(names: tuple[object, ...]) -> list[tuple[int, int]]:
    """For each name that was there before: its first row, and this one."""
