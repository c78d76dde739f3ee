"""What a document of any kind holds: its network, its plan and its points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

from ni_tools.model.document import Document
from ni_tools.model.network import Network
from ni_tools.model.results import Solution

Given = TypeVar("Given")
Kind = TypeVar("Kind", bound=Document)


def network_of(document: Document) -> Network:
    return cast(Network, getattr(document, "network", document))


def worst_case_of(document: Given) -> Given | Document:
    """Return the result that holds its plan. That is the document itself, unless it has built some projects first."""
    return getattr(document, "worst_case", document)


def solution_of(document: object) -> Solution | None:
    """The one plan that it is about."""
    solution = getattr(worst_case_of(document), "solution", worst_case_of(document))
    return solution if isinstance(solution, Solution) else None


def points_of(document: Document) -> tuple[Any, ...]:
    """Return the points of its curve that are documents like itself."""
    return tuple(point for point in getattr(document, "points", ()) if isinstance(point, Document))


def with_solutions(document: Kind, change: Callable[[Solution], Solution]) -> Kind:
    """The document, with each of its solutions changed."""
    if isinstance(document, Solution):
        return cast(Kind, change(document))
    changed: dict[str, Any] = {}
    if points := points_of(document):
        changed["points"] = tuple(with_solutions(point, change) for point in points)
    if solution := solution_of(document):
        changed["solution"] = change(solution)
    return cast(Kind, replace(cast(Any, document), **changed))


def with_network(document: Document, network: Network) -> Document:
    if isinstance(document, Network):
        return network
    if solution_of(document) and worst_case_of(document) is document:
        return with_solutions(document, lambda solution: replace(solution, network=network))
    return cast(Document, replace(cast(Any, document), network=network))
