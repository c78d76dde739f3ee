"""The public functions. Bad input raises InputError, and doubtful input gives an InputWarning."""

from __future__ import annotations

from ni_tools.api.networks import expand, from_networkx, grid, read, read_document, sample, to_networkx, write
from ni_tools.api.questions import clear, exits, frontier, improve, protect, rank, schedule, solve, verify
from ni_tools.api.showing import plot, report, to_frame
from ni_tools.errors import InputError, InputWarning
from ni_tools.model.documents import Clearance, Exits, Expanded, Frontier, Protection, Ranking, Schedule
from ni_tools.model.improvement import Improvement
from ni_tools.model.network import Network
from ni_tools.model.parts import Arc, Node, Project, Scenario, Zone
from ni_tools.model.results import Solution, Strike
from ni_tools.verification.verdict import Verdict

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
