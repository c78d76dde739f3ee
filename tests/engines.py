"""Sends a small network to an engine that only a large one would get."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

UNEXPANDED = {
    "solver.engines.choice.LEAST_COPIES": 0,
    "solver.engines.choice.FEW_ZONES": 99,
    "verification.claims.checker.FEW_COPIES": 0,
}
ALWAYS_EXPANDED = {"solver.engines.choice._is_to_expand": lambda *_: True}
ENGINES = {
    "expanded": ALWAYS_EXPANDED,
    "subnetwork": ALWAYS_EXPANDED
    | {f"expansion.seed.{name}": 1 for name in ("LEAST_COPIES", "FIRST_SHARE", "LAST_SHARE")}
    | {"solver.engines.subnetwork.LAST_SHARE": 1},
    "static": UNEXPANDED,
    "homes": UNEXPANDED | {"expansion.steady.MOST_ZONES": -1},
}
"""A network that is not steady is expanded whichever is asked for."""


@contextmanager
def on_engine(name):
    with ExitStack() as patches:
        for constant, value in ENGINES[name].items():
            patches.enter_context(patch(f"ni_tools.{constant}", value))
        yield
