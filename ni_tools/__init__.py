"""Max-flow network interdiction, static and dynamic.

>>> import ni_tools as ni
>>> arcs = [ni.Arc("depot", "town", 7, id="bridge"), ni.Arc("depot", "town", 2, id="ferry")]
>>> solution = ni.solve(ni.Network(arcs, ["depot"], ["town"], budget=1))
>>> solution.status, solution.flow_after, solution.strikes[0].id
('optimal', 2, 'bridge')

The names in `__all__` are the public API. Every submodule is private, and may change.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from ni_tools.version import __version__ as __version__

if sys.platform == "win32":
    raise ImportError("ni-tools does not run on Windows itself. Install it in WSL, Windows's Linux subsystem.")

__all__ = [
    "Arc",
    "Clearance",
    "Exits",
    "Expanded",
    "Frontier",
    "Improvement",
    "InputError",
    "InputWarning",
    "Network",
    "Node",
    "Project",
    "Protection",
    "Ranking",
    "Scenario",
    "Schedule",
    "Solution",
    "Strike",
    "Verdict",
    "Zone",
    "clear",
    "exits",
    "expand",
    "from_networkx",
    "frontier",
    "grid",
    "improve",
    "plot",
    "protect",
    "rank",
    "read",
    "read_document",
    "report",
    "sample",
    "schedule",
    "solve",
    "to_frame",
    "to_networkx",
    "verify",
    "write",
]

if TYPE_CHECKING:
    from ni_tools.api import (
        Arc,
        Clearance,
        Exits,
        Expanded,
        Frontier,
        Improvement,
        InputError,
        InputWarning,
        Network,
        Node,
        Project,
        Protection,
        Ranking,
        Scenario,
        Schedule,
        Solution,
        Strike,
        Verdict,
        Zone,
        clear,
        exits,
        expand,
        from_networkx,
        frontier,
        grid,
        improve,
        plot,
        protect,
        rank,
        read,
        read_document,
        report,
        sample,
        schedule,
        solve,
        to_frame,
        to_networkx,
        verify,
        write,
    )
else:

    def __getattr__(name: str) -> Any:
        # Loaded on first use: every command imports this package, and pays for whatever it imports.
        if name not in __all__:
            raise AttributeError(f"module 'ni_tools' has no attribute {name!r}")
        from ni_tools import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
