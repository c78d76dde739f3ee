"""Writes any document in any format."""

from __future__ import annotations

from dataclasses import replace

from ni_tools.formats.known import WRITTEN, load, row_of
from ni_tools.model.network import Network
from ni_tools.model.results import Document, Expanded, network_of, solution_of
from ni_tools.model.strikes import after_strikes, made_immune


def exported(document: Document, to: str) -> Network:
    """The network that stands for a document in a format that holds only networks.

    For a plan, that is what its strikes leave. For the integer program, it is the problem that was solved.
    """
    if not (solution := solution_of(document)):
        return network_of(document)
    if to not in ("mps", "lp"):
        return after_strikes(solution)
    return replace(made_immune(solution.network, solution.protected), budget=solution.budget, horizon=solution.horizon)


def render(document: Document, to: str) -> str | bytes:
    writer = load(row_of(to, WRITTEN).writer)
    if to in ("dimacs", "dimacs-flow"):
        document = document if isinstance(document, Expanded) else Expanded(network=exported(document, to))
    elif to != "json" and not row_of(to, WRITTEN).layers:
        document = exported(document, to)
    text: str | bytes = writer(document)
    return text
