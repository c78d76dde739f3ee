"""Writes any document in any format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ni_tools.conversion.writers import WRITERS, WRITTEN
from ni_tools.formats.known import check_format, load
from ni_tools.model.document import Document
from ni_tools.model.documents import Expanded
from ni_tools.model.holdings import network_of, solution_of
from ni_tools.model.network import Network
from ni_tools.model.strikes import after_strikes, made_immune


def exported(document: Document, to: str) -> Network:
    """The network that stands for a document in a format that holds only networks.

    For a plan, that is what its strikes leave. For the integer program, it is the problem that was solved.
    """
    if not (solution := solution_of(document)):
        return network_of(document)
    if WRITERS[to].takes != "problem":
        return after_strikes(solution)
    return replace(made_immune(solution.network, solution.protected), budget=solution.budget, horizon=solution.horizon)


def render(document: Document, to: str) -> str | bytes:
    check_format(to, WRITTEN)
    writer = WRITERS[to]
    write: Callable[[object], str | bytes] = load(writer.function, writer.package)
    if writer.takes == "document" or (writer.takes == "copies" and isinstance(document, Expanded)):
        return write(document)
    if writer.takes == "copies":
        return write(Expanded(network=exported(document, to)))
    if writer.takes == "features":
        from ni_tools.conversion.map_export import features_of

        return write(features_of(document))
    return write(exported(document, to))
