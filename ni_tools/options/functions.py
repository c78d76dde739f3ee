"""Which options each public function takes as keywords. tools/write_keywords.py gives them their types."""

from __future__ import annotations

from ni_tools.options.declaring import Declared, declared, without
from ni_tools.options.generating import Grid, Preset, Sampling
from ni_tools.options.questions import (
    BestPlan,
    BestProjects,
    BestProtection,
    CheapestPlan,
    OnlyWaysOut,
    OwnPlan,
    QuickestProjects,
    WorstClearance,
    WorstDelays,
    WorstStrikes,
)
from ni_tools.options.reading import READING, Options, Tables, Timing, WhatIf
from ni_tools.options.solving import UNLIMITED, Outputs, Settings

SPAN = declared(Timing, "horizon", "duration", "periods")
_SOLVING = declared(Options, "budgets") | SPAN | declared(Settings) | declared(Outputs, "proof", "progress")
_OF_A_PLAN = declared(Tables, "columns")

FUNCTIONS: dict[str, Declared] = {
    "read": READING,
    "expand": SPAN,
    "solve": declared(CheapestPlan) | declared(OwnPlan) | _OF_A_PLAN | _SOLVING | declared(Outputs, "trace"),
    "frontier": declared(BestPlan) | _SOLVING,
    "rank": declared(WorstStrikes)
    | declared(WorstDelays, "amount")
    | SPAN
    | {"time_limit": UNLIMITED}
    | declared(Settings, "protect", "static")
    | declared(Outputs, "progress"),
    "protect": declared(BestProtection) | without(_SOLVING, "method"),
    "improve": declared(BestProjects)
    | declared(QuickestProjects, "amount")
    | declared(WhatIf, "projects", "widen", "reverse", "by")
    | without(_SOLVING, "method"),
    "clear": declared(WorstClearance) | declared(Timing, "period") | _OF_A_PLAN | without(_SOLVING, "method", "static"),
    "exits": declared(OnlyWaysOut),
    "sample": declared(Sampling),
    "grid": declared(Preset) | declared(Grid),
}
POSITIONAL = {
    "protect": ["protect_budget"],
    "improve": ["project_budget"],
    "clear": ["amount"],
    "sample": ["scenarios"],
    "grid": ["rows", "cols"],
}
"""The keywords that a function also takes by position, and so names itself."""
