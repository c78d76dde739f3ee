"""Policies that send a small network down a path which only a large one would take."""

from contextlib import contextmanager, nullcontext
from math import inf
from unittest.mock import patch

from ni_tools.policy import following, policy

UNEXPANDED = {"engines": {"least_copies": 0, "few_zones": 99}}
NEVER_HANDED_OVER = {"handover": {"scans_per_copy_and_period": 10**30, "least_scans_with_homes": inf}}
HANDED_OVER = {"handover": {"least_scans": 0, "scans_per_copy_and_period": 0, "least_scans_with_homes": inf}}
"""A search by static flows ends at its root."""
WITH_HOMES = {"engines": {"least_copies": 0, "few_zones": 99, "most_zones": -1, "arcs_of_a_city": 0}}
ENGINES = {
    "expanded": {},
    "subnetwork": {"subnetworks": {"least_copies": 1, "first_share": 1, "last_share": 1}},
    "static": UNEXPANDED | {"checked_copies": 0},
    "homes": WITH_HOMES | {"checked_copies": 0},
}
"""A network that is not steady is expanded whichever is asked for."""


def with_policy(**changes):
    """Return a block in which these thresholds hold. Those of a group are given as a dictionary."""
    now = policy()
    new = {name: getattr(now, name)._replace(**own) if isinstance(own, dict) else own for name, own in changes.items()}
    return following(now._replace(**new))


@contextmanager
def on_engine(name):
    """Within this block, the named engine takes every network that it can."""
    always_expanded = patch("ni_tools.solver.choice._is_to_expand", lambda *_: True)
    with with_policy(**ENGINES[name]), always_expanded if name in ("expanded", "subnetwork") else nullcontext():
        yield
