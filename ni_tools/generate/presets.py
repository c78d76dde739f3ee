"""The six test networks of Derbes (1997), chapter IV, each with row 2 of its table.

The thesis gives their sizes and ranges but not their arcs, so these are fresh draws.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ni_tools.options.declaring import only_given
from ni_tools.options.generating import Grid

_SMALL = Grid(5, 5, 5, 4, (4, 18), (1, 8), (1, 10), (1, 4), instant=0.2, protected=11 / 64, omitted=16)
_MEDIUM = Grid(10, 10, 5, 5, (0, 96), (1, 10), (1, 10), (1, 10), instant=0.2, omitted=1)
_LARGE = _MEDIUM._replace(rows=20, cols=20, sources=11, sinks=10, protected=8 / 1519, central=True)

PRESETS = {
    name: grid._replace(name=name, budget=budget, horizon=horizon)
    for name, grid, budget, horizon in [
        ("snet25", _SMALL, 3, None),
        ("snet100", _MEDIUM, 6, None),
        ("snet400", _LARGE, 8, None),
        ("dnet25", _SMALL, 8, 20),
        ("dnet100", _MEDIUM, 8, 50),
        ("dnet400", _LARGE, 5, 80),
    ]
}


def grid_of(given: Mapping[str, Any]) -> Grid:
    """From parsed values, by their fields' names. They change the preset, if one is named."""
    start = PRESETS[given["preset"]] if "preset" in given else Grid()
    if given.get("budgets"):
        start = start._replace(budget=None)
    return start._replace(**only_given(Grid, given))
